"""Synthetic networks with a known truth."""

import numpy as np
import pytest

from zoning.fields.observed import Observed, Places


def _terrain(xy_km):
    x, y = xy_km.T
    return 900 + 500 * np.sin(x / 9) * np.cos(y / 13) + 300 * np.sin((x + 2 * y) / 31)


def _truth(xy_km):
    x, y = xy_km.T
    return np.exp(0.4 * np.sin(x / 60) + 0.3 * np.cos(y / 45) + (_terrain(xy_km) - 900) / 1500)


@pytest.fixture(scope="session")
def truth():
    """The load at points: smooth waves, and a rise with the height of rough ground."""
    return _truth


@pytest.fixture(scope="session")
def places():
    """Points with the height of that ground."""
    return lambda xy_km: Places(np.asarray(xy_km, float), {"elevation": _terrain(np.asarray(xy_km, float))})


@pytest.fixture(scope="session")
def network(places):
    """Stations scattered over a square, which see the truth with a relative error."""

    def make(count, seed=0, side_km=300, noise=0.08):
        random = np.random.default_rng(seed)
        xy = random.uniform(0, side_km, (count, 2))
        return Observed(places(xy), _truth(xy) * np.exp(random.normal(0, noise, count)))

    return make


@pytest.fixture(scope="session", autouse=True)
def _one_thread():
    """Small matrices are much slower on several threads. A run holds BLAS to one as well."""
    import scipy.linalg  # noqa: F401
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1, "blas"):
        yield
