"""The keys of `[snow]` and `[wind]` that say where the records are and how to read them."""

from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from zoning.core.errors import InputError, suggest
from zoning.core.language import tr
from zoning.core.units import conversion_factor
from zoning.settings.base import ProjectSource, Settings

COLUMN_NAMES = (
    "station", "name", "latitude", "longitude", "elevation_m", "years",
    "date", "time", "year", "month", "day", "ten_day",
    "from", "to", "height_m", "terrain", "averaging_s", "instrument", "readings_per_day", "roughness_m",
    "sector",
)  # fmt: skip


class TableSettings(Settings):
    """Keys that settle what a table leaves open."""

    columns: dict[str, str] = {}  # noqa: RUF012  (pydantic copies defaults)
    """Your own headings, where they are not recognised: `{ station = "Stacja", date = "Data pomiaru" }`.
    The keys are `station`, `name`, `latitude`, `longitude`, `elevation_m`, `years`, `date`, `time`, `year`,
    `month`, `day`, `ten_day`, and the columns of a wind history."""
    missing: tuple[float | str, ...] = ()
    """Numbers or words that mean "not measured", such as `[999, "no gauge"]`. Empty cells, `NA`, `-9999`
    and the other usual codes need not be listed."""
    date_order: Literal["dmy", "mdy"] | None = None
    """Whether `01/02/2003` has the day first (`"dmy"`) or the month (`"mdy"`). Needed only where no date in
    a file shows which."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. Needed only where a file does not show whether `1,234` is about one or a thousand."""
    encoding: str | None = None
    """The code page of text files that are not Unicode, such as `"cp1251"`. By default it is detected, and
    `zoning check` names the one chosen."""

    @field_validator("columns")
    @classmethod
    def _known_columns(cls, columns: dict[str, str]) -> dict[str, str]:
        for name in columns:
            if name not in COLUMN_NAMES:
                raise ValueError(
                    tr(
                        '"{name}" is not a column that is read. {suggestion}',
                        name=name,
                        suggestion=suggest(name, COLUMN_NAMES),
                    )
                )
        return columns

    @field_validator("missing", mode="before")
    @classmethod
    def _listed_codes(cls, codes: Any) -> Any:
        return [codes] if isinstance(codes, str | int | float) else codes

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            b"text".decode(encoding or "ascii")
        except (LookupError, ValueError):
            raise ValueError(
                tr('"{encoding}" is not a code page. Give one such as "cp1251".', encoding=encoding)
            ) from None
        return encoding


class RecordSettings(TableSettings):
    """Keys that both hazards have."""

    stations: ProjectSource | None = None
    """A table with `station`, `latitude`, `longitude`, and optionally `name` and `elevation_m`; a vector file
    of points; or a publisher's station list. Optional where the observations give the positions."""
    stations_crs: str | None = None
    """The CRS of positions that are not degrees of WGS 84, such as `"EPSG:32635"`. The columns are then `x`
    (east) and `y` (north)."""
    observations: tuple[ProjectSource, ...] = ()
    """A path, a glob or a list of them: tables with `station`, `date` (or `year`) and a value, or files
    as a publisher issues them."""
    station_values: ProjectSource | None = None
    """Return levels fitted elsewhere, in place of `stations` and `observations`."""
    value: str | None = None
    """The column that holds the values. Optional where only one fits."""
    unit: str | None = None
    """The unit of those values. Optional where the file states it, as in the heading `swe_mm`."""

    @property
    def variable(self) -> str:
        """What the `value` column holds; a key of `units.UNIT_OF`."""
        raise NotImplementedError

    @property
    def official_alone(self) -> bool:
        """Whether an official map stands in the place of records."""
        return False

    @field_validator("observations", mode="before")
    @classmethod
    def _listed(cls, paths: Any) -> Any:
        return paths if isinstance(paths, list | tuple) else [paths]

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.observations) == bool(self.station_values) and not self.official_alone:
            raise ValueError(tr("give either stations and observations, or station_values, and not both."))
        if self.unit is not None:
            conversion_factor(self.variable, self.unit)
        return self


class SnowRecordSettings(RecordSettings):
    """Keys that only snow has."""

    quantity: Literal["water_equivalent", "depth", "load"] | None = None
    """What the values are: `"water_equivalent"`, `"depth"` or `"load"`. `station_values` are loads unless
    this says otherwise."""
    depth: str | None = None
    """The column of snow depths, for tables that hold both depth and water equivalent."""
    depth_unit: str | None = None
    """The unit of the `depth` column. Optional where its heading states it."""
    water_equivalent: str | None = None
    """The column of water equivalents, for tables that hold both depth and water equivalent."""
    water_equivalent_unit: str | None = None
    """The unit of the `water_equivalent` column. Optional where its heading states it."""

    @property
    def variable(self) -> str:
        if self.quantity:
            return f"snow_{self.quantity}"
        if self.station_values:
            return "snow_load"
        try:
            conversion_factor("snow_load", self.unit or "")
        except InputError:
            return "snow_water_equivalent"
        return "snow_load"

    @model_validator(mode="after")
    def _named_columns(self) -> Self:
        for key in ("depth", "water_equivalent"):
            column, unit = getattr(self, key), getattr(self, f"{key}_unit")
            if unit is not None:
                conversion_factor(f"snow_{key}", unit)
                if column is None:
                    raise ValueError(tr("{key}_unit is given without {key}. Name that column too.", key=key))
            if column and self.station_values:
                raise ValueError(
                    tr("{key} names a column of observations. With station_values, use value.", key=key)
                )
            if column and self.value and self.variable == f"snow_{key}":
                raise ValueError(
                    tr("value and {key} name the same quantity. Remove one, or set quantity.", key=key)
                )
        return self


class WindRecordSettings(RecordSettings):
    """Keys that only wind has."""

    direction: str | None = None
    """The column of directions that the wind blows from."""
    gust: str | None = None
    """The column of gusts, in the same unit as the values. They tell the roughness around each mast."""
    history: ProjectSource | None = None
    """A table of each station's instruments and exposure, by period."""

    @property
    def variable(self) -> str:
        return "wind_speed"
