"""Calibration of each subregion's rule for other return periods, by the 5T criterion (Tur et al.).

The rule's value for T years, times the partial factor, must have a return period of at least 5T at every
station of the subregion, for every T in the range.
"""

import math

import numpy as np

from zoning.core.arrays import Floats
from zoning.factors.annex import RuleCurves, SubregionRule, WorstCase
from zoning.factors.zoned_curves import RuledSubregion, ZonedCurves, return_period_of
from zoning.rules.periods import FORMS, Form, PeriodRule, rule_range
from zoning.settings.annex import AnnexSettings

MULTIPLE = 5
K_STEP = 0.001
"""k is printed to this step, and it is the printed k that must meet the criterion."""
_SLACK = 1 + 1e-5
"""Covers the return periods between those that are tried."""
_SHORTEST_FOR_LOGARITHM = 2.0
"""ln x_T does not exist below 1.58 years."""


def periods_tried(characteristic_period: float) -> Floats:
    """Return a close grid over the rules' range, in rising order."""
    return np.union1d(np.geomspace(*rule_range(characteristic_period), 120), [characteristic_period])


def calibrate(
    subregion: RuledSubregion, places: ZonedCurves, period: float, partial_factor: float, load_exponent: int
) -> tuple[PeriodRule, tuple[float, float], float]:
    """Return the rule, the interval of the k that are safe, and the k of the places' own growth.

    If no k is safe, the partial factor is raised in hundredths until one is.
    """
    name = subregion.tail if subregion.tail != "weibull" or period >= _SHORTEST_FOR_LOGARITHM else "gumbel"
    form, base, periods = FORMS[name], subregion.zone_value, periods_tried(period)
    span = form.span(periods, period)
    needed = _SLACK * (places.curves.level(MULTIPLE * periods[:, None]) / places.prescribed).max(axis=1)
    fitted_k = _fitted_k(form, base, places, periods, period)

    # No k helps at the characteristic return period, where the rule gives the zone's value.
    least = float(needed[periods == period][0]) ** load_exponent
    factor = partial_factor if least <= partial_factor else math.ceil(100 * least) / 100
    while True:
        rise = form.rise(base, needed / factor ** (1 / load_exponent))
        longer, shorter = span > 1e-9, span < -1e-9
        low = math.ceil(np.max(rise[longer] / span[longer], initial=0) / K_STEP)
        high = math.floor(np.min(rise[shorter] / span[shorter], initial=max(10 * base, 10)) / K_STEP)
        if low <= high:
            break
        factor = (math.floor(100 * factor + 1e-6) + 1) / 100
    k = round(K_STEP * min(max(round(fitted_k / K_STEP), low), high), 3)
    return (
        PeriodRule(name, base, k, factor, factor == partial_factor),
        (low * K_STEP, high * K_STEP),
        fitted_k,
    )


def _fitted_k(form: Form, base: float, places: ZonedCurves, periods: Floats, period: float) -> float:
    """Fit k to the mean of the places' growth curves, by least squares."""
    levels = places.curves.level(periods[:, None])
    origin = places.curves.level(period)
    if not (origin > 0).any():
        return 0.0
    growth = (levels[:, origin > 0] / origin[origin > 0]).mean(axis=1)
    span = form.span(periods, period)
    return float(span @ form.rise(base, np.maximum(growth, 0.05)) / (span @ span))


def recalculation(
    subregions: list[RuledSubregion],
    stations: ZonedCurves,
    ids: list[str],
    cells: ZonedCurves,
    period: float,
    settings: AnnexSettings,
    load_exponent: int,
) -> list[SubregionRule]:
    """Return a row for each subregion. One without a station is calibrated on the map's curves in it."""
    rows = []
    for index, subregion in enumerate(subregions):
        members = stations.subregion == index
        member_ids = [ids[i] for i in np.flatnonzero(members)]
        places = stations[members] if member_ids else cells[cells.subregion == index]
        adopted = settings.partial_factor
        if subregion.tail == "frechet":
            adopted = max(adopted, settings.frechet_partial_factor)
        rule, interval, fitted_k = calibrate(subregion, places, period, adopted, load_exponent)
        rows.append(
            SubregionRule(
                subregion=subregion.name,
                zone=subregion.zone,
                zone_value=subregion.zone_value,
                tail=subregion.tail,
                form=rule.form,
                k=rule.k,
                k_interval=interval,
                own_k=fitted_k,
                safe=rule.safe,
                partial_factor=rule.partial_factor,
                adopted_partial_factor=adopted,
                basis="stations" if member_ids else "map",
                stations=member_ids,
                worst=_worst(rule, places, member_ids, period, adopted ** (1 / load_exponent)),
                curves=_curves(rule, places, bool(member_ids), period),
            )
        )
    return rows


def _worst(rule: PeriodRule, places: ZonedCurves, ids: list[str], period: float, factor: float) -> WorstCase:
    """Find where the design value, with the adopted partial factor, is lowest against the 5T level."""
    periods = periods_tried(period)
    design = factor * rule.factor(periods, period)[:, None] * places.prescribed
    used = places.curves.level(MULTIPLE * periods[:, None]) / np.maximum(design, 1e-12)
    at, place = np.unravel_index(np.argmax(used), used.shape)
    return WorstCase(
        station=ids[int(place)] if ids else None,
        return_period=periods[at],
        margin=1 / used[at, place] - 1 if used[at, place] > 0 else math.nan,
        design_return_period=float(return_period_of(places.curves[place], design[at, place])),
    )


def _curves(rule: PeriodRule, places: ZonedCurves, each: bool, period: float) -> RuleCurves:
    """Tabulate the rule and the places' curves, brought to the zone's value, for the plot."""
    periods = np.geomspace(*rule_range(period), 9)
    scale = rule.zone_value / places.prescribed
    levels = places.curves.level(periods[:, None]) * scale
    return RuleCurves(
        return_periods=periods,
        rule=rule.zone_value * rule.factor(periods, period),
        levels=levels.T if each else np.quantile(levels, [0, 0.5, 1], axis=1),
        highest_at_5t=(places.curves.level(MULTIPLE * periods[:, None]) * scale).max(axis=1),
    )
