"""Any file of tables, recognised by its content: text, workbooks, Parquet, points and data frames."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from zoning.core.errors import InputError
from zoning.core.frames import Frame, Source
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.observations.failures import failed_cells
from zoning.observations.tables.cells import CellGrid, TextColumn, check_size, columns_of
from zoning.observations.tables.delimited import read_delimited
from zoning.observations.tables.files import open_zip, read_bytes

MAX_SHEET_CELLS = 50_000_000
VECTOR_SUFFIXES = (".gpkg", ".shp", ".geojson", ".json", ".fgb", ".kml")


def read_grids(path: Source, encoding: str | None, every_row: bool) -> list[CellGrid]:
    """Return the cells of a file, a grid for each sheet or layer."""
    if isinstance(path, Frame):
        return [_frame_grid(path)]
    content = read_bytes(path)
    if path.suffix.lower() in VECTOR_SUFFIXES:
        return _layers(path)
    if re.match(rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", content[:8]):
        raise InputError(
            tr("{path}: this archive is neither gzip nor zip. Unpack it and name its files.", path=path)
        )
    if content.startswith(b"PAR1"):
        return [_parquet(content, path)]
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return _sheets(content, path, "xls")
    if not content.startswith(b"PK\x03\x04"):
        return [read_delimited(content, path, encoding, every_row)]

    with _reading(path, tr("a workbook or an archive")), open_zip(content, path) as archive:
        names = [name for name in archive.namelist() if not re.search(r"^__MACOSX|/$", name)]
        if len(names) == 1 and not names[0].lower().endswith((".xlsx", ".xls", ".ods")):
            return [read_delimited(archive.read(names[0]), path, encoding, every_row)]
        if "content.xml" not in names and not any(name.startswith("xl/") for name in names):
            raise InputError(
                tr("{path}: this archive is not one text table. Unpack it and name its files.", path=path)
            )
        _check_extent(archive, path)
    return _sheets(content, path, "ods" if "content.xml" in names else "xlsx")


@contextmanager
def _reading(path: Path, kind: str) -> Iterator[None]:
    """Libraries fail on a damaged file in every way there is, and a panic in Rust is not an Exception."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        cause = " ".join(str(error).split())[:150] or type(error).__name__
        raise InputError(
            tr(
                "{path}: cannot be read as {kind} ({cause}). Save it again, with no password.",
                path=path,
                kind=kind,
                cause=cause,
            )
        ) from None


def _check_extent(archive: zipfile.ZipFile, path: Path) -> None:
    """A sheet is held whole, so one stray cell in its far corner would take all the memory there is."""
    for name in archive.namelist():
        xml = archive.read(name)  # which also checks the member's size and checksum
        if "worksheets/" in name:
            cell = rb'c (?:[^<>]*? )?r="%s"[^<>/]*>'
            letters = max(re.findall(cell % rb"([A-Z]{2,9})\d+", xml), key=len, default=b"Z")
            widest = max(re.findall(cell % (rb"([A-Z]{%d})\d+" % len(letters)), xml)) if letters[1:] else b"Z"
            width = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(widest)))
            height = max(map(int, re.findall(cell % rb"[A-Z]+(\d{4,15})", xml)), default=999)
            check_size(str(path), height, width, MAX_SHEET_CELLS)


def _sheets(content: bytes, path: Path, kind: str) -> list[CellGrid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    grids = []
    with _reading(path, tr("a workbook")):
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        failed = failed_cells(content, kind)
        sheets = {
            at: sheet
            for at, sheet in enumerate(workbook.sheets_metadata)
            if sheet.typ == SheetTypeEnum.WorkSheet
        }
        hidden = [sheet.name for sheet in sheets.values() if sheet.visible != SheetVisibleEnum.Visible]
        notes = (Message("files.hidden_sheets", sheets=hidden),) if hidden else ()
        for at in sheets:
            sheet, cells = workbook.get_sheet_by_name(sheets[at].name), failed.get(at, {})
            if sheet.end is None:
                continue
            height, width = (max(ends) + 1 for ends in zip(sheet.end, *cells, strict=True))
            check_size(str(path), height, width, MAX_SHEET_CELLS)
            rows = [[cell_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
            rows += [[] for _ in range(height - len(rows))]
            for (down, across), text in cells.items():
                rows[down] += [""] * (width - len(rows[down]))
                rows[down][across] = text
            for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
                for row in rows[top + 1 : bottom + 1]:  # a name or a year, merged down its rows
                    if left < len(row):
                        row[left] = rows[top][left]
            name = sheets[at].name
            grids.append(
                CellGrid(
                    Message("files.read_as.workbook", kind=kind),
                    columns_of(rows),
                    name,
                    notes=notes,
                    hidden=name in hidden,
                )
            )
    return grids


def cell_text(cell: Any) -> str:
    """Return a typed cell as a spreadsheet would show it."""
    if isinstance(cell, float):
        return f"{cell:.15g}" if cell == cell else ""
    if isinstance(cell, datetime.datetime) and pd.notna(cell):
        # A spreadsheet stores 06:00 as a fraction of a day, which may come back as 05:59:59.999.
        return f"{cell + datetime.timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
    return "" if cell is None else str(cell)


def _parquet(content: bytes, path: Path) -> CellGrid:
    import pyarrow.parquet

    with _reading(path, "Parquet"):
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(content))
        check_size(str(path), file.metadata.num_rows, file.metadata.num_columns)
        names = [
            field.name
            for field in file.schema_arrow
            if not (pa.types.is_nested(field.type) or "binary" in str(field.type))
            and not field.name.startswith("__index_level")
        ]
        columns = [_typed_column(name, file.read([name], use_threads=False)[0]) for name in names]
    return CellGrid(Message("files.read_as.parquet"), columns, headed=True)


def _typed_column(heading: str, cells: pa.ChunkedArray) -> TextColumn:
    if pa.types.is_dictionary(cells.type):
        cells = cells.cast(cells.type.value_type)
    coded = pc.dictionary_encode(cells, null_encoding="encode").combine_chunks()
    texts = coded.dictionary.cast(pa.string()).fill_null("")
    texts.validate(full=True)
    if pa.types.is_timestamp(cells.type):
        texts = pc.replace_substring_regex(texts, r"( 00:00:00)?(\.\d+)?(Z|[+-]\d{4})?$", "")
    distinct = TextColumn.of(pa.concat_arrays([pa.array([heading]), texts]))
    return TextColumn(distinct.texts, distinct.codes[np.append(0, coded.indices.to_numpy() + 1)])


def _layers(path: Path) -> list[CellGrid]:
    import pyogrio

    grids = []
    with _reading(path, tr("a vector file")):
        layers = [name for name, kind in pyogrio.list_layers(path) if kind]
        for name in layers:
            layer = pyogrio.read_dataframe(path, layer=name, force_2d=True)
            if not _of_points(layer):
                continue
            table = _with_positions(layer)
            cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
            rows = [list(table.columns), *([cell_text(cell) for cell in row] for row in cells)]
            crs = layer.crs.name if layer.crs else Message("files.read_as.no_crs")
            read_as, sheet = Message("files.read_as.layer", crs=crs), name if layers[1:] else None
            grids.append(CellGrid(read_as, columns_of(rows), sheet, headed=True, is_layer=True))
    if not grids:
        raise InputError(
            tr("{path} has no layer of points. Give a point for each place, or a table.", path=path)
        )
    return grids


def _of_points(layer: Any) -> bool:
    places = layer.geometry.dropna()
    single = places.geom_type.fillna("").str.endswith("Point") & (places.count_geometries() < 2)
    return not places.empty and bool(single.all())


def _with_positions(layer: Any) -> Any:
    """Return a layer's attributes, and its points as degrees or, without a CRS, as `x` and `y`."""
    points = layer.geometry.representative_point()
    east, north = ("longitude", "latitude") if layer.crs else ("x", "y")
    if layer.crs:
        points = points.to_crs(4326)
    attributes = [c != layer.geometry.name and str(c).lower() not in (east, north) for c in layer.columns]
    return layer.loc[:, attributes].assign(**{north: points.y, east: points.x})


def _frame_grid(frame: Frame) -> CellGrid:
    table, read_as = frame.flat(), Message("files.read_as.frame")
    if table.empty:
        raise InputError(tr("{key}: the data frame is empty. Check how it was filtered.", key=frame.name))
    check_size(frame.name, *table.shape)
    if is_layer := frame.is_layer and _of_points(table):
        crs = table.crs.name if table.crs else Message("files.read_as.no_crs")
        read_as = Message("files.read_as.geo_frame", crs=crs)
        try:
            table = _with_positions(table)
        except RuntimeError:  # pyproj knows no way from it to WGS 84
            raise InputError(
                tr('{key}: its CRS "{crs}" is not tied to the Earth. Correct it.', key=frame.name, crs=crs)
            ) from None
    columns = [
        _typed_column(cell_text(heading), _typed_cells(cells))
        for heading, cells in table.items()
        if cells.dtype.name != "geometry"
    ]
    if not columns:
        raise InputError(
            tr("{key} holds no points. Give a point for each place, or a table.", key=frame.name)
        )
    numbers, labels = table.index.to_numpy(), None if frame.numbered else frame.data.index
    return CellGrid(read_as, columns, headed=True, is_layer=is_layer, numbers=numbers, labels=labels)


def _typed_cells(cells: "pd.Series") -> pa.ChunkedArray:
    """Return a data frame's column as Parquet would hold it, or else as text. Times keep their clock."""
    if isinstance(cells.dtype, pd.CategoricalDtype):
        codes = cells.cat.codes.to_numpy()
        return _typed_cells(cells.cat.categories.to_series()).take(pa.array(codes, mask=codes < 0))
    if isinstance(cells.dtype, pd.DatetimeTZDtype):
        cells = cells.dt.tz_localize(None)
    plain = cells.dtype.kind in "iufM" and not isinstance(cells.dtype, pd.SparseDtype)
    if plain or isinstance(cells.dtype, pd.StringDtype):
        return pa.table({"cells": pa.array(cells, from_pandas=True)})[0]
    texts = [
        None if missing else str(cell).removesuffix(".0") if isinstance(cell, float) else cell_text(cell)
        for cell, missing in zip(cells, cells.isna(), strict=True)
    ]
    return pa.chunked_array([pa.array(texts, pa.string())])
