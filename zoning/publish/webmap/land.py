"""Land, borders and towns, which make the map complete without a base layer."""

from typing import Any

import numpy as np
import shapely

from zoning.geography import world
from zoning.geography.area import Area, near_meridian
from zoning.geography.towns import towns_in
from zoning.publish.webmap.packing import figures, paths

_MERCATOR_LIMIT = 85
_PLACES = 40


def backdrop(area: Area) -> dict[str, Any]:
    """Return the surroundings, far enough out to fill a wide screen or a tall one."""
    left, bottom, right, top = area.projected.bounds
    extent_km = max(right - left, top - bottom) / 1000
    west, south, east, north = area.surroundings(1.3 * extent_km)
    bounds = (west, max(south, -_MERCATOR_LIMIT), east, min(north, _MERCATOR_LIMIT))
    tolerance = extent_km / 111 / 2000
    land, borders = (
        shapely.simplify(world.within(kind, bounds), tolerance, preserve_topology=False)
        for kind in ("land", "borders")
    )
    towns = towns_in(area)
    return {
        "bounds": bounds,
        "area_bounds": area.outline.bounds,
        "outline": paths(area.outline, 5),
        "land": paths(land, 3),
        "borders": paths(borders, 3),
        "countries": _neighbours(area, 0.3 * extent_km, 10 * tolerance),
        "towns": {
            "name": towns["name"].tolist(),
            "other_names": [list(names) for names in towns["other_names"]],
            "population": towns["population"].to_numpy(np.int64).tolist(),
            "latitude": figures(towns["latitude"], 5),
            "longitude": figures(near_meridian(towns["longitude"], area.centre_longitude), 5),
        },
    }


def _neighbours(area: Area, margin_km: float, tolerance: float) -> dict[str, Any]:
    """Return, by country, places near the area where its name could stand, as `label_points` gives them."""
    west, south, east, north = bounds = area.surroundings(margin_km)
    x, y = np.reshape(
        np.meshgrid(np.linspace(west, east, _PLACES), np.linspace(south, north, _PLACES)), (2, -1)
    )
    shapely.prepare(area.outline)
    inside = shapely.intersects_xy(area.outline, x, y)
    places: dict[str, Any] = {}
    for name, land in world.countries_near(bounds):
        shapely.prepare(land)
        along = near_meridian(x, (land.bounds[0] + land.bounds[2]) / 2)
        held = shapely.intersects_xy(land, along, y)
        # A country that the area is, or is a part of, is no neighbour.
        if not held.any() or (held & inside).sum() > 0.1 * min(held.sum(), inside.sum()):
            continue
        held &= ~inside
        edge = shapely.simplify(land.boundary, tolerance, preserve_topology=False)
        room = shapely.distance(edge, shapely.points(along[held], y[held])) * np.cos(np.radians(y[held]))
        places.setdefault(name, []).extend(figures(np.column_stack([x[held], y[held], room]), 3))
    return places
