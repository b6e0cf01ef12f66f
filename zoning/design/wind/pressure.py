"""Wind pressure at a height, and its profile (EN 1991-1-4, section 4)."""

import math
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from zoning.core.arrays import Floats
from zoning.core.hazards import WIND
from zoning.core.language import maths, phrase
from zoning.core.messages import Message
from zoning.core.tables import Column, Table
from zoning.core.terrain import TERRAINS, log_height, reduction_factor, roughness_factor, terrain_factor
from zoning.core.text import number
from zoning.design.calculation import Calculation
from zoning.design.codes import clauses
from zoning.design.codes.editions import Edition, choose, load_edition
from zoning.design.site import Site, record_site
from zoning.design.working import Working, exactly_one, unused, within
from zoning.rules.periods import probability_factor

CODE = "en1991-1-4:2005"
NOT_COVERED = (
    phrase("Pressure and force coefficients, the structural factor and partial factors."),
    phrase("Changes of terrain upwind, tall neighbours, displacement height, and the season factor."),
    phrase("Tornadoes and downbursts."),
)


def turbulence_intensity(height_m: ArrayLike, terrain: clauses.Terrain, orography: float = 1) -> Floats:
    """Return I_v (4.7)."""
    return np.asarray(1 / (orography * log_height(height_m, terrain)))


def sector_factor(direction_deg: float, factors: tuple[float, ...]) -> float:
    """Return the factor of the sector that holds a direction; on a border, the larger of the two."""
    position = direction_deg * len(factors) / 360
    return max(
        factors[index % len(factors)] for index in (math.floor(position + 0.5), math.ceil(position - 0.5))
    )


@dataclass(frozen=True)
class BasicWind:
    """Everything that a user may say about the basic speed. The names are those of `wind_pressure`."""

    speed_ms: float | None = None
    site: Site | None = None
    zone: str | None = None
    return_period: float | None = None
    direction_deg: float | None = None
    direction_factor: float | None = None


def basic_speed(working: Working, edition: Edition, wind: BasicWind) -> float:
    """Write down v_b, with the direction and return-period factors applied once."""
    working.section = phrase("Basic wind")
    ways = {
        phrase("a number"): wind.speed_ms,
        phrase("a site in an atlas"): wind.site,
        phrase("a zone of the code"): wind.zone,
    }
    exactly_one(phrase("basic speed"), dict(ways))
    if wind.direction_deg is not None:
        unused(phrase("when the direction is given"), {phrase("direction factor"): wind.direction_factor})
        working.given("θ", phrase("direction that the wind comes from"), wind.direction_deg, 0, 360, "°")
    factors = {}
    if wind.site:
        steps = record_site(working, wind.site, WIND, wind.return_period, wind.direction_deg)
        speed = working.follow([*(steps.altitude if steps.follows_altitude else ()), *steps.characteristic])
        for part in filter(None, (steps.period, steps.direction)):
            factors[part[-1].symbol] = working.follow(part)
    else:
        if wind.zone is None:
            speed = working.given("v_b,0", phrase("basic speed"), wind.speed_ms, 1, 100, "m/s")
        else:
            zones = edition.need(edition.wind_zones, "wind_zones")
            value = choose(zones.values, wind.zone, phrase("wind zone"))
            speed = working.step(
                "v_b,0", phrase("basic speed"), value, "m/s", phrase("zone {zone}", zone=wind.zone), zones
            )
        if wind.return_period is not None:
            factors["c_prob"] = _probability(working, edition, wind.return_period)
        if wind.direction_deg is not None:
            rule = edition.need(edition.direction, "direction")
            how = phrase("by θ") if len(rule.factors) > 1 else phrase("the same for every direction")
            factor = sector_factor(wind.direction_deg, rule.factors)
            factors["c_dir"] = working.step("c_dir", phrase("direction factor"), factor, "", how, rule)
    if wind.direction_factor is not None:
        factors["c_dir"] = working.given("c_dir", phrase("direction factor"), wind.direction_factor, 0.5, 1.5)
    if factors.get("c_dir", 1) < 1:
        working.warnings.append(
            Message("design.one_direction" if wind.site else "design.one_national_direction")
        )
    formula = " ".join([*factors, "v_b,0"])
    if factors:
        formula += f" = {' × '.join(map(number, [*factors.values(), speed]))}"
    speed *= math.prod(factors.values())
    return working.step("v_b", phrase("basic wind velocity"), speed, "m/s", formula, edition.profile, "(4.1)")


def _probability(working: Working, edition: Edition, return_period: float) -> float:
    rule = edition.need(edition.wind_period, "wind_period")
    period = working.given("T", phrase("return period"), return_period, *rule.range, "years")
    k, n = rule.shape, rule.exponent
    formula = f"[(1 − {k:g} ln(−ln(1 − 1/T))) / (1 − {k:g} ln(−ln 0.98))]^{n:g}"
    factor = float(probability_factor(period, k, n))
    return working.step("c_prob", phrase("return-period factor"), factor, "", formula, rule)


def terrain_category(working: Working, rule: clauses.Profile, name: str) -> clauses.Terrain:
    """Write down a terrain category's parameters."""
    terrain, how = (
        choose(rule.terrain, name, phrase("terrain category")),
        phrase("terrain {terrain}", terrain=str(name).upper()),
    )
    working.step("z_0", phrase("roughness length"), terrain.roughness_m, "m", how, rule, phrase("table 4.1"))
    working.step("z_min", phrase("minimum height"), terrain.min_height_m, "m", how, rule, phrase("table 4.1"))
    return terrain


def mean_wind(
    working: Working,
    rule: clauses.Profile,
    terrain: clauses.Terrain,
    z: str,
    height_m: float,
    speed: float,
    orography: float,
) -> tuple[float, float]:
    """Write down v_m and I_v at the height whose symbol is `z`, and return them."""
    orography = within(phrase("orography factor"), orography, 1, 2)
    working.step(
        "c_o",
        phrase("orography factor"),
        orography,
        "",
        phrase("flat ground") if orography == 1 else phrase("given"),
    )
    working.step(
        "k_r", phrase("terrain factor"), terrain_factor(terrain), "", "0.19 (z_0/0.05)^0.07", rule, "(4.5)"
    )
    log = f"ln({'z_min' if height_m < terrain.min_height_m else z}/z_0)"
    factor = roughness_factor(height_m, terrain)
    working.step("c_r", phrase("roughness factor"), factor, "", f"k_r {log}", rule, "(4.4)")
    mean = working.step(
        "v_m", phrase("mean wind"), factor * orography * speed, "m/s", "c_r c_o v_b", rule, "(4.3)"
    )
    if working.reduction == "local" and terrain.roughness_m < TERRAINS["II"].roughness_m:
        ratio = float(factor * reduction_factor(height_m, terrain.roughness_m, "local"))
        working.warnings.append(
            Message("exposure.pairing.counted_twice", excess=ratio - 1, speed=speed / ratio, unit="m/s")
        )
    intensity = turbulence_intensity(height_m, terrain, orography)
    return mean, working.step(
        "I_v", phrase("turbulence intensity"), intensity, "", f"1/(c_o {log})", rule, "(4.7)"
    )


@dataclass(frozen=True)
class Level:
    """The wind at one height."""

    height_m: float
    mean_speed_ms: float
    turbulence_intensity: float
    peak_pressure_kpa: float


@dataclass(frozen=True, kw_only=True)
class WindPressure(Calculation):
    """The peak velocity pressure at a height, and the profile from the ground up to it.

    Attributes:
        peak_pressure_kpa: q_p at that height, in kPa.
        basic_speed_ms: v_b in m/s, after the factors for the return period and the direction.
        profile: Levels from the ground up, each with `height_m`, `mean_speed_ms`, `turbulence_intensity` and
            `peak_pressure_kpa`.
    """

    peak_pressure_kpa: float
    basic_speed_ms: float
    profile: tuple[Level, ...]


def wind_pressure(
    *,
    height_m: float,
    terrain: str,
    basic_speed_ms: float | None = None,
    site: Site | None = None,
    zone: str | None = None,
    return_period: float | None = None,
    direction_deg: float | None = None,
    direction_factor: float | None = None,
    orography_factor: float = 1,
    code: str | Path = CODE,
) -> WindPressure:
    """Return the peak velocity pressure of the wind at a height.

    It is q_p = (1 + 7 I_v) ρ v_m²/2, with the mean speed v_m = c_r c_o v_b and the turbulence intensity I_v =
    1 / (c_o ln(z/z_0)) (EN 1991-1-4, 4.3 to 4.5).

    Args:
        height_m: The height above the ground, z, in metres.
        terrain: The terrain category: `"0"`, `"I"`, `"II"`, `"III"` or `"IV"`.
        basic_speed_ms: v_b,0, the 50-year 10-minute mean speed at 10 m in open country, in m/s.
        site: A place in an atlas, in place of `basic_speed_ms`.
        zone: A wind zone of a code that lists them, in place of `basic_speed_ms`.
        return_period: In years. A site's speed follows the atlas's rule, and any other the code's c_prob.
        direction_deg: Where the wind blows from, in degrees clockwise from north. It selects the direction
            factor of the atlas or the code.
        direction_factor: Your own c_dir, in place of `direction_deg`.
        orography_factor: c_o, which is 1 on flat ground.
        code: One of `code_names()` with rules for wind, or the path of an edition's TOML file.

    Examples:
        >>> round(wind_pressure(basic_speed_ms=26, height_m=8, terrain="III").peak_pressure_kpa, 3)
        0.662
    """
    edition = load_edition(code)
    rule, working = edition.need(edition.profile, "profile"), Working(edition)
    wind = BasicWind(basic_speed_ms, site, zone, return_period, direction_deg, direction_factor)
    speed = basic_speed(working, edition, wind)
    working.section = phrase("Wind at the height")
    height = working.given("z", phrase("height"), height_m, 0, rule.max_height_m, "m", above=True)
    category = terrain_category(working, rule, terrain)
    mean_wind(working, rule, category, "z", height, speed, orography_factor)
    density = working.step("ρ", phrase("air density"), rule.air_density_kg_m3, "kg/m³", "", rule, "4.5")

    def level(z: float) -> Level:
        mean = float(roughness_factor(z, category)) * orography_factor * speed
        intensity = float(turbulence_intensity(z, category, orography_factor))
        return Level(float(z), mean, intensity, (1 + 7 * intensity) * density * mean**2 / 2000)

    step = next((each for each in (1, 2, 5, 10) if height <= 12 * each), 20)
    heights = {
        0,
        category.min_height_m,
        *(z for z in range(0, math.ceil(height), step) if z > category.min_height_m),
    }
    profile = tuple(level(z) for z in [*sorted(z for z in heights if z < height), height])
    peak = profile[-1].peak_pressure_kpa
    working.step("q_p", phrase("peak velocity pressure"), peak, "kPa", "(1 + 7 I_v) ρ v_m²/2", rule, "(4.8)")
    columns = [Column("height", "m"), Column("speed", "m/s"), Column("turbulence"), Column("pressure", "kPa")]
    working.tables.append(Table("design.profile", columns, tuple(map(astuple, profile))))
    working.notes.append(
        Message("design.flat_ground") if orography_factor == 1 else Message("design.constant_orography")
    )
    summary = phrase("q_p = {pressure} kPa at {height:g} m.", pressure=maths(number(peak)), height=height)
    common = working.close(phrase("Peak velocity pressure"), summary, NOT_COVERED)
    return WindPressure(**common, peak_pressure_kpa=peak, basic_speed_ms=speed, profile=profile)
