"""The curves of the stations and of a sample of the map's cells, each placed in its subregion."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from zoning.core.arrays import Bools, Floats, Ints
from zoning.extremes.curves import Curves
from zoning.extremes.network import StationFits
from zoning.fields.field_grid import FieldGrid
from zoning.fields.model import FieldModel
from zoning.geography.area import Area
from zoning.rules.prescription import Prescription, Sites

LONGEST_RETURN_PERIOD = 100_000.0
SAMPLE_CELLS = 5000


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


def zoned_network(
    stations: pd.DataFrame,
    fits: StationFits,
    model: FieldModel,
    field: FieldGrid,
    prescription: Prescription,
    area: Area,
) -> ZonedNetwork:
    """Place stations and cells. `stations` has each station's position, `elevation_m` and `zone_value`."""
    valued = [subregion for subregion in prescription.subregions if subregion.zone_value is not None]
    subregions = [
        RuledSubregion(subregion.name, subregion.zone, str(subregion.tail), subregion.zone_value or 0)
        for subregion in valued
    ]

    def placed(curves: Curves, index: Ints, prescribed: Floats, altitude_m: Floats) -> ZonedCurves:
        return ZonedCurves(curves, prescribed, np.where(np.isnan(prescribed), -1, index), altitude_m)

    index = prescription.locate(stations["longitude"].to_numpy(), stations["latitude"].to_numpy())
    at_stations = placed(
        fits.curves, index, stations["zone_value"].to_numpy(), stations["elevation_m"].to_numpy()
    )

    grid, centres = field.grid, field.grid.centres()[field.inside]
    chosen = np.random.default_rng(0).permutation(len(centres))[:SAMPLE_CELLS]
    inner = shapely.get_coordinates([subregion.geometry.point_on_surface() for subregion in valued])
    sample = area.to_degrees(centres[chosen])
    # A point inside each subregion gives even the smallest one a curve to be calibrated on.
    degrees, index = (
        np.vstack([sample, inner]),
        np.append(prescription.locate(*sample.T), np.arange(len(valued))),
    )
    (longitude, latitude), index = degrees[index >= 0].T, index[index >= 0]
    xy = area.to_plane(longitude, latitude)
    assert field.growth is not None
    estimate, *growth = (grid.sample(values, xy) for values in (field.estimate, *field.growth))
    curves = model.local(estimate, estimate, estimate, np.array(growth)).curves
    assert curves is not None
    altitude = np.full(len(xy), np.nan) if field.elevation_m is None else grid.sample(field.elevation_m, xy)
    cells = placed(
        curves, index, prescription.at(Sites(longitude, latitude, altitude), index).value, altitude
    )
    bounds_km = np.reshape(area.projected.bounds, (2, 2)) / 1000
    return ZonedNetwork(subregions, at_stations, cells, model.field.observed.places.xy_km, bounds_km)
