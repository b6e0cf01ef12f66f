"""Files from a server, each asked for once and kept only when whole."""

import gzip
import re
import threading
import time
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

import requests

from zoning.core.errors import InputError, ZoningError
from zoning.observations.tables.files import read_bytes
from zoning.version import __version__

WAITS_S = (1.0, 2.0, 4.0, 8.0, 16.0)
"""The pauses between one try and the next."""
MAX_WAIT_S = 120
TIMEOUT_S = 60
MAX_DOWNLOAD_BYTES = 500_000_000
"""Over ten times the largest file, GHCN's inventory."""

_PASSING = (403, 408, 429, 500, 502, 503, 504)
"""NOAA's server at times answers 403 for a file that it gives a moment later."""


class DownloadError(ZoningError):
    """A server does not give what it should."""


class _TryAgain(Exception):
    def __init__(self, cause: str, wait_s: float = 0) -> None:
        self.cause, self.wait_s = cause, wait_s


@dataclass(frozen=True)
class Remote:
    """A file on the server."""

    path: str
    name: str
    """Its name in the cache."""
    opening: str
    """A regular expression for how it begins. An error page sent as a success does not match."""
    last_year: int
    """The last year that is wanted from it. A copy made before that year was complete goes stale."""


def write_whole(path: Path, content: bytes) -> None:
    """Write a file so that it is either complete or as it was."""
    part = path.with_name(path.name + ".part")
    try:
        part.write_bytes(content)
        part.replace(path)
    finally:
        part.unlink(missing_ok=True)


def pack(content: bytes) -> bytes:
    """Gzip with no time stamp, so that the same records have the same checksum in an atlas."""
    return gzip.compress(content, compresslevel=4, mtime=0)


@dataclass(frozen=True)
class Cache:
    """Copies of one server's files. Several threads may use it at once."""

    address: str
    folder: Path
    cancelled: threading.Event = field(default_factory=threading.Event)
    _threads: threading.local = field(default_factory=threading.local)

    def get(self, remote: Remote) -> Path | None:
        """Return the gzipped copy of a file, or None if the server has no such file."""
        copy = self.folder / f"{remote.name}.gz"
        absence, url = copy.with_suffix(".absent"), f"{self.address}/{remote.path}"
        if _is_current(copy, remote.last_year):
            return copy
        # What one mirror lacks, another may have.
        if _is_current(absence, remote.last_year) and absence.read_bytes() == url.encode():
            return None
        copy.parent.mkdir(parents=True, exist_ok=True)
        content = self._download(url, remote, copy.with_suffix(".part"))
        if content is None:
            write_whole(absence, url.encode())
            return None
        write_whole(copy, pack(content))
        absence.unlink(missing_ok=True)
        return copy

    def require(self, remote: Remote) -> Path:
        """As `get`, for a file without which nothing can be done."""
        copy = self.get(remote)
        if copy is None:
            (self.folder / f"{remote.name}.absent").unlink()
            raise DownloadError(
                f"{self.address}/{remote.path}: the server has no such file. "
                "Set download.address to a server that keeps NOAA's paths."
            )
        return copy

    def _download(self, url: str, remote: Remote, part: Path) -> bytes | None:
        waits = iter(WAITS_S)
        while True:
            try:
                return self._try(url, remote, part)
            except _TryAgain as fault:
                wait_s = next(waits, None)
                if wait_s is None or self.cancelled.wait(min(max(wait_s, fault.wait_s), MAX_WAIT_S)):
                    raise DownloadError(
                        f"{url}: {fault.cause}, in {len(WAITS_S) + 1} tries. Check the connection and "
                        "download.address, then run `zoning fetch` again: it goes on where it stopped."
                    ) from None
            finally:
                part.unlink(missing_ok=True)

    def _try(self, url: str, remote: Remote, part: Path) -> bytes | None:
        if not hasattr(self._threads, "session"):
            self._threads.session = requests.Session()
            self._threads.session.headers["User-Agent"] = f"zoning/{__version__}"
        try:
            with self._threads.session.get(url, stream=True, timeout=TIMEOUT_S) as response:
                status = response.status_code
                if status in (404, 410):
                    return None
                if status in _PASSING:
                    asked = re.fullmatch("[0-9]{1,9}", response.headers.get("Retry-After", ""))
                    raise _TryAgain(f"the server answered {status}", int(asked[0]) if asked else 0)
                if status != 200:
                    raise DownloadError(f"{url}: the server refused ({status}). Check download.address.")
                _save(response, part, url)
        except ValueError:
            raise DownloadError(f"{url}: this is not a usable address. Correct download.address.") from None
        except requests.RequestException as error:
            raise _TryAgain(f"the connection failed ({type(error).__name__})") from None
        try:
            content = read_bytes(part)
        except InputError:
            raise _TryAgain("the archive came damaged") from None
        if not re.match(remote.opening.encode(), content):
            raise _TryAgain("the answer is not the data file")
        if "Content-Length" not in response.headers and not content.endswith(b"\n"):
            raise _TryAgain("the file came cut short")
        return content


def _save(response: requests.Response, part: Path, url: str) -> None:
    with part.open("wb") as file:
        for block in response.iter_content(1 << 16):
            file.write(block)
            if file.tell() > MAX_DOWNLOAD_BYTES:
                raise DownloadError(
                    f"{url}: the answer is over {MAX_DOWNLOAD_BYTES / 1e6:,.0f} MB, which no file of this "
                    "source is. Check download.address."
                )


def _is_current(path: Path, last_year: int) -> bool:
    """Late reports come in for some weeks, so a year is complete from the March after it."""
    if not path.exists():
        return False
    made = path.stat().st_mtime
    return time.time() - made < 86400 or datetime.fromtimestamp(made, UTC) > datetime(
        last_year + 1, 3, 1, tzinfo=UTC
    )
