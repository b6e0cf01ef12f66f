import numpy as np
import pandas as pd
import pytest

KPA = 0.00980665


def ten_day(series):
    return series[series.index.day.isin([10, 20]) | series.index.is_month_end]


def without(series, first, last):
    return series.drop(series[first:last].index)


def test_a_maximum_belongs_to_a_winter_and_a_snowless_one_is_zero(made):
    water = made.winters()
    water["1989-07":"1990-06"] = 0
    water["1994-12-28":"1994-12-31"] = 150
    series = made.snow(water=water)
    assert list(series.maxima.columns) == list(range(1981, 2001))
    assert series.maxima.loc["A", [1990, 1995]].tolist() == pytest.approx([0, 150 * KPA])
    assert series.readings["value"].to_numpy() == pytest.approx(water.to_numpy() * KPA)


def test_southern_winters_lie_within_the_calendar_year(made):
    water = made.winters()
    water.index += pd.Timedelta(days=184)
    series = made.snow(water=without(water, "1990-07", "1990-08"), latitude=-40)
    expected = water.groupby(water.index.year).max().drop([1990, 2001], errors="ignore")
    assert series.maxima.loc["A"].to_dict() == pytest.approx((expected * KPA).to_dict())
    assert set(series.readings["month"][series.readings["time"].dt.month == 7]) == {1}


@pytest.mark.parametrize(
    ("thin", "rhythm"),
    [(lambda s: s, "daily"), (ten_day, "ten-day"), (lambda s: s[s.index.day == 15], "monthly")],
)
def test_a_half_observed_winter_is_left_out_at_any_rhythm(made, thin, rhythm):
    series = made.snow(water=without(thin(made.winters()), "1990-01-16", "1990-03-31"))
    assert set(range(1981, 2001)) - set(series.maxima.columns) == {1990}
    assert 1990 not in set(series.readings["season"])
    (detail,) = made.found(series, "incomplete")["detail"]
    assert "season 1990" in detail and rhythm in detail


@pytest.mark.parametrize("months", [[11, 12, 1], [2, 3, 4]])
def test_a_station_whose_every_winter_is_half_observed_has_none(made, months):
    water = made.winters()
    series = made.snow(water=water[water.index.month.isin(months)])
    assert series.stations.empty
    assert "0 usable seasons (20 more incomplete)" in series.left_out["reason"][0]


def test_monthly_maxima_may_be_dated_on_the_day_of_their_storm(made):
    speed = made.winds(1961, 2010)
    monthly = speed[speed.groupby(speed.index.to_period("M")).idxmax()]
    series = made.wind(without(monthly, "1990-01-01", "1990-03-31"))
    assert set(range(1961, 2011)) - set(series.maxima.columns) == {1990}
    assert series.tables["rhythms"].rows == [["monthly", 1, 49]]


def test_the_rhythm_may_change_over_the_years(made):
    water = made.winters(1961, 2000)
    peaks = water[:"1970-06"].groupby(lambda t: t.year + (t.month > 6)).idxmax()
    monthly = water["1970-07":"1979"]
    mixed = pd.concat(
        [water[peaks], monthly[monthly.index.day == 1], ten_day(water["1980":"1990"]), water["1991":]]
    )
    series = made.snow(water=mixed)
    assert series.stations["years"][0] == 40
    assert {row[0] for row in series.tables["rhythms"].rows} == {"annual", "monthly", "ten-day", "daily"}


def test_one_thin_winter_does_not_pass_for_a_rhythm(made):
    water = made.winters()
    thin = (water.index >= "1989-07") & (water.index < "1990-07") & (water.index.day != 1)
    assert 1990 not in made.snow(water=water[~thin]).maxima


def test_an_incomplete_season_counts_if_it_is_already_large(made):
    water = without(made.winters(), "1989-12-01", "1990-01-31")
    water["1990-02":"1990-04"] *= 4
    series = made.snow(water=water)
    assert series.maxima.loc["A", 1990] == pytest.approx(water.max() * KPA)
    assert made.found(series, "incomplete")["action"].tolist() == ["kept"]


def test_a_mountain_winter_must_be_observed_at_its_late_peak(made):
    series = made.snow(water=without(made.winters(peak_day=125), "1990-04-01", "1990-06-30"))
    assert 1990 not in series.maxima
    assert (
        made.found(series, "incomplete")["detail"].item().parameters["fault"].code
        == "series.fault.misses_peak"
    )


def test_days_with_a_few_of_their_usual_readings_are_not_observed(made):
    speed = pd.concat([made.winds(1981, 1990, every="6h"), made.winds(1991, 2000, every="3h")])
    thin = (speed.index >= "1994-07") & (speed.index < "1995-03") & (speed.index.hour != 12)
    series = made.wind(speed[~thin].clip(upper=20))
    assert set(range(1981, 2001)) - set(series.maxima.columns) == {1995}


def test_dated_maxima_of_calendar_years_are_all_used(made):
    speed = made.winds()["1981":"1999"]
    peaks = speed[speed.groupby(speed.index.year).idxmax()]
    series = made.wind(peaks)
    assert series.maxima.loc["A"].tolist() == peaks.tolist()
    assert any(warning.code == "series.calendar_years" for warning in series.warnings)


def test_years_limits_the_seasons(made):
    series = made.snow(water={"A": made.winters(), "B": made.winters(1961, 1980)}, years=[1985, 1996])
    assert list(series.maxima.columns) == list(range(1985, 1997))
    assert series.left_out["reason"].item().parameters == {"first": 1985, "last": 1996}


@pytest.mark.parametrize("thin", [lambda s: s, ten_day])
def test_a_list_of_the_days_with_snow_keeps_its_short_winters(made, thin):
    water = made.winters()
    water["1984-07":"1985-06"] = 0
    water["1985-01-15":"1985-01-25"] = 12
    water["1989-07":"1990-06"] = 0
    water = thin(water)
    # The list ends in the spring of 2000, and that winter may have gone on.
    listed, truth = water[water > 0], made.maxima(water).loc[:1999] * KPA

    guessed = made.snow(water=listed)
    assert guessed.maxima.loc["A", :1999].to_dict() == pytest.approx(truth.drop(1990).to_dict())
    assert any(warning.code == "series.snow.unlisted_guessed" for warning in guessed.warnings)
    told = made.snow(water=listed, unlisted_days="no_snow")
    assert told.maxima.loc["A", :1999].to_dict() == pytest.approx(truth.to_dict())
    inner = told.readings["value"][told.readings["season"].between(1982, 1999)]
    assert (inner > 0).mean() == pytest.approx((water["1981-07":"1999-06"] > 0).mean(), abs=0.01)
    assert 1985 not in made.snow(water=listed, unlisted_days="missing").maxima


def test_a_gap_in_deep_snow_or_an_excluded_winter_is_not_bare_ground(made):
    water = made.winters()
    listed = without(water[water > 0], "1990-01-25", "1990-06-30")
    series = made.snow(water=listed, unlisted_days="no_snow", exclude=[{"season": 1995}])
    assert set(range(1981, 2000)) - set(series.maxima.columns) == {1990, 1995}


def test_the_time_after_the_last_row_is_not_bare_ground(made):
    water = made.winters()[:"1999-12-05"]
    assert 2000 not in made.snow(water=water[water > 0], unlisted_days="no_snow").maxima


def test_unlisted_winters_among_annual_maxima_are_zeros_only_on_request(made):
    water = made.yearly(np.arange(50.0, 70)).drop(pd.Timestamp("1970"))
    assert 1970 not in made.snow(water=water).maxima
    assert made.snow(water=water, unlisted_days="no_snow").maxima.loc["A", 1970] == 0
