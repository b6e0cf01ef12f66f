import gzip
import os
from datetime import datetime

import pandas as pd
import pytest
from filelock import FileLock

from zoning.core.errors import InputError
from zoning.observations.download import cache
from zoning.observations.formats import read_published
from zoning.settings.project import load_project

SNOW_FILE = "/pub/data/ghcn/daily/by_station/BOM00026850.csv.gz"
WIND_FILE = "/data/global-summary-of-the-day/access/2003/26850099999.csv"
SOURCES = {"snow": "ghcn-daily", "wind": "gsod"}


@pytest.fixture
def project(tmp_path, noaa):
    """Minsk, a station 80 km outside Belarus, Moscow, and a short record."""
    for add in (noaa.add_snow, noaa.add_wind):
        add(26850, 53.93, 27.63, 2000, 2009)
        add(33345, 50.55, 30.50, 2000, 2009)
        add(27612, 55.83, 37.62, 2000, 2009)
        add(26951, 53.03, 27.55, 2007, 2009)

    def write(hazard, years="[2001, 2008]", extra="", reach_km=200):
        path = tmp_path / "project.toml"
        path.write_text(
            f'name = "T"\n[area]\ncountry = "BY"\nreach_km = {reach_km}\n[{hazard}]\nmin_years = 5\n{extra}\n'
            f'[{hazard}.download]\nsource = "{SOURCES[hazard]}"\nyears = {years}\n'
            f'address = "{noaa.address}"\n'
        )
        return path

    return write


def records(path):
    download = load_project(path).hazards[0][1].download
    return pd.concat(read_published(file).readings for file in sorted(download.records.parent.iterdir()))


@pytest.mark.parametrize(
    ("hazard", "stations", "per_day"),
    [("snow", ["BOM00026850", "BOM00033345"], 1), ("wind", ["26850099999", "33345099999"], 1852 / 3600)],
)
def test_the_stations_in_and_around_the_area_are_fetched(cli, project, hazard, stations, per_day):
    path = project(hazard)
    outcome = cli("fetch", path)
    assert outcome.status == 0
    assert outcome.out.startswith(f"{hazard}: 2 ")
    listed = pd.read_csv(load_project(path).hazards[0][1].stations, dtype={"station": str})
    assert listed[["station", "latitude"]].values.tolist() == [[stations[0], 53.93], [stations[1], 50.55]]
    readings = records(path)
    assert set(readings["station"]) == set(stations)
    assert set(readings["time"].dt.year) == set(range(2001, 2009))
    assert list(readings["value"]) == pytest.approx(list(readings["time"].dt.day * per_day))


def test_a_project_asks_for_a_fetch_until_it_has_the_records_that_it_names(cli, project):
    with pytest.raises(InputError, match="Run `zoning fetch"):
        load_project(project("snow"))
    cli("fetch", project("snow"))
    load_project(project("snow", extra="zones = 3"))
    for change in ({"years": "[2002, 2008]"}, {"reach_km": 10}):
        with pytest.raises(InputError, match="Run `zoning fetch"):
            load_project(project("snow", **change))
    cli("fetch", project("snow", reach_km=10))
    assert set(records(project("snow", reach_km=10))["station"]) == {"BOM00026850"}


def test_a_missing_year_is_skipped_and_nothing_is_asked_for_twice(cli, project, noaa, tmp_path):
    del noaa.files[WIND_FILE]
    outcome = cli("fetch", project("wind"))
    assert "15 files; the server lacks 1 more" in outcome.out
    assert "August 2025" in outcome.err
    record = tmp_path / "downloads/gsod/records/26850099999.csv.gz"
    before, noaa.asked[:] = record.read_bytes(), []
    assert cli("fetch", project("wind")).out == outcome.out
    assert noaa.asked == []
    assert record.read_bytes() == before


def test_a_copy_made_before_its_year_ended_is_fetched_again(cli, project, noaa, tmp_path):
    cli("fetch", project("wind"))
    midsummer = datetime(2003, 7, 1).timestamp()
    for year in (2002, 2003):
        os.utime(tmp_path / f"downloads/gsod/cache/{year}/26850099999.csv.gz", (midsummer, midsummer))
    noaa.asked.clear()
    cli("fetch", project("wind"))
    assert noaa.asked == [WIND_FILE]


@pytest.mark.parametrize("fault", [503, "hang up", "cut", "cut, of unstated length", "page"])
@pytest.mark.parametrize(("hazard", "file"), [("snow", SNOW_FILE), ("wind", WIND_FILE)])
def test_a_lasting_fault_leaves_no_half_file_and_the_next_fetch_goes_on(
    cli, project, noaa, tmp_path, hazard, file, fault
):
    noaa.faults[file] = [fault] * 4
    outcome = cli("fetch", project(hazard))
    assert outcome.status == 2
    assert f"{file}: " in outcome.err
    assert noaa.asked.count(file) == 3
    assert not list(tmp_path.rglob("*.part")) + list(tmp_path.rglob("fetched.json"))
    whole = {body if body[:2] != b"\x1f\x8b" else gzip.decompress(body) for body in noaa.files.values()}
    assert all(gzip.decompress(copy.read_bytes()) in whole for copy in tmp_path.rglob("*.gz"))

    assert cli("fetch", project(hazard)).status == 0
    assert [path for path in noaa.asked if noaa.asked.count(path) > 1] == [file] * 5


def test_waits_grow_and_follow_the_server(noaa, project, tmp_path, monkeypatch):
    class Clock(list):
        wait = list.append

    monkeypatch.setattr(cache, "WAITS_S", (1, 2, 4))
    noaa.faults[WIND_FILE], waits = [500, 429, 502], Clock()
    assert cache.Cache(noaa.address, tmp_path, waits).get(cache.Remote(WIND_FILE[1:], "a", '"STATION', 2003))
    assert waits == [1, 7, 4]


def test_a_passing_403_is_tried_again_and_a_lasting_one_is_named(noaa, project, tmp_path):
    remote = cache.Remote(WIND_FILE[1:], "a", '"STATION', 2003)
    noaa.faults[WIND_FILE] = [403, 403]
    assert cache.Cache(noaa.address, tmp_path / "passing").get(remote)
    noaa.faults[WIND_FILE] = [403, 403, 403]
    with pytest.raises(cache.DownloadError, match="answered 403"):
        cache.Cache(noaa.address, tmp_path / "lasting").get(remote)


def test_a_refusal_is_not_tried_again(cli, project, noaa):
    noaa.faults[SNOW_FILE] = [401]
    assert "refused (401)" in cli("fetch", project("snow")).err
    assert noaa.asked.count(SNOW_FILE) == 1


def test_an_endless_answer_is_cut_off(cli, project, monkeypatch):
    monkeypatch.setattr(cache, "MAX_DOWNLOAD_BYTES", 100)
    assert "the answer is over" in cli("fetch", project("snow")).err


def test_a_server_without_the_files_is_named(cli, project, noaa):
    noaa.files = {
        path: body for path, body in noaa.files.items() if "access" not in path and "ghcn" not in path
    }
    assert "ghcnd-stations.txt: the server has no such file" in cli("fetch", project("snow")).err
    assert "has no GSOD records of the 2 stations" in cli("fetch", project("wind")).err
    assert "lists no station within 200 km" in cli("fetch", project("wind", "[1950, 1960]")).err


def test_two_fetches_do_not_share_a_folder(cli, project, tmp_path):
    (tmp_path / "downloads/gsod").mkdir(parents=True)
    with FileLock(tmp_path / "downloads/gsod/.lock"):
        assert "another fetch is at work" in cli("fetch", project("wind")).err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[2001, 2008]", "[2008, 2001]", "snow.download.years: give the first and the last"),
        ("ghcn-daily", "gsod", 'snow.download.source to "ghcn-daily"'),
        ("http://", "http://me:secret@", "no login"),
        ("min_years = 5", 'observations = "a.csv"', "not both"),
    ],
)
def test_a_bad_download_table_is_refused(project, old, new, message):
    path = project("snow")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        load_project(path, fetched=False)


def knots_as_speed(days):
    return days.day * 1852 / 3600


def test_ssod_continues_gsod_and_no_day_counts_twice(cli, project, noaa):
    noaa.add_wind(26666, 55.2, 30.2, 2022, 2025)  # long enough only with SSOD
    noaa.add_ssod("BOM00026666", 55.21, 30.2, 2022, 2026, knots_as_speed)
    noaa.add_wind(26825, 53.6, 24.05, 2015, 2025, icao="UMMG")
    noaa.add_ssod("BOI0000UMMG", 53.6, 24.05, 2015, 2026, knots_as_speed)
    noaa.add_wind(26826, 53.61, 24.05, 2015, 2025, icao="UMMG")  # further from the same successor
    noaa.add_wind(33008, 52.1, 23.7, 2015, 2025)
    noaa.add_ssod("BOU00000001", 52.1, 23.9, 2015, 2026, knots_as_speed, wmo=33008)  # 14 km away
    noaa.add_wind(33041, 52.4, 31.0, 2015, 2025)
    noaa.add_ssod("BOU00000002", 52.4, 31.0, 2015, 2026, wmo=33041)  # in another unit
    path = project("wind", "[2015, 2026]")
    outcome = cli("fetch", path)
    readings = records(path)
    assert not readings.duplicated(["station", "time"]).any()
    assert list(readings["value"]) == pytest.approx(list(readings["time"].dt.day * 1852 / 3600), abs=0.051)
    ends = readings.groupby(readings["station"].astype(str).str[:5])["time"].max().dt.strftime("%Y-%m")
    assert ends.to_dict() == dict.fromkeys(["26666", "26825"], "2026-12") | dict.fromkeys(
        ["26826", "33008", "33041"], "2025-08"
    )
    assert (readings["station"] == "26666099999").sum() == len(pd.date_range("2022", "2026-12-31", freq="5D"))
    assert "continue GSOD at 2 stations" in outcome.err
    assert "share at 1 station (SYNTHETIC 33041" in outcome.err


def test_a_mirror_without_ssod_and_a_receipt_without_a_licence_still_serve(cli, project, noaa, tmp_path):
    noaa.add_wind(26666, 55.2, 30.2, 2015, 2025)
    path = project("wind", "[2015, 2025]")
    assert "end with GSOD" in cli("fetch", path).err
    (tmp_path / "downloads/gsod/licence.json").unlink()
    (tmp_path / "downloads/gsod/fetched.json").write_text(
        '{"country": "BY", "boundary": null, "reach_km": 200.0, "min_years": 5, '
        '"download": {"source": "gsod", "years": [2015, 2025]}}'
    )
    assert [credit.code for credit in load_project(path).credits()] == ["download.credit.wind"]
