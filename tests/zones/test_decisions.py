"""Decisions on a field that rises evenly from west to east."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pydantic import ValidationError
from pyproj import Geod

from zoning.core.errors import InputError
from zoning.rules.prescription import Sites
from zoning.settings.zones import ZoningSettings

VALUES = [1.2, 1.6, 2.0, 2.4]
"""The field reaches 1.96, so no place needs the last."""


@pytest.fixture
def drawn(tmp_path):
    def write(*bounds):
        path = tmp_path / f"from-{bounds[0]}.geojson"
        gpd.GeoSeries([shapely.box(*bounds)], crs=4326).to_file(path)
        return path

    return write


@pytest.fixture
def decided(country, tmp_path):
    """Zone the country, which has four districts of 1° by 2°."""
    boxes = [shapely.box(west + 3e-7, 51, west + 1 + 3e-7, 53) for west in range(18, 22)]
    columns = {"id": ["01", "02", "03", "04"], "name": ["West", "Twin", "Twin", "East"]}
    gpd.GeoDataFrame(columns, geometry=boxes, crs=4326).to_file(tmp_path / "units.gpkg")

    def zone(*decisions, **options):
        entries = [{"reason": "Because"} | entry for entry in decisions]
        options |= {"units": tmp_path / "units.gpkg", "decisions": entries}
        return country.zone(1.4 + country.x / 250, VALUES, **options)

    return zone


def zone_at(zoning, longitude, latitude):
    prescription = zoning.prescription
    return [prescription.subregions[index].zone for index in prescription.locate(longitude, latitude)]


def true_km2(*bounds):
    return abs(Geod(ellps="WGS84").geometry_area_perimeter(shapely.box(*bounds).segmentize(0.01))[0]) / 1e6


def test_a_district_moves_whole_and_its_neighbours_stay(decided, country):
    before, after = decided(), decided({"unit": "02", "zone": "IV"})
    assert [row.zone for row in before.districts] == ["I", "II", "III", "III"]
    assert [(row.zone, row.other_zones) for row in after.districts[:2]] == [("I", ""), ("IV", "")]
    assert [row.zone for row in after.districts[2:]] == ["III", "III"]
    longitude, latitude = np.random.default_rng(0).uniform([18, 51], [22, 53], (2000, 2)).T
    expected = np.where(np.floor(longitude) == 19, "IV", zone_at(before, longitude, latitude))
    assert zone_at(country.stored(after), longitude, latitude) == expected.tolist()
    assert after.prescription.zones[-1].area_km2 == pytest.approx(true_km2(19, 51, 20, 53), rel=1e-3)
    assert after.audit.decided_area_below_estimate_km2 == 0
    assert [warning.code for warning in before.warnings] == ["zones.unused"]
    assert not after.warnings


def test_a_decision_below_the_estimate_is_audited_by_area_and_town(decided):
    zoning = decided({"unit": "East", "zone": "I", "reason": "<b>Custom</b>"}, {"unit": "01", "zone": "II"})
    audit = zoning.audit
    assert audit.decided_area_below_estimate_km2 == pytest.approx(true_km2(21, 51, 22, 53), rel=1e-3)
    assert audit.share_below_estimate == pytest.approx(0.25, abs=0.01)
    assert {"Warsaw", "Radom", "Otwock"} <= set(audit.decided_towns_below_estimate)
    assert not {"Łódź", "Konin", "Płock"} & set(audit.decided_towns_below_estimate)
    assert [w.code for w in zoning.warnings if "below" in w.code] == ["zones.decided_below_estimate"]
    table = zoning.tables["decisions"]
    assert table.cells("reason") == ["<b>Custom</b>", "Because"]
    assert table.cells("former") == ["III", "I"]
    assert table.cells("shortfall") == [pytest.approx(1.96 - 1.2, abs=0.02), None]


def test_ground_smaller_than_a_cell_is_audited_too(decided, drawn):
    zoning = decided({"boundary": drawn(21.5, 52, 21.502, 52.002), "zone": "I"})
    assert zoning.audit.decided_area_below_estimate_km2 == pytest.approx(0.0306, rel=0.01)


def test_a_decision_reaches_over_the_coast_but_not_to_its_neighbours(decided, drawn, country):
    zoning = country.stored(decided({"boundary": drawn(21.5, 52, 23, 54), "zone": "III"}))
    sites = Sites.of([21.6, 22.01, 21.49, 22.1], 52.5)
    assert zoning.prescription.decision_at(sites).tolist() == [0, 0, -1, -1]


@pytest.mark.parametrize("longitude", [20, 180])
def test_the_zones_still_tile_a_ragged_area_and_keep_their_tails(countries, drawn, longitude):
    country = countries.ragged(np.random.default_rng(1), longitude, 6000)
    field = {"estimate": 1.4 + country.x / 400, "zones": 3, "shape": country.y / 400}
    entry = {
        "boundary": drawn(longitude - 0.7, 51.3, longitude + 0.9, 55),
        "zone": "site-study",
        "reason": ".",
    }
    before, after = (country.stored(country.zone(**field, decisions=d)).prescription for d in ([], entry))
    for regions in (after.zones, after.subregions):
        shapes = [region.geometry for region in regions]
        assert shapely.is_valid(shapes).all()
        assert shapely.coverage_is_valid(shapes)
        assert shapely.area(shapes).sum() == pytest.approx(country.area.outline.area, rel=1e-5)
    points = np.random.default_rng(0).uniform([longitude - 0.6, 51.4], [longitude + 0.8, 52.4], (200, 2)).T
    old, new = ([rules.subregions[i] for i in rules.locate(*points) if i >= 0] for rules in (before, after))
    assert [region.tail for region in new] == [region.tail for region in old]
    assert {(region.zone, region.zone_value) for region in new} == {("site-study", None)}


def test_a_zone_that_loses_all_its_ground_goes(decided):
    zoning = decided({"unit": "01", "zone": "II"}, {"unit": "02", "zone": "II"})
    assert [zone.name for zone in zoning.prescription.zones] == ["II", "III"]


@pytest.mark.parametrize("order", [1, -1])
def test_a_slight_overlap_takes_the_higher_zone_in_either_order(decided, drawn, order):
    entries = [{"unit": "01", "zone": "III"}, {"boundary": drawn(18.99, 51, 20, 53), "zone": "I"}]
    assert zone_at(decided(*entries[::order]), [18.995, 19.005], [52, 52]) == ["III", "I"]


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ([{"unit": "2", "zone": "I"}], r'decisions\[1\]: no unit .* "2". Did you mean "02"'),
        ([{"unit": "Atlantis", "zone": "I"}], r"no unit .* West \(01\), Twin \(02\)"),
        ([{"unit": "ÉAST", "zone": "I"}], 'Did you mean "East"'),
        ([{"unit": "Twin", "zone": "I"}], r"several units .* Twin \(02\), Twin \(03\)"),
        ([{"unit": "01", "zone": "V"}], 'no zone "V". Use one of: I, II, III, IV, site-study'),
        ([{"boundary": (22, 51, 23, 52), "zone": "I"}], "covers no part of the area"),
        ([{"unit": "01", "zone": "I"}, {"unit": "West", "zone": "II"}], r"\[1\] puts West .*\[2\] puts"),
        ([{"unit": "01", "zone": "I"}, {"boundary": (18.4, 52, 18.5, 52.1), "zone": "II"}], "shares ground"),
    ],
)
def test_a_decision_that_cannot_be_carried_out_is_an_error(decided, drawn, entries, message):
    entries = [e | {"boundary": drawn(*e["boundary"])} if "boundary" in e else e for e in entries]
    with pytest.raises(InputError, match=message):
        decided(*entries)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({}, "either unit"),
        ({"unit": "1", "boundary": "a.gpkg"}, "either unit"),
        ({"unit": "1"}, "no file of units"),
        ({"boundary": "a.gpkg", "reason": " "}, "empty reason"),
    ],
)
def test_an_incomplete_entry_is_refused(entry, message):
    with pytest.raises(ValidationError, match=message):
        ZoningSettings(decisions=[{"zone": "I", "reason": "Because"} | entry])


@pytest.mark.parametrize("followed", [False, True])
def test_a_district_takes_its_coast_along_into_a_formula_that_no_place_needed(country, tmp_path, followed):
    boxes = [shapely.box(18.02, 51.01, 20, 52.99), shapely.box(20, 51.01, 21.98, 52.99)]
    names = ["West", "East"]
    if not followed:  # a town that is listed beside its district
        boxes, names = [shapely.box(19, 52, 19.1, 52.1), *boxes], ["Town", *names]
    gpd.GeoDataFrame({"name": names}, geometry=boxes, crs=4326).to_file(tmp_path / "units.gpkg")
    zoning = country.zone(
        1.0,
        {"low": 1.2, "high": "2 + A / 100"},
        elevation_m=50,
        units=tmp_path / "units.gpkg",
        follow_units=followed,
        decisions={"unit": "East", "zone": "high", "reason": "Lake effect"},
    )
    sites = Sites.of([19.99, 21, 21.99, 22.01], 52, 50)
    assert country.stored(zoning).prescription.at(sites).value == pytest.approx([1.2, 2.5, 2.5, 2.5])
    assert [(row.zone, row.other_zones) for row in zoning.districts[-2:]] == [("low", ""), ("high", "")]


@pytest.mark.parametrize(("elevation_m", "moves"), [(50, []), (300, [(2, 4)])])
def test_a_lower_zone_that_gives_more_is_warned_of(country, drawn, elevation_m, moves):
    """At 300 m the low zone's formula gives 4, and covers the field too, but the high zone's 2 is less."""
    zoning = country.zone(
        1.9,
        {"low": "1 + A / 100", "high": 2},
        elevation_m=elevation_m,
        decisions={"boundary": drawn(19, 51.5, 20, 52), "zone": "low", "reason": "Custom"},
    )
    said = [warning.parameters for warning in zoning.warnings if warning.code == "zones.decided_contrary"]
    assert [(facts["before"], facts["after"]) for facts in said] == moves


def test_ground_decided_into_a_site_study_is_not_said_to_be_above_the_top_value(decided):
    zoning = decided({"unit": "01", "zone": "site-study"})
    assert zoning.audit.site_study_share == pytest.approx(0.25, abs=0.01)
    assert "zones.large_site_study" not in [warning.code for warning in zoning.warnings]


@pytest.mark.parametrize("east", [21.4, 21.44, 21.56, 23])
def test_a_decisions_shortfall_is_not_blamed_on_the_grid(countries, drawn, east):
    entry = {"boundary": drawn(17, 50, east, 54), "zone": "I", "reason": "."}
    zoning = countries.of(resolution_m=10_000).zone(1.5, [1.2, 1.6], decisions=[entry])
    assert [w.code for w in zoning.warnings if "below" in w.code] == ["zones.decided_below_estimate"]
