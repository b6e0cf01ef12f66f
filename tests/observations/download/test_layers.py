"""Elevation, districts and land cover, from the local server."""

import json

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

from tests.observations.download import services
from zoning.core.errors import InputError
from zoning.fields.covariates.rasters import RasterCovariate
from zoning.geography.grid import Grid
from zoning.geography.outline import load_area
from zoning.series.wind.land_cover import land_cover_roses
from zoning.settings.project import load_project

TILE = "/{0}/{0}.tif".format("Copernicus_DSM_COG_30_N49_00_E006_00_DEM")
SOUTH, NORTH = shapely.box(5.6, 49.3, 6.7, 49.8), shapely.box(5.6, 49.8, 6.7, 50.3)


@pytest.fixture
def project(tmp_path, noaa):
    def write(layer, country="LU", area="", extra="", place=(49.6, 6.2)):
        noaa.add_wind(10001, *place, 2001, 2005)
        addresses = "".join(
            f'{name}_address = "{noaa.address}"\n' for name in ("elevation", "districts", "land_cover")
        )
        path = tmp_path / "project.toml"
        path.write_text(
            f'name = "T"\n[area]\ncountry = "{country}"\nreach_km = 5\n{area}\n'
            f'[download]\nlayers = ["{layer}"]\n{addresses}[wind]\nmin_years = 5\n{extra}\n'
            f'[wind.download]\nsource = "gsod"\nyears = [2001, 2005]\naddress = "{noaa.address}"\n'
        )
        return path

    return write


def slope(longitude, latitude):
    return 2000 + 300 * (longitude % 360 % 40 - 20) / 10 + 30 * latitude


def coarse(path):
    return services.elevation_tile(path, slope, 60)


def codes(path):
    return [warning.code for warning in load_project(path).download_warnings()]


@pytest.mark.parametrize(("resolution_m", "share"), [(1000, 0.1), (500, 0.3), (100, 1.1)])
def test_only_the_overview_that_the_grid_needs_is_read(cli, project, noaa, resolution_m, share):
    rough = np.random.default_rng(0).uniform(-0.4, 0.4, (1200, 1200))
    noaa.tile = coarse
    noaa.files[TILE] = services.elevation_tile(TILE, lambda x, y: 5000 * (x - 6) + 3000 * (y - 49) + rough)
    path = project("elevation", area=f"resolution_m = {resolution_m}")
    outcome = cli("fetch", path)
    assert outcome.err.index("To download: about") < outcome.err.index("Downloading")
    assert share / 3 < noaa.sent[TILE] / len(noaa.files[TILE]) < share
    with rasterio.open(load_project(path).area.elevation) as raster:
        row, column = raster.index(6.3, 49.6)
        x, y = raster.xy(row, column)
        height_m = raster.read(1, window=((row, row + 1), (column, column + 1))).item()
    # Half a cell's shift would be 2 m.
    assert height_m == pytest.approx(5000 * (x - 6) + 3000 * (y - 49), abs=0.9)


@pytest.mark.parametrize(("country", "place"), [("FJ", (-16.8, -179.98)), ("UY", (-33, -56))])
def test_heights_are_in_place_across_the_180th_meridian_and_in_the_south_west(
    cli, project, noaa, country, place
):
    noaa.tile = coarse
    path = project("elevation", country, "resolution_m = 8000", place=place)
    assert cli("fetch", path).status == 0
    settings = load_project(path).area
    area, _ = load_area(settings)
    grid = Grid.over(area.projected.bounds, settings.resolution_m)
    land = shapely.contains_xy(area.projected, *np.moveaxis(grid.centres(), -1, 0))
    elevation = RasterCovariate(settings.elevation, "area.elevation", area, True)
    expected = slope(*area.to_degrees(grid.centres()[land]).T)
    assert elevation.on(grid, land)[land] == pytest.approx(expected, abs=3)
    assert elevation.at(area.to_plane(*place[::-1])) == pytest.approx(slope(*place[::-1]), abs=3)


def test_a_missing_tile_without_land_is_sea(cli, project, noaa):
    noaa.tile = lambda path: coarse(path) if "E014" in path else None
    path = project("elevation", "MT", "resolution_m = 2000", place=(35.9, 14.45))
    cli("fetch", path)
    with rasterio.open(load_project(path).area.elevation) as raster:
        sea, land = (value.item() for value in raster.sample([(13.95, 35.9), (14.45, 35.9)]))
    assert (sea, land) == (0, pytest.approx(slope(14.45, 35.9), abs=3))


def test_a_missing_tile_of_land_is_never_taken_for_sea(cli, project, noaa):
    noaa.tile = lambda path: None if path == TILE else coarse(path)
    path = project("elevation", area="resolution_m = 1000")
    outcome = cli("fetch", path)
    assert outcome.status == 0
    assert f"{TILE}: the server has no such file" in outcome.err
    assert "set area.elevation" in outcome.err
    assert load_project(path).area.elevation is None
    assert codes(path) == ["download.lacking.elevation"]


@pytest.mark.parametrize("fault", [429, "hang up", "cut", "cut, of unstated length", "page"])
def test_a_broken_range_fails_its_part_alone_and_the_next_fetch_goes_on(
    cli, project, noaa, monkeypatch, tmp_path, fault
):
    monkeypatch.setattr("zoning.observations.download.cache.MAX_WAIT_S", 0)
    noaa.tile = lambda path: services.elevation_tile(path, slope, 300 if path == TILE else 60)
    noaa.faults[TILE] = [None, fault, fault, fault]
    path = project("elevation", area="resolution_m = 1000")
    assert cli("fetch", path).status == 0
    assert codes(path) == ["download.lacking.elevation"]
    assert not list(tmp_path.rglob("*.part"))
    first = next(name for name in noaa.asked if "N49_00_E005" in name)
    noaa.asked.clear()
    noaa.faults[TILE] = ["no ranges"]
    cli("fetch", path)
    assert noaa.asked.count(TILE) == 1
    assert first not in noaa.asked
    assert codes(path) == []
    noaa.asked.clear()
    assert "To download" not in cli("fetch", path).err
    assert noaa.asked == []


def test_a_tile_of_another_place_is_refused(cli, project, noaa):
    noaa.tile = lambda path: coarse(TILE)
    assert (
        "not the tile that its name says"
        in cli("fetch", project("elevation", area="resolution_m = 1000")).err
    )


def test_a_layer_is_asked_for_until_it_is_fetched_or_supplied(cli, project, noaa, tmp_path):
    noaa.tile = coarse
    cli("fetch", project("elevation", area="resolution_m = 2000"))
    with pytest.raises(InputError, match=r"Elevation\. Run `zoning fetch"):
        load_project(project("elevation", area="resolution_m = 1000"))
    supplied = load_project(project("elevation", area='elevation = "mine.tif"'))
    assert supplied.area.elevation == tmp_path / "mine.tif"
    assert [credit.code for credit in supplied.credits()] == ["download.credit.wind"]


@pytest.mark.parametrize("level", ["ADM2", "ADM1"])
def test_districts_come_through_a_redirect_with_their_licence(cli, project, noaa, level):
    services.add_districts(noaa, "LUX", [SOUTH, NORTH], level)
    noaa.files["/media/simplified.geojson"] = services.POINTER
    noaa.faults["/media/full.geojson"] = ["cut, of unstated length"]
    path = project("districts", extra="zoning.follow_units = true")
    assert cli("fetch", path).status == 0
    loaded = load_project(path)
    units = [
        feature["properties"] for feature in json.loads(loaded.wind.zoning.units.read_text())["features"]
    ]
    assert units == [{"id": "B0", "name": "B0"}, {"id": "B1", "name": "Synthetic 1"}]
    assert loaded.credits()[-1].parameters["licence"] == "Open Data Commons Open Database License 1.0"


@pytest.mark.parametrize(
    ("body", "cause"),
    [(services.POINTER, "Git LFS pointer"), (b'{"features": 3}', "no districts"), (None, "no districts")],
)
def test_unusable_districts_leave_a_project_without_them(cli, project, noaa, body, cause):
    services.add_districts(noaa, "LUX", [shapely.box(0, 0, 1, 1)])
    if body:
        noaa.files["/media/simplified.geojson"] = noaa.files["/media/full.geojson"] = body
    path = project("districts")
    assert cause in cli("fetch", path).err
    assert load_project(path).wind.zoning.units is None
    assert codes(path) == ["download.lacking.districts"]


@pytest.mark.parametrize(
    ("country", "latitude", "longitude"), [("LU", 49.6, 6), ("FJ", -16.8, 180), ("UY", -33, -57)]
)
def test_land_cover_is_joined_round_a_station_on_the_edge_of_tiles(
    cli, project, noaa, country, latitude, longitude
):
    def forest_to_the_east(x, y):
        noise = np.random.default_rng(0).choice([20, 40, 50], x.shape)
        return np.where(abs(y - latitude) > 0.05, noise, np.where((x - longitude) % 360 < 180, 10, 30))

    noaa.tile = lambda path: services.cover_tile(path, forest_to_the_east)
    path = project("land_cover", country, place=(latitude, longitude))
    assert cli("fetch", path).status == 0
    station = pd.DataFrame({"station": ["a"], "latitude": [latitude], "longitude": [longitude]})
    rose = land_cover_roses(load_project(path).wind.land_cover, None, station)["a"]
    assert rose[[len(rose) // 4, 3 * len(rose) // 4]] == pytest.approx([1.5, 0.03])
    assert np.isfinite(rose).all()
    assert all(sent < len(noaa.files[name]) / 2 for name, sent in noaa.sent.items() if name.endswith(".tif"))


def test_a_hazard_without_records_is_left_out_and_a_project_without_any_is_refused(cli, project, noaa):
    services.add_districts(noaa, "LUX", [SOUTH, NORTH])
    path = project("districts")
    path.write_text(
        f'{path.read_text()}[snow.download]\nsource = "ghcn-daily"\nyears = [2001, 2005]\n'
        f'address = "{noaa.address}"\n'
    )
    assert cli("fetch", path).status == 0
    assert load_project(path).snow is None
    assert codes(path) == ["download.lacking.snow"]
    path.write_text(path.read_text().replace("[2001, 2005]", "[1901, 1905]"))
    outcome = cli("fetch", path)
    assert outcome.status == 2
    assert "there is nothing to map" in outcome.err
