import json

import pytest

import zoning
from zoning.atlas.format.writer import write_manifest


def refusal(cli, atlas):
    outcome = cli("query", atlas, "--lat", 53.9, "--lon", 26.5)
    assert (outcome.status, outcome.out) == (2, "")
    return outcome.err


def test_any_missing_or_shortened_file_is_named(hilly_copy, cli):
    for name in zoning.open_atlas(hilly_copy).manifest["files"]:
        path = hilly_copy / name
        content = path.read_bytes()
        path.write_bytes(content[:-3])
        assert f"damaged: {name}" in refusal(cli, hilly_copy)
        path.unlink()
        assert f"damaged: {name}" in refusal(cli, hilly_copy)
        path.write_bytes(content)


@pytest.mark.parametrize(
    "name", ["model.npz", "model.json", "covariate-0.npy", "subregions.geojson", "zoning.json", "annex.json"]
)
def test_one_changed_bit_gives_a_refusal_and_not_a_number(hilly_copy, cli, name):
    path = hilly_copy / "snow" / name
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    assert f"{name} is not as it was written" in refusal(cli, hilly_copy)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda old: json.dumps(old | {"format_version": 3}), "newer format 3"),
        (lambda old: json.dumps(old | {"grid": old["grid"] | {"west": 0}}), "damaged"),
        (lambda old: json.dumps(old)[:500], "damaged"),
        (lambda old: "[]", "damaged"),
    ],
)
def test_a_changed_manifest_is_refused(hilly_copy, cli, change, words):
    path = hilly_copy / "manifest.json"
    path.write_text(change(json.loads(path.read_bytes())))
    assert words in refusal(cli, hilly_copy)


def test_a_folder_that_is_no_atlas_is_refused(tmp_path, cli):
    assert "no readable manifest.json" in refusal(cli, tmp_path)
    assert "no such folder" in refusal(cli, tmp_path / "absent")


def test_the_map_and_the_report_may_be_moved_away(hilly, hilly_copy):
    for name in hilly.manifest["products"]:
        (hilly_copy / name).unlink()
    assert zoning.open_atlas(hilly_copy).query(53.9, 26.5) == hilly.query(53.9, 26.5)


def test_an_atlas_that_is_rebuilt_while_open_does_not_mix_the_two(hilly_copy):
    opened = zoning.open_atlas(hilly_copy)
    (hilly_copy / "snow/model.json").write_text("{}")
    write_manifest(hilly_copy, {}, [])
    with pytest.raises(zoning.AtlasError, match="rebuilt since it was opened"):
        opened.query(53.9, 26.5)
