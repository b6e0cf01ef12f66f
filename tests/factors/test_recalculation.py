"""The 5T criterion, held against SciPy's distributions and the rules written out afresh."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from zoning.factors.recalculation import recalculation
from zoning.factors.safety import audit, zone_return_periods
from zoning.factors.zoned_curves import RuledSubregion
from zoning.rules.periods import PeriodRule, PeriodRules
from zoning.settings.annex import SnowAnnexSettings, WindAnnexSettings

PERIODS = np.arange(10, 100.01, 0.25)[:, None]


def shortest_multiple(tail, zone_value, k, factor, truth):
    """The least return period of the design value, over T, at any station and any T."""
    x, x50 = -np.log(-np.log(1 - 1 / PERIODS)), -np.log(-np.log(0.98))
    value = {
        "gumbel": zone_value + k * (x - x50),
        "weibull": zone_value + k * np.log(x / x50),
        "frechet": zone_value * np.exp(k * (x - x50)),
    }[tail]
    return 1 / (truth.sf(factor * value) * PERIODS + 1e-30).max()


def calibrated(build, tail, zone_value, location, scale, shape, settings=None, exponent=1):
    places = build.places(build.curves(location, scale, shape), zone_value)
    ids = [f"S{i}" for i in range(len(places))]
    subregions = [RuledSubregion("A", "I", tail, zone_value)]
    return recalculation(subregions, places, ids, places, 50, settings or SnowAnnexSettings(), exponent)[0]


def test_a_gumbel_station_at_the_zone_value_gives_its_own_scale(build):
    row = calibrated(build, "gumbel", 1.2, 1.2 - 0.2 * 3.90194, 0.2, 0)
    assert (row.k, row.safe, row.partial_factor) == (0.2, True, 1.4)
    # At 10 years the design value is 1.4 × 0.8697, and the 50-year load is 1.2.
    assert (row.worst.station, row.worst.return_period) == ("S0", pytest.approx(10))
    assert row.worst.margin == pytest.approx(1.4 * 0.8697 / 1.2 - 1, abs=1e-4)
    assert row.k_interval[1] == pytest.approx((1.2 - 1.2 / 1.4) / (3.9019 - 2.2504), abs=0.001)


@given(
    tail=st.sampled_from(["gumbel", "weibull", "frechet"]),
    stations=st.lists(
        st.tuples(st.floats(0.3, 0.8), st.floats(0.08, 0.4), st.integers(-30, 35)), min_size=1, max_size=5
    ),
)
def test_the_rule_is_safe_and_its_limits_are_tight(build, tail, stations):
    location, scale, shape = np.array(stations).T / [[1], [1], [100]]
    truth = stats.genextreme(-shape, location, scale)
    row = calibrated(build, tail, 1.4, location, scale, shape)
    factor, (low, high) = row.partial_factor, row.k_interval

    def multiple(k, factor=factor):
        return shortest_multiple(tail, 1.4, k, factor, truth)

    assert min(multiple(low), multiple(row.k), multiple(high)) >= 5
    assert multiple(high + 0.002) < 5
    assert low < 0.002 or multiple(low - 0.002) < 5
    assert row.k == pytest.approx(np.clip(row.own_k, low, high), abs=0.00051)
    assert row.safe == (factor == (2.0 if tail == "frechet" else 1.4)) == (row.worst.margin >= 0)
    if not row.safe:
        assert max(multiple(k, factor - 0.02) for k in np.linspace(0, 2 * high + 0.1, 40)) < 5


def test_a_heavy_tail_under_a_gumbel_rule_gets_the_factor_that_it_needs(build):
    truth = stats.genextreme(-0.3, 0.5, 0.15)
    row = calibrated(build, "gumbel", truth.isf(1 / 50), 0.5, 0.15, 0.3)
    assert not row.safe
    assert row.adopted_partial_factor == 1.4
    assert row.partial_factor >= truth.isf(1 / 250) / truth.isf(1 / 50) > 1.4
    assert row.worst.design_return_period < 5 * row.worst.return_period


def test_the_partial_factor_of_wind_acts_on_the_pressure(build):
    row = calibrated(build, "gumbel", 24, 14, 2.5, 0, WindAnnexSettings(), exponent=2)
    truth = stats.gumbel_r(14, 2.5)
    assert shortest_multiple("gumbel", 24, row.k_interval[1], 1.5**0.5, truth) == pytest.approx(5, 0.002)


def test_a_subregion_without_a_station_is_calibrated_on_the_map(build):
    stations = build.places(build.curves(0.4, 0.2), 1.2)
    cells = build.places(build.curves([0.4, 0.5], [0.2, 0.22]), [1.2, 1.4], np.array([0, 1]))
    subregions = [RuledSubregion("I-G", "I", "gumbel", 1.2), RuledSubregion("II-G", "II", "gumbel", 1.4)]
    row = recalculation(subregions, stations, ["S"], cells, 50, SnowAnnexSettings(), 1)[1]
    assert (row.basis, row.stations, row.worst.station) == ("map", [], None)
    assert shortest_multiple("gumbel", 1.4, row.k, 1.4, stats.gumbel_r(0.5, 0.22)) >= 5


RULES = PeriodRules(50, {"I-G": PeriodRule("gumbel", 1.2, 0.2, 1.4, True)})


@pytest.mark.parametrize(("period", "end", "at_end"), [(500, 100, 1.3396), (5, 10, 0.8697)])
def test_beyond_its_range_a_rule_goes_on_along_the_sites_own_curve(build, period, end, at_end):
    curves, truth = build.curves([0.5, 0.5], 0.1, 0.2), stats.genextreme(-0.2, 0.5, 0.1)
    inside, outside = RULES.factors(["I-G"], np.array([0, -1]), curves, period)
    assert 1.2 * inside == pytest.approx(at_end * truth.isf(1 / period) / truth.isf(1 / end), rel=1e-4)
    assert np.isnan(outside)


def test_the_audit_counts_what_a_rule_lets_through(build):
    # The rule gives 0.87, 1.2 and 1.34. The second place has 1.06, 1.14 and 1.18; the third 1.0, 1.66, 1.94.
    places = build.places(build.curves([0.3, 0.95, 0.1], [0.2, 0.05, 0.4]), 1.2)
    maxima = np.array([[0.5, 0.9], [1.25, np.nan], [1.7, 0.1]])
    rows = {row.return_period: row for row in audit(RULES, ["I-G"], places, maxima, places, 1)}
    assert [rows[period].stations_below_estimate for period in (10, 50, 100)] == [2, 1, 1]
    assert [rows[period].exceedances for period in (10, 50, 100)] == [3, 2, 1]
    assert [rows[period].design_exceedances for period in (10, 50, 100)] == [2, 1, 0]
    assert (rows[50].station_years, rows[50].stations_failing_5t) == (5, 1)
    assert rows[50].largest_shortfall == pytest.approx(1 - 1.2 / (0.1 + 0.4 * 3.9019), abs=1e-4)


def test_the_return_period_of_each_zones_speed(build):
    places = build.places(build.curves(15, 2), 24)
    (row,) = zone_return_periods({"I": 22, "II": 24}, places, ["S"], 1.5**0.5)
    truth = stats.gumbel_r(15, 2)
    assert row.zones == pytest.approx(1 / truth.sf([22, 24]), rel=1e-4)
    assert row.zones_factored == pytest.approx(1 / truth.sf(np.sqrt(1.5) * np.array([22, 24])), rel=1e-4)
    assert row.return_period == row.zones[1]
