"""A committee's decisions: ground that is moved to another zone once the zones are drawn."""

import difflib
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from zoning.core.arrays import Floats, Ints
from zoning.core.errors import InputError
from zoning.core.hazards import Hazard
from zoning.core.language import tr
from zoning.core.messages import MOST_NAMED, Message, first_few
from zoning.core.tables import Column, Table
from zoning.core.text import unaccented
from zoning.extremes.curves import TAILS
from zoning.fields.field_grid import FieldGrid
from zoning.geography.area import Area
from zoning.geography.outline import join_parts, read_polygons
from zoning.geography.towns import LEAST_POPULATION, towns_in
from zoning.rules.laws import formula
from zoning.rules.prescription import Prescription, Sites
from zoning.rules.zones import SITE_STUDY, Audit, Decision, Subregion, Zone, subregion_name
from zoning.settings.zones import DecisionSettings
from zoning.zones.coverage import HAIRLINE, areas_km2, dissolve, faces_of
from zoning.zones.units import OVERLAP, Units
from zoning.zones.value_points import ValuePoints, sampled_points
from zoning.zones.values import SLACK

Estimator = Callable[[Sites], Floats]
"""Gives the model's estimate at sites, each at its own altitude."""
_LEAST_KM2 = 1e-3
"""A shape with less than this in the area only touches its outline."""
_CONTRARY = 1.1
"""A value that moves by this factor against the order of the zones is warned of."""


def decide(
    drawn: Prescription,
    offered: Sequence[Zone],
    entries: Sequence[DecisionSettings],
    units: Units | None,
    key: str,
) -> tuple[Prescription, list[Message]]:
    """Move each entry's ground to its zone. Return the prescription, and warnings about the entries' files.

    `offered` lists, in rising order, every zone that has a value, whether or not any place takes it yet.
    """
    if not entries:
        return drawn, []
    area, keys = drawn.area, [f"{key}.decisions[{number}]" for number in range(1, len(entries) + 1)]
    zones = [*offered, Zone(SITE_STUDY, None, formula((), None, ""), 0, shapely.Polygon())]
    names = [zone.name for zone in zones]
    levels = [_level(entry.zone, names, key) for entry, key in zip(entries, keys, strict=True)]
    warnings: list[Message] = []
    places, shapes = zip(
        *(_ground(entry, units, area, key, warnings) for entry, key in zip(entries, keys, strict=True)),
        strict=True,
    )
    _refuse_contradictions(np.array(shapes, dtype=object), places, entries, keys)

    regions = np.array([region.geometry for region in drawn.subregions], dtype=object)
    faces = faces_of(regions, shapes)
    points, region = shapely.STRtree(shapely.point_on_surface(faces)), np.full(len(faces), -1)
    holder, held = points.query(regions, predicate="intersects")
    region[held] = holder
    claimed = [found[region[found] >= 0] for found in (points.query(shape, "intersects") for shape in shapes)]
    before = np.array([*(names.index(region.zone) for region in drawn.subregions), -1])[region]
    level = before.copy()
    # Where two drawings of one border overlap a little, the higher zone holds.
    for number in np.argsort(levels, kind="stable"):
        level[claimed[number]] = levels[number]

    decisions = []
    for entry, place, target, found in zip(entries, places, levels, claimed, strict=True):
        found = found[level[found] == target]
        size = np.bincount(before[found], areas_km2(faces[found], area))
        former = tuple(names[number] for number in np.flatnonzero(size > HAIRLINE * size.sum()))
        decisions.append(Decision(place, entry.zone, former, entry.reason, dissolve(faces[found])))
    tails = np.array([subregion.tail or "" for subregion in drawn.subregions])[region]
    zones, subregions = _regrouped(faces, level, tails, zones, area)
    return replace(drawn, zones=zones, subregions=subregions, decisions=tuple(decisions)), warnings


def _level(zone: str, names: list[str], key: str) -> int:
    if zone not in names:
        raise InputError(
            tr('{key}: the map has no zone "{zone}". Use one of: {names}.', key=key, zone=zone, names=names)
        )
    return names.index(zone)


def _ground(
    entry: DecisionSettings, units: Units | None, area: Area, key: str, warnings: list[Message]
) -> tuple[str, Geometry]:
    """Return the name of an entry's place, and its shape."""
    if entry.boundary is None:
        assert units is not None and entry.unit is not None
        number = _unit_number(entry.unit, units, key)
        return units.label(number), units.shapes[number]
    layer = read_polygons(entry.boundary, f"{key}.boundary")
    warnings += layer.attrs["warnings"]
    parts = list(shapely.get_parts(layer.geometry.array))
    shape = join_parts(parts, area.centre_longitude) if parts else shapely.Polygon()
    if areas_km2(shape & area.outline, area) < _LEAST_KM2:
        raise InputError(
            tr(
                "{key}: {path} covers no part of the area. Check its coordinates and its CRS, or remove the "
                "decision.",
                key=key,
                path=entry.boundary,
            )
        )
    return entry.boundary.name, shape


def _unit_number(unit: str, units: Units, key: str) -> int:
    """Find a unit by its id or, failing that, by its name."""
    for texts in (units.ids, units.names):
        found = [number for number, text in enumerate(texts) if text == unit]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                tr(
                    '{key}: several units are named "{name}": {units}. Give the id of one, from the column '
                    "that unit_id names.",
                    key=key,
                    name=unit,
                    units=[units.label(number) for number in found[:MOST_NAMED]],
                )
            )
    padded = [text for text in units.ids if text and text.lstrip("0") == unit.lstrip("0")]
    within = [name for name in units.names if unaccented(unit) in unaccented(name)]
    nearest = (
        padded or difflib.get_close_matches(unit, [*units.ids, *units.names], 1) or sorted(within, key=len)
    )
    labels = [*map(units.label, range(min(len(units.names), MOST_NAMED))), "…"]
    cause = tr('{key}: no unit in the area has the id or the name "{name}".', key=key, name=unit)
    remedy = (
        tr('Did you mean "{nearest}"?', nearest=nearest[0])
        if nearest
        else tr("Use one of: {known}.", known=labels)
    )
    raise InputError(f"{cause} {remedy}")


def _refuse_contradictions(
    shapes: Any, places: Sequence[str], entries: Sequence[DecisionSettings], keys: list[str]
) -> None:
    for one, other in shapely.STRtree(shapes).query(shapes, "intersects").T:
        if one < other and entries[one].zone != entries[other].zone:
            smaller = min(shapes[one].area, shapes[other].area)
            if (shapes[one] & shapes[other]).area > OVERLAP * smaller:
                raise InputError(
                    tr(
                        "{key} puts {place} in zone {zone}, but {other_key} puts {other_place}, which shares "
                        "ground with it, in zone {other_zone}. Remove one, or redraw them so that they do "
                        "not overlap.",
                        key=keys[one],
                        place=places[one],
                        zone=entries[one].zone,
                        other_key=keys[other],
                        other_place=places[other],
                        other_zone=entries[other].zone,
                    )
                )


def _regrouped(
    faces: Any, level: Ints, tails: Any, offered: Sequence[Zone], area: Area
) -> tuple[list[Zone], list[Subregion]]:
    """Join faces into zones and subregions. A face keeps its tail, and a level of −1 is outside the area."""

    def joined(zone: Zone, chosen: Any) -> Zone:
        return replace(zone, area_km2=float(f"{size[chosen].sum():.6g}"), geometry=dissolve(faces[chosen]))

    size, zones, subregions = areas_km2(faces, area), [], []
    for number in np.unique(level[level >= 0]):
        zone = offered[number]
        zones.append(joined(zone, level == number))
        for tail in ("", *TAILS):
            if (chosen := (level == number) & (tails == tail)).any():
                part = joined(replace(zone, name=subregion_name(zone.name, tail)), chosen)
                subregions.append(Subregion(**vars(part), zone=zone.name, tail=tail or None))
    return zones, subregions


def audit_decisions(
    proposed: Prescription,
    prescription: Prescription,
    audit: Audit,
    cells: ValuePoints,
    field_grid: FieldGrid,
    estimator: Estimator | None,
    hazard: Hazard,
) -> tuple[Audit, dict[str, Table], list[Message]]:
    """Count the ground and the towns where a decided zone is below the estimate, before local values.

    Without an `estimator`, a town has the estimate and the altitude of the grid.
    """
    if not prescription.decisions:
        return audit, {}, []
    area, bare = prescription.area, replace(prescription, local_values=())
    cell_decision = bare.decision_at(cells.sites, nearby=False)
    towns, names = _decided_towns(prescription, field_grid, estimator)
    town_decision, town_shortfall = _shortfalls(bare, towns, nearby=True)
    rows, whole_km2, warnings = [], [], []
    for number, decision in enumerate(prescription.decisions):
        km2 = float(areas_km2(decision.geometry, area))
        ground = cells[cell_decision == number]
        if not len(ground):  # it is smaller than a cell
            point = area.to_plane(*decision.geometry.point_on_surface().coords[0])
            ground = sampled_points(field_grid, point, area, "estimate")
        shortfall = _shortfalls(bare, ground, nearby=False)[1]
        warnings += _contrary(proposed, bare, decision, ground, hazard)
        below = (town_decision == number) & (town_shortfall > 0)
        worst = max(shortfall.max(), town_shortfall[below].max(initial=0))
        whole_km2.append(km2 * (shortfall > 0).mean())
        moved = [decision.place, ", ".join(decision.former_zones), decision.zone, decision.reason, km2]
        rows.append([*moved, whole_km2[-1], worst or None, _listed(names[below].tolist())])
    audit = replace(
        audit,
        decided_area_below_estimate_km2=round(float(sum(whole_km2)), 6),
        decided_towns_below_estimate=names[town_shortfall > 0].tolist(),
    )
    columns = [*map(Column, ("place", "former", "zone", "reason")), Column("area", "km²", 0)]
    columns += [Column("below", "km²", 0), Column("shortfall", hazard.unit, hazard.decimals), Column("towns")]
    table = Table("zones.decisions", columns, rows, {"population": LEAST_POPULATION})
    km2, towns_below = audit.decided_area_below_estimate_km2, audit.decided_towns_below_estimate
    warning = Message(
        "zones.decided_below_estimate",
        area_km2=km2,
        share=km2 / prescription.area_km2,
        towns=_listed(towns_below),
    )
    return audit, {"decisions": table}, [warning, *warnings] if km2 or towns_below else warnings


def _contrary(
    proposed: Prescription, decided: Prescription, decision: Decision, ground: ValuePoints, hazard: Hazard
) -> list[Message]:
    """Warn where formulas cross, so that a lower zone raises the value or a higher one lowers it."""
    order, sites = list(decided.formulas), ground.sites
    if decision.zone not in order:
        return []
    before, after = (rules.at(sites).characteristic for rules in (proposed, decided))
    former = [order.index(region.zone) if region.zone in order else np.nan for region in proposed.subregions]
    steps = (
        order.index(decision.zone)
        - np.array([*former, np.nan])[proposed.locate(sites.longitude, sites.latitude)]
    )
    against = np.nan_to_num(-np.sign(steps) * (np.log(after + 1e-9) - np.log(before + 1e-9)))
    if against[worst := against.argmax()] <= np.log(_CONTRARY):
        return []
    facts = {"altitude_m": sites.altitude_m[worst], "before": before[worst], "after": after[worst]}
    return [
        Message("zones.decided_contrary", place=decision.place, zone=decision.zone, unit=hazard.unit, **facts)
    ]


def _decided_towns(
    prescription: Prescription, field_grid: FieldGrid, estimator: Estimator | None
) -> tuple[ValuePoints, Any]:
    """Return the towns on decided ground and their names, the largest first."""
    area = prescription.area
    towns = towns_in(area, LEAST_POPULATION)
    decided = prescription.decision_at(Sites.of(towns["longitude"], towns["latitude"])) >= 0
    towns = towns[decided & ~towns["is_borough"]]
    points = sampled_points(
        field_grid, area.to_plane(towns["longitude"], towns["latitude"]), area, "estimate"
    )
    if estimator and len(towns):
        altitude_m = np.where(towns["height_m"].isna(), points.altitude_m, towns["height_m"])
        estimate = estimator(Sites(points.longitude, points.latitude, altitude_m))
        points = replace(points, altitude_m=altitude_m, value=estimate)
    return points, towns["label"].to_numpy()


def _shortfalls(prescription: Prescription, points: ValuePoints, nearby: bool) -> tuple[Ints, Floats]:
    """Return each point's decision, and by how much its zone is below its value there, or else 0."""
    sites = points.sites
    decision, shortfall = prescription.decision_at(sites, nearby=nearby), np.zeros(len(points))
    value, prescribed = points.value[decision >= 0], prescription.at(sites[decision >= 0]).characteristic
    shortfall[decision >= 0] = np.where(prescribed * SLACK < value, value - prescribed, 0)
    return decision, shortfall


def _listed(names: list[str]) -> Message:
    if not names:
        return Message("zones.decisions.no_town")
    return Message("zones.decisions.some_towns", count=len(names), towns=first_few(names))
