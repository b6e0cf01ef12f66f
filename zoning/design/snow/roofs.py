"""Snow on a roof: s = μ C_e C_t s_k, on the horizontal projection."""

import inspect
import math
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from zoning.core.errors import InputError
from zoning.core.language import maths, phrase, tr
from zoning.core.messages import Message
from zoning.core.tables import Column, Table
from zoning.core.text import number
from zoning.design.calculation import INTERNAL, Calculation
from zoning.design.codes import clauses
from zoning.design.codes.editions import Edition, choose, load_edition, named, term
from zoning.design.site import Site
from zoning.design.snow import second_generation
from zoning.design.snow.ground import GroundSnow, ground_load
from zoning.design.snow.shapes import SHAPES, Arrangement, Geometry, Points, RoofLayout
from zoning.design.working import Working, unused

NOT_COVERED = (
    phrase("Combination with other actions, and any partial factor that is not shown above."),
    phrase("Ice, ponding, snow moved by clearing, and rain on snow unless a case shows it."),
    phrase("Drifts from any feature of the roof other than the one described."),
)
_BEYOND_USUAL = phrase(
    "Exceptional snowfalls and drifts, snow that overhangs the eaves, and the force on a snow fence."
)
_BEYOND_ACCIDENTAL = phrase(
    "Exceptional drifts, snow that overhangs the eaves, and the force on a snow fence."
)
_SIZES = {
    "pitch_deg": phrase("pitch"),
    "second_pitch_deg": phrase("second pitch"),
    "snow_fence": phrase("snow fence"),
    "span_m": phrase("span"),
    "rise_m": phrase("rise"),
    "height_m": phrase("height"),
    "upper_width_m": phrase("upper width"),
    "upper_pitch_deg": phrase("upper pitch"),
    "sliding_width_m": phrase("sliding width"),
    "length_m": phrase("length"),
}


@dataclass(frozen=True)
class LoadCase:
    """The loads at the places named in `at`. Where there are `positions_m`, they are linear in between."""

    name: str
    loads_kpa: tuple[float, ...]
    mu: tuple[float, ...]
    at: tuple[str, ...]
    positions_m: tuple[float, ...] | None
    diagram: Points = field(metadata=INTERNAL, repr=False)


@dataclass(frozen=True)
class CombinationFactors:
    """ψ0, ψ1 and ψ2 for a kind of place."""

    where: str
    psi0: float
    psi1: float
    psi2: float


@dataclass(frozen=True, kw_only=True)
class RoofLoad(Calculation):
    """Every load case of a roof. Each is to be checked on its own.

    Attributes:
        shape: The roof's shape.
        ground_load_kpa: The ground load that the shape coefficients multiply, in kPa.
        cases: Each has a `name`, and the loads `loads_kpa` and coefficients `mu` at the places named in `at`.
            Where it has `positions_m`, the load is linear between them.
        combination_factors: The code's ψ0, ψ1 and ψ2, for each kind of place that it tells apart.
    """

    shape: str
    ground_load_kpa: float
    cases: tuple[LoadCase, ...]
    combination_factors: tuple[CombinationFactors, ...]
    section: Points = field(metadata=INTERNAL, repr=False)
    pitches_deg: tuple[float, ...] = field(default=(), metadata=INTERNAL, repr=False)


def roof_load(
    *,
    shape: str,
    code: str | Path = "en1991-1-3:2003",
    ground_load_kpa: float | None = None,
    site: Site | None = None,
    zone: str | None = None,
    depth_m: float | None = None,
    density_kg_m3: float | None = None,
    return_period: float | None = None,
    cv: float | None = None,
    tail: str | None = None,
    altitude_m: float | None = None,
    mountain_side: str | None = None,
    pitch_deg: float | None = None,
    second_pitch_deg: float | None = None,
    snow_fence: bool = False,
    span_m: float | None = None,
    rise_m: float | None = None,
    height_m: float | None = None,
    upper_width_m: float | None = None,
    upper_pitch_deg: float | None = None,
    sliding_width_m: float | None = None,
    length_m: float | None = None,
    exposure: str | None = None,
    thermal_factor: float | None = None,
    transmittance_w_m2k: float | None = None,
    warm_roof: bool = False,
    time_share: float | None = None,
) -> RoofLoad:
    """Return the snow load cases of a roof, in kPa on the plan area.

    The load is s = μ C_e C_t s_k (EN 1991-1-3:2003, 5.2), with the shape coefficient μ of the chosen code.
    The edition of 2025 has the exposure inside μ. No partial factor is applied, except in DBN's values.

    Give the ground load in one way: `ground_load_kpa`, `site`, `zone`, or `depth_m` with `density_kg_m3`. An
    input that would have no effect is refused.

    Args:
        shape: `"monopitch"`, `"duopitch"`, `"valley"`, `"vault"`, `"step"` or `"obstruction"`. The edition of
            2025 has no vault or step, and its obstruction is a parapet.
        code: One of `code_names()`, or the path of an edition's TOML file.
        ground_load_kpa: The characteristic snow load on the ground, s_k, in kPa.
        site: A place in an atlas, whose zone value is s_k.
        zone: A snow zone or a local value of a code that lists them, as `"belarus"` does.
        depth_m: A measured snow depth d, in metres. The ground load is then ρ g d.
        density_kg_m3: That snow's density ρ, in kg/m³.
        return_period: In years. A site's load follows the atlas's rule, and any other the code's. DBN allows
            for the period in its load factor instead.
        cv: The coefficient of variation of the annual maximum, for a return period by EN 1991-1-3, Annex D.
        tail: `"gumbel"`, `"weibull"` or `"frechet"`, for a return period by the subregions of `"belarus"`.
        altitude_m: Metres above sea level, for a code's own altitude rule. A `site` carries its own.
        mountain_side: `"north"` or `"south"`, for the fitted altitude laws of `"krasnodar"`.
        pitch_deg: The pitch of a monopitch, duopitch or valley roof, in degrees.
        second_pitch_deg: The pitch of the second slope in degrees, if it differs.
        snow_fence: Whether a fence or a parapet keeps the snow from sliding off a pitched roof.
        span_m: In metres: the span of a vault, the width of the roof below a step or beside an obstruction,
            or one side of a flat roof in the edition of 2025.
        rise_m: The rise of a vault, in metres.
        height_m: In metres: the height of a step or an obstruction, or of a valley's ridges in the edition of
            2025.
        upper_width_m: The width of the roof above a step, in metres.
        upper_pitch_deg: That roof's pitch towards the step, in degrees.
        sliding_width_m: The width in plan of that slope, in metres. By default it is `upper_width_m`.
        length_m: The other side of a flat roof in the edition of 2025, in metres.
        exposure: `"windswept"`, `"normal"` or `"sheltered"`, which sets C_e. By default C_e is 1.
        thermal_factor: C_t, up to 1, which is the default. A lower one needs `transmittance_w_m2k`.
        transmittance_w_m2k: The roof's thermal transmittance, in W/m²K. It must be above 1.
        warm_roof: Whether SNiP's reduction for a warm, uninsulated roof steeper than 3% applies.
        time_share: η, the share of the time for which DBN's service value is exceeded. By default it is 0.02.

    Examples:
        >>> result = roof_load(shape="duopitch", pitch_deg=20, ground_load_kpa=1.0)
        >>> [case.loads_kpa for case in result.cases]
        [(0.8, 0.8), (0.4, 0.8), (0.8, 0.4)]
    """
    edition = load_edition(code)
    working = Working(edition)
    form = choose(SHAPES, shape, phrase("roof shape"))
    geometry = Geometry(
        pitch_deg, second_pitch_deg, snow_fence, span_m, rise_m,
        height_m, upper_width_m, upper_pitch_deg, sliding_width_m, length_m,
    )  # fmt: skip
    shape = shape.strip().lower()
    exposed_layout, more = second_generation.layout_of(edition, shape) if edition.flat else (None, ())
    foreign = {key: value for key, value in asdict(geometry).items() if key not in form.takes + more}
    unused(phrase("on {roof}", roof=form.title), {_SIZES[key]: value for key, value in foreign.items()})

    snow = GroundSnow(
        ground_load_kpa, site, return_period, zone, depth_m, density_kg_m3,
        altitude_m, mountain_side, tail, cv,
    )  # fmt: skip
    if edition.limit and depth_m is None:
        # Such a code allows for the return period in its load factor, so the ground load must not.
        reference = edition.need(edition.ground, "ground").return_period
        snow = replace(snow, return_period=reference if site else None)
    ground = ground_load(working, snow, accidental=True)
    heat = thermal_factor, transmittance_w_m2k, warm_roof
    if exposed_layout:
        working.section = phrase("Exposure and heat")
        exposure_factor, factor = _exposure(working, edition, exposure), _heat(working, edition, (), *heat)
        conditions = second_generation.Conditions(ground, exposure_factor, factor)
        working.section = phrase("Shape of the roof")
        layout = exposed_layout(working, edition, geometry, conditions)
        working.section = phrase("Load on the roof")
    else:
        working.section = phrase("Shape of the roof")
        layout = form.layout(working, edition, geometry, ground)
        working.section = phrase("Load on the roof")
        factor = _exposure(working, edition, exposure) * _heat(working, edition, layout.pitches_deg, *heat)
    factor *= _altitude(working, edition, snow)
    coefficients = "C" if edition.limit else "C_t" if edition.flat else "C_e C_t"
    if edition.limit:
        levels = _three_values(working, edition, ground, factor, return_period, time_share)
    else:
        unused(phrase('in "{edition}"', edition=edition.name), {phrase("share of time"): time_share})
        formula = f"{coefficients} {working.ground_symbol} = {number(factor)} × {number(ground)}"
        levels = {"": working.step("s/μ", phrase("roof load where μ = 1"), factor * ground, "kPa", formula)}

    cases = tuple(_case(each, *level) for level in levels.items() for each in layout.arrangements)
    summary: str = Message("design.roof_summary", count=len(cases), load=_largest(cases))
    if accidental := _accidental_cases(working, layout, coefficients, factor):
        summary = Message(
            "design.accidental_summary", summary=summary, count=len(accidental), load=_largest(accidental)
        )
    cases += accidental
    rows = tuple(
        ("" if index else case.name, *row)
        for case in cases
        for index, row in enumerate(zip(case.at, case.mu, case.loads_kpa, strict=True))
    )
    columns = [Column("case"), Column("where"), Column("mu"), Column("load", "kPa")]
    working.tables.append(Table("design.roof_cases", columns, rows))
    combination = _combination(working, edition.combination)
    not_covered = (*NOT_COVERED, _BEYOND_ACCIDENTAL if accidental else _BEYOND_USUAL)
    return RoofLoad(
        **working.close(phrase("Snow load on {roof}", roof=form.title), summary, not_covered),
        shape=shape,
        ground_load_kpa=ground,
        cases=cases,
        combination_factors=combination,
        section=layout.section,
        pitches_deg=layout.pitches_deg,
    )


def roof_load_by_options(options: Mapping[str, Any], site: Site | None) -> RoofLoad:
    """Call `roof_load` with the names of the command line and the service, which leave out the unit."""
    parameters = {_without_unit(name): name for name in inspect.signature(roof_load).parameters}
    return roof_load(site=site, **{parameters[name]: value for name, value in options.items()})


def _without_unit(parameter: str) -> str:
    return re.sub(r"_(m|deg|kpa|kg_m3|w_m2k)$", "", parameter)


def _largest(cases: tuple[LoadCase, ...]) -> str:
    return maths(number(max(max(case.loads_kpa) for case in cases)))


def _accidental_cases(
    working: Working, layout: RoofLayout, coefficients: str, factor: float
) -> tuple[LoadCase, ...]:
    """Return each arrangement again under the atlas's accidental ground load, if the site has one."""
    ground = working.site.accidental_load if working.site else None
    if not ground:
        return ()
    formula = f"{coefficients} s_Ad = {number(factor)} × {number(ground)}"
    load = working.step("s_A/μ", phrase("accidental roof load where μ = 1"), factor * ground, "kPa", formula)
    working.notes.append(Message("exceptional.design_case"))
    return tuple(_case(each, phrase("accidental"), load) for each in layout.arrangements)


def _case(arrangement: Arrangement, level: str, load_kpa: float) -> LoadCase:
    return LoadCase(
        phrase("{first}, {second}", first=level, second=arrangement.name) if level else arrangement.name,
        tuple(mu * load_kpa + arrangement.added_kpa for mu in arrangement.mu),
        arrangement.mu,
        arrangement.at,
        arrangement.positions_m,
        tuple((x, mu * load_kpa + arrangement.added_kpa) for x, mu in arrangement.diagram),
    )


def _exposure(working: Working, edition: Edition, exposure: str | None) -> float:
    if exposure is None:
        return working.step(
            "C_e", phrase("exposure coefficient"), 1, "", phrase("normal surroundings"), edition.exposure
        )
    rule = edition.need(edition.exposure, "exposure")
    factor = choose(rule.factors, exposure, phrase("exposure"))
    return working.step(
        "C_e", phrase("exposure coefficient"), factor, "", named(rule.factors, exposure), rule
    )


def _heat(
    working: Working,
    edition: Edition,
    pitches_deg: tuple[float, ...],
    factor: float | None,
    transmittance: float | None,
    warm_roof: bool,
) -> float:
    if warm_roof:
        unused(
            phrase("on a warm roof"),
            {phrase("thermal factor"): factor, phrase("thermal transmittance"): transmittance},
        )
        warm = edition.need(edition.warm_roof, "warm_roof")
        if 100 * math.tan(math.radians(min(pitches_deg, default=0))) <= warm.above_percent:
            raise InputError(
                tr(
                    "The reduction for a warm roof needs every slope to be above {above_percent:g}%. "
                    "Leave it out.",
                    above_percent=warm.above_percent,
                )
            )
        working.notes.append(Message("design.warm_roof"))
        return working.step(
            "C_t", phrase("thermal coefficient"), warm.factor, "", phrase("warm, uninsulated roof"), warm
        )
    if factor is None or factor == 1:
        unused(phrase("without a thermal factor below 1"), {phrase("thermal transmittance"): transmittance})
        return working.step(
            "C_t", phrase("thermal coefficient"), 1, "", phrase("no melting"), edition.heat_loss
        )
    rule = edition.need(edition.heat_loss, "heat_loss")
    factor = working.given("C_t", phrase("thermal factor"), factor, 0, 1, above=True)
    what = phrase("thermal transmittance that allows it")
    working.given("U", what, transmittance, rule.above_w_m2k, 20, "W/m²K", above=True)
    working.warnings.append(Message("design.thermal_factor", factor=factor))
    return factor


def _altitude(working: Working, edition: Edition, snow: GroundSnow) -> float:
    rule = edition.altitude_factor
    if rule is None or snow.site or snow.depth_m is not None:
        return 1
    if snow.altitude_m is None:
        working.warnings.append(Message("design.no_altitude", base_m=rule.base_m))
        return 1
    altitude = working.given("A", phrase("altitude"), snow.altitude_m, -500, rule.max_m, "m")
    factor = 1 + rule.per_m * max(0, altitude - rule.base_m)
    formula = f"1 + {rule.per_m:g} max(0, A − {rule.base_m:g})"
    return working.step("C_alt", phrase("altitude coefficient"), factor, "", formula, rule)


def _tabulated(
    working: Working, rule: clauses.FactorTable, value: float | None, symbol: str, what: str, unit: str
) -> float:
    if value is None:
        value = working.step(symbol, what, rule.default, unit, phrase("not given, so the default"))
    else:
        value = working.given(symbol, what, value, rule.at[0], rule.at[-1], unit)
    return float(np.interp(value, rule.at, rule.factors))


def _three_values(
    working: Working,
    edition: Edition,
    ground: float,
    factor: float,
    return_period: float | None,
    time_share: float | None,
) -> dict[str, float]:
    """Return DBN's limit, service and quasi-permanent load where μ = 1."""
    limit, service = edition.need(edition.limit, "limit"), edition.need(edition.service, "service")
    lasting = edition.need(edition.quasi_permanent, "quasi_permanent")
    working.step("C", phrase("product of the coefficients above"), factor)
    high = _tabulated(working, limit, return_period, "T", phrase("return period"), "years")
    working.step("γ_fm", phrase("limit load factor"), high, "", phrase("by T"), limit)
    usual = _tabulated(working, service, time_share, "η", phrase("share of time above the service value"), "")
    working.step("γ_fe", phrase("service load factor"), usual, "", phrase("by η"), service)
    rest = max(0, lasting.share * ground - lasting.less_kpa)
    formula = phrase(
        "({share:g} s_k − {less_kpa:g} kPa) C, not below 0", share=lasting.share, less_kpa=lasting.less_kpa
    )
    return {
        phrase("limit"): working.step(
            "S_m/μ", phrase("limit value where μ = 1"), high * ground * factor, "kPa", "γ_fm s_k C", limit
        ),
        phrase("service"): working.step(
            "S_e/μ",
            phrase("service value where μ = 1"),
            usual * ground * factor,
            "kPa",
            "γ_fe s_k C",
            service,
        ),
        phrase("quasi-permanent"): working.step(
            "S_p/μ", phrase("quasi-permanent value where μ = 1"), rest * factor, "kPa", formula, lasting
        ),
    }


def _combination(working: Working, rule: clauses.Combination | None) -> tuple[CombinationFactors, ...]:
    if rule is None:
        return ()
    rows = tuple((term(where), *psi) for where, psi in rule.psi.items())
    clause = term(rule.clause)
    clause = clause if rule.checked else Message("design.unconfirmed_clause", clause=clause)
    columns = [Column(key) for key in ("where", "psi0", "psi1", "psi2")]
    working.tables.append(Table("design.combination", columns, rows, {"clause": clause}))
    if working.layer and not working.layer.official_alone:
        annex = working.layer.annex.combination
        proposed = (annex.psi0, annex.psi1, annex.psi2)
        # The sheet does not choose among the code's rows, so any of them may be the reader's.
        if any(b not in (None, a) for psi in rule.psi.values() for a, b in zip(psi, proposed, strict=True)):
            code = "design.annex_psi" if annex.psi1 is None else "design.annex_psi_derived"
            working.notes.append(
                Message(code, clause=clause, psi0=annex.psi0, psi1=annex.psi1, psi2=annex.psi2)
            )
    return tuple(CombinationFactors(*row) for row in rows)
