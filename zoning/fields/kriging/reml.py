"""The covariance of a kriging model, by restricted maximum likelihood with weak priors."""

from dataclasses import replace

import numpy as np
import scipy
from scipy import linalg
from scipy.spatial.distance import cdist, pdist

from zoning.core.arrays import Floats
from zoning.fields.kriging.covariance import Covariance
from zoning.fields.kriging.interpolator import KrigingModel, error_variances, inverse_years
from zoning.fields.observed import Observed

_STRETCHES = ("stretch_north", "stretch_northwest")


class Likelihood:
    """The restricted likelihood of one transform and set of covariates.

    Its argument holds the logarithms of the parameters in `names`, but the stretches as they are. With
    `terrain`, height is an axis of distance, and the rise with height varies in space.
    """

    def __init__(self, observed: Observed, model: KrigingModel, terrain: bool) -> None:
        points, self._drift = model.design(observed.places)
        self._points = points - [*points[:, :2].mean(axis=0), 0]
        self._model, self._scores = model, model.transform.forward(observed.values)
        self._errors, self._per_year = error_variances(observed, model.transform)[0], inverse_years(observed)
        reach = max(float(pdist(points[:, :2]).mean()), 1.0) / 4
        # A typical value, and the prior's deviation about it. They matter only where stations are few.
        priors = {"sill": (0.5, 1.5), "range_km": (reach, 0.8), "nugget": (0.1, 1.0)}
        priors |= dict.fromkeys(_STRETCHES, (1.0, 0.3))
        if terrain:
            priors |= {"height_weight": (0.4, 1.5), "rise_sill": (0.05, 1.5), "rise_range_km": (reach, 0.8)}
        if np.ptp(self._per_year) > 0:
            priors["error_per_year"] = 0.02 / float(self._per_year.mean()), 1.5
        self.names = list(priors)
        typical, self.deviation = np.array(list(priors.values())).T
        self.centre = np.log(typical)

    def model(self, argument: Floats) -> KrigingModel:
        """Return the model that an argument stands for."""
        values = {
            name: float(value if name in _STRETCHES else np.exp(value))
            for name, value in zip(self.names, argument, strict=True)
        }
        error_per_year = values.pop("error_per_year", 0.0)
        return replace(
            self._model, covariance=Covariance(**values, exponential=False), error_per_year=error_per_year
        )

    def cost(self, argument: Floats) -> tuple[float, Floats]:
        """Return minus the log posterior, and its gradient."""
        model, points, height = self.model(argument), self._points, self._points[:, 2]
        covariance = model.covariance
        regional, flat = covariance.scaled(points)
        correlation, fall = _correlation(regional)
        total = covariance.sill * correlation
        if covariance.rise_sill:
            rise, rise_fall = _correlation(flat)
            heights = np.outer(covariance.rise_sill * height, height)
            total += rise * heights
        total.flat[:: len(total) + 1] += (
            covariance.nugget + self._errors + model.error_per_year * self._per_year
        )
        cost, pull = self._fit(total)

        # Twice the derivative by a parameter is the sum of `pull` times the covariance's own derivative.
        fall *= pull
        spread = _moments(fall, points) * covariance.sill
        by_metric = spread[:2, :2] / covariance.range_km**2
        twice = {
            "sill": covariance.sill * np.vdot(pull, correlation),
            "range_km": 2 * np.vdot(by_metric, covariance.metric),
            "nugget": covariance.nugget * pull.trace(),
            "height_weight": -2 * spread[2, 2] * covariance.height_weight**2,
            "error_per_year": model.error_per_year * pull.diagonal() @ self._per_year,
        }
        if covariance.rise_sill:
            pull *= heights
            rise_fall *= pull
            by_rise = _moments(rise_fall, points[:, :2]) / covariance.rise_range_km**2
            twice |= {
                "rise_sill": np.vdot(pull, rise),
                "rise_range_km": 2 * np.vdot(by_rise, covariance.metric),
            }
            by_metric = by_metric + by_rise
        evenly = by_metric.trace() / (covariance.metric.trace() / 2)
        twice["stretch_north"] = by_metric[1, 1] - by_metric[0, 0] - covariance.stretch_north * evenly
        twice["stretch_northwest"] = -2 * by_metric[0, 1] - covariance.stretch_northwest * evenly
        away = (argument - self.centre) / self.deviation
        gradient = np.array([twice[name] for name in self.names]) / 2 + away / self.deviation
        return float(cost + away @ away / 2), gradient

    def _fit(self, total: Floats) -> tuple[float, Floats]:
        """Return minus the log likelihood, and twice its derivative by each entry of the covariance."""
        prior = self._model.drift_precision
        factor = np.linalg.cholesky(total)
        whiten = linalg.lapack.dtrtri(factor.T)[0].T
        precision = whiten.T @ whiten
        weighted = precision @ self._drift
        root = np.linalg.cholesky(self._drift.T @ weighted + np.diag(prior))
        explained = np.linalg.solve(root, weighted.T)
        weights = precision @ self._scores - explained.T @ (explained @ self._scores)
        determinants = np.log(factor.diagonal()).sum() + np.log(root.diagonal()).sum()
        both = np.vstack([explained, weights])
        precision -= both.T.copy() @ both
        return weights @ self._scores / 2 + determinants - np.log(prior[1:]).sum() / 2, precision


def _correlation(points: Floats) -> tuple[Floats, Floats]:
    """Return the correlations, and minus their derivatives by the squared distance."""
    near = cdist(points, points)
    near += 1
    np.reciprocal(near, out=near)
    correlation, fall = 2 - near, near * near
    correlation *= near
    fall *= near
    return correlation, fall


def _moments(weights: Floats, points: Floats) -> Floats:
    """Return the sum over pairs of a symmetric weight times the outer product of their difference."""
    return np.asarray(2 * points.T @ (weights.sum(axis=1)[:, None] * points - weights @ points))


def fit_covariance(
    observed: Observed, model: KrigingModel, terrain: bool, start: KrigingModel | None = None
) -> tuple[KrigingModel, float]:
    """Return the model with its covariance fitted, and minus its log posterior. `start` is a like model."""
    likelihood = Likelihood(observed, model, terrain)
    first, centre = likelihood.centre, likelihood.centre
    if start:
        known = vars(start.covariance) | {"error_per_year": start.error_per_year}
        first = np.array([known[n] if n in _STRETCHES else np.log(known[n]) for n in likelihood.names])
    best = scipy.optimize.minimize(
        likelihood.cost,
        first,
        jac=True,
        method="L-BFGS-B",
        bounds=np.column_stack([centre - 9 * likelihood.deviation, centre + 6 * likelihood.deviation]),
        options={"gtol": 0.3, "maxiter": 60},
    )
    return likelihood.model(best.x), float(best.fun)
