"""Drafts, and the cache of stages behind them."""

import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import rasterio.shutil
from fastapi.testclient import TestClient

import zoning
from tests.made_up import Country
from zoning.pipeline import cache, fingerprints
from zoning.pipeline.cache import StageCache, cache_folder
from zoning.service.app import create_app
from zoning.settings.base import Settings

SMALL = Country(stations=12, years=25, hill_m=600)
PAGES = {"map.html", "report.html", "zones.gpkg", "annex.xlsx", "annex.html"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return cache_folder()


def draft(project, out):
    """Return a draft, and which of the cached stages it had to compute."""
    stages = set()
    atlas = zoning.run(project, out, draft=True, progress=lambda name, *_: stages.add(name))
    names = {"Checking snow records": "series", "Mapping the field": "field"}
    return atlas, {names[stage] for stage in stages & names.keys()}


def test_a_draft_after_a_change_of_zones_has_the_files_of_a_full_run_and_no_pages(tmp_path):
    draft(SMALL.write(tmp_path, resolution_m=10_000), tmp_path / "draft")
    project = SMALL.write(tmp_path, "zones = 2\n[snow.zoning]\nstep = 0.25", resolution_m=10_000)
    quick, computed = draft(project, tmp_path / "draft")
    assert computed == set()

    shutil.rmtree(cache_folder())
    full = zoning.run(project, tmp_path / "full")
    assert quick.manifest["files"] == full.manifest["files"]
    assert quick.manifest["hazards"] == full.manifest["hazards"]
    assert quick.manifest["inputs"] == full.manifest["inputs"]

    (full.path / "notes.txt").write_text("mine")
    assert {path.name for path in full.path.iterdir()} >= PAGES
    _, computed = draft(project, full.path)
    assert computed == set()
    assert {path.name for path in full.path.iterdir()} & {*PAGES, "notes.txt"} == {"notes.txt"}


def test_each_change_repeats_the_stages_that_depend_on_it(tmp_path):
    def computed(snow="", resolution_m=20_000, country=SMALL):
        return draft(country.write(tmp_path, snow, resolution_m=resolution_m), tmp_path / "atlas")[1]

    assert computed() == {"series", "field"}
    assert computed("[snow.annex]\npsi0 = 0.5") == set()
    assert computed('[snow.fit]\nmethod = "lmoments"') == {"field"}
    assert computed("min_years = 12") == {"series", "field"}
    assert computed(country=Country(stations=12, years=25, hill_m=600, seed=1)) == {"series", "field"}


def test_a_draft_imports_no_publisher_and_can_be_queried_served_compared_and_exported(tmp_path):
    project, out = SMALL.write(tmp_path, resolution_m=20_000), tmp_path / "atlas"
    program = (
        "import sys, zoning; zoning.run(*sys.argv[1:], draft=True);"
        "print([name for name in sys.modules if name.startswith(('zoning.publish', 'matplotlib'))])"
    )
    done = subprocess.run([sys.executable, "-c", program, project, out], capture_output=True, check=True)
    assert done.stdout.strip() == b"[]"
    answer = zoning.open_atlas(out).query(53.5, 26)
    with TestClient(create_app(out)) as client:
        assert client.get("/v1/lookup?lat=53.5&lon=26").json()["snow"]["zone"] == answer.snow.zone
        assert "zoning publish" in client.get("/").text
    assert "Testland" in str(zoning.compare(out, out))
    assert zoning.export(out, "gpkg", tmp_path / "zones.gpkg").files[0].stat().st_size


class Keys(Settings):
    file: Path | None = None
    early: int = 0
    late: int = 0


def is_reused(folder, keys=Keys(), result="x", during=lambda: None):  # noqa: B008
    """Run a stage as a draft would."""
    calls = []

    def compute(*_):
        calls.append(during())
        return result

    assert StageCache(folder, reuse=True).stage(keys, ["late"], "stage", compute) == result
    return not calls


def test_every_key_counts_but_those_named_as_later(folder):
    assert not is_reused(folder)
    assert is_reused(folder, Keys(late=1))
    assert not is_reused(folder, Keys(early=1))
    assert not is_reused(folder, Keys(early=0))


def test_a_stage_cannot_read_a_later_key(folder):
    keys = Keys()
    with pytest.raises(AttributeError, match="late"):
        StageCache(folder).stage(keys, ["late"], "stage", lambda keys, _: keys.late)
    assert keys.late == 0
    assert not list(folder.iterdir())


def test_a_full_run_does_not_trust_the_cache(folder):
    is_reused(folder, result="old")
    assert StageCache(folder).stage(Keys(), ["late"], "stage", lambda *_: "new") == "new"
    assert is_reused(folder, result="new")


def test_other_code_makes_an_entry_stale(folder, monkeypatch):
    is_reused(folder)
    monkeypatch.setattr(fingerprints, "SOFTWARE", "another")
    assert not is_reused(folder)


@pytest.mark.parametrize(
    ("named", "changed"),
    [
        ("a.shp", "a.shp"),
        ("a.shp", "a.dbf"),
        ("a.shp", "a.shp.aux.xml"),
        ("*.csv", "b.csv"),
        ("*.csv", "new.csv"),
        ("tiles", "tiles/c.tif"),
    ],
)
def test_a_change_to_any_file_behind_a_path_is_seen_whatever_its_date(folder, tmp_path, named, changed):
    (tmp_path / "tiles").mkdir()
    for name in ("a.shp", "a.dbf", "b.csv", "tiles/c.tif"):
        (tmp_path / name).write_text("1")
        os.utime(tmp_path / name, (0, 0))
    keys = Keys(file=tmp_path / named)
    is_reused(folder, keys)
    (tmp_path / "a.toml").write_text("the project")
    assert is_reused(folder, keys)
    (tmp_path / changed).write_text("2")
    os.utime(tmp_path / changed, (0, 0))
    assert not is_reused(folder, keys)


def test_a_change_to_a_tile_of_a_mosaic_is_seen(folder, tmp_path):
    SMALL.write(tmp_path)
    rasterio.shutil.copy(tmp_path / "dem.tif", tmp_path / "mosaic.vrt", "VRT")
    keys = Keys(file=tmp_path / "mosaic.vrt")
    is_reused(folder, keys)
    assert is_reused(folder, keys)
    Country(hill_m=601).write(tmp_path)
    assert not is_reused(folder, keys)


def test_nothing_is_kept_of_a_file_that_is_absent_or_changes_during_the_run(folder, tmp_path):
    keys = Keys(file=tmp_path / "a.csv")
    is_reused(folder, keys)
    keys.file.write_text("1")
    is_reused(folder, keys, during=lambda: keys.file.write_text("22"))
    assert not list(folder.iterdir())


@pytest.mark.parametrize("damage", [lambda _: b"", lambda b: b[:-40], lambda b: b.replace(b"snow", b"rain")])
def test_a_damaged_entry_is_rebuilt(folder, damage):
    is_reused(folder, result="snow")
    (entry,) = folder.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert not is_reused(folder, result="snow")
    assert is_reused(folder, result="snow")


def test_the_least_recently_used_entries_go_first(folder, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 3500)
    for early in (1, 2, 3, 1, 4):
        is_reused(folder, Keys(early=early), "x" * 1000)
        for path in folder.iterdir():
            os.utime(path, (0, path.stat().st_mtime - 10))
    is_reused(folder, Keys(early=5), "too large" * 1000)
    assert len(list(folder.iterdir())) == 3
    assert [is_reused(folder, Keys(early=n), "x" * 1000) for n in (1, 3, 4, 2)] == [True, True, True, False]


def test_old_entries_and_the_leavings_of_killed_runs_go(folder):
    for name, days in {"old": 31, "recent": 29, "killed.part": 2, "running.part": 0}.items():
        (folder / name).touch()
        os.utime(folder / name, (0, time.time() - days * 86400))
    is_reused(folder)
    assert {path.name for path in folder.iterdir() if len(path.name) < 64} == {"recent", "running.part"}


def test_runs_at_once_each_get_their_own_result(folder, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 250_000)
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda n: is_reused(folder, Keys(early=n % 3), str(n % 3) * 100_000), range(120)))
    assert not list(folder.glob("*.part"))


def test_a_cache_that_cannot_be_written_is_no_error(tmp_path, monkeypatch):
    assert not is_reused(tmp_path / "removed")
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    assert cache_folder() is None
    assert not is_reused(None)


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such permissions")
def test_the_cache_is_private_and_never_in_the_working_folder(folder, tmp_path, monkeypatch):
    assert folder.is_relative_to(tmp_path / "cache")
    folder.chmod(0o777)
    assert cache_folder() is None
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("XDG_CACHE_HOME", "relative")
    assert cache_folder().is_relative_to(tmp_path / "home/.cache")
