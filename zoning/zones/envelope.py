"""A smooth surface that nowhere lies below a field, and the ground that it holds above a level."""

from dataclasses import dataclass

import contourpy
import numpy as np
import shapely
from scipy import ndimage
from shapely import Geometry

from zoning.core.arrays import Bools, Floats
from zoning.geography.grid import Grid

SIMPLIFY_CELLS = 0.04
"""How far a border may move, outwards only, to shed vertices."""
_ROUNDS = 3


def dilate(values: Floats, radius: float) -> Floats:
    """Return the highest value within a radius, in cells. Its cost grows with the radius, not its square."""
    reach = int(radius)
    padded = np.pad(values, ((reach, reach), (0, 0)), mode="edge")
    highest, width = values.copy(), 0
    for rows in range(reach, -1, -1):
        while (width + 1) ** 2 + rows**2 <= radius**2:
            np.maximum(padded[:, 1:], padded[:, :-1].copy(), out=padded[:, 1:])
            np.maximum(padded[:, :-1], padded[:, 1:].copy(), out=padded[:, :-1])
            width += 1
        for start in {reach - rows, reach + rows}:
            np.maximum(highest, padded[start : start + len(values)], out=highest)
    return highest


def filled_above(grid: Grid, surface: Floats, level: float) -> list[Geometry]:
    """Return the polygons in the plane within which a surface exceeds a level. They may not be valid."""
    generator = contourpy.contour_generator(*grid.axes(), surface, fill_type="OuterOffset")
    polygons = []
    for points, offsets in zip(*generator.filled(level, np.inf), strict=True):
        shell, *holes = np.split(np.asarray(points), np.asarray(offsets)[1:-1])
        polygons.append(shapely.Polygon(shell, holes))
    return polygons


@dataclass(frozen=True)
class Envelope:
    """A field, and a smooth surface over it."""

    grid: Grid
    inside: Bools
    field: Floats
    surface: Floats

    @classmethod
    def over(cls, field: Floats, inside: Bools, grid: Grid, radius_m: float) -> "Envelope":
        """Fill the troughs of a field of 0 or more that a disc cannot enter, and round what is left, upwards.

        Where the field is smooth at that scale it stays as it is.
        """
        if radius_m == 0:
            return cls(grid, inside, field, field)
        radius = radius_m / grid.resolution_m
        # On a scale like the logarithm's, a high peak spreads no further than a low one.
        unit = 0.1 * field[inside].mean() or 1.0
        closed = np.arcsinh(-dilate(-dilate(field, radius), radius) / unit)
        sigma = max(0.75 * radius, 1.0)
        smooth = _blur(closed, sigma)
        for _ in range(_ROUNDS):
            smooth += _blur(dilate(np.maximum(closed - smooth, 0), sigma), sigma)
        # The last step spreads each shortfall over the whole reach of its blur, and so leaves none.
        smooth += ndimage.uniform_filter(dilate(np.maximum(closed - smooth, 0), 1.5), 3, mode="nearest")
        return cls(grid, inside, field, np.clip(np.sinh(smooth) * unit, field, field.max()))

    def patches(self, level: float) -> Bools:
        """Return the cells above a level, but for patches that only the smoothing lifts there."""
        patch, count = ndimage.label(self.surface > level, np.ones((3, 3)))
        needed = np.zeros(count + 1, dtype=bool)
        needed[patch[self.inside & (self.field > level)]] = True
        return np.asarray(needed[patch])

    def above(self, level: float) -> Geometry:
        """Return the ground above a level, as polygons in the plane."""
        surface = np.where(self.patches(level), self.surface, np.minimum(self.surface, level))
        polygons = filled_above(self.grid, surface, level)
        tolerance = SIMPLIFY_CELLS * self.grid.resolution_m
        simple = shapely.simplify(shapely.make_valid(polygons, method="structure"), tolerance)
        return shapely.union_all(shapely.buffer(simple, 1.1 * tolerance, join_style="mitre", mitre_limit=2))


def _blur(values: Floats, sigma: float) -> Floats:
    return np.asarray(ndimage.gaussian_filter(values, sigma, mode="nearest", truncate=3))
