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


def cell_points(field_grid: FieldGrid, area: Area) -> ValuePoints:
    """Return the centres of the cells that the area touches, row by row, with their estimates."""
    inside = field_grid.inside
    xy = field_grid.grid.centres()[inside]
    altitude_m = (
        np.full(len(xy), np.nan) if field_grid.elevation_m is None else field_grid.elevation_m[inside]
    )
    longitude, latitude = area.to_degrees(xy).T
    return ValuePoints(xy, longitude, latitude, altitude_m, field_grid.estimate[inside])


def station_points(stations: pd.DataFrame, field_grid: FieldGrid, area: Area) -> ValuePoints:
    """Return the stations with their own estimates. One in the area with no altitude takes the ground's."""
    longitude = near_meridian(stations["longitude"], area.centre_longitude)
    latitude, altitude_m, value = (
        stations[name].to_numpy(np.float64) for name in ("latitude", "elevation_m", "estimate")
    )
    xy = area.to_plane(longitude, latitude)
    if field_grid.elevation_m is not None:
        lacking = np.isnan(altitude_m) & (field_grid.grid.sample(field_grid.inside, xy) > 0)
        altitude_m = np.where(lacking, field_grid.grid.sample(field_grid.elevation_m, xy), altitude_m)
    return ValuePoints(xy, longitude, latitude, altitude_m, value)
