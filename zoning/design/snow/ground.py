"""The snow load on the ground: where it comes from, and an edition's rules for altitude and return period."""

import math
from dataclasses import dataclass

from zoning.atlas.steps import by_formula
from zoning.core.errors import InputError
from zoning.core.hazards import SNOW
from zoning.core.language import phrase, tr
from zoning.core.messages import Message
from zoning.core.text import number
from zoning.core.units import GRAVITY
from zoning.design.codes import clauses
from zoning.design.codes.clauses import CodeClause
from zoning.design.codes.editions import Edition, choose, named, term
from zoning.design.site import USUAL_PERIOD, Site, record_site
from zoning.design.working import Working, exactly_one, unused, within
from zoning.extremes.curves import reduced_variate
from zoning.rules.periods import FORMS, gumbel_ratio

MAX_LOAD_KPA = 50


@dataclass(frozen=True)
class GroundSnow:
    """Everything that a user may say about the ground load. The names are those of `roof_load`."""

    load_kpa: float | None = None
    site: Site | None = None
    return_period: float | None = None
    zone: str | None = None
    depth_m: float | None = None
    density_kg_m3: float | None = None
    altitude_m: float | None = None
    mountain_side: str | None = None
    tail: str | None = None
    cv: float | None = None


def ground_load(working: Working, snow: GroundSnow, accidental: bool = False) -> float:
    """Write down the ground load, and return the value in kPa that the shape coefficients multiply.

    `accidental` says that the caller also gives the case of an atlas's accidental load.
    """
    working.section = phrase("Snow on the ground")
    edition = working.edition or Edition(name="none", title="none", source="none")
    ways = {
        phrase("a number"): snow.load_kpa,
        phrase("a site in an atlas"): snow.site,
        phrase("a zone of the code"): snow.zone,
    }
    exactly_one(phrase("ground load"), {**ways, phrase("a measured depth"): snow.depth_m})
    adjustments: dict[str, object] = {
        phrase("mountain side"): snow.mountain_side,
        phrase("tail type"): snow.tail,
        phrase("coefficient of variation"): snow.cv,
    }
    if snow.depth_m is not None:
        others = {phrase("return period"): snow.return_period, phrase("altitude"): snow.altitude_m}
        unused(phrase("on a measured depth"), adjustments | others)
        return _measured(working, snow)
    unused(phrase("without a measured depth"), {phrase("density"): snow.density_kg_m3})
    if snow.site:
        unused(
            phrase("on a load from an atlas"),
            adjustments | {phrase("altitude outside the site"): snow.altitude_m},
        )
        load = _mapped(working, edition, snow.site, snow.return_period, accidental)
    else:
        load = _from_code(working, edition, snow)
    if load < 0:
        raise InputError(tr("The code's rule gives a ground load below zero. Give a longer return period."))
    if load == 0:
        working.warnings.append(Message("design.zero_load"))
    _normative(working, edition, load)
    return load


def _from_code(working: Working, edition: Edition, snow: GroundSnow) -> float:
    if snow.zone is None:
        load = within(phrase("ground load"), snow.load_kpa, 0, MAX_LOAD_KPA, "kPa", above=True)
        what = phrase("ground load")
        if edition.ground:
            what = phrase("ground load for {years:g} years", years=edition.ground.return_period)
        if edition.altitude_law:
            what = phrase("{load} up to {base_m:g} m", load=what, base_m=edition.altitude_law.base_m)
        working.step("s_k", what, load, "kPa", phrase("given"), edition.ground)
    else:
        zones = edition.need(edition.snow_zones, "snow_zones")
        value = choose(zones.values, snow.zone, phrase("snow zone"))
        load = working.step(
            "s_k", phrase("ground load"), value, "kPa", phrase("zone {zone}", zone=snow.zone), zones
        )
    load = _at_altitude(working, edition, snow, load)
    return _for_period(working, edition, snow, load)


def _normative(working: Working, edition: Edition, load: float) -> None:
    if edition.ground and (share := edition.ground.normative_share):
        working.step(
            "s_0",
            phrase("normative value"),
            share * load,
            "kPa",
            f"{share:g} {working.ground_symbol}",
            edition.ground,
        )
        working.notes.append(Message("design.design_values", share=share))


def _adjusted(
    working: Working,
    symbol: str,
    meaning: str,
    load: float,
    unit: str,
    formula: str,
    rule: CodeClause | None = None,
) -> float:
    """Write down a ground load that takes the place of the one before it."""
    working.ground_symbol = symbol
    return working.step(symbol, meaning, load, unit, formula, rule)


def _measured(working: Working, snow: GroundSnow) -> float:
    depth = working.given("d", phrase("snow depth"), snow.depth_m, 0, 10, "m", above=True)
    density = working.given("ρ", phrase("snow density"), snow.density_kg_m3, 30, 917, "kg/m³")
    working.warnings.append(Message("design.measured_depth"))
    return working.step("s_k", phrase("measured load"), density * GRAVITY * depth / 1000, "kPa", "ρ g d")


def _mapped(
    working: Working, edition: Edition, site: Site, return_period: float | None, accidental: bool
) -> float:
    usual = edition.ground.return_period if edition.ground else USUAL_PERIOD
    steps = record_site(working, site, SNOW, return_period, code_period=usual)
    assert working.site
    if (altitude := working.site.altitude_m) is not None:
        working.follow(steps.altitude)
    rule = edition.altitude_law or edition.altitude_factor
    if rule and steps.follows_altitude:
        working.notes.append(Message("design.atlas_altitude_law"))
    elif rule and (altitude is None or altitude > rule.base_m):
        working.warnings.append(Message("design.altitude_rule_not_applied", base_m=rule.base_m))
    _check_scope(working, edition, altitude)
    if return_period and edition.snow_period:
        low, high = edition.snow_period.range
        if not low <= return_period <= high:
            working.warnings.append(
                Message("design.period_outside_code", shortest=low, longest=high, years=return_period)
            )
    load = working.follow(steps.characteristic)
    mapped = load / (working.site.climate_factor or 1)
    within(phrase("ground load in the atlas"), mapped, 0, MAX_LOAD_KPA, "kPa", above=True)
    if (exceptional := working.site.accidental_load) and accidental:
        _accidental(working, mapped, exceptional)
    elif exceptional:
        working.warnings.append(Message("exceptional.not_designed", load=exceptional, unit="kPa"))
    if not steps.period:
        return load
    factor = working.follow(steps.period)
    period = phrase("ground load for {years:g} years", years=working.site.return_period)
    return _adjusted(
        working, "s_T", period, factor * load, "kPa", f"k_T s_k = {number(factor)} × {number(load)}"
    )


def _accidental(working: Working, mapped_kpa: float, load: float) -> None:
    """Write down how the atlas came to its accidental load."""
    assert working.site and working.layer
    site = working.site
    rule, climate = working.layer.prescription.accidental[site.zone], site.climate_factor or 1
    source = phrase("the map's rule for zone {zone}", zone=site.zone)
    if rule.factor:
        working.step("C_esl", phrase("coefficient for exceptional snow"), rule.factor, "", source)
        symbol, base = "s_k,map" if climate < 1 else "s_k", max(climate, 1) * mapped_kpa
        formula = f"C_esl {symbol} = {number(rule.factor)} × {number(base)}"
    else:
        assert rule.formula
        formula = by_formula(source, rule.formula, site.altitude_m or 0)
        if climate > 1:
            working.step(
                "s_Ad,map", phrase("accidental ground load, as mapped"), load / climate, "kPa", formula
            )
            formula = f"f_cc s_Ad,map = {number(climate)} × {number(load / climate)}"
    working.step("s_Ad", phrase("accidental ground load"), load, "kPa", formula)


def _check_scope(working: Working, edition: Edition, altitude_m: float | None) -> None:
    top = edition.ground and edition.ground.max_altitude_m
    if top and altitude_m is not None and altitude_m > top:
        working.warnings.append(Message("design.above_code_altitude", altitude_m=altitude_m, limit_m=top))


def _at_altitude(working: Working, edition: Edition, snow: GroundSnow, load: float) -> float:
    law = edition.altitude_law
    if law is None:
        unused(phrase('in "{edition}"', edition=edition.name), {phrase("mountain side"): snow.mountain_side})
        if snow.altitude_m is not None and not edition.altitude_factor:
            _check_scope(
                working, edition, working.given("A", phrase("altitude"), snow.altitude_m, -500, 9000, "m")
            )
            working.notes.append(Message("design.no_altitude_law"))
        return load
    altitude = working.given("A", phrase("altitude"), snow.altitude_m, -500, law.max_m, "m")
    side = snow.mountain_side
    slope = law.per_m if side is None else choose(law.sides, side, phrase("mountain side"))
    how = phrase("{side} side", side=named(law.sides, side)) if side else ""
    working.step("k_h", phrase("altitude coefficient"), slope, "kPa/m", how, law)
    load += slope * max(0, altitude - law.base_m)
    return _adjusted(
        working,
        "s_h",
        phrase("ground load at the site"),
        load,
        "kPa",
        f"s_k + k_h max(0, A − {law.base_m:g})",
        law,
    )


def _for_period(working: Working, edition: Edition, snow: GroundSnow, load: float) -> float:
    if snow.return_period is None:
        unused(
            phrase("without a return period"),
            {phrase("tail type"): snow.tail, phrase("coefficient of variation"): snow.cv},
        )
        return load
    if edition.snow_period is None:
        code = term(edition.title) if working.edition else phrase("This comparison")
        raise InputError(
            tr(
                "{code} has no rule for another return period. Give the ground load for that period, or "
                "take it from an atlas.",
                code=code,
            )
        )
    rule = edition.snow_period
    period = working.given("T", phrase("return period"), snow.return_period, *rule.range, "years")
    where = phrase('in "{edition}"', edition=edition.name)
    if not isinstance(rule, clauses.GumbelPeriod):
        unused(where, {phrase("coefficient of variation"): snow.cv})
    if isinstance(rule, clauses.SubregionPeriod):
        return _by_subregion(working, rule, snow, load, period)
    unused(where, {phrase("tail type"): snow.tail})
    if edition.ground and period == edition.ground.return_period:
        return load
    if isinstance(rule, clauses.GumbelPeriod):
        cv = working.given(
            "V", phrase("coefficient of variation of the annual maximum"), snow.cv, 0, 2, above=True
        )
        factor = float(gumbel_ratio(period, cv))
        formula = "[1 − V (√6/π)(ln(−ln(1 − 1/T)) + 0.57722)] / (1 + 2.5923 V)"
    elif (altitude := within(phrase("altitude"), snow.altitude_m, -500, 9000, "m")) < rule.mountains_from_m:
        a, b = rule.plain
        factor, formula = a + b * math.log10(period), f"{a:g} + {b:g} lg T"
    else:
        a, b, c, d = rule.mountains
        factor = (a - b * math.log10(altitude)) * math.log10(period) + c * math.log10(altitude) - d
        formula = f"({a:g} − {b:g} lg A) lg T + {c:g} lg A − {d:g}"
    working.step("k_T", phrase("return-period factor"), factor, "", formula, rule)
    base = "s_h" if edition.altitude_law else "s_k"
    return _adjusted(
        working, "s_T", phrase("ground load for T years"), factor * load, "kPa", f"k_T {base}", rule
    )


def _by_subregion(
    working: Working, rule: clauses.SubregionPeriod, snow: GroundSnow, load: float, period: float
) -> float:
    if snow.zone is None or snow.tail is None:
        raise InputError(
            tr(
                "This code changes the return period by subregion. Give the zone in place of the ground "
                "load, and the tail type: {tails}.",
                tails=list(rule.k),
            )
        )
    tail = choose({name: name for name in rule.k}, snow.tail.replace("é", "e"), phrase("tail type"))
    k = choose(rule.k[tail], snow.zone, phrase("zone with a {tail} tail", tail=term(tail)))
    working.step(
        "k",
        phrase("recalculation coefficient"),
        k,
        "",
        phrase("zone {zone}, {tail} tail", zone=snow.zone, tail=term(tail)),
        rule,
    )
    working.step("x_T", phrase("reduced variate"), reduced_variate(period), "", "−ln(−ln(1 − 1/T))", rule)
    working.step("x_50", phrase("the same for 50 years"), reduced_variate(50), "", "−ln(−ln(1 − 1/50))", rule)
    value, formula = FORMS[tail].value(load, k, period, 50), FORMS[tail].printed("s_k", "x_50")
    if factor := rule.partial_factors.get(tail):
        (working.warnings if factor > SNOW.partial_factor else working.notes).append(
            Message("design.code_partial_factor", partial_factor=factor)
        )
    return _adjusted(working, "s_T", phrase("ground load for T years"), float(value), "kPa", formula, rule)
