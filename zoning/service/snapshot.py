"""The atlas in memory. A request works from one snapshot alone, so it cannot mix two builds."""

import asyncio
import json
import logging
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeAlias

from zoning.atlas.answers import Answer
from zoning.atlas.format.contents import Contents, Layer
from zoning.atlas.format.folder import read_manifest
from zoning.atlas.query import Place, answer_sites
from zoning.core.errors import AtlasError
from zoning.core.language import ENGLISH, in_language, language, tr

WATCH_SECONDS = 1.0
_log = logging.getLogger("uvicorn.error")
_Options: TypeAlias = tuple[float | None, float | None, str]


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
        loop, options = asyncio.get_running_loop(), (return_period, direction, language())
        if options not in self._waiting:
            self._waiting[options] = {}
            loop.call_soon(self._answer, options)
        future = loop.create_future()
        self._waiting[options][future] = place
        return future

    def _answer(self, options: _Options) -> None:
        waiting = self._waiting.pop(options)
        return_period, direction, spoken = options
        outcomes: list[Answer | Exception]
        try:
            with in_language(spoken):
                outcomes = [*answer_sites(self._atlas, list(waiting.values()), return_period, direction)[0]]
        except Exception as error:  # each request raises it again; otherwise they would wait for ever
            outcomes = [error] * len(waiting)
        for future, outcome in zip(waiting, outcomes, strict=True):
            if future.cancelled():
                continue
            if isinstance(outcome, Exception):
                future.set_exception(outcome)
            else:
                future.set_result(outcome)


def _features(layer: Layer, kind: str) -> bytes:
    """Return the stored GeoJSON, with the source of an official map and the climate factor that it lacks."""
    stored, rules = layer.geojson(kind), layer.prescription
    notices = [layer.hazard.transcribed(rules.source)] if rules.source else []
    notices += [rules.climate.instruction(layer.hazard)] if rules.climate else []
    if not notices:
        return stored
    return json.dumps(json.loads(stored) | {"notices": notices}, separators=(",", ":")).encode()


class Snapshot:
    """All that the service gives out. Only a map in another language reads the folder again."""

    def __init__(self, path: Path) -> None:
        self.contents = contents = Contents(path)
        self.id: str = contents.id
        contents.preload()
        self.features = {
            (name, kind): _features(contents.layers[name], kind)
            for name in contents.layers
            for kind in ("zones", "subregions")
        }
        for layer in contents.estimated.values():
            _ = layer.annex
        self.map_stamp = _stamp(path / "map.html")
        self.map = _page(path / "map.html")
        written_in = re.search(rb'<html lang="([\w-]+)"', self.map or b"")
        self._maps = {written_in[1].decode() if written_in else ENGLISH: self.map}
        self._drawing = asyncio.Lock()
        # The map has no checksum in the manifest, so only this shows that it belongs to the rest.
        if contents.folder.replaced():
            raise AtlasError(tr("{path} was rebuilt while it was being read. Try again.", path=path))
        self.gatherer = Gatherer(contents)

    async def map_in_language(self) -> bytes | None:
        """Return the stored map if it is in the language in force, and otherwise one that is drawn once."""
        if self.map is not None and language() not in self._maps:
            async with self._drawing:
                if language() not in self._maps:
                    self._maps[language()] = await asyncio.to_thread(self._draw_map)
        return self._maps.get(language())

    def _draw_map(self) -> bytes:
        from zoning.publish.webmap.page import write_map

        with TemporaryDirectory() as folder:
            write_map(self.contents, path := Path(folder) / "map.html")
            return path.read_bytes()


def _page(path: Path) -> bytes | None:
    """A link is not followed: in an atlas from elsewhere it could lead to any file of this machine."""
    try:
        return None if path.is_symlink() else path.read_bytes()
    except OSError:
        return None


def _stamp(path: Path) -> tuple[int, int, int] | None:
    """Tell one map from the next, since `zoning publish` can replace it under the same manifest."""
    try:
        facts = path.lstat()
    except OSError:
        return None
    return facts.st_ino, facts.st_mtime_ns, facts.st_size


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
                    _log.info(tr("The atlas was rebuilt, and the new one is served."))
                complaint = None
            except (AtlasError, OSError, MemoryError) as error:
                if str(error) != complaint:
                    cause = str(error) or tr("No memory.")
                    _log.warning(tr("{cause} The atlas that was read before is still served.", cause=cause))
                complaint = str(error)

    def _refresh(self) -> bool:
        same_map = _stamp(self._path / "map.html") in (None, self.snapshot.map_stamp)
        if read_manifest(self._path)["sha256"] == self.snapshot.id and same_map:
            return False
        self.snapshot = Snapshot(self._path)
        return True
