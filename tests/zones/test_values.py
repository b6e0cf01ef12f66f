from itertools import combinations

import numpy as np
import pytest

from zoning.zones.values import Demand, round_values


def mean_excess(values, reduced, gain):
    values = np.array(values)
    zoned = reduced <= values[-1]
    return np.mean(gain[zoned] * (values[np.searchsorted(values, reduced[zoned])] - reduced[zoned]))


@pytest.mark.parametrize("count", [1, 2, 3, 4])
@pytest.mark.parametrize("lowest_top", [np.inf, 1.8])
def test_no_other_round_values_waste_less(count, lowest_top):
    rng = np.random.default_rng(count)
    reduced, gain = 0.6 + 1.6 * rng.beta(2, 4, 400), rng.uniform(1, 3, 400)
    tenths = np.arange(6, 23) / 10
    rivals = [rival for rival in combinations(tenths, count) if rival[-1] >= min(lowest_top, reduced.max())]
    demand = Demand.of(round_values(reduced.max()), reduced, np.ones(400), gain, gain * reduced)
    choice = demand.choose(count, lowest_top)
    least = min(mean_excess(rival, reduced, gain) for rival in rivals)
    assert choice.mean_excess == pytest.approx(least)
    assert mean_excess(choice.values, reduced, gain) == pytest.approx(least)
    assert choice.study_share == pytest.approx(np.mean(reduced > choice.values[-1]))


def test_an_even_slope_is_cut_into_equal_steps_and_each_zone_buys_less(country):
    # Values spread evenly over 1.2 kPa waste half a step: 0.6/n with n zones.
    zoning = country.zone(np.clip(1.6 + 0.6 * country.y / 111.5, 1, 2.2), 4)
    assert [zone.zone_value for zone in zoning.prescription.zones] == [1.3, 1.6, 1.9, 2.2]
    assert zoning.audit.mean_excess == pytest.approx(0.15, abs=0.01)
    counts = zoning.tables["counts"]
    excess = dict(zip(counts.cells("zones"), counts.cells("mean_excess"), strict=True))
    assert list(excess) == [2, 3, 4, 5, 6, 7, 8]
    assert [excess[n] for n in (2, 3, 4, 6)] == pytest.approx([0.3, 0.2, 0.15, 0.1], abs=0.01)
    assert (np.diff(list(excess.values())) < 0).all()


def test_speeds_are_whole_numbers_unless_a_step_is_given(country):
    speed = 24.2 + country.x / 30
    assert all(zone.zone_value % 1 == 0 for zone in country.zone(speed, 3).prescription.zones)
    assert all(zone.zone_value % 2.5 == 0 for zone in country.zone(speed, 3, step=2.5).prescription.zones)


def test_a_peak_far_above_the_rest_is_left_to_a_site_study_and_a_mild_one_is_not(country):
    peak = np.exp(-(country.x**2 + country.y**2) / 10**2)
    steep, mild = (country.zone(1.2 + country.x / 500 + height * peak, 3) for height in (8, 0.5))
    assert (steep.prescription.zones[-1].name, steep.prescription.zones[-1].zone_value) == (
        "site-study",
        None,
    )
    assert 0 < steep.audit.site_study_share <= 0.02
    assert np.isnan(country.prescribed(steep, 0, 0))
    assert [zone.name for zone in mild.prescription.zones] == ["I", "II", "III"]


def test_many_sharp_peaks_do_not_swell_the_site_study_zone(country):
    spikes = 5 * (np.random.default_rng(1).random(country.grid.shape) < 0.012)
    assert country.zone(1 + spikes * np.abs(country.x) / 100, 3).audit.site_study_share <= 0.02


def test_given_values_keep_their_numbers_and_their_faults_are_named(country):
    zoning = country.zone(1.6 + country.y / 400, [1.0, 1.4, 1.6])
    assert [(zone.name, zone.formula) for zone in zoning.prescription.zones] == [
        ("II", "1.4 kPa"),
        ("III", "1.6 kPa"),
        ("site-study", "site study needed"),
    ]
    unused, study = zoning.warnings
    assert (unused.code, unused.parameters["values"]) == ("zones.unused", [1])
    assert (study.code, round(study.parameters["share"], 2)) == ("zones.large_site_study", 0.5)


def test_ordinary_ground_does_not_join_a_peak_in_the_site_study_zone(country):
    peak = 1.2 * (np.hypot(country.x + 80, country.y) < 5)
    rise = 0.1 * (np.hypot(country.x - 80, country.y) < 15)
    zoning = country.zone(1.5 + peak + rise, 1)
    np.testing.assert_equal(country.prescribed(zoning, [-80, 80], [0, 0]), [np.nan, 1.6])


def test_the_plainest_of_near_equal_choices_holds_while_the_field_moves():
    reduced, ones = 0.9 + 0.87 * np.random.default_rng(0).beta(1.5, 1.5, 5000), np.ones(5000)
    demands = [
        Demand.for_count(5, None, k * reduced, ones, ones, k * reduced) for k in (0.97, 0.985, 1, 1.015)
    ]
    assert len({demand.choose(5).values for demand in demands}) > 1
    assert {demand.plainest(5).values for demand in demands} == {(1, 1.2, 1.4, 1.6, 1.8)}
