"""The keys of `[snow]` and `[wind]` that turn readings into seasonal maxima."""

import datetime
from typing import Annotated, Any, Literal, Self, TypeAlias, get_args

from pydantic import Field, field_validator, model_validator

from zoning.core.errors import suggest
from zoning.core.language import tr
from zoning.core.units import UNIT_OF
from zoning.settings.base import ProjectPath, Settings

FEWEST_YEARS = 5
DENSITY_RANGE = (30, 700)
"""From new powder to old wet snow, in kg/m³."""

DensityName: TypeAlias = Literal[
    "calibrated", "iso4355", "alpine", "maritime", "prairie", "tundra", "taiga", "layers"
]


class Selection(Settings):
    """An entry of `exclude` or `keep`. It takes the readings that fit all of its keys."""

    station: str | None = None
    """A station's id or name. Without it, the entry holds for every station."""
    season: int | None = Field(None, ge=1, le=9999)
    """A season, by the year in which it ends."""
    date: datetime.date | None = None
    """One day, such as `1979-02-16`."""
    first: datetime.date | None = Field(None, alias="from")
    """The first day of a period."""
    last: datetime.date | None = Field(None, alias="to")
    """The last day of a period."""
    variable: str | None = None
    """Only this variable, such as `"snow_depth"`."""
    row: int | None = Field(None, ge=0)
    """Only this row of the file, as `zoning check` gives it. It tells two readings of one day apart."""
    reason: str | None = None
    """Why. The report repeats it."""

    @property
    def whole_station(self) -> bool:
        """Whether the entry names a station and nothing else."""
        return self.row is None and not (self.season or self.date or self.first or self.last or self.variable)

    @model_validator(mode="before")
    @classmethod
    def _bare_station(cls, entry: Any) -> Any:
        return {"station": entry} if type(entry) in (str, int) else entry

    @field_validator("station", mode="before")
    @classmethod
    def _id_as_text(cls, station: Any) -> Any:
        return str(station) if type(station) is int else station

    @field_validator("date", "first", "last", mode="before")
    @classmethod
    def _not_a_number(cls, day: Any) -> Any:
        if isinstance(day, int | float) or (isinstance(day, str) and "-" not in day):
            raise ValueError(
                tr("{day} is not a day. Write it like 1979-02-16, or use season for a whole year.", day=day)
            )
        return day

    @model_validator(mode="after")
    def _selects_something(self) -> Self:
        if self.station is None and self.whole_station:
            raise ValueError(
                tr("an entry selects nothing. Give it a station, a season, a date, or from and to.")
            )
        if sum(map(bool, (self.season, self.date, self.first or self.last))) > 1:
            raise ValueError(tr("an entry has more than one of season, date and from/to. Keep one."))
        if self.first and self.last and self.first > self.last:
            raise ValueError(
                tr("from = {first} is after to = {last}. Exchange them.", first=self.first, last=self.last)
            )
        if self.variable is not None and self.variable not in UNIT_OF:
            raise ValueError(
                tr(
                    '"{variable}" is not a variable. {suggestion}',
                    variable=self.variable,
                    suggestion=suggest(self.variable, UNIT_OF),
                )
            )
        return self


class SeriesSettings(Settings):
    """Keys that both hazards have."""

    years: tuple[int, int] | None = None
    """The first and the last season to use, such as `[1961, 2020]`. A season is named by the year in which
    it ends. By default all are used."""
    min_years: int = Field(10, ge=FEWEST_YEARS)
    """A station with fewer usable seasons is left out. Short records that stay in weigh less."""
    completeness: float = Field(0.8, ge=0, le=1)
    """The share of a season's core months (December to March for snow, the whole year for wind) that a
    station must have observed at its own rhythm. With 0, every season that has a reading counts."""
    exclude: tuple[Selection, ...] = ()
    """Stations, periods or values to leave out, such as
    `["26850", {station = "26941", date = 1979-02-16, reason = "typing slip"}]`."""
    keep: tuple[Selection, ...] = ()
    """What to use in spite of the checks, written like `exclude`: a value that was dropped or flagged, an
    incomplete season, a station that is too short or too far away, or a part of what `exclude` takes."""

    @field_validator("years", mode="before")
    @classmethod
    def _first_and_last(cls, years: Any) -> Any:
        if years is None or (
            isinstance(years, list | tuple)
            and [type(year) for year in years] == [int, int]
            and 1 <= years[0] <= years[1] <= 9999
        ):
            return years
        raise ValueError(tr("give the first and the last season, such as [1961, 2020]."))

    @field_validator("exclude", "keep", mode="before")
    @classmethod
    def _one_or_many(cls, entries: Any) -> Any:
        return entries if isinstance(entries, list | tuple) else [entries]


class SnowSeriesSettings(SeriesSettings):
    """Keys that only snow has."""

    density: float | DensityName | None = None
    """Turns depth into load: a number in kg/m³, `"iso4355"`, one of Sturm's snow classes (`"alpine"`,
    `"maritime"`, `"prairie"`, `"tundra"`, `"taiga"`), or `"layers"`, the layer model for daily depths.
    `"calibrated"` chooses and scales one of these on the stations that also weigh their snow. That is the
    default where there are such stations; with depth alone the key is needed."""
    unlisted_days: Literal["auto", "missing", "no_snow"] = "auto"
    """What a day without a row means at a station that lists hardly any zeros. `"no_snow"` takes it for bare
    ground, whole winters included. `"auto"` does so within the listed winters, with a warning, if the rows
    begin and end with the snow cover."""

    @field_validator("density", mode="before")
    @classmethod
    def _number_or_model(cls, density: Any) -> Any:
        low, high = DENSITY_RANGE
        if isinstance(density, str):
            name = density.lower().replace(" ", "")
            if name not in get_args(DensityName):
                raise ValueError(
                    tr(
                        '"{density}" is neither a number nor a model. {suggestion}',
                        density=density,
                        suggestion=suggest(name, get_args(DensityName)),
                    )
                )
            return name
        if density is not None and not (isinstance(density, int | float) and low <= density <= high):
            raise ValueError(
                tr(
                    "{density} is not a density of snow. Give {low} to {high} kg/m³, such as 250.",
                    density=density,
                    low=low,
                    high=high,
                )
            )
        return density


class WindSeriesSettings(SeriesSettings):
    """Keys that only wind has."""

    averaging_s: float | None = Field(None, ge=1, le=3600)
    """The time over which the speeds were averaged, where the history does not say: 3 for gusts, 3600 for
    hourly means. By default they are taken for 10-minute means."""
    height_exponent: float | None = Field(None, ge=0.08, le=0.4)
    """Corrects for the height of the mast by a power law with this exponent, in place of the log law."""
    sampling_factors: dict[Annotated[int, Field(ge=1)], Annotated[float, Field(ge=0.5, le=2)]] = Field({})
    """What speeds are multiplied by for the history's `readings_per_day`, such as `{4 = 1.1, 8 = 1.05}`.
    A factor that is not given is estimated by thinning denser records, if the project has them."""
    unround: bool = True
    """Spreads speeds that were logged in whole units over their logging step, so that maxima do not tie."""
    exposure: Literal["auto", "history", "gusts", "land_cover", "none"] = "auto"
    """Where the roughness around each mast comes from. `"auto"` takes the first that knows it of `"history"`,
    `"gusts"` and `"land_cover"`. `"none"` applies only the history's heights and terrain categories."""
    reduction: Literal["local", "equilibrium"] = "local"
    """How a roughness length is taken out. `"local"` removes the nearest 2 km or so, and leaves the coast
    windier than inland. `"equilibrium"` uses c_r of EN 1991-1-4, as if the roughness held far upwind."""
    land_cover: ProjectPath | None = None
    """A raster of land-cover classes in any CRS, such as ESA WorldCover, reaching 2 km past the masts."""
    land_cover_roughness: dict[int, Annotated[float, Field(gt=0, le=5)]] | None = None
    """The roughness length in metres of every class of `land_cover`, such as `{1 = 0.5, 2 = 0.03}`. It
    replaces the built-in table, which is for ESA WorldCover."""
    daily_mean_directions: bool | None = None
    """Whether the directions are daily means, which make direction factors unsafe and give a warning. By
    default, one direction a day that is given to the degree is taken for a mean."""

    @model_validator(mode="after")
    def _land_cover_given(self) -> Self:
        if not self.land_cover and (self.exposure == "land_cover" or self.land_cover_roughness):
            raise ValueError(tr("land_cover is missing. Give the path of a raster of land-cover classes."))
        return self
