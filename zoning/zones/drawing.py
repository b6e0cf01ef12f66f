"""From the value that each cell needs to named zones and subregions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy import ndimage

from zoning.core.arrays import Floats
from zoning.extremes.curves import TAILS, tail_score
from zoning.fields.field_grid import FieldGrid
from zoning.geography.area import Area
from zoning.rules.laws import Law, formula
from zoning.rules.zones import SITE_STUDY, Subregion, Zone, subregion_name
from zoning.zones.coverage import Pieces, areas_km2, dissolve, subdivide
from zoning.zones.envelope import Envelope
from zoning.zones.values import SLACK, Demand

MOST_STUDY_SHARE = 0.02
"""Chosen zone values leave at most this share of the area above the top one."""
STUDY_RATIO = 1.25
"""The ground that they leave must, on average, load a structure this many times as much as the top value."""
NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_LIFT = 30
"""Makes tail scores positive, and so alike in size that they are smoothed evenly."""


@dataclass(frozen=True)
class ZoneDrawing:
    """The area, and how finely it is drawn."""

    field_grid: FieldGrid
    area: Area
    min_area_km2: float

    def generalise(self, values: Floats) -> Envelope:
        """Return a smooth surface over a field. No trough in it is narrower than the smallest patch."""
        radius_m = 1000 * np.sqrt(self.min_area_km2 / np.pi)
        return Envelope.over(values, self.field_grid.inside, self.field_grid.grid, radius_m)

    def cut(self, needed: Envelope, values: Sequence[float]) -> Pieces:
        """Cut the area into zones. Level `len(values)` is above the top one."""
        raised = [needed.above(value * SLACK) for value in values]
        return subdivide(shapely.get_parts(self.area.outline), raised, self.area, self.min_area_km2)

    def choose(
        self, needed: Envelope, demand: Demand, count: int, lowest_top: float
    ) -> tuple[tuple[float, ...], float, Pieces]:
        """Return the best values, the lowest top value that was allowed, and the zones."""
        while True:
            choice = demand.choose(count, lowest_top)
            pieces = self.cut(needed, choice.values)
            size = areas_km2(pieces.shapes, self.area)
            study = size[pieces.level == len(choice.values)].sum() / size.sum()
            if study <= MOST_STUDY_SHARE or not choice.study_share:
                break
            lowest_top = choice.values[-1] * SLACK
        # A value whose few specks were all merged upwards gets no number.
        levels, level = np.unique(pieces.level, return_inverse=True)
        values = tuple(choice.values[number] for number in levels if number < len(choice.values))
        return values, lowest_top, replace(pieces, level=level)

    def lowest_top(self, needed: Envelope, demand: Demand, load_exponent: int) -> float:
        """Return the lowest candidate above which the ground is both rare and far higher, if there is one."""
        inside = self.field_grid.inside
        least_cells = self.min_area_km2 / (self.field_grid.grid.resolution_m / 1000) ** 2
        allowed = MOST_STUDY_SHARE * inside.sum()
        for value in demand.candidates[demand.area[1:] >= (1 - MOST_STUDY_SHARE) * demand.area[-1]]:
            patch, count = ndimage.label(inside & needed.patches(value * SLACK))
            if count and (needed.surface[patch > 0].mean() / value) ** load_exponent > STUDY_RATIO:
                grown = np.maximum(np.bincount(patch[patch > 0])[1:], least_cells)
                if grown.sum() <= allowed:
                    return float(value)
        return np.inf

    def name(
        self, pieces: Pieces, values: Sequence[float], laws: Sequence[Law], unit: str
    ) -> tuple[list[Zone], list[Subregion]]:
        """Cross the zones with the tail types, and name both. Those with no ground are left out."""
        shapes, level, tail = pieces.shapes, pieces.level, np.zeros_like(pieces.level)
        growth = self.field_grid.growth
        if growth is not None:
            score = self.generalise(np.clip(tail_score(growth[1], growth[2]), -3, 3) + _LIFT)
            heavier = [score.above(_LIFT + limit) for limit in (-1 + 1e-9, 1 - 1e-9)]
            crossed = subdivide(shapes, heavier, self.area, self.min_area_km2)
            shapes, level, tail = crossed.shapes, level[crossed.parent], crossed.level
        size = areas_km2(shapes, self.area)
        zones, subregions = [], []
        for number in np.unique(level):
            name, value = (NUMERALS[number], values[number]) if number < len(values) else (SITE_STUDY, None)
            text, in_zone = formula(laws, value, unit), level == number
            zones.append(Zone(name, value, text, _rounded(size[in_zone].sum()), dissolve(shapes[in_zone])))
            for kind in np.unique(tail[in_zone]):
                part = in_zone & (tail == kind)
                word = None if growth is None else TAILS[kind]
                label = subregion_name(name, word)
                subregions.append(
                    Subregion(
                        label, value, text, _rounded(size[part].sum()), dissolve(shapes[part]), name, word
                    )
                )
        return zones, subregions


def _rounded(figure: float) -> float:
    return float(f"{figure:.6g}")
