"""A format-2 atlas of an invented official map, with the answers that it gave. Never regenerate it."""

import json
import shutil
from pathlib import Path

import zoning
from tests.atlas.test_format_1 import assert_kept
from zoning.atlas.format.contents import Contents
from zoning.core.work import SERIAL
from zoning.publish.products import write_products

STORED = Path(__file__).with_name("format-2")
CASES = json.loads((STORED / "answers.json").read_bytes())


def assert_same_answers(atlas):
    for case in CASES:
        answer = atlas.query(*case["query"]).to_dict()
        for hazard in ("snow", "wind"):
            old, new = case["answer"][hazard], answer[hazard]
            assert_kept({key: old[key] for key in old.keys() - {"messages"}}, new, str(case["query"]))
            assert {said["code"] for said in old["messages"]} <= {said["code"] for said in new["messages"]}


def test_it_gives_the_same_answers():
    atlas = zoning.open_atlas(STORED / "atlas")
    assert atlas.manifest["format_version"] == 2
    assert_same_answers(atlas)


def test_its_project_still_gives_them(tmp_path):
    assert_same_answers(zoning.run(STORED / "project.toml", tmp_path / "atlas", draft=True))


def test_it_can_be_published(tmp_path):
    folder = shutil.copytree(STORED / "atlas", tmp_path / "atlas")
    write_products(Contents(folder), SERIAL)
    assert "max(0.7; 0.007 A − 1.4)" in (folder / "report.html").read_text("utf-8")
