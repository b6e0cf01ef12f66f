"""The clauses on ψ factors, and on snow through the winter."""

from functools import partial

import numpy as np
from babel.dates import get_month_names

from zoning.atlas.format.contents import Layer
from zoning.core.language import language, tr, translatable
from zoning.core.tables import Heading
from zoning.factors.annex import DerivedCombination
from zoning.factors.duration.winter import AGREEMENT, LEAST_MEAN
from zoning.publish.annex import plots
from zoning.publish.annex.numbering import cite
from zoning.publish.annex.tables import in_unit, long_table, rule_table
from zoning.publish.document.parts import (
    Caution,
    Clause,
    Drawing,
    PlacedListing,
    not_derived,
    station_labels,
)


def combination_clause(layer: Layer) -> Clause:
    """The ψ factors."""
    combination, basis, adopted = layer.annex.combination, tr("Not derived"), tr("Adopted, not derived")
    if isinstance(combination, DerivedCombination) and combination.governing_station is not None:
        station = station_labels(layer)[combination.governing_station]
        basis = tr("Derived from the records, in which {station} governs", station=station)
    rows: list[list[str | float | None]] = [
        [tr("ψ0, combination value"), combination.psi0, adopted],
        [tr("ψ1, frequent value"), combination.psi1, basis],
        [tr("ψ2, quasi-permanent value"), combination.psi2, adopted],
    ]
    note = layer.annex.missing.get("combination", "")
    columns = [Heading(tr("Factor")), Heading(tr("Value"), 2), Heading(tr("Basis"))]
    text = tr(
        "Table {table} gives the factors for combining this action with others.", table=cite("table psi")
    )
    table = rule_table(tr("ψ factors"), columns, rows, note, sheet=translatable("psi"))
    return Clause(tr("Combination factors"), [text, table])


def frequent_value_clauses(layer: Layer) -> list[Clause]:
    """Each station's frequent value, if ψ1 is derived."""
    combination = layer.annex.combination
    if not isinstance(combination, DerivedCombination) or combination.governing_station is None:
        return []
    caption = tr("ψ1 against the share η of the control period, a line for each station, by class of q.")
    table = _stations(combination, layer.hazard.unit, station_labels(layer))
    drawing = Drawing(caption, partial(plots.frequent_values, combination))
    return [Clause(tr("The frequent value"), [_method(combination), table, drawing])]


def _method(combination: DerivedCombination) -> str:
    months = get_month_names("wide", "stand-alone", language())
    first, last = (months[month] for month in combination.control_months)
    days = combination.shoulder_days
    sentences = [
        tr(
            "The control period is {first} to {last} (six months later south of the equator).",
            first=first,
            last=last,
        ),
        tr("While snow lies, it runs on for up to {days} days on either side.", days=days) if days else "",
        tr("The load is drawn through the readings as a broken line, and gaps are left out.")
        if combination.process == "line"
        else tr("The load is drawn through the readings in steps, and gaps are left out."),
        tr("q is the share of the period with snow."),
        tr("The frequent value Q1 is exceeded for a share η = {eta:g} of that time.", eta=combination.eta)
        if combination.frequent_by == "duration"
        else tr(
            "The frequent value Q1 is crossed upwards {times:g} times a winter.",
            times=combination.upcrossings_per_year,
        ),
        tr(
            "ψ1 is Q1 over the prescribed value Q_k. ψ1* is the mean load while above Q1, over Q_k, and is "
            "exceeded for the share η*. The annex's ψ1 is near the largest ψ1*."
        ),
    ]
    return " ".join(filter(None, sentences))


def _stations(combination: DerivedCombination, unit: str, labels: dict[str, str]) -> PlacedListing:
    columns = {
        "winters": Heading(tr("Winters"), 0),
        "characteristic_value": in_unit("Q_k", unit, 2),
        "q": Heading("q", 2),
        "psi1_by_duration": Heading(tr("ψ1 by duration"), 2),
        "psi1_by_upcrossings": Heading(tr("ψ1 by upcrossings"), 2),
        "psi1_refined": Heading("ψ1*", 2),
        "eta_star": Heading("η*", 3),
        "return_period": Heading(tr("Return period of Q1, years"), 2),
    }
    stations = sorted(combination.stations, key=lambda row: -np.nan_to_num(row.psi1_refined))
    rows = [
        [labels[row.station] + ("" if row.zoned else " †"), *(getattr(row, key) for key in columns)]
        for row in stations
    ]
    notes = [
        tr(
            "The largest ψ1* first. By duration: η = {eta:g}. By upcrossings: {times:g} a winter.",
            eta=combination.eta,
            times=combination.upcrossings_per_year,
        )
    ]
    if not all(row.zoned for row in stations):
        notes.append(tr("† The zoning prescribes nothing here, so Q_k is the station's own value."))
    if left_out := len(combination.left_out):
        notes.append(tr("Stations with too few readings within the winter: {count:,}.", count=left_out))
    title, headings = tr("The frequent value at each station"), [Heading(tr("Station")), *columns.values()]
    return long_table(title, headings, rows, " ".join(notes), sheet=translatable("psi by station"))


def winter_clause(layer: Layer) -> Clause:
    """The model of one station's winter, beside its record."""
    title, model, unit = tr("Snow through the winter"), layer.annex.winter, layer.hazard.unit
    if model is None:
        return Clause(title, not_derived(layer, "winter"))
    station = station_labels(layer)[model.station]
    parameters = [
        *([f"m{power}", value] for power, value in enumerate(model.mean_coefficients)),
        ["V", model.cv],
        [tr("Skewness"), model.skewness],
        [tr("Effective frequency, a day"), model.frequency_per_day],
        *([f"a{power}", value] for power, value in enumerate(model.density_coefficients)),
        [tr("Least x"), model.support[0]],
        [tr("Greatest x"), model.support[1]],
    ]
    columns = {
        "level": in_unit(tr("Load"), unit, 2),
        "share": Heading(tr("Share of the time above it: record"), 3),
        "model_share": Heading(tr("Share: model"), 3),
        "upcrossings": Heading(tr("Upcrossings a winter: record"), 2),
        "model_upcrossings": Heading(tr("Upcrossings: model"), 2),
    }
    check = [[getattr(row, key) for key in columns] for row in model.check]
    verdict = (
        tr(
            "The model is within a factor of {factor:g} of the record in every figure of the check.",
            factor=AGREEMENT,
        )
        if model.agrees
        else Caution(
            tr(
                "The model is off by more than a factor of {factor:g} in part of the check, as is usual "
                "where snow comes and goes. Use the record's figures at this station. Nothing else here "
                "rests on the model.",
                factor=AGREEMENT,
            )
        )
    )
    caption = tr("Left: the mean load, and the mean plus one deviation. Right: the time above a load.")
    return Clause(
        title,
        [
            tr(
                "At {station}, on day t of the control months, the load in {unit} is m(t) (1 + V x). The "
                "mean is m(t) = m0 + m1 t + m2 t² + m3 t³, and x has the density exp(a0 + a1 x + a2 x² + a3 "
                "x³) between its bounds. x is fitted over {winters:.0f} winters, on the days whose mean is "
                "at least {share:.0%} of its peak.",
                station=station,
                unit=unit,
                winters=model.winters,
                share=LEAST_MEAN,
            ),
            long_table(
                tr("The model at {station}", station=station),
                [Heading(tr("Parameter")), Heading(tr("Value"))],
                parameters,
                sheet=translatable("winter"),
            ),
            long_table(
                tr("The model against the record"),
                [*columns.values()],
                check,
                sheet=translatable("winter check"),
            ),
            verdict,
            Drawing(caption, partial(plots.winter, model, unit)),
        ],
    )
