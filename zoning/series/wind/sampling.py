"""How much of a storm's peak is missed between a day's few readings."""

from collections.abc import Iterable

import numpy as np

from zoning.series.track import DAY, Track, run_lengths, run_starts

FEWEST_SEASONS = 10


def thinning_factors(speeds: Iterable[Track], wanted: set[int]) -> tuple[int, dict[int, float]]:
    """Return the densest rhythm in the records, in readings a day, and factors that bring sparser ones to it.

    A factor is the mean seasonal maximum of the dense records over that of every k-th reading of them,
    from each starting hour. The rhythm is 0 if no record has enough seasons with several readings a day.
    """
    by_rhythm: dict[int, list[Track]] = {}
    for speed in speeds:
        starts = run_starts(speed.season)
        for start, count in zip(starts, run_lengths(starts, len(speed)), strict=True):
            if count > 400:
                season = speed[start : start + count]
                per_day = round(DAY / max(float(np.median(np.diff(season.time))), 1))
                if per_day > 1 and count >= 0.8 * 365 * per_day:
                    by_rhythm.setdefault(per_day, []).append(season)
    densest = max((n for n, seasons in by_rhythm.items() if len(seasons) >= FEWEST_SEASONS), default=0)
    factors = {}
    for per_day in wanted:
        if 0 < densest <= per_day:
            factors[per_day] = 1.0
        elif densest:
            phases, full, thinned = round(densest / per_day), 0.0, 0.0
            for season in by_rhythm[densest]:
                maxima = np.zeros(phases)
                np.maximum.at(maxima, np.rint(season.time * densest / DAY).astype(int) % phases, season.value)
                full, thinned = full + maxima.max(), thinned + maxima.mean()
            factors[per_day] = full / thinned if thinned else 1.0
    return densest, factors
