"""The clauses on ψ factors, and on snow through the winter."""

from calendar import month_name
from functools import partial

import numpy as np

from zoning.atlas.format.contents import Layer
from zoning.core.tables import Heading
from zoning.factors.annex import DerivedCombination
from zoning.factors.duration.winter import AGREEMENT, LEAST_MEAN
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

_PROCESSES = {"line": "as a broken line", "steps": "in steps"}


def combination_clause(layer: Layer) -> Clause:
    """The ψ factors, and each station's frequent value."""
    combination, labels = layer.annex.combination, station_labels(layer)
    basis, evidence = "Not derived", list[Part]()
    if isinstance(combination, DerivedCombination) and combination.governing_station is not None:
        basis = f"Derived: near the largest ψ1*, at {labels[combination.governing_station]}"
        caption = "ψ1 against the share η of the control period, a line for each station, by class of q."
        evidence = [_method(combination), _stations(combination, layer.hazard.unit, labels)]
        evidence.append(Drawing(caption, partial(figures.frequent_values, combination)))
    rows: list[list[str | float | None]] = [
        ["ψ0, combination value", combination.psi0, "Adopted, not derived"],
        ["ψ1, frequent value", combination.psi1, basis],
        ["ψ2, quasi-permanent value", combination.psi2, "Adopted, not derived"],
    ]
    note = layer.annex.missing.get("combination", "")
    columns = [Heading("Factor"), Heading("Value", 2), Heading("Basis")]
    return Clause(
        "Combination factors", [PlacedListing("ψ factors", columns, rows, note, sheet="psi"), *evidence]
    )


def _method(combination: DerivedCombination) -> str:
    first, last = (month_name[month] for month in combination.control_months)
    days = combination.shoulder_days
    shoulders = f", with up to {days} days on either side while snow lies" if days else ""
    way = (
        f"is exceeded for a share η = {combination.eta:g} of that time"
        if combination.frequent_by == "duration"
        else f"is crossed upwards {combination.upcrossings_per_year:g} times a winter"
    )
    return (
        f"The control period is {first} to {last} (six months later south of the equator){shoulders}. The "
        f"load is drawn through the readings {_PROCESSES[combination.process]}, and gaps are left out. q "
        f"is the share of the period with snow. The frequent value Q1 {way}, and ψ1 is Q1 over the "
        "prescribed value Q_k. ψ1* is the mean load while above Q1, over Q_k, and is exceeded for the share "
        "η*."
    )


def _stations(combination: DerivedCombination, unit: str, labels: dict[str, str]) -> PlacedListing:
    columns = {
        "winters": Heading("Winters", 0),
        "characteristic_value": Heading(f"Q_k, {unit}", 2),
        "q": Heading("q", 2),
        "psi1_by_duration": Heading("ψ1 by duration", 2),
        "psi1_by_upcrossings": Heading("ψ1 by upcrossings", 2),
        "psi1_refined": Heading("ψ1*", 2),
        "eta_star": Heading("η*", 3),
        "return_period": Heading("Return period of Q1, years", 2),
    }
    stations = sorted(combination.stations, key=lambda row: -np.nan_to_num(row.psi1_refined))
    rows = [
        [labels[row.station] + ("" if row.zoned else " †"), *(getattr(row, key) for key in columns)]
        for row in stations
    ]
    notes = [
        f"The largest ψ1* first. By duration: η = {combination.eta:g}. By upcrossings: "
        f"{combination.upcrossings_per_year:g} a winter."
    ]
    if not all(row.zoned for row in stations):
        notes.append("† The zoning prescribes nothing here, so Q_k is the station's own value.")
    if combination.left_out:
        notes.append(f"Stations with too few readings within the winter: {len(combination.left_out):,}.")
    title = "The frequent value at each station"
    return PlacedListing(
        title, [Heading("Station"), *columns.values()], rows, " ".join(notes), sheet="psi by station"
    )


def winter_clause(layer: Layer) -> Clause:
    """The model of one station's winter, beside its record."""
    title, model, unit = "Snow through the winter", layer.annex.winter, layer.hazard.unit
    if model is None:
        return Clause(title, not_derived(layer, "winter"))
    station = station_labels(layer)[model.station]
    parameters = [
        *([f"m{power}", value] for power, value in enumerate(model.mean_coefficients)),
        ["V", model.cv],
        ["Skewness", model.skewness],
        ["Effective frequency, a day", model.frequency_per_day],
        *([f"a{power}", value] for power, value in enumerate(model.density_coefficients)),
        ["Least x", model.support[0]],
        ["Greatest x", model.support[1]],
    ]
    columns = {
        "level": Heading(f"Load, {unit}", 2),
        "share": Heading("Share of the time above it: record", 3),
        "model_share": Heading("Share: model", 3),
        "upcrossings": Heading("Upcrossings a winter: record", 2),
        "model_upcrossings": Heading("Upcrossings: model", 2),
    }
    check = [[getattr(row, key) for key in columns] for row in model.check]
    verdict = (
        f"The model is within a factor of {AGREEMENT:g} of the record in every figure of the check."
        if model.agrees
        else Caution(
            f"The model is off by more than a factor of {AGREEMENT:g} in part of the check, as is usual "
            "where snow comes and goes. Use the record's figures at this station. Nothing else here rests on "
            "the model."
        )
    )
    caption = "Left: the mean load, and the mean plus one deviation. Right: the time above a load."
    return Clause(
        title,
        [
            f"At {station}, on day t of the control months, the load in {unit} is m(t) (1 + V x). The mean "
            "is m(t) = m0 + m1 t + m2 t² + m3 t³, and x has the density exp(a0 + a1 x + a2 x² + a3 x³) "
            f"between its bounds. x is fitted over {model.winters:.0f} winters, on the days whose mean is "
            f"at least {LEAST_MEAN:.0%} of its peak.",
            PlacedListing(
                f"The model at {station}",
                [Heading("Parameter"), Heading("Value")],
                parameters,
                sheet="winter",
            ),
            PlacedListing(
                "The model against the record", list(columns.values()), check, sheet="winter check"
            ),
            verdict,
            Drawing(caption, partial(figures.winter, model, unit)),
        ],
    )
