"""Our kriging: transformed values, each station's own error, and covariates."""

from dataclasses import asdict, dataclass

import numpy as np

from zoning.core.arrays import Floats
from zoning.fields.kriging.covariance import Covariance
from zoning.fields.kriging.engine import KrigingSystem
from zoning.fields.observed import SLOPES, Choices, Observed, Parameters, Places
from zoning.fields.transforms import Transform

DRIFT_PRECISION = 1.0
"""A change of one standard deviation in a covariate is expected to move the field by about one too."""
SLOPE_PRECISION = 1 / 0.15**2
"""Far less is expected of a slope, so that a few stations cannot give it much weight."""
STATIONS_PER_TERM = 5
COAST_KM = 30


@dataclass(frozen=True)
class Scaling:
    """A covariate in deviations from the stations' mean, held within a margin of the stations' range."""

    centre: float
    scale: float
    low: float
    high: float

    @classmethod
    def fitted(cls, name: str, values: Floats) -> "Scaling":
        margin = max(0.15 * float(np.ptp(values)), 100 if name == "elevation" else 0)
        low, high = float(values.min()) - margin, float(values.max()) + margin
        return cls(float(values.mean()), max(float(values.std()), 1e-9), low, high)

    def __call__(self, values: Floats) -> Floats:
        return np.asarray((np.clip(values, self.low, self.high) - self.centre) / self.scale)


@dataclass(frozen=True)
class KrigingModel:
    """Everything that is fitted."""

    transform: Transform
    covariates: dict[str, Scaling]
    covariance: Covariance
    error_per_year: float = 0.0
    """The error variance of a value from one year's record, where no draws say what it is."""

    def to_parameters(self) -> Parameters:
        return asdict(self)

    @classmethod
    def from_parameters(cls, stored: Parameters) -> "KrigingModel":
        covariates = {name: Scaling(**scaling) for name, scaling in stored["covariates"].items()}
        return cls(
            Transform(**stored["transform"]),
            covariates,
            Covariance(**stored["covariance"]),
            stored["error_per_year"],
        )

    def design(self, places: Places) -> tuple[Floats, Floats]:
        """Return the points as the covariance takes them, and the terms of the drift."""
        scaled = {name: scaling(places.covariates[name]) for name, scaling in self.covariates.items()}
        points = np.column_stack([places.xy_km, scaled.get("elevation", np.zeros(len(places)))])
        return points, np.column_stack([np.ones(len(places)), *scaled.values()])

    @property
    def drift_precision(self) -> Floats:
        return np.array(
            [0.0, *(SLOPE_PRECISION if n in SLOPES else DRIFT_PRECISION for n in self.covariates)]
        )


def usable_covariates(stations: Places, choices: Choices) -> list[str]:
    """Name the covariates that the project insists on, or that the stations can say something about."""
    if choices.fixed_covariates:
        return list(stations.covariates)
    names = [name for name, values in stations.covariates.items() if np.ptp(values) > 0]
    if "sea" in names and (stations.covariates["sea"] < np.log1p(COAST_KM)).sum() < 3:
        names.remove("sea")  # far inland it would only stand in for a trend across the map
    names = names[: len(stations) // STATIONS_PER_TERM]
    return names if set(SLOPES) <= set(names) else [name for name in names if name not in SLOPES]


def error_variances(observed: Observed, transform: Transform) -> tuple[Floats, Floats]:
    """Return the stations' independent and shared error variances on the transformed scale, if known."""
    if observed.error is None or observed.shared is None:
        return np.zeros(len(observed.places)), np.zeros(len(observed.places))
    high = observed.values + observed.error
    low = observed.values**2 / np.maximum(high, 1e-300)
    variance = ((transform.forward(high) - transform.forward(low)) / 2) ** 2
    return variance * (1 - observed.shared), variance * observed.shared


def inverse_years(observed: Observed) -> Floats:
    """Return one over each record's length, or zeros if the lengths are not given."""
    return np.zeros(len(observed.places)) if observed.years is None else 1 / np.maximum(observed.years, 1)


def _system(model: KrigingModel, observed: Observed, columns: Floats) -> KrigingSystem:
    points, drift = model.design(observed.places)
    errors = error_variances(observed, model.transform)[0] + model.error_per_year * inverse_years(observed)
    return KrigingSystem(model.covariance, points, columns, drift, model.drift_precision, errors)


def krige_again(observed: Observed, parameters: Parameters, values: Floats, places: Places) -> Floats:
    """Return the estimates at places from other values at the same stations, a column for each set."""
    model = KrigingModel.from_parameters(parameters)
    system = _system(model, observed, model.transform.forward(values))
    return model.transform.back(system.predict(*model.design(places))[0])


class Kriging:
    """The surface of a `KrigingModel`. Its estimate is the median, which a transform leaves in place.

    The error that stations share cannot be told from the field. It is kriged beside the values, and widens
    the bounds.
    """

    def __init__(self, observed: Observed, parameters: Parameters) -> None:
        self._model = model = KrigingModel.from_parameters(parameters)
        shared = error_variances(observed, model.transform)[1]
        columns = np.column_stack([model.transform.forward(observed.values), np.sqrt(shared)])
        self._system = _system(model, observed, columns)

    def predict(self, places: Places) -> Floats:
        means, variance = self._system.predict(*self._model.design(places))
        return self._model.transform.with_bounds(means[:, 0], variance + means[:, 1] ** 2)

    def evidence(self, covariates: list[str]) -> float:
        """Return how much some covariates raise the log marginal likelihood (the Savage–Dickey ratio)."""
        terms = [1 + list(self._model.covariates).index(name) for name in covariates]
        means, covariance = self._system.coefficients()
        mean, spread = means[terms, 0], covariance[np.ix_(terms, terms)]
        narrowing = np.linalg.slogdet(spread * self._model.drift_precision[terms])[1]
        return float(mean @ np.linalg.solve(spread, mean) + narrowing) / 2

    def held_out(self) -> Floats:
        means, variance = self._system.held_out()
        return self._model.transform.with_bounds(means[:, 0], variance)
