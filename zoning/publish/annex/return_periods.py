"""The clauses on return periods other than the characteristic one."""

from functools import partial

import numpy as np

from zoning.atlas.format.contents import Layer
from zoning.core.tables import Heading
from zoning.extremes.curves import reduced_variate
from zoning.factors.annex import ComparedGrowthRow, PeriodAudit
from zoning.factors.zoned_curves import LONGEST_RETURN_PERIOD
from zoning.publish.annex import figures
from zoning.publish.document.parts import (
    Caution,
    Clause,
    Drawing,
    Part,
    PlacedListing,
    not_derived,
    station_labels,
)
from zoning.rules.periods import FORMS

TABULATED = (10, 25, 50, 100)


def rules_clause(layer: Layer) -> Clause:
    """Each subregion's rule, and how it fares by the 5T criterion."""
    title, annex, hazard = "Other return periods", layer.annex, layer.hazard
    rows = annex.recalculation
    if not rows:
        return Clause(title, not_derived(layer, "recalculation") or ["No subregion has a zone value."])
    low, high = annex.range
    acted_on = "load" if hazard.load_exponent == 1 else "pressure"
    parts: list[Part] = [
        f"For a return period T from {low:g} to {high:g} years, the value follows from the rule of its "
        "subregion. Where altitude or a local value raises the characteristic value, the rule's result is "
        "raised in the same proportion.",
        _rules(layer),
        f"Each k meets the 5T criterion: with the partial factor γ on the {acted_on}, the value for T years "
        "has a return period of at least 5T at every station of the subregion. The criterion protects only "
        "the factored value, so a rule must not be used with a lower γ.",
    ]
    if unsafe := [row for row in rows if not row.safe]:
        needs = "; ".join(
            f"{row.subregion} needs {row.partial_factor:g} in place of {row.adopted_partial_factor:g}"
            for row in unsafe
        )
        parts.append(
            Caution(f"With the adopted γ no k is safe in some subregions, so the table raises it: {needs}.")
        )
    caption = (
        "Each rule (blue) over the curves of the subregion's stations (grey). The design value (red) must "
        "stay above the highest 5T value of any station (black dashes). Values are multiples of what the "
        f"zoning prescribes for {layer.return_period:g} years."
    )
    parts += [_margins(layer), Drawing(caption, partial(figures.rules, rows, hazard.load_exponent))]
    return Clause(title, [*parts, *([_audit(annex.audit)] if annex.audit else [])])


def _rules(layer: Layer) -> PlacedListing:
    period, rules = layer.return_period, layer.prescription.periods.by_subregion
    periods, origin = sorted({*TABULATED, period}), f"{float(reduced_variate(period)):.3f}"
    columns = [Heading("Subregion"), Heading("Tail"), Heading("Rule"), Heading("k", 3), Heading("γ", 2)]
    columns += [Heading(f"{years:g} years", layer.hazard.decimals) for years in periods]
    rows = [
        [
            row.subregion,
            row.tail.title().replace("Frechet", "Fréchet"),
            FORMS[row.form].text.format(s=f"{row.zone_value:g}", x=origin).replace("− -", "+ "),
            row.k,
            row.partial_factor,
            *(row.zone_value * rules[row.subregion].factor(periods, period)).tolist(),
        ]
        for row in layer.annex.recalculation
    ]
    title = f"Rules for other return periods, {layer.hazard.unit}"
    return PlacedListing(title, columns, rows, "x_T = −ln(−ln(1 − 1/T)).", sheet="rules")


def _margins(layer: Layer) -> PlacedListing:
    labels = station_labels(layer)
    columns = [Heading("Subregion"), Heading("Stations", 0), Heading("Own k", 3)]
    columns += [Heading("Safe k from", 3), Heading("Safe k to", 3), Heading("Adopted γ", 2)]
    columns += [Heading("Worst station"), Heading("At T, years", 0), Heading("Margin, %", 1)]
    rows = [
        [
            row.subregion,
            len(row.stations),
            row.own_k,
            *row.k_interval,
            row.adopted_partial_factor,
            "none: the map's curves" if row.worst.station is None else labels[row.worst.station],
            row.worst.return_period,
            100 * row.worst.margin,
        ]
        for row in layer.annex.recalculation
    ]
    note = (
        "The rule takes the safe k that is nearest the stations' own growth. The margin is the excess of the "
        "design value, with the adopted γ, over the 5T value."
    )
    return PlacedListing("Calibration of the rules", columns, rows, note, sheet="margins")


def _audit(audit: list[PeriodAudit]) -> PlacedListing:
    columns = [
        Heading("T, years"),
        Heading("Area below the estimate, %", 1),
        Heading("Largest shortfall, %", 1),
        Heading("Area that fails 5T, %", 1),
        Heading("Stations below their fit", 0),
        Heading("Recorded maxima above the value", 0),
        Heading("Allowed: 1 in T", 1),
        Heading("Above the design value", 0),
        Heading("Allowed: 1 in 5T", 1),
    ]
    rows = [
        [
            row.return_period,
            100 * row.area_below_estimate,
            100 * row.largest_shortfall,
            100 * row.area_failing_5t,
            row.stations_below_estimate,
            row.exceedances,
            row.station_years / row.return_period,
            row.design_exceedances,
            row.station_years / row.return_period / 5,
        ]
        for row in audit
    ]
    note = (
        f"Over a sample of the map's cells, and {audit[0].station_years:,} station-years at "
        f"{audit[0].stations:,} stations. The design value has the γ of each rule."
    )
    return PlacedListing("Safety of the rules", columns, rows, note, sheet="audit")


def growth_clause(layer: Layer) -> Clause:
    """Return-period factors for the whole area, by CV and by altitude."""
    title, growth = "Return-period factors", layer.annex.growth
    if growth is None:
        return Clause(title, not_derived(layer, "growth"))
    period, edge = layer.return_period, growth.mountains_from_m
    fits = [
        ("By the CV of the annual maximum, V", "V", growth.by_cv),
        (f"Up to {edge:g} m" if growth.mountains else "One formula for all", "", growth.plain),
        (f"Above {edge:g} m, by the altitude A", "A", growth.mountains),
    ]
    formulas, rows = [], []
    for name, symbol, fit in fits:
        if fit is None:
            continue
        b0, b1 = fit.b0, fit.b1
        slope = f"({b0:g} {'−' if b1 < 0 else '+'} {abs(b1):g} lg {symbol})" if b1 else f"{b0:g}"
        formula = f"1 + {slope} lg(T/{period:g})".replace("-", "−")
        formulas.append([name, formula, fit.stations, fit.rms_error, fit.largest_error])
        for row in fit.table:
            label = f"{symbol} = {row.at:g}{' m' if symbol == 'A' else ''}" if symbol else name
            rows.append([label, *row.factors])
            if isinstance(row, ComparedGrowthRow):
                rows.append([f"{label} by {growth.eurocode}", *row.eurocode])
    fitted = [Heading("Fit"), Heading("k_T"), Heading("Stations", 0)]
    fitted += [Heading("RMS error", 3), Heading("Largest error", 3)]
    tabulated = [Heading("Case"), *(Heading(f"{years:g} years", 2) for years in growth.return_periods)]
    return Clause(
        title,
        [
            f"k_T is the value for T years over that for {period:g} years, fitted to the stations' curves. "
            "These factors are best estimates, for comparison with other codes. They are not calibrated by "
            "the 5T criterion, and hold only over the range of the table.",
            PlacedListing("Formulas for k_T", fitted, formulas, sheet="factor formulas"),
            PlacedListing("Values of k_T", tabulated, rows, sheet="factors"),
        ],
    )


def recurrence_clause(layer: Layer) -> Clause:
    """How often each zone's value is exceeded at each station."""
    title, annex, hazard = "Return periods of the zone values", layer.annex, layer.hazard
    if not annex.zone_return_periods:
        return Clause(title, not_derived(layer, "zone_return_periods"))
    labels, factor = station_labels(layer), f"γ = {annex.partial_factor:g}"
    stations = sorted(annex.zone_return_periods, key=lambda row: np.nan_to_num(row.return_period, nan=np.inf))
    first = [Heading("Station"), Heading(f"Prescribed, {hazard.unit}", hazard.decimals)]
    first += [Heading("Its return period", 0), Heading(f"With {factor}", 0)]
    each = [f"{zone.zone}: {zone.zone_value:g} {hazard.unit}" for zone in annex.zones]
    columns = [*first, *(Heading(name + suffix, 0) for name in each for suffix in ("", f", {factor}"))]
    rows = [
        [labels[row.station], row.prescribed, row.return_period, row.factored_return_period]
        + [years for pair in zip(row.zones, row.zones_factored, strict=True) for years in pair]
        for row in stations
    ]
    note = f"In years, the shortest first. {LONGEST_RETURN_PERIOD:,.0f} stands for that or more."
    wide = PlacedListing(
        "Return period of each zone's value at each station", columns, rows, note, sheet="return periods"
    )
    # More than three zones do not fit across a page.
    if len(each) <= 3 and not (layer.prescription.laws or layer.prescription.formulas):
        return Clause(title, [wide])
    narrow = [row[: len(first)] for row in rows]
    return Clause(
        title,
        [
            PlacedListing(
                "Return period of the prescribed value", first, narrow, note, sheet="own return periods"
            ),
            PlacedListing(
                wide.title,
                columns,
                rows,
                f"{note} No altitude law is applied.",
                sheet=wide.sheet,
                printed=False,
            ),
        ],
    )
