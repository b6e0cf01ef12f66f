"""Recognise publishers' formats in a file, which may be plain, gzipped, zipped or in a workbook."""

import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.observations.formats import (
    dwd,
    ecad,
    ghcn,
    ghcnh,
    imgw,
    isd,
    knmi,
    met_eireann,
    rihmi,
    rp5,
    snotel,
)
from zoning.observations.formats.document import PublishedText, separator_of
from zoning.observations.formats.findings import Format
from zoning.observations.tables.files import decode, open_zip, read_bytes

FORMATS = [
    file_format
    for publisher in (ghcn, ghcnh, isd, ecad, dwd, knmi, met_eireann, snotel, imgw, rihmi, rp5)
    for file_format in publisher.FORMATS
]

_OPENING_BYTES = 1 << 15
_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGED = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


def recognise(content: bytes) -> Format | None:
    """Tell the format by the opening bytes. Signatures are ASCII, so the encoding need not be known yet."""
    opening = re.sub(rb"\A(\xef\xbb\xbf|\xff\xfe|\xfe\xff)|\0", b"", content[:_OPENING_BYTES])
    lines = PublishedText.of("", opening.decode("latin-1")).lines.tolist()
    lines = [line[:3000] for line in lines if line.strip(" \t,;")]
    texts = "\n".join(lines), "\n".join(map(_as_published, lines))
    fitting = (
        file_format
        for text in texts
        for file_format in FORMATS
        if re.search(file_format.signature, text, re.M)
    )
    return next(fitting, None)


def _as_published(line: str) -> str:
    """Undo a spreadsheet's choice of separator, quotes, padding and decimal mark."""
    return ";".join(cell.strip('" ').replace(",", ".") for cell in line.split(separator_of(line)))


def as_document(content: bytes, path: Path, file_format: Format, unit: str | None = None) -> PublishedText:
    """Decode a file of a known format."""
    text, _ = decode(content, path, file_format.encoding)
    return PublishedText.of(path.name, text, unit)


def documents(path: Path, unit: str | None) -> Iterator[tuple[Format, PublishedText]]:
    """Yield what a file holds in publishers' formats. Of a plain table, only the opening is read."""
    try:
        with path.open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            opening = (gzip.GzipFile(fileobj=file) if packed else file).read(_OPENING_BYTES)
    except _DAMAGED:
        opening = read_bytes(path)  # which names the cause
    if opening.startswith(_ZIP):
        yield from _members(read_bytes(path), path, unit)
    elif opening.startswith(_XLS):
        content = read_bytes(path)
        if b"ff10" in content or "ff10".encode("utf-16-le") in content:
            yield from _sheet(content, path)
    elif file_format := recognise(opening):
        yield file_format, as_document(read_bytes(path), path, file_format, unit)


def _members(content: bytes, path: Path, unit: str | None) -> Iterator[tuple[Format, PublishedText]]:
    archive = open_zip(content, path)
    names = archive.namelist()

    def unpack(name: str, size: int = -1) -> bytes:
        try:
            with archive.open(name) as member:
                return member.read(size)
        except _DAMAGED:
            raise InputError(
                tr("{path}: the archive is damaged or locked. Download it again.", path=path)
            ) from None

    if "[Content_Types].xml" in names or "mimetype" in names:
        if "xl/sharedStrings.xml" in names and b">ff10<" in unpack("xl/sharedStrings.xml", _OPENING_BYTES):
            yield from _sheet(content, path)
        return
    for name in names:
        # DWD packs the history of every instrument, and those of vane and gust recorder would overlap.
        if "Metadaten_Geraete" in name and "Windgeschwindigkeit" not in name:
            continue
        if file_format := recognise(unpack(name, _OPENING_BYTES)):
            inner = path.with_name(f"{path.name}, {name.rpartition('/')[2]}")
            yield file_format, as_document(unpack(name), inner, file_format, unit)


def _sheet(content: bytes, path: Path) -> Iterator[tuple[Format, PublishedText]]:
    """Only rp5.ru publishes workbooks. Their cells are those of its CSV files."""
    from python_calamine import CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        rows = book.get_sheet_by_index(0).to_python(skip_empty_area=False)
    except KeyboardInterrupt:
        raise
    except BaseException:  # a panic in the library's Rust code is no Exception
        raise InputError(tr("{path}: the workbook is damaged. Download it again.", path=path)) from None
    lines = ["\t".join(" ".join(str(cell).replace('"', "").split()) for cell in row) for row in rows]
    if file_format := recognise("\n".join(lines[:100]).encode()):
        yield file_format, PublishedText.of(path.name, "\n".join(lines))
