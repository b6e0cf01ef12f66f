"""The safety audit: where the finished polygons prescribe less than the estimate."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats, Ints
from zoning.core.hazards import Hazard
from zoning.core.messages import Message
from zoning.core.tables import Column, Table
from zoning.geography.area import near_meridian
from zoning.rules.formulas import Formula
from zoning.rules.laws import terms_at
from zoning.rules.prescription import Prescription
from zoning.rules.zones import Audit, LocalValue
from zoning.zones.value_points import ValuePoints
from zoning.zones.values import SLACK

MOST_SHARE_BELOW = 0.001


def audited(
    prescription: Prescription,
    cells: ValuePoints,
    sites: ValuePoints,
    stations: pd.DataFrame,
    radius_km: float,
    hazard: Hazard,
) -> tuple[Prescription, Audit, dict[str, Table]]:
    """Check a zoning at the cells and the stations, and add local values for stations above it.

    The report's tables come with the result.
    """
    exceeding, local_values, zoned = _check_stations(prescription, sites, stations, radius_km, hazard)
    audit = Audit(
        **_check_area(prescription, cells),
        unit=hazard.unit,
        stations_checked=zoned,
        stations_above_zone=[local.station for local in local_values],
    )
    tables = {"audit": _audit_table(audit, hazard)}
    if exceeding:
        values = [Column(key, hazard.unit, hazard.decimals) for key in ("by_zone", "local_value")]
        columns = [Column("station"), Column("name"), Column("altitude", "m", 0), Column("zone"), *values]
        notes = [Message("zones.local_values.with_law")] if prescription.laws else []
        notes += [Message("zones.local_values.with_formula")] if prescription.formulas else []
        tables["local_values"] = Table(
            "zones.local_values", columns, exceeding, {"radius_km": radius_km}, notes
        )
    return replace(prescription, local_values=tuple(local_values)), audit, tables


def audit_warnings(audit: Audit, prescription: Prescription, cells: ValuePoints) -> list[Message]:
    """Warn if the polygons leave more than a trace of the area below its estimate, decisions aside."""
    share = audit.share_below_estimate
    if share and prescription.decisions:
        bare = replace(prescription, local_values=())
        subregion = bare.locate(cells.longitude, cells.latitude, nearby=False)
        short = cells[_prescribed(bare, cells, subregion) * SLACK < cells.value]
        decision = bare.decision_at(short.sites, nearby=False)
        share *= float((decision < 0).sum() / max(len(short), 1))
    return [] if share < MOST_SHARE_BELOW else [Message("zones.below_estimate", share=share)]


def _audit_table(audit: Audit, hazard: Hazard) -> Table:
    amount = partial(Message, "zones.audit.amount", decimals=hazard.decimals, unit=hazard.unit)
    results = {
        "below": Message("zones.audit.share", share=audit.share_below_estimate, decimals=3),
        "shortfall": amount(value=audit.largest_shortfall),
        "excess": amount(value=audit.mean_excess),
        "site_study": Message("zones.audit.share", share=audit.site_study_share, decimals=2),
        "stations": Message(
            "zones.audit.part", count=len(audit.stations_above_zone), total=audit.stations_checked
        ),
    }
    rows = [[Message(f"zones.audit.{check}"), result] for check, result in results.items()]
    return Table("zones.audit", [Column("check"), Column("result")], rows, {"cells": audit.cells_checked})


def _prescribed(prescription: Prescription, places: ValuePoints, subregion: Ints) -> Floats:
    return prescription.at(places.sites, subregion).value


def _check_area(prescription: Prescription, cells: ValuePoints) -> dict[str, Any]:
    subregion = prescription.locate(cells.longitude, cells.latitude, nearby=False)
    if (subregion < 0).all():  # islets that hold no cell's centre
        subregion = prescription.locate(cells.longitude, cells.latitude)
    prescribed = _prescribed(prescription, cells, subregion)
    zoned = np.isfinite(prescribed)
    excess = (prescribed - cells.value)[zoned]
    below = float((prescribed * SLACK < cells.value).sum() / max((subregion >= 0).sum(), 1))
    whole_km2 = prescription.area_km2
    figures = {
        "share_below_estimate": below,
        "area_below_estimate_km2": below * whole_km2,
        "largest_shortfall": -excess.min() if below else 0,
        "mean_excess": excess.mean() if zoned.any() else 0,
        "site_study_share": sum(zone.area_km2 for zone in prescription.zones if zone.zone_value is None)
        / whole_km2,
    }
    return {key: round(float(figure), 6) for key, figure in figures.items()} | {
        "cells_checked": int(zoned.sum())
    }


def _check_stations(
    prescription: Prescription, sites: ValuePoints, stations: pd.DataFrame, radius_km: float, hazard: Hazard
) -> tuple[list[list[Any]], list[LocalValue], int]:
    """Return a row and a local value for each station above its zone, and how many have a zone value."""
    subregion = prescription.locate(sites.longitude, sites.latitude)
    prescribed = _prescribed(prescription, sites, subregion)
    gain, offset = terms_at(prescription.laws, sites.longitude, sites.latitude, sites.altitude_m)
    scale = 10**hazard.decimals
    values = np.ceil(sites.value / SLACK * scale) / scale
    above = np.flatnonzero(prescribed * SLACK < sites.value)
    ids, names = stations["station"].tolist(), stations["name"].tolist()
    rows, local_values = [], []
    for site in above[np.argsort(prescribed[above] / values[above], kind="stable")]:
        local = LocalValue(
            str(ids[site]),
            str(ids[site] if pd.isna(names[site]) else names[site]),
            float(near_meridian(sites.longitude[site], 0)),
            float(sites.latitude[site]),
            radius_km,
            float(values[site]),
            float((values[site] - offset[site]) / gain[site]),
        )
        zone = prescription.subregions[subregion[site]].zone
        if rule := prescription.formulas.get(zone):
            factor = np.ceil(100 * values[site] / prescribed[site] / SLACK) / 100
            scaled = Formula.parse(
                f"{factor:g} * ({rule.text})" if rule.uses_altitude else f"{values[site]:g}"
            )
            local = replace(local, base_value=round(float(scaled.at(0)), 9), formula=scaled.text)
        local_values.append(local)
        rows.append([local.station, local.name, sites.altitude_m[site], zone, prescribed[site], local.value])
    return rows, local_values, int(np.isfinite(prescribed).sum())
