"""A prescription as the files of an atlas, and back."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np
import shapely

from zoning.atlas.format.stored_annex import load_period_rules
from zoning.core.arrays import Floats
from zoning.core.jsonable import Json
from zoning.core.messages import Message
from zoning.geography.area import Area, near_meridian, polygons_of, split_at_antimeridian
from zoning.geography.grid import Grid
from zoning.rules.accidental import AccidentalRule
from zoning.rules.climate import ClimateFactor
from zoning.rules.compass import Compass
from zoning.rules.formulas import Formula
from zoning.rules.laws import Law
from zoning.rules.locator import TOLERANCE_KM
from zoning.rules.periods import CodeRule, PeriodRules
from zoning.rules.prescription import Prescription
from zoning.rules.zones import DECIMALS, Decision, LocalValue, Subregion, Zone

_ELSEWHERE = "elsewhere"
"""What the format calls the law of the rest of the area, where the user gave it no name."""


def dump_prescription(prescription: Prescription) -> dict[str, Json]:
    """Return documents by file name. The rules for other return periods are stored with the annex."""
    files = {
        "zones.geojson": _collection([_feature(zone, "zone") for zone in prescription.zones]),
        "subregions.geojson": _collection(
            [_feature(region, "subregion") for region in prescription.subregions]
        ),
        "zoning.json": {
            "tolerance_km": TOLERANCE_KM,
            "laws": [_dump_law(law) for law in prescription.laws],
            "local_values": [_dump_local(local) for local in prescription.local_values],
        },
    }
    if prescription.decisions:
        files["zoning.json"]["decisions"] = [
            vars(decision) | {"geometry": shapely.geometry.mapping(decision.geometry)}
            for decision in prescription.decisions
        ]
    if prescription.formulas:
        files["zoning.json"]["formulas"] = {
            zone: formula.text for zone, formula in prescription.formulas.items()
        }
    if prescription.max_altitude_m is not None:
        files["zoning.json"]["max_altitude_m"] = prescription.max_altitude_m
    if prescription.source:
        periods = prescription.periods
        files["zoning.json"]["official"] = {
            "source": prescription.source,
            "return_period": periods.characteristic_period,
            "period_rule": periods.code and asdict(periods.code),
            "directional": prescription.directional,
        }
    if prescription.accidental:
        files["zoning.json"]["accidental"] = {
            zone: {"formula": rule.formula.text} if rule.formula else {"factor": rule.factor}
            for zone, rule in prescription.accidental.items()
        }
    if climate := prescription.climate:
        files["zoning.json"]["climate"] = (
            {"grid": asdict(climate.grid)} if climate.grid else {"factor": climate.values.item()}
        )
        if climate.grid:
            files["climate.npz"] = {"factors": climate.values}
    return files | ({"compass.npz": asdict(prescription.compass)} if prescription.compass else {})


def load_prescription(read: Callable[[str], Any], area: Area) -> Prescription:
    """Undo `dump_prescription`. `read` returns the document of a given name, or None if there is none."""
    rules, annex, nodes = read("zoning.json"), read("annex.json"), read("compass.npz")
    if official := rules.get("official"):
        rule, directional = official["period_rule"], official["directional"]
        periods = PeriodRules(official["return_period"], {}, rule and CodeRule(**rule))
    else:
        periods, directional = (
            load_period_rules(annex),
            bool(nodes) or "direction_factors" in annex["missing"],
        )
    return Prescription(
        area,
        [Zone(**_fields(feature, "zone", area)) for feature in read("zones.geojson")["features"]],
        [
            Subregion(**_fields(feature, "subregion", area))
            for feature in read("subregions.geojson")["features"]
        ],
        periods,
        tuple(_load_law(law) for law in rules["laws"]),
        tuple(LocalValue(**local) for local in rules["local_values"]),
        directional=directional,
        compass=nodes and Compass(nodes["origin_km"], float(nodes["step_km"]), nodes["factors"]),
        formulas={zone: Formula.parse(text) for zone, text in rules.get("formulas", {}).items()},
        decisions=tuple(map(_load_decision, rules.get("decisions", ()))),
        max_altitude_m=rules.get("max_altitude_m"),
        source=official and official["source"],
        climate=_load_climate(rules.get("climate"), read),
        accidental={zone: _load_accidental(rule) for zone, rule in rules.get("accidental", {}).items()},
    )


def _load_accidental(stored: Json) -> AccidentalRule:
    if "formula" in stored:
        return AccidentalRule(formula=Formula.parse(stored["formula"]))
    return AccidentalRule(stored["factor"])


def _load_climate(stored: Json | None, read: Callable[[str], Any]) -> ClimateFactor | None:
    if stored is None:
        return None
    if "grid" in stored:
        return ClimateFactor(read("climate.npz")["factors"], Grid(**stored["grid"]))
    return ClimateFactor(np.array(stored["factor"]))


def _dump_local(local: LocalValue) -> Json:
    """A reader of format 1 refuses a key that it does not know."""
    return {key: value for key, value in asdict(local).items() if value is not None}


def _dump_law(law: Law) -> Json:
    within = None if law.within is None else shapely.geometry.mapping(law.within)
    name = _ELSEWHERE if isinstance(law.name, Message) else law.name
    return {"form": law.form, **vars(law), "name": name, "within": within}


def _load_law(stored: Json) -> Law:
    within = shapely.geometry.shape(stored["within"]) if stored["within"] else None
    name = Message("zones.elsewhere") if within is None and stored["name"] == _ELSEWHERE else stored["name"]
    return Law(stored["base_m"], stored["slope"], stored["scale_m"], name, within)


def _load_decision(stored: Json) -> Decision:
    geometry = shapely.geometry.shape(stored["geometry"])
    return Decision(
        stored["place"], stored["zone"], tuple(stored["former_zones"]), stored["reason"], geometry
    )


def _collection(features: list[Json]) -> Json:
    return {"type": "FeatureCollection", "features": features}


def _feature(item: Zone, key: str) -> Json:
    properties = {key: item.name} | {k: v for k, v in vars(item).items() if k not in ("name", "geometry")}
    polygons = [
        [shapely.get_coordinates(ring).round(DECIMALS).tolist() for ring in shapely.get_rings(part)]
        for part in shapely.get_parts(shapely.orient_polygons(split_at_antimeridian(item.geometry)))
    ]
    geometry = {"type": "MultiPolygon", "coordinates": polygons}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _fields(feature: Json, key: str, area: Area) -> Json:
    def ring(points: list[list[float]]) -> Floats:
        degrees = np.array(points)
        degrees[:, 0] = near_meridian(degrees[:, 0], area.centre_longitude).round(DECIMALS)
        return degrees

    parts = [
        shapely.Polygon(ring(shell), [ring(hole) for hole in holes])
        for shell, *holes in feature["geometry"]["coordinates"]
    ]
    west, _, east, _ = area.outline.bounds
    geometry = polygons_of(shapely.union_all(parts) if west < -180 or east > 180 else parts)
    properties = dict(feature["properties"])
    return {"name": properties.pop(key), "geometry": geometry, **properties}
