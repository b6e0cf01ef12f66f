"""Checks of the seasonal maxima against the nearest stations. They only flag."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats
from zoning.core.hazards import SNOW, WIND, Hazard
from zoning.core.messages import Message
from zoning.series.journal import Journal
from zoning.series.nearby import neighbours
from zoning.series.track import Track

NEIGHBOURS = 8
CANDIDATES = 24
"""The neighbours of a season are the nearest of so many stations that observed it."""
SHORTEST_LEVEL = 5
STEP_T = 4.5
"""Student's t at the best split. An even record of 20 to 80 seasons exceeds it about once in 200."""


@dataclass(frozen=True)
class Tolerance:
    """How far a maximum may stray, as ratios. Each station's maxima are taken relative to their mean."""

    above: float
    below: float
    lone: float
    step: float
    floor: float
    """Added before taking logarithms, so that snowless winters do not decide."""


TOLERANCES = {SNOW: Tolerance(2.0, 0.2, 2.5, 1.5, 0.25), WIND: Tolerance(1.3, 0.65, 1.5, 1.1, 0.0)}


def check_network(
    stations: pd.DataFrame, maxima: pd.DataFrame, peaks: list[Track], hazard: Hazard, journal: Journal
) -> None:
    """Flag stray maxima, steps and copies. `stations`, `maxima` and `peaks` list the same stations."""
    if not peaks:
        return
    tolerance, values, seasons = TOLERANCES[hazard], maxima.to_numpy(), maxima.columns.to_numpy()
    mean = np.nanmean(values, axis=1, keepdims=True)
    relative = values / np.where(mean > 0, mean, np.nan)
    for i, (track, near) in enumerate(zip(peaks, neighbours(stations, CANDIDATES), strict=True)):
        if not mean[i, 0] > 0:
            continue
        columns = np.searchsorted(seasons, track.season)
        same = (values[near][:, columns] == track.value) & (track.value > 0)
        copies = same.sum(axis=1) >= max(SHORTEST_LEVEL, 0.8 * (track.value > 0).sum())
        for other in near[copies][:1]:
            journal.together(
                track, "copy", "flagged", Message("series.detail.copy", station=peaks[other].station)
            )
        others = relative[near[~copies]][:, columns]
        others[np.cumsum(~np.isnan(others), axis=0) > NEIGHBOURS] = np.nan
        lowest, median, highest = _spread(others)
        _flag_strays(track, relative[i, columns], lowest, highest, tolerance, journal)
        _flag_step(track, relative[i, columns], median, tolerance, journal)


def _spread(others: Floats) -> Floats:
    """Return each column's lowest, median and highest value; NaN where it has fewer than two."""
    ordered = np.sort(np.vstack([others, np.full(others.shape[1], np.nan)]), axis=0)
    count = (~np.isnan(ordered)).sum(axis=0)
    ranks = np.array([0 * count, (count - 1) // 2, count // 2, count - 1])
    low, below, above, high = np.where(count >= 2, np.take_along_axis(ordered, ranks, axis=0), np.nan)
    return np.array([low, (below + above) / 2, high])


def _flag_strays(
    track: Track, ratio: Floats, lowest: Floats, highest: Floats, tolerance: Tolerance, journal: Journal
) -> None:
    high = (ratio > tolerance.above * highest) & (ratio > tolerance.above)
    journal.each(track, high, "neighbours", "flagged", "series.detail.high", ratio=ratio, limit=highest)
    low = (ratio < tolerance.below * np.minimum(lowest, 1)) & (lowest > 0.5)
    journal.each(track, low, "neighbours", "flagged", "series.detail.low", ratio=ratio, limit=lowest)
    if (second := np.sort(track.value)[-2]) > 0:
        lone = np.isnan(highest) & (track.value > tolerance.lone * second)
        journal.each(track, lone, "outlier", "flagged", "series.detail.outlier", ratio=track.value / second)


def _flag_step(track: Track, ratio: Floats, median: Floats, tolerance: Tolerance, journal: Journal) -> None:
    compared = ~np.isnan(median)
    basis = "series.detail.against_neighbours"
    if compared.sum() < 0.7 * len(track):
        compared, median = np.ones(len(track), dtype=bool), np.ones(len(track))
        basis = "series.detail.no_neighbours"
    compared &= (ratio + tolerance.floor > 0) & (median + tolerance.floor > 0)
    if compared.sum() < 2 * SHORTEST_LEVEL:
        return
    track, ratio, median = track[compared], ratio[compared], median[compared]
    split, t = best_split(np.log((ratio + tolerance.floor) / (median + tolerance.floor)))
    before = ratio[:split].sum() * median[split:].sum()
    after = ratio[split:].sum() * median[:split].sum()
    if t > STEP_T and max(before, after) > tolerance.step * min(before, after):
        facts = {"season": track.season[split], "basis": Message(basis)}
        if before:
            detail = Message("series.detail.step", ratio=after / before, **facts)
        else:
            detail = Message("series.detail.step_from_zero", **facts)
        journal.shifts[track.station] = min(before, after) / max(before, after)
        journal.together(track[split : split + 1], "step", "flagged", detail)


def best_split(values: Floats) -> tuple[int, float]:
    """Return the first index of the second of the two levels that fit best, and the t of their difference."""
    n, centred = len(values), values - values.mean()
    splits = np.arange(SHORTEST_LEVEL, n - SHORTEST_LEVEL + 1)
    between = np.cumsum(centred)[splits - 1] ** 2 * n / (splits * (n - splits))
    best = int(np.argmax(between))
    within = max(float(centred @ centred - between[best]) / (n - 2), 1e-12)
    return int(splits[best]), float(np.sqrt(between[best] / within))
