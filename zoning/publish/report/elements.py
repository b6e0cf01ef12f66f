"""What the report is made of, beyond the parts that it shares with the annex."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeAlias

from zoning.atlas.format.contents import Layer
from zoning.publish.document.parts import Caution, Column, Drawing, numeric_columns, station_labels

MOST_ROWS = 30
_SAMPLE_ROWS = 10
"""Of a table by station that would have to be cut anyway."""
_FULL_TABLES = {"findings": "changes.csv", "seasons": "changes.csv", "tails": "stations.csv"}
"""The stages' tables that a CSV file has in full. The others are in `details.json`."""


@dataclass(frozen=True)
class Listing:
    """A table, of which the first `most` rows are printed."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    rest: str = ""
    """What has all the rows."""
    most: int = MOST_ROWS
    colours: Sequence[str] = ()
    """A swatch for each row."""

    @property
    def numeric(self) -> list[bool]:
        return numeric_columns(self.rows, len(self.columns))


@dataclass(frozen=True)
class Points:
    """A list of sentences."""

    texts: Sequence[str]


@dataclass(frozen=True)
class Included:
    """A template of this folder, and what it shows as `content`."""

    template: str
    content: Any


Part: TypeAlias = str | Caution | Drawing | Listing | Points | Included


def stage_notes(layer: Layer, stage: str) -> list[Part]:
    """Return what a stage of the run has to say."""
    return list(layer.details[stage].notes)


def stage_tables(layer: Layer, stage: str) -> list[Part]:
    """Return a stage's tables as they are, but with names beside the stations' ids."""
    labels, listings = station_labels(layer), list[Part]()
    for key, table in layer.details[stage].tables.items():
        headings, rows = [heading.text for heading in table.headings], table.rows
        if not rows:
            continue
        if headings[0] == "Station" and "Name" not in headings:
            rows = [[labels.get(row[0], row[0]), *row[1:]] for row in rows]
        columns = [
            Column(own, _decimals([row[i] for row in rows[:MOST_ROWS]])) for i, own in enumerate(headings)
        ]
        rest = f"{layer.hazard.name}/{_FULL_TABLES.get(key, 'details.json')}"
        most = MOST_ROWS if len(rows) <= MOST_ROWS or headings[0] != "Station" else _SAMPLE_ROWS
        listings.append(Listing(table.title, columns, rows, table.note, rest, most))
    return listings


def _decimals(cells: list[Any]) -> int | None:
    """Return the decimals that line up a column of rounded numbers, or None for what may be years.

    >>> _decimals([1.0, 0.25, None]), _decimals([1961, 2020]), _decimals([3, 25000])
    (2, None, 0)
    """
    numbers = [cell for cell in cells if type(cell) in (int, float)]
    if all(type(number) is int and number < 3000 for number in numbers):
        return None
    return min(max(0, *(-int(Decimal(str(own)).normalize().as_tuple().exponent) for own in numbers)), 6)


def amount(layer: Layer, value: float) -> str:
    """Write a value with its unit."""
    return f"{value:z.{layer.hazard.decimals}f}\N{NO-BREAK SPACE}{layer.hazard.unit}".replace("-", "−")


def percent(share: float) -> str:
    """Write a share so that neither a little nor nearly all is rounded away.

    >>> [percent(own) for own in (0, 0.0002, 0.034, 0.9, 0.9999)]
    ['0%', 'under 0.1%', '3.4%', '90%', 'over 99%']
    """
    if 0 < share < 0.001:
        return "under 0.1%"
    return "over 99%" if 0.99 < share < 1 else f"{share:.{int(0 < share < 0.095)}%}"


def values_column(layer: Layer, heading: str) -> Column:
    """Return a column in the hazard's unit."""
    return Column(f"{heading}, {layer.hazard.unit}", layer.hazard.decimals)
