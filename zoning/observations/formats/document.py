"""A publisher's file as numbered lines and cells, which every reader works on."""

import csv
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.language import tr, translatable
from zoning.observations.tables.cells import TextColumn
from zoning.observations.tables.dates import compose

NOT_A_STATION = translatable('"{text}" is not a station.')
NO_HEADER = translatable("the row of column names is missing.")
_BLOCK = 200_000
_USUAL_FIELDS = 30
_WRAPPED = r'"(?:[^"]|"")*"'
"""A whole row in one more pair of quotes, as IMGW writes it and as a spreadsheet saves an unsplit row."""


def bad_row(source: str, row: int, cause: str) -> InputError:
    """Return the error for a row, given its cause as a translated sentence."""
    return InputError(
        tr(
            "{source}, row {row}: {cause} Download the file again, or correct that row.",
            source=source,
            row=row,
            cause=cause,
        )
    )


@dataclass(frozen=True)
class Cells:
    """Text without its padding, indexed by the row that an editor shows."""

    source: str
    table: pd.DataFrame

    def __contains__(self, column: str) -> bool:
        return column in self.table

    def __getitem__(self, column: str) -> pd.Series:
        if column not in self.table:
            raise InputError(
                tr(
                    '{source}: the column "{column}" is missing. Download the file again.',
                    source=self.source,
                    column=column,
                )
            )
        return self.table[column]

    def where(self, wanted: ArrayLike) -> "Cells":
        """Return some of the rows."""
        return self if np.all(wanted) else Cells(self.source, self.table[np.asarray(wanted)])

    def refuse(self, text: pd.Series, wrong: ArrayLike, cause: str) -> None:
        """Stop at the first wrong cell. `cause` is a translatable sentence about its `{text}`."""
        if np.any(wrong):
            at = int(np.argmax(wrong))
            raise bad_row(self.source, text.index[at], tr(cause, text=text.iloc[at][:40]))

    def matching(self, column: str, pattern: str, cause: str) -> pd.Series:
        """Return a column in which every cell must have a certain form."""
        self._distinct(column, pattern, cause)
        return self[column]

    def _distinct(self, column: str, pattern: str, cause: str) -> TextColumn:
        """Records repeat a few texts many times, so each is looked at only once."""
        text = self[column]
        distinct = TextColumn.of(pa.array(text, pa.string()))
        self.refuse(text, ~distinct.matches(f"^(?:{pattern})$")[distinct.codes], cause)
        return distinct

    def numbers(self, column: str, *missing: float) -> Floats:
        """Return a column as numbers, with NaN for empty cells and for the codes that mean "missing"."""
        distinct = self._distinct(
            column,
            r"([+-]?([0-9]{1,9}([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?0?[0-9])?)?",
            translatable('"{text}" is not a number.'),
        )
        numbers = np.array([float(text.replace(",", ".") or "nan") for text in distinct.texts.to_pylist()])
        return np.where(np.isin(numbers, missing), np.nan, numbers)[distinct.codes]

    def times(self, columns: str | Sequence[str], *spellings: str) -> pd.Series:
        """Return the times in one column, or in several that are joined by hyphens."""
        first, *rest = [columns] if isinstance(columns, str) else columns
        text = self[first]
        for column in rest:
            text = text + "-" + self[column]
        times = np.full(len(text), np.datetime64("NaT", "s"))
        if "%Y%m%d" in spellings and (plain := text.str.fullmatch("[0-9]{8}").to_numpy()).any():
            figures = np.asarray(pa.array(text[plain], pa.string()).cast(pa.int32()))
            times[plain] = compose(figures // 10_000, figures // 100 % 100, figures % 100)
        for spelling in (*spellings, *_resaved_spellings(text)) if np.isnat(times).any() else ():
            # Without separators a short field would shift the rest: 2001111 is no date.
            width = len(spelling) + 2 if re.fullmatch("(%.)+", spelling) else None
            todo = np.isnat(times) & (width is None or (text.str.len() == width).to_numpy())
            if todo.any():
                times[todo] = pd.to_datetime(text[todo], format=spelling, errors="coerce").to_numpy("M8[s]")
        real = (times >= np.datetime64("1700")) & (times < np.datetime64("2200"))
        self.refuse(text, ~real, translatable('"{text}" is not a date.'))
        return pd.Series(times, index=text.index)


def _resaved_spellings(text: pd.Series) -> list[str]:
    """Return how a spreadsheet may have rewritten the dates, as far as they can be read in only one way."""
    if not text.iloc[:1].str.contains("[./]").any():
        return []
    days = ["%d.%m.%Y", "%Y/%m/%d"]
    leading = text.str.extract(r"^([0-9]{1,2})/([0-9]{1,2})/").astype(float).max()
    if (leading > 12).sum() == 1:
        days.append("%d/%m/%Y" if leading[0] > 12 else "%m/%d/%Y")
    return [day + clock for day in days for clock in ("", " %H:%M")]


@dataclass(frozen=True)
class PublishedText:
    """The lines of one file, indexed by the row that an editor shows."""

    name: str
    lines: pd.Series
    unit: str | None = None
    """What the user says the unit is, for a file that does not."""

    @classmethod
    def of(cls, name: str, text: str, unit: str | None = None) -> Self:
        """Cut a text into lines, without any quotes around a whole line or Excel's opening "sep=;"."""
        text = re.sub(r'\A"?sep=."?(?=[\r\n])', "", text)
        whole = pa.array([text.replace("\r\n", "\n").replace("\r", "\n")], pa.large_string())
        lines = pd.Series(pc.split_pattern(whole, "\n").flatten(), dtype="str")
        if '"' in text and (wrapped := lines.str.fullmatch(_WRAPPED)).any():
            lines = lines.mask(wrapped, lines.str.slice(1, -1).str.replace('""', '"', regex=False))
        return cls(name, lines.set_axis(lines.index + 1), unit)

    @property
    def opening(self) -> pd.Series:
        """The lines among which the remarks and the header are."""
        return self.lines.iloc[:2000]

    def find(self, pattern: str) -> tuple[int, re.Match[str]] | None:
        """Return the row of the first opening line that matches, and the match."""
        search = re.compile(pattern, re.IGNORECASE).search
        return next(((row, hit) for row, line in self.opening.items() if (hit := search(line[:3000]))), None)

    def require(self, pattern: str, absent: str) -> tuple[int, re.Match[str]]:
        """As `find`, for a line that must be there. `absent` is the translatable sentence for its lack."""
        found = self.find(pattern)
        if found is None:
            raise InputError(
                tr("{source}: {cause} Download the file again.", source=self.name, cause=tr(absent))
            )
        return found

    def body(self, after: int = 0, skip: str = "#") -> pd.Series:
        """Return the lines after a row that are neither empty nor remarks."""
        lines = self.lines.iloc[after:]
        return lines[~lines.str.fullmatch('[ \t,;"\x1a]*') & ~lines.str.startswith(skip)]

    def headed(self, pattern: str, wanted: Callable[[str], Any] | Collection[str], skip: str = "#") -> Cells:
        """Return the wanted columns, by upper-case heading, under the first line that matches."""
        row, _ = self.require(pattern, NO_HEADER)
        header, body = self.lines[row], self.body(row, skip)
        separator = max(separator_of(header), "|", key=header.count)
        names = [name.strip('#" ').upper() for name in header.rstrip(separator + " ").split(separator)]
        keep = wanted if callable(wanted) else wanted.__contains__
        columns = {name: position for position, name in enumerate(names) if keep(name)}
        # A header comes again where yearly files were joined end to end.
        return self.split(body[body != header], separator, len(names), columns)

    def split(self, body: pd.Series, separator: str | None, count: int, columns: dict[str, int]) -> Cells:
        """Cut lines of `count` fields at a separator, or at white space, and keep some fields by position."""
        step = max(_BLOCK * _USUAL_FIELDS // max(count, _USUAL_FIELDS), 1)
        blocks = [body.iloc[start : start + step] for start in range(0, max(len(body), 1), step)]
        return Cells(self.name, pd.concat(self._split(block, separator, count, columns) for block in blocks))

    def _split(
        self, lines: pd.Series, separator: str | None, count: int, columns: dict[str, int]
    ) -> pd.DataFrame:
        text = pa.array(lines.str.strip(" "), pa.large_string())
        if separator is None:
            fields = pc.utf8_split_whitespace(text)
        elif lines.str.contains('"', regex=False).any():
            unquoted = [self._unquote(row, line, separator) for row, line in lines.items()]
            fields = pa.array(unquoted, pa.list_(pa.large_string()))
        else:
            fields = pc.split_pattern(text, separator)
        counts, spare = np.asarray(pc.list_value_length(fields)), pc.list_slice(fields, count)
        filled = np.asarray(pc.utf8_length(pc.utf8_trim_whitespace(pc.list_flatten(spare)))) > 0
        wrong = counts < count
        wrong[np.asarray(pc.list_parent_indices(spare))[filled]] = True
        if wrong.any():
            at = np.argmax(wrong)
            cause = tr("there are {found} fields, and {wanted} belong.", found=counts[at], wanted=count)
            raise bad_row(self.name, lines.index[at], cause)
        kept = {name: pc.utf8_trim_whitespace(pc.list_element(fields, at)) for name, at in columns.items()}
        return pd.DataFrame({name: pd.array(cells, "str") for name, cells in kept.items()}, index=lines.index)

    def _unquote(self, row: int, line: str, separator: str) -> list[str]:
        try:
            return next(
                csv.reader([line.strip(" ")], delimiter=separator, strict=True, skipinitialspace=True)
            )
        except csv.Error:
            raise bad_row(self.name, row, tr("a quotation mark is astray.")) from None

    def fixed(self, body: pd.Series, width: int, columns: dict[str, tuple[int, int]]) -> Cells:
        """Cut lines of at least `width` characters by first and last column, counted from 1."""
        if len(short := body.index[body.str.len() < width]):
            raise bad_row(self.name, short[0], tr("the line is cut short."))
        cut = {name: body.str.slice(first - 1, last).str.strip() for name, (first, last) in columns.items()}
        return Cells(self.name, pd.DataFrame(cut))


def separator_of(line: str) -> str:
    """Return the separator that a line uses most. A spreadsheet may have changed the publisher's."""
    return max(",;\t", key=line.count)
