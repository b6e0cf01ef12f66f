"""How often a station reads, season by season."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zoning.core.arrays import Ints
from zoning.core.messages import Message
from zoning.series.track import Track, run_lengths, run_starts

MONTH = 31
_ABOUT_A_MONTH = 24
"""Monthly maxima that are listed with their dates lie anything from one day to two months apart."""
WEIGHING_DAYS = 5
"""Extra weighings after a snowfall do not make a station's rhythm quicker than this."""


def running_median(values: Ints, width: int) -> Ints:
    """Return a running median over seasons, which keeps a lasting change and ignores one odd season."""
    if len(values) < 3:
        return values
    width = min(width, len(values) - 1 + len(values) % 2)
    first = np.clip(np.arange(len(values)) - width // 2, 0, len(values) - width)
    return np.sort(values[first[:, None] + np.arange(width)], axis=1)[:, width // 2]


def _usual(values: Ints, of_season: NDArray[Any], seasons: NDArray[Any], either: np.ufunc) -> Ints:
    """Return the median of the values around each season. At a change, `either` picks the lenient one."""
    starts = run_starts(of_season)
    ordered = np.sort((of_season.astype(np.intp) << 32) + values) & 0xFFFFFFFF
    smooth = running_median(ordered[starts + run_lengths(starts, len(values)) // 2], 5)
    padded = np.concatenate([smooth[:1], smooth, smooth[-1:]])
    lenient: Ints = either(either(padded[:-2], padded[2:]), smooth)
    return lenient[np.minimum(np.searchsorted(of_season[starts], seasons), len(starts) - 1)]


def step_days(track: Track, seasons: NDArray[Any]) -> Ints:
    """Return the usual number of days between readings in each of the seasons: 1 up to a month."""
    gap = np.diff(track.day)
    usable = (gap > 0) & (gap <= 1.5 * MONTH)
    shortest = 1
    # A station that weighs its snow now and then still writes a zero on each day without it. By the
    # rhythm of the zeros only its mild winters would be complete.
    snowy, bare = (usable & (state[1:] & state[:-1]) for state in (track.value > 0, track.value == 0))
    comparable = track.variable == "snow_load" and snowy.sum() >= len(seasons) and bare.any()
    if comparable and gap[snowy].mean() > 1.5 * gap[bare].mean():
        usable, shortest = snowy, WEIGHING_DAYS
    if not usable.any():
        return np.full(len(seasons), MONTH)
    step = _usual(gap[usable], track.season[1:][usable], seasons, np.maximum)
    return np.where(step >= _ABOUT_A_MONTH, MONTH, np.maximum(step, shortest))


def observed_days(track: Track, seasons: NDArray[Any]) -> tuple[Ints, Ints]:
    """Return the days that have at least half of a day's usual readings, and that number by season."""
    day = track.day
    starts = run_starts(day)
    if len(starts) == len(day):
        return day, np.ones(len(seasons), dtype=np.intp)
    counts, season = run_lengths(starts, len(day)), track.season[starts]
    usual = _usual(counts, season, seasons, np.minimum)
    return day[starts][2 * counts >= usual[np.searchsorted(seasons, season)]], usual


@cache
def rhythm_name(step: int, per_day: int) -> Message:
    """Name a rhythm. A step of 0 stands for one value a season.

    >>> rhythm_name(1, 8), rhythm_name(11, 1), rhythm_name(30, 1)
    ('8 a day', 'ten-day', 'monthly')
    """
    if step == 1:
        return (
            Message("series.rhythm.daily")
            if per_day == 1
            else Message("series.rhythm.per_day", count=per_day)
        )
    if step in (9, 10, 11):
        return Message("series.rhythm.ten_day")
    if step == 0:
        return Message("series.rhythm.annual")
    return Message("series.rhythm.monthly") if step >= 28 else Message("series.rhythm.days", count=step)
