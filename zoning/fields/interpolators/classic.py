"""Classic kriging by PyKrige, with a variogram fitted to binned pairs of stations."""

from dataclasses import asdict
from functools import cached_property
from typing import Any

import numpy as np

from zoning.core.arrays import Floats
from zoning.fields.kriging.covariance import Covariance
from zoning.fields.kriging.engine import KrigingSystem
from zoning.fields.kriging.interpolator import Scaling
from zoning.fields.observed import Parameters, Places, tiles

FEWEST_FOR_VARIOGRAM = 8
LEAST_NUGGET = 1e-3
"""As a share of the sill. Without one, two stations at one position make the system singular."""


class Ordinary:
    """Ordinary kriging with an exponential variogram. The nugget is smoothed out, to make no spikes."""

    def __init__(self, stations: Places, scores: Floats, settings: Parameters | None) -> None:
        self._stations, self._scores = stations, scores
        stored = settings["covariates"] if settings else self._choose_drift(stations)
        self._scalings = {name: Scaling(**scaling) for name, scaling in stored.items()}
        self.settings = settings or {"covariates": stored, "variogram": self._fit_variogram()}

    @staticmethod
    def _choose_drift(stations: Places) -> Parameters:
        return {}

    def _drift(self, places: Places) -> Floats:
        """Return a row for each term of the mean, the constant first."""
        terms = (scaling(places.covariates[name]) for name, scaling in self._scalings.items())
        return np.array([np.ones(len(places)), *terms])

    def _fit_variogram(self) -> dict[str, float]:
        from pykrige import OrdinaryKriging

        drift, xy = self._drift(self._stations).T, self._stations.xy_km
        residuals = self._scores - drift @ np.linalg.lstsq(drift, self._scores)[0]
        sill, reach, nugget = 0.8, float(np.ptp(xy, axis=0).max()) + 1, 0.2
        if len(np.unique(xy, axis=0)) >= FEWEST_FOR_VARIOGRAM and residuals.std() > 1e-6:
            fitted = OrdinaryKriging(*xy.T, residuals, "exponential")
            sill, reach, nugget = map(float, fitted.variogram_model_parameters)
        least = LEAST_NUGGET * (sill + nugget)
        return {"psill": max(sill, least), "range": max(reach, 1e-3), "nugget": max(nugget, least)}

    @cached_property
    def _kriging(self) -> Any:
        from pykrige import OrdinaryKriging, UniversalKriging

        (x, y), drift = self._stations.xy_km.T, list(self._drift(self._stations)[1:])
        model = {"variogram_model": "exponential", "variogram_parameters": self.settings["variogram"]}
        if not drift:
            return OrdinaryKriging(x, y, self._scores, **model, exact_values=False)
        # The constructor solves a system for every station, for statistics that nothing here reads. That
        # takes seconds, so it is shown three made-up stations, and is given the real ones afterwards.
        three = np.arange(3.0)
        kriging = UniversalKriging(
            three,
            three,
            three,
            **model,
            exact_values=False,
            drift_terms=["specified"],
            specified_drift=[three],
        )
        kriging.X_ADJUSTED, kriging.Y_ADJUSTED, kriging.Z = x, y, self._scores
        kriging.specified_drift_data_arrays = drift
        return kriging

    def predict(self, places: Places) -> tuple[Floats, Floats]:
        result, drift = np.empty((2, len(places))), self._drift(places)[1:]
        # PyKrige inverts its matrix anew at each call, so the tiles are large.
        for tile in tiles(len(places), len(self._scores), entries=1_500_000):
            known = {"specified_drift_arrays": list(drift[:, tile])} if len(drift) else {}
            result[:, tile] = self._kriging.execute("points", *places.xy_km[tile].T, **known)
        return result[0], np.maximum(result[1], 0)

    def held_out(self) -> tuple[Floats, Floats]:
        """Give what PyKrige would with each station left out, from one factorisation."""
        variogram, drift = self.settings["variogram"], self._drift(self._stations).T
        covariance = Covariance(
            variogram["psill"], variogram["range"] / 3, variogram["nugget"], exponential=True
        )
        free, exact = np.zeros(drift.shape[1]), np.zeros(len(drift))
        means, variance = KrigingSystem(
            covariance, self._stations.xy_km, self._scores[:, None], drift, free, exact
        ).held_out()
        return means[:, 0], variance


class Universal(Ordinary):
    """Universal kriging: the covariates are a linear drift, and the variogram is that of the residuals."""

    @staticmethod
    def _choose_drift(stations: Places) -> Parameters:
        chosen: Parameters = {}
        terms = [np.ones(len(stations))]
        for name, values in stations.covariates.items():
            scaling = Scaling.fitted(name, values)
            term = scaling(values)
            basis, widths, _ = np.linalg.svd(np.column_stack([*terms, term]), full_matrices=False)
            # A term that repeats the others, or that rests on one station, leaves the system singular.
            if (
                len(stations) > len(terms) + 1
                and widths[-1] > 1e-4 * widths[0]
                and (basis**2).sum(axis=1).max() < 0.999
            ):
                chosen[name] = asdict(scaling)
                terms.append(term)
        return chosen
