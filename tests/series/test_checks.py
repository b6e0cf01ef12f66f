import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from zoning.series.checks.neighbours import STEP_T, best_split
from zoning.series.journal import change_records


def network(made, spread, level, stations="ABCDEF", seasons=40):
    """Annual maxima that share their years."""
    rng = np.random.default_rng(1)
    shared = np.exp(rng.normal(0, 2 * spread, seasons))
    return {s: made.yearly(level * shared * np.exp(rng.normal(0, spread, seasons))) for s in stations}


def test_clean_records_raise_nothing(made):
    assert made.snow(water=made.winters()).changes.empty
    assert made.wind({s: made.winds(seed=i) for i, s in enumerate("ABCD")}).changes.empty
    assert made.snow(water=network(made, 0.2, 80)).changes.empty


def test_the_impossible_is_dropped_with_its_file_and_row(made):
    depth = made.winters()
    depth.iloc[[200, 210, 220]] = [-1, 9999, np.inf]
    series = made.snow(depth=depth, density=250)
    assert series.changes[["source", "row", "check", "action"]].to_numpy().tolist() == [
        ["A.csv", row, "impossible", "dropped"] for row in (202, 212, 222)
    ]
    assert len(series.readings) == len(depth) - 3
    json.dumps(
        [[t.listing().to_json() for t in series.tables.values()], change_records(series.changes)],
        allow_nan=False,
    )


def test_a_typing_slip_is_flagged_first_and_stays(made):
    depth = made.winters().round()
    depth["1985-11-01"] = 36
    depth["1990-02-01"] = 444
    series = made.snow(depth=depth, density=250)
    first = series.changes.iloc[0]
    assert (first["check"], first["value"], first["sets_maximum"]) == ("spike", 444, True)
    assert series.maxima.loc["A", 1990] == pytest.approx(4.44 * 250 * 9.80665 / 1000)
    assert any("444 cm" in warning for warning in series.warnings)


def test_a_heavy_snowfall_that_lies_is_no_spike(made):
    depth = made.winters()
    depth["1990-11-01":"1990-11-06"] = [90, 75, 60, 45, 30, 10]
    assert made.found(made.snow(depth=depth, density=250), "spike").empty


def test_a_storm_is_borne_out_by_its_gust_or_a_neighbour(made):
    speed, other = made.winds(), made.winds(seed=1)
    speed["1990-01-24":"1990-01-26"] = [8, 38, 9]
    other["1990-01-24":"1990-01-26"] = [8, 7, 9]
    assert made.found(made.wind({"A": speed, "B": other}), "spike")["value"].tolist() == [38]
    assert made.found(made.wind(speed, gust=1.5 * speed), "spike").empty
    other["1990-01-26"] = 30
    series = made.wind({"A": speed, "B": other})
    assert made.found(series, "spike").empty
    assert series.maxima.loc["A", 1990] == 38


def test_stuck_values_and_a_gust_below_its_mean(made):
    speed = made.winds()
    speed["1990-03-01":"1990-03-20"] = 7
    gust = 1.5 * speed
    gust["1995-05-05"] = speed["1995-05-05"] - 1
    changes = made.wind(speed, gust=gust, exposure="none").changes
    assert changes[["check", "date", "count"]].to_numpy().tolist() == [
        ["stuck", pd.Timestamp("1990-03-01"), 20],
        ["gust_below_mean", pd.Timestamp("1995-05-05"), 1],
    ]


def test_a_year_of_calm_is_no_maximum(made):
    speed = made.winds()
    speed["1989-07":"1990-06"] = 0
    assert 1990 not in made.wind(speed).maxima


def test_of_two_rows_for_one_time_the_higher_is_used_with_its_own_direction(made):
    speed, day = made.winds(), pd.Timestamp("1990-01-01")
    direction = pd.Series(90.0, speed.index)
    speed[day] = 10
    again = [day, day + pd.Timedelta(days=1)]
    series = made.wind(
        pd.concat([speed, pd.Series([12, speed[again[1]]], again)]),
        direction=pd.concat([direction, pd.Series([360.0, 90], again)]),
    )
    assert len(series.readings) == len(speed)
    assert series.readings.set_index("time").loc[day, ["value", "direction"]].tolist() == [12, 0]
    assert made.found(series, "duplicate")["action"].tolist() == ["flagged", "dropped", "dropped"]


def test_a_file_given_twice_is_one_entry(made):
    water = made.winters()
    changes = made.snow(water=pd.concat([water, water])).changes
    assert changes[["check", "action", "count"]].to_numpy().tolist() == [["duplicate", "dropped", len(water)]]


def test_a_maximum_is_judged_against_its_neighbours(made):
    water = network(made, 0.1, 80)
    for values in water.values():
        values["1970"] *= 3
    water["A"]["1980"] *= 4
    water["B"]["1990"] = 0
    found = made.found(made.snow(water=water), "neighbours")
    assert list(zip(found["station"], found["date"].dt.year, strict=True)) == [("A", 1980), ("B", 1990)]


def test_a_lone_station_is_judged_against_itself(made):
    water = network(made, 0.1, 80, "A")
    water["A"]["1980"] *= 10
    assert made.found(made.snow(water=water), "outlier")["date"].dt.year.tolist() == [1980]


def test_a_step_is_found_at_its_station_and_year(made):
    speed = network(made, 0.04, 22)
    speed["C"]["1985":] *= 0.8
    found = made.found(made.wind(speed), "step")
    assert list(zip(found["station"], found["date"].dt.year, strict=True)) == [("C", 1985)]


@pytest.mark.parametrize("seasons", [20, 80])
def test_an_even_record_seldom_shows_a_step(seasons):
    samples = np.random.default_rng(0).normal(size=(2000, seasons))
    assert np.mean([best_split(sample)[1] > STEP_T for sample in samples]) < 0.005


def test_a_record_under_two_ids_is_flagged(made):
    water = network(made, 0.1, 80)
    water["G"] = water["A"]
    assert made.found(made.snow(water=water), "copy")["station"].tolist() == ["A", "G"]


ROWS = st.lists(
    st.tuples(st.integers(0, 4000), st.sampled_from([-1, 0, 0, 0.5, 3, 20, 60, 400, 1e9])),
    min_size=1,
    max_size=60,
)


@given(
    ROWS, ROWS, st.sampled_from([0, 0.8]), st.sampled_from(["auto", "no_snow"]), st.sampled_from([53, -40])
)
def test_no_scatter_of_readings_breaks_the_stage(made, first, second, completeness, unlisted, latitude):
    one, two = (
        pd.Series([v for _, v in rows], pd.to_datetime([d for d, _ in rows], unit="D"), dtype=float)
        for rows in (first, second)
    )
    common = {"completeness": completeness, "min_years": 5}
    for series in (
        made.snow(
            depth=one, water=two, density="alpine", unlisted_days=unlisted, latitude=latitude, **common
        ),
        made.wind({"A": one, "B": two}, gust=two, direction=two, **common),
    ):
        from_readings = series.readings.groupby(["station", "season"])["value"].max()
        assert from_readings.to_dict() == series.maxima.stack().dropna().to_dict()
        assert (from_readings >= 0).all()
        json.dumps(
            [[t.listing().to_json() for t in series.tables.values()], change_records(series.changes)],
            allow_nan=False,
        )
