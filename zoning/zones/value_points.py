"""The places that a zoning is drawn for and checked against: the area's cells, and the stations."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats
from zoning.fields.field_grid import FieldGrid
from zoning.geography.area import Area, near_meridian


@dataclass(frozen=True)
class ValuePoints:
    """Points with a value each."""

    xy: Floats
    longitude: Floats
    latitude: Floats
    altitude_m: Floats
    """NaN where it is not known."""
    value: Floats

    def __len__(self) -> int:
        return len(self.value)

    def __getitem__(self, which: Any) -> "ValuePoints":
        return ValuePoints(*(column[which] for column in vars(self).values()))


def cell_places(overview: FieldGrid, area: Area) -> ValuePoints:
    """Return the centres of the cells that the area touches, row by row, with their estimates."""
    inside = overview.inside
    xy = overview.grid.centres()[inside]
    altitude_m = np.full(len(xy), np.nan) if overview.elevation_m is None else overview.elevation_m[inside]
    longitude, latitude = area.to_degrees(xy).T
    return ValuePoints(xy, longitude, latitude, altitude_m, overview.estimate[inside])


def station_places(stations: pd.DataFrame, overview: FieldGrid, area: Area) -> ValuePoints:
    """Return the stations with their own estimates. One in the area with no altitude takes the ground's."""
    longitude = near_meridian(stations["longitude"], area.centre_longitude)
    latitude, altitude_m, value = (
        stations[name].to_numpy(np.float64) for name in ("latitude", "elevation_m", "estimate")
    )
    xy = area.to_plane(longitude, latitude)
    if overview.elevation_m is not None:
        lacking = np.isnan(altitude_m) & (overview.grid.sample(overview.inside, xy) > 0)
        altitude_m = np.where(lacking, overview.grid.sample(overview.elevation_m, xy), altitude_m)
    return ValuePoints(xy, longitude, latitude, altitude_m, value)
