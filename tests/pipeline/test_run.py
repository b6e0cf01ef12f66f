import hashlib
import json

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pyproj import Transformer

import zoning
from tests.made_up import HILLY, Country
from zoning.atlas.format.contents import Contents
from zoning.publish.webmap.layer import describe


def test_the_atlas_has_its_documented_layout(hilly):
    names = {path.relative_to(hilly.path).as_posix() for path in hilly.path.rglob("*")}
    assert {"manifest.json", "map.html", "report.html", "zones.gpkg"} <= names
    assert {f"snow/{name}.tif" for name in ("estimate", "lower", "upper", "mean", "cv", "shape")} <= names
    assert {"snow/zones.geojson", "snow/subregions.geojson", "snow/annex.json"} <= names
    stations = pd.read_csv(hilly.path / "snow/stations.csv")
    wanted = "station latitude longitude years estimate lower upper shape tail predicted predicted_lower"
    assert not stations[[*wanted.split(), "predicted_upper"]].isna().any().any()
    assert hilly.stations("snow")["station"][0] == "000"


def test_the_manifest_records_every_input_and_setting_but_no_path_of_this_machine(hilly):
    folder, manifest = hilly.path.parent, hilly.manifest
    names = ("project.toml", "stations.csv", "snow.csv", "area.geojson", "dem.tif")
    assert {entry["path"]: entry["sha256"] for entry in manifest["inputs"]} == {
        name: hashlib.sha256((folder / name).read_bytes()).hexdigest() for name in names
    }
    assert (manifest["format_version"], manifest["settings"]["snow"]["return_period"]) == (1, 50)
    assert folder.name not in json.dumps(manifest)


@pytest.mark.parametrize("layer", ["estimate", "lower", "upper"])
def test_a_raster_at_a_cell_s_centre_is_the_query_there(hilly, layer):
    with rasterio.open(hilly.path / f"snow/{layer}.tif") as raster:
        values = raster.read(1, masked=True)
        rows, columns = np.nonzero(~values.mask)
        to_degrees = Transformer.from_crs(raster.crs, 4326, always_xy=True)
        longitude, latitude = to_degrees.transform(*raster.xy(rows, columns))
        assert raster.units == ("kPa",)
    found = hilly.query_many(latitude, longitude)[f"snow_{layer}"]
    assert found.notna().mean() > 0.9
    np.testing.assert_allclose(found.dropna(), values.compressed()[found.notna()], rtol=1e-6)


def test_a_query_s_zone_is_the_exported_polygon_s(hilly):
    latitude, longitude = HILLY.place(*np.random.default_rng(1).random((2, 3000)))
    points = geopandas.GeoDataFrame(geometry=shapely.points(longitude, latitude), crs=4326)
    joined = points.sjoin(geopandas.read_file(hilly.path / "snow/subregions.geojson"))
    found = hilly.query_many(latitude, longitude).loc[joined.index]
    assert len(joined) > 2900
    assert joined["zone"].nunique() > 1
    assert found["snow_subregion"].tolist() == joined["subregion"].tolist()
    assert found["snow_zone"].tolist() == joined["zone"].tolist()


@pytest.mark.parametrize("return_period", [10, 50, 100])
def test_the_map_recovers_the_truth_within_its_intervals(hilly, return_period):
    across, up = np.random.default_rng(2).random((2, 1000))
    found = hilly.query_many(*HILLY.place(across, up), return_period=return_period)
    truth, found = (
        HILLY.truth(across, up, return_period)[found["status"] == "ok"],
        found.dropna(subset="snow_estimate"),
    )
    assert ((found["snow_lower"] < truth) & (truth < found["snow_upper"])).mean() > 0.85
    assert np.abs(found["snow_estimate"] / truth - 1).mean() < 0.06
    assert (found["snow_upper"] / found["snow_lower"]).median() < 1.4


def test_the_same_inputs_give_the_same_atlas_and_the_summary_says_what_matters(
    hilly, tmp_path, monkeypatch, cli
):
    project = HILLY.write(tmp_path / "hills")
    monkeypatch.chdir(tmp_path)
    outcome = cli("run", project)
    assert zoning.open_atlas("outputs/hills").manifest == hilly.manifest
    for words in (
        "40 used, 0 left out",
        "Cross-validation",
        "Zone I ",
        "map.html",
        "Synthetic",
        "not a legal code",
    ):
        assert words in outcome.out
    assert "Fitting" in outcome.err
    assert "Fitting" not in outcome.out


def test_ready_station_values_answer_only_for_their_return_period(tmp_path):
    country = Country()
    atlas = zoning.run(country.write(tmp_path, "return_period = 25", ready=True), tmp_path / "atlas")
    answer = atlas.query(*country.place(0.5, 0.5))
    assert (answer.return_period, answer.snow.tail, answer.altitude_m) == (25, None, None)
    assert answer.snow.estimate == pytest.approx(country.truth(0.5, 0.5), rel=0.02)
    with pytest.raises(zoning.InputError, match="station_values for 25 years"):
        atlas.query(*country.place(0.5, 0.5), return_period=50)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("project.toml", "snow.csv", "sleet.csv", "sleet.csv: there is no such file"),
        ("project.toml", "resolution_m", "resolution", 'Did you mean "resolution_m"'),
        ("project.toml", '"kPa"', '"stone"', '"stone" is not a unit'),
        ("project.toml", "[snow]", "[snow]\nreturn_period = 1", "not a return period"),
        ("project.toml", "[snow]", "[snow]\nmin_years = 50", "too few stations.*min_years is 50"),
        ("project.toml", "5000", "1", r"limit of 200,000,000 cells. Set it to \d+"),
        ("project.toml", 'boundary = "area.geojson"', 'country = "PT"', "no station is within"),
        ("project.toml", 'boundary = "area.geojson"', 'country = "BY"', "dem.tif has no data around"),
        ("project.toml", '"dem.tif"', '"snow.csv"', "snow.csv.*area.elevation"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_the_atlas_whole(hilly_copy, cli, file, old, new, message):
    folder, before = hilly_copy.parent, zoning.open_atlas(hilly_copy).manifest
    listing = sorted(folder.rglob("*"))
    (folder / file).write_text((folder / file).read_text().replace(old, new))
    outcome = cli("run", folder, "--out", hilly_copy)
    assert (outcome.status, outcome.out, outcome.err.count("Error:")) == (2, "", 1)
    assert pd.Series([outcome.err]).str.contains(message).all(), outcome.err
    assert zoning.open_atlas(hilly_copy).manifest == before
    assert sorted(folder.rglob("*")) == listing


def test_loads_in_the_wrong_unit_and_hills_without_a_raster_are_warned_of(tmp_path):
    project = HILLY.write(tmp_path, ready=True)
    project.write_text(project.read_text().replace('"kPa"', '"psf"').replace('elevation = "dem.tif"', ""))
    atlas = zoning.run(project, tmp_path / "atlas")
    warnings = " ".join(atlas.warnings)
    assert "Check snow.unit" in warnings
    assert "Check snow.unit" in " ".join(atlas.query(53.9, 26.5).snow.warnings)
    assert "Set area.elevation" in warnings
    assert "what the others predict" not in warnings


def test_one_station_in_a_unit_of_its_own_is_named(tmp_path):
    project = HILLY.write(tmp_path, ready=True, resolution_m=10_000)
    stations = pd.read_csv(tmp_path / "stations.csv", dtype={"station": str})
    stations.loc[3, "load"] /= 10
    stations.to_csv(tmp_path / "stations.csv", index=False)
    warnings = " ".join(zoning.run(project, tmp_path / "atlas").warnings)
    assert f"what the others predict (1 in all). The worst is 003: {stations['load'][3]:.3g} kPa" in warnings


def test_one_climate_gets_one_zone_and_every_page_says_why(tmp_path):
    class Level(Country):
        def truth(self, across, up):
            return np.full(len(across), 1.5)

    atlas = zoning.run(Level(stations=15).write(tmp_path, resolution_m=10_000), tmp_path / "atlas")
    facts = atlas.manifest["hazards"]["snow"]
    assert facts["only_noise"]
    assert [zone["zone_value"] for zone in facts["zones"]] == [pytest.approx(1.6, abs=0.11)]
    assert atlas.manifest["settings"]["snow"]["zones"] == 1
    assert "told from noise" in (atlas.path / "report.html").read_text("utf-8")
    page, _ = describe(Contents(atlas.path).layers["snow"])
    assert page["noise"]["code"] == "run.noise" and page["noise"] in page["subregions"][0]["cautions"]
