"""The bulk density of a snow cover, in kg/m³, from its depth and the day of the winter."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from zoning.core.arrays import Floats
from zoning.core.units import KPA_PER_MM_WATER
from zoning.series.track import Track, run_lengths, run_starts, season_start

Density: TypeAlias = Callable[[Floats, Floats], Floats]
"""Takes depths in cm, and days from New Year: 1 is 1 January and −1 is 31 December."""
Loads: TypeAlias = Callable[[Track], Floats]
"""Takes some of a station's depths, and returns their loads in kPa."""

UNDATED_PEAK_DAY = 60
"""A winter's greatest depth that comes without a date is taken to lie on 1 March."""


def constant(density: float) -> Density:
    """Return the model of one density at all times."""
    return lambda depth_cm, day: np.full(np.shape(depth_cm), density)


def iso4355(depth_cm: Floats, day: Floats) -> Floats:
    """Return ρ = 300 − 200 exp(−1.5 d), d in metres.

    >>> round(float(iso4355(100, 0)))
    255
    """
    return np.asarray(300 - 200 * np.exp(-1.5 * depth_cm / 100))


@dataclass(frozen=True)
class SnowClass:
    """A class of Sturm et al. (2010): ρ = (ρ_max − ρ_0)(1 − exp(−k_1 h − k_2 D)) + ρ_0."""

    highest: float
    initial: float
    per_cm: float
    per_day: float

    def __call__(self, depth_cm: Floats, day: Floats) -> Floats:
        # The model holds from October to June. Snow that lies through the summer is as old as June's.
        day = np.where(day < -92, np.where(day < -122, 181, -92), day)
        settled = 1 - np.exp(-self.per_cm * depth_cm - self.per_day * day)
        return np.asarray((self.highest - self.initial) * settled + self.initial)


MODELS: dict[str, Density] = {
    "iso4355": iso4355,
    "alpine": SnowClass(597.5, 223.7, 0.0012, 0.0038),
    "maritime": SnowClass(597.9, 257.8, 0.0010, 0.0038),
    "prairie": SnowClass(594.0, 233.2, 0.0016, 0.0031),
    "tundra": SnowClass(363.0, 242.5, 0.0029, 0.0049),
    "taiga": SnowClass(217.0, 217.0, 0.0, 0.0),
}


def winter_day(depth: Track) -> Floats:
    """Return the day that the models take. In the south it counts from 1 July."""
    starts = run_starts(depth.season)
    new_year = season_start(depth.season[starts], depth.southern, 6)
    day = depth.day - np.repeat(new_year, run_lengths(starts, len(depth)))
    day += day >= 0
    # An undated maximum is stamped 1 January, in both hemispheres.
    undated = depth.annual & (day == 1 if not depth.southern else day <= -181)
    return np.where(undated, UNDATED_PEAK_DAY, day).astype(np.float64)


def load_kpa(depth_cm: Floats, day: Floats, density: Density) -> Floats:
    """Return the weight of a snow cover."""
    return depth_cm / 100 * density(depth_cm, day) * KPA_PER_MM_WATER


def loads_by(density: Density) -> Loads:
    """Return the loads that a density gives."""
    return lambda depth: load_kpa(depth.value, winter_day(depth), density)
