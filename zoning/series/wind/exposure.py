"""What a speed is multiplied by to become a 10-minute mean at 10 m over terrain II."""

import numpy as np

from zoning.core.arrays import Floats

TERRAINS = {"0": (0.003, 1.0), "I": (0.01, 1.0), "II": (0.05, 2.0), "III": (0.3, 5.0), "IV": (1.0, 10.0)}
"""The roughness length z_0 and the lowest height z_min, in metres (EN 1991-1-4, table 4.1)."""
HIGHEST_MAST_M = 200
VANE_AVERAGING_S = 120


def _roughness(height_m: float, terrain: str) -> float:
    length, lowest = TERRAINS[terrain]
    return float(0.19 * (length / 0.05) ** 0.07 * np.log(max(height_m, lowest) / length))


def site_factor(height_m: float, terrain: str, exponent: float | None = None) -> float:
    """Return c_r(10 m, II) / c_r(z, terrain). With an exponent α, the height goes by (10 m / z)^α.

    >>> round(site_factor(8, "III"), 3), round(site_factor(20, "II", 0.16), 3)
    (1.423, 0.895)
    """
    if exponent is None:
        return _roughness(10, "II") / _roughness(height_m, terrain)
    return site_factor(10, terrain) * float((10 / height_m) ** exponent)


def vane_factor(speed: Floats) -> Floats:
    """Return the correction of a Wild vane, its 2-minute averaging included: 1 to 7 m/s, 0.88 from 10."""
    return np.interp(speed, [7, 10], [1, 0.88])
