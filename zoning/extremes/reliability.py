"""The reliability of a standard roof member under snow, and the ground load that meets a target.

The member fails if R < θ_E (G + θ_S × the highest roof load of its life). The integral is taken over narrow
bands of load: from the ground to the roof, from one winter to the life, and from the load to failure.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from zoning.core.arrays import Floats, Ints
from zoning.core.jsonable import Json
from zoning.core.messages import Message
from zoning.extremes.curves import Curves

SHAPE_SHIFTS = (-0.1, -0.05, 0.0, 0.05, 0.1)
"""The changes of ξ by which a result's dependence on the tail is shown."""

_EDGES_KPA = 0.004 * np.exp(0.02 * np.arange(800))
_BANDS_KPA = np.concatenate([[0], np.sqrt(_EDGES_KPA[:-1] * _EDGES_KPA[1:]), [10 * _EDGES_KPA[-1]]])
"""The load that stands for each band: below the first edge, between two edges, and above the last."""
_KNEE_KPA, _LOAD_STEP = 0.1, 0.08
_LOADS_KPA = _KNEE_KPA * np.expm1(_LOAD_STEP * np.arange(145))
"""The ground loads for which the member is sized. β is all but linear from one to the next."""
HIGHEST_LOAD_KPA = float(_LOADS_KPA[-1])


@dataclass(frozen=True)
class Variable:
    """A random quantity over its nominal value: `normal` or `lognormal`."""

    distribution: str
    mean: float
    cv: float

    @property
    def _log_moments(self) -> tuple[float, float]:
        variance = np.log1p(self.cv**2)
        return np.log(self.mean) - variance / 2, np.sqrt(variance)

    def at(self, score: Floats) -> Floats:
        """Return the values at standard normal scores."""
        if self.distribution == "normal":
            return self.mean * (1 + self.cv * score)
        centre, spread = self._log_moments
        return np.exp(centre + spread * score)

    def score(self, value: Floats) -> Floats:
        """Undo `at`."""
        if self.distribution == "normal":
            return (value / self.mean - 1) / self.cv
        centre, spread = self._log_moments
        return (np.log(np.maximum(value, 1e-300)) - centre) / spread


@dataclass(frozen=True)
class RoofRatio:
    """The root of roof load over ground load: normal, kept within 0 and 1, and drawn afresh each winter."""

    intercept: float
    slope: float
    up_to_kpa: float
    deviation: float

    def mean_root(self, ground_kpa: Floats) -> Floats:
        """Return intercept + slope × ln min(ground load, `up_to_kpa`)."""
        return self.intercept + self.slope * np.log(np.clip(ground_kpa, 1e-9, self.up_to_kpa))


@dataclass(frozen=True)
class Member:
    """How a member is sized, and what is random about it. `design/members` has the files."""

    name: str
    title: str
    source: str
    years: int
    dead_load_kpa: float
    resistance_factor: float
    dead_factor: float
    snow_factor: float
    shape_coefficient: float
    resistance: Variable
    dead_load: Variable
    snow_model: Variable | None = None
    load_effect: Variable | None = None
    roof_ratio: RoofRatio | None = None
    """Without it, the roof carries `shape_coefficient` times the ground load."""

    @classmethod
    def from_json(cls, stored: Json) -> Self:
        """Undo `dataclasses.asdict`."""
        variables = ("resistance", "dead_load", "snow_model", "load_effect")
        parts: Json = {key: Variable(**stored[key]) for key in variables if stored[key]}
        parts["roof_ratio"] = stored["roof_ratio"] and RoofRatio(**stored["roof_ratio"])
        return cls(**stored | parts)

    def nominal_resistance(self, ground_kpa: ArrayLike) -> Floats:
        """Return R_n = (γ_G G_n + γ_Q μ s)/φ, as a load on the roof in kPa."""
        snow = self.snow_factor * self.shape_coefficient * np.asarray(ground_kpa, dtype=np.float64)
        return np.asarray((self.dead_factor * self.dead_load_kpa + snow) / self.resistance_factor)


@dataclass(frozen=True)
class Target:
    """A member, and the reliability index β that it is to have over its life.

    With `exact`, each curve is integrated. Otherwise the results are interpolated on a fixed lattice of
    curves, so that a million cells cost a few thousand integrals and a place always gets the same figure.
    """

    member: Member
    beta: float

    def use(self) -> Message:
        """Say which factor goes on the targeted load, so that nobody applies one twice or not at all."""
        factor = self.member.snow_factor
        return (
            Message("target.strength_level") if factor == 1 else Message("target.takes_factor", factor=factor)
        )

    def notice(self) -> Message:
        """Say what an atlas's targeted load is, and how to use it."""
        member = self.member
        return Message("target.notice", model=member.name, beta=self.beta, years=member.years, use=self.use())

    @property
    def load_without_snow(self) -> float:
        """The ground load that makes up for the permanent load alone. NaN if the target is out of reach."""
        return float(self.load(Curves("gev", *np.array([[1e-6], [0.2], [0], [0]])), exact=True).item())

    def load(self, curves: Curves, exact: bool = False) -> Floats:
        """Return the ground load in kPa for which the member, sized by its own rule, just meets the target.

        It is 0 where there is never snow, and NaN where no load up to `HIGHEST_LOAD_KPA` would do.
        """
        indices, rows, weights = _tabulate(self.member, curves, exact)
        met = indices >= self.beta
        above = np.maximum(met.argmax(axis=1), 1)
        low, high = (indices[np.arange(len(indices)), column] for column in (above - 1, above))
        share = np.clip((self.beta - low) / np.maximum(high - low, 1e-12), 0, 1)
        steps = np.where(met.any(axis=1), above - 1 + share, np.nan)
        load = _KNEE_KPA * np.expm1(_LOAD_STEP * (steps[rows] * weights).sum(axis=1))
        return np.where(curves.mean > 0, load.reshape(np.shape(curves.mean)), 0.0)

    def index(self, curves: Curves, ground_kpa: ArrayLike, exact: bool = False) -> Floats:
        """Return β of the member when it is sized for these ground loads. A load of NaN gives NaN."""
        indices, rows, weights = _tabulate(self.member, curves, exact)
        load = np.broadcast_to(np.asarray(ground_kpa, dtype=np.float64), np.shape(curves.mean))
        steps = np.minimum(np.log1p(load.reshape(-1, 1) / _KNEE_KPA) / _LOAD_STEP, len(_LOADS_KPA) - 1.001)
        below = np.nan_to_num(steps).astype(np.intp)
        low, high = indices[rows, below], indices[rows, below + 1]
        return np.asarray(((low + (steps - below) * (high - low)) * weights).sum(axis=1).reshape(load.shape))


def with_shape_shifted(curves: Curves, shift: float, return_period: float) -> Curves:
    """Return GEV curves with another ξ, but the same L-CV and the same value at a return period."""
    if shift == 0:
        return curves
    unit = Curves("gev", np.ones_like(curves.mean), curves.l_cv, curves.shape + shift, curves.zero_share)
    level = unit.level(return_period)
    # Where snow is rarer than the return period there is no value to hold, so the mean is held.
    mean = np.where(level > 0, curves.level(return_period) / np.maximum(level, 1e-300), curves.mean)
    return Curves("gev", mean, unit.l_cv, unit.shape, unit.zero_share)


def _chances(exceedance: Floats) -> Floats:
    """Turn the chances of exceeding each edge into those of each band."""
    return -np.diff(exceedance, axis=-1, prepend=1, append=0)


def _nodes(variable: Variable, resistance: Variable) -> tuple[Floats, Floats]:
    """Return values and weights of the trapezoid rule, close enough to resolve the resistance's scatter."""
    scores = np.arange(-6, 8, min(0.7, resistance.cv / variable.cv))
    weights = np.exp(-(scores**2) / 2)
    return variable.at(scores), weights / weights.sum()


def _fragility(member: Member) -> Floats:
    """Return the chance of failure under each band of roof load, with a column for each of `_LOADS_KPA`."""
    effects, weights = np.ones(1), np.ones(1)
    if member.load_effect:
        effects, weights = _nodes(member.load_effect, member.resistance)
    usage = np.geomspace(1e-3, 1e2, 3000)
    weaker = special.ndtr(member.resistance.score(np.outer(usage, effects))) @ weights
    log_weaker, nominal = np.log(np.maximum(weaker, 1e-300)), member.nominal_resistance(_LOADS_KPA)
    failure = np.zeros((len(nominal), len(_BANDS_KPA)))
    for dead, weight in zip(*_nodes(member.dead_load, member.resistance), strict=True):
        used = (dead * member.dead_load_kpa + _BANDS_KPA) / nominal[:, None]
        failure += weight * np.exp(np.interp(used, usage, log_weaker))
    if member.snow_model is None:
        return failure.T
    scores = member.snow_model.score(_EDGES_KPA / np.maximum(_BANDS_KPA, 1e-9)[:, None])
    return _chances(special.ndtr(-scores)) @ failure.T


class _Quadrature:
    """The parts of the integral that depend on the member alone, and the lattice's nodes that are known."""

    def __init__(self, member: Member) -> None:
        self.member, self.fragility = member, _fragility(member)
        self.nodes: dict[tuple[str, int], Floats] = {}
        self.onto_roof: Floats | None = None
        """For each band of ground load, the chance that the roof load exceeds each edge."""
        if ratio := member.roof_ratio:
            ground = np.maximum(_BANDS_KPA, 1e-9)[:, None]
            root = np.sqrt(_EDGES_KPA / ground)
            self.onto_roof = special.ndtr((ratio.mean_root(ground) - root) / ratio.deviation) * (root < 1)

    def indices(self, curves: Curves) -> Floats:
        """Return β, with a row for each curve and a column for each of `_LOADS_KPA`."""
        if self.onto_roof is None:
            winter = curves[:, None].exceedance(_EDGES_KPA / self.member.shape_coefficient)
        else:
            winter = _chances(curves[:, None].exceedance(_EDGES_KPA)) @ self.onto_roof
        life = -np.expm1(self.member.years * np.log1p(-np.clip(winter, 0, 1 - 1e-15)))
        return np.asarray(-special.ndtri(np.clip(_chances(life) @ self.fragility, 1e-15, 1 - 1e-15)))


_quadrature: Callable[[Member], _Quadrature] = lru_cache(maxsize=4)(_Quadrature)


def bands_and_fragility(member: Member) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the bands' edges and loads, the ground loads sized for, and the chance of failure by both."""
    return _EDGES_KPA, _BANDS_KPA, _LOADS_KPA, _quadrature(member).fragility


_LATTICE_STEPS = np.array([0.1, 0.1, 0.025, 0.25])
"""In ln `_rare_level`, ln L-CV, ξ and ln(1 − p0)."""
_LATTICE_SIDE = 2048
_STRIDES = _LATTICE_SIDE ** np.arange(4, dtype=np.int64)
_NODES_AT_ONCE = 256


def _rare_level(curves: Curves) -> Floats:
    """Return a load near those that break the member. The result depends little on anything else."""
    return curves.level(np.maximum(1000, 10 / (1 - curves.zero_share)))


def _tabulate(member: Member, curves: Curves, exact: bool) -> tuple[Floats, Ints, Floats]:
    """Return rows of `_Quadrature.indices`, and for each curve the rows and weights that make up its own."""
    quadrature, family = _quadrature(member), curves.family
    parts = np.broadcast_arrays(curves.mean, curves.l_cv, curves.shape, curves.zero_share)
    mean, l_cv, shape, zero_share = map(np.ravel, parts)
    flat = Curves(family, mean, l_cv, shape, zero_share)
    if exact:
        return quadrature.indices(flat), np.arange(len(mean))[:, None], np.ones((len(mean), 1))
    level = np.maximum(_rare_level(flat), _EDGES_KPA[0] / 10)
    position = np.column_stack([np.log(level), np.log(l_cv), shape, np.log1p(-zero_share)]) / _LATTICE_STEPS
    corner = np.floor(position)
    # A point lies in the simplex that is reached by stepping along the axes in the order of its fractions.
    order = np.argsort(corner - position, axis=1)
    weights = _chances(np.take_along_axis(position - corner, order, axis=1))
    first = (corner.astype(np.int64) + _LATTICE_SIDE // 2) @ _STRIDES
    keys, rows = np.unique(np.column_stack([first, _STRIDES[order]]).cumsum(axis=1), return_inverse=True)
    missing = [key for key in keys.tolist() if (family, key) not in quadrature.nodes]
    for start in range(0, len(missing), _NODES_AT_ONCE):
        batch = missing[start : start + _NODES_AT_ONCE]
        indices = quadrature.indices(_lattice_curves(family, np.array(batch)))
        quadrature.nodes.update({(family, key): row for key, row in zip(batch, indices, strict=True)})
    known = np.array([quadrature.nodes[family, key] for key in keys.tolist()])
    return known.reshape(-1, len(_LOADS_KPA)), rows.reshape(weights.shape), weights


def _lattice_curves(family: str, keys: Ints) -> Curves:
    position = keys[:, None] // _STRIDES % _LATTICE_SIDE - _LATTICE_SIDE // 2
    log_level, log_l_cv, shape, log_snowy = (position * _LATTICE_STEPS).T
    l_cv = np.minimum(np.exp(log_l_cv), 0.99 if family == "lognormal" else np.inf)
    unit = Curves(family, np.ones(len(keys)), l_cv, shape, -np.expm1(np.minimum(log_snowy, 0)))
    return Curves(family, np.exp(log_level) / _rare_level(unit), l_cv, shape, unit.zero_share)
