"""Reliability of a tall structure in a wind with two random components (Makhinko and Makhinko)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from zoning.core.errors import InputError
from zoning.core.language import maths, phrase, tr, translatable
from zoning.core.messages import Message
from zoning.core.terrain import roughness_factor
from zoning.core.text import number
from zoning.design.calculation import INTERNAL, Calculation
from zoning.design.codes import clauses
from zoning.design.codes.editions import load_edition
from zoning.design.site import Site
from zoning.design.wind.climate import AIR_DENSITY_KG_M3, DAYS_PER_YEAR, WindClimate, mean_pressure
from zoning.design.wind.dynamics import AVERAGING_S, length_scale, spectral_density
from zoning.design.wind.peaks import (
    Chance,
    Gumbel,
    product_chance,
    product_deviation,
    weibull_cv,
    weibull_peak,
    weibull_shape,
)
from zoning.design.wind.pressure import CODE, terrain_category, turbulence_intensity
from zoning.design.wind.structures import LIGHT, Oscillator, Spring, Tube, buckling_share, describe
from zoning.design.working import Working

PAPER = clauses.CodeClause(clause=translatable("Makhinko"), checked="the paper's own example")
NOT_COVERED = (
    phrase("Vortex shedding, galloping and any other motion across the wind."),
    phrase("Strength, buckling, fatigue, ice, a foundation that yields, and the added sway from the weight."),
    phrase("Higher modes, and scatter in the stiffness, the damping and the drag."),
    phrase("Error in the wind climate. The Weibull law is carried far beyond everyday winds."),
)


@dataclass(frozen=True, kw_only=True)
class Reliability(Calculation):
    """The chance that the top's sway stays within its limit for the whole life.

    Attributes:
        probability: That chance, by the exact integral.
        failure_probability: The chance of the opposite.
        reliability_index: β, for which Φ(−β) is the probability of failure.
        mean_sway_mm: The mean of the life's peak sway, in mm.
        deviation_mm: Its standard deviation, in mm.
        gumbel_probability: The chance by a Gumbel law with that mean and deviation.
        probability_without_mean_wind_scatter: What a method would claim that holds the peak mean wind at its
            mean.
        probability_without_gust_scatter: The same, with the gust factor held at its mean.
        probability_without_gusts: The same, with a mean gust factor of 1.
        smallest_diameter_m: The smallest tube that meets the target probability, in metres. None without a
            target, or if no tube meets it.
    """

    probability: float
    failure_probability: float
    reliability_index: float
    mean_sway_mm: float
    deviation_mm: float
    gumbel_probability: float
    probability_without_mean_wind_scatter: float
    probability_without_gust_scatter: float
    probability_without_gusts: float
    smallest_diameter_m: float | None
    factors: tuple[Gumbel, Gumbel] = field(metadata=INTERNAL, repr=False)


@dataclass(frozen=True)
class _Wind:
    """The wind at the top over the life."""

    pressure_pa: float
    cv: float
    level: float
    rate: float
    speed_ms: float
    profile: float
    turbulence: float
    length_m: float


def reliability(
    *,
    structure: Oscillator | Tube,
    height_m: float,
    area_m2: float,
    drag_coefficient: float,
    damping: float,
    limit_mm: float,
    life_years: float,
    climate: WindClimate,
    basic_speed_ms: float | None = None,
    site: Site | None = None,
    terrain: str = "II",
    profile_factor: float | None = None,
    turbulence_intensity: float | None = None,
    length_scale_m: float | None = None,
    target_probability: float | None = None,
) -> Reliability:
    """Return the probability that the top of a tall structure stays within a limit of sway.

    The method is Makhinko's. The peak sway of a life is X Y, where X is the sway under the peak mean wind and
    Y is the gust factor. Both are Gumbel variables, and P(X Y ≤ r) is integrated. Vortex shedding is not
    covered.

    Args:
        structure: An `Oscillator` or a `Tube`.
        height_m: The height of the top, in metres.
        area_m2: The area that the body on top turns to the wind, in m².
        drag_coefficient: That body's drag coefficient.
        damping: The logarithmic decrement, which is 2π times the damping ratio.
        limit_mm: The allowed sway of the top, r, in mm.
        life_years: The service life, in years.
        climate: The everyday wind.
        basic_speed_ms: A 50-year speed in m/s, to which the climate is scaled.
        site: A place in an atlas, whose zone value is that speed.
        terrain: The category of EN 1991-1-4, from `"0"` to `"IV"`. It gives the next three by default.
        profile_factor: The mean pressure at the top, over that at 10 m in open country.
        turbulence_intensity: The deviation of the speed at the top, over its mean.
        length_scale_m: The length scale of the gusts, in metres.
        target_probability: Also finds the smallest diameter of a `Tube` that reaches this probability.
    """
    eurocode = load_edition(CODE)
    rule = eurocode.need(eurocode.profile, "profile")
    working = Working(section=phrase("The structure"))
    height = working.given("H", phrase("height"), height_m, 1, rule.max_height_m, "m")
    area = working.given("A", phrase("area on top"), area_m2, 0, 1e5, "m²")
    drag_area = area * working.given(
        "C_D", phrase("drag coefficient of that area"), drag_coefficient, 0, 5, above=True
    )
    damping = working.given("δ", phrase("logarithmic decrement of damping"), damping, 0.001, 1)
    limit = working.given("r", phrase("limit of sway"), limit_mm, 0.001, 1000 * height, "mm")
    life = working.given("t", phrase("life"), life_years, 1, 1000, "years")
    category = terrain_category(working, rule, terrain)
    spring = describe(working, structure, height, category)

    working.section = phrase("Mean wind at 10 m in open country")
    pressure = mean_pressure(working, climate, basic_speed_ms, site)
    peak = _mean_wind(working, climate, pressure, life)
    working.section = phrase("Wind at the top")
    top = _at_top(working, rule, category, height, profile_factor, turbulence_intensity, length_scale_m)
    wind = _Wind(pressure, climate.cv, *peak, *top)
    working.section = phrase("Peak sway, the product of X from the mean wind and Y from the gusts")
    x, y = _factors(working, wind, spring, drag_area, damping)
    mean = working.step("R_m", phrase("mean peak sway"), x.mean * y.mean, "mm", "R Φ_1 Φ_2", PAPER, "(40)")
    formula = "√(σ_X² σ_Y² + σ_X² Φ_2² + σ_Y² R² Φ_1²)"
    deviation = working.step(
        "σ",
        phrase("deviation of the peak sway"),
        product_deviation(x, y, y.mean),
        "mm",
        formula,
        PAPER,
        "(41)",
    )
    exact = product_chance(x, y, limit)
    simpler = _chances(working, exact, x, y, limit)

    smallest = None
    summary = phrase(
        "The top stays within {limit:g} mm for {life:g} years with a probability of {within} (β = "
        "{index:.2f}).",
        limit=limit,
        life=life,
        within=maths(number(exact.within)),
        index=exact.index,
    )
    if target_probability is not None:
        if not isinstance(structure, Tube):
            raise InputError(tr("A target probability sizes a tube. Give a tube, or leave the target out."))

        def chance(diameter_m: float) -> Chance:
            scrap = Working()
            trial = describe(scrap, replace(structure, diameter_m=diameter_m), height, category)
            return product_chance(*_factors(scrap, wind, trial, drag_area, damping), limit)

        working.section = phrase("Sizing")
        target = working.given("P_t", phrase("target probability"), target_probability, 0.5, 1 - 1e-9)
        smallest = _smallest_diameter(working, chance, target, structure, height)
        if smallest:
            summary = phrase(
                "{summary} A diameter of {smallest:g} m meets the target of {target}.",
                summary=summary,
                smallest=smallest,
                target=maths(number(target)),
            )
            sized = Working()
            describe(sized, replace(structure, diameter_m=smallest), height, category)
            fresh = [warning for warning in sized.warnings if warning not in working.warnings]
            working.warnings += [
                Message("design.at_diameter", diameter_m=smallest, warning=warning) for warning in fresh
            ]
    weightless = isinstance(structure, Tube) and structure.weightless
    title = (
        phrase("Reliability of a tall structure (weightless tube)")
        if weightless
        else phrase("Reliability of a tall structure")
    )
    working.notes.append(Message("design.reliability_method"))
    return Reliability(
        **working.close(title, summary, NOT_COVERED),
        probability=exact.within,
        failure_probability=exact.beyond,
        reliability_index=exact.index,
        mean_sway_mm=mean,
        deviation_mm=deviation,
        **simpler,
        smallest_diameter_m=smallest,
        factors=(x, y),
    )


def _mean_wind(
    working: Working, climate: WindClimate, pressure_pa: float, life_years: float
) -> tuple[float, float, float]:
    """Return γ0 and λ0 of the pressure, and the speed U0."""
    shape = working.step(
        "b", phrase("Weibull shape"), weibull_shape(climate.cv), "", "V² = Γ(1 + 2/b)/Γ(1 + 1/b)² − 1"
    )
    cycles = climate.frequency_per_day * DAYS_PER_YEAR * life_years
    level, rate = weibull_peak(shape, cycles)
    formula = "√(2π) n_e t g′(γ_0) exp(−g(γ_0)) = 1, g = [Γ(1 + 1/b)(1 + γV)]^b"
    working.step("γ_0", phrase("characteristic maximum of the pressure"), level, "", formula, PAPER, "(13)")
    working.step(
        "λ_0", phrase("its intensity"), rate, "", "V (1 − b (1 − g(γ_0)))/(1 + γ_0 V)", PAPER, "(12)"
    )
    usual = math.sqrt(2 * pressure_pa / AIR_DENSITY_KG_M3 / math.gamma(1 + 1 / shape)) * math.gamma(
        1 + 0.5 / shape
    )
    formula = phrase(
        "Γ(1 + 1/2b) √(2w/(ρ Γ(1 + 1/b))), ρ = {air_density_kg_m3:g} kg/m³",
        air_density_kg_m3=AIR_DENSITY_KG_M3,
    )
    working.step("U", phrase("mean speed"), usual, "m/s", formula, PAPER, "(19)")
    cv = working.step(
        "V_U", phrase("its coefficient of variation"), weibull_cv(2 * shape), "", phrase("as V, with 2b")
    )
    speed_level, speed_rate = weibull_peak(2 * shape, cycles / math.sqrt(2))
    working.step(
        "γ_0U",
        phrase("characteristic maximum of the speed"),
        speed_level,
        "",
        phrase("as γ_0, with V_U, 2b and n_e/√2"),
        PAPER,
        "(24)",
    )
    working.step(
        "λ_0U",
        phrase("its intensity"),
        speed_rate,
        "",
        phrase("as λ_0, with V_U, 2b and n_e/√2"),
        PAPER,
        "(24)",
    )
    speed = usual * (1 + speed_level * cv)
    return (
        level,
        rate,
        working.step("U_0", phrase("peak mean speed"), speed, "m/s", "U (1 + γ_0U V_U)", PAPER, "(34)"),
    )


def _at_top(
    working: Working,
    rule: clauses.Profile,
    terrain: clauses.Terrain,
    height: float,
    profile: float | None,
    turbulence: float | None,
    length: float | None,
) -> tuple[float, float, float]:
    what = phrase("profile factor of the pressure")
    if profile is None:
        profile = working.step(
            "φ", what, roughness_factor(height, terrain) ** 2, "", "c_r(H)²", rule, "(4.4)"
        )
    else:
        profile = working.given("φ", what, profile, 0.1, 10)
    what = phrase("turbulence intensity")
    if turbulence is None:
        turbulence = working.step(
            "I_u", what, turbulence_intensity(height, terrain), "", "1/ln(H/z_0)", rule, "(4.7)"
        )
    else:
        turbulence = working.given("I_u", what, turbulence, 0.01, 1)
    what, formula = phrase("turbulent length scale"), "300 (H/200)^(0.67 + 0.05 ln z_0)"
    if length is None:
        length = working.step("L", what, length_scale(height, terrain), "m", formula, rule, "(B.1)")
    else:
        length = working.given("L", what, length, 1, 2000, "m")
    return profile, turbulence, length


def _factors(
    working: Working, wind: _Wind, spring: Spring, drag_area_m2: float, damping: float
) -> tuple[Gumbel, Gumbel]:
    """Return the laws of X, the peak static sway in mm, and of Y, the gust factor."""
    if not drag_area_m2 + spring.shaft_m2 > 1e-6:
        raise InputError(tr("The wind has nothing to act on. Give an area on top above 0 m²."))
    reduced = spring.frequency_hz * wind.length_m / (wind.speed_ms * math.sqrt(wind.profile))
    working.step("f_L", phrase("reduced frequency"), reduced, "", "n_1 L/(U_0 √φ)")
    spectrum = working.step(
        "S_L", phrase("spectral density"), spectral_density(reduced), "", "6.8 f_L/(1 + 10.2 f_L)^(5/3)"
    )
    z = working.step(
        "Z", phrase("dynamic sensitivity"), math.pi**2 * spectrum / (2 * damping), "", "π² S_L/2δ", PAPER
    )
    scatter = 2 * wind.turbulence * math.sqrt(1 + z)
    working.step("ζ", phrase("gust coefficient"), scatter, "", "2 I_u √(1 + Z)", PAPER, "(36)")
    cycles = AVERAGING_S * spring.frequency_hz * z / (1 + z)
    if cycles < 3:
        raise InputError(
            tr(
                "The structure sways {cycles:.2g} times in ten minutes, and the method needs 3 or more. "
                "Check its frequency and damping.",
                cycles=cycles,
            )
        )
    level = math.sqrt(2 * math.log(cycles))
    working.step(
        "γ_0u",
        phrase("characteristic maximum of the gusts"),
        level,
        "",
        "√(2 ln(600 n_1 Z/(1 + Z)))",
        PAPER,
        "(37)",
    )
    static = (
        wind.pressure_pa * wind.profile * (drag_area_m2 + spring.shaft_m2) * spring.flexibility_mm_kn / 1000
    )
    formula = "w φ (C_D A + A_s) η" if spring.shaft_m2 else "w φ C_D A η"
    working.step("R", phrase("sway in the average wind"), static, "mm", formula, PAPER, "(28)")
    x = Gumbel(static * (1 + wind.cv * wind.level), wind.rate / (static * wind.cv))
    y = Gumbel(1 + scatter * level, level / scatter)
    working.step(
        "Φ_1", phrase("mean of X over R"), x.mean / static, "", "1 + V (γ_0 + 0.5772/λ_0)", PAPER, "(42)"
    )
    working.step("Φ_2", phrase("mean of Y"), y.mean, "", "1 + ζ (γ_0u + 0.5772/γ_0u)", PAPER, "(43)")
    working.step("σ_X", phrase("deviation of X"), x.deviation, "mm", "π R V/(√6 λ_0)", PAPER, "(35)")
    working.step("σ_Y", phrase("deviation of Y"), y.deviation, "", "π ζ/(√6 γ_0u)", PAPER, "(36)")
    return x, y


def _chances(working: Working, exact: Chance, x: Gumbel, y: Gumbel, limit: float) -> dict[str, Any]:
    def gumbel(y_mean: float) -> float:
        return Gumbel.from_moments(x.mean * y_mean, product_deviation(x, y, y_mean)).chance(limit).within

    working.section = phrase("Probability of staying within the limit")
    formula = phrase("∫ F_X(r/y) f_Y(y) dy; X and Y are Gumbel")
    working.step("P", phrase("exact probability"), exact.within, "", formula, PAPER, "(39)")
    working.step("P_f", phrase("probability of exceeding it"), exact.beyond, "", "1 − P")
    working.step(
        "β", phrase("reliability index over the life"), exact.index, "", phrase("normal quantile of P")
    )
    formula = "exp(−exp(−0.5772 − π (r − R_m)/(√6 σ)))"
    approximate = working.step(
        "P_G", phrase("Gumbel approximation"), gumbel(y.mean), "", formula, PAPER, "(44)"
    )
    working.section = phrase("What ignoring a component would claim")
    return {
        "gumbel_probability": approximate,
        "probability_without_mean_wind_scatter": working.step(
            "P_1",
            phrase("no scatter in the mean wind"),
            y.chance(limit / x.mean).within,
            "",
            "F_Y(r/(R Φ_1))",
            PAPER,
        ),
        "probability_without_gust_scatter": working.step(
            "P_2", phrase("no scatter in the gusts"), x.chance(limit / y.mean).within, "", "F_X(r/Φ_2)"
        ),
        "probability_without_gusts": working.step(
            "P_3", phrase("no gust factor"), gumbel(1), "", phrase("as P_G, with Φ_2 = 1"), PAPER
        ),
    }


def _smallest_diameter(
    working: Working, chance: Callable[[float], Chance], target: float, tube: Tube, height: float
) -> float | None:
    """Bisect on whole millimetres; a wider tube is always stiffer by more than the wind that it adds."""

    def meets(millimetres: int) -> bool:
        try:
            safe = chance(millimetres / 1000).beyond <= 1 - target
        except InputError:  # too thin for its wall or its weight, or too soft for the method
            return False
        return safe and buckling_share(replace(tube, diameter_m=millimetres / 1000), height) <= LIGHT

    fails, holds = 0, math.floor(1000 * height / 5)
    if not meets(holds):
        working.warnings.append(Message("design.no_diameter", diameter_m=holds / 1000))
        return None
    while holds - fails > 1:
        middle = (fails + holds) // 2
        fails, holds = (fails, middle) if meets(middle) else (middle, holds)
    how = phrase(
        "least D with P ≥ P_t and a weight up to {light:.0%} of buckling, for a {wall_mm:g} mm wall",
        light=LIGHT,
        wall_mm=tube.wall_mm,
    )
    return working.step("D_min", phrase("smallest diameter"), holds / 1000, "m", how)
