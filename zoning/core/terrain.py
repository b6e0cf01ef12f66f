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

BLENDING_HEIGHT_M = 60
"""Above this, the wind no longer feels the nearest 2 km or so of ground."""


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


def reduction_factor(height_m: float, roughness_m: ArrayLike, reduction: str) -> Floats:
    """Return the factor that takes a mean speed at a height, over a roughness, to 10 m over terrain II.

    `"local"` goes up the site's own profile to the blending height, and down that of terrain II (Wieringa's
    potential wind). `"equilibrium"` is c_r(10 m, II) / c_r(z, z_0), as if the roughness held far upwind.

    >>> [round(float(reduction_factor(10, 0.3, way)), 3) for way in ("local", "equilibrium")]
    [1.129, 1.333]
    """
    roughness_m, standard_m = np.asarray(roughness_m, dtype=np.float64), TERRAINS["II"].roughness_m
    lengths_m, min_heights_m = zip(*TERRAINS.values(), strict=True)
    lowest_m = np.interp(np.log(roughness_m), np.log(lengths_m), min_heights_m)
    profiles = math.log(10 / standard_m) / np.log(np.maximum(height_m, lowest_m) / roughness_m)
    if reduction == "equilibrium":
        return np.asarray(profiles * (standard_m / roughness_m) ** 0.07)
    top_m = max(height_m, BLENDING_HEIGHT_M)
    return np.asarray(profiles * np.log(top_m / roughness_m) / math.log(top_m / standard_m))
