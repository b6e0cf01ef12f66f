"""Land, borders and towns, which make the map complete without a base layer."""

from typing import Any

import numpy as np
import shapely
from babel import Locale, localedata
from babel.languages import get_official_languages

from zoning.core.language import ENGLISH, language
from zoning.geography import world
from zoning.geography.area import Area, near_meridian
from zoning.geography.towns import LEAST_POPULATION, towns_in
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
    return {
        "bounds": bounds,
        "area_bounds": area.outline.bounds,
        "outline": paths(area.outline, 5),
        "land": paths(land, 3),
        "borders": paths(borders, 3),
        "countries": _neighbours(area, 0.3 * extent_km, 10 * tolerance),
        **_towns(area),
    }


def _towns(area: Area) -> dict[str, Any]:
    """Return the places under their names in the page's language, and what their countries are called."""
    towns = towns_in(area, LEAST_POPULATION)
    names = towns[["name", "local_name", "english_name", "russian_name", "ascii_name"]].to_numpy().tolist()
    shown = towns["russian_name" if language() == "ru" else "name"].tolist()
    return {
        "towns": {
            "geonames": towns["id"].astype("str").tolist(),
            "name": shown,
            "names": [sorted(set(usual) - {name}) for usual, name in zip(names, shown, strict=True)],
            "other_names": towns["other_names"].tolist(),
            **{key: towns[key].tolist() for key in ("country", "region", "population", "is_borough")},
            "height_m": figures(towns["height_m"], 0),
            "latitude": figures(towns["latitude"], 5),
            "longitude": figures(near_meridian(towns["longitude"], area.centre_longitude), 5),
        },
        "country_names": {iso: _country_names(iso) for iso in sorted(set(towns["country"]))},
    }


def _country_names(iso: str) -> list[str]:
    facts = world.country_facts(iso)
    names = {iso, facts["iso3"], facts["name"]}
    for code in (ENGLISH, language(), *get_official_languages(iso, de_facto=True)):
        if localedata.exists(code):
            names.add(Locale.parse(code).territories.get(iso, iso))
    return sorted(names)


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
        labels = figures(np.column_stack([x[held], y[held], room]), 3)
        places.setdefault(world.country_title(name), []).extend(labels)
    return places
