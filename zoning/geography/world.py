"""Countries, coasts and land borders from Natural Earth 1:10m, as the npm package world-atlas 2.0.2 has them.

The file is TopoJSON: an arc that two countries share is a land border, and any other is a coast.
"""

import gzip
import json
from collections import Counter
from functools import cache
from importlib import resources
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from zoning.core.arrays import Floats
from zoning.core.errors import InputError, did_you_mean
from zoning.core.jsonable import Json
from zoning.core.language import ENGLISH, language, tr

_Polygon = list[list[int]]


@cache
def _topology() -> tuple[list[Floats], list[tuple[dict[str, Any], list[_Polygon]]]]:
    packed = resources.files(__package__).joinpath("data/countries-10m.json.gz").read_bytes()
    # Read as JSON, the arcs' half a million points would each become a list, which takes a second.
    head, _, rest = gzip.decompress(packed).rpartition(b',"arcs":[[[')
    points, _, tail = rest.partition(b"]]]")
    world = json.loads(head + tail)
    scale, shift = np.array(world["transform"]["scale"]), np.array(world["transform"]["translate"])
    steps = np.fromstring(points.translate(None, b"[]").decode(), np.int64, sep=",").reshape(-1, 2)
    starts = np.cumsum([arc.count(b"[") + 1 for arc in points.split(b"]],[[")])[:-1]
    # Each arc begins with a position, and goes on in steps.
    steps[starts] -= np.add.reduceat(steps, np.append(0, starts))[:-1]
    positions = np.round(steps.cumsum(axis=0) * scale + shift, 5)
    arcs = [positions[start:end] for start, end in pairwise([0, *starts.tolist(), len(steps)])]
    countries = [
        (country, country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]])
        for country in world["objects"]["countries"]["geometries"]
    ]
    return arcs, countries


def _unbroken(points: Floats) -> Floats:
    """Let longitude run on past 180° in place of jumping."""
    return np.column_stack([np.unwrap(points[:, 0], period=360), points[:, 1]])


def _polygon(rings: _Polygon) -> Geometry:
    arcs, _ = _topology()
    shell, *holes = (
        _unbroken(np.vstack([arcs[i] if i >= 0 else arcs[~i][::-1] for i in ring])) for ring in rings
    )
    if len(shell) < 4:
        return shapely.Polygon()
    if abs(shell[0, 0] - shell[-1, 0]) > 180:  # Antarctica's coast goes round the pole
        shell = np.vstack([shell, [shell[-1, 0], -90], [shell[0, 0], -90]])
    polygon = shapely.Polygon(shell, [hole for hole in holes if len(hole) >= 4])
    return shapely.make_valid(polygon, method="structure", keep_collapsed=False)


def country_facts(code: str) -> Json:
    """Return what GeoNames has on a country, given its code or its name."""
    known = json.loads(resources.files(__package__).joinpath("data/countries.json").read_bytes())
    for country in known:
        if code.strip().upper() in (country["iso"], country["iso3"], country["name"].upper()):
            return dict(country)
    names = [country["name"] for country in known]
    remedy = tr('Give its ISO 3166 code, such as "BY", or set area.boundary.')
    raise InputError(
        tr(
            'area.country: "{code}" is not a country. {remedy}',
            code=code,
            remedy=did_you_mean(code, names) or remedy,
        )
    )


def country_title(name: str) -> str:
    """Return a name that `countries_near` gives in the language in force, if it is an ISO 3166 country's."""
    if language() == ENGLISH:
        return name
    from babel import Locale

    numbers = {int(entry.get("id", -1)) for entry, _ in _topology()[1] if entry["properties"]["name"] == name}
    known = json.loads(resources.files(__package__).joinpath("data/countries.json").read_bytes())
    codes = (facts["iso"] for facts in known if facts["isonumeric"] in numbers or facts["name"] == name)
    return str(Locale.parse(language()).territories.get(next(codes, ""), name))


def country_parts(code: str) -> list[Geometry]:
    """Return a country's polygons, in longitude and latitude."""
    country = country_facts(code)
    parts = [
        _polygon(polygon)
        for entry, polygons in _topology()[1]
        if int(entry.get("id", -1)) == country["isonumeric"] or entry["properties"]["name"] == country["name"]
        for polygon in polygons
    ]
    if not parts:
        raise InputError(
            tr(
                "area.country: there is no built-in outline of {name}. Set area.boundary.",
                name=country["name"],
            )
        )
    return [part for part in parts if not part.is_empty]


@cache
def _polygons() -> tuple[list[_Polygon], list[str], Floats]:
    """Return every polygon, its country's name, and its west, south, east and north."""
    arcs, countries = _topology()
    polygons = [polygon for _, parts in countries for polygon in parts]
    names = [entry["properties"]["name"] for entry, parts in countries for _ in parts]

    def boxes(low: Floats, high: Floats, counts: list[int]) -> tuple[Floats, Floats]:
        starts = np.cumsum([0, *counts[:-1]])
        return np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)

    points, used = np.vstack(arcs), [max(i, ~i) for polygon in polygons for i in polygon[0]]
    low, high = boxes(points, points, [len(arc) for arc in arcs])
    return polygons, names, np.hstack(boxes(low[used], high[used], [len(polygon[0]) for polygon in polygons]))


def _reaching(bounds: tuple[float, float, float, float]) -> list[int]:
    """Return the numbers of the polygons that may reach into the bounds."""
    west, south, east, north = _polygons()[2].T
    whole_turn = east - west > 180  # it crosses the 180th meridian, or goes round a pole
    across = np.any(
        [(west <= bounds[2] + shift) & (east >= bounds[0] + shift) for shift in (-360, 0, 360)], 0
    )
    return list(np.flatnonzero((whole_turn | across) & (south <= bounds[3]) & (north >= bounds[1])))


@cache
def _land(number: int) -> Geometry:
    return _polygon(_polygons()[0][number])


def countries_near(bounds: tuple[float, float, float, float]) -> list[tuple[str, Geometry]]:
    """Return the polygons that may reach into the bounds, whole, each with its country's name."""
    return [(_polygons()[1][number], _land(number)) for number in _reaching(bounds)]


def _near(kind: str, bounds: tuple[float, float, float, float]) -> Any:
    """Build only the shapes that may reach into the bounds: the whole world's take seconds."""
    numbers = _reaching(bounds)
    if kind == "land":
        return np.array([_land(number) for number in numbers], dtype=object)
    arcs, polygons = _topology()[0], _polygons()[0]
    near = [polygons[number] for number in numbers]
    uses = Counter(max(i, ~i) for polygon in polygons for ring in polygon for i in ring)
    arc_ids = dict.fromkeys(max(i, ~i) for polygon in near for ring in polygon for i in ring)
    runs = [run for i in arc_ids if (uses[i] == 1) == (kind == "coasts") for run in _without_cut(arcs[i])]
    return np.array([shapely.linestrings(_unbroken(run)) for run in runs], dtype=object)


def _without_cut(arc: Floats) -> list[Floats]:
    """Leave out the stretches along the 180th meridian, where the file cuts land in two."""
    on_cut = np.abs(arc[:, 0]) > 179.999
    return [run for run in np.split(arc, 1 + np.flatnonzero(on_cut[1:] & on_cut[:-1])) if len(run) > 1]


def within(kind: str, bounds: tuple[float, float, float, float]) -> Geometry:
    """Return the "land", "coasts" or "borders" inside west, south, east, north, which may pass 180°."""
    west, south, east, north = bounds
    shapes = _near(kind, bounds)
    pieces = []
    for shift in (-360, 0, 360):
        box = shapely.box(west + shift, south, east + shift, north)
        clipped = shapely.intersection(shapes[shapely.intersects(shapes, box)], box)
        pieces += list(shapely.transform(clipped, lambda points, shift=shift: points - [shift, 0]))
    parts = shapely.get_parts(pieces) if pieces else np.empty(0, dtype=object)
    parts = parts[~shapely.is_empty(parts)]
    if kind == "land":
        return shapely.union_all(parts[shapely.get_dimensions(parts) == 2])
    return shapely.MultiLineString(list(parts[shapely.get_dimensions(parts) == 1]))
