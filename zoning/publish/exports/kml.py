"""KML, for Google Earth. GDAL's own writer would drop the colours, and let a balloon run users' text."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from zoning.atlas.format.contents import Contents
from zoning.core.messages import Message
from zoning.publish.exports.layers import Features
from zoning.publish.exports.templates import render


def write_kml(atlas: Contents, layers: dict[str, Features], path: Path) -> list[Message]:
    """Write a folder for each layer. Only the first is switched on."""
    types = {
        name: {
            column: {"f": "double", "i": "int"}.get(dtype.kind, "string")
            for column, dtype in layer.table.dtypes.items()
            if column != "name"
        }
        for name, layer in layers.items()
    }
    path.write_bytes(
        render("layers.kml", atlas=atlas, layers=layers, types=types, placemarks=_placemarks).encode()
    )
    return []


def _placemarks(layer: Features) -> Iterator[tuple[str, int, dict[str, Any], list[list[str]]]]:
    """Yield each feature's name, the number of its style, its attributes, and the rings of each part."""
    styles = {label: number for number, label in enumerate(layer.keys)}
    for row, shape in zip(layer.table.to_dict("records"), layer.wrapped, strict=True):
        parts = [[shape]] if layer.points else [shapely.get_rings(part) for part in shapely.get_parts(shape)]
        rings = [[" ".join(f"{x:.6f},{y:.6f}" for x, y in ring.coords) for ring in part] for part in parts]
        known = {
            key: value for key, value in row.items() if key != "name" and pd.notna(value) and value != ""
        }
        yield row[layer.label], styles.get(row[layer.label], 0), known, rings
