"""Numbers as people write them."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from zoning.core.arrays import Bools, Floats
from zoning.observations.tables.cells import TextColumn
from zoning.observations.tables.headings import split_unit

MISSING_WORDS = frozenset({
    "", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "none", "missing", "no data",
    "-", "--", "---", "–", "—", ".", "...", "?", "н/д", "#н/д", "нд", "нет данных",
})  # fmt: skip
MISSING_CODES = (-99999, -32768, -9999.9, -9999, -999.9, -999, -99.9, 999.9, 9999, 9999.9, 99999)

_PLAIN = r"^-?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?$"
_EITHER = r"^[-+−]?[1-9]\d{0,2}[%s]\d{3}$"
_DECIMAL = r"^[-+−]?(\d*[M](\d\d?|\d{4,})|(0|\d{4,})[M]\d+|\d+([^\dM]\d{3})+[M]\d+)$"
_GROUPED = re.compile(
    r"([-+]?[1-9]\d{0,2}(?P<group>[ ',.])\d{3}(?:(?P=group)\d{3})*)(?:(?!(?P=group))[.,](\d*))?"
)


@dataclass(frozen=True)
class Figures:
    """What each distinct text of a column says."""

    values: Floats
    unreadable: Bools
    doubtful: Bools
    """Such as 1,234, which was read as a little over one and may be a thousand times more."""


def without_typography(text: str) -> str:
    """Undo typography: wide digits, true minus signs, unbreakable spaces."""
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")


def is_missing(text: str, listed: Collection[str] = ()) -> bool:
    """Say whether a cell holds a word for "not measured"."""
    word = without_typography(text).casefold()
    return word in MISSING_WORDS or word in listed


def number(text: str) -> float:
    """Return a number, or NaN. A lone point or comma is taken for the decimal mark.

    >>> number("12,5"), number("1 234,5"), number("1,234.5"), number("1_0")
    (12.5, 1234.5, 1234.5, nan)
    """
    text = without_typography(text)
    if (
        re.fullmatch(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]{1,2})?", text[:60])
        and not text[60:]
    ):
        return float(text.replace(",", "."))
    if not text[60:] and (grouped := _GROUPED.fullmatch(text)):
        return float(f"{grouped[1].replace(grouped['group'], '')}.{grouped[3] or 0}")
    return np.nan


def read_figures(column: TextColumn, listed: Collection[str], unit: str | None, marks: str) -> Figures:
    """Read a column whose cells may end in `unit`. `marks` are those that may stand between thousands."""
    simple = column.matches(_PLAIN)
    values = np.full(len(simple), np.nan)
    values[simple] = column.texts.filter(simple).cast(pa.float64())
    unreadable = np.isinf(values)
    doubtful = (
        column.matches(_EITHER % marks).copy()
        if column.holds(marks.encode())
        else np.zeros(len(simple), dtype=bool)
    )
    for position, text in zip(np.flatnonzero(~simple), column.texts.filter(~simple).to_pylist(), strict=True):
        if not is_missing(text, listed):
            suffixed = re.fullmatch(r"(.*\d)[-\s]*([^\W\d_].{0,9})", text[:40]) if unit else None
            if suffixed and split_unit(suffixed[2]) == ("", unit) and not text[40:]:
                text = suffixed[1]
                doubtful[position] = bool(re.match(_EITHER % marks, text))
            values[position] = number(text)
            unreadable[position] = np.isnan(values[position])
    return Figures(values, unreadable, doubtful)


def decimal_marks(columns: Iterable[TextColumn], marks: str = ".,") -> set[str]:
    """Return the marks that some cell shows to be decimal, such as the comma of 12,5 or of 0,125."""
    return {
        mark
        for column in columns
        for mark in marks
        if column.holds(mark.encode()) and column.matches(_DECIMAL.replace("M", mark)).any()
    }
