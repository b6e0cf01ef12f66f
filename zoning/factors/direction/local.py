"""Direction factors for a site, which keep the chance of exceedance over all sectors together.

A site is taken to be like one of its nearest stations, without knowing which. Its factors give each sector
an equal part of the chance that the speed has without them. Any factor below 1 adds to that chance, so the
strongest sectors must go a little above 1 to pay for the others.
"""

import numpy as np
from scipy.spatial import KDTree

from zoning.core.arrays import Floats
from zoning.rules.compass import Compass

FACTORS = np.linspace(0.7, 1.05, 15)
"""The factors at which rates are tabulated. Its ends are the least and the most that a site can get."""
_UNIT = int(np.argmin(np.abs(FACTORS - 1)))
NEIGHBOURS = 6
FEWEST_NEIGHBOURS = 3
_SOFTENING_KM = 20.0
"""Keeps a station's own shelter from deciding the factors even beside it."""
_MOST_NODES = 80


def equal_risk(rates: Floats) -> Floats:
    """Return factors, sites by sectors, from each sector's exceedances a year at each of `FACTORS`."""
    log = np.log(np.maximum(rates, 1e-30))
    budget, fall = rates[..., _UNIT].sum(axis=-1), np.maximum(-np.diff(log), 1e-12)
    least, most = log[..., -1], log[..., 0]
    low, high = least.min(axis=-1), most.max(axis=-1)
    for _ in range(30):
        part = (low + high) / 2
        safe = np.exp(np.clip(part[:, None], least, most)).sum(axis=-1) <= budget
        low, high = np.where(safe, part, low), np.where(safe, high, part)
    climbed = np.clip((log[..., :-1] - low[:, None, None]) / fall, 0, 1).sum(axis=-1)
    return np.asarray(FACTORS[0] + climbed * (FACTORS[1] - FACTORS[0]))


def local_factors(
    xy_km: Floats, stations_km: Floats, rates: Floats, reach_km: float, *, held_out: bool = False
) -> Floats:
    """Return factors, sites by sectors. With `held_out`, the sites are the stations, each without itself."""
    count = min(NEIGHBOURS + held_out, len(stations_km))
    if count - held_out < FEWEST_NEIGHBOURS or reach_km == 0:
        return np.ones((len(xy_km), rates.shape[1]))
    distance, nearest = KDTree(stations_km).query(xy_km, count)
    if held_out:
        order = np.argsort(nearest == np.arange(len(xy_km))[:, None], axis=1, kind="stable")[:, :-1]
        distance, nearest = (np.take_along_axis(column, order, 1) for column in (distance, nearest))
    shares = rates / rates[..., _UNIT].sum(axis=1)[:, None, None]
    weight = (distance <= 2 * reach_km) / (distance + _SOFTENING_KM) ** 2 + 1e-30
    mixed = np.zeros((len(xy_km), *rates.shape[1:]))
    for station, part in zip(nearest.T, (weight / weight.sum(axis=1, keepdims=True)).T, strict=True):
        mixed += part[:, None, None] * shares[station]
    trust = np.clip(3 * (1 - distance[:, FEWEST_NEIGHBOURS - 1] / reach_km), 0, 1)
    return np.asarray(1 + trust[:, None] * (equal_risk(mixed) - 1))


def build_compass(bounds_km: Floats, stations_km: Floats, rates: Floats, reach_km: float) -> Compass:
    """Tabulate the factors over a rectangle, given by its lower and its upper corner."""
    size = bounds_km[1] - bounds_km[0]
    step = max(float(size.max()) / _MOST_NODES, 2.0)
    origin = bounds_km[0] - step
    x, y = (origin[axis] + step * np.arange(int(size[axis] / step) + 4) for axis in (0, 1))
    nodes = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2)
    factors = local_factors(nodes, stations_km, rates, reach_km)
    return Compass(origin, step, factors.T.reshape(-1, len(x), len(y)))
