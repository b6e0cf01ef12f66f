"""All that the page knows of one hazard."""

from dataclasses import asdict
from typing import Any

import numpy as np

from zoning.atlas.format.contents import Layer
from zoning.atlas.format.stored_exposure import NEARBY_STATIONS
from zoning.atlas.lookup import steep_limit_m
from zoning.core.hazards import NOISE
from zoning.core.jsonable import Json
from zoning.core.language import figures as localised
from zoning.core.language import unit_text, worded
from zoning.core.messages import Message, messages_json
from zoning.fields.field_grid import FAR, HIGH_OR_LOW
from zoning.geography.area import near_meridian
from zoning.publish.document.legend_notes import allowance_notes
from zoning.publish.document.palette import ink_on, zone_colours
from zoning.publish.webmap import overlays
from zoning.publish.webmap.model import packed_model
from zoning.publish.webmap.packing import figures, key_of, pack_grid, pack_json, paths
from zoning.publish.webmap.surfaces import altitudes_alone, periods_of, surfaces, target_surface, with_fringe
from zoning.rules.climate import STEP
from zoning.rules.formulas import Formula
from zoning.rules.periods import PeriodRules
from zoning.rules.prescription import Prescription
from zoning.rules.zones import DECIMALS, Zone

SUPPORT_STEP = 0.01
"""The name of a last law that was given none. An atlas stores it as plain English."""


def describe(layer: Layer) -> tuple[dict[str, Any], dict[str, str]]:
    """Return the facts that the page reads at once, and by name the packed parts that it reads on demand."""
    hazard, periods = layer.hazard, periods_of(layer)
    evidence, parts = _no_evidence(layer) if layer.official_alone else _evidence(layer, periods)
    if (climate := layer.prescription.climate) and climate.grid:
        parts["climate"] = pack_grid(climate.values, STEP)
    everywhere = layer.unit_warnings + ([NOISE] if layer.only_noise else [])
    facts = {
        "name": hazard.name,
        "title": worded(Message(f"map.title.{hazard.name}")),
        "label": worded(Message(f"common.hazard.{hazard.name}")),
        "unit": unit_text(hazard.unit),
        "decimals": hazard.decimals,
        "periods": periods,
        "steep_m": steep_limit_m(layer.atlas.grid, layer.elevation_cell_m),
        **_rules(layer, layer.prescription, periods, everywhere),
        "official": layer.official and _rules(layer, layer.official, periods, []),
        "climate": _climate(layer),
        "allowances": messages_json(allowance_notes(layer)),
        **evidence,
    }
    return facts, {f"{hazard.name}/{name}": text for name, text in parts.items()}


def _rules(
    layer: Layer, prescription: Prescription, periods: list[float], cautions: list[Message]
) -> dict[str, Any]:
    """Return a prescription as lookup.js takes it."""
    colours = zone_colours(prescription.zones)
    return {
        "source": prescription.source,
        "return_period": prescription.periods.characteristic_period,
        "zones": [
            _region(zone)
            | {
                "colour": colours[zone.name],
                "ink": ink_on(colours[zone.name]),
                "formula": _formula(prescription.formulas.get(zone.name)),
            }
            for zone in prescription.zones
        ],
        "subregions": [
            _region(region)
            | {
                "zone": region.zone,
                "tail": region.tail,
                "formula": _formula(prescription.formulas.get(region.zone)),
                "accidental": _accidental(prescription, region.zone),
                **_rule(prescription.periods, region.name, periods, cautions),
            }
            for region in prescription.subregions
        ],
        "laws": [
            {
                **{key: getattr(law, key) for key in ("base_m", "slope", "scale_m")},
                "name": worded(law.name),
                "formula": localised(law.formula("z", "").strip()),
                "within": law.within and paths(law.within, 9),
                "limit": law.within and paths(law.within.boundary & layer.atlas.area.outline, 4),
            }
            for law in prescription.laws
        ],
        "max_altitude_m": prescription.max_altitude_m,
        "local_values": [
            asdict(local) | {"formula": _formula(local.rule)} for local in prescription.local_values
        ],
        "decisions": [
            {"zone": decision.zone, "reason": decision.reason, "rings": paths(decision.geometry, DECIMALS)}
            for decision in prescription.decisions
        ],
    }


def _no_evidence(layer: Layer) -> tuple[dict[str, Any], dict[str, str]]:
    grid, parts = altitudes_alone(layer)
    return {"grid": grid, "moved": {}, "thin": {}, "stations": {"id": []}}, parts


def _evidence(layer: Layer, periods: list[float]) -> tuple[dict[str, Any], dict[str, str]]:
    """Return what the page shows of the model and the stations."""
    model = layer.model
    cells, altitude_m = with_fringe(layer)
    levels = {period: cells.at(period) for period in periods}
    grid, parts = surfaces(layer, levels, altitude_m)
    target, target_parts = target_surface(layer, cells)
    model_parts = packed_model(layer)
    parts |= target_parts | model_parts
    flagged = {"far": FAR, "high_or_low": HIGH_OR_LOW}
    thin = {
        name: overlays.ground_above(layer, 1.0 * (layer.overview.flags & bit > 0), 0.5)
        for name, bit in flagged.items()
    }
    support, tails = overlays.drawn_tail_support(layer), None
    if support is not None:
        parts |= {"support": pack_grid(support, SUPPORT_STEP), "records": pack_json(_records(layer))}
        weak = overlays.ground_above(layer, -support, -overlays.WELL_SUPPORTED)
        tails = {"step": SUPPORT_STEP, "enough": overlays.WELL_SUPPORTED, "weak": weak}
    facts = {
        "grid": grid,
        "moved": {
            key_of(period): overlays.moved_borders(layer, levels[period])
            for period in periods
            if period != layer.return_period
        },
        "thin": thin,
        "tails": tails,
        "target": target,
        "far_km": model.far_km,
        "altitude_limits": model.altitude_limits,
        "follows_altitude": "elevation" in model.field.covariates,
        "has_model": bool(model_parts),
        "seasons": _seasons(layer) if model.growth else None,
        "record_years": model.growth.years if model.growth else None,
        "validation": asdict(layer.scores),
        "noise": messages_json([NOISE])[0] if layer.only_noise else None,
        "exposure": _exposure(layer),
        "stations": _stations(layer),
    }
    return facts, parts


def _seasons(layer: Layer) -> dict[str, int]:
    return {"low": int(layer.maxima["season"].min()), "high": int(layer.maxima["season"].max())}


def _region(zone: Zone) -> dict[str, Any]:
    return {
        "name": zone.name,
        "value": zone.zone_value,
        "area_km2": zone.area_km2,
        "rings": paths(zone.geometry, DECIMALS),
        "labels": overlays.label_points(zone.geometry),
    }


def _formula(formula: Formula | None) -> Json | None:
    if formula is None:
        return None
    printed = localised(formula.printed())
    return {"tree": formula.tree, "printed": printed, "uses_altitude": formula.uses_altitude}


def _climate(layer: Layer) -> Json | None:
    climate = layer.prescription.climate
    if climate is None:
        return None
    return {"grid": asdict(climate.grid), "step": STEP} if climate.grid else {"factor": climate.values.item()}


def _accidental(prescription: Prescription, zone: str) -> Json | None:
    rule = prescription.accidental.get(zone)
    if rule is None:
        return None
    return {"tree": rule.formula.tree} if rule.formula else {"factor": rule.factor}


def _rule(rules: PeriodRules, name: str, periods: list[float], cautions: list[Message]) -> dict[str, Any]:
    """Return the factor on the zone value for each return period, and the partial factor that it assumes."""
    characteristic, rule = rules.characteristic_period, rules.by_subregion.get(name)
    scaling = rule or rules.code
    factors = {key_of(period): float(scaling.factor(period, characteristic)) for period in periods if scaling}
    return {
        "factors": factors | {key_of(characteristic): 1},
        "partial_factor": rule.partial_factor if rule else None,
        "cautions": messages_json(rules.warnings(name) + cautions),
    }


def _exposure(layer: Layer) -> Json | None:
    if not (exposure := layer.exposure):
        return None
    return {
        "statement": messages_json([exposure.statement])[0],
        "complete": exposure.complete,
        "uncorrected": exposure.uncorrected,
        "nearby": NEARBY_STATIONS,
    }


def _stations(layer: Layer) -> dict[str, Any]:
    table, area = layer.stations, layer.atlas.area
    x, y = area.to_plane(table["longitude"], table["latitude"]).T
    digits = layer.hazard.decimals + 2
    return {
        "id": table["station"].tolist(),
        "name": table["name"].fillna("").tolist(),
        "tail": table["tail"].fillna("").tolist(),
        "latitude": figures(table["latitude"], DECIMALS),
        "longitude": figures(near_meridian(table["longitude"], area.centre_longitude), DECIMALS),
        "x": figures(x, 0),
        "y": figures(y, 0),
        **{key: figures(table[key], 0) for key in ("elevation_m", "years")},
        **{key: figures(table[key], digits) for key in ("estimate", "predicted", "shape")},
    }


def _records(layer: Layer) -> dict[str, Any]:
    """Return the maxima and the return levels, with a row for each of the stations."""
    order, digits = layer.stations["station"], layer.hazard.decimals + 2
    maxima = layer.maxima.pivot(index="station", columns="season", values="value").reindex(order)
    names = ["estimate", "lower", "upper"]
    levels = layer.return_levels.pivot(index="station", columns="return_period", values=names)
    return {
        "seasons": maxima.columns.to_numpy(np.int64).tolist(),
        "maxima": figures(maxima, digits),
        "periods": levels["estimate"].columns.tolist(),
        **{name: figures(levels[name].reindex(order), digits) for name in names},
    }
