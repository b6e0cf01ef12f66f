"""Where in a grid the table is: below its titles, and above its totals and footnotes."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from zoning.core.arrays import Bools, Ints
from zoning.core.errors import InputError
from zoning.core.language import tr, tr_count
from zoning.core.messages import Message
from zoning.observations.failures import FAILED
from zoning.observations.tables.cells import CellGrid
from zoning.observations.tables.headings import is_usual, split_unit, words
from zoning.observations.tables.ids import some

_MAX_TITLE_ROWS = 200
_MAX_FOOTER_ROWS = 50
_FIGURE = re.compile(r"[-+−(]?[.,]?\d[-+\d\s.,:/°'\"′″)TZEeNSW]*")
TOTAL = re.compile(r"(grand )?totals?|sum|итого|всего|сумма")
_STATISTIC = re.compile(r"(mean|average|avg|median|max(imum)?|min(imum)?|средн\w*|макс\w*|мин(имум)?)\b.*")


@dataclass(frozen=True)
class TableFrame:
    """The parts of a grid."""

    headings: dict[int, str]
    """By the position of each column that is in use."""
    units: dict[int, str]
    """From a row of units under the headings."""
    body: Ints
    """The positions of the rows of data."""
    header: int
    title: str
    notes: list[Message]


def find_frame(grid: CellGrid, source: str, expected: Collection[str], every_row: bool) -> TableFrame:
    """Find the headings and the data. `expected` are headings that the user has named."""
    counts = np.zeros(grid.height, dtype=np.intp)
    for column in grid.columns:
        counts += column.filled()
    filled = np.flatnonzero(counts)
    if not filled.size:
        raise InputError(Message("files.empty", table=source))
    head = grid.rows(filled[:_MAX_TITLE_ROWS])
    if counts.max() == 1 and all(_figures(row) for row in head):
        used = {position: "value" for position, cell in enumerate(head[0]) if cell}
        return TableFrame(used, {}, filled, 0, "", [Message("files.one_column")])

    at = 0 if grid.headed else _header(head, {words(name) for name in expected}, source, filled)
    names, start = list(head[at]), at + 1
    if at and sum(map(bool, head[at - 1])) > 1:  # the upper row of a header in two rows
        names = [
            name or (above if is_usual(above) else "")
            for name, above in zip(names, head[at - 1], strict=True)
        ]
    while not grid.headed and start < len(head) and head[start] == head[at]:
        start += 1
    units = _units(head[start], head[at]) if not grid.headed and start < len(head) else {}
    for position, unit in units.items():
        if position and not names[position]:  # "Latitude" over both "deg" and "min"
            names[position] = f"{names[position - 1]} {unit}"
    start += bool(units)

    notes = [Message("files.titles_skipped", rows=_rows(filled[:at]))] if at else []
    below = head[start : start + 2]
    if not grid.headed and below[1:] and (_is_rule(below[0]) or (not every_row and _is_subheading(below))):
        notes.append(Message("files.subheading_skipped", rows=_rows(filled[start : start + 1])))
        start += 1
    body = filled[start:]
    if every_row and body.size and grid.lengths is not None:
        between = np.arange(filled[start - 1] + 1, body[-1] + 1)
        body = between[(counts[between] > 0) | (grid.lengths[between] > 1)]
    if not grid.headed:
        asides = _asides(grid, body, int(filled[at]), counts, every_row)
        if asides.any():
            first = " ".join(cell for cell in grid.rows(body[asides][:1])[0] if cell)[:60]
            notes.append(Message("files.asides_skipped", rows=_rows(body[asides]), text=first))
            body = body[~asides]
    notes += _check_lengths(grid, source, body, int(filled[at]))

    headings = {
        position: " ".join(name.split())
        for position, name in enumerate(names)
        if name or grid.columns[position].filled()[body].any()
    }
    if failed := [name for name in headings.values() if re.search(FAILED, name)]:
        raise InputError(
            Message("files.failed_heading", source=source, row=filled[at] + 1, heading=failed[0])
        )
    title = "\n".join(" ".join(cell for cell in row if cell) for row in head[:at])
    return TableFrame(headings, units, body, int(filled[at]), title, notes)


def _figures(row: list[str]) -> int:
    return sum(bool(_FIGURE.fullmatch(cell)) for cell in row)


def _header(head: list[list[str]], expected: set[str], source: str, positions: Ints) -> int:
    """The header is the row with the most known headings, or else with the most words."""
    widths = [sum(map(bool, row)) for row in head]
    figures = [_figures(row) for row in head]
    usual_width = float(np.median(widths[len(widths) // 2 :]))
    known = [
        len(
            {
                cell
                for cell in row[:100]
                if cell[-1:] not in ":" and (words(cell) in expected or is_usual(cell))
            }
        )
        for row in head
    ]

    def merit(at: int) -> tuple[bool, int, int, bool]:
        wide = widths[at] >= min(usual_width / 2 + 0.5, 3)
        return wide, known[at], widths[at] - figures[at], any(figures[at + 1 : at + 2])

    at = max(range(len(head)), key=merit)
    if figures[at] and not known[at]:
        # Station numbers may head the columns, beside an empty corner.
        first = next(row for row in range(len(head)) if merit(row)[0] == merit(at)[0])
        if not head[first][0] and head[-1][0]:
            return first
    data_above = [
        row for row in range(at) if figures[row] > 1 and widths[row] >= max(widths[at], 3) and not known[row]
    ]
    if len(data_above) > 1 or (figures[at] and not known[at]):
        row = positions[data_above[0] if data_above else at] + 1
        raise InputError(Message("files.no_headings", source=source, row=row))
    return at


def _units(row: list[str], header: list[str]) -> dict[int, str]:
    """Return the cells of a row of units, or nothing if it is not one."""
    cells = {position: cell for position, cell in enumerate(row) if cell and cell != header[position]}
    units = {position: cell for position, cell in cells.items() if split_unit(cell)[0] == ""}
    rest = [cell for position, cell in cells.items() if position not in units]
    marks = any(re.search(r"[^\W\d_]|°", cell) for cell in units.values())
    formats = all(re.fullmatch(r"[(\[].*[)\]]|[ymdhsгмдч\W]+|text|utc|units?", cell.lower()) for cell in rest)
    return cells if marks and formats and not _figures(row) else {}


def _is_rule(row: list[str]) -> bool:
    return bool(re.fullmatch(r"[-=:]{2,}", "".join(row)))


def _is_subheading(rows: list[list[str]]) -> bool:
    """Names under station numbers, say: a row with no digit, which leaves the first column of data empty."""
    return not rows[0][0] and bool(rows[1][0]) and not re.search(r"\d", "".join(rows[0]))


def _asides(grid: CellGrid, body: Ints, header: int, counts: Ints, every_row: bool) -> Bools:
    """Mark comments, repeats of the header, and the totals and footnotes at the end."""
    repeats = np.ones(len(body), dtype=bool)
    for column in grid.columns:
        repeats &= column.codes[body] == column.codes[header]
    first = grid.columns[0]
    comments = (first.matches("^#") & ~first.matches(FAILED))[first.codes[body]]
    if every_row:
        return np.asarray(repeats | ((counts[body] == 1) & first.matches("^# |^```")[first.codes[body]]))
    comments[comments] = [not _figures(row) for row in grid.rows(body[comments])]
    asides = repeats | comments

    tail = grid.rows(body[-_MAX_FOOTER_ROWS:])
    opening = grid.rows(body[:1])
    for back, row in enumerate(reversed(tail), 1):
        if back == len(body) or not (asides[-back] or _is_footer(row, opening[0], int(counts[header]))):
            break
        asides[-back] = True
    return np.asarray(asides)


def _is_footer(row: list[str], opening: list[str], width: int) -> bool:
    cells = [cell for cell in row if cell]
    if _FIGURE.fullmatch(cells[0]):
        return False
    label = words(cells[0])
    if TOTAL.fullmatch(label):
        return True
    # Max is also a town, so such a label must stand in a column of figures or in a row with gaps.
    in_figures = bool(_FIGURE.fullmatch(opening[row.index(cells[0])]))
    if _STATISTIC.fullmatch(label) and (in_figures or len(cells) < sum(map(bool, opening))):
        return True
    if any(re.search(FAILED, cell) for cell in cells) and (not in_figures or re.search(FAILED, cells[0])):
        return False
    if width == 1:
        return len(label.split()) > 1 and not label[0].isdigit()
    labelled = cells[0].endswith(":") and len(cells) == 2
    return labelled or (not _figures(row) and len(cells) <= max(1, min(2, width - 2)))


def _check_lengths(grid: CellGrid, source: str, body: Ints, header: int) -> list[Message]:
    """In a text file, a row of another length than the header may have its cells under the wrong headings."""
    if grid.lengths is None:
        return []
    width = int(grid.lengths[header])
    wrong = np.zeros(len(body), dtype=bool)
    for column in grid.columns[width:]:
        wrong |= column.filled()[body]
    named = max(position for position, cell in enumerate(grid.rows([header])[0], 1) if cell)
    short = grid.lengths[body] < named
    if grid.separator == " ":
        wrong |= short
    if wrong.any():
        row = body[np.argmax(wrong)]
        remedy = (
            tr("Separate the columns with commas or tabs.")
            if grid.separator == " "
            else tr("Put quotation marks around any cell that holds the separator, such as a decimal comma.")
        )
        raise InputError(
            tr_count(
                "{source}, row {row}: {count} cell stands under {width} headings. {remedy}",
                "{source}, row {row}: {count} cells stand under {width} headings. {remedy}",
                source=source,
                row=row + 1,
                count=grid.lengths[row],
                width=width,
                remedy=remedy,
            )
        )
    if not short.any():
        return []
    return [Message("files.short_rows", rows=_rows(body[short]))]


def _rows(positions: Ints) -> Message:
    return Message(
        "files.row" if len(positions) == 1 else "files.rows", rows=some(map(str, positions + 1), 5)
    )
