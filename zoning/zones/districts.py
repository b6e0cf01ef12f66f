"""One zone for each administrative unit."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from zoning.core.errors import InputError, suggest
from zoning.core.messages import Message
from zoning.geography.outline import join_parts, read_polygons
from zoning.rules.prescription import Prescription
from zoning.rules.zones import LocalValue
from zoning.zones.coverage import areas_km2

SLIVER = 1e-3
"""A unit with less than this share in the area is a neighbour's, drawn with a slightly different border."""


class District(NamedTuple):
    """An administrative unit with the highest zone that it reaches: a row of units.csv."""

    unit: str
    zone: str
    zone_value: float | None
    formula: str
    share_in_zone: float
    other_zones: str
    local_values: str
    """The stations whose local values reach into it and exceed its zone value."""


def zone_districts(
    prescription: Prescription, path: Path, column: str | None, key: str
) -> tuple[list[District], list[Message]]:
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
    for name, km2_by_zone, near in zip(
        names[within], km2[within], _local_values(shapes[within], prescription), strict=True
    ):
        *lower, highest = np.flatnonzero(km2_by_zone)
        zone, share = zones[highest], float(f"{km2_by_zone[highest] / km2_by_zone.sum():.3g}")
        others = " ".join(zones[number].name for number in lower)
        above = [local.name for local in near if (zone.zone_value or np.inf) < local.base_value]
        rows.append(
            District(
                str(name),
                zone.name,
                zone.zone_value,
                zone.formula,
                share,
                others,
                "; ".join(filter(None, above)),
            )
        )
    outside = Message("zones.districts_outside", file=path.name, count=(~within).sum(), total=len(within))
    return rows, [*layer.attrs["warnings"], *([] if within.all() else [outside])]


def _local_values(shapes: Any, prescription: Prescription) -> list[list[LocalValue]]:
    """Return the local values that reach into each shape."""
    reaching: list[list[LocalValue]] = [[] for _ in shapes]
    if prescription.local_values:
        tree = shapely.STRtree(prescription.area.project(shapes))
        for local in prescription.local_values:
            site = shapely.Point(prescription.area.to_plane(local.longitude, local.latitude)[0])
            for number in tree.query(site, "dwithin", 1000 * local.radius_km):
                reaching[number].append(local)
    return reaching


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
