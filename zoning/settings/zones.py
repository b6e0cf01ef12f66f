"""The keys that decide the zones, among them the `[snow.zoning]` and `[wind.zoning]` tables."""

import re
from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from zoning.core.language import tr
from zoning.settings.base import ProjectSource, Settings

MAX_ZONES = 12


class AltitudeSettings(Settings):
    """An altitude law. Whatever is left out is fitted. A is the site's altitude and z the zone value."""

    form: Literal["auto", "none", "linear", "eurocode", "exponential"] = "auto"
    """`"linear"` is z + slope (A − base_m), `"eurocode"` is z [1 + ((A − base_m)/scale_m)²], and
    `"exponential"` is z exp((A − base_m)/scale_m). By default there is a law only if the stations show a link
    with altitude, in whichever of the first two forms wastes less."""
    per_zone: bool = False
    """Fit a formula for each zone: a constant, or any of the three forms with a floor. A `form` allows only
    that one."""
    base_m: float | None = Field(default=None, ge=-500, le=9000)
    """The altitude up to which the zone value holds as it is. The Eurocode's own laws have 0."""
    slope: float | None = Field(default=None, gt=0, lt=1)
    """The linear form's rise for each metre, in kPa or m/s, such as 0.0075."""
    scale_m: float | None = Field(default=None, ge=10)
    """The height above the base at which the Eurocode form doubles the zone value, such as 728. The
    exponential form multiplies it by e there."""
    boundary: ProjectSource | None = None
    """A vector file of the sub-area where this law holds. Without it, the law is for all the rest."""
    name: str | None = Field(default=None, min_length=1)
    """The sub-area's name in legends. By default it is the name of the file."""

    @model_validator(mode="before")
    @classmethod
    def _form_from_parameters(cls, law: Any) -> Any:
        law = {"form": law} if isinstance(law, str) else law
        if isinstance(law, dict) and law.get("form", "auto") == "auto":
            for key, form in (("slope", "linear"), ("scale_m", "eurocode")):
                if law.get(key) is not None:
                    return {**law, "form": form}
        return law

    @model_validator(mode="after")
    def _parameters_fit_the_form(self) -> Self:
        foreign = {"none": ("base_m", "slope", "scale_m"), "linear": ("scale_m",), "eurocode": ("slope",)}
        foreign["exponential"] = ("slope",)
        if self.per_zone and self.form == "none":
            raise ValueError(
                tr('per_zone fits laws, and the form "none" forbids them. Remove one of the two.')
            )
        for key in ("base_m", "slope", "scale_m") if self.per_zone else ():
            if getattr(self, key) is not None:
                raise ValueError(
                    tr("per_zone fits {key} itself. Remove it, or give formulas in zones.", key=key)
                )
        for key in foreign.get(self.form, ()):
            if getattr(self, key) is not None:
                raise ValueError(
                    tr(
                        'the form "{form}" has no {key}. Remove it, or change the form.',
                        form=self.form,
                        key=key,
                    )
                )
        return self


class DecisionSettings(Settings):
    """A place that is moved to a zone, whatever the estimate."""

    unit: str | None = Field(default=None, min_length=1)
    """The id of one of `units`, or else its name."""
    boundary: ProjectSource | None = None
    """A vector file of the ground to move. Give this or `unit`."""
    zone: str
    """The name of a zone, such as `"III"`, or `"site-study"`."""
    reason: str = Field(max_length=2000)
    """Why. The report prints it, and so does a query where the zone is below the estimate."""

    @field_validator("unit", "zone", mode="before")
    @classmethod
    def _numbers_as_text(cls, name: Any) -> Any:
        return str(name) if type(name) is int else name

    @model_validator(mode="after")
    def _one_place_and_a_reason(self) -> Self:
        if (self.unit is None) == (self.boundary is None):
            raise ValueError(tr('give each decision either unit = "0221" or boundary = "valley.geojson".'))
        if not self.reason.strip():
            raise ValueError(tr("a decision has an empty reason. Say why it was taken."))
        return self


class ZoningSettings(Settings):
    """How the field becomes zones."""

    basis: Literal["estimate", "upper"] = "estimate"
    """What a zone value must not fall below: the estimate, or the upper end of its 90% interval."""
    cover_stations: bool = False
    """Raise the zones until no station exceeds its own. Otherwise such stations get local values."""
    local_radius_km: float = Field(default=5, gt=0, le=100)
    """How far from its station a local value holds."""
    step: float | None = Field(default=None, ge=0.01)
    """Chosen zone values are multiples of this. By default it suits their size: 0.1 near 1, 1 near 25."""
    min_area_km2: float | None = Field(default=None, ge=0)
    """The smallest patch of a zone or subregion; it also sets how smooth borders are. By default it is a
    thousandth of the area. With 0, borders follow the field as it is."""
    altitude: tuple[AltitudeSettings, ...] = (AltitudeSettings(),)
    """The altitude law: a form such as `"none"`, one table, or a list of tables for sub-areas."""
    units: ProjectSource | None = None
    """A vector file of administrative units. Each is given one zone, in the atlas's `units.csv`."""
    unit_name: str | None = None
    """The column of `units` that names them. By default it is `name`, or else the only column of text."""
    unit_id: str | None = None
    """The column of `units` with an id for each. By default it is `id`, if that has no repeats."""
    follow_units: bool = False
    """Make the zones' borders those of `units`, so that each unit lies in one zone."""
    decisions: tuple[DecisionSettings, ...] = ()
    """A list of tables, each of which moves a unit or a drawn polygon to a zone."""

    @field_validator("decisions", mode="before")
    @classmethod
    def _one_or_more_decisions(cls, decisions: Any) -> Any:
        return [decisions] if isinstance(decisions, dict) else decisions

    @model_validator(mode="after")
    def _decided_units_exist(self) -> Self:
        if not self.units and any(decision.unit for decision in self.decisions):
            raise ValueError(tr("a decision names a unit, but there is no file of units. Add units."))
        return self

    @property
    def per_zone(self) -> bool:
        """Whether each zone is to have a law of its own."""
        return any(law.per_zone for law in self.altitude)

    @field_validator("altitude", mode="before")
    @classmethod
    def _one_or_many(cls, laws: Any) -> Any:
        return [laws] if isinstance(laws, str | dict) else laws

    @field_validator("altitude")
    @classmethod
    def _one_law_for_the_rest(cls, laws: tuple[AltitudeSettings, ...]) -> tuple[AltitudeSettings, ...]:
        if sum(law.boundary is None for law in laws) > 1:
            raise ValueError(tr("several laws have no boundary. Give one to each of them but one."))
        if any(law.boundary for law in laws) and any(
            law.per_zone or law.form == "exponential" for law in laws
        ):
            raise ValueError(
                tr('per_zone and the form "exponential" hold for the whole area. Remove boundary.')
            )
        return laws

    @model_validator(mode="after")
    def _name_needs_units(self) -> Self:
        for key in ("unit_name", "unit_id"):
            if getattr(self, key) and not self.units:
                raise ValueError(tr("{key} names a column of units, which is missing. Add units.", key=key))
        if self.follow_units and not self.units:
            raise ValueError(tr("follow_units needs a file of administrative units. Add units."))
        return self


class ZoneSettings(Settings):
    """The keys of `[snow]` and `[wind]` that the zones stage sees."""

    return_period: float = 50
    """The return period of the characteristic value, in years."""
    zones: int | tuple[float, ...] | dict[str, float | str] = 4
    """The zone values in rising order (kPa or m/s), a count of zones to choose, or a table of named formulas
    in the altitude A, such as `{ I = "max(0.7, 0.007 * A - 1.4)", II = 0.9 }`. If it is left out, a map that
    shows only noise gets one zone."""
    zoning: ZoningSettings = ZoningSettings()

    @field_validator("return_period")
    @classmethod
    def _longer_than_a_year(cls, years: float) -> float:
        if years <= 1:
            raise ValueError(
                tr("{years:g} is not a return period. Give more than 1 year; codes use 50.", years=years)
            )
        return years

    @field_validator("zones", mode="before")
    @classmethod
    def _count_or_rising_values(cls, zones: Any) -> Any:
        if isinstance(zones, dict):
            return _named_formulas(zones)
        if type(zones) is int and 1 <= zones <= MAX_ZONES:
            return zones
        if (
            isinstance(zones, list | tuple)
            and 1 <= len(zones) <= MAX_ZONES
            and all(type(value) in (int, float) for value in zones)
            and all(low < high for low, high in pairwise([0, *zones, float("inf")]))
        ):
            return zones
        raise ValueError(
            tr(
                "give a count from 1 to {max_zones}, or as many positive values in rising order, such "
                "as [1.2, 1.4, 1.6].",
                max_zones=MAX_ZONES,
            )
        )

    @model_validator(mode="after")
    def _zones_fit_the_laws(self) -> Self:
        if isinstance(self.zones, tuple) and self.zoning.per_zone:
            raise ValueError(
                tr("per_zone chooses the zone values too. Give zones a count or formulas, or remove it.")
            )
        laws = [law for law in self.zoning.altitude if law != AltitudeSettings() and not law.per_zone]
        if isinstance(self.zones, dict) and any(law.form != "none" or law.boundary for law in laws):
            raise ValueError(tr("the formulas in zones take the place of zoning.altitude. Remove that."))
        return self


def _named_formulas(zones: dict[Any, Any]) -> dict[Any, Any]:
    if not 1 <= len(zones) <= MAX_ZONES:
        raise ValueError(tr("give from 1 to {max_zones} zones.", max_zones=MAX_ZONES))
    for name, formula in zones.items():
        if not re.fullmatch(r"\w[\w.-]{0,15}", str(name)) or name == "site-study":
            raise ValueError(
                tr('"{name}" cannot name a zone. Use up to 16 letters and digits, such as IIa.', name=name)
            )
        if type(formula) not in (int, float, str):
            raise ValueError(
                tr('give zone {name} a number, or a formula in quotes, such as "0.7 + 0.002 * A".', name=name)
            )
    return zones
