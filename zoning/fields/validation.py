"""How well the field, and every other method, predicts stations that it has not seen."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from zoning.core.arrays import Floats
from zoning.core.hazards import Hazard
from zoning.core.messages import Message
from zoning.core.tables import Column, Table
from zoning.core.work import SERIAL, Workers
from zoning.fields.description import describe, method_title, parameter_table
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
    warnings: list[Message]
    notes: list[Message]
    tables: dict[str, Table]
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
        {name: table for name, table in tables.items() if table.rows},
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


def _skill_warnings(scores: Scores, values: Floats, hazard: Hazard) -> list[Message]:
    # Among skewed values a flat map at the median beats the mean, and that is no skill.
    floor = min(scores.mean_mae, _miss(values, float(np.median(values))))
    if np.ptp(values) == 0 or scores.mae <= (1 - LEAST_SKILL) * floor:
        return []
    return [Message("fields.no_skill", error=scores.mae, flat_error=floor, unit=hazard.unit)]


def _method_warnings(ranking: Ranking, method: str, hazard: Hazard) -> list[Message]:
    errors = {name: np.abs(rows[0] - ranking.values) for name, rows in ranking.held_out.items()}
    best = min(errors, key=lambda name: errors[name].mean())
    gain, miss = errors[method] - errors[best], errors[method].mean()
    # The best of several is partly luck, so its lead must also be beyond chance.
    chance = 2 * gain.std(ddof=1) / np.sqrt(len(gain))
    if gain.mean() <= max(CLEARLY_BETTER * miss, chance, 1e-6 * ranking.values.mean()):
        return []
    facts = {"method": method, "error": miss, "best": best, "best_error": errors[best].mean()}
    return [Message("fields.better_method", **facts, unit=hazard.unit, hazard=hazard.name)]


def _ranking_table(ranking: Ranking, field: Field, hazard: Hazard) -> Table:
    decimals = hazard.decimals + 1
    scores: dict[str | None, Scores] = {
        name: _scores(held_out, ranking.values) for name, held_out in ranking.held_out.items()
    }
    scores[None] = _scores(np.array([ranking.mean] * 3), ranking.values)
    rows = []
    # Methods whose errors print alike stay in their usual order.
    for name, score in sorted(scores.items(), key=lambda item: round(item[1].mae, decimals)):
        title = method_title(name) if name else Message("fields.ranking.plain_mean")
        if name == field.method:
            title = Message("fields.ranking.used", method=title)
        rows.append([title, name, score.mae, score.rmse, score.bias, 100 * score.coverage if name else None])
    errors = (Column(key, hazard.unit, decimals) for key in ("mae", "rmse", "bias"))
    columns = [Column("method"), Column("setting"), *errors, Column("coverage", "%", 0)]
    sampled, count = len(ranking.values), len(field.observed.values)
    notes = [Message("fields.ranking.sample", sampled=sampled, count=count)] if sampled < count else []
    return Table("fields.ranking", columns, rows, notes=notes)
