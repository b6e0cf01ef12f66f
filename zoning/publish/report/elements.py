"""What the report is made of, beyond the parts that it shares with the annex."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeAlias

from zoning.atlas.format.contents import Layer
from zoning.core.tables import Heading
from zoning.publish.document.parts import MOST_ROWS, Caution, Drawing, PlacedListing, station_labels

_SAMPLE_ROWS = 10
"""The rows that are printed of a table by station, if it is too long to print whole."""
_FULL_TABLES = {
    "findings": "changes.csv",
    "seasons": "changes.csv",
    "tails": "stations.csv",
    "extension": "diagnostics.csv",
    "exposure": "stations.csv",
    "firm_units": "units.csv",
}
"""The stages' tables that a CSV file has in full. The others are in `details.json`."""


@dataclass(frozen=True)
class Points:
    """A list of sentences."""

    texts: Sequence[str]


@dataclass(frozen=True)
class Included:
    """A template of this folder, and what it shows as `content`."""

    template: str
    content: Any


Part: TypeAlias = str | Caution | Drawing | PlacedListing | Points | Included


def stage_notes(layer: Layer, stage: str) -> list[Part]:
    """Return what a stage of the run has to say."""
    return list(layer.details[stage].notes)


def stage_tables(layer: Layer, stage: str) -> list[Part]:
    """Return a stage's tables as they are, but with names beside the stations' ids."""
    labels, listings = station_labels(layer), list[Part]()
    for key, table in layer.details[stage].tables.items():
        keys, rows = [heading.key for heading in table.headings], table.rows
        if not rows:
            continue
        by_station = keys[0] == "station"
        if by_station and "name" not in keys:
            rows = [[labels.get(row[0], row[0]), *row[1:]] for row in rows]
        headings = [
            Heading(heading.text, _decimals(cells), heading.key) if heading.decimals is None else heading
            for heading, cells in zip(table.headings, zip(*rows[:MOST_ROWS], strict=True), strict=True)
        ]
        rest = f"{layer.hazard.name}/{_FULL_TABLES.get(key, 'details.json')}"
        most = _SAMPLE_ROWS if by_station and len(rows) > MOST_ROWS else MOST_ROWS
        most = len(rows) if key == "decisions" else most
        listings.append(PlacedListing(table.title, headings, rows, table.note, rest=rest, most=most))
    return listings


def _decimals(cells: Sequence[Any]) -> int | None:
    """Return the decimals that line up a column of rounded numbers, or None for what may be years.

    >>> _decimals([1.0, 0.25, None]), _decimals([1961, 2020]), _decimals([3, 25000])
    (2, None, 0)
    """
    numbers = [cell for cell in cells if type(cell) in (int, float)]
    if all(type(number) is int and number < 3000 for number in numbers):
        return None
    return min(max(0, *(-int(Decimal(str(number)).normalize().as_tuple().exponent) for number in numbers)), 6)


def amount(layer: Layer, value: float) -> str:
    """Write a value with its unit."""
    return f"{value:z.{layer.hazard.decimals}f}\N{NO-BREAK SPACE}{layer.hazard.unit}".replace("-", "−")


def percent(share: float) -> str:
    """Write a share so that neither a little nor nearly all is rounded away.

    >>> [percent(share) for share in (0, 0.0002, 0.034, 0.9, 0.9999)]
    ['0%', 'under 0.1%', '3.4%', '90%', 'over 99%']
    """
    if 0 < share < 0.001:
        return "under 0.1%"
    return "over 99%" if 0.99 < share < 1 else f"{share:.{int(0 < share < 0.095)}%}"


def values_column(layer: Layer, heading: str) -> Heading:
    """Return a column in the hazard's unit."""
    return Heading(f"{heading}, {layer.hazard.unit}", layer.hazard.decimals)
