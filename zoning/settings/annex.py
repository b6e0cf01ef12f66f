"""The `[snow.annex]` and `[wind.annex]` tables."""

from typing import Annotated, Literal, TypeAlias

from pydantic import Field, field_validator

from zoning.core.hazards import SNOW, WIND
from zoning.core.language import tr
from zoning.settings.base import Settings

PartialFactor: TypeAlias = Annotated[float, Field(ge=1, le=5)]
Share: TypeAlias = Annotated[float, Field(ge=0, le=1)]
Month: TypeAlias = Annotated[int, Field(ge=1, le=12)]


class AnnexSettings(Settings):
    """What a committee adopts for any action. Each hazard gives these its own defaults."""

    partial_factor: PartialFactor
    frechet_partial_factor: PartialFactor
    psi0: Share
    psi2: Share


class DurationSettings(Settings):
    """For a load that lies for a time, so that its frequent value follows from the readings."""

    control_months: tuple[Month, Month] = (11, 3)
    """The first and the last month of the control period for ψ1, as in the north: south of the equator
    they are moved by six months."""
    shoulder_days: int = Field(default=30, ge=0, le=90)
    """So many days before and after those months also count, but only while snow lies."""
    process: Literal["line", "steps"] = "line"
    """How the load runs between readings: as a broken line, or in steps (Ferry Borges–Castanheta)."""
    frequent_by: Literal["duration", "upcrossings"] = "duration"
    """Whether `eta` or `upcrossings_per_year` sets the frequent value."""
    eta: float = Field(default=0.1, gt=0, le=0.5)
    """η, the share of the control period for which the frequent value is exceeded."""
    upcrossings_per_year: float = Field(default=0.5, gt=0, le=20)
    """How often the load rises through the frequent value, in the second way."""
    winter_station: str | int | None = None
    """The station for which snow through the winter is modelled. By default, the longest record."""

    @field_validator("control_months")
    @classmethod
    def _within_one_winter(cls, months: tuple[int, int]) -> tuple[int, int]:
        if (months[0] - 7) % 12 > (months[1] - 7) % 12:
            raise ValueError(
                tr("give the first month and then the last, from July to June, such as [11, 3].")
            )
        return months


class DirectionSettings(Settings):
    """For an action that comes from a direction."""

    sectors: Literal[8, 12, 16] = 12
    """The number of sectors with a direction factor. The first is centred on north."""
    rose_points: Literal[8, 16] = 8
    """The points of the wind rose, for the factors that are weighted by it."""
    direction_reach_km: float = Field(default=150, ge=0)
    """A query's direction factor is 1 unless three stations with directions lie within this distance.
    It takes full effect within two thirds of it. 0 turns local factors off."""


class SnowAnnexSettings(DurationSettings, AnnexSettings):
    """The tables of a national annex for snow."""

    partial_factor: PartialFactor = SNOW.partial_factor
    """γ on the load. The rules for other return periods are calibrated for it."""
    frechet_partial_factor: PartialFactor = 2.0
    """γ in subregions with a Fréchet tail. `partial_factor` is used there if it is higher."""
    psi0: Share = 0.7
    """ψ0, for the combination value. It is printed as adopted, and is not derived."""
    psi2: Share = 0.0
    """ψ2, for the quasi-permanent value. It is printed as adopted, and is not derived."""


class WindAnnexSettings(DirectionSettings, AnnexSettings):
    """The tables of a national annex for wind."""

    partial_factor: PartialFactor = WIND.partial_factor
    """γ on the pressure. The rules for other return periods are calibrated for it."""
    frechet_partial_factor: PartialFactor = WIND.partial_factor
    """γ in subregions with a Fréchet tail. `partial_factor` is used there if it is higher."""
    psi0: Share = 0.6
    """ψ0, for the combination value. It is printed as adopted, and is not derived."""
    psi2: Share = 0.0
    """ψ2, for the quasi-permanent value. It is printed as adopted, and is not derived."""
