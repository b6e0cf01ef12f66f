import numpy as np
import pytest
from scipy import integrate, stats

from zoning.extremes.curves import Curves
from zoning.extremes.estimators.l_moments import l_moments

PEERS = [
    ("gev", -0.3, stats.genextreme(0.3, 5, 1)),
    ("gev", 0.0, stats.gumbel_r(5, 1)),
    ("gev", 0.2, stats.genextreme(-0.2, 5, 1)),
    ("lognormal", 0.0, stats.lognorm(0.5, scale=3)),
]


def curve_like(family, shape, peer, zero_share=0.0):
    second = integrate.quad(lambda u: peer.ppf(u) * (2 * u - 1), 0, 1)[0]
    return Curves(family, *np.array([peer.mean(), second / peer.mean(), shape, zero_share]))


@pytest.mark.parametrize(("family", "shape", "peer"), PEERS)
def test_a_curve_is_scipys_distribution_with_the_same_l_moments(family, shape, peer):
    curve, periods = curve_like(family, shape, peer), np.array([2, 50, 1000])
    assert curve.level(periods) == pytest.approx(peer.isf(1 / periods), rel=1e-6)
    assert curve.exceedance(peer.isf(1 / periods)) == pytest.approx(1 / periods, rel=1e-5)
    assert curve.cv == pytest.approx(peer.std() / peer.mean(), rel=1e-3)


def test_snowless_winters_are_a_point_mass():
    peer = stats.gumbel_r(5, 1)
    curve = curve_like("gev", 0.0, peer, zero_share=0.6)
    assert curve.level([2, 50]) == pytest.approx([0, peer.isf(1 / 20)], rel=1e-6)
    assert curve.overall_mean == pytest.approx(0.4 * peer.mean())
    assert curve.cv**2 == pytest.approx(0.4 * peer.moment(2) / (0.4 * peer.mean()) ** 2 - 1, rel=1e-4)


def test_l_moments_with_gaps_are_scipys():
    rng = np.random.default_rng(1)
    samples = np.where(rng.random((5, 30)) < 0.2, np.nan, rng.gumbel(size=(5, 30)))
    expected = [stats.lmoment(row[np.isfinite(row)], [1, 2, 3], standardize=False) for row in samples]
    assert np.transpose(l_moments(samples)) == pytest.approx(np.array(expected))
