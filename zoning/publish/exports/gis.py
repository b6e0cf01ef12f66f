"""The formats that GDAL writes: GeoPackage, Shapefile, FlatGeobuf and GeoJSON."""

import errno
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyogrio import errors, raw
from pyproj import CRS
from pyproj.enums import WktVersion

from zoning.atlas.format.contents import Contents
from zoning.core.language import tr, worded
from zoning.core.messages import Message
from zoning.publish.exports.layers import Features, credit_line, printable, vector_layers
from zoning.publish.exports.templates import render

SHORT_NAMES = {
    "return_period": "period",
    "station_value": "stn_value",
    "elevation_m": "elev_m",
    "altitude_source": "alt_source",
    "tail_support": "tail_supp",
    "predicted_lower": "pred_lower",
    "predicted_upper": "pred_upper",
    "partial_factor": "gamma",
    "exposure_factor": "exp_factor",
    "exposure_source": "exp_source",
    "climate_factor": "climate",
    "accidental_load": "accidental",
    "target_load": "target",
    "official_zone": "off_zone",
    "official_value": "off_value",
}
"""A Shapefile's field names have at most ten characters."""
_DBF_BYTES = 254


@contextmanager
def _as_os_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except (
        errors.DataSourceError,
        errors.DataLayerError,
        shapely.errors.GEOSException,
        sqlite3.Error,
    ) as error:
        raise OSError(errno.EIO, f"{path.name}: {str(error)[:200]}") from error


def _write(path: Path, driver: str, name: str, table: pd.DataFrame, shapes: Any, **options: Any) -> None:
    """Write a layer and read it back, because GDAL says nothing of a write that fails as it closes a file."""
    columns = [
        column.to_numpy() if column.dtype.kind in "iufb" else column.to_numpy(object, na_value=None)
        for _, column in table.items()
    ]
    geometry = None if shapes is None else shapely.to_wkb(shapes)
    options |= {} if shapes is None else {"geometry_type": shapes[0].geom_type, "crs": "EPSG:4326"}
    with _as_os_errors(path):
        raw.write(str(path), geometry, columns, list(table.columns), layer=name, driver=driver, **options)
        _, _, stored, fields = raw.read(str(path), layer=name if driver == "GPKG" else 0)
        whole = len(fields) == len(columns) and all(len(field) == len(table) for field in fields)
        if not whole or (shapes is not None and not np.all(shapely.is_geometry(shapely.from_wkb(stored)))):
            raise OSError(errno.EIO, tr("{file} was cut short", file=path.name))


def write_atlas_geopackage(atlas: Contents, path: Path) -> None:
    """Write `zones.gpkg`."""
    write_geopackage(atlas, vector_layers(atlas), path)


def write_geopackage(atlas: Contents, layers: dict[str, Features], path: Path) -> list[Message]:
    """Write all the layers into one file, each with the style that QGIS opens it in."""
    notice = " ".join(map(worded, atlas.small_print))
    # Older GDALs, which many a QGIS has, warn of any version after 1.2.
    version = {"dataset_options": {"VERSION": "1.2"}}
    for name, layer in layers.items():
        about = {"IDENTIFIER": layer.title, "DESCRIPTION": f"{printable(atlas.name)}. {notice}"}
        _write(path, "GPKG", name, layer.table, layer.wrapped, layer_options=about, **version)
    styles = {
        "f_table_catalog": "",
        "f_table_schema": "",
        "f_table_name": list(layers),
        "f_geometry_column": "geom",
        "styleName": list(layers),
        "styleQML": [render("style.qml", layer=layer) for layer in layers.values()],
        "styleSLD": "",
        "useAsDefault": True,
        "description": [layer.title for layer in layers.values()],
        **dict.fromkeys(("owner", "ui", "update_time"), ""),
    }
    _write(path, "GPKG", "layer_styles", pd.DataFrame(styles), None, layer_options={"FID": "id"})
    with _as_os_errors(path), closing(sqlite3.connect(path)) as database, database:
        # Without the time of writing, the same atlas gives the same file.
        database.execute("UPDATE gpkg_contents SET last_change = '2000-01-01T00:00:00.000Z'")
    return []


def write_shapefile(atlas: Contents, layers: dict[str, Features], path: Path) -> list[Message]:
    """Write one layer in UTF-8, with its style beside it."""
    ((name, layer),) = layers.items()
    table, warnings = layer.table.rename(columns=SHORT_NAMES), []
    if credit := credit_line(atlas):  # too long for a field
        table["notice"] = layer.notice
        path.with_suffix(".credits.txt").write_bytes(f"{credit}\n".encode())
    for column in table.columns[table.dtypes == "str"]:
        cut = table[column].map(_shortened, na_action="ignore").astype("str")
        if not cut.equals(table[column]):
            warnings.append(Message("export.text_cut", file=path.name, column=column, limit=_DBF_BYTES))
        table[column] = cut
    undated = {"DBF_DATE_LAST_UPDATE": "2000-01-01"}
    _write(path, "ESRI Shapefile", name, table, layer.wrapped, encoding="UTF-8", layer_options=undated)
    sidecars = {
        ".cpg": "UTF-8",
        ".prj": CRS(4326).to_wkt(WktVersion.WKT1_ESRI),
        ".qml": render("style.qml", layer=layer),
    }
    for suffix, text in sidecars.items():
        path.with_suffix(suffix).write_bytes(text.encode())
    return warnings


def _shortened(text: str) -> str:
    whole = text.encode()
    return text if len(whole) <= _DBF_BYTES else whole[: _DBF_BYTES - 3].decode(errors="ignore") + "…"


def write_flatgeobuf(atlas: Contents, layers: dict[str, Features], path: Path) -> list[Message]:
    """Write one layer."""
    ((name, layer),) = layers.items()
    _write(path, "FlatGeobuf", name, layer.table, layer.wrapped, layer_options={"TITLE": layer.title})
    return []


def write_geojson(atlas: Contents, layers: dict[str, Features], path: Path) -> list[Message]:
    """Write one layer, by RFC 7946."""
    ((name, layer),) = layers.items()
    _write(path, "GeoJSON", name, layer.table, layer.wrapped, layer_options={"RFC7946": "YES"})
    return []
