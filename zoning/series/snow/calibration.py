"""A snow density calibrated on the stations that measure both depth and weight."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.tables import Column, Table
from zoning.core.units import KPA_PER_MM_WATER
from zoning.series.journal import Journal
from zoning.series.nearby import nearest, positions_km
from zoning.series.track import Track, find
from zoning.settings.series import DENSITY_RANGE

FEWEST_PAIRS = 3
DONORS = 5


def fifty_year_value(maxima: Floats) -> float:
    """Return Gumbel's 50-year value by moments: the yardstick for densities, not the fit that is mapped."""
    return float(maxima.mean() + 2.5923 * maxima.std(ddof=1))


@dataclass(frozen=True)
class Calibration:
    """A station's snow density in kg/m³, and the number of seasons that it rests on."""

    density: float
    seasons: int


def calibrate(depth: Track, weighed: Track) -> Calibration | None:
    """Return the density that turns the 50-year depth into the 50-year weight, or None for want of pairs.

    The mean density of the weighings would fall short, since a cover is heaviest after it is deepest.
    """
    seasons, deepest = depth.season_maxima()
    depth_day = depth.day
    at = np.minimum(np.searchsorted(depth_day, weighed.day - 1), len(depth) - 1)
    season, in_both = find(seasons, weighed.season)
    near_peak = (np.abs(depth_day[at] - weighed.day) <= 5) & (depth.value[at] >= 0.7 * deepest[season])
    undated = weighed.annual | np.isin(weighed.season, depth.season[depth.annual])
    paired = np.unique(weighed.season[in_both & (near_peak | undated) & (weighed.value > 0)])
    paired = paired[np.isin(paired, seasons[deepest > 0])]
    if len(paired) < FEWEST_PAIRS:
        return None
    weighed_seasons, heaviest = weighed.season_maxima()
    load, depth_cm = heaviest[np.isin(weighed_seasons, paired)], deepest[np.isin(seasons, paired)]
    density = 100 * fifty_year_value(load) / KPA_PER_MM_WATER / fifty_year_value(depth_cm)
    return Calibration(density, len(paired))


def calibrated_densities(
    depths: dict[str, Track], weighed: dict[str, Track], stations: pd.DataFrame, journal: Journal
) -> dict[str, float]:
    """Return a density for each station with depths, from its own weighings and its neighbours'.

    The result is empty if no station has both.
    """
    calibrations = {
        s: calibration for s in depths if s in weighed and (calibration := calibrate(depths[s], weighed[s]))
    }
    low, high = DENSITY_RANGE
    donors = sorted(s for s in calibrations if low <= calibrations[s].density <= high)
    if 2 * len(donors) < len(calibrations):
        median = np.median([calibration.density for calibration in calibrations.values()])
        raise InputError(
            f"Depth and water equivalent give a snow density of {median:.0f} kg/m³, which cannot be. "
            "Check the unit of each, or set snow.density."
        )
    if not donors:
        return {}
    if odd := {
        s: max(calibrations[s].density / high, low / max(calibrations[s].density, 1))
        for s in calibrations.keys() - donors
    }:
        journal.warn("series.snow.odd_density", odd, low=low, high=high, unit="kg/m³")
    places = stations.set_index("station")
    points = positions_km(places.loc[[*donors, *depths]])
    distance, index = nearest(points[: len(donors)], points[len(donors) :], DONORS)
    weight = np.array([calibrations[s].seasons for s in donors])[index] / (distance**2 + 10**2)
    values = np.average(np.array([calibrations[s].density for s in donors])[index], axis=1, weights=weight)
    densities = dict(zip(depths, values.tolist(), strict=True))

    usual = {s: track.season_maxima()[1].mean() for s, track in depths.items()}
    deepest_donor = np.array([usual[s] for s in donors])[index].max(axis=1)
    limits = dict(zip(depths, deepest_donor, strict=True))
    if deeper := {s: usual[s] / limit for s, limit in limits.items() if usual[s] > 2 * limit}:
        journal.warn("series.snow.deeper", deeper)
    journal.tables["calibration"] = Table(
        "series.calibration",
        [Column("station"), Column("seasons"), Column("measured", "kg/m³", 0), Column("used", "kg/m³", 0)],
        [[s, calibrations[s].seasons, calibrations[s].density, densities[s]] for s in sorted(calibrations)],
        {"donors": DONORS},
    )
    return densities
