"""Text tables: CSV, TSV and their kin."""

import csv
import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.observations.tables.aligned import with_tabs
from zoning.observations.tables.cells import MAX_CELL_LENGTH, CellGrid, TextColumn, check_size
from zoning.observations.tables.files import to_utf8
from zoning.observations.tables.headings import split_unit

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_SAMPLE_BYTES = 1_000_000
_SAMPLE_LINES = 300
_BLOCK_BYTES = 1 << 24
_NO_SEPARATOR = "\x1f"


def read_delimited(content: bytes, path: Path, encoding: str | None, every_row: bool) -> CellGrid:
    """Split a text file into cells, whatever its encoding and separator."""
    content, codec = to_utf8(content, path, encoding)
    content = content.rstrip(b"\x1a")  # the end-of-file mark of DOS
    if (zero := content.find(b"\0")) >= 0:
        row = content.count(b"\n", 0, zero) + 1
        raise InputError(
            tr(
                "{path}, row {row}: this is binary data, not a table. Save it as CSV or xlsx.",
                path=path,
                row=row,
            )
        )
    if re.match(rb"\s*(<[?!a-zA-Z]|\{|\[\s*[{\[]|%PDF)", content[:200]):
        raise InputError(
            tr("{path}: this is a web page or a document, not a table. Save it as CSV or xlsx.", path=path)
        )
    if not content or content.isspace():
        raise InputError(tr("{path} is empty. Check that it was saved whole.", path=path))
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n")
    if every_row:  # Arrow would not tell an empty line from a row of empty cells
        content = content.replace(b"\n\n", b"\n \n").replace(b"\n\n", b"\n \n")
    content += b"" if content.endswith(b"\n") else b"\n"
    aligned = with_tabs(content)
    content = aligned or content
    lines = re.split(r"[\r\n]+", content[:_SAMPLE_BYTES].decode(errors="ignore"), maxsplit=_SAMPLE_LINES)
    lines = [re.sub(r'"[^"]*"', "q", line) for line in lines[:_SAMPLE_LINES] if line.strip()]
    lines = [line for line in lines if not line.startswith("#")] or lines or [""]
    separator = "\t" if aligned else _separator(lines)
    if separator == " ":
        content = re.sub(rb"(?m)^ +(?=\S)|(?<=\S) +(?=\r?$)|(?<= ) +", b"", content)
        lines = [" ".join(line.split()) for line in lines]
    width = Counter(line.count(separator) + 1 for line in lines).most_common(1)[0][0]
    check_size(str(path), content.count(b"\n"), width)
    columns, lengths = _split(content, path, separator, width)
    _check_quotes(columns, path, separator, width)

    form = "fixed_width" if aligned else _SEPARATORS[separator] if width > 1 else "one_column"
    read_as = Message(f"files.text.{form}", encoding=codec)
    guessed = codec.startswith("cp") and not encoding
    note = Message("files.encoding_guessed", encoding=codec)
    return CellGrid(read_as, columns, separator=separator, lengths=lengths, notes=(note,) if guessed else ())


def _separator(lines: list[str]) -> str:
    if declared := re.fullmatch(r"sep=([\t;|,])\s*", lines[0], re.IGNORECASE):
        return declared[1]
    counts = {mark: sum(mark in line.strip(" ") for line in lines) for mark in _SEPARATORS}
    # Commas are also decimal marks, so any other separator that is about as regular comes first.
    best = max("\t;|", key=lambda mark: counts[mark])
    if counts[best] >= max(0.7 * counts[","], 0.3 * len(lines)):
        return best
    # One column of decimals, or several set apart by spaces, has no comma but between digits.
    decimal_commas = not any(re.search(r",\S*,|[^\d],|,[^\d]|,$|\d[-./]\d+,", line) for line in lines)
    if re.fullmatch(r"[^,]+, [^,]+", lines[0]) and split_unit(lines[0].partition(",")[2])[0] == "":
        return _separator(["heading", *lines[1:]])  # "Запас воды, мм" is one heading
    if counts[","] >= 0.3 * len(lines) and not (decimal_commas and "," not in lines[0]):
        return ","
    spaced = sum(bool(re.search(r"\S +-?\d", line)) for line in lines)
    return " " if spaced >= 0.5 * len(lines) else _NO_SEPARATOR


def _split(content: bytes, path: Path, separator: str, width: int) -> tuple[list[TextColumn], Any]:
    """Arrow splits the rows of the usual width. The others, such as titles, are put back among them."""
    odd: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    names = [str(position) for position in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(content),
            # Only a single thread knows the rows' numbers.
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=_BLOCK_BYTES),
            pyarrow.csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))
            ),
        )
        rows = [_split_row(text, separator) for text in odd.values()]
    except (pa.ArrowInvalid, csv.Error):
        raise InputError(
            tr(
                "{path}: a quotation mark is never closed, or a line is far too long. Save it again as CSV.",
                path=path,
            )
        ) from None

    height = table.num_rows + len(rows)
    lengths = np.full(height, width, dtype=np.int32)
    lengths[list(odd)] = [len(row) for row in rows]
    check_size(str(path), height, int(lengths.max(initial=0)))
    usual = np.ones(height, dtype=bool)
    usual[list(odd)] = False
    columns = []
    for position in range(max(width, lengths.max(initial=0))):
        texts, codes = pa.array([""]), np.zeros(height, dtype=np.int32)
        if position < width and table.num_rows:
            coded = table[position].combine_chunks()
            texts, codes[usual] = coded.dictionary, coded.indices.to_numpy()
        extra = pa.array([row[position] if position < len(row) else "" for row in rows], pa.string())
        codes[~usual] = len(texts) + np.arange(len(rows))
        column = TextColumn(texts, codes)
        if rows or column.holds(b" \t\r\n\xc2\xe2\xe3\xcc"):  # Unicode's other spaces, and loose accents
            distinct = TextColumn.of(_unquote(pa.concat_arrays([texts, extra])))
            column = TextColumn(distinct.texts, distinct.codes[codes])
        columns.append(column)
    return columns, lengths


def _split_row(text: str, separator: str) -> list[str]:
    if '"' not in text:
        return text.split(separator)
    return next(csv.reader(text.splitlines(keepends=True), delimiter=separator, skipinitialspace=True))


def _unquote(texts: pa.Array) -> pa.Array:
    """Arrow leaves the quotation marks on a cell that follows a space."""
    return pc.replace_substring_regex(texts, r'^ +"(.*)" *$', r"\1")


def _check_quotes(columns: list[TextColumn], path: Path, separator: str, width: int) -> None:
    """A stray quotation mark makes one cell of all the rows up to the next."""
    swallowed = rf"[\r\n]([^\r\n]*?\x{{{ord(separator):x}}}){{{min(width - 1, 20)}}}"
    for column in columns:
        long = np.asarray(pc.binary_length(column.texts)) > MAX_CELL_LENGTH
        wrong = long | column.matches(swallowed) if column.holds(b"\r\n") else long
        if wrong.any():
            raise InputError(
                tr(
                    "{path}, row {row}: a cell runs on over the next rows or is far too long. Close "
                    "or remove its quotation mark.",
                    path=path,
                    row=np.argmax(wrong[column.codes]) + 1,
                )
            )
