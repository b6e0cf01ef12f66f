"""Results as JSON's own types."""

import math
from typing import Any, TypeAlias

import numpy as np

Json: TypeAlias = dict[str, Any]
"""An object that is read from or written as JSON, at the edge of the program."""


def plain(value: Any, digits: int | None = None) -> Any:
    """Return JSON's own types, with null for NaN. `digits` is how many significant ones a number keeps.

    >>> plain({"a": np.array([1.5, np.nan]), 2: (True,)})
    {'a': [1.5, None], '2': [True]}
    >>> plain([2 / 3, 1234567], digits=3)
    [0.667, 1234567]
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): plain(item, digits) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, digits) for item in value]
    if not isinstance(value, float):
        return value
    if not math.isfinite(value):
        return None
    return value if digits is None else float(f"{value:.{digits}g}")
