from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from zoning.core.errors import InputError
from zoning.core.hazards import WIND
from zoning.observations.averaging import averaging_factor
from zoning.series.stage import prepare
from zoning.settings.series import WindSeriesSettings

KNOT = 1852 / 3600


@pytest.mark.parametrize(
    ("period", "settings", "factor"),
    [
        ({"height_m": 10, "terrain": "II", "averaging_s": 600, "instrument": "anemometer"}, {}, 1),
        ({"height_m": 20}, {}, 0.8843),  # ln 200 / ln 400
        ({"height_m": 20}, {"height_exponent": 0.2}, 0.8706),
        ({"height_m": 8, "terrain": "3"}, {}, 1.0067 / 0.7072),
        ({"height_m": 6, "terrain": "IV"}, {}, 1.0067 / 0.5396),  # z_min is 10 m
        ({"averaging_s": 3}, {}, 1.07 / 1.52),
        ({}, {"averaging_s": 3600}, 1.07),
        ({"instrument": "vane", "averaging_s": 120}, {}, 0.88),
        ({"instrument": "Флюгер Вильда"}, {}, 0.88),
        ({"instrument": "cup anemometer and vane"}, {}, 1),
        ({"readings_per_day": 4}, {"sampling_factors": {"4": 1.1}}, 1.1),
    ],
)
def test_each_correction_has_its_factor(made, period, settings, factor):
    series = made.wind(made.yearly(np.full(12, 20.0)), history=[period], unround=False, **settings)
    assert series.maxima.loc["A"].to_numpy() == pytest.approx(20 * factor, rel=2e-4)


@pytest.mark.parametrize("seconds", [1, 2, 3, 5, 10, 30, 60, 120, 300, 600, 1800])
def test_dursts_curve_agrees_with_the_fit_in_scientimate(seconds):
    assert averaging_factor(3600, seconds) == pytest.approx(
        0.977 + 0.64 / (1 + (seconds / 38.14) ** 0.685), rel=0.02
    )


def test_a_vane_is_not_corrected_in_light_wind(made):
    speed = made.winds()
    value = made.wind(speed, history=[{"instrument": "vane"}]).readings["value"].to_numpy()
    assert value[speed <= 7] == pytest.approx(speed[speed <= 7].to_numpy())
    assert (np.diff(value[np.argsort(speed.to_numpy())]) >= 0).all()


@pytest.mark.parametrize("seed", range(3))
def test_a_moved_mast_and_a_new_instrument_are_undone(made, seed):
    truth = made.winds(1961, 2010, seed)
    logged = truth.copy()
    logged[:"1985-08-31"] *= np.log(16 / 0.05) / np.log(10 / 0.05)
    logged["1985-09-01":] *= 0.2154 * np.log(12 / 0.3) / (0.19 * np.log(10 / 0.05))
    logged[:"1974-12-31"] *= np.where(logged[:"1974-12-31"] > 10, 1.12, 1)
    history = [
        {"to": "1974-12-31", "height_m": 16, "terrain": "II", "averaging_s": 120, "instrument": "vane"},
        {"from": "1975-01-01", "to": "1985-08-31", "height_m": 16, "instrument": "anemometer"},
        {"from": "1985-09-01", "height_m": 12, "terrain": "III"},
    ]
    clean = made.fifty_year(made.maxima(truth))
    series = made.wind(logged.round(), history=history)
    assert made.fifty_year(series.maxima.loc["A"]) == pytest.approx(clean, rel=0.02)
    assert len(made.found(series, "history")) == 3
    assert made.found(series, "step").empty
    raw = made.wind(logged.round())
    assert made.fifty_year(raw.maxima.loc["A"]) > 1.1 * clean
    assert len(made.found(raw, "step")) == 1


def test_what_no_history_covers_is_said_to_be_taken_as_measured(made):
    speed = made.winds()
    assert made.wind(speed).warnings[0].code == "series.wind.no_history"
    series = made.wind(speed, history=[{"from": "1981-07-01", "height_m": 20, "readings_per_day": 4}])
    assert "365 readings at 1 station (Town A (A)). Those are taken as measured" in series.warnings[0]
    assert series.warnings[1].code == "series.wind.unsampled"
    assert series.maxima.loc["A", 1981] == made.maxima(speed)[1981]


@pytest.mark.parametrize(
    "period", [{"terrain": "forest"}, {"height_m": 0}, {"averaging_s": 86400}, {"from": "1990", "to": "1980"}]
)
def test_a_senseless_history_is_refused(made, period):
    with pytest.raises(InputError, match=r"wind\.history, station A"):
        made.wind(made.winds(), history=[period])


def test_a_row_without_dates_fills_in_the_others(made):
    speed, gusts = made.yearly(np.full(20, 20.0)), {"averaging_s": 3}
    series = made.wind(speed, history=[{"from": "1970", "height_m": 20}, gusts], unround=False)
    expected = [20 * 1.07 / 1.52, 20 * 1.07 / 1.52 * 0.8843]
    assert series.maxima.loc["A", [1969, 1970]].tolist() == pytest.approx(expected, rel=2e-4)
    assert series.warnings[0].code == "series.wind.no_height"


def test_the_later_of_overlapping_periods_holds(made):
    history = [
        {"from": "1970", "to": "1972-12-31", "averaging_s": 3600},
        {"to": "1990-12-31", "height_m": 10},
    ]
    series = made.wind(made.yearly(np.full(20, 20.0)), history=history, unround=False)
    assert series.maxima.loc["A", [1969, 1970, 1973]].tolist() == pytest.approx([20, 21.4, 20])
    assert series.warnings[0].code == "series.wind.overlap"


def test_a_period_without_an_end_does_not_resume_after_the_next(made):
    history = [{"from": "1961", "instrument": "vane"}, {"from": "1968", "to": "1972-12-31", "height_m": 10}]
    series = made.wind(made.yearly(np.full(20, 20.0)), history=history, unround=False)
    assert series.maxima.loc["A", [1967, 1970, 1975]].tolist() == pytest.approx([17.6, 20, 20])
    assert series.warnings[0].code == "series.wind.uncovered"


@pytest.mark.parametrize(("height_m", "warned"), [(10, False), (40, True)])
def test_gusts_from_a_tall_mast_are_said_to_come_out_low(made, height_m, warned):
    series = made.wind(made.yearly(np.full(12, 30.0)), history=[{"height_m": height_m, "averaging_s": 3}])
    assert any(warning.code == "series.wind.lowered_gusts" for warning in series.warnings) == warned


def test_the_factor_for_few_readings_comes_from_thinning_a_dense_record(made):
    dense = made.winds(every="3h")
    sparse = made.winds(seed=1, every="12h")
    series = made.wind({"A": sparse, "B": dense}, history=[{"readings_per_day": 2}])
    # The highest of n Weibull draws grows as (ln n + 0.5772)^(1/k).
    expected = ((np.log(2922) + 0.5772) / (np.log(730) + 0.5772)) ** (1 / 2.2)
    assert series.maxima.loc["A", 1990] / made.maxima(sparse)[1990] == pytest.approx(expected, abs=0.02)


def test_the_logging_step_is_found_as_it_changes(made):
    speed = made.winds(1971, 2010)
    speed[:"1980-06"] = speed[:"1980-06"].round()
    speed["1980-07":"1990-06"] = ((speed["1980-07":"1990-06"] / KNOT).round() * KNOT).round(1)
    speed["1990-07":"2000-06"] = speed["1990-07":"2000-06"].round(1)
    series = made.wind(speed)
    assert [
        (d.parameters["step"], d.parameters["unit"]) for d in made.found(series, "rounding")["detail"]
    ] == [(1, "m/s"), (1, "kt"), (0.1, "m/s")]
    moved = pd.Series(series.readings["value"].to_numpy() - speed.to_numpy(), speed.index).abs()
    by_decade = made.maxima(moved).to_numpy().reshape(4, 10).max(axis=1)
    assert by_decade == pytest.approx([0.5, KNOT / 2, 0.05, 0], rel=0.05)


def test_unrounding_breaks_ties_and_does_not_raise_the_maximum(made):
    speed = made.winds(1801, 2000).round().clip(upper=12)
    maxima = made.wind(speed).maxima.loc["A"]
    assert maxima.is_unique
    assert maxima.mean() == pytest.approx(12, abs=0.06)
    assert maxima.std() == pytest.approx(12**-0.5, rel=0.1)


def test_the_order_of_rows_and_stations_changes_nothing(made):
    records = made.records({"wind_speed": {s: made.winds(seed=i).round() for i, s in enumerate("ABC")}})
    mixed = replace(
        records, stations=records.stations[:0:-1], readings=records.readings.sample(frac=1, random_state=0)
    )
    first, second = (prepare(given, WindSeriesSettings(), WIND, {}).maxima for given in (records, mixed))
    pd.testing.assert_frame_equal(first.loc[["C", "B"]], second)
