"""Tables for spreadsheets, in which users' text stays text."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, TextIO

import pandas as pd

_WIDEST, _WIDEST_HEADING, _MEASURED_ROWS = 90, 16, 1000
"""Longer text is wrapped. A column's width is taken from its first rows."""
# A spreadsheet runs a cell that starts with one of these, unless the whole cell is a plain number.
_FORMULA = re.compile(r"^(?=\s*[=+\-@]|[\t\r])(?![+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?$)")


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run.

    >>> guard("=1+1"), guard("-6.2")
    ("'=1+1", '-6.2')
    """
    return _FORMULA.sub("'", text, count=1)


def unguard(text: str) -> str:
    """Undo `guard`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text[1:]) else text


def write_csv(table: pd.DataFrame, target: Path | TextIO, digits: int = 8) -> None:
    """Write UTF-8 CSV, with numbers to so many significant digits."""
    safe = table.rename(columns=lambda name: guard(str(name)))
    for position, dtype in enumerate(safe.dtypes):
        if dtype.kind not in "biufM":
            column = safe.iloc[:, position].astype(object)
            changed = {
                text: guard(text)
                for text in column.unique()
                if isinstance(text, str) and _FORMULA.match(text)
            }
            if changed:
                safe.isetitem(position, column.map(changed).fillna(column))
    safe.to_csv(target, index=False, lineterminator="\n", float_format=f"%.{digits}g")


def write_workbook(
    sheets: Mapping[str, pd.DataFrame], path: Path, decimals: Mapping[str, Sequence[int | None]] | None = None
) -> None:
    """Write an Excel workbook with a sheet for each table. `decimals` are those that its columns show."""
    import xlsxwriter

    options = {"nan_inf_to_errors": True, "default_date_format": "yyyy-mm-dd", "in_memory": True}
    # Built in memory, because XlsxWriter hides a full disk behind an error that is no OSError.
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, options) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that equal tables give equal files
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            # Left to itself, XlsxWriter makes formulas and links out of text that looks like them.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell) if cell[2] else None)
            # Row by row is about twice as fast as `DataFrame.to_excel`.
            for number, row in enumerate(table.to_numpy(object, na_value=None).tolist(), 1):
                sheet.write_row(number, 0, row)
            sheet.freeze_panes(1, 0)
            _lay_out(book, sheet, table, (decimals or {}).get(name, ()))
    path.write_bytes(content.getvalue())


def _lay_out(book: Any, sheet: Any, table: pd.DataFrame, decimals: Sequence[int | None]) -> None:
    """Write the headings, and fit the columns and rows to their text and the sheet to the width of a page."""
    whole, lines = 0, dict[int, int]()
    for column, heading in enumerate(map(str, table.columns)):
        cells = table.iloc[:_MEASURED_ROWS, column].tolist()
        lengths = [len(f"{cell:.8g}" if isinstance(cell, float) else str(cell)) for cell in cells]
        longest = max(lengths, default=0)
        width = max(min(longest, _WIDEST), min(len(heading), _WIDEST_HEADING), *map(len, heading.split()), 5)
        for row, length in [(0, len(heading)), *enumerate(lengths, 1)]:
            if length > width:  # not every program fits a row to wrapped text
                lines[row] = max(lines.get(row, 1), math.ceil(1.1 * length / width))
        side = (
            {"align": "left", "indent": 1} if any(isinstance(c, str) for c in cells) else {"align": "right"}
        )
        look = side | {"valign": "top", "text_wrap": longest > _WIDEST}
        sheet.write_string(
            0, column, heading, book.add_format(look | {"bold": True, "text_wrap": True, "bottom": 1})
        )
        if column < len(decimals) and (places := decimals[column]) is not None:
            look["num_format"] = f"{0:.{places}f}"
        sheet.set_column(column, column, width + 4, book.add_format(look))
        whole += width + 4
    for row, count in lines.items():
        sheet.set_row(row, min(15 * count, 409))  # Excel's highest row
    sheet.set_paper(9)  # A4
    if whole > 110:
        sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.set_header("&C&A")
    sheet.set_footer("&C&P / &N")
