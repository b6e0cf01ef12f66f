"""What a speed is multiplied by to become a 10-minute mean at 10 m over terrain II."""

import numpy as np

from zoning.core.arrays import Floats
from zoning.core.terrain import TERRAINS, roughness_factor

HIGHEST_MAST_M = 200
VANE_AVERAGING_S = 120


def site_factor(height_m: float, terrain: str, exponent: float | None = None) -> float:
    """Return c_r(10 m, II) / c_r(z, terrain). With an exponent α, the height goes by (10 m / z)^α.

    >>> round(site_factor(8, "III"), 3), round(site_factor(20, "II", 0.16), 3)
    (1.423, 0.895)
    """
    if exponent is None:
        return float(roughness_factor(10, TERRAINS["II"]) / roughness_factor(height_m, TERRAINS[terrain]))
    return site_factor(10, terrain) * float((10 / height_m) ** exponent)


def vane_factor(speed: Floats) -> Floats:
    """Return the correction of a Wild vane, its 2-minute averaging included: 1 to 7 m/s, 0.88 from 10."""
    return np.interp(speed, [7, 10], [1, 0.88])
