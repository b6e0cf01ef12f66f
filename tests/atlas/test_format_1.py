"""An atlas and a project file of format 1, with the answers that it gave. Never regenerate them."""

import json
import shutil
from pathlib import Path

import pytest

import zoning
from zoning.atlas.format.contents import Contents
from zoning.core.work import SERIAL
from zoning.publish.products import write_products
from zoning.settings.project import load_project

STORED = Path(__file__).with_name("format-1")


def assert_kept(old, new, place=""):
    """Keys may be added, and sentences reworded."""
    if isinstance(old, dict):
        for key in old.keys() - {"warnings", "notices"}:
            assert_kept(old[key], new[key], f"{place}.{key}")
    elif isinstance(old, list):
        for index, pair in enumerate(zip(old, new, strict=True)):
            assert_kept(*pair, f"{place}[{index}]")
    else:
        assert new == (pytest.approx(old, rel=1e-6) if isinstance(old, float) else old), place


@pytest.mark.parametrize("case", json.loads((STORED / "answers.json").read_bytes()))
def test_it_gives_the_same_answers(case):
    assert_kept(case["answer"], zoning.open_atlas(STORED / "atlas").query(*case["query"]).to_dict())


def test_it_shows_the_english_that_it_stored():
    contents = Contents(STORED / "atlas")
    assert (
        list(contents.warnings) == json.loads((STORED / "atlas/manifest.json").read_bytes())["warnings"] != []
    )
    stored = json.loads((STORED / "atlas/snow/details.json").read_bytes())
    assert any(stage["notes"] for stage in stored.values()) and "audit" in stored["zones"]["tables"]
    for name, stage in stored.items():
        details = contents.layers["snow"].details[name]
        assert list(details.notes) == stage["notes"]
        for key, table in stage["tables"].items():
            shown = details.tables[key].to_json()
            assert {part: shown[part] for part in table} == table


def test_a_query_of_it_has_messages():
    answer = zoning.open_atlas(STORED / "atlas").query(55, 30, 350, 100, 30).to_dict()["wind"]
    (message,) = answer["messages"]
    assert (message["code"], message["parameters"]["return_period"]) == ("query.beyond_records", 100)
    assert answer["warnings"] == [message["text"]]


def test_all_of_it_can_be_read_and_published(tmp_path):
    atlas = zoning.open_atlas(shutil.copytree(STORED / "atlas", tmp_path / "atlas"))
    assert (len(atlas.stations("wind")), len(atlas.maxima("snow"))) == (45, 46 * 25)
    assert len(atlas.annex("wind")["direction_factors"]) == 12
    write_products(Contents(atlas.path), SERIAL)
    assert "Format 1 (synthetic)" in (atlas.path / "report.html").read_text("utf-8")


def test_its_project_file_means_the_same():
    settings = zoning.open_atlas(STORED / "atlas").manifest["settings"]
    assert_kept(settings, load_project(STORED / "project.toml").settings_in_force())
