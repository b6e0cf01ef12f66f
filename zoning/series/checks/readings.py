"""Checks of single readings. Only the impossible is dropped; the rest is flagged and stays in."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from zoning.core.arrays import Bools, Floats
from zoning.core.messages import Message
from zoning.core.units import KPA_PER_MM_WATER, UNIT_OF
from zoning.series.journal import Journal
from zoning.series.nearby import neighbours
from zoning.series.track import DAY, Track, find, run_lengths, run_starts
from zoning.settings.series import DENSITY_RANGE

HIGHEST_POSSIBLE = {
    "snow_depth": 1200.0,
    "snow_water_equivalent": 8000.0,
    "snow_load": 80.0,
    "wind_speed": 90.0,
    "wind_gust": 120.0,
    "wind_direction": 360.0,
}
THIN_SNOW = {"snow_depth": 10.0, "snow_water_equivalent": 25.0, "snow_load": 0.25}
"""A cover that can come or go in a day. Below it, rounding and patchy ground defeat any check."""
WITNESSES = 8


def screen(tracks: dict[str, Track], journal: Journal) -> dict[str, Track]:
    """Run the checks on one station's tracks, and return those that have readings left."""
    tracks = {name: _possible(_without_snow_code(track, journal), journal) for name, track in tracks.items()}
    direction = tracks.pop("wind_direction", None)
    tracks = {name: _single(track, journal) for name, track in tracks.items() if len(track)}
    if speed := tracks.get("wind_speed"):
        _check_wind(speed, tracks.get("wind_gust"), journal)
        if direction:
            tracks["wind_direction"] = _direction_of(speed, direction, journal)
    for name in [name for name in THIN_SNOW if name in tracks]:
        if name != "snow_depth" and "snow_depth" in tracks:
            tracks[name] = _fitting_depth(tracks[name], tracks["snow_depth"], journal)
        _flag_stuck(tracks[name], tracks[name].value >= THIN_SNOW[name], 30, journal)
    return {name: track for name, track in tracks.items() if len(track)}


def beside(track: Track, other: Track | None) -> Floats:
    """Return the other track's value at each time of this one, or NaN."""
    if not other:
        return np.full(len(track), np.nan)
    if other.annual.any():
        # An undated maximum is stamped 1 January, and must not meet that day's reading.
        at, found = find(other.time * 2 + other.annual, track.time * 2 + track.annual)
    else:
        at, found = find(other.time, track.time)
    return np.where(found, other.value[at], np.nan)


def _drop(track: Track, wrong: Bools, journal: Journal, check: str, code: str, **facts: Any) -> Track:
    kept = wrong & journal.singled_out[track.origin]
    journal.each(track, kept, check, "kept", code, **facts)
    journal.each(track, wrong & ~kept, check, "dropped", code, **facts)
    return track[~wrong | kept]


def is_minus_one(values: Floats) -> Bools:
    """Say which values were -1 in a file, in any of the usual units of snow."""
    return np.isin(np.round(values, 6), [-0.1, -1, -2.54, -10, -25.4])


def _without_snow_code(track: Track, journal: Journal) -> Track:
    """Read -1 as bare ground where it takes the place of zeros, and only thin snow borders on it.

    Finland and Norway write it so. Where it marks gaps, those begin and end in snow of any depth.
    """
    if track.variable not in THIN_SNOW or not len(track) or track.value.min() >= 0:
        return track
    coded = is_minus_one(track.value) & ~track.annual
    edges = np.flatnonzero(coded[1:] != coded[:-1])
    bordering = np.maximum(track.value[edges], track.value[edges + 1])
    if coded.sum() <= max((track.value == 0).sum(), 30):
        return track
    if len(edges) and np.mean(bordering <= THIN_SNOW[track.variable]) < 0.8:
        return track
    journal.by_file(track[coded], "bare_ground", "corrected", Message("series.detail.minus_one"))
    return replace(track, value=np.where(coded, 0.0, track.value))


def _possible(track: Track, journal: Journal) -> Track:
    limit = HIGHEST_POSSIBLE[track.variable]
    if not len(track) or (track.value.min() >= 0 and track.value.max() <= limit):
        return track
    variable = Message(f"series.variable.{track.variable}")
    senseless = (track.value < 0) | ~np.isfinite(track.value)
    journal.each(track, senseless, "impossible", "dropped", "series.detail.negative", variable=variable)
    track = track[~senseless]
    facts = {"variable": variable, "limit": limit, "unit": UNIT_OF[track.variable]}
    return _drop(track, track.value > limit, journal, "impossible", "series.detail.too_high", **facts)


def _single(track: Track, journal: Journal) -> Track:
    """Leave one reading for each time: the one that the user keeps, or else the highest."""
    key = track.time * 2 + track.annual
    starts = run_starts(key)
    if len(starts) == len(track):
        return track
    track = track[np.lexsort((track.value, journal.singled_out[track.origin], key))]
    lengths = run_lengths(starts, len(track))
    used = np.zeros(len(track), dtype=bool)
    used[starts + lengths - 1] = True
    winner = np.repeat(track.value[used], lengths)
    lowest = np.repeat(np.minimum.reduceat(track.value, starts), lengths)
    journal.each(track, ~used, "duplicate", "dropped", "series.detail.duplicate", value=winner)
    differing = used & ~np.isclose(lowest, winner)
    journal.each(track, differing, "duplicate", "flagged", "series.detail.lower_duplicate", value=lowest)
    return track[used]


def _direction_of(speed: Track, direction: Track, journal: Journal) -> Track:
    """Leave one direction for each time: that in the row of the speed in use."""
    key = direction.time * 2 + direction.annual
    starts = run_starts(key)
    if len(starts) < len(direction):
        rows = replace(speed, value=journal.row[speed.origin].astype(float))
        same_row = beside(direction, rows) == journal.row[direction.origin]
        direction = direction[np.lexsort((~same_row, key))[starts]]
    degrees = direction.value
    return replace(direction, value=np.remainder(degrees, 360, out=degrees.copy(), where=degrees >= 360))


def _check_wind(speed: Track, gust: Track | None, journal: Journal) -> None:
    gusts = beside(speed, gust)
    low = gusts < speed.value - 0.05
    journal.each(speed, low, "gust_below_mean", "flagged", "series.detail.low_gust", gust=gusts, unit="m/s")
    _flag_stuck(speed, speed.value > 3, 5, journal)
    _flag_stuck(speed, speed.value <= 3, 30, journal)


def _flag_stuck(track: Track, eligible: Bools, days: int, journal: Journal) -> None:
    starts = run_starts(track.value)
    lengths = run_lengths(starts, len(track))
    long = (lengths >= 10) & eligible[starts]
    for start, length in zip(starts[long], lengths[long], strict=True):
        span = (track.time[start + length - 1] - track.time[start]) // DAY + 1
        if span >= days:
            detail = Message("series.detail.stuck", count=length, days=span)
            journal.together(track[start : start + length], "stuck", "flagged", detail)


def _fitting_depth(weighed: Track, depth: Track, journal: Journal) -> Track:
    """Drop a weight of nothing under deep snow, which means "not weighed"; flag unlikely densities."""
    depth_cm = beside(*(replace(track, time=track.day) for track in (weighed, depth)))
    deep = depth_cm >= THIN_SNOW["snow_depth"]
    water_mm = weighed.value / (KPA_PER_MM_WATER if weighed.variable == "snow_load" else 1)
    density = 100 * water_mm / np.where(deep, depth_cm, np.nan)
    unlikely = (density > 0) & ((density < DENSITY_RANGE[0]) | (density > DENSITY_RANGE[1]))
    facts = {"depth": depth_cm, "depth_unit": "cm", "density": density, "unit": "kg/m³"}
    journal.each(weighed, unlikely, "density", "flagged", "series.detail.density", **facts)
    return _drop(
        weighed, density == 0, journal, "density", "series.detail.weightless", depth=depth_cm, unit="cm"
    )


def flag_spikes(tracks: dict[str, dict[str, Track]], stations: pd.DataFrame, journal: Journal) -> None:
    """Flag the spikes of every station. `tracks` are by station and variable."""
    near = neighbours(stations.set_index("station").loc[list(tracks)], WITNESSES)
    speeds = [variables.get("wind_speed") for variables in tracks.values()]
    usual = [_usual_maximum(speed, 0.5) if speed else 0.0 for speed in speeds]
    for i, variables in enumerate(tracks.values()):
        for name in variables.keys() & THIN_SNOW.keys():
            if track := variables[name][~variables[name].annual]:
                _flag_snow(track, journal)
        if (speed := speeds[i]) and (speed := speed[~speed.annual]) and usual[i]:
            witnesses = [(other, usual[j]) for j in near[i] if (other := speeds[j]) and usual[j]]
            _flag_wind(speed, variables.get("wind_gust"), usual[i], witnesses, journal)


def _adjacent(track: Track) -> tuple[Floats, Bools]:
    """Return the higher of the readings before and after each, and whether both are within two days."""
    gap = np.concatenate([[np.inf], np.diff(track.time) / DAY, [np.inf]])
    value = np.concatenate([[np.nan], track.value, [np.nan]])
    before, after = np.where(gap[:-1] <= 35, value[:-2], np.nan), np.where(gap[1:] <= 35, value[2:], np.nan)
    return np.fmax(before, after), (gap[:-1] <= 2) & (gap[1:] <= 2)


def _usual_maximum(track: Track, rank: float) -> float:
    maxima = np.sort(track.season_maxima()[1])
    return float(maxima[int(rank * (len(maxima) - 1))])


def _flag_snow(track: Track, journal: Journal) -> None:
    adjacent, daily = _adjacent(track)
    # Snow can fall overnight, but a deep cover is not gone the next day. Over weeks it can be, so a
    # sparse reading must also stand out from the station's winters.
    spike = (track.value > 2 * adjacent) & (track.value > adjacent + 3 * THIN_SNOW[track.variable])
    if spike.any():
        spike &= daily | (track.value > 1.5 * _usual_maximum(track, 0.9))
        journal.each(track, spike, "spike", "flagged", "series.detail.snow_spike", value=adjacent)


def _flag_wind(
    speed: Track, gust: Track | None, usual: float, witnesses: list[tuple[Track, float]], journal: Journal
) -> None:
    adjacent, _ = _adjacent(speed)
    spike = (speed.value > 2 * adjacent) & (speed.value > 1.3 * usual)
    # A storm can be over within a day, but its gust or another station bears it out.
    spike[spike] = ~(beside(speed[spike], gust) >= speed.value[spike])
    for i in np.flatnonzero(spike):
        for other, its_usual in witnesses:
            start, end = np.searchsorted(other.time, speed.time[i] + np.array([-DAY, DAY + 1]))
            if other.value[start:end].max(initial=0) / its_usual > speed.value[i] / usual / 1.5:
                spike[i] = False
    journal.each(speed, spike, "spike", "flagged", "series.detail.wind_spike", value=adjacent, unit="m/s")
