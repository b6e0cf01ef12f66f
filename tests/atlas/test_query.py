import errno
import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import zoning
from tests.made_up import HILLY

PLAIN, HILL, LAKE = HILLY.place(0.2, 0.7), HILLY.place(0.62, 0.55), (52.6, 25.0)


def site(place):
    return "--lat", place[0], "--lon", place[1]


def test_json_has_the_documented_keys_and_says_synthetic(hilly, cli):
    answer = json.loads(cli("query", hilly.path, *site(PLAIN), "--altitude", 120, "--json").out)
    assert (answer["altitude_m"], answer["return_period"], answer["synthetic"]) == (120, 50, True)
    assert "Synthetic" in answer["notices"][0]
    assert "wind" not in answer
    snow = answer["snow"]
    assert snow["lower"] < snow["estimate"] < min(snow["upper"], snow["zone_value"])
    assert snow["subregion"] == f"{snow['zone']}-{snow['tail'][0].upper()}"
    assert (snow["unit"], snow["warnings"]) == ("kPa", [])
    assert answer == hilly.query(*PLAIN, 120).to_dict()


def test_text_gives_the_answer_and_warnings_go_to_standard_error(hilly, cli):
    outcome = cli("query", hilly.path, *site(PLAIN), "--return-period", 1000)
    assert f"{hilly.query(*PLAIN, return_period=1000).snow.estimate:.2f} kPa" in outcome.out
    assert "Synthetic" in outcome.out
    assert "far beyond the records" in outcome.err


def test_the_estimate_follows_the_altitude_and_stops_with_a_warning(hilly):
    low, high, higher, highest = (hilly.query(*HILL, altitude).snow for altitude in (500, 900, 3000, 4000))
    assert high.estimate / low.estimate == pytest.approx(np.exp(400 / 1200), rel=0.12)
    assert higher.estimate == highest.estimate
    assert any("altitude is outside" in text for text in higher.warnings)
    assert not any("altitude is outside" in text for text in high.warnings)


def test_values_rise_and_intervals_widen_with_the_return_period(hilly):
    answers = [hilly.query(*PLAIN, return_period=years).snow for years in (10, 25, 50, 51, 100, 500)]
    for key in ("estimate", "lower", "upper", "zone_value"):
        assert (np.diff([getattr(answer, key) for answer in answers]) > 0).all()
    assert (np.diff([answer.upper / answer.lower for answer in answers]) > 0).all()


@pytest.mark.parametrize("return_period", [None, 10, 300])
def test_every_zone_value_below_its_estimate_or_missing_is_warned_of(hilly, return_period):
    random = np.random.default_rng(0)
    found = hilly.query_many(
        *HILLY.place(*random.random((2, 2000))), random.uniform(0, 1500, 2000), return_period
    )
    found = found[found["status"] == "ok"]
    warned = found["snow_warnings"].astype(str).str.contains
    assert (
        warned("below the estimate").tolist() == (found["snow_zone_value"] < found["snow_estimate"]).tolist()
    )
    assert warned("study of its own").tolist() == found["snow_zone_value"].isna().tolist()


def test_many_sites_get_the_answers_of_single_ones(hilly):
    latitude, longitude = HILLY.place(*np.random.default_rng(3).uniform(0.4, 1, (2, 70_000)))
    found = hilly.query_many(pd.Series(latitude, index=np.arange(70_000) + 5), longitude, return_period=100)
    for row in found.iloc[::9000].itertuples():
        answer = hilly.query(latitude[row.Index - 5], longitude[row.Index - 5], return_period=100)
        assert (row.altitude_m, row.snow_estimate, row.snow_upper) == pytest.approx(
            (answer.altitude_m, answer.snow.estimate, answer.snow.upper)
        )
        assert (row.snow_subregion, row.snow_warnings) == (
            answer.snow.subregion,
            " ".join(answer.snow.warnings),
        )
    assert (
        hilly.query_many(latitude, longitude, zones_only=True)["snow_zone"].tolist()
        == found["snow_zone"].tolist()
    )


def test_no_sites_and_no_usable_sites_keep_the_columns(hilly):
    columns = list(hilly.query_many([PLAIN[0]], [PLAIN[1]]))
    assert list(hilly.query_many([], [])) == columns
    found = hilly.query_many([0, np.nan, 91, PLAIN[0]], [0, 0, 0, PLAIN[1]], [0, 0, 0, np.inf])
    assert list(found) == columns
    assert found["status"].tolist() == ["outside", "invalid", "invalid", "invalid"]
    assert found[["snow_estimate", "snow_zone"]].isna().all().all()


def test_a_table_of_points_keeps_its_order_its_columns_and_its_text(hilly, cli, tmp_path):
    points = tmp_path / "points.csv"
    points.write_text(
        "id;Latitude;Longitude;elevation_m;status\n007;53,9;26,5;;=1+1\nБрест;10;10;;b\nx;north;26;;c\ny;53,9;26,5;800;d\n",
        encoding="utf-8-sig",
    )
    outcome = cli("query", hilly.path, "--points", points)
    table = pd.read_csv(io.StringIO(outcome.out), dtype={"id": str})
    assert table["id"].tolist() == ["007", "Брест", "x", "y"]
    assert table["status"].tolist() == ["ok", "outside", "invalid", "ok"]
    assert (table["input_status"][0], table["data"][0]) == ("'=1+1", "synthetic")
    assert "north" in table["problem"][2]
    assert table.loc[3, ["used_latitude", "used_longitude", "altitude_m"]].tolist() == [53.9, 26.5, 800]
    expected = [hilly.query(53.9, 26.5, altitude).snow.estimate for altitude in (None, 800)]
    assert table["snow_estimate"].dropna().tolist() == pytest.approx(expected, rel=1e-5)
    assert outcome.status == 0
    assert '1 of 4 sites have the status "outside"' in outcome.err
    assert "The snow values are in kPa, for 50 years." in outcome.err


def test_a_full_disk_is_an_error_and_no_traceback(hilly, cli, monkeypatch):
    def write(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(sys.stdout, "write", write)
    outcome = cli("query", hilly.path, *site(PLAIN))
    assert outcome.status == 2
    assert "the disk is full" in outcome.err


@pytest.mark.parametrize(("place", "words"), [(LAKE, "spans latitudes"), (PLAIN[::-1], "swapped")])
def test_a_site_outside_the_area_exits_with_3(hilly, cli, place, words):
    outcome = cli("query", hilly.path, *site(place), "--json")
    assert (outcome.status, outcome.out) == (3, "")
    assert words in outcome.err


def test_a_site_just_off_the_outline_is_answered(hilly):
    assert hilly.query(51.99, 26).snow.estimate == pytest.approx(
        hilly.query(52.001, 26).snow.estimate, rel=0.01
    )
    with pytest.raises(zoning.OutsideAreaError):
        hilly.query(51.95, 26)


@pytest.mark.parametrize(
    "flags",
    [
        ("--lat", "nan", "--lon", 26),
        ("--lat", 95, "--lon", 26),
        ("--lat", 53),
        (*site(PLAIN), "--return-period", 1),
        (*site(PLAIN), "--return-period", "inf"),
        (*site(PLAIN), "--altitude", 20_000),
        (*site(PLAIN), "--direction", -5),
        (*site(PLAIN), "--points", "sites.csv"),
        ("--points", "absent.csv"),
    ],
)
def test_bad_arguments_exit_with_2(hilly, cli, flags):
    outcome = cli("query", hilly.path, *flags)
    assert (outcome.status, outcome.out, outcome.err.count("Error:")) == (2, "", 1)


def test_a_query_needs_no_input_and_no_heavy_library(hilly_copy):
    for path in hilly_copy.parent.iterdir():
        if path.is_file():
            path.unlink()
    program = (
        "import sys, zoning; zoning.open_atlas(sys.argv[1]).query(53.9, 26.5, 300, 100);"
        "print({'pandas', 'rasterio', 'pydantic', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program, hilly_copy], text=True) == "set()\n"
