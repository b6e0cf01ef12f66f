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
from zoning.series.checks.readings import beside
from zoning.series.journal import Journal
from zoning.series.seasons import Seasons
from zoning.series.track import Track, run_lengths, run_starts
from zoning.series.wind.corrections import (
    GUST_BELOW_S,
    STEPS,
    VANE_AVERAGING_S,
    logging_steps,
    site_factor,
    thinning_factors,
    unrounded,
    vane_factor,
)
from zoning.series.wind.exposure import Exposure, account_for_exposure, as_measured, seem_daily_means
from zoning.series.wind.history import Period, read_periods
from zoning.series.wind.land_cover import land_cover_roses
from zoning.series.wind.roughness import NONE, Mast, Site, reduce_speeds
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
        stations: pd.DataFrame,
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
        self._directions = {
            s: tracks[s]["wind_direction"] for s in self._speeds if "wind_direction" in tracks[s]
        }
        self._gusts: dict[str, Track | None] = {}
        if settings.exposure in ("auto", "gusts"):
            self._gusts = {s: tracks[s].get("wind_gust") for s in self._speeds if s not in self._too_calm}
        self._land_cover: dict[str, Floats] = {}
        if settings.land_cover and settings.exposure in ("auto", "land_cover"):
            measuring = stations[stations["station"].isin(list(self._speeds))]
            self._land_cover = land_cover_roses(settings.land_cover, settings.land_cover_roughness, measuring)
        self._periods, self._sectors, warnings = read_periods(history, journal.names, settings.exposure)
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
        self._sites: dict[str, Site] = {}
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
        starts, masts = run_starts(owner), []
        for start, count in zip(starts, run_lengths(starts, len(owner)), strict=True):
            part, period = slice(start, start + count), periods[owner[start]]
            category = period.terrain if isinstance(period.terrain, str) else None
            factor = site_factor(period.height_m or 10, category or "II", self._settings.height_exponent)
            period = replace(period, averaging_s=period.averaging_s or self._settings.averaging_s)
            masts.append(Mast(part, period, factor))
            if owner[start] or period.averaging_s:
                value[part] = self._corrected(logged[part], value[part], period, category, factor)
        speed, site = reduce_speeds(
            replace(logged, value=value),
            beside(logged, self._directions.get(station)),
            masts,
            self._sectors.get(station, []),
            self._gusts.pop(station, None),
            self._land_cover.get(station),
            self._settings,
        )
        self._sites[station], known = site, site.at("source", speed) != NONE
        self._uncovered[station] = int(((owner == 0) & ~known).sum())
        for part, period, factor in masts:
            if period.height_m is None and (owner[part.start] or known[part].any()):
                self._unsited.add(station)
            by_length = known[part].all() and not isinstance(period.terrain, str)
            if (period.averaging_s or 600) < GUST_BELOW_S and factor < 0.95 and not by_length:
                self._lowered_gusts.add(station)
        if (changed := speed.value != value).any():
            factors = speed.value[changed] / value[changed]
            detail = Message("exposure.factors", low=factors.min(), high=factors.max())
            self._journal.together(logged[changed], "exposure", "corrected", detail)
        return speed

    def exposure(self, used: dict[str, Seasons]) -> tuple[Exposure, list[Track]]:
        """Account for the surroundings of the stations in use, and return their speeds as measured too."""
        settings, daily = self._settings, self._settings.daily_mean_directions
        directions = [self._directions[s] for s in used if s in self._directions]
        daily = bool(directions) and (seem_daily_means(directions) if daily is None else daily)
        measured = [as_measured(self._sites[s], seasons.readings) for s, seasons in used.items()]
        return account_for_exposure(self._sites, used, daily, settings, self._journal), measured

    def account(self, used: dict[str, Seasons]) -> None:
        """Tell the journal what was and what was not corrected at the stations in use."""
        journal, averaging_s = self._journal, self._settings.averaging_s
        means = Message("series.wind.ten_minute_means")
        if averaging_s:
            means = Message("series.wind.second_means", seconds=averaging_s)
        if not self._periods and not self._unsited & set(used):
            journal.warnings.append(Message("series.wind.no_history", means=means))
        elif not self._periods and not averaging_s:
            journal.warnings.append(Message("series.wind.no_averaging"))
        elif self._periods and (uncovered := {s: self._uncovered[s] for s in used if self._uncovered[s]}):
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

    def _corrected(
        self, logged: Track, value: Floats, period: Period, category: str | None, site: float
    ) -> Floats:
        averaging_s, factors = period.averaging_s, {"site": site}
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
        days = np.datetime_as_string(logged.day[[0, -1]].astype("datetime64[D]")).tolist()
        dates = [Message("common.date", date=day) for day in days]
        vane = Message("series.yes") if period.vane else Message("series.no")
        known = [period.height_m, category, averaging_s, vane, per_day]
        self._rows.append([logged.station, *dates, *known, float(np.prod(list(factors.values())))])
        return value


def _gust_ratio(speed: Track, gust: Track | None) -> float:
    """Return the median ratio of a season's highest gust to its highest speed, or 0 if none has both."""
    if not gust:
        return 0
    (seasons, speeds), (gust_seasons, gusts) = speed.season_maxima(), gust.season_maxima()
    _, at_speed, at_gust = np.intersect1d(seasons, gust_seasons, return_indices=True)
    return float(np.median(gusts[at_gust] / np.maximum(speeds[at_speed], 0.1))) if len(at_speed) else 0
