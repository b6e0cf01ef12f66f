"""The account of what this stage did: changes to readings, notes, warnings and tables."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from zoning.core.arrays import Bools, Ints
from zoning.core.messages import counted, some_stations
from zoning.core.tables import table
from zoning.core.units import UNIT_OF
from zoning.series.track import NO_ROW, Track

CHANGE_COLUMNS = [
    "station", "date", "variable", "value", "check", "action", "detail", "source", "row",
    "until", "count", "sets_maximum",
]  # fmt: skip
"""An entry for several readings runs from `date` to `until`; its `value` and `row` are the highest one's."""

CHECKS = {
    "impossible": "a value that cannot occur",
    "duplicate": "a second reading for the same time",
    "spike": "far above the readings before and after it",
    "stuck": "the same value for too long",
    "gust_below_mean": "a mean speed above the gust of the same time",
    "density": "a water equivalent that does not fit the depth",
    "neighbours": "a seasonal maximum out of line with the nearest stations",
    "outlier": "a seasonal maximum far above all others, with no neighbour to compare",
    "step": "a lasting shift in the seasonal maxima",
    "copy": "the same maxima as another station",
    "incomplete": "a season that was not observed well enough",
    "project": "an entry of exclude in the project file",
    "bare_ground": "days without a row, or with -1, taken to have no snow",
    "rounding": "speeds spread over their logging step",
    "history": "speeds brought to 10 minutes, 10 m and terrain II",
}
ACTIONS = ["flagged", "dropped", "left out", "kept", "corrected", "added"]
"""In the order in which they need a reader's attention."""

MOST_SINGLE = 200
"""More findings than this, of one check at one station, are one fault, and get one entry for each file."""
MOST_TABLED = 300


@dataclass
class Journal:
    """Collects the account while the stations are worked through."""

    readings: pd.DataFrame
    """`Records.readings`, for the file and the row of each change."""
    names: dict[str, str] = field(default_factory=dict)
    """The stations' names, by id."""
    shifts: dict[str, float] = field(default_factory=dict)
    """For each station whose maxima shift in level, the lower level over the higher."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    tables: dict[str, Any] = field(default_factory=dict)
    _entries: list[tuple[Any, ...]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.row: Ints = self.readings["row"].to_numpy()
        self._source = self.readings["source"].astype("category").array
        self.kept: Bools = np.zeros(len(self.readings) + 1, dtype=bool)
        """By origin, whether the project file vouches for a reading. The spare last place is `NO_ROW`'s."""
        self.singled_out = np.zeros_like(self.kept)
        """Whether it does so by date or row. Impossible values are dropped even inside a kept period."""

    def named(self, stations: Iterable[str]) -> str:
        """Count stations, and give the first few by name and id, as `some_stations` orders them."""
        return some_stations(stations, self.names)

    def together(self, track: Track, check: str, action: str, detail: str) -> None:
        """Make one entry for all these readings."""
        if len(track):
            top = int(np.argmax(track.value))
            if action == "flagged" and self.kept[track.origin].all():
                action = "kept"
            self._entries.append(
                (
                    track.station, track.time[0], track.variable, track.value[top], check, action, detail,
                    track.time[-1], len(track), track.origin[top],
                    track.origin if action in ("flagged", "kept") else track.origin[:0].copy(),
                )
            )  # fmt: skip

    def by_file(self, track: Track, check: str, action: str, detail: str) -> None:
        """Make one entry for each file that these readings came from."""
        source = self._source.codes[track.origin]
        for code in np.unique(source):
            self.together(track[source == code], check, action, detail)

    def each(self, track: Track, which: Bools, check: str, action: str, detail: str, *values: Any) -> None:
        """Make an entry for each chosen reading. `values` run beside the track and fill in `detail`."""
        at = np.flatnonzero(which)
        if len(at) > MOST_SINGLE:
            self.by_file(track[at], check, action, CHECKS[check])
            return
        for i in at:
            self.together(track[i : i + 1], check, action, detail.format(*(array[i] for array in values)))

    def changes(self, peaks: list[Track]) -> pd.DataFrame:
        """Return the entries, the most urgent first. `peaks` are the seasonal maxima in use.

        Of those that set a maximum, the one furthest from its station's other maxima leads.
        """
        columns = [*CHANGE_COLUMNS[:7], "until", "count", "origin", "origins"]
        entries = pd.DataFrame(self._entries, columns=columns)
        is_peak = np.zeros_like(self.kept)
        departure: dict[int, float] = {}
        for track in peaks:
            is_peak[track.origin] = track.origin != NO_ROW
            others = (track.value.sum() - track.value) / max(len(track) - 1, 1)
            ratios = track.value / np.maximum(others, 1e-9)
            departure.update(zip(track.origin.tolist(), np.abs(ratios - 1).tolist(), strict=True))
        origin = entries["origin"].to_numpy(np.intp)
        entries = entries.assign(
            date=entries["date"].to_numpy(np.int64).astype("datetime64[s]"),
            until=entries["until"].to_numpy(np.int64).astype("datetime64[s]"),
            source=pd.Series(self._source.take(origin, allow_fill=True)).astype("str"),
            row=pd.Series(self.row[origin], dtype="Int64").mask(origin == NO_ROW),
            sets_maximum=np.array([is_peak[origins].any() for origins in entries["origins"]], dtype=bool)
            & ~entries["check"].isin(["step", "copy"]),
            urgency=entries["action"].map(ACTIONS.index),
            kind=entries["check"].map(list(CHECKS).index),
        )
        entries["departure"] = [
            max(departure[at] for at in origins[is_peak[origins]].tolist()) if sets else 0.0
            for origins, sets in zip(entries["origins"], entries["sets_maximum"], strict=True)
        ]
        return entries.sort_values(
            ["urgency", "sets_maximum", "departure", "kind", "station", "date"],
            ascending=[True, False, False, True, True, True],
            ignore_index=True,
        )[CHANGE_COLUMNS]


def change_records(changes: pd.DataFrame) -> list[dict[str, Any]]:
    """Return changes as they go into JSON."""
    plain = changes.assign(
        **{
            name: np.datetime_as_string(changes[name].to_numpy("datetime64[s]"), "D")
            for name in ("date", "until")
        },
        value=changes["value"].astype(float).replace([np.inf, -np.inf], np.nan).round(3),
    ).astype(object)
    return list(plain.where(plain.notna(), None).to_dict("records"))


def change_tables(changes: pd.DataFrame) -> dict[str, Any]:
    """Return the report's tables of changes: a summary, the single findings, and the seasons left out."""
    summary = changes.groupby(["check", "action"], sort=False).agg(
        entries=("count", "size"), readings=("count", "sum"), stations=("station", "nunique")
    )
    seasons = changes["check"] == "incomplete"
    findings = changes[~seasons & ~changes["action"].isin(["corrected", "added"])]
    # The table is cut, so it begins with what moves the map: flagged maxima, then what was dropped.
    idle = (findings["action"] == "flagged") & ~findings["sets_maximum"].astype(bool)
    findings = pd.concat([findings[~idle], findings[idle]])
    return {
        "checks": table(
            "What the checks found",
            ["Check", "Meaning", "Action", "Entries", "Readings", "Stations"],
            (
                [check, CHECKS[check], action, *map(int, counts)]
                for (check, action), *counts in summary.itertuples()
            ),
            "Flagged values are used as they stand.",
        ),
        "findings": _listed("Flagged and dropped values", findings),
        "seasons": _listed("Incomplete seasons", changes[seasons]),
    }


def in_words(change: dict[str, Any]) -> list[str]:
    """Return the station, date, value, check, action, cause and place of one of `change_records`."""
    return [
        change["station"],
        change["date"] + ("" if change["until"] == change["date"] else f" to {change['until']}"),
        "∞" if change["value"] is None else f"{change['value']:.4g} {UNIT_OF[change['variable']]}",
        change["check"],
        change["action"] + (", sets a maximum" if change["sets_maximum"] else ""),
        change["detail"],
        f"{change['source']}, row {change['row']}" if change["source"] else "",
    ]


def _listed(title: str, changes: pd.DataFrame) -> dict[str, Any]:
    rows = [in_words(change) for change in change_records(changes.head(MOST_TABLED))]
    more = len(changes) - len(rows)
    note = f"`zoning check --json` lists these and {counted(more, 'other')}." if more else ""
    return table(title, ["Station", "Date", "Value", "Check", "Action", "Why", "Where"], rows, note)
