"""Invented districts for the example, each with its zone in an invented code in force."""

import shapely
from shapely.geometry import mapping

from zoning.core.jsonable import Json
from zoning.example import climate
from zoning.geography.world import country_parts

_ZONE_B_FROM_LATITUDE = 53.5
"""The code knows only that the north has more snow, so it misses the uplands of the west."""


def districts() -> Json:
    """Return GeoJSON in which each of the example's towns has the land that is nearest to it."""
    towns = climate.towns()
    country = shapely.union_all(country_parts("BY"))
    points = shapely.MultiPoint(towns[["longitude", "latitude"]].to_numpy())
    cells = shapely.voronoi_polygons(points, extend_to=country, ordered=True).geoms
    features = [
        {
            "type": "Feature",
            "properties": {
                "id": f"D{number:02}",
                "name": town.name,
                "code_zone": "B" if town.latitude >= _ZONE_B_FROM_LATITUDE else "A",
                "origin": "synthetic",
            },
            "geometry": mapping(shapely.intersection(cell, country, grid_size=1e-6)),
        }
        for number, (town, cell) in enumerate(zip(towns.itertuples(), cells, strict=True), 1)
    ]
    return {"type": "FeatureCollection", "features": features}
