"""Snow records that list only the days with snow."""

from dataclasses import replace

import numpy as np

from zoning.series.checks.readings import THIN_SNOW
from zoning.series.rhythm import step_days
from zoning.series.track import DAY, NO_ROW, Track, run_lengths, run_starts, season_start, seasons_of

MELT_KPA_PER_DAY = 0.08
LONGEST_SNOWLESS = 10
"""More winters on end than this without a row are a closed station."""


def follows_the_cover(load: Track) -> bool:
    """Whether the rows begin and end with the snow: on other dates each year, and well below the peak."""
    first = run_starts(load.season)
    last = first + run_lengths(first, len(load)) - 1
    seasons, maxima = load.season_maxima()
    start = season_start(seasons, load.southern)
    for edge, share in ((first, 0.5), (last, 0.75)):
        early, late = np.quantile(load.day[edge] - start, [0.1, 0.9])
        if late - early < 7 or np.mean(load.value[edge] > share * maxima) > 0.5:
            return False
    return True


def unlisted_zeros(load: Track, whole_winters: bool) -> Track:
    """Return a zero, at the station's rhythm, wherever no row stands and the ground can have been bare.

    A gap that begins or ends in deep snow is a gap in the record, and stays one. So is the time before the
    first row and after the last, and around a break of years: nothing says that the station was open.
    """
    listed = load.season[run_starts(load.season)].astype(np.intp)
    seasons = listed
    if whole_winters:
        ends = np.append(listed[1:], listed[-1] + 1)
        ends = np.where(ends - listed > LONGEST_SNOWLESS + 1, listed + 1, ends)
        seasons = np.concatenate([np.arange(*pair) for pair in zip(listed, ends, strict=True)])
    all_days, by_season, zeros = load.day, load.annual.all(), []
    starts, ends = season_start(seasons, load.southern), season_start(seasons + 1, load.southern)
    breaks = np.concatenate([[True], np.diff(seasons) > 2, [True]])
    for index, (start, end, step) in enumerate(zip(starts, ends, step_days(load, seasons), strict=True)):
        within = slice(*np.searchsorted(all_days, [start, end]))
        if load.annual[within].any():
            continue
        if by_season and within.start == within.stop:
            zeros.append(np.array([end - 181]))
            continue
        day = np.concatenate([[start - 1], all_days[within], [end]])
        value = np.concatenate([[0], load.value[within], [0]])
        gone = THIN_SNOW["snow_load"] + MELT_KPA_PER_DAY * step
        bare = (np.diff(day) > 1.5 * step) & (value[:-1] <= gone) & (value[1:] <= 2 * gone)
        bare[0] &= not breaks[index]
        bare[-1] &= not breaks[index + 1]
        zeros += [np.arange(day[i] + step, day[i + 1] - step // 2, step) for i in np.flatnonzero(bare)]
    time = np.concatenate([all_days[:0], *zeros]) * DAY
    return replace(
        load,
        time=time,
        value=np.zeros(len(time)),
        season=seasons_of(time, load.southern),
        annual=np.full(len(time), by_season),
        origin=np.full(len(time), NO_ROW, dtype=np.int32),
    )
