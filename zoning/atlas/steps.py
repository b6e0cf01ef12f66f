"""Each step from a site's zone to its value, in words and numbers that can be checked by hand."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zoning.atlas.answers import Answer, HazardAnswer
from zoning.atlas.format.contents import Layer
from zoning.atlas.lookup import site_curves
from zoning.core.language import maths, phrase
from zoning.core.text import number
from zoning.extremes.curves import reduced_variate
from zoning.rules.compass import sector_of
from zoning.rules.formulas import Formula
from zoning.rules.laws import Law
from zoning.rules.periods import FORMS, rule_range
from zoning.rules.prescription import Prescribed, Sites


class Step(NamedTuple):
    """One quantity. Show `meaning` and `formula` through `worded`, and `unit` through `unit_text`."""

    symbol: str
    meaning: str
    value: float
    unit: str
    formula: str


@dataclass(frozen=True)
class Steps:
    """The last step of each part is its result. A part that does not apply is empty."""

    altitude: list[Step]
    characteristic: list[Step]
    """To the value for the map's own return period, with any climate factor."""
    period: list[Step]
    direction: list[Step]
    result: list[Step]
    """The characteristic value times those two factors, if there is either."""
    follows_altitude: bool

    def in_order(self) -> list[Step]:
        """Return all that leads to the query's zone value, which is the last."""
        altitude = self.altitude if self.follows_altitude else []
        return [*altitude, *self.characteristic, *self.period, *self.direction, *self.result]


class _Notation(NamedTuple):
    letter: str
    period_factor: str
    result: str
    meaning: str


def worked_steps(layer: Layer, answer: Answer, prescribed: Prescribed, *, altitude_given: bool) -> Steps:
    """Word what `query_site` returned for one hazard. The site must have a zone value."""
    hazard, found = layer.hazard, getattr(answer, layer.hazard.name)
    period, asked = prescribed.prescription.periods.characteristic_period, found.return_period
    letter, factor_symbol, result_symbol, meaning = {
        "snow": _Notation("s", "k_T", "s_T", phrase("Ground load for {years:g} years", years=period)),
        "wind": _Notation("v", "c_prob", "v_b", phrase("Basic speed for {years:g} years", years=period)),
    }[hazard.name]
    formula = prescribed.formula_at(0)
    follows_altitude = formula.uses_altitude if formula else prescribed.law_at(0).form != "none"
    altitude = []
    if answer.altitude_m is not None:
        grid = phrase(
            "read from an elevation grid of {cell:.3g} km", cell=layer.atlas.grid.resolution_m / 1000
        )
        source = phrase("given") if altitude_given else grid
        altitude = [Step("A", phrase("Altitude"), answer.altitude_m, "m", source)]

    steps, how = _to_characteristic(answer, found, prescribed, letter)
    value = round(prescribed.characteristic.item(), 9)
    if climate := prescribed.prescription.climate:
        low, high = climate.span
        source = (
            phrase("adopted by the map's authors for the whole area")
            if climate.grid is None
            else phrase(
                "read at the site from the map of factors, {low:.4g} to {high:.4g}", low=low, high=high
            )
        )
        factor, mapped = prescribed.factors["climate"].item(), f"{hazard.symbol},map"
        steps += [
            Step(mapped, phrase("{quantity}, as mapped", quantity=meaning), value, hazard.unit, how),
            Step("f_cc", phrase("Climate factor"), factor, "", source),
        ]
        value, how = factor * value, maths(f"f_cc {mapped} = {number(factor)} × {number(value)}")
    steps.append(Step(hazard.symbol, meaning, value, hazard.unit, how))

    periods = _period(layer, answer, prescribed, factor_symbol) if "period" in prescribed.factors else []
    directions = [_direction(answer, prescribed)] if "direction" in prescribed.factors else []
    terms, result = [*periods[-1:], *directions, steps[-1]], []
    if terms[1:]:
        product = f"{' '.join(t.symbol for t in terms)} = {' × '.join(number(t.value) for t in terms)}"
        meaning = phrase("Value for {years:g} years", years=asked)
        result = [Step(result_symbol, meaning, prescribed.value.item(), hazard.unit, maths(product))]
    return Steps(altitude, steps, periods, directions, result, follows_altitude)


def _to_characteristic(
    answer: Answer, found: HazardAnswer, prescribed: Prescribed, letter: str
) -> tuple[list[Step], str]:
    """Return the steps before the characteristic value, and how that follows from them."""
    prescription, law, altitude = prescribed.prescription, prescribed.law_at(0), answer.altitude_m or 0
    zone = (
        phrase("{source}, zone {zone}", source=prescription.source, zone=found.zone)
        if prescription.source
        else phrase("zone {zone} of the map", zone=found.zone)
    )
    formula, index = prescription.formulas.get(found.zone), prescribed.local_value.item()
    if formula and formula.uses_altitude:
        zone = by_formula(zone, formula, altitude)
    if index < 0 and (formula or law.form == "none"):
        return [], zone

    listed = prescription.subregions[prescribed.subregion.item()].zone_value
    assert listed is not None
    value = formula.at(altitude).item() if formula else listed
    steps = [Step(f"{letter}_z", phrase("Value of the zone"), value, found.unit, zone)]
    if index >= 0:
        local = prescription.local_values[index]
        near = phrase(
            "station {station} is {distance:.1f} km away, and its value holds within {radius:g} km",
            station=local.name or local.station,
            distance=local.distance_km(answer.longitude, answer.latitude),
            radius=local.radius_km,
        )
        value = local.base_value
        if local.rule:
            value, near = local.rule.at(altitude).item(), by_formula(near, local.rule, altitude)
        steps.append(Step(f"{letter}_loc", phrase("Local value, above the zone's"), value, found.unit, near))
    if formula or law.form == "none":
        symbols, values = "; ".join(s.symbol for s in steps), "; ".join(number(s.value) for s in steps)
        return steps, maths(f"max({symbols}) = max({values})")
    return steps, _by_law(law, steps[-1], altitude)


def by_formula(source: str, formula: Formula, altitude_m: float) -> str:
    """Name where a formula comes from, and write it with the altitude put in."""
    worked = maths(" = ".join(dict.fromkeys([formula.printed(), formula.printed(altitude_m)])))
    return phrase("{source}: {formula}", source=source, formula=worked)


def _by_law(law: Law, base: Step, altitude_m: float) -> str:
    if altitude_m <= law.base_m:
        how = phrase(
            "{symbol}, since the altitude law starts at {base_m:g} m", symbol=base.symbol, base_m=law.base_m
        )
    else:
        numbers = law.formula(number(base.value), "", f"{round(altitude_m, 1):g}")
        how = maths(f"{law.formula(base.symbol, '')}= {numbers.rstrip()}")
    return phrase("{source}: {formula}", source=law.name, formula=how) if law.name else how


def _period(layer: Layer, answer: Answer, prescribed: Prescribed, symbol: str) -> list[Step]:
    found, rules = getattr(answer, layer.hazard.name), prescribed.prescription.periods
    origin, asked, factor = (
        rules.characteristic_period,
        found.return_period,
        prescribed.factors["period"].item(),
    )

    def factor_for(symbol: str, years: float, value: float, how: str) -> Step:
        return Step(symbol, phrase("Factor for {years:g} years", years=years), value, "", how)

    if rules.code:
        return [factor_for(symbol, asked, factor, maths(rules.code.printed(origin, f"{asked:g}")))]
    rule, end = rules.by_subregion[found.subregion], float(np.clip(asked, *rule_range(origin)))
    at_end, at_origin = (
        Step(
            name,
            phrase("Reduced variate for {years:g} years", years=years),
            float(reduced_variate(years)),
            "",
            maths(f"−ln(−ln(1 − 1/{years:g}))"),
        )
        for name, years in (("x_T", end), (f"x_{origin:g}", origin))
    )
    source = phrase("the map's rule for subregion {subregion}", subregion=found.subregion)
    form, base = FORMS[rule.form], f"{rule.zone_value:g}"
    numbers = form.printed(base, number(at_origin.value), f"{rule.k:g}", number(at_end.value))
    worked = f"[{form.printed(base, at_origin.symbol)}]/{base} = [{numbers}]/{base}"
    by_rule = float(rule.factor(end, origin))
    steps = [
        Step("k", phrase("Coefficient for other return periods"), rule.k, "", source),
        at_end,
        at_origin,
        factor_for(symbol if end == asked else f"{symbol},{end:g}", end, by_rule, maths(worked)),
    ]
    if end == asked:
        return steps
    altitude = math.nan if answer.altitude_m is None else answer.altitude_m
    curves = site_curves(layer, Sites.of(answer.longitude, answer.latitude, altitude))
    source = phrase("the site's own curve, since the rule ends at {years:g} years", years=end)
    far, anchor = (
        Step(
            f"E_{years:g}",
            phrase("Estimate for {years:g} years", years=years),
            curves.level(years).item(),
            found.unit,
            source,
        )
        for years in (asked, end)
    )
    worked = (
        f"{steps[-1].symbol} {far.symbol}/{anchor.symbol} = "
        f"{number(by_rule)} × {number(far.value)}/{number(anchor.value)}"
    )
    return [
        *steps,
        anchor,
        far,
        factor_for(symbol, asked, factor, maths(worked if anchor.value else steps[-1].symbol)),
    ]


def _direction(answer: Answer, prescribed: Prescribed) -> Step:
    how = phrase("the map has no direction factors")
    if compass := prescribed.prescription.compass:
        assert answer.direction is not None
        count = len(compass.factors)
        first, last = (int(sector_of(answer.direction + side, count)) for side in (-1e-9, 1e-9))
        low, high = (first - 0.5) * 360 / count % 360, (last + 0.5) * 360 / count
        sector = (
            phrase("sector {low:g}° to {high:g}°", low=low, high=high)
            if first == last
            else phrase("the larger of the two sectors from {low:g}° to {high:g}°", low=low, high=high)
        )
        how = phrase(
            "{sector}: derived from the stations' records, and interpolated at the site",
            sector=sector,
        )
    return Step("c_dir", phrase("Direction factor"), prescribed.factors["direction"].item(), "", how)
