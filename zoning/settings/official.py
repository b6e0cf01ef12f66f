"""The `[snow.official]` and `[wind.official]` tables: the map of a code in force."""

from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from zoning.core.language import tr
from zoning.settings.base import ProjectSource, Settings


class OfficialSettings(Settings):
    """A code's zones and their values, as the user has transcribed them."""

    source: str = Field(pattern=r"\S", max_length=300)
    """The code and its clause, such as `"NTC 2018, 3.4.2"`. Every output names it."""
    map: ProjectSource
    """A vector file of the zones, or of districts, in any format and CRS that GDAL reads."""
    zone: str = "zone"
    """The column that names each polygon's zone. With `table`, it is a column of that table."""
    zones: dict[str, float | str] = Field(min_length=1)
    """Each zone's value in kPa or m/s: a number, or a formula in the altitude A in metres, with
    `+ - * / ^ ( ) max min exp ln sqrt`."""
    table: ProjectSource | None = None
    """A table that gives each district of `map` its zone, where the code is a list."""
    unit_id: str | None = None
    """The column that identifies a district, in both `map` and `table`."""
    max_altitude_m: float | None = Field(default=None, gt=0, le=9000)
    """Above this altitude the code gives no value, and a site needs a study."""
    return_period: float | None = Field(default=None, gt=1)
    """The return period that the code claims for its values. By default it is the hazard's."""

    @field_validator("zones", "accidental", mode="before", check_fields=False)
    @classmethod
    def _numbers_or_formulas(cls, zones: Any) -> Any:
        for name, value in zones.items() if isinstance(zones, dict) else ():
            if type(value) not in (int, float, str):
                raise ValueError(
                    tr(
                        'give the zone "{name}" a number, or a formula in quotes. A name with a point '
                        'in it needs quotes too, as in "1.1" = 0.9.',
                        name=name,
                    )
                )
        return zones

    @model_validator(mode="after")
    def _table_has_a_key(self) -> Self:
        if (self.table is None) != (self.unit_id is None):
            raise ValueError(tr("table and unit_id go together. Give both, or neither."))
        return self


class SnowOfficialSettings(OfficialSettings):
    """The `[snow.official]` table."""

    cv: float | None = Field(default=None, gt=0, le=2)
    """The coefficient of variation with which the code gives other return periods, by EN 1991-1-3, Annex D.
    Without it they are refused."""
    accidental: dict[str, float | str] = {}  # noqa: RUF012  (pydantic copies it)
    """The accidental ground load s_Ad in kPa of each zone that has one: a number, or a formula as in
    `zones`."""


class ProbabilityFactorSettings(Settings):
    """The parameters of c_prob."""

    shape: float = Field(alias="K", gt=0, le=1)
    """The shape parameter. EN 1991-1-4 recommends 0.2."""
    exponent: float = Field(alias="n", gt=0, le=1)
    """The exponent. EN 1991-1-4 recommends 0.5."""


class WindOfficialSettings(OfficialSettings):
    """The `[wind.official]` table."""

    c_prob: ProbabilityFactorSettings | None = None
    """The code's factor for other return periods, by EN 1991-1-4, 4.2: `{ K = 0.2, n = 0.5 }`. Without it
    they are refused."""
