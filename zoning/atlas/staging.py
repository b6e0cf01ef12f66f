"""An atlas is built beside its target and swapped in whole, so a failed run leaves the last one as it was."""

import ctypes
import glob
import json
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from zoning.atlas.format.folder import Folder, seal, write_sealed
from zoning.core.errors import AtlasError, cause_of, remedy_for
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.core.outputs import MANIFEST

_PUBLISHING = ".publishing-"
_SIDECARS = (".aux.xml", ".ovr", "-wal", "-shm", "-journal")
"""What GIS programs keep beside a file. These describe the old one, so they go with it."""


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """Yield an empty folder, which takes the target's place if the block ends well."""
    place = Path(os.path.realpath(target))
    if os.path.islink(place):  # noqa: PTH114  (this one never raises)
        raise AtlasError(
            tr(
                "{target} is a link that leads back to itself. Remove it, or choose another --out.",
                target=target,
            )
        )
    if Path.cwd().resolve().is_relative_to(place):
        raise AtlasError(
            tr(
                "{target} is or holds the working folder, so it cannot be replaced. Choose another --out.",
                target=target,
            )
        )
    if os.path.ismount(place):
        raise AtlasError(
            tr(
                "{target} is a mount point, so it cannot be replaced. Give --out a folder inside it.",
                target=target,
            )
        )
    try:
        place.parent.mkdir(parents=True, exist_ok=True)
        _clear_abandoned(place)
        _atlas_files(place)
        work = Path(tempfile.mkdtemp(prefix=_prefix(place), dir=place.parent))
        try:
            with FileLock(work / "lock"):
                (work / "new").mkdir()
                yield work / "new"
                _swap_in(work, place)
        finally:
            _discard(work, place)
    except OSError as error:
        raise AtlasError(
            tr(
                "{target}: the atlas could not be written ({cause}). Any earlier one is unchanged. {remedy}",
                target=target,
                cause=cause_of(error),
                remedy=remedy_for(error),
            )
        ) from None


@contextmanager
def republished(atlas: Folder, products: list[str]) -> Iterator[tuple[Path, str, list[Message]]]:
    """Yield an empty folder for the products, which are moved into the atlas if the block ends well.

    The manifest then lists them, so that a later run replaces them and does not keep them as the user's.
    Its new checksum is yielded too, and a list that gains the warnings.
    """
    place, listed, warnings = atlas.path, atlas.manifest["products"], list[Message]()
    added = [name for name in products if name not in listed]
    manifest = atlas.manifest | {"products": [*listed, *added]}
    try:
        with tempfile.TemporaryDirectory(prefix=_PUBLISHING, dir=place) as name:
            work = Path(name)
            yield work, seal(manifest), warnings
            if atlas.replaced():
                raise AtlasError(
                    tr("{path} was rebuilt while it was being published. Try again.", path=place)
                )
            if added:
                write_sealed(work, manifest)
            # The manifest goes first, so that a product is never there without being listed.
            made = sorted(work.iterdir(), key=lambda path: path.name != MANIFEST)
            for path in made:
                _flush(path)
            for name in added:
                if os.path.lexists(place / name):
                    kept = (place / name).rename(_free_name(place / name))
                    warnings.append(Message("export.kept_as_yours", file=name, renamed=kept.name))
            for path in made:
                for ending in _SIDECARS:
                    (place / f"{path.name}{ending}").unlink(missing_ok=True)
                path.replace(place / path.name)
    except OSError as error:
        raise AtlasError(
            tr(
                "{path}: the pages could not be written ({cause}). {remedy} With --out they go to another "
                "folder.",
                path=place,
                cause=cause_of(error),
                remedy=remedy_for(error),
            )
        ) from None


def _flush(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def _free_name(path: Path) -> Path:
    while os.path.lexists(path):
        path = path.with_name(f"{path.stem}-yours{path.suffix}")
    return path


def _prefix(place: Path) -> str:
    return f".{place.name}.building-"


def _discard(work: Path, place: Path) -> None:
    if (work / "old").exists() and not place.exists():  # stopped between the two renames
        (work / "old").rename(place)
    shutil.rmtree(work, ignore_errors=True)


def _clear_abandoned(place: Path) -> None:
    """Remove what killed runs left. A live run holds its lock from before it makes `new`."""
    for work in place.parent.glob(f"{glob.escape(_prefix(place))}*"):
        with suppress(OSError):  # a lock that is held raises a TimeoutError
            begun = (work / "new").exists() or (work / "old").exists()
            if begun or time.time() - work.stat().st_mtime > 60:
                with FileLock(work / "lock", timeout=0):
                    pass
                _discard(work, place)


def _atlas_files(place: Path) -> set[str]:
    """Name the files that a run wrote there. Refuse a target that is neither empty nor an atlas."""
    if not place.exists() or (place.is_dir() and not any(place.iterdir())):
        return set()
    try:
        manifest = json.loads((place / MANIFEST).read_bytes())
        if manifest["software"] == "zoning":
            return {MANIFEST, *manifest["files"], *manifest["products"]}
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise AtlasError(
        tr(
            "{place} is there already and is not an atlas, or is one whose {manifest} is damaged. It is "
            "left alone: choose another --out, or remove it yourself.",
            place=place,
            manifest=MANIFEST,
        )
    )


def _swap_in(work: Path, place: Path) -> None:
    new = work / "new"
    _carry_over(place, new)
    for path in new.rglob("*"):
        if path.is_file() and not path.is_symlink() and os.access(path, os.W_OK):
            _flush(path)
    with suppress(OSError):  # this succeeds only where there is no earlier atlas
        new.rename(place)
        return
    if not _exchange(new, place):
        place.rename(work / "old")
        new.rename(place)


def _carry_over(place: Path, new: Path) -> None:
    """Copy the files that the user has put into the old atlas."""
    listed = _atlas_files(place)
    for path in sorted(place.rglob("*")):
        name = path.relative_to(place).as_posix()
        ours = name in listed or any(name.removesuffix(ending) in listed for ending in _SIDECARS)
        if not ours and not name.startswith(_PUBLISHING) and (path.is_symlink() or path.is_file()):
            copy = _free_name(new / name)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, copy, follow_symlinks=False)


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step, where the system and the file system can."""
    if sys.platform == "win32":
        return False
    library, here, swap = ctypes.CDLL(None), -100, 2
    if hasattr(library, "renameat2"):
        return bool(library.renameat2(here, bytes(first), here, bytes(second), swap) == 0)
    return hasattr(library, "renamex_np") and library.renamex_np(bytes(first), bytes(second), swap) == 0
