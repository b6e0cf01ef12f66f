"""The two kinds of map that can be compared: one hazard of an atlas, and a vector file of an official map."""

import re
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd
import shapely
from shapely import Geometry

from zoning.atlas.batch import query_sites
from zoning.atlas.format.contents import Layer
from zoning.core.arrays import Floats
from zoning.core.errors import InputError, suggest
from zoning.core.frames import Source
from zoning.core.hazards import Hazard
from zoning.core.language import tr
from zoning.core.units import conversion_factor
from zoning.geography.area import Area, near_meridian
from zoning.geography.outline import join_parts, read_polygons
from zoning.rules.formulas import Formula
from zoning.rules.laws import formula_message
from zoning.rules.zones import SITE_STUDY

_CHECKED_M = (0, 1500)
"""A file's formula must give a load over these altitudes. Beyond them, a place may be left with none."""


@dataclass(frozen=True)
class MapValues:
    """A map at some sites. A value that it does not have is NaN."""

    zone: Any
    zone_value: Floats
    """Infinite where a site study is needed."""
    estimate: Floats | None
    altitude_m: Floats
    partial_factor: Floats


class Side(Protocol):
    outline: Geometry
    return_period: float | None
    zones: list[str]
    """In rising order."""
    follows_altitude: bool
    partial_factor: float | None
    """The one that its project adopts. An official map states none."""

    def read(self, longitude: Floats, latitude: Floats, altitude_m: Floats) -> MapValues: ...


class AtlasSide:
    """One hazard of an atlas. It is read by the ordinary query, so the two cannot disagree."""

    def __init__(self, layer: Layer, return_period: float) -> None:
        self._layer, self.outline = layer, layer.atlas.area.outline
        self.return_period: float | None = return_period
        self.zones = [zone.name for zone in layer.prescription.zones]
        rules = layer.prescription
        self.follows_altitude = any(law.form != "none" for law in rules.laws) or any(
            formula.uses_altitude for formula in rules.formulas.values()
        )
        self.partial_factor: float | None = (
            None if rules.source else layer.settings["annex"]["partial_factor"]
        )

    def read(self, longitude: Floats, latitude: Floats, altitude_m: Floats) -> MapValues:
        atlas, name = self._layer.atlas, self._layer.hazard.name
        answers = query_sites(atlas, latitude, longitude, altitude_m, self.return_period, hazard=name)
        zone, value, estimate, partial_factor = (
            answers[f"{name}_{key}"].to_numpy()
            for key in ("zone", "zone_value", "estimate", "partial_factor")
        )
        rules, altitude_m = self._layer.prescription, answers["altitude_m"].to_numpy()
        study = (zone == SITE_STUDY) | (pd.notna(zone) & (altitude_m > (rules.max_altitude_m or np.inf)))
        value = np.where(study, np.inf, value)
        return MapValues(zone, value, None if rules.source else estimate, altitude_m, partial_factor)


class OfficialMap:
    """Polygons with a value or a formula each. Where they overlap, the higher at the site holds."""

    return_period: float | None = None
    partial_factor: float | None = None

    def __init__(
        self, path: Source, column: str | None, unit: str | None, hazard: Hazard, area: Area
    ) -> None:
        layer = read_polygons(path, "OLD")
        self.column = _value_column(layer, column, path)
        given = _formulas(layer[self.column], path)
        self.unit, self.empty = unit or hazard.unit, given.count(None)
        self._factor, self._centre = conversion_factor(hazard.variable, self.unit), area.centre_longitude
        self._formulas = sorted(
            dict.fromkeys(filter(None, given)), key=lambda formula: formula.at(_CHECKED_M).tolist()
        )
        self.follows_altitude = any(formula.uses_altitude for formula in self._formulas)
        self.zones: list[str] = [
            formula_message(
                formula.printed() if formula.uses_altitude else format(formula.at(0), ".10g"), self.unit
            )
            for formula in self._formulas
        ]
        numbers = {formula: number for number, formula in enumerate(self._formulas)}
        zone = np.array([numbers[formula] if formula else -1 for formula in given])
        self._shapes = [
            join_parts(list(shapely.get_parts(layer.geometry.array[zone == number])), self._centre)
            for number in numbers.values()
        ]
        self.outline = shapely.union_all(self._shapes)
        shapely.prepare(self._shapes)

    def read(self, longitude: Floats, latitude: Floats, altitude_m: Floats) -> MapValues:
        longitude = near_meridian(longitude, self._centre)
        index, value = np.full(len(latitude), -1), np.full(len(latitude), -np.inf)
        for number, (shape, formula) in enumerate(zip(self._shapes, self._formulas, strict=True)):
            west, south, east, north = shape.bounds
            near = (longitude >= west) & (longitude <= east) & (latitude >= south) & (latitude <= north)
            sites = np.flatnonzero(near)
            sites = sites[shapely.intersects_xy(shape, longitude[sites], latitude[sites])]
            here = self._factor * formula.at(altitude_m[sites])
            here[~np.isfinite(here) | (here < 0)] = np.nan
            index[sites[(here >= value[sites]) | np.isnan(here)]] = number
            value[sites] = np.maximum(value[sites], here)
        zone, unstated = np.array([*self.zones, None], dtype=object), np.full(len(index), np.nan)
        return MapValues(zone[index], np.where(index < 0, np.nan, value), None, altitude_m, unstated)


def _value_column(layer: Any, column: str | None, path: Source) -> str:
    columns = [str(name) for name in layer.columns if name != layer.geometry.name]
    if not columns:
        raise InputError(tr("{path} has no column of values. Add one.", path=path))
    if column is None:
        # The only column of numbers could as well be an id, or the number of the zone.
        named = [name for name in columns if name.lower() in ("zone_value", "value")]
        if len(named) != 1:
            raise InputError(
                tr(
                    "{path}: which column holds the values? Give --value, one of: {columns}.",
                    path=path,
                    columns=list(columns),
                )
            )
        return named[0]
    if column not in columns:
        raise InputError(
            tr(
                '{path} has no column "{column}". {suggestion}',
                path=path,
                column=column,
                suggestion=suggest(column, columns),
            )
        )
    return column


def _formulas(cells: "pd.Series", path: Source) -> list[Formula | None]:
    """Read each feature's number or formula. An empty cell gives None."""
    texts = cells.astype("str").fillna("").str.strip()
    read: dict[str, Formula | None] = {"": None}
    for feature, text in texts[texts != ""].drop_duplicates().items():
        try:
            # 1,200 may be a thousand and more, so a comma is a decimal mark only before one or two digits.
            formula = Formula.parse(re.sub(r"^\+?(\d+),(\d{1,2})$", r"\1.\2", text).removeprefix("+"))
            formula.check(*_CHECKED_M)
        except InputError as error:
            raise InputError(
                tr(
                    '{path}, feature {feature}: "{text}" in "{column}" is not a number of 0 or more, nor '
                    "a formula in the altitude A: {error} Or else empty it, or give another --value.",
                    path=path,
                    feature=feature,
                    text=text[:80],
                    column=cells.name,
                    error=error,
                )
            ) from None
        read[text] = formula if formula.uses_altitude else Formula.parse(float(formula.at(0)))
    if len(read) == 1:
        raise InputError(
            tr('{path}: the column "{column}" is empty. Give another --value.', path=path, column=cells.name)
        )
    return [read[text] for text in texts]
