"""One series fitted by one method: its levels at any return period, their bounds, and cause for doubt."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.extremes.estimators.at_site import WILD_SHAPE
from zoning.extremes.estimators.catalogue import (
    Estimate,
    Samples,
    estimate,
    fewest_values,
    is_equivalent,
    title,
)
from zoning.extremes.estimators.distributions import Distributions, from_curves
from zoning.extremes.estimators.goodness import steady_values
from zoning.extremes.estimators.resampling import draw_parameters
from zoning.extremes.network import Network
from zoning.extremes.pooling import fit_pooled
from zoning.extremes.sampling_errors import draw_zero_share
from zoning.settings.fit import FitSettings

ANCHOR = 50
"""The return period at which a regression's line is given as a GEV."""
SHORT_RECORD = 20
_STANDS_OUT = 3


@dataclass(frozen=True)
class SeriesFit:
    """The fit of one series, with draws of its error. The last axis of each array has length 1."""

    samples: Samples
    settings: FitSettings
    estimate: Estimate
    draws: Distributions
    zero_shares: Floats

    def levels(self, return_periods: ArrayLike) -> Floats:
        """Return three rows: the estimates and their 90% bounds."""
        periods, zero_share = np.asarray(return_periods, dtype=np.float64), self.samples.zero_share
        fitted = self.estimate.parameters
        if is_equivalent(self.settings):
            repeated = self.samples[np.zeros(len(periods), dtype=np.intp)]
            fitted = estimate(repeated, self.settings, periods).parameters
        level = fitted.level(periods, zero_share)
        lower, upper = np.quantile(self.draws.level(periods, self.zero_shares), [0.05, 0.95], axis=0)
        return np.array([level, np.minimum(lower, level), np.maximum(upper, level)])

    @property
    def steady_maxima(self) -> Floats:
        """The maxima, moved along the trend to its year if there is one. Empty seasons stay 0."""
        maxima, slope = self.samples.maxima, self.estimate.parameters.slope
        moved = steady_values(maxima, self.samples.seasons, slope, self.settings.trend_year)
        return np.where(maxima[0] > 0, moved[0], 0)

    def doubts(self) -> list[Message]:
        """Return warnings about the record and the fit."""
        fitted, wet = self.estimate.parameters, self.samples.maxima[0] > 0
        values, shape = self.samples.maxima[0, wet], float(fitted.shape[0])
        warnings = []
        if self.estimate.no_maximum is not None and self.estimate.no_maximum[0]:
            warnings.append(Message("fit.no_maximum"))
        if len(values) < SHORT_RECORD:
            warnings.append(Message("fit.short_record", count=len(values), usual=SHORT_RECORD))
        if (distinct := len(np.unique(values))) < min(len(values) / 2, 10):
            warnings.append(Message("fit.rounded", count=distinct))
        second, highest = np.sort(values)[-2:]
        if highest > _STANDS_OUT * second:
            warnings.append(Message("fit.outlier", value=highest, ratio=highest / second))
        if abs(shape) > WILD_SHAPE:
            warnings.append(Message("fit.wild_shape", shape=shape))
        if is_equivalent(self.settings):
            return warnings
        if fitted.probability(self.steady_maxima[wet].max(keepdims=True))[0] > 1 - 1e-3 / len(values):
            warnings.append(Message("fit.impossible_maximum"))
        return warnings


def fit_series(samples: Samples, settings: FitSettings) -> SeriesFit:
    """Fit one series, or say why the method cannot."""
    if not samples.can_fit(settings)[0]:
        raise InputError(
            tr(
                "{method} cannot be fitted: {cause}",
                method=title(settings),
                cause=_obstacle(samples, settings),
            )
        )
    rng = np.random.default_rng(settings.seed)
    if settings.method == "pooled":
        seasons = samples.seasons.astype(np.intp)
        fits = fit_pooled(Network([""], samples.maxima, seasons, np.zeros((1, 2)), np.full(1, np.nan)), rng)
        fitted = Estimate(from_curves(fits.curves))
        return SeriesFit(samples, settings, fitted, from_curves(fits.draws), fits.draws.zero_share)
    count = int(np.clip(400_000 // len(samples.seasons), 200, 2000))
    draws = draw_parameters(samples, settings, count, rng)
    zero_shares = draw_zero_share(samples.maxima, count, rng)
    return SeriesFit(samples, settings, estimate(samples, settings, ANCHOR), draws, zero_shares)


def _obstacle(samples: Samples, settings: FitSettings) -> str:
    wet, needed = int((samples.maxima > 0).sum()), fewest_values(settings)
    if wet < needed:
        return tr(
            "it needs {needed} or more maxima above zero, and this series has {wet}. Give a longer record.",
            needed=needed,
            wet=wet,
        )
    if not samples.can_fit(FitSettings(method="mle"))[0]:
        return tr("all the maxima above zero are equal, so they have no spread. Check the column.")
    if settings.method == "monthly":
        return tr('it needs five years of dated values, with one above zero in every month. Use "annual".')
    if settings.trend_year is not None:
        return tr("the maxima lie on one straight line in time, so they have no spread. Check the column.")
    return tr("most of the maxima equal the highest one. Use another method.")
