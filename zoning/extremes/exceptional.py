"""The test for exceptional snow loads of the European snow study (Sanpaolesi and others, 1998)."""

from dataclasses import dataclass

import numpy as np

from zoning.core.arrays import Floats, Ints
from zoning.extremes.curves import Curves
from zoning.extremes.estimators.l_moments import l_moments

RATIO = 1.5
RETURN_PERIOD = 50
FEWEST_OTHERS = 5
"""A station is tested if so many winters with snow remain without its largest."""


@dataclass(frozen=True)
class ExceptionalMaxima:
    """Arrays over the stations that pass the test, the clearest first."""

    row: Ints
    column: Ints
    """With `row`, where the maximum stands in the stations by seasons that were tested."""
    maximum: Floats
    level: Floats
    """The 50-year load of the station's other winters."""
    tested: int


def find_exceptional(maxima: Floats) -> ExceptionalMaxima:
    """Find the stations whose largest maximum is over 1.5 times the 50-year load of their other winters.

    That load comes from a Gumbel fit by L-moments to the one station, with its snowless winters as a share.
    A pooled fit will not serve: with every station's largest left out, all its tails would come out light.

    >>> found = find_exceptional(np.array([[1, 2, 3, 4, 5, 10.0], [1, 2, 3, 4, 5, 12.0]]))
    >>> found.row.tolist(), found.level.round(2).tolist()
    ([1], [7.8])
    """
    rows = np.flatnonzero((maxima > 0).sum(axis=1) > FEWEST_OTHERS)
    if not len(rows):
        return ExceptionalMaxima(rows, rows, np.empty(0), np.empty(0), 0)
    others, columns = maxima[rows].astype(np.float64), np.nanargmax(maxima[rows], axis=1)
    largest = maxima[rows, columns]
    others[np.arange(len(rows)), columns] = np.nan
    mean, spread, _ = l_moments(np.where(others > 0, others, np.nan))
    snowless = 1 - (others > 0).sum(axis=1) / np.isfinite(others).sum(axis=1)
    level = Curves("gev", mean, spread / mean, np.zeros(len(rows)), snowless).level(RETURN_PERIOD)
    order = np.argsort(level / largest, kind="stable")[: np.sum(largest > RATIO * level)]
    return ExceptionalMaxima(rows[order], columns[order], largest[order], level[order], len(rows))
