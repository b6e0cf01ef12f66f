"""Making a coverage of a published layer, which has overlaps, gaps and slivers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import shapely
from shapely import Geometry

from zoning.core.arrays import Bools, Floats
from zoning.core.messages import Message
from zoning.geography.area import near_meridian, polygons_of
from zoning.zones.coverage import dissolve, faces_of

GAP_KM = 1.0
"""Ground between zones that is nowhere wider than this is a fault of the drawing."""
SLIVER_KM = 0.1
"""So is a detached part of a zone that is nowhere wider than this."""
_KM_PER_DEGREE = 111.2
_LEAST_KM2 = 1e-4
"""A smaller fault comes from rounding. It is repaired, but not counted."""

Zones: TypeAlias = tuple[int, ...]


@dataclass(frozen=True)
class Repaired:
    """Polygons that fit exactly, by the zones that hold there, and what had to be changed."""

    shapes: dict[Zones, Geometry]
    warnings: list[Message]


def repair(shapes: Sequence[Geometry], highest: Callable[[Zones], Zones]) -> Repaired:
    """Give all ground in doubt to the `highest` of the zones that claim it. Shapes are in degrees."""
    _, south, _, north = shapely.total_bounds(shapes)
    # The scale is the same everywhere, so that straight edges stay straight.
    scale = _KM_PER_DEGREE * np.array([np.cos(np.radians((south + north) / 2)), 1])
    flat = shapely.transform(np.array(shapes, dtype=object), lambda xy: xy * scale)
    gaps, holes = _gaps(flat)
    slivers = _slivers(flat)
    reaches = [*_reaches(flat, gaps, GAP_KM), *_reaches(flat, slivers, SLIVER_KM)]
    reaches, slivers, holes = (
        shapely.transform(np.array(found, dtype=object), lambda xy: xy / scale)
        for found in (reaches, slivers, holes)
    )

    faces = faces_of(shapes, list(reaches))
    points = shapely.point_on_surface(faces)
    inside, in_sliver = _holding(shapes, points), _holding(slivers, points).sum(axis=1) > 0
    by_gap, by_sliver = np.hsplit(_holding(reaches, points), 2)
    count = inside.sum(axis=1)
    claims = inside | (by_gap & (count == 0)[:, None]) | (by_sliver & in_sliver[:, None])
    kinds, kind = np.unique(claims, axis=0, return_inverse=True)
    winners = [highest(tuple(np.flatnonzero(claim).tolist())) for claim in kinds]
    owners = [winners[number] for number in kind.ravel()]
    raised = np.array([not inside[row, list(owner)].all() for row, owner in enumerate(owners)])
    faults = {
        "official.overlaps": (faces[count > 1], 0.0),
        "official.gaps": (faces[raised & (count == 0)], GAP_KM),
        "official.slivers": (faces[raised & (count == 1)], SLIVER_KM),
        "official.holes": (holes, GAP_KM),
    }
    return Repaired(
        {
            zones: dissolve(faces[[owner == zones for owner in owners]])
            for zones in dict.fromkeys(winners)
            if zones
        },
        [message for code, fault in faults.items() for message in _report(code, *fault)],
    )


def _holding(shapes: Any, points: Any) -> Bools:
    """Return a row for each point and a column for each shape."""
    held = np.zeros((len(points), len(shapes)), dtype=bool)
    shape, point = shapely.STRtree(points).query(np.array(shapes, dtype=object), predicate="intersects")
    held[point, shape] = True
    return held


def _narrow(shapes: Any, width_km: float) -> Bools:
    narrow = shapely.area(shapes) < width_km * shapely.length(shapes)
    narrow[narrow] = shapely.is_empty(shapely.buffer(shapes[narrow], -width_km / 2))
    return np.asarray(narrow)


def _gaps(shapes: Any) -> tuple[list[Geometry], Any]:
    """Return the narrow ground that no zone holds, and the holes that are too wide to be faults."""
    whole = shapely.union_all(shapes)
    filled = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(whole))))
    holes = shapely.get_parts(polygons_of(filled - whole))
    narrow = _narrow(holes, GAP_KM)
    closed = filled.buffer(GAP_KM / 2, join_style="mitre").buffer(-GAP_KM / 2, join_style="mitre")
    inlets = shapely.get_parts(polygons_of(closed - filled))
    # A crack that is open at an end is told from a bay by running far along two zones.
    inlets = shapely.buffer(inlets[shapely.length(inlets) > 8 * GAP_KM], 1e-3)
    edges = shapely.boundary(shapes)
    cracks = [inlet for inlet in inlets if (shapely.length(edges & inlet) > 4 * GAP_KM).sum() > 1]
    return [*holes[narrow], *cracks], holes[~narrow]


def _slivers(shapes: Any) -> list[Geometry]:
    parts, zone = shapely.get_parts(shapes, return_index=True)
    narrow = np.flatnonzero(_narrow(parts, SLIVER_KM))
    sliver, other = shapely.STRtree(shapes).query(parts[narrow], "dwithin", 1e-3)
    return list(parts[np.unique(narrow[sliver][zone[narrow[sliver]] != other])])


def _reaches(shapes: Any, faults: list[Geometry], width_km: float) -> list[Geometry]:
    """Return the part of the faults that is near each zone, with a margin so that no crack is left."""
    if not faults:
        return [shapely.MultiPolygon()] * len(shapes)
    ground = shapely.union_all(shapely.buffer(faults, 1e-3, join_style="mitre"))
    near = shapely.intersection(shapes, ground.buffer(width_km, quad_segs=2))
    return [polygons_of(shape.buffer(width_km, quad_segs=4) & ground) for shape in near]


def _report(code: str, faces: Any, width_km: float) -> list[Message]:
    parts = shapely.get_parts(shapely.union_all(faces))
    longitude, latitude = shapely.get_coordinates(shapely.point_on_surface(parts)).T
    km2: Floats = shapely.area(parts) * _KM_PER_DEGREE**2 * np.cos(np.radians(latitude))
    if not (km2 > _LEAST_KM2).any():
        return []
    largest = km2.argmax()
    extent = Message(
        "official.extent",
        count=int((km2 > _LEAST_KM2).sum()),
        area_km2=float(f"{km2.sum():.2g}"),
        latitude=latitude[largest],
        longitude=float(near_meridian(longitude[largest], 0)),
    )
    return [Message(code, extent=extent, **({"width_km": width_km} if width_km else {}))]
