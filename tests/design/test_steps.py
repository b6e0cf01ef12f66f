"""A checker works each printed formula out again, from nothing but the sheet."""

import math
import re

import pytest
from pytest import approx

from tests.made_up import HILLY
from zoning.core.language import in_language
from zoning.design import Site, dome_load, roof_load, target_load, wind_pressure

FLAT = {"shape": "monopitch", "pitch_deg": 0}
MINSK = (53.9, 27.56)


def worked_out(formula):
    """The value of a formula's last part, or None if that is not all numbers."""
    text = formula.rpartition("= ")[2].translate(str.maketrans("−×[];", "-*(),")).replace("²", "**2")
    if not text or re.search(r"[^\d\s.,+\-*/()]", re.sub(r"ln|exp|max", "", text)):
        return None
    return eval(re.sub(r"(\d) (?=[(le])", r"\1*", text), {"ln": math.log, "exp": math.exp})


def check(result, *symbols):
    lines = {line.symbol: line for line in result.lines}
    assert not [line for line in result.lines if line.formula.startswith("atlas")]
    for symbol in symbols:
        assert worked_out(lines[symbol].formula) == approx(lines[symbol].value, rel=2e-3), lines[symbol]


@pytest.mark.parametrize("years", [10, 100, 500])
def test_the_altitude_law_and_the_period_rule_show_their_numbers(hilly, years):
    place = (*map(float, HILLY.place(0.7, 0.45)), 700)
    result = roof_load(site=Site(hilly, *place), return_period=years, **FLAT)
    check(result, "s_k", "x_T", "x_50", "k_T", "s_T", "s/μ")
    assert result.value("s_T") == approx(hilly.query(*place, years).snow.zone_value)


def test_each_tail_shows_its_own_rule(example_atlas):
    for point in example_atlas.subregions("snow").dropna(subset="zone_value").representative_point():
        check(roof_load(site=Site(example_atlas, point.y, point.x), return_period=20, **FLAT), "k_T")


def test_a_local_value_names_its_station_and_the_distance(example_atlas):
    local = max(example_atlas._contents.layers["snow"].prescription.local_values, key=lambda each: each.value)
    # A hundredth of a degree of latitude is 1.11 km.
    result = roof_load(site=Site(example_atlas, local.latitude + 0.01, local.longitude), **FLAT)
    line = next(line for line in result.lines if line.symbol == "s_loc")
    assert f"{local.name} is 1.1 km away" in line.formula and line.value > result.value("s_z")
    check(result, "s_k")


def test_the_direction_factor_names_its_sector(example_atlas):
    options = {"return_period": 100, "direction_deg": 350, "height_m": 8, "terrain": "II"}
    result = wind_pressure(site=Site(example_atlas, *MINSK), **options)
    check(result, "c_prob", "v_b")
    assert "sector 345° to 15°" in next(line.formula for line in result.lines if line.symbol == "c_dir")


def test_a_target_load_says_where_its_distribution_comes_from(example_atlas):
    check(target_load(site=Site(example_atlas, *MINSK)))


def test_a_sheet_says_why_its_psi_is_not_the_annexs(example_atlas):
    psi1 = example_atlas._contents.layers["snow"].annex.combination.psi1
    assert f"ψ_1 = {psi1:.2f}" in " ".join(roof_load(site=Site(example_atlas, *MINSK), **FLAT).notes)
    assert "ψ" not in " ".join(roof_load(ground_load_kpa=1, **FLAT).notes)


@pytest.mark.parametrize("rise", [3, 8, 14, 20])
def test_a_domes_partial_sums_follow_by_simpsons_rule(rise):
    result = dome_load(span_m=40, rise_m=rise, ground_load_kpa=1.4)
    sums, name = {}, ""
    for case, a, b, *mu, force, moment in result.tables[0].rows:
        name = case or name
        first, second = (
            1.4 * (b - a) / 6 * (mu[0] * a**n + 4 * mu[1] * ((a + b) / 2) ** n + mu[2] * b**n) for n in (1, 2)
        )
        by_hand = (2 * math.pi * first, 0) if name == "uniform" else (2 * first, math.pi / 2 * second)
        assert (force, moment) == approx(by_hand, rel=0.06)
        sums[name] = sums.get(name, 0) + force
    assert sums == approx({case.name: case.resultant_kn for case in result.cases})


def test_a_result_takes_the_language_in_which_it_is_shown():
    result = roof_load(shape="monopitch", pitch_deg=0, ground_load_kpa=1.25, code="krasnodar", altitude_m=600)
    with in_language("ru"):
        assert "1,25" in str(result) and "max(0; A − 500)" in str(result) and "1.25" not in str(result)
    assert "1.25" in str(result)
