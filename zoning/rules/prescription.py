"""What a map prescribes, and the value that this gives at a site."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from zoning.core.arrays import Bools, Floats, Ints
from zoning.core.messages import Message
from zoning.extremes.curves import Curves
from zoning.geography.area import Area, near_meridian
from zoning.rules.accidental import AccidentalRule
from zoning.rules.climate import ClimateFactor
from zoning.rules.compass import Compass
from zoning.rules.formulas import Formula
from zoning.rules.laws import Law, law_index, terms_of
from zoning.rules.locator import Locator
from zoning.rules.periods import PeriodRules, rule_range
from zoning.rules.zones import EARTH_RADIUS_KM, Decision, LocalValue, Subregion, Zone


@dataclass(frozen=True)
class Sites:
    """Places, in degrees."""

    longitude: Floats
    latitude: Floats
    altitude_m: Floats
    """NaN where it is not known."""

    @classmethod
    def of(cls, longitude: ArrayLike, latitude: ArrayLike, altitude_m: ArrayLike = np.nan) -> Self:
        """Take numbers or arrays of them."""
        arrays = (
            np.asarray(values, dtype=np.float64).ravel() for values in (longitude, latitude, altitude_m)
        )
        return cls(*np.broadcast_arrays(*arrays))

    def __getitem__(self, rows: Any) -> "Sites":
        return Sites(self.longitude[rows], self.latitude[rows], self.altitude_m[rows])


@dataclass(frozen=True)
class Prescribed:
    """Each step from a zone to the value at a site, as arrays over the sites.

    Values are NaN outside the area, where a site study is needed, and where the altitude is lacking.
    """

    prescription: "Prescription"
    subregion: Ints
    """An index into the prescription's subregions, or −1 outside the area."""
    local_value: Ints
    """An index into its local values, or −1 where none is above the zone's value."""
    base_value: Floats
    """The zone's value or the local one, at the base height."""
    law: Ints
    """An index into its laws, if it has any."""
    characteristic: Floats
    """At the site's altitude, by the law or the zone's formula, for the map's own return period."""
    factors: dict[str, Floats]
    """Those that apply, by name: `climate`, `period` and `direction`."""
    partial_factor: Floats
    """The factor on the load that the rule for other return periods assumes, or NaN."""
    lacking: list[tuple[Message, Bools]]
    """Each reason why a site in the area may have no value, with the sites that it holds for."""
    messages: list[tuple[Message, Bools]]
    """What else must be said of the rules, likewise."""
    accidental: Floats
    """The accidental load, times a climate factor above 1. NaN where the zone has none."""

    @cached_property
    def value(self) -> Floats:
        """The characteristic value times every factor."""
        value = self.characteristic
        for factor in self.factors.values():
            value = value * factor
        return value

    def law_at(self, site: int) -> Law:
        """Return the altitude law that holds at one of the sites."""
        return self.prescription.laws[self.law[site]] if self.prescription.laws else Law()

    def zone_at(self, site: int) -> str | None:
        """Return the name of the zone that holds one of the sites, if any does."""
        return self.prescription.subregions[self.subregion[site]].zone if self.subregion[site] >= 0 else None

    def formula_at(self, site: int) -> Formula | None:
        """Return the formula that gives the value at one of the sites: a local value's, or its zone's."""
        if (local := int(self.local_value[site])) >= 0:
            return self.prescription.local_values[local].rule
        return self.prescription.formulas.get(self.prescription.subregions[self.subregion[site]].zone)


@dataclass(frozen=True)
class Prescription:
    """Zones and subregions in rising order, with every rule that goes with them. It needs no model."""

    area: Area
    zones: list[Zone]
    subregions: list[Subregion]
    periods: PeriodRules
    laws: tuple[Law, ...] = ()
    """Empty if altitude plays no part. Otherwise the sub-areas' laws, and last the law for the rest."""
    local_values: tuple[LocalValue, ...] = ()
    directional: bool = False
    """Whether the action comes from a direction."""
    compass: Compass | None = None
    formulas: Mapping[str, Formula] = field(default_factory=dict)
    """By the name of the zone. A formula takes the place of the zone's value and the altitude law."""
    max_altitude_m: float | None = None
    """Above it, a site needs a study."""
    climate: ClimateFactor | None = None
    accidental: Mapping[str, AccidentalRule] = field(default_factory=dict)
    """By the name of the zone, for those that have an accidental load."""
    source: str | None = None
    """The code that the user transcribed it from. None for a map that was drawn from records."""
    decisions: tuple[Decision, ...] = ()

    @property
    def area_km2(self) -> float:
        """The area of all the zones, as they state it."""
        return sum(zone.area_km2 for zone in self.zones)

    def locate(self, longitude: ArrayLike, latitude: ArrayLike, *, nearby: bool = True) -> Ints:
        """Return each site's index in `subregions`, or −1 if it is over `TOLERANCE_KM` outside the area.

        On a border it is the higher zone, and then the heavier tail. Without `nearby` there is no tolerance.
        """
        north = np.asarray(latitude, dtype=np.float64).ravel()
        return self._locator.find(self._unwrapped(longitude), north, nearby)

    def at(
        self,
        sites: Sites,
        subregion: Ints | None = None,
        return_period: float | None = None,
        direction_deg: float | None = None,
        curves: Curves | None = None,
    ) -> Prescribed:
        """Apply the rules to sites. `subregion` saves locating them again.

        `curves` are the sites' own return-level curves, which only a period beyond the rules' range needs.
        """
        longitude, latitude = self._unwrapped(sites.longitude), sites.latitude
        subregion = self.locate(longitude, latitude) if subregion is None else subregion
        law = law_index(self.laws, longitude, latitude)
        gain, offset = terms_of(self.laws, law, sites.altitude_m)
        base = np.array([*(region.zone_value for region in self.subregions), None], dtype=np.float64)[
            subregion
        ]
        characteristic, lacking = self._by_formulas(gain * base + offset, subregion, sites.altitude_m)
        local = np.full(len(subregion), -1)
        for number, near in self._reached(longitude, latitude):
            given = self.local_values[number]
            if rule := given.rule:
                value = rule.at(sites.altitude_m[near])
                higher = value > characteristic[near]
            else:
                value, higher = gain[near] * given.base_value + offset[near], given.base_value > base[near]
            raised = near[higher]
            base[raised], local[raised] = given.base_value, number
            characteristic[raised] = np.maximum(characteristic[raised], value[higher])
        names, factors = [region.name for region in self.subregions], {}
        if self.climate:
            factors["climate"] = self.climate.at(self.area, longitude, latitude)
        period = return_period or self.periods.characteristic_period
        if period != self.periods.characteristic_period:
            factors["period"] = self.periods.factors(names, subregion, curves, period)
        if direction_deg is not None and self.directional:
            factors["direction"] = self._direction_factors(sites, direction_deg)
        partial_factor = self.periods.partial_factors(names, subregion)
        messages = self._period_messages(subregion, period, partial_factor)
        if self.max_altitude_m is not None:
            unchecked = np.isnan(sites.altitude_m) & np.isfinite(characteristic)
            messages.append((Message("query.up_to_altitude", altitude_m=self.max_altitude_m), unchecked))
        if "direction" in factors:
            code = "query.no_local_direction_factors" if self.compass else "query.no_direction_factors"
            messages.append((Message(code), factors["direction"] == 1))
        accidental = self._accidental_loads(characteristic, subregion, sites.altitude_m)
        if self.climate:
            messages.append((Message("query.climate_lowers"), factors["climate"] < 1))
            # A lower load would no longer cover the snowfall that was measured.
            accidental *= np.maximum(factors["climate"], 1)
        steps = subregion, local, base, law, characteristic, factors, partial_factor
        return Prescribed(self, *steps, lacking, messages, accidental)

    def decision_at(self, sites: Sites, *, nearby: bool = True) -> Ints:
        """Return each site's index in `decisions`, or −1 where none gave it its zone."""
        if not self.decisions:
            return np.full(len(sites.latitude), -1)
        longitude, latitude = self._unwrapped(sites.longitude), sites.latitude
        found = self._decision_locator.find(longitude, latitude, nearby)
        near = np.flatnonzero(found >= 0)
        longitude, latitude = longitude[near], latitude[near]
        zones = np.array([*(region.zone for region in self.subregions), ""])[self.locate(longitude, latitude)]
        in_zone = zones == np.array([decision.zone for decision in self.decisions])[found[near]]
        # The tolerance is for sites off the outline, and not for a decision's neighbours on land.
        held = self._decision_locator.find(longitude, latitude, False) >= 0
        offshore = self.locate(longitude, latitude, nearby=False) < 0
        found[near[~(in_zone & (held | offshore))]] = -1
        return found

    @cached_property
    def _decision_locator(self) -> Locator:
        return Locator([decision.geometry for decision in self.decisions], self.area)

    def by_formula(self, subregion: Ints) -> Bools:
        """Return which sites lie in a zone whose formula needs the altitude."""
        formulas = [self.formulas.get(region.zone) for region in self.subregions]
        return np.array([*(bool(formula and formula.uses_altitude) for formula in formulas), False])[
            subregion
        ]

    @cached_property
    def _locator(self) -> Locator:
        return Locator([subregion.geometry for subregion in self.subregions], self.area)

    def _unwrapped(self, longitude: ArrayLike) -> Floats:
        with np.errstate(invalid="ignore"):
            return near_meridian(longitude, self.area.centre_longitude).ravel()

    def _reached(self, longitude: Floats, latitude: Floats) -> Iterator[tuple[int, Ints]]:
        """Yield each local value's number, with the sites within its radius."""
        if self.local_values:
            order = np.argsort(latitude)
            middle, radius_km = np.array([(local.latitude, local.radius_km) for local in self.local_values]).T
            reach = np.degrees(radius_km / EARTH_RADIUS_KM)
            first, last = np.searchsorted(latitude[order], [middle - reach, middle + reach])
            for number in np.flatnonzero(first < last).tolist():
                sites = order[first[number] : last[number]]
                yield number, sites[self.local_values[number].reaches(longitude[sites], latitude[sites])]

    def _by_formulas(
        self, by_law: Floats, subregion: Ints, altitude_m: Floats
    ) -> tuple[Floats, list[tuple[Message, Bools]]]:
        """Apply the zones' formulas and the limit on altitude, and say why sites are left with no value."""
        value = by_law.copy()
        for index, region in enumerate(self.subregions):
            if formula := self.formulas.get(region.zone):
                sites = subregion == index
                value[sites] = formula.at(altitude_m[sites])
        valued = np.array([*(region.zone_value is not None for region in self.subregions), False])[subregion]
        too_high = valued & (altitude_m > (np.inf if self.max_altitude_m is None else self.max_altitude_m))
        unusable = valued & ~too_high & ~(np.isfinite(value) & (value >= 0))
        value[too_high | unusable] = np.nan
        return value, [
            (Message("query.site_study"), ~valued & (subregion >= 0)),
            (Message("query.above_max_altitude", altitude_m=self.max_altitude_m or 0), too_high),
            (Message("query.needs_altitude"), unusable & np.isnan(altitude_m)),
            (Message("query.beyond_formula"), unusable & ~np.isnan(altitude_m)),
        ]

    def _accidental_loads(self, characteristic: Floats, subregion: Ints, altitude_m: Floats) -> Floats:
        loads = np.full(len(subregion), np.nan)
        for index, region in enumerate(self.subregions):
            if rule := self.accidental.get(region.zone):
                sites = (subregion == index) & np.isfinite(characteristic)
                loads[sites] = rule.at(characteristic[sites], altitude_m[sites])
        return loads

    def _direction_factors(self, sites: Sites, direction_deg: float) -> Floats:
        if self.compass is None:
            return np.ones(len(sites.latitude))
        xy_km = self.area.to_plane(sites.longitude, sites.latitude) / 1000
        # On the border of two sectors the larger factor holds, as the higher zone does on the map.
        before, after = (self.compass.at(xy_km, direction_deg + side) for side in (-1e-9, 1e-9))
        return np.maximum(before, after)

    def _period_messages(
        self, subregion: Ints, return_period: float, partial_factor: Floats
    ) -> list[tuple[Message, Bools]]:
        messages = []
        low, high = rule_range(self.periods.characteristic_period)
        if not low <= return_period <= high:
            end = low if return_period < low else high
            messages.append(
                (Message("query.beyond_rules", low=low, high=high, end=end), np.isfinite(partial_factor))
            )
        for index, region in enumerate(self.subregions):
            for message in self.periods.warnings(region.name):
                messages.append((message, subregion == index))
        return messages
