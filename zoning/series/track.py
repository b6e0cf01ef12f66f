"""One station's readings as plain arrays, which is how this stage works through a large table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zoning.core.arrays import Bools, Floats, Ints

DAY = 86_400
NO_ROW = -1


def season_start(season: Any, southern: bool, months_in: int = 0) -> Ints:
    """Return the day, counted from 1970, on which a season or a later month of it begins.

    A season runs from July to June in the north, and from January to December in the south.
    """
    month = (np.asarray(season, dtype=np.intp) - 1970) * 12 + months_in - (0 if southern else 6)
    return month.astype("datetime64[M]").astype("datetime64[D]").astype(np.intp)


def months_of(time: Ints) -> Ints:
    """Return the months, counted from January 1970, of times in rising order."""
    if not len(time):
        return time
    # Converting each time is ten times slower than finding where the months begin.
    first, last = time[[0, -1]].astype("datetime64[s]").astype("datetime64[M]")
    months = np.arange(first, last + 2)
    counts = np.diff(np.searchsorted(time, months.astype("datetime64[s]").astype(np.intp)))
    return np.repeat(months[:-1].astype(np.intp), counts)


def seasons_of(time: Ints, southern: bool) -> NDArray[np.int16]:
    """Return the year in which each time's season ends."""
    return ((months_of(time) + (0 if southern else 6)) // 12 + 1970).astype(np.int16)


def run_starts(values: NDArray[Any]) -> Ints:
    """Return where each run of equal values begins."""
    new = np.ones(len(values), dtype=bool)
    np.not_equal(values[1:], values[:-1], out=new[1:])
    return np.flatnonzero(new)


def run_lengths(starts: Ints, total: int) -> Ints:
    """Return the length of each run, from where they begin."""
    ends: Ints = np.concatenate([starts[1:], [total]])
    return ends[: len(starts)] - starts


def find(keys: NDArray[Any], wanted: NDArray[Any]) -> tuple[Ints, Bools]:
    """Return where each wanted key stands among sorted keys, and whether it is there at all."""
    if not len(keys):
        return np.zeros(len(wanted), dtype=np.intp), np.zeros(len(wanted), dtype=bool)
    if np.array_equal(keys, wanted) and (keys[1:] > keys[:-1]).all():  # columns of the same rows
        return np.arange(len(keys)), np.ones(len(keys), dtype=bool)
    at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return at, keys[at] == wanted


@dataclass(frozen=True)
class Track:
    """The readings of one variable at one station, in order of time. Its arrays may be read-only views."""

    station: str
    southern: bool
    variable: str
    time: Ints
    """Seconds from 1970."""
    value: Floats
    season: NDArray[np.int16]
    annual: Bools
    origin: NDArray[np.int32]
    """The position in `Records.readings`, or `NO_ROW`."""

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, which: Bools | Ints | slice) -> Self:
        if isinstance(which, np.ndarray) and which.dtype == bool and which.all():
            return self
        return replace(self, **{name: getattr(self, name)[which] for name in _ARRAYS})

    @property
    def day(self) -> Ints:
        """Days from 1970."""
        return self.time // DAY

    @property
    def month(self) -> Ints:
        """The month, shifted by six in the south so that 1 is always midwinter."""
        return (months_of(self.time) + (6 if self.southern else 0)) % 12 + 1

    def merged(self, other: Self) -> Self:
        """Return the readings of both."""
        both: dict[str, Any] = {
            name: np.concatenate([getattr(self, name), getattr(other, name)]) for name in _ARRAYS
        }
        return replace(self, **both)[np.argsort(both["time"], kind="stable")]

    def season_maxima(self) -> tuple[NDArray[np.int16], Floats]:
        """Return the seasons that have a reading, and the highest of each."""
        starts = run_starts(self.season)
        return self.season[starts], np.maximum.reduceat(self.value, starts)

    def peaks(self) -> Ints:
        """Return the position of each season's first highest reading."""
        starts = run_starts(self.season)
        highest = np.repeat(np.maximum.reduceat(self.value, starts), run_lengths(starts, len(self)))
        at = np.flatnonzero(self.value == highest)
        return at[run_starts(self.season[at])]


_ARRAYS = ("time", "value", "season", "annual", "origin")


def _grouped(
    station: Ints, variable: Ints, stations: int, variables: int
) -> Sequence[slice | NDArray[np.int32]]:
    """Return the rows of each variable at each station, by their codes.

    Where each one's rows stand together they are slices, so that the tracks need no memory of their own.
    """
    group = station.astype(np.min_scalar_type(-stations * variables - 1))
    group *= variables
    group += variable
    if np.count_nonzero(group[1:] != group[:-1]) < stations * variables:
        edges = [*run_starts(group).tolist(), len(group)]
        runs = {int(group[start]): slice(start, end) for start, end in pairwise(edges)}
        if len(runs) == len(edges) - 1:
            return [runs.get(code, slice(0, 0)) for code in range(stations * variables)]
    ends = np.cumsum(np.bincount(group, minlength=stations * variables))
    return np.split(np.argsort(group, kind="stable").astype(np.int32), ends[:-1])


def split(readings: pd.DataFrame, stations: pd.DataFrame) -> Iterator[tuple[str, dict[str, Track]]]:
    """Yield each of the stations that has readings, with a track for each of its variables."""
    ids, variables = (readings[column].astype("category").array for column in ("station", "variable"))
    width = len(variables.categories)
    rows_of = _grouped(ids.codes, variables.codes, len(ids.categories), width)
    time = readings["time"].to_numpy("datetime64[s]").view(np.intp)
    value, annual = readings["value"].to_numpy(np.float64), readings["annual"].to_numpy(bool)
    codes = ids.categories.get_indexer(stations["station"])
    names = list(variables.categories)
    for station, code, southern in zip(stations["station"], codes, stations["latitude"] < 0, strict=True):
        tracks = {}
        for index, variable in enumerate(names if code >= 0 else (), start=code * width):
            rows = rows_of[index]
            origin = np.arange(rows.start, rows.stop, dtype=np.int32) if isinstance(rows, slice) else rows
            if len(origin):
                times = time[rows]
                if (times[1:] <= times[:-1]).any():
                    rows = origin = origin[np.lexsort((value[rows], annual[rows], times))]
                    times = time[rows]
                seasons = seasons_of(times, southern)
                tracks[variable] = Track(
                    station, southern, variable, times, value[rows], seasons, annual[rows], origin
                )
        if tracks:
            yield station, tracks
