"""Snow on a spherical dome, as fields in plan."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.language import maths, phrase, tr
from zoning.core.messages import Message
from zoning.core.tables import Column, Table
from zoning.core.text import number
from zoning.design.calculation import INTERNAL, Calculation
from zoning.design.codes.editions import Edition, load_edition
from zoning.design.site import Site
from zoning.design.snow.ground import GroundSnow, ground_load
from zoning.design.snow.shapes import MAX_WIDTH_M, arc_radius, slope_coefficient, slope_formula
from zoning.design.working import Working

RIM_TOLERANCE = 1.005
"""A node this far out, as a share of the plan's radius, is on the rim with rounded coordinates."""

NOT_COVERED = (
    phrase("Partial factors, and combination with other actions."),
    phrase("Domes that are not spherical, lanterns, snow fences, and snow that collects at the foot."),
)


@dataclass(frozen=True)
class Meridian:
    """μ along a radius, and the radii at which its formula changes. One-sided cases multiply it by sin β."""

    mu: Callable[[Floats], Floats]
    breaks_m: tuple[float, ...]
    one_sided: bool


@dataclass(frozen=True)
class DomeCase:
    """One field. The resultant acts `eccentricity_m` from the axis, towards the drift."""

    name: str
    peak_kpa: float
    resultant_kn: float
    eccentricity_m: float
    moment_knm: float
    meridian: Meridian = field(metadata=INTERNAL, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class DomeLoad(Calculation):
    """The load cases of a dome.

    Attributes:
        ground_load_kpa: The ground load that the shape coefficients multiply, in kPa.
        span_m: The diameter in plan, in metres.
        rise_m: The height of the crown above the rim, in metres.
        drift_towards_deg: The bearing of the loaded half, in degrees clockwise from the y axis.
        cases: Each has a `name`, its highest load `peak_kpa`, its whole force `resultant_kn`, that force's
            distance from the axis `eccentricity_m`, and `moment_knm`.
    """

    ground_load_kpa: float
    span_m: float
    rise_m: float
    drift_towards_deg: float
    cases: tuple[DomeCase, ...]

    def loads_at(self, x_m: ArrayLike, y_m: ArrayLike) -> dict[str, Floats]:
        """Return each case's load at points of the plan, in kPa on the plan area.

        Args:
            x_m: The points' x, in metres from the dome's axis.
            y_m: Their y. A point beyond the rim is refused.
        """
        x, y = np.broadcast_arrays(np.asarray(x_m, dtype=np.float64), np.asarray(y_m, dtype=np.float64))
        distance, rim = np.hypot(x, y), self.span_m / 2
        if not (inside := distance <= rim * RIM_TOLERANCE).all():
            first = np.argmin(inside)
            raise InputError(
                tr(
                    "The point ({x:g}, {y:g}) is not within {rim:g} m of the dome's axis. Give "
                    "coordinates in metres from the axis.",
                    x=x.flat[first],
                    y=y.flat[first],
                    rim=rim,
                )
            )
        sine = np.maximum(np.cos(np.arctan2(x, y) - math.radians(self.drift_towards_deg)).round(12), 0)
        return {
            case.name: self.ground_load_kpa
            * case.meridian.mu(np.minimum(distance, rim))
            * (sine if case.meridian.one_sided else 1)
            for case in self.cases
        }


def dome_load(
    *,
    span_m: float,
    rise_m: float,
    ground_load_kpa: float | None = None,
    site: Site | None = None,
    return_period: float | None = None,
    drift_towards_deg: float = 0,
    code: str | Path = "sp20.13330",
) -> DomeLoad:
    """Return the snow load cases "uniform", "drifted" and "rough" of a spherical dome.

    The load is s = μ s_k, with μ by the scheme for domes of SP 20.13330. In the uniform case μ is 1 up to a
    slope α of 30°, and falls to 0 at 60°. The drifted case applies where f/d is above 0.05. The rough case
    has μ = 3 √(2f/d) sin 3α sin β, where β is the angle in plan from the edge of the loaded half.

    Args:
        span_m: The diameter in plan, d, in metres.
        rise_m: The height of the crown above the rim, f, in metres. It is at most half of the span.
        ground_load_kpa: The snow load on the ground, s_k, in kPa.
        site: A place in an atlas, in place of `ground_load_kpa`.
        return_period: In years, for a `site`. By default it is the map's own.
        drift_towards_deg: The bearing of the half that the one-sided cases load, in degrees clockwise from
            the y axis.
        code: The name of an edition with rules for domes, or the path of its TOML file.
    """
    edition = load_edition(code)
    working = Working(edition)
    ground = ground_load(working, GroundSnow(ground_load_kpa, site, return_period))
    working.section = phrase("The dome")
    span = working.given("d", phrase("span"), span_m, 0.1, MAX_WIDTH_M, "m")
    rise = working.given("f", phrase("rise"), rise_m, span / 1000, span / 2, "m")
    towards = working.given(
        "θ", phrase("bearing of the drift from the y axis"), drift_towards_deg, 0, 360, "°"
    )
    radius = arc_radius(working, span, rise, "d²/8f + f/2")
    working.step("f/d", phrase("rise over span"), rise / span)
    working.step(
        "α_e", phrase("slope at the rim"), _slope_deg(np.array(span / 2), radius), "°", "arcsin(d/2R)"
    )
    meridians = {
        phrase("uniform"): _uniform(working, edition, radius),
        phrase("drifted"): _drifted(working, edition, radius, span, rise),
        phrase("rough"): _rough(working, edition, radius, span, rise),
    }
    rings = {name: (each, _rings(each, span / 2, ground)) for name, each in meridians.items() if each}
    cases = tuple(_case(name, *parts, ground) for name, parts in rings.items())
    working.tables.append(
        _partial_sums({name: parts for name, (_, parts) in rings.items()}, working.ground_symbol)
    )
    units = {"case": None, "peak": "kPa", "resultant": "kN", "eccentricity": "m", "moment": "kN·m"}
    rows = tuple((c.name, c.peak_kpa, c.resultant_kn, c.eccentricity_m, c.moment_knm) for c in cases)
    working.tables.append(Table("design.dome_cases", [Column(*column) for column in units.items()], rows))
    working.notes += [
        Message("design.dome_symbols"),
        Message("design.dome_bearings"),
        Message("design.rough_dome"),
    ]
    worst = max(cases, key=lambda case: case.moment_knm)
    summary = phrase(
        "The uniform case weighs {weight} kN. The largest moment about the axis is that of "
        "the {case} case: {force} kN at {eccentricity_m} m.",
        weight=maths(number(cases[0].resultant_kn)),
        case=worst.name,
        force=maths(number(worst.resultant_kn)),
        eccentricity_m=maths(number(worst.eccentricity_m)),
    )
    return DomeLoad(
        **working.close(phrase("Snow load on a dome"), summary, NOT_COVERED),
        ground_load_kpa=ground,
        span_m=span,
        rise_m=rise,
        drift_towards_deg=towards,
        cases=cases,
    )


def _slope_deg(distance_m: Floats, radius_m: float) -> Floats:
    return np.asarray(np.degrees(np.arcsin(np.minimum(distance_m / radius_m, 1))))


def _distances(radius_m: float, *slopes_deg: float) -> tuple[float, ...]:
    return tuple(radius_m * math.sin(math.radians(slope)) for slope in slopes_deg)


def _uniform(working: Working, edition: Edition, radius: float) -> Meridian:
    rule = edition.need(edition.dome, "dome")
    working.section = phrase("Uniform case")
    working.step("μ_1", phrase("at the crown"), rule.mu, "", slope_formula(rule, "α"), rule)
    breaks = _distances(radius, rule.full_to_deg, rule.none_from_deg)
    return Meridian(lambda z: slope_coefficient(_slope_deg(z, radius), rule), breaks, one_sided=False)


def _drifted(working: Working, edition: Edition, radius: float, span: float, rise: float) -> Meridian | None:
    rule, shallow = (
        edition.need(edition.dome_drift, "dome_drift"),
        edition.need(edition.shallow_dome, "shallow_dome"),
    )
    working.section = phrase("Drifted case")
    if rise / span <= shallow.drifts_above:
        working.step(
            "μ_2",
            phrase("no drift"),
            0,
            "",
            phrase("f/d is not above {drifts_above:g}", drifts_above=shallow.drifts_above),
            shallow,
        )
        return None
    (a, b, c), (first, middle, last) = rule.peak, rule.slopes_deg
    peak = a - math.exp(b - c * rise / span)
    working.step("C", phrase("peak coefficient"), peak, "", f"{a:g} − exp({b:g} − {c:g} f/d)", rule)
    breaks = _distances(radius, *rule.slopes_deg)
    if breaks[0] <= span / 2:
        inner = working.step(
            "r_1",
            phrase("distance at which α = {first:g}°", first=first),
            breaks[0],
            "m",
            f"R sin {first:g}°",
            rule,
        )
    else:
        inner = working.step(
            "r_1",
            phrase("the rim, since α stays below {first:g}°", first=first),
            span / 2,
            "m",
            "d/2",
            shallow,
        )
        working.notes.append(Message("design.shallow_dome", slope_deg=first, share=(inner / breaks[0]) ** 2))
    working.step(
        "μ_2", phrase("at r_1, on the drift's axis"), peak, "", phrase("C (z/r_1)² sin β out to r_1"), rule
    )
    if breaks[0] < span / 2:
        formula = phrase(
            "× sin β; linear in α from {first:g}° to here, and on to 0 at {last:g}°", first=first, last=last
        )
        working.step(
            "μ_2,m", phrase("where α = {middle:g}°", middle=middle), rule.middle_mu, "", formula, rule
        )

    def mu(z: Floats) -> Floats:
        outer = np.interp(_slope_deg(z, radius), rule.slopes_deg, [peak, rule.middle_mu, 0])
        return np.where(z <= inner, peak * (z / inner) ** 2, outer)

    return Meridian(mu, breaks, one_sided=True)


def _rough(working: Working, edition: Edition, radius: float, span: float, rise: float) -> Meridian:
    rule = edition.need(edition.rough_dome, "rough_dome")
    working.section = phrase("Rough case")
    amplitude = rule.factor * math.sqrt(2 * rise / span)
    formula = phrase("{factor:g} √(2f/d); μ_3 = a sin 3α sin β, and 0 above 60°", factor=rule.factor)
    working.step("a", phrase("amplitude"), amplitude, "", formula, rule)

    def mu(z: Floats) -> Floats:
        slope = _slope_deg(z, radius)
        return np.where(slope < 60, amplitude * np.sin(np.radians(3 * slope)), 0)

    return Meridian(mu, _distances(radius, 30, 60), one_sided=True)


class _Ring(NamedTuple):
    """The plan between two radii, over which μ has one formula."""

    inner_m: float
    outer_m: float
    mu_inner: float
    mu_middle: float
    mu_outer: float
    force_kn: float
    moment_knm: float


def _rings(meridian: Meridian, rim_m: float, ground_kpa: float) -> list[_Ring]:
    """Integrate by Gauss's rule along each smooth piece of a radius, and exactly around the axis."""
    edges = sorted({0, rim_m, *(min(z, rim_m) for z in meridian.breaks_m)})
    nodes, weights = np.polynomial.legendre.leggauss(24)
    rings = []
    for low, high in pairwise(edges):
        z, dz = low + (high - low) * (nodes + 1) / 2, (high - low) * weights / 2
        load = ground_kpa * meridian.mu(z)
        # Over the loaded half, sin β integrates to 2 and sin² β to π/2.
        force = float(load @ (z * dz)) * (2 if meridian.one_sided else 2 * math.pi)
        moment = float(load @ (z**2 * dz)) * math.pi / 2 if meridian.one_sided else 0.0
        inner, middle, outer = meridian.mu(np.linspace(low, high, 3)).round(12).tolist()
        rings.append(_Ring(low, high, inner, middle, outer, force, moment))
    return rings


def _case(name: str, meridian: Meridian, rings: list[_Ring], ground_kpa: float) -> DomeCase:
    force, moment = sum(ring.force_kn for ring in rings), sum(ring.moment_knm for ring in rings)
    peak = ground_kpa * max(max(ring.mu_inner, ring.mu_outer) for ring in rings)
    return DomeCase(name, peak, force, moment / force if force else 0.0, moment, meridian)


def _partial_sums(cases: dict[str, list[_Ring]], ground: str) -> Table:
    units = ("m", "m", None, None, None, "kN", "kN·m")
    columns = [Column("case"), *map(Column, _Ring._fields, units)]
    rows = [
        ("" if index else name, *ring) for name, rings in cases.items() for index, ring in enumerate(rings)
    ]
    return Table("design.dome_rings", columns, rows, {"ground": ground})
