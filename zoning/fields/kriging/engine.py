"""The linear algebra of kriging: factor once, then predict in tiles that fit the cache."""

from itertools import pairwise

import numpy as np
from scipy import linalg

from zoning.core.arrays import Floats
from zoning.fields.kriging.covariance import Covariance
from zoning.fields.observed import tiles


class KrigingSystem:
    """Universal kriging of one or more columns of values.

    `drift` has a column for each term of the mean. `drift_precision` is each coefficient's prior precision;
    zero leaves it free, as in classic kriging. `error_variance` is that of each value's own error.
    """

    def __init__(
        self,
        covariance: Covariance,
        points: Floats,
        values: Floats,
        drift: Floats,
        drift_precision: Floats,
        error_variance: Floats,
    ) -> None:
        self._covariance, self._points, self._values = covariance, points, values
        total = covariance.between(points, points) + np.diag(covariance.nugget + error_variance)
        self._whiten = linalg.lapack.dtrtri(linalg.cholesky(total, lower=True), lower=1)[0]
        white_drift, white_values = self._whiten @ drift, self._whiten @ values
        information = white_drift.T @ white_drift + np.diag(drift_precision)
        self._drift_whiten = linalg.inv(linalg.cholesky(information, lower=True))
        basis = white_drift @ self._drift_whiten.T
        self._coefficients = self._drift_whiten.T @ (basis.T @ white_values)
        self._weights = self._whiten.T @ (white_values - white_drift @ self._coefficients)
        self._drift_weights = self._whiten.T @ basis

    def predict(self, points: Floats, drift: Floats) -> tuple[Floats, Floats]:
        """Return the means (a row for each point) and the variance of the true value about them."""
        count, columns = self._weights.shape
        linear = np.column_stack([self._weights, self._drift_weights])
        # The factor is triangular, so taking it in strips skips most of its zeros. BLAS is quickest with
        # a multiple of 24 rows, which the last strip has together with the linear terms.
        rows = 24 if count < 200 else 48
        cuts = list(pairwise([0, *range((count + linear.shape[1]) % rows or rows, count, rows), count]))
        strips = [np.ascontiguousarray(self._whiten[low:high, :high]) for low, high in cuts]
        strips[-1] = np.vstack([strips[-1], linear.T])
        products, explained = np.empty((linear.shape[1], len(points))), np.zeros(len(points))
        covariances = self._covariance.by_columns(self._points, points)
        white = np.empty((0, 0))
        for tile in tiles(len(points), count, 100_000):
            near = covariances(tile)
            if white.shape[1] != near.shape[1]:
                white = np.empty((count + len(products), near.shape[1]))
            for (low, high), strip in zip(cuts, strips, strict=True):
                np.matmul(strip, near[:high], out=white[low : low + len(strip)])
            np.einsum("ij,ij->j", white[:count], white[:count], out=explained[tile])
            products[:, tile] = white[count:]
        unexplained = self._drift_whiten @ drift.T - products[columns:]
        variance = self._covariance.variance(points) - explained + (unexplained**2).sum(axis=0)
        return products[:columns].T + drift @ self._coefficients, np.maximum(variance, 0)

    def coefficients(self) -> tuple[Floats, Floats]:
        """Return the drift's coefficients (a row for each term), and the covariance of their errors."""
        return self._coefficients, self._drift_whiten.T @ self._drift_whiten

    def held_out(self) -> tuple[Floats, Floats]:
        """Return the means at each station from the others, and the variance of its value about them."""
        precision = (self._whiten**2).sum(axis=0) - (self._drift_weights**2).sum(axis=1)
        return self._values - self._weights / precision[:, None], 1 / precision
