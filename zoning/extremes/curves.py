"""Return-level curves: the distribution of the seasonal maximum at many places at once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from zoning.core.arrays import Floats, Ints

BEYOND_RECORDS = 4
"""A return period over so many times the length of the records gets a warning."""
TAILS = ("weibull", "gumbel", "frechet")
GUMBEL_BAND = 0.05
"""A shape nearer to zero than this makes no practical difference."""
CONFIDENCE = 0.9
"""How sure the sign of the shape must be."""


def reduced_variate(return_period: ArrayLike) -> Floats:
    """Return x_T = −ln(−ln(1 − 1/T)).

    >>> reduced_variate([10, 50]).round(4).tolist()
    [2.2504, 3.9019]
    """
    return np.asarray(-np.log(-np.log1p(-1 / np.asarray(return_period, dtype=np.float64))))


def _off_zero(shape: ArrayLike) -> Floats:
    """Step off ξ = 0, where the GEV formulas divide by zero. They then give Gumbel's to seven digits."""
    shape = np.asarray(shape, dtype=np.float64)
    return np.where(np.abs(shape) < 2e-8, 2e-8, shape)


def gev_l_moments(shape: ArrayLike) -> tuple[Floats, Floats]:
    """Return the mean and the second L-moment of a GEV with location 0, scale 1 and ξ < 1.

    >>> [round(float(moment), 4) for moment in gev_l_moments(0)]
    [0.5772, 0.6931]
    """
    xi = _off_zero(shape)
    log_gamma = special.gammaln(1 - xi)
    return np.expm1(log_gamma) / xi, np.exp(log_gamma) * np.expm1(xi * np.log(2)) / xi


def _gev_quantile(probability: Floats, l_cv: Floats, shape: Floats) -> Floats:
    xi = _off_zero(shape)
    first, second = gev_l_moments(xi)
    return np.asarray(1 + l_cv * (np.expm1(-xi * np.log(-np.log(probability))) / xi - first) / second)


def _gev_probability(ratio: Floats, l_cv: Floats, shape: Floats) -> Floats:
    xi = _off_zero(shape)
    first, second = gev_l_moments(xi)
    reach = np.maximum(xi * (first + (ratio - 1) * second / l_cv), -1)
    return np.asarray(np.exp(-np.exp(-np.log1p(reach) / xi)))


def _gev_cv(l_cv: Floats, shape: Floats) -> Floats:
    xi = np.minimum(shape, 0.49)  # from ξ = 0.5 on, the variance is infinite
    xi = np.where(np.abs(xi) < 1e-4, 1e-4, xi)
    variance = (special.gamma(1 - 2 * xi) - special.gamma(1 - xi) ** 2) / xi**2
    return np.asarray(l_cv * np.sqrt(variance) / gev_l_moments(xi)[1])


def _lognormal_quantile(probability: Floats, l_cv: Floats, _: Floats) -> Floats:
    sigma = 2 * special.erfinv(l_cv)
    return np.asarray(np.exp(sigma * special.ndtri(probability) - sigma**2 / 2))


def _lognormal_probability(ratio: Floats, l_cv: Floats, _: Floats) -> Floats:
    sigma = 2 * special.erfinv(l_cv)
    return np.asarray(special.ndtr(np.log(ratio) / sigma + sigma / 2))


def _lognormal_cv(l_cv: Floats, _: Floats) -> Floats:
    return np.asarray(np.sqrt(np.expm1((2 * special.erfinv(l_cv)) ** 2)))


class Family(NamedTuple):
    """A distribution with mean 1, given by its L-CV and shape."""

    quantile: Callable[[Floats, Floats, Floats], Floats]
    probability: Callable[[Floats, Floats, Floats], Floats]
    cv: Callable[[Floats, Floats], Floats]


FAMILIES = {
    "gev": Family(_gev_quantile, _gev_probability, _gev_cv),
    "lognormal": Family(_lognormal_quantile, _lognormal_probability, _lognormal_cv),
}


@dataclass(frozen=True)
class Curves:
    """F = p0 + (1 − p0) G: a share of seasons with nothing, and a distribution G for the others.

    G is given by its L-moments, which vary smoothly in space and mean the same in every family.
    The arrays broadcast against each other and against the methods' arguments.
    """

    family: str
    mean: Floats
    """Of G."""
    l_cv: Floats
    """The second L-moment of G over its mean."""
    shape: Floats
    """ξ. A family without one ignores it, and holds that of the GEV most like it."""
    zero_share: Floats
    """p0."""

    def __getitem__(self, index: Any) -> "Curves":
        return Curves(
            self.family, self.mean[index], self.l_cv[index], self.shape[index], self.zero_share[index]
        )

    def level(self, return_period: ArrayLike) -> Floats:
        """Return the value that is exceeded once in so many years on average."""
        with np.errstate(divide="ignore"):
            chance = 1 / (np.asarray(return_period, dtype=np.float64) * (1 - self.zero_share))
        probability = np.clip(1 - chance, 1e-12, 1 - 1e-16)
        ratio = FAMILIES[self.family].quantile(probability, self.l_cv, self.shape)
        return np.where(chance < 1, self.mean * np.maximum(ratio, 0), 0.0)

    def exceedance(self, value: ArrayLike) -> Floats:
        """Return the chance that one season's maximum is above a value."""
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            ratio = np.asarray(value, dtype=np.float64) / self.mean
            probability = FAMILIES[self.family].probability(ratio, self.l_cv, self.shape)
        return np.where(self.mean > 0, (1 - self.zero_share) * (1 - probability), 0.0)

    @property
    def overall_mean(self) -> Floats:
        """The mean of the seasonal maximum, empty seasons included."""
        return np.asarray(self.mean * (1 - self.zero_share))

    @property
    def cv(self) -> Floats:
        """The coefficient of variation of the seasonal maximum, empty seasons included."""
        wet_cv = FAMILIES[self.family].cv(self.l_cv, self.shape)
        return np.asarray(np.sqrt((wet_cv**2 + self.zero_share) / np.maximum(1 - self.zero_share, 1e-3)))


def tail_score(shape: Floats, shape_sd: Floats) -> Floats:
    """Return a smooth measure that is 1 or more for a Fréchet tail, and −1 or less for a Weibull tail."""
    return np.asarray(shape / np.maximum(GUMBEL_BAND, special.ndtri(CONFIDENCE) * shape_sd))


def tail_type(shape: Floats, shape_sd: Floats) -> Ints:
    """Return indices into `TAILS`."""
    score = tail_score(shape, shape_sd)
    return np.asarray((score > -1).astype(np.intp) + (score >= 1))


def tail_support(shape: Floats, shape_sd: Floats) -> Floats:
    """Return the probability that the type is right: that ξ has its sign or, for Gumbel, is within ±0.1."""
    sd = np.maximum(shape_sd, 1e-9)
    near_zero = special.ndtr((2 * GUMBEL_BAND - shape) / sd) - special.ndtr((-2 * GUMBEL_BAND - shape) / sd)
    gumbel = np.abs(tail_score(shape, shape_sd)) < 1
    return np.asarray(np.where(gumbel, near_zero, special.ndtr(np.abs(shape) / sd)))
