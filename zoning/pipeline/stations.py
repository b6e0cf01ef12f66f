"""The table of stations, which gathers what each stage finds for them."""

from typing import Any

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats
from zoning.extremes.curves import TAILS, tail_support, tail_type
from zoning.extremes.network import StationFits
from zoning.fields.field_grid import FieldGrid
from zoning.fields.model import FieldModel
from zoning.geography.area import Area
from zoning.rules.prescription import Prescription, Sites
from zoning.series.stage import Series


def station_table(
    series: Series, elevation_m: Floats, fits: StationFits | None, model: FieldModel, held_out: Floats
) -> pd.DataFrame:
    """Return each station's own fit, and its value as the others predict it."""
    table = fitted_stations(series, elevation_m, model.field.observed.values, fits, model.return_period)
    return table.assign(predicted=held_out[0], predicted_lower=held_out[1], predicted_upper=held_out[2])


def fitted_stations(
    series: Series, elevation_m: Floats, estimate: Floats, fits: StationFits | None, return_period: float
) -> pd.DataFrame:
    """Return each station's own fit."""
    table = series.stations[["station", "name", "latitude", "longitude"]].assign(
        elevation_m=elevation_m, years=series.stations["years"], estimate=estimate
    )
    fitted: dict[str, Any] = dict.fromkeys(
        ("lower", "upper", "mean", "cv", "shape", "tail", "tail_support", "zero_share"), np.nan
    )
    if fits:
        curves = fits.curves
        fitted["lower"], fitted["upper"] = fits.bounds(return_period)
        fitted |= {
            "mean": curves.overall_mean,
            "cv": curves.cv,
            "shape": curves.shape,
            "tail": np.array(TAILS)[tail_type(curves.shape, fits.shape_sd)],
            "tail_support": tail_support(curves.shape, fits.shape_sd),
            "zero_share": curves.zero_share,
        }
    return table.assign(**fitted)


def station_altitudes(table: pd.DataFrame, field: FieldGrid, area: Area) -> Floats:
    """Return each station's altitude, or else that of the ground in the grid."""
    altitude = np.asarray(table["elevation_m"], dtype=np.float64)
    if field.elevation_m is None:
        return altitude
    ground = field.grid.sample(field.elevation_m, area.to_plane(table["longitude"], table["latitude"]))
    return np.where(np.isnan(altitude), ground, altitude)


def with_zones(table: pd.DataFrame, prescription: Prescription, field: FieldGrid, area: Area) -> pd.DataFrame:
    """Add the zone, subregion and zone value of each station. Those outside the area have none."""
    longitude, latitude = table["longitude"].to_numpy(), table["latitude"].to_numpy()
    altitude = station_altitudes(table, field, area)
    index = prescription.locate(longitude, latitude)
    names = np.array(
        [*((region.zone, region.name) for region in prescription.subregions), (None, None)], dtype=object
    )[index]
    value = prescription.at(Sites(longitude, latitude, altitude), index).value
    return table.assign(zone=names[:, 0], subregion=names[:, 1], zone_value=value)
