"""The reliability that a map's values really give, cell by cell, against the atlas's target."""

from dataclasses import dataclass

import numpy as np

from zoning.atlas.format.contents import Layer
from zoning.core.arrays import Bools, Floats, Ints
from zoning.extremes.curves import Curves
from zoning.extremes.reliability import Target, with_shape_shifted
from zoning.rules.prescription import Prescription, Sites


@dataclass(frozen=True)
class Achieved:
    """Arrays over cells that have both snow and a prescribed value."""

    target: Target
    curves: Curves
    subregion: Ints
    value: Floats
    """The characteristic value, with the altitude law and local values but no further factor."""
    partial_factor: Floats
    index: Floats
    """β of the member when its design ground load is `partial_factor` times `value`."""
    needed_kpa: Floats
    """The design ground load that meets the target. Infinite if none does."""

    @classmethod
    def of(cls, target: Target, curves: Curves, subregion: Ints, value: Floats, factor: Floats) -> "Achieved":
        snow_factor = target.member.snow_factor
        index = target.index(curves, factor * value / snow_factor)
        needed = np.nan_to_num(snow_factor * target.load(curves), nan=np.inf)
        return cls(target, curves, subregion, value, factor, index, needed)

    @property
    def needed_factor(self) -> Floats:
        """The partial factor that meets the target. Infinite where a needed load is not prescribed."""
        unmet = np.where(self.needed_kpa > 0, np.inf, 0)
        return np.asarray(np.divide(self.needed_kpa, self.value, out=unmet, where=self.value > 0))

    @property
    def short(self) -> Bools:
        """Which cells fall short of the target."""
        return np.asarray(self.partial_factor * self.value < self.needed_kpa)

    def with_shape_shifted(self, shift: float, return_period: float, cells: Ints) -> "Achieved":
        """Return the same for some of the cells, with another ξ."""
        curves = with_shape_shifted(self.curves[cells], shift, return_period)
        kept = self.subregion[cells], self.value[cells], self.partial_factor[cells]
        return self.of(self.target, curves, *kept)


@dataclass(frozen=True)
class MapCheck:
    """One map, held against the target on the overview's cells."""

    prescription: Prescription
    checked: Bools
    """Of the overview's shape: the cells that `achieved` holds."""
    sites: Sites
    achieved: Achieved


def check_map(layer: Layer, prescription: Prescription, partial_factor: float) -> MapCheck:
    """Check a map of a layer that has a target. `partial_factor` serves where the map states none."""
    view, curves, target = layer.overview, layer.cells.curves, layer.target
    assert curves is not None and target is not None
    checked = view.inside & (curves.mean > 0)
    longitude, latitude = layer.atlas.area.to_degrees(view.grid.centres()[checked]).T
    sites = Sites.of(longitude, latitude, np.nan if view.elevation_m is None else view.elevation_m[checked])
    prescribed = prescription.at(sites)
    valued = np.isfinite(prescribed.characteristic)
    checked[checked] = valued
    factor = np.nan_to_num(prescribed.partial_factor, nan=partial_factor)
    kept = prescribed.subregion[valued], prescribed.characteristic[valued], factor[valued]
    return MapCheck(prescription, checked, sites[valued], Achieved.of(target, curves[checked], *kept))
