"""The rasters and the overview."""

from dataclasses import replace

import numpy as np
import pytest
import rasterio
import shapely

from zoning.atlas.format.raster_files import RasterFiles
from zoning.core.errors import InputError
from zoning.core.hazards import SNOW
from zoning.core.work import SERIAL, threads
from zoning.fields import gridding
from zoning.fields.covariates.rasters import RasterCovariate
from zoning.fields.field import fit_field
from zoning.fields.field_grid import FAR, HIGH_OR_LOW
from zoning.fields.model import Growth
from zoning.fields.observed import Observed, Places
from zoning.fields.stage import fit_model
from zoning.geography.area import Area
from zoning.geography.grid import Grid

# The synthetic ground starts at the plane's origin, which is the triangle's south-west corner.
AREA = Area(shapely.Polygon([(27, 52), (33, 52), (27, 54.5)]), "+proj=laea +lat_0=52 +lon_0=27 +datum=WGS84")
GRID = Grid.over(AREA.projected.bounds, 1250)


@pytest.fixture(scope="module")
def dem(tmp_path_factory, places):
    """The synthetic ground in degrees, with a small hole."""
    longitude, latitude = np.meshgrid(np.arange(26.01, 34, 0.02), np.arange(54.99, 51, -0.02))
    heights = places(AREA.to_plane(longitude, latitude) / 1000).covariates["elevation"].reshape(200, 400)
    heights[100:104, 100:104] = np.nan
    heights[140:144, 80:84] = 4000
    path, transform = tmp_path_factory.mktemp("dem") / "dem.tif", rasterio.Affine(0.02, 0, 26, 0, -0.02, 55)
    with rasterio.open(path, "w", "GTiff", 400, 200, 1, "EPSG:4326", transform, "float32", np.nan) as raster:
        raster.write(heights, 1)
    return {"elevation": RasterCovariate(path, "area.elevation", AREA, True)}


@pytest.fixture(scope="module")
def model(network):
    observed = network(40, side_km=200)
    heights = observed.places.covariates["elevation"]
    plain = fit_model(observed.places, observed.values, np.full(40, np.nan), 50, elevation_m=heights)
    # A Gumbel distribution whose L-CV is 0.2 everywhere.
    rows = np.outer([np.log(0.2), 0, 0.05, 0], np.ones(40))
    return replace(
        plain, growth=Growth("gev", fit_field(Observed(observed.places, rows), "smoother"), np.ones(10), 40)
    )


def write(folder, model, dem, workers=SERIAL):
    sink = RasterFiles(folder, SNOW, GRID)
    overview = gridding.grid_field(model, dem, AREA, GRID, workers, sink)
    sink.finish(AREA.crs, "<Бел & Co>", 50, synthetic=False)
    return overview, {path.stem: read(path) for path in folder.glob("snow/*.tif")}


def read(path):
    with rasterio.open(path) as raster:
        return raster.read(1, masked=True)


@pytest.fixture(scope="module")
def written(tmp_path_factory, model, dem):
    folder = tmp_path_factory.mktemp("rasters")
    return folder / "snow", *write(folder, model, dem)


def test_each_layer_is_a_cloud_optimised_geotiff_that_says_what_it_holds(written):
    folder = written[0]
    units = {"estimate": "kPa", "lower": "kPa", "upper": "kPa", "mean": "kPa", "cv": "1", "shape": "1"}
    assert {path.name for path in folder.iterdir()} == {"covariate-0.npy", *(f"{name}.tif" for name in units)}
    for name, unit in units.items():
        with rasterio.open(folder / f"{name}.tif") as raster:
            assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
            assert raster.block_shapes == [(256, 256)] and raster.overviews(1) == [2]
            assert (raster.units, raster.nodata, raster.tags()["TITLE"]) == (
                (unit,),
                -9999,
                "<Бел & Co>: Ground snow load",
            )
            assert raster.crs == rasterio.CRS.from_user_input(AREA.crs)


def test_a_cell_holds_the_model_at_its_centre_as_gdal_places_it(written, model, truth):
    folder, _, layers = written
    rows, columns = (index[::97] for index in np.nonzero(~layers["estimate"].mask))
    with rasterio.open(folder / "estimate.tif") as raster:
        xy = np.transpose(raster.xy(rows, columns))
    heights = GRID.sample(np.load(folder / "covariate-0.npy"), xy)
    expected = model.field.predict(Places(xy / 1000, {"elevation": heights}))
    found = np.array([layers[name][rows, columns] for name in ("estimate", "lower", "upper")])
    assert found == pytest.approx(expected, rel=1e-6)
    assert np.median(np.abs(found[0] / truth(xy / 1000) - 1)[(xy < 200e3).all(axis=1)]) < 0.08


def test_the_area_has_values_and_nothing_else_has(written):
    values = written[2]["estimate"]
    distance = shapely.distance(AREA.projected.simplify(10), shapely.points(GRID.centres()[::3, ::3]))
    known = ~values.mask[::3, ::3]
    assert known[distance == 0].all() and not known[distance > GRID.resolution_m].any()
    assert np.isfinite(values.compressed()).all()


def test_mean_cv_and_shape_are_those_of_the_local_distribution(written):
    layers, scale = written[2], 0.2 / np.log(2)
    assert layers["cv"].compressed() == pytest.approx(scale * np.pi / 6**0.5, rel=1e-4)
    ratio = (layers["estimate"] / layers["mean"]).compressed()
    np.testing.assert_allclose(ratio, 1 + scale * (3.9019 - 0.5772), rtol=1e-4)
    assert not layers["shape"].any()


def test_neither_windows_nor_threads_show(written, model, dem, tmp_path, monkeypatch):
    monkeypatch.setattr(gridding, "WINDOW", 56)
    with threads() as workers:
        _, layers = write(tmp_path, model, dem, workers)
    for name, values in written[2].items():
        np.testing.assert_allclose(layers[name].filled(), values.filled(), rtol=1e-3)


def test_a_coarse_overview_keeps_the_highest_cell_of_each_block(written, model, dem, tmp_path, monkeypatch):
    monkeypatch.setattr(gridding, "MOST_CELLS", 10_000)
    overview, layers = write(tmp_path, replace(model, growth=None), dem)
    assert (
        set(layers) == {"estimate", "lower", "upper"} and overview.grid.resolution_m == 4 * GRID.resolution_m
    )
    rows, columns = np.nonzero(~layers["estimate"].mask)
    highest = np.zeros(overview.grid.shape)
    np.maximum.at(highest, (rows // 4, columns // 4), layers["estimate"].compressed())
    assert (overview.inside == (highest > 0)).all()
    assert (overview.estimate == highest)[overview.inside].all() and overview.estimate.min() > 0


def test_the_overview_marks_places_far_from_stations_or_above_them(written):
    overview = written[1]
    xy = AREA.to_plane([28, 32.5, 27.64], [52.5, 52.1, 52.16])
    rows, columns = rasterio.transform.rowcol(GRID.transform, *xy.T)
    assert overview.flags[rows, columns].tolist() == [0, FAR, HIGH_OR_LOW]


@pytest.mark.parametrize(("resolution_m", "remedy"), [(1, "Set it to 25 or more"), (200_000, "too large")])
def test_a_grid_too_fine_or_too_coarse_is_refused(resolution_m, remedy):
    with pytest.raises(InputError, match=remedy):
        Grid.over((0, 0, 300e3, 300e3), resolution_m)
