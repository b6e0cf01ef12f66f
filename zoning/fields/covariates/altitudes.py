"""The stations' altitudes and the elevation raster, each as a check on the other."""

import numpy as np
import pandas as pd

from zoning.core.arrays import Bools, Floats
from zoning.core.messages import MOST_NAMED, Message, counted, station_label
from zoning.fields.covariates.heights import FOOT_M

HILLY_M = 500
"""Stations whose altitudes differ by more than this call for an elevation raster."""
SLACK_M = 100
"""How far a station on a plain may lie above or below the raster."""
HIDDEN_RELIEF = 0.03
"""A hill or a gorge inside one cell may depart from it by this share of the cell's side."""
ZERO_SLACK_M = 30
"""The slack where either says exactly 0, which often stands for a height that is not known."""
CLIFF_M = 200
"""A station on a coast may stand this high in a cell that the raster has as sea."""


def no_raster_warnings(stations: pd.DataFrame) -> list[Message]:
    """Warn of mountains that a map without an elevation raster cannot follow. All stations have altitudes."""
    heights = stations["elevation_m"].to_numpy(dtype=np.float64)
    if not len(heights) or np.ptp(heights) <= HILLY_M:
        return []
    highest = station_label(stations.iloc[heights.argmax()])
    return [Message("fields.no_raster", low_m=heights.min(), high_m=heights.max(), station=highest)]


def mismatch_warnings(stations: pd.DataFrame, around: Floats, cell_m: float) -> list[Message]:
    """Name the stations whose altitudes the raster contradicts. See `RasterCovariate.around`."""
    known = np.isfinite(around[0])
    stations, (ground, low, high) = stations[known], around[:, known]
    heights = stations["elevation_m"].to_numpy(dtype=np.float64)
    if not len(heights):
        return []
    miss, wrong = np.abs(heights - ground), _contradicted(heights, ground, low, high, cell_m)
    usual_miss = np.median(np.abs(heights - np.clip(heights, low, high)))
    in_feet = [
        Message(code)
        for code, feet, metres in (
            ("fields.raster_in_feet", ground, heights),
            ("fields.stations_in_feet", heights, ground),
        )
        if np.median(miss) > ZERO_SLACK_M and np.median(np.abs(feet * FOOT_M - metres)) < np.median(miss) / 8
    ]
    if in_feet or usual_miss >= ZERO_SLACK_M + 0.4 * np.median(np.minimum(heights, ground).clip(0)):
        medians = {"altitude_m": np.median(heights), "raster_m": np.median(ground)}
        worst, advice = _worst(stations, ground, miss), [*in_feet[:1], Message("fields.check_heights")]
        return [Message("fields.altitudes_differ", **medians, worst=worst, advice=advice)]
    if not wrong.any():
        return []
    worst = _worst(stations[wrong], ground[wrong], miss[wrong])
    return [Message("fields.contradicted", stations=counted(int(wrong.sum()), "station"), worst=worst)]


def _contradicted(heights: Floats, ground: Floats, low: Floats, high: Floats, cell_m: float) -> Bools:
    # The raster may have the sea floor around an island.
    high = np.maximum(high, 0)
    relief = high - low
    slack = SLACK_M + relief + np.minimum(HIDDEN_RELIEF * cell_m, 2 * relief)
    beyond = (heights > high + slack) | (heights < low - slack)
    no_altitude = (heights == 0) & (low > ZERO_SLACK_M)
    no_ground = (ground == 0) & (heights > np.where(relief == 0, ZERO_SLACK_M, CLIFF_M))
    return np.asarray(beyond | no_altitude | no_ground)


def _worst(stations: pd.DataFrame, ground: Floats, miss: Floats) -> list[Message]:
    return [
        Message(
            "fields.station_altitude",
            station=station_label(stations.iloc[index]),
            altitude_m=stations["elevation_m"].iloc[index],
            raster_m=ground[index],
        )
        for index in np.argsort(-miss, kind="stable")[:MOST_NAMED]
    ]
