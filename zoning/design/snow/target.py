"""The ground snow load that meets a target reliability, with a check that can be done by hand."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import special

from zoning.atlas.lookup import site_curves
from zoning.atlas.query import query_site
from zoning.atlas.reader import Atlas, open_atlas
from zoning.atlas.steps import Step, worked_steps
from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.language import maths, phrase, tr
from zoning.core.messages import Message
from zoning.core.tables import Column, Table
from zoning.core.text import number
from zoning.design.calculation import INTERNAL, Calculation, Origin
from zoning.design.codes.editions import term
from zoning.design.members.files import load_target, reachable_target
from zoning.design.site import USUAL_PERIOD, Site
from zoning.design.snow.ground import MAX_LOAD_KPA
from zoning.design.working import Working, exactly_one, unused
from zoning.extremes.curves import Curves, gev_l_moments
from zoning.extremes.reliability import SHAPE_SHIFTS, Member, RoofRatio, Target, Variable, with_shape_shifted
from zoning.rules.prescription import Sites

NOT_COVERED = (
    phrase("Any member but the model's: another material, another permanent load, or a brittle failure."),
    phrase("Drifts, wind, other imposed loads, and any change of the climate."),
    phrase("The error of the distribution itself, which is taken as known."),
)
_MODEL = phrase("the member's model")
_FITTED = phrase("the stations' fits, interpolated to the site")
_STEP = 0.5
"""Between the standard normal scores of the tables' rows."""


@dataclass(frozen=True, kw_only=True)
class TargetLoad(Calculation):
    """The reliability-targeted ground snow load.

    Attributes:
        load: The targeted ground load, in kPa. `snow_factor` goes on it, and no other factor.
        model: The name of the member's model.
        beta: The target reliability index.
        snow_factor: The model's load factor. It is 1 for `asce7-22`, whose load is at strength level.
        fifty_year_load: The 50-year ground load of the same distribution, in kPa.
        partial_factor: The factor on the 50-year load that gives the same member. None if that load is zero.
    """

    load: float
    model: str
    beta: float
    snow_factor: float
    fifty_year_load: float
    partial_factor: float | None
    target: Target = field(metadata=INTERNAL, repr=False)
    curves: Curves = field(metadata=INTERNAL, repr=False)


class _Zoned(NamedTuple):
    """What the zoning prescribes at the site, before any climate factor."""

    steps: list[Step]
    subregion: str
    partial_factor: float


def target_load(
    *,
    location: float | None = None,
    scale: float | None = None,
    shape: float | None = None,
    snowless_share: float | None = None,
    site: Site | None = None,
    model: str | Path | None = None,
    beta: float | None = None,
) -> TargetLoad:
    """Return the ground snow load for which a standard roof member just meets a reliability index.

    The member is sized for a ground load s by φ R_n = γ_G G_n + γ_Q μ s. It fails if its resistance is below
    the permanent load plus the highest roof snow load of its life. The result is the s for which that has the
    probability Φ(−β). The models follow secondary accounts of ASCE 7-22's calibration, and of the JRC's
    report of 2024 on the Eurocodes.

    Args:
        location: The location of the GEV of the winter's highest ground load, in kPa.
        scale: Its scale, in kPa.
        shape: Its shape ξ. Zero is Gumbel, and a positive one is a heavy tail.
        snowless_share: The share of the winters with no snow. The GEV is that of the others.
        site: A place in an atlas, whose distribution is taken in place of those four.
        model: `"asce7-22"`, `"eurocode"` or the path of a model's file. The default is the atlas's own, or
            else `"asce7-22"`, whose load is at strength level and takes no further load factor.
        beta: The target reliability index β over the member's life. The default is the atlas's or the
            model's.

    Examples:
        >>> round(target_load(location=0.5063, scale=0.2547, shape=0, beta=3).load, 2)
        2.53
    """
    working = Working(section=phrase("The winter's highest ground load S"))
    exactly_one(
        phrase("distribution"),
        {phrase("a location, a scale and a shape"): location, phrase("a site in an atlas"): site},
    )
    if site:
        unused(
            phrase("on a site in an atlas"),
            {phrase("scale"): scale, phrase("shape"): shape, phrase("snowless share"): snowless_share},
        )
        curves, stored, prescribed = _at_site(working, site)
    else:
        curves, stored, prescribed = _given(working, location, scale, shape, snowless_share), None, None
    if stored and model is None:
        target = stored if beta is None else reachable_target(stored.member, beta)
    else:
        target = load_target("asce7-22" if model is None else model, beta)
    member, usual = target.member, _fifty_year_load(working, curves)

    # A site is interpolated as the atlas's raster is, so that the sheet and a query give the same figure.
    load = target.load(curves, exact=site is None).item()
    if math.isnan(load):
        raise InputError(
            tr(
                "No ground load meets β = {beta:g} with so heavy a tail. Check the scale and the shape.",
                beta=target.beta,
            )
        )
    working.section = phrase("The load that meets the target")
    working.step("β_t", phrase("target index over {years} years", years=member.years), target.beta)
    working.step(
        "P_t",
        phrase("target probability of failure"),
        special.ndtr(-target.beta),
        "",
        phrase("Φ(−β_t), with Φ the standard normal distribution"),
    )
    working.step(
        "s", phrase("targeted ground load"), load, "kPa", phrase("found by quadrature, and checked below")
    )
    checked = _size_and_check(working, member, curves, load)
    if load and abs(checked - target.beta) > 0.1:
        working.warnings.append(Message("target.rough_check", index=checked))
    factor = _compare(working, target, curves, load, usual, prescribed)
    _sensitivity(working, target, curves, load)

    use = target.use()
    working.notes += [Message("target.member", title=term(member.title), source=term(member.source))]
    if member.snow_factor * load < usual or load == 0:
        working.warnings.append(Message("target.low_load"))
    elif (bare := target.load_without_snow) > load / 2:
        working.warnings.append(Message("target.dead_load_governs", load=bare))
    summary = phrase(
        "A ground load of {load} kPa gives β = {beta:g} over {years} years. {use}",
        load=maths(number(load)),
        beta=target.beta,
        years=member.years,
        use=use,
    )
    if load == 0:
        summary = phrase(
            "The member exceeds β = {beta:g} when it is sized for its permanent load alone.", beta=target.beta
        )
    return TargetLoad(
        **working.close(
            phrase("Reliability-targeted ground snow load, by {member}", member=member.name),
            summary,
            NOT_COVERED,
        ),
        load=load,
        model=member.name,
        beta=target.beta,
        snow_factor=member.snow_factor,
        fifty_year_load=usual,
        partial_factor=factor,
        target=target,
        curves=curves,
    )


def _given(
    working: Working, location: float | None, scale: float | None, shape: float | None, snowless: float | None
) -> Curves:
    location = working.given("u", phrase("location"), location, 0, MAX_LOAD_KPA, "kPa")
    scale = working.given("a", phrase("scale"), scale, 0.001, MAX_LOAD_KPA, "kPa")
    shape = working.given("ξ", phrase("shape"), shape, -0.6, 0.6)
    if snowless is None:
        snowless = working.step("p_0", phrase("share of snowless winters"), 0, "", phrase("not given"))
    else:
        snowless = working.given("p_0", phrase("share of snowless winters"), snowless, 0, 0.99)
    first, second = gev_l_moments(shape)
    mean = location + scale * first
    return Curves("gev", *np.array([[mean], [scale * second / mean], [shape], [snowless]]))


def _at_site(working: Working, site: Site) -> tuple[Curves, Target | None, _Zoned | None]:
    """Return the site's distribution, the atlas's target, and the zone value with its partial factor."""
    atlas = site.atlas if isinstance(site.atlas, Atlas) else open_atlas(site.atlas)
    layer = atlas._contents.layers.get("snow")
    if layer is None or layer.official_alone or layer.model.growth is None:
        raise InputError(
            tr(
                'The atlas "{atlas}" holds no distribution of the snow load, which only a map made from '
                "stations' records has. Give a location, a scale and a shape, or use another atlas.",
                atlas=atlas.name,
            )
        )
    lookup, steps = query_site(atlas._contents, site.latitude, site.longitude, site.altitude_m)
    answer, place = lookup.snow, (lookup.latitude, lookup.longitude, lookup.altitude_m)
    assert answer and answer.estimate is not None
    curves = site_curves(layer, Sites.of(place[1], place[0], math.nan if place[2] is None else place[2]))
    if curves.mean.item() <= 0:
        raise InputError(
            tr(
                'The atlas "{atlas}" estimates no snow at this site, so there is no load to target. If '
                "a code sets a least value, design for that.",
                atlas=atlas.name,
            )
        )
    working.synthetic = lookup.synthetic
    working.warnings += answer.warnings
    if answer.zone_value is None:
        working.notes.append(Message("target.site", atlas=atlas.name, latitude=place[0], longitude=place[1]))
    else:
        zone = answer.zone, answer.zone_value, answer.estimate, answer.unit
        working.site = Origin(atlas.name, place[0], place[1], place[2], answer.return_period, *zone)
    mean, l_cv, shape = curves.mean.item(), curves.l_cv.item(), curves.shape.item()
    if curves.family == "lognormal":
        spread = 2 * special.erfinv(l_cv)
        working.step(
            "m",
            phrase("median of the log-normal distribution"),
            mean / math.exp(spread**2 / 2),
            "kPa",
            _FITTED,
        )
        working.step("ζ", phrase("standard deviation of its logarithm"), spread, "", _FITTED)
    else:
        first, second = gev_l_moments(shape)
        working.step("u", phrase("location"), mean - first * mean * l_cv / second, "kPa", _FITTED)
        working.step("a", phrase("scale"), mean * l_cv / second, "kPa", _FITTED)
        working.step("ξ", phrase("shape"), shape, "", _FITTED)
    working.step("p_0", phrase("share of snowless winters"), curves.zero_share.item(), "", _FITTED)
    if answer.climate_factor:
        working.warnings.append(Message("target.no_climate_factor", factor=answer.climate_factor))
    if layer.settings.get("exceptional") == "separate":
        working.warnings.append(Message("target.no_exceptional_snow"))
    if not (steps["snow"].characteristic.item() > 0 and answer.partial_factor):
        return curves, layer.target, None
    worked = worked_steps(layer, lookup, steps["snow"], altitude_given=site.altitude_m is not None).in_order()
    if answer.climate_factor:
        meaning = phrase("zone value, before any climate factor")
        worked = [*worked[:-3], worked[-3]._replace(symbol="s_k", meaning=meaning)]
    return curves, layer.target, _Zoned(worked, answer.subregion, answer.partial_factor)


def _fifty_year_load(working: Working, curves: Curves) -> float:
    if curves.family == "lognormal":
        chance = "(1 − p_0) Φ(−ln(x/m)/ζ)"
    elif curves.shape.item() == 0:
        chance = "(1 − p_0) [1 − exp(−exp(−(x − u)/a))]"
    else:
        chance = "(1 − p_0) [1 − exp(−(1 + ξ (x − u)/a)^(−1/ξ))]"
    level = curves.level(USUAL_PERIOD).item()
    return working.step(
        "s_50",
        phrase("50-year load"),
        level,
        "kPa",
        phrase("the x at which P(S > x) = {chance} falls to 0.02", chance=maths(chance)),
    )


def _moments(working: Working, symbol: str, what: str, variable: Variable) -> None:
    law = (
        phrase("normal distribution")
        if variable.distribution == "normal"
        else phrase("log-normal distribution")
    )
    working.step(f"b_{symbol}", what, variable.mean, "", law)
    working.step(f"V_{symbol}", phrase("its coefficient of variation"), variable.cv, "", _MODEL)


def _size_and_check(working: Working, member: Member, curves: Curves, load: float) -> float:
    """Write down the member that a load gives, and return its β by a sum of a few rows."""
    working.section = phrase("The member that this load gives")
    working.step("G_n", phrase("nominal permanent load"), member.dead_load_kpa, "kPa", _MODEL)
    working.step("γ_G", phrase("factor on it"), member.dead_factor, "", _MODEL)
    working.step("γ_Q", phrase("factor on the snow load"), member.snow_factor, "", _MODEL)
    working.step("μ", phrase("nominal roof load over ground load"), member.shape_coefficient, "", _MODEL)
    working.step("φ", phrase("resistance factor"), member.resistance_factor, "", _MODEL)
    nominal = member.nominal_resistance(load).item()
    working.step("R_n", phrase("nominal resistance"), nominal, "kPa", "(γ_G G_n + γ_Q μ s)/φ")
    working.section = phrase("Check by hand")
    scores = np.arange(-7, 4.1, _STEP)
    capacity, formula = _capacity(working, member, nominal, scores)
    if ratio := member.roof_ratio:
        winter = np.array([_roof_terms(ratio, curves, x)[-1].sum() for x in capacity])
    else:
        winter = np.where(capacity > 0, curves.exceedance(capacity / member.shape_coefficient), 1)
    life = 1 - (1 - np.minimum(winter, 1)) ** member.years
    terms = _weights(scores) * life
    shown = terms > 1e-4 * terms.sum()
    chance = Message("target.chance_by_ratio") if ratio else Message("target.chance_by_shape")
    rows = np.column_stack([scores, _weights(scores), capacity, winter, life, terms])[shown].tolist()
    keys = ("score", "weight", "capacity", "winter", "life", "term")
    columns = [Column(key, "kPa" if key == "capacity" else None) for key in keys]
    working.tables.append(Table("target.sum", columns, rows, {"years": member.years}))
    working.notes.append(Message("target.sum_note", formula=maths(formula), chance=chance))
    if ratio and (leading := capacity[terms.argmax()]) > 0:
        table = _roof_terms(ratio, curves, leading)
        rows = table.T[table[-1] > 1e-4 * table[-1].sum()].tolist()
        keys = ("score", "weight", "ground", "root", "chance", "term")
        columns = [Column(key, "kPa" if key == "ground" else None) for key in keys]
        working.tables.append(Table("target.ratio", columns, rows, {"load": leading}))
        working.notes.append(Message("target.ratio_note", **vars(ratio) | {"slope": -ratio.slope}))
    failure = min(max(terms[shown].sum(), 1e-300), 1 - 1e-12)
    working.step(
        "P_f",
        phrase("probability of failure"),
        failure,
        "",
        phrase("the sum of the first table's last column"),
    )
    return working.step(
        "β", phrase("reliability index by that sum"), -special.ndtri(failure), "", "−Φ⁻¹(P_f)"
    )


def _weights(scores: Floats) -> Floats:
    return _STEP * np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi)


def _capacity(working: Working, member: Member, nominal: float, scores: Floats) -> tuple[Floats, str]:
    """Return the roof snow load that the member can carry at standard normal scores, and its formula."""
    strength, dead = member.resistance, member.dead_load
    _moments(working, "R", phrase("mean of the resistance, over nominal"), strength)
    _moments(working, "G", phrase("mean of the permanent load, over nominal"), dead)
    mean, cv, formulas = strength.mean * nominal, strength.cv, ("b_R R_n", "V_R m_R")
    if effect := member.load_effect:
        _moments(working, "E", phrase("mean of the load effect, over nominal"), effect)
        mean, cv = mean * (1 + effect.cv**2) / effect.mean, math.hypot(cv, effect.cv)
        formulas = ("b_R R_n (1 + V_E²)/b_E", "√(V_R² + V_E²) m_R")
    working.step("m_R", phrase("mean resistance"), mean, "kPa", formulas[0])
    working.step("σ_R", phrase("its deviation"), cv * mean, "kPa", formulas[1])
    weight = dead.mean * member.dead_load_kpa
    left = working.step("m_X", phrase("mean resistance left for snow"), mean - weight, "kPa", "m_R − b_G G_n")
    spread = math.hypot(cv * mean, dead.cv * weight)
    working.step("σ_X", phrase("its deviation"), spread, "kPa", "√(σ_R² + (V_G b_G G_n)²)")
    if (snow := member.snow_model) is None:
        return left + spread * scores, "m_X + z σ_X"
    _moments(working, "S", phrase("mean of the snow model factor, over nominal"), snow)
    if left <= 0:
        return np.zeros_like(scores), "0"
    variances = math.log1p((spread / left) ** 2), math.log1p(snow.cv**2)
    median = left / snow.mean * math.exp((variances[1] - variances[0]) / 2)
    formula = "(m_X/b_S) √((1 + V_S²)/(1 + (σ_X/m_X)²))"
    working.step("x_0", phrase("median roof load that the member carries"), median, "kPa", formula)
    formula = "√(ln(1 + (σ_X/m_X)²) + ln(1 + V_S²))"
    width = working.step("ζ_X", phrase("deviation of its logarithm"), math.sqrt(sum(variances)), "", formula)
    return median * np.exp(width * scores), "x_0 exp(z ζ_X)"


def _roof_terms(ratio: RoofRatio, curves: Curves, roof_kpa: float) -> Floats:
    """Return the second table's columns. The last adds up to a winter's chance of a higher roof load."""
    scores = np.arange(-4, 5.1, _STEP)
    ground = np.full(len(scores), max(roof_kpa, 1e-9))
    for _ in range(60):
        root = np.clip(ratio.mean_root(ground) + ratio.deviation * scores, 1e-3, 1)
        ground = max(roof_kpa, 1e-9) / root**2
    chance = curves.exceedance(ground) if roof_kpa > 0 else np.ones(len(scores))
    return np.array([scores, _weights(scores), ground, root, chance, _weights(scores) * chance])


def _compare(
    working: Working,
    target: Target,
    curves: Curves,
    load: float,
    usual: float,
    prescribed: _Zoned | None,
) -> float | None:
    """Set the load beside the 50-year load and the zone's, and return the partial factor on the former."""
    working.section = phrase("Beside a characteristic load")
    design = working.step(
        "s_d", phrase("design ground load"), target.member.snow_factor * load, "kPa", "γ_Q s"
    )
    factor = (
        working.step(
            "γ_50", phrase("factor that the 50-year load would need"), design / usual, "", "s_d/s_50"
        )
        if usual
        else None
    )
    if prescribed:
        value = working.follow(prescribed.steps)
        working.step("γ_k", phrase("factor that the zone value would need"), design / value, "", "s_d/s_k")
        how = phrase("the map's rule for subregion {subregion}", subregion=prescribed.subregion)
        adopted = working.step(
            "γ", phrase("partial factor of the subregion"), prescribed.partial_factor, "", how
        )
        index = target.index(curves, adopted * value / target.member.snow_factor).item()
        working.step(
            "β_k",
            phrase("index that the zoning gives"),
            index,
            "",
            phrase("by quadrature, with γ s_k for γ_Q s"),
        )
    return factor


def _sensitivity(working: Working, target: Target, curves: Curves, load: float) -> None:
    rows = []
    for shift in SHAPE_SHIFTS:
        other = with_shape_shifted(curves, shift, USUAL_PERIOD)
        needed = target.load(other, exact=True).item() if shift else load
        if not math.isnan(needed):
            rows.append([round(other.shape.item(), 4), needed, target.index(other, load, exact=True).item()])
    columns = [Column("shape"), Column("load", "kPa"), Column("index", None, 2)]
    working.tables.append(Table("target.by_shape", columns, rows))
