"""Every output of an atlas follows its decisions."""

import shutil
from html import escape

import geopandas as gpd
import numpy as np
import pytest
import shapely

import zoning
from tests.made_up import Country
from tests.publish.test_map import browser, check_typed, read  # noqa: F401
from zoning.atlas import batch

REASON = "=1+1 <script>alert(1)</script> {zone} `as of 2006`"
LOWERED, RAISED, BESIDE = (53.9, 27.56), (53.5, 24.5), (53.49, 27.56)


@pytest.fixture(scope="module")
def decided(built):
    def write(folder):
        folder.mkdir(exist_ok=True)
        entries = "zones = [1.2, 1.6, 2.2]\n"
        for name, bounds, zone in (("low", (27, 53.5, 29, 55), "I"), ("high", (24.2, 53, 25, 54), "III")):
            (folder / f"{name}.geojson").write_text(shapely.to_geojson(shapely.box(*bounds)))
            entries += f'[[snow.zoning.decisions]]\nboundary = "{name}.geojson"\nzone = "{zone}"\n'
            entries += f'reason = "{REASON}"\n'
        return Country(stations=15).write(folder, entries, resolution_m=8000)

    return built("decided", write)


def test_a_query_names_the_decision_only_where_it_is_below_the_estimate(decided, monkeypatch):
    lowered, raised, beside = (decided.query(*site).snow for site in (LOWERED, RAISED, BESIDE))
    assert (lowered.zone, lowered.zone_value, raised.zone, raised.zone_value) == ("I", 1.2, "III", 2.2)
    said = {warning.code: warning.parameters for warning in lowered.warnings}
    assert said["query.decided"] == {"zone": "I", "reason": REASON}
    assert "query.below_estimate" in said
    assert "query.decided" not in [warning.code for warning in (*raised.warnings, *beside.warnings)]
    monkeypatch.setattr(batch, "CHUNK", 2)
    table = decided.query_many(*np.transpose([RAISED, BESIDE, RAISED, LOWERED]))
    assert table["snow_warnings"].tolist() == [
        " ".join(a.warnings) for a in (raised, beside, raised, lowered)
    ]


def test_the_layers_the_audit_and_the_report_follow(decided):
    zones = gpd.read_file(decided.path / "zones.gpkg", layer="snow_zones")
    assert zones[zones.contains(shapely.Point(LOWERED[::-1]))]["zone"].tolist() == ["I"]
    assert "Minsk" in decided.manifest["hazards"]["snow"]["audit"]["decided_towns_below_estimate"]
    report = (decided.path / "report.html").read_text("utf-8")
    assert f">{escape(REASON)}</td>" in report
    assert "<script>" not in report
    assert "How firm each zone is" in report
    assert "zones = [1.2, 1.6, 2.2]" in report


def test_the_map_says_what_the_query_says(decided, read):  # noqa: F811
    reader = read(decided)
    assert all(check_typed(reader, decided, [RAISED, BESIDE, (53.9, 28.01), LOWERED]))
    assert REASON in reader.text("#answer")


def test_an_edited_layer_points_to_decisions(decided, tmp_path):
    copy = shutil.copytree(decided.path, tmp_path / "atlas")
    (copy / "snow/zones.geojson").write_text("{}")
    with pytest.raises(zoning.AtlasError, match=r"\[\[snow.zoning.decisions\]\]"):
        zoning.open_atlas(copy)
