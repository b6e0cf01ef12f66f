"""The clauses on return periods other than the characteristic one."""

from functools import partial

import numpy as np

from zoning.atlas.format.contents import Layer
from zoning.core.language import figures, tr, translatable, unit_text
from zoning.core.tables import Heading
from zoning.extremes.curves import reduced_variate
from zoning.factors.annex import ComparedGrowthRow, PeriodAudit
from zoning.factors.zoned_curves import LONGEST_RETURN_PERIOD
from zoning.publish.annex import plots
from zoning.publish.annex.numbering import cite
from zoning.publish.annex.tables import for_years, in_unit, long_table, rule_table
from zoning.publish.document.parts import (
    AnnexPart,
    Caution,
    Clause,
    Drawing,
    Equation,
    PlacedListing,
    not_derived,
    station_labels,
)
from zoning.rules.periods import FORMS

TABULATED = (10, 25, 50, 100)
FACTORED = (10, 15, 20, 25, 30, 50, 75, 100)
_SYMBOLS = {"snow": ("k_T", "s_T"), "wind": ("c_prob", "v_b")}
"""The factor and the result, as the worked examples write them."""
_TAILS = {
    "weibull": translatable("Weibull"),
    "gumbel": translatable("Gumbel"),
    "frechet": translatable("Fréchet"),
}


translatable("EN 1991-1-3, Annex D")  # as annex.json names it


def rules_clause(layer: Layer) -> Clause:
    """The rule of an official map, or of each subregion."""
    periods = layer.prescription.periods
    if periods.code or periods.by_subregion:
        parts = _code_rule(layer) if periods.code else _subregion_rules(layer)
    else:
        parts = [
            tr(
                "This annex has no rule for return periods other than {years:g} years.",
                years=layer.return_period,
            )
        ]
        parts += [] if layer.official_alone else not_derived(layer, "recalculation")
    return Clause(tr("Other return periods"), parts, "periods")


def _product(layer: Layer) -> Equation:
    factor, result = _SYMBOLS[layer.hazard.name]
    return Equation(f"{result} = {factor} {layer.hazard.symbol}", "period")


def _code_rule(layer: Layer) -> list[AnnexPart]:
    rule, (factor, _) = layer.prescription.periods.code, _SYMBOLS[layer.hazard.name]
    assert rule
    factors = [rule.factor(years, layer.return_period) for years in FACTORED]
    columns = [Heading(tr("Factor")), *(for_years(years, 3) for years in FACTORED)]
    return [
        tr(
            "For a return period T of {shortest:g} years or more, use Formulas ({product}) and ({factor}).",
            shortest=rule.shortest_period,
            product=cite("formula period"),
            factor=cite("formula factor"),
        ),
        _product(layer),
        Equation(f"{factor} = {figures(rule.printed(layer.return_period))}", "factor"),
        rule_table(
            tr("The factor {symbol}", symbol=factor),
            columns,
            [[factor, *factors]],
            sheet=translatable("rule factors"),
        ),
    ]


def _subregion_rules(layer: Layer) -> list[AnnexPart]:
    period, (factor, _), (low, high) = layer.return_period, _SYMBOLS[layer.hazard.name], layer.annex.range
    columns = [Heading(tr("Subregion")), *(for_years(years, 3) for years in FACTORED)]
    rows = [
        [name, *rule.factor(FACTORED, period).tolist()]
        for name, rule in layer.prescription.periods.by_subregion.items()
    ]
    parts: list[AnnexPart] = [
        tr(
            "For a return period T from {low:g} to {high:g} years, use Formula ({formula}). There {symbol} "
            "is the site's value, with any altitude law and local value. This annex has no rule beyond that "
            "range.",
            low=low,
            high=high,
            formula=cite("formula period"),
            symbol=layer.hazard.symbol,
        ),
        _product(layer),
        tr(
            "Take {factor} from Table {factors}. For a period that is not listed, work out the subregion's "
            "rule in Table {rules} with x_T from Formula ({formula}), and divide it by the rule's first "
            "number.",
            factor=factor,
            factors=cite("table rule factors"),
            rules=cite("table rules"),
            formula=cite("formula variate"),
        ),
        Equation("x_T = −ln(−ln(1 − 1/T))", "variate"),
        rule_table(
            tr("The factor {symbol}", symbol=factor), columns, rows, sheet=translatable("rule factors")
        ),
        _rules(layer),
        tr(
            "The partial factor on the load must be no lower than γ in Table {table}.",
            table=cite("table rules"),
        )
        if layer.hazard.load_exponent == 1
        else tr(
            "The partial factor on the pressure must be no lower than γ in Table {table}.",
            table=cite("table rules"),
        ),
    ]
    return [*parts, *_raised_factors(layer)]


def _raised_factors(layer: Layer) -> list[AnnexPart]:
    needs = [
        tr(
            "{subregion} needs {needed:g} in place of {adopted:g}",
            subregion=row.subregion,
            needed=row.partial_factor,
            adopted=row.adopted_partial_factor,
        )
        for row in layer.annex.recalculation
        if not row.safe
    ]
    text = tr(
        "With the adopted γ no k is safe in some subregions, so the annex raises it: {needs!l}.", needs=needs
    )
    return [Caution(text)] if needs else []


def _rules(layer: Layer) -> PlacedListing:
    period, rules = layer.return_period, layer.prescription.periods.by_subregion
    periods, origin = sorted({*TABULATED, period}), f"{float(reduced_variate(period)):.3f}"
    columns = [
        Heading(tr("Subregion")),
        Heading(tr("Tail")),
        Heading(tr("Rule")),
        Heading("k", 3),
        Heading("γ", 2),
    ]
    columns += [for_years(years, layer.hazard.decimals) for years in periods]
    rows = [
        [
            row.subregion,
            tr(_TAILS[row.tail]),
            figures(FORMS[row.form].printed(f"{row.zone_value:g}", origin).replace("− -", "+ ")),
            row.k,
            row.partial_factor,
            *(row.zone_value * rules[row.subregion].factor(periods, period)).tolist(),
        ]
        for row in layer.annex.recalculation
    ]
    title = tr("Rules for other return periods, {unit}", unit=layer.hazard.unit)
    note = tr("The values are the rule's own, before any altitude law, local value or climate factor.")
    return rule_table(title, columns, rows, note, sheet=translatable("rules"))


def calibration_clauses(layer: Layer) -> list[Clause]:
    """How each subregion's rule fares by the 5T criterion."""
    annex = layer.annex
    if not annex.recalculation:
        return []
    caption = tr(
        "Each rule (blue) over the curves of the subregion's stations (grey). The design value (red) must "
        "stay above the highest 5T value of any station (black dashes). Values are multiples of what the "
        "zoning prescribes for {years:g} years.",
        years=layer.return_period,
    )
    parts: list[AnnexPart] = [
        tr(
            "Each coefficient k of the annex meets the 5T criterion: with the partial factor γ on the "
            "action, the value for T years has a return period of at least 5T at every station of the "
            "subregion. The criterion protects only the factored value, so a rule must not be used with a "
            "lower γ."
        ),
        *_raised_factors(layer),
        _margins(layer),
        Drawing(caption, partial(plots.rules, annex.recalculation, layer.hazard.load_exponent)),
        *([_audit(annex.audit)] if annex.audit else []),
    ]
    return [Clause(tr("Other return periods"), parts)]


def _margins(layer: Layer) -> PlacedListing:
    labels = station_labels(layer)
    columns = [Heading(tr("Subregion")), Heading(tr("Stations"), 0), Heading(tr("Own k"), 3)]
    columns += [Heading(tr("Safe k from"), 3), Heading(tr("Safe k to"), 3), Heading(tr("Adopted γ"), 2)]
    columns += [Heading(tr("Worst station")), Heading(tr("At T, years"), 0), Heading(tr("Margin, %"), 1)]
    rows = [
        [
            row.subregion,
            len(row.stations),
            row.own_k,
            *row.k_interval,
            row.adopted_partial_factor,
            tr("none: the map's curves") if row.worst.station is None else labels[row.worst.station],
            row.worst.return_period,
            100 * row.worst.margin,
        ]
        for row in layer.annex.recalculation
    ]
    note = tr(
        "The rule takes the safe k that is nearest the stations' own growth. The margin is the excess of the "
        "design value, with the adopted γ, over the 5T value."
    )
    return long_table(tr("Calibration of the rules"), columns, rows, note, sheet=translatable("margins"))


def _audit(audit: list[PeriodAudit]) -> PlacedListing:
    columns = [
        Heading(tr("T, years")),
        Heading(tr("Area below the estimate, %"), 1),
        Heading(tr("Largest shortfall, %"), 1),
        Heading(tr("Area that fails 5T, %"), 1),
        Heading(tr("Stations below their fit"), 0),
        Heading(tr("Recorded maxima above the value"), 0),
        Heading(tr("Allowed: 1 in T"), 1),
        Heading(tr("Above the design value"), 0),
        Heading(tr("Allowed: 1 in 5T"), 1),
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
    note = tr(
        "Over a sample of the map's cells, and the records (stations: {stations:,}; station-years: "
        "{years:,}). The design value has the γ of each rule.",
        years=audit[0].station_years,
        stations=audit[0].stations,
    )
    return long_table(tr("Safety of the rules"), columns, rows, note, sheet=translatable("audit"))


def growth_clause(layer: Layer) -> Clause:
    """Return-period factors for the whole area, by CV and by altitude."""
    title, growth = tr("Return-period factors"), layer.annex.growth
    if growth is None:
        return Clause(title, not_derived(layer, "growth"))
    period, edge = layer.return_period, growth.mountains_from_m
    fits = [
        (tr("By the CV of the annual maximum, V"), "V", growth.by_cv),
        (
            tr("Up to {height:g} m", height=edge) if growth.mountains else tr("One formula for all"),
            "",
            growth.plain,
        ),
        (tr("Above {height:g} m, by the altitude A", height=edge), "A", growth.mountains),
    ]
    formulas, rows = [], []
    for name, symbol, fit in fits:
        if fit is None:
            continue
        b0, b1 = fit.b0, fit.b1
        slope = f"({b0:g} {'−' if b1 < 0 else '+'} {abs(b1):g} lg {symbol})" if b1 else f"{b0:g}"
        formula = figures(f"1 + {slope} lg(T/{period:g})".replace("-", "−"))
        formulas.append([name, formula, fit.stations, fit.rms_error, fit.largest_error])
        for row in fit.table:
            label = figures(f"{symbol} = {row.at:g}") if symbol else name
            label += f" {unit_text('m')}" if symbol == "A" else ""
            rows.append([label, *row.factors])
            if isinstance(row, ComparedGrowthRow):
                rows.append([tr("{case} by {code}", case=label, code=tr(growth.eurocode)), *row.eurocode])
    fitted = [Heading(tr("Fitted as")), Heading("k_T"), Heading(tr("Stations"), 0)]
    fitted += [Heading(tr("RMS error"), 3), Heading(tr("Largest error"), 3)]
    tabulated = [Heading(tr("Case")), *(for_years(years, 2) for years in growth.return_periods)]
    return Clause(
        title,
        [
            tr(
                "Here k_T is the value for T years over that for {years:g} years, fitted to the stations' "
                "curves. These factors are best estimates, for comparison with other codes, and the annex "
                "does not use them. They are not calibrated by the 5T criterion, and hold only over the "
                "range of the table.",
                years=period,
            ),
            long_table(tr("Formulas for k_T"), fitted, formulas, sheet=translatable("factor formulas")),
            long_table(tr("Values of k_T"), tabulated, rows, sheet=translatable("factors")),
        ],
    )


def recurrence_clause(layer: Layer) -> Clause:
    """How often each zone's value is exceeded at each station."""
    title, annex, hazard = tr("Return periods of the zone values"), layer.annex, layer.hazard
    if not annex.zone_return_periods:
        return Clause(title, not_derived(layer, "zone_return_periods"))
    labels, factor = station_labels(layer), figures(f"γ = {annex.partial_factor:g}")
    stations = sorted(annex.zone_return_periods, key=lambda row: np.nan_to_num(row.return_period, nan=np.inf))
    first = [Heading(tr("Station")), in_unit(tr("Prescribed"), hazard.unit, hazard.decimals)]
    first += [Heading(tr("Its return period"), 0), Heading(tr("With {factor}", factor=factor), 0)]
    each = [
        f"{zone.zone}: {figures(f'{zone.zone_value:g}')} {unit_text(hazard.unit)}" for zone in annex.zones
    ]
    columns = [*first, *(Heading(name + suffix, 0) for name in each for suffix in ("", f", {factor}"))]
    rows = [
        [labels[row.station], row.prescribed, row.return_period, row.factored_return_period]
        + [years for pair in zip(row.zones, row.zones_factored, strict=True) for years in pair]
        for row in stations
    ]
    note = tr(
        "In years, the shortest first. {most:,.0f} stands for that or more.", most=LONGEST_RETURN_PERIOD
    )
    wide = partial(
        long_table,
        tr("Return period of each zone's value at each station"),
        columns,
        rows,
        sheet=translatable("return periods"),
    )
    # More than three zones do not fit across a page.
    if len(each) <= 3 and not (layer.prescription.laws or layer.prescription.formulas):
        return Clause(title, [wide(note)])
    narrow, sheet = [row[: len(first)] for row in rows], translatable("own return periods")
    return Clause(
        title,
        [
            long_table(tr("Return period of the prescribed value"), first, narrow, note, sheet=sheet),
            wide(" ".join([note, tr("No altitude law is applied.")]), printed=False),
        ],
    )
