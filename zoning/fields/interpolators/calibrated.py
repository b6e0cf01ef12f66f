"""Interpolators that bring no trustworthy bounds of their own, given bounds by their held-out errors."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Protocol

import numpy as np
from scipy import special
from scipy.spatial import KDTree

from zoning.core.arrays import Floats
from zoning.fields.kriging.interpolator import error_variances, usable_covariates
from zoning.fields.observed import Z_90, Choices, Observed, Parameters, Places
from zoning.fields.transforms import Transform, best_scale, candidate_transforms

RANKED = 20
"""From this many stations on, the ranks of their errors fix the bounds. Below it, Student's t does."""


class Interpolator(Protocol):
    """Works on transformed values. A spread is a variance up to a factor that is the same everywhere."""

    settings: Parameters
    """What it has chosen, with `covariates`. Given these, it must make the same surface without choosing."""

    def predict(self, places: Places) -> tuple[Floats, Floats]:
        """Return the mean and the spread at each place."""

    def held_out(self) -> tuple[Floats, Floats]:
        """Return the same at each station, from the others alone."""


Maker = Callable[[Places, Floats, Parameters | None], Interpolator]
"""Takes the stations, their transformed values, and the settings if these are chosen already."""


class Remoteness:
    """The spread for a method that knows of none: it grows with the distance from the nearest station."""

    def __init__(self, stations: Places) -> None:
        self._tree = KDTree(stations.xy_km)
        gaps = self._tree.query(stations.xy_km, k=2)[0][:, 1]
        self._extent_km = float(np.ptp(stations.xy_km, axis=0).max()) + 1
        # Where stations stand in clusters, the gaps within them are no measure of those between.
        self._usual_km = max(float(np.median(gaps)), 0.2 * self._extent_km / np.sqrt(len(stations)))
        self.held_out: Floats = 1 + gaps / self._usual_km

    def at(self, places: Places) -> Floats:
        return np.asarray(1 + np.minimum(self._tree.query(places.xy_km)[0], self._extent_km) / self._usual_km)


def fit_calibrated(make: Maker, observed: Observed, choices: Choices) -> Parameters:
    """Fit on each scale, keep the one that predicts best, and widen the spread to hold 90% of the errors."""
    names = usable_covariates(observed.places, choices)
    stations = Places(observed.places.xy_km, {name: observed.places.covariates[name] for name in names})
    fits = []
    for transform in candidate_transforms(choices.transform, observed.values):
        scores = transform.forward(observed.values)
        interpolator = make(stations, scores, None)
        mean, spread = interpolator.held_out()
        parameters = {
            **interpolator.settings,
            "transform": asdict(transform),
            "reach": _reach(np.abs(mean - scores) / np.sqrt(spread)),
        }
        fits.append((transform.back(mean) - observed.values, parameters))
    return fits[best_scale([errors for errors, _ in fits])][1]


def _reach(errors: Floats) -> float:
    """Return the size that nine of ten further errors will not pass."""
    count = len(errors)
    if count < RANKED:
        return float(special.stdtrit(count - 1, 0.95) * np.sqrt((errors**2).mean()))
    return float(np.sort(errors)[-(-9 * (count + 1) // 10) - 1])


class Calibrated:
    """The surface of an `Interpolator`.

    Held-out errors include the stations' own, so the bounds are a little wide for the true value. They miss
    the error that neighbours share, which is added.
    """

    def __init__(self, make: Maker, observed: Observed, parameters: Parameters) -> None:
        self._transform, self._reach = Transform(**parameters["transform"]), parameters["reach"]
        self._interpolator = make(observed.places, self._transform.forward(observed.values), parameters)
        self._unshared, self._shared = (
            np.median(part) for part in error_variances(observed, self._transform)
        )

    def predict(self, places: Places) -> Floats:
        mean, spread = self._interpolator.predict(places)
        variance = np.maximum(spread * (self._reach / Z_90) ** 2, self._unshared) + self._shared
        return self._transform.with_bounds(mean, variance)

    def held_out(self) -> Floats:
        mean, spread = self._interpolator.held_out()
        return self._transform.with_bounds(mean, spread * (self._reach / Z_90) ** 2)
