"""An atlas with `[snow.target]`: its raster, its queries and its report."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
import rasterio
from fastapi.testclient import TestClient
from pyproj import Transformer

import zoning
from tests.made_up import HILLY, UNIT_MEAN
from zoning import InputError
from zoning.atlas.reliability import check_map
from zoning.design import Site, target_load
from zoning.publish.report.reliability import checks_of, reliability
from zoning.service.app import create_app

SITE = (53.2, 26.1)


def test_the_raster_a_query_a_batch_the_service_and_a_sheet_agree(targeted):
    with rasterio.open(targeted.path / "snow/target_load.tif") as raster:
        row, column = raster.height // 2, raster.width // 2
        cell, centre = raster.read(1)[row, column], raster.xy(row, column)
        latitude, longitude = Transformer.from_crs(raster.crs, 4326).transform(*centre)
    answer = targeted.query(latitude, longitude)
    served = TestClient(create_app(targeted.path)).get(
        "/v1/lookup", params={"lat": latitude, "lon": longitude}
    )
    assert [
        answer.snow.target_load,
        targeted.query(latitude, longitude, return_period=10).snow.target_load,
        targeted.query_many([latitude], [longitude])["snow_target_load"].item(),
        served.json()["snow"]["target_load"],
        target_load(site=Site(targeted, latitude, longitude)).load,
    ] == pytest.approx([cell] * 5, rel=1e-4)
    assert answer.notices[0].parameters["use"].code == "target.strength_level"


def test_the_load_is_near_that_of_the_true_distribution(targeted):
    across, up = np.random.default_rng(0).uniform(0.45, 0.95, (2, 6))
    mapped = targeted.query_many(*HILLY.place(across, up))["snow_target_load"]
    location, scale = np.outer(UNIT_MEAN.args, HILLY.truth(across, up) / UNIT_MEAN.isf(1 / 50))
    true = [
        target_load(location=u, scale=a, shape=0, beta=3.25).load
        for u, a in zip(location, scale, strict=True)
    ]
    assert mapped.tolist() == pytest.approx(true, rel=0.15)


def test_a_sites_sheet_is_that_of_the_distribution_that_it_prints(targeted, hilly):
    sheet = target_load(site=Site(targeted, *SITE, 400))
    assert (sheet.model, sheet.beta, sheet.synthetic) == ("ours.toml", 3.25, True)
    printed = {"location": sheet.value("u"), "scale": sheet.value("a"), "shape": sheet.value("ξ")}
    assert target_load(**printed, beta=3.25).load == pytest.approx(sheet.load, rel=0.003)
    assert target_load(site=Site(hilly, *SITE, 400), beta=3.25).load == pytest.approx(sheet.load)
    assert target_load(site=Site(targeted, *SITE, 400), beta=2.5).load < sheet.load


def test_a_copy_answers_without_its_inputs_or_heavy_libraries(targeted, tmp_path):
    copy = str(shutil.copytree(targeted.path, tmp_path / "atlas"))
    assert "ours.toml" in [entry["path"] for entry in targeted.manifest["inputs"]]
    script = (
        f"import sys, zoning; print(zoning.open_atlas({copy!r}).query(*{SITE}).snow.target_load);"
        "assert not {'pandas', 'pydantic', 'rasterio', 'zoning.design'} & set(sys.modules)"
    )
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert float(printed) == pytest.approx(targeted.query(*SITE).snow.target_load)


def test_the_reports_factors_are_just_enough(targeted):
    layer = targeted._contents.layers["snow"]
    zones, official, by_shape = (
        part for part in reliability(layer, checks_of(layer)) if hasattr(part, "rows")
    )
    for table, prescription, factor in ((zones, layer.prescription, 1.4), (official, layer.official, 1.6)):
        check, (*_, lowest, short, half, _, everywhere) = (
            check_map(layer, prescription, factor),
            table.rows[-1],
        )
        achieved, worst = check.achieved, check.achieved.index.argmin()
        assert short == pytest.approx(100 * np.mean(achieved.index < 3.25), abs=0.5)
        for used, share in ((half, 0.5), (everywhere, 1)):
            met = achieved.target.index(achieved.curves, used * achieved.value) > 3.248
            assert share <= met.mean() < share + 0.15
        assert achieved.target.index(achieved.curves, (everywhere - 0.03) * achieved.value).min() < 3.25
        sheet = target_load(site=Site(targeted, check.sites.latitude[worst], check.sites.longitude[worst]))
        assert sheet.load == pytest.approx(achieved.needed_kpa[worst], rel=1e-3)
        by_sheet = sheet.target.index(sheet.curves, 1.6 * 1.5).item() if factor == 1.6 else sheet.value("β_k")
        assert lowest == pytest.approx(by_sheet, abs=0.015)
    medians = [row[4] for row in by_shape.rows[:5]]
    assert medians == sorted(set(medians), reverse=True)
    assert zones.title in (targeted.path / "report.html").read_text("utf-8")


def test_an_atlas_without_a_target_has_none_of_this(hilly, ready):
    assert hilly.query(*SITE).to_dict()["snow"].get("target_load") is None
    assert "snow_target_load" not in hilly.query_many([SITE[0]], [SITE[1]])
    assert not (hilly.path / "snow/target_load.tif").exists()
    assert "target" not in json.loads((hilly.path / "snow/model.json").read_bytes())
    with pytest.raises(InputError, match="no distribution"):
        target_load(site=Site(ready, *SITE))


@pytest.mark.parametrize(
    ("keys", "ready", "message"),
    [
        ("", True, "only stations' records"),
        ('model = "asce"', False, 'no model "asce"'),
        ('model = "absent.toml"', False, "absent.toml"),
        ("beta = 30", False, "snow.target.beta"),
        ("official_partial_factor = 1.5", False, "no effect"),
    ],
)
def test_a_faulty_target_is_refused(tmp_path, cli, keys, ready, message):
    project = HILLY.write(tmp_path, f"[snow.target]\n{keys}", ready=ready)
    with pytest.raises(InputError, match=message):
        zoning.run(project, tmp_path / "atlas")
    assert message in cli("check", project).err


def test_an_official_map_alone_has_no_distribution(targeted, tmp_path):
    shutil.copy(targeted.path.parent / "code.geojson", tmp_path)
    official = 'name = "A"\n[snow.official]\nsource = "A code"\nmap = "code.geojson"\nzones = { A = 1.5 }\n'
    (project := tmp_path / "project.toml").write_text(official)
    with pytest.raises(InputError, match="no distribution"):
        target_load(site=Site(zoning.run(project, tmp_path / "atlas", draft=True), *SITE))
