"""Which transform and covariates a kriging model gets."""

from dataclasses import replace

import numpy as np

from zoning.core.arrays import Floats
from zoning.fields.kriging.covariance import Covariance
from zoning.fields.kriging.interpolator import Kriging, KrigingModel, Scaling, usable_covariates
from zoning.fields.kriging.reml import fit_covariance
from zoning.fields.observed import SLOPES, Choices, Observed, Parameters
from zoning.fields.transforms import best_scale, candidate_transforms

TERRAIN_STATIONS = 20
TERRAIN_PENALTY = 1.5
"""What the three parameters of the terrain terms must gain in log likelihood."""


def fit_kriging(observed: Observed, choices: Choices) -> Parameters:
    """Fit the fullest model on each scale, keep the one that predicts best, and then prune it.

    A term stays only if it raises the marginal likelihood, in which every coefficient is integrated out.
    """
    names = usable_covariates(observed.places, choices)
    covariates = {name: Scaling.fitted(name, observed.places.covariates[name]) for name in names}
    terrain = "elevation" in names and len(observed.places) >= TERRAIN_STATIONS

    fits: list[tuple[KrigingModel, float]] = []
    for transform in candidate_transforms(choices.transform, observed.values):
        blank = KrigingModel(transform, covariates, Covariance(1, 1, 1))
        fits.append(fit_covariance(observed, blank, terrain, fits[-1][0] if fits else None))
    model, cost = fits[best_scale([_held_out_errors(observed, model) for model, _ in fits])]

    if terrain:
        plain, plain_cost = fit_covariance(observed, model, False, model)
        if plain_cost < cost + TERRAIN_PENALTY:
            model, terrain = plain, False
    if not choices.fixed_covariates:
        model = _pruned(observed, model, terrain)
    return model.to_parameters()


def _pruned(observed: Observed, model: KrigingModel, terrain: bool) -> KrigingModel:
    """Drop covariates, the least useful first. The two slopes go together, to favour no direction."""
    while True:
        names = list(model.covariates)
        groups = [[name] for name in names if name not in SLOPES and not (terrain and name == "elevation")]
        groups += [slopes] if (slopes := [name for name in names if name in SLOPES]) else []
        surface = Kriging(observed, model.to_parameters())
        weakest = min(groups, key=surface.evidence, default=None)
        if weakest is None or surface.evidence(weakest) > 0:
            return model
        model = replace(model, covariates={n: model.covariates[n] for n in names if n not in weakest})


def _held_out_errors(observed: Observed, model: KrigingModel) -> Floats:
    return np.asarray(Kriging(observed, model.to_parameters()).held_out()[0] - observed.values)
