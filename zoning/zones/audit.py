"""The safety audit: where the finished polygons prescribe less than the estimate."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats, Ints
from zoning.core.hazards import Hazard
from zoning.core.tables import table
from zoning.geography.area import near_meridian
from zoning.rules.laws import terms_at
from zoning.rules.prescription import Prescription, Sites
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
) -> tuple[Prescription, Audit, dict[str, Any]]:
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
    digits, unit = hazard.decimals, hazard.unit
    details = {
        "audit": table(
            "Safety audit",
            ["Check", "Result"],
            [
                ["Area where the zone value is below the estimate", f"{audit.share_below_estimate:.3%}"],
                ["Largest shortfall", f"{audit.largest_shortfall:.{digits}f} {unit}"],
                [
                    "Mean excess of the zone value over the estimate",
                    f"{audit.mean_excess:.{digits}f} {unit}",
                ],
                ["Area that needs a site study", f"{audit.site_study_share:.2%}"],
                ["Stations above their zone, given local values", f"{len(local_values)} of {zoned}"],
            ],
            f"The finished polygons were queried at the centres of {audit.cells_checked:,} cells and at "
            "each station in the area, with the altitude law and before local values.",
        )
    }
    if exceeding:
        details["local_values"] = table(
            "Local values",
            ["Station", "Name", "Altitude, m", "Zone", f"By the zone, {unit}", f"Local value, {unit}"],
            exceeding,
            f"Each station's own estimate, rounded up, holds within {radius_km:g} km of it."
            + (" The altitude law carries it to other altitudes." if prescription.laws else ""),
        )
    return replace(prescription, local_values=tuple(local_values)), audit, details


def audit_warnings(audit: Audit) -> list[str]:
    """Warn if the polygons leave more than a trace of the area below its estimate."""
    if audit.share_below_estimate < MOST_SHARE_BELOW:
        return []
    return [
        f"The zone value is below the estimate on {audit.share_below_estimate:.2%} of the area. "
        "Make area.resolution_m smaller before you adopt these zones."
    ]


def _prescribed(prescription: Prescription, places: ValuePoints, subregion: Ints) -> Floats:
    return prescription.at(Sites(places.longitude, places.latitude, places.altitude_m), subregion).value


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
        local_values.append(local)
        altitude_m = None if np.isnan(sites.altitude_m[site]) else round(sites.altitude_m[site])
        by_zone = round(float(prescribed[site]), hazard.decimals)
        rows.append(
            [
                local.station,
                local.name,
                altitude_m,
                prescription.subregions[subregion[site]].zone,
                by_zone,
                local.value,
            ]
        )
    return rows, local_values, int(np.isfinite(prescribed).sum())
