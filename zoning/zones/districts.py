"""One zone for each administrative unit."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from zoning.rules.prescription import Prescription
from zoning.rules.zones import LocalValue
from zoning.zones.coverage import HAIRLINE, areas_km2
from zoning.zones.units import Units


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
    for name, km2_by_zone, near in zip(units.names, km2, _local_values(shapes, prescription), strict=True):
        *lower, highest = np.flatnonzero(km2_by_zone > HAIRLINE * km2_by_zone.sum())
        zone, share = zones[highest], float(f"{km2_by_zone[highest] / km2_by_zone.sum():.3g}")
        others = " ".join(zones[number].name for number in lower)
        above = [local.name for local in near if (zone.zone_value or np.inf) < local.base_value]
        rows.append(
            District(
                str(name),
                zone.name,
                zone.zone_value,
                zone.formula,
                share,
                others,
                "; ".join(filter(None, above)),
            )
        )
    return rows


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
