"""The tables of the annex, and of the evidence for it, as one Excel workbook."""

import re
from collections.abc import Container
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from zoning.atlas.format.contents import Contents
from zoning.core.jsonable import plain
from zoning.core.language import tr, worded
from zoning.core.spreadsheets import write_workbook
from zoning.publish.annex.clauses import annex_title, evidence_chapters, rule_chapters
from zoning.publish.annex.numbering import EVIDENCE, RULES, Title, label, numbered, unformatted
from zoning.publish.document.parts import Caution, Equation, PlacedListing

_LONGEST_NAME = 31


def write_annex_workbook(atlas: Contents, path: Path) -> None:
    """Write a sheet for each table. The first sheet lists them, with all the text in its order."""
    contents = [["", atlas.name, annex_title(atlas)], *(["", "", worded(text)] for text in atlas.small_print)]
    first, subject = _sheet_name(tr("Contents"), ()), ""
    sheets, decimals = {first: pd.DataFrame()}, {}
    for entry in [*numbered(rule_chapters(atlas), RULES), *numbered(evidence_chapters(atlas), EVIDENCE)]:
        item, chapter = entry.item, entry.chapter.name
        if isinstance(item, Title):
            subject = f"{entry.mark} {f'{chapter}: ' if chapter else ''}{worded(item.text)}"
        elif isinstance(item, PlacedListing):
            name = tr("{hazard} {table}", hazard=chapter, table=tr(item.sheet)) if chapter else tr(item.sheet)
            name = _sheet_name(name, {taken.casefold() for taken in sheets})
            sheets[name] = _frame(item, atlas.synthetic)
            decimals[name] = [heading.decimals for heading in item.headings]
            text = f"{label(entry) if item.printed else ''} {worded(item.title)}. {unformatted(item.note)}"
            contents.append([name, subject, text.strip()])
        elif isinstance(item, Equation):
            contents.append(["", subject, f"{item.text}   ({entry.mark})"])
        elif isinstance(item, str | Caution):
            contents.append(["", subject, unformatted(item if isinstance(item, str) else item.text)])
    sheets[first] = pd.DataFrame(contents, columns=[tr("Sheet"), tr("Subject"), tr("Text")])
    write_workbook(sheets, path, decimals)


def _sheet_name(wanted: str, taken: Container[str]) -> str:
    """Make a translated name one that Excel accepts.

    >>> _sheet_name("Snow: a/b", {"snow a b"})
    'Snow a b 2'
    """
    name = re.sub(r"[\[\]:*?/\\'\s]+", " ", wanted).strip()
    endings = (f" {number}" if number > 1 else "" for number in count(1))
    names = (name[: _LONGEST_NAME - len(ending)] + ending for ending in endings)
    return next(name for name in names if name.casefold() not in taken)


def _frame(table: PlacedListing, synthetic: bool) -> pd.DataFrame:
    def cell(value: Any, decimals: int | None) -> Any:
        if isinstance(value, str):
            return worded(value)
        value = plain(value)
        return value if None in (value, decimals) else round(value, decimals)

    digits = [heading.decimals for heading in table.headings]
    rows = [[cell(*pair) for pair in zip(row, digits, strict=True)] for row in table.rows]
    frame = pd.DataFrame(rows, columns=[worded(heading.text) for heading in table.headings], dtype=object)
    return frame.assign(**{tr("Data"): tr("synthetic")}) if synthetic else frame
