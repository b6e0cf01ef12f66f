"""The climate factor and exceptional snow, from the project file to every output."""

import re
from dataclasses import replace

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from fastapi.testclient import TestClient
from scipy import stats

import zoning
from tests.fields import test_netcdf as netcdf
from tests.made_up import Country
from tests.publish.browser import Reader, launched, scattered
from zoning.atlas.format.contents import Contents
from zoning.core.errors import InputError
from zoning.design import Site, roof_load, wind_pressure
from zoning.extremes.exceptional import find_exceptional
from zoning.geography.outline import load_area
from zoning.pipeline.climate import load_climate
from zoning.rules.climate import ClimateFactor
from zoning.rules.prescription import Sites
from zoning.service.app import create_app
from zoning.settings.project import load_project

LAND = Country(stations=20)
PLANTED = {("003", 1990): 2.2, ("008", 1990): 3.4}
"""Maxima of so many times the true 50-year load."""
BY_CHANCE = ("013", 1991)
"""A winter of these records that passes the test as it was drawn."""


def factor_at(longitude, latitude):
    return 1.1 + 0.03 * (longitude - 24) + 0.02 * (latitude - 52)


def write_factor(folder, change=lambda values: values, unit=""):
    longitude, latitude = np.meshgrid(23.125 + 0.25 * np.arange(24), 55.375 - 0.25 * np.arange(18))
    corner = rasterio.Affine(0.25, 0, 23, 0, -0.25, 55.5)
    with rasterio.open(folder / "f.tif", "w", "GTiff", 24, 18, 1, "EPSG:4326", corner, "float32") as file:
        file.write(change(factor_at(longitude, latitude)), 1)
        file.units = (unit,)


def write_planted(folder, lines='exceptional = "separate"', maxima=PLANTED):
    project = LAND.write(folder, f"zones = 4\n{lines}")
    write_factor(folder)
    stations = pd.read_csv(folder / "stations.csv", dtype={"station": str}).set_index("station")
    snow = pd.read_csv(folder / "snow.csv", dtype={"station": str}).set_index(["station", "year"])
    for (station, year), ratio in maxima.items():
        place = (stations["longitude"][station] - 24) / 4, (stations["latitude"][station] - 52) / 2.5
        snow.loc[(station, year), "load"] = round(ratio * LAND.truth(*place), 4)
    snow.dropna().to_csv(folder / "snow.csv")
    return project


@pytest.fixture(scope="module")
def both(built):
    return built(
        "climate", lambda folder: write_planted(folder, 'exceptional = "separate"\nclimate_factor = "f.tif"')
    )


@pytest.fixture(scope="module")
def without(built):
    """The same records, but that the great winters were never observed."""
    return built(
        "climate-twin", lambda folder: write_planted(folder, "", dict.fromkeys([*PLANTED, BY_CHANCE], np.nan))
    )


def climate_of(folder, lines):
    project = load_project(LAND.write(folder, lines))
    ((hazard, settings),) = project.hazards
    area = load_area(project.area)[0]
    return area, load_climate(settings, hazard, area)


def planted_sites(atlas):
    stations = (
        atlas.stations("snow").set_index("station").loc[[station for station, _ in (*PLANTED, BY_CHANCE)]]
    )
    snow = pd.read_csv(atlas.path.parent / "snow.csv", dtype={"station": str})
    return stations.assign(maximum=snow.groupby("station")["load"].max())


def test_the_factor_multiplies_the_zone_value_and_nothing_else(both, without):
    latitude, longitude = scattered(Contents(both.path).area.outline, 50).T
    for period in (None, 10, 500):
        after, before = (atlas.query_many(latitude, longitude, None, period) for atlas in (both, without))
        factor = after["snow_climate_factor"].to_numpy()
        assert factor == pytest.approx(factor_at(longitude, latitude), abs=2e-4)
        assert after["snow_zone_value"].to_numpy() == pytest.approx(
            factor * before["snow_zone_value"].to_numpy()
        )
        assert after["snow_estimate"].to_numpy() == pytest.approx(before["snow_estimate"].to_numpy())
    assert both.manifest["hazards"]["snow"]["audit"] == without.manifest["hazards"]["snow"]["audit"]
    assert (both.manifest["format_version"], without.manifest["format_version"]) == (2, 1)
    assert "snow_climate_factor" not in before and "snow_accidental_load" not in before
    assert "f.tif" in [file["path"] for file in both.manifest["inputs"]]


def test_the_accidental_load_covers_the_separated_maxima_and_only_their_zones(both):
    sites = planted_sites(both)
    for site in sites.itertuples():
        answer = both.query(site.latitude, site.longitude, site.elevation_m).snow
        assert answer.accidental_load / answer.climate_factor >= site.maximum
        assert answer.accidental_load >= 2 * answer.zone_value - 1e-6
    table = both.query_many(*scattered(Contents(both.path).area.outline, 200).T)
    assert set(table["snow_zone"][table["snow_accidental_load"].notna()]) == set(sites["zone"])
    assert table["snow_accidental_load"].isna().any()
    assert sites["years"].tolist() == [39, 39, 39]


def test_a_factor_below_one_does_not_lower_the_accidental_load(both):
    sites, prescription = planted_sites(both), Contents(both.path).layers["snow"].prescription
    lowered = replace(prescription, climate=ClimateFactor(np.array(0.6)))
    prescribed = lowered.at(Sites.of(sites["longitude"], sites["latitude"], sites["elevation_m"]))
    assert (prescribed.accidental >= sites["maximum"]).all()
    assert prescribed.value == pytest.approx(0.6 * sites["zone_value"].to_numpy())


def test_the_test_follows_a_gumbel_fit_without_the_largest():
    others = stats.gumbel_r(1, 0.3).rvs(30, np.random.default_rng(1))
    mean, spread = stats.lmoment(others, [1, 2])
    scale = spread / np.log(2)
    # Ten snowless winters in forty: the 50-year load is exceeded in one of 37.5 with snow.
    level = stats.gumbel_r(mean - np.euler_gamma * scale, scale).isf(1 / 37.5)
    rows = [[*others, *[0] * 10, np.nan, ratio * level] for ratio in (1.49, 1.51)]
    found = find_exceptional(np.array([*rows, [0] * 39 + [1, 1, 99]]))
    assert (found.row.tolist(), found.column.tolist(), found.tested) == ([1], [41], 2)
    assert found.level == pytest.approx([level])


def test_a_sheet_gives_each_step(both):
    site = next(planted_sites(both).itertuples())
    result = roof_load(
        shape="monopitch", pitch_deg=10, site=Site(both, site.latitude, site.longitude), exposure="sheltered"
    )
    line = {line.symbol: line.value for line in result.lines}
    assert line["s_k,map"] == pytest.approx(site.zone_value)
    assert line["s_k"] == pytest.approx(line["f_cc"] * site.zone_value)
    assert line["s_Ad"] == pytest.approx(line["C_esl"] * line["s_k"])
    loads = [case.loads_kpa[0] for case in result.cases]
    assert loads == pytest.approx([0.8 * 1.2 * line["s_k"], 0.8 * 1.2 * line["s_Ad"]])


def test_the_report_and_a_comparison_name_both(both, without):
    report = (both.path / "report.html").read_text("utf-8")
    for title in ("beside the measured trends", "Exceptional snow"):
        assert title in report
    assert "Accidental load by zone" in (both.path / "annex.html").read_text("utf-8")
    assert "exceptional.none" in [
        note.code for note in Contents(without.path).layers["snow"].details["extremes"].notes
    ]
    assert "climate.compared.new" in [warning.code for warning in zoning.compare(without, both).warnings]


def test_the_map_answers_as_the_query_does(both, chromium):
    sites = scattered(Contents(both.path).area.outline, 40)
    with launched(chromium) as browser:
        reader = Reader(browser, (both.path / "map.html").as_uri())
        cards = pd.DataFrame(answer["snow"] for answer in reader.search_all(f"{y}, {x}" for y, x in sites))
    due = both.query_many(*sites.T)
    for key in ("zone_value", "climate_factor", "accidental_load"):
        assert cards[key].to_numpy(float) == pytest.approx(due[f"snow_{key}"].to_numpy(), 1e-5, nan_ok=True)
    assert reader.problems == []


def punched(code, rows=slice(8, 9), columns=slice(12, 13)):
    def change(values):
        values[rows, columns] = code
        return values

    return change


@pytest.mark.parametrize(
    ("change", "unit", "named"),
    [
        (punched(np.nan), "", "has no data around latitude 53"),
        (punched(np.nan, slice(None), slice(0, 7)), "", "has no data around"),
        (punched(-9999), "", "outside 0.5 to 2"),
        (lambda values: 100 * values, "", "outside 0.5 to 2"),
        (punched(0.9), "", "allow_climate_reduction"),
        (lambda values: values, "kg m-2", 'is in "kg m-2"'),
    ],
)
def test_a_doubtful_raster_is_refused_by_name(change, unit, named, tmp_path):
    write_factor(tmp_path, change, unit)
    with pytest.raises(InputError, match=f"f.tif .*{named}"):
        climate_of(tmp_path, 'climate_factor = "f.tif"')


@pytest.mark.parametrize(
    ("change", "lines", "codes"),
    [
        (punched(np.nan, slice(None), slice(0, 5)), "", ["climate.filled"]),
        (punched(0.9), "allow_climate_reduction = true", ["climate.reduction"]),
        (punched(0.7, slice(0, 1), slice(None)), "", []),
        (np.ones_like, "[snow.fit]\nmethod = 'mle'\ntrend_year = 2020", ["climate.with_trend_year"]),
    ],
)
def test_what_is_accepted_with_a_doubt_gets_a_warning(change, lines, codes, tmp_path):
    write_factor(tmp_path, change)
    _, climate = climate_of(tmp_path, f'climate_factor = "f.tif"\n{lines}')
    assert [warning.code for warning in climate.warnings] == codes


@pytest.mark.parametrize(
    ("lines", "named"),
    [
        ("climate_factor = 0.9", "allow_climate_reduction = true"),
        ("climate_factor = 10", "outside 0.5 to 2"),
        ("climate_factor = true", "snow.climate_factor: give a number"),
        ("climate_factor = '1.1'", "no such file"),
        ("climate_factor = { path = 'f.nc', time = 'sum' }", "snow.climate_factor.time"),
        ("allow_climate_reduction = true", "no effect"),
    ],
)
def test_a_doubtful_setting_is_refused(lines, named, tmp_path):
    with pytest.raises(InputError, match=named):
        climate_of(tmp_path, lines)


def test_a_netcdf_variable_gives_the_factor(tmp_path):
    variables = netcdf.curved(netcdf.ROTATED, np.arange(0, 9, 0.44), np.arange(-1, 7, 0.44), "degrees")
    netcdf.write(tmp_path / "f.nc", **variables, other=variables["f"])
    area, climate = climate_of(tmp_path, 'climate_factor = { path = "f.nc", variable = "f" }')
    longitude, latitude = np.array([24.5, 27.5]), np.array([54, 52.5])
    assert climate.factor.at(area, longitude, latitude) == pytest.approx([1.505, 1.49], abs=3e-4)


def test_a_netcdf_variable_serves_as_a_covariate(tmp_path):
    """The true field itself is the covariate, so the map must follow it between the stations."""
    longitude, latitude = np.arange(22, 30, 0.1), np.arange(56, 50, -0.1)
    true_load = LAND.truth(*np.meshgrid((longitude - 24) / 4, (latitude - 52) / 2.5))
    netcdf.write(
        tmp_path / "f.nc", **netcdf.regular(longitude, latitude) | {"f": ("lat lon", np.log(true_load), {})}
    )
    lines = '[snow.field]\ncovariates = ["model"]\nrasters = { model = { path = "f.nc", variable = "f" } }'
    atlas = zoning.run(LAND.write(tmp_path, lines, ready=True), tmp_path / "atlas", draft=True)
    assert atlas.manifest["hazards"]["snow"]["covariate_grids"] == ["model"]
    assert atlas.query(*LAND.place(0.9, 0.4)).snow.estimate == pytest.approx(LAND.truth(0.9, 0.4), rel=0.02)


OFFICIAL = """name = "Two zones"
[snow]
climate_factor = 1.1
[snow.official]
source = "A made-up code"
map = "zones.geojson"
zones = { A = 0.5, B = "0.6 + A / 1000" }
accidental = { B = "1.5 + A / 500" }
[wind]
climate_factor = "f.tif"
[wind.official]
source = "A made-up code"
map = "zones.geojson"
zones = { A = 22, B = 26 }
"""


def write_official(folder, text=OFFICIAL):
    folder.mkdir(exist_ok=True)
    write_factor(folder)
    shapes = [shapely.box(24, 52, 26, 54), shapely.box(26, 52, 28, 54)]
    geopandas.GeoDataFrame({"zone": ["A", "B"]}, geometry=shapes, crs=4326).to_file(folder / "zones.geojson")
    (folder / "project.toml").write_text(text)
    return folder / "project.toml"


def test_an_official_map_alone_takes_both(built, chromium):
    atlas = built("climate-official", write_official)
    east, west = atlas.query(53, 27, 200), atlas.query(53, 25, 200)
    assert (east.snow.zone_value, east.snow.accidental_load) == pytest.approx((1.1 * 0.8, 1.1 * 1.9))
    assert (west.snow.zone_value, west.snow.accidental_load) == (0.55, None)
    assert east.wind.zone_value == pytest.approx(26 * 1.21, abs=0.01)

    assert "Climate factor by zone" in (atlas.path / "annex.html").read_text("utf-8")

    site = Site(atlas, 53, 27, 200)
    roof = roof_load(shape="monopitch", pitch_deg=0, site=site)
    assert [case.loads_kpa[0] for case in roof.cases] == pytest.approx([0.8 * 0.88, 0.8 * 2.09])
    lines = {line.symbol: line.value for line in wind_pressure(site=site, height_m=10, terrain="II").lines}
    assert lines["v_b"] == pytest.approx(26 * 1.21, abs=0.01)

    with launched(chromium) as browser:
        reader = Reader(browser, (atlas.path / "map.html").as_uri() + "#site=53,27&altitude=200")
        cards = reader.answer()
    assert float(cards["snow"]["accidental_load"]) == pytest.approx(2.09)
    assert cards["wind"]["zone_value"] == pytest.approx(east.wind.zone_value, rel=1e-5)
    assert reader.problems == []


def test_an_accidental_load_needs_a_zone_of_the_map(tmp_path):
    project = write_official(tmp_path, OFFICIAL.replace("accidental = { B", "accidental = { C"))
    with pytest.raises(InputError, match='accidental: there is no zone "C"'):
        zoning.run(project, tmp_path / "atlas")


def test_an_overlap_keeps_the_accidental_load_of_the_lower_zone(tmp_path):
    shapes = [shapely.box(24, 52, 26.5, 54), shapely.box(26, 52, 28, 54)]
    layer = geopandas.GeoDataFrame({"zone": ["A", "B"]}, geometry=shapes, crs=4326)
    code = {"source": "Code", "map": layer, "zones": {"A": 1.0, "B": 0.5}, "accidental": {"B": 3.0}}
    zoning.run({"name": "Overlap", "snow": {"official": code}}, tmp_path / "atlas", draft=True)
    atlas = zoning.open_atlas(tmp_path / "atlas")
    answers = [atlas.query(53, longitude).snow for longitude in (25, 26.2, 27)]
    assert [(snow.zone_value, snow.accidental_load) for snow in answers] == [(1, None), (1, 3), (0.5, 3)]


def test_the_service_and_a_comparison_name_the_factor_of_an_official_map(built, tmp_path):
    atlas = built("climate-official", write_official)
    with TestClient(create_app(atlas.path)) as client:
        source, factor = client.get("/v1/zones/snow").json()["notices"]
    assert "A made-up code" in source and "1.1" in factor
    project = write_official(tmp_path, OFFICIAL.replace("climate_factor = 1.1", ""))
    zoning.run(project, tmp_path / "plain", draft=True)
    found = zoning.compare(tmp_path / "plain", atlas, hazard="snow").differences
    assert [(one.key, one.old, one.new) for one in found] == [("snow.climate_factor", None, 1.1)]


WITH_CODE = """exceptional = "separate"
climate_factor = 1.1
target = { model = "asce7-22" }
official = { source = "A made-up code", map = "code.geojson", zones = { A = 1.0 }, accidental = { A = 9 } }
"""


def write_with_code(folder):
    """The code covers the land south of 54 degrees, which is four fifths of it."""
    project = write_planted(folder, WITH_CODE)
    south = geopandas.GeoDataFrame({"zone": ["A"]}, geometry=[shapely.box(23, 51, 29, 54)], crs=4326)
    south.to_file(folder / "code.geojson")
    return project


def test_the_audit_counts_separated_maxima_and_names_the_land_it_could_not_judge(built):
    atlas = built("climate-code", write_with_code)
    south = atlas.stations("snow").query("latitude < 54")["station"]
    assert set(south) & {station for station, _ in PLANTED}
    snow = pd.read_csv(atlas.path.parent / "snow.csv", dtype={"station": str})
    loads = snow["load"][snow["station"].isin(south)]
    counts = atlas.manifest["hazards"]["snow"]["official_audit"]["exceedances"]
    assert (counts["maxima"], counts["observed"]) == (len(loads), (loads > 1).sum())
    report = (atlas.path / "report.html").read_text("utf-8")
    assert re.search(r"could not be judged on (18|19|20)% of the area", report)


def test_exports_say_how_to_use_each_added_value(built, tmp_path):
    atlas = built("climate-code", write_with_code)
    for form in ("shapefile", "csv"):
        zoning.export(atlas, form, tmp_path)
    towns, stations = (geopandas.read_file(tmp_path / f"snow_{name}.shp") for name in ("towns", "stations"))
    assert {"climate", "accidental", "target", "off_zone", "off_value"} <= set(towns)
    assert "A made-up code" in towns["notice"][0] and "climate factor, 1.1" in stations["note"][0]
    for text in (towns["note"][0], pd.read_csv(tmp_path / "towns.csv")["notice"][0]):
        assert "strength-level" in text and "included in zone_value" in text


def test_a_sheet_warns_of_a_higher_accidental_load_in_the_code_in_force(built):
    atlas = built("climate-code", write_with_code)
    for latitude, loads in ((53, [9]), (54.3, [])):
        roof = roof_load(shape="monopitch", pitch_deg=0, site=Site(atlas, latitude, 25, 100))
        said = [warning for warning in roof.warnings if warning.code == "design.official_accidental"]
        assert [warning.parameters["load"] for warning in said] == loads
