"""The annex's tables as one Excel workbook."""

from pathlib import Path

import pandas as pd

from zoning.atlas.format.contents import Contents
from zoning.core.jsonable import plain
from zoning.core.spreadsheets import write_workbook
from zoning.publish.annex.clauses import chapters_of
from zoning.publish.document.parts import Caution, PlacedListing


def write_annex_workbook(atlas: Contents, path: Path) -> None:
    """Write a sheet for each table. The first sheet lists them, with all the annex's text in its order."""
    contents = [["", atlas.name, "Draft national annex"], *(["", "", notice] for notice in atlas.small_print)]
    sheets = {}
    for chapter in chapters_of(atlas):
        for clause in chapter.clauses:
            subject = f"{chapter.name}: {clause.title.lower()}"
            for part in clause.parts:
                if isinstance(part, PlacedListing):
                    name = f"{chapter.name} {part.sheet}"
                    sheets[name] = _frame(part, atlas.synthetic)
                    contents.append([name, subject, f"{part.title}. {part.note}".strip()])
                elif isinstance(part, str | Caution):
                    contents.append(["", subject, part if isinstance(part, str) else part.text])
    write_workbook({"Contents": pd.DataFrame(contents, columns=["Sheet", "Subject", "Text"]), **sheets}, path)


def _frame(table: PlacedListing, synthetic: bool) -> pd.DataFrame:
    digits = [heading.decimals for heading in table.headings]
    rows = [
        [
            cell if None in (cell, places) else round(cell, places)
            for cell, places in zip(row, digits, strict=True)
        ]
        for row in plain(table.rows)
    ]
    frame = pd.DataFrame(rows, columns=[heading.text for heading in table.headings], dtype=object)
    return frame.assign(Data="synthetic") if synthetic else frame
