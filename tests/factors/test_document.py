"""The annex as a section of the report, and as a workbook."""

import re

import openpyxl
import pytest

from zoning.atlas.format.contents import Contents
from zoning.publish.annex import section
from zoning.publish.annex.workbook import write_annex_workbook


def sheets(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


@pytest.fixture(scope="module")
def page(example_atlas):
    report = (example_atlas.path / "report.html").read_text(encoding="utf-8")
    return report.split('<section id="annex">')[1].split("</section>")[0]


def test_the_document_prints_the_rules_and_a_chart_for_each_wind_zone(example_atlas, page):
    for hazard in example_atlas.hazards:
        for row in example_atlas.annex(hazard)["recalculation"]:
            assert re.search(rf"<tr><td[^>]*>{row['subregion']}</td>.*>{row['k']:.3f}<", page)
    speeds = re.findall(r"for a basic speed of ([\d.]+) m/s", page)
    assert list(map(float, speeds)) == example_atlas.zones("wind")["zone_value"].dropna().tolist()
    assert page.count("Adopted, not derived") == 4
    assert "synthetic" in page
    assert not re.search(r">(nan|None)<", page)


def test_the_workbook_holds_the_figures_as_numbers(example_atlas):
    book, snow = sheets(example_atlas.path / "annex.xlsx"), example_atlas.annex("snow")
    assert [(row[0], row[3]) for row in book["Snow rules"][1:]] == [
        (row["subregion"], row["k"]) for row in snow["recalculation"]
    ]
    factors = example_atlas.annex("wind")["direction_factors"]
    assert book["Wind directions"][1][1:13] == pytest.approx(factors, abs=0.005)
    assert len(book["Snow psi by station"]) == 1 + len(snow["combination"]["stations"])
    assert [row[0] for row in book["Contents"][1:] if row[0]] == list(book)[1:]
    assert all(rows[1][-1] == "synthetic" for rows in list(book.values())[1:])


def test_the_town_table_agrees_with_a_query(example_atlas, page):
    town, latitude, longitude, *values = sheets(example_atlas.path / "annex.xlsx")["Towns and their values"][
        1
    ]
    answer = example_atlas.query(latitude, longitude)
    assert town == "Minsk"
    assert values[-5:-1] == [
        cell for hazard in (answer.snow, answer.wind) for cell in (hazard.subregion, hazard.zone_value)
    ]
    assert ">Minsk</td>" in page
    assert "Ground snow load: zones and their subregions." in page
    assert "Basic wind velocity: zones" in page


def test_a_table_that_is_missing_says_why_and_a_long_one_is_cut(hilly, monkeypatch):
    monkeypatch.setattr(section, "MOST_ROWS", 25)
    page, book = section.annex_section(Contents(hilly.path)), sheets(hilly.path / "annex.xlsx")
    assert "This needs readings within the winter" in page
    assert any("This needs readings within the winter" in row[2] for row in book["Contents"])
    assert "the first 25 of 40 rows" in page
    assert len(book["Snow return periods"]) == 41


def test_a_stations_name_stays_text(hilly, tmp_path):
    atlas = Contents(hilly.path)
    atlas.layers["snow"].stations["name"] = "=1+1<script>"
    page = section.annex_section(atlas)
    assert "=1+1&lt;script&gt;" in page
    assert "<script>" not in page
    write_annex_workbook(atlas, tmp_path / "annex.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "annex.xlsx")["Snow return periods"]["A2"]
    assert (cell.data_type, cell.value[:12]) == ("s", "=1+1<script>")
