"""The report, as a browser shows it."""

import re

import numpy as np
import pytest

from tests.publish.awkward import NAMES, TITLE
from tests.publish.browser import launched
from zoning.atlas.format.contents import Contents
from zoning.core.hazards import DISCLAIMER, SYNTHETIC
from zoning.core.tables import Listing
from zoning.publish.report import station_fits
from zoning.publish.report.page import write_report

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


def test_the_result_comes_first_and_agrees_with_the_atlas(example_atlas, opened):
    page = opened(example_atlas.path / "report.html")
    chapters = page.locator("h2").all_inner_texts()
    assert (chapters[0], chapters[-1]) == ("1 Result", "B Settings and inputs")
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


def test_users_text_stays_text(awkward, opened):
    page = opened(awkward.path / "report.html")
    assert page.inner_text("h1") == TITLE
    assert page.locator("script, img").count() == 0
    names = page.locator("#chapter-A .plots b").all_text_contents()
    assert {f"{name} ({number:03})" for number, name in enumerate(NAMES)} <= set(names)
    assert "is above the top zone value" in " ".join(page.locator("#chapter-1 .caution").all_inner_texts())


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
