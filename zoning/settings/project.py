"""The project file, validated."""

import json
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, PrivateAttr, ValidationError, model_validator

from zoning.core.errors import InputError, cause_of
from zoning.core.hazards import SNOW, WIND, Hazard
from zoning.core.jsonable import Json
from zoning.core.language import ENGLISH, adopt_language, checked_language, tr, worded
from zoning.core.messages import Message
from zoning.settings.annex import AnnexSettings, SnowAnnexSettings, WindAnnexSettings
from zoning.settings.area import ONE_OUTLINE, AreaSettings
from zoning.settings.base import Settings, explain_invalid, explain_toml
from zoning.settings.climate import ClimateSettings
from zoning.settings.download import SOURCE_OF, DownloadSettings, LayerDownloadSettings, Order, with_layers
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
            raise ValueError(
                tr("give either a download table or your own stations and records, and not both.")
            )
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
                tr(
                    "{key} has no effect on an official map alone. Remove it, or add observations or "
                    "station_values.",
                    key=idle[0],
                )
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
                tr(
                    "a target needs a distribution at each place, which only stations' records give. "
                    "Add observations, or remove [snow.target]."
                )
            )
        if self.target and self.target.official_partial_factor and not self.official:
            raise ValueError(
                tr("target.official_partial_factor has no effect without [snow.official]. Remove it.")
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
    download: LayerDownloadSettings | None = None
    _path: Path = PrivateAttr(Path("project.toml"))
    _lacking: tuple[str, ...] = PrivateAttr(())
    _from_file: bool = PrivateAttr(True)

    @model_validator(mode="after")
    def _some_hazard(self) -> Self:
        if not self.hazards:
            raise ValueError(tr("there is nothing to map. Add a [snow] or a [wind] table."))
        outlined = any(keys.official for _, keys in self.hazards) and not any(
            keys.download for _, keys in self.hazards
        )
        if self.area.country is None and self.area.boundary is None and not outlined:
            given = "area" in self.model_fields_set
            raise ValueError(f"area: {tr(ONE_OUTLINE)}" if given else tr("area is missing. Add it."))
        for hazard, settings in self.hazards:
            if settings.download and settings.download.source != SOURCE_OF[hazard.name]:
                raise ValueError(
                    tr(
                        'set {hazard}.download.source to "{source}".',
                        hazard=hazard.name,
                        source=SOURCE_OF[hazard.name],
                    )
                )
        return self

    @property
    def hazards(self) -> list[tuple[Hazard, HazardSettings]]:
        """The hazards that the project maps, each with its settings."""
        pairs: list[tuple[Hazard, HazardSettings | None]] = [(SNOW, self.snow), (WIND, self.wind)]
        return [(hazard, settings) for hazard, settings in pairs if settings]

    @property
    def path(self) -> Path:
        """The file that the project was read from. A dictionary acts as if it lay in the working folder."""
        return self._path

    @property
    def from_file(self) -> bool:
        return self._from_file

    def download_request(self, settings: HazardSettings) -> str:
        """Return, as JSON, the settings that decide which records `zoning fetch` lays out."""
        context = {"folder": self.path.parent}
        area = self.area.model_dump(mode="json", include={"country", "boundary", "reach_km"}, context=context)
        wanted = settings.model_dump(
            mode="json", include={"min_years": True, "download": {"source", "years"}}
        )
        return json.dumps(area | wanted)

    def orders(self) -> dict[str, Order]:
        """Return what `zoning fetch` is to bring: records by their hazard, and then layers by their name."""
        orders = {
            hazard.name: Order(keys.download.stations, self.download_request(keys).encode())
            for hazard, keys in self.hazards
            if keys.download
        }
        if self.download is None:
            return orders
        area = self.area.model_dump(mode="json", exclude={"elevation"}, context={"folder": self.path.parent})
        requests = {
            "elevation": json.dumps(area),
            "districts": json.dumps({"country": self.area.country}),
            "land_cover": self.download_request(self.wind) if self.wind else "",
        }
        named: list[object] = [self.area.elevation, self.wind and self.wind.land_cover]
        named += [keys.zoning.units for _, keys in self.hazards]
        return orders | {
            layer: Order(self.download.file(layer), request.encode())
            for layer, request in requests.items()
            if layer in self.download.layers and self.download.file(layer) in named
        }

    def credits(self) -> list[Message]:
        """Return the source and the licence of each download that is in use."""
        return [order.credit() or _credit(part) for part, order in self.orders().items()]

    def download_warnings(self) -> list[Message]:
        """Say which parts the project does without, since they could not be fetched."""
        return [Message(f"download.lacking.{part}") for part in self._lacking]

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
            tr(
                "{path}: {cause}. Check the path, or start one with `zoning init`.",
                path=path,
                cause=cause_of(error),
            )
        ) from None
    except UnicodeDecodeError:
        raise InputError(
            tr("{path}: this is not UTF-8 text. Save the project file as UTF-8.", path=path)
        ) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            tr(
                "{path}: {error}. Correct the TOML: text goes in quotes, decimals take a point, paths take "
                "forward slashes, and a table or a key stands only once.",
                path=path,
                error=explain_toml(error),
            )
        ) from None
    adopt_language(str(table.get("language", ENGLISH)))
    project = _validated(table, path)
    return _as_fetched(project, table) if fetched else project


def _validated(table: Json, path: Path, lacking: Collection[str] = ()) -> Project:
    try:
        project = Project.model_validate(with_layers(table, lacking), context={"folder": path.parent})
    except ValidationError as error:
        causes = [Message(f"download.lacking.{part}") for part in lacking]
        raise InputError(
            " ".join([f"{path}: {explain_invalid(error.errors()[0])}", *map(worded, causes)])
        ) from None
    project._path, project._lacking = path, tuple(lacking)
    return project


def _as_fetched(project: Project, table: Json) -> Project:
    """Insist on a fetch. A project with a `[download]` table does without the parts that then failed."""
    lacking = {part: order for part, order in project.orders().items() if not order.is_filled()}
    for part, order in lacking.items():
        if not (project.download and order.has_failed()):
            raise InputError(
                tr(
                    "{path}: a part has not been downloaded for the present settings: {part}. Run "
                    "`zoning fetch {path}` first.",
                    path=project.path,
                    part=Message(f"download.part.{part}"),
                )
            )
    if not lacking:
        return project
    table = dict(table)
    for hazard, settings in project.hazards:
        if hazard.name in lacking:
            kept = {key: value for key, value in table[hazard.name].items() if key in KEYS_WITHOUT_RECORDS}
            table[hazard.name] = kept if settings.official else None
    if "wind" in lacking:
        lacking.pop("land_cover", None)
    if not any(table.get(name) for name in SOURCE_OF):
        raise InputError(
            tr(
                "{path}: no records were downloaded, so there is nothing to map. Run `zoning fetch {path}` "
                "again, or name stations and observations of your own.",
                path=project.path,
            )
        )
    return _validated(table, project.path, lacking)


def _credit(part: str) -> Message:
    """Return the credit of a download that has no record of its licence."""
    if part != "districts":
        return Message(f"download.credit.{part}")
    unstated = Message("download.credit.not_stated")
    return Message("download.credit.districts", source=unstated, licence=unstated)
