"""The results of the stages before the zones, kept between runs so that a draft need not repeat them.

An entry is one file: pickled raster windows, the pickled result, and a checksum. Unpickling runs code, so
entries are read only from a folder that nobody but the user can write to.
"""

import hashlib
import os
import pickle
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, Any, TypeVar, cast

from zoning.fields.gridding import RasterSink
from zoning.pipeline.fingerprints import Fingerprints
from zoning.settings.base import Settings

MOST_BYTES = 2 << 30
UNUSED_DAYS = 30
_ABANDONED_S = 24 * 3600
_CHECKSUM_BYTES = hashlib.sha256().digest_size

Keys = TypeVar("Keys", bound=Settings)
Result = TypeVar("Result")


def cache_folder() -> Path | None:
    """Return the folder of the entries, or None if the user has none that is private."""
    try:
        named = Path(os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "")
        folder = (named if named.is_absolute() else Path.home() / ".cache") / "zoning" / "stages"
        folder.mkdir(0o700, parents=True, exist_ok=True)
        facts = folder.stat()
    except (OSError, RuntimeError):
        return None
    if sys.platform != "win32" and (facts.st_uid != os.getuid() or facts.st_mode & 0o022):
        return None
    return folder


class StageCache:
    """One run's use of the cache. It stores what it computes; with `reuse` it first looks for an entry."""

    def __init__(self, folder: Path | None = None, reuse: bool = False) -> None:
        self._folder, self._reuse, self._fingerprints = folder, reuse, Fingerprints()

    def stage(
        self,
        settings: Keys,
        later: Collection[str],
        given: object,
        compute: Callable[[Keys, RasterSink | None], Result],
        sink: RasterSink | None = None,
    ) -> Result:
        """Return `compute(settings, sink)`. It may depend on `given` and on all keys but the `later` ones.

        Those are taken out of the settings that it gets, so a stage that reads one fails and is never stale.
        """
        settings = settings.model_copy()
        for name in later:
            vars(settings).pop(name, None)  # some keys are those of one hazard
        key = self._folder and self._fingerprints.key([given, settings, sink is None])
        if self._folder is None or key is None:
            return compute(settings, sink)
        path = self._folder / key
        if self._reuse and (file := _open_whole(path)):
            with file:
                return cast(Result, _replay(file, sink))
        with ExitStack() as cleanup:
            entry = _NewEntry(path, sink, cleanup)
            result = compute(settings, sink and entry)
            if self._fingerprints.files_unchanged():
                entry.finish(result)
        _trim(self._folder)
        return result


def _checksum(file: IO[bytes], size: int, key: str) -> bytes:
    """Return the digest of a key and the start of a file."""
    file.seek(0)
    digest = hashlib.sha256(key.encode())
    for start in range(0, size, 1 << 20):
        digest.update(file.read(min(size - start, 1 << 20)))
    return digest.digest()


def _open_whole(path: Path) -> IO[bytes] | None:
    """Open an entry if it is as it was written. It stays readable even if another run then removes it."""
    with suppress(OSError), ExitStack() as cleanup:
        file = cleanup.enter_context(path.open("rb"))
        if _checksum(file, file.seek(0, os.SEEK_END) - _CHECKSUM_BYTES, path.name) == file.read():
            with suppress(OSError):
                os.utime(path)
            file.seek(0)
            cleanup.pop_all()
            return file
    return None


def _replay(file: IO[bytes], sink: RasterSink | None) -> Any:
    """Hand an entry's windows to the sink, and return its result."""
    while True:
        method, content = pickle.load(file)
        if method is None:
            return content
        getattr(sink, method)(*content)


class _NewEntry:
    """A sink that passes windows on and records them. If the entry cannot be written, it is dropped."""

    def __init__(self, path: Path, sink: RasterSink | None, cleanup: ExitStack) -> None:
        self._path, self._sink = path, sink
        self._file: IO[bytes] | None = None
        cleanup.callback(self._drop)
        with suppress(OSError):
            # The atlas may be going to the same disk, and must not lose its room to the cache.
            self._room = min(MOST_BYTES // 2, shutil.disk_usage(path.parent).free // 10)
            handle, self._part = tempfile.mkstemp(".part", dir=path.parent)
            self._file = os.fdopen(handle, "w+b")

    def layer(self, name: str, rows: slice, columns: slice, values: Any) -> None:
        self._pass_on("layer", name, rows, columns, values)

    def covariate(self, name: str, rows: slice, columns: slice, values: Any) -> None:
        self._pass_on("covariate", name, rows, columns, values)

    def finish(self, result: object) -> None:
        """Put the entry in its place in one step, so that no other run sees a part of it."""
        self._record(None, result)
        if file := self._file:
            with suppress(OSError):
                checksum = _checksum(file, file.tell(), self._path.name)
                file.seek(0, os.SEEK_END)
                file.write(checksum)
                file.close()
                Path(self._part).replace(self._path)

    def _pass_on(self, method: str, *window: Any) -> None:
        getattr(self._sink, method)(*window)
        self._record(method, window)

    def _record(self, method: str | None, content: object) -> None:
        if self._file:
            with suppress(OSError, MemoryError):
                pickle.dump((method, content), self._file, pickle.HIGHEST_PROTOCOL)
                if self._file.tell() <= self._room:
                    return
            self._drop()

    def _drop(self) -> None:
        if self._file:
            with suppress(OSError):
                self._file.close()
            with suppress(OSError):
                Path(self._part).unlink()
            self._file = None


def _trim(folder: Path) -> None:
    """Remove what killed runs left, entries long unused, and the least recently used beyond `MOST_BYTES`."""
    total, now = 0, time.time()
    for used, size, path in sorted(_files(folder), reverse=True):
        if path.suffix == ".part":
            unwanted = now - used > _ABANDONED_S
        else:
            total += size
            unwanted = total > MOST_BYTES or now - used > UNUSED_DAYS * 24 * 3600
        if unwanted:
            with suppress(OSError):
                path.unlink()


def _files(folder: Path) -> Iterator[tuple[float, int, Path]]:
    for path in folder.glob("*"):
        with suppress(OSError):  # another run has just removed it
            facts = path.stat()
            yield facts.st_mtime, facts.st_size, path
