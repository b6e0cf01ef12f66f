"""Direction factors for each station and for the country, and a count of what they let through."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from zoning.core.arrays import Floats, Ints
from zoning.extremes.curves import Curves
from zoning.factors.annex import DirectionCheck, Directions, StationDirections
from zoning.factors.direction import sectors
from zoning.factors.direction.local import FACTORS, build_compass, local_factors
from zoning.factors.duration.combination import by_station
from zoning.factors.zoned_curves import ZonedNetwork
from zoning.rules.compass import Compass, sector_of
from zoning.series.track import run_starts
from zoning.settings.annex import DirectionSettings

RESAMPLES = 200
FEWEST_RESAMPLES = 40
"""From 100 stations on there are fewer, down to this. The country's intervals are narrow by then."""
_BOUNDS = (0.05, 0.95)


@dataclass(frozen=True)
class _Station:
    number: int
    storms: sectors.Storms
    rose: Floats


class _Interval(NamedTuple):
    factors: Floats
    lower: Floats
    upper: Floats


def direction_tables(
    readings: pd.DataFrame,
    ids: list[str],
    network: ZonedNetwork,
    period: float,
    settings: DirectionSettings,
) -> tuple[Floats, Directions, Compass] | None:
    """Return the country's factors, their evidence and the local factors. None if directions are too few."""
    rng, curves = np.random.default_rng(0), network.stations.curves
    stations = _stations(readings, settings, rng)
    if not stations:
        return None
    resamples = int(np.clip(100 * RESAMPLES // len(stations), FEWEST_RESAMPLES, RESAMPLES))
    first = min(int(station.storms.season[0]) for station in stations)
    # Neighbours share their storms, so a season has one weight at all stations. The first row is the record.
    weights = rng.exponential(
        size=(1 + resamples, max(int(station.storms.season[-1]) for station in stations) - first + 1)
    )
    weights[0] = 1

    def evidence(station: _Station) -> sectors.Evidence:
        return sectors.weigh(station.storms, weights[:, np.unique(station.storms.season) - first])

    # The evidence is large and quick to make, so it is made twice rather than kept.
    centres = sectors.network_centres(
        sum((sectors.support_for_centres(evidence(station)) for station in stations), np.zeros(1))
    )
    # Resampling cannot show the doubt about a sector that has hardly a storm, so its scale is also drawn.
    centres[1:] = rng.multinomial(1, centres[1:])
    rate = -np.log1p(-1 / period)
    rows, rates, profile = [], [], np.zeros((1 + resamples, settings.sectors))
    for station in stations:
        weighed = evidence(station)
        posterior = weighed.posterior(centres)
        levels = np.maximum(weighed.level(posterior, rate), 1e-3)
        profile += station.storms.years.sum() * levels / levels.mean(axis=1, keepdims=True)
        rates.append(
            weighed.rates(posterior, FACTORS * _all_sectors(levels[0], posterior[0] @ weighed.scales))
        )
        drawn = np.maximum(weighed.drawn_levels(posterior, rate, 2 * RESAMPLES, rng), 1e-3)
        rows.append(
            StationDirections(
                station=ids[station.number],
                years=station.storms.years.sum(),
                storms=weighed.storms[0, :, 0].astype(np.intp),
                speeds=levels[0],
                **_factors(levels[0], drawn)._asdict(),
                rose=station.rose,
                rose_factors=rose_factors(station.rose, curves[station.number], period),
                local_factors=np.ones(settings.sectors),
            )
        )

    numbers: Ints = np.array([station.number for station in stations])
    where, reach, by_sector = network.stations_km[numbers], settings.direction_reach_km, np.array(rates)
    compass = build_compass(network.bounds_km, where, by_sector, reach)
    centres_deg = np.arange(settings.sectors) * 360 / settings.sectors
    country = _band(profile[0], profile[1:])
    trials = {
        "none": np.ones((len(rows), settings.sectors)),
        "country": np.tile(country.factors, (len(rows), 1)),
        "local": np.array([compass.at(where, centre) for centre in centres_deg]).T,
        "local_held_out": local_factors(where, where, by_sector, reach, held_out=True),
    }
    rows = [replace(row, local_factors=local) for row, local in zip(rows, trials["local"], strict=True)]
    years = [row.years for row in rows]
    by_rose = np.average([row.rose_factors for row in rows], axis=0, weights=years)
    directions = Directions(
        centres_deg=centres_deg,
        lower=country.lower,
        upper=country.upper,
        rose=np.average([station.rose for station in stations], axis=0, weights=years),
        rose_factors=by_rose / by_rose.max(),
        stations=rows,
        exceedances=[_exceedances(stations, curves, checked, trials) for checked in sorted({10.0, period})],
    )
    return country.factors, directions, compass


def _stations(
    readings: pd.DataFrame, settings: DirectionSettings, rng: np.random.Generator
) -> list[_Station]:
    stations = []
    for number, record in by_station(readings):
        direction = sectors.spread_directions(record["direction"], record["season"], rng)
        if storms := sectors.storms_of(record, direction, settings.sectors):
            blowing = direction[np.isfinite(direction) & (record["value"] > 0)]
            counts = (
                np.bincount(sector_of(blowing, settings.rose_points), minlength=settings.rose_points) + 0.5
            )
            stations.append(_Station(number, storms, counts / counts.sum()))
    return stations


def _all_sectors(levels: Floats, scales: Floats) -> float:
    """Return the speed that all sectors together exceed as often as each exceeds its own level."""
    top = float(levels.max())
    return float(
        scipy.optimize.brentq(
            lambda speed: np.logaddexp.reduce((levels - speed) / scales), top - 1e-6, top + 4 * scales.max()
        )
    )


def _band(levels: Floats, resampled: Floats) -> _Interval:
    """Return each sector over the largest, with a band that holds all sectors together nine times in ten.

    It has one width: a weak sector's own spread is smallest just when its few storms make it seem too weak.
    """
    factors = levels / levels.max()
    miss = np.abs(resampled / resampled.max(axis=1, keepdims=True) - factors).max(axis=1)
    half = np.quantile(miss, _BOUNDS[1] - _BOUNDS[0])
    return _Interval(factors, np.maximum(factors - half, 0), np.minimum(factors + half, 1))


def _factors(levels: Floats, drawn: Floats) -> _Interval:
    """Return each sector over the largest, with the 90% interval of that."""
    factors = levels / levels.max()
    ratios = drawn / drawn.max(axis=1, keepdims=True)
    # The largest of several noisy sectors is too large, so each draw's ratios are too low, as are the
    # estimate's. The interval reaches up to the ratios against the sector that seems to be the strongest.
    against = np.minimum(drawn / drawn[:, [np.argmax(levels)]], 1)
    lower, upper = np.quantile(ratios, _BOUNDS[0], axis=0), np.quantile(against, _BOUNDS[1], axis=0)
    return _Interval(factors, np.minimum(lower, factors), np.maximum(upper, factors))


def rose_factors(rose: Floats, curve: Curves, period: float) -> Floats:
    """Return the factors if direction is drawn from the wind rose, whatever the speed.

    A point with a share p of the winds then has the distribution F^p.
    """
    chance = -np.expm1(np.log1p(-1 / period) / rose)
    levels = curve.level(1 / np.minimum(chance, 0.99))
    return np.asarray(levels / levels.max())


def _exceedances(
    stations: list[_Station], curves: Curves, period: float, trials: dict[str, Floats]
) -> DirectionCheck:
    """Count the station-years in which some sector passed the station's own speed times its factor."""
    counts = dict.fromkeys(["station_years", *trials], 0)
    levels = curves.level(period)
    for i, station in enumerate(stations):
        highest = np.fmax.reduceat(station.storms.speed, run_starts(station.storms.season))
        counts["station_years"] += len(highest)
        for name, factors in trials.items():
            counts[name] += int((highest > levels[station.number] * factors[i]).any(axis=1).sum())
    return DirectionCheck(period, **counts)
