"""What the true distributions might be, for series that are fitted alone.

A plain bootstrap centres its draws on the estimate's own errors, and its intervals miss on the high side.
Here each draw is a record of standard values, fitted as the real one was. The draw is the distribution under
which that record would have given the real estimate. For Gumbel and log-normal this is exact.
"""

from collections.abc import Iterator

import numpy as np

from zoning.core.arrays import Floats, Ints
from zoning.extremes.estimators.catalogue import Samples, fit_values, is_equivalent
from zoning.extremes.estimators.classical import SHAPE_RANGE
from zoning.extremes.estimators.distributions import Distributions, gev_growth, normal_score
from zoning.settings.fit import FitSettings

_CHOICES = 4
_CHUNK_VALUES = 1_000_000


def resampled_variates(values: Floats, years: Ints, rng: np.random.Generator) -> Floats:
    """Return standard Gumbel records, draws by series by seasons, with the gaps of `values`.

    `years` (choices by draws by seasons) picks whole years for all series. A series takes its rank in the
    first choice that it observed, and a uniform place within that rank. So each record is an independent
    sample, while neighbours stay as alike as they were.
    """
    seen = np.isfinite(values)
    rank = np.lexsort((rng.random(values.shape), values)).argsort(axis=1)
    rank = np.where(seen, rank, np.nan)
    taken = rank[:, years[0]]
    for choice in years[1:] if not seen.all() else ():
        taken = np.where(np.isnan(taken), rank[:, choice], taken)
    within = rng.uniform(1e-12, 1 - 1e-12, taken.shape)
    probability = np.where(np.isnan(taken), within, (taken + within) / seen.sum(axis=1)[:, None, None])
    return np.where(seen, -np.log(-np.log(probability.transpose(1, 0, 2))), np.nan)


def draw_parameters(
    samples: Samples, settings: FitSettings, count: int, rng: np.random.Generator
) -> Distributions:
    """Return `count` draws by series."""
    if is_equivalent(settings):
        # A line through the highest points is no model of the record, so the truth may be any GEV.
        settings = FitSettings(method="lmoments")
    elif settings.distribution == "lognormal":
        settings = FitSettings(distribution="lognormal", method="mle")
    parts = list(_draw_in_chunks(samples, settings, count, rng))
    location, scale, shape, slope = np.concatenate(parts, axis=2)
    family = "lognormal" if settings.distribution == "lognormal" else "gev"
    return Distributions(family, location, scale, shape, None if settings.trend_year is None else slope)


def _draw_in_chunks(
    samples: Samples, settings: FitSettings, count: int, rng: np.random.Generator
) -> Iterator[Floats]:
    positive, seasons = samples.positive, samples.seasons
    years = rng.integers(len(seasons), size=(_CHOICES, count, len(seasons)))
    size = max(_CHUNK_VALUES // (count * len(seasons)), 1)
    for values in (positive[i : i + size] for i in range(0, len(positive), size)):
        fitted = fit_values(values, seasons, settings).parameters
        if fitted.slope is not None and settings.trend_year is not None:
            values = values - fitted.slope[:, None] * seasons
        variates = resampled_variates(values, years, rng)
        shape = np.tile(fitted.shape, (count, 1))
        standard = _fit_standard(variates, shape, seasons, settings)
        if settings.distribution == "gev":
            shape, standard = _solve_shape(variates, shape, standard, seasons, settings)
        scale = fitted.scale / standard.scale
        slope = (
            0 * scale
            if fitted.slope is None or standard.slope is None
            else fitted.slope - scale * standard.slope
        )
        yield np.array([fitted.location - scale * standard.location, scale, shape, slope])


def _fit_standard(variates: Floats, shape: Floats, seasons: Floats, settings: FitSettings) -> Distributions:
    """Fit the records that these variates give at location 0 and scale 1."""
    if settings.distribution == "lognormal":
        records = np.exp(normal_score(variates))
    else:
        records = gev_growth(variates, shape[..., None])
    flat = fit_values(records.reshape(-1, len(seasons)), seasons, settings).parameters
    return flat[np.arange(shape.size).reshape(shape.shape)]


def _solve_shape(
    variates: Floats, observed: Floats, standard: Distributions, seasons: Floats, settings: FitSettings
) -> tuple[Floats, Distributions]:
    """Return the ξ at which each record gives the observed one, by two secant steps, and its fit there."""
    shape, response = observed, np.ones_like(observed)
    for _ in range(2):
        step = np.clip(shape + (observed - standard.shape) / response, *SHAPE_RANGE) - shape
        shape, before = shape + step, standard.shape
        standard = _fit_standard(variates, shape, seasons, settings)
        response = np.clip((standard.shape - before) / np.where(step == 0, np.inf, step), 0.3, 2)
    return shape, standard
