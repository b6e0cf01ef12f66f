"""Inverse distance weighting."""

import numpy as np
from scipy.spatial.distance import cdist

from zoning.core.arrays import Floats
from zoning.fields.interpolators.calibrated import Remoteness
from zoning.fields.observed import Parameters, Places, tiles

POWERS = (2, 1, 3, 4)
_TOUCHING_KM = 1e-6


class InverseDistance:
    """The mean of all stations, weighted by a power of the distance that leave-one-out chooses."""

    def __init__(self, stations: Places, scores: Floats, settings: Parameters | None) -> None:
        self._xy_km, self._scores, self._remoteness = stations.xy_km, scores, Remoteness(stations)
        self.settings = settings or {
            "covariates": [],
            "power": min(POWERS, key=lambda power: np.abs(self._from_others(power) - scores).sum()),
        }

    def predict(self, places: Places) -> tuple[Floats, Floats]:
        mean = np.empty(len(places))
        for tile in tiles(len(places), len(self._scores)):
            mean[tile] = self._weigh(cdist(places.xy_km[tile], self._xy_km), self.settings["power"])
        return mean, self._remoteness.at(places)

    def held_out(self) -> tuple[Floats, Floats]:
        return self._from_others(self.settings["power"]), self._remoteness.held_out

    def _from_others(self, power: int) -> Floats:
        distance = cdist(self._xy_km, self._xy_km)
        np.fill_diagonal(distance, np.inf)
        return self._weigh(distance, power)

    def _weigh(self, distance_km: Floats, power: int) -> Floats:
        weights = (1 / np.maximum(distance_km, _TOUCHING_KM)) ** power
        return np.asarray(weights @ self._scores / weights.sum(axis=1))
