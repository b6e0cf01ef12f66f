"""The tidy tables that every reader produces."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from zoning.core.frames import Source
from zoning.core.messages import Message
from zoning.core.units import UNIT_OF

STATION_COLUMNS = ["station", "name", "latitude", "longitude", "elevation_m"]
"""`station` and `name` are text; an unknown `elevation_m` is NaN."""

HISTORY_COLUMNS = [
    "station", "from", "to", "height_m", "terrain", "averaging_s", "instrument", "readings_per_day",
    "roughness_m", "sector",
]  # fmt: skip
"""`from` and `to` are whole days, both included, and NaT where open. Whatever is unknown is missing."""
HISTORY_TYPES = {"from": "M8[s]", "to": "M8[s]", "terrain": "str", "instrument": "str", "sector": "str"}

_VARIABLES = pd.CategoricalDtype(list(UNIT_OF))


def readings(
    *,
    station: ArrayLike,
    time: ArrayLike,
    variable: str,
    value: ArrayLike,
    source: str,
    row: ArrayLike,
    annual: ArrayLike = False,
) -> pd.DataFrame:
    """Return the readings of one variable as the tidy table, without those whose value is NaN.

    `value` is in `units.UNIT_OF[variable]`. `source` names the file (and sheet) and `row` is the line
    that an editor shows. An `annual` reading is a season's maximum: its `time` is 1 January of the year
    in which the season ends.
    """
    values = np.asarray(value, dtype=np.float64)
    given = ~np.isnan(values)
    zeros = np.zeros(np.count_nonzero(given), dtype=np.int8)
    # Without gaps nothing is copied, and the variables of one table share its times.
    chosen = slice(None) if given.all() else given

    def kept(cells: ArrayLike, dtype: str) -> np.ndarray:
        array = np.asarray(cells, dtype=dtype)
        return array[chosen] if array.shape == values.shape else np.broadcast_to(array, values.shape)[given]

    columns = {
        "time": kept(time, "datetime64[s]"),
        "value": values[chosen],
        "station": pd.Categorical.from_codes(zeros, [station])
        if isinstance(station, str)
        else pd.Categorical(station)[chosen],
        "variable": pd.Categorical.from_codes(zeros + list(UNIT_OF).index(variable), dtype=_VARIABLES),
        "source": pd.Categorical.from_codes(zeros, [str(source)]),
        "row": kept(row, "int32"),
        "annual": kept(annual, "bool"),
    }
    return pd.DataFrame(columns, copy=False)


def concatenate(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """Join tables of readings, keeping `station` and `source` categorical."""
    if len(tables) == 1 and tables[0]["station"].cat.categories.dtype == "str":
        return tables[0].reset_index(drop=True)
    joined = {}
    for name in tables[0]:
        parts = [table[name].array for table in tables]
        joined[name] = _union(parts) if isinstance(parts[0], pd.Categorical) else np.concatenate(parts)
    return pd.DataFrame(joined, copy=False)


def _union(parts: list[pd.Categorical]) -> pd.Categorical:
    """Several times as fast as `union_categoricals` on a thousand files."""
    numbers: dict[str, int] = {}
    codes = []
    for part in parts:
        new = [numbers.setdefault(str(label), len(numbers)) for label in part.categories.tolist()]
        if new == list(range(len(new))):  # as for the variables of one table
            codes.append(part.codes)
        else:
            codes.append(np.array([*new, -1], dtype=np.min_scalar_type(-len(numbers) - 1))[part.codes])
    return pd.Categorical.from_codes(np.concatenate(codes), pd.Index(list(numbers), dtype=str))


@dataclass(frozen=True)
class FileContents:
    """What one file holds. Any of the three tables may be absent."""

    path: Source
    read_as: Message
    """How it was read, for `zoning check`: "CSV, cp1251, separated by ;" or "KNMI daily data"."""
    readings: pd.DataFrame | None = None
    stations: pd.DataFrame | None = None
    history: pd.DataFrame | None = None
    notes: tuple[Message, ...] = ()
    """Whatever was skipped or assumed, each in a sentence."""
    warnings: tuple[Message, ...] = ()
    """Signs that a publisher's file is misread."""
    columns: dict[str, tuple[str, str]] = field(default_factory=dict)
    """The variable and the unit of each of a publisher's columns that was read, by its heading."""


@dataclass(frozen=True)
class InputFile:
    """A file that went into a run."""

    path: Source
    role: str
    """The project-file key that named it."""
    read_as: Message
    rows: int
    notes: tuple[Message, ...] = ()


@dataclass(frozen=True)
class Records:
    """All the inputs of one hazard. Every station in `readings` and `history` is in `stations`."""

    stations: pd.DataFrame
    """`STATION_COLUMNS`. From `station_values` it also has `value`, in the hazard's unit, and `years`."""
    readings: pd.DataFrame | None
    """None if the project gives `station_values`."""
    history: pd.DataFrame | None = None
    files: tuple[InputFile, ...] = ()
    warnings: tuple[Message, ...] = ()
