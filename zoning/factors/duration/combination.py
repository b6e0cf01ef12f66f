"""The frequent value ψ1 from the load's course through the winters (Tur et al.; ISO 2394)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from zoning.core.arrays import Bools, Floats
from zoning.factors.annex import FrequentValue
from zoning.factors.duration.process import PROCESSES, Process
from zoning.factors.zoned_curves import ZonedCurves, return_period_of
from zoning.series.rhythm import step_days
from zoning.series.track import DAY, Track, run_starts, season_start, seasons_of
from zoning.settings.annex import DurationSettings

LONGEST_STEP_DAYS = 16
"""Readings further apart than half a month do not show the load's course."""
FEWEST_WINTERS = 5
ETAS = np.array([0, 0.0025, 0.005, 0.01, 0.015, 0.02, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1, 0.125, 0.15, 0.2])
Q_CLASSES = (0.335, 0.505)
"""The paper's classes of q are up to 0.33, 0.34 to 0.50, and from 0.51."""


@dataclass(frozen=True)
class Winters:
    """One station's load over the control period."""

    process: Process
    day: Floats
    """Of each piece, from the start of its winter's control months."""
    core: Bools
    """Which pieces lie in those months."""
    length_days: float

    @property
    def count(self) -> float:
        """The number of whole winters that the observed time amounts to."""
        return float(self.process.days[self.core].sum() / self.length_days)


def by_station(readings: pd.DataFrame) -> Iterator[tuple[int, dict[str, Any]]]:
    """Yield each station's number, and its part of each column of `Series.readings`."""
    codes = readings["station"].cat.codes.to_numpy()
    columns = {name: readings[name].to_numpy() for name in readings.columns if name != "station"}
    edges = np.append(run_starts(codes), len(codes))
    for start, end in pairwise(edges):
        yield int(codes[start]), {name: column[start:end] for name, column in columns.items()}


def winters_of(readings: dict[str, Any], southern: bool, settings: DurationSettings) -> Winters | None:
    """Draw the load through a station's readings, or return None if they are too sparse for that."""
    dated = ~readings["annual"]
    time, load = readings["time"][dated].astype("datetime64[s]").astype(np.intp), readings["value"][dated]
    if len(time) < 2:
        return None
    season = readings["season"][dated]
    track = Track("", southern, "snow_load", time, load, season, ~dated[dated], np.zeros(len(time), np.int32))
    seasons, of_reading = np.unique(season, return_inverse=True)
    step = step_days(track, seasons)[of_reading]
    close = step <= LONGEST_STEP_DAYS
    day, load, step = time[close] / DAY, load[close], step[close]
    if len(day) < 2:
        return None
    # Snow is weighed irregularly, so only a daily record has a gap as soon as one reading is missing.
    joined = np.diff(day) <= np.where(step[1:] == 1, 1, LONGEST_STEP_DAYS) + 0.5
    process = PROCESSES[settings.process](day, load, joined, step.astype(np.float64))

    first, last = ((month - 7) % 12 for month in settings.control_months)
    season = seasons_of(np.floor(process.middle * DAY).astype(np.intp), southern)
    start, end = season_start(season, southern, first), season_start(season, southern, last + 1)
    outside = np.maximum(start - process.middle, process.middle - end + 1e-6)
    kept = (outside <= 0) | ((outside <= settings.shoulder_days) & (process.start + process.end > 0))
    if not kept.any():
        return None
    winters = Winters(
        process[kept], (process.middle - start)[kept], outside[kept] <= 0, float(np.mean(end - start))
    )
    return winters if round(winters.count) >= FEWEST_WINTERS else None


def frequent_value(
    station: str, winters: Winters, place: ZonedCurves, period: float, settings: DurationSettings
) -> FrequentValue:
    """Return one station's row. Where the zoning prescribes nothing, Q_k is the station's own value."""
    process, curves = winters.process, place.curves
    zoned = bool(np.isfinite(place.prescribed[0]))
    characteristic = float((place.prescribed if zoned else curves.level(period))[0]) or np.nan
    ways = {
        "duration": float(process.level(settings.eta)),
        "upcrossings": process.level_crossed(settings.upcrossings_per_year * winters.count),
    }
    level = ways[settings.frequent_by]
    mean = process.mean_above(level)
    return FrequentValue(
        station=station,
        q=process.share_above(0),
        psi1=level / characteristic,
        psi1_refined=mean / characteristic,
        eta_star=process.share_above(mean),
        return_period=return_period_of(curves, level)[0],
        frequent_value=level,
        mean_above=mean,
        characteristic_value=characteristic,
        zoned=zoned,
        psi1_by_duration=ways["duration"] / characteristic,
        psi1_by_upcrossings=ways["upcrossings"] / characteristic,
        winters=winters.count,
        psi1_curve=process.level(ETAS) / characteristic,
    )


def recommended_psi1(psi1: Floats, refined: Floats) -> float:
    """Return the largest ψ1* to the nearest 0.05, but no less than the largest ψ1 and no more than 1.

    >>> recommended_psi1(np.array([0.20, 0.56]), np.array([0.37, 0.71]))
    0.7
    """
    return min(max(round(20 * float(refined.max())), math.ceil(20 * psi1.max() - 1e-9)), 20) / 20
