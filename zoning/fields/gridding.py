"""The model on every cell. The full rasters stream to a sink, and a `FieldGrid` stays in memory."""

import math
import warnings
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import numpy as np
import shapely
from rasterio import features
from rasterio.errors import NotGeoreferencedWarning

from zoning.core.arrays import Bools
from zoning.core.work import SERIAL, Workers
from zoning.fields.covariates.rasters import Covariate
from zoning.fields.field_grid import FAR, HIGH_OR_LOW, MOST_CELLS, NODATA, FieldGrid
from zoning.fields.model import FieldModel
from zoning.fields.observed import Places
from zoning.geography.area import Area
from zoning.geography.grid import Grid

WINDOW = 256
MARGIN_M = 2000
"""Covariates are kept this far outside the area, for the sites that a query still accepts there."""


@dataclass(frozen=True)
class _Window:
    covariates: dict[str, Any]
    layers: dict[str, Any]
    coarse_arrays: dict[str, Any]


class RasterSink(Protocol):
    """Takes the full rasters window by window. A window's values are an array, or `NODATA` for them all."""

    def layer(self, name: str, rows: slice, columns: slice, values: Any) -> None:
        """Take `estimate`, `lower` or `upper` and, where there are growth curves, `mean`, `cv` or `shape`."""

    def covariate(self, name: str, rows: slice, columns: slice, values: Any) -> None:
        """Take a covariate as the model saw it."""


def grid_field(
    model: FieldModel,
    covariates: dict[str, Covariate],
    area: Area,
    grid: Grid,
    workers: Workers = SERIAL,
    sink: RasterSink | None = None,
) -> FieldGrid:
    """Evaluate the model on every cell that the area touches."""
    block = 1
    while grid.width * grid.height > MOST_CELLS * block**2:
        block *= 2
    height, width = (-(-side // block) for side in grid.shape)
    coarse = Grid(grid.west, grid.north, grid.resolution_m * block, width, height)
    layers = ("estimate", "lower", "upper", *(("mean", "cv", "shape") if model.growth else ()))
    layers += ("target_load",) if model.target else ()
    coarse_arrays: dict[str, Any] = {}

    windows = grid.windows(WINDOW)
    predict = partial(_predict, model, covariates, area.projected, block)
    results = workers.map("Mapping the field", predict, [grid.part(*window) for window in windows])
    # Rasterio silences this around its own scratch rasters, in a way that threads undo for each other.
    with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
        for (rows, columns), window in zip(windows, results, strict=True):
            if sink:
                for name in layers:
                    sink.layer(name, rows, columns, window.layers.get(name, NODATA))
                for name in covariates:
                    sink.covariate(name, rows, columns, window.covariates.get(name, NODATA))
            for name, values in window.coarse_arrays.items():
                if name not in coarse_arrays:
                    coarse_arrays[name] = np.zeros(values.shape[:-2] + coarse.shape, values.dtype)
                top, left, (down, across) = rows.start // block, columns.start // block, values.shape[-2:]
                coarse_arrays[name][..., top : top + down, left : left + across] = values
    return FieldGrid.filled(coarse, coarse_arrays)


def grid_covariates(covariates: dict[str, Covariate], area: Area, grid: Grid, sink: RasterSink) -> None:
    """Give the sink the covariates alone, for a map that has no model."""
    with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
        for rows, columns in grid.windows(WINDOW):
            known, _ = _covariates_on(covariates, area.projected, grid.part(rows, columns))
            for name in covariates:
                sink.covariate(name, rows, columns, known.get(name, NODATA))


def touched(grid: Grid, outline: shapely.Geometry) -> Bools:
    """Return which cells an outline on the same plane touches."""
    step = grid.resolution_m
    south, east = grid.north - grid.height * step, grid.west + grid.width * step
    near = shapely.clip_by_rect(outline, grid.west - step, south - step, east + step, grid.north + step)
    if near.is_empty:
        return np.zeros(grid.shape, dtype=bool)
    return np.asarray(
        features.geometry_mask([near], grid.shape, grid.transform, all_touched=True, invert=True)
    )


def _covariates_on(
    covariates: dict[str, Covariate], outline: shapely.Geometry, grid: Grid
) -> tuple[dict[str, Any], Bools]:
    """Return a window's covariates, unless it is far from the area, and which cells the area touches."""
    halo = math.ceil(MARGIN_M / grid.resolution_m) + 2
    wider, inner = grid.part(slice(0, grid.height), slice(0, grid.width), halo), (slice(halo, -halo),) * 2
    near = touched(wider, outline)
    if not near.any():
        return {}, near[inner]
    # The model sees the very numbers that a query will read back.
    known = {name: source.on(wider, near)[inner].astype(np.float32) for name, source in covariates.items()}
    return known, near[inner]


def _predict(
    model: FieldModel, covariates: dict[str, Covariate], outline: shapely.Geometry, block: int, grid: Grid
) -> _Window:
    known, inside = _covariates_on(covariates, outline, grid)
    if not inside.any():
        return _Window(known, {}, {})
    places = Places(
        grid.centres()[inside] / 1000, {name: values[inside].astype(float) for name, values in known.items()}
    )
    estimate, lower, upper = model.field.predict(places)
    growth = model.growth.field.predict(places) if model.growth else None
    far, high_or_low = model.extrapolated(places)

    def spread(values: Any, empty: float = NODATA) -> Any:
        cells = np.full(values.shape[:-1] + grid.shape, empty, dtype=np.float32)
        cells[..., inside] = values
        return cells

    layers = {"estimate": spread(estimate), "lower": spread(lower), "upper": spread(upper)}
    coarse_arrays = {
        **layers,
        "inside": inside,
        "flags": spread(FAR * far + HIGH_OR_LOW * high_or_low, 0).astype("u1"),
    }
    if "elevation" in known:
        coarse_arrays["elevation_m"] = known["elevation"]
    if curves := model.local(estimate, lower, upper, growth).curves:
        layers |= {
            "mean": spread(curves.overall_mean),
            "cv": spread(curves.cv),
            "shape": spread(curves.shape),
        }
        if model.target:
            layers["target_load"] = spread(np.nan_to_num(model.target.load(curves), nan=NODATA))
        coarse_arrays["growth"] = spread(growth)
    rows, columns = _highest(layers["estimate"], block)
    return _Window(
        known, layers, {name: values[..., rows, columns] for name, values in coarse_arrays.items()}
    )


def _highest(values: Any, block: int) -> tuple[Any, Any]:
    """Return the row and the column of the highest cell in each square block."""
    padded = np.pad(values, [(0, -side % block) for side in values.shape], constant_values=-np.inf)
    height, width = (side // block for side in padded.shape)
    blocks = padded.reshape(height, block, width, block).swapaxes(1, 2).reshape(height, width, -1)
    down, across = np.divmod(blocks.argmax(axis=2), block)
    return block * np.arange(height)[:, None] + down, block * np.arange(width) + across
