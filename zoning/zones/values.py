"""Round zone values that waste the least."""

from dataclasses import dataclass

import numpy as np

from zoning.core.arrays import Floats

SLACK = 1 + 1e-6
"""A value this little above a zone value is taken as equal to it: rasters hold seven digits."""

_LADDER = ((0.5, 0.05), (3.0, 0.1), (5.0, 0.2), (10.0, 0.5), (50.0, 1.0), (100.0, 5.0))
"""The step between round values, up to each limit."""
PLAINER = 1.05
"""Each step away from the plainest choice has to cut the mean excess by this factor."""
_PLAIN = np.array([*np.arange(1, 6) / 10, *np.arange(6, 31, 2) / 10, *range(4, 10), *range(10, 51, 2)])
_PLAINEST = np.array(
    [0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1, 1.5, 2, 3, 4, 6, 8, 10, 12, 16, 20, 24, 28, 32, 36, 40, 50]
)


def round_values(highest: float, step: float | None = None, finer: int = 1) -> Floats:
    """Return the round values that a code might print, up to the first that is not below `highest`.

    >>> round_values(3.3)[-4:].tolist(), round_values(5, step=2).tolist()
    ([2.9, 3.0, 3.2, 3.4], [2.0, 4.0, 6.0])
    """
    beyond = 10 ** np.floor(np.log10(max(highest, 100) / 10))
    values, start = [], 0.0
    for limit, spacing in [(np.inf, step)] if step else [*_LADDER, (np.inf, beyond)]:
        count = np.ceil((min(limit, highest / SLACK) - start) / spacing * finer - 1e-9)
        values.append(start + spacing / finer * np.arange(1, max(count, start == 0) + 1))
        start = limit
    return np.asarray(np.concatenate(values).round(10))


@dataclass(frozen=True)
class Choice:
    """Zone values, and what they cost."""

    values: tuple[float, ...]
    mean_excess: float
    """The zone value less the estimate, averaged over the area that has a zone value."""
    study_share: float
    """The share of the area above the top value."""


@dataclass(frozen=True)
class Demand:
    """The area, sorted by the lowest candidate value that each place can take.

    The arrays are running sums up to each candidate, from 0. A place with the zone value z has an excess of
    gain · (z − reduced), where `reduced` is its estimate at the base height and the gain is its law's.
    """

    candidates: Floats
    area: Floats
    gain: Floats
    load: Floats
    """The sum of gain · reduced."""
    free_step: bool = False
    """Whether values with a coarser step than the candidates' may be preferred."""

    @classmethod
    def for_count(cls, count: int, step: float | None, needed: Floats, *columns: Floats) -> "Demand":
        """Take the round values as candidates, or finer ones if those are too few for `count` zones."""
        area, gain, load = columns
        demand = cls.of(round_values(needed.max(), step), needed, area, gain, load, step is None)
        if step is None and len(demand.candidates) < count:
            finer = cls.of(round_values(needed.max(), finer=2), needed, area, gain, load)
            return finer if len(finer.candidates) > len(demand.candidates) else demand
        return demand

    @classmethod
    def of(
        cls,
        candidates: Floats,
        needed: Floats,
        area: Floats,
        gain: Floats,
        load: Floats,
        free_step: bool = False,
    ) -> "Demand":
        """Sum places that need at least some value. Candidates that suit none of them are dropped."""
        rung = np.searchsorted(candidates * SLACK, needed)
        sums = np.array(
            [np.bincount(rung, weights, len(candidates)) for weights in (area, area * gain, area * load)]
        )
        used = sums[0] > 0
        areas, gains, loads = np.pad(np.cumsum(sums[:, used], axis=1), ((0, 0), (1, 0)))
        return cls(candidates[used], areas, gains, loads, free_step)

    def plainest(self, count: int, lowest_top: float = np.inf) -> Choice:
        """Return the roundest of the choices that waste nearly the least.

        Round values have few rivals, so a small change in the field seldom changes them.
        """
        best = self.choose(count, lowest_top)
        evenly_spaced = len(best.values) > 2 and np.ptp(np.diff(best.values)) < 1e-9
        scored = [(best.mean_excess * PLAINER ** (2 if evenly_spaced else 4), best)]
        if self.free_step and count > 1 and self.candidates[-1] <= _PLAIN[-1]:
            top = _PLAIN[np.searchsorted(_PLAIN * SLACK, self.candidates[-1])]
            rungs = np.append(_PLAIN[top > _PLAIN], top).round(10)
            for values in (rungs, np.append(_PLAINEST[top > _PLAINEST], rungs[-1])):
                choice = self._among(values).choose(count, lowest_top)
                if len(choice.values) == len(best.values):
                    steps = 0 if np.isin(choice.values, _PLAINEST).all() else 1
                    scored.append((choice.mean_excess * PLAINER**steps, choice))
            if count > 3 and (regular := self._among(rungs)._consecutive(len(best.values), lowest_top)):
                scored.append((regular.mean_excess, regular))
        return min(scored, key=lambda pair: pair[0])[1]

    def _among(self, values: Floats) -> "Demand":
        """Return the same demand for fewer candidates."""
        area, gain, load = np.diff([self.area, self.gain, self.load])
        return Demand.of(values, self.candidates, area, gain / area, load / area)

    def _consecutive(self, count: int, lowest_top: float) -> Choice | None:
        """Return the best choice that skips no candidate between its zones, but for the top one."""
        size, choices = len(self.candidates), []
        for top in range(min(int(np.searchsorted(self.candidates, lowest_top)), size - 1), size):
            for start in range(top - count + 2):
                chosen = np.array([*range(start, start + count - 1), top])
                values, gains = self.candidates[chosen], np.diff(self.gain[chosen + 1], prepend=0)
                excess = (values @ gains - self.load[top + 1]) / self.area[top + 1]
                share = 1 - self.area[top + 1] / self.area[-1]
                choices.append(Choice(tuple(values.tolist()), float(excess), float(share)))
        return min(choices, key=lambda choice: choice.mean_excess, default=None)

    def choose(self, count: int, lowest_top: float = np.inf) -> Choice:
        """Return the values with the least mean excess, by dynamic programming.

        The top value is at least `lowest_top`, or else covers everything.
        """
        size = len(self.candidates)
        # waste[i, j]: of a zone with candidate j's value that begins with candidate i.
        waste = self.candidates * (self.gain[1:] - self.gain[:-1, None]) - (
            self.load[1:] - self.load[:-1, None]
        )
        waste[np.tril_indices(size, -1)] = np.inf
        least, before = waste[0], []
        for _ in range(min(count, size) - 1):
            totals = least[:-1, None] + waste[1:]
            before.append(totals.argmin(axis=0))
            least = totals.min(axis=0)
        mean = least / self.area[1:]
        first = min(int(np.searchsorted(self.candidates, lowest_top)), size - 1)
        chosen = [top := first + int(np.argmin(mean[first:]))]
        for previous in reversed(before):
            chosen.append(int(previous[chosen[-1]]))
        values = tuple(self.candidates[chosen[::-1]].tolist())
        return Choice(values, float(mean[top]), float(1 - self.area[top + 1] / self.area[-1]))
