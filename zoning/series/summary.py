"""What a reader should be told about the seasons and the changes as a whole."""

from collections import Counter

import pandas as pd

from zoning.core.hazards import SNOW, Hazard
from zoning.core.messages import Message, station_label
from zoning.core.tables import Column, Table
from zoning.core.units import UNIT_OF
from zoning.series.checks.readings import is_minus_one
from zoning.series.journal import Journal
from zoning.series.rhythm import rhythm_name
from zoning.series.seasons import LARGE, Seasons
from zoning.settings.series import SeriesSettings


def describe_seasons(
    used: dict[str, Seasons], settings: SeriesSettings, hazard: Hazard, journal: Journal
) -> None:
    """Add the rule for seasons to the notes, and a table of the rhythms found."""
    journal.notes.append(
        Message(f"series.season_rule.{hazard.name}", completeness=settings.completeness, large=LARGE)
    )
    if settings.years:
        journal.notes.append(Message("series.years_used", first=settings.years[0], last=settings.years[1]))
    seasons: Counter[Message] = Counter()
    stations: Counter[Message] = Counter()
    for record in used.values():
        names = Counter(map(rhythm_name, record.step_days.tolist(), record.per_day.tolist()))
        seasons.update(names)
        stations.update(names.keys())
    commonest = sorted(seasons, key=lambda name: (-seasons[name], name))
    annual = any((record.step_days == 0).any() for record in used.values())
    journal.tables["rhythms"] = Table(
        "series.rhythms",
        [Column("rhythm"), Column("stations"), Column("seasons")],
        [[name, stations[name], seasons[name]] for name in commonest],
        notes=[Message("series.annual_is_maximum")] if annual else [],
    )
    if patchy := {
        s: record.incomplete / len(record.peaks)
        for s, record in used.items()
        if record.incomplete > len(record.peaks)
    }:
        journal.warn("series.mostly_incomplete", patchy)


def warn_of_changes(changes: pd.DataFrame, hazard: Hazard, journal: Journal) -> None:
    """Warn of the findings that can move the map."""
    key, flagged = hazard.name, changes[changes["action"] == "flagged"]
    if len(doubtful := flagged[flagged["sets_maximum"]]):
        first = doubtful.iloc[0]
        station = station_label({"station": first["station"], "name": journal.names.get(first["station"])})
        # A row is given rather than a date, which an annual value does not have.
        if pd.notna(first["row"]):
            place = Message("series.place", source=first["source"], row=first["row"])
            station = Message("series.station_at", station=station, place=place)
        worst = {"value": first["value"], "unit": UNIT_OF[first["variable"]], "station": station}
        journal.warnings.append(Message("series.flagged_maxima", count=len(doubtful), hazard=key, **worst))
    if len(steps := flagged["station"][flagged["check"] == "step"]):
        journal.warn(f"series.steps.{key}", {s: -journal.shifts[s] for s in steps})
    if len(copies := flagged["station"][flagged["check"] == "copy"]):
        journal.warn("series.copies", copies)
    if len(bare := changes[(changes["check"] == "bare_ground") & (changes["action"] == "corrected")]):
        journal.warnings.append(Message("series.snow.minus_one_bare", readings=_readings_at(bare, journal)))
    impossible = changes[(changes["check"] == "impossible") & (changes["action"] == "dropped")]
    coded = is_minus_one(impossible["value"].to_numpy(float)) & (hazard == SNOW)
    if coded.any():  # a stray one among thousands is a slip, and loses no winter
        counts = impossible["count"].where(coded, 0).groupby(impossible["station"]).transform("sum")
        totals = impossible["station"].map(journal.readings["station"].value_counts().to_dict())
        coded &= ((counts > 30) | (counts > 0.01 * totals)).to_numpy()
    if coded.any():
        journal.warnings.append(
            Message("series.snow.minus_one_dropped", readings=_readings_at(impossible[coded], journal))
        )
    impossible = impossible[~coded]
    if impossible["count"].sum() > 0.01 * len(journal.readings):
        journal.warnings.append(
            Message("series.many_impossible", readings=_readings_at(impossible, journal), hazard=key)
        )


def _readings_at(changes: pd.DataFrame, journal: Journal) -> Message:
    return journal.readings_at(changes.groupby("station")["count"].sum().to_dict())
