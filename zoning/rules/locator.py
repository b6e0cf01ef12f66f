"""Which polygon of a coverage holds a site."""

import threading
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from zoning.core.arrays import Bools, Floats, Ints
from zoning.geography.area import Area

TOLERANCE_KM = 2.0
"""A site this near the outline, as on a quay that a coarse coastline misses, takes the nearest polygon."""
OUTSIDE = -1

_LARGE_BATCH = 20_000
_SIDE = 1024
_UNDECIDED = -2
_LEAST_KM_PER_DEGREE = 100


class Locator:
    """Finds polygons for sites in degrees. On a border, the later polygon wins."""

    def __init__(self, shapes: Sequence[Geometry], area: Area) -> None:
        self._shapes = np.array(shapes, dtype=object)
        self._bounds = shapely.bounds(self._shapes)
        self._area = area
        # GEOS builds a prepared geometry's index on first use, which two threads must not do at once.
        self._lock = threading.Lock()
        shapely.prepare(self._shapes)
        low, high = self._bounds[:, :2].min(axis=0), self._bounds[:, 2:].max(axis=0)
        narrowing = np.cos(np.radians(max(-low[1], high[1])))
        self._margin = TOLERANCE_KM / _LEAST_KM_PER_DEGREE / np.array([narrowing, 1])
        self._low, self._high = low - self._margin, high + self._margin
        self._cell = (self._high - self._low) / _SIDE

    def find(self, longitude: Floats, latitude: Floats, nearby: bool) -> Ints:
        """Return each site's polygon, or `OUTSIDE`. With `nearby`, the tolerance applies."""
        found = np.full(len(longitude), OUTSIDE)
        sites = np.flatnonzero(_in_box(longitude, latitude, *self._low, *self._high))
        with self._lock:
            if len(sites) >= _LARGE_BATCH:
                found[sites] = self._raster[self._cells(longitude[sites], latitude[sites])]
                sites = np.flatnonzero(found == _UNDECIDED)
            found[sites] = self._holding(longitude[sites], latitude[sites])
            sites = sites[found[sites] == OUTSIDE]
            if nearby and len(sites):
                found[sites] = self._nearest(longitude[sites], latitude[sites])
        return found

    def _holding(self, longitude: Floats, latitude: Floats) -> Ints:
        found = np.full(len(longitude), OUTSIDE)
        for number in reversed(range(len(self._shapes))):
            sites = np.flatnonzero((found == OUTSIDE) & _in_box(longitude, latitude, *self._bounds[number]))
            held = shapely.intersects_xy(self._shapes[number], longitude[sites], latitude[sites])
            found[sites[held]] = number
        return found

    def _nearest(self, longitude: Floats, latitude: Floats) -> Ints:
        tree, owner = self._edges
        points = shapely.points(self._area.to_plane(longitude, latitude))
        site, edge = tree.query_nearest(points, max_distance=1000 * TOLERANCE_KM)
        found = np.full(len(points), OUTSIDE)
        np.maximum.at(found, site, owner[edge])
        return found

    def _vertices(self, spacing: float) -> tuple[Floats, Ints, Ints]:
        """Return points along every ring, the ring of each, and the polygon of each."""
        parts, shape = shapely.get_parts(self._shapes, return_index=True)
        rings, part = shapely.get_rings(parts, return_index=True)
        points, ring = shapely.get_coordinates(shapely.segmentize(rings, spacing), return_index=True)
        return points, ring, shape[part[ring]]

    @cached_property
    def _edges(self) -> tuple[shapely.STRtree, Ints]:
        """An index of every edge in the plane, and the polygon of each."""
        points, ring, owner = self._vertices(0.05)
        xy = self._area.to_plane(*points.T)
        start = np.flatnonzero(ring[1:] == ring[:-1])
        return shapely.STRtree(shapely.linestrings(np.stack([xy[start], xy[start + 1]], axis=1))), owner[
            start
        ]

    def _cells(self, longitude: Floats, latitude: Floats) -> tuple[Ints, Ints]:
        row = ((latitude - self._low[1]) / self._cell[1]).astype(np.intp)
        column = ((longitude - self._low[0]) / self._cell[0]).astype(np.intp)
        return np.minimum(row, _SIDE - 1), np.minimum(column, _SIDE - 1)

    @cached_property
    def _raster(self) -> Ints:
        """The answer for each cell in which all sites have the same one, and `_UNDECIDED` for the rest."""
        touched = np.zeros((_SIDE, _SIDE), dtype=bool)
        touched[self._cells(*self._vertices(self._cell.min())[0].T)] = True
        crossed = _widen(touched, 1, 1)
        # Along a row, the answer can change only at a crossed cell, so one test serves each run of cells.
        starts = ~crossed
        starts[:, 1:] &= crossed[:, :-1]
        centres = self._low + (np.argwhere(starts)[:, ::-1] + 0.5) * self._cell
        answers = np.concatenate([[_UNDECIDED], self._holding(*centres.T)])
        raster = answers[np.cumsum(starts).reshape(starts.shape)]
        shore = (raster == OUTSIDE) & _widen(crossed, *np.ceil(self._margin / self._cell).astype(int))
        return np.where(crossed | shore, _UNDECIDED, raster)


def _in_box(longitude: Floats, latitude: Floats, *bounds: float) -> Bools:
    west, south, east, north = bounds
    return (longitude >= west) & (longitude <= east) & (latitude >= south) & (latitude <= north)


def _widen(mask: Bools, columns: int, rows: int) -> Bools:
    wide = mask.copy()
    for view, steps in ((wide, rows), (wide.T, columns)):
        for _ in range(steps):
            view[1:] |= view[:-1]
            view[:-1] |= view[1:]
    return wide
