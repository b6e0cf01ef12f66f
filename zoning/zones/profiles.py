"""The ground as laws and formulas are fitted to it: in groups that each take one zone, and by altitude.

A group is a district or a square. A regression over stations would mix the rise with altitude up with
differences between regions, which the zones are there to take.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from zoning.core.arrays import Floats, Ints
from zoning.fields.survey import RELIEF_M
from zoning.zones.value_points import Ground

SQUARES = 500
_LEVEL_M = 25
_BANDS = 10


def squares(xy: Floats, area_m2: float) -> Ints:
    """Return the square of each point, where about `SQUARES` make up the area."""
    column, row = ((xy - xy.min(axis=0)) // np.sqrt(area_m2 / SQUARES)).astype(np.intp).T
    return np.asarray(row * (column.max() + 1) + column)


@dataclass(frozen=True)
class Profiles:
    """What each group needs at each altitude, and how much of it lies there."""

    altitude_m: Floats
    value: Floats
    """The highest value in a group at that altitude. Both arrays run group by group."""
    starts: Ints
    """Where each group begins in them."""
    levels_m: Floats
    weight: Floats
    """Groups by levels. It sums to 1."""
    load: Floats
    """Each group's weighted sum of values."""

    @classmethod
    def of(cls, ground: Ground, group: Ints, area: Floats, even_share: float) -> Self:
        """`even_share` of the weight is spread evenly over altitudes, or a few mountains would not count."""
        group = np.unique(group, return_inverse=True)[1]
        band = np.digitize(ground.altitude_m, np.histogram_bin_edges(ground.altitude_m, _BANDS)[1:-1])
        even = area / np.maximum(np.bincount(band, area)[band], 1e-12)
        share = (1 - even_share) * area / area.sum() + even_share * even / even.sum()
        level, above = np.divmod(ground.altitude_m / _LEVEL_M, 1)
        index = (level - level.min()).astype(np.intp)
        weight = np.zeros((group.max() + 1, index.max() + 2))
        np.add.at(weight, (group, index), share * (1 - above))
        np.add.at(weight, (group, index + 1), share * above)
        levels_m = _LEVEL_M * (level.min() + np.arange(weight.shape[1]))
        owner, altitude_m, value = _highest(ground, group)
        starts = np.unique(owner, return_index=True)[1]
        load = np.bincount(group, share * ground.value).astype(np.float64)
        return cls(altitude_m, value, starts, levels_m, weight, load)

    def highest(self, values: Floats) -> Floats:
        """Return each group's highest of values that run like `value` along their last axis."""
        return np.maximum.reduceat(values, self.starts, axis=-1)


def _highest(ground: Ground, group: Ints) -> tuple[Ints, Floats, Floats]:
    """Return groups, altitudes and values. Points that stand for no other sites are kept as they are."""
    spread = ground.span_m[:, 1] > ground.span_m[:, 0]
    first, last = np.rint(ground.span_m[spread].T / _LEVEL_M).astype(np.intp)
    level = np.minimum(first + np.arange(2 * RELIEF_M // _LEVEL_M + 2)[:, None], last)
    lowest = level.min(initial=0)
    table = np.full((group.max() + 1, level.max(initial=0) - lowest + 1), -np.inf)
    spanning, starts = ground[spread], group[spread] * table.shape[1] - lowest
    for step in level:
        np.maximum.at(table.reshape(-1), starts + step, spanning.value_at(_LEVEL_M * step))
    rows, columns = np.nonzero(np.isfinite(table))
    owner = np.concatenate([rows, group[~spread]])
    altitude_m = np.concatenate([_LEVEL_M * (columns + lowest), ground.altitude_m[~spread]])
    order = np.argsort(owner, kind="stable")
    return (
        owner[order],
        altitude_m[order],
        np.concatenate([table[rows, columns], ground.value[~spread]])[order],
    )
