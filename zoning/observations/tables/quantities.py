"""Which columns hold the values, what they are values of, and in what unit."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.hazards import Hazard
from zoning.core.language import tr, worded
from zoning.core.messages import Message
from zoning.core.units import UNIT_OF, conversion_factor
from zoning.observations.tables.ids import some
from zoning.observations.tables.layouts import value_headings
from zoning.observations.tables.meanings import meaning_of, variable_of
from zoning.observations.tables.reader import InputTable
from zoning.observations.tables.times import Times
from zoning.settings.records import RecordSettings

_KEYS = {
    "depth": "snow_depth", "water_equivalent": "snow_water_equivalent",
    "gust": "wind_gust", "direction": "wind_direction",
}  # fmt: skip
_NO_LOAD = {
    name: Message(f"files.no_load.{name}")
    for name in ("new_snow", "precipitation", "temperature", "wind_direction", "other")
}
DAILY_GUST_RATIO = 1.85
"""On a windy day the gust is about 1.5 times the highest 10-minute mean, and twice the day's mean."""


@dataclass(frozen=True)
class Quantity:
    """What a column's numbers are."""

    variable: str
    unit: str
    label: str = ""
    """What the file calls them: a heading, a title, or the name in each row."""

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


def variable_of_rows(name: str, names: Iterable[str]) -> str | None:
    """Return the variable of the rows so named. Means and minima give way to maxima among `names`."""
    if name in UNIT_OF:
        return name
    meaning = meaning_of(name)
    with_maxima = {other.variable for other in map(meaning_of, names) if other.statistic == "maximum"}
    return (
        None
        if meaning.statistic in ("mean", "minimum") and meaning.variable in with_maxima
        else meaning.variable
    )


def only_value(table: InputTable, variables: list[str], remedy: str) -> str:
    """Return the one column that can hold the values."""
    numeric = [
        heading
        for heading in value_headings(table)
        if table.columns[heading].matches(r"^[-+−]?[.,]?\d").any()
    ]
    fitting = [heading for heading in numeric if variable_of(heading) in variables]
    if not numeric:  # a station that measured nothing
        fitting = [heading for heading in value_headings(table) if variable_of(heading) in variables]
    if not fitting and (plain := table.find("value")):
        return plain
    fitting = fitting or [
        heading for heading in numeric if not variables or variable_of(heading) not in UNIT_OF
    ]
    if len(fitting) > 1:
        raise InputError(
            tr(
                "{source}: several columns could hold the values: {headings}. {remedy}",
                source=table.source,
                headings=some(fitting),
                remedy=remedy,
            )
        )
    if not fitting:
        raise InputError(
            tr(
                "{source}: no column holds the values. Its headings are: {headings}. {remedy}",
                source=table.source,
                headings=some(table.columns, 30),
                remedy=remedy,
            )
        )
    if variables and (other := _NO_LOAD.get(variable_of(fitting[0]) or "")):
        raise InputError(
            tr(
                '{source}: "{heading}" holds {quantity}, and no other column fits. {remedy}',
                source=table.source,
                heading=fitting[0],
                quantity=other,
                remedy=remedy,
            )
        )
    table.note(Message("files.values_from", heading=fitting[0]))
    return fitting[0]


class Quantities:
    """Settles a table's columns and units by the project's keys and the table's own words."""

    def __init__(self, table: InputTable, settings: RecordSettings, hazard: Hazard) -> None:
        self._table, self._settings, self._hazard = table, settings, hazard
        self.warnings: list[Message] = []

    def columns(self) -> dict[str, str]:
        """Return the table's headings for the keys whose columns it has."""
        table, named = self._table, named_columns(self._settings)
        found = {key: match for key, heading in named.items() if (match := table.find(heading))}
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
        remedy = (
            tr("Set snow.value to the right heading, or name both snow.depth and snow.water_equivalent.")
            if variables[1:]
            else tr("Set {hazard}.value to the right heading.", hazard=self._hazard.name)
        )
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
        what = f'"{heading}"' if heading else Message("files.its_values")
        if unit is None:
            raise InputError(
                tr(
                    '{source} does not state the unit of {what}. Set {name}.{unit_key}, such as "{example}".',
                    source=table.source,
                    what=what,
                    name=self._hazard.name,
                    unit_key=unit_key,
                    example=UNIT_OF[_KEYS.get(key, settings.variable)],
                )
            )
        label = heading or table.title
        quantity = Quantity(_KEYS.get(key) or self._variable(label, unit, what), unit, label)
        if other := _NO_LOAD.get(variable_of(label) or ""):
            self._warn(Message("files.not_a_load", heading=label[:80], quantity=other))
        try:
            factor = quantity.factor
        except InputError as error:
            raise InputError(f"{table.source}, {worded(what)}: {error}") from None
        if not given:
            table.note(Message("files.stated_unit", values=what, unit=unit))
        elif stated and not _is_unit(quantity.variable, stated, factor):
            self.warnings.append(
                Message(
                    "files.unit_overruled",
                    source=table.source,
                    values=what,
                    stated_unit=stated,
                    hazard=self._hazard.name,
                    key=unit_key,
                    unit=given,
                )
            )
        return quantity

    def check_extremes(
        self,
        quantity: Quantity,
        table: InputTable,
        station: str | pd.Categorical,
        times: Times,
        values: Floats,
    ) -> None:
        """Refuse values that cannot hold a season's maximum, or warn of them if the project chose them."""
        meaning, wind = meaning_of(quantity.label), quantity.variable == "wind_speed"
        if quantity.variable == "wind_direction":
            return
        heading, remedy = quantity.label[:80], Message("files.give_maxima")
        gusts = [heading for heading in table.columns if wind and variable_of(heading) == "wind_gust"]
        gusts = [heading for heading in gusts if heading != quantity.label]
        if wind:
            remedy = Message("files.give_gusts", heading=gusts[0] if gusts else "…")
        stated = getattr(self._settings, "averaging_s", None)
        # Snow changes little within a day, so only a month's mean hides its peak.
        period, least_days, means = ("D", 1, "daily_means") if wind else ("M", 28, "monthly_means")
        if meaning.statistic == "minimum":
            fault = Message("files.holds.minima", heading=heading)
        elif (meaning.days or 0) >= least_days:
            fault = Message(f"files.holds.{means}", heading=heading)
        elif (
            stated
            or meaning.statistic == "maximum"
            or not (meaning.statistic or gusts)
            or not _one_row_in(period, station, times, values)
        ):
            return
        elif meaning.statistic is None:
            if (ratio := _gust_ratio(table, gusts[0], quantity, values)) > DAILY_GUST_RATIO:
                self._warn(
                    Message("files.gust_ratio", gusts=gusts[0], ratio=ratio, heading=heading, remedy=remedy)
                )
            return
        else:
            fault = Message(f"files.seems_to_hold.{means}", heading=heading)
            if wind:
                remedy = Message("common.sentences", sentences=[remedy, Message("files.state_averaging")])
            if not wind or times.annual.any():  # a table of maxima may well be headed "mean speed"
                self._warn(Message("files.below_maxima", finding=fault, remedy=remedy))
                return
        if quantity.label in map(table.find, named_columns(self._settings).values()):
            self._warn(Message("files.result_too_low", finding=fault, remedy=remedy))
        else:
            raise InputError(
                tr(
                    "{source}: {fault}, which lie below the maxima. {remedy}",
                    source=table.source,
                    fault=fault,
                    remedy=remedy,
                )
            )

    def _warn(self, sentence: Message) -> None:
        if (
            warning := Message("files.in_file", source=self._table.source, message=sentence)
        ) not in self.warnings:
            self.warnings.append(warning)

    def _variable(self, label: str, unit: str, what: str) -> str:
        settings, table = self._settings, self._table
        said = variable_of(label)
        said = said if said and said.startswith(self._hazard.name) else None
        if self._hazard.name == "wind":
            if said == "wind_gust" and not any(
                getattr(settings, k, None) for k in ("averaging_s", "history")
            ):
                self._warn(Message("files.gusts_as_means", values=what))
            elif said == "wind_gust" and not getattr(settings, "averaging_s", None):
                table.note(Message("files.gusts_by_history", values=what))
            return settings.variable
        if getattr(settings, "quantity", None):
            if said and (said == "snow_depth") != (settings.variable == "snow_depth"):
                self.warnings.append(
                    Message(
                        "files.quantity_overruled",
                        source=table.source,
                        values=what,
                        variable=Message(f"files.variable.{said}"),
                    )
                )
            return settings.variable
        if _is_unit("snow_load", unit) and not (said == "snow_water_equivalent" and _is_unit(said, unit)):
            return "snow_load"
        if said in (None, "snow_load") and not _is_unit("snow_water_equivalent", unit, 1.0):
            raise InputError(
                tr(
                    "{source}: {what}, in {unit}, could be depths or water equivalents. Set "
                    'snow.quantity to "depth" or "water_equivalent".',
                    source=table.source,
                    what=what,
                    unit=unit,
                )
            )
        variable = "snow_depth" if said == "snow_depth" else "snow_water_equivalent"
        if variable_of(label) is None and meaning_of(label).of_snow:
            self._warn(Message("files.perhaps_depth", values=what, unit=unit))
        table.note(
            Message("files.quantity_assumed", values=what, variable=Message(f"files.variable.{variable}"))
        )
        return variable


def _one_row_in(period: str, station: str | pd.Categorical, times: Times, values: Floats) -> bool:
    """Say whether a station has, as a rule, no more than one value in a day ("D") or a month ("M")."""
    keys = times.time.astype(f"datetime64[{period}]").astype(np.int64)
    if not isinstance(station, str):
        keys += station.codes.astype(np.int64) << 36
    keys = keys[~np.isnan(values)]
    keys.sort()
    return bool(np.count_nonzero(keys[1:] == keys[:-1]) < 0.25 * len(keys))


def _gust_ratio(table: InputTable, heading: str, speed: Quantity, speeds: Floats) -> float:
    """Return the median ratio of gust to speed in the gustier half of the rows, or 0 if few have both."""
    unit = table.unit(heading) or speed.unit
    if not _is_unit("wind_gust", unit):
        return 0
    gusts = table.lenient_numbers(heading)[0] * conversion_factor("wind_gust", unit)
    both = (speeds > 0) & (gusts > 0) & (gusts < 120)  # more is a code for a missing value
    if both.sum() < 30:
        return 0
    windy = both & (gusts >= np.median(gusts[both]))
    return float(np.median(gusts[windy] / speeds[windy]))


def _is_unit(variable: str, unit: str, factor: float | None = None) -> bool:
    try:
        return factor in (None, conversion_factor(variable, unit))
    except InputError:
        return False
