"""Shape coefficients μ of roofs, case by case."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.language import maths, phrase, tr
from zoning.core.messages import Message
from zoning.design.codes import clauses
from zoning.design.codes.editions import Edition
from zoning.design.working import Working, unused, within

MAX_WIDTH_M = 1000
Points = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Geometry:
    """Everything that a user may say about a roof's form. The names are those of `roof_load`."""

    pitch_deg: float | None = None
    second_pitch_deg: float | None = None
    snow_fence: bool = False
    span_m: float | None = None
    rise_m: float | None = None
    height_m: float | None = None
    upper_width_m: float | None = None
    upper_pitch_deg: float | None = None
    sliding_width_m: float | None = None
    length_m: float | None = None


@dataclass(frozen=True)
class Arrangement:
    """μ at named places, and as a line across the roof."""

    name: str
    at: tuple[str, ...]
    mu: tuple[float, ...]
    diagram: Points
    positions_m: tuple[float, ...] | None = None
    added_kpa: float = 0
    """An even load on top of the snow, such as rain."""


@dataclass(frozen=True)
class RoofLayout:
    """A roof's section and its arrangements of snow."""

    section: Points
    arrangements: tuple[Arrangement, ...]
    pitches_deg: tuple[float, ...] = ()


def slope_coefficient(pitch_deg: ArrayLike, rule: clauses.Slope) -> Floats:
    """Return μ1 of a slope from which snow can slide."""
    pitches = np.asarray(pitch_deg, dtype=np.float64)
    return np.asarray(np.interp(pitches, [rule.full_to_deg, rule.none_from_deg], [rule.mu, 0.0]))


def slope_formula(rule: clauses.Slope, angle: str) -> str:
    """Spell out `slope_coefficient`."""
    full, none = rule.full_to_deg, rule.none_from_deg
    falling = maths(f"{rule.mu:g} × ({none:g} − {angle})/{none - full:g}")
    return phrase(
        "{mu:g} up to {full:g}°, then {falling}, not below 0", mu=rule.mu, full=full, falling=falling
    )


def arc_radius(working: Working, span: float, rise: float, formula: str) -> float:
    """Write down the radius of the circle through the eaves and the crown."""
    return working.step("R", phrase("radius of curvature"), span**2 / (8 * rise) + rise / 2, "m", formula)


def slope_name(index: int) -> str:
    return phrase("slope {index}", index=index)


def by_slope(name: str, mu: list[float]) -> Arrangement:
    diagram = tuple((float(x), value) for index, value in enumerate(mu) for x in (index, index + 1))
    return Arrangement(name, tuple(map(slope_name, range(1, len(mu) + 1))), tuple(mu), diagram)


def along(name: str, points: list[tuple[float, float]]) -> Arrangement:
    positions, mu = (tuple(map(float, column)) for column in zip(*points, strict=True))
    at = tuple(phrase("x = {x:.2f} m", x=x) for x in positions)
    return Arrangement(name, at, mu, tuple(zip(positions, mu, strict=True)), positions)


def _both_ways(points: list[tuple[float, float]], span: float) -> tuple[Arrangement, Arrangement]:
    mirrored = [(span - x, mu) for x, mu in reversed(points)]
    return along(phrase("drifted to the right"), points), along(phrase("drifted to the left"), mirrored)


def zigzag(pitches: list[float]) -> Points:
    """Draw slopes of unit width that rise and fall in turn; the steepest is drawn at 75°."""
    rises = [(-1) ** index * math.tan(math.radians(min(pitch, 75))) for index, pitch in enumerate(pitches)]
    return tuple((float(x), float(y)) for x, y in enumerate(np.cumsum([0, *rises])))


def given_pitches(working: Working, roof: Geometry, count: int, steepest: float) -> list[float]:
    """Write down the pitch and, if the roof has more than one slope, the second."""
    pitches = [working.given("α_1", phrase("pitch"), roof.pitch_deg, 0, steepest, "°")]
    if roof.second_pitch_deg is not None:
        pitches.append(working.given("α_2", phrase("second pitch"), roof.second_pitch_deg, 0, steepest, "°"))
    elif count > 1:
        pitches.append(working.step("α_2", phrase("second pitch"), pitches[0], "°", phrase("as α_1")))
    return pitches


def _slopes(
    working: Working, edition: Edition, roof: Geometry, count: int, steepest: float = 90
) -> tuple[list[float], list[float]]:
    rule = edition.need(edition.slope, "slope")
    pitches = given_pitches(working, roof, count, steepest)
    coefficients = []
    for index, pitch in enumerate(pitches, 1):
        symbol, meaning = f"μ(α_{index})", phrase("shape coefficient of slope {index}", index=index)
        free = slope_coefficient(pitch, rule)
        formula = slope_formula(rule, f"α_{index}")
        if roof.snow_fence:
            fence = edition.need(edition.fence, "fence")
            working.step(
                f"μ′(α_{index})",
                phrase("{meaning}, if snow could slide off", meaning=meaning),
                free,
                "",
                formula,
                rule,
            )
            held = max(float(free), fence.min_mu)
            mu = working.step(
                symbol,
                phrase("with a snow fence"),
                held,
                "",
                phrase("at least {min_mu:g}", min_mu=fence.min_mu),
                fence,
            )
        else:
            mu = working.step(symbol, meaning, free, "", formula, rule)
        coefficients.append(mu)
    if not roof.snow_fence and max(pitches) > rule.full_to_deg:
        working.notes.append(Message("design.free_sliding"))
    return pitches, coefficients


def _monopitch(working: Working, edition: Edition, roof: Geometry, ground_kpa: float) -> RoofLayout:
    pitches, mu = _slopes(working, edition, roof, 1)
    return RoofLayout(zigzag(pitches), (by_slope(phrase("undrifted"), mu),), tuple(pitches))


def _duopitch(working: Working, edition: Edition, roof: Geometry, ground_kpa: float) -> RoofLayout:
    rule = edition.need(edition.duopitch, "duopitch")
    pitches, mu = _slopes(working, edition, roof, 2)
    cases = [by_slope(phrase("undrifted"), mu)]
    low, high = rule.range_deg
    if any(low <= pitch <= high for pitch in pitches):
        windward = working.step(
            "k_w",
            phrase("drift factor, windward slope"),
            rule.factors[0],
            "",
            phrase("times μ of that slope"),
            rule,
        )
        leeward = working.step(
            "k_l",
            phrase("drift factor, leeward slope"),
            rule.factors[1],
            "",
            phrase("times μ of that slope"),
            rule,
        )
        cases.append(by_slope(phrase("drifted to the right"), [windward * mu[0], leeward * mu[1]]))
        cases.append(by_slope(phrase("drifted to the left"), [leeward * mu[0], windward * mu[1]]))
    else:
        working.step(
            "k",
            phrase("drift factor"),
            1,
            "",
            phrase("no drifted case outside {low:g}° to {high:g}°", low=low, high=high),
            rule,
        )
    return RoofLayout(zigzag(pitches), tuple(cases), tuple(pitches))


def _valley(working: Working, edition: Edition, roof: Geometry, ground_kpa: float) -> RoofLayout:
    rule = edition.need(edition.valley, "valley")
    pitches, mu = _slopes(working, edition, roof, 2, rule.max_deg)
    drifted = valley_drift(working, mu, valley_coefficient(working, rule, pitches, "μ_2"))
    return RoofLayout(zigzag(pitches * 2), (by_slope(phrase("undrifted"), mu * 2), drifted), tuple(pitches))


def valley_coefficient(working: Working, rule: clauses.Valley, pitches: list[float], symbol: str) -> float:
    """Write down μ at the bottom of a valley."""
    mean = working.step("α_m", phrase("mean pitch"), sum(pitches) / 2, "°", "(α_1 + α_2)/2", rule)
    if mean >= rule.max_deg:
        raise InputError(
            tr(
                "The mean pitch is {mean:g}°. In a valley it must be below {max_deg:g}°.",
                mean=mean,
                max_deg=rule.max_deg,
            )
        )
    (flat, full), limit = rule.mu, rule.full_from_deg
    formula = phrase(
        "{flat:g} + {gain:g} α_m/{limit:g}, at most {full:g}",
        flat=flat,
        gain=full - flat,
        limit=limit,
        full=full,
    )
    return working.step(
        symbol, phrase("in the valley"), np.interp(mean, [0, limit], rule.mu), "", formula, rule
    )


def valley_drift(working: Working, mu: list[float], peak: float) -> Arrangement:
    """Return the drift that rises from μ of each slope at its ridge to a peak in the valley."""
    values = (mu[0], mu[0], peak, mu[1], mu[1])
    at = (slope_name(1), phrase("first ridge"), phrase("valley"), phrase("second ridge"), slope_name(4))
    working.notes.append(Message("design.valley_drift"))
    return Arrangement(
        phrase("drifted"), at, values, tuple((float(x), value) for x, value in enumerate(values))
    )


def _vault(working: Working, edition: Edition, roof: Geometry, ground_kpa: float) -> RoofLayout:
    rule = edition.vault_by_slope or edition.need(edition.vault, "vault")
    span = working.given("b", phrase("span"), roof.span_m, 0.1, MAX_WIDTH_M, "m")
    rise = working.given("h", phrase("rise"), roof.rise_m, span / 1000, span / 2, "m")
    radius = arc_radius(working, span, rise, "b²/8h + h/2")
    limit = rule.none_from_deg
    loaded = min(span, 2 * radius * math.sin(math.radians(limit)))
    working.step(
        "l_s",
        phrase("width with a slope up to {limit:g}°", limit=limit),
        loaded,
        "m",
        f"min(b, 2R sin {limit:g}°)",
        rule,
    )
    if isinstance(rule, clauses.Vault):
        cases = _triangular_drifts(working, edition, rule, span, rise, loaded)
    else:
        cases = _drifts_by_slope(working, rule, span, radius, loaded)
    across = np.linspace(-span / 2, span / 2, 61)
    heights = np.sqrt(np.maximum(radius**2 - across**2, 0)) - (radius - rise)
    working.notes.append(Message("design.vault_arc", limit_deg=limit))
    return RoofLayout(tuple(zip((across + span / 2).tolist(), heights.tolist(), strict=True)), cases)


def _triangular_drifts(
    working: Working, edition: Edition, rule: clauses.Vault, span: float, rise: float, loaded: float
) -> tuple[Arrangement, ...]:
    peaks = edition.need(edition.vault_peaks, "vault_peaks")
    mu = working.step("μ", phrase("undrifted snow"), rule.mu, rule=rule)
    formula = phrase(
        "{drift_base:g} + {drift_per_rise:g} h/b, at most {max_drift:g}",
        drift_base=rule.drift_base,
        drift_per_rise=rule.drift_per_rise,
        max_drift=rule.max_drift,
    )
    peak = min(rule.drift_base + rule.drift_per_rise * rise / span, rule.max_drift)
    working.step("μ_3", phrase("peak of the leeward drift"), peak, "", formula, rule)
    low = working.step(
        "μ_w", phrase("peak of the windward drift"), rule.windward * peak, "", f"{rule.windward:g} μ_3", rule
    )
    inset = peaks.from_edge * loaded
    working.step(
        "a", phrase("from the edge of the snow to each peak"), inset, "m", f"{peaks.from_edge:g} l_s", peaks
    )
    left, right = (span - loaded) / 2, (span + loaded) / 2
    drift = [(left, 0), (left + inset, low), (span / 2, 0), (right - inset, peak), (right, 0)]
    return along(phrase("undrifted"), [(left, mu), (right, mu)]), *_both_ways(drift, span)


def _drifts_by_slope(
    working: Working, rule: clauses.VaultBySlope, span: float, radius: float, loaded: float
) -> tuple[Arrangement, ...]:
    edge = math.asin(min(1, loaded / 2 / radius))
    working.step("α", phrase("slope at the edge of the snow"), math.degrees(edge), "°", "arcsin(l_s/2R)")
    slopes = np.linspace(-edge, edge, 11)
    positions = np.clip(span / 2 + radius * np.sin(slopes), 0, span)
    even = np.maximum(np.cos(rule.cosine * slopes).round(12), 0)
    drift = rule.drift * np.sin(rule.sine * np.abs(slopes)).round(12) * np.where(slopes < 0, rule.windward, 1)
    working.step("μ_1", phrase("undrifted, at that edge"), even[-1], "", f"cos {rule.cosine:g}α", rule)
    working.step(
        "μ_2",
        phrase("leeward drift, at that edge"),
        drift[-1],
        "",
        f"{rule.drift:g} sin {rule.sine:g}α",
        rule,
    )
    working.step("μ_w", phrase("windward drift, at that edge"), drift[0], "", f"{rule.windward:g} μ_2", rule)
    working.notes.append(Message("design.vault_steps"))
    undrifted = along(phrase("undrifted"), list(zip(positions, even, strict=True)))
    return undrifted, *_both_ways(list(zip(positions, drift, strict=True)), span)


def _drift_length(working: Working, rule: clauses.Drift, height: float) -> float:
    low, high = rule.length_range_m
    length = min(max(2 * height, low), high)
    return working.step(
        "l_s",
        phrase("drift length"),
        length,
        "m",
        phrase("2h, within {low:g} to {high:g} m", low=low, high=high),
        rule,
    )


def _filled(working: Working, rule: clauses.Drift, height: float, ground_kpa: float) -> float:
    weight = working.step("γ", phrase("weight of drifted snow"), rule.snow_weight_kn_m3, "kN/m³", rule=rule)
    if ground_kpa == 0:
        top = rule.mu_range[1]
        return working.step(
            "μ_h", phrase("drift with no snow on the ground"), top, "", phrase("the upper limit"), rule
        )
    formula = f"γ h/{working.ground_symbol}"
    return working.step(
        "μ_h", phrase("drift as high as the wall"), weight * height / ground_kpa, "", formula, rule
    )


def _against_wall(
    working: Working, rule: clauses.Drift, height: float, peak: float, length: float, width: float
) -> RoofLayout:
    mu = working.step("μ_1", phrase("away from the drift"), rule.mu, rule=rule)
    positions = sorted({0, min(length, width), width})
    drift = [(x, float(np.interp(x, [0, length], [peak, mu]))) for x in positions]
    working.notes.append(Message("design.flat_roof"))
    cases = along(phrase("undrifted"), [(0, mu), (width, mu)]), along(phrase("drifted"), drift)
    return RoofLayout(((0, height), (0, 0), (width, 0)), cases)


def _step(working: Working, edition: Edition, roof: Geometry, ground_kpa: float) -> RoofLayout:
    rule = edition.need(edition.step, "step")
    height = working.given("h", phrase("height of the step"), roof.height_m, 0, 200, "m", above=True)
    upper = working.given(
        "b_1", phrase("upper roof's width"), roof.upper_width_m, 0, MAX_WIDTH_M, "m", above=True
    )
    lower = working.given(
        "b_2", phrase("span of the lower roof"), roof.span_m, 0, MAX_WIDTH_M, "m", above=True
    )
    if roof.upper_pitch_deg is None:
        pitch = working.step("α", phrase("upper roof's pitch"), 0, "°", phrase("not given, so flat"))
    else:
        pitch = working.given("α", phrase("upper roof's pitch"), roof.upper_pitch_deg, 0, 90, "°")
    length = _drift_length(working, rule, height)
    filled, (low, high) = _filled(working, rule, height, ground_kpa), rule.mu_range
    blown = min(max(min((upper + lower) / (2 * height), filled), low), high)
    formula = phrase("min((b_1 + b_2)/2h, μ_h), within {low:g} to {high:g}", low=low, high=high)
    working.step("μ_w", phrase("blown snow"), blown, "", formula, rule)
    if pitch > rule.slides_above_deg:
        width = upper if roof.sliding_width_m is None else roof.sliding_width_m
        width = within(phrase("sliding width"), width, 0, upper, "m")
        how = phrase("not given, so b_1") if roof.sliding_width_m is None else phrase("given")
        working.step("b_s", phrase("width in plan of the slope that sheds snow"), width, "m", how)
        slid = working.step(
            "μ_s", phrase("sliding snow"), rule.mu * width / length, "", f"{rule.mu:g} b_s/l_s", rule
        )
        working.notes.append(Message("design.sliding_snow", mu=rule.mu))
    else:
        unused(
            phrase("at an upper pitch up to {slides_above_deg:g}°", slides_above_deg=rule.slides_above_deg),
            {phrase("sliding width"): roof.sliding_width_m},
        )
        slid = working.step(
            "μ_s",
            phrase("sliding snow"),
            0,
            "",
            phrase("none up to {slides_above_deg:g}°", slides_above_deg=rule.slides_above_deg),
            rule,
        )
    peak = working.step("μ_2", phrase("at the wall"), blown + slid, "", "μ_w + μ_s", rule)
    return _against_wall(working, rule, height, peak, length, lower)


def _obstruction(working: Working, edition: Edition, roof: Geometry, ground_kpa: float) -> RoofLayout:
    rule = edition.need(edition.obstruction, "obstruction")
    height = working.given("h", phrase("height of the obstruction"), roof.height_m, 0, 200, "m", above=True)
    width = length = _drift_length(working, rule, height)
    if roof.span_m is not None:
        width = working.given(
            "b", phrase("span beside the obstruction"), roof.span_m, 0, MAX_WIDTH_M, "m", above=True
        )
    filled, (low, high) = _filled(working, rule, height, ground_kpa), rule.mu_range
    peak = min(max(filled, low), high)
    working.step(
        "μ_2",
        phrase("at the obstruction"),
        peak,
        "",
        phrase("μ_h, within {low:g} to {high:g}", low=low, high=high),
        rule,
    )
    return _against_wall(working, rule, height, peak, length, width)


@dataclass(frozen=True)
class Shape:
    """A kind of roof, and the fields of `Geometry` that describe it."""

    title: str
    layout: Callable[[Working, Edition, Geometry, float], RoofLayout]
    takes: tuple[str, ...]


_TWO_SLOPES = ("pitch_deg", "second_pitch_deg", "snow_fence")
_STEP = ("height_m", "span_m", "upper_width_m", "upper_pitch_deg", "sliding_width_m")
SHAPES = {
    "monopitch": Shape(phrase("a roof with one slope"), _monopitch, ("pitch_deg", "snow_fence")),
    "duopitch": Shape(phrase("a roof with two slopes"), _duopitch, _TWO_SLOPES),
    "valley": Shape(phrase("a multi-span roof with a valley"), _valley, _TWO_SLOPES),
    "vault": Shape(phrase("a vault"), _vault, ("span_m", "rise_m")),
    "step": Shape(phrase("a roof below a step"), _step, _STEP),
    "obstruction": Shape(phrase("a roof with an obstruction"), _obstruction, ("height_m", "span_m")),
}
