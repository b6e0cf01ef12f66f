"""What this stage needs to know of a zoning."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zoning.core.arrays import Bools, Floats, Ints
from zoning.extremes.curves import Curves

LONGEST_RETURN_PERIOD = 100_000.0


class RuledSubregion(NamedTuple):
    """A zone crossed with a tail type."""

    name: str
    zone: str
    tail: str
    zone_value: float


@dataclass(frozen=True)
class ZonedCurves:
    """Stations, or an even sample of the map's cells."""

    curves: Curves
    prescribed: Floats
    """The zoning's value at the characteristic return period, altitude and local values included.
    NaN outside the area and above the top zone."""
    subregion: Ints
    """An index into the subregions; −1 where nothing is prescribed."""
    altitude_m: Floats

    def __getitem__(self, chosen: Bools | list[int]) -> "ZonedCurves":
        return ZonedCurves(
            self.curves[chosen], self.prescribed[chosen], self.subregion[chosen], self.altitude_m[chosen]
        )

    def __len__(self) -> int:
        return len(self.prescribed)


@dataclass(frozen=True)
class ZonedNetwork:
    """A zoning, with the stations and some of the map's cells placed in it."""

    subregions: list[RuledSubregion]
    """Those that have a zone value, in rising order of it."""
    stations: ZonedCurves
    cells: ZonedCurves
    """At least one in each subregion."""
    stations_km: Floats
    bounds_km: Floats
    """The area's lower corner and its upper one, on the same plane."""


def return_period_of(curves: Curves, value: Floats | float) -> Floats:
    """Return the years between exceedances of a value. A bounded tail may never reach it, hence the cap."""
    return np.asarray(1 / np.maximum(curves.exceedance(value), 1 / LONGEST_RETURN_PERIOD))
