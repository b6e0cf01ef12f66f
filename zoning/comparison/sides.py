"""The two kinds of map that can be compared: one hazard of an atlas, and a vector file of an official map."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pandas as pd
import shapely
from shapely import Geometry

from zoning.atlas.batch import query_sites
from zoning.atlas.format.contents import Layer
from zoning.core.arrays import Floats
from zoning.core.errors import InputError, suggest
from zoning.core.hazards import Hazard
from zoning.core.units import conversion_factor
from zoning.geography.area import Area, near_meridian
from zoning.geography.outline import join_parts, read_polygons
from zoning.rules.locator import Locator
from zoning.rules.zones import SITE_STUDY


@dataclass(frozen=True)
class MapValues:
    """A map at some sites. A value that it does not have is NaN."""

    zone: Any
    zone_value: Floats
    """Infinite where a site study is needed."""
    estimate: Floats | None
    altitude_m: Floats


class Side(Protocol):
    outline: Geometry
    return_period: float | None
    zones: list[str]
    """In rising order."""

    def read(self, longitude: Floats, latitude: Floats, altitude_m: Floats) -> MapValues: ...


class AtlasSide:
    """One hazard of an atlas. It is read by the ordinary query, so the two cannot disagree."""

    def __init__(self, layer: Layer, return_period: float) -> None:
        self._layer, self.outline = layer, layer.atlas.area.outline
        self.return_period: float | None = return_period
        self.zones = [zone.name for zone in layer.prescription.zones]

    def read(self, longitude: Floats, latitude: Floats, altitude_m: Floats) -> MapValues:
        atlas, name = self._layer.atlas, self._layer.hazard.name
        answers = query_sites(atlas, latitude, longitude, altitude_m, self.return_period, hazard=name)
        zone, value, estimate = (
            answers[f"{name}_{key}"].to_numpy() for key in ("zone", "zone_value", "estimate")
        )
        return MapValues(
            zone, np.where(zone == SITE_STUDY, np.inf, value), estimate, answers["altitude_m"].to_numpy()
        )


class OfficialMap:
    """Polygons with a value each. Where they overlap, the higher holds."""

    return_period: float | None = None

    def __init__(self, path: Path, column: str | None, unit: str | None, hazard: Hazard, area: Area) -> None:
        layer = read_polygons(path, "OLD")
        self.column = _value_column(layer, column, path)
        given = _numbers(layer[self.column], path)
        self.unit, self.empty = unit or hazard.unit, int(np.isnan(given).sum())
        levels = np.unique(given[~np.isnan(given)])
        self._values = levels * conversion_factor(hazard.variable, self.unit)
        self.zones = [f"{level:.10g} {self.unit}" for level in levels]
        self._centre = area.centre_longitude
        shapes = [
            join_parts(list(shapely.get_parts(layer.geometry.array[given == level])), self._centre)
            for level in levels
        ]
        self.outline = shapely.union_all(shapes)
        self._locator = Locator(shapes, area)

    def read(self, longitude: Floats, latitude: Floats, altitude_m: Floats) -> MapValues:
        index = self._locator.find(near_meridian(longitude, self._centre), latitude, nearby=False)
        return MapValues(
            np.array([*self.zones, None])[index], np.append(self._values, np.nan)[index], None, altitude_m
        )


def _value_column(layer: Any, column: str | None, path: Path) -> str:
    columns = [str(name) for name in layer.columns if name != layer.geometry.name]
    if not columns:
        raise InputError(f"{path} has no column of values. Add one.")
    if column is None:
        # The only column of numbers could as well be an id, or the number of the zone.
        named = [name for name in columns if name.lower() in ("zone_value", "value")]
        if len(named) != 1:
            raise InputError(
                f"{path}: which column holds the values? Give --value, one of: {', '.join(columns)}."
            )
        return named[0]
    if column not in columns:
        raise InputError(f'{path} has no column "{column}". {suggest(column, columns)}')
    return column


def _numbers(cells: "pd.Series", path: Path) -> Floats:
    text = cells.astype("str").fillna("").str.strip()
    # 1,200 may be a thousand and more, so a comma is a decimal mark only before one or two digits.
    plain = text.str.replace(r"^(\d+),(\d{1,2})$", r"\1.\2", regex=True)
    values = np.asarray(pd.to_numeric(plain, errors="coerce"), dtype=np.float64)
    if (bad := (text != "").to_numpy() & ~(np.isfinite(values) & (values >= 0))).any():
        first = int(np.argmax(bad))
        raise InputError(
            f'{path}, feature {cells.index[first] + 1}: "{text.iloc[first]}" in "{cells.name}" is not a '
            "number of 0 or more. Correct it, empty it, or give another --value."
        )
    if np.isnan(values).all():
        raise InputError(f'{path}: the column "{cells.name}" is empty. Give another --value.')
    return values
