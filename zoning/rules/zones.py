"""Zones, subregions and local values, and what the audit of a zoning found."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from shapely import Geometry

from zoning.core.arrays import Bools, Floats
from zoning.core.messages import Message
from zoning.rules.formulas import Formula
from zoning.rules.laws import Law, formula_message

SITE_STUDY = "site-study"
DECIMALS = 6
"""Every vertex lies on a grid of this many decimals of a degree, so that files hold it exactly."""
EARTH_RADIUS_KM = 6371.0


@dataclass(frozen=True)
class Zone:
    """All places with one zone value."""

    name: str
    zone_value: float | None
    """At the base height, if there is an altitude law. None where a site study is needed."""
    formula: str
    area_km2: float
    geometry: Geometry
    """In degrees, as `Area.outline` counts them."""

    def shown_formula(self, laws: Sequence[Law], unit: str) -> Message:
        """Return `formula` as a message, which `worded` shows in the language. `laws` are the map's."""
        if self.zone_value is None:
            return Message("common.site_study_needed")
        if len(laws) < 2:
            return formula_message(self.formula, unit)
        named = [
            Message(
                "common.named", name=law.name, text=formula_message(law.formula(self.zone_value, unit), unit)
            )
            for law in laws
        ]
        return Message("common.clauses", clauses=named)


@dataclass(frozen=True)
class Subregion(Zone):
    """The places of one zone with one tail type."""

    zone: str
    tail: str | None


def subregion_name(zone: str, tail: str | None) -> str:
    """Return a name such as II-G, or the zone's where there are no tail types."""
    return f"{zone}-{tail[0].upper()}" if tail else zone


def unit_label(name: str, unit_id: str) -> str:
    """Return an administrative unit's name, with its id if that tells more."""
    return f"{name} ({unit_id})" if unit_id and unit_id != name else name


@dataclass(frozen=True)
class Decision:
    """Ground that the project has put in a zone, whatever the estimate. The zones show it already."""

    place: str
    zone: str
    former_zones: tuple[str, ...]
    reason: str
    geometry: Geometry


@dataclass(frozen=True)
class LocalValue:
    """A station above its zone. Within `radius_km` of it, `base_value` replaces a lower zone value."""

    station: str
    name: str
    longitude: float
    latitude: float
    radius_km: float
    value: float
    """At the station itself."""
    base_value: float
    """At the base height. Without an altitude law it equals `value`."""
    formula: str | None = None
    """Where zones have formulas, that of the station's zone, scaled up to `value`. It holds within the radius
    wherever it gives more than the zone's own, and `base_value` is its value at sea level."""

    @property
    def rule(self) -> Formula | None:
        """Its formula, parsed."""
        return Formula.parse(self.formula) if self.formula else None

    def reaches(self, longitude: Floats, latitude: Floats) -> Bools:
        """Return which sites are within the radius, along a great circle."""
        limit = np.sin(self.radius_km / EARTH_RADIUS_KM / 2) ** 2
        return np.asarray(self._haversine(longitude, latitude) <= limit)

    def distance_km(self, longitude: float, latitude: float) -> float:
        """Return the distance from the station to a site, along a great circle."""
        haversine = self._haversine(np.array(longitude), np.array(latitude))
        return float(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine)))

    def _haversine(self, longitude: Floats, latitude: Floats) -> Floats:
        here, there = np.radians(self.latitude), np.radians(latitude)
        across = np.sin(np.radians(longitude - self.longitude) / 2)
        return np.asarray(np.sin((there - here) / 2) ** 2 + np.cos(here) * np.cos(there) * across**2)


@dataclass(frozen=True)
class Audit:
    """Where the zones prescribe less than the estimate, before local values. Shares are of the area."""

    share_below_estimate: float
    area_below_estimate_km2: float
    largest_shortfall: float
    mean_excess: float
    site_study_share: float
    cells_checked: int
    unit: str
    stations_checked: int
    stations_above_zone: list[str]
    decided_area_below_estimate_km2: float = 0
    """The ground that a decision has put in a zone below its estimate."""
    decided_towns_below_estimate: list[str] = field(default_factory=list)
