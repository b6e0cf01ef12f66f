"""How well the field, and every other method, predicts stations that it has not seen."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from zoning.core.arrays import Floats
from zoning.core.hazards import Hazard
from zoning.core.tables import table
from zoning.core.work import SERIAL, Workers
from zoning.fields.description import TITLES, describe, parameter_table
from zoning.fields.field import Field
from zoning.fields.interpolators.methods import METHODS, SELECTABLE
from zoning.fields.model import Scores
from zoning.fields.noise import only_noise
from zoning.fields.observed import Choices, Observed, Parameters

LEAST_SKILL = 0.05
CLEARLY_BETTER = 0.15
SAMPLE_PATCHES = 8


@dataclass(frozen=True)
class Ranking:
    """The stations that were compared, and what each method makes of them."""

    values: Floats
    held_out: dict[str, Floats]
    """Three rows for each method: the estimate and its bounds."""
    mean: Floats
    """The mean of all other stations of the network."""


def rank_methods(field: Field, choices: Choices, workers: Workers = SERIAL) -> Ranking:
    """Fit the other methods as the field was fitted: to the same stations, and on the same scale.

    Of a large network, only the stations inside a few patches are compared. These are spread over the map,
    since the patches are listed in the order in which it was cut up.
    """
    observed, count = field.observed, min(len(field.patches), SAMPLE_PATCHES)
    patches = [field.patches[(2 * index + 1) * len(field.patches) // (2 * count)] for index in range(count)]
    by_patch = list(
        workers.map(
            "Ranking the methods",
            partial(_every_method, field.method, choices),
            [(observed[patch.members], patch.parameters) for patch in patches],
        )
    )
    inside = np.hstack([patch.weight(observed.places.xy_km[patch.members]) == 1 for patch in patches])
    values = observed.values[np.hstack([patch.members for patch in patches])[inside]]
    held_out = {name: np.hstack([patch[name] for patch in by_patch])[:, inside] for name in SELECTABLE}
    return Ranking(values, held_out, (observed.values.sum() - values) / (len(observed.values) - 1))


def _every_method(method: str, choices: Choices, patch: tuple[Observed, Parameters]) -> dict[str, Floats]:
    observed, fitted = patch
    choices = replace(choices, transform=fitted["transform"]["name"])
    return {
        name: interpolator.build(
            observed, fitted if name == method else interpolator.fit(observed, choices)
        ).held_out()
        for name, interpolator in METHODS.items()
        if name in SELECTABLE
    }


@dataclass(frozen=True)
class Validation:
    """The checks on a field, for the manifest and the report."""

    held_out: Floats
    """Three rows: each station from the others, with bounds that add its own error."""
    scores: Scores
    warnings: list[str]
    notes: list[str]
    tables: dict[str, Any]
    noise: bool
    """The stations differ by no more than chance, so the field's ups and downs mean nothing."""


def validate(
    field: Field, choices: Choices, hazard: Hazard, workers: Workers, maxima: Floats | None = None
) -> Validation:
    """Leave each station out in turn, and test for noise. `maxima` is stations by seasons, if known."""
    with workers.stage("Cross-validating"):
        held_out, values = field.held_out(), field.observed.values
    ranking = rank_methods(field, choices, workers)
    scores = _scores(held_out, values)
    tables = {"ranking": _ranking_table(ranking, field, hazard), "parameters": parameter_table(field)}
    noise = only_noise(field.observed, maxima, hazard.load_exponent)
    warnings = _skill_warnings(scores, values, hazard) + _method_warnings(ranking, field.method, hazard)
    return Validation(
        held_out,
        scores,
        [] if noise else warnings,  # on noise, skill and the best method are a matter of luck
        describe(field, not choices.fixed_covariates),
        {name: table for name, table in tables.items() if table},
        noise,
    )


def _scores(held_out: Floats, values: Floats) -> Scores:
    (estimate, lower, upper), slack = held_out, 1e-9 * values
    return Scores(
        mae=float(np.abs(estimate - values).mean()),
        rmse=float(np.sqrt(((estimate - values) ** 2).mean())),
        bias=float((estimate - values).mean()),
        coverage=float(((lower - slack <= values) & (values <= upper + slack)).mean()),
        mean_mae=_miss(values, values.mean()),
    )


def _miss(values: Floats, constant: float) -> float:
    """Return the mean error of one value for all, allowing for each station's own part in it."""
    return float(np.abs(values - constant).sum() / (len(values) - 1))


def _skill_warnings(scores: Scores, values: Floats, hazard: Hazard) -> list[str]:
    # Among skewed values a flat map at the median beats the mean, and that is no skill.
    floor = min(scores.mean_mae, _miss(values, float(np.median(values))))
    if np.ptp(values) == 0 or scores.mae <= (1 - LEAST_SKILL) * floor:
        return []
    return [
        f"The map has no skill over the plain mean: it misses held-out stations by {scores.mae:.3g} "
        f"{hazard.unit}, and one value for the whole area by {floor:.3g}. Its zone borders mean little. "
        "Add stations, or adopt one zone."
    ]


def _method_warnings(ranking: Ranking, method: str, hazard: Hazard) -> list[str]:
    errors = {name: np.abs(rows[0] - ranking.values) for name, rows in ranking.held_out.items()}
    best = min(errors, key=lambda name: errors[name].mean())
    gain, miss = errors[method] - errors[best], errors[method].mean()
    # The best of several is partly luck, so its lead must also be beyond chance.
    chance = 2 * gain.std(ddof=1) / np.sqrt(len(gain))
    if gain.mean() <= max(CLEARLY_BETTER * miss, chance, 1e-6 * ranking.values.mean()):
        return []
    return [
        f'The method "{method}" misses held-out stations by {miss:.3g} {hazard.unit}, and "{best}" by only '
        f'{errors[best].mean():.3g}. Consider {hazard.name}.field.method = "{best}".'
    ]


def _ranking_table(ranking: Ranking, field: Field, hazard: Hazard) -> dict[str, Any]:
    def row(title: str, name: str | None, held_out: Floats) -> list[Any]:
        scores = _scores(held_out, ranking.values)
        errors = (round(error, hazard.decimals + 1) + 0.0 for error in (scores.mae, scores.rmse, scores.bias))
        return [title, name, *errors, round(100 * scores.coverage) if name else None]

    rows = [row(TITLES[n] + ", used" * (n == field.method), n, rows) for n, rows in ranking.held_out.items()]
    rows.append(row("Plain mean", None, np.array([ranking.mean] * 3)))
    errors = (f"{name}, {hazard.unit}" for name in ("Mean absolute error", "Root mean square", "Bias"))
    note = (
        "Each station is predicted from the others. Every method has the same stations and scale, and its "
        "parameters are fitted once, on all of them; with few stations that flatters the flexible ones. Only "
        "kriging by restricted likelihood derives its bounds from a model. The others' are set by these very "
        "errors, so their share is no test."
    )
    if len(ranking.values) < (count := len(field.observed.values)):
        note += f" This is a sample: {len(ranking.values):,} of {count:,} stations, in groups across the map."
    columns = ["Method", "field.method", *errors, "Within 90% bounds, %"]
    return table(
        "Methods ranked by cross-validation", columns, sorted(rows, key=lambda cells: cells[2]), note
    )
