"""What an estimator takes, and what it gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from zoning.core.arrays import Bools, Floats, Ints
from zoning.core.messages import Message, some_stations
from zoning.core.tables import Table
from zoning.extremes.curves import Curves
from zoning.extremes.extension import Extension

DRAWS = 400


@dataclass(frozen=True)
class Network:
    """The seasonal maxima of some stations."""

    names: list[str]
    maxima: Floats
    """Stations by seasons: NaN for a gap, 0 for a season with nothing."""
    seasons: Ints
    xy_km: Floats
    elevation_m: Floats
    """NaN where unknown."""
    monthly: Floats | None = None
    """Stations by months, season by season, with NaN for gaps. Only for a hazard that acts all year."""
    titles: Mapping[str, str] = field(default_factory=dict)
    """What people call the stations, by the ids in `names`."""

    def some(self, chosen: Bools | Ints) -> Message:
        """Count some of the stations for a warning, and name the first few."""
        return some_stations(np.array(self.names)[chosen].tolist(), self.titles)


@dataclass(frozen=True)
class Exceedances:
    """How often the later maxima were above the values of one return period."""

    return_period: int
    counted: int
    expected: float
    lower: int
    upper: int
    """The count lies within these nine times in ten, if the method is right and the climate steady."""
    worst_season: int | None
    in_worst_season: int


@dataclass(frozen=True)
class Backtest:
    """The earlier seasons' fits, tested on the later seasons. The fields are the keys of the manifest."""

    reason: Message | None = None
    """Why there is no test."""
    fitted_seasons: tuple[int, int] | None = None
    tested_seasons: tuple[int, int] | None = None
    stations: int = 0
    maxima: int = 0
    exceedances: tuple[Exceedances, ...] = ()
    sampled_from: int | None = None
    """How many stations could have been fitted, if only a sample was."""
    trend_year: int | None = None
    """The season to which a fitted trend was carried."""


@dataclass(frozen=True)
class StationFits:
    """A curve for each station, and what is known of its error."""

    curves: Curves
    draws: Curves
    """`DRAWS` by stations: what the true curves might be. Stations that share winters err alike."""
    shape_sd: Floats
    notes: tuple[Message, ...] = ()
    """How the fits were made, for the report."""
    warnings: tuple[Message, ...] = ()
    tables: dict[str, Table] = field(default_factory=dict)
    columns: dict[str, Floats] = field(default_factory=dict)
    """Diagnostics for each station, by column name; NaN where a station has none."""
    extension: Extension | None = None
    """The correction for missed seasons that the curves hold, if any."""
    backtest: Backtest | None = None

    def bounds(self, return_period: float) -> Floats:
        """Return the lower and the upper end of each station's 90% interval."""
        lower, upper = np.quantile(self.draws.level(return_period), [0.05, 0.95], axis=0)
        level = self.curves.level(return_period)
        return np.array([np.minimum(lower, level), np.maximum(upper, level)])
