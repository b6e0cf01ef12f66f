"""Spline gridding: the thin-plate spline, which is the surface of least curvature."""

import numpy as np
from scipy.spatial.distance import cdist

from zoning.core.arrays import Floats
from zoning.fields.interpolators.calibrated import Remoteness
from zoning.fields.observed import Parameters, Places, tiles

SMOOTHINGS = (1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1.0)
"""For distances in units of the network's extent. The last is close to a plane."""
_FLAT = 1e-9
"""Keeps the plane level in a direction of which the stations say nothing, as across a line of them."""


class Spline:
    """A smoothing spline, held within the stations' range since it overshoots in gaps and beyond the edge."""

    def __init__(self, stations: Places, scores: Floats, settings: Parameters | None) -> None:
        self._centre, self._extent = stations.xy_km.mean(axis=0), np.ptp(stations.xy_km, axis=0).max() + 1
        self._points = (stations.xy_km - self._centre) / self._extent
        self._scores, self._remoteness = scores, Remoteness(stations)
        terms, count = self._terms(self._points), len(scores)
        system = np.block([[terms], [terms[:, count:].T, np.diag([0, -_FLAT, -_FLAT])]])

        def solve(smoothing: float) -> tuple[float, Floats, Floats]:
            inverse = np.linalg.inv(system + np.diag([smoothing] * count + [0] * 3))
            weights = inverse[:, :count] @ scores
            return smoothing, weights, self._held(scores - weights[:count] / inverse.diagonal()[:count])

        smoothing, self._weights, self._from_others = min(
            map(solve, [settings["smoothing"]] if settings else SMOOTHINGS),
            key=lambda fit: np.abs(fit[2] - scores).sum(),
        )
        self.settings: Parameters = {"covariates": [], "smoothing": smoothing}

    def predict(self, places: Places) -> tuple[Floats, Floats]:
        points, mean = (places.xy_km - self._centre) / self._extent, np.empty(len(places))
        for tile in tiles(len(places), len(self._scores)):
            mean[tile] = self._terms(points[tile]) @ self._weights
        return np.clip(mean, self._scores.min(), self._scores.max()), self._remoteness.at(places)

    def held_out(self) -> tuple[Floats, Floats]:
        return self._from_others, self._remoteness.held_out

    def _held(self, means: Floats) -> Floats:
        """Hold each station's prediction within the range of the other stations."""
        ordered = np.sort(self._scores)
        low = np.where(self._scores == ordered[0], ordered[1], ordered[0])
        return np.asarray(
            np.clip(means, low, np.where(self._scores == ordered[-1], ordered[-2], ordered[-1]))
        )

    def _terms(self, points: Floats) -> Floats:
        """Return r² ln r to each station, and then the terms of a plane."""
        squared = cdist(points, self._points, "sqeuclidean")
        return np.column_stack([squared * np.log(squared + 1e-300) / 2, np.ones(len(points)), points])
