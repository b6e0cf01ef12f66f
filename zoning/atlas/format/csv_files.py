"""The tables of a hazard's folder."""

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
from zoning.settings.project import Project
from zoning.zones.stage import Zoning

RETURN_PERIODS = (1.1, 1.5, 2, 5, 10, 25, 50, 100, 200, 500)


def stations(
    series: Series, elevation_m: Floats, fits: StationFits | None, model: FieldModel, held_out: Floats
) -> pd.DataFrame:
    """Return each station's own fit, and its value as the others predict it."""
    table = series.stations[["station", "name", "latitude", "longitude"]].assign(
        elevation_m=elevation_m, years=series.stations["years"], estimate=model.field.observed.values
    )
    fitted: dict[str, Any] = dict.fromkeys(
        ("lower", "upper", "mean", "cv", "shape", "tail", "tail_support"), np.nan
    )
    if fits:
        curves = fits.curves
        fitted["lower"], fitted["upper"] = fits.bounds(model.return_period)
        fitted |= {
            "mean": curves.overall_mean,
            "cv": curves.cv,
            "shape": curves.shape,
            "tail": np.array(TAILS)[tail_type(curves.shape, fits.shape_sd)],
            "tail_support": tail_support(curves.shape, fits.shape_sd),
        }
    return table.assign(
        **fitted, predicted=held_out[0], predicted_lower=held_out[1], predicted_upper=held_out[2]
    )


def with_zones(table: pd.DataFrame, zoning: Prescription, overview: FieldGrid, area: Area) -> pd.DataFrame:
    """Add what the zoning says at each station. It says nothing of those outside the area."""
    longitude, latitude, altitude = (
        table[key].to_numpy() for key in ("longitude", "latitude", "elevation_m")
    )
    if overview.elevation_m is not None:
        ground = overview.grid.sample(overview.elevation_m, area.to_plane(longitude, latitude))
        altitude = np.where(np.isnan(altitude), ground, altitude)
    index = zoning.locate(longitude, latitude)
    names = np.array([*((own.zone, own.name) for own in zoning.subregions), (None, None)], dtype=object)[
        index
    ]
    value = zoning.at(Sites(longitude, latitude, altitude), index).value
    return table.assign(zone=names[:, 0], subregion=names[:, 1], zone_value=value)


def files(
    series: Series,
    table: pd.DataFrame,
    fits: StationFits | None,
    zoning: Zoning,
    return_period: float,
    project: Project,
) -> dict[str, pd.DataFrame]:
    """Return every CSV file by name. Those about records have no rows in a map of ready values."""
    maxima = pd.DataFrame(columns=["station", "season", "value"])
    levels = pd.DataFrame(columns=["station", "return_period", "estimate", "lower", "upper"])
    if fits and series.maxima is not None:
        maxima = series.maxima.stack().dropna().rename("value").reset_index()
        periods = sorted({*RETURN_PERIODS, return_period})
        values = np.array([[fits.curves.level(period), *fits.bounds(period)] for period in periods])
        index = pd.MultiIndex.from_product([table["station"], periods], names=levels.columns[:2])
        levels = pd.DataFrame(
            values.transpose(2, 0, 1).reshape(-1, 3), index, levels.columns[2:]
        ).reset_index()
    tables = {
        "stations.csv": table,
        "left_out.csv": series.left_out,
        "maxima.csv": maxima,
        "return_levels.csv": levels,
        "diagnostics.csv": table[["station"]].assign(**fits.columns) if fits else table[["station"]][:0],
        "changes.csv": series.changes,
    }
    if zoning.districts:
        tables["units.csv"] = pd.DataFrame(zoning.districts)
    return {name: own.assign(data="synthetic") if project.synthetic else own for name, own in tables.items()}


def narrowed(arrays: dict[str, Any]) -> dict[str, Any]:
    """Return arrays with 32-bit numbers in place of 64-bit ones."""
    return {name: own.astype(np.float32) if own.dtype.kind == "f" else own for name, own in arrays.items()}
