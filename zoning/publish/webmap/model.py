"""The fitted model, for `scripts/model.js`. The grids hold it at the ground's altitude alone."""

from dataclasses import asdict

import numpy as np

from zoning.atlas.format.contents import Layer
from zoning.core.jsonable import Json
from zoning.extremes.reliability import Target, bands_and_fragility
from zoning.fields.field import Field
from zoning.fields.field_grid import NODATA
from zoning.fields.interpolators.smoother import Smoother
from zoning.fields.kriging.covariance import Covariance
from zoning.fields.kriging.interpolator import KrigingModel, Scaling, error_variances, inverse_years
from zoning.fields.model import ERROR_PERIODS, Growth
from zoning.fields.observed import Z_90, Observed, Parameters
from zoning.fields.transforms import POWERS, Transform
from zoning.publish.webmap.packing import figures, pack_grid, pack_json

_STEPS_PER_DEVIATION = 128
_LOG_CHANCE_STEP = 0.002


def packed_model(layer: Layer) -> dict[str, str]:
    """Return the parts that give the model at any altitude, or none if altitude plays no part in it."""
    model, field = layer.model, layer.model.field
    if "elevation" not in model.covariates:
        return {}
    kriged = "elevation" in field.covariates
    others = [name for name in field.covariates if kriged and name != "elevation"]
    parts, covariates = {}, []
    for number, name in enumerate(others):
        at_stations = field.observed.places.covariates[name]
        step = float(at_stations.std() or 1) / _STEPS_PER_DEVIATION
        cells, grid = np.asarray(layer.covariates[name], dtype=np.float64), layer.overview.grid
        cells = np.where(np.isfinite(cells) & (cells != NODATA), cells, at_stations.mean())
        if grid != layer.atlas.grid:
            cells = layer.atlas.grid.sample(cells, grid.centres().reshape(-1, 2)).reshape(grid.shape)
        parts[f"covariate/{number}"] = pack_grid(cells, step)
        covariates.append({"name": name, "step": step})
    target = None
    if layer.target:
        target, parts["fragility"] = _target(layer.target)
    document = {
        "z_90": Z_90,
        "covariates": covariates,
        "field": _patches(field) if kriged else None,
        "growth": model.growth and _growth(model.growth, model.return_period),
        "target": target,
    }
    return parts | {"model": pack_json(document)}


def _patches(field: Field) -> list[Json]:
    describe = {"kriging": _kriging, "pykrige_universal": _universal, "smoother": _smoother}[field.method]
    return [
        {
            "box": np.clip(patch.box, -1e9, 1e9).tolist(),
            "fade_km": patch.fade_km,
            **describe(field.observed[patch.members], patch.parameters),
        }
        for patch in field.patches
    ]


def _system(model: KrigingModel, observed: Observed) -> Json:
    points, drift = model.design(observed.places)
    return {
        "transform": asdict(model.transform) | {"power": POWERS[model.transform.name]},
        "scalings": [asdict(scaling) | {"name": name} for name, scaling in model.covariates.items()],
        "covariance": asdict(model.covariance) | {"metric": model.covariance.metric.tolist()},
        "points": figures(points, 4),
        "drift": figures(drift.T, 4),
        "scores": figures(model.transform.forward(observed.values), 5),
    }


def _kriging(observed: Observed, parameters: Parameters) -> Json:
    model = KrigingModel.from_parameters(parameters)
    independent, shared = error_variances(observed, model.transform)
    return _system(model, observed) | {
        "precision": model.drift_precision.tolist(),
        "errors": figures(independent + model.error_per_year * inverse_years(observed), 8),
        "shared": figures(np.sqrt(shared), 5),
    }


def _universal(observed: Observed, parameters: Parameters) -> Json:
    """PyKrige's system is ours with a free drift and exact stations, and its bounds are calibrated."""
    variogram, transform = parameters["variogram"], Transform(**parameters["transform"])
    covariance = Covariance(variogram["psill"], variogram["range"] / 3, variogram["nugget"], exponential=True)
    scalings = {name: Scaling(**scaling) for name, scaling in parameters["covariates"].items()}
    least, shared = (float(np.median(part)) for part in error_variances(observed, transform))
    zeros = [0] * len(observed.places)
    return _system(KrigingModel(transform, scalings, covariance), observed) | {
        "precision": [0] * (1 + len(scalings)),
        "errors": zeros,
        "shared": zeros,
        "calibration": {"factor": (parameters["reach"] / Z_90) ** 2, "least": least, "shared": shared},
    }


def _smoother(observed: Observed, parameters: Parameters) -> Json:
    per_km, drift = Smoother(observed, parameters).weights()
    heights = observed.places.covariates["elevation"] if parameters["covariates"] else None
    return {
        "points": figures(observed.places.xy_km, 4),
        "per_km": figures(per_km, 11),
        "drift": drift.tolist(),
        "scaling": None if heights is None else asdict(Scaling.fitted("elevation", heights)),
        "limits": np.column_stack([observed.values.min(axis=1), observed.values.max(axis=1)]).tolist(),
    }


def _growth(growth: Growth, return_period: float) -> Json:
    return {
        "family": growth.family,
        "patches": _patches(growth.field),
        "errors": list(zip(ERROR_PERIODS, growth.relative_error.tolist(), strict=True)),
        "error": float(np.interp(np.log(return_period), np.log(ERROR_PERIODS), growth.relative_error)),
    }


def _target(target: Target) -> tuple[Json, str]:
    edges, bands, loads, fragility = bands_and_fragility(target.member)
    facts = {
        "beta": target.beta,
        "member": asdict(target.member),
        "edges": figures(edges, 8),
        "bands": figures(bands, 8),
        "loads": figures(loads, 6),
        "step": _LOG_CHANCE_STEP,
    }
    return facts, pack_grid(np.log(np.maximum(fragility, 1e-20)), _LOG_CHANCE_STEP)
