"""What interpolators take, and what they are."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from scipy.spatial import KDTree

from zoning.core.arrays import Floats
from zoning.core.jsonable import Json

Z_90 = 1.6448536269514722
"""The half-width of a 90% interval, in standard deviations."""

SLOPES = ("slope_east", "slope_north")
"""The covariates that are derived from the elevation raster."""

Parameters: TypeAlias = Json
"""Whatever a method has fitted, ready for JSON."""


def tiles(places: int, stations: int, entries: int = 50_000) -> Iterator[slice]:
    """Cut places into runs whose matrix against the stations has about so many entries, to fit the cache."""
    step = max(entries // stations, 192)
    return (slice(start, start + step) for start in range(0, places, step))


@dataclass(frozen=True)
class Places:
    """Points in the plane, with what is known there."""

    xy_km: Floats
    covariates: dict[str, Floats] = field(default_factory=dict)
    """`elevation` is in metres, `sea` is ln(1 + km to the sea), `SLOPES` are in m per km. Others are the
    user's rasters."""

    def __len__(self) -> int:
        return len(self.xy_km)

    def __getitem__(self, index: Any) -> "Places":
        return Places(self.xy_km[index], {name: values[index] for name, values in self.covariates.items()})


@dataclass(frozen=True)
class Observed:
    """Values at stations, and what is known of their errors."""

    places: Places
    values: Floats
    """The last axis runs over the stations."""
    years: Floats | None = None
    """The length of each record. It stands in for `error` where that is unknown."""
    error: Floats | None = None
    """The standard error of each value."""
    shared: Floats | None = None
    """The share of each error's variance that the neighbours have too, so that no averaging removes it."""

    def __getitem__(self, index: Any) -> "Observed":
        known = (None if part is None else part[index] for part in (self.years, self.error, self.shared))
        return Observed(self.places[index], self.values[..., index], *known)

    @classmethod
    def from_draws(cls, places: Places, values: Floats, draws: Floats) -> "Observed":
        """Take the errors from draws (by stations) of what the true values might be."""
        _, nearest = KDTree(places.xy_km).query(places.xy_km, k=list(range(2, min(len(places), 4) + 1)))
        roots = np.cbrt(draws)
        scores = (roots - roots.mean(axis=0)) / np.maximum(roots.std(axis=0), 1e-12)
        shared = np.mean([(scores * scores[:, other]).mean(axis=0) for other in nearest.T], axis=0)
        low, high = np.quantile(draws, [0.05, 0.95], axis=0)
        return cls(places, values, error=(high - low) / (2 * Z_90), shared=np.clip(shared, 0, 0.95))


@dataclass(frozen=True)
class Choices:
    """What the project has fixed. The data decide the rest."""

    transform: str = "auto"
    fixed_covariates: bool = False
    """Use every covariate that the stations carry, and not only those that help."""


class Surface(Protocol):
    """A fitted interpolator."""

    def predict(self, places: Places) -> Floats:
        """Return three rows: the estimate, and the 90% bounds of the true value."""

    def held_out(self) -> Floats:
        """Return the same for each station from the others alone, with bounds that add its own error."""


class Method(NamedTuple):
    """An interpolator in two steps, so that an atlas can store the first and repeat the second."""

    fit: Callable[[Observed, Choices], Parameters]
    """The result lists the names of the covariates that it needs under `covariates`."""
    build: Callable[[Observed, Parameters], Surface]
