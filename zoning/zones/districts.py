"""One zone for each administrative unit."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from zoning.core.errors import InputError, suggest
from zoning.geography.outline import join_parts, read_polygons
from zoning.rules.prescription import Prescription
from zoning.zones.coverage import areas_km2

SLIVER = 1e-3
"""A unit with less than this share in the area is a neighbour's, drawn with a slightly different border."""


def zone_units(
    prescription: Prescription, path: Path, column: str | None, key: str
) -> tuple[list[dict[str, Any]], list[str]]:
    """Give each feature of a layer the highest zone that it reaches. Return the rows, and warnings."""
    layer = read_polygons(path, f"{key}.units")
    names = layer[_name_column(layer, column, path, key)]
    if names.isna().any():
        raise InputError(
            f'{path}: {names.isna().sum()} units have no "{names.name}". Name them, or set {key}.unit_name.'
        )
    area, zones = prescription.area, prescription.zones
    shapes = np.array(
        [join_parts(list(shapely.get_parts(shape)), area.centre_longitude) for shape in layer.geometry],
        dtype=object,
    )
    km2 = np.zeros((len(shapes), len(zones)))
    for number, zone in enumerate(zones):
        shapely.prepare(zone.geometry)
        met = shapely.intersects(zone.geometry, shapes)
        parts, cut = shapes.copy(), met & ~shapely.covers(zone.geometry, shapes)
        parts[cut] = shapely.intersection(zone.geometry, shapes[cut])
        km2[met, number] = areas_km2(parts[met], area)
    within = km2.sum(axis=1) > 0
    within[within] = km2[within].sum(axis=1) > SLIVER * np.minimum(
        areas_km2(shapes[within], area), area.projected.area / 1e6
    )
    if not within.any():
        raise InputError(f"{path}: none of its units lies in the area. Correct {key}.units.")
    rows = []
    for name, km2_by_zone in zip(names[within], km2[within], strict=True):
        reached = np.flatnonzero(km2_by_zone)
        zone = zones[reached[-1]]
        rows.append(
            {
                "unit": str(name),
                "zone": zone.name,
                "zone_value": zone.zone_value,
                "formula": zone.formula,
                "share_in_zone": float(f"{km2_by_zone[reached[-1]] / km2_by_zone.sum():.3g}"),
                "other_zones": " ".join(zones[number].name for number in reached[:-1]),
                "local_values": "",
            }
        )
    _add_local_values(rows, shapes[within], prescription)
    outside = (
        f"{path.name}: {(~within).sum()} of its {len(within)} units lie outside the area, and get no zone."
    )
    return rows, [*layer.attrs["warnings"], *([] if within.all() else [outside])]


def _add_local_values(rows: list[dict[str, Any]], shapes: Any, prescription: Prescription) -> None:
    """Name the stations whose local values reach into each unit, since its zone does not cover those."""
    if not prescription.local_values:
        return
    tree = shapely.STRtree(prescription.area.project(shapes))
    for local in prescription.local_values:
        site = shapely.Point(prescription.area.to_plane(local.longitude, local.latitude)[0])
        for number in tree.query(site, "dwithin", 1000 * local.radius_km):
            row = rows[number]
            if (row["zone_value"] or np.inf) < local.base_value:
                row["local_values"] = "; ".join(filter(None, [row["local_values"], local.name]))


def _name_column(layer: Any, column: str | None, path: Path, key: str) -> str:
    columns = [str(name) for name in layer.columns if name != layer.geometry.name]
    if not columns:
        raise InputError(f"{path} has no column to name its units by. Add one.")
    if column:
        if column not in columns:
            raise InputError(f'{key}.unit_name: {path} has no column "{column}". {suggest(column, columns)}')
        return column
    text = [name for name in columns if pd.api.types.is_string_dtype(layer[name])]
    likely = [name for name in columns if name.lower() == "name"] or text
    if len(likely) != 1:
        raise InputError(
            f"{path}: which column names the units? Set {key}.unit_name to one of: {', '.join(columns)}."
        )
    return likely[0]
