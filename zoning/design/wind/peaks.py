"""The largest value of a random process over a life, and the product of two such peaks (Makhinko)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from zoning.core.arrays import Floats


def weibull_cv(shape: float) -> float:
    """Return the coefficient of variation of a Weibull law.

    >>> weibull_cv(1.0)
    1.0
    """
    return math.sqrt(math.gamma(1 + 2 / shape) / math.gamma(1 + 1 / shape) ** 2 - 1)


def weibull_shape(cv: float) -> float:
    """Return the shape b of the Weibull law with this coefficient of variation."""
    from scipy.optimize import brentq

    return float(brentq(lambda shape: weibull_cv(shape) - cv, 0.1, 50))


def weibull_peak(shape: float, cycles: float) -> tuple[float, float]:
    """Return γ0 and λ0 of a Weibull process over n_e t cycles, which must be ten or more.

    γ0 is the level, in deviations above the mean, that the process crosses once on average.
    """
    from scipy.optimize import brentq

    cv = weibull_cv(shape)

    def g2(level: float) -> float:
        return math.pow(math.gamma(1 + 1 / shape) * (1 + level * cv), shape)

    def log_crossings(level: float) -> float:
        g1 = shape * cv * g2(level) / (1 + level * cv)
        return math.log(math.sqrt(2 * math.pi) * cycles * g1) - g2(level)

    level = float(brentq(log_crossings, 0, 1e4))
    return level, cv * (1 - shape * (1 - g2(level))) / (1 + level * cv)


@dataclass(frozen=True)
class Chance:
    """The chances of staying within a level and of exceeding it, as logarithms lest one round to 0."""

    log_within: float
    log_beyond: float

    @property
    def within(self) -> float:
        """The probability of staying within the level."""
        return (
            math.exp(self.log_within) if self.log_within < self.log_beyond else -math.expm1(self.log_beyond)
        )

    @property
    def beyond(self) -> float:
        """The probability of exceeding it."""
        return Chance(self.log_beyond, self.log_within).within

    @property
    def index(self) -> float:
        """β, the standard normal quantile of `within`."""
        from scipy.special import ndtri_exp

        smaller = float(ndtri_exp(min(self.log_within, self.log_beyond)))
        return smaller if self.log_within < self.log_beyond else -smaller


@dataclass(frozen=True)
class Gumbel:
    """F(x) = exp(−exp(−rate (x − mode)))."""

    mode: float
    rate: float

    @classmethod
    def from_moments(cls, mean: float, deviation: float) -> "Gumbel":
        """Return the law with this mean and standard deviation."""
        rate = math.pi / (math.sqrt(6) * deviation)
        return cls(mean - np.euler_gamma / rate, rate)

    @property
    def mean(self) -> float:
        """The mean."""
        return self.mode + np.euler_gamma / self.rate

    @property
    def deviation(self) -> float:
        """The standard deviation."""
        return math.pi / (math.sqrt(6) * self.rate)

    def log_chances(self, level: ArrayLike) -> tuple[Floats, Floats]:
        """Return ln F and ln(1 − F)."""
        reduced = np.maximum(self.rate * (np.asarray(level, dtype=np.float64) - self.mode), -600)
        # Beyond 30, 1 − F equals exp(−reduced) to the last digit, long before it would underflow.
        beyond = np.log(-np.expm1(-np.exp(-np.minimum(reduced, 30))))
        return -np.exp(-reduced), np.where(reduced > 30, -reduced, beyond)

    def chance(self, level: float) -> Chance:
        """Return the chance of staying within a level."""
        within, beyond = self.log_chances(level)
        return Chance(float(within), float(beyond))


def product_deviation(x: Gumbel, y: Gumbel, y_mean: float) -> float:
    """Return the standard deviation of X·Y for independent X and Y."""
    return math.hypot(x.deviation * y.deviation, x.deviation * y_mean, y.deviation * x.mean)


def product_chance(x: Gumbel, y: Gumbel, level: float) -> Chance:
    """Return the chance that X·Y stays within a level: the integral of F_X(level/y) f_Y(y) over y > 0."""
    from scipy.special import logsumexp

    # The trapezoidal rule converges geometrically on a smooth integrand that dies at both ends.
    reduced = np.arange(max(-7, 0.01 - y.mode * y.rate), 300, 0.05)
    weights = -reduced - np.exp(-reduced)
    weights -= logsumexp(weights)
    within, beyond = x.log_chances(level / (y.mode + reduced / y.rate))
    return Chance(float(logsumexp(within + weights)), float(logsumexp(beyond + weights)))
