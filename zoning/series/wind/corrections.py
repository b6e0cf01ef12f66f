"""Corrections of a logged speed: for the mast and terrain, a Wild vane, sparse readings and rounding."""

import zlib
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from zoning.core.arrays import Floats, Ints
from zoning.core.terrain import TERRAINS, roughness_factor
from zoning.core.units import conversion_factor
from zoning.series.track import DAY, Track, run_lengths, run_starts

VANE_AVERAGING_S = 120
GUST_BELOW_S = 60
"""A speed that is averaged over less than this is a gust."""
FEWEST_SEASONS = 10
STEPS = {
    (size, unit): size * conversion_factor("wind_speed", unit)
    for size, unit in [(1, "m/s"), (1, "kt"), (0.5, "m/s"), (1, "mph"), (1, "km/h"), (0.1, "m/s")]
}
"""The steps in which speeds are logged, coarsest first, and the size of each in m/s."""
FEWEST_LEVELS = 8


def site_factor(height_m: float, terrain: str, exponent: float | None = None) -> float:
    """Return c_r(10 m, II) / c_r(z, terrain). With an exponent α, the height goes by (10 m / z)^α.

    >>> round(site_factor(8, "III"), 3), round(site_factor(20, "II", 0.16), 3)
    (1.423, 0.895)
    """
    if exponent is None:
        return float(roughness_factor(10, TERRAINS["II"]) / roughness_factor(height_m, TERRAINS[terrain]))
    return site_factor(10, terrain) * float((10 / height_m) ** exponent)


def vane_factor(speed: Floats) -> Floats:
    """Return the correction of a Wild vane, its 2-minute averaging included: 1 to 7 m/s, 0.88 from 10."""
    return np.interp(speed, [7, 10], [1, 0.88])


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


def logging_steps(speed: Track) -> Ints:
    """Return for each season the index in `STEPS` of the coarsest step that its speeds lie on, or −1.

    They need only lie close to it, since whole knots are often published to a tenth of a metre a second.
    A season with few different speeds is judged together with those around it.
    """
    seasons = speed.season[run_starts(speed.season)]
    levels = np.sort((speed.season.astype(np.intp) << 32) + np.rint(speed.value * 1e4).astype(np.intp))
    levels = levels[run_starts(levels)]
    levels = levels[(levels & 0xFFFFFFFF) > 0]
    season, level = np.searchsorted(seasons, levels >> 32), (levels & 0xFFFFFFFF) / 1e4
    level, which = np.unique(level, return_inverse=True)
    terms = [np.ones(len(which)), *(np.cos(2 * np.pi * level / step)[which] for step in STEPS.values())]
    sums = np.array([np.bincount(season, term, minlength=len(seasons)) for term in terms])
    around = sums @ (np.abs(seasons[:, None] - seasons) <= FEWEST_LEVELS)
    count, *scores = np.where(sums[0] >= FEWEST_LEVELS, sums, around)
    fits = (np.array(scores) > 0.85 * count) & (count >= FEWEST_LEVELS)
    return np.where(fits.any(axis=0), fits.argmax(axis=0), -1)


def unrounded(speed: Track, steps: Ints) -> Floats:
    """Return the speeds, each moved by up to half of its season's step. Calms stay calm.

    Rounding makes maxima tie, and this undoes it.
    Equal speeds of one season move together. With a draw for each, the maximum would take the highest of
    several and so rise. A draw depends only on the station, the season and the speed.
    """
    sizes = np.array([*STEPS.values(), 0.0])[steps]
    step = np.repeat(sizes, run_lengths(run_starts(speed.season), len(speed)))
    key = (speed.season.astype(np.uint64) << np.uint64(16)) + np.rint(speed.value * 100).astype(np.uint64)
    noise = _uniform(key + np.uint64(zlib.crc32(speed.station.encode()) << 32)) - 0.5
    return np.where(speed.value > 0, np.maximum(speed.value + step * noise, 0), 0.0)


def _uniform(key: NDArray[np.uint64]) -> Floats:
    """Hash keys to [0, 1) by SplitMix64. NumPy's generators cannot be seeded element by element."""
    key = key * np.uint64(0x9E3779B97F4A7C15)
    for shift, multiplier in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        key = (key ^ (key >> np.uint64(shift))) * np.uint64(multiplier)
    return np.asarray(key / 2.0**64, dtype=np.float64)
