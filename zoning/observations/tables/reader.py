"""The one reader of people's tables."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NoReturn

import numpy as np
import pandas as pd

from zoning.core.arrays import Bools, Floats, Ints
from zoning.core.errors import InputError, SettingNeededError, suggest
from zoning.core.frames import Source
from zoning.core.language import phrase, tr
from zoning.core.messages import Message
from zoning.observations.failures import UNCOMPUTED
from zoning.observations.tables.cells import CellGrid, TextColumn, holds_data
from zoning.observations.tables.containers import cell_text, read_grids
from zoning.observations.tables.frames import find_frame
from zoning.observations.tables.headings import USUAL, spellings, split_unit, words
from zoning.observations.tables.numbers import (
    MISSING_CODES,
    decimal_marks,
    number,
    read_figures,
    without_typography,
)
from zoning.settings.records import COLUMN_NAMES, TableSettings

DEFAULTS = TableSettings()


CORRECT_IT = phrase("Correct it.")


@dataclass(frozen=True)
class InputTable:
    """The data of one table as text, without its titles and footers.

    A column is asked for by its own heading in any letter case, or by a name such as `latitude`, which
    also finds the usual headings for it.
    """

    source: str
    """The file and the sheet, for messages."""
    read_as: Message
    columns: dict[str, TextColumn]
    rows: Ints
    """The number that an editor shows for each row."""
    settings: TableSettings = DEFAULTS
    sheet: str | None = None
    title: str = ""
    header_row: int = 1
    separator: str | None = None
    units: dict[str, str] = field(default_factory=dict)
    notes: list[Message] = field(default_factory=list)
    """Whatever was skipped or assumed. It grows as columns are read."""
    warnings: list[Message] = field(default_factory=list)
    """What was skipped although it looks like part of the data."""
    is_layer: bool = False
    """Whether it is a GIS layer of points, which states its CRS itself."""
    labels: "pd.Index | None" = None
    """A data frame's index, where `rows` are only positions in it."""

    @cached_property
    def cells(self) -> pd.DataFrame:
        """All the columns as text, indexed by `rows`."""
        return pd.DataFrame({heading: self._series(heading) for heading in self.columns}, index=self.rows)

    def find(self, name: str) -> str | None:
        """Return the table's own heading for a column, if it has that column."""
        mapped = self.settings.columns
        found = self._headed(mapped[name]) if name in mapped else []
        if not found and name not in USUAL:
            found = self._headed(name)
        taken = {words(heading) for key, heading in mapped.items() if key != name}
        # Elsewhere, a column headed mm holds millimetres.
        months = ["mm"] if name == "month" and "yyyy" in self._by_spelling else []
        for usual in () if found else [words(name), *USUAL.get(name, ()), *months]:
            if found := [
                heading for heading in self._by_spelling.get(usual, ()) if words(heading) not in taken
            ]:
                break
        for other in found[1:]:
            # In a table of years by months, the second "Year" is the figure for the whole year.
            if name != "year" and not self._series(other).equals(self._series(found[0])):
                exact = [heading for heading in found if words(heading) == words(name)]
                if len(exact) == 1 and f"{exact[0]} (2)" not in found:
                    return exact[0]
                raise InputError(
                    tr(
                        '{source}: both "{found}" and "{other}" could be the column "{name}". Rename or '
                        "remove one.",
                        source=self.source,
                        found=found[0],
                        other=other,
                        name=name,
                    )
                )
        return found[0] if found else None

    def heading(self, name: str) -> str:
        """Return the heading of a column that must be there."""
        if heading := self.find(name):
            return heading
        cause, headings = (
            tr('{source}: there is no column "{name}".', source=self.source, name=name),
            list(self.columns)[:30],
        )
        if name in COLUMN_NAMES and name not in self.settings.columns:
            raise SettingNeededError(
                tr(
                    "{cause} Its headings are: {headings}. Rename the right one, or name it in the "
                    'project file: columns = {{ {name} = "…" }}.',
                    cause=cause,
                    headings=list(headings),
                    name=name,
                )
            )
        raise InputError(f"{cause} {suggest(self.settings.columns.get(name, name), headings)}")

    def column(self, name: str) -> TextColumn:
        """Return a column that must be there."""
        return self.columns[self._resolve(name)]

    def text(self, name: str) -> pd.Series:
        """Return a column that must be there, as text."""
        return self._series(self._resolve(name))

    def unit(self, name: str) -> str | None:
        """Return the unit that a column's heading, or the row under it, states."""
        heading = self._resolve(name)
        return split_unit(self.units.get(heading, ""))[1] or split_unit(heading)[1]

    def numbers(self, name: str, unit: str | None = None) -> Floats:
        """Return a column as numbers, with NaN for empty cells. A cell may end in `unit`."""
        values, unreadable = self.lenient_numbers(name, unit)
        remedy = tr("Correct it, or list it under missing in the project file.")
        self.refuse(name, unreadable, tr("is not a number"), remedy, SettingNeededError)
        return values

    def lenient_numbers(self, name: str, unit: str | None = None) -> tuple[Floats, Bools]:
        """Return a column as numbers, and which rows are NaN because they cannot be read."""
        heading = self._resolve(name)
        column = self.columns[heading]
        # A point is in doubt only in a text file that has, or may have, decimal commas.
        points = self.separator and (self.separator == ";" or self.settings.decimal == "," or self._commas)
        figures = read_figures(column, self.missing_words, unit, ",." if points else ",")
        values = figures.values
        for mark in ".," if figures.doubtful.any() else "":
            doubtful = figures.doubtful & column.matches(f"[{mark}]")
            if doubtful.any() and not self._is_decimal(mark, heading, doubtful):
                values = np.where(doubtful, np.round(values * 1000), values)
        return values[column.codes], figures.unreadable[column.codes]

    def measurements(self, name: str, unit: str | None = None) -> Floats:
        """Return a column of measured values, with NaN also for the codes that mean "not measured"."""
        column = self.column(name)
        if column.holds(b"#") and not self.missing_words & {"#n/a", "#н/д"}:
            rows = self.rows[column.matches("^#(N/A|Н/Д)$")[column.codes]]
            if rows.size:
                self.warnings.append(
                    Message(
                        "files.not_available",
                        source=self.source,
                        column=self._resolve(name),
                        count=rows.size,
                        first_row=rows[0],
                    )
                )
        return self.without_codes(self.numbers(name, unit))

    def without_codes(self, values: Floats) -> Floats:
        """Put NaN for the usual missing-value codes and those of the `missing` setting."""
        listed = [number(code) if isinstance(code, str) else code for code in self.settings.missing]
        coded = np.isin(values, [*MISSING_CODES, *listed])
        for code in np.unique(values[coded]):
            self.note(Message("files.missing_code", value=code))
        values[coded] = np.nan
        return values

    @cached_property
    def missing_words(self) -> set[str]:
        return {
            without_typography(word).strip().casefold()
            for word in self.settings.missing
            if isinstance(word, str)
        }

    def take(self, rows: Bools | Ints) -> "InputTable":
        """Return some of the rows. What is noted about them is noted here too."""
        return replace(self, columns={h: c.take(rows) for h, c in self.columns.items()}, rows=self.rows[rows])

    def without(self, headings: Collection[str]) -> "InputTable":
        """Return the other columns."""
        return replace(self, columns={h: c for h, c in self.columns.items() if h not in headings})

    def note(self, sentence: Message) -> None:
        """Record something that was skipped or assumed."""
        if sentence not in self.notes:
            self.notes.append(sentence)

    def refuse(
        self,
        name: str,
        wrong: Bools,
        cause: str,
        remedy: str = CORRECT_IT,
        error: type[InputError] = InputError,
    ) -> None:
        """Stop at the first wrong cell of a column, if there is one."""
        if wrong.any():
            self.fail(name, int(np.argmax(wrong)), cause, remedy, error)

    def fail(
        self, name: str, position: int, cause: str, remedy: str, error: type[InputError] = InputError
    ) -> NoReturn:
        """Stop at a cell."""
        heading = self._resolve(name)
        text = self.columns[heading][position]
        if text.endswith(UNCOMPUTED):
            error, remedy = (
                InputError,
                tr("Open the workbook in a spreadsheet program, recalculate it and save it."),
            )
        cell = f'"{text[:60]}"' if text else tr("an empty cell")
        raise error(
            tr(
                '{source}, row {row}, column "{heading}": {cell} {cause}. {remedy}',
                source=self.source,
                row=self._row(position),
                heading=heading,
                cell=cell,
                cause=cause,
                remedy=remedy,
            )
        )

    def _row(self, position: int) -> str:
        row = self.rows[position]
        if self.labels is None:
            return str(row)
        label = self.labels[row]
        parts = map(cell_text, label if isinstance(label, tuple) else [label])
        return tr("{row} (index {label})", row=str(row), label=list(parts))

    def _resolve(self, name: str) -> str:
        return name if name in self.columns and name not in self.settings.columns else self.heading(name)

    def _series(self, heading: str) -> pd.Series:
        column = self.columns[heading]
        return pd.Series(
            pd.array(column.texts.take(column.codes), dtype="str"), index=self.rows, name=heading
        )

    def _headed(self, name: str) -> list[str]:
        exact = [heading for heading in (name, f"{name} (2)") if heading in self.columns]
        return exact or [
            heading
            for heading in self.columns
            if words(name) and words(heading.removesuffix(" (2)")) == words(name)
        ]

    @cached_property
    def _by_spelling(self) -> dict[str, list[str]]:
        headings: dict[str, list[str]] = {}
        for heading in self.columns:
            for spelling in spellings(heading):
                headings.setdefault(spelling, []).append(heading)
        return headings

    @cached_property
    def _undated(self) -> list[TextColumn]:
        dates = {
            heading
            for name in ("date", "month")
            for usual in USUAL[name]
            for heading in self._by_spelling.get(usual, ())
        }
        return [column for heading, column in self.columns.items() if heading not in dates]

    @cached_property
    def _commas(self) -> set[str]:
        return decimal_marks(self._undated, ",")

    @cached_property
    def _marks(self) -> set[str]:
        return self._commas | (decimal_marks(self._undated, ".") if self.separator else set())

    def _is_decimal(self, mark: str, heading: str, doubtful: Bools) -> bool:
        """Settle 1,234 or 1.234: by the setting, or by the other cells of its column or its table."""
        if self.settings.decimal:
            return mark == self.settings.decimal
        column = self.columns[heading]
        position = int(np.argmax(doubtful[column.codes]))
        marks = (decimal_marks([column]) if self.separator else set()) or self._marks
        if not marks and mark == "." and not column.matches(r"^[1-9]\d\d$").any():
            self.note(Message("files.decimal_point", text=column[position]))
            return True
        if len(marks) != 1:
            remedy = tr(
                'Write it with no mark between thousands, or set decimal = "," or "." in the project file.'
            )
            cause = tr("may have a decimal mark or a mark between thousands")
            self.refuse(heading, doubtful[column.codes], cause, remedy, SettingNeededError)
        if mark not in marks:
            self.note(Message("files.thousands_mark", mark=mark, heading=heading))
        return mark in marks


def read_tables(
    path: Source, settings: TableSettings = DEFAULTS, expected: Collection[str] = (), every_row: bool = False
) -> tuple[list[InputTable], list[Message]]:
    """Read a file's tables, one for each sheet that holds any, and say why the others are not read.

    `expected` are headings that help to find the header. With `every_row`, nothing is taken for a footer.
    """
    tables, errors = [], []
    grids = read_grids(path, settings.encoding, every_row)
    hidden = [
        Message("files.hidden_sheet", source=path.name, sheet=grid.sheet)
        for grid in grids
        if grid.hidden and holds_data(grid.columns)
    ]
    for grid in (grid for grid in grids if not grid.hidden):
        source = Message("files.sheet", file=path.name, sheet=grid.sheet) if grid.sheet else path.name
        try:
            tables.append(_table(grid, source, settings, [*expected, *settings.columns.values()], every_row))
        except InputError as error:
            errors.append(error)
    if not tables:
        raise (
            errors[0]
            if errors
            else InputError(tr("{path} is empty. Check that it was saved whole.", path=path))
        )
    return tables, [Message("files.sheet_not_read", reason=error.args[0]) for error in errors] + hidden


def read_table(
    path: Source, settings: TableSettings = DEFAULTS, expected: Collection[str] = (), every_row: bool = False
) -> InputTable:
    """Read a file's one table. Of several sheets, it is the one with the most of the `expected` columns."""
    tables, unread = read_tables(path, settings, expected, every_row)

    def merit(table: InputTable) -> tuple[int, bool]:
        found = sum(table.find(name) is not None for name in expected)
        return found, any(column.matches(r"^-?\d").any() for column in table.columns.values())

    best = max(tables, key=merit)
    twins = [table for table in tables if merit(table) == merit(best) and len(table.rows)]
    if expected and len(twins) > 1 and merit(best)[0]:
        raise InputError(
            tr(
                '{path}: sheets "{sheet}" and "{other}" could both be meant. Put the rows on one '
                "sheet, or save the right sheet as a file of its own.",
                path=path,
                sheet=twins[0].sheet,
                other=twins[1].sheet,
            )
        )
    if others := [str(table.sheet) for table in tables if table is not best]:
        best.note(Message("files.sheet_chosen", sheet=best.sheet, others=others))
    for table in tables:
        alike = merit(table)[0] > 1 and bool(table.find("latitude")) == bool(best.find("latitude"))
        if table is not best and alike and len(table.rows):
            best.warnings.append(Message("files.similar_sheet", table=table.source, sheet=best.sheet))
    best.notes.extend(unread)
    return best


def _table(
    grid: CellGrid, source: str, settings: TableSettings, expected: list[str], every_row: bool
) -> InputTable:
    frame = find_frame(grid, source, expected, every_row)
    columns: dict[str, TextColumn] = {}
    units = {}
    for position, name in frame.headings.items():
        heading, count = name or f"column {position + 1}", 1
        while heading in columns:
            count += 1
            heading = f"{name} ({count})"
        columns[heading] = grid.columns[position].take(frame.body)
        units[heading] = frame.units.get(position, "")
    rows = frame.body + 1 if grid.numbers is None else grid.numbers[frame.body - 1]
    return InputTable(
        source, grid.read_as, columns, rows, settings, grid.sheet, frame.title, frame.header + 1,
        grid.separator, units, [*grid.notes, *frame.notes], is_layer=grid.is_layer, labels=grid.labels,
    )  # fmt: skip
