"""The structural factor c_s c_d, by EN 1991-1-4 Annex C."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.language import maths, phrase, tr
from zoning.core.messages import Message
from zoning.core.terrain import roughness_factor
from zoning.core.text import number
from zoning.design.calculation import INTERNAL, Calculation
from zoning.design.codes import clauses
from zoning.design.codes.editions import Edition, choose, load_edition, named
from zoning.design.site import Site
from zoning.design.wind.pressure import (
    CODE,
    BasicWind,
    basic_speed,
    mean_wind,
    terrain_category,
    turbulence_intensity,
)
from zoning.design.working import Working, exactly_one

AVERAGING_S = 600
NOT_COVERED = (
    phrase("Vortex shedding, galloping, flutter and buffeting by neighbours."),
    phrase(
        "Any mode but the first along the wind, accelerations, and structures that are not vertical "
        "cantilevers."
    ),
)


def length_scale(height_m: ArrayLike, terrain: clauses.Terrain) -> Floats:
    """Return L, the size of the gusts in metres (B.1)."""
    exponent = 0.67 + 0.05 * np.log(terrain.roughness_m)
    return np.asarray(300 * (np.maximum(height_m, terrain.min_height_m) / 200) ** exponent)


def spectral_density(reduced_frequency: Floats | float) -> Floats:
    """Return S_L at f_L (B.2)."""
    return np.asarray(6.8 * reduced_frequency / (1 + 10.2 * reduced_frequency) ** (5 / 3))


@dataclass(frozen=True)
class Setting:
    """Everything but the building's size and frequency."""

    rule: clauses.Dynamics
    terrain: clauses.Terrain
    speed_ms: float
    damping: float
    horizontal: float
    vertical: float
    orography: float = 1
    full_background: bool = False


def annex_c(
    setting: Setting, height_m: Floats | float, width_m: Floats | float, frequency_hz: Floats | float
) -> dict[str, Floats]:
    """Return every quantity of the method by its symbol, for one building or for arrays of them."""
    h, b, n = np.asarray(height_m), np.asarray(width_m), np.asarray(frequency_hz)
    rule, terrain = setting.rule, setting.terrain
    reference = rule.reference_height * h
    mean = roughness_factor(reference, terrain) * setting.orography * setting.speed_ms
    intensity = turbulence_intensity(reference, terrain, setting.orography)
    length = length_scale(reference, terrain)
    reduced = n * length / mean
    spectrum = spectral_density(reduced)
    background = 1 / (1 + 1.5 * np.sqrt((b / length) ** 2 + (h / length) ** 2 + (b * h / length**2) ** 2))
    if setting.full_background:
        background = np.ones_like(background)
    phi_y, phi_z = 11.5 * b * n / mean, 11.5 * h * n / mean
    across, up = setting.horizontal * phi_y, setting.vertical * phi_z
    size = 1 / (1 + np.sqrt(across**2 + up**2 + (2 * across * up / np.pi) ** 2))
    resonance = np.pi**2 * spectrum * size / (2 * setting.damping)
    upcrossing = np.maximum(rule.min_frequency_hz, n * np.sqrt(resonance / (background + resonance)))
    root = np.sqrt(2 * np.log(AVERAGING_S * upcrossing))
    peak = np.maximum(rule.min_peak_factor, root + 0.6 / root)
    factor = (1 + 2 * peak * intensity * np.sqrt(background + resonance)) / (1 + 7 * intensity)
    return {
        "L": length, "f_L": reduced, "S_L": spectrum, "B²": background, "φ_y": phi_y, "φ_z": phi_z,
        "K_s": size, "R²": resonance, "ν": upcrossing, "k_p": peak, "c_s c_d": factor,
    }  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class StructuralFactor(Calculation):
    """The structural factor of a building.

    Attributes:
        cscd: The factor c_s c_d.
        basic_speed_ms: v_b in m/s, after the factors for the return period and the direction.
        frequency_hz: The first natural frequency that was used, in Hz.
        damping: The logarithmic decrement that was used.
    """

    cscd: float
    basic_speed_ms: float
    frequency_hz: float
    damping: float
    setting: Setting = field(metadata=INTERNAL, repr=False)


def structural_factor(
    *,
    height_m: float,
    width_m: float,
    terrain: str,
    basic_speed_ms: float | None = None,
    site: Site | None = None,
    zone: str | None = None,
    return_period: float | None = None,
    direction_deg: float | None = None,
    direction_factor: float | None = None,
    orography_factor: float = 1,
    frequency_hz: float | None = None,
    damping: float | None = None,
    material: str | None = None,
    horizontal_mode: str = "uniform",
    vertical_mode: str = "linear",
    full_background: bool = False,
    code: str | Path = CODE,
) -> StructuralFactor:
    """Return the structural factor c_s c_d of a building.

    It is (1 + 2 k_p I_v √(B² + R²)) / (1 + 7 I_v) (EN 1991-1-4, expression 6.1), with the background factor
    B² and the resonance factor R² of Annex C.

    Args:
        height_m: The building's height h, in metres.
        width_m: Its width across the wind, in metres.
        terrain: The terrain category: `"0"`, `"I"`, `"II"`, `"III"` or `"IV"`.
        basic_speed_ms: v_b,0, the 50-year 10-minute mean speed at 10 m in open country, in m/s.
        site: A place in an atlas, in place of `basic_speed_ms`.
        zone: A wind zone of a code that lists them, in place of `basic_speed_ms`.
        return_period: In years. A site's speed follows the atlas's rule, and any other the code's c_prob.
        direction_deg: Where the wind blows from, in degrees clockwise from north. It selects the direction
            factor of the atlas or the code.
        direction_factor: Your own c_dir, in place of `direction_deg`.
        orography_factor: c_o, which is 1 on flat ground.
        frequency_hz: The first natural frequency, in Hz. Above 50 m it defaults to 46/h.
        damping: The logarithmic decrement, which is 2π times the damping ratio.
        material: `"steel"` or `"concrete"`, in place of a `damping` of 0.05 or 0.10.
        horizontal_mode: The mode's shape across the width: `"uniform"`, `"linear"`, `"parabolic"` or
            `"sinusoidal"`.
        vertical_mode: Its shape over the height, of the same four.
        full_background: Takes B² = 1, which is on the safe side.
        code: One of `code_names()` with rules for wind, or the path of an edition's TOML file.
    """
    edition = load_edition(code)
    rule, profile = (
        edition.need(edition.structural_factor, "structural_factor"),
        edition.need(edition.profile, "profile"),
    )
    working = Working(edition)
    wind = BasicWind(basic_speed_ms, site, zone, return_period, direction_deg, direction_factor)
    speed = basic_speed(working, edition, wind)
    if speed <= 0:
        raise InputError(
            tr(
                "The basic speed comes to zero, and without wind there is no structural factor. Give a "
                "longer return period."
            )
        )
    working.section = phrase("The building")
    height = working.given("h", phrase("height"), height_m, 0, profile.max_height_m, "m", above=True)
    width = working.given("b", phrase("width across the wind"), width_m, 0, 1000, "m", above=True)
    frequency = _frequency(working, edition, frequency_hz, height)
    decrement = _damping(working, edition, damping, material)
    constants = []
    modes = edition.need(edition.modes, "modes")
    for symbol, what, name in (
        ("G_y", phrase("horizontal mode shape"), horizontal_mode),
        ("G_z", phrase("vertical mode shape"), vertical_mode),
    ):
        mode = choose(modes, name, phrase("mode shape"))
        constants.append(working.step(symbol, what, mode.constant, "", named(modes, name), mode))

    working.section = phrase("Wind at the reference height")
    category = terrain_category(working, profile, terrain)
    reference = max(rule.reference_height * height, category.min_height_m)
    formula = f"max({rule.reference_height:g} h, z_min)"
    working.step("z_s", phrase("reference height"), reference, "m", formula, rule, phrase("figure 6.1"))
    mean_wind(working, profile, category, "z_s", reference, speed, orography_factor)

    working.section = phrase("Response")
    setting = Setting(
        rule, category, speed, decrement, constants[0], constants[1], orography_factor, full_background
    )
    values = annex_c(setting, height, width, frequency)
    for symbol, (meaning, unit, formula, part) in _explanations(setting).items():
        working.step(symbol, meaning, values[symbol], unit, formula, rule, part)
    factor = float(values["c_s c_d"])
    if factor < 0.85:
        working.warnings.append(Message("design.low_structural_factor"))
    return StructuralFactor(
        **working.close(
            phrase("Structural factor by Annex C"), maths(f"c_s c_d = {number(factor)}."), NOT_COVERED
        ),
        cscd=factor,
        basic_speed_ms=speed,
        frequency_hz=frequency,
        damping=decrement,
        setting=setting,
    )


def _frequency(working: Working, edition: Edition, frequency_hz: float | None, height: float) -> float:
    if frequency_hz is not None:
        return working.given("n_1", phrase("first natural frequency"), frequency_hz, 0.01, 100, "Hz")
    rule = edition.need(edition.frequency, "frequency")
    formula = maths(f"{rule.over_height:g}/h")
    if height <= rule.above_m:
        raise InputError(
            tr(
                "The frequency is missing, and {formula} holds only above {above_m:g} m. Give the first "
                "natural frequency.",
                formula=formula,
                above_m=rule.above_m,
            )
        )
    working.notes.append(Message("design.estimated_frequency", formula=formula))
    return working.step(
        "n_1", phrase("first natural frequency"), rule.over_height / height, "Hz", formula, rule
    )


def _damping(working: Working, edition: Edition, damping: float | None, material: str | None) -> float:
    exactly_one(
        phrase("damping"), {phrase("a logarithmic decrement"): damping, phrase("a material"): material}
    )
    if material is None:
        return working.given("δ", phrase("logarithmic decrement of damping"), damping, 0.001, 1)
    rule = edition.need(edition.damping, "damping")
    working.notes.append(Message("design.structural_damping"))
    value = choose(rule.decrements, material, phrase("material"))
    return working.step(
        "δ", phrase("logarithmic decrement of damping"), value, "", named(rule.decrements, material), rule
    )


def _explanations(setting: Setting) -> dict[str, tuple[str, str, str, str]]:
    background = "1/(1 + 1.5 √((b/L)² + (h/L)² + (bh/L²)²))"
    size = "1/(1 + √((G_y φ_y)² + (G_z φ_z)² + (2 G_y φ_y G_z φ_z/π)²))"
    upcrossing = f"max({setting.rule.min_frequency_hz:g}, n_1 √(R²/(B² + R²)))"
    peak = f"max({setting.rule.min_peak_factor:g}, √(2 ln 600ν) + 0.6/√(2 ln 600ν))"
    return {
        "L": (phrase("turbulent length scale"), "m", "300 (z_s/200)^(0.67 + 0.05 ln z_0)", "(B.1)"),
        "f_L": (phrase("reduced frequency"), "", "n_1 L/v_m", "B.1"),
        "S_L": (phrase("spectral density"), "", "6.8 f_L/(1 + 10.2 f_L)^(5/3)", "(B.2)"),
        "B²": (
            phrase("background factor"),
            "",
            phrase("1, to be safe") if setting.full_background else background,
            "(C.1)",
        ),
        "φ_y": (phrase("reduced width"), "", "11.5 b n_1/v_m", "(C.3)"),
        "φ_z": (phrase("reduced height"), "", "11.5 h n_1/v_m", "(C.3)"),
        "K_s": (phrase("size reduction"), "", size, "(C.3)"),
        "R²": (phrase("resonance factor"), "", "π² S_L K_s/2δ", "(C.2)"),
        "ν": (phrase("upcrossing frequency"), "Hz", upcrossing, "(B.5)"),
        "k_p": (phrase("peak factor"), "", peak, "(B.4)"),
        "c_s c_d": (phrase("structural factor"), "", "(1 + 2 k_p I_v √(B² + R²))/(1 + 7 I_v)", "(6.1)"),
    }
