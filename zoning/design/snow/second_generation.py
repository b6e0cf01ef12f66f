"""Shape coefficients by EN 1991-1-3:2025, in which μ holds the exposure: s = μ C_t s_k."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from zoning.core.errors import InputError
from zoning.core.language import phrase, tr
from zoning.core.messages import Message
from zoning.design.codes.editions import Edition
from zoning.design.snow import shapes
from zoning.design.snow.shapes import MAX_WIDTH_M, Arrangement, Geometry, RoofLayout
from zoning.design.working import Working, unused


@dataclass(frozen=True)
class Conditions:
    """What these shape coefficients depend on, beside the roof's form."""

    ground_kpa: float
    exposure: float
    thermal_factor: float


def _flat(working: Working, edition: Edition, roof: Geometry, site: Conditions) -> float:
    """Return μ_1, which grows with the roof's size because the wind clears a large roof less."""
    rule = edition.need(edition.flat, "flat")
    (short, long), full = rule.length_range_m, rule.large_exposure
    sides = [
        working.given(symbol, what, size, 0, MAX_WIDTH_M, "m", above=True)
        for symbol, what, size in (("b", phrase("span"), roof.span_m), ("l", phrase("length"), roof.length_m))
        if size is not None
    ]
    if len(sides) == 2:
        length, how = (
            2 * min(sides) - min(sides) ** 2 / max(sides),
            phrase("2W − W²/L, W being the shorter side"),
        )
    elif sides:
        length, how = 2 * sides[0], phrase("twice the one side given, which is the most that it can be")
    else:
        length, how = short, phrase("the roof's size is not given")
        working.warnings.append(Message("design.flat_roof_size", length_m=short))
    working.step("L_c", phrase("effective length"), length, "m", how, rule)
    formula = phrase(
        "C_e + ({full:g} − C_e)(L_c − {short:g})/{span:g}, with L_c within {short:g} to {long:g} m",
        full=full,
        short=short,
        span=long - short,
        long=long,
    )
    exposure = float(np.interp(length, [short, long], [site.exposure, full]))
    exposure = working.step("C_e,F", phrase("exposure of a flat roof"), exposure, "", formula, rule)
    return working.step("μ_1", phrase("flat roof"), rule.mu * exposure, "", f"{rule.mu:g} C_e,F", rule)


def _with_rain(working: Working, edition: Edition, even: Arrangement, site: Conditions) -> list[Arrangement]:
    """Return a flat roof's undrifted case, and the same with rain if the snow is light enough for that."""
    rule = edition.need(edition.rain_on_snow, "rain_on_snow")
    (low, high), ground = rule.ground_range_kpa, working.ground_symbol
    formula = phrase(
        "{load_kpa:g} up to {ground} = {low:g}, falling in a line to 0 at {high:g}",
        load_kpa=rule.load_kpa,
        ground=ground,
        low=low,
        high=high,
    )
    rain = float(np.interp(site.ground_kpa, [low, high], [rule.load_kpa, 0])) if site.ground_kpa else 0
    if not (rain := working.step("s_R", phrase("rain on snow"), rain, "kPa", formula, rule)):
        return [even]
    working.notes.append(Message("design.rain_on_snow"))
    return [even, replace(even, name=phrase("undrifted with rain"), added_kpa=rain)]


def _slopes(
    working: Working, edition: Edition, roof: Geometry, site: Conditions, count: int, steepest: float = 90
) -> tuple[list[float], list[float], list[Arrangement]]:
    """Return the pitches, μ of each, and the undrifted cases of `count` slopes."""
    rule, flat = edition.need(edition.slope, "slope"), edition.need(edition.flat, "flat")
    if roof.snow_fence:
        raise InputError(
            tr(
                'The rule of "{edition}" for a snow fence is not known. Use a code that has one, such '
                "as en1991-1-3:2003.",
                edition=edition.name,
            )
        )
    pitches = shapes.given_pitches(working, roof, count, steepest)
    if min(pitches) <= flat.up_to_deg:
        flat_mu = _flat(working, edition, roof, site)
    else:
        unused(
            phrase("on slopes above {up_to_deg:g}°", up_to_deg=flat.up_to_deg),
            {phrase("span"): roof.span_m, phrase("length"): roof.length_m},
        )
    mu = []
    for index, pitch in enumerate(pitches, 1):
        symbol, meaning = f"μ(α_{index})", phrase("shape coefficient of slope {index}", index=index)
        if pitch <= flat.up_to_deg:
            mu.append(
                working.step(
                    symbol,
                    meaning,
                    flat_mu,
                    "",
                    phrase("μ_1, up to {up_to_deg:g}°", up_to_deg=flat.up_to_deg),
                    flat,
                )
            )
        else:
            value = site.exposure * shapes.slope_coefficient(pitch, rule)
            formula = phrase("C_e × [{formula}]", formula=shapes.slope_formula(rule, f"α_{index}"))
            mu.append(working.step(symbol, meaning, value, "", formula, rule))
    if max(pitches) > rule.full_to_deg:
        working.notes.append(Message("design.free_sliding"))
    even = shapes.by_slope(phrase("undrifted"), mu * (count // len(mu)))
    return pitches, mu, _with_rain(working, edition, even, site) if min(pitches) <= flat.up_to_deg else [even]


def _monopitch(working: Working, edition: Edition, roof: Geometry, site: Conditions) -> RoofLayout:
    pitches, _, cases = _slopes(working, edition, roof, site, 1)
    return RoofLayout(shapes.zigzag(pitches), tuple(cases), tuple(pitches))


def _duopitch(working: Working, edition: Edition, roof: Geometry, site: Conditions) -> RoofLayout:
    rule = edition.need(edition.unbalanced, "unbalanced")
    pitches, mu, cases = _slopes(working, edition, roof, site, 2)
    (first, peak, last), (constant, slope) = rule.ramp_deg, rule.exposure_terms
    if max(pitches) > first:
        formula = phrase(
            "{factor:g} ({constant:g} − {slope:g} C_e), not below 0",
            factor=rule.factor,
            constant=constant,
            slope=slope,
        )
        most = max(rule.factor * (constant - slope * site.exposure), 0)
        working.step("μ_w", phrase("blown snow at {peak:g}°", peak=peak), most, "", formula, rule)
        loaded = []
        for index, pitch in enumerate(pitches, 1):
            ramp = float(np.interp(pitch, rule.ramp_deg, [0, 1, 0]))
            formula = phrase(
                "0 at {first:g}°, 1 at {peak:g}° and 0 at {last:g}°, in straight lines",
                first=first,
                peak=peak,
                last=last,
            )
            working.step(
                f"r_{index}", phrase("share of that on slope {index}", index=index), ramp, "", formula, rule
            )
            value, formula = mu[index - 1] + ramp * most, f"μ(α_{index}) + r_{index} μ_w"
            loaded.append(
                working.step(
                    f"μ_2,{index}", phrase("slope {index} in the lee", index=index), value, "", formula, rule
                )
            )
        cases.append(shapes.by_slope(phrase("drifted to the right"), [0.0, loaded[1]]))
        cases.append(shapes.by_slope(phrase("drifted to the left"), [loaded[0], 0.0]))
    return RoofLayout(shapes.zigzag(pitches), tuple(cases), tuple(pitches))


def _valley(working: Working, edition: Edition, roof: Geometry, site: Conditions) -> RoofLayout:
    rule = edition.need(edition.valley, "valley")
    pitches, mu, cases = _slopes(working, edition, roof, site, 4, rule.max_deg)
    peak = shapes.valley_coefficient(working, rule, pitches, "μ_3")
    if roof.height_m is None:
        working.notes.append(Message("design.valley_height"))
    elif site.ground_kpa:
        fill = edition.need(edition.valley_fill, "valley_fill")
        height = working.given(
            "h", phrase("height of the ridges above the valley"), roof.height_m, 0, 200, "m", True
        )
        weight = working.step(
            "γ", phrase("weight of drifted snow"), fill.snow_weight_kn_m3, "kN/m³", rule=fill
        )
        peak = min(peak, weight * height / (site.thermal_factor * site.ground_kpa))
        formula = f"min(μ_3, γ h/(C_t {working.ground_symbol}))"
        working.step("μ_3,h", phrase("filled no higher than the ridges"), peak, "", formula, fill)
    if peak < max(mu):
        peak = working.step(
            "μ_v", phrase("in the valley"), max(mu), "", phrase("not below μ of the slopes, to be safe")
        )
    drifted = shapes.valley_drift(working, mu, peak)
    return RoofLayout(shapes.zigzag(pitches * 2), (*cases, drifted), tuple(pitches))


def _parapet(working: Working, edition: Edition, roof: Geometry, site: Conditions) -> RoofLayout:
    rule = edition.need(edition.parapet, "parapet")
    height = working.given("h", phrase("height of the parapet"), roof.height_m, 0, 200, "m", above=True)
    if roof.span_m is None:
        raise InputError(
            tr(
                'The span is missing. In "{edition}" the drift at a parapet grows with the roof\'s span '
                "away from it. Give the span.",
                edition=edition.name,
            )
        )
    mu, span, (low, high) = _flat(working, edition, roof, site), roof.span_m, rule.length_range_m
    length = min(max(rule.length_per_height * height / site.exposure, low), high)
    formula = phrase(
        "{length_per_height:g}h/C_e, within {low:g} to {high:g} m",
        length_per_height=rule.length_per_height,
        low=low,
        high=high,
    )
    working.step("l_s", phrase("drift length"), length, "m", formula, rule)
    share, symbol = rule.mu / site.exposure, f"({rule.mu:g}/C_e)"
    blown = working.step(
        "μ_b", phrase("snow that can blow in"), share * 2 * span / length, "", f"{symbol} 2b/l_s", rule
    )
    weight = working.step("γ", phrase("weight of drifted snow"), rule.snow_weight_kn_m3, "kN/m³", rule=rule)
    filled = share * weight * height / site.ground_kpa if site.ground_kpa else rule.max_mu
    formula = (
        f"{symbol} γ h/{working.ground_symbol}" if site.ground_kpa else phrase("no snow, so the upper limit")
    )
    working.step("μ_h", phrase("drift as high as the parapet"), filled, "", formula, rule)
    formula = phrase("min(μ_b, μ_h, {max_mu:g}), and not below μ_1", max_mu=rule.max_mu)
    peak = working.step(
        "μ_7", phrase("at the parapet"), max(min(blown, filled, rule.max_mu), mu), "", formula, rule
    )
    drift = [(x, float(np.interp(x, [0, length], [peak, mu]))) for x in sorted({0, min(length, span), span})]
    working.notes += [Message("design.flat_roof"), Message("design.parapet")]
    even = _with_rain(working, edition, shapes.along(phrase("undrifted"), [(0, mu), (span, mu)]), site)
    return RoofLayout(((0, height), (0, 0), (span, 0)), (*even, shapes.along(phrase("drifted"), drift)))


Layout = Callable[[Working, Edition, Geometry, Conditions], RoofLayout]
_PLAN = ("span_m", "length_m")
LAYOUTS: dict[str, tuple[Layout, tuple[str, ...]]] = {
    "monopitch": (_monopitch, _PLAN),
    "duopitch": (_duopitch, _PLAN),
    "valley": (_valley, (*_PLAN, "height_m")),
    "obstruction": (_parapet, _PLAN),
}
"""The shapes whose rules are known, each with the fields of `Geometry` that it takes beyond the usual."""


def layout_of(edition: Edition, shape: str) -> tuple[Layout, tuple[str, ...]]:
    """Return an entry of `LAYOUTS`, or refuse the shape."""
    if shape not in LAYOUTS:
        raise InputError(
            tr(
                'The rule of "{edition}" for the shape "{shape}" is not known. This code offers '
                "{layouts}. For a {shape}, use another code, such as en1991-1-3:2003.",
                edition=edition.name,
                shape=shape,
                layouts=list(LAYOUTS),
            )
        )
    return LAYOUTS[shape]
