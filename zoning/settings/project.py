"""The project file, validated."""

import json
import tomllib
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, PrivateAttr, ValidationError, model_validator

from zoning.core.errors import InputError
from zoning.core.hazards import SNOW, WIND, Hazard
from zoning.core.jsonable import Json
from zoning.core.language import ENGLISH, adopt_language, checked_language
from zoning.settings.annex import AnnexSettings, SnowAnnexSettings, WindAnnexSettings
from zoning.settings.area import ONE_OUTLINE, AreaSettings
from zoning.settings.base import Settings, explain_invalid
from zoning.settings.climate import ClimateSettings
from zoning.settings.download import SOURCE_OF, DownloadSettings
from zoning.settings.field import FieldSettings
from zoning.settings.fit import FitSettings
from zoning.settings.official import OfficialSettings, SnowOfficialSettings, WindOfficialSettings
from zoning.settings.records import RecordSettings, SnowRecordSettings, WindRecordSettings
from zoning.settings.series import SeriesSettings, SnowSeriesSettings, WindSeriesSettings
from zoning.settings.target import TargetSettings
from zoning.settings.zones import ZoneSettings

KEYS_WITHOUT_RECORDS = ("return_period", "official", "climate_factor", "allow_climate_reduction")


class HazardSettings(ClimateSettings, ZoneSettings, SeriesSettings, RecordSettings):
    """What `[snow]` and `[wind]` have in common. Each stage is given only the part that it needs."""

    download: DownloadSettings | None = None
    """Public records for `zoning fetch` to download, in place of `stations` and `observations`."""

    @model_validator(mode="before")
    @classmethod
    def _downloaded_files(cls, table: Any) -> Any:
        if not isinstance(table, dict) or table.get("download") is None:
            return table
        if any(table.get(key) for key in ("stations", "observations", "station_values")):
            raise ValueError("give either a download table or your own stations and records, and not both.")
        try:
            download = DownloadSettings.model_validate(table["download"])
        except ValidationError:
            return table  # the field reports it, under its own key
        return {**table, "stations": download.stations, "observations": [download.records]}

    fit: FitSettings = FitSettings()
    field: FieldSettings = FieldSettings()
    annex: AnnexSettings
    official: OfficialSettings | None = None

    @property
    def official_alone(self) -> bool:
        return self.official is not None and not (self.observations or self.station_values)

    @model_validator(mode="after")
    def _no_idle_keys(self) -> Self:
        if self.official_alone and (idle := sorted(self.model_fields_set - set(KEYS_WITHOUT_RECORDS))):
            raise ValueError(
                f"{idle[0]} has no effect on an official map alone. Remove it, or add observations or "
                "station_values."
            )
        return self


class SnowSettings(HazardSettings, SnowSeriesSettings, SnowRecordSettings):
    """The `[snow]` table."""

    exceptional: Literal["keep", "separate"] = "keep"
    """`"separate"` leaves exceptional maxima out of the fits, and covers them by an accidental load. The
    report lists them either way."""
    annex: SnowAnnexSettings = SnowAnnexSettings()
    official: SnowOfficialSettings | None = None
    target: TargetSettings | None = None

    @model_validator(mode="after")
    def _target_has_records(self) -> Self:
        if self.target and not self.observations:
            raise ValueError(
                "a target needs a distribution at each place, which only stations' records give. Add "
                "observations, or remove [snow.target]."
            )
        if self.target and self.target.official_partial_factor and not self.official:
            raise ValueError(
                "target.official_partial_factor has no effect without [snow.official]. Remove it."
            )
        return self


class WindSettings(HazardSettings, WindSeriesSettings, WindRecordSettings):
    """The `[wind]` table."""

    annex: WindAnnexSettings = WindAnnexSettings()
    official: WindOfficialSettings | None = None


class Project(Settings):
    """A whole project file."""

    name: str = Field(min_length=1)
    """The title of the atlas."""
    synthetic: bool = False
    """Marks the records as made up. Every output then says so."""
    language: Annotated[str, AfterValidator(checked_language)] = ENGLISH
    """The language of every page, export, warning and error: `"en"` or `"ru"`. `--language` overrides it."""
    area: AreaSettings = AreaSettings()
    snow: SnowSettings | None = None
    wind: WindSettings | None = None
    _path: Path = PrivateAttr(Path("project.toml"))

    @model_validator(mode="after")
    def _some_hazard(self) -> Self:
        if not self.hazards:
            raise ValueError("there is nothing to map. Add a [snow] or a [wind] table.")
        outlined = any(keys.official for _, keys in self.hazards) and not any(
            keys.download for _, keys in self.hazards
        )
        if self.area.country is None and self.area.boundary is None and not outlined:
            given = "area" in self.model_fields_set
            raise ValueError(f"area: {ONE_OUTLINE}" if given else "area is missing. Add it.")
        for hazard, settings in self.hazards:
            if settings.download and settings.download.source != SOURCE_OF[hazard.name]:
                raise ValueError(f'set {hazard.name}.download.source to "{SOURCE_OF[hazard.name]}".')
        return self

    @property
    def hazards(self) -> list[tuple[Hazard, HazardSettings]]:
        """The hazards that the project maps, each with its settings."""
        pairs: list[tuple[Hazard, HazardSettings | None]] = [(SNOW, self.snow), (WIND, self.wind)]
        return [(hazard, settings) for hazard, settings in pairs if settings]

    @property
    def path(self) -> Path:
        """The file that the project was read from."""
        return self._path

    def download_request(self, settings: HazardSettings) -> str:
        """Return, as JSON, the settings that decide which records `zoning fetch` lays out."""
        context = {"folder": self.path.parent}
        area = self.area.model_dump(mode="json", include={"country", "boundary", "reach_km"}, context=context)
        wanted = settings.model_dump(
            mode="json", include={"min_years": True, "download": {"source", "years"}}
        )
        return json.dumps(area | wanted)

    def settings_in_force(self) -> Json:
        """Return every setting, defaults included, with paths relative to the project file."""
        return self.model_dump(mode="json", by_alias=True, context={"folder": self.path.parent})


def load_project(path: str | Path, *, fetched: bool = True) -> Project:
    """Read and validate a project file. Its downloads must be there, unless `fetched` is false."""
    path = Path(path)
    if path.is_dir():
        path /= "project.toml"
    try:
        raw = path.read_bytes()
        table = tomllib.loads(raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Check the path, or start one with `zoning init`."
        ) from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: this is not UTF-8 text. Save the project file as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: {error}. Correct the TOML: text goes in quotes, and paths take forward slashes."
        ) from None
    adopt_language(str(table.get("language", ENGLISH)))
    try:
        project = Project.model_validate(table, context={"folder": path.parent})
    except ValidationError as error:
        raise InputError(f"{path}: {explain_invalid(error.errors()[0])}") from None
    project._path = path
    for hazard, settings in project.hazards:
        if fetched and settings.download:
            receipt = settings.download.receipt
            if not receipt.is_file() or receipt.read_bytes() != project.download_request(settings).encode():
                raise InputError(
                    f"{path}: the {hazard.name} records for this area and these years have not been "
                    f"downloaded. Run `zoning fetch {path}` first."
                )
    return project
