"""Local direction factors on a coarse grid, as a query reads them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from zoning.core.arrays import Floats, Ints


def sector_of(direction_deg: ArrayLike, sectors: int) -> Ints:
    """Return the sector, clockwise from the one centred on north. A border belongs to the next sector.

    >>> sector_of([0, 14, 15, 350, 360], 12).tolist()
    [0, 0, 1, 0, 0]
    """
    return np.asarray(np.floor(np.asarray(direction_deg) * sectors / 360 + 0.5).astype(np.intp) % sectors)


@dataclass(frozen=True)
class Compass:
    """Nodes on the atlas's plane, which reach past the area on every side."""

    origin_km: Floats
    """x and y of the first node."""
    step_km: float
    factors: Floats
    """Sectors by x by y."""

    def at(self, xy_km: Floats, direction_deg: float) -> Floats:
        """Return the factor at each site.

        The chance of exceedance is convex in the factors, so a blend of safe nodes is safe.
        """
        plane = self.factors[int(sector_of(direction_deg, len(self.factors)))]
        position = np.clip(
            np.nan_to_num((xy_km - self.origin_km) / self.step_km), 0, np.array(plane.shape) - 1
        )
        corner = np.minimum(position.astype(np.intp), np.array(plane.shape) - 2)
        (i, j), (u, v) = corner.T, (position - corner).T
        near = plane[i, j] + u * (plane[i + 1, j] - plane[i, j])
        far = plane[i, j + 1] + u * (plane[i + 1, j + 1] - plane[i, j + 1])
        return np.asarray(near + v * (far - near))
