"""The climate factor: one number, or a grid of them."""

from dataclasses import dataclass

import numpy as np

from zoning.core.arrays import Floats
from zoning.core.hazards import Hazard
from zoning.core.messages import Message
from zoning.geography.area import Area
from zoning.geography.grid import Grid

STEP = 1e-4
"""A grid of factors holds multiples of this, so that the map's copy of it is exact."""


@dataclass(frozen=True)
class ClimateFactor:
    """What the zone value is multiplied by to allow for a changing climate."""

    values: Floats
    """One number, or one for each cell. A cell outside the area repeats the nearest inside."""
    grid: Grid | None = None

    @property
    def span(self) -> tuple[float, float]:
        """The lowest and the highest factor."""
        return float(self.values.min()), float(self.values.max())

    def at(self, area: Area, longitude: Floats, latitude: Floats) -> Floats:
        """Return the factor at sites, bilinear between the centres of the cells."""
        if self.grid is None:
            return np.full(len(longitude), self.values.item())
        xy = np.nan_to_num(area.to_plane(longitude, latitude), posinf=0, neginf=0)
        return self.grid.sample(self.values, xy).round(9)

    def instruction(self, hazard: Hazard) -> Message:
        """Say how the factor applies to the values that a legend or a table of zones lists."""
        low, high = self.span
        code = "climate.multiply" if self.grid is None else "climate.multiply_by_place"
        return Message(code, symbol=hazard.symbol, low=low, high=high)
