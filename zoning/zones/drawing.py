"""Zones with free borders, which follow the field."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from zoning.core.arrays import Bools, Floats, Ints
from zoning.extremes.curves import tail_score
from zoning.fields.field_grid import FieldGrid
from zoning.geography.grid import fill_from_nearest
from zoning.rules.formulas import Formula
from zoning.rules.laws import Law, first_holding, terms_at
from zoning.zones.coverage import Pieces, areas_km2, share_out, subdivide
from zoning.zones.envelope import Envelope, dilate
from zoning.zones.profiles import squares
from zoning.zones.value_points import Ground, Need, Terrain, needed_by
from zoning.zones.values import SLACK, Demand, round_values

MOST_STUDY_SHARE = 0.02
"""Chosen zone values leave at most this share of the area above the top one."""
STUDY_RATIO = 1.25
"""The ground that they leave must, on average, load a structure this many times as much as the top value."""
TAIL_LIMITS = (-1 + 1e-9, 1 - 1e-9)
"""The tail scores above which a tail is Gumbel's and Fréchet's."""
_CHECKED_SPAN = 0.75
_LIFT = 30
"""Makes tail scores positive, and so alike in size that they are smoothed evenly."""


class Levels(NamedTuple):
    """Zone values, and the area cut by them. Level `len(values)` is above the top one."""

    values: tuple[float, ...]
    pieces: Pieces
    demand: Demand
    lowest_top: float
    """The lowest top value that was allowed."""


@dataclass(frozen=True)
class ZoneDrawing:
    """The area, and how finely it is drawn."""

    terrain: Terrain
    min_area_km2: float
    load_exponent: int | None = None
    """That of the hazard. With None, nothing is left to a site study unless the values are given."""

    @property
    def sites(self) -> Ground:
        """The survey's cells."""
        return self.terrain.sites

    @property
    def groups(self) -> Ints:
        """The square of each site, which stands in for a zone while laws are fitted."""
        return squares(self.sites.xy, self.terrain.area.projected.area)

    @property
    def km2(self) -> Floats:
        return np.full(len(self.sites), (self.terrain.surveyed.grid.resolution_m / 1000) ** 2)

    def by_values(self, laws: Sequence[Law], zones: int | tuple[float, ...], step: float | None) -> Levels:
        """Give each place the lowest value that covers it. Values are chosen on the survey alone."""
        sites, surveyed, need = self.sites, self.terrain.surveyed, needed_by(laws, self.sites)
        chosen_on = self._generalise(self._reduced(laws, sites, surveyed), surveyed)
        needed = self._covering(self._reduced(laws, *self._canvas), need)
        gain, offset = terms_at(laws, sites.longitude, sites.latitude, sites.altitude_m)
        count = zones if isinstance(zones, int) else len(zones)
        columns = chosen_on.surface[surveyed.inside], np.ones(len(sites)), gain, sites.value - offset
        demand = Demand.for_count(count, step, *columns)
        lowest_top = self._lowest_top(chosen_on, demand)
        if not isinstance(zones, int):
            return Levels(zones, self._cut(needed, zones), demand, lowest_top)
        while True:
            choice = demand.plainest(count, lowest_top)
            values = choice.values
            if not choice.study_share and (highest := needed.field[needed.inside].max()) > values[-1] * SLACK:
                values = (*values[:-1], float(round_values(highest, step)[-1]))
            pieces = self._cut(needed, values)
            size = areas_km2(pieces.shapes, self.terrain.area)
            if (
                size[pieces.level == len(values)].sum() <= MOST_STUDY_SHARE * size.sum()
                or not choice.study_share
            ):
                break
            lowest_top = values[-1] * SLACK
        # A value whose few specks were all merged upwards gets no number.
        levels, level = np.unique(pieces.level, return_inverse=True)
        values = tuple(values[number] for number in levels if number < len(values))
        return Levels(values, replace(pieces, level=level), demand, lowest_top)

    def above(self, laws: Sequence[Law], values: Sequence[float]) -> dict[float, shapely.Geometry]:
        """Return, in the plane, the ground that needs more than each value."""
        needed = self._generalise(self._reduced(laws, *self._canvas), self._canvas[1])
        return {value: needed.above(value) for value in values}

    def usage(self, formulas: Sequence[Formula]) -> Floats:
        """Return the ratio of need to formula, as formulas by one column: the whole area."""
        return np.array([[each.field[each.inside].max()] for each in self._usages(formulas)])

    def by_formulas(self, formulas: Sequence[Formula]) -> Pieces:
        """Give each place the lowest formula that covers it. Level `len(formulas)` is for the rest."""
        ground, field_grid = self._canvas
        grid, usages = field_grid.grid, self._usages(formulas)
        sigma = max(0.75 * self._radius_m / grid.resolution_m, 0.5)
        costs = [
            ndimage.gaussian_filter(_raster(rule.at(ground.altitude_m), field_grid), sigma, mode="nearest")
            for rule in formulas
        ]
        # Where two formulas cross, the cheaper one changes although both cover the ground.
        crossings = [
            Envelope(grid, field_grid.inside, one - other, one - other).above(0)
            for one, other in combinations(costs, 2)
            if (one > other).any() and (one < other).any()
        ]
        uncovered = self._generalise(np.min([each.field for each in usages], axis=0), field_grid).above(SLACK)

        def rank(xy: Floats, barred: Bools) -> Floats:
            cost = np.array([grid.sample(values, xy) for values in costs])
            # Smoothing may bar every formula from ground that one of them covers.
            stranded = np.flatnonzero(barred[:-1].all(axis=0) & ~barred[-1])
            nearest = np.argmin([grid.sample(each.field, xy[stranded]) for each in usages], axis=0)
            ranks = np.where(barred[:-1] | barred[-1], np.inf, cost)
            ranks[nearest, stranded] = cost[nearest, stranded]
            return np.vstack([ranks, np.full(len(xy), 2 * np.max(costs) + 1)])

        barring = [*(each.above(SLACK) for each in usages), uncovered]
        return share_out(barring, crossings, rank, self.terrain.area, self.min_area_km2)

    def by_tails(self, pieces: Pieces) -> Pieces:
        """Cut zones by their tail types. The levels of the result index `TAILS`."""
        field_grid = self.terrain.field_grid
        assert field_grid.growth is not None
        score = self._generalise(np.clip(tail_score(*field_grid.growth[1:3]), -3, 3) + _LIFT, field_grid)
        heavier = [score.above(_LIFT + limit) for limit in TAIL_LIMITS]
        return subdivide(pieces.shapes, heavier, self.terrain.area, self.min_area_km2)

    @property
    def _radius_m(self) -> float:
        return float(1000 * np.sqrt(self.min_area_km2 / np.pi))

    @cached_property
    def _canvas(self) -> tuple[Ground, FieldGrid]:
        """The survey or, if that is too coarse for the smallest patch, the project's finer grid."""
        terrain = self.terrain
        if terrain.surveyed.grid.resolution_m > max(self._radius_m / 2, terrain.field_grid.grid.resolution_m):
            return terrain.cells, terrain.field_grid
        return terrain.sites, terrain.surveyed

    @cached_property
    def _checked(self) -> Ground:
        """The project's cells whose centres lie in the area.

        Their sites span a little less than the survey's, so that they move a border only where the grid shows
        ground that the survey missed.
        """
        cells, outline = self.terrain.cells, self.terrain.area.projected
        shapely.prepare(outline)
        cells = cells[shapely.intersects_xy(outline, *cells.xy.T)]
        middle_m = cells.altitude_m[:, None]
        return replace(cells, span_m=middle_m + _CHECKED_SPAN * (cells.span_m - middle_m))

    def _generalise(self, values: Floats, field_grid: FieldGrid) -> Envelope:
        """Return a smooth surface over a field. No trough in it is narrower than the smallest patch."""
        return Envelope.over(values, field_grid.inside, field_grid.grid, self._radius_m)

    def _usages(self, formulas: Sequence[Formula]) -> list[Envelope]:
        ground, field_grid = self._canvas
        needs = [partial(Ground.usage, rule=rule, among=formulas) for rule in formulas]
        return [self._covering(self._with_stations(need(ground), need, field_grid), need) for need in needs]

    def _reduced(self, laws: Sequence[Law], ground: Ground, field_grid: FieldGrid) -> Floats:
        """Return the zone value that each cell of a grid needs."""
        inside, sites = field_grid.inside, self.sites
        part = np.full(inside.shape, -1)
        part[inside] = first_holding(
            [law.within for law in laws] or [None], ground.longitude, ground.latitude
        )
        needed = np.zeros(len(ground))
        for number, law in enumerate(laws or [Law()]):
            # A cell on the border of a sub-area must do for the laws on both sides.
            reached = dilate(1.0 * (part == number), 1.5)[inside] > 0
            by_law = np.maximum(ground.needed(law), law.floor(sites.value, sites.altitude_m))
            needed = np.where(reached, np.maximum(needed, by_law), needed)
        return self._with_stations(needed, needed_by(laws, sites), field_grid)

    def _with_stations(self, needed: Floats, need: Need, field_grid: FieldGrid) -> Floats:
        """Return the cells' needs as a raster, raised around each station that must be covered."""
        raster, stations = _raster(needed, field_grid), self.terrain.stations
        x, y = field_grid.grid.axes()
        # A station off the coast takes the zone of the nearest land.
        reach_m = 1000 * self.terrain.area.distance_km(stations.longitude, stations.latitude)
        reach_m += field_grid.grid.resolution_m
        for (east, north), reach, value in zip(stations.xy, reach_m, need(stations), strict=True):
            around = np.ix_(np.abs(y - north) <= reach, np.abs(x - east) <= reach)
            raster[around] = np.fmax(raster[around], value)
        return raster

    def _covering(self, raster: Floats, need: Need) -> Envelope:
        """Generalise a raster of the canvas, first raised wherever one of the project's cells needs more."""
        field_grid = self._canvas[1]
        if field_grid is not self.terrain.field_grid:
            cells = self._checked
            grid, needed = field_grid.grid, need(cells)
            around, weights = grid.corners(np.arange(raster.size).reshape(raster.shape), cells.xy)
            corners = around.astype(np.intp)
            shortfall = needed - (raster.flat[corners] * weights).sum(axis=0)
            short = shortfall > 0
            raised = _least_raise(raster.flat[corners[:, short]], weights[:, short], needed[short])
            raster = raster.copy()
            np.maximum.at(raster.reshape(-1), corners[:, short], np.broadcast_to(raised, (4, len(raised))))
        return self._generalise(raster, field_grid)

    def _cut(self, needed: Envelope, values: Sequence[float]) -> Pieces:
        area, raised = self.terrain.area, [needed.above(value * SLACK) for value in values]
        return subdivide(shapely.get_parts(area.outline), raised, area, self.min_area_km2)

    def _lowest_top(self, needed: Envelope, demand: Demand) -> float:
        """Return the lowest candidate above which the ground is both rare and far higher, if there is one."""
        if self.load_exponent is None:
            return np.inf
        least_cells = self.min_area_km2 / (needed.grid.resolution_m / 1000) ** 2
        allowed = MOST_STUDY_SHARE * needed.inside.sum()
        for value in demand.candidates[demand.area[1:] >= (1 - MOST_STUDY_SHARE) * demand.area[-1]]:
            patch, count = ndimage.label(needed.inside & needed.patches(value * SLACK))
            if count and (needed.surface[patch > 0].mean() / value) ** self.load_exponent > STUDY_RATIO:
                grown = np.maximum(np.bincount(patch[patch > 0])[1:], least_cells)
                if grown.sum() <= allowed:
                    return float(value)
        return np.inf


def _raster(values: Floats, field_grid: FieldGrid) -> Floats:
    raster = np.zeros(field_grid.inside.shape)
    raster[field_grid.inside] = values
    return np.asarray(fill_from_nearest(raster, field_grid.inside))


def _least_raise(corners: Floats, weights: Floats, needed: Floats) -> Floats:
    """Return the level to which the lower corners must rise, so that they interpolate to what is needed."""
    level = needed
    for _ in corners:
        low = corners <= level
        level = (needed - (weights * corners * ~low).sum(axis=0)) / np.maximum(
            (weights * low).sum(axis=0), 1e-12
        )
    return np.asarray(np.minimum(level, needed))
