"""Linear interpolation on the Delaunay triangles of the stations."""

import numpy as np
from scipy.spatial import Delaunay

from zoning.core.arrays import Floats, Ints
from zoning.fields.interpolators.calibrated import Remoteness
from zoning.fields.observed import Parameters, Places, tiles


class _Mesh:
    """Triangles between distinct points. Points in a line have none, and are joined in their order."""

    def __init__(self, points: Floats, values: Floats) -> None:
        self._points, self._values, self._triangles = points, values, None
        centred = points - points.mean(axis=0)
        _, widths, axes = np.linalg.svd(centred, full_matrices=False)
        if len(points) > 2 and widths[1] > 1e-7 * widths[0]:
            self._triangles = Delaunay(points)
            self._edges = self._triangles.convex_hull
        else:
            order = np.argsort(centred @ axes[0])
            self._edges = np.column_stack([order, np.append(order[1:], order[-1])])

    def neighbours(self, point: int) -> Ints:
        """Return the points that fill a point's place when it is taken away."""
        if self._triangles is not None:
            starts, joined = self._triangles.vertex_neighbor_vertices
            if starts[point + 1] > starts[point]:
                return np.asarray(joined[starts[point] : starts[point + 1]])
        return np.delete(np.arange(len(self._points)), point)

    def at(self, xy: Floats) -> Floats:
        result, outside = np.empty(len(xy)), np.arange(len(xy))
        if self._triangles is not None:
            triangle = self._triangles.find_simplex(xy)
            inside, outside = triangle >= 0, np.flatnonzero(triangle < 0)
            affine = self._triangles.transform[triangle[inside]]
            shares = np.einsum("ijk,ik->ij", affine[:, :2], xy[inside] - affine[:, 2])
            corners = self._values[self._triangles.simplices[triangle[inside]]]
            result[inside] = corners[:, 2] + (shares * (corners[:, :2] - corners[:, 2:])).sum(axis=1)
        for tile in tiles(len(outside), len(self._edges)):
            result[outside[tile]] = self._on_nearest_edge(xy[outside[tile]])
        return result

    def _on_nearest_edge(self, xy: Floats) -> Floats:
        start, end = self._points[self._edges.T]
        along, offset = end - start, xy[:, None] - start
        share = np.clip((offset * along).sum(axis=2) / np.maximum((along**2).sum(axis=1), 1e-300), 0, 1)
        nearest = ((offset - share[..., None] * along) ** 2).sum(axis=2).argmin(axis=1)
        first, second = self._values[self._edges[nearest].T]
        return np.asarray(first + share[np.arange(len(xy)), nearest] * (second - first))


class Triangulation:
    """Outside the triangles, a place takes the value at the nearest point of their edge.

    Stations within a metre of each other count as one, with their mean.
    """

    def __init__(self, stations: Places, scores: Floats, settings: Parameters | None) -> None:
        self.settings: Parameters = {"covariates": []}
        self._scores, self._remoteness = scores, Remoteness(stations)
        _, first, self._point, self._sharing = np.unique(
            stations.xy_km.round(3), axis=0, return_index=True, return_inverse=True, return_counts=True
        )
        self._point, self._points = self._point.ravel(), stations.xy_km[first]
        self._means = np.asarray(np.bincount(self._point, scores) / self._sharing)
        self._mesh = _Mesh(self._points, self._means)
        self._mesh.at(
            self._points[:1]
        )  # SciPy fills its tables on first use, which threads must not race for

    def predict(self, places: Places) -> tuple[Floats, Floats]:
        return self._mesh.at(places.xy_km), self._remoteness.at(places)

    def held_out(self) -> tuple[Floats, Floats]:
        means = np.empty(len(self._scores))
        for station, point in enumerate(self._point):
            if (sharing := self._sharing[point]) > 1:
                means[station] = (self._means[point] * sharing - self._scores[station]) / (sharing - 1)
            else:
                around = self._mesh.neighbours(point)
                means[station] = _Mesh(self._points[around], self._means[around]).at(self._points[[point]])[0]
        return means, self._remoteness.held_out
