"""How well a fitted distribution agrees with its own sample."""

import numpy as np

from zoning.core.arrays import Floats
from zoning.extremes.estimators.catalogue import Samples, fit_values
from zoning.extremes.estimators.distributions import Distributions
from zoning.settings.fit import FitSettings


def steady_values(values: Floats, seasons: Floats, slope: Floats | None, year: int | None) -> Floats:
    """Return series by seasons as they would be in the year of a fit with a trend; otherwise unchanged."""
    return values if slope is None or year is None else values - slope[:, None] * (seasons - year)


def anderson_darling(probability: Floats) -> Floats:
    """Return A² from the fitted probabilities of each row's values, with NaN for gaps.

    A value outside the fitted range counts as one in a million, so that A² stays finite.
    """
    ordered = np.clip(np.sort(probability), 1e-6, 1 - 1e-6)
    count = np.isfinite(ordered).sum(axis=-1)
    weight = (2 * np.arange(ordered.shape[-1]) + 1) / np.maximum(count, 1)[..., None]
    terms = weight * np.log(ordered) + (2 - weight) * np.log1p(-ordered)
    return np.where(count > 0, -count - np.nansum(terms, axis=-1), np.nan)


def misfit(values: Floats, seasons: Floats, fitted: Distributions, settings: FitSettings) -> Floats:
    """Return A² for each series."""
    steady = steady_values(values, seasons, fitted.slope, settings.trend_year)
    return anderson_darling(fitted[:, None].probability(steady))


def misfit_p_value(
    samples: Samples, fitted: Distributions, settings: FitSettings, rng: np.random.Generator
) -> float:
    """Return the chance of an A² as high as one series has, from records drawn from its fit and refitted.

    Tables of A² do not hold here, since the parameters come from the same sample.
    """
    values, seasons = samples.positive, samples.seasons
    count = int(np.clip(200_000 // len(seasons), 99, 999))
    records = fitted.value(rng.gumbel(size=(count, len(seasons)))) + 0 * values
    simulated = misfit(records, seasons, fit_values(records, seasons, settings).parameters, settings)
    return float((1 + (simulated >= misfit(values, seasons, fitted, settings)).sum()) / (1 + count))
