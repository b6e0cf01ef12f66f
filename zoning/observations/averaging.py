"""How the highest wind speed depends on the time over which it is averaged."""

import numpy as np

DURST = {1: 1.57, 3: 1.52, 10: 1.43, 30: 1.32, 60: 1.25, 120: 1.18, 600: 1.07, 3600: 1.0}
"""The highest mean over so many seconds within an hour, over that hour's mean."""


def averaging_factor(averaging_s: float, to_s: float = 600) -> float:
    """Return the ratio of two points of Durst's curve, which is read on a logarithmic scale of time.

    >>> round(averaging_factor(3), 3)
    0.704
    """
    wanted, given = np.interp(np.log([to_s, averaging_s]), np.log(list(DURST)), list(DURST.values()))
    return float(wanted / given)
