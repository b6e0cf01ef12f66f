"""What the report says of the fits: the choice of method, tail types, trends and records that do not fit."""

from dataclasses import dataclass, field

import numpy as np

from zoning.core.arrays import Floats, Ints
from zoning.core.messages import Message, counted
from zoning.core.tables import Column, Table
from zoning.extremes.curves import CONFIDENCE, GUMBEL_BAND, TAILS, Curves, tail_score, tail_support, tail_type
from zoning.extremes.estimators import paper
from zoning.extremes.estimators.at_site import samples_of
from zoning.extremes.estimators.catalogue import alternatives, estimate, title
from zoning.extremes.estimators.goodness import anderson_darling
from zoning.extremes.extension import Extension
from zoning.extremes.network import Network, StationFits
from zoning.extremes.trends import FEWEST_SEASONS, SIGNIFICANCE, find_trends
from zoning.settings.fit import FitSettings

MOST_ROWS = 100
_TAIL_TITLES = [Message(f"extremes.tail.{name}") for name in TAILS]
_STATION = Column("station")
_NOTICEABLE = 0.5
"""A smaller correction, in per cent, is made but not listed."""
_TOO_RARE = 0.01
"""The chance that some station of a well-fitted network is named for its highest maximum."""


@dataclass(frozen=True)
class Finding:
    """What one diagnostic adds to `StationFits`."""

    tables: dict[str, Table] = field(default_factory=dict)
    columns: dict[str, Floats] = field(default_factory=dict)
    warnings: tuple[Message, ...] = ()
    notes: tuple[Message, ...] = ()


def _first(order: Ints, code: str, other_rows: int = 0) -> tuple[Ints, list[Message], int | None]:
    """Cut a list of stations to what a report can print, with a note that says so and the table's total."""
    if len(order) <= MOST_ROWS:
        return order, [], None
    return order[:MOST_ROWS], [Message(code, count=len(order))], len(order) + other_rows


def _levels(
    network: Network, settings: FitSettings, return_period: float, extension: Extension | None = None
) -> tuple[Floats, Floats]:
    """Return each station's level by a method, and a row for the R² of each of its lines."""
    able = samples_of(network).can_fit(settings)
    result = np.full((4, len(able)), np.nan)
    if able.any():
        samples = samples_of(network)[able]
        fitted = estimate(samples, settings, return_period)
        zero_share = extension[able].zero_share(samples.zero_share) if extension else samples.zero_share
        result[0, able] = fitted.parameters.level(return_period, zero_share)
        result[0] *= extension.factor if extension else 1
        for row, line in enumerate(fitted.lines.values(), 1):
            result[row, able] = line.r_squared
    return result[0], result[1:]


def missed_seasons(network: Network, fits: StationFits) -> Finding:
    """List the records that were corrected for the seasons that they missed, the largest correction first."""
    if (extension := fits.extension) is None:
        return Finding()
    seen, dry = np.isfinite(network.maxima), (network.maxima == 0).sum(axis=1)
    years = seen.sum(axis=1)
    wet_share = np.maximum(1 - extension.zero_share(dry / years), 1e-9) / np.maximum(1 - dry / years, 1e-9)
    factor, worth = extension.factor * wet_share, years / extension.error_ratio**2
    columns = {"extension_factor": factor, "equivalent_years": worth}
    percent = 100 * (factor - 1)
    order = np.argsort(-np.abs(percent), kind="stable")[: np.sum(np.abs(percent) >= _NOTICEABLE)]
    if not len(order):
        return Finding(columns=columns)
    shown, cut, total = _first(order, "extremes.listed.most_corrected")
    mean = np.nanmean(network.maxima, axis=1)
    spans = {i: "{}–{}".format(*network.seasons[seen[i]][[0, -1]]) for i in shown}
    rows = [
        [network.names[i], span, years[i], worth[i], mean[i], mean[i] * factor[i], percent[i]]
        for i, span in spans.items()
    ]
    headings = [_STATION, Column("span"), Column("seasons"), Column("worth", None, 0)]
    headings += [Column("recorded", None, 2), Column("corrected", None, 2), Column("change", "%", 1)]
    facts = {"least": _NOTICEABLE, "stations": counted(len(order), "station")}
    note = Message("extremes.extended", **facts, low=percent[order].min(), high=percent[order].max())
    return Finding(
        {"extension": Table("extremes.extension", headings, rows, facts, cut, total)}, columns, notes=(note,)
    )


def compare_methods(
    network: Network, settings: FitSettings, return_period: float, fits: StationFits, pooled: StationFits
) -> Finding:
    """Set every method's station values against those in force."""
    chosen = fits.curves.level(return_period)
    rows = []
    for other in alternatives(settings, monthly=network.monthly is not None):
        if other is settings or other.method == "pooled":
            level = chosen if other is settings else pooled.curves.level(return_period)
        else:
            level = _levels(network, other, return_period, fits.extension)[0]
        if (both := np.isfinite(level) & (chosen > 0)).any():
            change = np.quantile(100 * (level[both] / chosen[both] - 1), [0.5, 0.05, 0.95])
            name = Message("extremes.in_force", method=title(other)) if other is settings else title(other)
            rows.append([name, int(both.sum()), np.median(level[both]), *change])
    columns = [Column("method"), Column("stations"), Column("median", decimals=2)]
    columns += [Column(key, "%", 1) for key in ("change", "low", "high")]
    return Finding({"methods": Table("extremes.methods", columns, rows, {"return_period": return_period})})


def tail_evidence(network: Network, fits: StationFits) -> Finding:
    """List each station's tail type with the probability that it is right."""
    shape, sd = fits.curves.shape, fits.shape_sd
    kind, support = tail_type(shape, sd), tail_support(shape, sd)
    order = np.argsort(-np.abs(tail_score(shape, sd)), kind="stable")
    shown, cut, total = _first(order, "extremes.listed.least_gumbel")
    rows = [[network.names[i], _TAIL_TITLES[kind[i]], shape[i], sd[i], support[i]] for i in shown]
    facts = {"band": GUMBEL_BAND, "confidence": CONFIDENCE, "support_band": 2 * GUMBEL_BAND}
    facts |= {name: int(np.sum(kind == i)) for i, name in enumerate(TAILS)}
    columns = [_STATION, Column("tail"), *(Column(key, None, 2) for key in ("shape", "shape_sd", "support"))]
    return Finding({"tails": Table("extremes.tails", columns, rows, facts, cut, total)}, {"shape_sd": sd})


def paper_lines(network: Network, settings: FitSettings, return_period: float) -> Finding:
    """List the three trend lines of a tail regression, if that is the method."""
    if (settings.distribution, settings.method) != ("gev", "tail"):
        return Finding()
    level, r_squared = _levels(network, settings, return_period)
    shown, cut, total = _first(np.flatnonzero(np.isfinite(level)), "extremes.listed.first")
    rows = [[network.names[i], *r_squared[:, i], _TAIL_TITLES[r_squared[:, i].argmax()]] for i in shown]
    columns = [_STATION, *(Column(name, decimals=3) for name in TAILS), Column("best")]
    equations = dict(zip(TAILS, paper.EQUATIONS, strict=True))
    return Finding(
        {"lines": Table("extremes.lines", columns, rows, equations, cut, total)},
        {f"r_squared_{name}": values for name, values in zip(TAILS, r_squared, strict=True)},
    )


def weibull_pair(network: Network, settings: FitSettings, return_period: float) -> Finding:
    """Set the Weibull fits to annual and to monthly maxima side by side."""
    if network.monthly is None:
        return Finding()
    (annual, annual_fit), (monthly, monthly_fit) = (
        _levels(network, settings if settings.method == name else FitSettings(method=name), return_period)
        for name in ("annual", "monthly")
    )
    both = np.flatnonzero((annual > 0) & (monthly > 0))
    if not len(both):
        return Finding()
    change = 100 * (monthly / np.where(annual > 0, annual, np.nan) - 1)
    shown, cut, total = _first(both, "extremes.listed.first")
    rows = [
        [network.names[i], annual[i], monthly[i], change[i], annual_fit[0, i], monthly_fit[0, i]]
        for i in shown
    ]
    columns = [_STATION, Column("annual", None, 1), Column("monthly", None, 1), Column("difference", "%", 1)]
    columns += [Column("annual_r_squared", None, 3), Column("monthly_r_squared", None, 3)]
    facts = {"return_period": return_period, "percent": np.median(change[both])}
    return Finding(
        {"weibull": Table("extremes.weibull", columns, rows, facts, cut, total)},
        {"weibull_annual": annual, "weibull_monthly": monthly},
    )


def change_over_time(network: Network, settings: FitSettings) -> Finding:
    """Test each station and the network for a trend."""
    trends = find_trends(network.maxima, network.seasons.astype(np.float64))
    tested = np.flatnonzero(np.isfinite(trends.p_value))
    warnings = list(trend_year_warning(network.seasons, settings.trend_year))
    if not len(tested):
        return Finding(warnings=tuple(warnings))
    percent = 1000 * trends.slope / np.maximum(np.nanmean(network.maxima, axis=1), 1e-300)
    typical, clear = float(np.median(percent[tested])), trends.q_value <= SIGNIFICANCE
    if settings.trend_year is None and trends.network_p_value < SIGNIFICANCE and trends.network_score > 0:
        warnings.append(Message("extremes.rising", percent=typical, p_value=trends.network_p_value))
    shown, cut, total = _first(
        tested[np.argsort(trends.p_value[tested], kind="stable")], "extremes.listed.clearest", 1
    )
    rows = [[Message("extremes.trends.network"), typical, trends.network_p_value, None]]
    rows += [[network.names[i], percent[i], trends.p_value[i], trends.q_value[i]] for i in shown]
    rising, falling = (int(np.sum(clear & (sign * trends.slope > 0))) for sign in (1, -1))
    facts = {
        "fewest": FEWEST_SEASONS,
        "rate": SIGNIFICANCE,
        "rising": counted(rising, "station"),
        "falling": falling,
    }
    columns = [_STATION, Column("change", None, 1), Column("p_value", None, 4), Column("q_value", None, 4)]
    return Finding(
        {"trends": Table("extremes.trends", columns, rows, facts, cut, total)},
        {"trend_per_decade": 10 * trends.slope, "trend_p": trends.p_value, "trend_q": trends.q_value},
        tuple(warnings),
    )


def trend_year_warning(seasons: Ints, year: int | None) -> tuple[Message, ...]:
    """Warn of a trend that is carried outside the records."""
    if year is None or seasons.min() <= year <= seasons.max():
        return ()
    return (Message("extremes.trend_beyond_records", year=year, first=seasons.min(), last=seasons.max()),)


def misfits(network: Network, settings: FitSettings, curves: Curves) -> Finding:
    """Measure how well each record follows its curve, and name those whose highest value it rules out."""
    if settings.trend_year is not None:  # the curve is that of one year, and not of the record
        return Finding()
    positive = samples_of(network).positive
    chance = curves[:, None].exceedance(positive) / np.maximum(1 - curves.zero_share, 1e-9)[:, None]
    chance = np.where(np.isfinite(positive), chance, np.nan)
    rare = np.fmin.reduce(chance, axis=1) * np.isfinite(positive).sum() < _TOO_RARE
    warning = Message("extremes.impossible_maximum", stations=network.some(rare))
    return Finding({}, {"anderson_darling": anderson_darling(1 - chance)}, (warning,) if rare.any() else ())
