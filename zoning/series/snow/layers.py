"""The layer model: the weight of a snow cover from the course of its daily depths.

It follows the description of Winkler, Schellander and Gruber (2021), doi 10.5194/hess-25-1165-2021, with
their parameters. Thicknesses are in metres, masses in kg/m², and layers run from the ground up.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from zoning.core.arrays import Bools, Floats, Ints
from zoning.core.units import KPA_PER_MM_WATER
from zoning.series.snow.density import MODELS, winter_day
from zoning.series.track import DAY, Track, run_lengths, run_starts

NEW_DENSITY = 81.19417
MAX_DENSITY = 401.2588
VISCOSITY_PA_S = 8_523_356
VISCOSITY_GROWTH = 0.02993175
"""k, in m³/kg."""
TOLERANCE_M = 0.02362476
"""τ: a depth this near to the settled one is neither snowfall nor thaw."""
OVERBURDEN_PER_PA = 0.0005104722
OVERBURDEN_DECAY = 0.37856737
GRAVITY = 9.81

LONGEST_STEP_DAYS = 3
"""Depths up to this far apart are joined by a straight line. After a longer gap the cover starts afresh."""
RESTART_MODEL = "alpine"
"""Gives the density of snow whose past is not known."""
_SLIGHT = 0.5
"""A restart under this share of a day's load leaves that load to the layers."""
_COVERS_AT_ONCE = 500
_DAYS_AT_ONCE = 2_000_000


def cover_masses(depth_m: Floats, days: Ints, first_density: Floats) -> Floats:
    """Return the water equivalent in mm of unbroken snow covers, which lie end to end in `depth_m`.

    Each lasts so many `days`, and begins as one layer of its `first_density`.

    >>> cover_masses(np.array([0.5, 0.45, 0.05]), np.array([3]), np.array([NEW_DENSITY])).round(1).tolist()
    [40.6, 48.0, 20.1]
    """
    water, starts = np.empty_like(depth_m), np.cumsum(days) - days
    # Covers of like length are stepped through their days together. With the longest first, those that
    # still lie are always the leading rows.
    order = np.argsort(-days, kind="stable")
    for covers in np.split(order, range(_COVERS_AT_ONCE, len(order), _COVERS_AT_ONCE)):
        first, lengths = starts[covers], days[covers]
        thickness = depth_m[first][:, None]
        mass = thickness * first_density[covers][:, None]
        water[first] = mass[:, 0]
        thickness, mass = thickness.copy(), np.minimum(mass, MAX_DENSITY * thickness)
        for day in range(1, lengths.max(initial=0)):
            lying = np.count_nonzero(lengths > day)
            at = first[:lying] + day
            thickness, mass = _next_day(thickness[:lying], mass[:lying], depth_m[at])
            water[at] = mass.sum(axis=1)
    return water


def _next_day(thickness: Floats, mass: Floats, depth_m: Floats) -> tuple[Floats, Floats]:
    """Return the layers of some covers a day later. Rows are filled up with empty layers."""
    if mass[:, -1].any():
        thickness, mass = (np.column_stack([each, np.zeros(len(each))]) for each in (thickness, mass))
    stress = GRAVITY * (_above(mass) + mass)
    rate = stress * DAY / VISCOSITY_PA_S * np.exp(-VISCOSITY_GROWTH * _density(thickness, mass))
    settled = np.maximum(thickness / (1 + rate), mass / MAX_DENSITY)
    gain = depth_m - settled.sum(axis=1)
    snowing, thawing = gain > TOLERANCE_M, gain < -TOLERANCE_M
    for rows, process, before in (
        (snowing, _snowfall, settled),
        (thawing, _thaw, settled),
        (~snowing & ~thawing, _rescale, thickness),
    ):
        if rows.any():
            thickness[rows], mass[rows] = process(before[rows], mass[rows], depth_m[rows, None])
    return thickness, mass


def _above(layers: Floats) -> Floats:
    return np.asarray(layers.sum(axis=1, keepdims=True) - layers.cumsum(axis=1))


def _density(thickness: Floats, mass: Floats) -> Floats:
    return np.asarray(mass / np.maximum(thickness, 1e-30))


def _snowfall(thickness: Floats, mass: Floats, depth_m: Floats) -> tuple[Floats, Floats]:
    """Press the old layers under the new snow, and fill up to the depth with a new layer."""
    stress = (depth_m - thickness.sum(axis=1, keepdims=True)) * NEW_DENSITY * GRAVITY
    density = _density(thickness, mass)
    give = np.exp(-OVERBURDEN_DECAY * density / np.maximum(MAX_DENSITY - density, 1e-9))
    thickness = np.maximum(thickness * (1 - OVERBURDEN_PER_PA * stress * give), mass / MAX_DENSITY)
    top = np.arange(len(mass)), np.count_nonzero(mass, axis=1)
    thickness[top] = depth_m[:, 0] - thickness.sum(axis=1)
    mass[top] = NEW_DENSITY * thickness[top]
    return thickness, mass


def _rescale(thickness: Floats, mass: Floats, depth_m: Floats) -> tuple[Floats, Floats]:
    """Stretch or press all layers alike. What a layer cannot hold goes to the highest with room, or away."""
    thickness = thickness * depth_m / thickness.sum(axis=1, keepdims=True)
    room = MAX_DENSITY * thickness - mass
    excess, room = np.maximum(-room, 0), np.maximum(room, 0)
    return thickness, mass - excess + np.clip(excess.sum(axis=1, keepdims=True) - _above(room), 0, room)


def _thaw(thickness: Floats, mass: Floats, depth_m: Floats) -> tuple[Floats, Floats]:
    """Soak the layers from the top down until the depth fits. Once all are soaked, water runs off."""
    slack = thickness - mass / MAX_DENSITY
    thickness = thickness - np.clip(thickness.sum(axis=1, keepdims=True) - depth_m - _above(slack), 0, slack)
    kept = np.minimum(depth_m / thickness.sum(axis=1, keepdims=True), 1)
    return thickness * kept, mass * kept


class _Covers(NamedTuple):
    """One station's snow as `cover_masses` takes it, and the way back to its readings."""

    depth_m: Floats
    days: Ints
    first_density: Floats
    restarted: Bools
    origin: Ints
    """Of each reading with snow."""
    place: Ints
    """Where its day stands in `depth_m`."""
    bridged: int


def _covers(depth: Track) -> _Covers:
    """Take each day's greatest depth, bridge short gaps, and cut at bare ground and at long gaps."""
    dated, undated = depth[~depth.annual], depth[depth.annual]
    starts = run_starts(dated.day)
    day = dated.day[starts]
    # A clock of its own runs through the short gaps and skips the long ones. Undated maxima stand alone.
    step = np.concatenate(
        [np.diff(day, prepend=day[:1] - LONGEST_STEP_DAYS - 1), np.full(len(undated), np.inf)]
    )
    broken = step > LONGEST_STEP_DAYS
    clock = np.cumsum(np.where(broken, 1, step)).astype(np.intp) - 1
    read_cm = np.concatenate([np.maximum.reduceat(dated.value, starts), undated.value])
    depth_cm = np.interp(np.arange(clock[-1] + 1), clock, read_cm)
    density = np.full(len(depth_cm), np.nan)
    seasonal = np.concatenate([winter_day(dated)[starts], winter_day(undated)])
    density[clock[broken]] = MODELS[RESTART_MODEL](read_cm[broken], seasonal[broken])

    snowy, restarts = depth_cm > 0, np.isfinite(density)
    begins = np.flatnonzero((restarts | ~np.roll(snowy, 1))[snowy])
    ticks = np.repeat(clock, np.append(run_lengths(starts, len(dated)), np.ones(len(undated), np.intp)))
    lying = np.concatenate([dated.value, undated.value]) > 0
    return _Covers(
        depth_m=depth_cm[snowy] / 100,
        days=run_lengths(begins, int(snowy.sum())),
        first_density=np.nan_to_num(density[snowy][begins], nan=NEW_DENSITY),
        restarted=restarts[snowy][begins],
        origin=np.concatenate([dated.origin, undated.origin], dtype=np.intp)[lying],
        place=np.cumsum(snowy)[ticks[lying]] - 1,
        bridged=int(snowy.sum() - snowy[clock].sum()),
    )


class Layers:
    """The layer model's loads for a network's depth readings. They are found by the readings' `origin`."""

    def __init__(self, readings: int) -> None:
        self._load = np.zeros(readings)
        self._followed = np.ones(readings, dtype=bool)
        self.bridged_days: dict[str, int] = {}
        """For each station that was run, the days with snow whose depth was interpolated."""

    def run(self, depths: Iterable[Track]) -> None:
        """Work out the loads of these stations. Many at once are much quicker than one by one."""
        batch, size = [], 0
        for depth in depths:
            if depth and depth.station not in self.bridged_days:
                batch.append(covers := _covers(depth))
                self.bridged_days[depth.station] = covers.bridged
                size += len(covers.depth_m)
            if size > _DAYS_AT_ONCE:
                self._run(batch)
                batch, size = [], 0
        if size:
            self._run(batch)

    def load_kpa(self, depth: Track) -> Floats:
        """Return the loads for any of a station's readings."""
        return self._load[depth.origin]

    def followed(self, depth: Track) -> Bools:
        """Return which loads were built up day by day, and do not rest mainly on `RESTART_MODEL`."""
        return self._followed[depth.origin]

    def _run(self, batch: list[_Covers]) -> None:
        water = cover_masses(*(np.concatenate([covers[part] for covers in batch]) for part in range(3)))
        ends = np.cumsum([len(covers.depth_m) for covers in batch])
        for covers, masses in zip(batch, np.split(water, ends[:-1]), strict=True):
            first = masses[np.cumsum(covers.days) - covers.days]
            assumed = np.repeat(np.where(covers.restarted, first, 0), covers.days)
            self._load[covers.origin] = masses[covers.place] * KPA_PER_MM_WATER
            self._followed[covers.origin] = (assumed < _SLIGHT * masses)[covers.place]
