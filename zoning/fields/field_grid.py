"""The model on a grid small enough to hold in memory. Zones, maps and the annex are drawn from it."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zoning.core.arrays import Bools, Floats
from zoning.geography.grid import Grid, fill_from_nearest

NODATA = -9999.0
"""The value of a full raster's cells outside the area."""
MOST_CELLS = 1_000_000
DOUBTFUL_SHARE = 0.05
"""A map of which more than this is extrapolated gets a warning."""
FAR, HIGH_OR_LOW = 1, 2
"""The bits of `FieldGrid.flags`: far from every station, and well outside the stations' altitudes."""


@dataclass(frozen=True)
class FieldGrid:
    """Arrays of the grid's shape. Outside the area they repeat the nearest cell inside.

    It is the rasters' own grid unless that has over `MOST_CELLS`. A cell then stands for a square block of
    those, and holds the one with the highest estimate, so that nothing drawn from it is too low.
    """

    grid: Grid
    inside: Bools
    """The cells that the area touches."""
    estimate: Floats
    lower: Floats
    upper: Floats
    flags: Any
    elevation_m: Floats | None = None
    """None without an elevation raster."""
    growth: Floats | None = None
    """Four layers, the rows of `Growth.field`. None for a map of ready station values."""

    @property
    def extrapolated_share(self) -> float:
        """The share of the area that has either flag."""
        return float((self.flags[self.inside] > 0).mean())

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Return the arrays that are there, by name."""
        named = {field.name: getattr(self, field.name) for field in fields(self)[1:]}
        return {name: values for name, values in named.items() if values is not None}

    @classmethod
    def filled(cls, grid: Grid, arrays: dict[str, NDArray[Any]]) -> "FieldGrid":
        """Make one from arrays that are right only inside the area."""
        nearest = fill_from_nearest(np.indices(grid.shape), arrays["inside"])
        whole = {name: values[..., *nearest] for name, values in arrays.items() if name != "inside"}
        floats = {
            name: values.astype(np.float64) for name, values in whole.items() if values.dtype.kind == "f"
        }
        return cls(grid, arrays["inside"], **whole | floats)
