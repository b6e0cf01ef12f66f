"""A hazard's rasters on disk. They are written window by window so that memory does not grow with them."""

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import rasterio
import rasterio.shutil
from rasterio._err import CPLE_BaseError

from zoning.atlas.format.contents import covariate_file
from zoning.atlas.raster import raster_unit
from zoning.core.hazards import DISCLAIMER, SYNTHETIC, Hazard
from zoning.fields.field_grid import NODATA
from zoning.geography.grid import Grid

DESCRIPTIONS = {
    "estimate": "Characteristic value",
    "lower": "Lower 90% bound of the characteristic value",
    "upper": "Upper 90% bound of the characteristic value",
    "mean": "Mean of the annual maximum",
    "cv": "Coefficient of variation of the annual maximum",
    "shape": "Shape of the tail (positive is Frechet)",
    "target_load": "Reliability-targeted ground load, for the model and the index in model.json",
}


class RasterFiles:
    """The sink that writes GeoTIFFs for users, and covariates for queries."""

    def __init__(self, atlas: Path, hazard: Hazard, grid: Grid) -> None:
        self._folder, self._hazard, self._grid = atlas / hazard.name, hazard, grid
        self._folder.mkdir(exist_ok=True)
        self._layers: dict[str, _GridFile] = {}
        self._covariates: dict[str, _GridFile] = {}

    def layer(self, name: str, rows: slice, columns: slice, values: Any) -> None:
        if name not in self._layers:
            self._layers[name] = _GridFile(self._folder / f"{name}.npy", self._grid)
        self._layers[name].write(rows, columns, values)

    def covariate(self, name: str, rows: slice, columns: slice, values: Any) -> None:
        if name not in self._covariates:
            self._covariates[name] = _GridFile(
                self._folder / covariate_file(len(self._covariates)), self._grid
            )
        self._covariates[name].write(rows, columns, values)

    def finish(self, crs: str, name: str, return_period: float, synthetic: bool) -> None:
        """Turn the layers into GeoTIFFs that say what they hold. `name` is the atlas's."""
        tags = {
            "TITLE": f"{name}: {self._hazard.title}",
            "RETURN_PERIOD": f"{return_period:g}",
            "NOTICE": DISCLAIMER,
        }
        tags |= {"SYNTHETIC": SYNTHETIC} if synthetic else {}
        for layer, file in self._layers.items():
            file.into_geotiff(crs, DESCRIPTIONS[layer], raster_unit(layer, self._hazard), tags)


class _GridFile:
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
