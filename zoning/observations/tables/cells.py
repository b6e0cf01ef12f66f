"""Cells as text, before any meaning is given to them."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from zoning.core.arrays import Bools
from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.messages import Message

MAX_COLUMNS = 20_000
MAX_CELLS = 400_000_000
MAX_CELL_LENGTH = 100_000


@dataclass(frozen=True)
class TextColumn:
    """A column's distinct texts, and for each row which of them it holds.

    Records repeat themselves, so whatever is done to cells is done once to each distinct text.
    """

    texts: pa.Array
    codes: NDArray[np.int32]
    _matched: dict[str, Bools] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, cells: Sequence[str] | pa.Array | pa.ChunkedArray) -> Self:
        """Encode cells, without the spaces around them."""
        if not isinstance(cells, pa.Array | pa.ChunkedArray):
            cells = pa.array(cells, pa.string())
        coded = pc.dictionary_encode(cells)
        if isinstance(coded, pa.ChunkedArray):
            coded = coded.combine_chunks()
        trimmed = pc.utf8_trim_whitespace(coded.dictionary)
        codes = coded.indices.to_numpy()
        if cls(trimmed, codes).holds(b"\xcc"):  # accents written apart from their letters, as by macOS
            trimmed = pa.array(
                [unicodedata.normalize("NFC", text) for text in trimmed.to_pylist()], pa.string()
            )
        if trimmed.equals(coded.dictionary):
            return cls(trimmed, codes)
        merged = pc.dictionary_encode(trimmed)
        return cls(merged.dictionary, merged.indices.to_numpy()[codes])

    def __getitem__(self, position: int) -> str:
        return str(self.texts[int(self.codes[position])].as_py())

    def take(self, rows: Any) -> "TextColumn":
        """Keep some rows, and only the texts that they hold."""
        codes = self.codes[rows]
        used = np.zeros(len(self.texts), dtype=bool)
        used[codes] = True
        return TextColumn(self.texts.filter(used), (np.cumsum(used, dtype=np.int32) - 1)[codes])

    def matches(self, pattern: str) -> Bools:
        """Say for each distinct text whether the pattern is found in it."""
        if pattern not in self._matched:
            self._matched[pattern] = np.asarray(pc.match_substring_regex(self.texts, pattern), dtype=bool)
        return self._matched[pattern]

    def holds(self, signs: bytes) -> bool:
        """Say whether any cell may hold one of these bytes. It is far quicker than a pattern."""
        content = self.texts.buffers()[2]
        return content is not None and any((np.frombuffer(content, np.uint8) == sign).any() for sign in signs)

    def filled(self) -> Bools:
        """Say for each row whether it holds anything."""
        return np.asarray(pc.not_equal(self.texts, ""), dtype=bool)[self.codes]

    def each(self, function: Callable[[str], Any], dtype: type = np.float64) -> NDArray[Any]:
        """Return a function's result for each row."""
        return np.array([function(text) for text in self.texts.to_pylist()], dtype=dtype)[self.codes]

    def categorical(self) -> pd.Categorical:
        return pd.Categorical.from_codes(self.codes, pd.Index(self.texts.to_pandas(), dtype=str))


@dataclass(frozen=True)
class CellGrid:
    """All the cells of a text file or of one sheet, from row 1 on."""

    read_as: Message
    columns: list[TextColumn]
    sheet: str | None = None
    separator: str | None = None
    """None where numbers were stored as numbers, so that a point in them is a decimal point."""
    lengths: NDArray[np.int32] | None = None
    """In a text file, how many cells each row was written with."""
    headed: bool = False
    """The format itself says that the first row holds the headings."""
    notes: tuple[Message, ...] = ()
    hidden: bool = False
    is_layer: bool = False
    """Whether it is a GIS layer of points, which states its CRS itself."""
    numbers: NDArray[np.intp] | None = None
    """In a data frame, the number that its user knows each row of data by."""
    labels: "pd.Index | None" = None
    """A data frame's index, where `numbers` are only positions in it."""

    @property
    def height(self) -> int:
        return len(self.columns[0].codes) if self.columns else 0

    def rows(self, positions: Any) -> list[list[str]]:
        """Return a few rows as lists."""
        cells = [column.texts.take(column.codes[positions]).to_pylist() for column in self.columns]
        return [list(row) for row in zip(*cells, strict=True)]


def holds_data(columns: Iterable[TextColumn]) -> bool:
    """Say whether cells look like a table of data: two columns or more, with figures in two rows or more."""
    counts = [int(column.matches(r"^[-+−]?[.,]?\d")[column.codes].sum()) for column in columns]
    return len(counts) > 1 and max(counts) > 1 and sum(counts) > 3


def columns_of(rows: list[list[str]]) -> list[TextColumn]:
    """Turn rows of any lengths into columns."""
    return [TextColumn.of(cells) for cells in zip_longest(*rows, fillvalue="")]


def check_size(source: str, height: int, width: int, max_cells: int = MAX_CELLS) -> None:
    """Refuse a table past the limits, before memory is taken for it."""
    if width > MAX_COLUMNS or height * width > max_cells:
        raise InputError(
            tr(
                "{source}: {height:,} rows by {width:,} columns is over the limit of {max_columns:,} "
                "columns or {max_cells:,} cells. Remove stray cells, or split it into several files.",
                source=source,
                height=height,
                width=width,
                max_columns=MAX_COLUMNS,
                max_cells=max_cells,
            )
        )
