"""Output files are written beside their targets and then renamed, and never over an atlas or an input."""

import filecmp
import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from zoning.core.errors import InputError, cause_of, remedy_for
from zoning.core.language import tr

MANIFEST = "manifest.json"


@dataclass(frozen=True)
class Draft:
    """A folder to write into, and afterwards the files that were put in place."""

    folder: Path
    placed: list[Path] = field(default_factory=list)


@contextmanager
def drafting(folder: Path, read: Iterable[Path | None] = (), overwrite: bool = True) -> Iterator[Draft]:
    """Yield a draft whose files move into `folder` if the block ends well and each of them may go there.

    `read` names the files and the atlases that the command has read. Those, the inputs of those atlases, and
    the files of any atlas are never replaced. Without `overwrite`, nor is any file that would change.
    """
    sources, final = [path for path in read if path], folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as work:
            draft = Draft(Path(work))
            yield draft
            moves = {made: folder / made.name for made in sorted(draft.folder.iterdir())}
            for made, final in moves.items():
                _check(final, sources)
                with made.open("r+b") as file:  # some file systems report a full disk only now
                    os.fsync(file.fileno())
                if final.exists():
                    if not overwrite and not filecmp.cmp(made, final, shallow=False):
                        raise InputError(
                            tr(
                                "{path} is there already. Choose another --out, or add --overwrite to "
                                "replace it.",
                                path=final,
                            )
                        )
                    with suppress(OSError):  # not every file system has modes
                        shutil.copymode(final, made)
            for made, final in moves.items():
                made.replace(final)
                draft.placed.append(final)
    except OSError as error:
        raise _failure(final, error) from None


def write_file(path: Path, content: bytes, read: Iterable[Path | None] = ()) -> None:
    """Write one file through `drafting`. A link is followed if it leads to a file of the same type."""
    sources, place = [source for source in read if source], path
    try:
        _check(path, sources)
        if path.is_symlink():
            place = _real(path)
    except OSError as error:
        raise _failure(path, error) from None
    if place.suffix.lower() != path.suffix.lower():
        raise InputError(
            tr(
                "{path} is a link to {place}, a file of another type. Choose another name.",
                path=path,
                place=place,
            )
        )
    with drafting(place.parent, sources) as draft:
        try:
            (draft.folder / place.name).write_bytes(content)
        except OSError as error:
            raise _failure(path, error) from None


def _failure(path: Path, error: OSError) -> InputError:
    return InputError(
        tr(
            "{path}: the output could not be written ({cause}). {remedy}",
            path=path,
            cause=cause_of(error),
            remedy=remedy_for(error),
        )
    )


def _check(target: Path, sources: list[Path]) -> None:
    if cause := _obstacle(target, sources):
        raise InputError(tr("{cause} Choose another name for the output.", cause=cause))


def _obstacle(target: Path, sources: list[Path]) -> str | None:
    """Say what the target is, if it must not be replaced."""
    names = (_real(target.parent) / target.name, _real(target))
    folders = [*(parent for name in names for parent in name.parents), *map(_real, sources)]
    atlases = [atlas for folder in dict.fromkeys(folders) if (atlas := _Atlas.at(folder))]
    for atlas in atlases:
        if any(path in names or _same(path, target) for path in atlas.files):
            return tr(
                "{path} is a part of the atlas {folder}, so it is left as it is.",
                path=target,
                folder=atlas.folder,
            )
    if not target.exists():
        return None
    if not target.is_file():
        return tr("{path} is a folder or a device, so it is left as it is.", path=target)
    if any(_same(source, target) for source in sources):
        return tr("{path} is an input of this command, so it is left as it is.", path=target)
    for atlas in atlases:
        if atlas.was_made_from(target):
            return tr(
                "{path} is an input of the atlas {folder}, so it is left as it is.",
                path=target,
                folder=atlas.folder,
            )
    return (
        None
        if os.access(target, os.W_OK)
        else tr(
            "{path} is a file that you have no permission to change, so it is left as it is.", path=target
        )
    )


@dataclass(frozen=True)
class _Input:
    name: str
    """Relative to the project file, which is the first input."""
    size: int
    sha256: str


@dataclass(frozen=True)
class _Atlas:
    """What a manifest lists. Its version and seal are not checked, since any atlas is to be protected."""

    folder: Path
    files: list[Path]
    inputs: list[_Input]

    @classmethod
    def at(cls, folder: Path) -> "_Atlas | None":
        try:
            content = (folder / MANIFEST).read_bytes() if (folder / MANIFEST).is_file() else b""
        except OSError:
            return None
        try:
            manifest = json.loads(content)
            if manifest["software"] != "zoning":
                return None
            files = [folder / name for name in (MANIFEST, *manifest["files"], *manifest["products"])]
            inputs = [_Input(row["path"], row["bytes"], row["sha256"]) for row in manifest["inputs"]]
        except (ValueError, KeyError, TypeError, RecursionError):
            # With a damaged manifest there is no telling which files are the atlas's, so all are kept.
            return cls(folder, list(folder.rglob("*")), []) if (folder / "area.wkb").exists() else None
        return cls(folder, files, inputs)

    def was_made_from(self, path: Path) -> bool:
        """Know an input by its contents or, if it was edited since, by its place beside the project file.

        An atlas does not record where its project is, so that is sought above the file, the atlas and the
        working folder.
        """
        size = path.stat().st_size
        if digests := {entry.sha256 for entry in self.inputs if entry.size == size}:
            with path.open("rb") as file:
                if hashlib.file_digest(file, "sha256").hexdigest() in digests:
                    return True
        homes = {*path.absolute().parents, *_real(path).parents, *self.folder.parents, Path.cwd()}
        return any(
            _same(home / entry.name, path)
            for home in homes
            if self.inputs and os.path.isfile(home / self.inputs[0].name)  # noqa: PTH113  (it never raises)
            for entry in self.inputs
        )


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _same(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except (OSError, ValueError):
        return False
