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
from zoning.core.messages import Message
from zoning.core.tables import Column, Table
from zoning.core.text import number
from zoning.design.calculation import INTERNAL, Calculation
from zoning.design.codes import clauses
from zoning.design.codes.editions import Edition, choose, load_edition
from zoning.design.site import Site
from zoning.design.snow import second_generation
from zoning.design.snow.ground import GroundSnow, ground_load, ground_symbol
from zoning.design.snow.shapes import SHAPES, Arrangement, Geometry, Points, RoofLayout
from zoning.design.working import Working, unused

NOT_COVERED = (
    "Combination with other actions, and any partial factor that is not shown above.",
    "Ice, ponding, snow moved by clearing, and rain on snow unless a case shows it.",
    "Drifts from any feature of the roof other than the one described.",
)
_BEYOND_USUAL = (
    "Exceptional snowfalls and drifts, snow that overhangs the eaves, and the force on a snow fence."
)
_BEYOND_ACCIDENTAL = "Exceptional drifts, snow that overhangs the eaves, and the force on a snow fence."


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
    """Every load case of a roof. Each is to be checked on its own."""

    shape: str
    ground_load_kpa: float
    cases: tuple[LoadCase, ...]
    combination_factors: tuple[CombinationFactors, ...]
    section: Points = field(metadata=INTERNAL, repr=False)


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
    """Return the snow load cases of a roof.

    The ground load is one of `ground_load_kpa`, a `site` in an atlas, a `zone` of the code, or a measured
    `depth_m` with `density_kg_m3`. The shapes and what each takes:

    - "monopitch": `pitch_deg`, `snow_fence`; "duopitch" and "valley": also `second_pitch_deg`;
    - "vault": `span_m`, `rise_m`;
    - "step": `height_m`, `span_m` of the lower roof, `upper_width_m`, `upper_pitch_deg`, `sliding_width_m`;
    - "obstruction": `height_m`, and `span_m` if the roof ends within the drift.

    In "en1991-1-3:2025" a flat roof also takes `span_m` and `length_m`, a valley takes the `height_m` of its
    ridges, an obstruction is a parapet and needs `span_m`, and a vault or a step is refused.

    An input that would have no effect is refused.

    >>> result = roof_load(shape="duopitch", pitch_deg=20, ground_load_kpa=1.0)
    >>> [case.loads_kpa for case in result.cases]
    [(0.8, 0.8), (0.4, 0.8), (0.8, 0.4)]
    """
    edition = load_edition(code)
    working = Working(edition)
    form = choose(SHAPES, shape, "roof shape")
    geometry = Geometry(
        pitch_deg, second_pitch_deg, snow_fence, span_m, rise_m,
        height_m, upper_width_m, upper_pitch_deg, sliding_width_m, length_m,
    )  # fmt: skip
    shape = shape.strip().lower()
    exposed_layout, more = second_generation.layout_of(edition, shape) if edition.flat else (None, ())
    foreign = {key: value for key, value in asdict(geometry).items() if key not in form.takes + more}
    unused(
        f"on {form.title}", {_without_unit(key).replace("_", " "): value for key, value in foreign.items()}
    )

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
        working.section = "Exposure and heat"
        exposure_factor, factor = _exposure(working, edition, exposure), _heat(working, edition, (), *heat)
        conditions = second_generation.Conditions(ground, exposure_factor, factor)
        working.section = "Shape of the roof"
        layout = exposed_layout(working, edition, geometry, conditions)
        working.section = "Load on the roof"
    else:
        working.section = "Shape of the roof"
        layout = form.layout(working, edition, geometry, ground)
        working.section = "Load on the roof"
        factor = _exposure(working, edition, exposure) * _heat(working, edition, layout.pitches_deg, *heat)
    factor *= _altitude(working, edition, snow)
    coefficients = "C" if edition.limit else "C_t" if edition.flat else "C_e C_t"
    if edition.limit:
        levels = _three_values(working, edition, ground, factor, return_period, time_share)
    else:
        unused(f'in "{edition.name}"', {"share of time": time_share})
        formula = f"{coefficients} {ground_symbol(working)}"
        levels = {"": working.step("s/μ", "roof load where μ = 1", factor * ground, "kPa", formula)}

    cases = tuple(_case(each, *level) for level in levels.items() for each in layout.arrangements)
    summary = f"{_count(cases)}; the largest load is {_largest(cases)} kPa."
    if accidental := _accidental_cases(working, layout, coefficients, factor):
        summary += f" The accidental situation adds {len(accidental)}, with up to {_largest(accidental)} kPa."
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
        **working.close(f"Snow load on {form.title}", summary, not_covered),
        shape=shape,
        ground_load_kpa=ground,
        cases=cases,
        combination_factors=combination,
        section=layout.section,
    )


def roof_load_by_options(options: Mapping[str, Any], site: Site | None) -> RoofLoad:
    """Call `roof_load` with the names of the command line and the service, which leave out the unit."""
    parameters = {_without_unit(name): name for name in inspect.signature(roof_load).parameters}
    return roof_load(site=site, **{parameters[name]: value for name, value in options.items()})


def _without_unit(parameter: str) -> str:
    return re.sub(r"_(m|deg|kpa|kg_m3|w_m2k)$", "", parameter)


def _count(cases: tuple[LoadCase, ...]) -> str:
    return "One load case" if len(cases) == 1 else f"{len(cases)} load cases"


def _largest(cases: tuple[LoadCase, ...]) -> str:
    return number(max(max(case.loads_kpa) for case in cases))


def _accidental_cases(
    working: Working, layout: RoofLayout, coefficients: str, factor: float
) -> tuple[LoadCase, ...]:
    """Return each arrangement again under the atlas's accidental ground load, if the site has one."""
    ground = working.site.accidental_load if working.site else None
    if not ground:
        return ()
    formula = f"{coefficients} s_Ad = {number(factor)} × {number(ground)}"
    load = working.step("s_A/μ", "accidental roof load where μ = 1", factor * ground, "kPa", formula)
    working.notes.append(Message("exceptional.design_case"))
    return tuple(_case(each, "accidental", load) for each in layout.arrangements)


def _case(arrangement: Arrangement, level: str, load_kpa: float) -> LoadCase:
    return LoadCase(
        ", ".join(filter(None, (level, arrangement.name))),
        tuple(mu * load_kpa + arrangement.added_kpa for mu in arrangement.mu),
        arrangement.mu,
        arrangement.at,
        arrangement.positions_m,
        tuple((x, mu * load_kpa + arrangement.added_kpa) for x, mu in arrangement.diagram),
    )


def _exposure(working: Working, edition: Edition, exposure: str | None) -> float:
    if exposure is None:
        return working.step("C_e", "exposure coefficient", 1, "", "normal surroundings", edition.exposure)
    rule = edition.need(edition.exposure, "exposure")
    return working.step(
        "C_e", "exposure coefficient", choose(rule.factors, exposure, "exposure"), "", exposure, rule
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
        unused("on a warm roof", {"thermal factor": factor, "thermal transmittance": transmittance})
        warm = edition.need(edition.warm_roof, "warm_roof")
        if 100 * math.tan(math.radians(min(pitches_deg, default=0))) <= warm.above_percent:
            raise InputError(
                f"The reduction for a warm roof needs every slope to be above {warm.above_percent:g}%. "
                "Leave it out."
            )
        working.notes.append(Message("design.warm_roof"))
        return working.step("C_t", "thermal coefficient", warm.factor, "", "warm, uninsulated roof", warm)
    if factor is None or factor == 1:
        unused("without a thermal factor below 1", {"thermal transmittance": transmittance})
        return working.step("C_t", "thermal coefficient", 1, "", "no melting", edition.heat_loss)
    rule = edition.need(edition.heat_loss, "heat_loss")
    factor = working.given("C_t", "thermal factor", factor, 0, 1, above=True)
    what = "thermal transmittance that allows it"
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
    altitude = working.given("A", "altitude", snow.altitude_m, -500, rule.max_m, "m")
    factor = 1 + rule.per_m * max(0, altitude - rule.base_m)
    formula = f"1 + {rule.per_m:g} max(0, A − {rule.base_m:g})"
    return working.step("C_alt", "altitude coefficient", factor, "", formula, rule)


def _tabulated(
    working: Working, rule: clauses.FactorTable, value: float | None, symbol: str, what: str, unit: str
) -> float:
    if value is None:
        value = working.step(symbol, what, rule.default, unit, "not given, so the default")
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
    working.step("C", "product of the coefficients above", factor)
    high = _tabulated(working, limit, return_period, "T", "return period", "years")
    working.step("γ_fm", "limit load factor", high, "", "by T", limit)
    usual = _tabulated(working, service, time_share, "η", "share of time above the service value", "")
    working.step("γ_fe", "service load factor", usual, "", "by η", service)
    rest = max(0, lasting.share * ground - lasting.less_kpa)
    formula = f"({lasting.share:g} s_k − {lasting.less_kpa:g} kPa) C, not below 0"
    values: dict[str, tuple[str, float, str, clauses.CodeClause]] = {
        "limit": ("S_m/μ", high * ground, "γ_fm s_k C", limit),
        "service": ("S_e/μ", usual * ground, "γ_fe s_k C", service),
        "quasi-permanent": ("S_p/μ", rest, formula, lasting),
    }
    return {
        name: working.step(symbol, f"{name} value where μ = 1", load * factor, "kPa", how, rule)
        for name, (symbol, load, how, rule) in values.items()
    }


def _combination(working: Working, rule: clauses.Combination | None) -> tuple[CombinationFactors, ...]:
    if rule is None:
        return ()
    rows = tuple((where, *psi) for where, psi in rule.psi.items())
    clause = rule.clause if rule.checked else Message("design.unconfirmed_clause", clause=rule.clause)
    columns = [Column(key) for key in ("where", "psi0", "psi1", "psi2")]
    working.tables.append(Table("design.combination", columns, rows, {"clause": clause}))
    return tuple(CombinationFactors(*row) for row in rows)
