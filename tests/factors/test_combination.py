"""ψ1, on series that can be worked by hand and on the record of Białystok."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from zoning.core.errors import InputError
from zoning.core.units import KPA_PER_MM_WATER
from zoning.factors.duration.process import broken_line, steps


def drawn(process, loads, gap_after=None):
    day, joined = 10.0 * np.arange(len(loads)), np.arange(len(loads) - 1) != gap_after
    return process(day, np.array(loads, float), joined, np.full(len(loads), 10.0))


def test_a_triangle():
    line = drawn(broken_line, [0, 0, 1, 0, 0])
    # The load is above x for (1 − x)/2 of the time.
    assert line.share_above(0) == 0.5
    assert line.level([0, 0.1, 0.5, 0.7]) == pytest.approx([1, 0.8, 0, 0])
    assert line.mean_above(0.8) == pytest.approx(0.9)
    assert line.share_above(0.9) == pytest.approx(0.05)


def test_ten_steps():
    process = drawn(steps, [0, 0, 1, 3, 2, 5, 4, 0, 0, 0])
    assert process.share_above(0) == 0.5
    assert process.level([0.05, 0.1, 0.15, 0.2]).tolist() == [5, 4, 4, 3]
    assert process.mean_above(3) == 4.5
    assert process.upcrossings([0, 1.5, 2.5, 4, 5]).tolist() == [1, 1, 2, 1, 0]
    assert [process.level_crossed(times) for times in (0, 1, 2)] == [5, 3, 0]


def test_a_gap_is_neither_snow_nor_bare_ground():
    line = drawn(broken_line, [0, 0, 2, 2], gap_after=1)
    assert (line.days.sum(), line.share_above(0), line.upcrossings(1)) == (20, 0.5, 0)
    assert drawn(steps, [0, 0, 2, 2], gap_after=1).upcrossings(1) == 0


@given(st.lists(st.integers(0, 9), min_size=3, max_size=30), st.floats(0.01, 0.5))
def test_a_broken_line_agrees_with_close_sampling(loads, share):
    count = 2000 * (len(loads) - 1)
    close = np.interp((np.arange(count) + 0.5) / 2000, np.arange(len(loads)), loads)
    low, high = np.quantile(close, [1 - share - 0.001, 1 - share + 0.001])
    assert low - 0.005 <= drawn(broken_line, loads).level(share) <= high + 0.005


def winters(peaks, days=(-50, 0, 50), shift_months=0):
    """Daily loads that rise from nothing to a peak on 15 January, and fall again."""
    parts = []
    for year, peak in enumerate(peaks, 2001):
        middle = pd.Timestamp(year, 1, 15) + pd.DateOffset(months=shift_months)
        offsets = np.arange(-160, 160)
        load = np.interp(offsets, days, [0, peak, 0])
        parts.append(pd.DataFrame({"value": load}, middle + pd.to_timedelta(offsets, "D")))
    return pd.concat(parts)


def annex_of(build, record, latitude=53, zone_value=1.25, **settings):
    network = build.network(build.curves(0.6, 0.15), zone_value)
    return build.snow(build.series({"A": record}, latitude), network, **settings).annex


# November to March has 151 days, and one more in 2004. May to September has 153.
@pytest.mark.parametrize(("latitude", "shift", "length"), [(53, 0, 151.2), (-45, 6, 153)])
def test_equal_triangular_winters(build, latitude, shift, length):
    combination = annex_of(build, winters([1] * 5, shift_months=shift), latitude).combination
    level = 1 - 0.1 * length / 100
    expected = {"q": 100 / length, "psi1": level / 1.25, "psi1_refined": (1 + level) / 2.5, "eta_star": 0.05}
    expected["return_period"] = 1 / (1 - np.exp(-np.exp(-(level - 0.6) / 0.15)))
    assert {key: getattr(combination.stations[0], key) for key in expected} == pytest.approx(
        expected, rel=1e-5
    )
    assert (combination.psi0, combination.psi1, combination.psi2) == (0.7, 0.75, 0)


def test_the_second_way_counts_upcrossings(build):
    record = winters([0.2, 0.4, 0.6, 0.8, 1.0, 1.2])
    (row,) = annex_of(build, record, frequent_by="upcrossings").combination.stations
    assert row.frequent_value == 0.6  # passed in three winters of six


@pytest.mark.parametrize(("shoulder_days", "q"), [(0, 126 / 151.2), (30, 140 / 165.2), (5, 131 / 156.2)])
def test_april_counts_only_while_snow_lies(build, shoulder_days, q):
    record = winters([1] * 5, days=(-50, 0, 90))
    (row,) = annex_of(build, record, shoulder_days=shoulder_days).combination.stations
    assert row.q == pytest.approx(q, abs=0.002)


def test_a_missing_month_shortens_the_control_period(build):
    record = winters([1] * 10)
    (row,) = annex_of(build, record[record.index.month != 1]).combination.stations
    assert row.q == pytest.approx((100 - 32) / (151.2 - 32), abs=1e-4)


@pytest.mark.parametrize("thin", [slice(None, None, 30), slice(None, 900)], ids=["monthly", "three winters"])
@pytest.mark.parametrize("settings", [{}, {"winter_station": "A"}])
def test_thin_records_give_a_reason(build, thin, settings):
    annex = annex_of(build, winters([1] * 8)[thin], **settings)
    assert (annex.combination.psi1, annex.combination.stations) == (None, [])
    assert annex.missing["combination"].code == "annex.few_winters"
    assert annex.recalculation


def test_a_station_without_snow(build):
    annex = annex_of(build, winters([0] * 6))
    assert (annex.combination.stations[0].q, annex.combination.psi1) == (0, 0)
    assert annex.missing["winter"].code == "annex.no_winter_model"


def test_an_unknown_winter_station_is_refused(build):
    with pytest.raises(InputError, match=r'snow\.annex\.winter_station: "B"'):
        annex_of(build, winters([1] * 5), winter_station="B")


@pytest.fixture(scope="module")
def bialystok(shared):
    table = pd.read_csv(shared / "bialystok_snow" / "observations.csv", index_col="date", parse_dates=True)
    return KPA_PER_MM_WATER * table["swe_mm"].rename("value")["1966-07-01":"2022-06-30"]


@pytest.mark.parametrize(
    ("filled", "process", "tolerance"), [(True, "steps", 0.003), (True, "line", 0.04), (False, "line", 0.03)]
)
def test_bialystok(build, bialystok, filled, process, tolerance):
    """The reference fills the days between weighings by straight lines, and counts whole days as steps do."""
    record = (bialystok.interpolate() if filled else bialystok).dropna().to_frame()
    (row,) = annex_of(build, record, process=process, shoulder_days=0).combination.stations
    assert row.q == pytest.approx(0.41, rel=tolerance)
    water_mm = np.array([row.frequent_value, row.mean_above]) / KPA_PER_MM_WATER
    assert water_mm == pytest.approx([47.5, 77.9], rel=min(tolerance, 0.01))
    assert row.eta_star == pytest.approx(0.036, abs=0.0006)


def test_the_winter_model_of_bialystok_is_set_beside_its_record(build, bialystok):
    daily = bialystok.interpolate().dropna()
    model = annex_of(build, daily.to_frame()).winter
    daily = daily[~daily.index.month.isin(range(4, 11))]
    mean = np.polynomial.Polynomial(model.mean_coefficients)([45, 76, 106])
    assert mean == pytest.approx(daily.groupby(daily.index.month).mean()[[12, 1, 2]].to_numpy(), abs=0.025)
    for row in model.check:
        above = daily > row.level
        assert row.share == pytest.approx(above.mean(), abs=0.004)
        assert row.upcrossings == pytest.approx((above & ~above.shift(fill_value=True)).sum() / 56, abs=0.04)
    # Snow that comes and goes reaches its high loads more often than this model has it.
    assert not model.agrees
