"""Sample L-moments of many series at once, and the GEV shape that goes with an L-skewness."""

import numpy as np
from numpy.typing import ArrayLike

from zoning.core.arrays import Floats


def l_moments(samples: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the first three unbiased L-moments along the last axis, which may hold NaN for gaps.

    A moment is NaN where there are fewer values than its order.

    >>> [float(moment.round(4)) for moment in l_moments(np.array([1.0, np.nan, 2, 6]))]
    [3.0, 1.6667, 1.0]
    """
    count = np.isfinite(samples).sum(axis=-1)
    ordered = np.nan_to_num(np.sort(samples, axis=-1))
    rank = np.arange(samples.shape[-1], dtype=np.float64)
    b0 = ordered.sum(axis=-1) / np.where(count > 0, count, np.nan)
    b1 = ordered @ rank / np.where(count > 1, count * (count - 1), np.nan)
    b2 = ordered @ (rank * (rank - 1)) / np.where(count > 2, count * (count - 1) * (count - 2), np.nan)
    return b0, 2 * b1 - b0, 6 * b2 - 6 * b1 + b0


def gev_l_skewness(shape: ArrayLike) -> Floats:
    """Return τ3 of a GEV.

    >>> float(gev_l_skewness(0).round(4))
    0.1699
    """
    xi = np.asarray(shape, dtype=np.float64)
    xi = np.where(xi == 0, 1e-12, xi)
    return np.asarray(2 * np.expm1(xi * np.log(3)) / np.expm1(xi * np.log(2)) - 3)


_SHAPES = np.linspace(-5, 1, 6001)
_SKEWNESSES = gev_l_skewness(_SHAPES)


def gev_shape(l_skewness: ArrayLike) -> Floats:
    """Return the ξ of a GEV with this τ3, to about 1e-7."""
    return np.asarray(np.interp(np.asarray(l_skewness, dtype=np.float64), _SKEWNESSES, _SHAPES))
