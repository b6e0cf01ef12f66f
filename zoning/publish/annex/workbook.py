"""The annex's tables as one Excel workbook."""

from pathlib import Path

import pandas as pd

from zoning.atlas.format.contents import Contents
from zoning.core.spreadsheets import write_workbook
from zoning.publish.annex.clauses import chapters_of
from zoning.publish.document.parts import Caution, Table


def write_annex_workbook(atlas: Contents, path: Path) -> None:
    """Write a sheet for each table. The first sheet lists them, with all the annex's text in its order."""
    contents = [["", atlas.name, "Draft national annex"], *(["", "", notice] for notice in atlas.notices)]
    sheets = {}
    for chapter in chapters_of(atlas):
        for clause in chapter.clauses:
            subject = f"{chapter.name}: {clause.title.lower()}"
            for part in clause.parts:
                if isinstance(part, Table):
                    name = f"{chapter.name} {part.sheet}"
                    sheets[name] = _frame(part, atlas.synthetic)
                    contents.append([name, subject, f"{part.title}. {part.note}".strip()])
                elif isinstance(part, str | Caution):
                    contents.append(["", subject, part if isinstance(part, str) else part.text])
    write_workbook({"Contents": pd.DataFrame(contents, columns=["Sheet", "Subject", "Text"]), **sheets}, path)


def _frame(table: Table, synthetic: bool) -> pd.DataFrame:
    digits = [column.decimals for column in table.columns]
    rows = [
        [cell if None in (cell, own) else round(cell, own) for cell, own in zip(row, digits, strict=True)]
        for row in table.rows
    ]
    frame = pd.DataFrame(rows, columns=[column.heading for column in table.columns], dtype=object)
    return frame.assign(Data="synthetic") if synthetic else frame
