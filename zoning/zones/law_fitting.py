"""Fitting one altitude law for all zones, by what the zoning that goes with it would waste.

Each group of the ground is given the zone value that covers it, and the law with the least mean excess wins.
The measure is smooth, so that a small change in the field changes the law only a little.
"""

from dataclasses import dataclass

import numpy as np

from zoning.core.arrays import Floats
from zoning.rules.formulas import Formula
from zoning.rules.laws import Law
from zoning.settings.zones import AltitudeSettings
from zoning.zones.profiles import Profiles
from zoning.zones.value_points import Ground
from zoning.zones.values import PLAINER, SLACK, Demand, round_values

EVEN_SHARE = 0.1
"""The weight that is spread evenly over altitudes, or a law would ignore a country's few mountains."""


@dataclass(frozen=True)
class ExponentialLaw(Law):
    """s = z exp(h / scale_m). A prescription holds it as a formula for each zone."""

    @property
    def form(self) -> str:
        return "exponential"

    def terms(self, altitude_m: Floats) -> tuple[Floats, Floats]:
        height_m = np.maximum(altitude_m - self.base_m, 0)
        return np.exp(np.minimum(height_m / (self.scale_m or np.inf), 50)), np.zeros(altitude_m.shape)

    def formula(self, value: float | str, unit: str, altitude: str = "A") -> str:
        return f"{value} exp({self._height(altitude)}/{self.scale_m:g}) {unit}"

    def of_zone(self, value: float) -> Formula:
        """Return the formula of the zone with a value."""
        return Formula.parse(f"max({value:g}, {value:g} * exp({self._height()} / {self.scale_m:g}))")


def round_figures(low: float, high: float, digits: int = 1) -> Floats:
    """Return the figures in a range that have so many digits. With one, 1.2, 1.5 and 2.5 count too.

    >>> round_figures(700, 2600).tolist()
    [700.0, 800.0, 900.0, 1000.0, 1200.0, 1500.0, 2000.0, 2500.0]
    """
    leading = [10, 12, 15, 20, 25, *range(30, 100, 10)] if digits == 1 else range(10, 100)
    powers = range(int(np.floor(np.log10(low))) - 1, int(np.ceil(np.log10(high))))
    figures = np.array([float(f"{figure}e{power}") for power in powers for figure in leading])
    return np.asarray(figures[(figures >= low) & (figures <= high)])


def parameter_range(form: str, profiles: Profiles, base_m: float = 0) -> tuple[float, float]:
    """Return parameters from one that barely matters at the summit to one that more than covers it."""
    height_m = max(profiles.altitude_m.max() - base_m, 100)
    if form == "linear":
        slope = max(np.ptp(profiles.value), 1e-3) / height_m
        return slope / 16, 2 * slope
    return height_m / (12 if form == "eurocode" else 5), 3 * height_m


@dataclass(frozen=True)
class Trial:
    """The ground on which laws are tried."""

    ground: Ground
    profiles: Profiles
    zones: int | tuple[float, ...]
    step: float | None

    def _groups(self, law: Law) -> tuple[Floats, Floats, Floats, Floats]:
        """Return each group's zone value and weight, and its weighted sums of gain and of gain · reduced."""
        profiles = self.profiles
        gain, offset = law.terms(profiles.altitude_m)
        needed = np.maximum(
            profiles.highest((profiles.value - offset) / gain),
            law.floor(self.ground.value, self.ground.altitude_m),
        )
        terms = np.array([np.ones(len(profiles.levels_m)), *law.terms(profiles.levels_m)])
        area, gains, offsets = terms @ profiles.weight.T
        return needed, area, gains, profiles.load - offsets

    def excess(self, law: Law) -> float:
        """Return the mean excess with this law, if each group takes one zone value and none is left out."""
        needed, area, gains, loads = self._groups(law)
        if isinstance(self.zones, int):
            candidates = round_values(needed.max(), self.step)
            demand = Demand.of(candidates, needed, area, gains / area, loads / area, self.step is None)
            return demand.plainest(self.zones).mean_excess
        values = np.array([*self.zones, max(needed.max(), self.zones[-1])])
        return float(values[np.searchsorted(values * SLACK, needed)] @ gains - loads.sum())

    def score(self, law: Law) -> float:
        """Return the mean excess that is to be expected, raised for a base height that is not round.

        Values that are still to be chosen are taken to cut an even spread of needs into equal steps. Unlike
        the excess of actual round values, that changes smoothly with the law and with the field.
        """
        if isinstance(self.zones, int):
            needed, _, gains, loads = self._groups(law)
            deviation = np.abs(needed - np.average(needed, weights=gains))
            excess = needed @ gains - loads.sum() + 2 * (deviation @ gains) / self.zones
        else:
            excess = self.excess(law)
        return float(max(excess, 0) + 1e-9) * (PLAINER if law.base_m % 500 else 1)

    def fit(self, form: str, given: AltitudeSettings) -> Law:
        """Return the best law of a form. Parameters that are given are kept."""
        fixed = given.slope or given.scale_m

        def best(base_m: float, parameters: Floats) -> tuple[float, float, Law]:
            laws = {float(figure): _law(form, base_m, float(figure)) for figure in parameters}
            return min((self.score(law), figure, law) for figure, law in laws.items())

        def rough(base_m: float) -> Floats:
            return (
                np.array([fixed]) if fixed else round_figures(*parameter_range(form, self.profiles, base_m))
            )

        bases = self._bases(form) if given.base_m is None else [given.base_m]
        tried = sorted((best(base_m, rough(base_m)) for base_m in bases), key=lambda found: found[0])
        if not fixed:
            tried += [best(law.base_m, round_figures(0.8 * x, 1.25 * x, 2)) for _, x, law in tried[:3]]
        return min(tried, key=lambda found: found[0])[2]

    def _bases(self, form: str) -> list[float]:
        """Round base heights, from the lowest ground to halfway up."""
        low, high = self.ground.altitude_m.min(), self.ground.altitude_m.max()
        hundreds = np.arange(max(low // 100, 0), max((low + high) // 200, 0) + 1)
        bases = 100 * hundreds[(hundreds % np.ceil((high - low + 1) / 3000) == 0) | (hundreds % 5 == 0)]
        return sorted({*bases.tolist(), *([] if form == "linear" and len(bases) else [0.0])})


def _law(form: str, base_m: float, parameter: float) -> Law:
    if form == "linear":
        return Law(base_m, slope=parameter)
    return (Law if form == "eurocode" else ExponentialLaw)(base_m, scale_m=parameter)
