"""The annex as a page, its evidence in the report, and the workbook of both."""

import re

import openpyxl
import pytest

from zoning.atlas.format.contents import Contents
from zoning.publish.annex import tables
from zoning.publish.annex.page import annex_section
from zoning.publish.annex.workbook import write_annex_workbook


def sheets(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


@pytest.fixture(scope="module")
def page(example_atlas):
    return (example_atlas.path / "annex.html").read_text(encoding="utf-8")


def test_the_document_prints_the_rules_and_a_chart_for_each_wind_zone(example_atlas, page):
    for hazard in example_atlas.hazards:
        for row in example_atlas.annex(hazard)["recalculation"]:
            assert re.search(rf"<tr><td[^>]*>{row['subregion']}</td>.*>{row['k']:.3f}<", page)
    speeds = re.findall(r"for a basic speed of ([\d.]+) m/s", page)
    assert list(map(float, speeds)) == example_atlas.zones("wind")["zone_value"].dropna().tolist()
    assert page.count("Adopted, not derived") == 4
    assert "Synthetic data" in page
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
    monkeypatch.setattr(tables, "MOST_ROWS", 25)
    page, book = annex_section(Contents(hilly.path)), sheets(hilly.path / "annex.xlsx")
    assert "This needs readings within the winter" in page
    assert any("This needs readings within the winter" in row[2] for row in book["Contents"])
    assert "the first 25 of 40." in page
    assert len(book["Snow return periods"]) == 41


def test_a_stations_name_stays_text(hilly, tmp_path):
    atlas = Contents(hilly.path)
    atlas.layers["snow"].stations["name"] = "=1+1<script>"
    page = annex_section(atlas)
    assert "=1+1&lt;script&gt;" in page
    assert "<script>" not in page
    write_annex_workbook(atlas, tmp_path / "annex.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "annex.xlsx")["Snow return periods"]["A2"]
    assert (cell.data_type, cell.value[:12]) == ("s", "=1+1<script>")
