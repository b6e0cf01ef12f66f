"""Tall structures as one mass on a spring."""

import math
from dataclasses import dataclass

import numpy as np

from zoning.core.errors import InputError
from zoning.core.language import phrase, tr
from zoning.core.messages import Message
from zoning.core.terrain import roughness_factor
from zoning.core.units import GRAVITY
from zoning.design.codes import clauses
from zoning.design.working import Working, unused

STEEL_KG_M3 = 7850
SHAFT_DRAG = 0.7
STROUHAL = 0.18
LIGHT = 0.1
"""Up to this share of the buckling load, the weight adds at most a ninth to the sway."""


@dataclass(frozen=True)
class Spring:
    """What the method needs of a structure. `shaft_m2` is the shaft's drag area, moved to the top."""

    frequency_hz: float
    flexibility_mm_kn: float
    shaft_m2: float = 0


@dataclass(frozen=True, kw_only=True)
class Oscillator:
    """A structure known by its first frequency, and by the sway of its top under a force there.

    Attributes:
        frequency_hz: The first natural frequency, in Hz.
        flexibility_mm_kn: The top's sway for each unit of horizontal force there, in mm/kN.
    """

    frequency_hz: float
    flexibility_mm_kn: float


@dataclass(frozen=True, kw_only=True)
class Tube:
    """A steel tube, fixed at its foot, with a mass on top.

    Attributes:
        diameter_m: The outer diameter, in metres.
        wall_mm: The wall's thickness, in mm.
        top_mass_kg: The mass on top, in kg.
        modulus_gpa: The elastic modulus, in GPa.
        shaft_drag: The shaft's drag coefficient. By default it is 0.7.
        weightless: Leaves out the tube's own mass and the wind on its shaft, as Makhinko's example does. That
            is a check of the method, and not a way to size a mast.
    """

    diameter_m: float
    wall_mm: float
    top_mass_kg: float
    modulus_gpa: float = 210
    shaft_drag: float | None = None
    weightless: bool = False


def _stiffness_knm2(tube: Tube) -> float:
    bore = tube.diameter_m - tube.wall_mm / 500
    return tube.modulus_gpa * 1e6 * math.pi * (tube.diameter_m**4 - bore**4) / 64


def _tube_mass_kg(tube: Tube, height_m: float) -> float:
    wall = tube.wall_mm / 1000
    return 0 if tube.weightless else STEEL_KG_M3 * math.pi * (tube.diameter_m - wall) * wall * height_m


def buckling_share(tube: Tube, height_m: float) -> float:
    """Return the weight over Euler's load. A column's own weight counts as 0.315 of it on top would."""
    weight_kn = (tube.top_mass_kg + 0.315 * _tube_mass_kg(tube, height_m)) * GRAVITY / 1000
    return weight_kn / (math.pi**2 * _stiffness_knm2(tube) / (4 * height_m**2))


def describe(
    working: Working, structure: Oscillator | Tube, height_m: float, terrain: clauses.Terrain
) -> Spring:
    """Write down a structure's frequency and flexibility."""
    if isinstance(structure, Oscillator):
        working.warnings.append(Message("design.vortex_shedding"))
        return Spring(
            working.given("n_1", phrase("first natural frequency"), structure.frequency_hz, 0.01, 100, "Hz"),
            working.given("η", phrase("flexibility"), structure.flexibility_mm_kn, 1e-6, 1e6, "mm/kN"),
        )
    spring = _tube(working, structure, height_m, terrain)
    critical = spring.frequency_hz * structure.diameter_m / STROUHAL
    working.warnings.append(Message("design.vortex_resonance", speed_ms=critical))
    return spring


def _tube(working: Working, tube: Tube, height: float, terrain: clauses.Terrain) -> Spring:
    diameter = working.given("D", phrase("diameter"), tube.diameter_m, 0.02, max(0.02, height / 5), "m")
    working.given("t_w", phrase("wall"), tube.wall_mm, 0.5, 500 * diameter, "mm")
    mass = working.given("M", phrase("top mass"), tube.top_mass_kg, 0, 1e7, "kg", above=tube.weightless)
    working.given("E", phrase("elastic modulus"), tube.modulus_gpa, 100, 300, "GPa")
    stiffness = _stiffness_knm2(tube)
    working.step("EI", phrase("bending stiffness"), stiffness, "kN·m²", "E π (D⁴ − (D − 2t_w)⁴)/64")
    flexibility = working.step(
        "η", phrase("flexibility"), 1000 * height**3 / (3 * stiffness), "mm/kN", "H³/3EI"
    )
    tube_mass, shaft = _tube_mass_kg(tube, height), 0.0
    if tube.weightless:
        unused(phrase("on a weightless tube"), {phrase("shaft's drag coefficient"): tube.shaft_drag})
        working.warnings.append(Message("design.weightless_tube"))
    else:
        working.step("m", phrase("the tube's own mass"), tube_mass, "kg", f"{STEEL_KG_M3} π (D − t_w) t_w H")
        shaft = _shaft(working, tube, height, terrain)
    moving = mass + 33 / 140 * tube_mass
    frequency = 1 / (2 * math.pi * math.sqrt(flexibility * 1e-6 * moving))
    formula = "1/(2π √(η M))" if tube.weightless else "1/(2π √(η (M + 33m/140)))"
    working.step("n_1", phrase("first natural frequency"), frequency, "Hz", formula)
    buckling = buckling_share(tube, height)
    if buckling >= 1:
        raise InputError(
            tr(
                "The weight is {buckling:.0%} of the buckling load, so the tube cannot stand. Give a "
                "wider tube, a thicker wall or a smaller mass.",
                buckling=buckling,
            )
        )
    if buckling > LIGHT:
        working.warnings.append(Message("design.heavy_tube", share=buckling))
    return Spring(frequency, flexibility, shaft)


def _shaft(working: Working, tube: Tube, height: float, terrain: clauses.Terrain) -> float:
    if tube.shaft_drag is None:
        drag = working.step(
            "C_s",
            phrase("shaft's drag coefficient"),
            SHAFT_DRAG,
            "",
            phrase("assumed: smooth, with no ladder"),
        )
    else:
        drag = working.given("C_s", phrase("shaft's drag coefficient"), tube.shaft_drag, 0, 3, above=True)
    shares = (np.arange(400) + 0.5) / 400
    pressure = (roughness_factor(shares * height, terrain) / roughness_factor(height, terrain)) ** 2
    effect = np.mean(pressure * shares**2 * (3 - shares) / 2)
    formula = phrase("∫ (c_r(sH)/c_r(H))² s² (3 − s)/2 ds, s from 0 to 1")
    effect = working.step(
        "κ", phrase("share of the shaft's wind that acts as if at the top"), effect, "", formula
    )
    return working.step(
        "A_s", phrase("shaft's drag area"), effect * drag * tube.diameter_m * height, "m²", "κ C_s D H"
    )
