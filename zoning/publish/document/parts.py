"""What the annex is made of. The document prints all of it, and the workbook takes the tables."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from zoning.atlas.format.contents import Layer


class Column(NamedTuple):
    heading: str
    decimals: int | None = None
    """None for text, and for a number that is printed as it is."""

    def text(self, cell: Any) -> str:
        """Print a cell.

        >>> Column("k", 3).text(0.2), Column("T", 0).text(12000.4), Column("k", 3).text(None)
        ('0.200', '12,000', '–')
        """
        if cell is None or (isinstance(cell, float) and math.isnan(cell)):
            return "–"
        if isinstance(cell, str):
            return cell
        return format(cell, "g" if self.decimals is None else f"z,.{self.decimals}f").replace("-", "−")


@dataclass(frozen=True)
class Table:
    sheet: str
    """Its name in the workbook, after that of the chapter."""
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    """Cells are text, numbers or None. The document prints only the first rows of a long table."""
    note: str = ""
    printed: bool = True
    """False for a table that is only in the workbook."""


@dataclass(frozen=True)
class Drawing:
    caption: str
    draw: Callable[[], str]
    """Returns SVG text. The workbook never calls it."""


@dataclass(frozen=True)
class Caution:
    """A paragraph that a reader must not miss."""

    text: str


Part: TypeAlias = str | Caution | Table | Drawing


@dataclass(frozen=True)
class Clause:
    title: str
    parts: Sequence[Part]


@dataclass(frozen=True)
class Chapter:
    name: str
    """One word, with which its sheets' names begin."""
    title: str
    clauses: Sequence[Clause]


def numeric_columns(rows: Sequence[Sequence[Any]], count: int) -> list[bool]:
    """Say which of so many columns hold numbers."""
    return [not any(isinstance(row[i], str) for row in rows) for i in range(count)]


def not_derived(layer: Layer, key: str) -> list[Part]:
    """Return the reason why a table of `annex.json` is empty, or nothing if it is not."""
    reason = layer.annex["missing"].get(key)
    return [f"Not derived. {reason}"] if reason else []


def station_labels(layer: Layer) -> dict[str, str]:
    """Return each station's name with its id, by id."""
    ids, names = layer.stations["station"].tolist(), layer.stations["name"].fillna("").tolist()
    return {
        own: own if name in ("", own) else f"{name} ({own})" for own, name in zip(ids, names, strict=True)
    }
