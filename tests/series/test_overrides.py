import pandas as pd
import pytest
from pydantic import ValidationError

from zoning.core.errors import InputError
from zoning.core.hazards import SNOW
from zoning.observations.tidy import Records
from zoning.series.stage import prepare
from zoning.settings.series import SnowSeriesSettings


@pytest.fixture
def water(made):
    return {"007": made.winters(), "B": made.winters(seed=1)}


@pytest.mark.parametrize("entry", ["007", 7, "town 007", {"station": "7", "reason": "moved"}])
def test_a_station_is_excluded_by_id_or_name(made, water, entry):
    series = made.snow(water=water, exclude=[entry])
    assert series.stations["station"].tolist() == ["B"]
    assert "snow.exclude, entry 1" in series.left_out["reason"].item()


def test_a_value_a_period_and_a_season_are_excluded_and_listed(made, water):
    clean = made.snow(water=water).maxima
    water["B"]["1985-01-01"] = 900
    exclude = [
        {"station": "B", "date": "1985-01-01", "reason": "slip"},
        {"station": "007", "to": "1983-06-30"},
        {"season": 2000},
    ]
    series = made.snow(water=water, exclude=exclude)
    clean.loc["007", :1983] = float("nan")
    pd.testing.assert_frame_equal(series.maxima, clean.drop(columns=2000))
    found = made.found(series, "project")
    assert sorted(found["count"]) == [1, 366, 366, 1095]
    assert "snow.exclude, entry 1: slip" in set(found["detail"])


def test_a_row_picks_one_of_two_readings_of_a_day(made):
    water = made.winters()
    twice = pd.concat([water, pd.Series([500.0], [pd.Timestamp("1990-02-01")])])
    series = made.snow(water=twice, exclude=[{"station": "A", "row": len(twice) + 1}])
    pd.testing.assert_frame_equal(series.maxima, made.snow(water=water).maxima)


def test_keep_restores_a_value_and_settles_its_flag(made):
    speed = made.winds()
    speed["1990-01-25"] = 95
    series = made.wind(speed, keep=[{"station": "A", "date": "1990-01-25"}])
    assert series.maxima.loc["A", 1990] == 95
    assert set(series.changes["action"]) == {"kept"}


def test_a_kept_season_counts_but_loses_its_impossible_and_excluded_values(made):
    water = made.winters()[:"2000-01-10"]
    water["2000-01-03":"2000-01-04"] = [9999, 700]
    series = made.snow(water=water, keep=[{"season": 2000}], exclude=[{"date": "2000-01-04"}])
    assert series.maxima.loc["A", 2000] == pytest.approx(water.iloc[-1] * 0.00980665)


def test_a_short_or_distant_station_can_be_kept(made):
    records = made.records({"snow_water_equivalent": made.winters(1981, 1987)})
    assert prepare(records, SnowSeriesSettings(), SNOW, {}).stations.empty
    assert len(prepare(records, SnowSeriesSettings(keep=["A"]), SNOW, {"A": "far"}).stations) == 1


def test_an_entry_that_matches_nothing_is_not_passed_over(made, water):
    with pytest.raises(InputError, match=r'snow.exclude, entry 1: there is no station "Twon B".*"Town B"'):
        made.snow(water=water, exclude=["Twon B"])
    series = made.snow(water=water, keep=[{"station": "B", "date": "1885-01-01"}])
    assert any("snow.keep, entry 1 has no effect" in warning for warning in series.warnings)


def test_ready_station_values_can_be_excluded(made, water):
    stations = made.records({"snow_load": water}).stations.assign(value=[1.0, 2.0], years=30)
    series = prepare(Records(stations, None), SnowSeriesSettings(exclude=["B"]), SNOW, {})
    assert series.stations["value"].tolist() == [1.0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"exclude": [{"reason": "x"}]}, "selects nothing"),
        ({"exclude": [{"from": 1990}]}, "not a day"),
        ({"exclude": [{"from": "1990-01-01", "to": "1980-01-01"}]}, "Exchange"),
        ({"exclude": [{"staton": "A"}]}, 'Did you mean "station"'),
        ({"years": [2020, 1961]}, "first and the last"),
        ({"density": 0.25}, "kg/m³"),
        ({"density": "tiaga"}, 'Did you mean "taiga"'),
    ],
)
def test_senseless_settings_are_refused(settings, message):
    with pytest.raises(ValidationError, match=message):
        SnowSeriesSettings(**settings)
