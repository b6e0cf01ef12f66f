"""What was done about the stations' surroundings: for the map, and in words for its reader."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats
from zoning.core.messages import Message
from zoning.core.tables import Column, Table
from zoning.series.journal import Journal
from zoning.series.seasons import Seasons
from zoning.series.track import Track, months_of, run_lengths, run_starts
from zoning.series.wind.gustiness import PEAK_FACTOR, SECTORS
from zoning.series.wind.roughness import (
    GUSTS,
    LAND_COVER,
    NONE,
    ROUGHNESS_RANGE_M,
    SECTOR_OF_DEGREE,
    SOURCES,
    Site,
)
from zoning.settings.series import WindSeriesSettings

UNCORRECTED_ERROR = 0.09
"""Half the span of the local factor between terrain I and III, which is where most masts stand."""
NOTABLE_SHARE = 0.2
"""The share of a station's maxima that a shortcoming must touch to be warned of."""
ROSE_COLUMNS = ["station", "from", "to", "height_m", "direction", "source", "roughness_m", "factor"]


@dataclass(frozen=True)
class Exposure:
    """How the speeds of the stations in use were brought to terrain II. Arrays follow `Series.stations`."""

    sources: list[str]
    """Of most of each station's maxima: one of `roughness.SOURCES`."""
    corrected: Floats
    """The share of the maxima whose roughness is known."""
    error: Floats
    """The relative standard error that the surroundings leave in the station's value."""
    reduction: str | None
    """What most corrections amount to, `"local"` or `"equilibrium"`. None unless most maxima have one."""
    statement: Message
    """What the map's speeds are, for every output to repeat."""
    roses: pd.DataFrame
    """`ROSE_COLUMNS`: a row for each station, period and 30° sector whose roughness is known."""
    daily_directions: bool
    """The directions are those of whole days, and not of the strongest wind."""


def account_for_exposure(
    sites: dict[str, Site],
    used: dict[str, Seasons],
    daily_directions: bool,
    settings: WindSeriesSettings,
    journal: Journal,
) -> Exposure:
    """Judge each station by the readings that set its maxima, and tell the journal."""
    sources, corrected, errors = [], [], []
    by_code = by_length = rough_by_code = 0
    carried, bounded = {}, {}
    for station, seasons in used.items():
        site, peaks = sites[station], seasons.peaks
        source, coded = site.at("source", peaks), site.at("by_code", peaks).astype(bool)
        roughness_m = site.at("roughness_m", peaks)
        counts = np.bincount(source.astype(np.intp), minlength=len(SOURCES))
        corrected.append(1 - counts[NONE] / len(peaks))
        sources.append(SOURCES[1 + counts[1:].argmax() if corrected[-1] > 0.5 else NONE])
        borrowed = (source == GUSTS) & ~np.isin(peaks.season, site.gust_seasons)
        errors.append(np.mean(site.at("error", peaks) * np.where(borrowed, 2, 1)))
        carried[station], bounded[station] = borrowed.mean(), np.mean(roughness_m >= ROUGHNESS_RANGE_M[1])
        by_code, by_length = by_code + coded.sum(), by_length + ((source != NONE) & ~coded).sum()
        rough_by_code += (coded & (roughness_m != 0.05)).sum()
    share, error = np.array(corrected), np.array(errors)
    if by_length:  # beside corrected stations, one that is not must weigh less
        error = error + UNCORRECTED_ERROR * (1 - share)
    reduction = None
    if share.sum() > len(share) / 2:
        reduction = settings.reduction if by_length >= by_code else "equilibrium"

    statement = _statement(sources, share)
    journal.notes.append(statement)
    if by_length:
        low_m, high_m = ROUGHNESS_RANGE_M
        journal.notes.append(Message(f"exposure.method.{settings.reduction}", low_m=low_m, high_m=high_m))
        if SOURCES[GUSTS] in sources:
            journal.notes.append(Message("exposure.method.gusts", peak_factor=PEAK_FACTOR))
        if SOURCES[LAND_COVER] in sources:
            journal.notes.append(Message("exposure.method.land_cover"))
    lacking = dict(zip(used, 1 - share, strict=True))
    uncorrected = "exposure.switched_off" if settings.exposure == "none" else "exposure.uncorrected"
    for code, shares in {
        uncorrected: lacking,
        "exposure.carried": carried,
        "exposure.bounded": bounded,
    }.items():
        if notable := {station: part for station, part in shares.items() if part > NOTABLE_SHARE}:
            journal.warn(code, notable)
    if rough_by_code and by_length and settings.reduction == "local":
        journal.warnings.append(Message("exposure.mixed_reductions"))
    _account_for_gusts({station: sites[station] for station in used}, journal)
    if daily_directions:
        journal.warnings.append(Message("exposure.daily_directions"))
    roses = _roses({station: sites[station] for station in used})
    return Exposure(sources, share, error, reduction, statement, roses, daily_directions)


def _statement(sources: list[str], corrected: Floats) -> Message:
    if not corrected.any():
        return Message("exposure.statement.none")
    counts = Counter(sources)
    listed = [
        Message("exposure.statement.source_at", source=Message(f"exposure.source.{name}"), count=counts[name])
        for name in SOURCES[1:]
        if counts[name]
    ]
    whole = int((corrected == 1).sum())
    if whole == len(sources):
        return Message("exposure.statement.all", sources=listed)
    partly = int((corrected > 0).sum()) - whole
    return Message("exposure.statement.some", whole=whole, partly=partly, total=len(sources))


def _account_for_gusts(sites: dict[str, Site], journal: Journal) -> None:
    for doubt in ("threshold", "implausible", "sparse"):
        if doubted := [station for station, site in sites.items() if site.doubt == doubt]:
            journal.warn(f"exposure.gusts.{doubt}", doubted)
    if allowed := [station for station, site in sites.items() if site.doubt == "threshold_allowed"]:
        journal.notes.append(Message("exposure.gusts.threshold_allowed", stations=journal.named(allowed)))
    if rows := [[station, *found] for station, site in sites.items() for found in site.breaks]:
        columns = [Column("station"), Column("season"), Column("before", None, 2), Column("after", None, 2)]
        journal.tables["gust_breaks"] = Table("exposure.breaks", columns, rows)
        sizes = {
            station: max(abs(found.after - found.before) for found in site.breaks)
            for station, site in sites.items()
            if site.breaks
        }
        journal.warn("exposure.gusts.breaks", sizes)


def _roses(sites: dict[str, Site]) -> pd.DataFrame:
    degrees = np.argsort(SECTOR_OF_DEGREE, kind="stable").reshape(SECTORS, -1)
    rows = []
    for station, site in sites.items():
        for period in site.periods:
            dates = [str(np.datetime64(day, "D")) for day in (period.first_day, period.last_day)]
            logs = np.log(period.roughness_m)
            for sector, within in enumerate(degrees):
                if len(known := within[period.source[within] != NONE]):
                    source = SOURCES[np.bincount(period.source[known]).argmax()]
                    means = np.exp(logs[known].sum() / len(known)), period.factor[known].sum() / len(known)
                    rows.append([station, *dates, period.height_m, sector * 360 // SECTORS, source, *means])
    return pd.DataFrame(rows, columns=ROSE_COLUMNS)


def as_measured(site: Site, readings: Track) -> Track:
    """Return each month's highest speed as it was before the correction for height and roughness."""
    track = replace(readings, value=readings.value / site.at("factor", readings))
    month = months_of(track.time)
    starts = run_starts(month)
    highest = np.repeat(np.maximum.reduceat(track.value, starts), run_lengths(starts, len(track)))
    return track[track.value == highest]


def seem_daily_means(directions: list[Track]) -> bool:
    """Say whether most stations give one direction a day, to the degree.

    The direction of a day's highest wind is logged in steps of 5° or 10°, or as a point of the compass. One
    that falls between those has been computed, as a vector mean is.
    """
    votes = []
    for track in directions:
        daily = len(track) > 1 and np.median(np.diff(track.day)) == 1
        degrees, counts = np.unique(track.value, return_counts=True)
        logged = (degrees % 5 == 0) | (np.abs((degrees + 0.5) % 22.5 - 0.5) <= 0.5)
        votes.append(daily and 2 * counts[logged].sum() < len(track))
    return 2 * sum(votes) > len(votes)
