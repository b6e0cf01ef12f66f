"""Made-up countries whose true return levels are known. SciPy draws the maxima and gives the truth."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special, stats
from scipy.spatial.distance import cdist

from zoning.core.arrays import Floats
from zoning.extremes.network import Network

SIDE_KM = 600


@dataclass(frozen=True)
class Climate:
    """A square country. Deviations are those of logarithms; `smooth` parts change over about 200 km."""

    shape: Callable[[Floats], Floats]
    """ξ, from the position between the western border (0) and the eastern one (1)."""
    cv: float = 0.4
    cv_smooth: float = 0
    cv_local: float = 0
    mean_smooth: float = 0.2
    mean_local: float = 0.03
    correlation_km: float = 100
    stations: int = 46
    years: int = 45
    shortest: int | None = None
    """If given, records start in different years and may be this short."""
    zero_share: float = 0


def gradient(east: Floats) -> Floats:
    return 0.4 * east - 0.2


def gumbel(east: Floats) -> Floats:
    return 0 * east


def halves(east: Floats) -> Floats:
    return np.where(east < 0.5, -0.2, 0.2)


@dataclass(frozen=True)
class Country:
    """One realisation. The truth is held at the stations and then at other places."""

    network: Network
    xy_km: Floats
    location: Floats
    scale: Floats
    shape: Floats
    zero_share: float

    def level(self, return_period: float) -> Floats:
        chance = 1 / (return_period * (1 - self.zero_share))
        return stats.genextreme.isf(chance, -self.shape, self.location, self.scale)


def draw_country(climate: Climate, seed: int, places: int = 0) -> Country:
    rng = np.random.default_rng(seed)
    count = climate.stations
    xy_km = rng.uniform(0, SIDE_KM, (count + places, 2))
    distance = cdist(xy_km, xy_km)
    reach = np.sqrt(3) * distance / 200
    smooth = np.linalg.cholesky((1 + reach) * np.exp(-reach) + 1e-9 * np.eye(len(xy_km)))

    def varying(smooth_sd: float, local_sd: float) -> Floats:
        return np.exp(smooth_sd * smooth @ rng.normal(size=len(xy_km)) + rng.normal(0, local_sd, len(xy_km)))

    mean = varying(climate.mean_smooth, climate.mean_local)
    cv = climate.cv * varying(climate.cv_smooth, climate.cv_local)
    shape = climate.shape(xy_km[:, 0] / SIDE_KM)
    xi = np.where(np.abs(shape) < 1e-4, 1e-4, shape)
    first, second = special.gamma(1 - xi), special.gamma(1 - 2 * xi)
    scale = mean * cv * np.abs(xi) / np.sqrt(second - first**2)
    location = mean - scale * (first - 1) / xi

    winters = np.linalg.cholesky(np.exp(-distance[:count, :count] / max(climate.correlation_km, 1e-9)))
    probability = special.ndtr(winters @ rng.normal(size=(count, climate.years)))
    probability = (probability - climate.zero_share) / (1 - climate.zero_share)
    parameters = (part[:count, None] for part in (-shape, location, scale))
    maxima = np.where(probability > 0, np.maximum(stats.genextreme.ppf(probability, *parameters), 0), 0.0)
    if climate.shortest:
        start = rng.integers(climate.years - climate.shortest + 1, size=(count, 1))
        maxima[np.arange(climate.years) < start] = np.nan
    seasons = 1976 + np.arange(climate.years)
    network = Network([f"S{i}" for i in range(count)], maxima, seasons, xy_km[:count], np.full(count, np.nan))
    return Country(network, xy_km, location, scale, shape, climate.zero_share)
