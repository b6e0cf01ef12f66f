"""Real files, from their bytes to seasonal maxima. The expected values are read off the raw text."""

import pandas as pd
import pytest

from zoning.core.errors import InputError
from zoning.core.hazards import SNOW, WIND
from zoning.observations.stage import read_records
from zoning.series.stage import prepare
from zoning.settings.project import SnowSettings, WindSettings

KNOT = 1852 / 3600
GUST_TO_MEAN = 1.07 / 1.52
TEMPELHOF = "dwd/*tag*00433.txt"


@pytest.fixture
def raw(shared):
    return lambda pattern: str(next((shared / "raw_files").glob(pattern)))


@pytest.fixture
def series(tmp_path):
    def series(hazard, station, observations, history=None, **keys):
        (tmp_path / "stations.csv").write_text(f"station,latitude,longitude\n{station},52,10\n")
        if history:
            (tmp_path / "history.csv").write_text(history)
            keys["history"] = "history.csv"
        keys |= {"stations": "stations.csv", "observations": observations, "min_years": 5}
        model, keys = (WindSettings, {"unround": False, **keys}) if hazard is WIND else (SnowSettings, keys)
        settings = model.model_validate(keys, context={"folder": tmp_path})
        return prepare(read_records(settings, hazard), settings, hazard, {})

    return series


@pytest.fixture
def converted(cli, raw, tmp_path):
    def converted(pattern):
        (tmp_path / "tidy.csv").write_text(cli("convert", raw(pattern)).out)
        return "tidy.csv"

    return converted


def test_gusts_become_ten_minute_means(series, raw):
    found = series(WIND, 162, [raw("ecad/FG*"), raw("ecad/FX*")])
    assert found.maxima.loc["162", 1990] == pytest.approx(35 * GUST_TO_MEAN)


def test_a_history_of_some_years_leaves_the_others_their_averaging_time(series, raw):
    found = series(WIND, 162, raw("ecad/FX*"), history="station,from,height_m\n162,2000,20\n")
    plain = series(WIND, 162, raw("ecad/FX*"))
    ratio = found.maxima.loc["162"] / plain.maxima.loc["162"]
    assert ratio[1990] == 1
    assert ratio[2007] == pytest.approx(5.298 / 5.991, abs=1e-3)  # ln(10/0.05) / ln(20/0.05)


def test_a_publishers_history_corrects_its_gusts(series, raw, tmp_path):
    # Bremen's anemometer stood 15 m high in 1940. The sample of its readings is moved back to then.
    text = pd.read_csv(raw(TEMPELHOF), sep=";", dtype=str, skipinitialspace=True)
    text["STATIONS_ID"], text["MESS_DATUM"] = "691", text["MESS_DATUM"].astype(int) - 720_000
    text.to_csv(tmp_path / "produkt.txt", sep=";", index=False)
    found = series(WIND, 691, ["produkt.txt", raw("dwd/*Windgeschwindigkeit*")])
    gust = text["FX"].astype(float)[text["MESS_DATUM"].between(19390701, 19400630)].max()
    assert found.maxima.loc["691", 1940] == pytest.approx(gust * GUST_TO_MEAN * 5.298 / 5.704, rel=1e-3)


def test_gusts_and_means_of_one_station_are_not_mixed(series, raw, tmp_path):
    (tmp_path / "own.csv").write_text("station,date,speed_ms\n162,2017-01-13,14\n")
    files = [raw("ecad/FX*"), "own.csv"]
    with pytest.raises(InputError, match=r"FX_STAID000162.txt \(3 s\) and own.csv \(600 s\)"):
        series(WIND, 162, files)
    history = "station,from,to,averaging_s\n162,1980,2016,3\n162,2017,,600\n"
    found = series(WIND, 162, files, history=history, completeness=0)
    assert found.maxima.loc["162", [1990, 2017]].tolist() == pytest.approx([35 * GUST_TO_MEAN, 14])


def test_speed_gust_and_direction_stay_together(series, raw):
    found = series(WIND, 275, raw("met*/dly275*"), exposure="none")
    storm = found.readings.set_index("time").loc["2025-01-24"]
    assert [storm["value"], storm["direction"]] == pytest.approx([77 * KNOT, 250])
    assert not any("gusts" in warning for warning in found.warnings)


def test_two_snow_columns_calibrate_the_density(series, shared):
    path = str(shared / "bialystok_snow/observations.csv")
    found = series(SNOW, "B", path, depth="snow_depth_cm", water_equivalent="swe_mm", years=[1967, 2022])
    table = pd.read_csv(path, index_col="date")
    assert found.maxima.loc["B", 1970] == pytest.approx(
        table["swe_mm"]["1969-07":"1970-07"].max() * 9.80665e-3
    )
    assert found.tables["calibration"].cells("measured")[0] == pytest.approx(249, abs=3)


@pytest.mark.parametrize(
    ("hazard", "station", "pattern", "keys"),
    [
        (WIND, 611, "met*/dly611*", {}),
        (SNOW, 1067, "snotel/*", {}),
        (SNOW, "USW00003870", "ghcn/USW*", {"density": 200}),
    ],
)
def test_what_convert_prints_gives_the_same_maxima(series, raw, converted, hazard, station, pattern, keys):
    direct = series(hazard, station, raw(pattern), **keys).maxima
    assert direct.shape[1] > 5
    pd.testing.assert_frame_equal(series(hazard, station, converted(pattern), **keys).maxima, direct)


def test_converted_daily_means_do_not_pass_for_storms(series, converted):
    assert any(
        text.code == "series.wind.too_calm" for text in series(WIND, 433, converted(TEMPELHOF)).warnings
    )


def test_converted_gusts_and_hourly_means_say_what_they_need(series, converted, cli, raw):
    assert "averaging_s = 3" in series(WIND, 162, converted("ecad/FX*")).left_out["reason"][0]
    assert "wind.averaging_s = 3600" in cli("convert", raw("knmi/*392*")).err
