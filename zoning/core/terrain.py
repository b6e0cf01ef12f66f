"""The logarithmic wind profile over rough ground (EN 1991-1-4, 4.3.2)."""

import math
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from zoning.core.arrays import Floats


class Roughness(Protocol):
    """The roughness length z_0 and the minimum height z_min. A code edition may give its own."""

    @property
    def roughness_m(self) -> float: ...
    @property
    def min_height_m(self) -> float: ...


class TerrainCategory(NamedTuple):
    """A row of table 4.1."""

    roughness_m: float
    min_height_m: float


TERRAINS = {
    "0": TerrainCategory(0.003, 1.0),
    "I": TerrainCategory(0.01, 1.0),
    "II": TerrainCategory(0.05, 2.0),
    "III": TerrainCategory(0.3, 5.0),
    "IV": TerrainCategory(1.0, 10.0),
}
"""The categories by which a station's surroundings are described, whatever edition a design follows."""


def terrain_factor(terrain: Roughness) -> float:
    """Return k_r (4.5)."""
    return 0.19 * math.pow(terrain.roughness_m / 0.05, 0.07)


def log_height(height_m: ArrayLike, terrain: Roughness) -> Floats:
    """Return ln(z / z_0), where z is at least z_min."""
    return np.asarray(np.log(np.maximum(height_m, terrain.min_height_m) / terrain.roughness_m))


def roughness_factor(height_m: ArrayLike, terrain: Roughness) -> Floats:
    """Return c_r, the mean wind at a height over the basic wind (4.4).

    >>> round(float(roughness_factor(8, TERRAINS["III"])), 3)
    0.707
    """
    return np.asarray(terrain_factor(terrain) * log_height(height_m, terrain))
