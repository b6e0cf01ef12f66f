"""Round class limits for the colours of a field."""

from typing import Any

import numpy as np

from zoning.core.arrays import Floats
from zoning.publish.document.palette import channels

_SERIES = ((1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 4, 5, 6, 8), (1, 1.5, 2, 3, 4, 5, 7), (1, 2, 3, 5), (1, 2, 5))
_WIDE = 3
"""A field whose values span more than this factor gets classes that widen as they rise."""


def class_limits(low: float, high: float, most: int) -> list[float]:
    """Return at most so many round figures from `low` to `high`, and at least one.

    >>> class_limits(19.3, 27.9, 5), class_limits(0.4, 14, 5)
    ([20.0, 22.0, 24.0, 26.0], [0.5, 1.0, 2.0, 5.0, 10.0])
    """
    high = max(high, 0.1)
    low = min(max(low, high / 50), high / 1.02)
    decades = 10.0 ** np.arange(np.floor(np.log10(high)) - 3, np.log10(high) + 1)
    if high > _WIDE * low:
        choices = [np.outer(decades, series).ravel() for series in _SERIES]
    else:
        steps = np.outer(decades, (1, 2, 5)).ravel()
        choices = [step * np.arange(np.ceil(low / step), high / step) for step in steps]
    within = [series[(series >= low) & (series <= high)] for series in choices]
    limits = next((series for series in within if len(series) <= most), within[-1])
    return [float(f"{limit:.6g}") for limit in limits] or [float(f"{high:.2g}")]


def classes(values: Floats, ramp: tuple[str, ...], most: int) -> dict[str, Any]:
    """Return `limits`, and `colours` for the classes below, between and above them."""
    low, high = np.quantile(values, [0.003, 0.9995])
    limits = class_limits(low, high, most)
    places = np.linspace(0, len(ramp) - 1, len(limits) + 1)
    stops = np.array([channels(colour) for colour in ramp])
    colours = np.column_stack([np.interp(places, range(len(ramp)), channel) for channel in stops.T])
    return {"limits": limits, "colours": colours.round().astype(int).tolist()}
