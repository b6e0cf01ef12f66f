"""NetCDF variables in the layouts of ERA5, CMIP and CORDEX. The made-up ones hold a known plane."""

import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from scipy.io import netcdf_file

from zoning.core.errors import InputError
from zoning.fields.covariates.rasters import RasterCovariate
from zoning.geography.area import Area
from zoning.geography.grid import Grid
from zoning.settings.rasters import RasterSettings

EAST, NORTH = {"units": "degrees_east"}, {"units": "degrees_north"}
ROTATED = {
    "grid_mapping_name": "rotated_latitude_longitude",
    "grid_north_pole_latitude": 39.25,
    "grid_north_pole_longitude": -162.0,
}
LAMBERT = {
    "grid_mapping_name": "lambert_conformal_conic",
    "standard_parallel": 49.5,
    "longitude_of_central_meridian": 10.5,
    "latitude_of_projection_origin": 49.5,
}


def area_of(west, south, east, north):
    crs = f"+proj=laea +lat_0={(south + north) / 2} +lon_0={(west + east) / 2} +datum=WGS84"
    return Area(shapely.box(west, south, east, north).segmentize(0.1), crs)


AREA = area_of(-3, 50, 3, 54)


def truth(longitude, latitude):
    return 1.2 + 0.01 * ((longitude + 180) % 360 - 180) + 0.03 * (latitude - 52)


def write(path, **variables):
    """Each variable is its dimensions, its values and its attributes."""
    with netcdf_file(path, "w") as file:
        file.Conventions = "CF-1.6"
        for name, (dimensions, values, attributes) in variables.items():
            values = np.asarray(values)
            for dimension, size in zip(dimensions.split(), values.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            variable = file.createVariable(name, values.dtype, dimensions.split())
            variable[...] = values
            for key, value in attributes.items():
                setattr(variable, key, value)
    return path


def regular(longitude, latitude):
    axes = {"lon": ("lon", longitude, EAST), "lat": ("lat", latitude, NORTH)}
    return axes | {"f": ("lat lon", truth(*np.meshgrid(longitude, latitude)), {})}


def era5(times=1):
    """The whole circle from 0 to 360, north first, packed in 16 bits."""
    variables = regular(np.arange(0, 360, 0.5), np.arange(60, 44, -0.5))
    values = variables["f"][1] + np.linspace(-0.1, 0.1, times)[:, None, None] * (times > 1)
    packing = {"scale_factor": 1e-4, "add_offset": 1.0, "_FillValue": np.int16(-32767)}
    return variables | {
        "valid_time": ("valid_time", np.arange(float(times)), {"units": "hours since 1900-01-01"}),
        "f": ("valid_time lat lon", np.rint((values - 1) * 1e4).astype(np.int16), packing),
    }


def curved(mapping, x, y, units, degrees=True, axes=True):
    crs = pyproj.CRS.from_cf(mapping)
    scale = 1000 if units == "km" else 1
    to_degrees = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    longitude, latitude = to_degrees.transform(*np.meshgrid(x * scale, y * scale))
    names = (
        ("grid_longitude", "grid_latitude")
        if mapping is ROTATED
        else ("projection_x_coordinate", "projection_y_coordinate")
    )
    attributes = ({"coordinates": "lon lat"} if degrees else {}) | ({"grid_mapping": "crs"} if axes else {})
    variables = {"f": ("y x", truth(longitude, latitude), attributes)}
    if axes:
        variables["crs"] = ("one", np.zeros(1, np.int32), mapping)
        variables["x"] = ("x", x, {"units": units, "standard_name": names[0], "axis": "X"})
        variables["y"] = ("y", y, {"units": units, "standard_name": names[1], "axis": "Y"})
    if degrees:
        variables |= {"lon": ("y x", longitude % 360, EAST), "lat": ("y x", latitude, NORTH)}
    return variables


def transposed():
    variables = regular(np.arange(-6.0, 6), np.arange(46.0, 58))
    return variables | {"f": ("lon lat", variables["f"][1].T.copy(), {})}


_ROTATED_AXES = np.arange(-18, -4, 0.44), np.arange(-3, 9, 0.44), "degrees"
_LAMBERT_AXES = np.arange(-1300.0, -200, 50), np.arange(-200.0, 900, 50), "km"
LAYOUTS = {
    "era5": era5,
    "south first": lambda: regular(np.arange(-6.0, 7), np.arange(46.0, 58)),
    "uneven": lambda: regular(np.array([-7.0, -4, -3, -1, 0, 3, 4, 8]), np.array([46.0, 49, 50, 52, 55, 56])),
    "rotated": lambda: curved(ROTATED, *_ROTATED_AXES),
    "rotated, north first": lambda: curved(ROTATED, _ROTATED_AXES[0], _ROTATED_AXES[1][::-1], "degrees"),
    "lambert": lambda: curved(LAMBERT, *_LAMBERT_AXES),
    "lambert, by its CRS alone": lambda: curved(LAMBERT, *_LAMBERT_AXES, degrees=False),
    "lambert, by its degrees alone": lambda: curved(LAMBERT, *_LAMBERT_AXES, axes=False),
}


def read(path, area=AREA, **keys):
    return RasterCovariate.named(RasterSettings(path=path, **keys), "snow.field.rasters.f", area, 50)


def errors(raster):
    grid = Grid.over(AREA.projected.bounds, 10_000)
    return raster.warped(grid).ravel() - truth(*AREA.to_degrees(grid.centres().reshape(-1, 2)).T)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_is_placed_where_it_belongs(layout, tmp_path):
    raster = read(write(tmp_path / "f.nc", **LAYOUTS[layout]()), variable="f")
    # Half a cell's shift would be 0.007. At the seam of a whole circle, a cell's half is not interpolated.
    # Across the uneven grid's cells of 4°, a plane in degrees is no longer one in metres.
    assert np.abs(errors(raster)).max() < {"era5": 0.003, "uneven": 0.001}.get(layout, 0.0005)
    assert raster.at(AREA.to_plane([-2, 1], [52, 52])) == pytest.approx([1.18, 1.21], abs=0.012)


@pytest.mark.parametrize(("time", "excess"), [("mean", 0), ("max", 0.1)])
def test_times_are_joined_as_the_project_says(time, excess, tmp_path):
    path = write(tmp_path / "f.nc", **era5(times=3))
    assert np.median(errors(read(path, time=time))) == pytest.approx(excess, abs=1e-4)


def test_a_curved_grid_has_no_values_in_its_holes_or_beyond_its_edge(tmp_path):
    variables = curved(ROTATED, np.arange(-18, -10, 0.44), *_ROTATED_AXES[1:])
    longitude, latitude = variables["lon"][1], variables["lat"][1]
    variables["f"][1][np.hypot(longitude - 358, latitude - 52) < 0.6] = 1e20
    variables["f"][2]["missing_value"] = 1e20
    values = read(write(tmp_path / "f.nc", **variables)).at(AREA.to_plane([-2, 2.9, -2], [52, 52, 50.5]))
    assert values == pytest.approx([np.nan, np.nan, 1.135], abs=0.005, nan_ok=True)


@pytest.mark.parametrize(
    ("variables", "keys", "named"),
    [
        (era5(3), {}, '3 times along "valid_time"'),
        (era5() | {"g": era5()["f"]}, {}, "several variables: f, g"),
        (era5(), {"variable": "ff"}, 'no variable "ff"'),
        (
            era5() | {"f": ("member lat lon", era5(2)["f"][1], {})},
            {"time": "mean"},
            '2 values along "member"',
        ),
        ({"f": ("y x", np.ones((4, 5)), {})}, {}, "cannot be placed"),
        (curved(ROTATED, *_ROTATED_AXES, degrees=False), {}, "cannot be placed"),
        (transposed(), {}, "longitude before latitude"),
    ],
)
def test_what_is_not_clear_is_refused_by_name(variables, keys, named, tmp_path):
    with pytest.raises(InputError, match=named):
        errors(read(write(tmp_path / "f.nc", **variables), **keys))


def test_real_files_agree_with_their_stored_values(shared):
    folder = shared / "raw_files" / "gridded"
    for name, variable, area, site, cell in [
        ("era5_u10_v10_cds2025.nc", "u10", area_of(85, 20, 90, 25), (88, 24), (24, 32)),
        (next(folder.glob("snw_day*")).name, "snw", area_of(-77, 44, -70, 52), (-75.94, 51.63), (1, 1)),
    ]:
        with rasterio.open(f'NETCDF:"{folder / name}":{variable}') as file:
            due = file.read()[:, cell[0], cell[1]].max()
        raster = read(folder / name, area, variable=variable, time="max")
        assert raster.at(area.to_plane(*site)) == pytest.approx([due])
    for pattern, variable in [("era5_sd*", "sd"), ("sfcWind*", None)]:
        with pytest.raises(InputError, match="which is no map"):
            errors(read(next(folder.glob(pattern)), variable=variable, time="mean"))
