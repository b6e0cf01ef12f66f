"""What the correction for exposure does to the stations' fits."""

from dataclasses import replace

import numpy as np
import pandas as pd

from zoning.core.hazards import WIND
from zoning.core.messages import Message
from zoning.core.tables import Column, Table
from zoning.extremes.network import Network, StationFits
from zoning.extremes.stage import fit_curves
from zoning.series.stage import Series
from zoning.series.wind.exposure import Exposure
from zoning.settings.fit import FitSettings

BEFORE = "before_exposure"
"""The diagnostic that holds each station's characteristic speed without the correction."""


def with_exposure(
    fits: StationFits,
    exposure: Exposure,
    measured: Network | None,
    settings: FitSettings,
    return_period: float,
) -> StationFits:
    """Add the factors' error to the draws, and fit the `measured` maxima alike, if those differ."""
    before = fit_curves(measured, settings, return_period)[0] if measured else fits
    # No neighbour shares the error of a station's factor.
    noise = np.random.default_rng([settings.seed, 1]).standard_normal(np.shape(fits.draws.mean))
    return replace(
        fits,
        draws=replace(fits.draws, mean=fits.draws.mean * np.exp(exposure.error * noise)),
        columns=fits.columns | {BEFORE: before.curves.level(return_period)},
    )


def with_exposure_factors(
    series: Series, stations: pd.DataFrame, fits: StationFits | None, return_period: float
) -> tuple[Series, pd.DataFrame]:
    """Set each wind station's value beside its uncorrected one, in the series' tables and in its columns."""
    if not (exposure := series.exposure) or not fits:
        return series, stations
    estimate, measured = stations["estimate"].to_numpy(), fits.columns[BEFORE]
    stations = stations.assign(exposure_factor=estimate / measured, exposure_source=exposure.sources)
    if not exposure.corrected.any():
        return series, stations
    cells = {
        Column("station"): stations["station"],
        Column("source"): [Message(f"exposure.source.{source}") for source in exposure.sources],
        Column("corrected", "%", 0): 100 * exposure.corrected,
        Column("before", WIND.unit, 1): measured,
        Column("after", WIND.unit, 1): estimate,
        Column("factor", None, 3): stations["exposure_factor"],
        Column("error", "%", 1): [100 * error or None for error in exposure.error],
    }
    rows = list(zip(*cells.values(), strict=True))
    table = Table("exposure.stations", list(cells), rows, {"return_period": return_period})
    return replace(series, tables={"exposure": table} | series.tables), stations
