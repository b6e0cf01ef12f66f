"""An atlas's folder: the manifest, and files that are checked against it as they are read."""

import copy
import hashlib
import io
import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, reduce
from operator import getitem
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from zoning.core.errors import AtlasError, cause_of, remedy_for
from zoning.core.jsonable import Json
from zoning.core.language import phrase, tr, worded
from zoning.core.messages import Message
from zoning.core.outputs import MANIFEST
from zoning.version import __version__

FORMAT_VERSION = 2
"""The newest format. An atlas is written in format 1 unless a reader of that format would get it wrong."""
WORDING = "wording.json"
"""For each JSON file, the code and the parameters of every sentence in it, with the keys that lead there."""
_MAPPED_BYTES = 64 << 20
"""A grid larger than this is mapped and not read, and only its size is checked."""
_REMEDY = phrase("Copy the atlas again, or rebuild it with `zoning run`.")


def fingerprint(path: Path) -> Json:
    """Return a file's `bytes` and `sha256`."""
    with path.open("rb") as file:
        return {"bytes": path.stat().st_size, "sha256": hashlib.file_digest(file, "sha256").hexdigest()}


def seal(manifest: Json) -> str:
    """Return the SHA-256 of everything in a manifest but this figure itself."""
    rest = {key: value for key, value in manifest.items() if key != "sha256"}
    return hashlib.sha256(json.dumps(rest, sort_keys=True).encode()).hexdigest()


def write_sealed(folder: Path, manifest: Json) -> None:
    """Write a manifest with its seal."""
    text = json.dumps(manifest | {"sha256": seal(manifest)}, ensure_ascii=False, allow_nan=False, indent=1)
    (folder / MANIFEST).write_bytes(text.encode() + b"\n")


def find_messages(value: Any, keys: tuple[str | int, ...] = ()) -> list[Any]:
    """Return a document's entry in `WORDING`."""
    if isinstance(value, Message):
        return [[keys, value.to_json()]]
    if not isinstance(value, dict | list):
        return []
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return [found for key, item in items for found in find_messages(item, (*keys, key))]


def read_manifest(path: Path) -> Json:
    """Return a folder's manifest, if it is whole and of a known format."""
    try:
        manifest = json.loads((path / MANIFEST).read_bytes())
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
        cause = (
            tr("it has no readable {manifest}", manifest=MANIFEST)
            if path.exists()
            else tr("there is no such folder")
        )
        raise AtlasError(
            tr(
                "{path} is not an atlas: {cause}. Give the folder that `zoning run` made.",
                path=path,
                cause=cause,
            )
        ) from None
    except OSError as error:
        raise AtlasError(
            tr(
                "{path} cannot be read ({cause}). {remedy}",
                path=path,
                cause=cause_of(error),
                remedy=remedy_for(error),
            )
        ) from None
    except (ValueError, RecursionError):
        manifest = None
    version = manifest.get("format_version") if isinstance(manifest, dict) else None
    if type(version) is int and version > FORMAT_VERSION:
        raise AtlasError(
            tr(
                "{path} has the newer format {version}, and zoning {release} reads up to format "
                "{format_version}. Upgrade zoning.",
                path=path,
                version=version,
                release=__version__,
                format_version=FORMAT_VERSION,
            )
        )
    if version not in range(1, FORMAT_VERSION + 1) or manifest.get("sha256") != seal(manifest):
        raise AtlasError(
            tr(
                "{path} is damaged: {manifest} is not as it was written. {remedy}",
                path=path,
                manifest=MANIFEST,
                remedy=worded(_REMEDY),
            )
        )
    return dict(manifest)


class Folder:
    """Opening it checks the manifest, and that each file is there at its size."""

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self.manifest = read_manifest(self.path)
        for name, facts in self.manifest["files"].items():
            with self._open(name) as file:
                if file.seek(0, io.SEEK_END) != facts["bytes"]:
                    raise self._damaged(name, tr("has another size than the manifest says"))

    def __contains__(self, name: str) -> bool:
        return name in self.manifest["files"]

    def read(self, name: str) -> bytes:
        """Return a file's bytes."""
        with self._open(name) as file:
            content = file.read()
        if hashlib.sha256(content).hexdigest() != self.manifest["files"][name]["sha256"]:
            raise self._damaged(name, tr("is not as it was written"))
        return content

    def json(self, name: str) -> Any:
        return json.loads(self.read(name))

    def worded(self, name: str) -> Any:
        """Return a JSON file with its sentences as `Message`s. An older atlas has only their English."""
        document = copy.deepcopy(self.manifest) if name == MANIFEST else self.json(name)
        for (*keys, last), message in self._wording.get(name, ()):
            reduce(getitem, keys, document)[last] = Message.from_json(message)
        return document

    @cached_property
    def _wording(self) -> Json:
        return dict(self.json(WORDING)) if WORDING in self else {}

    def arrays(self, name: str) -> dict[str, Any]:
        """Return the contents of an `.npz` file."""
        return dict(np.load(io.BytesIO(self.read(name)), allow_pickle=False))

    def grid(self, name: str) -> Any:
        """Return the contents of an `.npy` file."""
        if self.manifest["files"][name]["bytes"] <= _MAPPED_BYTES:
            return np.load(io.BytesIO(self.read(name)), allow_pickle=False)
        try:
            values = np.load(self.path / name, mmap_mode="r", allow_pickle=False)
        except (OSError, ValueError):
            values = None
        if values is None or self.replaced():
            raise self._damaged(name, tr("cannot be read"))
        return values

    def replaced(self) -> bool:
        """Say whether another atlas has taken this one's place."""
        try:
            return bool(read_manifest(self.path)["sha256"] != self.manifest["sha256"])
        except AtlasError:
            return False

    @contextmanager
    def _open(self, name: str) -> Iterator[BinaryIO]:
        if Path(name).anchor or ".." in Path(name).parts:
            raise self._damaged(name, tr("lies outside it"))
        try:
            with (self.path / name).open("rb") as file:
                yield file
        except PermissionError as error:
            raise AtlasError(f"{self.path / name}: {cause_of(error)}. {remedy_for(error)}") from None
        except OSError as error:
            raise self._damaged(name, tr("cannot be read ({cause})", cause=cause_of(error))) from None

    def _damaged(self, name: str, cause: str) -> AtlasError:
        if self.replaced():
            return AtlasError(
                tr("{path} has been rebuilt since it was opened. Open it again.", path=self.path)
            )
        hazard, _, file = name.partition("/")
        remedy = _REMEDY
        if file in ("zones.geojson", "subregions.geojson"):
            remedy += " " + (
                tr(
                    "To move a place to another zone, add [[{hazard}.zoning.decisions]] to the project file.",
                    hazard=hazard,
                )
            )
        return AtlasError(
            tr(
                "{path} is damaged: {name} {cause}. {remedy}",
                path=self.path,
                name=name,
                cause=cause,
                remedy=remedy,
            )
        )
