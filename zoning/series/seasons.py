"""The maximum of each season, and whether the season was observed well enough for it to count."""

from dataclasses import dataclass, replace

import numpy as np

from zoning.core.arrays import Bools, Floats, Ints
from zoning.core.hazards import SNOW, Hazard
from zoning.core.messages import Message
from zoning.series.journal import Journal
from zoning.series.rhythm import MONTH, observed_days, rhythm_name, running_median, step_days
from zoning.series.track import NO_ROW, Track, run_lengths, run_starts, season_start, seasons_of
from zoning.settings.series import FEWEST_YEARS

LARGE = 0.9
"""An incomplete season counts if it exceeds this quantile of the station's complete ones."""


@dataclass(frozen=True)
class Seasons:
    """The seasons that count at one station."""

    readings: Track
    peaks: Track
    """The highest reading of each."""
    step_days: Ints
    """The days between readings in each; 0 where one value stands for the season."""
    per_day: Ints
    incomplete: int
    """How many other seasons have readings."""


def by_calendar_year(track: Track) -> Track | None:
    """Return a list of calendar years' maxima with a season for each year, or None if it is no such list."""
    if not FEWEST_YEARS <= len(track) <= track.season[-1] - track.season[0] + 2 or track.annual.any():
        return None
    year = seasons_of(track.time, southern=True)
    if len(run_starts(year)) == len(track) > len(run_starts(track.season)):
        return replace(track, season=year, annual=np.ones(len(track), dtype=bool))
    return None


def mark_annual(track: Track) -> Track:
    """Recognise seasonal maxima that are listed with their dates: years on end with one reading each."""
    counts = run_lengths(run_starts(track.season), len(track))
    if len(counts) < FEWEST_YEARS or counts.min() > 1:
        return track
    alone = np.repeat((running_median(counts, 9) == 1) & (counts <= 2), counts)
    if not alone.all():
        # In a record that is otherwise denser, a lone zero is a stray row and not a snowless winter.
        alone &= track.value > 0
    return replace(track, annual=track.annual | alone)


def observed_share(days: Ints, start: Ints, end: Ints, step: Ints) -> Floats:
    """Return the share of each period, from `start` up to `end`, that is not lost in gaps.

    A gap loses the days by which it exceeds the period's step. A tenth more is no gap, since months
    and their thirds differ in length.

    >>> observed_share(np.array([9, 19, 39]), np.array([0]), np.array([40]), np.array([10]))
    array([0.75])
    """
    period = np.searchsorted(start, days, side="right") - 1
    inside = (period >= 0) & (days < end[period])
    # Each period is fenced by a reading just outside either end, and moved clear of the others.
    shift = 2 * np.arange(len(start))
    marks = np.sort(np.concatenate([start - 1 + shift, days[inside] + shift[period[inside]], end + shift]))
    gap, owner = np.diff(marks), np.searchsorted(start - 1 + shift, marks[:-1], side="right") - 1
    lost = (marks[:-1] < (end + shift)[owner]) & (gap > np.round(1.1 * step)[owner])
    missed = np.bincount(owner[lost], (gap - step[owner])[lost], minlength=len(start))
    seen = np.bincount(period[inside], minlength=len(start)) > 0
    return np.where(seen, 1 - missed / (end - start), 0.0)


def judge_seasons(track: Track, hazard: Hazard, completeness: float, journal: Journal) -> Seasons:
    """Return the seasons that count, and tell the journal of the incomplete ones."""
    starts = run_starts(track.season)
    counts, peaks = run_lengths(starts, len(track)), track[track.peaks()]
    annual = np.logical_or.reduceat(track.annual, starts)
    step, per_day = np.zeros_like(counts), np.ones_like(counts)
    faults: dict[int, Message] = {}
    if not annual.all():
        dated = track[~track.annual]
        step = np.where(annual, 0, step_days(dated, peaks.season))
        days, per_day = observed_days(dated, peaks.season)
        months_in = [(month - 7) % 12 for month in hazard.core_months]
        start, end = (
            season_start(peaks.season, track.southern, m) for m in (min(months_in), max(months_in) + 1)
        )
        share = observed_share(days, start, end, step)
        if (monthly := step == MONTH).any():  # a month's maximum may be dated on any of its days
            firsts = np.unique(days.astype("datetime64[D]").astype("datetime64[M]")).astype("datetime64[D]")
            months = np.diff(np.searchsorted(firsts.astype(np.intp), [start, end]), axis=0)[0]
            share = np.maximum(share, monthly * months / len(months_in))
        for i in np.flatnonzero(~annual & (share < completeness - 1e-9)).tolist():
            rhythm = rhythm_name(step[i], per_day[i])
            code = "series.fault.core_gaps" if len(months_in) < 12 else "series.fault.gaps"
            # Rounded down, so that a share just short of the need does not read as equal to it.
            faults[i] = Message(code, share=int(100 * share[i]) / 100, rhythm=rhythm, needed=completeness)
        if hazard == SNOW and completeness > 0:
            for i in np.flatnonzero(~annual & _misses_peak(days, peaks, step)).tolist():
                faults.setdefault(i, Message("series.fault.misses_peak"))
    if hazard != SNOW:
        faults |= dict.fromkeys(np.flatnonzero(peaks.value == 0).tolist(), Message("series.fault.calm"))

    usable = np.ones(len(peaks), dtype=bool)
    usable[list(faults)] = False
    large = np.quantile(peaks.value[usable], LARGE) if faults and usable.sum() >= FEWEST_YEARS else np.inf
    for i, fault in faults.items():
        season = track[starts[i] : starts[i] + counts[i]]
        listed = season.origin[season.origin != NO_ROW]
        code = "series.detail.season"
        if len(listed) and journal.kept[listed].all():
            usable[i], code = True, "series.detail.season_kept"
        elif peaks.value[i] > large:
            usable[i], code = True, "series.detail.season_large"
        detail = Message(code, season=peaks.season[i], fault=fault)
        journal.together(season, "incomplete", "kept" if usable[i] else "left out", detail)
    readings = track[np.repeat(usable, counts)]
    return Seasons(readings, peaks[usable], step[usable], per_day[usable], int((~usable).sum()))


def _misses_peak(days: Ints, peaks: Track, step: Ints) -> Bools:
    """Mountain snow peaks after the core months, so a season must also be observed at that time."""
    start = season_start(peaks.season, peaks.southern)
    offsets = np.sort((peaks.day - start)[(peaks.value > 0) & ~peaks.annual])
    if len(offsets) < FEWEST_YEARS:
        return np.zeros(len(peaks), dtype=bool)
    usual, reach = start + offsets[len(offsets) // 2], np.maximum(0.75 * step, 15)
    nearby: Ints = np.searchsorted(days, usual + reach, side="right") - np.searchsorted(days, usual - reach)
    return nearby < 1
