"""One user's series, checked and reduced to seasonal maxima. A project does this with more care."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtrc

from zoning.core.arrays import Floats, Ints
from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.messages import MOST_NAMED, Message
from zoning.extremes.estimators.catalogue import Samples
from zoning.series.seasons import LARGE

_COMPLETE = 2 / 3
"""The share of the usual number of observed months that a season needs."""
LONGEST_RECORD = 250
"""No station has more years than this, so more values are readings, or come from a simulation."""
_SPLIT_SHARE = 0.4
"""Seasons are cut at their height if this share of the maxima lies in the two months beside the cut."""


@dataclass(frozen=True)
class SeriesMaxima:
    """The maxima of one series, in order of time if they are dated and of size if not."""

    samples: Samples
    dated: bool
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()


def series_maxima(values: ArrayLike, time: ArrayLike | None, season_start: int) -> SeriesMaxima:
    """Take values with their years or dates, if any. NaN is a gap."""
    numbers = _numbers(values)
    given = ~np.isnan(numbers)
    if time is None:
        time = _index_dates(values)
    if time is None:
        return _undated(numbers[given])
    when = np.asarray(_plain_dates(time))
    if when.shape != numbers.shape:
        raise InputError(
            tr(
                "There are {count:,} values and {size:,} times. Give one for each.",
                count=len(numbers),
                size=when.size,
            )
        )
    if when.dtype.kind in "iuf":
        return _by_year(numbers[given], when[given])
    if season_start not in range(1, 13):
        raise InputError(
            tr("A season cannot start in month {season_start}. Give 1 to 12.", season_start=season_start)
        )
    months = _months(when[given])
    seasons = (months + (13 - season_start) % 12) // 12 + 1970
    for years in (seasons, months // 12 + 1970):
        if len(np.unique(years)) == len(years):
            return _by_year(numbers[given], years)
    record = _reduced(numbers[given], months, seasons, season_start)
    if (repeated := given.sum() - len(np.unique(when[given]))) >= 0.45 * given.sum():
        warning = Message("fit.repeated_times", count=repeated)
        return replace(record, warnings=(*record.warnings, warning))
    return record


def _index_dates(values: Any) -> Any:
    """Return the dates that a pandas Series or an xarray DataArray carries, if it has any."""
    if hasattr(values, "to_series"):
        values = values.to_series()
    index: Any = getattr(values, "index", None)
    if not hasattr(index, "nlevels"):
        return None
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    dated = [level for level in levels if _holds_dates(level)]
    if not dated:
        return None
    for level in levels:
        if level is not dated[0] and level.nunique() > 1 and dated[0].has_duplicates:
            raise InputError(
                tr(
                    'The index holds several series, which its level "{level}" tells apart. Fit one '
                    "station and one variable at a time.",
                    level=level.name,
                )
            )
    return dated[0]


def _holds_dates(index: Any) -> bool:
    if index.inferred_type == "string":
        return bool(index.str.match(r"\d{4}-\d\d-\d\d").all())
    return index.inferred_type in ("datetime64", "datetime", "date", "period")


def _plain_dates(time: Any) -> Any:
    """Turn pandas' periods and zoned times into the local dates that NumPy can hold."""
    dates = getattr(time, "dt", time)
    if getattr(dates, "tz", None) is not None:
        return dates.tz_localize(None)
    if str(getattr(time, "dtype", "")).startswith("period"):
        return dates.to_timestamp()
    return time


def _undated(values: Floats) -> SeriesMaxima:
    samples = Samples(np.sort(values)[None], np.arange(len(values), dtype=np.float64))
    if len(values) <= LONGEST_RECORD:
        return SeriesMaxima(samples, dated=False)
    return SeriesMaxima(samples, dated=False, warnings=(Message("fit.no_dates", count=len(values)),))


def _numbers(values: ArrayLike) -> Floats:
    try:
        numbers = np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)
    except (TypeError, ValueError):
        raise InputError(tr("The values are not all numbers. Give numbers, with NaN for a gap.")) from None
    if numbers.ndim != 1 or np.isnan(numbers).all():
        raise InputError(tr("This is not one series of values. Give a list or a column of numbers."))
    if (wrong := (numbers < 0) | np.isinf(numbers)).any():
        raise InputError(
            tr(
                "Value {position} is {value:g}, which no load or speed can be. Correct it, or put NaN "
                "for a gap.",
                position=np.argmax(wrong) + 1,
                value=numbers[wrong][0],
            )
        )
    return np.asarray(numbers)


def _months(when: NDArray[Any]) -> Ints:
    """Return months counted from January 1970."""
    try:
        months = when.astype("datetime64[M]")
        plain_numbers = when.dtype.kind == "O" and any(isinstance(one, int | float) for one in when)
        if not plain_numbers and not np.isnat(months).any():
            return months.astype(np.intp)
    except (TypeError, ValueError):
        pass
    raise InputError(tr("Not every value has a time. Give all as years, or all as dates such as 1979-02-16."))


def _by_year(values: Floats, years: NDArray[Any]) -> SeriesMaxima:
    if (wrong := ~((years >= 0) & (years <= 9999) & (years == np.round(years)))).any():
        raise InputError(tr("{year:g} is not a year. Give whole years, or dates.", year=years[wrong][0]))
    distinct, first, count = np.unique(years, return_index=True, return_counts=True)
    if count.max() > 1:
        raise InputError(
            tr(
                "The year {year:g} has {count} values. Keep one maximum for each year, or give the "
                "values' dates.",
                year=distinct[count.argmax()],
                count=count.max(),
            )
        )
    return SeriesMaxima(Samples(values[first][None], distinct.astype(np.float64)), dated=True)


def _reduced(values: Floats, months: Ints, seasons: Ints, season_start: int) -> SeriesMaxima:
    distinct, which = np.unique(seasons, return_inverse=True)
    monthly = np.full((len(distinct), 12), np.nan)
    np.fmax.at(monthly, (which, months % 12), values)
    maxima, observed = np.nanmax(monthly, axis=1), np.isfinite(monthly).sum(axis=1)
    # Months and not readings are counted, since a station's rhythm changes over the years.
    complete = observed >= _COMPLETE * np.median(observed)
    used = complete | (maxima > np.quantile(maxima[complete], LARGE))
    note = Message("fit.reduced", values=len(values), count=used.sum(), month=season_start)
    all_year = monthly[used].reshape(1, -1) if np.median((monthly > 0).sum(axis=1)) == 12 else None
    samples = Samples(maxima[used][None], distinct[used].astype(np.float64), all_year)
    warnings = (*_short_warnings(distinct[~used]), *_split_warnings(monthly[used], season_start))
    return SeriesMaxima(samples, True, (note,), warnings)


def _short_warnings(seasons: Ints) -> list[Message]:
    if (more := len(seasons) - MOST_NAMED) > 0:
        return [Message("fit.many_short_seasons", share=_COMPLETE, seasons=seasons[:MOST_NAMED], more=more)]
    return [Message("fit.short_seasons", share=_COMPLETE, seasons=seasons)] if len(seasons) else []


def _split_warnings(monthly: Floats, season_start: int) -> list[Message]:
    """Warn if seasons begin at the height of the winter, as the default ones do south of the equator."""
    peaks = np.nanargmax(monthly[np.nanmax(monthly, axis=1) > 0], axis=1) + 1
    beside = np.isin((peaks - season_start) % 12, (11, 0))
    if len(peaks) < 5 or bdtrc(beside.sum() - 1, len(peaks), 2 / 12) > 0.01 or beside.mean() < _SPLIT_SHARE:
        return []
    return [Message("fit.split_winters", share=beside.mean(), month=(season_start + 5) % 12 + 1)]
