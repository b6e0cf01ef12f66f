"""How often the test for a map of noise errs, on made-up networks with a known truth.

python -m benchmarks.noise [SEEDS]
"""

import sys

import numpy as np
from scipy import stats
from scipy.spatial.distance import cdist

from zoning.extremes.network import Network
from zoning.extremes.pooling import fit_pooled
from zoning.fields.noise import only_noise
from zoning.fields.observed import Observed, Places

NETWORKS = [(6, 20, 0), (15, 25, 0), (15, 25, 200), (40, 40, 200)]
"""Stations, seasons, and the distance in km over which seasons are shared."""
RISES = (0, 0.2, 0.5)


def verdicts(seed: int, stations: int, seasons: int, shared_km: float, rise: float) -> tuple[bool, bool]:
    """Say whether a network is taken for noise from its records, and from its 50-year values alone."""
    random = np.random.default_rng(seed)
    xy = random.uniform(0, 500, (stations, 2))
    alike = 0.8 * np.exp(-cdist(xy, xy) / shared_km) if shared_km else np.zeros((stations, stations))
    np.fill_diagonal(alike, 1)
    normal = np.linalg.cholesky(alike) @ random.standard_normal((stations, seasons))
    maxima = np.maximum(stats.gumbel_r(1, 0.35).ppf(stats.norm.cdf(normal)), 0) * (1 + rise * xy[:, :1] / 500)
    maxima[random.random(maxima.shape) < 0.1] = np.nan
    names, heights = [str(n) for n in range(stations)], np.full(stations, np.nan)
    fits = fit_pooled(Network(names, maxima, np.arange(seasons), xy, heights), random)
    observed = Observed.from_draws(Places(xy), fits.curves.level(50), fits.draws.level(50))
    ready = Observed(observed.places, observed.values, np.isfinite(maxima).sum(axis=1).astype(float))
    return only_noise(observed, maxima, 1), only_noise(ready, None, 1)


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]) if sys.argv[1:] else 200)
    print("| Stations | Seasons | Shared over, km | " + " | ".join(f"Rise of {r:.0%}" for r in RISES) + " |")
    for network in NETWORKS:
        shares = [np.mean([verdicts(seed, *network, rise) for seed in seeds], axis=0) for rise in RISES]
        cells = [*map(str, network), *(f"{records:.1%} ({ready:.1%})" for records, ready in shares)]
        print("| " + " | ".join(cells) + " |", flush=True)
