"""Each step from a zone to the value at a site, against hand calculations."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from zoning.geography.area import Area
from zoning.rules.compass import Compass
from zoning.rules.formulas import Formula
from zoning.rules.laws import Law
from zoning.rules.periods import PeriodRule, PeriodRules
from zoning.rules.prescription import Prescription, Sites
from zoning.rules.zones import LocalValue, Subregion

AREA = Area(shapely.MultiPolygon([shapely.box(20, 50, 22, 51)]), "+proj=laea +lat_0=50.5 +lon_0=21")
REGIONS = [
    Subregion("I-G", 1.2, "", 1, shapely.box(20, 50, 21, 51), "I", "gumbel"),
    Subregion("II-G", 1.6, "", 1, shapely.box(21, 50, 22, 51), "II", "gumbel"),
]
RULES = {"I-G": PeriodRule("gumbel", 1.2, 0.2, 1.4, True), "II-G": PeriodRule("gumbel", 1.6, 0.3, 1.7, False)}
PRESCRIPTION = Prescription(
    AREA,
    REGIONS,
    REGIONS,
    PeriodRules(50, RULES),
    laws=(Law(500, slope=0.002),),
    local_values=(LocalValue("7", "Hill", 21.0, 50.5, 20, 1.9, 1.5),),
    directional=True,
    compass=Compass(
        np.array([-200.0, -200.0]), 400, np.ones((4, 2, 2)) * [[[0.8]], [[1.0]], [[0.9]], [[0.7]]]
    ),
)
SITES = Sites.of([20.2, 20.9, 21.1, 25], [50.5] * 4, [300, 700, 700, 0])


def test_every_step_is_named():
    found = PRESCRIPTION.at(SITES, return_period=100, direction_deg=180)
    assert (found.subregion.tolist(), found.local_value.tolist()) == ([0, 0, 1, -1], [-1, 0, -1, -1])
    np.testing.assert_allclose(found.base_value, [1.2, 1.5, 1.6, np.nan])
    np.testing.assert_allclose(found.characteristic, [1.2, 1.9, 2.0, np.nan])
    # The reduced variates of 100 and 50 years differ by 0.69821.
    period = np.array([1 + 0.2 * 0.69821 / 1.2] * 2 + [1 + 0.3 * 0.69821 / 1.6, np.nan])
    np.testing.assert_allclose(found.factors["period"], period, rtol=1e-5)
    np.testing.assert_allclose(found.value, [1.2, 1.9, 2.0, 0] * period * 0.9, rtol=1e-5)


def test_only_the_factors_that_were_asked_for_apply():
    found = PRESCRIPTION.at(SITES)
    assert found.factors == {}
    assert [(message.code, holds.tolist()) for message, holds in found.messages] == [
        ("query.partial_factor_too_low", [False, False, True, False])
    ]


def test_a_law_gives_no_value_without_an_altitude():
    assert np.isnan(PRESCRIPTION.at(Sites.of(20.2, 50.5)).value).all()


def test_the_larger_factor_holds_between_two_sectors():
    assert PRESCRIPTION.at(SITES, direction_deg=225).factors["direction"][0] == pytest.approx(0.9)


def test_a_zone_with_a_formula_says_why_it_has_no_value():
    formulas = {"I": Formula.parse("1 + sqrt(A) / 100"), "II": Formula.parse(2)}
    official = replace(PRESCRIPTION, laws=(), local_values=(), formulas=formulas, max_altitude_m=1500)
    found = official.at(Sites.of([20.2] * 4 + [21.8], 50.5, [900, 1501, np.nan, -4, np.nan]))
    np.testing.assert_allclose(found.value, [1.3, np.nan, np.nan, np.nan, 2])
    assert {message.code: np.flatnonzero(holds).tolist() for message, holds in found.lacking} == {
        "query.site_study": [],
        "query.above_max_altitude": [1],
        "query.needs_altitude": [2],
        "query.beyond_formula": [3],
    }
