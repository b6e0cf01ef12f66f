"""The area: an outline, and the plane in which distances are measured."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import Transformer
from shapely import Geometry

from zoning.core.arrays import Floats


def near_meridian(longitude: ArrayLike, centre: float) -> Floats:
    """Return longitudes within 180° of a central one, so that an area across the 180th meridian is whole.

    >>> near_meridian([-179.0, 178.0], 179).tolist()
    [181.0, 178.0]
    """
    degrees = np.asarray(longitude, dtype=np.float64)
    return np.asarray(degrees - 360 * np.round((degrees - centre) / 360))


def split_at_antimeridian(shape: Geometry) -> Geometry:
    """Return polygons with longitudes from -180 to 180, as GeoJSON wants them."""
    west, _, east, _ = shape.bounds
    if shape.is_empty or (west >= -180 and east <= 180):
        return shape
    pieces = [
        shapely.transform(
            shape & shapely.box(shift - 180, -90, shift + 180, 90), lambda xy, s=shift: xy - [s, 0]
        )
        for shift in (-360, 0, 360)
    ]
    return polygons_of(pieces)


def polygons_of(shapes: Any) -> Geometry:
    """Gather the polygons among geometries that do not overlap into one MultiPolygon."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    return shapely.MultiPolygon(list(parts[(shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)]))


@dataclass(frozen=True)
class Area:
    """The land that an atlas covers."""

    outline: Geometry
    """In longitude and latitude (WGS 84). Across the 180th meridian, longitudes run on past it."""
    crs: str
    """The plane of the grid, in metres."""

    @cached_property
    def centre_longitude(self) -> float:
        west, _, east, _ = self.outline.bounds
        return float(west + east) / 2

    @cached_property
    def projected(self) -> Geometry:
        """The outline in the plane."""
        return self.project(self.outline)

    @cached_property
    def _transformer(self) -> Transformer:
        return Transformer.from_crs("EPSG:4326", self.crs, always_xy=True)

    def to_plane(self, longitude: ArrayLike, latitude: ArrayLike) -> Floats:
        """Return x and y in metres, a row for each point."""
        return self._transform(near_meridian(longitude, 0), latitude, "FORWARD")

    def to_degrees(self, xy: Floats) -> Floats:
        """Return longitude (as the outline counts it) and latitude, a row for each point."""
        degrees = self._transform(xy[:, 0], xy[:, 1], "INVERSE")
        degrees[:, 0] = near_meridian(degrees[:, 0], self.centre_longitude)
        return degrees

    def _transform(self, first: ArrayLike, second: ArrayLike, direction: str) -> Floats:
        pair = [np.asarray(values, dtype=np.float64).ravel() for values in (first, second)]
        if pair[0].size == 1:  # pyproj would take these for scalars, which NumPy warns of
            return np.array([self._transformer.transform(pair[0][0], pair[1][0], direction=direction)])
        return np.column_stack(self._transformer.transform(pair[0], pair[1], direction=direction))

    def project(self, shape: Geometry) -> Geometry:
        """Carry a shape from degrees into the plane. Long edges are cut up first, since they bend."""
        return shapely.transform(shapely.segmentize(shape, 0.05), lambda points: self.to_plane(*points.T))

    def unproject(self, shape: Geometry) -> Geometry:
        """Carry a shape from the plane into degrees."""
        return shapely.transform(shapely.segmentize(shape, 5000), self.to_degrees)

    def distance_km(self, longitude: ArrayLike, latitude: ArrayLike) -> Floats:
        """Return how far outside the area each point lies: 0 inside, infinite beyond the plane's reach."""
        xy = self.to_plane(longitude, latitude)
        distance = np.full(len(xy), np.inf)
        finite = np.isfinite(xy).all(axis=1)
        shapely.prepare(self.projected)
        distance[finite & shapely.intersects_xy(self.projected, *xy.T)] = 0
        outside = finite & (distance > 0)
        distance[outside] = shapely.distance(self.projected, shapely.points(xy[outside])) / 1000
        return distance

    def surroundings(self, margin_km: float) -> tuple[float, float, float, float]:
        """Return west, south, east and north in degrees, at least this far out from the area."""
        west, south, east, north = self.outline.bounds
        margin = margin_km / 110
        south, north = max(south - margin, -89.0), min(north + margin, 89.0)
        across = min(margin / np.cos(np.radians(max(-south, north))), (360 - (east - west)) / 2)
        return float(west - across), float(south), float(east + across), float(north)
