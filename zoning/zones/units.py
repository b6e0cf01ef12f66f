"""Reading and checking a layer of administrative units."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from zoning.core.errors import InputError, suggest
from zoning.core.frames import Source
from zoning.core.language import tr
from zoning.core.messages import MOST_NAMED, Message
from zoning.geography.area import Area, near_meridian
from zoning.geography.outline import join_parts, read_polygons
from zoning.rules.zones import unit_label
from zoning.settings.zones import ZoningSettings
from zoning.zones.coverage import areas_km2

SLIVER = 1e-3
"""A unit with less than this share in the area is a neighbour's, drawn with a slightly different border."""
OVERLAP = 0.02
"""Two units overlap if they share more than this part of the smaller. Less comes from careless drawing."""
FRINGE = 0.02
"""Outlines from two sources differ. Ground this near a unit, as a share of the area's side, counts to it."""


@dataclass(frozen=True)
class Units:
    """The administrative units that lie in the area, in the order of their file."""

    ids: list[str]
    """Empty texts if the layer has no column of ids."""
    names: list[str]
    shapes: Any
    """Whole, and in degrees as `Area.outline` counts them."""
    gaps: Any
    """The parts of the area that no unit accounts for."""
    warnings: tuple[Message, ...]

    def label(self, number: int) -> str:
        """Return a unit's name, with its id if it has one."""
        return unit_label(self.names[number], self.ids[number])


def read_units(settings: ZoningSettings, area: Area, key: str) -> Units | None:
    """Read the project's units, if it has any. `key` is the table that errors name, such as `snow.zoning`."""
    if (path := settings.units) is None:
        return None
    layer = read_polygons(path, f"{key}.units")
    names = layer[_name_column(layer, settings.unit_name, path, key)]
    if names.isna().any():
        raise InputError(
            tr(
                '{path}: {count} units have no "{column}". Name them, or set {key}.unit_name.',
                path=path,
                count=names.isna().sum(),
                column=names.name,
                key=key,
            )
        )
    names, ids = np.array([str(name) for name in names]), np.array(_ids(layer, settings.unit_id, path, key))
    shapes = np.array(
        [join_parts(list(shapely.get_parts(shape)), area.centre_longitude) for shape in layer.geometry],
        dtype=object,
    )
    within = _in_area(shapes, area)
    if not within.any():
        raise InputError(
            tr("{path}: none of its units lies in the area. Correct {key}.units.", path=path, key=key)
        )
    warnings = list(layer.attrs["warnings"])
    ids, names, shapes = ids[within].tolist(), names[within].tolist(), shapes[within]
    if pairs := _overlapping(shapes):
        named = [
            " / ".join(unit_label(names[unit], ids[unit]) for unit in pair) for pair in pairs[:MOST_NAMED]
        ]
        overlap = Message("zones.districts_overlap", file=path.name, count=len(pairs), pairs=named)
        if settings.follow_units:
            raise InputError(
                tr(
                    "{overlap} Zones cannot follow them. Correct the file, or {key}.units.",
                    overlap=overlap,
                    key=key,
                )
            )
        warnings.append(overlap)
    gaps = _gaps(shapes, area)
    if len(gaps):
        warnings.append(_gap_warning(gaps, area, path))
    if not within.all():
        count = (~within).sum()
        warnings.append(Message("zones.districts_outside", file=path.name, count=count, total=len(within)))
    return Units(ids, names, shapes, gaps, tuple(warnings))


def _in_area(shapes: Any, area: Area) -> Any:
    shapely.prepare(area.outline)
    within = shapely.intersects(area.outline, shapes)
    cut = within & ~shapely.covers(area.outline, shapes)
    whole_km2 = np.minimum(areas_km2(shapes[cut], area), area.projected.area / 1e6)
    within[cut] = areas_km2(shapely.intersection(area.outline, shapes[cut]), area) > SLIVER * whole_km2
    return within


def _overlapping(shapes: Any) -> list[tuple[int, int]]:
    """Return the pairs of units that overlap, the largest overlap first."""
    first, second = shapely.STRtree(shapes).query(shapes, "intersects")
    first, second = first[first < second], second[first < second]
    shared, size = shapely.area(shapely.intersection(shapes[first], shapes[second])), shapely.area(shapes)
    large = np.flatnonzero(shared > OVERLAP * np.minimum(size[first], size[second]))
    return [(int(first[pair]), int(second[pair])) for pair in large[np.argsort(-shared[large])]]


def _gaps(shapes: Any, area: Area) -> Any:
    """Return the ground that no unit holds, but for the fringes that two drawings of one border leave."""
    covered = shapely.union_all(shapes)
    parts = shapely.get_parts(area.outline - covered)
    parts = parts[shapely.area(parts) > 0]
    plane, fringe_m = area.project(parts), FRINGE * np.sqrt(area.projected.area)
    near = area.project(covered).simplify(fringe_m / 20).buffer(fringe_m)
    # A missing unit may be narrower than the fringe, but it is not a thin strip between two drawings.
    typical_m = np.sqrt(1e6 * np.median(areas_km2(shapes, area)))
    inland = ~shapely.intersects(parts, area.outline.boundary)
    wide = ~shapely.is_empty(shapely.buffer(plane, -np.where(inland, 0.03, 0.25) * typical_m))
    return parts[wide | ~shapely.covers(near, plane)]


def _gap_warning(gaps: Any, area: Area, path: Source) -> Message:
    size = areas_km2(gaps, area)
    middle = shapely.maximum_inscribed_circle(gaps[size.argmax()]).coords[0]
    return Message(
        "zones.districts_miss",
        file=path.name,
        area_km2=size.sum(),
        share=1e6 * size.sum() / area.projected.area,
        latitude=middle[1],
        longitude=float(near_meridian(middle[0], 0)),
    )


def _columns(layer: Any) -> list[str]:
    return [str(name) for name in layer.columns if name != layer.geometry.name]


def _ids(layer: Any, column: str | None, path: Source, key: str) -> list[str]:
    """Return the ids as text. A column `id` that nobody asked for is used only if it is sound."""
    columns = _columns(layer)
    if column and column not in columns:
        raise InputError(
            tr(
                '{key}.unit_id: {path} has no column "{column}". {suggestion}',
                key=key,
                path=path,
                column=column,
                suggestion=suggest(column, columns),
            )
        )
    found = column or next((name for name in columns if name.lower() == "id"), None)
    ids = pd.Series([_id_text(value) for value in layer[found]] if found else [""] * len(layer))
    lacking, repeated = ids == "", ids[ids.duplicated()].unique()
    if not column:
        return [""] * len(ids) if lacking.any() or len(repeated) else list(ids)
    if lacking.any():
        raise InputError(
            tr(
                '{path}: {count} units have no "{column}", first feature {index}. Give each an id, or '
                "correct {key}.unit_id.",
                path=path,
                count=lacking.sum(),
                column=column,
                index=layer.index[lacking][0],
                key=key,
            )
        )
    if len(repeated):
        raise InputError(
            tr(
                '{path}: "{column}" repeats {count} of its ids: {repeated}. Give each unit one feature '
                "and an id of its own, or correct {key}.unit_id.",
                path=path,
                column=column,
                count=len(repeated),
                repeated=", ".join(repeated[:MOST_NAMED]),
                key=key,
            )
        )
    return list(ids)


def _id_text(value: Any) -> str:
    if pd.isna(value):
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()


def _name_column(layer: Any, column: str | None, path: Source, key: str) -> str:
    columns = _columns(layer)
    if not columns:
        raise InputError(tr("{path} has no column to name its units by. Add one.", path=path))
    if column:
        if column not in columns:
            raise InputError(
                tr(
                    '{key}.unit_name: {path} has no column "{column}". {suggestion}',
                    key=key,
                    path=path,
                    column=column,
                    suggestion=suggest(column, columns),
                )
            )
        return column
    text = [name for name in columns if pd.api.types.is_string_dtype(layer[name])]
    likely = [name for name in columns if name.lower() == "name"] or text
    if len(likely) != 1:
        raise InputError(
            tr(
                "{path}: which column names the units? Set {key}.unit_name to one of: {columns}.",
                path=path,
                key=key,
                columns=list(columns),
            )
        )
    return likely[0]
