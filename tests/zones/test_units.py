import geopandas as gpd
import numpy as np
import pytest
import shapely

from zoning.core.errors import InputError
from zoning.settings.zones import ZoningSettings
from zoning.zones.units import read_units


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


def read(country, tmp_path, boxes, ids=None, **settings):
    ids = list(range(len(boxes))) if ids is None else ids
    shapes = [shapely.box(*box) if isinstance(box, tuple) else box for box in boxes]
    columns = {"id": ids, "name": list("ABCD")[: len(boxes)]}
    gpd.GeoDataFrame(columns, geometry=shapes, crs=4326).to_file(tmp_path / "units.gpkg")
    return read_units(ZoningSettings(units=tmp_path / "units.gpkg", **settings), country.area, "snow.zoning")


HALVES = [(18, 51, 20, 53), (20, 51, 22, 53)]


@pytest.mark.parametrize(
    ("ids", "expected"), [(["0221", "7"], ["0221", "7"]), ([5.0, 6.0], ["5", "6"]), ([1, 1], ["", ""])]
)
def test_ids_are_text(country, tmp_path, ids, expected):
    units = read(country, tmp_path, HALVES, ids)
    assert (units.ids, units.warnings) == (expected, ())


@pytest.mark.parametrize(
    ("ids", "message"), [(["7", "7"], "repeats 1 of its ids: 7"), (["7", None], "feature 2")]
)
def test_repeated_and_missing_ids_are_refused(country, tmp_path, ids, message):
    with pytest.raises(InputError, match=message):
        read(country, tmp_path, HALVES, ids, unit_id="id")


def test_overlapping_units_are_named(country, tmp_path):
    boxes = [(18, 51, 20.5, 53), (20, 51, 22, 53)]
    assert [warning.code for warning in read(country, tmp_path, boxes).warnings] == [
        "zones.districts_overlap"
    ]
    with pytest.raises(InputError, match=r"A \(0\) / B \(1\)"):
        read(country, tmp_path, boxes, follow_units=True)


def test_a_gap_is_named_and_a_fringe_is_not(country, tmp_path):
    assert not read(country, tmp_path, [(18.02, 51, 20, 53), (20.001, 51, 22, 52.99)]).warnings
    holed = shapely.box(*HALVES[0]) - shapely.box(19, 52, 19.4, 52.2)
    (warning,) = read(country, tmp_path, [holed, HALVES[1]]).warnings
    assert warning.code == "zones.districts_miss"
    assert warning.parameters["share"] == pytest.approx(0.01, rel=0.02)
    assert warning.parameters["latitude"] == pytest.approx(52.1, abs=0.01)


@pytest.fixture
def strips(tmp_path):
    """Four units from west to east. They stop short of the northern border, and run over the southern."""
    boxes = [shapely.box(west, 50.9, west + 1, 52.98) for west in range(18, 22)]
    gpd.GeoDataFrame(
        {"name": list("ABCD"), "id": ["01", "02", "03", "04"]}, geometry=boxes, crs=4326
    ).to_file(tmp_path / "strips.gpkg")
    return {"units": tmp_path / "strips.gpkg", "follow_units": True}


def test_zones_and_subregions_follow_the_units_out_to_the_outline(country, strips):
    longitude = country.degrees(country.x, country.y)[0].reshape(country.x.shape)
    estimate = 1 + 0.2 * (longitude - 18) - 0.01
    zoning = country.zone(estimate, 4, shape=country.y / 500, **strips)
    assert [(row.id, row.zone_value, row.share_in_zone) for row in zoning.districts] == [
        ("01", 1.2, 1),
        ("02", 1.4, 1),
        ("03", 1.6, 1),
        ("04", 1.8, 1),
    ]
    for west, region in enumerate(zoning.prescription.subregions, start=18):
        assert (region.geometry ^ shapely.box(west, 51, west + 1, 53)).area < 1e-4
    assert shapely.coverage_is_valid([zone.geometry for zone in zoning.prescription.zones])
    assert not zoning.warnings


def test_a_sliver_does_not_raise_a_unit_and_is_named(country, strips):
    distance_km = np.hypot(country.x + 102, country.y - 2)
    sliver, valley = (country.zone(1 + (distance_km < km), [1, 2], **strips) for km in (1, 12))
    assert [[row.zone for row in each.districts][:2] for each in (sliver, valley)] == [
        ["I", "I"],
        ["II", "I"],
    ]
    assert sliver.audit.largest_shortfall == pytest.approx(1)
    assert [w.parameters["units"] for w in sliver.warnings if w.code == "zones.slivers"] == [["A (01)"]]
    # A quarter of the area is 1 kPa too high, but for the valley itself.
    price = valley.tables["following"].cells("result")[2].parameters["value"]
    assert price == pytest.approx(0.25 - np.pi * 12**2 / 61_000, abs=0.005)


def test_a_unit_too_varied_for_one_zone_is_named(country, strips):
    zoning = country.zone(np.where((country.x < -80) & (country.y > 0), 2, 1), 2, **strips)
    table = zoning.tables["varied_units"]
    assert (table.cells("unit"), table.cells("ratio")) == (["A (01)"], [pytest.approx(2)])
    assert "zones.units_too_varied" in [warning.code for warning in zoning.warnings]


def test_a_station_or_a_decision_moves_a_whole_unit(country, strips):
    town = country.stations([30], [0], [1.9])
    decisions = [{"unit": "01", "zone": "III", "reason": "Collapses"}]
    zoning = country.zone(1.0, [1, 2, 3], stations=town, cover_stations=True, decisions=decisions, **strips)
    assert [(row.zone, row.other_zones) for row in zoning.districts] == [
        (z, "") for z in ("III", "I", "II", "I")
    ]


def test_a_gap_between_units_takes_the_zone_that_covers_it(country, tmp_path):
    read(country, tmp_path, [(18, 51, 19, 53), (21, 51, 22, 53)])
    estimate = 1 + (np.abs(country.x) < 30)
    zoning = country.zone(estimate, 2, units=tmp_path / "units.gpkg", follow_units=True)
    assert country.prescribed(zoning, [-100, -50, 100], [0, 0, 0]).tolist() == [1, 2, 1]
    assert [warning.code for warning in zoning.warnings] == ["zones.districts_miss"]


def test_zones_that_are_listed_downwards_still_give_a_unit_its_highest_value(country, layer):
    zones = {"I": 2.0, "II": 1.6, "III": "1.2"}
    zoning = country.zone(1.4 + country.x / 250, zones, units=layer(name=list("abcd")))
    # The second unit runs from 19.5° to 20.5°, where the field is 1.26 to 1.54; the first reaches 1.13.
    assert [zone.name for zone in zoning.prescription.zones] == ["III", "II", "I"]
    assert [(row.zone, row.zone_value) for row in zoning.districts] == [("III", 1.2), ("II", 1.6), ("I", 2.0)]
    straddling = country.zone(1.2 + country.x / 250, zones, units=layer(name=list("abcd"))).districts[1]
    assert (straddling.zone, straddling.other_zones) == ("II", "III")
