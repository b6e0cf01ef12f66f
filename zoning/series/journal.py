"""The account of what this stage did: changes to readings, notes, warnings and tables."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any, NamedTuple, TypedDict

import numpy as np
import pandas as pd

from zoning.core.arrays import Bools, Ints
from zoning.core.messages import Message, some_stations
from zoning.core.tables import Column, Table
from zoning.core.units import UNIT_OF
from zoning.series.track import NO_ROW, Track


class Change(TypedDict):
    """An entry for several readings runs from `date` to `until`, with the highest's `value` and `row`."""

    station: str
    date: str
    variable: str
    value: float | None
    check: str
    action: str
    detail: Message
    source: str | None
    row: int | None
    until: str
    count: int
    sets_maximum: bool


class Finding(NamedTuple):
    """A change as a row for people to read."""

    station: str
    date: str
    value: str
    check: str
    action: Message
    why: Message
    where: str


CHANGE_COLUMNS = list(Change.__annotations__)
CHECKS = [
    "impossible", "duplicate", "spike", "stuck", "gust_below_mean", "density", "neighbours", "outlier",
    "step", "copy", "incomplete", "project", "bare_ground", "rounding", "history", "exposure",
]  # fmt: skip
"""In the order in which they are listed. The catalogue says what each looks for."""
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
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)
    _entries: list[tuple[Any, ...]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.row: Ints = self.readings["row"].to_numpy()
        self._source = self.readings["source"].astype("category").array
        self.kept: Bools = np.zeros(len(self.readings) + 1, dtype=bool)
        """By origin, whether the project file vouches for a reading. The spare last place is `NO_ROW`'s."""
        self.singled_out = np.zeros(len(self.kept), dtype=bool)  # unlike `zeros_like`, it takes no memory yet
        """Whether it does so by date or row. Impossible values are dropped even inside a kept period."""

    def named(self, stations: Iterable[str]) -> Message:
        """Count stations, and give the first few by name and id, as `some_stations` orders them."""
        return some_stations(stations, self.names)

    def warn(self, code: str, stations: Iterable[str], **parameters: Any) -> None:
        """Add a warning whose parameter `stations` names these."""
        self.warnings.append(Message(code, stations=self.named(stations), **parameters))

    def readings_at(self, counts: dict[str, int]) -> Message:
        """Count the readings of several stations, and name those that have the most."""
        return Message("series.readings_at", count=sum(counts.values()), stations=self.named(counts))

    def together(self, track: Track, check: str, action: str, detail: Message) -> None:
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

    def by_file(self, track: Track, check: str, action: str, detail: Message) -> None:
        """Make one entry for each file that these readings came from."""
        source = self._source.codes[track.origin]
        for code in np.unique(source):
            self.together(track[source == code], check, action, detail)

    def each(self, track: Track, which: Bools, check: str, action: str, code: str, **facts: Any) -> None:
        """Make an entry for each chosen reading. Of the message's `facts`, arrays run beside the track."""
        at = np.flatnonzero(which)
        if len(at) > MOST_SINGLE:
            self.by_file(track[at], check, action, Message(f"series.check.{check}"))
            return
        for i in at.tolist():
            parameters = {name: v[i] if isinstance(v, np.ndarray) else v for name, v in facts.items()}
            self.together(track[i : i + 1], check, action, Message(code, **parameters))

    def changes(self, peaks: list[Track]) -> pd.DataFrame:
        """Return the entries, the most urgent first. `peaks` are the seasonal maxima in use.

        Of those that set a maximum, the one furthest from its station's other maxima leads.
        """
        columns = [*CHANGE_COLUMNS[:7], "until", "count", "origin", "origins"]
        entries = pd.DataFrame(self._entries, columns=columns)
        # A column of pandas' own text would lose the messages' codes.
        details = map(itemgetter(columns.index("detail")), self._entries)
        entries["detail"] = pd.Series(details, dtype=object)
        is_peak = np.zeros(len(self.kept), dtype=bool)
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
            kind=entries["check"].map(CHECKS.index),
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


def change_records(changes: pd.DataFrame) -> list[Change]:
    """Return changes as they go into JSON."""
    plain = changes.assign(
        **{
            name: np.datetime_as_string(changes[name].to_numpy("datetime64[s]"), "D")
            for name in ("date", "until")
        },
        value=changes["value"].astype(float).replace([np.inf, -np.inf], np.nan).round(3),
    ).astype(object)
    return list(plain.where(plain.notna(), None).to_dict("records"))


def findings_and_seasons(changes: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the changes that a reader should review: those of readings, and the incomplete seasons."""
    seasons = changes["check"] == "incomplete"
    return changes[~seasons & ~changes["action"].isin(["corrected", "added"])], changes[seasons]


def change_tables(changes: pd.DataFrame) -> dict[str, Table]:
    """Return the report's tables of changes: a summary, the single findings, and the seasons left out."""
    summary = changes.groupby(["check", "action"], sort=False).agg(
        entries=("count", "size"), readings=("count", "sum"), stations=("station", "nunique")
    )
    findings, seasons = findings_and_seasons(changes)
    # The table is cut, so it begins with what moves the map: flagged maxima, then what was dropped.
    idle = (findings["action"] == "flagged") & ~findings["sets_maximum"].astype(bool)
    findings = pd.concat([findings[~idle], findings[idle]])
    columns = [Column(key) for key in ("check", "meaning", "action", "entries", "readings", "stations")]
    rows = [
        [_check(check), Message(f"series.check.{check}"), action_word(action), *map(int, counts)]
        for (check, action), *counts in summary.itertuples()
    ]
    return {
        "checks": Table("series.checks", columns, rows),
        "findings": _listed("series.findings", findings),
        "seasons": _listed("series.seasons", seasons),
    }


def in_words(change: Change) -> Finding:
    """Return one of `change_records` as it is listed."""
    first, last = (Message("common.date", date=change[key]) for key in ("date", "until"))
    value, action = change["value"], action_word(change["action"])
    return Finding(
        change["station"],
        first if first == last else Message("series.period", first=first, last=last),
        "∞" if value is None else Message("series.value", value=value, unit=UNIT_OF[change["variable"]]),
        _check(change["check"]),
        Message("series.action.sets_maximum", action=action) if change["sets_maximum"] else action,
        change["detail"],
        Message("series.place", source=change["source"], row=change["row"]) if change["source"] else "",
    )


def _check(check: str) -> Message:
    return Message(f"series.check_name.{check}")


def action_word(action: str) -> Message:
    """Return one of `ACTIONS` as it is shown."""
    return Message(f"series.action.{action.replace(' ', '_')}")


def _listed(key: str, changes: pd.DataFrame) -> Table:
    rows = [in_words(change) for change in change_records(changes.head(MOST_TABLED))]
    total = len(changes) if len(changes) > len(rows) else None
    return Table(key, [Column(name) for name in Finding._fields], rows, total=total)
