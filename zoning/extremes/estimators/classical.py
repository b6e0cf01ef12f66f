"""Estimators in closed form. Each takes series along the last axis, with NaN for gaps."""

import numpy as np
from scipy import special

from zoning.core.arrays import Floats, Ints
from zoning.extremes.curves import gev_l_moments
from zoning.extremes.estimators.distributions import Distributions
from zoning.extremes.estimators.l_moments import gev_shape, l_moments

SHAPE_RANGE = (-0.99, 0.9)
"""At ξ = −1 the likelihood loses its maximum, and at ξ = 1 the distribution loses its mean."""


def gev_by_l_moments(samples: Floats) -> Distributions:
    """Match the mean, the second L-moment and the L-skewness."""
    first, second, third = l_moments(samples)
    return _with_shape(first, second, np.clip(gev_shape(third / second), *SHAPE_RANGE))


def gumbel_by_l_moments(samples: Floats) -> Distributions:
    """Match the mean and the second L-moment."""
    first, second, _ = l_moments(samples)
    return _with_shape(first, second, np.zeros_like(first))


def _with_shape(first: Floats, second: Floats, shape: Floats) -> Distributions:
    mean, spread = gev_l_moments(shape)
    return Distributions("gev", first - second / spread * mean, second / spread, shape)


def gumbel_by_moments(samples: Floats) -> Distributions:
    """Match the mean and the standard deviation, which has N − 1 in its denominator."""
    scale = np.nanstd(samples, axis=-1, ddof=1) * np.sqrt(6) / np.pi
    return Distributions("gev", np.nanmean(samples, axis=-1) - np.euler_gamma * scale, scale, 0 * scale)


def finite_n_constants(count: Ints) -> tuple[Floats, Floats]:
    """Return Gumbel's y_N and σ_N: the mean and population deviation of −ln(−ln(i/(N + 1))).

    >>> [constant.round(4).tolist() for constant in finite_n_constants(np.array([10, 50]))]
    [[0.4952, 0.5485], [0.9496, 1.1607]]
    """
    lengths, which = np.unique(count, return_inverse=True)
    variates = [-np.log(-np.log(np.arange(1, n + 1) / (n + 1))) for n in lengths]
    return np.array([x.mean() for x in variates])[which], np.array([x.std() for x in variates])[which]


def gumbel_finite_n(samples: Floats) -> Distributions:
    """Return the Gumbel with S_T = mean + (σ/σ_N)(x_T − y_N); σ has N − 1 in its denominator."""
    mean, deviation = finite_n_constants(np.isfinite(samples).sum(axis=-1))
    scale = np.nanstd(samples, axis=-1, ddof=1) / deviation
    return Distributions("gev", np.nanmean(samples, axis=-1) - mean * scale, scale, 0 * scale)


def lognormal_by_l_moments(samples: Floats) -> Distributions:
    """Match the mean and the L-CV of the values themselves."""
    first, second, _ = l_moments(samples)
    sigma = 2 * special.erfinv(np.minimum(second / first, 1 - 1e-12))
    return Distributions("lognormal", np.log(first) - sigma**2 / 2, sigma, 0 * sigma)


def lognormal_by_likelihood(samples: Floats) -> Distributions:
    """Match the mean and the population deviation of the logarithms."""
    logs = np.log(samples)
    sigma = np.nanstd(logs, axis=-1)
    return Distributions("lognormal", np.nanmean(logs, axis=-1), sigma, 0 * sigma)
