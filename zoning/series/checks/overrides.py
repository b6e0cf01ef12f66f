"""The `exclude` and `keep` entries of the project file, which override the checks."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from zoning.core.arrays import Bools, Ints
from zoning.core.errors import InputError, did_you_mean
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.core.text import one_and_other
from zoning.series.journal import Journal
from zoning.series.track import Track, season_start
from zoning.settings.series import Selection, SeriesSettings

_FOR_EVER = 10**9


@dataclass
class Entry:
    """A selection, with the station that it names and whether it has met a reading."""

    place: Message
    selection: Selection
    station: str | None
    matched: bool = False

    @property
    def reason(self) -> Message:
        reason = self.selection.reason
        return Message("series.entry_with_reason", entry=self.place, reason=reason) if reason else self.place

    def days(self, southern: bool) -> tuple[int, int]:
        """Return the first and the last day of the entry's period."""
        chosen = self.selection
        if chosen.season:
            start, end = season_start([chosen.season, chosen.season + 1], southern)
            return start, end - 1
        first, last = chosen.date or chosen.first, chosen.date or chosen.last
        return _day(first) if first else -_FOR_EVER, _day(last) if last else _FOR_EVER

    def covers(self, track: Track) -> Bools:
        """Return which readings lie in the entry's period."""
        first, last = self.days(track.southern)
        day = track.day
        return (day >= first) & (day <= last)

    def select(self, track: Track, rows: Ints) -> Bools:
        """Return which readings the entry takes. `rows` are the files' rows, by origin."""
        chosen = self.covers(track) & (self.selection.variable in (None, track.variable))
        if self.selection.row is not None:
            chosen &= rows[track.origin] == self.selection.row
        self.matched |= bool(chosen.any())
        return chosen


class Overrides:
    """All the entries of one hazard."""

    def __init__(self, settings: SeriesSettings, stations: pd.DataFrame, key: str) -> None:
        self._exclude = _entries(settings.exclude, stations, f"{key}.exclude")
        self._keep = _entries(settings.keep, stations, f"{key}.keep")
        self.kept_stations = {e.station for e in self._keep if e.selection.whole_station}
        self._partly_kept = {e.station for e in self._keep}

    def rule_out(self, excluded: Mapping[str, str]) -> dict[str, str]:
        """Return the reason for each station that is out as a whole, given those that were before."""
        reasons = dict(excluded)
        for entry in self._exclude:
            if entry.selection.whole_station and entry.station not in self._partly_kept:
                reasons[str(entry.station)] = Message("series.reason.excluded", entry=entry.reason)
        return {station: why for station, why in reasons.items() if station not in self.kept_stations}

    def apply(self, track: Track, journal: Journal) -> Track:
        """Return the track without what is excluded, and tell the journal what is vouched for."""
        for entry in _at(self._keep, track):
            if not entry.selection.whole_station:
                origins = track.origin[entry.select(track, journal.row)]
                journal.kept[origins] = True
                journal.singled_out[origins] |= bool(entry.selection.date or entry.selection.row is not None)
        gone = np.zeros(len(track), dtype=bool)
        for entry in _at(self._exclude, track):
            if entry.selection.whole_station and track.station in self.kept_stations:
                continue
            chosen = entry.select(track, journal.row) & ~gone
            # The narrower entry wins, so that a kept season can still lose one wrong value.
            single = entry.selection.date or entry.selection.row is not None
            chosen &= ~(journal.singled_out if single else journal.kept)[track.origin]
            journal.by_file(track[chosen], "project", "dropped", entry.reason)
            gone |= chosen
        return track[~gone]

    def in_excluded_period(self, track: Track) -> Bools:
        """Return which times fall in a period that is excluded for the track's station."""
        inside = np.zeros(len(track), dtype=bool)
        for entry in _at(self._exclude, track):
            if entry.selection.row is None and not entry.selection.variable:
                inside |= entry.covers(track)
        return inside

    def unmatched(self, ruled_out: set[str]) -> list[Message]:
        """Return a warning for each entry that met no reading."""
        return [
            Message("series.entry_left_out", entry=entry.place, station=entry.station)
            if entry.station in ruled_out
            else Message("series.entry_unmatched", entry=entry.place)
            for entry in (*self._exclude, *self._keep)
            if not (entry.matched or entry.selection.whole_station)
        ]


def _at(entries: list[Entry], track: Track) -> list[Entry]:
    return [entry for entry in entries if entry.station in (None, track.station)]


def _day(date: datetime.date) -> int:
    return (date - datetime.date(1970, 1, 1)).days


def _loosely(text: str) -> str:
    return text.strip().casefold().lstrip("0")


def _entries(selections: tuple[Selection, ...], stations: pd.DataFrame, key: str) -> list[Entry]:
    if not selections:
        return []
    ids, aliases = set(stations["station"]), defaultdict(set)
    for station, name in zip(stations["station"], stations["name"], strict=True):
        aliases[_loosely(station)].add(station)
        aliases[_loosely(str(name))].add(station)
    entries = []
    for number, selection in enumerate(selections, start=1):
        place, station = Message("series.entry", key=key, number=number), selection.station
        if station is not None and station not in ids:
            meant = sorted(aliases[_loosely(station)])
            if len(meant) > 1:
                raise InputError(
                    tr(
                        '{place}: "{station}" fits {meant}. Give one of these ids.',
                        place=place,
                        station=station,
                        meant=one_and_other(meant),
                    )
                )
            if not meant:
                hint = did_you_mean(station, sorted(ids | set(stations["name"].dropna())))
                remedy = hint or tr("Give an id or a name from the station list.")
                raise InputError(
                    tr(
                        '{place}: there is no station "{station}". {remedy}',
                        place=place,
                        station=station,
                        remedy=remedy,
                    )
                )
            station = meant[0]
        entries.append(Entry(place, selection, station))
    return entries
