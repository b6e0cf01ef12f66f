"""Zone colours, as readers with each kind of colour blindness see them."""

from itertools import combinations

import numpy as np
import pytest

from zoning.publish.document.palette import SITE_STUDY_COLOUR, channels, ramp

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
SIGHT = {
    "usual": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def cielab(colour, sight):
    rgb = np.array(channels(colour)) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    x, y, z = np.cbrt(TO_XYZ @ np.clip(SIGHT[sight] @ linear, 0, 1) / TO_XYZ.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("sight", SIGHT)
def test_zones_can_be_told_apart_and_darken_as_they_rise(sight):
    for count in range(1, 13):
        seen = [cielab(colour, sight) for colour in ramp(count)]
        assert len(seen) == count
        assert (np.diff([colour[0] for colour in seen]) < -3).all()
        # A difference of about 2.3 can just be noticed.
        assert all(np.linalg.norm(a - b) > (12 if count <= 6 else 7) for a, b in combinations(seen, 2))
        assert all(np.linalg.norm(own - cielab(SITE_STUDY_COLOUR, sight)) > 30 for own in seen)
