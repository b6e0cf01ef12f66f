"""A printed map shows each place in its own colour, at the scale that it states."""

import io

import numpy as np
import pytest
import shapely
from PIL import Image
from pyproj import Geod

from tests.publish.awkward import FIJI
from zoning.atlas.format.contents import Contents
from zoning.geography.area import Area
from zoning.geography.grid import Grid
from zoning.publish.document.palette import NEIGHBOURS, SEA, channels, zone_colours
from zoning.publish.printmap.sheet import MapSheet
from zoning.publish.printmap.themes import THEMES, class_edges


def colours_at(sheet, longitude, latitude):
    """The usual colour around each place, so that a thin line does not count."""
    figure, file = sheet.finish(), io.BytesIO()
    figure.savefig(file, dpi=figure.dpi)
    image = np.asarray(Image.open(file))[::-1, :, :3]
    pixels = sheet.axes.transData.transform(sheet.frame.points(np.column_stack([longitude, latitude])))
    return [tuple(np.median(image[y - 3 : y + 4, x - 3 : x + 4], axis=(0, 1))) for x, y in pixels.astype(int)]


def test_each_zone_has_its_colour_across_the_180th_meridian(awkward):
    layer = Contents(awkward.path).layers["snow"]
    sheet, colours = MapSheet(layer.atlas.area), zone_colours(layer.prescription.zones)
    THEMES["zones"](sheet, layer)
    latitude, longitude = FIJI.place([0.05, 0.3, 0.52, 0.9, 0.25], [0.93, 0.7, 0.33, 0.1, 0.24])
    zones = awkward.query_many(latitude[:4], longitude[:4])["snow_zone"]
    assert zones.nunique() >= 3
    lake = channels(SEA)
    assert colours_at(sheet, longitude, latitude) == [*(channels(colours[zone]) for zone in zones), lake]


def test_a_field_is_neither_flipped_nor_shifted_and_stays_in_its_area():
    area = Area(shapely.box(16.5, 52, 20, 54.5), "EPSG:2180")
    grid = Grid.over(area.projected.bounds, 10_000)
    corner = area.to_degrees(grid.centres()[8, 8][None])
    values = np.zeros(grid.shape)
    values[8, 8] = 1
    sheet = MapSheet(area)
    sheet.raster(grid, values, [0, 0.7, 1], ["#0000ff", "#ff0000"])
    places = np.array([corner[0], (19.3, 52.2), (20.2, 53.2), (19.2, 54.56)])
    assert colours_at(sheet, *places.T) == [(255, 0, 0), (0, 0, 255), channels(NEIGHBOURS), channels(SEA)]


def test_the_scale_bar_is_true():
    sheet = MapSheet(Area(shapely.box(24, 52, 28, 54), "+proj=laea +lat_0=53 +lon_0=26 +datum=WGS84"))
    zero, end = sheet.axes.texts[:2]
    east, north, _ = Geod(ellps="WGS84").fwd(26, 53, 90, 1000 * float(end.get_text().removesuffix(" km")))
    paper = sheet.frame.points(np.array([[26, 53], [east, north]]))
    assert np.hypot(*(paper[1] - paper[0])) == pytest.approx(
        end.get_position()[0] - zero.get_position()[0], rel=1e-3
    )


@pytest.mark.parametrize(
    "values", [[0, 0], [2, 2], [0, 0, 0, 3], [0, 0.001, 0.3, 80], [1e-9, 1e-8, 1e-6], [24, 25, 900]]
)
def test_classes_span_any_field(values):
    edges = class_edges(np.array(values, dtype=float))
    assert 2 <= len(edges) <= 13
    assert edges[0] <= min(values) <= max(values) <= edges[-1]
    assert (np.diff(edges) > 0).all()
