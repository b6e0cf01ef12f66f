"""The reliability-targeted ground load, against published figures and against simulation."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import zoning
from zoning import InputError, sheet_html
from zoning.design import target_load
from zoning.design.members.files import load_target
from zoning.extremes.curves import Curves

ASCE = (Path(zoning.__file__).parent / "design/members/asce7-22.toml").read_text("utf-8")
GUMBEL = {"location": 0.5063, "scale": 0.2547, "shape": 0}


@pytest.mark.parametrize(
    ("shape", "location", "scale", "fifty_years", "load", "index_with_1_6"),
    [
        (0, 0.5063, 0.2547, 1.5, 2.529, 2.86),
        (0.2, 0.4863, 0.1715, 1.5, 3.851, 2.32),
        (-0.1, 0.5372, 0.2980, 1.5, 2.335, 3.09),
        (0.1, 0.1188, 0.1008, 0.6, 1.349, None),
        (0, 2.9195, 0.7895, 6.0, 9.743, None),
    ],
)
def test_the_loads_of_an_independent_quadrature(shape, location, scale, fifty_years, load, index_with_1_6):
    result = target_load(location=location, scale=scale, shape=shape, model="asce7-22", beta=3)
    assert (result.load, result.fifty_year_load) == pytest.approx((load, fifty_years), rel=0.002)
    assert result.value("β") == pytest.approx(3, abs=0.02)
    if index_with_1_6:
        assert result.target.index(result.curves, 1.6 * 1.5).item() == pytest.approx(index_with_1_6, abs=0.01)


@pytest.mark.parametrize("snowless", [0, 0.6])
def test_simulated_beams_fail_as_often_as_the_target_allows(snowless):
    load = target_load(location=0.8, scale=0.4, shape=0.1, snowless_share=snowless, beta=2.5).load
    random, lives = np.random.default_rng(0), 120_000
    ground = np.maximum(stats.genextreme(-0.1, 0.8, 0.4).rvs((lives, 50), random), 1e-9)
    ground = np.where(random.random(ground.shape) < snowless, 1e-9, ground)
    root = np.clip(random.normal(0.63 - 0.12 * np.log(np.minimum(ground, 2.39)), 0.186), 0, 1)
    resistance = (1.2 * 0.718 + 0.7 * load) / 0.9 * 1.049 * random.normal(1, 0.09, lives)
    failed = resistance < 0.718 * 1.05 * random.normal(1, 0.1, lives) + (root**2 * ground).max(axis=1)
    assert failed.mean() == pytest.approx(stats.norm.sf(2.5), rel=0.1)


@pytest.mark.parametrize(("shape", "snowless"), [(-0.15, 0), (0.15, 0.4)])
def test_simulated_eurocode_members_fail_as_often_as_the_target_allows(shape, snowless):
    result = target_load(
        location=0.8, scale=0.4, shape=shape, snowless_share=snowless, model="eurocode", beta=3.3
    )
    random, lives = np.random.default_rng(0), 2_000_000

    def lognormal(mean, cv):
        return mean / np.hypot(1, cv) * random.lognormal(0, np.sqrt(np.log1p(cv**2)), lives)

    chance = (random.random(lives) ** (1 / 50) - snowless) / (1 - snowless)
    highest = 0.8 + 0.4 * ((-np.log(chance)) ** -shape - 1) / shape
    load = 0.718 * random.normal(1, 0.1, lives) + lognormal(0.81, 0.26) * 0.8 * highest
    failed = (1.35 * 0.718 + 1.5 * 0.8 * result.load) * lognormal(1.2, 0.05) < lognormal(1, 0.05) * load
    assert failed.mean() == pytest.approx(stats.norm.sf(3.3), rel=0.1)
    assert result.value("β") == pytest.approx(3.3, abs=0.03)


@pytest.mark.parametrize("family", ["gev", "lognormal"])
@pytest.mark.parametrize("model", ["asce7-22", "eurocode"])
def test_the_lattice_agrees_with_each_curves_own_integral(model, family):
    low, high = [-2, 0.1, -0.3, -0.5], [2.5, 0.6, 0.35, 0.9]
    log_mean, l_cv, shape, snowless = np.random.default_rng(0).uniform(low, high, (150, 4)).T
    curves, target = (
        Curves(family, np.exp(log_mean), l_cv, shape, np.maximum(snowless, 0)),
        load_target(model),
    )
    exact = target.load(curves, exact=True)
    assert target.load(curves) == pytest.approx(exact, rel=0.007, abs=0.002)
    assert target.index(curves, exact)[exact > 0] == pytest.approx(target.beta, abs=0.01)
    assert target.load(curves[7:8]) == pytest.approx(target.load(curves)[7], rel=1e-9)


def test_a_place_that_never_has_snow_gets_no_load():
    curves = Curves("gev", np.array([0, 1.0]), *np.array([[0.3, 0.3], [0, 0], [0.96, 0]]))
    assert (load_target("asce7-22").load(curves) > 0).tolist() == [False, True]


@pytest.mark.parametrize(
    ("model", "code"), [("asce7-22", "target.dead_load_governs"), ("eurocode", "target.low_load")]
)
def test_light_snow_is_warned_of(model, code):
    result = target_load(location=0.01, scale=0.005, shape=0, model=model)
    assert [warning.code for warning in result.warnings] == [code]
    assert "<svg" in sheet_html(result)


def test_a_hand_check_that_misses_is_warned_of():
    result = target_load(location=0.2, scale=0.03, shape=0, model="eurocode")
    assert result.target.index(result.curves, result.load, exact=True) == pytest.approx([3.8], abs=1e-3)
    assert "target.rough_check" in [warning.code for warning in result.warnings]


def test_the_sheets_tables_follow_from_its_lines():
    result = target_load(**GUMBEL)
    z, weight, x, winter, life, term = np.transpose(result.tables[0].rows)
    assert result.value("R_n") == pytest.approx((1.2 * 0.718 + 0.7 * result.load) / 0.9)
    assert x == pytest.approx(result.value("m_X") + z * result.value("σ_X"))
    assert (weight, life) == (pytest.approx(stats.norm.pdf(z) / 2), pytest.approx(1 - (1 - winter) ** 50))
    assert result.value("P_f") == pytest.approx(weight @ life)
    z, weight, ground, root, chance, _ = np.transpose(result.tables[1].rows)
    assert root == pytest.approx(np.minimum(0.63 - 0.12 * np.log(np.minimum(ground, 2.39)) + 0.186 * z, 1))
    assert root**2 * ground == pytest.approx(x[term.argmax()])
    assert chance == pytest.approx(stats.gumbel_r(0.5063, 0.2547).sf(ground), rel=1e-4)
    assert weight @ chance == pytest.approx(winter[term.argmax()], rel=1e-3)


def test_the_command_says_which_factor_goes_on_the_load(cli, tmp_path):
    command = [
        "design",
        "target-load",
        "--location",
        "0.5063",
        "--scale",
        "0.2547",
        "--shape",
        "0",
        "--json",
        "--model",
    ]
    asce = json.loads(cli(*command, "asce7-22", "--beta", 3, "--sheet", tmp_path / "a.html").out)
    assert (asce["load"], asce["snow_factor"]) == (pytest.approx(2.529, rel=0.002), 1)
    assert "no further load factor" in asce["summary"] in (tmp_path / "a.html").read_text("utf-8")
    eurocode = json.loads(cli(*command, "eurocode").out)
    assert (eurocode["beta"], eurocode["snow_factor"]) == (3.8, 1.5)
    assert eurocode["partial_factor"] == pytest.approx(1.5 * eurocode["load"] / 1.5, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"location": None}, "distribution is missing"),
        ({"shape": None}, "shape is missing"),
        ({"scale": 0}, "scale is 0"),
        ({"location": 500}, "location is 500 kPa"),
        ({"snowless_share": 1}, "snowless winters is 1"),
        ({"beta": 0.001}, "target index is 0.001"),
        ({"model": "asce7"}, 'Did you mean "asce7-22"'),
        ({"model": "absent.toml"}, "Check the path"),
        ({"scale": 40, "shape": 0.6, "beta": 5}, "so heavy a tail"),
    ],
)
def test_bad_input_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        target_load(**GUMBEL | changes)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_users_model_with_a_load_factor_gives_the_same_beam(tmp_path, encoding):
    (path := tmp_path / "ours.toml").write_text(
        ASCE.replace("snow_factor = 1.0", "snow_factor = 2"), encoding
    )
    assert target_load(**GUMBEL, model=path).load == pytest.approx(2.529 / 2, rel=0.002)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("cv = 0.09", "cv = 9", "resistance.cv: 9"),
        ("cv = 0.09", "cov = 0.09", 'Did you mean "cv"'),
        ("cv = 0.09", "cv = 0.4", "scatters too much"),
        ("= 0.718", "= 0,718", "line 7"),
        ("= 0.718", "= 718", "dead_load_kpa: 718"),
        ("snow_factor = 1.0", "snow_factor = true", "snow_factor"),
        ("resistance_factor = 0.9", "resistance_factor = 1.1", "resistance_factor"),
        ("years = 50", "", "years is missing"),
        ('"normal"', '"gauss"', "resistance.distribution"),
    ],
)
def test_a_faulty_model_is_refused_with_the_place(tmp_path, old, new, message):
    (path := tmp_path / "ours.toml").write_text(ASCE.replace(old, new), "utf-8")
    with pytest.raises(InputError, match=f"ours.toml.*{message}"):
        target_load(**GUMBEL, model=path)
