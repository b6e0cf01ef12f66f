"""What a request may say. The names are those of the command line's options."""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, Field

from zoning.atlas.query import LIMITS, LONGEST_RETURN_PERIOD, Place
from zoning.design.codes.editions import code_names, load_edition
from zoning.design.snow.shapes import SHAPES
from zoning.design.wind.pressure import CODE as WIND_CODE

MAX_SITES = 10_000
MAX_BYTES = 2_000_000


def _within(name: str) -> Any:
    return Field(ge=LIMITS[name][0], le=LIMITS[name][1])


def _codes_with(rule: str) -> Any:
    """Only built-in names: the library would take anything that ends in .toml for a file to read."""
    return Literal[tuple(name for name in code_names() if getattr(load_edition(name), rule))]


Period: TypeAlias = Annotated[float, Field(gt=1, le=LONGEST_RETURN_PERIOD)]
Direction: TypeAlias = Annotated[float, _within("direction")]


class RequestParameters(BaseModel):
    # A misspelt return period would otherwise give the 50-year load without a word.
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


class Location(RequestParameters):
    lat: Annotated[float, _within("latitude")]
    """Latitude in degrees (WGS 84), north positive."""
    lon: Annotated[float, _within("longitude")]
    """Longitude in degrees, east positive."""
    altitude: Annotated[float, _within("altitude_m")] | None = None
    """In metres. By default, the elevation grid's."""

    @property
    def place(self) -> Place:
        return self.lat, self.lon, self.altitude


class Dated(RequestParameters):
    return_period: Period | None = None
    """In years. By default, the map's own."""


class Options(Dated):
    direction: Direction | None = None
    """Where the wind blows from, in degrees clockwise from north."""


class LookupQuery(Options, Location):
    pass


class BatchSite(Location):
    model_config = ConfigDict(strict=True)


class Batch(Options):
    model_config = ConfigDict(strict=True)

    sites: list[BatchSite] = Field(max_length=MAX_SITES, fail_fast=True)


class RoofQuery(Dated, Location):
    shape: Literal[tuple(SHAPES)]  # type: ignore[valid-type]
    """Each shape takes some of the sizes below, and refuses the others."""
    code: _codes_with("slope") = "en1991-1-3:2003"  # type: ignore[valid-type]
    pitch: float | None = None
    """Degrees. For monopitch, duopitch and valley."""
    second_pitch: float | None = None
    """Degrees, if the second slope differs."""
    snow_fence: bool = False
    """A fence or a parapet holds the snow."""
    span: float | None = None
    """Of a vault, or of the roof beside a step or an obstruction, in metres."""
    length: float | None = None
    """Of a flat roof, in metres. Only en1991-1-3:2025 takes it, and there a flat roof also takes a span."""
    rise: float | None = None
    """Of a vault, in metres."""
    height: float | None = None
    """Of a step or an obstruction, in metres."""
    upper_width: float | None = None
    """Of the roof above a step, in metres."""
    upper_pitch: float | None = None
    """Its pitch towards the step, in degrees."""
    sliding_width: float | None = None
    """The width in plan of that slope, in metres."""
    exposure: Literal["windswept", "normal", "sheltered"] | None = None
    thermal_factor: float | None = None
    """C_t. Below 1 it needs the transmittance."""
    transmittance: float | None = None
    """Thermal transmittance, in W/m²K."""
    warm_roof: bool = False
    """SNiP's warm, uninsulated roof."""
    time_share: float | None = None
    """η of DBN's service value."""


class WindQuery(Options, Location):
    height: float
    """Above the ground, in metres."""
    terrain: Literal["0", "I", "II", "III", "IV"]
    code: _codes_with("profile") = WIND_CODE  # type: ignore[valid-type]
    direction_factor: float | None = None
    """Your own c_dir, in place of the direction."""
    orography: float = 1
    """The orography factor c_o."""
