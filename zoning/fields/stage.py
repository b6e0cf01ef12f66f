"""The fields stage: stations' curves or ready values in, a model of the whole area out."""

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats
from zoning.core.hazards import Hazard
from zoning.core.work import SERIAL, Workers
from zoning.extremes.network import StationFits
from zoning.fields.covariates.available import Sources
from zoning.fields.field import fit_field
from zoning.fields.kriging.interpolator import Scaling
from zoning.fields.model import ERROR_PERIODS, FieldModel, Growth
from zoning.fields.observed import Z_90, Choices, Observed, Places
from zoning.fields.validation import Validation, validate
from zoning.settings.field import FieldSettings


def map_stations(
    stations: pd.DataFrame,
    fits: StationFits | None,
    maxima: pd.DataFrame | None,
    sources: Sources,
    settings: FieldSettings,
    return_period: float,
    hazard: Hazard,
    workers: Workers = SERIAL,
) -> tuple[FieldModel, Validation]:
    """Fit the model and cross-validate it. Without `fits`, the stations have a column `value`."""
    places, elevation_m = sources.places(stations), sources.elevation_m(stations)
    source = fits or stations["value"].to_numpy(dtype=np.float64)
    years = stations["years"].to_numpy(dtype=np.float64, na_value=np.nan)
    choices = Choices(settings.transform, settings.covariates is not None)
    model = fit_model(places, source, years, return_period, settings.method, choices, workers, elevation_m)
    seasons = None if maxima is None else maxima.to_numpy(dtype=np.float64)
    return model, validate(model.field, choices, hazard, workers, seasons)


def fit_model(
    places: Places,
    source: StationFits | Floats,
    years: Floats,
    return_period: float,
    method: str = "kriging",
    choices: Choices = Choices(),  # noqa: B008  (frozen)
    workers: Workers = SERIAL,
    elevation_m: Floats | None = None,
) -> FieldModel:
    """Fit the fields to the stations' curves, or to ready values at the return period.

    `years` and `elevation_m` are the stations' own, and NaN where unknown.
    """
    if isinstance(source, StationFits):
        values, draws = source.curves.level(return_period), source.draws.level(return_period)
        observed, growth = Observed.from_draws(places, values, draws), _growth(places, source, years, workers)
    else:
        known = np.isfinite(years)
        lengths = np.where(known, years, np.median(years[known])) if known.any() else None
        observed, growth = Observed(places, source, lengths), None
    limits = None
    if elevation_m is not None and np.isfinite(elevation_m).any():
        scaling = Scaling.fitted("elevation", elevation_m[np.isfinite(elevation_m)])
        limits = scaling.low, scaling.high
    return FieldModel(return_period, fit_field(observed, method, choices, workers), growth, limits)


def _growth(places: Places, fits: StationFits, years: Floats, workers: Workers) -> Growth:
    curves = fits.curves
    rows = np.array([np.log(np.maximum(curves.l_cv, 1e-3)), curves.shape, fits.shape_sd, curves.zero_share])
    field = fit_field(Observed(places, rows), "smoother", workers=workers, stage="Fitting the growth curves")
    # An even sample of the stations with snow is enough for a typical error.
    snowy = np.flatnonzero(curves.level(ERROR_PERIODS[2]) > 0)
    draws = fits.draws[:, snowy[:: len(snowy) // 300 + 1]]
    errors = np.full(len(ERROR_PERIODS), 0.1)
    for index, period in enumerate(ERROR_PERIODS):
        lower, upper = np.quantile(draws.level(period), [0.05, 0.95], axis=0)
        if (positive := lower > 0).any():
            errors[index] = max(np.median(np.log(upper[positive] / lower[positive])) / (2 * Z_90), 1e-6)
    return Growth(curves.family, field, errors, float(np.median(years)))
