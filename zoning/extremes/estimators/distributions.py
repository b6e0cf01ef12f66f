"""Distributions by location, scale and shape, as estimators give them, and their conversion to curves."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from zoning.core.arrays import Floats
from zoning.extremes.curves import Curves, gev_l_moments

MAX_L_CV = 0.95
LOWEST_ANCHOR = 0.3665
"""The reduced variate of the median. Curves are matched no lower, since a tail says nothing there."""


def gev_growth(variate: ArrayLike, shape: ArrayLike) -> Floats:
    """Return (exp(ξx) − 1)/ξ: the standard GEV's value at the reduced variate x.

    >>> gev_growth(2, [0, 0.5]).round(4).tolist()
    [2.0, 3.4366]
    """
    xi = np.where(np.equal(shape, 0), 1e-14, shape)
    return np.asarray(np.expm1(xi * variate) / xi)


def wet_variate(return_period: ArrayLike, zero_share: ArrayLike) -> Floats:
    """Return the reduced variate among the seasons above zero that has this return period among all."""
    chance = 1 / np.maximum(np.multiply(return_period, np.subtract(1, zero_share)), 1 + 1e-12)
    return np.asarray(-np.log(-np.log1p(-chance)))


def normal_score(variate: ArrayLike) -> Floats:
    """Return the standard normal value with the same probability as a reduced variate."""
    return np.asarray(special.ndtri_exp(-np.exp(np.negative(variate))))


@dataclass(frozen=True)
class Distributions:
    """The distributions of the maxima above zero in many series. The arrays broadcast."""

    family: str
    """A key of `curves.FAMILIES`. A log-normal's location and scale are those of the logarithm."""
    location: Floats
    scale: Floats
    shape: Floats
    """ξ; 0 for a log-normal."""
    slope: Floats | None = None
    """The yearly change in the location."""

    def __getitem__(self, index: Any) -> "Distributions":
        slope = None if self.slope is None else self.slope[index]
        return Distributions(self.family, self.location[index], self.scale[index], self.shape[index], slope)

    def value(self, variate: ArrayLike) -> Floats:
        """Return the value at a reduced variate."""
        if self.family == "lognormal":
            return np.asarray(np.exp(self.location + self.scale * normal_score(variate)))
        return np.asarray(self.location + self.scale * gev_growth(variate, self.shape))

    def probability(self, value: Floats) -> Floats:
        """Return the chance of a value no higher."""
        if self.family == "lognormal":
            return np.asarray(special.ndtr((np.log(value) - self.location) / self.scale))
        xi = np.where(self.shape == 0, 1e-14, self.shape)
        reach = np.maximum(xi * (value - self.location) / self.scale, -1)
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(np.exp(-np.exp(-np.log1p(reach) / xi)))

    def log_density(self, value: Floats) -> Floats:
        """Return the logarithm of the density; −∞ outside the distribution's range."""
        if self.family == "lognormal":
            score = (np.log(value) - self.location) / self.scale
            return np.asarray(-(score**2) / 2 - np.log(value * self.scale * np.sqrt(2 * np.pi)))
        xi = np.where(self.shape == 0, 1e-14, self.shape)
        reach = xi * (value - self.location) / self.scale
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            variate = np.log1p(reach) / xi
            return np.where(reach <= -1, -np.inf, -np.log(self.scale) - (1 + xi) * variate - np.exp(-variate))

    def level(self, return_period: ArrayLike, zero_share: ArrayLike) -> Floats:
        """Return the value that is exceeded once in so many years, where a share of them has nothing."""
        value = np.maximum(self.value(wet_variate(return_period, zero_share)), 0)
        return np.where(np.multiply(return_period, np.subtract(1, zero_share)) > 1, value, 0.0)

    def curves(self, zero_share: Floats, return_period: float) -> Curves:
        """Return the same distributions by their L-moments.

        A GEV that reaches far below zero has no L-CV that a load could have. It gets the largest one, and
        keeps its level at this return period.
        """
        if self.family == "lognormal":
            l_cv = special.erf(self.scale / 2)
            shape = equivalent_gev(self.value, wet_variate(return_period, zero_share)).shape
        else:
            first, second = gev_l_moments(self.shape)
            mean, spread = self.location + self.scale * first, self.scale * second
            l_cv, shape = spread / np.maximum(mean, spread), self.shape
        unit = Curves(self.family, np.ones_like(l_cv), np.minimum(l_cv, MAX_L_CV), shape, 0 * l_cv)
        variate = np.maximum(wet_variate(return_period, zero_share), LOWEST_ANCHOR)
        growth = unit.level(-1 / np.expm1(-np.exp(-variate)))
        return replace(unit, mean=np.maximum(self.value(variate), 0) / growth, zero_share=zero_share)


def from_curves(curves: Curves) -> Distributions:
    """Return the location, scale and shape of GEV curves."""
    first, second = gev_l_moments(curves.shape)
    scale = curves.mean * curves.l_cv / second
    return Distributions("gev", curves.mean - scale * first, scale, curves.shape)


def equivalent_gev(value_at: Callable[[Floats], Floats], variate: Floats) -> Distributions:
    """Return the GEV that meets a rising curve at a reduced variate, and follows it on either side.

    For 50 years, the slope and the bend are those of the curve from about 10 to 100 years.
    """
    variate = np.maximum(variate, LOWEST_ANCHOR)
    start, step = 0.6 * variate, 0.29 * variate
    low, middle, high = (value_at(start + i * step) for i in range(3))
    shape = np.clip(np.log((high - middle) / (middle - low)) / step, -0.9, 0.9).round(10) + 0.0
    scale = (high - low) / (gev_growth(start + 2 * step, shape) - gev_growth(start, shape))
    return Distributions("gev", value_at(variate) - scale * gev_growth(variate, shape), scale, shape)
