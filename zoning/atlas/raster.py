"""A raster as programs see it."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS

from zoning.core.errors import InputError
from zoning.core.frames import as_text
from zoning.core.hazards import Hazard
from zoning.core.language import tr
from zoning.fields.field_grid import NODATA
from zoning.geography.grid import Grid

if TYPE_CHECKING:
    from affine import Affine

RASTERS = ("estimate", "lower", "upper", "mean", "cv", "shape", "target_load")


@dataclass(frozen=True, kw_only=True, eq=False)
class Raster:
    """One quantity on the area's grid of square cells.

    Attributes:
        name: `estimate`, `lower` or `upper` for the characteristic value and its 90% bounds; `mean`, `cv` or
            `shape` (ξ) of the seasonal maximum; or `target_load`.
        values: Rows from north to south by columns from west to east, as 32-bit numbers. A value is that at
            its cell's centre, and NaN outside the area.
        transform: Takes a column and a row to x and y in metres, as in rasterio.
        crs: The plane of x and y.
        unit: `kPa` or `m/s`, or `1` for a pure number.
        synthetic: Whether the records are made up.
    """

    name: str
    values: NDArray[np.float32] = field(repr=False)
    transform: "Affine" = field(repr=False)
    crs: CRS = field(repr=False)
    unit: str
    synthetic: bool

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """West, east, south and north in metres, as Matplotlib's `imshow` takes them."""
        (height, width), step = self.values.shape, self.transform.a
        west, north = self.transform.c, self.transform.f
        return west, west + width * step, north - height * step, north


def raster_unit(name: str, hazard: Hazard) -> str:
    return "1" if name in ("cv", "shape") else hazard.unit


def check_raster_name(name: str, known: Collection[str]) -> None:
    """Refuse a raster that a map does not have."""
    if not known:
        raise InputError(tr("An official map has no rasters. Use its zones."))
    if as_text(name, "name") not in known:
        raise InputError(
            tr('There is no raster "{name}". Use one of: {known}.', name=name, known=list(known))
        )


def raster_of(
    name: str, cells: NDArray[np.float32], grid: Grid, crs: str, hazard: Hazard, synthetic: bool
) -> Raster:
    """Return cells that hold `NODATA` outside the area as a raster."""
    return Raster(
        name=name,
        values=np.where(cells == NODATA, np.float32(np.nan), cells),
        transform=grid.transform,
        crs=CRS(crs),
        unit=raster_unit(name, hazard),
        synthetic=synthetic,
    )
