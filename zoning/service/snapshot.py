"""The atlas in memory. A request works from one snapshot alone, so it cannot mix two builds."""

import asyncio
import logging
from pathlib import Path
from typing import TypeAlias

from zoning.atlas.answers import Answer
from zoning.atlas.format.contents import Contents
from zoning.atlas.format.folder import read_manifest
from zoning.atlas.query import Place, answer_sites
from zoning.core.errors import AtlasError

WATCH_SECONDS = 1.0
_log = logging.getLogger("uvicorn.error")
_Options: TypeAlias = tuple[float | None, float | None]


class Gatherer:
    """Looks up whatever has been asked by the event loop's next turn. A lone request waits for no other.

    Requests share a look-up because NumPy takes as long for one site as for dozens.
    """

    def __init__(self, atlas: Contents) -> None:
        self._atlas = atlas
        self._waiting: dict[_Options, dict[asyncio.Future[Answer], Place]] = {}

    def ask(
        self, place: Place, return_period: float | None, direction: float | None
    ) -> "asyncio.Future[Answer]":
        """Return what `Atlas.query` would return or raise."""
        loop, options = asyncio.get_running_loop(), (return_period, direction)
        if options not in self._waiting:
            self._waiting[options] = {}
            loop.call_soon(self._answer, options)
        future = loop.create_future()
        self._waiting[options][future] = place
        return future

    def _answer(self, options: _Options) -> None:
        waiting = self._waiting.pop(options)
        outcomes: list[Answer | Exception]
        try:
            outcomes = [*answer_sites(self._atlas, list(waiting.values()), *options)[0]]
        except Exception as error:  # each request raises it again; otherwise they would wait for ever
            outcomes = [error] * len(waiting)
        for future, outcome in zip(waiting, outcomes, strict=True):
            if future.cancelled():
                continue
            if isinstance(outcome, Exception):
                future.set_exception(outcome)
            else:
                future.set_result(outcome)


class Snapshot:
    """All that the service gives out. Once it is made, nothing more is read from the folder."""

    def __init__(self, path: Path) -> None:
        self.contents = contents = Contents(path)
        self.id: str = contents.id
        contents.preload()
        self.features = {
            (name, kind): contents.layers[name].geojson(kind)
            for name in contents.layers
            for kind in ("zones", "subregions")
        }
        self.map = _page(path / "map.html")
        # The map has no checksum in the manifest, so only this shows that it belongs to the rest.
        if contents.folder.replaced():
            raise AtlasError(f"{path} was rebuilt while it was being read. Try again.")
        self.gatherer = Gatherer(contents)


def _page(path: Path) -> bytes | None:
    """A link is not followed: in an atlas from elsewhere it could lead to any file of this machine."""
    try:
        return None if path.is_symlink() else path.read_bytes()
    except OSError:
        return None


class Current:
    """The latest whole build in a folder."""

    def __init__(self, path: Path) -> None:
        self._path = path.absolute()
        self.snapshot = Snapshot(self._path)

    async def watch(self) -> None:
        """Take up each new build. While the folder is missing or damaged, the last good one stays."""
        complaint = None
        while True:
            await asyncio.sleep(WATCH_SECONDS)
            try:
                if await asyncio.to_thread(self._refresh):
                    _log.info("The atlas was rebuilt, and the new one is served.")
                complaint = None
            except (AtlasError, OSError, MemoryError) as error:
                if str(error) != complaint:
                    _log.warning(
                        "%s The atlas that was read before is still served.", str(error) or "No memory."
                    )
                complaint = str(error)

    def _refresh(self) -> bool:
        if read_manifest(self._path)["sha256"] == self.snapshot.id:
            return False
        self.snapshot = Snapshot(self._path)
        return True
