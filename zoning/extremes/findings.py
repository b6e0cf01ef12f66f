"""What the report says of the fits: the choice of method, tail types, trends and records that do not fit."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from zoning.core.arrays import Floats, Ints
from zoning.core.messages import counted, some_stations
from zoning.core.tables import table
from zoning.extremes.curves import CONFIDENCE, GUMBEL_BAND, TAILS, Curves, tail_score, tail_support, tail_type
from zoning.extremes.estimators import paper
from zoning.extremes.estimators.at_site import samples_of
from zoning.extremes.estimators.catalogue import alternatives, estimate, title
from zoning.extremes.estimators.goodness import anderson_darling
from zoning.extremes.network import Network, StationFits
from zoning.extremes.trends import FEWEST_SEASONS, SIGNIFICANCE, find_trends
from zoning.settings.fit import FitSettings

MOST_ROWS = 100
TAIL_TITLES = ("Weibull", "Gumbel", "Fréchet")
_TOO_RARE = 0.01
"""The chance that some station of a well-fitted network is named for its highest maximum."""


@dataclass(frozen=True)
class Finding:
    """What one diagnostic adds to `StationFits`."""

    tables: dict[str, Any] = field(default_factory=dict)
    columns: dict[str, Floats] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def _cells(values: Iterable[float], decimals: int) -> list[float | None]:
    return [round(float(value), decimals) + 0.0 if np.isfinite(value) else None for value in values]


def _first(order: Ints, which: str) -> tuple[Ints, str]:
    """Cut a list of stations to what a report can print, and say so."""
    note = f" Of {len(order):,} stations, {which} are listed." if len(order) > MOST_ROWS else ""
    return order[:MOST_ROWS], note


def _levels(network: Network, settings: FitSettings, return_period: float) -> tuple[Floats, Floats]:
    """Return each station's level by a method, and a row for the R² of each of its lines."""
    able = samples_of(network).can_fit(settings)
    result = np.full((4, len(able)), np.nan)
    if able.any():
        samples = samples_of(network)[able]
        fitted = estimate(samples, settings, return_period)
        result[0, able] = fitted.parameters.level(return_period, samples.zero_share)
        for row, line in enumerate(fitted.lines.values(), 1):
            result[row, able] = line.r_squared
    return result[0], result[1:]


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
            level = _levels(network, other, return_period)[0]
        if (both := np.isfinite(level) & (chosen > 0)).any():
            change = np.quantile(100 * (level[both] / chosen[both] - 1), [0.5, 0.05, 0.95])
            name = title(other) + " (in force)" * (other is settings)
            rows.append([name, int(both.sum()), *_cells([np.median(level[both])], 2), *_cells(change, 1)])
    columns = ["Method", "Stations", "Median value", "Median change, %", "Low, %", "High, %"]
    note = (
        "Each method is fitted to the same maxima. A change is from the station's value in force; nine "
        "stations in ten change by between the low and the high figure."
    )
    heading = f"How the choice of method moves the {return_period:g}-year value"
    return Finding({"methods": table(heading, columns, rows, note)})


def tail_evidence(network: Network, fits: StationFits) -> Finding:
    """List each station's tail type with the probability that it is right."""
    shape, sd = fits.curves.shape, fits.shape_sd
    kind, support = tail_type(shape, sd), tail_support(shape, sd)
    shown, cut = _first(np.argsort(-np.abs(tail_score(shape, sd)), kind="stable"), "the least Gumbel")
    rows = [
        [network.names[i], TAIL_TITLES[kind[i]], *_cells([shape[i], sd[i], support[i]], 2)] for i in shown
    ]
    counts = ", ".join(f"{name} at {np.sum(kind == i):,}" for i, name in enumerate(TAIL_TITLES))
    note = (
        f"{counts}. A tail is called Gumbel unless ξ is beyond ±{GUMBEL_BAND} and its sign is "
        f"{CONFIDENCE:.0%} sure. Support is the probability that ξ has that sign or, for Gumbel, lies "
        f"within ±{2 * GUMBEL_BAND}.{cut}"
    )
    columns = ["Station", "Tail", "Shape ξ", "Standard error", "Support"]
    return Finding(
        {"tails": table("Tail types and their evidence", columns, rows, note)},
        {"shape_sd": sd},
    )


def paper_lines(network: Network, settings: FitSettings, return_period: float) -> Finding:
    """List the three trend lines of a tail regression, if that is the method."""
    if (settings.distribution, settings.method) != ("gev", "tail"):
        return Finding()
    level, r_squared = _levels(network, settings, return_period)
    shown, cut = _first(np.flatnonzero(np.isfinite(level)), "the first")
    rows = [
        [network.names[i], *_cells(r_squared[:, i], 3), TAIL_TITLES[r_squared[:, i].argmax()]] for i in shown
    ]
    columns = [f"R², {name}: {line}" for name, line in zip(TAIL_TITLES, paper.EQUATIONS, strict=True)]
    note = (
        "The best line gives the station's value. One record seldom tells its own type, so the map follows "
        f"the line only where the whole record bears it out.{cut}"
    )
    return Finding(
        {"lines": table("Trend lines on probability paper", ["Station", *columns, "Best"], rows, note)},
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
    shown, cut = _first(both, "the first")
    rows = [
        [
            network.names[i],
            *_cells([annual[i], monthly[i], change[i]], 1),
            *_cells([annual_fit[0, i], monthly_fit[0, i]], 3),
        ]
        for i in shown
    ]
    columns = ["Station", "From annual", "From monthly", "Difference, %", "R², annual", "R², monthly"]
    heading = f"The {return_period:g}-year value by Weibull on annual and on monthly maxima"
    note = f"The median difference is {np.median(change[both]):+.1f}%.{cut}"
    return Finding(
        {"weibull": table(heading, columns, rows, note)},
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
        warnings.append(
            f"The maxima rise over the network, by a median of {typical:.1f}% a decade "
            f"(p = {trends.network_p_value:.2g}), while the fits take the climate as steady. Look for changes "
            "of instrument or site; then limit years, or set fit.trend_year."
        )
    shown, cut = _first(tested[np.argsort(trends.p_value[tested], kind="stable")], "the clearest")
    rows = [["The network", round(typical, 1), round(trends.network_p_value, 4), None]] + [
        [network.names[i], *_cells([percent[i]], 1), *_cells([trends.p_value[i], trends.q_value[i]], 4)]
        for i in shown
    ]
    note = (
        f"Mann–Kendall tests and Sen's slopes, at stations with {FEWEST_SEASONS} seasons or more. At a "
        f"false-discovery rate (q) of {SIGNIFICANCE:.0%}, the maxima rise at "
        f"{counted(int(np.sum(clear & (trends.slope > 0))), 'station')} and fall at "
        f"{np.sum(clear & (trends.slope < 0)):,}. The network's test allows for shared seasons, and its slope "
        f"is the median.{cut}"
    )
    columns = ["Station", "Change, % of the mean a decade", "p", "q"]
    return Finding(
        {"trends": table("Trends in the seasonal maxima", columns, rows, note)},
        {"trend_per_decade": 10 * trends.slope, "trend_p": trends.p_value, "trend_q": trends.q_value},
        tuple(warnings),
    )


def trend_year_warning(seasons: Ints, year: int | None) -> tuple[str, ...]:
    """Warn of a trend that is carried outside the records."""
    if year is None or seasons.min() <= year <= seasons.max():
        return ()
    return (
        f"The trend is carried to {year}, outside the records ({seasons.min()} to {seasons.max()}). The "
        "intervals take it to stay straight, and a falling one lowers the values.",
    )


def misfits(network: Network, settings: FitSettings, curves: Curves) -> Finding:
    """Measure how well each record follows its curve, and name those whose highest value it rules out."""
    if settings.trend_year is not None:  # the curve is that of one year, and not of the record
        return Finding()
    positive = samples_of(network).positive
    chance = curves[:, None].exceedance(positive) / np.maximum(1 - curves.zero_share, 1e-9)[:, None]
    chance = np.where(np.isfinite(positive), chance, np.nan)
    rare = np.fmin.reduce(chance, axis=1) * np.isfinite(positive).sum() < _TOO_RARE
    warning = (
        f"The highest maximum at {some_stations(np.array(network.names)[rare])} is all but impossible under "
        "the fitted curve. Check that value: if it is real, the curve there is too low."
    )
    return Finding(
        columns={"anderson_darling": anderson_darling(1 - chance)}, warnings=(warning,) * int(rare.any())
    )
