"""The code in force as an atlas: alone, and beside a map drawn from records."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from fastapi.testclient import TestClient
from shapely import box

import zoning
from tests.made_up import Country
from tests.official import EAST, LOW, STEEP, WEST, official_table, write_project
from tests.publish.browser import Reader, launched
from zoning import design
from zoning.publish.exports.export import FORMATS
from zoning.service.app import create_app

ALTITUDES = (0, 200, 800, 1500)
NTC_2018 = {  # 3.4.2, worked by hand: 1.39 [1 + (800/728)²] = 3.0685, and so on
    ("I-A", 46.07, 11.12): (1.5, 1.5, 3.0685, 7.2911),  # Trento
    ("I-M", 44.49, 11.34): (1.5, 1.5, 3.7341, 9.7315),  # Bologna
    ("II", 43.11, 12.39): (1.0, 1.0, 3.2013, 9.1163),  # Perugia
    ("III", 40.32, 9.33): (0.6, 0.6, 1.9208, 5.4698),  # Nuoro
}


@pytest.fixture(scope="module")
def browser(chromium):
    with launched(chromium) as opened:
        yield opened


@pytest.fixture(scope="module")
def italy(built, shared):
    def write(folder):
        folder.mkdir()
        (folder / "italy_snow.geojson").write_bytes((shared / "italy_zones/zones.geojson").read_bytes())
        (folder / "project.toml").write_bytes(
            (Path(__file__).parents[2] / "pipelines/italy.toml").read_bytes()
        )
        return folder

    return built("italy", write)


@pytest.fixture(scope="module")
def alone(built):
    """Snow with a limit on altitude and no rule for other periods, and wind with one."""

    def write(folder):
        wind = {"zones": "{ 1 = 22, 2 = 26 }", "more": "c_prob = { K = 0.2, n = 0.5 }", "hazard": "wind"}
        return write_project(
            folder, official_table(folder, more="max_altitude_m = 1000"), official_table(folder, **wind)
        )

    return built("official-alone", write)


@pytest.fixture(scope="module")
def both(built):
    """Snow from records with an official map that leaves out the far east, and wind from an official map."""

    def write(folder):
        snow = official_table(folder, [(1, WEST), (2, box(26, 52, 27.5, 54.5))], more="max_altitude_m = 1000")
        wind = official_table(folder, [(1, WEST), (2, EAST)], '{ 1 = 22, 2 = "22 + A / 100" }', hazard="wind")
        return Country(stations=20, hill_m=600).write(folder, snow + wind, resolution_m=10_000)

    return built("official-both", write)


def nearly(value):
    """The page's altitudes are rounded."""
    return value and pytest.approx(value, rel=0.01)


def codes(answer):
    return [text.code for text in answer.warnings]


def test_italy_is_alike_from_the_command_line_the_service_and_the_map(italy, cli, browser):
    page = Reader(browser, (italy.path / "map.html").as_uri())
    with TestClient(create_app(italy.path)) as client:
        for (zone, north, east), loads in NTC_2018.items():
            for altitude, load in zip(ALTITUDES, loads, strict=True):
                printed = cli(
                    "query", italy.path, "--lat", north, "--lon", east, "--altitude", altitude, "--json"
                )
                served = client.get(
                    "/v1/lookup", params={"lat": north, "lon": east, "altitude": altitude}
                ).json()
                assert served == json.loads(printed.out)
                page.go(f"site={north},{east}&altitude={altitude}")
                for answer in (served["snow"], page.answer()["snow"]):
                    assert (answer["zone"], answer["zone_value"]) == (zone, pytest.approx(load, abs=1e-4))
                    assert [answer[key] for key in ("estimate", "lower", "upper", "warnings")] == [
                        None
                    ] * 3 + [[]]
    assert "max(0.6; 0.51 [1 + (A/481)²])\n= max(0.6; 0.51 [1 + (1500/481)²])" in page.text("#answer")
    assert "max(1.5; 1.39 [1 + (A/728)²])" in page.text("#legend")
    assert "NTC 2018, 3.4.2, as transcribed" in page.text("footer")
    assert page.problems == []


def test_a_roof_sheet_shows_the_formula_with_its_numbers(italy, cli, tmp_path):
    site = ["--atlas", italy.path, "--lat", 46.07, "--lon", 11.12, "--altitude", 800]
    done = cli(
        "design", "roof", *site, "--shape", "monopitch", "--pitch", 0, "--sheet", tmp_path / "roof.html"
    )
    assert done.status == 0, done.err
    for text in (done.out, (tmp_path / "roof.html").read_text("utf-8")):
        assert "zone I-A: max(1.5; 1.39 [1 + (A/728)²]) = max(1.5; 1.39 [1 + (800/728)²])" in text
        assert "2.455" in text  # 0.8 × 3.0685
        assert "as transcribed by the user" in text and "estimate" not in text


def test_a_missing_altitude_is_asked_for_and_a_great_one_needs_a_study(alone, cli):
    unknown, high, constant = (alone.query(*site).snow for site in (STEEP, (*STEEP, 1001), LOW))
    assert (unknown.zone_value, codes(unknown)) == (None, ["query.needs_altitude"])
    assert (high.zone_value, codes(high)) == (None, ["query.above_max_altitude"])
    assert (constant.zone_value, codes(constant)) == (0.9, ["query.up_to_altitude"])
    assert "none: give the site's altitude" in cli("query", alone.path, "--lat", 53, "--lon", 27).out
    for site, words in ((STEEP, "Give the site's altitude"), ((*STEEP, 1001), "applies up to 1000 m")):
        with pytest.raises(zoning.InputError, match=words):
            design.roof_load(shape="monopitch", pitch_deg=0, site=design.Site(alone, *site))
    table = alone.query_many([53, 53, 53, 60], [27, 27, 25, 25], [np.nan, 500, 0, 0])
    np.testing.assert_allclose(table["snow_zone_value"], [np.nan, 2.1, 0.9, np.nan])
    assert table["snow_estimate"].isna().all() and "altitude" in table["snow_warnings"][0]


def test_other_return_periods_need_the_codes_rule(alone, tmp_path):
    answer = alone.query(*LOW, return_period=100)
    assert answer.snow is None and answer.notices[0].code == "official.periods.only"
    assert answer.wind.zone_value == pytest.approx(22 * 1.0385, abs=2e-3)  # EN 1991-1-4, (4.2)
    atlas = zoning.run(
        write_project(tmp_path, official_table(tmp_path, more="cv = 0.5")), tmp_path / "a", draft=True
    )
    # Annex D: (1 + 0.5 × 3.1367) / (1 + 0.5 × 2.5923)
    assert atlas.query(*STEEP, 500, 100).snow.zone_value == pytest.approx(2.1 * 1.1185, abs=2e-4)
    with pytest.raises(zoning.InputError, match="holds from 5 years"):
        atlas.query(*LOW, return_period=2)


def test_a_climate_factor_applies_to_an_official_map(tmp_path):
    project = write_project(tmp_path, "[snow]\nclimate_factor = 1.1\n", official_table(tmp_path))
    assert zoning.run(project, tmp_path / "a").query(*STEEP, 500).snow.zone_value == pytest.approx(2.31)


def test_it_is_format_2_and_says_what_it_lacks(alone, cli):
    assert alone.manifest["format_version"] == 2
    assert alone.manifest["products"] == ["map.html", "report.html", "zones.gpkg", "annex.xlsx", "annex.html"]
    for part in (alone.stations, alone.maxima, alone.annex):
        with pytest.raises(zoning.InputError, match="an official map alone"):
            part("snow")
    assert "needs no records" in cli("fetch", alone.path.parent).err
    assert "max(0.7; 0.007 A − 1.4) kPa" in cli("check", alone.path.parent).out
    for page in ("map.html", "report.html", "annex.html", "manifest.json"):
        text = (alone.path / page).read_text("utf-8")
        assert "as transcribed by the user" in text and "estimates from data" not in text
        assert page == "manifest.json" or "Code <b>" not in text


@pytest.mark.parametrize("format", FORMATS)
def test_every_export_names_the_source(alone, tmp_path, format):
    layers = [] if FORMATS[format].holds in ("towns", "annex") else ["snow_zones"]
    files = zoning.export(alone, format, tmp_path, layers=layers).files
    content = b"".join(path.read_bytes() for path in files)
    if format == "xlsx":
        content = pd.read_excel(files[0], "Notes", engine="openpyxl").to_csv().encode()
    if format == "docx":
        content = zipfile.ZipFile(files[0]).read("word/document.xml")
    assert b"as transcribed by the user" in content and b"estimates from data" not in content


def test_wind_design_takes_the_codes_speed_and_rule(alone):
    result = design.wind_pressure(
        site=design.Site(alone, *STEEP), height_m=10, terrain="II", return_period=10
    )
    assert result.value("v_b") == pytest.approx(26 * 0.9025, abs=2e-3)
    assert result.to_dict()["site"]["estimate"] is None
    assert "Code <b>1</b>, as transcribed" in result.to_dict()["disclaimer"]


@pytest.mark.parametrize("command", ["roof-codes --pitch 5", "dome --span 20 --rise 5"])
def test_other_calculations_take_the_codes_value(alone, cli, command):
    done = cli("design", *command.split(), "--atlas", alone.path, "--lat", 53, "--lon", 27, "--altitude", 500)
    assert "max(0.7; 0.007 × 500 − 1.4)" in done.out, done.err
    assert "as transcribed by the user" in done.out and "estimates from data" not in done.out


def test_what_needs_estimates_is_refused_and_none_are_claimed(alone):
    with pytest.raises(zoning.InputError, match="holds no distribution"):
        design.target_load(site=design.Site(alone, *LOW))
    notices = zoning.compare(alone, alone, hazard="wind").notices
    assert [notice.code for notice in notices] == ["common.synthetic", "official.transcribed.wind"]


def test_both_maps_answer_together(both):
    answer = both.query(*STEEP, 500).to_dict()
    assert (answer["snow"]["official_zone"], answer["snow"]["official_value"]) == ("2", pytest.approx(2.1))
    assert answer["snow"]["estimate"] > 0 and "official_zone" not in answer["wind"]
    assert (answer["wind"]["zone_value"], answer["wind"]["estimate"]) == (27, None)
    for site, code in (
        ((53, 27.9), "outside_official"),
        ((*LOW, 1200), "of_official"),
        ((*LOW, 0, 100), "official_period"),
    ):
        snow = both.query(*site).snow
        assert snow.official_value is None and f"query.{code}" in codes(snow)
    table = both.query_many([53, 53, 53], [25, 27, 27.9], 500)
    np.testing.assert_allclose(table["snow_official_value"], [0.9, 2.1, np.nan])
    assert table["snow_official_zone"].tolist()[:2] == ["1", "2"]
    with TestClient(create_app(both.path)) as client:
        assert client.get("/v1/lookup?lat=53&lon=27&altitude=500").json() == answer
        assert client.get("/v1/atlas").json()["hazards"]["wind"]["other_return_periods"] is False
    roof = design.roof_load(shape="monopitch", pitch_deg=0, site=design.Site(both, *STEEP, 900))
    assert "design.official_value" in codes(roof)  # 4.9 kPa by the code


def test_the_altitude_comes_from_the_elevation_raster(both):
    answer = both.query(53.5, 26.8)  # the top of the hill
    assert answer.altitude_m == pytest.approx(700, abs=15)
    assert answer.wind.zone_value == pytest.approx(22 + answer.altitude_m / 100)


@pytest.mark.parametrize("name", ["alone", "both"])
def test_the_map_agrees_with_the_query(name, request, browser):
    atlas = request.getfixturevalue(name)
    page = Reader(browser, (atlas.path / "map.html").as_uri())
    for north, east, up in [(*LOW, None), (*STEEP, None), (*STEEP, 500), (*STEEP, 1200), (53, 27.9, 100)]:
        for hazard, period in (("snow", 50), ("wind", 50), ("wind" if name == "alone" else "snow", 100)):
            page.go(f"hazard={hazard}&years={period}&site={north},{east}&altitude={'' if up is None else up}")
            shown, asked = page.answer()[hazard], getattr(atlas.query(north, east, up, period), hazard)
            assert shown["zone_value"] == nearly(asked.zone_value)
            official = float(shown["official_value"]) if "official_value" in shown else None
            assert (shown.get("official_zone"), official) == (
                asked.official_zone,
                nearly(asked.official_value),
            )
            assert {code for code, _ in shown["warnings"]} | {"query.below_estimate"} == {
                *codes(asked),
                "query.below_estimate",
            }
    assert page.problems == []
