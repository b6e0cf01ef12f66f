"""Tables and phrases for the report."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

MOST_NAMED = 6


def table(
    title: str, columns: Sequence[str], rows: Iterable[Sequence[Any]], note: str = ""
) -> dict[str, Any]:
    """Return a table that a report can print without knowing it. Cells are text, numbers or None."""
    return {"title": title, "columns": list(columns), "rows": [list(row) for row in rows], "note": note}


def counted(number: int, noun: str) -> str:
    """Return a number with its noun.

    >>> counted(1, "season"), counted(1200, "reading")
    ('1 season', '1,200 readings')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def station_label(row: Any) -> str:
    """Return the name and the id in a row of a table of stations, or the id alone if it has no other name.

    >>> station_label({"station": "26850", "name": "Minsk"}), station_label({"station": "7", "name": "7"})
    ('Minsk (26850)', '7')
    """
    station, name = row["station"], row.get("name")
    return f"{name} ({station})" if isinstance(name, str) and name not in ("", station) else str(station)


def some_stations(stations: Iterable[str], names: Mapping[str, str] | None = None) -> str:
    """Count stations and name the first few. If they map to a measure of the fault, the worst come first.

    >>> some_stations(["b", "a", "b"])
    '2 stations (a, b)'
    >>> some_stations({"a": 1, "b": 5}, {"b": "Brest"})
    '2 stations (Brest (b), a)'
    """
    ids = sorted(set(stations))
    if isinstance(stations, Mapping):
        ids.sort(key=stations.__getitem__, reverse=True)
    listed = ", ".join(station_label({"station": s, "name": (names or {}).get(s)}) for s in ids[:MOST_NAMED])
    return f"{counted(len(ids), 'station')} ({listed}{', …' if ids[MOST_NAMED:] else ''})"
