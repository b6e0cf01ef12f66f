"""Elevation from the Copernicus DEM, and land cover round the wind stations from ESA WorldCover."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rasterio
import shapely
from rasterio.enums import Resampling
from rasterio.windows import Window

from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.core.work import Progress
from zoning.geography import world
from zoning.geography.area import Area, near_meridian
from zoning.geography.grid import Grid
from zoning.observations.download.cache import Cache
from zoning.observations.download.part import Fetched, Plan, get_all
from zoning.observations.download.tiles import Cut, Tile, corner_name, download
from zoning.settings.area import AreaSettings

_DEGREE_M = 111_200
_ROWS = (60, 150, 300, 600, 1200)
"""Cells to a degree. The last three are those of a Copernicus tile and its overviews."""
_COARSEST_OVERVIEW = 300
_AMPLE_CELLS = 40_000_000
_MARGIN_KM = 20
_SOME_LAND = 0.01
"""The built-in coast is coarse, so a tile of open sea may seem to hold up to this share of land."""

COVER_REACH_M = 2200
"""A little beyond the ground that sets a mast's roughness."""
_COVER_DEGREES, _COVER_PER_DEGREE = 3, 6000
"""WorldCover's first overview, of about 20 m."""
_COVER_CUT_BYTES = 150_000


def plan_elevation(
    cache: Cache, area: Area, settings: AreaSettings, target: Path, progress: Progress | None
) -> Plan:
    """Plan one raster of the area and its stations' reach, with at least two cells to a cell of the grid."""
    reach_km = settings.reach_km + _MARGIN_KM
    west, south, east, north = area.surroundings(reach_km)
    corners = np.array(
        list(product(range(math.floor(west), math.ceil(east)), range(math.floor(south), math.ceil(north))))
    )
    squares = shapely.box(*corners.T, *(corners + 1).T)
    # A square's corner lies under 80 km from its centre.
    near = area.distance_km(*(corners + 0.5).T) <= reach_km + 80
    ground = world.within("land", tuple(shapely.total_bounds(squares))) | area.outline
    shapely.prepare(ground)
    coastal = shapely.intersects(ground, shapely.buffer(squares, 0.1, join_style="mitre"))

    step_m = Grid.over(area.projected.bounds, settings.resolution_m).resolution_m
    rows = next((rows for rows in _ROWS if _DEGREE_M / rows <= step_m / 2), _ROWS[-1])
    if len(corners) * _COARSEST_OVERVIEW**2 <= _AMPLE_CELLS:
        rows = max(rows, _COARSEST_OVERVIEW)  # which is downloaded in any case
    whole = Cut(0, 0, rows, rows)
    tiles = [_elevation_tile(x, y, whole) for x, y in corners[near & coastal].tolist()]

    def get() -> Fetched:
        found = get_all(cache, partial(download, cache), tiles, "Downloading elevation", progress)
        held = {(tile.west, tile.south): tile for tile, there in zip(tiles, found, strict=True) if there}
        unknown = {(x, y) for x, y in corners[~near].tolist()}
        for tile in (tile for tile, there in zip(tiles, found, strict=True) if not there):
            square = tile.west, tile.south, tile.west + 1, tile.south + 1
            if not held or shapely.clip_by_rect(area.outline, *square).area > _SOME_LAND:
                raise cache.lacks(tile.path)
            if shapely.clip_by_rect(ground, *square).area > _SOME_LAND:
                unknown.add(square[:2])
        (left, bottom), (right, top) = corners.min(axis=0).tolist(), (corners.max(axis=0) + 1).tolist()
        # The centre of a tile's first full cell, not its corner, lies on the whole degree.
        half = 0.5 / _ROWS[-1]
        transform = rasterio.Affine(1 / rows, 0, left - half, 0, -1 / rows, top + half)
        shape = (top - bottom) * rows, (right - left) * rows
        with _new_raster(target, shape, transform, "float32", np.nan, 256) as raster:
            for y, x in product(range(top - 1, bottom - 1, -1), range(left, right)):
                if (x, y) not in unknown:
                    heights = held[x, y].values(cache, whole) if (x, y) in held else np.zeros((rows, rows))
                    window = Window((x - left) * rows, (top - 1 - y) * rows, rows, rows)
                    raster.write(heights.round().astype("float32"), 1, window=window)
        summary = tr(
            "elevation: cells of about {cell_m:,.0f} m in {path} (Copernicus tiles: {tiles:,}).",
            cell_m=round(_DEGREE_M / rows, -1),
            path=target,
            tiles=len(held),
        )
        return Fetched(summary, Message("download.credit.elevation"))

    wanted = [tile for tile in tiles if tile.missing(cache)]
    cells = sum(max(rows, _COARSEST_OVERVIEW) ** 2 / _widening(tile.south) for tile in wanted)
    return Plan(len(wanted), 3.3 * cells + sum(tile.header_bytes for tile in wanted), get)


def _elevation_tile(west: int, south: int, whole: Cut) -> Tile:
    name = "Copernicus_DSM_COG_30_{}_00_{}_00_DEM".format(*corner_name(west, south))
    return Tile(f"{name}/{name}.tif", west, south, 1, whole.height, (whole,), Resampling.average, 1 << 13)


def _widening(south: int) -> float:
    """Return how many times wider than high a Copernicus tile's cells are, in degrees."""
    bands = ((50, 1), (60, 1.5), (70, 2), (80, 3), (85, 5), (91, 10))
    return next(factor for limit, factor in bands if abs(south + 0.5) < limit)


def plan_land_cover(
    cache: Cache, area: Area, stations: pd.DataFrame, target: Path, progress: Progress | None
) -> Plan:
    """Plan one raster that is empty but for a square round each station."""
    side = _COVER_DEGREES * _COVER_PER_DEGREE
    cuts: dict[tuple[int, int], list[Cut]] = defaultdict(list)
    longitudes = near_meridian(stations["longitude"], area.centre_longitude)
    for longitude, latitude in zip(longitudes, stations["latitude"], strict=True):
        # Cells are counted east from Greenwich and south from the equator.
        column, row = round(longitude * _COVER_PER_DEGREE), round(-latitude * _COVER_PER_DEGREE)
        down = math.ceil(COVER_REACH_M / _DEGREE_M * _COVER_PER_DEGREE)
        across = math.ceil(down / math.cos(math.radians(latitude)))
        for (x, left, width), (y, top, height) in product(
            _split(column, across, side), _split(row, down, side)
        ):
            cuts[x, y].append(Cut(left, top, width, height))
    tiles = {place: _cover_tile(*place, wanted) for place, wanted in sorted(cuts.items())}

    def get() -> Fetched:
        listed = list(tiles.values())
        found = get_all(cache, partial(download, cache), listed, "Downloading land cover", progress)
        held = {place: tile for (place, tile), there in zip(tiles.items(), found, strict=True) if there}
        if not held:
            raise cache.lacks(listed[0].path)
        (left, top), (right, bottom) = np.min(list(held), axis=0), np.max(list(held), axis=0) + 1
        step = 1 / _COVER_PER_DEGREE
        transform = rasterio.Affine(step, 0, left * _COVER_DEGREES, 0, -step, -top * _COVER_DEGREES)
        shape = (bottom - top) * side, (right - left) * side
        with _new_raster(target, shape, transform, "uint8", 0, 1024) as raster:
            for (x, y), tile in held.items():
                for cut in tile.cuts:
                    window = Window((x - left) * side + cut.column, (y - top) * side + cut.row, *cut[2:])
                    raster.write(tile.values(cache, cut).astype("uint8"), 1, window=window)
        summary = tr(
            "land cover: the ground round the wind stations in {path} (WorldCover tiles: {held:,} of "
            "{wanted:,}).",
            path=target,
            held=len(held),
            wanted=len(tiles),
        )
        return Fetched(
            summary, Message("download.credit.land_cover"), (Message("download.land_cover_limits"),)
        )

    missing = [(tile, count) for tile in tiles.values() if (count := len(tile.missing(cache)))]
    return Plan(
        len(missing), sum(tile.header_bytes + count * _COVER_CUT_BYTES for tile, count in missing), get
    )


def _split(centre: int, reach: int, side: int) -> Iterator[tuple[int, int, int]]:
    """Yield each tile that a run of cells crosses, the run's first cell in it, and its length there.

    >>> list(_split(-1, 3, 10))
    [(-1, 6, 4), (0, 0, 2)]
    """
    for tile in range((centre - reach) // side, (centre + reach - 1) // side + 1):
        first, stop = max(centre - reach - tile * side, 0), min(centre + reach - tile * side, side)
        yield tile, first, stop - first


def _cover_tile(x: int, y: int, cuts: list[Cut]) -> Tile:
    west, south = x * _COVER_DEGREES, -(y + 1) * _COVER_DEGREES
    path = "v200/2021/map/ESA_WorldCover_10m_2021_v200_{}{}_Map.tif".format(*corner_name(west, south))
    cells = _COVER_DEGREES * _COVER_PER_DEGREE
    return Tile(path, west, south, _COVER_DEGREES, cells, tuple(cuts), Resampling.nearest, 1 << 16)


@contextmanager
def _new_raster(
    path: Path, shape: tuple[int, int], transform: Any, dtype: str, nodata: float, block: int
) -> Iterator[Any]:
    """Write a GeoTIFF whose empty blocks take no room, and put it in place once it is whole."""
    part = path.with_name(path.name + ".part")
    size = {"height": int(shape[0]), "width": int(shape[1]), "count": 1, "dtype": dtype, "nodata": nodata}
    layout = {"tiled": True, "blockxsize": block, "blockysize": block, "sparse_ok": True, "bigtiff": "yes"}
    try:
        with rasterio.open(
            part,
            "w",
            driver="GTiff",
            crs="EPSG:4326",
            transform=transform,
            compress="deflate",
            **size,
            **layout,
        ) as raster:
            yield raster
        part.replace(path)
    finally:
        part.unlink(missing_ok=True)
