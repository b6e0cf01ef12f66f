import numpy as np
import pandas as pd
import pytest
from scipy import integrate

from zoning.factors.duration.winter import fit_density


def test_without_skewness_the_density_is_normal():
    density = fit_density(0, (-8, 8))
    assert density.coefficients == pytest.approx([-np.log(2 * np.pi) / 2, 0, -0.5, 0], abs=1e-5)
    assert density.above(np.array(1.6449)) == pytest.approx(0.05, abs=1e-4)


@pytest.mark.parametrize(
    ("skewness", "support"),
    [(0.8, (-2, 5)), (2.2, (-0.7, 9)), (-0.4, (-4, 4)), (2.08877, (-1.43639, 17.44976))],
)
def test_the_density_has_the_moments_that_fix_it(skewness, support):
    density = fit_density(skewness, support)
    moments = [integrate.quad(lambda x, n=n: x**n * density(np.array(x)), *support)[0] for n in range(4)]
    assert moments == pytest.approx([1, 0, 1, skewness], abs=1e-3)
    assert density(np.array(support) * 1.01).tolist() == [0, 0]


def test_a_skewness_that_the_support_cannot_hold():
    assert fit_density(5, (-1, 4)) is None


def test_a_known_process_is_recovered(build):
    """A cubic mean times a normal process of CV 0.2, which swings about once in 25 days."""
    rng, day, parts = np.random.default_rng(0), np.arange(152), []
    cubic = np.polynomial.Polynomial([0.3, 0, 1.2e-4, -7e-7])
    for year in range(1850, 2000):
        waves = np.cos(
            2 * np.pi * rng.uniform(0.03, 0.05, (30, 1)) * day + rng.uniform(0, 2 * np.pi, (30, 1))
        )
        load = cubic(day) * np.maximum(1 + 0.2 * waves.sum(axis=0) / np.sqrt(15), 0)
        parts.append(pd.DataFrame({"value": load}, pd.date_range(f"{year}-11-01", periods=len(day))))
    network = build.network(build.curves(1, 0.1), 1.4)
    model = build.snow(build.series({"A": pd.concat(parts)}), network).annex.winter
    assert np.polynomial.Polynomial(model.mean_coefficients)(day) == pytest.approx(cubic(day), abs=0.02)
    assert (model.cv, model.frequency_per_day) == pytest.approx((0.2, 0.0404), rel=0.06)
    assert abs(model.skewness) < 0.1
    assert model.agrees
    for row in model.check:
        assert row.model_share == pytest.approx(row.share, rel=0.2)
        assert row.model_upcrossings == pytest.approx(row.upcrossings, rel=0.2)
