"""`zoning.fit`: return levels from one series."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ValidationError

from zoning.core.errors import InputError
from zoning.core.hazards import DISCLAIMER
from zoning.core.jsonable import Json
from zoning.core.language import figures, phrase, tr, tr_count, worded
from zoning.core.messages import Message, messages_json
from zoning.core.text import aligned
from zoning.extremes.curves import BEYOND_RECORDS, TAILS
from zoning.extremes.estimators import paper
from zoning.extremes.estimators.catalogue import alternatives, is_equivalent, title
from zoning.extremes.estimators.goodness import misfit, misfit_p_value
from zoning.extremes.findings import trend_year_warning
from zoning.extremes.series_fit import ANCHOR, SeriesFit, fit_series
from zoning.extremes.trends import FEWEST_SEASONS, SIGNIFICANCE, find_trends
from zoning.pipeline.series_maxima import SeriesMaxima, series_maxima
from zoning.settings.base import explain_invalid
from zoning.settings.fit import REGRESSIONS, FitSettings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RETURN_PERIODS = (2, 5, 10, 25, 50, 100)
_LONGEST_PERIOD = 1e9
_MOST_SEASONS_TESTED = 2000
"""The trend test's memory grows with the square of the length."""


_SEASONAL_MAXIMUM = phrase("Seasonal maximum")


@dataclass(frozen=True)
class ReturnLevel:
    """The value that is exceeded once in so many years on average, and its 90% interval.

    Attributes:
        return_period: T, in years.
        estimate: The quantile 1 − 1/T of the seasonal maximum, in the series' own unit.
        lower: The lower end of its 90% interval.
        upper: The upper end.
    """

    return_period: float
    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class PaperLine:
    """A regression on probability paper. In its equation x is the reduced variate, and v the value."""

    name: str
    equation: str
    a: float
    k: float
    r_squared: float


@dataclass(frozen=True)
class Goodness:
    """How well the distribution agrees with the maxima above zero."""

    log_likelihood: float | None
    """None if a value lies outside the fitted range."""
    anderson_darling: float
    p_value: float | None
    """The chance of a higher A², were the distribution right. None for the method "pooled"."""


@dataclass(frozen=True)
class TrendTest:
    """Sen's slope per year, and the two-sided p-value of the Mann–Kendall test."""

    slope: float
    p_value: float


@dataclass(frozen=True)
class Fit:
    """A distribution fitted to one series, in the series' own unit.

    Attributes:
        title: The distribution and the method in words.
        distribution: The distribution's name, as `fit` takes it.
        method: The method's name, as `fit` takes it.
        n: The number of maxima, zeros included.
        location: The location μ. A log-normal's location and scale are those of the logarithm.
        scale: The scale σ.
        shape: The shape ξ, which is positive for a heavy tail. A log-normal has none.
        zero_share: The share of seasons whose maximum is zero. The distribution is that of the others.
        trend_year: The year that the location and the levels are for, if the location has a trend.
        location_slope: The yearly change in the location.
        return_levels: The levels of the return periods that were asked for.
        goodness: `log_likelihood`, `anderson_darling` and its `p_value`. None for a regression.
        lines: A regression's lines, each with `name`, `equation`, `a`, `k` and `r_squared`.
        trend_test: Sen's `slope` and the Mann–Kendall `p_value`. None without years, or with fewer than ten.
        notes: Sentences about how the series was read and fitted.
        warnings: Sentences about what may be wrong with the fit.
    """

    title: Message
    distribution: str
    method: str
    n: int
    location: float
    scale: float
    shape: float | None
    zero_share: float
    trend_year: int | None
    location_slope: float | None
    return_levels: tuple[ReturnLevel, ...]
    goodness: Goodness | None
    lines: tuple[PaperLine, ...]
    trend_test: TrendTest | None
    notes: tuple[Message, ...]
    warnings: tuple[str, ...]
    _record: SeriesMaxima = field(repr=False, compare=False)
    _series_fit: SeriesFit = field(repr=False, compare=False)

    def return_level(self, return_period: float) -> ReturnLevel:
        """Return the level of any return period.

        Args:
            return_period: In years, above 1.
        """
        return _return_levels(self._series_fit, _checked_periods([return_period]))[0]

    def compare(self) -> tuple["Fit", ...]:
        """Return this fit, and then one by every other method that the series allows."""
        samples, periods = self._record.samples, [level.return_period for level in self.return_levels]
        _, *others = alternatives(self._series_fit.settings, monthly=samples.monthly is not None)
        return self, *(_fit(self._record, other, periods) for other in others if samples.can_fit(other)[0])

    def plot(self, label: str = _SEASONAL_MAXIMUM) -> "Figure":
        """Return a Matplotlib figure with the return-level plot and the probability plot.

        Args:
            label: The text on the axis of the values, such as `"Water equivalent, mm"`.
        """
        from zoning.publish.document.station_plots import plot_periods, station_figure

        series_fit = self._series_fit
        periods = plot_periods(max(level.return_period for level in self.return_levels), self.n)
        return station_figure(
            series_fit.steady_maxima, periods, series_fit.levels(periods), worded(label), worded(self.title)
        )

    def to_dict(self) -> Json:
        """Return the result as `zoning fit --json` prints it."""
        public = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        public["messages"] = messages_json(self.warnings)
        return {name: _as_dicts(value) for name, value in public.items()}

    def _summary(self) -> list[str]:
        facts = {"location": self.location, "scale": self.scale, "shape": self.shape}
        parameters = (
            tr("Location {location:.6g}, scale {scale:.5g}.", **facts)
            if self.shape is None
            else tr("Location {location:.6g}, scale {scale:.5g}, shape ξ {shape:.4f}.", **facts)
        )
        lines = [
            tr_count(
                "{count:,} maximum. {parameters}",
                "{count:,} maxima. {parameters}",
                count=self.n,
                parameters=parameters,
            )
        ]
        if self.location_slope is not None:
            lines.append(
                tr("The location moves by {location_slope:+.3g} a year.", location_slope=self.location_slope)
            )
        if self.goodness:
            good = self.goodness
            chance = "" if good.p_value is None else f" (p = {good.p_value:.2g})"
            scores = [
                tr(
                    "Anderson–Darling A² {statistic}",
                    statistic=figures(f"{good.anderson_darling:.3f}{chance}"),
                )
            ]
            if good.log_likelihood is not None:
                scores.append(tr("log-likelihood {value:.3f}", value=good.log_likelihood))
            lines.append(tr("Goodness of fit: {scores}.", scores="; ".join(scores)))
        lines += [
            tr("{equation}: a = {a:.5g}, k = {k:.4g}, R² = {r_squared:.4f} ({name}).", **vars(line))
            for line in self.lines
        ]
        if test := self.trend_test:
            lines.append(
                tr(
                    "Trend: Sen's slope {slope:+.3g} a year; Mann–Kendall p = {p_value:.2g}.",
                    slope=test.slope,
                    p_value=test.p_value,
                )
            )
        return [*lines, *map(worded, self.notes)]

    def _rows(self) -> list[list[str]]:
        digits = decimals(max(level.estimate for level in self.return_levels))
        return [[tr("Return period, years"), tr("Estimate"), tr("Lower 5%"), tr("Upper 95%")]] + [
            [
                figures(f"{level.return_period:g}"),
                *(figures(f"{v:.{digits}f}") for v in (level.estimate, level.lower, level.upper)),
            ]
            for level in self.return_levels
        ]

    def __str__(self) -> str:
        return "\n".join([worded(self.title), *self._summary(), "", *aligned(self._rows())])

    def _repr_html_(self) -> str:
        head, *body = self._rows()
        rows = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in body)
        text = [
            *self._summary(),
            *(tr("Warning: {message}", message=warning) for warning in self.warnings),
            worded(DISCLAIMER),
        ]
        return (
            f"<table><caption>{escape(worded(self.title))}</caption>"
            f"<thead><tr>{''.join(f'<th>{cell}</th>' for cell in head)}</tr></thead>"
            f"<tbody>{rows}</tbody></table><p>{'<br>'.join(map(escape, text))}</p>"
        )


def fit(
    values: ArrayLike,
    distribution: str | None = None,
    method: str | None = None,
    *,
    time: ArrayLike | None = None,
    return_periods: Iterable[float] = RETURN_PERIODS,
    trend_year: int | None = None,
    tail_share: float | None = None,
    season_start: int = 7,
    seed: int = 0,
) -> Fit:
    """Fit a distribution to one station's seasonal maxima.

    The default is the generalised extreme-value distribution (GEV) by maximum likelihood, in the notation of
    Coles (2001): G(x) = exp(−(1 + ξ (x − μ)/σ)^(−1/ξ)). With a share p0 of zeros, the maxima follow p0 + (1 −
    p0) G.

    Args:
        values: The maxima in any unit, with NaN for a gap and 0 for a season without snow. Several dated
            values a year are reduced to seasonal maxima.
        distribution: `"gev"`, `"gumbel"`, `"lognormal"` or `"weibull"`.
        method: `"mle"` or `"lmoments"`; for Gumbel also `"moments"` and `"finite_n"`; for GEV and Gumbel the
            regression `"tail"` of Tur et al.; for Weibull `"annual"` or `"monthly"`.
        time: Each value's year or date. By default it is the dates in the index of a pandas Series.
        return_periods: Those of `Fit.return_levels`, in years.
        trend_year: Lets the location move linearly with time, and gives the levels of this year.
        tail_share: The upper share of the maxima that a regression uses. By default it is a third, or a
            twelfth of monthly ones.
        season_start: The month in which a season begins, from 1 to 12.
        seed: Seeds the random draws behind the intervals.

    Examples:
        >>> result = fit([52, 61, 38, 95, 70, 44, 120, 58, 66, 81], "gumbel", "moments")
        >>> round(result.return_level(50).estimate)
        133
    """
    if method is None and distribution in (None, "gev"):
        method = "mle"
    keys = {
        "distribution": distribution,
        "method": method,
        "trend_year": trend_year,
        "tail_share": tail_share,
    }
    try:
        settings = FitSettings.model_validate({**keys, "seed": seed})
    except ValidationError as error:
        first = error.errors()[0]
        cause = explain_invalid(first, ".".join(map(str, first["loc"])))
        raise InputError(cause if first["loc"] else cause[0].upper() + cause[1:]) from None
    periods = _checked_periods(return_periods)
    record = series_maxima(values, time, season_start)
    if trend_year is not None and not record.dated:
        raise InputError(
            tr("A trend needs the year of each value. Give the years, or leave out the trend year.")
        )
    return _fit(record, settings, periods)


def _checked_periods(return_periods: Iterable[float]) -> list[float]:
    try:
        periods = sorted({float(period) for period in return_periods})
    except (TypeError, ValueError):
        periods = []
    if not periods or not all(1 < period <= _LONGEST_PERIOD for period in periods):
        raise InputError(tr("Give return periods as numbers of years, above 1 and up to 1e9; codes use 50."))
    return periods


def _return_levels(series_fit: SeriesFit, periods: list[float]) -> tuple[ReturnLevel, ...]:
    columns = series_fit.levels(periods).T.tolist()
    return tuple(ReturnLevel(period, *column) for period, column in zip(periods, columns, strict=True))


def _fit(record: SeriesMaxima, settings: FitSettings, periods: list[float]) -> Fit:
    series_fit = fit_series(record.samples, settings)
    fitted, count = series_fit.estimate.parameters, len(record.samples.seasons)
    goodness, test = _goodness(series_fit), _trend_test(record)
    warnings = [*record.warnings, *series_fit.doubts()]
    warnings += trend_year_warning(record.samples.seasons.astype(np.intp), settings.trend_year)
    if goodness and goodness.p_value is not None and goodness.p_value < SIGNIFICANCE:
        warnings.append(Message("fit.poor", p_value=goodness.p_value))
    if test and test.p_value < SIGNIFICANCE and settings.trend_year is None:
        warnings.append(Message("fit.falling" if test.slope < 0 else "fit.rising", p_value=test.p_value))
    if periods[-1] > BEYOND_RECORDS * count:
        warnings.append(Message("fit.beyond_record", return_period=periods[-1], years=count))
    return Fit(
        title=title(settings),
        distribution=settings.distribution,
        method=settings.method,
        n=count,
        location=fitted.location.item(),
        scale=fitted.scale.item(),
        shape=None if fitted.family == "lognormal" else fitted.shape.item(),
        zero_share=record.samples.zero_share.item(),
        trend_year=settings.trend_year,
        location_slope=None if fitted.slope is None else fitted.slope.item(),
        return_levels=_return_levels(series_fit, periods),
        goodness=goodness,
        lines=tuple(_paper_line(name, line) for name, line in series_fit.estimate.lines.items()),
        trend_test=test,
        notes=record.notes + _notes(series_fit),
        warnings=tuple(warnings),
        _record=record,
        _series_fit=series_fit,
    )


def _notes(series_fit: SeriesFit) -> tuple[Message, ...]:
    notes = []
    if dry := int((series_fit.samples.maxima == 0).sum()):
        notes.append(Message("fit.empty_seasons", count=dry))
    if series_fit.settings.distribution == "lognormal":
        notes.append(Message("fit.logarithm"))
    if series_fit.settings.method == "pooled":
        notes.append(Message("fit.no_neighbours"))
    if is_equivalent(series_fit.settings):
        notes.append(Message("fit.regression", return_period=ANCHOR))
    return tuple(notes)


def _goodness(series_fit: SeriesFit) -> Goodness | None:
    samples, settings, fitted = series_fit.samples, series_fit.settings, series_fit.estimate.parameters
    if settings.method in REGRESSIONS:
        return None
    likelihood = float(fitted.log_density(series_fit.steady_maxima[samples.maxima[0] > 0]).sum())
    rng = np.random.default_rng(settings.seed)
    return Goodness(
        likelihood if np.isfinite(likelihood) else None,
        misfit(samples.positive, samples.seasons, fitted, settings).item(),
        None if settings.method == "pooled" else misfit_p_value(samples, fitted, settings, rng),
    )


def _trend_test(record: SeriesMaxima) -> TrendTest | None:
    if not record.dated or not FEWEST_SEASONS <= len(record.samples.seasons) <= _MOST_SEASONS_TESTED:
        return None
    trends = find_trends(record.samples.maxima, record.samples.seasons)
    return TrendTest(trends.slope.item(), trends.p_value.item())


def _paper_line(name: str, line: paper.Regression) -> PaperLine:
    a, k, r_squared = line.intercept.item(), line.slope.item(), line.r_squared.item()
    if name not in TAILS:
        return PaperLine(name, "F = 1 − exp(−(v/a)^k)", float(np.exp(a)), 1 / k, r_squared)
    equation = f"v = {paper.EQUATIONS[TAILS.index(name)]}"
    return PaperLine(name, equation, float(np.exp(a)) if name == "frechet" else a, k, r_squared)


def _as_dicts(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_as_dicts(item) for item in value]
    return asdict(value) if isinstance(value, ReturnLevel | PaperLine | Goodness | TrendTest) else value


def decimals(value: float) -> int:
    """Return the digits after the point that show four figures of a value.

    >>> decimals(4.69), decimals(1740)
    (3, 0)
    """
    return max(3 - int(np.floor(np.log10(value or 1))), 0)
