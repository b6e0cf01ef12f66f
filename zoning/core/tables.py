"""Tables. A stage returns a `Table` of raw rows, and `Table.listing` gives it headings from the catalogue."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from zoning.core.jsonable import Json, plain
from zoning.core.language import figures, worded
from zoning.core.messages import Message, in_catalogue


class Column(NamedTuple):
    """What the cells of a column are."""

    key: str
    unit: str | None = None
    decimals: int | None = None
    """Digits after the point that are worth showing. None for text, and for a number that stands as it is."""


@dataclass(frozen=True)
class Table:
    """Rows of numbers, users' text, messages and None.

    `key` names a section of the catalogue, which holds the `title`, perhaps a `note`, and a heading for each
    column. Headings that many tables share are under `column` in the catalogue's `common` file.
    """

    key: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    facts: Mapping[str, Any] = field(default_factory=dict)
    """Parameters for the title, the headings and the note."""
    notes: Sequence[Message] = ()
    """Sentences that follow the catalogue's note."""
    total: int | None = None
    """How many rows there are in all, if `rows` are only the first."""

    def cells(self, key: str) -> list[Any]:
        """Return a column."""
        index = [column.key for column in self.columns].index(key)
        return [row[index] for row in self.rows]

    def listing(self) -> "Listing":
        """Word the table, and round its numbers."""
        headings = [Heading(self._heading(column), column.decimals, column.key) for column in self.columns]
        rows = [
            [_rounded(cell, column.decimals) for cell, column in zip(row, self.columns, strict=True)]
            for row in self.rows
        ]
        notes = [Message(code, **self.facts) for code in [f"{self.key}.note"] if in_catalogue(code)]
        note = Message("common.sentences", sentences=[*notes, *self.notes])
        return Listing(Message(f"{self.key}.title", **self.facts), headings, rows, note, self.total)

    def _heading(self, column: Column) -> Message:
        code = f"{self.key}.{column.key}"
        heading = (
            Message(code, **self.facts) if in_catalogue(code) else Message(f"common.column.{column.key}")
        )
        return (
            Message("common.heading_with_unit", heading=heading, unit=column.unit) if column.unit else heading
        )


def _rounded(cell: Any, decimals: int | None) -> Any:
    cell = plain(cell)
    if decimals is None or not isinstance(cell, float):
        return cell
    return round(cell, decimals) + 0.0 if decimals else round(cell)


class Heading(str):
    """A column as it is printed. It is the text of its heading, which `text` keeps as it was given."""

    text: str
    decimals: int | None
    key: str

    def __new__(cls, text: str, decimals: int | None = None, key: str = "") -> Self:
        heading = super().__new__(cls, text)
        heading.text, heading.decimals, heading.key = text, decimals, key
        return heading

    def cell(self, value: Any) -> str:
        """Print a cell.

        >>> Heading("k", 3).cell(0.2), Heading("T", 0).cell(12000.4), Heading("k", 3).cell(None)
        ('0.200', '12,000', '–')
        """
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return "–"
        if isinstance(value, str):
            return worded(value)
        return figures(format(value, "g" if self.decimals is None else f"z,.{self.decimals}f")).replace(
            "-", "−"
        )


@dataclass(frozen=True)
class Listing:
    """A table in words, as every renderer prints it."""

    title: str
    headings: Sequence[Heading]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    total: int | None = None
    """How many rows there are in all, if `rows` are only the first."""

    def to_json(self) -> Json:
        """Return `title`, `columns`, `rows`, `note`, any `total`, and the columns' `keys` and `decimals`."""
        texts, decimals, keys = zip(*((h.text, h.decimals, h.key) for h in self.headings), strict=True)
        worded = {"title": self.title, "columns": texts, "rows": self.rows, "note": self.note}
        cut = {} if self.total is None else {"total": self.total}
        return dict(plain(worded | {"keys": keys, "decimals": decimals} | cut))

    @classmethod
    def from_json(cls, stored: Json) -> Self:
        """Undo `to_json`. A table of an older atlas has no keys, and its numbers are rounded already."""
        count = len(stored["columns"])
        parts = stored["columns"], stored.get("decimals", [None] * count), stored.get("keys", [""] * count)
        return cls(
            stored["title"], list(map(Heading, *parts)), stored["rows"], stored["note"], stored.get("total")
        )
