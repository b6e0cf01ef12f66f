"""A fit takes the seasonal maxima of one station and one variable, however the readings come."""

import json

import numpy as np
import pandas as pd
import pytest

from zoning import InputError, fit

DAYS = pd.date_range("2000-07-01", "2014-06-30")
PEAKS = np.array([31, 18, 44, 27, 22, 58, 35, 19, 40, 26, 33, 49, 24, 29])
SEASON = DAYS.year + (DAYS.month > 6) - 2001
DEPTH = np.round(PEAKS[SEASON] * np.clip(1 - abs(DAYS.day_of_year.to_numpy() - 40) / 35, 0, 1))
# Gumbel by moments: the mean, plus 2.5923 standard deviations for 50 years.
LEVEL = PEAKS.mean() + 2.5923 * PEAKS.std(ddof=1)


def fitted(cli, path, *options):
    done = cli("fit", path, "--method", "moments", "--json", *options)
    assert done.status == 0, done.err
    found = json.loads(done.out)
    return found["n"], pytest.approx(found["return_levels"][4]["estimate"], rel=1e-4), found["warnings"]


@pytest.mark.parametrize(
    "index",
    [DAYS, DAYS.tz_localize("Asia/Tokyo"), DAYS.to_period("D"), DAYS.strftime("%Y-%m-%d"), DAYS.date],
    ids=["plain", "zoned", "periods", "text", "dates"],
)
def test_a_series_is_dated_by_its_index(index):
    found = fit(pd.Series(DEPTH, index=index), method="moments")
    assert (found.n, found.return_level(50).estimate) == (14, pytest.approx(LEVEL, rel=1e-4))


def test_an_index_of_two_stations_is_refused():
    index = pd.MultiIndex.from_product([["a", "b"], DAYS], names=["site", "day"])
    with pytest.raises(InputError, match='"site"'):
        fit(pd.Series(np.tile(DEPTH, 2), index=index))


def test_more_undated_values_than_any_record_has_years_are_warned_of():
    assert "no dates" in fit(DEPTH, method="moments").warnings[0]
    assert not any("no dates" in warning for warning in fit(PEAKS, method="moments").warnings)


def test_southern_winters_cut_in_july_are_warned_of():
    southern = pd.Series(DEPTH, index=DAYS + pd.Timedelta(days=150))
    assert any("month 1" in warning for warning in fit(southern, method="moments").warnings)
    assert not any("count twice" in w for w in fit(southern, method="moments", season_start=1).warnings)


@pytest.mark.parametrize("form", ["%Y%m%d", "%Y-%m-%d", "%d.%m.%Y"])
def test_dates_under_an_unknown_heading_are_found_by_their_look(cli, tmp_path, form):
    pd.DataFrame({"päivä": DAYS.strftime(form), "lumi": DEPTH}).to_csv(tmp_path / "a.csv", index=False)
    assert fitted(cli, tmp_path / "a.csv")[:2] == (14, LEVEL)


def test_rows_of_several_variables_are_fitted_one_at_a_time(cli, tmp_path):
    depth = pd.DataFrame({"date": DAYS, "element": "depth", "value": DEPTH, "unit": "cm"})
    pd.concat([depth, depth.assign(element="gust", value=70, unit="kt")]).to_csv(
        tmp_path / "a.csv", index=False
    )
    for options in ([], ["--value", "value"]):
        done = cli("fit", tmp_path / "a.csv", *options)
        assert done.status == 2
        assert "depth, gust" in done.err.replace('"', "")
    assert fitted(cli, tmp_path / "a.csv", "--value", "depth")[:2] == (14, LEVEL)


@pytest.mark.parametrize(("heading", "labels"), [("unit", ("cm", "mm")), ("asema", ("Oulu", "Kemi"))])
def test_rows_of_two_units_or_unnamed_stations_are_refused(cli, tmp_path, heading, labels):
    parts = [pd.DataFrame({"date": DAYS, heading: label, "depth": DEPTH}) for label in labels]
    pd.concat(parts).to_csv(tmp_path / "a.csv", index=False)
    done = cli("fit", tmp_path / "a.csv", "--value", "depth")
    assert done.status == 2
    assert f'"{heading}"' in done.err


def test_a_publishers_file_is_read_with_its_flags_and_in_its_unit(cli, tmp_path):
    rows = [
        f"USC00420001,{day:%Y%m%d},SNWD,{depth * 10:.0f},,,0," for day, depth in zip(DAYS, DEPTH, strict=True)
    ]
    rows[200] = f"USC00420001,{DAYS[200]:%Y%m%d},SNWD,5000,,G,0,"
    rows += [f"USC00420001,{day:%Y%m%d},WESD,9000,,,0," for day in DAYS[:3]]
    path = tmp_path / "USC00420001.csv"
    path.write_text("\n".join(rows) + "\n")
    assert "several variables" in cli("fit", path).err
    assert fitted(cli, path, "--value", "snow_depth")[:2] == (14, LEVEL)
    assert fitted(cli, path, "--value", "SNWD")[:2] == (14, LEVEL * 10)


@pytest.mark.parametrize(
    ("heading", "doubt"), [("mean wind speed", "means"), ("Neuschnee", "new snow"), ("max wind speed", None)]
)
def test_values_that_hold_no_maximum_are_warned_of(cli, tmp_path, heading, doubt):
    pd.DataFrame({"date": DAYS, heading: DEPTH}).to_csv(tmp_path / "a.csv", index=False)
    warnings = [warning for warning in fitted(cli, tmp_path / "a.csv")[2] if heading in warning]
    assert [doubt in warning for warning in warnings] == ([True] if doubt else [])
