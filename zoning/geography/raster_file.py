"""Opening a raster that the user names."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import rasterio

from zoning.core.errors import InputError
from zoning.core.language import tr


def opened(path: Path, key: str, source: Path | str | bytes | None = None) -> Any:
    """Open the file that the setting `key` names, or a `source` that stands for a part of it."""
    try:
        with warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning):
            return rasterio.open(io.BytesIO(source) if isinstance(source, bytes) else source or path)
    except rasterio.errors.RasterioError:
        cause = tr("this is not a raster that GDAL reads") if path.exists() else tr("no such file")
        raise InputError(tr("{path}: {cause}. Correct {key}.", path=path, cause=cause, key=key)) from None


@contextmanager
def open_raster(path: Path, key: str, source: Path | str | bytes | None = None) -> Iterator[Any]:
    """Do the same for reading: the raster must state its CRS, and damage is reported as such."""
    with opened(path, key, source) as raster:
        if raster.crs is None:
            raise InputError(
                tr("{path} does not state its CRS. Give {key} a GeoTIFF that does.", path=path, key=key)
            )
        try:
            yield raster
        except rasterio.errors.RasterioError:
            raise InputError(tr("{path} is damaged. Copy or download it again.", path=path)) from None
