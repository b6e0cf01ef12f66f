"""Windows of cloud-optimised GeoTIFFs, of which only the blocks that are needed are downloaded.

The header and those blocks are put at their places in a local file with holes, which GDAL then reads. So
the tries and the errors are those of every other download, and not GDAL's own.
"""

import gzip
import io
import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.enums import Resampling
from rasterio.windows import Window

from zoning.core.language import tr
from zoning.observations.download.cache import MAX_DOWNLOAD_BYTES, Cache, DownloadError, pack, write_whole

_NEAR_BYTES = 1 << 14
"""Blocks that lie this close in the file are asked for together."""


class Cut(NamedTuple):
    """A window of a tile, in the cells that are wanted, from its north-west corner."""

    column: int
    row: int
    width: int
    height: int


@dataclass(frozen=True)
class Tile:
    """A square of longitude and latitude on a server, and what is wanted of it."""

    path: str
    west: int
    """As the area counts longitudes, so it may lie beyond 180°."""
    south: int
    degrees: int
    cells: int
    """Along a side, at the resolution that is wanted."""
    cuts: tuple[Cut, ...]
    resampling: Resampling
    header_bytes: int

    def copy(self, cache: Cache, cut: Cut) -> Path:
        return cache.folder / f"{Path(self.path).stem}-{'-'.join(map(str, (self.cells, *cut)))}.npy.gz"

    def missing(self, cache: Cache) -> list[Cut]:
        return [cut for cut in self.cuts if not self.copy(cache, cut).exists()]

    def values(self, cache: Cache, cut: Cut) -> NDArray[Any]:
        """Return a cut that `download` has stored."""
        return np.asarray(np.load(io.BytesIO(gzip.decompress(self.copy(cache, cut).read_bytes()))))


def corner_name(west: int, south: int) -> tuple[str, str]:
    """Return a tile's latitude and longitude as file names spell them.

    >>> corner_name(27, 53), corner_name(180, -17), corner_name(-71, -1)
    (('N53', 'E027'), ('S17', 'W180'), ('S01', 'W071'))
    """
    west = (west + 180) % 360 - 180
    return f"{'S' if south < 0 else 'N'}{abs(south):02}", f"{'W' if west < 0 else 'E'}{abs(west):03}"


def download(cache: Cache, tile: Tile) -> bool:
    """Store the tile's cuts in the cache. Return False if the server has no such tile."""
    if not (cuts := tile.missing(cache)):
        return True
    if (header := cache.piece(tile.path, 0, tile.header_bytes)) is None:
        return False
    cache.folder.mkdir(parents=True, exist_ok=True)
    local = cache.folder / f"{Path(tile.path).name}.part"
    try:
        with local.open("wb") as file:
            file.write(header.content)
            file.truncate(min(header.file_bytes, MAX_DOWNLOAD_BYTES))
        if len(header.content) < header.file_bytes:
            _fill(cache, tile, local, _ranges(local, tile, cuts) or [(0, header.file_bytes)])
        with _opened(local, tile) as raster:
            west, south = (tile.west + 180) % 360 - 180, tile.south
            if not np.allclose(
                raster.bounds, np.add([west, south] * 2, [0, 0, *[tile.degrees] * 2]), atol=0.05
            ):
                raise _unusable(cache, tile)
            for cut in cuts:
                window, shape = _window(raster, tile, cut), (cut.height, cut.width)
                values = raster.read(
                    1, window=window, out_shape=shape, resampling=tile.resampling, masked=True
                )
                stored = io.BytesIO()
                np.save(stored, values.filled(np.nan if values.dtype.kind == "f" else 0))
                write_whole(tile.copy(cache, cut), pack(stored.getvalue()))
    except rasterio.errors.RasterioError:
        raise _unusable(cache, tile) from None
    finally:
        local.unlink(missing_ok=True)
    return True


def _unusable(cache: Cache, tile: Tile) -> DownloadError:
    return DownloadError(
        tr(
            "{url}: the file is damaged, or is not the tile that its name says. Check {key}.",
            url=cache.url(tile.path),
            key=cache.key,
        )
    )


def _fill(cache: Cache, tile: Tile, local: Path, ranges: list[tuple[int, int]]) -> None:
    with local.open("r+b") as file:
        for start, stop in ranges:
            if (piece := cache.piece(tile.path, start, stop)) is None:
                raise cache.lacks(tile.path)
            file.seek(piece.start)
            file.write(piece.content)


@contextmanager
def _opened(local: Path, tile: Tile) -> Iterator[Any]:
    """Open the coarsest overview that has the cells wanted, and hide the others from GDAL."""
    with rasterio.open(local, driver="GTiff") as full:
        level = sum(full.height / factor >= tile.cells for factor in full.overviews(1))
    with rasterio.open(
        local, driver="GTiff", OVERVIEW_LEVEL=f"{level - 1}only" if level else "NONE"
    ) as raster:
        yield raster


def _window(raster: Any, tile: Tile, cut: Cut) -> Any:
    across, down = raster.width / tile.cells, raster.height / tile.cells
    return Window(cut.column * across, cut.row * down, cut.width * across, cut.height * down)


def _ranges(local: Path, tile: Tile, cuts: list[Cut]) -> list[tuple[int, int]] | None:
    """Return the bytes that hold the cuts, or None if the header does not tell."""
    with suppress(rasterio.errors.RasterioError), _opened(local, tile) as raster:
        height, width = raster.block_shapes[0]
        blocks = set()
        for cut in cuts:
            (top, bottom), (left, right) = _window(raster, tile, cut).toranges()
            rows, columns = (
                _spanned(top, bottom, height, raster.height),
                _spanned(left, right, width, raster.width),
            )
            blocks |= {f"{column}_{row}" for row in rows for column in columns}
        places = [
            [
                int(raster.get_tag_item(f"BLOCK_{fact}_{block}", "TIFF", bidx=1) or 0)
                for fact in ("OFFSET", "SIZE")
            ]
            for block in blocks
        ]
        ranges: list[tuple[int, int]] = []
        for start, size in sorted(places):
            if not (start and size):
                return None
            joined = bool(ranges) and start - ranges[-1][1] <= _NEAR_BYTES
            ranges.append((ranges.pop()[0] if joined else start, start + size))
        return ranges
    return None


def _spanned(first: float, last: float, block: int, size: int) -> range:
    """Return the blocks along one axis, with a cell to spare for GDAL's rounding."""
    return range(max(math.floor(first) - 1, 0) // block, min(math.ceil(last), size - 1) // block + 1)
