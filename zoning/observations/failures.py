"""A workbook's errors and uncomputed formulas, which Calamine gives as empty cells or as zeros."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

import numpy as np

Cells = dict[tuple[int, int], str]
"""What to show in each such cell, by its row and column from 0."""

UNCOMPUTED = "(no stored result)"
FAILED = r"^(#[^\s#]+[!?]|#N/A|#Н/Д|Err:\d+)$|^=.*\(no stored result\)$"
"""The text of such a cell."""

_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_XLS_START = b"\x09\x08\x10\x00\x00\x06\x05\x00"
_SHEET, _END, _FORMULA, _BOOLEAN_OR_ERROR = 0x85, 0x0A, 0x06, 0x205
_MAX_REPEATS = 1_000


def failed_cells(content: bytes, kind: str) -> dict[int, Cells]:
    """Return the cells with no value, by the position of their sheet among all the workbook's."""
    if kind == "xls":
        return dict(enumerate(_xls(content)))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return dict(enumerate(_ods(archive.read("content.xml")) if kind == "ods" else _xlsx(archive)))


def _uncomputed(formula: str | None) -> str:
    return f"={' '.join((formula or '…').split())[:30]} {UNCOMPUTED}"


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _xlsx(archive: zipfile.ZipFile) -> Iterator[Cells]:
    if "xl/workbook.xml" not in archive.namelist():  # xlsb
        return
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    stale = any(option.get("fullCalcOnLoad") in ("1", "true") for option in book.iterfind("{*}calcPr"))
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        target = targets.get(_attributes(sheet).get("id"), "")
        name = f"xl/{target.removeprefix('/').removeprefix('xl/')}"
        xml = archive.read(name) if name in archive.namelist() else b""
        yield _xlsx_sheet(xml, stale) if re.search(rb"""t=["']e["']|[<:]f[ >/]""", xml) else {}


def _xlsx_sheet(xml: bytes, stale: bool) -> Cells:
    cells: Cells = {}
    zeros: Cells = {}
    row, computed = -1, False
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789").encode()
            column = (
                sum((c - 64) * 26**at for at, c in enumerate(letters[::-1])) - 1 if letters else column + 1
            )
            formula, value = cell.findtext("{*}f"), cell.findtext("{*}v")
            if cell.get("t") == "e":
                cells[row, column] = value or "#VALUE!"
            elif formula is None or cell.get("t") == "inlineStr":
                continue
            elif value is None or (not value and cell.get("t") != "str"):
                cells[row, column] = _uncomputed(formula)
            elif value == "0":
                zeros[row, column] = _uncomputed(formula)
            else:
                computed = True
        element.clear()
    # XlsxWriter stores 0 for every formula, and asks for them all to be computed on opening.
    return cells | zeros if stale and not computed else cells


def _ods(xml: bytes) -> Iterator[Cells]:
    if b"formula=" not in xml and b'"error"' not in xml:
        return
    cells: Cells = {}
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}table"):
            yield cells
            cells, row = {}, 0
        elif element.tag.endswith("}table-row"):
            height, column = int(_attributes(element).get("number-rows-repeated", 1)), 0
            for cell in element:
                attributes, text = _attributes(cell), "".join(cell.itertext()).strip()
                width = int(attributes.get("number-columns-repeated", 1))
                failed = attributes.get("value-type") == "error" or (
                    "formula" in attributes and re.search(FAILED, text)
                )
                if failed or ("formula" in attributes and "value-type" not in attributes and not len(cell)):
                    shown = text or _uncomputed(attributes.get("formula", "").partition("=")[2])
                    for down, across in np.ndindex(min(height, _MAX_REPEATS), min(width, _MAX_REPEATS)):
                        cells[row + down, column + across] = shown
                column += width
            row += height
            element.clear()


def _xls(content: bytes) -> Iterator[Cells]:
    stream = _xls_stream(content)
    for start in [int.from_bytes(data[:4], "little") for kind, data in _records(stream, 0) if kind == _SHEET]:
        cells: Cells = {}
        for kind, data in _records(stream, start):
            if kind == _BOOLEAN_OR_ERROR and data[7:8] == b"\x01":
                cells[struct.unpack_from("<HH", data)] = _XLS_ERRORS.get(data[6], "#VALUE!")
            elif kind == _FORMULA and data[6:7] == b"\x02" and data[12:14] == b"\xff\xff":
                cells[struct.unpack_from("<HH", data)] = _XLS_ERRORS.get(data[8], "#VALUE!")
        yield cells


def _xls_stream(content: bytes) -> bytes:
    """Put together the sectors of the compound file, from the one in which the workbook begins."""
    size, start = 1 << content[30], content.find(_XLS_START)
    if start < size:
        return b""

    def sector(number: int) -> bytes:
        return content[(number + 1) * size : (number + 2) * size]

    count, more = len(content) // size, int.from_bytes(content[68:72], "little")
    tables = np.frombuffer(content[76:512], "<u4").tolist()
    while more < count and len(tables) < count:
        *listed, more = np.frombuffer(sector(more), "<u4").tolist()
        tables += listed
    following = np.frombuffer(b"".join(map(sector, tables)), "<u4").tolist()
    chain = [start // size - 1]
    while chain[-1] < len(following) and len(chain) <= count:
        chain.append(following[chain[-1]])
    return b"".join(map(sector, chain))[start % size :]


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length
