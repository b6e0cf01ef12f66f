"""The default estimator: a GEV by L-moments, with L-skewness and L-CV pooled over neighbours.

Each ratio is taken as a smooth random field plus a part of the station's own, seen through sampling error.
The stations' values are its best linear estimate. How much is pooled follows from the data: candidate
covariances are weighted by their likelihood.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import linalg, special
from scipy.spatial.distance import cdist

from zoning.core.arrays import Bools, Floats
from zoning.core.blocks import partition
from zoning.core.messages import Message
from zoning.extremes.curves import Curves
from zoning.extremes.estimators.distributions import MAX_L_CV
from zoning.extremes.estimators.l_moments import gev_l_skewness, gev_shape, l_moments
from zoning.extremes.extension import Anomalies, Extension, find_anomalies
from zoning.extremes.network import DRAWS, Network, StationFits
from zoning.extremes.sampling_errors import (
    draw_zero_share,
    error_covariance,
    ratio_errors,
    shared_parts,
    year_correlation,
)

SHAPE_LIMITS = (-0.5, 0.45)
MIN_POSITIVE = 4
_UNKNOWN = 1e4
_GUMBEL_YEARS = 120
"""In sizing the errors, so many station-years of a Gumbel tail steady a small network's skewness."""
_SPREAD_YEARS = 15
"""In sizing a correction for missed seasons, the district's L-CV counts as so many years of record."""


class _Prior(NamedTuple):
    """A ratio before the data are seen: its level, and candidate deviations of its parts."""

    centre: float
    level: float
    smooth: tuple[float, ...]
    nugget: tuple[float, ...]
    per_km_of_height: tuple[float, ...]


_LOG_L_CV = _Prior(-1.6, 2.0, (0, 0.05, 0.1, 0.2, 0.4), (0.02, 0.05, 0.1, 0.2, 0.4), (0, 0.4))
_L_SKEWNESS = _Prior(float(gev_l_skewness(0)), 0.1, (0, 0.02, 0.04, 0.08, 0.14), (0, 0.015, 0.04), (0, 0.08))


def fit_pooled(network: Network, rng: np.random.Generator, extend: bool = False) -> StationFits:
    """Fit all stations together, or a large network in overlapping blocks.

    With `extend`, each record is corrected for the seasons that it missed and its neighbours saw.
    """
    positive = np.where(network.maxima > 0, network.maxima, np.nan)
    first, second, third = l_moments(positive)
    wet, years = np.isfinite(positive).sum(axis=1), np.isfinite(network.maxima).sum(axis=1)
    telling = (wet >= MIN_POSITIVE) & (second > 1e-6 * first)
    second = np.where(telling, second, np.nan)
    sample = np.array([np.zeros(len(first)), np.log(second / first), third / second])

    ratios = np.empty((3, 1 + DRAWS, len(first)))
    changes = np.zeros((3, len(first)))
    for block in partition(network.xy_km, whole=300, core=120, size=200):
        near = block.members
        distance = cdist(network.xy_km[near], network.xy_km[near])
        anomalies = find_anomalies(network.maxima[near], telling[near], distance) if extend else None
        pooled, shift = _pool(
            sample[:, near], positive[near], distance, network.elevation_m[near], anomalies, rng
        )
        ratios[:, :, near[block.inside]] = pooled[:, :, block.inside]
        if anomalies:
            change = np.array([shift, np.log(anomalies.covariance[0].diagonal()) / 2, anomalies.zero_shift])
            changes[:, near[block.inside]] = change[:, block.inside]

    changes[np.abs(changes) < 1e-9] = 0
    extension = Extension(np.exp(changes[0]), np.exp(changes[1]), changes[2])
    zero_share = np.vstack([(years - wet) / years, draw_zero_share(network.maxima, DRAWS, rng)])
    shape = np.clip(gev_shape(ratios[2]), *SHAPE_LIMITS)
    l_cv = np.minimum(np.exp(ratios[1]), MAX_L_CV)
    curves = Curves(
        "gev", np.nan_to_num(first) * np.exp(ratios[0]), l_cv, shape, extension.zero_share(zero_share)
    )
    return StationFits(
        curves[0],
        curves[1:],
        shape_sd=gev_shape(ratios[2, 1:]).std(axis=0),
        notes=(Message("extremes.pooled"),),
        warnings=_borrowers(network, ~telling & (wet > 0)),
        extension=extension if changes.any() else None,
    )


def _borrowers(network: Network, borrowing: Bools) -> tuple[Message, ...]:
    if not borrowing.any():
        return ()
    return (Message("extremes.borrowed_shape", fewest=MIN_POSITIVE, stations=network.some(borrowing)),)


def _pool(
    sample: Floats,
    maxima: Floats,
    distance: Floats,
    elevation_m: Floats,
    anomalies: Anomalies | None,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Return ln(λ1/l1), ln L-CV and τ3, by the estimate and then the draws, by stations.

    With them comes the part of the first that corrects for missed seasons.
    """
    count = len(maxima)
    telling = np.isfinite(sample[1])
    years = np.maximum(np.isfinite(maxima).sum(axis=1), 1.0)
    shared = shared_parts(maxima, year_correlation(maxima, distance))
    if anomalies:
        shared[:2] = anomalies.covariance
    known = np.isfinite(elevation_m)
    height_km = (
        np.where(known, elevation_m - elevation_m[known].mean(), 0) / 1000 if known.any() else 0 * years
    )

    centre = np.array([0, _LOG_L_CV.centre, _L_SKEWNESS.centre])[:, None]
    sample = np.where(telling, sample - centre, 0)
    blind = count + np.flatnonzero(np.tile(~telling, 2))

    def alone(log_l_cv: Floats, l_skewness: Floats) -> tuple[Floats, Floats]:
        l_cv = np.minimum(np.exp(log_l_cv + centre[1]), MAX_L_CV)
        return ratio_errors(gev_shape(l_skewness + centre[2]), l_cv, years)

    def sampling(log_l_cv: Floats, l_skewness: Floats) -> tuple[Floats, Floats]:
        bias, root = alone(log_l_cv, l_skewness)
        errors = error_covariance(shared, root)
        errors[blind, :] = errors[:, blind] = 0
        errors[blind, blind] = _UNKNOWN
        return bias, errors

    # The weights must not follow a station's own ratios, nor the skewness of a district. Records that happen
    # to hold great winters would look noisy and weigh less, and every level would come out low.
    weight = np.where(telling, years, 1e-6)
    nearby = np.exp(-distance / (0.15 * distance.max() + 1)) * weight
    wide_l_cv = nearby @ sample[1] / nearby.sum(axis=1)
    wide_skewness = np.full(count, sample[2] @ weight / (weight.sum() + _GUMBEL_YEARS))
    bias, errors = sampling(wide_l_cv, wide_skewness)
    missed = np.zeros_like(sample)
    if anomalies:
        steadied = (years * sample[1] + _SPREAD_YEARS * wide_l_cv) / (years + _SPREAD_YEARS)
        missed = np.einsum("rps,ps->rs", alone(steadied, wide_skewness)[1][:, :2], anomalies.known)
    observed = (sample - bias * telling - missed).ravel()

    parts = slice(count, 2 * count), slice(2 * count, None)
    prior = linalg.block_diag(
        *(
            _averaged_covariance(observed[part], errors[part, part], distance, height_km, candidates)
            for part, candidates in zip(parts, (_LOG_L_CV, _L_SKEWNESS), strict=True)
        )
    )
    gain = linalg.solve(prior + errors[count:, count:], errors[count:], assume_a="pos").T
    ratios = (observed[count:] - gain[count:] @ observed[count:]).reshape(2, count)
    # The mean is not pooled, but its error goes with that of the two ratios, and is corrected with them.
    # That error shrinks with the L-CV, so a steady station among erratic ones needs less.
    gain[:count] *= np.minimum(np.exp(ratios[0] - wide_l_cv), 1)[:, None]
    estimate = observed - gain @ observed[count:]

    # The intervals do follow each station's pooled ratios: a heavy tail is less well known than a light one.
    noise = _root(sampling(*ratios)[1]) @ rng.standard_normal((3 * count, DRAWS // 2))
    signal = _root(prior) @ rng.standard_normal((2 * count, DRAWS // 2))
    miss = noise - gain @ (signal + noise[count:])
    result = estimate[:, None] + np.column_stack([np.zeros(3 * count), miss, -miss])
    return result.reshape(3, count, -1).transpose(0, 2, 1) + centre[:, :, None], -missed[0]


def _root(covariance: Floats) -> Floats:
    return np.asarray(linalg.cholesky(covariance + 1e-10 * np.eye(len(covariance)), lower=True))


def _averaged_covariance(
    observed: Floats, errors: Floats, distance_km: Floats, height_km: Floats, prior: _Prior
) -> Floats:
    """Return the mean of a ratio's candidate covariances, weighted by how well each explains the data."""
    extent = distance_km.max() + 1
    scaled = [np.sqrt(3) * distance_km / (share * extent) for share in (0.12, 0.3, 0.75)]
    kernels = [(1 + r) * np.exp(-r) for r in scaled]
    identity, slopes = np.eye(len(observed)), np.square(prior.per_km_of_height)
    base, sides = errors + prior.level**2, np.column_stack([observed, height_km])

    @cache
    def scores(reach: int, smooth: float, nugget: float) -> Floats:
        """Return the log-likelihood for each slope. A slope adds one rank, and needs no new factor."""
        total = base + smooth**2 * kernels[reach] + nugget**2 * identity
        factor = linalg.cholesky(total, lower=True, overwrite_a=True, check_finite=False)
        values, heights = linalg.solve_triangular(factor, sides, lower=True, check_finite=False).T
        widening = 1 + slopes * (heights @ heights)
        squares = values @ values - slopes * (values @ heights) ** 2 / widening
        return np.asarray(-(squares + np.log(widening)) / 2 - np.log(factor.diagonal()).sum())

    candidates = product(range(len(kernels)), prior.smooth, prior.nugget)
    weights = special.softmax(
        [scores(reach * (smooth > 0), smooth, nugget) for reach, smooth, nugget in candidates]
    )
    weights = weights.reshape(len(kernels), len(prior.smooth), len(prior.nugget), len(slopes))
    return np.asarray(
        prior.level**2
        + np.tensordot(weights.sum(axis=(2, 3)) @ np.square(prior.smooth), kernels, 1)
        + weights.sum(axis=(0, 1, 3)) @ np.square(prior.nugget) * identity
        + weights.sum(axis=(0, 1, 2)) @ slopes * np.outer(height_km, height_km)
    )
