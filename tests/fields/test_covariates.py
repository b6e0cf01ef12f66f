"""Users' rasters and the built-in coast."""

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pyproj import Geod, Transformer

from zoning.core.errors import InputError
from zoning.core.hazards import SNOW
from zoning.fields.covariates.available import Sources
from zoning.fields.covariates.rasters import RasterCovariate, SeaCovariate
from zoning.fields.gridding import touched
from zoning.geography.area import Area
from zoning.geography.grid import Grid
from zoning.settings.area import AreaSettings
from zoning.settings.field import FieldSettings


def box(west, south, east, north):
    centre = f"+lat_0={(south + north) / 2} +lon_0={((west + east) / 2 + 180) % 360 - 180}"
    return Area(shapely.box(west, south, east, north), f"+proj=laea {centre} +datum=WGS84 +units=m")


INLAND, ACROSS_180 = box(27, 53, 28, 54), box(179.5, -17, 180.5, -16)


def ramp(longitude, latitude):
    """A height that tells east from west and north from south, and is whole across the 180th meridian."""
    return 2000 + 400 * ((longitude + 5) % 10 - 5) + 300 * (latitude % 10)


def write(path, height, bounds, step, crs="EPSG:4326", hole=None, **profile):
    """Write a raster of a function of longitude and latitude. `hole` says where there is no data."""
    west, south, east, north = bounds
    x, y = np.meshgrid(np.arange(west + step / 2, east, step), np.arange(north - step / 2, south, -step))
    degrees = Transformer.from_crs(crs or 4326, 4326, always_xy=True).transform(x, y)
    values = np.where(hole(*degrees) if hole else False, -32768, height(*degrees)).astype("f4")
    profile = {"nodata": -32768, "transform": rasterio.Affine(step, 0, west, 0, -step, north)} | profile
    with rasterio.open(
        path, "w", "GTiff", *values.shape[::-1], 1, crs, **{"dtype": "float32"} | profile
    ) as raster:
        raster.write(values, 1)
    return path


def on_grid(path, area=INLAND):
    """Return a DEM's heights on the cells of the area, and the longitude and latitude of those."""
    grid = Grid.over(area.projected.bounds, 2000)
    needed = touched(grid, area.projected)
    values = RasterCovariate(path, "area.elevation", area, True).on(grid, needed)
    assert np.isfinite(values).all()
    return values[needed], area.to_degrees(grid.centres()[needed]).T


def within(degrees):
    return lambda longitude, latitude: np.hypot(longitude - 27.5, latitude - 53.5) < degrees


@pytest.mark.parametrize(
    ("area", "bounds", "step", "crs"),
    [
        (INLAND, (26, 52, 29, 55), 0.05, "EPSG:4326"),
        (INLAND, (26.8, 52.8, 28.2, 54.2), 0.004, "EPSG:4326"),
        (INLAND, (450e3, 5830e3, 620e3, 6030e3), 1500, "EPSG:32635"),
        (ACROSS_180, (178, -18, 182, -15), 0.05, "EPSG:4326"),
        (ACROSS_180, (179.3, -17.2, 180.7, -15.8), 0.004, "EPSG:4326"),
        (ACROSS_180, (-182, -18, -178, -15), 0.05, "EPSG:4326"),
        (ACROSS_180, (-180, -18, 180, -15), 0.05, "EPSG:4326"),
        (ACROSS_180, (0, -18, 360, -15), 0.05, "EPSG:4326"),
        (ACROSS_180, (700e3, 8050e3, 950e3, 8300e3), 1500, "EPSG:32760"),
    ],
)
def test_a_dem_in_any_crs_lands_in_the_right_place(tmp_path, area, bounds, step, crs):
    path = write(tmp_path / "dem.tif", ramp, bounds, step, crs)
    values, degrees = on_grid(path, area)
    # Half a cell's shift would be 3 m or more. At its own edge a raster has only the nearest cell to give.
    seam = np.abs(degrees[0] - 180) < 0.05 if bounds[0] == -180 else np.zeros(len(values), bool)
    assert np.abs(values - ramp(*degrees))[~seam].max() < 2
    assert values == pytest.approx(ramp(*degrees), abs=15)
    sampled = RasterCovariate(path, "area.elevation", area).at(area.to_plane(*degrees[:, ::50]))
    assert sampled == pytest.approx(ramp(*degrees[:, ::50]), abs=20)


def test_a_small_hole_is_filled_from_its_rim(tmp_path):
    values, degrees = on_grid(write(tmp_path / "dem.tif", ramp, (26, 52, 29, 55), 0.02, hole=within(0.08)))
    assert values == pytest.approx(ramp(*degrees), abs=60)


def test_a_dem_that_stops_just_short_is_carried_on(tmp_path):
    values, degrees = on_grid(write(tmp_path / "dem.tif", ramp, (27.06, 52, 29, 55), 0.02))
    assert values == pytest.approx(ramp(*degrees), abs=60)


@pytest.mark.parametrize("step", [0.02, 0.004])
@pytest.mark.parametrize("code", [-9999, -32768, 9999])
def test_an_undeclared_no_data_code_is_not_blended_into_the_heights(tmp_path, step, code):
    def height(longitude, latitude):
        return np.where(within(step / 2)(longitude - step / 2, latitude - step / 2), code, 1000)

    path = write(tmp_path / "dem.tif", height, (26.8, 52.8, 28.2, 54.2), step, nodata=None)
    with pytest.raises(InputError, match=r"impossible height around latitude 53\.5.*no-data value declared"):
        on_grid(path)
    xy = INLAND.to_plane([27.5 + step / 2, 27.2], [53.5 + step / 2, 53.2])
    sampled = RasterCovariate(path, "area.elevation", INLAND, True).at(xy)
    assert sampled == pytest.approx([np.nan, 1000], nan_ok=True)


def test_a_large_hole_is_refused_with_its_place(tmp_path):
    path = write(tmp_path / "dem.tif", ramp, (26, 52, 29, 55), 0.02, hole=within(0.3))
    with pytest.raises(InputError, match=r"dem\.tif has no data around latitude 53\.\d+, longitude 27\."):
        on_grid(path)


def test_a_dem_of_another_place_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"no data.*area\.elevation"):
        on_grid(write(tmp_path / "dem.tif", ramp, (6, 42, 9, 45), 0.1))


def test_an_undeclared_no_data_value_is_not_taken_for_a_height(tmp_path):
    path = write(tmp_path / "dem.tif", ramp, (26, 52, 29, 55), 0.02, hole=within(0.05), nodata=None)
    with pytest.raises(InputError, match="impossible height"):
        on_grid(path)


@pytest.mark.parametrize("nodata", [-32768, None])
def test_a_dem_of_whole_numbers_is_not_rounded_again_nor_padded_with_zeros(tmp_path, nodata):
    path = write(tmp_path / "dem.tif", ramp, (27.06, 52, 29, 55), 0.02, dtype="int16", nodata=nodata)
    values, degrees = on_grid(path)
    assert values == pytest.approx(ramp(*degrees), abs=60) and (values % 1 > 0).mean() > 0.5


def test_a_scale_and_offset_are_applied(tmp_path):
    path = write(tmp_path / "dem.tif", ramp, (26, 52, 29, 55), 0.05)
    with rasterio.open(path, "r+") as raster:
        raster.scales, raster.offsets = (0.1,), (50,)
    values, degrees = on_grid(path)
    assert values == pytest.approx(0.1 * ramp(*degrees) + 50, abs=0.5)


def test_files_that_cannot_serve_are_named(tmp_path):
    (tmp_path / "text.tif").write_text("heights")
    write(tmp_path / "bare.tif", ramp, (26, 52, 29, 55), 0.1, crs=None)
    whole = write(tmp_path / "cut.tif", ramp, (26, 52, 29, 55), 0.01).read_bytes()
    (tmp_path / "cut.tif").write_bytes(whole[: len(whole) // 5])
    causes = {"gone": "no such file", "text": "not a raster", "bare": "its CRS", "cut": "damaged"}
    for name, cause in causes.items():
        with pytest.raises(InputError, match=rf"{name}\.tif.*{cause}"):
            on_grid(tmp_path / f"{name}.tif")
        with pytest.raises(InputError, match=rf"{name}\.tif.*{cause}"):
            RasterCovariate(tmp_path / f"{name}.tif", "area.elevation", INLAND).at(np.zeros((1, 2)))


def test_a_land_border_is_no_coast():
    poland = box(14, 49, 24, 55)
    towns = {"Terespol": (23.61, 52.08), "Słupsk": (17.03, 54.46), "Baltic": (17, 55.3)}
    km = np.expm1(SeaCovariate.near(poland, 0).at(poland.to_plane(*np.transpose(list(towns.values())))))
    to_ustka = Geod(ellps="WGS84").inv(*towns["Słupsk"], 16.86, 54.59)[2] / 1000
    assert km == pytest.approx([200, to_ustka, 0], abs=2)


def test_the_180th_meridian_is_no_coast():
    chukotka = box(179, 66, 181, 68)
    km = np.expm1(SeaCovariate.near(chukotka, 0).at(chukotka.to_plane([179.99, -179.99], [67.5, 67.5])))
    assert km.min() > 100 and np.ptp(km) < 1


def sources(tmp_path, dem=True, reach_km=0, **field):
    path = write(tmp_path / "dem.tif", ramp, (26, 52, 29, 55), 0.02) if dem else None
    settings = AreaSettings(country="BY", elevation=path, reach_km=reach_km)
    return Sources.of(INLAND, settings, FieldSettings(**field), SNOW)


def stations(elevation_m, longitude=(27.21, 27.51, 31)):
    columns = {"longitude": longitude, "latitude": 53.51, "elevation_m": elevation_m}
    return pd.DataFrame({"station": list("abc"), **columns})


def test_a_station_keeps_its_own_altitude_and_the_dem_fills_in(tmp_path):
    found, table = sources(tmp_path), stations([123, np.nan, np.nan])
    assert found.offered == ("elevation", "slope_east", "slope_north")  # no sea is near
    assert found.places(table).covariates["elevation"][:2] == pytest.approx([123, ramp(27.51, 53.51)])
    assert found.lacking(table) == {"c": "it has no elevation_m, and area.elevation has no value there"}


def test_slopes_are_the_rise_to_the_east_and_north_and_nothing_beyond_the_dem(tmp_path):
    found = sources(tmp_path, reach_km=200)
    slopes = found.places(stations(0, longitude=(27.5, 27.5, 31))).covariates
    km_east, km_north = 111.3 * np.cos(np.radians(53.5)), 111.3
    assert slopes["slope_east"][0] == pytest.approx(400 / km_east, rel=0.02)
    assert slopes["slope_north"][0] == pytest.approx(300 / km_north, rel=0.02)
    assert slopes["slope_east"][2] == pytest.approx(0, abs=1e-6)


def test_altitudes_in_feet_and_mountains_without_a_dem_are_warned_of(tmp_path):
    metres = ramp(np.array([27.21, 27.51, 27.8]), 53.51)
    assert not sources(tmp_path).warnings(stations(metres))
    assert "in metres" in sources(tmp_path).warnings(stations(metres / 0.3048))[0]
    assert not sources(tmp_path, dem=False).warnings(stations([100, 200, 300]))
    assert "Set area.elevation" in sources(tmp_path, dem=False).warnings(stations([100, 200, 1300]))[0]


@pytest.mark.parametrize(
    ("field", "remedy"),
    [
        ({"covariates": ("elevation",)}, "Set area.elevation"),
        ({"covariates": ("sea",)}, "No sea is near"),
        ({"covariates": ("rian",), "rasters": {"rain": "rain.tif"}}, 'Did you mean "rain"'),
        ({"rasters": {"sea": "sea.tif"}}, "built-in"),
    ],
)
def test_a_covariate_that_is_not_there_is_refused(tmp_path, field, remedy):
    with pytest.raises(InputError, match=remedy):
        sources(tmp_path, dem=False, **field)


def in_unit(tmp_path, metres, unit=None, crs="EPSG:4326", tags=None, scale=1.0, offset=0.0):
    """Write the ramp in a unit of so many metres."""
    path = write(
        tmp_path / "dem.tif", lambda *at: (ramp(*at) / metres - offset) / scale, (26, 52, 29, 55), 0.05, crs
    )
    with rasterio.open(path, "r+") as raster:
        raster.scales, raster.offsets = (scale,), (offset,)
        raster.update_tags(1, **tags or {})
        if unit:
            raster.units = (unit,)
    return path


@pytest.mark.parametrize(
    ("metres", "stated"),
    [
        *((0.3048, {"unit": unit}) for unit in ("ft", "Feet", "international foot", "ft (NAVD88)", "Fuß")),
        *((1200 / 3937, {"unit": unit}) for unit in ("US survey foot", "ftUS", "us-ft", "Foot_US")),
        *((1, {"unit": unit}) for unit in ("metre", "Meters", "m a.s.l.", "meters above sea level")),
        (0.01, {"unit": "cm"}),
        (0.3048, {"tags": {"UNITS": "feet"}}),
        (0.3048, {"unit": "ft", "scale": 0.1, "offset": 500}),
        (1200 / 3937, {"crs": "EPSG:4326+6360"}),
        (1, {"crs": "EPSG:4326+5773"}),
    ],
)
def test_heights_are_converted_from_the_unit_that_the_raster_states(tmp_path, metres, stated):
    path = in_unit(tmp_path, metres, **stated)
    values, degrees = on_grid(path)
    assert values == pytest.approx(ramp(*degrees), abs=2)
    raster = RasterCovariate(path, "area.elevation", INLAND, True)
    assert raster.at(INLAND.to_plane(27.525, 53.525)) == pytest.approx(ramp(27.525, 53.525), abs=0.002)
    coarse = Grid(-15_000, 15_000, 30_000, 1, 1)
    assert raster.warped(coarse) == pytest.approx(ramp(27.5, 53.5), abs=15)


@pytest.mark.parametrize(
    ("stated", "cause"),
    [
        ({"unit": "fathoms"}, '"fathoms" is not a known unit'),
        ({"unit": "m**2 s**-2"}, "not a known unit"),
        ({"unit": "m", "tags": {"units": "ft"}}, 'different units.*"m" and "ft"'),
    ],
)
def test_an_unknown_or_doubtful_unit_is_refused_by_name(tmp_path, stated, cause):
    path = in_unit(tmp_path, 1, **stated)
    with pytest.raises(InputError, match=cause):
        on_grid(path)
    other = RasterCovariate(path, "rain", INLAND).at(INLAND.to_plane(27.525, 53.525))
    assert other == pytest.approx(ramp(27.525, 53.525))


def test_an_undeclared_no_data_code_in_feet_is_not_taken_for_the_sea_floor(tmp_path):
    path = tmp_path / "dem.tif"
    write(path, lambda *at: np.where(within(0.05)(*at), -9999, 900), (26, 52, 29, 55), 0.02, nodata=None)
    with rasterio.open(path, "r+") as raster:
        raster.units = ("ft",)
    with pytest.raises(InputError, match="impossible height"):
        on_grid(path)


@pytest.mark.parametrize("resolution_m", [3000, 12_000, 20_000, 35_000, 50_000])
def test_a_coarse_grid_is_served_up_to_a_coast_but_not_over_a_missing_part(tmp_path, resolution_m):
    island = Area(shapely.Point(27.5, 53.5).buffer(1.5), INLAND.crs)
    grid = Grid.over(island.projected.bounds, resolution_m)
    needed = touched(grid, island.projected)

    def heights(radius):
        path = write(
            tmp_path / "dem.tif", ramp, (25, 51, 30, 56), 0.02, hole=lambda *at: ~within(radius)(*at)
        )
        return RasterCovariate(path, "area.elevation", island, True).on(grid, needed)[needed]

    assert heights(1.44) == pytest.approx(ramp(*island.to_degrees(grid.centres()[needed]).T), abs=450)
    with pytest.raises(InputError, match="has no data"):
        heights(1.1)


def altitude_warnings(tmp_path, ground, changed=None):
    """Check twelve stations in a row against a raster. They stand on its hills unless `changed`."""
    longitude = 26.31 + 0.2 * np.arange(12)
    table = pd.DataFrame({"longitude": longitude, "latitude": 53.51, "elevation_m": hills(longitude, 53.51)})
    table = table.assign(station=[f"N{n}" for n in table.index], name=[f"Hut {n}" for n in table.index])
    for index, height in (changed or {}).items():
        table.loc[index, "elevation_m"] = height
    settings = AreaSettings(
        country="BY", elevation=write(tmp_path / "dem.tif", ground, (26, 52, 29, 55), 0.02)
    )
    return Sources.of(INLAND, settings, FieldSettings(), SNOW).warnings(table)


def hills(longitude, latitude):
    """A plain at 80 m up to 27° E, and steep ridges from 600 to 1400 m beyond."""
    return np.where(longitude < 27, 80, 1000 + 400 * np.sin(70 * longitude)) + 0 * latitude


def test_stations_that_the_raster_contradicts_are_named_worst_first(tmp_path):
    assert not altitude_warnings(tmp_path, hills, {0: 140, 7: hills(27.71, 53.51) + 350})
    (warning,) = altitude_warnings(tmp_path, hills, {0: 0, 1: 430, 6: 3200})
    assert "3 stations" in warning
    assert warning.index("Hut 6 (N6) at 3200 m") < warning.index("(N1) at 430") < warning.index("(N0) at 0 m")


def test_a_tile_of_zeros_shows_at_the_stations_up_to_its_edge(tmp_path):
    (warning,) = altitude_warnings(tmp_path, lambda x, y: np.where(x > 28.3, 0, hills(x, y)))
    assert "2 stations" in warning and "(N10)" in warning and "(N11)" in warning


def test_a_raster_in_feet_that_does_not_say_so_shows_against_the_stations(tmp_path):
    (warning,) = altitude_warnings(tmp_path, lambda x, y: hills(x, y) / 0.3048)
    assert "raster's heights seem to be in feet" in warning and "Hut" in warning
