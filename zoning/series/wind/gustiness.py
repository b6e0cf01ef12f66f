"""The roughness upwind of a mast, told by how far its gusts exceed its mean speeds (Wieringa; Beljaars)."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple, Self, TypeAlias

import numpy as np

from zoning.core.arrays import Bools, Floats, Ints
from zoning.series.track import Track, find, run_lengths, run_starts, season_start

SECTORS = 12
NO_DIRECTION = 360
PEAK_FACTOR = 2.7
"""c in G = 1 + c / ln(z / z_0), for a gust of 3 s over a 10-minute mean."""
STRONG_SHARE = 0.3
LIGHT_WIND_MS = 5.0
"""In lighter wind, gusts come from heat and not from the ground."""
FEWEST_DAYS = 20
FEWEST_PER_DAY = 12
"""With fewer readings, the day's highest mean is missed and its highest gust may not be."""
PRIOR_DAYS = 10
"""The weight with which a sector is drawn towards the gust factor of all directions."""
PERIOD_SEASONS = 10
"""Trees grow and towns spread, so a record is cut into periods of about this length."""
PLAUSIBLE = (1.1, 2.6)
"""The open sea has a gust factor near 1.2, and a clearing in a forest 2.4."""
TRIMMED = 0.25
BREAK_SEASONS = 4
LEAST_BREAK = 0.08
"""A change in the gust factor that moves the speed by about 4%."""

Doubt: TypeAlias = Literal["threshold", "threshold_allowed", "implausible", "sparse"]


@dataclass(frozen=True)
class WindyDays:
    """The days that tell a station's gust factor, in order."""

    day: Ints
    season: Ints
    gust_factor: Floats
    sector: Ints
    """−1 where the direction is not known."""

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, which: Bools | slice) -> Self:
        return type(self)(*(values[which] for values in vars(self).values()))


class GustRose(NamedTuple):
    """The gust factor of each sector, from a day until the next rose."""

    first_day: int
    gust_factors: Floats


class Break(NamedTuple):
    """A lasting change of the gust factor, from a season on."""

    season: int
    before: float
    after: float


def roughness_length(gust_factor: Floats, height_m: float) -> Floats:
    """Return z_0 = z exp(−c / (G − 1)).

    >>> roughness_length(np.array([1.51]), 10).round(2).tolist()
    [0.05]
    """
    return np.asarray(height_m * np.exp(-PEAK_FACTOR / np.maximum(gust_factor - 1, 0.05)))


def sector_at(direction_deg: Floats) -> Ints:
    """Return the 30° sector, counted from the one centred on north, or −1 for no direction."""
    return _wrapped(direction_deg * SECTORS / 360 + 0.5, SECTORS, -1)


def degree_at(direction_deg: Floats) -> Ints:
    """Return the whole degree from 0 to 359, or `NO_DIRECTION`."""
    return _wrapped(direction_deg, 360, NO_DIRECTION)


def _wrapped(values: Floats, turn: int, unknown: int) -> Ints:
    whole = np.floor(values)
    np.remainder(whole, turn, out=whole, where=(whole < 0) | (whole >= turn))  # it is slow, and seldom needed
    return np.where(np.isnan(whole), unknown, whole).astype(np.intp)


def windy_days(speed: Track, gust: Track, direction_deg: Floats) -> tuple[WindyDays, Doubt | None]:
    """Pair each windy day's highest 10-minute mean with its highest gust, and say what was amiss."""
    if not speed.annual.all():  # an undated maximum is stamped 1 January, and is no reading of that day
        direction_deg, speed, gust = direction_deg[~speed.annual], speed[~speed.annual], gust[~gust.annual]
    (peaks, per_day), gust = _daily_peaks(speed), gust[_daily_peaks(gust)[0]]
    speed, (at, paired) = speed[peaks], find(gust.day, speed.day[peaks])
    ratio = np.full(len(speed), np.nan)
    ratio[paired] = gust.value[at[paired]] / np.maximum(speed.value[paired], 0.1)
    reported = ratio > 1  # some publishers write 0, or the mean again, for no gust

    doubt: Doubt | None = "implausible" if paired.sum() >= FEWEST_DAYS and not reported.any() else None
    starts, means = run_starts(speed.season), speed.value
    counts = run_lengths(starts, len(speed))

    def share_reported(among: Bools) -> Floats:
        return np.add.reduceat(reported & among, starts) / np.add.reduceat(among, starts)

    middle, high = np.repeat(_season_quantiles(means, counts, [0.5, 0.9]), counts, axis=1)
    gusty, rhythm = np.logical_or.reduceat(reported, starts), _season_quantiles(per_day, counts, [0.5])[0]
    sparse = gusty & (rhythm > 1) & (rhythm < FEWEST_PER_DAY)
    doubt = "sparse" if sparse.any() else doubt
    selective = share_reported(means <= middle) < (1 - TRIMMED) * share_reported(means >= high)
    thresholded = np.repeat(selective & ~sparse, counts) & (means >= high)
    # Choosing by the mean alone would favour low gust factors, and by the gust alone high ones.
    strength = np.where(reported, means * np.sqrt(np.abs(ratio)), np.nan)
    least = np.maximum(_season_quantiles(strength, counts, [1 - STRONG_SHARE])[0], LIGHT_WIND_MS)
    strong = strength >= np.repeat(np.where(selective | sparse, np.inf, least), counts)

    # A lone season of that kind is an outage in summer, and is passed over.
    if len(np.unique(speed.season[thresholded])) > (2 if strong.any() else 0):
        doubt = "threshold"
        if reported[thresholded].mean() >= 1 - TRIMMED:
            # The gusts that went unreported were the low ones, which the trimmed mean leaves out anyway.
            ratio[thresholded & ~reported] = np.quantile(ratio[thresholded & reported], 0.05)
            strong, doubt = strong | thresholded, "threshold_allowed"
    windy = np.flatnonzero(strong)
    speed, sector = speed[windy], sector_at(direction_deg[peaks[windy]])
    days = WindyDays(speed.day, speed.season.astype(np.intp), ratio[windy], sector)
    if len(days) and not PLAUSIBLE[0] <= _typical(days.gust_factor) <= PLAUSIBLE[1]:
        return days[:0], "implausible"
    return days, doubt


def gust_roses(days: WindyDays, southern: bool) -> tuple[list[GustRose], list[Break]]:
    """Cut the days of one mast into periods, at its breaks and about every decade, with a rose for each."""
    if len(days) < FEWEST_DAYS:
        return [], []
    breaks = _breaks(days)
    edges = [0, *np.searchsorted(days.season, [found.season for found in breaks]), len(days)]
    roses = []
    for start, end in pairwise(edges):
        steady = days[start:end]
        seasons = np.unique(steady.season)
        count = max(min(round(len(seasons) / PERIOD_SEASONS), len(steady) // FEWEST_DAYS), 1)
        for chosen in np.array_split(seasons, count):
            rose = _by_sector(steady[slice(*np.searchsorted(steady.season, [chosen[0], chosen[-1] + 1]))])
            roses.append(GustRose(int(season_start(chosen[0], southern)), rose))
    return roses, breaks


def _daily_peaks(track: Track) -> tuple[Ints, Ints]:
    """Return the position of each day's highest reading, and how many readings the day has."""
    day = track.day
    starts = run_starts(day)
    counts = run_lengths(starts, len(track))
    if len(starts) == len(track):
        return starts, counts
    at = np.flatnonzero(track.value == np.repeat(np.maximum.reduceat(track.value, starts), counts))
    return at[run_starts(day[at])], counts


def _season_quantiles(values: Floats | Ints, counts: Ints, shares: list[float]) -> Floats:
    """Return `np.nanquantile` of each run of so many values, a row for each share. It sorts them all at once.

    >>> _season_quantiles(np.array([3, 1, 2, np.nan, 4, 8, np.nan]), np.array([3, 3, 1]), [0.5, 0.75])
    array([[2. , 6. , nan],
           [2.5, 7. , nan]])
    """
    table = np.full((len(counts), counts.max()), np.nan)
    table[np.arange(counts.max()) < counts[:, None]] = values
    table.sort(axis=1)
    last = np.maximum(np.isfinite(table).sum(axis=1) - 1, 0)
    part, below = np.modf(np.outer(shares, last))
    low, high = (table[np.arange(len(counts)), np.minimum(below + up, last).astype(int)] for up in (0, 1))
    return np.asarray(np.where(part < 0.5, low + (high - low) * part, high - (high - low) * (1 - part)))


def _typical(values: Floats) -> float:
    """Return the mean of the middle half. A median would jump between the ratios of whole numbers."""
    cut = int(TRIMMED * len(values))
    return float(np.sort(values)[cut : len(values) - cut].sum()) / (len(values) - 2 * cut)


def _mean(values: list[float]) -> float:
    return sum(values) / len(values)


def _by_sector(days: WindyDays) -> Floats:
    overall = _typical(days.gust_factor)
    rose = np.full(SECTORS, overall)
    for sector in np.flatnonzero(np.bincount(days.sector + 1)[1:]).tolist():
        ratios = days.gust_factor[days.sector == sector]
        rose[sector] += (_typical(ratios) - overall) * len(ratios) / (len(ratios) + PRIOR_DAYS)
    return rose


def _breaks(days: WindyDays) -> list[Break]:
    """Find where the seasons just after differ from those just before, the largest change first."""
    # A season with much wind from a rough side is no change of the site.
    rose = np.append(_by_sector(days), _typical(days.gust_factor))
    starts = run_starts(days.season)
    parts = np.split(days.gust_factor - rose[days.sector] + rose[-1], starts[1:])
    usual = np.median([len(part) for part in parts])
    full = [index for index, part in enumerate(parts) if len(part) >= usual / 4]
    seasons, levels = days.season[starts[full]], np.array([_typical(parts[index]) for index in full])
    if len(levels) < 2 * BREAK_SEASONS:
        return []
    # The median step between seasons is 0.954 of their standard deviation, and breaks hardly move it.
    error = np.median(np.abs(np.diff(levels))) / 0.954 * np.sqrt(2 / BREAK_SEASONS)
    listed = levels.tolist()
    candidates = {
        at: Break(
            int(seasons[at]),
            _mean(listed[max(at - BREAK_SEASONS, 0) : at]),
            _mean(listed[at : at + BREAK_SEASONS]),
        )
        for at in range(BREAK_SEASONS - 1, len(levels) - BREAK_SEASONS + 2)
    }
    sizes = {at: abs(found.after - found.before) for at, found in candidates.items()}
    chosen: list[int] = []
    for at in sorted(sizes, key=sizes.__getitem__, reverse=True):
        if sizes[at] > max(LEAST_BREAK, 4.5 * error) and all(abs(at - k) >= BREAK_SEASONS for k in chosen):
            chosen.append(at)
    return [candidates[at] for at in sorted(chosen)]
