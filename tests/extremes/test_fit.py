"""`zoning.fit` and `zoning fit`."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from zoning import InputError, fit

YEARS = np.arange(1981, 2021)
VALUES = np.random.default_rng(4).gumbel(60, 20, 40).round(1)


@pytest.fixture
def table(tmp_path):
    pd.DataFrame({"year": YEARS, "swe": VALUES}).to_csv(tmp_path / "maxima.csv", index=False)
    return tmp_path / "maxima.csv"


@pytest.mark.parametrize("factor", [1e-6, 1, 1e6])
@pytest.mark.parametrize(
    ("name", "distribution", "expected"),
    [
        ("port_pirie", "gev", (3.87475, 0.19804, -0.05009)),
        ("port_pirie", "gumbel", (3.8694, 0.1949, 0)),
        ("fremantle", "gev", (1.4823, 0.1413, -0.2174)),
    ],
)
def test_textbook_fits_in_any_unit(shared, name, distribution, expected, factor):
    values = pd.read_csv(shared / "annual_maxima" / f"{name}.csv")["sea_level_m"]
    found = fit(values * factor, distribution)
    fitted = found.location / factor, found.scale / factor, found.shape
    assert fitted == pytest.approx(expected, abs=1e-4)
    theirs, ours = (stats.genextreme.logpdf(values, -p[2], *p[:2]).sum() for p in (expected, fitted))
    assert ours >= theirs
    assert found.goodness.log_likelihood + len(values) * np.log(factor) == pytest.approx(ours)


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_textbook_trend(shared, factor):
    data = pd.read_csv(shared / "annual_maxima" / "fremantle.csv")
    found = fit(data["sea_level_m"] * factor, time=data["year"], trend_year=1896)
    assert (round(found.location / factor, 2), round(found.location_slope / factor, 5)) == (1.38, 0.00203)
    assert (round(found.scale / factor, 3), round(found.shape, 3)) == (0.124, -0.125)


def test_daily_records_are_reduced_to_winters(shared, cli):
    path = shared / "bialystok_snow" / "observations.csv"
    done = cli("fit", path, "--value", "swe_mm", "--method", "moments", "--json")
    found = json.loads(done.out)
    assert found["n"] == 56
    assert found["return_levels"][4]["estimate"] * 9.80665e-3 == pytest.approx(1.74, abs=0.005)
    assert "left out: 1966, 2023" in done.err


def test_gumbel_bounds_are_those_of_a_direct_simulation():
    # For Gumbel, (true level − fitted location)/fitted scale has one distribution for all parameters.
    records = np.random.default_rng(0).gumbel(size=(20_000, 40))
    pivot = (3.9019 - records.mean(axis=1)) / records.std(axis=1)
    found = fit(VALUES, "gumbel", "moments").return_level(50)
    expected = VALUES.mean() + VALUES.std() * np.quantile(pivot, [0.05, 0.95])
    assert (found.lower, found.upper) == pytest.approx(expected, rel=0.015)


def test_likelihood_bounds_are_near_those_of_the_profile_likelihood():
    def best(level):
        shape, scale = np.meshgrid(np.linspace(-0.5, 0.6, 56), np.linspace(10, 35, 60))
        location = level - scale * stats.genextreme.isf(0.02, -shape)
        return stats.genextreme.logpdf(VALUES[:, None, None], -shape, location, scale).sum(axis=0).max()

    found = fit(VALUES).return_level(50)
    for bound in (found.lower, found.upper):  # 1.645 in large samples
        assert 1.2 < np.sqrt(2 * (best(found.estimate) - best(bound))) < 2.1


def test_a_wrong_distribution_is_noticed():
    assert fit(VALUES, "gumbel").goodness.p_value > 0.05
    two_climates = np.concatenate([VALUES, VALUES + 200])
    assert "fit.poor" in [warning.code for warning in fit(two_climates, "gumbel").warnings]


def test_a_winter_is_not_cut_at_new_year():
    months = np.arange("1980-07", "2020-07", dtype="datetime64[M]")
    values = np.ones((40, 12))
    values[:, 5], values[:, 6] = VALUES, VALUES - 1  # December and January
    found = fit(values.ravel(), method="moments", time=months)
    assert found.return_levels == fit(VALUES, method="moments", time=YEARS).return_levels


def test_the_order_of_the_values_does_not_matter():
    assert fit(VALUES[::-1], method="lmoments") == fit([*VALUES, np.nan], method="lmoments")


@pytest.mark.parametrize(
    ("values", "keys", "message"),
    [
        ([3] * 20, {}, "are equal"),
        ([0] * 20, {}, "this series has 0"),
        ([1, 2, 3, 4], {}, "5 or more"),
        ([], {}, "not one series"),
        (["a", "b"], {}, "not all numbers"),
        ([1, 2, -3, 4, 5], {}, "Value 3 is -3"),
        ([1, 2, np.inf, 4, 5], {}, "Value 3 is inf"),
        ([1] + [5] * 19, {"method": "tail"}, "equal the highest"),
        (VALUES, {"trend_year": 2030}, "needs the year"),
        (YEARS - 1900, {"time": YEARS, "trend_year": 2030}, "one straight line"),
        (VALUES, {"time": YEARS // 2}, "has 2 values"),
        (VALUES, {"time": YEARS[1:]}, "one for each"),
        (VALUES, {"time": ["soon"] * 40}, "Give all as years"),
        (VALUES, {"method": "monthly"}, "every month"),
        (VALUES, {"distribution": "gumble"}, 'Did you mean "gumbel"'),
        (VALUES, {"return_periods": [1]}, "above 1"),
        (VALUES, {"method": "tail", "tail_share": 2}, "tail_share = 2"),
    ],
)
def test_what_cannot_be_fitted_is_refused_by_name(values, keys, message):
    with pytest.raises(InputError, match=message):
        fit(values, **keys)


@pytest.mark.parametrize(
    ("values", "keys", "message"),
    [
        ([1, 5, 8, 9, 9.5, 9.8, 9.9, 9.95, 10], {}, "L-moments stand in"),
        ([1, 2, 3, 4, 9], {"method": "moments"}, "only 5 maxima"),
        ([20] * 15 + [21] * 14 + [22], {"method": "lmoments"}, "only 3 different"),
        ([3, 5, 1, 9, 14, 2, 4, 6, 30], {"method": "tail"}, "no climate's"),
        ([*VALUES, 9000], {"method": "tail"}, "times the next"),
        (VALUES, {"method": "moments", "return_periods": [500]}, "far beyond the record of 40"),
        (VALUES + 2 * (YEARS - 1981), {"method": "moments", "time": YEARS}, "rise with time"),
    ],
)
def test_doubtful_fits_are_warned_of(values, keys, message):
    found = fit(values, **keys)
    assert any(message in warning for warning in found.warnings)
    assert all(0 <= level.lower <= level.estimate <= level.upper < np.inf for level in found.return_levels)


def test_the_command_prints_what_python_returns(cli, table):
    printed = json.loads(cli("fit", table, "--value", "swe", "--json").out)
    expected = fit(VALUES, time=YEARS)
    assert printed.items() >= expected.to_dict().items()
    assert list(printed["return_levels"][0]) == ["return_period", "estimate", "lower", "upper"]
    c, location, scale = stats.genextreme.fit(VALUES, 0, loc=60, scale=20)
    assert [printed[key] for key in ("n", "location", "scale", "shape")] == pytest.approx(
        [40, location, scale, -c], abs=1e-3
    )
    assert f"<td>{expected.return_level(50).estimate:.1f}</td>" in expected._repr_html_()


def test_the_command_compares_and_plots(cli, table, tmp_path):
    done = cli("fit", table, "--method", "finite_n", "--compare", "--plot", tmp_path / "fit.svg")
    by_moments = VALUES.mean() + 2.5923 * VALUES.std(ddof=1)
    assert any(
        line.split()[:4] == ["Gumbel", "by", "moments", f"{by_moments:.1f}"] for line in done.out.split("\n")
    )
    assert "Return period, years" in (tmp_path / "fit.svg").read_text()


def test_the_plots_show_the_record_and_the_fit():
    found = fit(VALUES, "gumbel", "moments")
    levels, probabilities = found.plot("$\\no maths$").axes
    levels.figure.draw_without_rendering()
    curve, points = levels.lines
    assert points.get_ydata() == pytest.approx(np.sort(VALUES))
    assert curve.get_ydata() == pytest.approx(found.location + found.scale * curve.get_xdata())
    expected = stats.gumbel_r.cdf(np.sort(VALUES), found.location, found.scale)
    assert probabilities.lines[1].get_ydata() == pytest.approx(expected, abs=1e-6)


def test_the_command_names_the_place_and_the_remedy(cli, table):
    table.write_text(table.read_text() + "2021,-1\n")
    done = cli("fit", table)
    assert done.status == 2
    assert "row 42: -1 is below zero" in done.err
    assert cli("fit", table, "--method", "moments", "--missing", "-1").status == 0
    for options, message in [
        (["--plot", "fit.doc"], ".png"),
        (["--decimal", "x"], "--decimal"),
        (["--missing", "-1", "--method", "moments", "--plot", table / "fit.svg"], "could not be written"),
    ]:
        done = cli("fit", table, *options)
        assert (done.status, done.out) == (2, "")
        assert message in done.err


def test_json_gives_each_warning_with_its_code_and_parameters(cli, tmp_path):
    path = tmp_path / "short.csv"
    path.write_text("swe\n52\n61\n38\n95\n70\n44\n120\n58\n66\n81\n")
    printed = json.loads(cli("fit", path, "--method", "moments", "--json").out)
    assert [message["text"] for message in printed["messages"]] == printed["warnings"]
    parameters = {message["code"]: message["parameters"] for message in printed["messages"]}
    assert parameters["fit.short_record"] == {"count": 10, "usual": 20}
    assert parameters["fit.beyond_record"] == {"return_period": 100, "years": 10}
