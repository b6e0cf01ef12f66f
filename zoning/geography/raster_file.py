"""Opening a raster that the user names."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import rasterio

from zoning.core.errors import InputError


def opened(path: Path, key: str, source: Path | str | bytes | None = None) -> Any:
    """Open the file that the setting `key` names, or a `source` that stands for a part of it."""
    try:
        with warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning):
            return rasterio.open(io.BytesIO(source) if isinstance(source, bytes) else source or path)
    except rasterio.errors.RasterioError:
        cause = "this is not a raster that GDAL reads" if path.exists() else "no such file"
        raise InputError(f"{path}: {cause}. Correct {key}.") from None


@contextmanager
def open_raster(path: Path, key: str, source: Path | str | bytes | None = None) -> Iterator[Any]:
    """Do the same for reading: the raster must state its CRS, and damage is reported as such."""
    with opened(path, key, source) as raster:
        if raster.crs is None:
            raise InputError(f"{path} does not state its CRS. Give {key} a GeoTIFF that does.")
        try:
            yield raster
        except rasterio.errors.RasterioError:
            raise InputError(f"{path} is damaged. Copy or download it again.") from None
