"""The `[download]`, `[snow.download]` and `[wind.download]` tables."""

import json
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import AfterValidator, Field, ValidationError, field_validator

from zoning.core.jsonable import Json
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.settings.base import ProjectPath, Settings

SOURCE_OF = {"snow": "ghcn-daily", "wind": "gsod"}
RECEIPT = "fetched.json"


def _web_address(address: str) -> str:
    # The settings are published in the atlas, so the address must hold no password.
    if not re.fullmatch(r"https?://[^\s/@?#]+(/[^\s?#]*)?", address):
        raise ValueError(tr("give an address that starts with https:// or http://, with no login or query."))
    return address.rstrip("/")


Address: TypeAlias = Annotated[str, AfterValidator(_web_address)]


class DownloadSettings(Settings):
    """The public records that `zoning fetch` downloads, in place of `stations` and `observations`."""

    source: Literal["ghcn-daily", "gsod"]
    """`"ghcn-daily"` for snow, or `"gsod"` for wind. Both are NOAA's. SSOD continues GSOD after
    August 2025."""
    years: tuple[int, int]
    """The first and the last calendar year, such as `[1961, 2025]`."""
    folder: ProjectPath = Field(Path("downloads"), validate_default=True)
    """Where the files go. Each source has a folder of its own in it."""
    address: Address = "https://www.ncei.noaa.gov"
    """The server to ask. A mirror must keep NOAA's paths below its address."""

    @property
    def home(self) -> Path:
        """The folder of this source."""
        return self.folder / self.source

    @property
    def stations(self) -> Path:
        """The table of the stations that were fetched."""
        return self.home / "stations.csv"

    @property
    def records(self) -> Path:
        """The glob of their records."""
        return self.home / "records" / "*.csv.gz"

    @property
    def receipt(self) -> Path:
        """What a finished fetch was asked for. It is written last."""
        return self.home / RECEIPT

    @field_validator("years", mode="before")
    @classmethod
    def _first_and_last(cls, years: Any) -> Any:
        pair = isinstance(years, list | tuple) and [type(year) for year in years] == [int, int]
        if not pair or not 1750 <= years[0] <= years[1] <= 2200:
            raise ValueError(tr("give the first and the last year, such as [1961, 2025]."))
        return years


class LayerDownloadSettings(Settings):
    """The `[download]` table: the layers that `zoning fetch` adds to the records."""

    layers: tuple[Literal["elevation", "districts", "land_cover"], ...] = (
        "elevation",
        "districts",
        "land_cover",
    )
    """What to download. `"elevation"` serves as `area.elevation`, `"districts"` as `zoning.units` (with
    `area.country`), and `"land_cover"` as `wind.land_cover` (with `[wind.download]`). A key that you set
    yourself comes first, and nothing is downloaded for it."""
    folder: ProjectPath = Field(Path("downloads"), validate_default=True)
    """Where the files go. Each layer has a folder of its own in it."""
    elevation_address: Address = "https://copernicus-dem-90m.s3.amazonaws.com"
    """The server of the Copernicus DEM. A mirror must keep its paths."""
    districts_address: Address = "https://www.geoboundaries.org"
    """The server of geoBoundaries."""
    land_cover_address: Address = "https://esa-worldcover.s3.eu-central-1.amazonaws.com"
    """The server of ESA WorldCover."""

    def file(self, layer: str) -> Path:
        """Return where a layer is put."""
        return self.folder / layer / f"{layer}.{'geojson' if layer == 'districts' else 'tif'}"


@dataclass(frozen=True)
class Order:
    """One part of a project's downloads, and the files in which `zoning fetch` says how it went."""

    file: Path
    """The layer, or the table of stations."""
    request: bytes
    """The settings that decide what the part holds, as JSON."""

    @property
    def home(self) -> Path:
        return self.file.parent

    @property
    def receipt(self) -> Path:
        """The request of a fetch that finished."""
        return self.home / RECEIPT

    @property
    def failure(self) -> Path:
        """The request of a fetch that failed."""
        return self.home / "failed.json"

    @property
    def licence(self) -> Path:
        """The credit that outputs give the source, as a stored `Message`."""
        return self.home / "licence.json"

    def is_filled(self) -> bool:
        return self._holds_request(self.receipt) and self.file.is_file()

    def has_failed(self) -> bool:
        return self._holds_request(self.failure)

    def _holds_request(self, path: Path) -> bool:
        return path.is_file() and path.read_bytes() == self.request

    def credit(self) -> Message | None:
        try:
            return Message.from_json(json.loads(self.licence.read_bytes()))
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None


def with_layers(project: Json, lacking: Collection[str]) -> Json:
    """Return a project's table with the downloaded layers under the keys that it leaves open."""
    try:
        download = LayerDownloadSettings.model_validate(project.get("download"))
    except ValidationError:
        return project  # there is no such table, or its field reports the fault

    def has(name: str, *keys: str) -> bool:
        table = project.get(name)
        return isinstance(table, dict) and any(table.get(key) is not None for key in keys)

    def with_key(given: Any, keys: Sequence[str], path: Path) -> Any:
        if not keys or not isinstance(given, dict | None):
            return path if given is None else given
        return {**(given or {}), keys[0]: with_key((given or {}).get(keys[0]), keys[1:], path)}

    mapped = [name for name in SOURCE_OF if has(name, "download", "observations", "station_values")]
    wants_cover = has("wind", "download") and project["wind"].get("exposure", "auto") in (
        "auto",
        "land_cover",
    )
    places: dict[str, list[Sequence[str]]] = {
        "elevation": [("area", "elevation")] if has("area", "country", "boundary") else [],
        "districts": [(name, "zoning", "units") for name in mapped if has("area", "country")],
        "land_cover": [("wind", "land_cover")] if wants_cover else [],
    }
    for layer in download.layers:
        for keys in () if layer in lacking else places[layer]:
            project = with_key(project, keys, download.file(layer))
    return project
