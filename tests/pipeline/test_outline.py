"""What an outline leaves out."""

import json

import pytest
import shapely

from zoning.geography.outline import load_area
from zoning.settings.area import AreaSettings


def warnings(country):
    return load_area(AreaSettings(country=country))[1]


@pytest.mark.parametrize(("country", "town"), [("SOM", "Hargeysa"), ("Cyprus", "Kyrenia")])
def test_towns_outside_the_outline_are_named(country, town):
    (warning,) = warnings(country)
    assert town in warning and "area.boundary" in warning


@pytest.mark.parametrize("country", ["PL", "DK", "GR"])
def test_ports_and_border_towns_raise_no_alarm(country):
    assert not warnings(country)


@pytest.mark.parametrize("country", ["US", "FR"])
def test_towns_overseas_are_not_warned_of_twice(country):
    (warning,) = warnings(country)
    assert "from its mainland" in warning


def test_a_province_with_a_bad_coordinate_is_not_dropped_in_silence(tmp_path):
    shapes = [json.loads(shapely.to_geojson(shapely.box(west, 52, west + 1, 53))) for west in (24, 25)]
    shapes[1]["coordinates"][0][2][0] = "26,0"
    features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
    (tmp_path / "area.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    settings = AreaSettings.model_validate({"boundary": "area.geojson"}, context={"folder": tmp_path})
    area, (warning,) = load_area(settings)
    assert area.outline.bounds == (24, 52, 25, 53) and "number 2 in area.geojson" in warning
