"""The estimators that fit each series alone, behind one signature."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from zoning.core.arrays import Bools, Floats
from zoning.core.messages import Message
from zoning.extremes.curves import TAILS
from zoning.extremes.estimators import classical, paper
from zoning.extremes.estimators.distributions import Distributions, wet_variate
from zoning.extremes.estimators.likelihood import maximise_likelihood
from zoning.settings.fit import METHODS_OF, FitSettings

FEWEST_VALUES = 5
FEWEST_FOR_TREND = 10


def title(settings: FitSettings) -> Message:
    """Name a method in words.

    >>> title(FitSettings(trend_year=2030))
    'GEV by maximum likelihood, with a trend, for 2030'
    """
    distribution = Message(f"extremes.distribution.{settings.distribution}")
    method = Message(f"extremes.method.{settings.method}", distribution=distribution)
    if settings.trend_year is not None:
        method = Message("extremes.with_trend", method=method, year=settings.trend_year)
    if settings.tail_share is not None:
        method = Message("extremes.upper_share", method=method, share=settings.tail_share)
    return method


def fewest_values(settings: FitSettings) -> int:
    """Return how many maxima above zero a method needs."""
    return FEWEST_VALUES if settings.trend_year is None else FEWEST_FOR_TREND


def alternatives(chosen: FitSettings, *, monthly: bool) -> list[FitSettings]:
    """Return the chosen method and then every other that the data allow."""
    every = [
        FitSettings.model_validate(
            {"distribution": distribution, "method": method, "seed": chosen.seed, "extend": chosen.extend}
        )
        for distribution, methods in METHODS_OF.items()
        for method in methods
        if monthly or method != "monthly"
    ]
    return [chosen, *(other for other in every if other != chosen)]


@dataclass(frozen=True)
class Samples:
    """Series that are each fitted alone."""

    maxima: Floats
    """Series by seasons: NaN for a gap, 0 for a season with nothing."""
    seasons: Floats
    monthly: Floats | None = None
    """Series by months."""

    def __getitem__(self, rows: Any) -> "Samples":
        return Samples(self.maxima[rows], self.seasons, None if self.monthly is None else self.monthly[rows])

    @property
    def positive(self) -> Floats:
        """The maxima above zero, and NaN elsewhere."""
        return np.where(self.maxima > 0, self.maxima, np.nan)

    @property
    def zero_share(self) -> Floats:
        """The share of each series' seasons with nothing."""
        return np.asarray((self.maxima == 0).sum(axis=1) / np.isfinite(self.maxima).sum(axis=1))

    def can_fit(self, settings: FitSettings) -> Bools:
        """Return which series have enough values above zero for a method, and not all equal."""
        able = _varied(self.positive, fewest_values(settings))
        if settings.trend_year is not None:  # values on one straight line have no spread about it
            rows = np.flatnonzero(able)
            values = self.positive[rows]
            able[rows] = paper.regress(self.seasons + 0 * values, values).r_squared < 1 - 1e-9
        if settings.method == "monthly":
            able &= self.monthly is not None and _varied(self.monthly, 12 * FEWEST_VALUES)
        if (settings.distribution, settings.method) == ("gev", "tail"):
            # The lines pass only through points with x > 0, and those must not all be equal.
            highest = np.fmax.reduce(self.positive, axis=1, keepdims=True)
            tied = (self.positive == highest).sum(axis=1)
            able &= tied + 1 < (1 - np.exp(-1)) * (np.isfinite(self.positive).sum(axis=1) + 1)
        return able


def _varied(values: Floats, fewest: int) -> Bools:
    values = np.where(values > 0, values, np.nan)
    low, high = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    return np.asarray((np.isfinite(values).sum(axis=1) >= fewest) & (high - low > 1e-6 * high))


@dataclass(frozen=True)
class Estimate:
    """What a method makes of each series."""

    parameters: Distributions
    no_maximum: Bools | None = None
    """Where the likelihood has none, so that L-moments stand in."""
    lines: dict[str, paper.Regression] = field(default_factory=dict)
    """Those of a regression, by tail type or distribution."""


_CLOSED_FORMS: dict[tuple[str, str], Callable[[Floats], Distributions]] = {
    ("gev", "lmoments"): classical.gev_by_l_moments,
    ("gumbel", "lmoments"): classical.gumbel_by_l_moments,
    ("gumbel", "moments"): classical.gumbel_by_moments,
    ("gumbel", "finite_n"): classical.gumbel_finite_n,
    ("lognormal", "lmoments"): classical.lognormal_by_l_moments,
    ("lognormal", "mle"): classical.lognormal_by_likelihood,
}


def fit_values(values: Floats, seasons: Floats, settings: FitSettings) -> Estimate:
    """Fit by a method whose result is a member of its distribution: any but Weibull and the three lines."""
    if closed_form := _CLOSED_FORMS.get((settings.distribution, settings.method)):
        return Estimate(closed_form(values))
    if settings.method == "tail":
        line = paper.straight_line(values, settings.tail_share or paper.TAIL_SHARE)
        return Estimate(
            Distributions("gev", line.intercept, line.slope, 0 * line.slope), lines={"gumbel": line}
        )
    years = None if settings.trend_year is None else seasons - settings.trend_year
    return Estimate(*maximise_likelihood(values, gumbel=settings.distribution == "gumbel", years=years))


def is_equivalent(settings: FitSettings) -> bool:
    """Return whether a method's curve is carried as the GEV that meets it at one return period."""
    return settings.distribution == "weibull" or (settings.distribution, settings.method) == ("gev", "tail")


def estimate(samples: Samples, settings: FitSettings, return_period: ArrayLike) -> Estimate:
    """Fit series that the method can fit. The result is exact at this return period, at the least."""
    if not is_equivalent(settings):
        return fit_values(samples.positive, samples.seasons, settings)
    variate = wet_variate(return_period, samples.zero_share)
    if settings.method == "tail":
        lines = paper.three_lines(samples.positive, settings.tail_share or paper.TAIL_SHARE)
        return Estimate(paper.gev_of_best_line(lines, variate), lines=dict(zip(TAILS, lines, strict=True)))
    values, per_year, share = samples.positive, 1, paper.TAIL_SHARE
    if settings.method == "monthly":
        assert samples.monthly is not None
        values, per_year, share = (
            np.where(samples.monthly > 0, samples.monthly, np.nan),
            12,
            paper.MONTHLY_SHARE,
        )
    line = paper.weibull_line(values, settings.tail_share or share)
    return Estimate(paper.gev_of_weibull(line, per_year, variate), lines={settings.method: line})
