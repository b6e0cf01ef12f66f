"""`zoning publish`."""

import shutil
from pathlib import Path

import pytest

import zoning
from tests.official import official_table, write_project
from zoning.publish import products
from zoning.service.snapshot import Current

NAMES = {"map.html", "report.html", "annex.html", "annex.xlsx", "zones.gpkg"}


def held(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def draft(tmp_path):
    return zoning.run(write_project(tmp_path, official_table(tmp_path)), tmp_path / "atlas", draft=True).path


def test_a_draft_becomes_what_a_full_run_writes_and_the_next_run_replaces_it(draft, cli):
    assert cli("publish", draft).status == 0
    published = held(draft)
    zoning.run(draft.parent, draft)
    rebuilt = held(draft)
    assert published.keys() == rebuilt.keys()
    assert {path.name for path in rebuilt if rebuilt[path] != published[path]} <= {"zones.gpkg"}


def test_the_service_takes_up_the_new_map_in_any_language(draft, cli):
    current = Current(draft)
    assert current.snapshot.map is None
    for options in ((), ("--language", "ru")):
        cli("publish", draft, *options)
        assert current._refresh() and not current._refresh()
        assert current.snapshot.map == (draft / "map.html").read_bytes()
    page = (draft / "annex.html").read_text("utf-8")
    assert '<html lang="ru">' in page and "Барановичи" in page and "max(0,7; 0,007 A − 1,4)" in page


def test_an_atlas_of_format_1_gains_the_annex_and_keeps_the_users_file(cli, tmp_path):
    atlas = shutil.copytree(Path(__file__).parents[1] / "atlas/format-1/atlas", tmp_path / "atlas")
    before = zoning.open_atlas(atlas).manifest
    (atlas / "annex.html").write_text("mine")
    (atlas / "zones.gpkg-wal").write_text("stale")
    outcome = cli("publish", atlas)
    assert outcome.status == 0 and "annex-yours.html" in outcome.err
    after = zoning.open_atlas(atlas).manifest
    assert {key for key in after if after[key] != before[key]} == {"products", "sha256"}
    assert set(after["products"]) == NAMES <= {path.name for path in atlas.iterdir()}
    assert (atlas / "annex-yours.html").read_text() == "mine" and not (atlas / "zones.gpkg-wal").exists()


def test_another_folder_leaves_the_atlas_alone_and_is_not_overwritten_unasked(draft, cli, tmp_path):
    before, out = held(draft), tmp_path / "out"
    out.mkdir()
    (out / "annex.html").write_text("mine")
    assert "--overwrite" in cli("publish", draft, "--out", out).err
    assert held(out) == {out / "annex.html": b"mine"}
    assert cli("publish", draft, "--out", out, "--overwrite").status == 0
    assert {path.name for path in out.iterdir()} == NAMES and held(draft) == before


def test_a_failure_leaves_the_atlas_as_it_was(draft, cli, monkeypatch):
    def full(atlas, path):
        raise OSError(28, "No space left on device")

    monkeypatch.setitem(products.PRODUCTS, "report.html", full)
    before, outcome = held(draft), cli("publish", draft)
    assert outcome.status == 2 and "No space left" in outcome.err and held(draft) == before
