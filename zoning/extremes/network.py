"""What an estimator takes, and what it gives."""

from dataclasses import dataclass, field

import numpy as np

from zoning.core.arrays import Floats, Ints
from zoning.core.messages import Message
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
    """Stations by months, in any order, with NaN for gaps. Only for a hazard that acts all year."""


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

    def bounds(self, return_period: float) -> Floats:
        """Return the lower and the upper end of each station's 90% interval."""
        lower, upper = np.quantile(self.draws.level(return_period), [0.05, 0.95], axis=0)
        level = self.curves.level(return_period)
        return np.array([np.minimum(lower, level), np.maximum(upper, level)])
