"""A load in time, drawn through its readings: how long it lies above a level, and how often it gets there."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from zoning.core.arrays import Bools, Floats


@dataclass(frozen=True)
class Process:
    """Straight pieces, in order of time. A step is a level piece, and a gap has no piece."""

    middle: Floats
    """The day at the middle of each piece."""
    days: Floats
    start: Floats
    end: Floats
    before: Floats
    """The load just before a step, which jumps from there. Elsewhere, and after a gap, it is `start`."""

    def __getitem__(self, chosen: Bools) -> "Process":
        parts = self.middle, self.days, self.start, self.end, self.before
        return Process(*(part[chosen] for part in parts))

    @cached_property
    def _duration_curve(self) -> tuple[Floats, Floats]:
        """The corners of the curve of the share of time above a level. It drops at a level piece."""
        low, high = np.minimum(self.start, self.end), np.maximum(self.start, self.end)
        levels, index = np.unique(np.concatenate([low, high]), return_inverse=True)
        bottom, top = index.reshape(2, -1)
        # A piece that is level but for rounding would swamp the running sum of densities.
        flat = high - low <= 1e-9 * levels[-1]
        density = np.where(flat, 0, self.days) / np.where(flat, 1, high - low)
        change = np.bincount(bottom, density, len(levels)) - np.bincount(top, density, len(levels))
        between = np.maximum(np.cumsum(change)[:-1], 0) * np.diff(levels)
        at = np.bincount(bottom[flat], self.days[flat], len(levels))
        lost = np.column_stack([at, np.append(between, 0)]).ravel()
        remaining = np.cumsum(lost[::-1])[::-1]
        return np.repeat(levels, 2), remaining / remaining[0]

    def level(self, share: ArrayLike) -> Floats:
        """Return Q(η), the lowest level that is exceeded for no more than this share of the time."""
        levels, above = self._duration_curve
        share = np.asarray(share, dtype=np.float64)
        after = np.clip(np.searchsorted(-above, -share - 1e-12), 1, len(levels) - 1)
        part = (above[after - 1] - share) / np.maximum(above[after - 1] - above[after], 1e-300)
        return np.asarray(levels[after - 1] + np.clip(part, 0, 1) * (levels[after] - levels[after - 1]))

    def _above(self, level: float) -> tuple[Floats, Floats]:
        """Return each piece's days above a level, and its mean load in them."""
        low, high = np.minimum(self.start, self.end), np.maximum(self.start, self.end)
        floor = np.maximum(low, level)
        part = np.where(high > low, (high - floor) / np.where(high > low, high - low, 1), 1)
        return np.where(high > level, self.days * part, 0), (floor + high) / 2

    def share_above(self, level: float) -> float:
        """Return the share of the time for which a level is exceeded."""
        return float(self._above(level)[0].sum() / self.days.sum())

    def mean_above(self, level: float) -> float:
        """Return the mean load while a level is exceeded, or the level if it never is."""
        days, mean = self._above(level)
        return float(days @ mean / days.sum()) if days.any() else level

    def upcrossings(self, level: ArrayLike) -> Floats:
        """Count the times that the load goes from this level or less to above it."""
        rising = self.end > self.before
        started, ended = (
            np.searchsorted(np.sort(loads[rising]), level, "right") for loads in (self.before, self.end)
        )
        return np.asarray(started - ended, dtype=np.float64)

    def level_crossed(self, times: float) -> float:
        """Return the lowest level from which on no level is crossed upwards more than so many times."""
        levels = np.unique(np.concatenate([self.before, self.end]))
        often = np.flatnonzero(self.upcrossings(levels) > times + 1e-9)
        return float(levels[often[-1] + 1 if len(often) else 0])


def broken_line(day: Floats, load: Floats, joined: Bools, _: Floats) -> Process:
    """Join the readings by straight lines. `joined` tells, for each but the last, that no gap follows."""
    whole = Process((day[:-1] + day[1:]) / 2, np.diff(day), load[:-1], load[1:], load[:-1])
    return whole[joined]


def steps(day: Floats, load: Floats, joined: Bools, step_days: Floats) -> Process:
    """Hold each reading halfway to its neighbours. Beside a gap it is held as long as on its other side."""
    spacing = np.where(joined, np.diff(day), np.nan)
    sides = np.array([np.append(np.nan, spacing), np.append(spacing, np.nan)])
    known = np.isfinite(sides).sum(axis=0)
    days = np.where(known > 0, np.nansum(sides, axis=0) / np.maximum(known, 1), step_days)
    return Process(day, days, load, load, np.where(np.isfinite(sides[0]), np.roll(load, 1), load))


PROCESSES = {"line": broken_line, "steps": steps}
