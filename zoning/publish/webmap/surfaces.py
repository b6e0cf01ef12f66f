"""The grids of a hazard. They stay in the area's plane, and the page warps them as it draws."""

from dataclasses import asdict
from typing import Any

import numpy as np
from scipy import ndimage

from zoning.atlas.format.contents import Contents, Layer
from zoning.core.arrays import Floats
from zoning.core.messages import messages_json
from zoning.extremes.reliability import HIGHEST_LOAD_KPA
from zoning.fields.field_grid import MOST_CELLS, NODATA
from zoning.fields.model import LocalModel
from zoning.fields.observed import Places
from zoning.publish.document.palette import RAMP, UNCERTAINTY_RAMP
from zoning.publish.webmap.classes import classes
from zoning.publish.webmap.packing import key_of, pack_grid
from zoning.rules.locator import TOLERANCE_KM

PERIODS = (10, 25, 50, 100)
LOG_STEPS = {"estimate": 0.0005, "lower": 0.0001, "upper": 0.0001}
"""Values are stored to this share of themselves. A narrow interval needs the finer step to look smooth."""
ALTITUDE_STEP_M = 0.25
MESH_NODES = 129
MESH_STEP_M = 0.1


def periods_of(layer: Layer) -> list[float]:
    """Return the return periods that the map offers for a hazard."""
    return sorted({layer.return_period, *filter(layer.answers_for, PERIODS)})


def mesh(atlas: Contents) -> tuple[dict[str, Any], dict[str, str]]:
    """Return x and y at evenly spaced degrees. The page interpolates them, so any projection works."""
    west, south, east, north = bounds = atlas.area.surroundings(5)
    nodes = np.meshgrid(np.linspace(west, east, MESH_NODES), np.linspace(south, north, MESH_NODES))
    xy = np.nan_to_num(atlas.area.to_plane(*nodes), posinf=0, neginf=0).T.reshape(2, MESH_NODES, MESH_NODES)
    parts = {f"mesh/{axis}": pack_grid(metres, MESH_STEP_M) for axis, metres in zip("xy", xy, strict=True)}
    return {"bounds": bounds, "nodes": MESH_NODES, "step": MESH_STEP_M}, parts


def altitudes_alone(layer: Layer) -> tuple[dict[str, Any], dict[str, str]]:
    """Return what `surfaces` does, for an official map. A grid too large for a page is left out."""
    grid, heights = layer.atlas.grid, layer.covariates.get("elevation")
    if heights is None or heights.size > MOST_CELLS:
        return asdict(grid) | {"altitude_step": None}, {}
    packed = pack_grid(np.asarray(heights, dtype=np.float64), ALTITUDE_STEP_M)
    return asdict(grid) | {"altitude_step": ALTITUDE_STEP_M}, {"altitude": packed}


def with_fringe(layer: Layer) -> tuple[LocalModel, Floats | None]:
    """Return the model and the altitude on the overview's cells, with the true ones just outside the area.

    The overview repeats its edge there, which on a mountain border is far from what a query gives.
    """
    view, model = layer.overview, layer.model
    if view.grid != layer.atlas.grid:
        return layer.cells, view.elevation_m
    reach = 1000 * TOLERANCE_KM / view.grid.resolution_m + 1.5
    fringe = ~view.inside & (ndimage.distance_transform_edt(~view.inside) <= reach)
    known = {name: np.asarray(grid, dtype=np.float64) for name, grid in layer.covariates.items()}
    for grid in known.values():
        fringe &= grid != NODATA
    places = Places(
        view.grid.centres()[fringe] / 1000, {name: cells[fringe] for name, cells in known.items()}
    )
    estimate, lower, upper = levels = np.array([view.estimate, view.lower, view.upper])
    levels[:, fringe] = model.field.predict(places)
    altitude = None if view.elevation_m is None else np.where(fringe, known["elevation"], view.elevation_m)
    return model.local(estimate, lower, upper, view.growth), altitude


def target_surface(layer: Layer, cells: LocalModel) -> tuple[dict[str, Any] | None, dict[str, str]]:
    """Return the description and the grid of the reliability-targeted load, stored as the estimate is."""
    target = layer.target
    if target is None or cells.curves is None:
        return None, {}
    load = np.nan_to_num(target.load(cells.curves), nan=HIGHEST_LOAD_KPA)
    facts = {
        "beta": target.beta,
        "years": target.member.years,
        "model": target.member.name,
        "use": messages_json([target.use()])[0],
        "classes": classes(load[layer.overview.inside], RAMP, 16),
    }
    return facts, {"target_load": pack_grid(np.arcsinh(load / _knee(layer)), LOG_STEPS["estimate"])}


def _knee(layer: Layer) -> float:
    return float(5 * 10.0**-layer.hazard.decimals)


def surfaces(
    layer: Layer, levels: dict[float, Floats], altitude_m: Floats | None
) -> tuple[dict[str, Any], dict[str, str]]:
    """Return a description of the grids, and the grids by name. `levels` has `LocalModel.at` for each period.

    Values are stored as asinh(value / knee), which is a logarithm that also takes zero. Another period is
    stored as its difference from the map's own, and a bound as its difference from the estimate. Those are
    smooth, and so pack well.
    """
    view, knee = layer.overview, _knee(layer)
    base = np.arcsinh(levels[layer.return_period] / knee)
    parts = {}
    for period, rows in levels.items():
        change = base.copy() if period == layer.return_period else np.arcsinh(rows / knee) - base
        change[1:] -= change[0]
        for (name, step), values in zip(LOG_STEPS.items(), change, strict=True):
            parts[f"{name}/{key_of(period)}"] = pack_grid(values, step)
    if altitude_m is not None:
        parts["altitude"] = pack_grid(altitude_m, ALTITUDE_STEP_M)
    estimate, lower, upper = np.concatenate(
        [rows[:, view.inside][:, ::3] for rows in levels.values()], axis=1
    )
    facts = {
        **asdict(view.grid),
        "knee": knee,
        "steps": LOG_STEPS,
        "altitude_step": None if altitude_m is None else ALTITUDE_STEP_M,
        "coarsened": view.grid.resolution_m > layer.atlas.grid.resolution_m,
        "estimate": classes(estimate, RAMP, 16),
        "uncertainty": classes(50 * (upper - lower) / np.maximum(estimate, knee), UNCERTAINTY_RAMP, 11),
    }
    return facts, parts
