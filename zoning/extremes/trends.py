"""Mann–Kendall tests and Sen's slopes, for each station and for a network whose stations share winters."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from zoning.core.arrays import Floats

FEWEST_SEASONS = 10
SIGNIFICANCE = 0.05
_CHUNK_PAIRS = 500_000


@dataclass(frozen=True)
class Trends:
    """Two-sided tests. A station with fewer than `FEWEST_SEASONS` has NaN."""

    slope: Floats
    """Sen's, per year."""
    p_value: Floats
    q_value: Floats
    """The lowest false-discovery rate at which the station's trend counts."""
    network_score: float
    """Standard normal where nothing changes; positive for a rise."""

    @property
    def network_p_value(self) -> float:
        """The chance of a common trend this strong, were the years in random order."""
        return float(2 * special.ndtr(-abs(self.network_score)))


def _variance(signs: Floats) -> Floats:
    """Return the variance, over all orders of the years, of the sum above an antisymmetric matrix's diagonal.

    For one station's signs this is Kendall's n(n − 1)(2n + 5)/18, less his correction for ties.
    """
    return np.asarray(((signs**2).sum(axis=(-2, -1)) / 2 + (signs.sum(axis=-1) ** 2).sum(axis=-1)) / 3)


def find_trends(maxima: Floats, seasons: Floats) -> Trends:
    """Test stations by rising seasons, with NaN for gaps.

    The network's statistic is the sum of the stations' standardised ones. Its variance comes from reordering
    whole years, so stations that share their winters do not count as independent witnesses.
    """
    slope, p_value = np.full((2, len(maxima)), np.nan)
    earlier, later = np.triu_indices(len(seasons), 1)
    together = np.zeros((len(seasons), len(seasons)))
    tested = np.flatnonzero(np.isfinite(maxima).sum(axis=1) >= FEWEST_SEASONS)
    size = max(_CHUNK_PAIRS // len(seasons) ** 2, 1)
    for rows in (tested[i : i + size] for i in range(0, len(tested), size)):
        rise = maxima[rows, None, :] - maxima[rows, :, None]
        signs = (rise > 0).astype(np.float64) - (rise < 0)
        deviation = np.sqrt(np.maximum(_variance(signs), 1))
        statistic = signs[:, earlier, later].sum(axis=1)
        p_value[rows] = 2 * special.ndtr(-np.maximum(np.abs(statistic) - 1, 0) / deviation)
        slope[rows] = np.nanmedian(rise[:, earlier, later] / (seasons[later] - seasons[earlier]), axis=1)
        together += np.tensordot(1 / deviation, signs, 1)
    score = together[earlier, later].sum() / np.sqrt(max(float(_variance(together)), 1e-12))
    return Trends(slope, p_value, false_discovery_rates(p_value), float(score))


def false_discovery_rates(p_value: Floats) -> Floats:
    """Return Benjamini and Hochberg's adjusted p-values, leaving NaN out.

    >>> false_discovery_rates(np.array([0.04, np.nan, 0.01])).tolist()
    [0.04, nan, 0.02]
    """
    order = np.argsort(p_value)[: np.isfinite(p_value).sum()]
    scaled = p_value[order] * len(order) / np.arange(1, len(order) + 1)
    rates = np.full(len(p_value), np.nan)
    rates[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return rates
