"""The sampling errors of stations' L-moment ratios, and how shared winters tie them together."""

from collections.abc import Iterable
from functools import cache

import numpy as np
from scipy import special

from zoning.core.arrays import Bools, Floats
from zoning.extremes.curves import Curves
from zoning.extremes.estimators.l_moments import gev_l_skewness, l_moments

_SHAPES = np.linspace(-0.4, 0.3, 8)
_YEARS = 40


@cache
def _standard_errors() -> tuple[Floats, Floats]:
    """Simulate (l1 − λ1)/λ2, ln(l2/λ2) and t3 − τ3 for each of `_SHAPES`: their means and Cholesky factors.

    The large-sample formulas overstate the errors of heavy tails at the lengths that records have.
    """
    probability = np.random.default_rng(0).uniform(1e-9, 1, (10_000, _YEARS))
    periods, one = 1 / (1 - np.sort(probability)), np.ones(1)
    means, factors = [], []
    for shape in _SHAPES:
        first, second, third = l_moments(
            Curves("gev", 100 * one, 0.01 * one, shape * one, 0 * one).level(periods)
        )
        errors = np.array([first - 100, np.log(second), third / second - gev_l_skewness(shape)])
        means.append(errors.mean(axis=1) * [0, 1, 1])
        factors.append(np.linalg.cholesky(np.cov(errors)))
    return np.array(means), np.array(factors)


def ratio_errors(shape: Floats, l_cv: Floats, years: Floats) -> tuple[Floats, Floats]:
    """Return the bias (3 by stations) and a square root of the covariance (3 by 3 by stations).

    They are those of ln l1, ln(l2/l1) and t3, in samples of so many years from a GEV.
    """
    means, factors = _standard_errors()
    bias = np.array([np.interp(shape, _SHAPES, column) for column in means.T]) * _YEARS / years
    root = np.array([np.interp(shape, _SHAPES, column) for column in factors.reshape(-1, 9).T]).reshape(
        3, 3, -1
    )
    lost = np.array([0, 1, 2])[:, None, None]  # each higher moment costs a degree of freedom
    root *= np.sqrt((_YEARS - lost) / np.maximum(years - lost, 1))
    root[0] *= l_cv
    root[1] -= root[0]
    bias[0] = -(root[0, 0] ** 2) / 2
    return bias, root


def year_correlation(maxima: Floats, distance_km: Floats) -> Floats:
    """Return the correlation between stations' maxima of one season, smoothed over their distance."""
    seen = np.isfinite(maxima)
    ordered = np.sort(maxima, axis=1)
    rank = [
        (np.searchsorted(s, row) + np.searchsorted(s, row, "right")) / 2
        for s, row in zip(ordered, maxima, strict=True)
    ]
    scores = special.ndtri(
        np.where(seen, (np.array(rank) + 0.5) / (seen.sum(axis=1, keepdims=True) + 1), 0.5)
    )
    weight = seen.astype(np.float64)
    shared, squares = weight @ weight.T, scores**2 @ weight.T
    pairs = np.triu((shared >= 8) & (squares * squares.T > 0), 1)
    if not pairs.any():
        return np.asarray(np.eye(len(maxima)) * 0.3 + 0.7 * np.exp(-distance_km / 300))
    sample = (scores @ scores.T)[pairs] / np.sqrt((squares * squares.T)[pairs])

    # Pairs are gathered into narrow bands of distance, so that the search costs the same for any network.
    band = np.round(10 * np.log1p(distance_km[pairs])).astype(np.intp)
    count, total = np.bincount(band, shared[pairs]), np.bincount(band, shared[pairs] * sample)
    km = np.expm1(np.arange(len(count)) / 10)
    best = (0.0, 0.0, 1.0, 1.0)
    for power in (0.5, 1.0, 1.5, 2.0):
        for reach in np.geomspace(10, 10_000, 31):
            curve = np.exp(-((km / reach) ** power))
            height = float(np.clip(total @ curve / (count @ curve**2 + 1), 0, 0.97))
            best = max(best, (height * (2 * total @ curve - height * count @ curve**2), height, reach, power))
    _, height, reach, power = best
    return np.asarray(np.eye(len(maxima)) * (1 - height) + height * np.exp(-((distance_km / reach) ** power)))


def record_overlap(seen: Bools) -> Floats:
    """Return the seasons that two records share, over the geometric mean of their lengths."""
    weight = seen / np.sqrt(np.maximum(seen.sum(axis=1, keepdims=True), 1))
    overlap = weight @ weight.T
    np.fill_diagonal(overlap, 1)
    return np.asarray(overlap)


def shared_parts(maxima: Floats, correlation: Floats) -> list[Floats]:
    """Return how each of the three independent parts of a station's error correlates between stations.

    They are close to Hermite polynomials of order 1, 2 and 3 in its normal scores. So they correlate as
    ρ, ρ² and ρ³, times the overlap of the records.
    """
    overlap = record_overlap(np.isfinite(maxima))
    return [overlap * correlation**order for order in (1, 2, 3)]


def error_covariance(parts: Iterable[Floats], root: Floats) -> Floats:
    """Return the covariance of all stations' errors in ln l1, then ln(l2/l1), then t3."""
    covariance = np.zeros((3 * root.shape[2],) * 2)
    for order, between in enumerate(parts):
        part = root[:, order].ravel()
        covariance += np.outer(part, part) * np.tile(between, (3, 3))
    return covariance


def draw_zero_share(maxima: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Return draws by series of the share of seasons with nothing."""
    dry, wet = (maxima == 0).sum(axis=1), (maxima > 0).sum(axis=1)
    return rng.beta(dry + 1e-9, wet + 1e-9, (count, len(maxima)))
