"""Regression on probability paper: the upper part of each sample against its plotting positions i/(N + 1)."""

from dataclasses import dataclass

import numpy as np

from zoning.core.arrays import Floats, Ints
from zoning.extremes.estimators.distributions import Distributions, equivalent_gev

FEWEST_POINTS = 5
TAIL_SHARE = 1 / 3
MONTHLY_SHARE = 1 / 12
"""Calm months say nothing of the year's maximum, so only as many count as there are years."""
EQUATIONS = ("a + k ln x", "a + k x", "a exp(k x)")
"""The three trend lines, in the order of `tails.TAILS`."""


@dataclass(frozen=True)
class Regression:
    """A least-squares line for each series. R² is that of the plane in which the line is straight."""

    intercept: Floats
    slope: Floats
    r_squared: Floats


def upper_part(samples: Floats, share: float) -> tuple[Floats, Floats]:
    """Return the plotting positions and the values of each row's highest, with NaN elsewhere.

    Where those are all equal, it reaches down to the next value.
    """
    ordered, count = np.sort(samples), np.isfinite(samples).sum(axis=-1, keepdims=True)
    tied = (samples == np.nanmax(samples, axis=-1, keepdims=True)).sum(axis=-1, keepdims=True)
    wanted = np.maximum(np.ceil(share * count - 1e-9), np.maximum(tied + 1, FEWEST_POINTS))
    rank = np.arange(1, samples.shape[-1] + 1)
    used = (rank > count - wanted) & (rank <= count)
    return np.where(used, rank / (count + 1), np.nan), np.where(used, ordered, np.nan)


def regress(x: Floats, y: Floats) -> Regression:
    """Return the line of y on x along the last axis, leaving out NaN."""
    used = np.isfinite(x + y)
    x_mean, y_mean = (np.mean(values, axis=-1, where=used, keepdims=True) for values in (x, y))
    dx, dy = np.where(used, x - x_mean, 0), np.where(used, y - y_mean, 0)
    product, squares = (dx * dy).sum(axis=-1), (dy**2).sum(axis=-1)
    slope = product / (dx**2).sum(axis=-1)
    r_squared = slope * product / np.where(squares > 0, squares, np.inf)
    return Regression(y_mean[..., 0] - slope * x_mean[..., 0], slope, r_squared)


def straight_line(samples: Floats, share: float) -> Regression:
    """Return a + k x, where x is the reduced variate."""
    position, values = upper_part(samples, share)
    return regress(-np.log(-np.log(position)), values)


def three_lines(samples: Floats, share: float) -> tuple[Regression, Regression, Regression]:
    """Return the lines of `EQUATIONS`; the last has ln a as its intercept.

    All three leave out points with x ≤ 0, which have no logarithm, so that their R² compare.
    """
    position, values = upper_part(samples, share)
    x = -np.log(-np.log(np.where(position > np.exp(-1), position, np.nan)))
    return regress(np.log(x), values), regress(x, values), regress(x, np.log(values))


def best_line(lines: tuple[Regression, Regression, Regression]) -> Ints:
    """Return the index of the line with the highest R²."""
    return np.asarray(np.argmax([line.r_squared for line in lines], axis=0))


def gev_of_best_line(lines: tuple[Regression, Regression, Regression], variate: Floats) -> Distributions:
    """Return the best line as a GEV. Two of them are one; the logarithmic line is met at the variate."""
    bounded, straight, heavy = lines
    best = best_line(lines)

    def value_at(x: Floats) -> Floats:
        values = [
            bounded.intercept + bounded.slope * np.log(x),
            straight.intercept + straight.slope * x,
            np.exp(heavy.intercept + heavy.slope * x),
        ]
        return np.asarray(np.choose(best, values))

    return equivalent_gev(value_at, variate)


def weibull_line(samples: Floats, share: float) -> Regression:
    """Return ln v = ln c + ln(−ln(1 − F))/k, for F = 1 − exp(−(v/c)^k)."""
    position, values = upper_part(samples, share)
    return regress(np.log(-np.log1p(-position)), np.log(values))


def gev_of_weibull(line: Regression, per_year: int, variate: Floats) -> Distributions:
    """Return the GEV that meets the highest of `per_year` independent Weibull values at the variate."""

    def value_at(x: Floats) -> Floats:
        exceedance = -np.expm1(-np.exp(-x) / per_year)
        return np.asarray(np.exp(line.intercept + line.slope * np.log(-np.log(exceedance))))

    return equivalent_gev(value_at, variate)
