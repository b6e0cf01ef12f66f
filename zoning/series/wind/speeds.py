"""From logged speeds to 10-minute means at 10 m over terrain II."""

from collections import Counter
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats
from zoning.core.messages import Message
from zoning.core.tables import Column, Table
from zoning.observations.averaging import averaging_factor
from zoning.series.journal import Journal
from zoning.series.seasons import Seasons
from zoning.series.track import Track, run_lengths, run_starts
from zoning.series.wind.corrections import (
    STEPS,
    VANE_AVERAGING_S,
    logging_steps,
    site_factor,
    thinning_factors,
    unrounded,
    vane_factor,
)
from zoning.series.wind.history import Period, read_periods
from zoning.settings.series import WindSeriesSettings

HOURLY = 24
HIGHEST_GUST_RATIO = 2.2
"""A season's highest gust is 1.3 to 2 times its highest 10-minute mean, and 2.5 times a day's mean."""
_COLUMNS = [
    Column("station"), Column("first"), Column("last"), Column("height", "m"), Column("terrain"),
    Column("averaging", "s"), Column("vane"), Column("per_day"), Column("factor", decimals=3),
]  # fmt: skip


class WindSpeeds:
    """Homogenises the checked tracks of a network, and accounts for how."""

    def __init__(
        self,
        tracks: dict[str, dict[str, Track]],
        history: pd.DataFrame | None,
        settings: WindSeriesSettings,
        journal: Journal,
    ) -> None:
        self._settings, self._journal = settings, journal
        self._speeds = {
            s: variables["wind_speed"] for s, variables in tracks.items() if "wind_speed" in variables
        }
        self._too_calm = {
            s: ratio
            for s, speed in self._speeds.items()
            if (ratio := _gust_ratio(speed, tracks[s].get("wind_gust"))) > HIGHEST_GUST_RATIO
        }
        self._periods, warnings = read_periods(history, journal.names)
        journal.warnings += warnings
        rhythms = {
            p.readings_per_day for periods in self._periods.values() for p in periods if p.readings_per_day
        }
        self._sampling = dict(settings.sampling_factors)
        if wanted := rhythms - set(self._sampling):
            densest, estimated = thinning_factors(self._speeds.values(), wanted)
            self._sampling |= estimated
            if listed := [
                Message("series.wind.thinning_factor", factor=factor, per_day=n)
                for n, factor in sorted(estimated.items())
                if factor != 1
            ]:
                journal.notes.append(Message("series.wind.thinning", per_day=densest, factors=listed))
        self._rows: list[list[Any]] = []
        self._uncovered: dict[str, int] = {}
        self._unsited: set[str] = set()
        self._lowered_gusts: set[str] = set()
        self._unsampled: dict[str, set[int]] = {}
        self._steps: dict[str, set[tuple[float, str]]] = {}

    def convert(self, station: str) -> Track | None:
        """Return a station's homogeneous speeds."""
        logged = self._speeds.pop(station, None)
        if logged is None:
            return None
        value = self._unrounded(logged) if self._settings.unround else logged.value.copy()
        periods, day = [Period(), *self._periods.get(station, [])], logged.day
        owner = np.zeros(len(logged), dtype=np.intp)
        for index, period in enumerate(periods):
            owner[slice(*np.searchsorted(day, [period.first, period.last + 1]))] = index
        self._uncovered[station] = int((owner == 0).sum())
        starts = run_starts(owner)
        for start, count in zip(starts, run_lengths(starts, len(owner)), strict=True):
            if owner[start] or self._settings.averaging_s:
                part = slice(start, start + count)
                if owner[start] and periods[owner[start]].height_m is None:
                    self._unsited.add(station)
                value[part] = self._corrected(logged[part], value[part], periods[owner[start]])
        return replace(logged, value=value)

    def account(self, used: dict[str, Seasons]) -> None:
        """Tell the journal what was and what was not corrected at the stations in use."""
        journal, averaging_s = self._journal, self._settings.averaging_s
        means = Message("series.wind.ten_minute_means")
        if averaging_s:
            means = Message("series.wind.second_means", seconds=averaging_s)
        if not self._periods:
            journal.warnings.append(Message("series.wind.no_history", means=means))
        elif uncovered := {s: self._uncovered[s] for s in used if self._uncovered[s]}:
            journal.warnings.append(
                Message("series.wind.uncovered", readings=journal.readings_at(uncovered), means=means)
            )
        if too_calm := {s: ratio for s, ratio in self._too_calm.items() if s in used}:
            journal.warn("series.wind.too_calm", too_calm, ratio=HIGHEST_GUST_RATIO)
        if unsited := self._unsited & set(used):
            journal.warn("series.wind.no_height", unsited)
        if lowered := self._lowered_gusts & set(used):
            journal.warn("series.wind.lowered_gusts", lowered)
        if unsampled := {s: rhythms for s, rhythms in self._unsampled.items() if s in used}:
            rhythms: list[Any] = sorted(set().union(*unsampled.values()))
            per_day = reduce(lambda a, b: Message("series.either", first=a, second=b), rhythms)
            journal.warn("series.wind.unsampled", list(unsampled), per_day=per_day)
        if sparse := [
            s for s, seasons in used.items() if ((seasons.per_day > 1) & (seasons.per_day < HOURLY)).any()
        ]:
            journal.notes.append(Message("series.wind.sparse", stations=journal.named(sparse)))
        if rows := sorted((row for row in self._rows if row[0] in used), key=lambda row: row[:2]):
            law = Message("series.wind.log_law")
            if exponent := self._settings.height_exponent:
                law = Message("series.wind.power_law", exponent=exponent)
            count = len({row[0] for row in rows})
            journal.notes.append(Message("series.wind.corrected", count=count, law=law))
            journal.tables["homogenisation"] = Table("series.homogenisation", _COLUMNS, rows)
        if steps := Counter(step for s in used for step in self._steps.get(s, ())):
            listed = [
                Message("series.wind.step_at", step=step, unit=unit, count=count)
                for (step, unit), count in sorted(steps.items())
            ]
            journal.notes.append(Message("series.wind.unrounded", steps=listed))

    def _unrounded(self, logged: Track) -> Floats:
        steps = logging_steps(logged)
        edges = np.append(run_starts(logged.season), len(logged))
        starts = run_starts(steps)
        for start, count in zip(starts, run_lengths(starts, len(steps)), strict=True):
            if steps[start] >= 0:
                size, unit = list(STEPS)[steps[start]]
                detail = Message("series.detail.rounding", step=size, unit=unit)
                self._journal.together(
                    logged[edges[start] : edges[start + count]], "rounding", "corrected", detail
                )
                self._steps.setdefault(logged.station, set()).add((size, unit))
        return unrounded(logged, steps)

    def _corrected(self, logged: Track, value: Floats, period: Period) -> Floats:
        averaging_s = period.averaging_s or self._settings.averaging_s
        site = site_factor(period.height_m or 10, period.terrain or "II", self._settings.height_exponent)
        factors = {"site": site}
        if (averaging_s or 600) < 60 and site < 0.95:
            self._lowered_gusts.add(logged.station)
        if period.vane:
            # The vane's own factor takes a 2-minute mean to a 10-minute one, so only a gust needs more.
            factors["averaging"] = averaging_factor(
                min(averaging_s or 600, VANE_AVERAGING_S), VANE_AVERAGING_S
            )
        else:
            factors["averaging"] = averaging_factor(averaging_s or 600)
        if per_day := period.readings_per_day:
            factors["sampling"] = self._sampling.get(per_day, 1.0)
            if per_day not in self._sampling and per_day < HOURLY:
                self._unsampled.setdefault(logged.station, set()).add(per_day)
        value = value * (vane_factor(value) if period.vane else 1) * np.prod(list(factors.values()))
        if period.vane:
            factors["vane"] = float(vane_factor(np.array(10.0)))
        if applied := [Message(f"series.factor.{name}", factor=f) for name, f in factors.items() if f != 1]:
            detail = Message("series.detail.factors", factors=applied)
            self._journal.together(logged, "history", "corrected", detail)
        dates = np.datetime_as_string(logged.day[[0, -1]].astype("datetime64[D]")).tolist()
        vane = Message("series.yes") if period.vane else Message("series.no")
        known = [period.height_m, period.terrain, averaging_s, vane, per_day]
        self._rows.append([logged.station, *dates, *known, float(np.prod(list(factors.values())))])
        return value


def _gust_ratio(speed: Track, gust: Track | None) -> float:
    """Return the median ratio of a season's highest gust to its highest speed, or 0 if none has both."""
    if not gust:
        return 0
    (seasons, speeds), (gust_seasons, gusts) = speed.season_maxima(), gust.season_maxima()
    _, at_speed, at_gust = np.intersect1d(seasons, gust_seasons, return_indices=True)
    return float(np.median(gusts[at_gust] / np.maximum(speeds[at_speed], 0.1))) if len(at_speed) else 0
