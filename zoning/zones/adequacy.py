"""What a prescribed value is worth by the records: its real return period, and how often it was exceeded."""

from dataclasses import dataclass

import numpy as np

from zoning.core.arrays import Floats, Ints
from zoning.fields.model import ERROR_PERIODS, LocalModel

VERDICTS = ("too_low", "within", "too_high", "no_value")
TOO_LOW, WITHIN, TOO_HIGH, NO_VALUE = range(4)
SHORTEST, LONGEST = 2, 1000
"""Return periods are told only between these, in years."""
_DRAWS = 4000


def verdicts(value: Floats, lower: Floats, upper: Floats) -> Ints:
    """Return indices into `VERDICTS`: whether each value lies below, within or above its interval.

    >>> verdicts(np.array([0.9, 1.0, 2.1, np.nan]), np.ones(4), np.full(4, 2.0)).tolist()
    [0, 1, 2, 3]
    """
    holds = [np.isnan(value + lower + upper), value < lower, value > upper]
    return np.select(holds, [NO_VALUE, TOO_LOW, TOO_HIGH], WITHIN)


def return_periods(value: Floats, local: LocalModel) -> Floats:
    """Return three rows: the return period of each value, and its lower and upper 90% bounds.

    They are the periods at which the estimate, its upper bound and its lower bound reach the value. So a
    value is below the interval for some period just where its own upper bound is short of that period.
    """
    assert local.curves is not None
    rungs = sorted({period for period in (*ERROR_PERIODS, local.return_period) if period <= LONGEST})
    levels = np.array([local.at(period) for period in rungs])
    places, periods = np.arange(len(value)), []
    for row in (0, 2, 1):
        reached = (levels[:, row] <= value).sum(axis=0)
        above = np.clip(reached, 1, len(rungs) - 1)
        low, high = levels[above - 1, :, places].T, levels[above, :, places].T
        # Between two rungs a bound moves in step with the estimate.
        span = high[row] - low[row]
        share = np.divide(value - low[row], span, out=np.zeros_like(span), where=span > 0)
        chance = local.curves.exceedance(low[0] + share * (high[0] - low[0]))
        between = np.clip(1 / np.maximum(chance, 1 / LONGEST), SHORTEST, LONGEST)
        periods.append(np.select([reached == 0, reached == len(rungs)], [SHORTEST, LONGEST], between))
    return np.where(np.isnan(value + local.estimate), np.nan, periods)


@dataclass(frozen=True)
class Exceedances:
    """How many recorded maxima were above their stations' values, and how many the return period implies."""

    maxima: int
    observed: int
    expected: float
    fewest: int
    most: int
    """With `fewest`, the range in which the count would lie nine times in ten if every value were right."""


def count_exceedances(maxima: Floats, value: Floats, return_period: float) -> Exceedances:
    """Count in a table of stations by seasons, with NaN for gaps.

    One severe season exceeds at many stations, so the count varies far more than a binomial one. Its range
    comes from drawing whole seasons again (a block bootstrap), in which a station exceeds if the season ranks
    in the top 1/T of its own record. A rank that straddles that limit counts by one draw for all.
    """
    recorded = np.isfinite(maxima)
    if not recorded.any():
        return Exceedances(0, 0, 0.0, 0, 0)
    from_top = np.where(recorded, -maxima, np.inf).argsort(axis=1, kind="stable").argsort(axis=1)
    chance = np.clip(recorded.sum(axis=1, keepdims=True) / return_period - from_top, 0, 1)
    chances = np.sort(chance[:, recorded.any(axis=0)], axis=0).T
    random, counts = np.random.default_rng(0), np.zeros(_DRAWS)
    times = random.multinomial(len(chances), np.full(len(chances), 1 / len(chances)), _DRAWS)
    for season, drawn in zip(chances, times.T, strict=True):
        exceeding = len(season) - np.searchsorted(season, random.random(drawn.sum()), "right")
        counts += np.bincount(np.repeat(np.arange(_DRAWS), drawn), exceeding, _DRAWS)
    fewest, most = np.quantile(counts, [0.05, 0.95], method="nearest")
    total, observed = int(recorded.sum()), int((maxima > value[:, None]).sum())
    return Exceedances(total, observed, total / return_period, int(fewest), int(most))
