"""What a comparison gives."""

from dataclasses import asdict, dataclass, field
from typing import Self

import numpy as np

from zoning.core.arrays import Bools, Floats, Ints
from zoning.core.jsonable import Json
from zoning.core.messages import Message
from zoning.geography.area import Area
from zoning.geography.grid import Grid

TOLERANCE = 0.005
"""A value that moves by less than this share is unchanged."""
KINDS = ("rose", "fell", "unchanged", "to_site_study", "from_site_study", "unknown")


def kinds_of(old: Floats, new: Floats) -> Ints:
    """Return each place's index in `KINDS`. An infinite value stands for a site study.

    >>> old, new = np.array([[1, 1, 0, 1, np.inf], [1.1, 1.001, 0, np.inf, np.inf]])
    >>> [KINDS[kind] for kind in kinds_of(old, new)]
    ['rose', 'unchanged', 'unchanged', 'to_site_study', 'unchanged']
    """
    holds = {
        "unknown": np.isnan(old) | np.isnan(new),
        "to_site_study": np.isinf(new) & ~np.isinf(old),
        "from_site_study": np.isinf(old) & ~np.isinf(new),
        "rose": new > old * (1 + TOLERANCE),
        "fell": old > new * (1 + TOLERANCE),
    }
    return np.select(list(holds.values()), [KINDS.index(kind) for kind in holds], KINDS.index("unchanged"))


def percent_of(old: Floats, new: Floats) -> Floats:
    """Return the change in per cent. It is infinite from 0, and NaN unless both have a value."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.isfinite(old + new), np.where(old == new, 0, 100 * (new / old - 1)), np.nan)


@dataclass(frozen=True)
class Change:
    """How one quantity changed over the common area."""

    area_km2: dict[str, float]
    """The area of each of `KINDS`."""
    old_mean: float | None
    new_mean: float | None
    largest_rise: float | None
    largest_fall: float | None
    """These four are in the hazard's unit, over the places where both maps have a value."""

    @classmethod
    def between(cls, old: Floats, new: Floats, cell_km2: float) -> Self:
        counts = np.bincount(kinds_of(old, new), minlength=len(KINDS))
        areas = {kind: round(float(count * cell_km2), 3) for kind, count in zip(KINDS, counts, strict=True)}
        both = np.isfinite(old + new)
        if not both.any():
            return cls(areas, None, None, None, None)
        step = new[both] - old[both]
        figures = old[both].mean(), new[both].mean(), step.max(initial=0), (-step).max(initial=0)
        return cls(areas, *(abs(round(float(figure), 6)) for figure in figures))


@dataclass(frozen=True)
class Move:
    """The land that lay in one zone and now lies in another, or in the same."""

    old_zone: str
    new_zone: str
    area_km2: float
    old_mean: float | None
    new_mean: float | None
    """The mean zone values there, over the places that have one. None for a site study."""


@dataclass(frozen=True)
class Town:
    """One town on both maps."""

    name: str
    latitude: float
    longitude: float
    population: int
    altitude_m: float | None
    change: str
    """How the zone value changed: one of `KINDS`."""
    change_percent: float | None
    old_zone: str | None
    new_zone: str | None
    old_zone_value: float | None
    new_zone_value: float | None
    old_estimate: float | None
    new_estimate: float | None
    label: str = ""
    """The name, with what tells it from its namesakes."""
    altitude_source: str = "grid"
    """`town` for its own height; where GeoNames has none, `grid` or `none`."""
    old_partial_factor: float | None = None
    new_partial_factor: float | None = None
    factored_change_percent: float | None = None


@dataclass(frozen=True)
class ChangeGrid:
    """The places that were compared, for a map. `values` has the old and the new of each quantity."""

    area: Area
    grid: Grid
    inside: Bools
    values: dict[str, tuple[Floats, Floats]]


@dataclass(frozen=True, kw_only=True)
class HazardComparison:
    """One hazard, over the area that both maps cover."""

    unit: str
    old_return_period: float | None
    """None for a vector file, which does not state it."""
    new_return_period: float
    common_km2: float
    only_old_km2: float
    only_new_km2: float
    resolution_m: float
    zone_value: Change
    estimate: Change | None
    """None for an official map."""
    factored_value: Change | None = None
    """The zone value whose load is the factored one. None unless the partial factors differ somewhere."""
    zones: tuple[Move, ...]
    towns: tuple[Town, ...]
    """The most populous come first."""
    notes: tuple[Message, ...]
    """What was compared, and how."""
    cells: ChangeGrid = field(repr=False, compare=False)

    def to_dict(self) -> Json:
        """Return it in plain types, without the cells."""
        return {key: value for key, value in vars(self).items() if key != "cells"} | {
            "zone_value": asdict(self.zone_value),
            "estimate": self.estimate and asdict(self.estimate),
            "factored_value": self.factored_value and asdict(self.factored_value),
            "zones": [asdict(move) for move in self.zones],
            "towns": [asdict(town) for town in self.towns],
            "notes": list(self.notes),
        }
