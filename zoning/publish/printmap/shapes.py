"""Shapely's shapes on Matplotlib's axes, whose unit is the inch."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from shapely import Geometry

HATCH_GAP_IN = 0.065


def path_of(shapes: Any) -> Path:
    """Return polygons or lines as one path, in which holes stay empty."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    kinds = shapely.get_dimensions(parts)
    lines = [*shapely.get_rings(shapely.orient_polygons(parts[kinds == 2])), *parts[kinds == 1]]
    points, line = shapely.get_coordinates(lines, return_index=True)
    return Path(points, np.where(np.diff(line, prepend=-1), Path.MOVETO, Path.LINETO))


def paint(
    axes: Axes, shapes: Any, fill: str = "none", line: str = "none", width: float = 0.5, **style: Any
) -> None:
    """Draw shapes as one artist."""
    path = path_of(shapes)
    if len(path):
        # `add_patch` would walk every vertex to widen the limits, which are fixed.
        axes.add_artist(PathPatch(path, fc=fill, ec=line, lw=width, joinstyle="round", **style))


def hatching(shape: Geometry, angle: float) -> Geometry:
    """Return a polygon's hatch lines. Real lines print sharply, where a pattern becomes a coarse image."""
    along = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
    turn = np.array([along, [-along[1], along[0]]])
    turned = shapely.get_coordinates(shape) @ turn.T
    if not len(turned):
        return shapely.LineString()
    (first, low), (last, high) = turned.min(axis=0), turned.max(axis=0)
    rows = np.arange(np.ceil(low / HATCH_GAP_IN), high / HATCH_GAP_IN) * HATCH_GAP_IN
    lines = shapely.MultiLineString([np.array([[first, row], [last, row]]) @ turn for row in rows])
    return lines & shapely.make_valid(shape, method="structure")
