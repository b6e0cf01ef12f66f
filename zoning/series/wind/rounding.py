"""Undoing the rounding of logged speeds, which makes maxima tie."""

import zlib

import numpy as np
from numpy.typing import NDArray

from zoning.core.arrays import Floats, Ints
from zoning.core.units import conversion_factor
from zoning.series.track import Track, run_lengths, run_starts

STEPS = {
    f"{size:g} {unit}": size * conversion_factor("wind_speed", unit)
    for size, unit in [(1, "m/s"), (1, "kt"), (0.5, "m/s"), (1, "mph"), (1, "km/h"), (0.1, "m/s")]
}
"""The steps in which speeds are logged, coarsest first, in m/s."""
FEWEST_LEVELS = 8


def logging_steps(speed: Track) -> Ints:
    """Return for each season the index in `STEPS` of the coarsest step that its speeds lie on, or −1.

    They need only lie close to it, since whole knots are often published to a tenth of a metre a second.
    A season with few different speeds is judged together with those around it.
    """
    seasons = speed.season[run_starts(speed.season)]
    levels = np.unique((speed.season.astype(np.intp) << 32) + np.rint(speed.value * 1e4).astype(np.intp))
    levels = levels[(levels & 0xFFFFFFFF) > 0]
    season, level = np.searchsorted(seasons, levels >> 32), (levels & 0xFFFFFFFF) / 1e4
    terms = [np.ones(len(level)), *(np.cos(2 * np.pi * level / step) for step in STEPS.values())]
    own = np.array([np.bincount(season, term, minlength=len(seasons)) for term in terms])
    around = own @ (np.abs(seasons[:, None] - seasons) <= FEWEST_LEVELS)
    count, *scores = np.where(own[0] >= FEWEST_LEVELS, own, around)
    fits = (np.array(scores) > 0.85 * count) & (count >= FEWEST_LEVELS)
    return np.where(fits.any(axis=0), fits.argmax(axis=0), -1)


def unrounded(speed: Track, steps: Ints) -> Floats:
    """Return the speeds, each moved by up to half of its season's step. Calms stay calm.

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
