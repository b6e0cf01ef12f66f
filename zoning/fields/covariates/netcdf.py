"""One variable of a NetCDF file as a plain raster, through GDAL's driver.

GDAL gives each time a band, leaves values packed, states no CRS for latitude and longitude, and does not
always place a rotated or Lambert grid. Such a variable is unpacked here, into a GeoTIFF in memory.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import scipy
from scipy.spatial import KDTree, QhullError

from zoning.core.arrays import Floats
from zoning.core.errors import InputError, suggest
from zoning.core.language import tr
from zoning.geography.area import Area
from zoning.geography.grid import Grid
from zoning.settings.rasters import RasterSettings

MOST_CELLS = 50_000_000
_VALUES_AT_ONCE = 4_000_000
_FINER = 3
"""A curved grid is resampled on cells so many times finer than its own."""
_NOT_DATA = r"(.*_)?(bnds|bounds|vertices)(_.*)?|(nav_)?(lat|lon)|latitude|longitude"


@dataclass(frozen=True)
class Variable:
    """What to open in place of the file: GDAL's name for the variable, or a GeoTIFF's bytes."""

    source: str | bytes
    cell_m: float | None = None
    """The side of the file's own cells, if the GeoTIFF's are others."""


@contextmanager
def _opened(name: str, as_stored: bool = False) -> Iterator[Any]:
    """GDAL turns each variable north up by its own guess. `as_stored` keeps several in step instead."""
    with rasterio.Env(**({"GDAL_NETCDF_BOTTOMUP": "NO"} if as_stored else {})):
        with warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning):
            raster = rasterio.open(name, driver="netCDF")
        with raster:
            yield raster


def read_variable(settings: RasterSettings, key: str, area: Area, reach_km: float) -> Variable:
    """Read the variable that `key` names. A curved grid is kept only to `reach_km` beyond the area."""
    variable = _chosen(settings, key)
    name, where = f'NETCDF:"{settings.path}":{variable}', f'{settings.path}: "{variable}"'
    with _opened(name) as raster:
        _check_dimensions(raster, settings, key, where)
        unit, placed = raster.units[0] or "", not raster.transform.is_identity
        located = raster.tags(ns="GEOLOCATION")
        if min(raster.shape) < 2:
            raise InputError(
                tr(
                    "{where} has {height} × {width} cells, which is no map. Give {key} a grid that "
                    "covers the whole area.",
                    where=where,
                    height=raster.height,
                    width=raster.width,
                    key=key,
                )
            )
        curved = bool(located) and not (
            placed and _has_degree_axes(raster) and _is_axis(located["X_DATASET"])
        )
        if placed and not curved and _has_degree_axes(raster) and not _runs_east(raster, settings.path):
            raise InputError(
                tr(
                    "{where} has longitude before latitude. Give {key} a variable whose last two "
                    "dimensions are latitude and longitude, in that order.",
                    where=where,
                    key=key,
                )
            )
        if placed and raster.crs and raster.count == 1 and not curved:
            return Variable(name)
        if raster.height * raster.width > MOST_CELLS:
            raise InputError(
                tr(
                    "{where} has over {most_cells:,} cells. Cut it to the area, for {key}.",
                    where=where,
                    most_cells=MOST_CELLS,
                    key=key,
                )
            )
        if not curved:
            if not placed or not (raster.crs or _has_degree_axes(raster)):
                raise InputError(
                    tr(
                        "{where} cannot be placed on the Earth. Give {key} a variable whose last two "
                        "dimensions are latitude and longitude, or whose coordinates attribute names "
                        "two-dimensional ones.",
                        where=where,
                        key=key,
                    )
                )
            values = _values(raster, settings.time)
            return Variable(_geotiff(values, raster.transform, raster.crs or "EPSG:4326", unit))
    with _opened(name, as_stored=True) as raster:
        values = _values(raster, settings.time)
    longitude, latitude = _coordinates(located, values.shape, where, key)
    grid, resampled, cell_m = _resampled(values, longitude, latitude, area, reach_km)
    return Variable(_geotiff(resampled, grid.transform, area.crs, unit), cell_m)


def _chosen(settings: RasterSettings, key: str) -> str:
    with _opened(str(settings.path)) as file:
        names: list[str] = [name.rpartition(":")[2] for name in file.subdatasets]
        if not names and file.count:
            names = [file.tags(1)["NETCDF_VARNAME"]]
    data = [name for name in names if not re.fullmatch(_NOT_DATA, name.rpartition("/")[2], re.I)]
    if settings.variable is not None and settings.variable in names:
        return settings.variable
    if not data:
        raise InputError(tr("{path} has no variable on a grid. Correct {key}.", path=settings.path, key=key))
    if settings.variable is not None:
        remedy = suggest(settings.variable, data)
        raise InputError(
            tr(
                '{key}: {path} has no variable "{variable}". {remedy}',
                key=key,
                path=settings.path,
                variable=settings.variable,
                remedy=remedy,
            )
        )
    if len(data) > 1:
        remedy = (
            tr("Give area.elevation a file with the heights alone.")
            if key == "area.elevation"
            else tr(
                'Name one, as in {key} = {{ path = "{name}", variable = "{data}" }}.',
                key=key,
                name=settings.path.name,
                data=data[0],
            )
        )
        raise InputError(
            tr(
                "{path} has several variables: {data}. {remedy}",
                path=settings.path,
                data=list(data),
                remedy=remedy,
            )
        )
    return data[0]


def _check_dimensions(raster: Any, settings: RasterSettings, key: str, where: str) -> None:
    """Refuse a variable with several layers, unless they are times and the project says how to join them."""
    tags = raster.tags()
    sizes = {
        name: int(tags.get(f"NETCDF_DIM_{name}_DEF", f"{raster.count}").strip("{}").split(",")[0])
        for name in filter(None, tags.get("NETCDF_DIM_EXTRA", "").strip("{}").split(","))
    }
    for name, size in (sizes or {"layer": raster.count}).items():
        is_time = name in ("time", "valid_time") or " since " in tags.get(f"{name}#units", "")
        if size > 1 and not is_time:
            raise InputError(
                tr(
                    '{where} has {size:,} values along "{name}", beside its last two dimensions. Give '
                    "{key} a variable with one value to a cell, or with the dimensions time, y and x in "
                    "that order.",
                    where=where,
                    size=size,
                    name=name,
                    key=key,
                )
            )
        if size > 1 and settings.time is None:
            raise InputError(
                tr(
                    '{where} has {size:,} times along "{name}". Give a file with one, or say how to '
                    'join them, as in {key} = {{ path = "{file}", time = "mean" }}; "max" is the other '
                    "way.",
                    where=where,
                    size=size,
                    name=name,
                    key=key,
                    file=settings.path.name,
                )
            )


def _has_degree_axes(raster: Any) -> bool:
    """A rotated grid's axes are in plain "degrees", and must not pass for latitude and longitude."""
    tags = raster.tags()
    units = " ".join(text for tag, text in tags.items() if tag.endswith("#units")).lower()
    if any(tag.endswith("#grid_mapping_name") and text != "latitude_longitude" for tag, text in tags.items()):
        return False
    return all(re.search(rf"degrees?_?{side}", units) for side in "ne")


def _runs_east(raster: Any, path: Path) -> bool:
    """GDAL takes the last dimension for the longitude, even where it is the latitude."""
    units = {
        tag.removesuffix("#units"): text for tag, text in raster.tags().items() if tag.endswith("#units")
    }
    name = next(name for name, text in units.items() if re.match(r"degrees?_?e", text, re.I))
    with _opened(f'NETCDF:"{path}":{name}') as axis:
        longitudes = _values(axis, None).ravel()
    apart = (longitudes - raster.xy(0, 0)[0] + 180) % 360 - 180
    return len(longitudes) == raster.width and bool(np.abs(apart).min() < abs(raster.res[0]) / 10)


def _is_axis(name: str) -> bool:
    with _opened(name) as coordinate:
        return bool(coordinate.height == 1)


def _values(raster: Any, time: str | None) -> Floats:
    """Unpack the bands and join them. A cell that lacks any of its times has no value."""
    missing = [float(code) for code in raster.tags(1).get("missing_value", "nan").strip("{}").split(",")]
    join = np.maximum if time == "max" else np.add
    joined = np.full(raster.shape, -np.inf if time == "max" else 0.0)
    step = max(_VALUES_AT_ONCE // joined.size, 1)
    for first in range(0, raster.count, step):
        stored = raster.read(raster.indexes[first : first + step], masked=True).astype(float).filled(np.nan)
        for code in missing:
            stored[np.isclose(stored, code, rtol=1e-7, atol=0)] = np.nan
        joined = join(joined, join.reduce(stored * raster.scales[0] + raster.offsets[0]))
    return joined if time == "max" else joined / raster.count


def _coordinates(located: dict[str, str], shape: tuple[int, ...], where: str, key: str) -> list[Floats]:
    """Return each cell's longitude and latitude, in the order of the file."""
    degrees = []
    for axis in "XY":
        with _opened(located[f"{axis}_DATASET"], as_stored=True) as coordinate:
            degrees.append(_values(coordinate, None))
    if len(degrees[0]) == 1:
        degrees = list(np.meshgrid(*degrees))
    if located.get("SWAP_XY") == "YES":
        degrees.reverse()
    if any(part.shape != shape for part in degrees) or not (np.abs(np.nan_to_num(degrees[1])) <= 90).all():
        raise InputError(
            tr(
                "{where} has coordinates that are not a latitude and a longitude for each cell. Give "
                "{key} a variable with such coordinates, or a GeoTIFF.",
                where=where,
                key=key,
            )
        )
    return degrees


def _resampled(
    values: Floats, longitude: Floats, latitude: Floats, area: Area, reach_km: float
) -> tuple[Grid, Floats, float]:
    """Interpolate between the cells' centres, in the area's plane. Return the side of the cells too."""
    xy = area.to_plane(longitude.ravel(), latitude.ravel()).reshape(*values.shape, 2)
    xy[~np.isfinite(xy)] = np.nan
    steps = [_longer_step(xy), _longer_step(xy.swapaxes(0, 1)).T]
    bounds = np.reshape(area.projected.bounds, (2, 2)) + np.array([[-1000], [1000]]) * reach_km
    beyond = np.nan_to_num(np.linalg.norm(xy - np.clip(xy, *bounds), axis=-1), nan=np.inf)
    side = np.nan_to_num(np.maximum(*steps))
    cell_m = float(np.median(side[beyond <= beyond.min()])) or 1000.0
    near = beyond <= 3 * cell_m
    step = max(cell_m / _FINER, float(np.ptp(bounds, axis=0).max()) / 2000)
    width, height = np.ceil(np.ptp(bounds, axis=0) / step).astype(int) + 4
    grid = Grid(bounds[0, 0] - 2 * step, bounds[1, 1] + 2 * step, step, int(width), int(height))
    if not near.any():
        return grid, np.full(grid.shape, np.nan), cell_m
    distance, cell = KDTree(xy[near]).query(grid.centres())
    # A cell reaches half its diagonal, and a little more where the projection skews it.
    nearest = np.where(distance <= 0.55 * np.hypot(*steps)[near][cell], values[near][cell], np.nan)
    try:
        linear = scipy.interpolate.LinearNDInterpolator(xy[near], values[near])(grid.centres())
    except QhullError:  # the cells that reach the area lie in one line
        linear = nearest
    return grid, np.where(np.isfinite(nearest) & np.isfinite(linear), linear, nearest), cell_m


def _longer_step(xy: Floats) -> Floats:
    """Return each centre's distance from the further of its neighbours along the first axis."""
    steps = np.pad(np.linalg.norm(np.diff(xy, axis=0), axis=-1), [(1, 1), (0, 0)], "edge")
    return np.asarray(np.fmax(steps[1:], steps[:-1]))


def _geotiff(values: Floats, transform: Any, crs: Any, unit: str) -> bytes:
    height, width = values.shape
    profile = {"width": width, "height": height, "count": 1, "dtype": "float64", "nodata": np.nan}
    with rasterio.MemoryFile() as file:
        with file.open(driver="GTiff", crs=crs, transform=transform, **profile) as raster:
            raster.write(values, 1)
            raster.units = (unit,)
        return bytes(file.read())
