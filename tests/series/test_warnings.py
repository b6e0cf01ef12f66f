"""Codes and settings that betray a misreading, and whom a warning names."""

import numpy as np


def test_minus_one_in_the_place_of_zeros_is_bare_ground(made):
    depth = made.winters().round()
    depth["1989-07-01":"1990-06-30"] = 0
    series = made.snow(depth=depth.replace(0, -1), density=250)
    assert series.maxima.equals(made.snow(depth=depth, density=250).maxima)
    assert series.maxima.loc["A", 1990] == 0
    assert any(warning.code == "series.snow.minus_one_bare" for warning in series.warnings)


def test_minus_one_among_zeros_is_a_gap(made):
    depth = made.winters().round()
    depth["1989-07-01":"1990-06-30"] = -1
    series = made.snow(depth=depth, density=250)
    assert 1990 not in series.maxima
    assert any(warning.code == "series.snow.minus_one_dropped" for warning in series.warnings)


def test_a_stray_minus_one_is_worth_a_warning_only_where_it_loses_a_winter(made):
    depth = made.winters().round()
    depth.iloc[200] = -1
    assert not made.snow(depth=depth, density=250).warnings
    yearly = made.yearly(np.r_[-1, np.linspace(20, 40, 29)])
    assert any(
        warning.code == "series.snow.minus_one_dropped"
        for warning in made.snow(depth=yearly, density=250).warnings
    )


def test_a_density_that_nothing_uses_is_named(made):
    assert any(
        text.code == "series.snow.density_unused"
        for text in made.snow(water=made.winters(), density=250).warnings
    )
    assert not made.snow(water=made.winters()).warnings


def test_the_most_extreme_flagged_value_is_named(made):
    rng = np.random.default_rng(1)
    loads = {station: made.yearly(rng.uniform(0.8, 1.2, 30)) for station in "ABCDE"}
    loads["A"].iloc[3], loads["D"].iloc[20] = 3.5, 9.9
    (warning,) = (text for text in made.snow(load=loads).warnings if "Flagged" in text)
    assert "(2 in all)" in warning
    assert "9.9 kPa at station Town D (D) (D.csv, row 22)" in warning
