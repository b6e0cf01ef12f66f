"""Where covariates come from: the user's rasters, and the built-in coast."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol, Self

import numpy as np
import rasterio
import shapely
from rasterio import warp
from rasterio.vrt import WarpedVRT
from rasterio.windows import Window
from scipy import ndimage
from scipy.spatial import KDTree

from zoning.core.arrays import Bools, Floats
from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.fields.covariates.heights import metres_per_unit
from zoning.fields.covariates.netcdf import Variable, read_variable
from zoning.geography import world
from zoning.geography.area import Area, near_meridian
from zoning.geography.grid import Grid, fill_from_nearest
from zoning.geography.raster_file import open_raster, opened
from zoning.settings.rasters import RasterSettings

SEA_REACH_KM = 200
"""Further inland than this, the distance to the sea is taken not to matter."""
HOLE_KM = 10
"""A raster's gap is filled if every cell in it is this near to data, or within two of the raster's cells."""
ELEVATION_LIMITS = (-450, 8900)
NO_DATA_CODES = (-9999, -32767, -32768)
"""In a unit smaller than the metre, these would pass for the floor of the sea."""
AROUND_M = 1500
"""The ground this near to a station may be its own: many lists give positions to a minute of arc."""


class Covariate(Protocol):
    """Something known everywhere."""

    def at(self, xy: Floats) -> Floats:
        """Return the values at points of the plane, NaN where there is none."""

    def on(self, grid: Grid, needed: Bools) -> Floats:
        """Return a finite value for every cell. Only those of the `needed` cells have to be right."""


@dataclass(frozen=True)
class RasterCovariate:
    """The first band of a raster in any CRS, or a NetCDF variable. `key` is the setting that named it."""

    path: Path
    key: str
    area: Area
    is_elevation: bool = False
    settings: RasterSettings | None = None
    reach_km: float = 0
    """How far beyond the area values will be asked for."""

    @classmethod
    def named(cls, raster: Path | RasterSettings, key: str, area: Area, reach_km: float = 0) -> Self:
        """Take a raster as the project file gives it."""
        settings = RasterSettings.of(raster)
        return cls(settings.path, key, area, settings=settings, reach_km=reach_km)

    @cached_property
    def _variable(self) -> Variable | None:
        """What to read of a NetCDF file. None for any other format."""
        settings = self.settings or RasterSettings.of(self.path)
        with opened(self.path, self.key) as file:
            driver = file.driver
        if driver in ("netCDF", "HDF5", "HDF5Image"):
            with suppress(rasterio.errors.RasterioError):
                return read_variable(settings, self.key, self.area, self.reach_km + HOLE_KM)
        if driver == "netCDF":
            raise InputError(tr("{path} is damaged. Copy or download it again.", path=self.path))
        if settings.variable or settings.time:
            raise InputError(
                tr(
                    "{path} is not a NetCDF file. Remove variable and time from {key}.",
                    path=self.path,
                    key=self.key,
                )
            )
        return None

    def _open(self) -> AbstractContextManager[Any]:
        return open_raster(self.path, self.key, self._variable.source if self._variable else None)

    @cached_property
    def cell_m(self) -> float:
        """About the side of the raster's own cells."""
        if self._variable and self._variable.cell_m:
            return self._variable.cell_m
        with self._open() as raster:
            return float(
                max(raster.res) * (111_000 if raster.crs.is_geographic else raster.crs.linear_units_factor[1])
            )

    @property
    def stated_unit(self) -> str:
        """The unit of the band, which may be empty."""
        with self._open() as raster:
            return str(raster.units[0] or "")

    @cached_property
    def _unit(self) -> float:
        """The factor from the raster's stated unit to metres. Other covariates keep their units."""
        with self._open() as raster:
            return metres_per_unit(raster, self.path) if self.is_elevation else 1.0

    def _scaled(self, raster: Any, stored: Any) -> Floats:
        return np.asarray((stored * raster.scales[0] + raster.offsets[0]) * self._unit)

    def _impossible(self, heights: Floats) -> Bools:
        coded = np.isin(heights, np.multiply(NO_DATA_CODES, self._unit))
        return np.asarray(coded | (heights < -9000) | (heights > ELEVATION_LIMITS[1]))

    def warped(self, grid: Grid) -> Floats:
        """Return the values on a grid, NaN where there are none."""
        read = self._gathered if self.cell_m < grid.resolution_m / 2 else self._interpolated
        with self._open() as raster:
            return self._scaled(raster, read(raster, grid))

    def _gathered(self, raster: Any, grid: Grid, how: str = "average") -> Floats:
        """Sum up the raster under each cell. GDAL takes it in pieces, so that it need not fit in memory."""
        values = np.full(grid.shape, np.nan)
        target = {"dst_transform": grid.transform, "dst_crs": self.area.crs, "dst_nodata": np.nan}
        warp.reproject(rasterio.band(raster, 1), values, **target, resampling=warp.Resampling[how])
        return values

    def _interpolated(self, raster: Any, grid: Grid) -> Floats:
        with WarpedVRT(
            raster,
            src_crs=_wrapping_crs(raster),
            crs=self.area.crs,
            transform=grid.transform,
            width=grid.width,
            height=grid.height,
            dtype="float64",
            nodata=np.nan,
            resampling=warp.Resampling.bilinear,
            # Left to itself, GDAL picks a kernel for each window, and places the raster's cells only to an
            # eighth of their side. The seams would show.
            XSCALE=1,
            YSCALE=1,
            tolerance=1e-4,
        ) as view:
            return np.asarray(view.read(1))

    def _positions(self, raster: Any, xy: Floats) -> Iterator[tuple[float, float]]:
        """Return points of the plane in the raster's own CRS."""
        x, y = warp.transform("EPSG:4326", raster.crs, *self.area.to_degrees(xy).T)
        if raster.crs.is_geographic:
            x = near_meridian(x, (raster.bounds.left + raster.bounds.right) / 2).tolist()
        return zip(x, y, strict=True)

    def _usable(self, raster: Any, masked: Any) -> Floats:
        values = self._scaled(raster, masked.astype(float).filled(np.nan))
        return np.where(self.is_elevation & self._impossible(values), np.nan, values)

    def at(self, xy: Floats) -> Floats:
        with self._open() as raster:
            cells = raster.sample(self._positions(raster, xy), 1, masked=True)
            return self._usable(raster, np.ma.array([cell.astype(float).filled(np.nan)[0] for cell in cells]))

    def around(self, xy: Floats) -> Floats:
        """Return three rows: the value at each point, and the lowest and the highest near it.

        Near is within `AROUND_M`, and at least the neighbouring cells. All are NaN where the first is.
        """
        values = np.tile(self.at(xy), (3, 1))
        known, cells = np.flatnonzero(np.isfinite(values[0])), int(np.ceil(AROUND_M / self.cell_m))
        with self._open() as raster:
            for index, position in zip(known, self._positions(raster, xy[known]), strict=True):
                row, column = raster.index(*position)
                window = Window(column - cells, row - cells, 2 * cells + 1, 2 * cells + 1)
                window = window.crop(raster.height, raster.width)
                shape = min(window.height, 101), min(window.width, 101)
                near = self._usable(raster, raster.read(1, window=window, out_shape=shape, masked=True))
                near = np.append(near, values[0, index])
                values[1:, index] = np.nanmin(near), np.nanmax(near)
        return values

    @property
    def _reach_m(self) -> float:
        return max(1000 * HOLE_KM, 2 * self.cell_m)

    def on(self, grid: Grid, needed: Bools) -> Floats:
        reach = self._reach_m / grid.resolution_m
        values, halo = self.warped(grid), 0
        if np.isnan(values[needed]).any():
            halo = int(min(np.ceil(reach), 1000))
            values = self.warped(grid.part(slice(0, grid.height), slice(0, grid.width), halo))
        inner = slice(halo, halo + grid.height), slice(halo, halo + grid.width)
        if not (known := np.isfinite(values)).all():
            for row, column in np.argwhere(needed & (_gaps(known)[inner] > reach)):
                cell = grid.part(slice(row, row + 1), slice(column, column + 1))
                values[row + halo, column + halo] = self._on_land(cell)
            values = fill_from_nearest(values, np.isfinite(values))
        values = values[inner]
        if self.is_elevation:
            self._refuse(
                grid,
                needed & (self._impossible(values) | self._undeclared_gaps(grid)),
                tr("has an impossible height"),
                tr(
                    "Give it in metres or with its unit stated, and with its no-data value declared, or "
                    "remove {key}.",
                    key=self.key,
                ),
            )
            values = np.maximum(values, ELEVATION_LIMITS[0])  # a coastal cell may average in the sea floor
        return values

    def _on_land(self, cell: Grid) -> float:
        """Return the mean over the area's own part of a cell that seems far from data, or refuse the raster.

        A large cell may touch a coast with one corner. Only that corner has to be near data.
        """
        parts = int(np.ceil(4 * cell.resolution_m / self._reach_m))
        step = cell.resolution_m / parts
        reach = self._reach_m / step
        halo, span = int(min(np.ceil(reach), 1000)) + 2, slice(0, parts)
        fine, inner = Grid(cell.west, cell.north, step, parts, parts), (slice(halo, -halo),) * 2
        south, east = cell.north - cell.resolution_m, cell.west + cell.resolution_m
        ground = shapely.clip_by_rect(self.area.projected, cell.west, south, east, cell.north)
        land = np.ones(fine.shape, dtype=bool)
        if parts > 1 and not ground.is_empty:
            land = shapely.distance(ground, shapely.points(fine.centres())) <= 0.71 * step
        values = self.warped(fine.part(span, span, halo))
        known = np.isfinite(values)
        # Gaps are measured between centres, which may be a diagonal further apart than the land and the data.
        far = _gaps(known)[inner] > reach + (1.5 if parts > 1 else 0)
        self._refuse(
            fine,
            land & far,
            tr("has no data"),
            tr("Give a raster that covers the whole area, or remove {key}.", key=self.key),
        )
        return float(fill_from_nearest(values, known)[inner][land].mean())

    def _undeclared_gaps(self, grid: Grid) -> Bools:
        """Find codes such as −9999 before they blend with their neighbours into a height that could be."""
        impossible = np.zeros(grid.shape, dtype=bool)
        with self._open() as raster:
            for how in ("min", "max") if raster.nodata is None else ():
                impossible |= self._impossible(self._scaled(raster, self._gathered(raster, grid, how)))
        return impossible

    def _refuse(self, grid: Grid, wrong: Bools, cause: str, remedy: str) -> None:
        if wrong.any():
            longitude, latitude = self.area.to_degrees(grid.centres()[wrong][:1])[0]
            raise InputError(
                tr(
                    "{path} {cause} around latitude {latitude:.2f}, longitude {longitude:.2f}. {remedy}",
                    path=self.path,
                    cause=cause,
                    latitude=latitude,
                    longitude=near_meridian(longitude, 0),
                    remedy=remedy,
                )
            )


def _gaps(known: Bools) -> Floats:
    """Return each cell's distance from the nearest known one, in cells."""
    return np.asarray(ndimage.distance_transform_edt(~known)) if known.any() else np.full(known.shape, np.inf)


def _wrapping_crs(raster: Any) -> Any:
    """Return the raster's CRS, told that its longitudes run on past 180° if they do."""
    west, _, east, _ = raster.bounds
    if raster.crs.is_geographic and max(abs(west), abs(east)) > 180:
        return rasterio.CRS.from_dict(raster.crs.to_dict() | {"lon_wrap": (west + east) / 2})
    return raster.crs


@dataclass(frozen=True)
class SeaCovariate:
    """ln(1 + km to the sea), and 0 at sea. A land border is no coast."""

    area: Area
    coast: Floats
    land: shapely.Geometry

    @classmethod
    def near(cls, area: Area, reach_km: float) -> "SeaCovariate | None":
        """Return the covariate for stations up to so far out, or None if no sea is near."""
        bounds = area.surroundings(reach_km + SEA_REACH_KM)
        coast = world.within("coasts", bounds)
        if coast.is_empty:
            return None
        points = shapely.get_coordinates(shapely.segmentize(coast, 0.01))
        return cls(area, area.to_plane(points[:, 0], points[:, 1]), world.within("land", bounds))

    @cached_property
    def _tree(self) -> KDTree:
        # Boxes that are not shrunk to their points are much quicker for places far from a line.
        return KDTree(self.coast, compact_nodes=False, balanced_tree=False)

    def at(self, xy: Floats) -> Floats:
        km = np.minimum(
            self._tree.query(xy, distance_upper_bound=1000 * SEA_REACH_KM)[0] / 1000, SEA_REACH_KM
        )
        # A prepared geometry must not be shared between threads.
        land = shapely.from_wkb(self.land.wkb)
        shapely.prepare(land)
        return np.asarray(np.log1p(km) * shapely.intersects_xy(land, *self.area.to_degrees(xy).T))

    def on(self, grid: Grid, needed: Bools) -> Floats:
        values = np.zeros(grid.shape)
        values[needed] = self.at(grid.centres()[needed])
        return np.asarray(fill_from_nearest(values, needed))


def elevation_cell_m(covariates: Mapping[str, Covariate]) -> float | None:
    """Return the side of the elevation raster's own cells, if there is one."""
    raster = covariates.get("elevation")
    return round(raster.cell_m, 1) if isinstance(raster, RasterCovariate) else None
