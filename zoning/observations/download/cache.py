"""Files from a server, each asked for once and kept only when whole."""

import gzip
import json
import re
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import urljoin

import requests

from zoning.core.errors import InputError, ZoningError
from zoning.core.language import tr
from zoning.core.work import Result
from zoning.observations.tables.files import read_bytes
from zoning.version import __version__

WAITS_S = (1.0, 2.0, 4.0, 8.0, 16.0)
"""The pauses between one try and the next."""
MAX_WAIT_S = 120
TIMEOUT_S = 60
MAX_DOWNLOAD_BYTES = 500_000_000
"""Several times the largest files: GHCN's inventory, and a whole tile of WorldCover."""

_PASSING = (403, 408, 429, 500, 502, 503, 504)
"""NOAA's server at times answers 403 for a file that it gives a moment later."""
_LFS_POINTER = b"version https://git-lfs"
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


class DownloadError(ZoningError):
    """A server does not give what it should."""


class _TryAgain(Exception):
    def __init__(self, cause: str, wait_s: float = 0) -> None:
        self.cause, self.wait_s = cause, wait_s


@dataclass(frozen=True)
class Remote:
    """A file on the server."""

    path: str
    """Below the server's address, or a whole link that the server gave."""
    name: str
    """Its name in the cache."""
    opening: str
    """A regular expression for how it begins. An error page sent as a success does not match."""
    last_year: int
    """The last year that is wanted from it. A copy made before that year was complete goes stale."""
    usual_bytes: int = 0


@dataclass(frozen=True)
class Piece:
    """Some bytes of a file. A server that knows no ranges sends them all."""

    start: int
    content: bytes
    file_bytes: int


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
    key: str = "download.address"
    """The setting that gives the address."""
    _threads: threading.local = field(default_factory=threading.local)

    def url(self, path: str) -> str:
        return urljoin(f"{self.address}/", path)

    def holds(self, remote: Remote) -> bool:
        """Whether `get` would ask the server nothing."""
        copy = self.folder / f"{remote.name}.gz"
        absence = copy.with_suffix(".absent")
        # What one mirror lacks, another may have.
        return _is_current(copy, remote.last_year) or (
            _is_current(absence, remote.last_year) and absence.read_bytes() == self.url(remote.path).encode()
        )

    def get(self, remote: Remote) -> Path | None:
        """Return the gzipped copy of a file, or None if the server has no such file."""
        copy = self.folder / f"{remote.name}.gz"
        absence, url = copy.with_suffix(".absent"), self.url(remote.path)
        if self.holds(remote):
            return copy if _is_current(copy, remote.last_year) else None
        copy.parent.mkdir(parents=True, exist_ok=True)
        content = self._ask(url, {}, lambda response: self._whole(response, url, remote))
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
            self.forget(remote)
            raise self.lacks(remote.path)
        return copy

    def forget(self, remote: Remote) -> None:
        """Have the next `get` ask the server again."""
        for suffix in ("gz", "absent"):
            (self.folder / f"{remote.name}.{suffix}").unlink(missing_ok=True)

    def lacks(self, path: str) -> DownloadError:
        return DownloadError(
            tr(
                "{url}: the server has no such file. Set {key} to a server that keeps the publisher's paths.",
                url=self.url(path),
                key=self.key,
            )
        )

    def piece(self, path: str, start: int, stop: int) -> Piece | None:
        """Return a range of a TIFF file, or None if the server has no such file. It is not kept."""
        url, headers = self.url(path), {"Range": f"bytes={start}-{stop - 1}", "Accept-Encoding": "identity"}

        def take(response: requests.Response) -> Piece:
            content = self._body(response, url)
            piece = Piece(0, content, len(content))
            if response.status_code == 206:
                told = re.fullmatch(r"bytes (\d+)-\d+/(\d{1,10})", response.headers.get("Content-Range", ""))
                if not told or int(told[1]) != start:
                    raise _TryAgain(tr("the answer is not the data file"))
                piece = Piece(start, content, int(told[2]))
            if piece.start == 0 and not content.startswith(_TIFF):
                raise _TryAgain(tr("the answer is not the data file"))
            if piece.start + len(content) < min(stop, piece.file_bytes):
                raise _TryAgain(tr("the file came cut short"))
            return piece

        return self._ask(url, headers, take)

    def _ask(
        self, url: str, headers: dict[str, str], take: Callable[[requests.Response], Result]
    ) -> Result | None:
        waits = iter(WAITS_S)
        while True:
            try:
                return self._try(url, headers, take)
            except _TryAgain as fault:
                wait_s = next(waits, None)
                if wait_s is None or self.cancelled.wait(min(max(wait_s, fault.wait_s), MAX_WAIT_S)):
                    raise DownloadError(
                        tr(
                            "{url}: {cause}, in {tries} tries. Check the connection and {key}, then run "
                            "`zoning fetch` again: it goes on where it stopped.",
                            url=url,
                            cause=fault.cause,
                            tries=len(WAITS_S) + 1,
                            key=self.key,
                        )
                    ) from None

    def _try(
        self, url: str, headers: dict[str, str], take: Callable[[requests.Response], Result]
    ) -> Result | None:
        if not hasattr(self._threads, "session"):
            self._threads.session = requests.Session()
            self._threads.session.headers["User-Agent"] = f"zoning/{__version__}"
        try:
            with self._threads.session.get(url, headers=headers, stream=True, timeout=TIMEOUT_S) as response:
                status = response.status_code
                if status in (404, 410):
                    return None
                if status in _PASSING:
                    asked = re.fullmatch("[0-9]{1,9}", response.headers.get("Retry-After", ""))
                    cause = tr("the server answered {status}", status=status)
                    raise _TryAgain(cause, int(asked[0]) if asked else 0)
                if status != 200 and not (status == 206 and headers):
                    raise DownloadError(
                        tr(
                            "{url}: the server refused ({status}). Check {key}.",
                            url=url,
                            status=status,
                            key=self.key,
                        )
                    )
                return take(response)
        except ValueError:
            raise DownloadError(
                tr("{url}: this is not a usable address. Correct {key}.", url=url, key=self.key)
            ) from None
        except requests.RequestException as error:
            raise _TryAgain(tr("the connection failed ({error})", error=type(error).__name__)) from None

    def _body(self, response: requests.Response, url: str) -> bytes:
        body = bytearray()
        for block in response.iter_content(1 << 16):
            body += block
            if len(body) > MAX_DOWNLOAD_BYTES:
                raise DownloadError(
                    tr(
                        "{url}: the answer is over {size:,.0f} MB, which no file of this source is. "
                        "Check {key}.",
                        url=url,
                        size=MAX_DOWNLOAD_BYTES / 1e6,
                        key=self.key,
                    )
                )
        if body.startswith(_LFS_POINTER):
            raise DownloadError(
                tr(
                    "{url}: the server sent a Git LFS pointer for the file. Try later, or check {key}.",
                    url=url,
                    key=self.key,
                )
            )
        return bytes(body)

    def _whole(self, response: requests.Response, url: str, remote: Remote) -> bytes:
        part = self.folder / f"{remote.name}.part"
        try:
            part.write_bytes(self._body(response, url))
            content = read_bytes(part)
        except InputError:
            raise _TryAgain(tr("the archive came damaged")) from None
        finally:
            part.unlink(missing_ok=True)
        if not re.match(remote.opening.encode(), content):
            raise _TryAgain(tr("the answer is not the data file"))
        if remote.name.endswith("json"):
            whole = _is_json(content)
        else:
            whole = "Content-Length" in response.headers or content.endswith(b"\n")
        if not whole:
            raise _TryAgain(tr("the file came cut short"))
        return content


def _is_json(content: bytes) -> bool:
    try:
        json.loads(content)
    except ValueError:
        return False
    return True


def _is_current(path: Path, last_year: int) -> bool:
    """Late reports come in for some weeks, so a year is complete from the March after it."""
    if not path.exists():
        return False
    made = path.stat().st_mtime
    return time.time() - made < 86400 or datetime.fromtimestamp(made, UTC) > datetime(
        last_year + 1, 3, 1, tzinfo=UTC
    )
