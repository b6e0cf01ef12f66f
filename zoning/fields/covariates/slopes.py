"""The tilt of the land at the scale of a mountain's flank, which tells its windward side from its lee."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from zoning.core.arrays import Bools, Floats
from zoning.fields.covariates.rasters import RasterCovariate
from zoning.geography.grid import Grid, fill_from_nearest

SMOOTHING_M = 15_000
"""The standard deviation of the Gaussian that smooths the ground."""
MOST_CELLS = 1_500_000


@dataclass(frozen=True)
class Relief:
    """The smoothed ground of the area and of the stations up to `reach_km` outside it."""

    elevation: RasterCovariate
    reach_km: float

    @cached_property
    def grid(self) -> Grid:
        margin = 1000 * self.reach_km + 4 * SMOOTHING_M
        west, south, east, north = self.elevation.area.projected.bounds
        width, height = east - west + 2 * margin, north - south + 2 * margin
        step = max(SMOOTHING_M / 3, float(np.sqrt(width * height / MOST_CELLS)))
        return Grid(west - margin, north + margin, step, int(width / step) + 1, int(height / step) + 1)

    @cached_property
    def slopes(self) -> Floats:
        """The rise in m per km towards the east, and towards the north. It fades to 0 beyond the raster."""
        heights, cells = self.elevation.warped(self.grid), SMOOTHING_M / self.grid.resolution_m
        known = np.isfinite(heights)
        if not known.any():
            return np.zeros((2, *self.grid.shape))
        # The air passes over the sea's surface, not its floor.
        ground = ndimage.gaussian_filter(
            np.maximum(fill_from_nearest(heights, known), 0), cells, mode="nearest"
        )
        down, across = np.gradient(ground, self.grid.resolution_m / 1000)
        return np.asarray(np.array([across, -down]) * ndimage.gaussian_filter(known.astype(float), cells))


@dataclass(frozen=True)
class SlopeCovariate:
    """One of the two slopes. With both in a drift, the stations say where the weather comes from."""

    relief: Relief
    axis: int

    def at(self, xy: Floats) -> Floats:
        return self.relief.grid.sample(self.relief.slopes[self.axis], xy)

    def on(self, grid: Grid, needed: Bools) -> Floats:
        return self.at(grid.centres().reshape(-1, 2)).reshape(grid.shape)
