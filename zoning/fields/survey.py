"""The model on a fixed grid of about 40,000 cells, and how it changes above and below them.

Zone values and laws are chosen on these, so that a project's resolution does not move them.
"""

import warnings
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rasterio.errors import NotGeoreferencedWarning

from zoning.core.arrays import Floats
from zoning.core.work import SERIAL, Workers
from zoning.fields.covariates.rasters import Covariate
from zoning.fields.field_grid import MOST_CELLS, FieldGrid
from zoning.fields.gridding import RasterSink, grid_field
from zoning.fields.model import FieldModel
from zoning.fields.observed import Places
from zoning.fields.resampling import resampled_ratios
from zoning.geography.area import Area
from zoning.geography.grid import Grid, fill_from_nearest

SITES = 40_000
RELIEF_M = 100
"""A real site may lie this far above or below the ground that a grid gives it."""
OFFSET = 0.05
"""Added to values before their logarithm is taken, since a snow load may be zero."""


@dataclass(frozen=True)
class Survey:
    """A `FieldGrid` of about `SITES` cells in the area, whatever the project's resolution."""

    field_grid: FieldGrid
    gradients: dict[str, Floats]
    """For `estimate` and `upper`, the rise of ln(value + `OFFSET`) for each metre of altitude: one layer for
    the `RELIEF_M` below the ground, and one for those above it. Empty without an elevation raster."""
    resamples: NDArray[np.float32] | None = None
    """`resampled_ratios` at the cells in the area, row by row. None for ready station values."""


class _Covariates:
    """A sink that keeps the covariates as the model saw them."""

    def __init__(self, grid: Grid, names: list[str]) -> None:
        self.values = {name: np.zeros(grid.shape) for name in names}

    def layer(self, name: str, rows: slice, columns: slice, values: Any) -> None:
        """The layers are in the `FieldGrid` already."""

    def covariate(self, name: str, rows: slice, columns: slice, values: Any) -> None:
        self.values[name][rows, columns] = values


def grid_and_survey(
    model: FieldModel,
    covariates: dict[str, Covariate],
    area: Area,
    grid: Grid,
    draws: Floats | None = None,
    workers: Workers = SERIAL,
    sink: RasterSink | None = None,
) -> tuple[FieldGrid, Survey]:
    """Evaluate the model on the grid and on the survey's sites, side by side."""
    # Both silence this warning, and whichever ended last would otherwise leave it silenced for good.
    with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
        survey = workers.aside(partial(survey_field, replace(model, target=None), covariates, area), draws)
        return grid_field(model, covariates, area, grid, workers, sink), survey()


def survey_field(
    model: FieldModel, covariates: dict[str, Covariate], area: Area, draws: Floats | None = None
) -> Survey:
    """Evaluate the model on the area's own lattice of sites. `draws` are of the stations' values."""
    grid = _lattice(area)
    seen = _Covariates(grid, list(covariates))
    field_grid = grid_field(model, covariates, area, grid, sink=seen)
    inside = field_grid.inside
    places = Places(
        grid.centres()[inside] / 1000, {name: cells[inside] for name, cells in seen.values.items()}
    )
    resamples = None if draws is None else resampled_ratios(model.field, draws, places).astype(np.float32)
    if field_grid.elevation_m is None:
        return Survey(field_grid, {}, resamples)
    ground = np.log(np.array([field_grid.estimate, field_grid.upper])[:, inside] + OFFSET)
    gradients = np.zeros((2, 2, *grid.shape))
    for side, shift_m in enumerate((-RELIEF_M, RELIEF_M) if "elevation" in model.field.covariates else ()):
        shifted = places.covariates | {"elevation": places.covariates["elevation"] + shift_m}
        values = model.field.predict(replace(places, covariates=shifted))[[0, 2]]
        gradients[:, side, inside] = (np.log(values + OFFSET) - ground) / shift_m
    estimate, upper = fill_from_nearest(gradients, inside)
    return Survey(field_grid, {"estimate": estimate, "upper": upper}, resamples)


def _lattice(area: Area) -> Grid:
    west, south, east, north = bounds = area.projected.bounds
    # Scattered islands would otherwise take a lattice that is nearly all sea.
    cell_m2 = max(area.projected.area / SITES, 2 * (east - west) * (north - south) / MOST_CELLS)
    return Grid.over(bounds, float(f"{np.sqrt(cell_m2):.2g}"))
