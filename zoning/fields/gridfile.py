"""Grids on disk, written window by window so that memory does not grow with them."""

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import rasterio
import rasterio.shutil
from rasterio._err import CPLE_BaseError

from zoning.geography.grid import Grid

NODATA = -9999.0


class GridFile:
    """A NumPy file of 32-bit numbers. It is written plainly and not mapped, so a full disk is an error."""

    def __init__(self, path: Path, grid: Grid) -> None:
        self.path, self._grid = path, grid
        with path.open("wb") as file:
            header = {"descr": "<f4", "fortran_order": False, "shape": grid.shape}
            np.lib.format.write_array_header_1_0(file, header)
            self._start = file.tell()

    def write(self, rows: slice, columns: slice, values: Any) -> None:
        """Write a window; `values` may be one number."""
        shape = rows.stop - rows.start, columns.stop - columns.start
        with self.path.open("r+b") as file:
            for row, line in enumerate(np.broadcast_to(np.asarray(values, "<f4"), shape), rows.start):
                file.seek(self._start + 4 * (row * self._grid.width + columns.start))
                file.write(line.tobytes())

    def into_geotiff(self, crs: str, description: str, unit: str, tags: dict[str, str]) -> None:
        """Replace the file by a cloud-optimised GeoTIFF of the same stem."""
        grid, add = self._grid, ElementTree.SubElement
        root = ElementTree.Element("VRTDataset", rasterXSize=str(grid.width), rasterYSize=str(grid.height))
        add(root, "SRS").text = rasterio.CRS.from_user_input(crs).to_wkt()
        add(root, "GeoTransform").text = ",".join(map(repr, grid.transform.to_gdal()))
        metadata = add(root, "Metadata")
        for key, text in tags.items():
            add(metadata, "MDI", key=key).text = text
        band = add(root, "VRTRasterBand", dataType="Float32", band="1", subClass="VRTRawRasterBand")
        add(band, "SourceFilename", relativeToVRT="1").text = self.path.name
        facts = {"Description": description, "UnitType": unit, "NoDataValue": NODATA}
        for key, value in (facts | {"ImageOffset": self._start, "ByteOrder": "LSB"}).items():
            add(band, key).text = str(value)
        view, target = self.path.with_suffix(".vrt"), self.path.with_suffix(".tif")
        view.write_bytes(ElementTree.tostring(root, "utf-8"))
        options = {"compress": "deflate", "level": 1, "predictor": "yes", "blocksize": 256}
        try:
            with rasterio.Env(GDAL_CACHEMAX=32 << 20):
                rasterio.shutil.copy(view, target, "COG", resampling="average", bigtiff="if_safer", **options)
        except (rasterio.errors.RasterioError, CPLE_BaseError) as error:
            raise OSError(f"{target.name}: {error}") from None
        view.unlink()
        self.path.unlink()
