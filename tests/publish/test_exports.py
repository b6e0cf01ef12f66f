"""Every export reads back through GDAL with the atlas's zones and names."""

import re
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import ezdxf
import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely
from PIL import Image
from pyproj import Geod

import zoning
from tests.publish.awkward import FIJI, NAMES, TITLE
from zoning.core.hazards import DISCLAIMER, SYNTHETIC
from zoning.publish.exports.gis import _shortened

ACROSS, UP = np.random.default_rng(1).uniform(0.01, 0.99, (2, 300))


def read(atlas, format, folder, layer):
    """Export one layer among the others, and read it back."""
    files = zoning.export(atlas, format, folder).files
    if format in ("gpkg", "kml"):
        return geopandas.read_file(files[0], layer=layer).rename(columns={"Name": "name"})
    return geopandas.read_file(
        next(file for file in files if file.stem == layer and file.suffix in (".shp", ".fgb", ".geojson"))
    )


def zones_at(table, column, x, y):
    sites = geopandas.GeoDataFrame(geometry=shapely.points(x, y), crs=table.crs)
    return sites.sjoin(table, how="left")[column].fillna("").tolist()


def queried(atlas, latitude, longitude):
    """The sites with their zones, but for those in the lake, where a query has a tolerance."""
    found = atlas.query_many(latitude, longitude, zones_only=True)
    return found[np.hypot(4 * ACROSS - 1, 2.5 * UP - 0.6) > 0.21]


@pytest.mark.parametrize("format", ["gpkg", "geojson", "shapefile", "kml", "flatgeobuf"])
def test_layers_read_back_with_the_same_zones_and_names(awkward, tmp_path, format):
    zones, sites = read(awkward, format, tmp_path, "snow_zones"), queried(awkward, *FIJI.place(ACROSS, UP))
    assert zones.crs.equals("EPSG:4326", ignore_axis_order=True)
    assert zones.is_valid.all()
    assert zones.total_bounds[[0, 2]].tolist() == [-180, 180]
    assert zones_at(zones, "zone", sites["longitude"], sites["latitude"]) == sites["snow_zone"].tolist()
    values = zones.set_index("zone")["zone_value"]
    assert values.dropna().to_dict() == {"I": 1.2, "II": 1.4, "III": 1.6}
    assert np.isnan(values["site-study"])
    assert set(zones["notice"]) == {f"{SYNTHETIC} {DISCLAIMER}"}

    stations, given = (
        read(awkward, format, tmp_path, "snow_stations").sort_values("station"),
        awkward.stations("snow"),
    )
    assert stations["name"].tolist()[:5] == NAMES
    assert stations["station"].tolist() == [f"{n:03}" for n in range(12)]
    np.testing.assert_allclose(stations.get_coordinates(), given[["longitude", "latitude"]], atol=1e-6)
    lower = stations["pred_lower" if format == "shapefile" else "predicted_lower"]
    np.testing.assert_allclose(lower, given["predicted_lower"])


def test_dxf_reads_back_with_the_same_zones_and_names(awkward, tmp_path):
    drawing, plane = zoning.export(awkward, "dxf", tmp_path).files
    entities = geopandas.read_file(drawing).set_crs(plane.read_text()).to_crs(awkward.manifest["crs"])
    zones = entities[entities["Layer"].str.startswith("snow_zones_") & (entities.area > 0)]
    sites = queried(awkward, *FIJI.place(ACROSS, UP))
    places = geopandas.GeoSeries.from_xy(sites["longitude"], sites["latitude"], crs=4326).to_crs(zones.crs)
    assert zones_at(zones, "Layer", places.x, places.y) == [
        f"snow_zones_{zone}" for zone in sites["snow_zone"]
    ]
    assert zones.area.sum() / 1e6 == pytest.approx(awkward.zones("snow")["area_km2"].sum(), rel=1e-4)
    assert {*NAMES, TITLE, SYNTHETIC, "II: 1.4 kPa"} <= set(entities["Text"])
    assert not ezdxf.readfile(drawing).audit().has_errors


def test_the_atlas_holds_every_layer_with_a_default_style(example_atlas):
    path = example_atlas.path / "zones.gpkg"
    names = {name for name, geometry in pyogrio.list_layers(path) if geometry}
    kinds = ("zones", "subregions", "stations", "towns")
    assert names >= {f"{hazard}_{kind}" for hazard in ("snow", "wind") for kind in kinds}
    with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as database:
        styles = dict(database.execute("SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault"))
    assert set(styles) == names
    style, subregions = ElementTree.fromstring(styles["snow_subregions"]), example_atlas.subregions("snow")
    hatched = {
        category.get("value"): style.find(
            f".//symbol[@name='{category.get('symbol')}']/layer[@class='LinePatternFill']"
        )
        is not None
        for category in style.iter("category")
    }
    assert hatched == {
        region.subregion: region.tail in ("weibull", "frechet") for region in subregions.itertuples()
    }


def test_local_values_are_circles_of_their_radius(example_atlas):
    circles = geopandas.read_file(example_atlas.path / "zones.gpkg", layer="snow_local_values")
    stations = example_atlas.stations("snow").set_index("station")
    assert len(circles)
    for local in circles.itertuples():
        area_m2, _ = Geod(ellps="WGS84").geometry_area_perimeter(local.geometry)
        assert area_m2 / 1e6 == pytest.approx(np.pi * 5**2, rel=0.01)
        station = stations.loc[local.station]
        assert local.geometry.contains(shapely.Point(station["longitude"], station["latitude"]))
        assert local.zone_value == pytest.approx(station["zone_value"])


def test_altitude_laws_go_with_the_zones(with_laws):
    path = with_laws.path / "zones.gpkg"
    laws = geopandas.read_file(path, layer="snow_altitude_laws")
    assert zones_at(laws, "formula", [27, 25.5], [54, 54]) == ["z + 0.002 (A − 300) kPa", "z kPa"]
    zones = geopandas.read_file(path, layer="snow_zones")
    assert zones["formula"].str.startswith("Усход: ").all()
    assert zones["note"].str.contains("base height of 300 m").all()
    assert "snow_subregions" not in pyogrio.list_layers(path)[:, 0]


def test_a_kml_balloon_shows_markup_as_text(awkward, tmp_path):
    (path,) = zoning.export(awkward, "kml", tmp_path).files
    balloons = [node.text for node in ElementTree.parse(path).iterfind(".//{*}Placemark/{*}description")]
    assert any("&lt;img src=x" in text for text in balloons)
    assert {tag for text in balloons for tag in re.findall(r"</?(\w+)", text)} == {"b", "br"}


def test_a_shapefile_cuts_long_text_between_letters():
    assert _shortened("ж" * 127) == "ж" * 127
    assert _shortened("ж" * 128) == "ж" * 125 + "…"


def test_the_table_of_towns_agrees_with_a_query(example_atlas, tmp_path):
    (path,) = zoning.export(example_atlas, "csv", tmp_path).files
    minsk = pyogrio.read_dataframe(path).iloc[0]
    answer = example_atlas.query(float(minsk["latitude"]), float(minsk["longitude"]))
    assert (minsk["name"], minsk["snow_zone"], minsk["wind_zone"]) == (
        "Minsk",
        answer.snow.zone,
        answer.wind.zone,
    )
    assert float(minsk["snow_estimate"]) == pytest.approx(answer.snow.estimate, abs=1e-4)
    assert all(text in minsk["notice"] for text in (SYNTHETIC, DISCLAIMER, "GeoNames"))


def test_a_users_towns_stay_text_and_none_is_dropped(awkward, cli, tmp_path):
    towns = tmp_path / "mine.csv"
    pd.DataFrame({"name": NAMES, "latitude": [-17] * 4 + [50], "longitude": 179}).to_csv(towns, index=False)
    for format in ("csv", "xlsx"):
        outcome = cli("export", awkward.path, "--format", format, "--towns", towns, "--out", tmp_path)
        assert (outcome.status, outcome.out) == (0, f"{tmp_path / 'towns'}.{format}\n")
        assert '1 of 5 sites have the status "outside"' in outcome.err
    table = pyogrio.read_dataframe(tmp_path / "towns.csv")
    assert table["name"].tolist() == ["'=1+1", *NAMES[1:]]
    assert table["status"].tolist() == ["ok"] * 4 + ["outside"]
    book = openpyxl.load_workbook(tmp_path / "towns.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["Towns"]["A"][1:]] == [
        (name, "s") for name in NAMES
    ]
    assert SYNTHETIC in [cell.value for cell in book["Notes"]["A"]]
    sheet = pyogrio.read_dataframe(tmp_path / "towns.xlsx", layer="Towns")
    assert sheet["snow_zone"].tolist()[:4] == [awkward.query(-17, 179).snow.zone] * 4


def test_a_print_map_has_its_legend_scale_and_graticule(awkward, tmp_path):
    (path,) = zoning.export(awkward, "svg", tmp_path / "map.svg").files
    texts = [node.text for node in ElementTree.parse(path).iterfind(".//{*}text")]
    assert {
        TITLE,
        "II: 1.4 kPa",
        "Site study needed",
        "50 km",
        "179°E",
        "180°",
        "179°W",
        "17°S",
        "Labasa",
    } <= set(texts)
    assert SYNTHETIC in " ".join(texts)


def test_png_and_pdf_are_ready_for_print(awkward, tmp_path):
    (image,) = zoning.export(awkward, "png", tmp_path, layers=["snow_estimate"]).files
    assert Image.open(image).info["dpi"] == pytest.approx((300, 300), abs=0.1)
    (document,) = zoning.export(awkward, "pdf", tmp_path, layers=["snow_zones", "snow_subregions"]).files
    pages = re.findall(rb"/MediaBox \[ 0 0 (\S+) (\S+) \]", document.read_bytes())
    np.testing.assert_allclose(np.array(pages, dtype=float), [[595.28, 841.89]] * 2, atol=0.01)
