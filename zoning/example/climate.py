"""The example's true climate, at any place. It is invented, to resemble Belarus's published zoning."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from zoning.core.arrays import Floats

DIRECTION_FACTORS = np.array([0.80, 0.71, 0.78, 0.78, 0.79, 0.84, 0.76, 0.77, 0.95, 1.00, 0.94, 0.96])
"""c_dir of twelve sectors, clockwise from north (Tur et al.)."""
_GUMBEL_SCALE = 0.115
"""The scale of a sector's annual maximum wind, over its mode."""
_PEAKS = ((53.59, 25.82, 0.76), (55.05, 26.31, 0.42))
"""The uplands of Novogrudok and Lyntupy: latitude, longitude, and the kPa that they add."""
_PEAK_KM = 25
_BLEND_KM = 32


@cache
def towns() -> pd.DataFrame:
    """Return the stations' towns, each with the 50-year load and the share of time with snow around it."""
    return pd.read_csv(Path(__file__).with_name("towns.csv"))


def plane_km(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """Return kilometres east and north of the middle of Belarus, along a new last axis."""
    east, north = 66.2 * (np.asarray(longitude) - 28), 111.3 * (np.asarray(latitude) - 53.5)
    return np.stack(np.broadcast_arrays(east, north), axis=-1)


def _blended(column: str, latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    offset = plane_km(latitude, longitude)[..., None, :] - plane_km(towns()["latitude"], towns()["longitude"])
    weights = special.softmax(-(offset**2).sum(axis=-1) / (2 * _BLEND_KM**2), axis=-1)
    return np.asarray(weights @ towns()[column].to_numpy())


def _reduced_variate(return_period: ArrayLike) -> Floats:
    return np.asarray(-np.log(-np.log1p(-1 / np.asarray(return_period, dtype=np.float64))))


def snow_share(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """Return q, the share of the winter with snow on the ground."""
    return _blended("snow_share", latitude, longitude)


def snow_shape(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """Return ξ of the winter's maximum: bounded in the south-west, heavy in the east, Gumbel between."""
    east, north = np.moveaxis(plane_km(latitude, longitude), -1, 0)
    heavy = special.expit((east - 135) / 25)
    bounded = special.expit((-north - 0.35 * east + 5) / 35) * (1 - heavy)
    return np.asarray(0.2 * heavy - 0.22 * bounded)


def snow_load(latitude: ArrayLike, longitude: ArrayLike, return_period: ArrayLike = 50) -> Floats:
    """Return the true ground snow load in kPa. The winter's maximum is GEV, cut off at zero.

    >>> round(float(snow_load(53.59, 25.82)), 1)  # Novogrudok
    2.0
    """
    characteristic = _blended("load_kpa", latitude, longitude)
    for *summit, added in _PEAKS:
        offset = plane_km(latitude, longitude) - plane_km(*summit)
        characteristic = characteristic + added * np.exp(-(offset**2).sum(axis=-1) / (2 * _PEAK_KM**2))
    shape = snow_shape(latitude, longitude)
    # Where snow lies longer, one winter is more like another.
    location_over_scale = 0.9 + 4.2 * snow_share(latitude, longitude)

    def level(period: ArrayLike) -> Floats:
        variate = _reduced_variate(period)
        return np.asarray(location_over_scale + variate * special.exprel(shape * variate))

    return np.asarray(characteristic * np.maximum(level(return_period), 0) / level(50))


def sector_speeds(variate: Floats) -> Floats:
    """Return each sector's speed (last axis) at a reduced variate, over the 50-year speed of all sectors."""
    return np.asarray(DIRECTION_FACTORS * (1 + _GUMBEL_SCALE * variate) / _all_sectors(50))


def _all_sectors(return_period: float) -> float:
    """Return the level of the highest of twelve independent sectors, over the strongest sector's mode."""

    def excess(speed: float) -> float:
        log_rate = special.logsumexp((1 - speed / DIRECTION_FACTORS) / _GUMBEL_SCALE)
        return float(log_rate + _reduced_variate(return_period))

    return float(optimize.brentq(excess, 0, 10))


def wind_speed(latitude: ArrayLike, longitude: ArrayLike, return_period: float = 50) -> Floats:
    """Return the true 10-minute mean speed at 10 m over terrain II, in m/s. It rises to the north-west."""
    east, north = np.moveaxis(plane_km(latitude, longitude), -1, 0)
    characteristic = 20.2 + 3.0 * special.expit((0.6 * north - 0.8 * east - 20) / 55)
    return np.asarray(characteristic * _all_sectors(return_period) / _all_sectors(50))
