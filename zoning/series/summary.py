"""What a reader should be told about the seasons and the changes as a whole."""

from collections import Counter

import pandas as pd

from zoning.core.hazards import SNOW, Hazard
from zoning.core.messages import counted, station_label
from zoning.core.tables import table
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
    core = (
        "its four core months (December to March; June to September in the south)" if hazard == SNOW else "it"
    )
    journal.notes.append(
        "A season runs from July to June (January to December south of the equator) and is named by the year "
        f"in which it ends. It counts if {settings.completeness:.0%} of {core} was observed at the station's "
        f"own rhythm, or if its maximum already exceeds {LARGE:.0%} of the station's complete seasons."
    )
    if settings.years:
        journal.notes.append("Only the seasons {} to {} are used.".format(*settings.years))
    seasons: Counter[str] = Counter()
    stations: Counter[str] = Counter()
    for record in used.values():
        names = Counter(map(rhythm_name, record.step_days.tolist(), record.per_day.tolist()))
        seasons.update(names)
        stations.update(names.keys())
    journal.tables["rhythms"] = table(
        "How often the stations read",
        ["Rhythm", "Stations", "Seasons"],
        (
            [name, stations[name], count]
            for name, count in sorted(seasons.items(), key=lambda x: (-x[1], x[0]))
        ),
        "An annual value is taken to be its season's maximum." if "annual" in seasons else "",
    )
    if patchy := {
        s: record.incomplete / len(record.peaks)
        for s, record in used.items()
        if record.incomplete > len(record.peaks)
    }:
        journal.warnings.append(
            f"Most seasons at {journal.named(patchy)} are incomplete and left out. If the gaps depend on the "
            "weather, the rest are not a fair sample: see `zoning check`."
        )


def warn_of_changes(changes: pd.DataFrame, hazard: Hazard, journal: Journal) -> None:
    """Warn of the findings that can move the map."""
    key, flagged = hazard.name, changes[changes["action"] == "flagged"]
    if len(doubtful := flagged[flagged["sets_maximum"]]):
        first = doubtful.iloc[0]
        station = station_label({"station": first["station"], "name": journal.names.get(first["station"])})
        # A row is given rather than a date, which an annual value does not have.
        place = f" ({first['source']}, row {first['row']})" if pd.notna(first["row"]) else ""
        journal.warnings.append(
            f"Flagged values set a seasonal maximum and are used ({len(doubtful)} in all). The most "
            f"extreme is {first['value']:.4g} {UNIT_OF[first['variable']]} at station "
            f"{station}{place}. "
            f"Review them with `zoning check`, and list each under {key}.exclude or {key}.keep."
        )
    if len(steps := flagged["station"][flagged["check"] == "step"]):
        shifted = journal.named({s: -journal.shifts[s] for s in steps})
        remedy = "exclude" if hazard == SNOW else "give wind.history, or exclude"
        journal.warnings.append(
            f"The maxima shift in level at {shifted}, as after a move or a new instrument. "
            f"`zoning check` gives the years: {remedy} the part that does not stand for the site."
        )
    if len(copies := flagged["station"][flagged["check"] == "copy"]):
        journal.warnings.append(
            f"One record seems to be listed twice, at {journal.named(copies)}. Exclude the copies."
        )
    if len(bare := changes[(changes["check"] == "bare_ground") & (changes["action"] == "corrected")]):
        journal.warnings.append(
            f"-1 is read as no snow in {_readings_at(bare, journal)}, since it stands where the cover has "
            "melted. If it marks a gap, set snow.missing = [-1]."
        )
    impossible = changes[(changes["check"] == "impossible") & (changes["action"] == "dropped")]
    coded = is_minus_one(impossible["value"].to_numpy(float)) & (hazard == SNOW)
    if coded.any():  # a stray one among thousands is a slip, and loses no winter
        counts = impossible["count"].where(coded, 0).groupby(impossible["station"]).transform("sum")
        totals = impossible["station"].map(journal.readings["station"].value_counts().to_dict())
        coded &= ((counts > 30) | (counts > 0.01 * totals)).to_numpy()
    if coded.any():
        journal.warnings.append(
            f"Negative values such as -1 are dropped: {_readings_at(impossible[coded], journal)}. Some "
            "publishers write -1 for no snow, and mild winters are then lost: replace it by 0. If it marks a "
            "gap, set snow.missing = [-1]."
        )
    impossible = impossible[~coded]
    if impossible["count"].sum() > 0.01 * len(journal.readings):
        journal.warnings.append(
            f"Over 1% of the records are impossible and dropped: {_readings_at(impossible, journal)}. Check "
            f"{key}.unit, and whether they are a code for a missing value."
        )


def _readings_at(changes: pd.DataFrame, journal: Journal) -> str:
    counts = changes.groupby("station")["count"].sum()
    return f"{counted(int(counts.sum()), 'reading')} at {journal.named(counts.to_dict())}"
