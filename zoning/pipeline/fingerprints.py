"""The key of a cached stage: a digest of the code, the libraries, the settings and their files."""

import glob
import hashlib
import os
import pickle
import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import rasterio
from pydantic import BaseModel

from zoning.atlas.format.folder import fingerprint
from zoning.core.frames import Frame
from zoning.observations.tables.files import matching_files
from zoning.version import __version__


def _software() -> str:
    """Return a digest of this package's files, and of the versions of Python and every installed library."""
    package = Path(__file__).parents[1]
    libraries = {path.name for folder in sys.path for path in Path(folder).glob("*.dist-info")}
    digest = hashlib.sha256(repr((__version__, sys.version, sorted(libraries))).encode())
    for folder, inner, names in os.walk(package):
        inner[:] = sorted(set(inner) - {"__pycache__"})
        for name in sorted(names):
            with suppress(OSError):
                digest.update(Path(folder, name).read_bytes())
                digest.update(os.fsencode(f"{folder.removeprefix(str(package))}/{name}"))
    return digest.hexdigest()


SOFTWARE = _software()
"""Taken on import, since a notebook goes on running this code after an upgrade has replaced its files."""


class Fingerprints:
    """Makes the keys of one run. Each file is read once."""

    def __init__(self) -> None:
        self._seen: dict[Path, tuple[tuple[int, ...], str]] = {}

    def key(self, inputs: object) -> str | None:
        """Return the key for some inputs, or None if a file that they name cannot be read."""
        try:
            return hashlib.sha256(repr([SOFTWARE, self._described(inputs)]).encode()).hexdigest()
        except OSError:
            return None

    def files_unchanged(self) -> bool:
        """Say whether every file is still as it was when a key was first made from it."""
        try:
            return all(_stamp(path) == stamp for path, (stamp, _) in self._seen.items())
        except OSError:
            return False

    def _described(self, value: object) -> object:
        if isinstance(value, BaseModel):
            # A default that is written out may act otherwise than one that is left out.
            return [self._described(vars(value)), sorted(value.model_fields_set & vars(value).keys())]
        if isinstance(value, dict):
            return [(name, self._described(item)) for name, item in value.items()]
        if isinstance(value, list | tuple):
            return [self._described(item) for item in value]
        if isinstance(value, Frame):
            return [value.name, value.fingerprint["sha256"]]
        if isinstance(value, Path):
            return [str(value), [(str(path), self._digest(path)) for path in sorted(set(_files_of(value)))]]
        if isinstance(value, str | int | float | None):
            return value
        return hashlib.sha256(pickle.dumps(value)).hexdigest()

    def _digest(self, path: Path) -> str:
        if path not in self._seen:
            self._seen[path] = _stamp(path), fingerprint(path)["sha256"]
        return self._seen[path][1]


def _stamp(path: Path) -> tuple[int, ...]:
    facts = path.stat()
    return facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns


def _files_of(named: Path, within: tuple[Path, ...] = ()) -> Iterator[Path]:
    """Yield every file that a reader of a path may open. `within` holds the mosaics that led to it."""
    if named.is_dir():
        yield from filter(Path.is_file, named.rglob("*"))
    elif named.is_file():
        yield named
        # A Shapefile's parts, and a raster's world file, mask and `.aux.xml`, all share its stem.
        beside = named.parent.glob(f"{glob.escape(named.stem)}.*")
        yield from (path for path in beside if path.is_file() and path.suffix != ".toml")
        if named.suffix.lower() == ".vrt" and named.resolve() not in within:
            with warnings.catch_warnings(action="ignore"), rasterio.open(named) as mosaic:
                tiles = [Path(name) for name in mosaic.files]
            for tile in tiles:
                yield from _files_of(tile, (*within, named.resolve()))
    elif matches := matching_files(named):
        yield from matches
    else:
        raise FileNotFoundError(named)
