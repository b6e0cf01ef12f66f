"""The backtest: curves fitted to the earlier seasons, against the maxima that came after."""

from collections.abc import Callable
from dataclasses import astuple, fields, replace

import numpy as np

from zoning.core.arrays import Bools, Floats, Ints
from zoning.core.messages import Message
from zoning.core.tables import Column, Table
from zoning.extremes.network import Backtest, Exceedances, Network, StationFits
from zoning.settings.fit import FitSettings

PERIODS = (10, 50)
FEWEST_SEASONS = 10
"""A station needs so many earlier seasons, and the network so many later ones."""
MOST_STATIONS = 1000
"""More would cost time and tell little, since they share their seasons."""
NO_RECORDS = Backtest(Message("backtest.no_records"))
_REPEATS = 3
"""How many runs of later seasons are resampled for each draw of the true curves."""


def backtest(
    network: Network, settings: FitSettings, fit: Callable[[Network, FitSettings], StationFits]
) -> Backtest:
    """Fit the earlier seasons, and count the later maxima above the 10- and 50-year values."""
    seen = np.isfinite(network.maxima)
    split = _split(seen)
    if split is None:
        return Backtest(Message("backtest.too_short", fewest=FEWEST_SEASONS))
    able = np.flatnonzero(seen[:, :split].sum(axis=1) >= FEWEST_SEASONS)
    chosen = able[np.linspace(0, len(able) - 1, min(len(able), MOST_STATIONS)).astype(np.intp)]
    if settings.trend_year is not None:
        middle = np.average(network.seasons[split:], weights=seen[able, split:].sum(axis=0))
        settings = settings.model_copy(update={"trend_year": round(middle)})
    fits = fit(_earlier(network, chosen, split), settings)

    tested = (fits.curves.level(PERIODS[0]) > 0) & seen[chosen, split:].any(axis=1)
    if not tested.any():
        return Backtest(Message("backtest.nothing_fitted", return_period=PERIODS[0]))
    maxima, rng = network.maxima[chosen[tested]], np.random.default_rng(settings.seed)
    later, seasons = maxima[:, split:], network.seasons[split:]
    total, observed = int(np.isfinite(later).sum()), np.isfinite(later).any(axis=0)
    results = []
    for period in PERIODS:
        level = fits.curves.level(period)[tested]
        above = (later > level[:, None]).sum(axis=0)
        counts = total * _resampled_rates(
            maxima, fits.draws[:, tested].exceedance(level), observed.sum(), rng
        )
        lower, upper = np.rint(np.quantile(counts, [0.05, 0.95])).astype(int).tolist()
        worst = int(seasons[above.argmax()]) if above.any() else None
        results.append(
            Exceedances(period, int(above.sum()), total / period, lower, upper, worst, int(above.max()))
        )
    return Backtest(
        fitted_seasons=_span(network.seasons[:split][seen[chosen, :split].any(axis=0)]),
        tested_seasons=_span(seasons[observed]),
        stations=int(tested.sum()),
        maxima=total,
        exceedances=tuple(results),
        sampled_from=len(able) if len(able) > len(chosen) else None,
        trend_year=settings.trend_year,
    )


def unsafe_counts(test: Backtest) -> tuple[Message, ...]:
    """Warn of a count above its bounds; if both are, of the 50-year one."""
    if test.fitted_seasons is None:
        return ()
    return tuple(
        Message(
            "backtest.unsafe",
            return_period=found.return_period,
            last=test.fitted_seasons[1],
            counted=found.counted,
            expected=found.expected,
            upper=found.upper,
        )
        for found in test.exceedances
        if found.counted > found.upper
    )[-1:]


def describe(test: Backtest) -> tuple[list[Message], dict[str, Table]]:
    """Return what the report says of a backtest, and its table."""
    if test.fitted_seasons is None or test.tested_seasons is None:
        return [test.reason] if test.reason else [], {}
    spans = zip(
        ("first", "last", "tested_first", "tested_last"),
        test.fitted_seasons + test.tested_seasons,
        strict=True,
    )
    sentences = [Message("backtest.made", count=test.stations, maxima=test.maxima, **dict(spans))]
    if test.sampled_from:
        sentences.append(Message("backtest.sampled", count=test.sampled_from))
    if test.trend_year:
        sentences.append(Message("backtest.with_trend", year=test.trend_year))
    for found in test.exceedances:
        verdict = (
            "more" if found.counted > found.upper else "fewer" if found.counted < found.lower else "within"
        )
        sentences.append(Message(f"backtest.verdict.{verdict}", return_period=found.return_period))
    decimals = {"expected": 1, "worst_season": None}
    columns = [Column(field.name, None, decimals.get(field.name, 0)) for field in fields(Exceedances)]
    table = Table("backtest.table", columns, [astuple(found) for found in test.exceedances])
    return [Message("common.sentences", sentences=sentences)], {"backtest": table}


def _split(seen: Bools) -> int | None:
    """Return how many seasons to fit: those that hold half of the maxima, or the nearest number that will do.

    Only the pattern of gaps decides, so the split cannot be chosen to flatter.
    """
    held = np.cumsum(seen, axis=1)
    share = held.sum(axis=0) / seen.sum()
    for last in np.argsort(np.abs(share - 0.5), kind="stable").tolist():
        if seen[held[:, last] >= FEWEST_SEASONS, last + 1 :].any(axis=0).sum() >= FEWEST_SEASONS:
            return int(last + 1)
    return None


def _earlier(network: Network, stations: Ints, seasons: int) -> Network:
    return replace(
        network,
        names=[network.names[i] for i in stations],
        maxima=network.maxima[stations, :seasons],
        seasons=network.seasons[:seasons],
        xy_km=network.xy_km[stations],
        elevation_m=network.elevation_m[stations],
        monthly=None if network.monthly is None else network.monthly[stations, : 12 * seasons],
    )


def _span(seasons: Ints) -> tuple[int, int]:
    return int(seasons[0]), int(seasons[-1])


def _resampled_rates(maxima: Floats, chances: Floats, seasons: int, rng: np.random.Generator) -> Floats:
    """Return the shares of exceedances that so many seasons might bring, if the method and its errors hold.

    `chances` (draws by stations) is how often each fitted value might truly be exceeded. Whole seasons are
    drawn from the record. A station exceeds if its rank in that season is among its highest by that chance,
    so the stations exceed together as they really do.
    """
    seen = np.isfinite(maxima)
    from_top = np.lexsort((rng.random(maxima.shape), -maxima)).argsort(axis=1)
    from_top = np.where(seen, from_top, np.inf).T
    present, rates = seen.sum(axis=0), []
    for limit in chances * seen.sum(axis=1):
        drawn = rng.choice(np.flatnonzero(present), (_REPEATS, seasons))
        above = from_top[drawn] + rng.random((_REPEATS, seasons, 1)) < limit
        rates.append(above.sum(axis=(1, 2)) / present[drawn].sum(axis=1))
    return np.concatenate(rates)
