import geopandas as gpd
import pytest
import shapely

from zoning.core.errors import InputError


@pytest.fixture
def layer(tmp_path):
    def write(**columns):
        boxes = [shapely.box(west, 51, west + 1, 52) for west in (18, 19.5, 21, 22)]
        gpd.GeoDataFrame(columns, geometry=boxes, crs=4326).to_crs(2180).to_file(tmp_path / "units.gpkg")
        return tmp_path / "units.gpkg"

    return write


def test_each_unit_takes_the_highest_zone_that_it_reaches(country, layer):
    path = layer(code=list("abcd"), NAME=["Ліда", "Middle", "East", "Abroad"])
    town = country.stations([-100], [-50], [1.6])
    zoning = country.zone(1.4 + country.x / 250, [1.4, 1.8], stations=town, units=path)
    assert [(row.unit, row.zone, row.zone_value, row.other_zones) for row in zoning.districts] == [
        ("Ліда", "I", 1.4, ""),
        ("Middle", "II", 1.8, "I"),
        ("East", "site-study", None, "II"),
    ]
    assert [row.share_in_zone for row in zoning.districts[:2]] == pytest.approx([1, 0.5], abs=0.01)
    assert [row.local_values for row in zoning.districts] == ["S0", "", ""]
    outside = zoning.warnings[-1]
    assert (outside.code, outside.parameters["count"], outside.parameters["total"]) == (
        "zones.districts_outside",
        1,
        4,
    )


@pytest.mark.parametrize(
    ("columns", "setting", "message"),
    [
        ({"a": list("abcd"), "b": list("efgh")}, {}, "Set snow.zoning.unit_name to one of: a, b"),
        ({"district": list("abcd")}, {"unit_name": "distrct"}, 'Did you mean "district"'),
        ({"name": ["a", None, "c", "d"]}, {}, '1 units have no "name"'),
    ],
)
def test_units_without_clear_names_are_refused(country, layer, columns, setting, message):
    with pytest.raises(InputError, match=message):
        country.zone(1.0, units=layer(**columns), **setting)
