"""The grid of cells that is laid over the area."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.language import tr

MAX_CELLS = 200_000_000
USUAL_CELLS = 100_000


@dataclass(frozen=True)
class Grid:
    """Square cells in the area's plane. Row 0 is the northernmost. A value belongs to its cell's centre."""

    west: float
    north: float
    resolution_m: float
    width: int
    height: int

    @classmethod
    def over(cls, bounds: tuple[float, float, float, float], resolution_m: float | None) -> "Grid":
        """Cover a rectangle, with two cells to spare on each side."""
        west, south, east, north = bounds
        extent = (east - west) * (north - south)
        step = resolution_m or _round_up(np.sqrt(extent / USUAL_CELLS) / 1.5)
        left, right = np.floor(west / step) - 2, np.ceil(east / step) + 2
        bottom, top = np.floor(south / step) - 2, np.ceil(north / step) + 2
        if step < np.sqrt(extent / MAX_CELLS):
            raise InputError(
                tr(
                    "area.resolution_m: {step:g} m would take more than the limit of {max_cells:,} "
                    "cells. Set it to {least:g} or more.",
                    step=step,
                    max_cells=MAX_CELLS,
                    least=_round_up(np.sqrt(extent / MAX_CELLS)),
                )
            )
        if step > np.sqrt(extent) / 4:
            raise InputError(
                tr(
                    "area.resolution_m: cells of {step:g} m are too large for this area. Make them "
                    "smaller, or leave it out.",
                    step=step,
                )
            )
        return cls(float(left * step), float(top * step), float(step), int(right - left), int(top - bottom))

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def transform(self) -> Any:
        """The affine transform, as GDAL wants it."""
        from affine import Affine

        return Affine(self.resolution_m, 0, self.west, 0, -self.resolution_m, self.north)

    def axes(self) -> tuple[Floats, Floats]:
        """Return x of each column's centre and y of each row's."""
        return (
            self.west + (np.arange(self.width) + 0.5) * self.resolution_m,
            self.north - (np.arange(self.height) + 0.5) * self.resolution_m,
        )

    def centres(self) -> Floats:
        """Return x and y of every cell: rows by columns by 2."""
        return np.stack(np.meshgrid(*self.axes()), axis=-1)

    def part(self, rows: slice, columns: slice, halo: int = 0) -> "Grid":
        """Return a window, widened by some cells on every side."""
        return Grid(
            self.west + (columns.start - halo) * self.resolution_m,
            self.north - (rows.start - halo) * self.resolution_m,
            self.resolution_m,
            columns.stop - columns.start + 2 * halo,
            rows.stop - rows.start + 2 * halo,
        )

    def windows(self, side: int) -> list[tuple[slice, slice]]:
        """Return the rows and columns of square windows that tile the grid."""
        return [
            (slice(row, min(row + side, self.height)), slice(column, min(column + side, self.width)))
            for row in range(0, self.height, side)
            for column in range(0, self.width, side)
        ]

    def corners(self, values: Any, xy: Floats) -> tuple[Floats, Floats]:
        """Return the values of the four cells around each point, and their bilinear weights."""
        column = np.clip((xy[:, 0] - self.west) / self.resolution_m - 0.5, 0, self.width - 1.000001)
        row = np.clip((self.north - xy[:, 1]) / self.resolution_m - 0.5, 0, self.height - 1.000001)
        top, left = row.astype(np.intp), column.astype(np.intp)
        down, across = row - top, column - left
        around, weights = np.empty((4, len(xy))), np.empty((4, len(xy)))
        for corner, (i, j) in enumerate(((0, 0), (0, 1), (1, 0), (1, 1))):
            around[corner] = values[top + i, left + j]
            np.multiply(down if i else 1 - down, across if j else 1 - across, out=weights[corner])
        return around, weights

    def sample(self, values: Any, xy: Floats) -> Floats:
        """Interpolate an array of this grid at points."""
        around, weights = self.corners(values, xy)
        around *= weights
        return np.asarray(around.sum(axis=0))


def _round_up(metres: float) -> float:
    """Return the next figure of the series 1, 2, 2.5, 5, 10."""
    decade = 10 ** np.floor(np.log10(metres))
    return float(next(step * decade for step in (1, 2, 2.5, 5, 10) if step * decade >= metres))


def fill_from_nearest(values: Any, known: Any) -> Any:
    """Give every unknown cell the value of the nearest known one. The last two axes are the grid's."""
    from scipy import ndimage

    rows, columns = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    return values[..., rows, columns]
