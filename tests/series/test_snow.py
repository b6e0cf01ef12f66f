import numpy as np
import pandas as pd
import pytest

from zoning.core.errors import InputError

KPA = 0.00980665


@pytest.mark.parametrize(
    ("density", "date", "latitude", "expected"),
    [
        (250, "1990-03-01", 53, 250),
        ("iso4355", "1990-03-01", 53, 255.4),  # 300 − 200 e^−1.5
        ("alpine", "1990-03-01", 53, 333.6),  # 223.7 + 373.8 (1 − e^−0.348)
        ("alpine", "1990-08-29", -40, 333.6),  # the 60th day from 1 July
        ("maritime", "1989-12-01", 53, 251.7),  # 257.8 + 340.1 (1 − e^0.0178)
        ("prairie", "1990-03-01", 53, 338.7),  # 233.2 + 360.8 (1 − e^−0.346)
        ("tundra", "1990-03-01", 53, 295.8),  # 242.5 + 120.5 (1 − e^−0.584)
        ("taiga", "1990-03-01", 53, 217),
    ],
)
def test_a_metre_of_snow_weighs_what_the_model_says(made, density, date, latitude, expected):
    depth = pd.Series(0.0, pd.date_range("1980-07-01", "1995-06-30"))
    depth[date] = 100
    series = made.snow(depth=depth, density=density, latitude=latitude)
    assert series.maxima.loc["A", 1990] == pytest.approx(expected * KPA, rel=5e-4)


@pytest.mark.parametrize("latitude", [53, -40])
def test_an_undated_depth_is_taken_in_late_winter(made, latitude):
    series = made.snow(depth=made.yearly(np.full(12, 100.0)), density="alpine", latitude=latitude)
    assert series.maxima.loc["A"].to_numpy() == pytest.approx(333.6 * KPA, rel=5e-4)


@pytest.mark.parametrize("density", [None, "calibrated"])
def test_depth_alone_needs_a_density(made, density):
    with pytest.raises(InputError, match=r"Set snow\.density"):
        made.snow(depth=made.winters(), density=density)


def test_the_density_is_calibrated_on_the_nearest_stations_that_weigh(made):
    depth = {station: made.winters(seed=i) for i, station in enumerate("ABCDEFGHIJKL")}
    series = made.snow(depth=depth, water={"A": 2 * depth["A"], "L": 3 * depth["L"]})
    density = {s: 100 * series.maxima.loc[s].max() / KPA / depth[s].max() for s in "ABKL"}
    assert density == pytest.approx({"A": 200, "B": 200, "K": 300, "L": 300}, abs=3)
    assert series.tables["calibration"].cells("measured") == pytest.approx([200, 300], abs=0.5)


def test_a_wrong_unit_does_not_become_a_calibration(made):
    with pytest.raises(InputError, match="unit"):
        made.snow(depth=made.winters(), water=0.25 * made.winters())


def test_weighings_win_and_the_model_fills_the_winters_without(made):
    depth = made.winters()
    water = 2 * depth[:"1990-06"].iloc[::5]
    maxima = made.snow(depth=depth, water=water, density=400).maxima.loc["A"] / KPA
    assert maxima.loc[:1990].tolist() == pytest.approx(made.maxima(water).tolist())
    assert maxima.loc[1991:].tolist() == pytest.approx((4 * made.maxima(depth).loc[1991:]).tolist())


def test_a_snowfall_between_two_weighings_is_not_lost(made):
    depth = made.winters()
    water = 2 * depth[depth.index.day.isin([1, 11, 21])]
    depth["1990-02-04":"1990-02-06"] = 200
    assert made.snow(depth=depth, water=water, density=200).maxima.loc["A", 1990] == pytest.approx(400 * KPA)


def test_a_measured_annual_maximum_wins_over_daily_depths(made):
    water = made.yearly(np.arange(100.0, 120), first=1981)
    series = made.snow(depth=made.winters(), water=water, density=400)
    assert series.maxima.loc["A"].to_numpy() == pytest.approx(water.to_numpy() * KPA)


def test_loads_and_water_equivalents_join(made):
    water = made.winters()
    series = made.snow(load=water["1990":] * KPA, water=water[:"1992"])
    assert series.readings["value"].to_numpy() == pytest.approx(water.to_numpy() * KPA)


def test_a_zero_weight_under_deep_snow_is_not_a_weighing(made):
    depth = made.winters()
    water = 2.5 * depth
    water["1989-07":"1990-06"] = 0
    series = made.snow(depth=depth, water=water)
    assert series.maxima.loc["A", 1990] == pytest.approx(2.5 * made.maxima(depth)[1990] * KPA)
    assert set(made.found(series, "density")["action"]) == {"dropped"}


def test_the_report_is_told_what_other_models_would_give(made):
    table = made.snow(depth=made.winters(), density=250).tables["density_models"]
    ratios = {row[0]: row[2] for row in table.listing().rows}
    assert (ratios["this run"], ratios["taiga"], ratios["300 kg/m³"]) == (1, 0.87, 1.2)
