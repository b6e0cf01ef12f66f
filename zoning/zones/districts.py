"""The zone of each administrative unit, and what it costs to make zones follow them."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
import shapely

from zoning.core.arrays import Floats, Ints
from zoning.core.hazards import Hazard
from zoning.core.messages import MOST_NAMED, Message
from zoning.core.tables import Column, Table
from zoning.fields.survey import RELIEF_M
from zoning.rules.prescription import Prescription, Sites
from zoning.rules.zones import LocalValue
from zoning.zones.coverage import HAIRLINE, areas_km2
from zoning.zones.tiles import SLIVER, Tiles
from zoning.zones.units import Units
from zoning.zones.value_points import Ground, ValuePoints, cell_points, needed_by
from zoning.zones.values import SLACK

VARIED = 1.5
"""A unit is too varied for one zone if one part loads a structure this many times as much as another, beyond
what the zone's law follows."""
_NOTABLE_SHARE = 0.1


class District(NamedTuple):
    """An administrative unit with the highest zone that it reaches: a row of units.csv."""

    unit: str
    zone: str
    zone_value: float | None
    formula: str
    share_in_zone: float
    other_zones: str
    local_values: str
    """The stations whose local values reach into it and exceed its zone value."""
    id: str


def zone_districts(prescription: Prescription, units: Units) -> list[District]:
    """Give each unit the highest zone that it reaches."""
    area, zones, shapes = prescription.area, prescription.zones, units.shapes
    km2 = np.zeros((len(shapes), len(zones)))
    for number, zone in enumerate(zones):
        shapely.prepare(zone.geometry)
        met = shapely.intersects(zone.geometry, shapes)
        parts, cut = shapes.copy(), met & ~shapely.covers(zone.geometry, shapes)
        parts[cut] = shapely.intersection(zone.geometry, shapes[cut])
        km2[met, number] = areas_km2(parts[met], area)
    rows = []
    for name, unit_id, km2_by_zone, near in zip(
        units.names, units.ids, km2, _local_values(shapes, prescription), strict=True
    ):
        *lower, highest = np.flatnonzero(km2_by_zone > HAIRLINE * km2_by_zone.sum())
        zone, share = zones[highest], float(f"{km2_by_zone[highest] / km2_by_zone.sum():.3g}")
        others = " ".join(zones[number].name for number in lower)
        above = [
            local.name
            for local in near
            if zone.zone_value and (local.formula or zone.zone_value < local.base_value)
        ]
        rows.append(
            District(
                str(name),
                zone.name,
                zone.zone_value,
                zone.formula,
                share,
                others,
                "; ".join(filter(None, above)),
                unit_id,
            )
        )
    return rows


def price_of_following(
    prescription: Prescription, tiles: Tiles, units: Units, hazard: Hazard
) -> tuple[dict[str, Table], list[Message]]:
    """Return tables and warnings on zones that follow the units: their excess, slivers and varied units."""
    sites = tiles.sites
    places = sites.sites
    subregion = prescription.locate(sites.longitude, sites.latitude)
    value = prescription.at(places, subregion).value
    zoned = np.isfinite(value)
    if not zoned.any():
        return {}, []
    free = np.fmin(_lowest_covering(prescription, sites), value)
    excess, free_excess = (
        np.average((each - sites.value)[zoned], weights=tiles.km2[zoned]) for each in (value, free)
    )
    ground = tiles.on_grid
    short = [
        np.average(
            _at(prescription, ground, altitude_m, subregion) * SLACK < ground.value_at(altitude_m),
            weights=tiles.km2,
        )
        for altitude_m in (ground.span_m.T if prescription.laws or prescription.formulas else ())
    ]
    amount = partial(Message, "zones.audit.amount", decimals=hazard.decimals, unit=hazard.unit)
    results = {
        "excess": amount(value=excess),
        "free": amount(value=free_excess),
        "price": amount(value=excess - free_excess),
    }
    if short:
        results["short"] = Message("zones.audit.share", share=max(short), decimals=3)
    rows = [[Message(f"zones.following.{key}", relief_m=RELIEF_M), result] for key, result in results.items()]
    tables = {
        "following": Table("zones.following", [Column("check"), Column("result")], rows, {"sliver": SLIVER})
    }
    warnings = _sliver_warnings(prescription, tiles, units, hazard)

    usage = np.nan_to_num(sites.value / value, nan=1) ** hazard.load_exponent
    ratio = tiles.highest(usage, 0.05) / np.maximum(tiles.highest(usage, 0.95), 0.01)
    km2, mean_excess = np.bincount(tiles.tile, tiles.km2), tiles.mean(value - sites.value)
    varied = [unit for unit in np.argsort(-ratio) if ratio[unit] > VARIED and unit < len(units.names)]
    if varied:
        columns = [Column("unit"), Column("area", "km²", 0), Column("ratio", decimals=1)]
        columns.append(Column("mean_excess", hazard.unit, hazard.decimals))
        listed = [[units.label(unit), km2[unit], ratio[unit], mean_excess[unit]] for unit in varied]
        tables["varied_units"] = Table("zones.varied_units", columns, listed, {"ratio": VARIED})
    if (share := km2[varied].sum() / km2.sum()) > _NOTABLE_SHARE:
        names = [units.label(unit) for unit in varied[:MOST_NAMED]]
        warnings.append(
            Message("zones.units_too_varied", count=len(varied), share=share, units=names, hazard=hazard.name)
        )
    return tables, warnings


def _at(prescription: Prescription, points: ValuePoints, altitude_m: Floats, subregion: Ints) -> Floats:
    return prescription.at(Sites(points.longitude, points.latitude, altitude_m), subregion).value


def _lowest_covering(prescription: Prescription, sites: Ground) -> Floats:
    """Return the value at each site if it were free to take any zone that covers it."""
    lowest, formulas = np.full(len(sites), np.inf), list(prescription.formulas.values())
    needed = needed_by(prescription.laws, sites)(sites)
    for zone, index in {region.zone: index for index, region in enumerate(prescription.subregions)}.items():
        rule, zone_value = prescription.formulas.get(zone), prescription.subregions[index].zone_value
        covers = sites.usage(rule, formulas) <= SLACK if rule else needed <= (zone_value or 0) * SLACK
        value = _at(prescription, sites, sites.altitude_m, np.full(len(sites), index))
        lowest = np.fmin(lowest, np.where(covers, value, np.inf))
    return lowest


def _sliver_warnings(prescription: Prescription, tiles: Tiles, units: Units, hazard: Hazard) -> list[Message]:
    cells = cell_points(tiles.terrain.field_grid, prescription.area)
    subregion = prescription.locate(cells.longitude, cells.latitude, nearby=False)
    value = _at(prescription, cells, cells.altitude_m, subregion)
    below = value * SLACK < cells.value
    if not below.any():
        return []
    shortfall = (cells.value - value)[below]
    holding = tiles.holding(cells.longitude[below], cells.latitude[below])[np.argsort(-shortfall)]
    gap = Message("zones.gap_between_units")
    names = [
        units.label(unit) if unit < len(units.names) else gap for unit in dict.fromkeys(holding.tolist())
    ]
    facts = {"share": below.sum() / (subregion >= 0).sum(), "shortfall": shortfall.max(), "unit": hazard.unit}
    return [Message("zones.slivers", **facts, count=len(names), units=names[:MOST_NAMED])]


def _local_values(shapes: Any, prescription: Prescription) -> list[list[LocalValue]]:
    """Return the local values that reach into each shape."""
    reaching: list[list[LocalValue]] = [[] for _ in shapes]
    if prescription.local_values:
        tree = shapely.STRtree(prescription.area.project(shapes))
        for local in prescription.local_values:
            site = shapely.Point(prescription.area.to_plane(local.longitude, local.latitude)[0])
            for number in tree.query(site, "dwithin", 1000 * local.radius_km):
                reaching[number].append(local)
    return reaching
