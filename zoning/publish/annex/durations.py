"""The clauses on ψ factors, and on snow through the winter."""

from calendar import month_name
from functools import partial
from typing import Any

from zoning.atlas.format.contents import Layer
from zoning.factors.duration.winter import AGREEMENT, LEAST_MEAN
from zoning.publish.annex import figures
from zoning.publish.document.parts import (
    Caution,
    Clause,
    Column,
    Drawing,
    Part,
    Table,
    not_derived,
    station_labels,
)

_PROCESSES = {"line": "as a broken line", "steps": "in steps"}


def combination_clause(layer: Layer) -> Clause:
    """The ψ factors, and each station's frequent value."""
    combination, labels = layer.annex["combination"], station_labels(layer)
    derived = combination["psi1"] is not None
    basis = (
        f"Derived: near the largest ψ1*, at {labels[combination['governing_station']]}"
        if derived
        else "Not derived"
    )
    rows = [
        ["ψ0, combination value", combination["psi0"], "Adopted, not derived"],
        ["ψ1, frequent value", combination["psi1"], basis],
        ["ψ2, quasi-permanent value", combination["psi2"], "Adopted, not derived"],
    ]
    note = layer.annex["missing"].get("combination", "")
    parts: list[Part] = [
        Table("psi", "ψ factors", [Column("Factor"), Column("Value", 2), Column("Basis")], rows, note)
    ]
    if derived:
        caption = "ψ1 against the share η of the control period, a line for each station, by class of q."
        parts += [_method(combination), _stations(layer, labels)]
        parts.append(Drawing(caption, partial(figures.frequent_values, combination)))
    return Clause("Combination factors", parts)


def _method(combination: dict[str, Any]) -> str:
    first, last = (month_name[month] for month in combination["control_months"])
    days = combination["shoulder_days"]
    shoulders = f", with up to {days} days on either side while snow lies" if days else ""
    way = (
        f"is exceeded for a share η = {combination['eta']:g} of that time"
        if combination["frequent_by"] == "duration"
        else f"is crossed upwards {combination['upcrossings_per_year']:g} times a winter"
    )
    return (
        f"The control period is {first} to {last} (six months later south of the equator){shoulders}. The "
        f"load is drawn through the readings {_PROCESSES[combination['process']]}, and gaps are left out. q "
        f"is the share of the period with snow. The frequent value Q1 {way}, and ψ1 is Q1 over the "
        "prescribed value Q_k. ψ1* is the mean load while above Q1, over Q_k, and is exceeded for the share "
        "η*."
    )


def _stations(layer: Layer, labels: dict[str, str]) -> Table:
    combination, unit = layer.annex["combination"], layer.hazard.unit
    columns = {
        "winters": Column("Winters", 0),
        "characteristic_value": Column(f"Q_k, {unit}", 2),
        "q": Column("q", 2),
        "psi1_by_duration": Column("ψ1 by duration", 2),
        "psi1_by_upcrossings": Column("ψ1 by upcrossings", 2),
        "psi1_refined": Column("ψ1*", 2),
        "eta_star": Column("η*", 3),
        "return_period": Column("Return period of Q1, years", 2),
    }
    stations = sorted(combination["stations"], key=lambda row: -(row["psi1_refined"] or 0))
    rows = [
        [labels[row["station"]] + " †" * (not row["zoned"]), *(row[key] for key in columns)]
        for row in stations
    ]
    notes = [
        f"The largest ψ1* first. By duration: η = {combination['eta']:g}. By upcrossings: "
        f"{combination['upcrossings_per_year']:g} a winter."
    ]
    if not all(row["zoned"] for row in stations):
        notes.append("† The zoning prescribes nothing here, so Q_k is the station's own value.")
    if combination["left_out"]:
        notes.append(f"Stations with too few readings within the winter: {len(combination['left_out']):,}.")
    title = "The frequent value at each station"
    return Table("psi by station", title, [Column("Station"), *columns.values()], rows, " ".join(notes))


def winter_clause(layer: Layer) -> Clause:
    """The model of one station's winter, beside its record."""
    title, model, unit = "Snow through the winter", layer.annex["winter"], layer.hazard.unit
    if model is None:
        return Clause(title, not_derived(layer, "winter"))
    station = station_labels(layer)[model["station"]]
    parameters = [
        *([f"m{power}", value] for power, value in enumerate(model["mean_coefficients"])),
        ["V", model["cv"]],
        ["Skewness", model["skewness"]],
        ["Effective frequency, a day", model["frequency_per_day"]],
        *([f"a{power}", value] for power, value in enumerate(model["density_coefficients"])),
        ["Least x", model["support"][0]],
        ["Greatest x", model["support"][1]],
    ]
    columns = {
        "level": Column(f"Load, {unit}", 2),
        "share": Column("Share of the time above it: record", 3),
        "model_share": Column("Share: model", 3),
        "upcrossings": Column("Upcrossings a winter: record", 2),
        "model_upcrossings": Column("Upcrossings: model", 2),
    }
    check = [[row[key] for key in columns] for row in model["check"]]
    verdict = (
        f"The model is within a factor of {AGREEMENT:g} of the record in every figure of the check."
        if model["agrees"]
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
            f"between its bounds. x is fitted over {model['winters']:.0f} winters, on the days whose mean is "
            f"at least {LEAST_MEAN:.0%} of its peak.",
            Table("winter", f"The model at {station}", [Column("Parameter"), Column("Value")], parameters),
            Table("winter check", "The model against the record", list(columns.values()), check),
            verdict,
            Drawing(caption, partial(figures.winter, model, unit)),
        ],
    )
