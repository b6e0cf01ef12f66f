"""How alike the field is at two places."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from zoning.core.arrays import Floats


@dataclass(frozen=True)
class Covariance:
    """A regional part, a rise with height that varies in space, and a nugget.

    Points are rows of x and y in km, and height in standard deviations of the stations' elevations.
    """

    sill: float
    range_km: float
    nugget: float
    """Variation too local to map. It widens every interval, and keeps stations from making spikes."""
    height_weight: float = 0.0
    """How many ranges apart one unit of height puts two places."""
    rise_sill: float = 0.0
    rise_range_km: float = 1.0
    stretch_north: float = 0.0
    """Positive if the field keeps its value further from south to north than from west to east."""
    stretch_northwest: float = 0.0
    """The same for the two diagonals."""
    exponential: bool = False
    """The classic exp(−u) in place of 1 − (u/(1 + u))², at a distance of u ranges. The latter is the Matérn
    3/2 correlation averaged over many ranges: it is smooth, and follows both valleys and whole regions."""

    @property
    def metric(self) -> Floats:
        """The matrix M that makes vᵀMv the square of a stretched distance. It leaves areas as they are."""
        a, b = self.stretch_north, self.stretch_northwest
        return np.asarray(np.sqrt(1 + a * a + b * b) * np.eye(2) + [[a, b], [b, -a]])

    def scaled(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the points in units of the regional part's range, and in those of the rise's."""
        flat = points[:, :2]
        if self.stretch_north or self.stretch_northwest:
            flat = flat @ np.linalg.cholesky(self.metric)
        regional = flat / self.range_km
        if self.height_weight:
            regional = np.column_stack([regional, points[:, 2] * self.height_weight])
        return regional, flat / self.rise_range_km if self.rise_sill else flat

    def between(self, first: Floats, second: Floats) -> Floats:
        """Return the covariances without the nugget, a row for each of the first points."""
        return self.by_columns(first, second)(slice(None))

    def by_columns(self, first: Floats, second: Floats) -> Callable[[slice], Floats]:
        """Return a function that gives some columns of `between`. It is the inner loop of a map."""
        correlate = _exponential if self.exponential else _long_tailed
        regional, flat = zip(self.scaled(first), self.scaled(second), strict=True)
        regional_part = correlate(*regional, self.sill)
        if not self.rise_sill:
            return regional_part
        rise_part, heights = correlate(*flat, self.rise_sill), second[:, 2].copy()

        def both(columns: slice) -> Floats:
            result = rise_part(columns)
            result *= first[:, 2:]
            result *= heights[columns]
            result += regional_part(columns)
            return result

        return both

    def variance(self, points: Floats) -> Floats:
        """Return the variance at each point, the nugget included."""
        return np.asarray(self.sill + self.nugget + self.rise_sill * points[:, 2] ** 2)


def _exponential(first: Floats, second: Floats, sill: float) -> Callable[[slice], Floats]:
    def part(columns: slice) -> Floats:
        distance: Floats = cdist(first, second[columns])
        return np.exp(np.subtract(np.log(sill), distance, out=distance), out=distance)

    return part


def _long_tailed(first: Floats, second: Floats, sill: float) -> Callable[[slice], Floats]:
    # One matrix product gives the squared distances, as |a|² + |b|² − 2a·b. That is inexact near zero, where
    # this correlation is flat; the slight excess keeps it from being negative there.
    centre, excess = first.mean(axis=0), 1 + 4e-15
    a, b = first - centre, np.subtract(second.T, centre[:, None], order="C")
    left = np.column_stack([-2 * a, excess * np.einsum("ij,ij->i", a, a), np.full(len(a), excess)]) / 4
    right = np.vstack([b, np.ones(len(second)), np.einsum("ij,ij->j", b, b)])

    def part(columns: slice) -> Floats:
        # With p = u²/4 and r = √p + 1/4, the correlation is r/(r + p). That takes the fewest passes.
        p = left @ right[:, columns]
        r: Floats = np.sqrt(p)
        r += 0.25
        p += r
        r /= p
        r *= sill
        return r

    return part
