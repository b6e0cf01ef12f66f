"""Cutting polygons into levels, so that the pieces fit exactly and none is a speck."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from zoning.core.arrays import Bools, Floats, Ints
from zoning.geography.area import Area, polygons_of
from zoning.rules.zones import DECIMALS

HAIRLINE = 1e-4
"""Rounding a shape's border to the precision moves less than this share of it to the other side."""
_PRECISION = 10.0**-DECIMALS
_DEBRIS_KM2 = 1e-5
"""Rounding to the precision can leave crumbs of this size, which belong to no level in particular."""


@dataclass(frozen=True)
class Pieces:
    """Polygons in degrees that share their edges vertex for vertex."""

    shapes: Any
    parent: Ints
    """The polygon that each was cut from."""
    level: Ints


def areas_km2(shapes: Any, area: Area) -> Floats:
    """Return the areas of shapes given in degrees."""
    return np.asarray(shapely.area(area.project(shapes)) / 1e6)


def subdivide(parents: Any, raised: Sequence[Geometry], area: Area, min_area_km2: float) -> Pieces:
    """Cut polygons into levels. `raised[i]`, in the plane, is ground that must have a level above i.

    No ground gets a lower level than it must. So a low speck joins a higher neighbour, and a high speck grows
    until it has the minimum area. Only a whole parent, such as an island, can stay smaller.
    """
    lines, members = [], []
    small = areas_km2(parents, area) < min_area_km2
    for ground in raised:
        shape = area.unproject(ground)
        shapely.prepare(shape)
        lines.append(shape)
        members.append([shape, *parents[small & shapely.intersects(shape, parents)]])
        for speck, parent in _specks(shape, parents[~small], area, min_area_km2):
            disc, grown = _grow(speck, parent, area, min_area_km2)
            lines.append(disc)
            members[-1].append(grown)
    faces = faces_of(parents, lines)
    points = shapely.STRtree(shapely.point_on_surface(faces))
    parent, level = np.full(len(faces), -1), np.zeros(len(faces), dtype=np.intp)
    holder, held = points.query(parents, predicate="intersects")
    parent[held] = holder
    for number, shapes in enumerate(members, start=1):
        level[points.query(shapes, predicate="intersects")[1]] = number
    land = parent >= 0
    return _absorb(Pieces(faces[land], parent[land], level[land]), area, min_area_km2)


def share_out(
    barring: Sequence[Geometry],
    crossings: Sequence[Geometry],
    rank: Callable[[Floats, Bools], Floats],
    area: Area,
    min_area_km2: float,
) -> Pieces:
    """Cut the area among levels that have no order, by the borders of shapes in the plane.

    `rank` takes points and which of `barring` hold them, and returns each level's cost there, infinite where
    it may not be used. Ground takes its cheapest level. A speck takes a neighbour's level if it may, and
    otherwise grows where its own may be used. The last level is for ground that no other may take.
    """
    parents = shapely.get_parts(area.outline)
    barring, crossings = ([area.unproject(shape) for shape in shapes] for shapes in (barring, crossings))

    def cut(claims: list[tuple[int, Geometry, Geometry]]) -> Pieces:
        faces = faces_of(parents, [*barring, *crossings, *(disc for _, disc, _ in claims)])
        middles = shapely.point_on_surface(faces)
        holder, held = shapely.STRtree(middles).query(parents, predicate="intersects")
        faces, middles = faces[held], middles[held]
        points, barred = shapely.STRtree(middles), np.zeros((len(barring), len(faces)), dtype=bool)
        barred[*points.query(barring, predicate="intersects")] = True
        cost = rank(area.to_plane(*shapely.get_coordinates(middles).T), barred)
        level = cost.argmin(axis=0)
        for claimant, _, grown in sorted(claims, key=lambda claim: claim[0]):
            taken = points.query(grown, predicate="intersects")
            level[taken[np.isfinite(cost[claimant, taken])]] = claimant
        return _settle(Pieces(faces, holder, level), cost, area, min_area_km2)

    pieces = cut([])
    small = areas_km2(pieces.shapes, area) < min_area_km2
    small &= areas_km2(parents, area)[pieces.parent] >= min_area_km2
    claims = [
        (
            int(pieces.level[speck]),
            *_grow(pieces.shapes[speck], parents[pieces.parent[speck]], area, min_area_km2),
        )
        for speck in np.flatnonzero(small)
    ]
    return cut(claims) if claims else pieces


def dissolve(shapes: Any) -> Geometry:
    """Join pieces of a coverage into one MultiPolygon, moving no vertex."""
    joined = shapely.coverage_union_all(shapes)
    # The quick union writes a hole that touches its shell as one ring, which is not valid.
    return polygons_of(joined if joined.is_valid else shapely.union_all(shapes))


def _specks(
    shape: Geometry, parents: Any, area: Area, min_area_km2: float
) -> list[tuple[Geometry, Geometry]]:
    """Return the small pieces in which a shape meets the parents, each with its parent."""
    cut = parents[shapely.intersects(shape, parents) & ~shapely.covers(shape, parents)]
    parts, index = shapely.get_parts(shapely.intersection(cut, shape), return_index=True)
    size = areas_km2(parts, area)
    small = (size > 0) & (size < min_area_km2)
    return list(zip(parts[small], cut[index[small]], strict=True))


def _grow(speck: Geometry, parent: Geometry, area: Area, min_area_km2: float) -> tuple[Geometry, Geometry]:
    """Widen a speck until it has the minimum area. Return it whole, and the part joined to it by land."""
    core = area.project(speck)
    seed = speck.point_on_surface()
    radius_m = 1000 * np.sqrt(min_area_km2 / np.pi)
    hull = core.convex_hull
    core = (hull if hull.area < 1e6 * min_area_km2 else core).simplify(radius_m / 100)
    distance_m, wanted_km2 = radius_m / 30, 1.02 * min_area_km2
    while True:
        wide = core.buffer(distance_m, quad_segs=8)
        if wide.area >= 1e6 * wanted_km2:
            disc = area.unproject(wide)
            parts = shapely.get_parts(disc & parent)
            grown = parts[np.argmin(shapely.distance(parts, seed))]
            missing_km2 = wanted_km2 - areas_km2(grown, area)
            if missing_km2 <= 0 or disc.covers(parent):
                return disc, grown
            distance_m += max(1e6 * missing_km2 / wide.length, distance_m / 10)
        else:
            distance_m += radius_m / 15


def faces_of(parents: Any, shapes: Sequence[Geometry], lines: Sequence[Geometry] = ()) -> Any:
    """Return every face that the borders enclose. Each border is noded once, for both of its sides."""
    west, south, east, north = shapely.total_bounds(parents)
    # Files are split at the 180th meridian, so borders need a vertex there.
    meridians = [shapely.LineString([(x, south - 1), (x, north + 1)]) for x in (-180, 180) if west < x < east]
    rings = shapely.get_rings(shapely.get_parts([*parents, *shapes]))
    noded = shapely.unary_union(shapely.MultiLineString([*rings, *lines, *meridians]), grid_size=_PRECISION)
    return shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))


def _absorb(faces: Pieces, area: Area, min_area_km2: float) -> Pieces:
    """Join faces of one level, and give each speck the level of its lowest higher neighbour."""
    first, second = _kin(faces)
    level, size = faces.level.copy(), areas_km2(faces.shapes, area)
    while True:
        count, group = _patches(first, second, level)
        total = np.bincount(group, size)[group[first]]
        moves = (total < min_area_km2) & (level[second] > level[first])
        if not moves.any():
            moves = (total < _DEBRIS_KM2) & (total < np.bincount(group, size)[group[second]])
        if not moves.any():
            break
        # The lowest specks go first, since each may bring the one that it joins up to size.
        moves &= level[first] == level[first[moves]].min()
        target = np.full(count, np.iinfo(np.intp).max)
        np.minimum.at(target, group[first[moves]], level[second[moves]])
        level = np.where(np.isin(group, group[first[moves]]), target[group], level)
    return _joined(faces, level, group)


def _settle(faces: Pieces, cost: Floats, area: Area, min_area_km2: float) -> Pieces:
    """Join faces of one level, and give each speck the cheapest neighbouring level that it may take."""
    first, second = _kin(faces)
    level, size = faces.level.copy(), areas_km2(faces.shapes, area)
    while True:
        count, group = _patches(first, second, level)
        total = np.bincount(group, size)
        counted = np.where(size < _DEBRIS_KM2, 0, cost) * size
        costs = np.array([np.bincount(group, row, count) for row in counted])[level[second], group[first]]
        possible = (total[group[first]] < min_area_km2) | (total[group[first]] < _DEBRIS_KM2)
        # No ground is sent to a site study for the sake of a tidy map.
        possible &= (level[first] != level[second]) & np.isfinite(costs) & (level[second] < len(cost) - 1)
        moves = np.flatnonzero(possible)
        if not len(moves):
            return _joined(faces, level, group)
        busy = np.zeros(count, dtype=bool)
        for move in moves[np.lexsort((costs[moves], total[group[first[moves]]]))]:
            speck, target = group[first[move]], group[second[move]]
            if not busy[speck] and not busy[target]:
                level[group == speck] = level[second[move]]
                busy[target] = total[target] < min_area_km2
            busy[speck] = True


def _kin(faces: Pieces) -> tuple[Ints, Ints]:
    """Return the pairs of neighbours that were cut from one polygon."""
    first, second = _neighbours(faces.shapes)
    kin = faces.parent[first] == faces.parent[second]
    return first[kin], second[kin]


def _patches(first: Ints, second: Ints, level: Ints) -> tuple[int, Ints]:
    """Return how many patches of one level there are, and the patch of each face."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    same = level[first] == level[second]
    links = coo_array((np.ones(same.sum()), (first[same], second[same])), shape=(len(level),) * 2)
    count, group = connected_components(links, directed=False)
    return count, group


def _joined(faces: Pieces, level: Ints, group: Ints) -> Pieces:
    order = np.argsort(group, kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(group[order])) + 1)
    joined = [
        faces.shapes[indices[0]] if len(indices) == 1 else dissolve(faces.shapes[indices])
        for indices in members
    ]
    shapes, index = shapely.get_parts(joined, return_index=True)
    leaders = np.array([indices[0] for indices in members])[index]
    return Pieces(shapes, faces.parent[leaders], level[leaders])


def _neighbours(faces: Any) -> tuple[Ints, Ints]:
    """Return the pairs of faces that share an edge, both ways round."""
    rings, face = shapely.get_rings(faces, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    whole = np.rint(points / _PRECISION).astype(np.int64)
    vertex = (whole[:, 0] << 32) + whole[:, 1]
    start = np.flatnonzero(ring[1:] == ring[:-1])
    low, high = np.sort([vertex[start], vertex[start + 1]], axis=0)
    order = np.lexsort((low, high))
    twin = np.flatnonzero((np.diff(low[order]) == 0) & (np.diff(high[order]) == 0))
    owner = face[ring[start[order]]]
    one, other = np.divmod(np.unique(owner[twin] * len(faces) + owner[twin + 1]), len(faces))
    return np.concatenate([one, other]), np.concatenate([other, one])
