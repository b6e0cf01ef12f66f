"""Altitude laws: how a zone's value grows above a base height."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from zoning.core.arrays import Floats, Ints
from zoning.core.messages import Message


@dataclass(frozen=True)
class Law:
    """s = z [1 + (h / scale_m)²] + slope · h, for a zone value z and the height h above `base_m`.

    The linear form has only `slope`, the Eurocode form only `scale_m`, and "none" has neither.

    >>> Law(base_m=500, slope=0.0075).formula(1.2, "kPa")
    '1.2 + 0.0075 (A − 500) kPa'
    """

    base_m: float = 0
    slope: float | None = None
    scale_m: float | None = None
    name: str = ""
    within: Geometry | None = None
    """The sub-area where it holds, in degrees. None for wherever no other law does."""

    @property
    def form(self) -> str:
        return "linear" if self.slope else "eurocode" if self.scale_m else "none"

    def terms(self, altitude_m: Floats) -> tuple[Floats, Floats]:
        """Return the gain and the offset that carry a zone value to an altitude: s = gain · z + offset."""
        if self.form == "none":
            return np.ones(altitude_m.shape), np.zeros(altitude_m.shape)
        height_m = np.maximum(altitude_m - self.base_m, 0)
        return 1 + (height_m / (self.scale_m or np.inf)) ** 2, (self.slope or 0) * height_m

    def floor(self, values: Floats, altitude_m: Floats) -> float:
        """Return the zone value that gives the least of these values on the lowest of this ground.

        No zone goes lower, or a steep law would leave next to nothing for a valley that the grid misses.
        """
        gain, offset = self.terms(altitude_m.min(keepdims=True))
        return max(float((values.min() - offset[0]) / gain[0]), 0)

    def formula(self, value: float | str, unit: str, altitude: str = "A") -> str:
        """Write the law for a zone value or a symbol, and for an altitude in metres or its symbol."""
        start = value if isinstance(value, str) else f"{value:g}"
        height = self._height(altitude)
        if self.slope:
            return f"{start} + {np.format_float_positional(self.slope, trim='-')} {height} {unit}"
        if self.scale_m:
            return f"{start} [1 + ({height}/{self.scale_m:g})²] {unit}"
        return f"{start} {unit}"

    def _height(self, altitude: str = "A") -> str:
        sign = "−" if self.base_m > 0 else "+"
        return f"({altitude} {sign} {abs(self.base_m):g})" if self.base_m else altitude


def formula_message(text: str, unit: str) -> Message:
    """Return a formula that ends in its unit as a message, so that both follow the language.

    >>> formula_message("1.2 + 0.0075 A kPa", "kPa").parameters
    {'maths': '1.2 + 0.0075 A', 'unit': 'kPa'}
    """
    return Message("common.formula", maths=text.removesuffix(unit).rstrip(), unit=unit)


def first_holding(shapes: Sequence[Geometry | None], longitude: Floats, latitude: Floats) -> Ints:
    """Return the first shape that holds each point. The last shape is None, which holds them all."""
    index = np.full(longitude.shape, len(shapes) - 1)
    for number in reversed(range(len(shapes) - 1)):
        # A prepared geometry must not be shared between threads.
        shape = shapely.from_wkb(shapely.to_wkb(shapes[number]))
        shapely.prepare(shape)
        index[shapely.intersects_xy(shape, longitude, latitude)] = number
    return index


def law_index(laws: Sequence[Law], longitude: Floats, latitude: Floats) -> Ints:
    """Return which of the laws holds at each site."""
    return first_holding([law.within for law in laws] or [None], longitude, latitude)


def terms_of(laws: Sequence[Law], index: Ints, altitude_m: Floats) -> tuple[Floats, Floats]:
    """Return the gain and the offset at sites whose laws are known."""
    gain, offset = np.ones(index.shape), np.zeros(index.shape)
    for number, law in enumerate(laws):
        sites = index == number
        gain[sites], offset[sites] = law.terms(altitude_m[sites])
    return gain, offset


def terms_at(
    laws: Sequence[Law], longitude: Floats, latitude: Floats, altitude_m: Floats
) -> tuple[Floats, Floats]:
    """Return the gain and the offset at sites, each by the law of its sub-area."""
    return terms_of(laws, law_index(laws, longitude, latitude), altitude_m)


def formula(laws: Sequence[Law], value: float | None, unit: str) -> str:
    """Return a zone's text for a legend."""
    if value is None:
        return str(Message("common.site_study_needed"))
    if len(laws) > 1:
        return "; ".join(f"{law.name}: {law.formula(value, unit)}" for law in laws)
    return (laws[0] if laws else Law()).formula(value, unit)
