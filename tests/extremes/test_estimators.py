"""Each estimator against SciPy, a hand calculation or a known truth."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from zoning.extremes.estimators import classical, paper
from zoning.extremes.estimators.catalogue import Samples, alternatives, estimate, title
from zoning.extremes.estimators.distributions import Distributions
from zoning.extremes.estimators.goodness import anderson_darling
from zoning.extremes.estimators.l_moments import l_moments
from zoning.extremes.estimators.likelihood import maximise_likelihood
from zoning.settings.fit import FitSettings

ALONE = [*alternatives(FitSettings(), monthly=False)[1:], FitSettings(trend_year=30)]


def gev_samples(shape, count, years, seed=0):
    return stats.genextreme.rvs(-shape, 10, 2, (count, years), random_state=np.random.default_rng(seed))


def level(maxima, settings, period=50, monthly=None):
    samples = Samples(np.atleast_2d(maxima), np.arange(np.shape(maxima)[-1], dtype=float), monthly)
    return estimate(samples, settings, period).parameters.level(period, samples.zero_share)


def test_l_moments_follow_their_definition():
    values = np.sort(gev_samples(0.1, 1, 12)[0])
    second = np.mean([b - a for a, b in combinations(values, 2)]) / 2
    third = np.mean([c - 2 * b + a for a, b, c in combinations(values, 3)]) / 3
    assert l_moments(values[::-1]) == pytest.approx((values.mean(), second, third))


@pytest.mark.parametrize("shape", [-0.3, 0, 0.25])
def test_l_moments_recover_a_gev(shape):
    fitted = classical.gev_by_l_moments(gev_samples(shape, 1, 100_000))
    assert (*fitted.location, *fitted.scale, *fitted.shape) == pytest.approx((10, 2, shape), abs=0.02)


def test_log_normal_fits_agree_with_scipy_and_the_truth():
    values = np.random.default_rng(1).lognormal(0.3, 0.6, 50_000)
    sigma, _, median = stats.lognorm.fit(values, floc=0)
    assert level(values, FitSettings(distribution="lognormal")) == pytest.approx(
        stats.lognorm.isf(0.02, sigma, scale=median)
    )
    by_l_moments = classical.lognormal_by_l_moments(values)
    assert (by_l_moments.location, by_l_moments.scale) == pytest.approx((0.3, 0.6), abs=0.01)


def test_finite_n_constants_are_gumbels():
    mean, deviation = classical.finite_n_constants(np.array([100, 20, 30]))
    assert mean == pytest.approx([0.5600, 0.5236, 0.5362], abs=6e-5)
    assert deviation == pytest.approx([1.2065, 1.0628, 1.1124], abs=6e-5)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        # 1 to 10: mean 5.5, deviation 3.02765, second L-moment 11/6.
        ("moments", 5.5 + 3.02765 * 2.5923),
        ("finite_n", 5.5 + 3.02765 / 0.9496 * (3.9019 - 0.4952)),
        ("lmoments", 5.5 + 11 / 6 / 0.693147 * (3.9019 - 0.5772)),
    ],
)
def test_gumbel_by_hand(method, expected):
    found = level(np.arange(1.0, 11), FitSettings(distribution="gumbel", method=method))
    assert found == pytest.approx(expected, rel=5e-5)


def test_likelihood_is_no_worse_than_scipys():
    samples = np.vstack([gev_samples(shape, 5, 45, seed) for seed, shape in enumerate((-0.25, 0, 0.25))])
    fitted, no_maximum = maximise_likelihood(samples)
    assert not no_maximum.any()
    for row, ours in zip(
        samples, zip(-fitted.shape, fitted.location, fitted.scale, strict=True), strict=True
    ):
        assert (
            stats.genextreme.nnlf(ours, row) <= stats.genextreme.nnlf(stats.genextreme.fit(row), row) + 1e-9
        )


def test_gumbel_likelihood_is_scipys():
    samples = gev_samples(0.1, 5, 30)
    fitted, _ = maximise_likelihood(samples, gumbel=True)
    expected = np.array([stats.gumbel_r.fit(row) for row in samples]).T
    assert np.array([fitted.location, fitted.scale]) == pytest.approx(expected, rel=1e-7)


def test_ten_thousand_series_all_have_a_maximum():
    fitted, no_maximum = maximise_likelihood(gev_samples(np.linspace(-0.2, 0.2, 10_000)[:, None], 10_000, 45))
    assert not no_maximum.any()
    assert np.mean(fitted.scale) == pytest.approx(2, rel=0.04)


def test_a_likelihood_without_a_maximum_is_flagged():
    crowded_at_the_top = np.array([[1, 5, 8, 9, 9.5, 9.8, 9.9, 9.95, 10]])
    fitted, no_maximum = maximise_likelihood(crowded_at_the_top)
    assert no_maximum.all()
    assert fitted.location == pytest.approx(classical.gev_by_l_moments(crowded_at_the_top).location)


@pytest.mark.parametrize("settings", ALONE, ids=title)
def test_levels_depend_on_neither_the_unit_nor_gaps_nor_other_series(settings):
    samples = gev_samples(0.1, 6, 40)
    expected = level(samples, settings)
    for factor in (1e-6, 1e6):
        assert level(samples * factor, settings) == pytest.approx(expected * factor, rel=1e-7)
    padded = np.append(samples[2], [np.nan] * 7)
    assert level(padded, settings) == pytest.approx(expected[2], rel=1e-7)


@pytest.mark.parametrize("settings", ALONE, ids=title)
def test_snowless_winters_are_a_point_mass(settings):
    wet = gev_samples(0, 1, 30)[0]
    half_dry = np.append(wet, np.zeros(30))
    assert level(half_dry, settings, 100) == pytest.approx(level(wet, settings, 50))
    assert level(half_dry, settings, 1.9) == 0


@pytest.mark.parametrize(
    ("best", "line"),
    [
        (0, lambda x: 3 + 0.6 * np.log(np.abs(x))),
        (1, lambda x: 3 + 0.2 * x),
        (2, lambda x: 2 * np.exp(0.25 * x)),
    ],
)
def test_the_best_trend_line_is_the_one_the_tail_lies_on(best, line):
    variates = -np.log(-np.log(np.arange(1, 46) / 46))
    values = np.where(variates > 0.5, line(variates), 0.1)
    lines = paper.three_lines(values[None], 1 / 3)
    assert paper.best_line(lines) == best
    assert lines[best].r_squared == pytest.approx(1)
    for period, variate in [(10, 2.2504), (50, 3.9019), (100, 4.6001)]:
        assert level(values, FitSettings(method="tail"), period) == pytest.approx(line(variate), rel=2e-5)


def test_regression_is_scipys():
    values = np.sort(gev_samples(0, 1, 30)[0])
    expected = stats.linregress(-np.log(-np.log(np.arange(21, 31) / 31)), values[20:])
    line = paper.straight_line(values, 1 / 3)
    assert (line.intercept, line.slope, line.r_squared) == pytest.approx(
        (expected.intercept, expected.slope, expected.rvalue**2)
    )


def test_weibull_on_monthly_and_annual_maxima_find_the_same_speed():
    truth = stats.weibull_min(3, scale=14)
    monthly = truth.rvs((200, 60 * 12), random_state=np.random.default_rng(2))
    annual = monthly.reshape(200, 60, 12).max(axis=2)
    for method in ("annual", "monthly"):
        found = level(annual, FitSettings(method=method), monthly=monthly)
        assert found.mean() == pytest.approx(truth.ppf(0.98 ** (1 / 12)), rel=0.015)


@pytest.mark.parametrize(
    ("family", "shape", "oracle"),
    [
        ("gev", -0.2, stats.genextreme(0.2, 2, 0.5)),
        ("gev", 0.0, stats.gumbel_r(2, 0.5)),
        ("lognormal", 0.0, stats.lognorm(0.5, scale=np.exp(2))),
    ],
)
def test_parameters_and_their_curves_are_scipys_distribution(family, shape, oracle):
    fitted, values = Distributions(family, *np.array([[2], [0.5], [shape]])), np.array([1.5, 3, 6])
    assert fitted.probability(values) == pytest.approx(oracle.cdf(values))
    assert fitted.log_density(values) == pytest.approx(oracle.logpdf(values))
    curves = fitted.curves(np.array([0.2]), 50)
    assert curves.level([5, 500]) == pytest.approx(oracle.isf([1 / 4, 1 / 400]), rel=1e-6)


def test_anderson_darling_is_scipys():
    values = np.random.default_rng(3).random(25)
    expected = stats.goodness_of_fit(
        stats.uniform, values, known_params={"loc": 0, "scale": 1}, n_mc_samples=1
    ).statistic
    assert anderson_darling(np.append(np.nan, values)) == pytest.approx(expected)
