"""Documents, grids and shapes as short text. `scripts/unpack.js` undoes each."""

import base64
import json
import zlib
from typing import Any

import numpy as np
import shapely

from zoning.core.arrays import Floats


def _deflated(content: bytes, strategy: int = zlib.Z_DEFAULT_STRATEGY) -> str:
    packer = zlib.compressobj(5, strategy=strategy)
    return base64.b64encode(packer.compress(content) + packer.flush()).decode()


def pack_json(document: Any) -> str:
    """Return a document in base 64, which no user's text can break out of."""
    return _deflated(json.dumps(document, allow_nan=False, separators=(",", ":")).encode())


def pack_grid(values: Floats, step: float) -> str:
    """Return a grid rounded to a step.

    Differences are taken down the columns and then along the rows, and the sign goes in the lowest bit. The
    first bytes of all cells come first, then the second and so on, so a smooth field is mostly runs of zeros.
    """
    down = np.diff(np.rint(values / step).astype(np.int64), axis=0, prepend=0)
    change = np.asarray(np.diff(down.ravel(), prepend=0), dtype=np.int64)
    folded = ((change << 1) ^ (change >> 63)).astype("<u4")
    return _deflated(folded.view(np.uint8).reshape(-1, 4).T.tobytes(), zlib.Z_RLE)


def paths(shape: Any, decimals: int) -> dict[str, Any]:
    """Return the rings or lines of shapes, each as whole steps in longitude and latitude from point to point.

    >>> paths(shapely.LineString([(20, 50), (20.5, 49.9)]), 1)
    {'scale': 10, 'steps': [[200, 500, 5, -1]]}
    """
    parts = shapely.get_parts(shapely.get_parts(shape))
    lines = [*shapely.get_rings(parts), *parts[shapely.get_dimensions(parts) == 1]]
    whole = (np.rint(shapely.get_coordinates(line) * 10**decimals).astype(np.int64) for line in lines)
    steps = [np.diff(points, axis=0, prepend=0).ravel().tolist() for points in whole if len(points)]
    return {"scale": 10**decimals, "steps": steps}


def figures(values: Any, decimals: int) -> Any:
    """Return rounded numbers as nested lists, with None for NaN.

    >>> figures([1.234, np.nan], 1)
    [1.2, None]
    """
    numbers = np.asarray(values, dtype=np.float64).round(decimals)
    return np.where(np.isfinite(numbers), numbers.astype(object), np.array(None)).tolist()


def key_of(number: float) -> str:
    """Write a number as JavaScript does when it looks one up.

    >>> key_of(50.0), key_of(100 / 3)
    ('50', '33.333333333333336')
    """
    return repr(float(number)).removesuffix(".0")
