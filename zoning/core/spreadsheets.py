"""Tables for spreadsheets, in which users' text stays text."""

import io
import re
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import TextIO

import pandas as pd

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


def write_workbook(sheets: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Write an Excel workbook with a sheet for each table."""
    import xlsxwriter

    options = {"nan_inf_to_errors": True, "default_date_format": "yyyy-mm-dd", "in_memory": True}
    # Built in memory, because XlsxWriter hides a full disk behind an error that is no OSError.
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, options) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that equal tables give equal files
        bold = book.add_format({"bold": True})
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            # Left to itself, XlsxWriter makes formulas and links out of text that looks like them.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell) if cell[2] else None)
            sheet.write_row(0, 0, table.columns, bold)
            # Row by row is about twice as fast as `DataFrame.to_excel`.
            for number, row in enumerate(table.to_numpy(object, na_value=None).tolist(), 1):
                sheet.write_row(number, 0, row)
            sheet.freeze_panes(1, 0)
            sheet.autofit()
    path.write_bytes(content.getvalue())
