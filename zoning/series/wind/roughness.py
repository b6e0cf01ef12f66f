"""One station's roughness by period and direction, from the first source that knows it, and its factors."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zoning.core.arrays import Bools, Floats, Ints
from zoning.core.terrain import TERRAINS, reduction_factor
from zoning.observations.averaging import averaging_factor
from zoning.series.track import Track, find
from zoning.series.wind import gustiness
from zoning.series.wind.corrections import GUST_BELOW_S
from zoning.series.wind.gustiness import NO_DIRECTION, SECTORS, Break, Doubt, GustRose, degree_at, sector_at
from zoning.series.wind.history import OPEN, Period, Sector
from zoning.settings.series import WindSeriesSettings

SOURCES = ("none", "history", "gusts", "land_cover")
NONE, HISTORY, GUSTS, LAND_COVER = range(4)
ROUGHNESS_RANGE_M = (0.0002, 1.5)
"""From open water to a forest. The factors are bounded by holding the roughness within this."""
PROFILE_ERROR = np.array([0, 0.1, 0.1, 0.2])
"""By source, the relative standard error of ln(z / z_0). In open country, 0.1 is a factor of 1.7 in z_0."""
HEIGHT_ERROR = 0.03
"""The relative error of a factor that takes a mast of unknown height for one of 10 m."""
SECTOR_OF_DEGREE = sector_at(np.arange(360.0))


class Mast(NamedTuple):
    """A run of readings that one period of the history covers, or that none does."""

    readings: slice
    period: Period
    factor: float
    """For the height and a terrain category. The speeds have had it already."""


@dataclass(frozen=True)
class Surroundings:
    """What holds between two days. Arrays run over whole degrees, and end with `NO_DIRECTION`."""

    first_day: int
    last_day: int
    height_m: float | None
    source: NDArray[np.int8]
    by_code: Bools
    """The history gives a terrain category, which is undone by the code's own c_r."""
    roughness_m: Floats
    factor: Floats
    """For height and roughness together."""
    error: Floats
    """The factor's relative standard error."""


@dataclass(frozen=True)
class Site:
    """A station's surroundings, and which of them each reading was taken in."""

    periods: list[Surroundings]
    time: Ints
    cell: NDArray[np.int32]
    """For each reading, its place in the periods' arrays laid end to end."""
    gust_seasons: Ints
    """The seasons whose own gusts were used."""
    breaks: list[Break]
    doubt: Doubt | None

    def at(self, name: str, track: Track) -> Floats:
        """Return one of the arrays of `Surroundings` at some of the station's readings."""
        values = np.concatenate([getattr(period, name) for period in self.periods])
        return np.asarray(values[self.cell[find(self.time, track.time)[0]]])


def reduce_speeds(
    speed: Track,
    direction_deg: Floats,
    masts: list[Mast],
    sectors: list[Sector],
    gust: Track | None,
    land_cover: Floats | None,
    settings: WindSeriesSettings,
) -> tuple[Track, Site]:
    """Bring 10-minute means to terrain II. A speed that no source knows more about stays exactly as it is."""
    day, value, cell = speed.day, speed.value.copy(), np.zeros(len(speed), dtype=np.int32)
    degree = degree_at(direction_deg)
    roses, gust_seasons, breaks, doubt = _from_gusts(speed, direction_deg, masts, gust)
    storms = _storm_directions(speed, direction_deg)
    periods: list[Surroundings] = []
    for mast, mast_roses in zip(masts, roses, strict=True):
        changes = [rose.first_day for rose in mast_roses[1:]]
        changes += [edge for sector in sectors for edge in (sector.first, sector.last + 1)]
        first, last = mast.readings.start, mast.readings.stop
        edges = np.unique([first, last, *np.clip(np.searchsorted(day, changes), first, last)]).astype(int)
        for start, end in pairwise(edges):
            days = int(day[start]), int(day[end - 1])
            listed = [sector for sector in sectors if sector.first <= days[0] <= sector.last]
            begun = mast_roses[:1] + [rose for rose in mast_roses if rose.first_day <= days[0]]
            known = _roughness(mast.period, listed, begun[-1] if begun else None, land_cover)
            around = _surroundings(days, mast, *known, storms, settings)
            value[start:end] *= (around.factor / mast.factor)[degree[start:end]]
            cell[start:end] = len(periods) * (NO_DIRECTION + 1) + degree[start:end]
            periods.append(around)
    return replace(speed, value=value), Site(periods, speed.time, cell, gust_seasons, breaks, doubt)


def _from_gusts(
    speed: Track, direction_deg: Floats, masts: list[Mast], gust: Track | None
) -> tuple[list[list[GustRose]], Ints, list[Break], Doubt | None]:
    """Return each mast's roses, the seasons that they rest on, their breaks, and what was amiss."""
    at_mast, usable = speed.value.copy(), np.zeros(len(speed), dtype=bool)
    doubt: Doubt | None = None
    for readings, period, factor in masts if gust else ():
        at_mast[readings] /= factor
        # Neither a Wild vane's gust nor a speed that is itself a gust gives a gust factor.
        if period.terrain is None and not period.vane and (period.averaging_s or 600) >= GUST_BELOW_S:
            if (period.readings_per_day or OPEN) < gustiness.FEWEST_PER_DAY:
                doubt = "sparse"
            else:
                usable[readings] = True
    if not gust or not usable.any():
        return [[] for _ in masts], np.empty(0, dtype=np.intp), [], doubt
    days, amiss = gustiness.windy_days(replace(speed, value=at_mast)[usable], gust, direction_deg[usable])
    spans = [speed[mast.readings].day[[0, -1]] for mast in masts]
    found = [gustiness.gust_roses(days[(days.day >= a) & (days.day <= b)], speed.southern) for a, b in spans]
    roses = []
    for index, mast in enumerate(masts):
        # A period without gusts of its own takes the nearest rose of a mast of the same height.
        alike = [
            k
            for k, other in enumerate(masts)
            if found[k][0] and other.period.height_m == mast.period.height_m
        ]
        nearest = min(alike, key=lambda k: abs(k - index), default=index)
        theirs = found[nearest][0]
        roses.append(theirs if nearest == index else [theirs[0 if nearest > index else -1]])
    return roses, np.unique(days.season), [each for _, breaks in found for each in breaks], amiss or doubt


def _storm_directions(speed: Track, direction_deg: Floats) -> Floats:
    """Return the share of the strongest readings that comes from each degree; even if none is known."""
    known = np.isfinite(direction_deg)
    counts = np.full(SECTORS, 0.1)
    if known.any():
        strong = known & (speed.value >= np.quantile(speed.value[known], 0.95))
        counts += np.bincount(sector_at(direction_deg[strong]), minlength=SECTORS)
    return np.asarray(counts[SECTOR_OF_DEGREE] / counts[SECTOR_OF_DEGREE].sum())


def _roughness(
    period: Period, sectors: list[Sector], rose: GustRose | None, land_cover: Floats | None
) -> tuple[Floats, NDArray[np.int8], Bools]:
    """Return for each degree the roughness length, its source, and whether it is a terrain category's."""
    roughness_m, source = np.full(360, np.nan), np.full(360, NONE, dtype=np.int8)
    by_code = np.zeros(360, dtype=bool)
    # Each source overwrites those that are trusted less.
    if land_cover is not None:
        roughness_m = land_cover[SECTOR_OF_DEGREE]
        source[np.isfinite(roughness_m)] = LAND_COVER
    if rose:
        roughness_m = gustiness.roughness_length(rose.gust_factors, period.height_m or 10)[SECTOR_OF_DEGREE]
        source[:] = GUSTS
    stated = [(np.ones(360, dtype=bool), period.terrain), *((each.degrees, each.terrain) for each in sectors)]
    for degrees, terrain in stated:
        if terrain is not None:
            roughness_m[degrees] = TERRAINS[terrain].roughness_m if isinstance(terrain, str) else terrain
            source[degrees], by_code[degrees] = HISTORY, isinstance(terrain, str)
    return np.clip(roughness_m, *ROUGHNESS_RANGE_M), source, by_code


def _surroundings(
    days: tuple[int, int],
    mast: Mast,
    roughness_m: Floats,
    source: NDArray[np.int8],
    by_code: Bools,
    storms: Floats,
    settings: WindSeriesSettings,
) -> Surroundings:
    period, height_m = mast.period, mast.period.height_m or 10

    def factors(lengths_m: Floats, reduction: str) -> Floats:
        if settings.height_exponent is None:
            return reduction_factor(height_m, lengths_m, reduction)
        return np.asarray(
            reduction_factor(10, lengths_m, reduction) * (10 / height_m) ** settings.height_exponent
        )

    def by_length(lengths_m: Floats) -> Floats:
        return factors(lengths_m, settings.reduction) * _gust_allowance(period, lengths_m)

    as_length = by_length(roughness_m)
    factor = (
        np.where(by_code, factors(roughness_m, "equilibrium"), as_length)
        if by_code.any()
        else as_length.copy()
    )
    # The mast's own factor stands where nothing else is known, down to its last digit.
    factor[(source == NONE) | (np.abs(factor - mast.factor) <= 1e-12 * mast.factor)] = mast.factor
    smoother_m = roughness_m * np.minimum(roughness_m / height_m, 0.5) ** PROFILE_ERROR[source]
    error = np.abs(np.log(as_length / by_length(smoother_m)))
    error = np.where(by_code | (source == NONE), 0, np.hypot(error, 0 if period.height_m else HEIGHT_ERROR))

    # A reading without a direction takes the mean over the storms' directions, and their scatter as error.
    mean = float(storms @ factor) if np.ptp(factor) else factor[0]
    mean_error = np.hypot(storms @ error, np.sqrt(storms @ (factor / mean - 1) ** 2))
    return Surroundings(
        *days,
        period.height_m,
        np.append(source, np.int8(np.bincount(source, storms).argmax())),
        np.append(by_code, storms @ by_code > 0.5),
        np.append(roughness_m, np.exp(storms @ np.log(roughness_m))),
        np.append(factor, mean),
        np.append(error, mean_error),
    )


def _gust_allowance(period: Period, roughness_m: Floats) -> Floats:
    """Where the speeds are gusts, put the site's own gust factor in place of Durst's for open country."""
    if (period.averaging_s or 600) >= GUST_BELOW_S:
        return np.ones_like(roughness_m)
    open_country = 1 / averaging_factor(period.averaging_s or 600)
    profile = np.log(np.maximum((period.height_m or 10) / roughness_m, 10 / ROUGHNESS_RANGE_M[1]))
    turbulence = np.log(10 / TERRAINS["II"].roughness_m) / profile
    return np.asarray(open_country / (1 + (open_country - 1) * turbulence))
