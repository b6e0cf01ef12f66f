"""From logged speeds to 10-minute means at 10 m over terrain II."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats
from zoning.core.messages import counted
from zoning.core.tables import table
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
            if listed := [f"{factor:.3f} for {n}" for n, factor in sorted(estimated.items()) if factor != 1]:
                journal.notes.append(
                    f"Thinning the records of {densest} readings a day gives factors of {', '.join(listed)}."
                )
        self._rows: list[list[Any]] = []
        self._uncovered: dict[str, int] = {}
        self._unsited: set[str] = set()
        self._lowered_gusts: set[str] = set()
        self._unsampled: dict[str, set[int]] = {}
        self._steps: dict[str, set[str]] = {}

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
        mean = f"{averaging_s:g}-second" if averaging_s else "10-minute"
        assumed = f"taken as measured: as {mean} means at 10 m over terrain II"
        if not self._periods:
            journal.warnings.append(
                f"There is no station history, so the wind speeds are {assumed}. A moved mast or a changed "
                "instrument then shifts the map. Give wind.history to correct for them."
            )
        elif uncovered := {s: self._uncovered[s] for s in used if self._uncovered[s]}:
            journal.warnings.append(
                f"The history does not cover {counted(sum(uncovered.values()), 'reading')} at "
                f"{journal.named(uncovered)}. Those are {assumed}."
            )
        if too_calm := {s: ratio for s, ratio in self._too_calm.items() if s in used}:
            journal.warnings.append(
                f"The highest gusts are over {HIGHEST_GUST_RATIO:g} times the highest speeds at "
                f"{journal.named(too_calm)}. Those speeds miss the storms, as daily means do, so the "
                "result is far too low. Give each day's highest mean, or give the gusts as the speeds with "
                "averaging_s = 3."
            )
        if unsited := self._unsited & set(used):
            journal.warnings.append(
                f"No mast height is known for part or all of the record at {journal.named(unsited)}. Those "
                "speeds are taken as measured at 10 m. Give height_m and terrain in wind.history."
            )
        if lowered := self._lowered_gusts & set(used):
            journal.warnings.append(
                f"The speeds at {journal.named(lowered)} are gusts from a tall mast or smooth terrain. They "
                "are corrected as means would be, which can leave them 10% too low. Give means if you have "
                "them."
            )
        if unsampled := {s: rhythms for s, rhythms in self._unsampled.items() if s in used}:
            rhythms = " or ".join(map(str, sorted(set().union(*unsampled.values()))))
            journal.warnings.append(
                f"{rhythms} readings a day miss the peak of a storm, and at {journal.named(list(unsampled))} "
                "nothing corrects for that: there is no denser record to thin. Give wind.sampling_factors."
            )
        if sparse := [
            s for s, seasons in used.items() if ((seasons.per_day > 1) & (seasons.per_day < HOURLY)).any()
        ]:
            journal.notes.append(
                f"The wind is read only every few hours in some seasons at {journal.named(sparse)}. "
                "The highest such reading is below the highest 10-minute mean."
            )
        if rows := sorted((row for row in self._rows if row[0] in used), key=lambda row: row[:2]):
            exponent = self._settings.height_exponent
            law = f"a power law with exponent {exponent:g}" if exponent else "the log law of EN 1991-1-4"
            journal.notes.append(
                f"Speeds at {counted(len({row[0] for row in rows}), 'station')} are brought to 10-minute "
                f"means at 10 m over terrain II, by {law} and Durst's curve."
            )
            journal.tables["homogenisation"] = table(
                "Corrections of the wind speed",
                ["Station", "From", "To", "Height, m", "Terrain", "Averaging, s", "Wild vane",
                 "Readings a day", "Factor in a storm"],
                rows,
                "An empty cell is not known, and is taken to be the standard: 10 m, terrain II, 600 s.",
            )  # fmt: skip
        if steps := Counter(name for s in used for name in sorted(self._steps.get(s, ()))):
            found = ", ".join(f"{name} at {counted(n, 'station')}" for name, n in sorted(steps.items()))
            journal.notes.append(f"Speeds are spread by seeded noise over their logging step: {found}.")

    def _unrounded(self, logged: Track) -> Floats:
        steps, names = logging_steps(logged), list(STEPS)
        edges = np.append(run_starts(logged.season), len(logged))
        starts = run_starts(steps)
        for start, count in zip(starts, run_lengths(starts, len(steps)), strict=True):
            if steps[start] >= 0:
                name, part = names[steps[start]], logged[edges[start] : edges[start + count]]
                self._journal.together(part, "rounding", "corrected", f"logged in steps of {name}")
                self._steps.setdefault(logged.station, set()).add(name)
        return unrounded(logged, steps)

    def _corrected(self, logged: Track, value: Floats, period: Period) -> Floats:
        averaging_s = period.averaging_s or self._settings.averaging_s
        site = site_factor(period.height_m or 10, period.terrain or "II", self._settings.height_exponent)
        factors = {"height and terrain": site}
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
            factors["readings a day"] = self._sampling.get(per_day, 1.0)
            if per_day not in self._sampling and per_day < HOURLY:
                self._unsampled.setdefault(logged.station, set()).add(per_day)
        value = value * (vane_factor(value) if period.vane else 1) * np.prod(list(factors.values()))
        if period.vane:
            factors["Wild vane above 10 m/s"] = float(vane_factor(np.array(10.0)))
        if applied := [f"{name} × {factor:.3f}" for name, factor in factors.items() if factor != 1]:
            self._journal.together(logged, "history", "corrected", ", ".join(applied))
        dates = np.datetime_as_string(logged.day[[0, -1]].astype("datetime64[D]")).tolist()
        known = [period.height_m, period.terrain, averaging_s, "yes" if period.vane else "no", per_day]
        self._rows.append([logged.station, *dates, *known, round(float(np.prod(list(factors.values()))), 3)])
        return value


def _gust_ratio(speed: Track, gust: Track | None) -> float:
    """Return the median ratio of a season's highest gust to its highest speed, or 0 if none has both."""
    if not gust:
        return 0
    (seasons, speeds), (gust_seasons, gusts) = speed.season_maxima(), gust.season_maxima()
    _, at_speed, at_gust = np.intersect1d(seasons, gust_seasons, return_indices=True)
    return float(np.median(gusts[at_gust] / np.maximum(speeds[at_speed], 0.1))) if len(at_speed) else 0
