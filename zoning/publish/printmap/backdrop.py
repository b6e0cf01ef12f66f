"""What lies around and under every map of an area: land, coasts, borders and the graticule."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from shapely import Geometry

from zoning.core.arrays import Floats
from zoning.core.language import tr
from zoning.geography import world
from zoning.geography.area import Area

FINEST_IN = 0.003
"""Detail smaller than this cannot be seen on paper."""
_MARGIN = 1.08
_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30)


@dataclass(frozen=True)
class MapFrame:
    """A rectangle of the area's plane on paper. Paper coordinates are inches from its lower left corner."""

    area: Area
    west: float
    south: float
    metres_per_in: float
    width: float
    height: float

    @classmethod
    def around(cls, area: Area, width: float, most_height: float) -> "MapFrame":
        west, south, east, north = area.projected.bounds
        scale = _MARGIN * max((east - west) / width, (north - south) / most_height)
        height = min(max((north - south) / scale + 0.8, 2.5), most_height)
        corner = (west + east - width * scale) / 2, (south + north - height * scale) / 2
        return cls(area, *corner, scale, width, height)

    def from_plane(self, xy: Floats) -> Floats:
        return np.asarray((xy - [self.west, self.south]) / self.metres_per_in)

    def points(self, degrees: Floats) -> Floats:
        """Carry rows of longitude and latitude to the paper."""
        return self.from_plane(self.area.to_plane(*degrees.T))

    def shape(self, degrees: Geometry) -> Geometry:
        """Carry a shape to the paper, without the detail that would not show."""
        parts = shapely.get_parts(shapely.transform(self.area.project(degrees), self.from_plane))
        # A plane such as UTM has no place for land far from its centre.
        parts = parts[np.isfinite(shapely.length(parts))]
        parts = shapely.simplify(parts, FINEST_IN, preserve_topology=False)
        return shapely.GeometryCollection(list(parts[~shapely.is_empty(parts)]))

    def degrees(self) -> tuple[float, float, float, float]:
        """Return west, south, east and north of all that the frame shows."""
        across, up = np.meshgrid(np.linspace(-0.02, 1.02, 41), np.linspace(-0.02, 1.02, 41))
        paper = np.column_stack([across.ravel() * self.width, up.ravel() * self.height])
        with np.errstate(invalid="ignore"):
            seen = self.area.to_degrees(paper * self.metres_per_in + [self.west, self.south])
        seen = seen[np.isfinite(seen).all(axis=1)]
        (west, south), (east, north) = seen.min(axis=0), seen.max(axis=0)
        if east - west > 300:  # a pole is in sight
            west, east = self.area.centre_longitude - 180, self.area.centre_longitude + 180
            south, north = (south, 90) if north > -south else (-90, north)
        return float(west), float(south), float(east), float(north)


@dataclass(frozen=True)
class Backdrop:
    """Shapes in paper coordinates."""

    outline: Geometry
    land: Geometry
    coasts: Geometry
    borders: Geometry
    meridians: dict[float, Geometry]
    parallels: dict[float, Geometry]


@lru_cache(maxsize=8)
def backdrop_of(frame: MapFrame) -> Backdrop:
    bounds = west, south, east, north = frame.degrees()
    land, coasts, borders = (
        frame.shape(world.within(kind, bounds)) for kind in ("land", "coasts", "borders")
    )
    meridians = {
        (at + 180) % 360 - 180: frame.shape(shapely.LineString([(at, south), (at, north)]))
        for at in _round_degrees(west, east, 1.2 * frame.width)
    }
    parallels = {
        at: frame.shape(shapely.LineString([(west, at), (east, at)]))
        for at in _round_degrees(south, north, 1.2 * frame.height)
    }
    return Backdrop(frame.shape(frame.area.outline), land, coasts, borders, meridians, parallels)


def _round_degrees(low: float, high: float, most: float) -> Floats:
    step = next((step for step in _STEPS if (high - low) / step <= most), _STEPS[-1])
    return np.asarray((np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step).round(2))


def meridian_text(degrees: float) -> str:
    """Name a meridian.

    >>> meridian_text(-7.5), meridian_text(-180)
    ('7.5°W', '180°')
    """
    if not degrees % 180:
        return f"{abs(degrees):g}°"
    return tr("{degrees:g}°E", degrees=degrees) if degrees > 0 else tr("{degrees:g}°W", degrees=-degrees)


def parallel_text(degrees: float) -> str:
    """Name a parallel. A longer name than the English goes on two lines, since the margin is narrow.

    >>> parallel_text(54), parallel_text(0)
    ('54°N', '0°')
    """
    if not degrees:
        return "0°"
    text = tr("{degrees:g}°N", degrees=degrees) if degrees > 0 else tr("{degrees:g}°S", degrees=-degrees)
    return re.sub(r"°\s*(?=\S.)", "°\n", text, count=1)
