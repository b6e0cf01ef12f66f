"""Fitting an altitude law, by what the zoning that goes with it would waste.

A regression over stations mixes the rise with altitude up with differences between regions, which the zones
are there to take. So the area is cut into squares, each square is given the zone value that covers it, and
the law is the one that leaves the least mean excess.
"""

from dataclasses import dataclass

import numpy as np

from zoning.core.arrays import Floats, Ints
from zoning.rules.laws import Law
from zoning.settings.zones import AltitudeSettings
from zoning.zones.value_points import ValuePoints
from zoning.zones.values import SLACK, Demand, round_values

SQUARES = 500
EVEN_SHARE = 0.1
"""The weight that is spread evenly over altitudes, or a law would ignore a country's few mountains."""
_BANDS = 10
_SAMPLE = 8000


@dataclass(frozen=True)
class Trial:
    """A sample of the ground, square by square, on which laws are tried."""

    altitude_m: Floats
    value: Floats
    weight: Floats
    starts: Ints
    """Where each square begins in the arrays."""
    zones: int | tuple[float, ...]
    step: float | None

    @classmethod
    def of(
        cls, cells: ValuePoints, side_m: float, zones: int | tuple[float, ...], step: float | None
    ) -> "Trial":
        column, row = ((cells.xy - cells.xy.min(axis=0)) // side_m).astype(np.intp).T
        square = row * (column.max() + 1) + column
        band = np.digitize(cells.altitude_m, np.histogram_bin_edges(cells.altitude_m, _BANDS)[1:-1])
        even = 1 / np.bincount(band)[band]
        share = (1 - EVEN_SHARE) / len(cells) + EVEN_SHARE * even / even.sum()
        drawn = np.random.default_rng(0).choice(len(cells), _SAMPLE, p=share)
        weight = np.bincount(drawn, minlength=len(cells)).astype(np.float64)
        # A square's extremes set its zone, so they are kept, with next to no weight.
        for values in (cells.value, cells.altitude_m, -cells.altitude_m):
            highest = np.full(square.max() + 1, -np.inf)
            np.maximum.at(highest, square, values)
            extremes = np.flatnonzero(values == highest[square])
            weight[extremes[np.unique(square[extremes], return_index=True)[1]]] += 1e-6
        kept = np.flatnonzero(weight)
        kept = kept[np.argsort(square[kept], kind="stable")]
        starts = np.unique(square[kept], return_index=True)[1]
        return cls(
            cells.altitude_m[kept], cells.value[kept], weight[kept] / weight.sum(), starts, zones, step
        )

    def excess(self, law: Law) -> float:
        """Return the mean excess with this law, if each square takes one zone value and none is left out."""
        gain, offset = law.terms(self.altitude_m)
        load = self.value - offset
        needed = np.maximum(
            np.maximum.reduceat(load / gain, self.starts), law.floor(self.value, self.altitude_m)
        )
        area, gains, loads = (np.add.reduceat(self.weight * term, self.starts) for term in (1, gain, load))
        if isinstance(self.zones, int):
            demand = Demand.of(
                round_values(needed.max(), self.step), needed, area, gains / area, loads / area
            )
            return demand.choose(self.zones).mean_excess
        values = np.array([*self.zones, max(needed.max(), self.zones[-1])])
        return float(values[np.searchsorted(values * SLACK, needed)] @ gains - loads.sum())

    def fit(self, form: str, given: AltitudeSettings) -> Law:
        """Return the best law of a form, with round parameters. Those that are given are kept."""
        key = "slope" if form == "linear" else "scale_m"
        fixed = getattr(given, key)
        bases = self._bases(form) if given.base_m is None else [given.base_m]

        def best(base_m: float, parameters: Floats) -> tuple[float, Law]:
            rounded = [fixed] if fixed else sorted({float(f"{parameter:.2g}") for parameter in parameters})
            laws = [
                Law(base_m, slope=parameter) if form == "linear" else Law(base_m, scale_m=parameter)
                for parameter in rounded
            ]
            return min(((self.excess(law), law) for law in laws), key=lambda pair: pair[0])

        rough = sorted((best(base, self._range(form, base)) for base in bases), key=lambda pair: pair[0])
        fine = [best(law.base_m, getattr(law, key) * np.geomspace(0.7, 1.4, 21)) for _, law in rough[:3]]
        law = min(fine, key=lambda pair: pair[0])[1]
        nearby = getattr(law, key) * np.geomspace(0.96, 1.04, 9)
        return best(law.base_m, nearby)[1]

    def _bases(self, form: str) -> list[float]:
        """Round base heights, from the lowest ground to halfway up."""
        low, high = self.altitude_m.min(), self.altitude_m.max()
        step = 100 * np.ceil((high - low + 1) / 3000)
        bases = np.arange(max(low // step, 0), max((low + high) / 2 // step, 0) + 1) * step
        return sorted({*bases.tolist(), *([0.0] if form == "eurocode" else [])})

    def _range(self, form: str, base_m: float) -> Floats:
        """Parameters from those that barely matter at the summit to those that more than cover it."""
        height_m = max(self.altitude_m.max() - base_m, 100)
        if form == "linear":
            return np.geomspace(1 / 16, 2, 9) * max(np.ptp(self.value), 1e-3) / height_m
        return np.geomspace(1 / 12, 3, 10) * height_m
