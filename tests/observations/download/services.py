"""Synthetic files in the layouts of the Copernicus DEM, ESA WorldCover and geoBoundaries."""

import json
import re

import numpy as np
import rasterio
import shapely
from rasterio.enums import Resampling
from rasterio.io import MemoryFile
from rasterio.shutil import copy

POINTER = b"version https://git-lfs.github.com/spec/v1\noid sha256:" + b"0" * 64 + b"\nsize 123456\n"


def cog(values, transform, factors, resampling, block, nodata=None):
    """A GeoTIFF with its headers first, then its overviews, and last its full cells."""
    size = {"height": values.shape[0], "width": values.shape[1], "count": 1, "dtype": values.dtype}
    with MemoryFile() as plain, MemoryFile() as ordered:
        with plain.open(
            driver="GTiff", crs="EPSG:4326", transform=transform, nodata=nodata, **size
        ) as raster:
            raster.write(values, 1)
            raster.build_overviews(factors, resampling)
        layout = {"tiled": True, "blockxsize": block, "blockysize": block, "compress": "deflate", "zlevel": 1}
        copy(plain.name, ordered.name, driver="GTiff", copy_src_overviews=True, **layout)
        return ordered.read()


def corner(path):
    north, latitude, east, longitude = re.search(r"([NS])(\d\d)(?:_00_)?([EW])(\d{3})", path).groups()
    return int(longitude) * (1 if east == "E" else -1), int(latitude) * (1 if north == "N" else -1)


def elevation_tile(path, height_m, rows=1200):
    """The first cell's centre is on the whole degree, and cells are wider from 50° of latitude."""
    west, south = corner(path)
    columns = rows if abs(south + 0.5) < 50 else rows * 2 // 3
    longitude, latitude = np.meshgrid(west + np.arange(columns) / columns, south + 1 - np.arange(rows) / rows)
    transform = rasterio.Affine(1 / columns, 0, west - 0.5 / columns, 0, -1 / rows, south + 1 + 0.5 / rows)
    return cog(height_m(longitude, latitude).astype("float32"), transform, [2, 4], Resampling.average, 1024)


def cover_tile(path, classes, cells=900):
    west, south = corner(path)
    centres = (np.arange(cells) + 0.5) * 3 / cells
    values = classes(*np.meshgrid(west + centres, south + 3 - centres)).astype("uint8")
    transform = rasterio.Affine(3 / cells, 0, west, 0, -3 / cells, south + 3)
    return cog(values, transform, [2, 4], Resampling.nearest, 64, nodata=0)


def add_districts(server, iso3, shapes, level="ADM2"):
    """The API links to a file under Git LFS, which is reached through a redirect."""
    features = [
        {
            "type": "Feature",
            "properties": {"shapeName": f"Synthetic {number}" if number else None, "shapeID": f"B{number}"},
            "geometry": shapely.geometry.mapping(shape),
        }
        for number, shape in enumerate(shapes)
    ]
    for name in ("simplified", "full"):
        server.redirects[f"/raw/{name}.geojson"] = f"/media/{name}.geojson"
        server.files[f"/media/{name}.geojson"] = json.dumps(
            {"type": "FeatureCollection", "features": features}
        ).encode()
    entry = {
        "boundarySource": "A synthetic <b>survey</b>",
        "boundaryLicense": "Open Data Commons Open Database License 1.0",
        "admUnitCount": str(len(shapes)),
        "gjDownloadURL": f"{server.address}/raw/full.geojson",
        "simplifiedGeometryGeoJSON": f"{server.address}/raw/simplified.geojson",
    }
    server.files[f"/api/current/gbOpen/{iso3}/{level}/"] = json.dumps(
        entry if level == "ADM2" else [entry]
    ).encode()
