"""The report, as a browser shows it."""

import re
import shutil
import subprocess
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import zoning
from tests.conftest import absent
from tests.made_up import Country
from tests.publish.awkward import NAMES, TITLE
from tests.publish.browser import launched
from zoning.atlas.format.contents import Contents
from zoning.core.hazards import DISCLAIMER, SYNTHETIC
from zoning.core.language import in_language
from zoning.core.tables import Listing
from zoning.extremes import findings
from zoning.publish.report import station_fits
from zoning.publish.report.elements import stage_tables
from zoning.publish.report.page import write_report
from zoning.series import journal

TABLES = """() => [...document.querySelectorAll("table")].map((table) => ({
    caption: table.caption.textContent,
    rows: [...table.tBodies[0].rows].map((row) => [...row.cells].map((cell) => cell.textContent)),
}))"""
WIDER = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


@pytest.fixture(scope="module")
def opened(chromium):
    """Open a report with nothing else in reach, and fail on any error, request or dialog."""
    problems = []

    def open_(path):
        page = browser.new_page(viewport={"width": 680, "height": 1000})
        page.route(
            lambda url: url != path.as_uri(),
            lambda route: (problems.append(route.request.url), route.abort()),
        )
        page.on("console", lambda line: problems.append(line.text))
        page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        page.goto(path.as_uri())
        assert not problems
        return page

    with launched(chromium) as browser:
        yield open_


def rows(page, caption):
    return next(table["rows"] for table in page.evaluate(TABLES) if caption in table["caption"])


def test_the_chapters_are_in_order_and_agree_with_the_atlas(example_atlas, opened):
    page = opened(example_atlas.path / "report.html")
    chapters = page.locator("[id^=chapter] > h2").all_inner_texts()
    assert (chapters[0], chapters[-1]) == ("1 Result", "B Settings and inputs")
    assert [title.split()[0] for title in chapters[:-2]] == [str(n + 1) for n in range(len(chapters) - 2)]
    assert len(chapters) - 2 > 9
    text = page.inner_text("body")
    assert text.count(DISCLAIMER) == text.count(SYNTHETIC) == 1
    assert not re.search(r"\b(nan|None|inf)\b", text)
    for row, zone in zip(
        rows(page, "Zones and their areas"), example_atlas.zones("snow").itertuples(), strict=True
    ):
        assert row[1:3] == [zone.formula, f"{zone.area_km2:,.0f}"]
    table = example_atlas.stations("wind")
    assert f"mean error of {(table['predicted'] - table['estimate']).abs().mean():.1f}\xa0m/s" in text
    assert page.locator("#chapter-A .plots figure").count() == len(table) + len(
        example_atlas.stations("snow")
    )
    for layer in Contents(example_atlas.path).layers.values():
        titles = [
            table.title for stage in layer.details.values() for table in stage.tables.values() if table.rows
        ]
        assert titles
        assert [title for title in titles if title not in text] == []
    for link in page.locator("a").all():
        target = link.get_attribute("href")
        assert (
            page.locator(target).count() == 1 if target[0] == "#" else (example_atlas.path / target).is_file()
        )


def test_it_fits_a_phone_and_prints_on_a4(example_atlas, opened):
    page = opened(example_atlas.path / "report.html")
    page.emulate_media(media="print")
    assert page.evaluate(WIDER) == 0  # 680 pixels are the 180 mm between the margins
    width, height = re.search(
        rb"/MediaBox \[0 0 (\S+) (\S+)\]", page.pdf(prefer_css_page_size=True, page_ranges="1")
    ).groups()
    assert (float(width), float(height)) == pytest.approx((595, 842), abs=1)
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate(WIDER) == 0


def printed(page):
    """Print a page, and return each sheet's lines with their distances from its top, in points."""
    program = shutil.which("pdftotext") or absent("Poppler's pdftotext is not installed")
    pdf = page.pdf(prefer_css_page_size=True)
    layout = subprocess.run([program, "-bbox-layout", "-", "-"], input=pdf, capture_output=True, check=True)
    return [
        [
            (float(top), unescape(" ".join(re.findall(r">([^<]+)</word>", words))))
            for top, words in re.findall(r'<line [^>]*yMin="(\S+)"(.*?)</line>', sheet, re.DOTALL)
        ]
        for sheet in layout.stdout.decode().split("<page ")[1:]
    ]


@pytest.mark.parametrize("name", ["example_atlas", "awkward"])
def test_in_print_the_summary_is_one_page_and_every_page_is_titled_numbered_and_used(name, request, opened):
    atlas = request.getfixturevalue(name)
    page = opened(atlas.path / "report.html")
    sheets = printed(page)
    for number, lines in enumerate(sheets, 1):
        head = " ".join(text for top, text in lines if top < 50)
        assert head == "" if number == 1 else (atlas.name in head and "Zoning report" in head)
        assert f"{number} / {len(sheets)}" in [text for top, text in lines if top > 795]
        assert max(top for top, _ in lines if top < 795) > 842 / 3, f"page {number} is nearly empty"
    first = [text for _, text in sorted(sheets[0])]
    questions = page.locator("#summary h2").all_inner_texts()
    assert [text for text in first if text in questions] == questions and len(questions) == 4
    assert min(line for line in sheets[1] if line[0] > 50)[1] == "Contents"


def test_the_first_page_agrees_with_the_atlas_and_leads_to_the_chapters(example_atlas, awkward, opened):
    page = opened(example_atlas.path / "report.html")
    text = page.inner_text("#summary")
    for hazard, figure in zip(example_atlas.hazards, page.locator("#summary figure").all(), strict=True):
        zones = example_atlas.zones(hazard)
        assert f"{zones['zone_value'].count()} zones, from {zones['zone_value'].min():g} to" in text
        assert f"rests on {len(example_atlas.stations(hazard))} stations" in text
        assert figure.locator("path").count() == figure.locator(".swatch").count() == len(zones)
    assert text.count("no official map") == text.count("Decide on a margin") == 1

    page = opened(awkward.path / "report.html")
    warning = page.locator("#summary li").first
    chapter = page.locator(warning.locator("a").get_attribute("href"))
    assert f"Clear up {chapter.locator('.caution').count()} warning" in warning.inner_text()


def test_cut_tables_count_all_their_rows_and_warnings_name_stations(opened, tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "MOST_TABLED", 35)
    monkeypatch.setattr(findings, "MOST_ROWS", 5)
    project = Country(stations=12, years=25).write(tmp_path)
    stations, records = pd.read_csv(tmp_path / "stations.csv"), pd.read_csv(tmp_path / "snow.csv")
    stations.assign(name="Hill " + stations["station"].astype(str)).to_csv(
        tmp_path / "stations.csv", index=False
    )
    records.loc[records.index % 7 == 0, "load"] = -1
    dry = stations["station"][0]
    records.loc[records.index[(records["station"] == dry) & (records["load"] > 0)][2:], "load"] = 0
    records.to_csv(tmp_path / "snow.csv", index=False)
    text = opened(zoning.run(project, tmp_path / "atlas").path / "report.html").inner_text("body")
    changes = pd.read_csv(tmp_path / "atlas/snow/changes.csv")
    assert len(changes) >= 43 and f"The first 10 of {len(changes)} rows; snow/changes.csv" in text
    assert "The first 5 of 12 rows; snow/stations.csv" in text
    assert f"shape of others: 1 station (Hill {dry} ({dry}))" in text


def test_an_old_atlas_has_its_stations_named():
    layer = Contents(Path(__file__).parents[1] / "atlas/format-1/atlas").layers["wind"]
    tables = {table.title: table for stage in layer.details for table in stage_tables(layer, stage)}
    firsts = [str(row[0]) for table in tables.values() if "Name" not in table.headings for row in table.rows]
    assert "Pinsk (S33)" in firsts
    assert not [cell for cell in firsts if re.fullmatch(r"S\d\d", cell)]


def test_in_russian_towns_numbers_and_units_are_russian_and_attributes_are_not(ready, opened, tmp_path):
    with in_language("ru"):
        write_report(Contents(ready.path), tmp_path / "report.html")
        (file,) = zoning.export(ready, "csv", tmp_path / "ru").files
    page = opened(tmp_path / "report.html")
    assert page.get_attribute("html", "lang") == "ru"
    assert "Минск" in page.locator("#chapter-1 td").all_text_contents()
    assert "Минск" in page.locator("#chapter-1 svg text").all_text_contents()
    assert re.search(r"\d,\d+\sкПа", page.inner_text("#summary"))
    russian, english = pd.read_csv(file), pd.read_csv(zoning.export(ready, "csv", tmp_path / "en").files[0])
    assert (russian["name"][0], english["name"][0]) == ("Минск", "Minsk")
    prose = ["name", "notice", "snow_warnings"]
    pd.testing.assert_frame_equal(russian.drop(columns=prose), english.drop(columns=prose))


def test_users_text_stays_text(awkward, opened):
    page = opened(awkward.path / "report.html")
    assert page.inner_text("h1") == TITLE
    assert page.locator("script, img").count() == 0
    names = page.locator("#chapter-A .plots b").all_text_contents()
    assert {f"{name} ({number:03})" for number, name in enumerate(NAMES)} <= set(names)
    assert "is above the top zone value" in " ".join(
        page.locator(".chapter-limits .caution").all_inner_texts()
    )


def test_ready_values_get_no_plots_and_say_why(with_laws, opened):
    page = opened(with_laws.path / "report.html")
    text = page.inner_text("body")
    assert "fitted elsewhere" in text
    assert "answers only for 50 years" in text
    assert page.locator(".plots").count() == 0
    assert rows(page, "Zones by administrative unit")[0][0] == "Powiat <b>łódzki"


def test_what_is_cut_is_said_and_a_new_table_is_printed(awkward, opened, tmp_path, monkeypatch):
    monkeypatch.setattr(station_fits, "MOST_STATIONS", 3)
    atlas = Contents(awkward.path)
    layer = atlas.layers["snow"]
    layer.stations.loc[7, "estimate"] *= 3
    new = {
        "title": "Added",
        "columns": ["Year", "p"],
        "rows": [[1950 + n, n / 4] for n in range(50)],
        "note": "",
    }
    layer.details["fields"].tables["added"] = Listing.from_json(new)
    write_report(atlas, tmp_path / "report.html")
    page = opened(tmp_path / "report.html")
    assert rows(page, "Added")[:3] == [["1950", "0.00"], ["1951", "0.25"], ["1952", "0.50"]]
    text = page.inner_text("body")
    assert "The first 30 of 50 rows; snow/details.json has them all." in text
    assert "Of 12 stations, these are the 3" in text
    assert "007" in page.locator("#chapter-A .plots b").all_text_contents()


def test_maxima_that_follow_the_fit_are_drawn_on_its_line():
    gumbel = lambda probability: 2 - 0.5 * np.log(-np.log(probability))  # noqa: E731
    periods = np.array([1.1, 10, 500])
    levels = np.column_stack([periods, *[gumbel(1 - 1 / periods)] * 3])
    plot = station_fits.plot("", "", gumbel((np.arange(30, 0, -1) - 0.44) / 30.12), levels, gumbel(0.98))
    line, dots = (
        np.array(re.findall(r"([\d.]+) ([\d.]+)", path), dtype=float).T for path in (plot.fit, plot.maxima)
    )
    on_line = np.polynomial.Polynomial.fit(*line, 1)
    np.testing.assert_allclose(dots[1], on_line(dots[0]), atol=0.2)
    assert float(re.split("[ H]", plot.zone)[1]) == pytest.approx(
        on_line(float(dict(plot.periods)[50])), abs=0.2
    )
