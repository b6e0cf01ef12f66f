"""Which stations are near each other."""

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats, Ints

EARTH_RADIUS_KM = 6371.0
REACH_KM = 300
KM_PER_M_OF_HEIGHT = 0.1
"""A station 500 m higher is as unlike as one 50 km away."""


def positions_km(stations: pd.DataFrame) -> Floats:
    """Return points on the globe, with the elevation as a fourth axis."""
    latitude, longitude = np.radians(stations[["latitude", "longitude"]].to_numpy(np.float64)).T
    height = stations["elevation_m"].to_numpy(np.float64)
    known = np.isfinite(height)
    height = np.where(known, height, np.median(height[known]) if known.any() else 0)
    ring = EARTH_RADIUS_KM * np.cos(latitude)
    axes = [ring * np.cos(longitude), ring * np.sin(longitude), EARTH_RADIUS_KM * np.sin(latitude)]
    return np.nan_to_num(np.column_stack([*axes, KM_PER_M_OF_HEIGHT * height]))


def nearest(among: Floats, to: Floats, count: int) -> tuple[Floats, Ints]:
    """Return the distances and the indices of up to `count` points, nearest first, a row for each of `to`."""
    from scipy.spatial import KDTree

    distance, index = KDTree(among).query(to, k=list(range(1, min(count, len(among)) + 1)))
    return distance, index


def neighbours(stations: pd.DataFrame, count: int) -> list[Ints]:
    """Return for each station the positions of up to `count` others within reach, nearest first."""
    if stations.empty:
        return []
    points = positions_km(stations)
    distance, index = nearest(points, points, count + 1)
    return [index[i][(index[i] != i) & (distance[i] <= REACH_KM)] for i in range(len(points))]
