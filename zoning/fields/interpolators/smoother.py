"""A light interpolator for the parameters of the growth curve, which are smooth already."""

import numpy as np
from scipy.spatial.distance import cdist

from zoning.core.arrays import Floats
from zoning.fields.kriging.interpolator import Scaling
from zoning.fields.observed import Choices, Observed, Parameters, Places, tiles

_NOISES = (1e-3, 1e-2, 1e-1, 1.0)
_MIN_STATIONS_FOR_SLOPE = 10


def fit_smoother(observed: Observed, _: Choices) -> Parameters:
    """Choose, for each row of values, how much to smooth and whether height matters, by leave-one-out."""
    places = observed.places
    sloped = "elevation" in places.covariates and len(places) >= _MIN_STATIONS_FOR_SLOPE
    options = [(noise, slope) for slope in ((False, True) if sloped else (False,)) for noise in _NOISES]
    errors = []
    for noise, slope in options:
        inverse = _inverse(places, noise, slope)[: len(places), : len(places)]
        # A slope must earn its place by a clear margin.
        errors.append(
            ((observed.values @ inverse / inverse.diagonal()) ** 2).mean(axis=1) * (1 + 0.1 * slope)
        )
    chosen = [options[best] for best in np.argmin(errors, axis=0)]
    return {"rows": chosen, "covariates": ["elevation"] if any(slope for _, slope in chosen) else []}


def _drift(places: Places, stations: Places, slope: bool) -> Floats:
    columns = [np.ones(len(places))]
    if slope:
        columns.append(
            Scaling.fitted("elevation", stations.covariates["elevation"])(places.covariates["elevation"])
        )
    return np.array(columns)


def _unit_km(stations: Places) -> float:
    return float(np.ptp(stations.xy_km, axis=0).max()) + 1


def _inverse(stations: Places, noise: float, slope: bool) -> Floats:
    """Invert the kriging matrix of a linear variogram."""
    near = noise * np.eye(len(stations)) - cdist(stations.xy_km, stations.xy_km) / _unit_km(stations)
    drift = _drift(stations, stations, slope)
    return np.asarray(np.linalg.inv(np.block([[near, drift.T], [drift, -1e-9 * np.eye(len(drift))]])))


class Smoother:
    """Gives a row for each row of the stations' values, and stays within their range."""

    def __init__(self, observed: Observed, parameters: Parameters) -> None:
        self._observed, self._sloped = observed, bool(parameters["covariates"])
        count = len(observed.places)
        self._weights = np.zeros((len(observed.values), count + 1 + self._sloped))
        self._residuals = np.empty_like(observed.values)
        for row, (noise, slope) in enumerate(parameters["rows"]):
            inverse = _inverse(observed.places, noise, slope)
            self._weights[row, : len(inverse)] = observed.values[row] @ inverse[:count]
            self._residuals[row] = self._weights[row, :count] / inverse.diagonal()[:count]

    def weights(self) -> tuple[Floats, Floats]:
        """Return what multiplies the distance to each station in km, and what multiplies the drift."""
        stations = self._observed.places
        return self._weights[:, : len(stations)] / -_unit_km(stations), self._weights[:, len(stations) :]

    def predict(self, places: Places) -> Floats:
        stations, values = self._observed.places, self._observed.values
        near_weights, drift_weights = self.weights()
        result = drift_weights @ _drift(places, stations, self._sloped)
        for tile in tiles(len(places), len(stations)):
            result[:, tile] += near_weights @ cdist(stations.xy_km, places.xy_km[tile])
        return np.asarray(np.clip(result, values.min(axis=1)[:, None], values.max(axis=1)[:, None]))

    def held_out(self) -> Floats:
        return self._observed.values - self._residuals
