"""What is drawn over the zones: their names, where the evidence is thin, and where borders would move."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from rasterio import features
from shapely import Geometry

from zoning.atlas.format.contents import Layer
from zoning.core.arrays import Floats
from zoning.extremes.curves import TAILS, tail_support, tail_type
from zoning.publish.webmap.packing import figures, paths
from zoning.zones.envelope import filled_above
from zoning.zones.stage import raised_ground

WELL_SUPPORTED = 0.8
"""The probability from which a tail type counts as well supported."""
DECIMALS = 4


def label_points(shape: Geometry) -> Any:
    """Return longitude and latitude of the largest circle in each polygon, and its radius in degrees."""
    points = []
    for part in shapely.get_parts(shape):
        _, south, _, north = part.bounds
        squeeze = np.array([np.cos(np.radians((south + north) / 2)), 1])
        tolerance = np.sqrt(part.area) / 50
        true = shapely.transform(shapely.simplify(part, tolerance), lambda xy, by=squeeze: xy * by)
        radius = shapely.maximum_inscribed_circle(true, tolerance)
        points.append([*shapely.get_coordinates(radius)[0] / squeeze, radius.length])
    return figures(points, DECIMALS)


def drawn_tail_support(layer: Layer) -> Floats | None:
    """Return each cell's support for the tail type of its subregion.

    Subregions are generalised, so a cell's tail type can differ from its subregion's. Its support is then 0.
    """
    cells, grid = layer.cells, layer.overview.grid
    if cells.curves is None or cells.shape_sd is None:
        return None
    cell_tail = tail_type(cells.curves.shape, cells.shape_sd)
    shapes = [
        (layer.atlas.area.project(part.geometry), TAILS.index(part.tail))
        for part in layer.prescription.subregions
        if part.tail
    ]
    drawn = features.rasterize(shapes, out=cell_tail.astype(np.uint8), transform=grid.transform)
    return np.where(drawn == cell_tail, tail_support(cells.curves.shape, cells.shape_sd), 0.0)


def ground_above(layer: Layer, surface: Floats, level: float) -> dict[str, Any]:
    """Return the part of the area where a surface on the overview's grid exceeds a level."""
    polygons = filled_above(layer.overview.grid, surface, level)
    return paths(_within_area(layer, polygons), DECIMALS)


def moved_borders(layer: Layer, levels: Floats) -> list[dict[str, Any]]:
    """Return the lines along which another return period's field reaches each zone value."""
    options = layer.settings["zoning"]
    field = levels[2 if options["basis"] == "upper" else 0]
    raised = raised_ground(layer.prescription, layer.overview, field, options["min_area_km2"])
    return [
        {"value": value, "lines": paths(_within_area(layer, rings), DECIMALS)}
        for value, ground in raised.items()
        if len(rings := shapely.get_parts(shapely.boundary(shapely.get_parts(ground))))
    ]


def _within_area(layer: Layer, shapes: Sequence[Geometry]) -> Any:
    """Carry shapes from the plane into degrees, and cut them off at the outline."""
    area = layer.atlas.area
    simple = shapely.simplify(np.array(shapes, dtype=object), layer.overview.grid.resolution_m / 20)
    valid = shapely.make_valid(simple, method="structure", keep_collapsed=False)
    shapely.prepare(area.projected)
    valid = valid[shapely.intersects(area.projected, valid)]
    crossing = ~shapely.contains_properly(area.projected, valid)
    valid[crossing] = shapely.intersection(valid[crossing], area.projected)
    return area.unproject(valid)
