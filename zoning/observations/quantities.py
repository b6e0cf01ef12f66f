"""Which columns hold the values, what they are values of, and in what unit."""

from dataclasses import dataclass

from zoning.errors import InputError
from zoning.hazards import Hazard
from zoning.observations.ids import some
from zoning.observations.layouts import value_headings
from zoning.observations.meanings import variable_of
from zoning.observations.tables import Table
from zoning.settings.records import RecordSettings
from zoning.units import UNIT_OF, conversion_factor

_KEYS = {
    "depth": "snow_depth", "water_equivalent": "snow_water_equivalent",
    "gust": "wind_gust", "direction": "wind_direction",
}  # fmt: skip


@dataclass(frozen=True)
class Quantity:
    """What a column's numbers are."""

    variable: str
    unit: str

    @property
    def factor(self) -> float:
        return conversion_factor(self.variable, self.unit)


def named_columns(settings: RecordSettings) -> dict[str, str]:
    """Return the headings that the project names, by their keys."""
    return {key: heading for key in ("value", *_KEYS) if (heading := getattr(settings, key, None))}


def wanted_variables(settings: RecordSettings, hazard: Hazard) -> list[str]:
    """Return the variables to keep from a file that names its own."""
    if getattr(settings, "quantity", None):
        return [settings.variable, *(_KEYS[key] for key in named_columns(settings) if key in _KEYS)]
    return [variable for variable in UNIT_OF if variable.startswith(hazard.name)]


def only_value(table: Table, variables: list[str], remedy: str) -> str:
    """Return the one column that can hold the values."""
    numeric = [own for own in value_headings(table) if table.columns[own].matches(r"^[-+−]?[.,]?\d").any()]
    fitting = [own for own in numeric if variable_of(own) in variables]
    if not numeric:  # a station that measured nothing
        fitting = [own for own in value_headings(table) if variable_of(own) in variables]
    if not fitting and (plain := table.find("value")):
        return plain
    fitting = fitting or [own for own in numeric if not variables or variable_of(own) is None]
    if len(fitting) != 1:
        cause = (
            f"several columns could hold the values: {some(fitting)}"
            if fitting
            else "no column holds the values"
        )
        headings = "" if fitting else f" Its headings are: {some(table.columns, 30)}."
        raise InputError(f"{table.source}: {cause}.{headings} {remedy}")
    table.note(f'The values are taken from "{fitting[0]}".')
    return fitting[0]


class Quantities:
    """Settles a table's columns and units by the project's keys and the table's own words."""

    def __init__(self, table: Table, settings: RecordSettings, hazard: Hazard) -> None:
        self._table, self._settings, self._hazard = table, settings, hazard
        self.warnings: list[str] = []

    def columns(self) -> dict[str, str]:
        """Return the table's headings for the keys whose columns it has."""
        table, named = self._table, named_columns(self._settings)
        found = {key: own for key, heading in named.items() if (own := table.find(heading))}
        if found.keys() & {"value", "depth", "water_equivalent"}:
            return found
        for key in ("value", "depth", "water_equivalent"):
            if key in named:
                table.heading(named[key])
        variables = [
            v
            for v in wanted_variables(self._settings, self._hazard)
            if v not in ("wind_gust", "wind_direction")
        ]
        remedy = f"Set {self._hazard.name}.value to the right heading"
        remedy += ", or name both snow.depth and snow.water_equivalent." if variables[1:] else "."
        return {"value": only_value(table.without(found.values()), variables, remedy), **found}

    def of(self, key: str, heading: str | None, stated_unit: str | None = None) -> Quantity:
        """Say what is in the column that a key names. With no heading, the values fill many columns."""
        table, settings = self._table, self._settings
        if key == "direction":
            return Quantity("wind_direction", "deg")
        unit_key = f"{key}_unit" if key in ("depth", "water_equivalent") else "unit"
        given = getattr(settings, unit_key)
        stated = stated_unit or (table.unit(heading) if heading else None)
        if stated and not any(_is_unit(v, stated) for v in UNIT_OF if v.startswith(self._hazard.name)):
            stated = stated_unit  # the m of "speed at 10 m" is no unit of its values
        if key == "gust" and stated:  # `unit` is that of the speeds
            given = None if table.unit(self.columns()["value"]) not in (None, stated) else given
        unit = given or stated
        what = f'"{heading}"' if heading else "its values"
        if unit is None:
            raise InputError(
                f"{table.source} does not state the unit of {what}. Set {self._hazard.name}.{unit_key}, "
                f'such as "{UNIT_OF[_KEYS.get(key, settings.variable)]}".'
            )
        quantity = Quantity(_KEYS.get(key) or self._variable(heading or table.title, unit, what), unit)
        try:
            factor = quantity.factor
        except InputError as error:
            raise InputError(f"{table.source}, {what}: {error}") from None
        if not given:
            table.note(f"The unit of {what} is {unit}, as the file states.")
        elif stated and not _is_unit(quantity.variable, stated, factor):
            self.warnings.append(
                f"{table.source}: the file gives {what} in {stated}, but {self._hazard.name}.{unit_key} is "
                f'"{given}", which is used. Check the unit.'
            )
        return quantity

    def _variable(self, label: str, unit: str, what: str) -> str:
        settings, table = self._settings, self._table
        said = variable_of(label)
        said = said if said and said.startswith(self._hazard.name) else None
        if self._hazard.name == "wind":
            if said == "wind_gust":
                table.note(
                    f"{what} seems to hold gusts. They count as mean speeds unless the history says 3 s."
                )
            return settings.variable
        if getattr(settings, "quantity", None):
            if said and (said == "snow_depth") != (settings.variable == "snow_depth"):
                self.warnings.append(
                    f"{table.source}: the file calls {what} {said.replace('_', ' ')}, but snow.quantity says "
                    "otherwise and is used. Check the quantity."
                )
            return settings.variable
        if _is_unit("snow_load", unit) and not (said == "snow_water_equivalent" and _is_unit(said, unit)):
            return "snow_load"
        if said in (None, "snow_load") and not _is_unit("snow_water_equivalent", unit, 1.0):
            raise InputError(
                f"{table.source}: {what}, in {unit}, could be depths or water equivalents. "
                'Set snow.quantity to "depth" or "water_equivalent".'
            )
        variable = "snow_depth" if said == "snow_depth" else "snow_water_equivalent"
        table.note(
            f"The quantity in {what} is taken to be {variable.replace('_', ' ')}. If not, set snow.quantity."
        )
        return variable


def _is_unit(variable: str, unit: str, factor: float | None = None) -> bool:
    try:
        return factor in (None, conversion_factor(variable, unit))
    except InputError:
        return False
