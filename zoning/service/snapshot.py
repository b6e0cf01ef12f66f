"""The atlas in memory. A request works from one snapshot alone, so it cannot mix two builds."""

import asyncio
import logging
from pathlib import Path

from zoning.atlas.format.contents import Contents
from zoning.atlas.format.folder import read_manifest
from zoning.core.errors import AtlasError
from zoning.service.gathering import Gatherer

WATCH_SECONDS = 1.0
_log = logging.getLogger("uvicorn.error")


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
