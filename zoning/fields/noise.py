"""Whether the stations differ by more than the luck of the years that they saw."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special
from scipy.spatial.distance import cdist

from zoning.core.arrays import Floats
from zoning.fields.observed import Observed, Places

LEVEL = 0.01
"""The chance that noise is taken for a pattern."""
SHUFFLES = 3999
MOST_STATIONS = 500
FEWEST_SEASONS = 12
"""Fewer seasons can be reversed in too few ways for a test at `LEVEL`."""
READY_ERROR = 0.6
"""Over the root of the years, the relative error of a 50-year Gumbel load whose maxima vary by 35%."""
READY_YEARS = 30


def only_noise(observed: Observed, maxima: Floats | None, load_exponent: int) -> bool:
    """Say whether one climate everywhere explains the stations. `maxima` is stations by seasons, if known.

    It does if their values scatter no more than their errors allow, and show no pattern beyond chance.
    """
    if np.ptp(observed.values) == 0 or _beyond_errors(observed, load_exponent):
        return False
    random = np.random.default_rng(0)
    sample = random.permutation(len(observed.values))[:MOST_STATIONS]
    patterns = _patterns(observed.places[sample])
    scores = None if maxima is None else _season_scores(maxima[sample])
    if scores is not None and scores.shape[1] >= FEWEST_SEASONS:
        # In one climate, a season's order of the stations is as likely as its reverse. Reversing whole
        # seasons keeps whatever neighbours share within each.
        trials = random.choice([-1.0, 1.0], (1 + SHUFFLES, scores.shape[1]))
        trials[0] = 1
        forms = [scores.T @ scores, *(scores.T @ pattern @ scores for pattern in patterns)]
    else:
        ranks = _ranks(observed.values[sample, None])[:, 0] - (len(sample) + 1) / 2
        trials, forms = np.vstack([ranks, random.permuted(np.tile(ranks, (SHUFFLES, 1)), axis=1)]), patterns
    strengths = np.array([((trials @ form) * trials).sum(axis=1) for form in forms])
    # Each trial is judged by its most striking pattern, so trying several adds no false findings.
    best = _ranks(-strengths.astype(np.float32).T, "max").min(axis=1)
    return bool((best <= best[0]).mean() > LEVEL)


def _ranks(columns: ArrayLike, ties: str = "average") -> Floats:
    """Rank each column from 1. `scipy.stats` would take half a second to import."""
    return np.ascontiguousarray(pd.DataFrame(columns).rank(method=ties))


def _beyond_errors(observed: Observed, load_exponent: int) -> bool:
    """Say whether the values scatter far more than sampling would make them, by a chi-squared test."""
    values = observed.values
    if observed.error is not None:
        relative = np.maximum(observed.error, np.median(observed.error)) / values.mean()
    else:
        years = np.full(len(values), READY_YEARS) if observed.years is None else np.maximum(observed.years, 1)
        relative = READY_ERROR / load_exponent / np.sqrt(years)
    # Cube roots are nearly normal, and have a third of the relative error.
    roots, weights = np.cbrt(values / values.mean()), np.maximum(relative / 3, 1e-9) ** -2.0
    scatter = weights @ (roots - np.average(roots, weights=weights)) ** 2
    # The errors are themselves estimates, so they are allowed to be half as large again in variance.
    return bool(special.chdtrc(len(values) - 1, scatter / 1.5) < LEVEL / 10)


def _season_scores(maxima: Floats) -> Floats:
    """Return each station's rank within each season that tells stations apart, centred and scaled."""
    seen = np.isfinite(maxima)
    count = np.maximum(seen.sum(axis=0), 1)
    maxima, seen, count = maxima[:, count > 1], seen[:, count > 1], count[count > 1]
    ranks = _ranks(np.where(seen, maxima, np.inf))
    scores = np.where(seen, (ranks - (count + 1) / 2) / count, 0)
    scores /= np.sqrt(np.maximum(seen.sum(axis=1, keepdims=True), 1))
    return np.asarray(scores[:, scores.any(axis=0)])


def _patterns(places: Places) -> list[Floats]:
    """Return how alike stations would be under a tilt, patches of two sizes, and each covariate."""
    distance = cdist(places.xy_km, places.xy_km)
    patches = [np.exp(-((distance / (share * distance.max() + 1e-9)) ** 2)) for share in (0.12, 0.35)]
    trends = [places.xy_km, *(values[:, None] for values in places.covariates.values())]
    centred = [trend - trend.mean(axis=0) for trend in trends]
    return [*patches, *(trend @ trend.T for trend in centred)]
