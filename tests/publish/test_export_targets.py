"""Where an export goes, what it may replace, and what a failed one leaves."""

import shutil
from contextlib import contextmanager

import pyogrio
import pytest

import zoning
from zoning.atlas.format.contents import Contents
from zoning.publish.products import PRODUCTS


@pytest.fixture
def atlas(awkward, tmp_path):
    return shutil.copytree(awkward.path, tmp_path / "atlas")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_by_default_it_goes_beside_the_atlas(atlas, cli):
    before = sorted(atlas.rglob("*"))
    outcome = cli("export", atlas, "--format", "SHP", "--layer", "snow_zones")
    suffixes = ("cpg", "dbf", "prj", "qml", "shp", "shx")
    assert outcome.out.splitlines() == [f"{atlas}-exports/snow_zones.{suffix}" for suffix in suffixes]
    assert sorted(atlas.rglob("*")) == before


@pytest.mark.parametrize("format", ["gpkg", "geojson", "shapefile", "kml", "flatgeobuf", "csv", "xlsx"])
def test_the_same_export_can_be_made_again(awkward, tmp_path, format):
    assert zoning.export(awkward, format, tmp_path) == zoning.export(awkward, format, tmp_path)


def test_another_file_is_replaced_only_with_leave(awkward, cli, tmp_path):
    for name in ("mine.dbf", "mine.qix"):
        (tmp_path / name).write_text("mine")
    arguments = ("export", awkward.path, "--format", "shapefile", "--out", tmp_path / "mine.shp")
    refused = cli(*arguments)
    assert refused.status == 2
    assert "mine.dbf is there already" in refused.err
    assert contents(tmp_path) == {"mine.dbf": b"mine", "mine.qix": b"mine"}
    assert cli(*arguments, "--overwrite").status == 0
    assert pyogrio.read_dataframe(tmp_path / "mine.shp")["zone"].tolist() == ["I", "II", "III", "site-study"]
    assert not (tmp_path / "mine.qix").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--format shapfile", 'Did you mean "shapefile"?'),
        ("--format kml --layer zones", "The layers are: snow_zones"),
        ("--format csv --layer snow_zones", "Leave out --layer"),
        ("--format kml --towns towns.csv", "--towns is for a table"),
        ("--format csv --towns absent.csv", "absent.csv"),
        ("--format kml --out map.png", "a file that ends in .kml"),
        ("--format kml --out notes", "notes is a file"),
        ("--format kml --out notes/below", "could not be written"),
        ("--format svg --out a.svg --layer snow_zones --layer snow_estimate", "can hold only one"),
        ("--format geojson --out atlas/snow/zones.geojson --overwrite", "a part of the atlas"),
        ("--format csv --towns towns.csv --out . --overwrite", "an input of this command"),
    ],
)
def test_a_bad_request_is_refused_with_its_remedy(atlas, cli, monkeypatch, arguments, message):
    monkeypatch.chdir(atlas.parent)
    for name in ("towns.csv", "notes"):
        (atlas.parent / name).write_text("name,latitude,longitude\nA,-17,179\n")
    before = {path: path.read_bytes() for path in atlas.parent.rglob("*") if path.is_file()}
    outcome = cli("export", "atlas", *arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert {path: path.read_bytes() for path in atlas.parent.rglob("*") if path.is_file()} == before


@contextmanager
def room_for(size):
    """Let no file grow past a size, as on a disk that fills up."""
    resource = pytest.importorskip("resource")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(size), usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


@pytest.mark.parametrize("format", ["gpkg", "geojson", "shapefile", "flatgeobuf", "xlsx"])
def test_a_full_disk_is_an_error_and_leaves_the_last_export(awkward, tmp_path, format):
    zoning.export(awkward, format, tmp_path)
    before = contents(tmp_path)
    largest = max(map(len, before.values()))
    for size in (100, largest / 2, largest - 10):
        with pytest.raises(zoning.InputError, match="could not be written"), room_for(size):
            zoning.export(awkward, format, tmp_path, overwrite=True)
        assert contents(tmp_path) == before


@pytest.mark.parametrize("share", [0.1, 0.6, 0.8, 0.99])
def test_a_geopackage_that_is_cut_short_stops_the_run(awkward, tmp_path, share):
    size = (awkward.path / "zones.gpkg").stat().st_size
    with pytest.raises(OSError, match=r"zones\.gpkg"), room_for(share * size):
        PRODUCTS["zones.gpkg"](Contents(awkward.path), tmp_path / "zones.gpkg")
