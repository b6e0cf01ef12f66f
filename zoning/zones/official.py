"""The map of a code in force: its polygons and formulas, read into a prescription."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely import Geometry

from zoning.core.errors import InputError, suggest
from zoning.core.hazards import Hazard
from zoning.core.language import tr
from zoning.core.messages import Message, first_few
from zoning.geography.area import Area, polygons_of
from zoning.geography.outline import join_parts, read_polygons
from zoning.rules.accidental import AccidentalRule
from zoning.rules.formulas import Formula
from zoning.rules.periods import CodeRule, PeriodRules
from zoning.rules.prescription import Prescription
from zoning.rules.zones import DECIMALS, Subregion, Zone
from zoning.settings.official import OfficialSettings, SnowOfficialSettings, WindOfficialSettings
from zoning.zones.coverage import areas_km2
from zoning.zones.repair import Zones, repair

HIGHEST_M = 9000
"""Formulas are checked and compared from sea level to here, unless the code stops lower."""
_NOTABLE_SHARE = 1e-3


@dataclass(frozen=True)
class OfficialZone:
    name: str
    formula: Formula
    geometry: Geometry
    accidental: Formula | None = None


@dataclass(frozen=True)
class OfficialMap:
    """A code's zones in rising order, repaired, before they are cut to an area."""

    hazard: Hazard
    settings: OfficialSettings
    zones: list[OfficialZone]
    warnings: tuple[Message, ...]

    def within(self, area: Area, return_period: float) -> tuple[Prescription, list[Message]]:
        """Return what the map prescribes in an area, and all its warnings."""
        settings, zones, formulas, accidental = self.settings, [], {}, {}
        for zone in self.zones:
            shape = join_parts(list(zone.geometry.geoms), area.centre_longitude)
            if not area.outline.covers(shape):
                shape = polygons_of(shapely.intersection(shape, area.outline, grid_size=10.0**-DECIMALS))
            if shape.is_empty:
                continue
            value, km2 = round(float(zone.formula.at(0)), 9), float(f"{areas_km2(shape, area):.6g}")
            zones.append(Zone(zone.name, value, f"{zone.formula.printed()} {self.hazard.unit}", km2, shape))
            if zone.formula.uses_altitude:
                formulas[zone.name] = zone.formula
            if zone.accidental:
                accidental[zone.name] = AccidentalRule(formula=zone.accidental)
        if not zones:
            raise InputError(
                tr(
                    "{map}: none of its polygons lies in the area. Correct {name}.official.map, or [area].",
                    map=settings.map,
                    name=self.hazard.name,
                )
            )
        prescription = Prescription(
            area,
            zones,
            [Subregion(**vars(zone), zone=zone.name, tail=None) for zone in zones],
            PeriodRules(settings.return_period or return_period, {}, _code_rule(settings)),
            directional=self.hazard.directional,
            formulas=formulas,
            accidental=accidental,
            max_altitude_m=settings.max_altitude_m,
            source=" ".join(settings.source.split()),
        )
        uncovered = 1 - prescription.area_km2 / (area.projected.area / 1e6)
        notable = [Message("official.uncovered", share=uncovered)] if uncovered > _NOTABLE_SHARE else []
        return prescription, [*self.warnings, *notable]


def read_official(
    settings: OfficialSettings, hazard: Hazard, listed: Callable[[list[str]], list[list[str]]] | None = None
) -> OfficialMap:
    """Read and repair the map. For a map of districts, `listed` gives the zones of each of their ids."""
    key, path = f"{hazard.name}.official", settings.map
    formulas, accidental = _formulas(settings.zones, settings, f"{key}.zones"), _accidental(settings, key)
    layer = read_polygons(path, f"{key}.map")
    labels = _labels(layer, settings, key)
    names, members = (
        list(formulas),
        _members(listed(labels) if listed else [[x] for x in labels], settings, key),
    )
    drawn = [name for name in names if members[name]]
    centre = join_parts(list(shapely.get_parts(shapely.envelope(layer.geometry.array)))).centroid.x
    shapes = [
        join_parts(list(shapely.get_parts(layer.geometry.array[members[name]])), centre) for name in drawn
    ]
    altitudes = np.arange(0, (settings.max_altitude_m or HIGHEST_M) + 1)
    values = np.array([formulas[name].at(altitudes) for name in drawn])
    # A zone gives way only to those that cover its accidental load too.
    none = Formula.parse(0)
    loads = np.hstack([values, [accidental.get(name, none).at(altitudes) for name in drawn]])

    def highest(claiming: Zones) -> Zones:
        kept = list(claiming)
        for zone in reversed(claiming):
            others = [other for other in kept if other != zone]
            if others and (loads[others].max(axis=0) >= loads[zone]).all():
                kept = others
        return tuple(kept)

    repaired = repair(shapes, highest)
    zones, warnings = [], [*layer.attrs["warnings"], *repaired.warnings]
    for holding in sorted(repaired.shapes, key=lambda held: tuple(values[list(held)].max(axis=0)[[0, -1]])):
        joined = [drawn[number] for number in holding]
        zone = _zone(joined, formulas, repaired.shapes[holding], key)
        if exceptional := [name for name in joined if name in accidental]:
            zone = replace(zone, accidental=_zone(exceptional, accidental, zone.geometry, key).formula)
        zones.append(zone)
    if shared := [zone.name for zone in zones if zone.name not in formulas]:
        warnings.append(Message("official.shared_ground", zones=shared))
    if unused := [name for name in names if name not in drawn]:
        warnings.append(Message("official.unused_zones", key=key, zones=unused))
    median, (low, high) = float(np.median(values[:, 0])), hazard.plausible
    if not low / 2 <= median <= 2 * high:
        warnings.append(Message("official.implausible", value=median, unit=hazard.unit, key=key))
    return OfficialMap(hazard, settings, zones, tuple(warnings))


def _accidental(settings: OfficialSettings, key: str) -> dict[str, Formula]:
    given = settings.accidental if isinstance(settings, SnowOfficialSettings) else {}
    for name in given:
        if name not in settings.zones:
            raise InputError(
                tr(
                    '{key}.accidental: there is no zone "{name}". {suggestion}',
                    key=key,
                    name=name,
                    suggestion=suggest(name, list(settings.zones)),
                )
            )
    return _formulas(given, settings, f"{key}.accidental")


def _formulas(texts: dict[str, float | str], settings: OfficialSettings, key: str) -> dict[str, Formula]:
    formulas = {}
    for name, text in texts.items():
        try:
            formulas[name] = Formula.parse(text)
            formulas[name].check(0, settings.max_altitude_m or HIGHEST_M)
        except InputError as error:
            raise InputError(tr('{key}, zone "{name}": {error}', key=key, name=name, error=error)) from None
    return formulas


def _labels(layer: Any, settings: OfficialSettings, key: str) -> list[str]:
    """Return each polygon's zone, or its id as a district."""
    column, setting = (settings.unit_id, "unit_id") if settings.unit_id else (settings.zone, "zone")
    columns = [str(name) for name in layer.columns if name != layer.geometry.name]
    if column not in columns:
        raise InputError(
            tr(
                '{key}.{setting}: {map} has no column "{column}". {suggestion}',
                key=key,
                setting=setting,
                map=settings.map,
                column=column,
                suggestion=suggest(column, columns),
            )
        )
    labels = ["" if pd.isna(cell) else str(cell).strip() for cell in layer[column]]
    if "" in labels:
        raise InputError(
            tr(
                '{map}, feature {index}: "{column}" is empty ({count} in all). Fill it in, or remove '
                "the feature.",
                map=settings.map,
                index=layer.index[labels.index("")],
                column=column,
                count=labels.count(""),
            )
        )
    return labels


def _spelling(name: str) -> str:
    """Return what all ways of writing a zone's name have in common.

    >>> _spelling("1.0"), _spelling(" 01"), _spelling("1.10"), _spelling("IIa")
    ('1', '1', '1.10', 'iia')
    """
    return re.sub(r"^0*(\d+)(?:[.,]0+)?$", r"\1", name.strip()).casefold()


def _members(zones: Sequence[list[str]], settings: OfficialSettings, key: str) -> dict[str, list[int]]:
    """Return the polygons of each zone of the settings."""
    members: dict[str, list[int]] = {name: [] for name in settings.zones}
    unknown: dict[str, None] = {}
    for row, labels in enumerate(zones):
        for label in labels:
            alike = [label] if label in members else [n for n in members if _spelling(n) == _spelling(label)]
            if len(alike) > 1:
                raise InputError(
                    tr(
                        '{key}.zones: "{label}" could be any of {alike}. Keep one.',
                        key=key,
                        label=label,
                        alike=list(alike),
                    )
                )
            if alike:
                members[alike[0]].append(row)
            else:
                unknown[f'"{label}"'] = None
    if unknown:
        named = ", ".join(first_few([*unknown]))
        raise InputError(
            tr(
                "{table} has zones without a value or a formula: {named}. Add them to [{key}.zones], or "
                "correct {key}.zone.",
                table=settings.table or settings.map,
                named=named,
                key=key,
            )
        )
    return members


def _zone(names: list[str], formulas: dict[str, Formula], shape: Geometry, key: str) -> OfficialZone:
    """Ground with several zones, each the highest at some altitude, gets the greatest of their values."""
    if len(names) == 1:
        return OfficialZone(names[0], formulas[names[0]], shape)
    try:
        formula = Formula.parse(f"max({', '.join(formulas[name].text for name in names)})")
    except InputError:
        raise InputError(
            tr(
                "{key}.map: the zones {names} overlap or leave a gap, and their formulas are too long "
                "to be joined. Make the polygons fit.",
                key=key,
                names=list(names),
            )
        ) from None
    return OfficialZone(" + ".join(names), formula, shape)


def _code_rule(settings: OfficialSettings) -> CodeRule | None:
    if isinstance(settings, SnowOfficialSettings) and settings.cv:
        return CodeRule(cv=settings.cv)
    if isinstance(settings, WindOfficialSettings) and settings.c_prob:
        return CodeRule(shape=settings.c_prob.shape, exponent=settings.c_prob.exponent)
    return None
