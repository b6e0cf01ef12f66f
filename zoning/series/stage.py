"""The series stage: one hazard's records in, its usable stations and their seasonal maxima out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats
from zoning.core.hazards import Hazard
from zoning.core.messages import Message, counted
from zoning.core.tables import Table
from zoning.observations.tidy import Records
from zoning.series.checks.neighbours import check_network
from zoning.series.checks.overrides import Overrides
from zoning.series.checks.readings import beside, flag_spikes, screen
from zoning.series.journal import CHANGE_COLUMNS, Journal, change_tables
from zoning.series.seasons import Seasons, by_calendar_year, judge_seasons, mark_annual
from zoning.series.snow.loads import SnowLoads
from zoning.series.summary import describe_seasons, warn_of_changes
from zoning.series.track import Track, split
from zoning.series.wind.exposure import Exposure
from zoning.series.wind.speeds import WindSpeeds
from zoning.settings.series import FEWEST_YEARS, SeriesSettings, SnowSeriesSettings, WindSeriesSettings


@dataclass(frozen=True)
class Series:
    """Checked, homogeneous series in the hazard's unit."""

    stations: pd.DataFrame
    """The stations used, numbered from 0: the columns of `Records.stations`, and `years`."""
    left_out: pd.DataFrame
    """`station`, `name`, and `reason`, which is a column of messages."""
    maxima: pd.DataFrame | None = None
    """A row for each of `stations`, in order, and a column for each season; NaN where there is none."""
    readings: pd.DataFrame | None = None
    """Of the seasons in `maxima`, by station and time: `station`, `time`, `season`, `month` (as in the
    north), `value`, `annual` (it stands for its season), and `direction` (degrees or NaN) if any is known."""
    changes: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=CHANGE_COLUMNS))
    """Everything that was dropped, flagged or altered, the most urgent first: `journal.CHANGE_COLUMNS`."""
    notes: tuple[Message, ...] = ()
    """How the series were prepared, for the report."""
    warnings: tuple[str, ...] = ()
    tables: dict[str, Table] = field(default_factory=dict)
    """Tables for the report."""
    exposure: Exposure | None = None
    """For wind records, how they were brought to terrain II."""
    measured: "Series | None" = None
    """The same without the correction for height and roughness, if there was any. It has only the maxima,
    and each month's highest reading."""


def prepare(
    records: Records, settings: SeriesSettings, hazard: Hazard, excluded: Mapping[str, str]
) -> Series:
    """Reduce records to series. `excluded` gives the reason for each station that is already ruled out."""
    overrides = Overrides(settings, records.stations, hazard.name)
    reasons = overrides.rule_out(excluded)
    if records.readings is None:
        return _ready_values(records.stations, reasons, overrides, settings, hazard)

    journal = Journal(records.readings, dict(records.stations[["station", "name"]].to_numpy()))
    candidates = records.stations[~records.stations["station"].isin(list(reasons))]
    tracks = _checked_tracks(candidates, settings, overrides, journal, reasons)
    journal.warnings += overrides.unmatched(set(records.stations["station"]) - set(candidates["station"]))
    directions = {
        s: variables["wind_direction"] for s, variables in tracks.items() if "wind_direction" in variables
    }
    gusty = {s for s, variables in tracks.items() if "wind_gust" in variables}
    converter: SnowLoads | WindSpeeds
    if isinstance(settings, SnowSeriesSettings):
        converter = SnowLoads(tracks, candidates, settings, overrides, journal)
    else:
        assert isinstance(settings, WindSeriesSettings)
        converter = WindSpeeds(tracks, candidates, records.history, settings, journal)
    remaining = list(tracks)
    del tracks

    used: dict[str, Seasons] = {}
    calendar_years = []
    for station in remaining:
        if not (track := converter.convert(station)):
            variable = Message(f"series.variable.{hazard.variable}")
            reasons[station] = Message("series.reason.unusable", variable=variable)
            if station in gusty:
                reasons[station] = Message("series.reason.only_gusts")
            continue
        if yearly := by_calendar_year(track):
            calendar_years.append(station)
        seasons = judge_seasons(yearly or mark_annual(track), hazard, settings.completeness, journal)
        if reason := _too_short(seasons, settings.min_years, station in overrides.kept_stations):
            reasons[station] = reason
        else:
            used[station] = seasons
    if calendar_years:
        journal.warn("series.calendar_years", calendar_years)
    describe_seasons(used, settings, hazard, journal)
    converter.account(used)
    exposure, as_measured = converter.exposure(used) if isinstance(converter, WindSpeeds) else (None, [])
    del converter

    stations, left_out = _split(records.stations, reasons)
    peaks = [seasons.peaks for seasons in used.values()]
    stations["years"] = np.array([len(track) for track in peaks], dtype=int)
    maxima = _maxima(peaks)
    check_network(stations, maxima, peaks, hazard, journal)
    changes = journal.changes(peaks)
    warn_of_changes(changes, hazard, journal)
    readings = _readings([seasons.readings for seasons in used.values()], directions)
    details = {name: table for name, table in (change_tables(changes) | journal.tables).items() if table.rows}
    notes, warnings = tuple(journal.notes), tuple(journal.warnings)
    measured = None
    if exposure and not (before := _maxima([track[track.peaks()] for track in as_measured])).equals(maxima):
        measured = Series(stations, left_out, before, _readings(as_measured, {}))
    return Series(stations, left_out, maxima, readings, changes, notes, warnings, details, exposure, measured)


def _ready_values(
    stations: pd.DataFrame,
    reasons: dict[str, str],
    overrides: Overrides,
    settings: SeriesSettings,
    hazard: Hazard,
) -> Series:
    for station, value in stations[["station", "value"]][~(stations["value"] >= 0)].itertuples(index=False):
        reason = Message("series.reason.negative") if value < 0 else Message("series.reason.no_value")
        reasons.setdefault(station, reason)
    warnings = overrides.unmatched(set())
    if settings.years:
        warnings.append(Message("series.years_unused", hazard=hazard.name))
    return Series(*_split(stations, reasons), warnings=tuple(warnings))


def _checked_tracks(
    stations: pd.DataFrame,
    settings: SeriesSettings,
    overrides: Overrides,
    journal: Journal,
    reasons: dict[str, str],
) -> dict[str, dict[str, Track]]:
    """Return the tracks that pass, by station and variable, and add a reason for each station without."""
    checked = {}
    reasons |= dict.fromkeys(stations["station"], Message("series.reason.no_readings"))
    for station, tracks in split(journal.readings, stations):
        tracks = {name: overrides.apply(track, journal) for name, track in tracks.items()}
        if settings.years:
            first, last = settings.years
            tracks = {
                name: track[(track.season >= first) & (track.season <= last)]
                for name, track in tracks.items()
            }
            if not any(tracks.values()):
                reasons[station] = Message("series.reason.outside_years", first=first, last=last)
                continue
        checked[station] = screen(tracks, journal)
        del reasons[station]
    flag_spikes(checked, stations, journal)
    return checked


def _too_short(seasons: Seasons, min_years: int, kept: bool) -> Message | None:
    count, least = len(seasons.peaks), FEWEST_YEARS if kept else min_years
    if count >= least:
        return None
    usable = counted(count, "usable_season")
    if seasons.incomplete:
        usable = Message("series.reason.usable_and_incomplete", count=count, incomplete=seasons.incomplete)
    return Message("series.reason.short_kept" if kept else "series.reason.short", seasons=usable, least=least)


def _split(stations: pd.DataFrame, reasons: dict[str, str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    reason = pd.Series(map(reasons.get, stations["station"]), stations.index, dtype=object)
    left_out = stations[["station", "name"]].assign(reason=reason)[reason.notna()]
    return stations[reason.isna()].reset_index(drop=True), left_out.reset_index(drop=True)


def _maxima(peaks: list[Track]) -> pd.DataFrame:
    seasons = np.unique(np.concatenate([np.empty(0, dtype=int), *(track.season for track in peaks)]))
    values = np.full((len(peaks), len(seasons)), np.nan)
    for row, track in zip(values, peaks, strict=True):
        row[np.searchsorted(seasons, track.season)] = track.value
    stations = pd.Index([track.station for track in peaks], name="station", dtype="str")
    return pd.DataFrame(values, index=stations, columns=pd.Index(seasons, name="season"))


def _readings(tracks: list[Track], directions: dict[str, Track]) -> pd.DataFrame:
    def joined(parts: Iterable[Any], dtype: type) -> Any:
        column: Any = np.empty(edges[-1], dtype)
        for (start, end), part in zip(pairwise(edges), parts, strict=True):
            column[start:end] = part
        return column

    edges = [0, *accumulate(map(len, tracks))]
    codes = np.repeat(np.arange(len(tracks), dtype=np.min_scalar_type(-len(tracks) - 1)), np.diff(edges))
    columns = {
        "station": pd.Categorical.from_codes(
            codes, pd.Index([track.station for track in tracks], dtype="str")
        ),
        "time": joined((track.time for track in tracks), np.int64).view("datetime64[s]"),
        "season": joined((track.season for track in tracks), np.int32),
        "month": joined((track.month for track in tracks), np.int32),
        "value": joined((track.value for track in tracks), np.float64),
        "annual": joined((track.annual for track in tracks), np.bool_),
    }
    if any(track.station in directions for track in tracks):
        columns["direction"] = joined(
            (beside(track, directions.get(track.station)) for track in tracks), np.float64
        )
    return pd.DataFrame(columns, copy=False)


def monthly_maxima(series: Series, hazard: Hazard) -> Floats | None:
    """Return stations by months, with NaN for gaps; None unless the records cover the whole year."""
    if series.readings is None or series.maxima is None or len(hazard.core_months) < 12:
        return None
    dated = series.readings.loc[~series.readings["annual"], ["station", "season", "month", "value"]]
    maxima = np.full((*series.maxima.shape, 12), np.nan)
    season = np.searchsorted(series.maxima.columns.to_numpy(), dated["season"].to_numpy())
    cell = dated["station"].cat.codes.to_numpy(), season, dated["month"].to_numpy() - 1
    np.fmax.at(maxima, cell, dated["value"].to_numpy())
    return maxima.reshape(len(maxima), -1) if np.isfinite(maxima).all(axis=2).any() else None
