"""The figures that the papers and the Eurocodes print."""

import numpy as np
import pytest

from zoning.factors.growth import growth_factors
from zoning.rules.periods import FORMS, gumbel_ratio, probability_factor


@pytest.mark.parametrize(
    ("tail", "zone_value", "k", "expected"),
    [
        ("gumbel", 1.2, 0.20, [0.8697, 1.0593, 1.3396]),
        ("gumbel", 1.6, 0.23, [1.2201, 1.4382, 1.7606]),
        ("weibull", 1.4, 0.60, [1.0698, 1.2807, 1.4988]),
        ("frechet", 1.8, 0.25, [1.1911, 1.5097, 2.1433]),
    ],
)
def test_the_belarus_rules(tail, zone_value, k, expected):
    assert FORMS[tail].value(zone_value, k, [10, 25, 100], 50) == pytest.approx(expected, abs=6e-5)


def test_the_eurocodes():
    assert gumbel_ratio([50, 100], 0.5) == pytest.approx([1, 1.1185], abs=5e-5)
    assert probability_factor([10, 50, 100]) == pytest.approx([0.9025, 1, 1.0385], abs=5e-5)


def test_the_krasnodar_plain_is_a_gumbel_curve():
    ratio = gumbel_ratio([50, 100, 200], 0.85) / gumbel_ratio(25, 0.85)
    assert ratio == pytest.approx([1.1703, 1.3394, 1.5078], abs=1e-4)


def gumbel(build, cv):
    scale = np.sqrt(6) / np.pi * np.asarray(cv)
    return build.curves(1 - 0.5772 * scale, scale)


def test_the_krasnodar_formulas_are_recovered_from_stations_that_follow_them(build):
    altitude = np.array([50, 200, 400, 501, 700, 1000, 1400, 2000])
    at_100 = (1.88 - 0.45 * np.log10(altitude)) * 2 + 0.6 * np.log10(altitude) - 1.5
    # The Gumbel CV at which the 100-year load is that multiple of the 25-year one.
    cv = np.where(altitude > 500, (at_100 - 1) / (3.1367 - 2.0438 * at_100), 0.85)
    growth = growth_factors(build.places(gumbel(build, cv), 1, altitude_m=altitude), 25, 1)

    plain, mountains = growth.plain, growth.mountains
    assert (plain.stations, mountains.stations) == (3, 5)
    periods, factors = growth.return_periods[1:], plain.table[0].factors[1:]
    assert factors == pytest.approx(0.22 + 0.56 * np.log10(periods), abs=0.005)
    column = list(growth.return_periods).index(100)
    table = {row.at: row.factors[column] for row in mountains.table}
    assert table == pytest.approx({500: 1.45, 1000: 1.36, 2000: 1.27}, abs=0.006)


def test_factors_by_cv_agree_with_annex_d_for_gumbel_stations(build):
    growth = growth_factors(build.places(gumbel(build, np.linspace(0.3, 0.7, 9)), 1), 50, 1)
    row = growth.by_cv.table[1]
    column = list(growth.return_periods).index(100)
    assert (row.at, row.eurocode[column]) == pytest.approx((0.5, 1.1185), abs=1e-4)
    assert row.factors == pytest.approx(row.eurocode, abs=0.005)
    assert growth.mountains is None
