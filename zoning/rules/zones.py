"""A finished zoning: its polygons, and what it prescribes at a site. Queries load this, so it stays light."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import Geometry

from zoning.core.arrays import Floats, Ints
from zoning.geography.area import Area, near_meridian, polygons_of, split_at_antimeridian
from zoning.rules.laws import Law, terms_at
from zoning.rules.locator import TOLERANCE_KM, Locator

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


@dataclass(frozen=True)
class Subregion(Zone):
    """The places of one zone with one tail type."""

    zone: str
    tail: str | None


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

    def reaches(self, longitude: Floats, latitude: Floats) -> Any:
        """Return which sites are within the radius, along a great circle."""
        own, other = np.radians(self.latitude), np.radians(latitude)
        across = np.sin(np.radians(longitude - self.longitude) / 2)
        haversine = np.sin((other - own) / 2) ** 2 + np.cos(own) * np.cos(other) * across**2
        return haversine <= np.sin(self.radius_km / EARTH_RADIUS_KM / 2) ** 2


@dataclass(frozen=True)
class Zoning:
    """Zones and subregions in rising order, with the rules that go with them."""

    area: Area
    zones: list[Zone]
    subregions: list[Subregion]
    laws: tuple[Law, ...] = ()
    """Empty if altitude plays no part. Otherwise the sub-areas' laws, and last the law for the rest."""
    local_values: tuple[LocalValue, ...] = ()
    warnings: tuple[str, ...] = ()
    audit: dict[str, Any] = field(default_factory=dict)
    details: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Tables for the report, each with `title`, `columns`, `rows` and `note`."""
    units: list[dict[str, Any]] = field(default_factory=list)
    """A row for each administrative unit. They go into a CSV file, not into `to_files`."""

    @property
    def area_km2(self) -> float:
        """Of all the zones, as they state it."""
        return sum(zone.area_km2 for zone in self.zones)

    @cached_property
    def _locator(self) -> Locator:
        return Locator([subregion.geometry for subregion in self.subregions], self.area)

    def locate(self, longitude: ArrayLike, latitude: ArrayLike, *, nearby: bool = True) -> Ints:
        """Return each site's index in `subregions`, or −1 if it is over `TOLERANCE_KM` outside the area.

        On a border it is the higher zone, and then the heavier tail. Without `nearby` there is no tolerance.
        """
        return self._locator.find(*self._sites(longitude, latitude), nearby)

    def prescribe(
        self, subregion: ArrayLike, longitude: ArrayLike, latitude: ArrayLike, altitude_m: ArrayLike
    ) -> Floats:
        """Return the characteristic value that the zoning prescribes, with laws and local values applied.

        It is NaN outside the area, where a site study is needed, and where a law lacks the altitude.
        """
        longitude, latitude = self._sites(longitude, latitude)
        values = np.array([*(own.zone_value for own in self.subregions), None], dtype=np.float64)
        base = values[np.ravel(subregion)]
        if self.local_values:
            order = np.argsort(latitude)
            middle, radius_km = np.array([(own.latitude, own.radius_km) for own in self.local_values]).T
            reach = np.degrees(radius_km / EARTH_RADIUS_KM)
            first, last = np.searchsorted(latitude[order], [middle - reach, middle + reach])
            for number in np.flatnonzero(first < last):
                local, sites = self.local_values[number], order[first[number] : last[number]]
                sites = sites[local.reaches(longitude[sites], latitude[sites])]
                base[sites] = np.maximum(base[sites], local.base_value)
        altitude_m = np.broadcast_to(np.asarray(altitude_m, dtype=np.float64).ravel(), base.shape)
        gain, offset = terms_at(self.laws, longitude, latitude, altitude_m)
        return np.asarray(gain * base + offset)

    def _sites(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[Floats, Floats]:
        with np.errstate(invalid="ignore"):
            own = near_meridian(longitude, self.area.centre_longitude)
        return own.ravel(), np.asarray(latitude, dtype=np.float64).ravel()

    def to_files(self) -> dict[str, Any]:
        """Return JSON documents by file name."""
        return {
            "zones.geojson": _collection([_feature(zone, "zone") for zone in self.zones]),
            "subregions.geojson": _collection([_feature(own, "subregion") for own in self.subregions]),
            "zoning.json": {
                "tolerance_km": TOLERANCE_KM,
                "laws": [law.to_json() for law in self.laws],
                "local_values": [asdict(local) for local in self.local_values],
                "warnings": list(self.warnings),
                "audit": self.audit,
                "details": self.details,
            },
        }

    @classmethod
    def from_files(cls, read: Callable[[str], Any], area: Area) -> "Zoning":
        """Undo `to_files`. `read` returns the document of a given name."""
        rules = read("zoning.json")
        return cls(
            area,
            [Zone(**_fields(own, "zone", area)) for own in read("zones.geojson")["features"]],
            [Subregion(**_fields(own, "subregion", area)) for own in read("subregions.geojson")["features"]],
            tuple(Law.from_json(law) for law in rules["laws"]),
            tuple(LocalValue(**local) for local in rules["local_values"]),
            tuple(rules["warnings"]),
            rules["audit"],
            rules["details"],
        )


def _collection(features: list[dict[str, Any]]) -> dict[str, Any]:
    return {"type": "FeatureCollection", "features": features}


def _feature(item: Zone, key: str) -> dict[str, Any]:
    properties = {key: item.name} | {k: v for k, v in vars(item).items() if k not in ("name", "geometry")}
    polygons = [
        [shapely.get_coordinates(ring).round(DECIMALS).tolist() for ring in shapely.get_rings(part)]
        for part in shapely.get_parts(shapely.orient_polygons(split_at_antimeridian(item.geometry)))
    ]
    geometry = {"type": "MultiPolygon", "coordinates": polygons}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _fields(feature: dict[str, Any], key: str, area: Area) -> dict[str, Any]:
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
