"""The stations and the map's cells, placed in the zoning for the annex."""

import numpy as np
import pandas as pd
import shapely

from zoning.core.arrays import Floats, Ints
from zoning.extremes.curves import Curves
from zoning.extremes.network import StationFits
from zoning.factors.zoned_curves import RuledSubregion, ZonedCurves, ZonedNetwork
from zoning.fields.field_grid import FieldGrid
from zoning.fields.model import FieldModel
from zoning.geography.area import Area
from zoning.rules.prescription import Prescription, Sites

SAMPLE_CELLS = 5000


def zoned_network(
    stations: pd.DataFrame,
    fits: StationFits,
    model: FieldModel,
    overview: FieldGrid,
    zoning: Prescription,
    area: Area,
) -> ZonedNetwork:
    """`stations` has each station's position, `elevation_m` and `zone_value`."""
    valued = [own for own in zoning.subregions if own.zone_value is not None]
    subregions = [RuledSubregion(own.name, own.zone, str(own.tail), own.zone_value or 0) for own in valued]

    def placed(curves: Curves, index: Ints, prescribed: Floats, altitude_m: Floats) -> ZonedCurves:
        return ZonedCurves(curves, prescribed, np.where(np.isnan(prescribed), -1, index), altitude_m)

    index = zoning.locate(stations["longitude"].to_numpy(), stations["latitude"].to_numpy())
    at_stations = placed(
        fits.curves, index, stations["zone_value"].to_numpy(), stations["elevation_m"].to_numpy()
    )

    grid, centres = overview.grid, overview.grid.centres()[overview.inside]
    chosen = np.random.default_rng(0).permutation(len(centres))[:SAMPLE_CELLS]
    inner = shapely.get_coordinates([own.geometry.point_on_surface() for own in valued])
    sample = area.to_degrees(centres[chosen])
    # A point inside each subregion gives even the smallest one a curve to be calibrated on.
    degrees, index = np.vstack([sample, inner]), np.append(zoning.locate(*sample.T), np.arange(len(valued)))
    (longitude, latitude), index = degrees[index >= 0].T, index[index >= 0]
    xy = area.to_plane(longitude, latitude)
    assert overview.growth is not None
    estimate, *growth = (grid.sample(values, xy) for values in (overview.estimate, *overview.growth))
    curves = model.local(estimate, estimate, estimate, np.array(growth)).curves
    assert curves is not None
    altitude = (
        np.full(len(xy), np.nan) if overview.elevation_m is None else grid.sample(overview.elevation_m, xy)
    )
    cells = placed(curves, index, zoning.at(Sites(longitude, latitude, altitude), index).value, altitude)
    bounds_km = np.reshape(area.projected.bounds, (2, 2)) / 1000
    return ZonedNetwork(subregions, at_stations, cells, model.field.observed.places.xy_km, bounds_km)
