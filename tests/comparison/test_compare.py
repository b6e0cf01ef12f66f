import json
import re

import geopandas
import pytest
import shapely
from pytest import approx

from zoning import compare, run
from zoning.comparison.listings import listings_of
from zoning.core.errors import InputError
from zoning.core.hazards import SNOW, SYNTHETIC
from zoning.geography.towns import towns_in
from zoning.publish.comparison.page import comparison_html

WEST, EAST = shapely.box(23, 51, 26, 55), shapely.box(26, 51, 27.8, 55)


def km2(shape):
    return geopandas.GeoSeries([shape.segmentize(0.02)], crs=4326).to_crs(6933).area[0] / 1e6


def official(path, values, shapes=(WEST, EAST), crs=4326, column="value"):
    shapes = [shape.segmentize(0.05) for shape in shapes]
    geopandas.GeoDataFrame({column: values}, geometry=shapes, crs=4326).to_crs(crs).to_file(path)
    return path


def test_an_atlas_does_not_differ_from_itself_or_from_its_own_zones(ready):
    for old in (ready.path, ready.path / "snow/zones.geojson"):
        result = compare(old, ready)
        snow = result.hazards["snow"]
        assert snow.zone_value.area_km2["unchanged"] == approx(km2(ready.zones("snow").union_all()), rel=1e-4)
        assert (snow.zone_value.largest_rise, snow.zone_value.largest_fall) == (0, 0)
        assert {town.change for town in snow.towns} == {"unchanged"} and not result.warnings


@pytest.mark.parametrize(
    ("name", "values", "unit", "crs"),
    [("old.gpkg", [1.2, 1.5], None, 32635), ("old.shp", ["1200", "1500,0"], "Pa", 4326)],
)
def test_the_areas_are_those_of_an_overlay_of_the_polygons(ready_25, tmp_path, name, values, unit, crs):
    snow = compare(official(tmp_path / name, values, crs=crs), ready_25, unit=unit).hazards["snow"]
    low, high, study = ready_25.zones("snow").geometry
    exact = {"rose": high & WEST, "unchanged": (low & WEST) | (high & EAST), "to_site_study": study & EAST}
    assert snow.zone_value.area_km2 == approx(
        {"fell": km2(low & EAST), "from_site_study": 0, "unknown": 0}
        | {k: km2(shape) for k, shape in exact.items()},
        abs=0.002 * snow.common_km2,
    )
    land, both = low | high | study, WEST | EAST
    assert (snow.only_old_km2, snow.only_new_km2) == approx((km2(both - land), km2(land - both)), rel=1e-3)
    assert (snow.zone_value.largest_rise, snow.estimate) == (approx(0.3), None)
    assert sum(move.area_km2 for move in snow.zones) == approx(snow.common_km2)
    towns = {town.name: town for town in snow.towns}
    assert (towns["Lida"].old_zone_value, towns["Minsk"].old_zone_value) == (1.2, 1.5)


def test_where_polygons_overlap_the_higher_holds_and_an_empty_value_is_left_out(ready, tmp_path):
    shapes = (shapely.box(25, 53, 26, 54.4), WEST, EAST)
    result = compare(official(tmp_path / "old.geojson", [9, 0, None], shapes), ready)
    snow = result.hazards["snow"]
    assert snow.zone_value.area_km2["fell"] == approx(km2(shapes[0]), rel=0.01)
    assert snow.only_new_km2 == approx(km2(shapely.box(26, 52, 28, 54.5)), rel=1e-3)
    assert (result.warnings[0].code, result.warnings[0].parameters["count"]) == ("compare.empty_features", 1)
    json.dumps(result.to_dict(), allow_nan=False)


def test_both_are_read_as_a_query_reads_them_at_one_altitude_and_return_period(hilly, ready_25):
    snow = compare(ready_25, hilly).hazards["snow"]
    assert (snow.old_return_period, snow.new_return_period) == (25, 25)
    assert "drawn for 50 years, and is read at 25" in " ".join(snow.notes) and len(snow.towns) > 10
    heights = towns_in(hilly._contents.area).set_index("label")["height_m"]
    for town in snow.towns:
        new = hilly.query(town.latitude, town.longitude, heights[town.label], return_period=25)
        old = ready_25.query(town.latitude, town.longitude, new.altitude_m).snow
        assert (town.old_zone, town.old_zone_value, town.old_estimate) == approx(
            (old.zone, old.zone_value, old.estimate), abs=1e-6
        )
        assert (town.altitude_m, town.new_zone_value) == approx(
            (new.altitude_m, new.snow.zone_value), abs=1e-6
        )
    back = compare(hilly, ready_25).hazards["snow"].zone_value.area_km2
    areas = snow.zone_value.area_km2
    assert (back["rose"], back["to_site_study"]) == (areas["fell"], areas["from_site_study"])


def test_maps_that_share_no_return_period_say_so(ready, ready_25):
    result = compare(ready_25, ready)
    snow = result.hazards["snow"]
    assert "25 years and the new one for 50" in result.warnings[0] and "against 25 years" in str(result)
    assert snow.estimate.area_km2["unchanged"] == snow.common_km2  # the same stations on two grids


def test_only_the_common_land_and_hazard_are_compared(ready, example_atlas, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = cli("compare", ready.path, example_atlas.path, "--json")
    result = json.loads(outcome.out)
    common = ready.zones("snow").union_all() & example_atlas.zones("snow").union_all()
    assert result["snow"]["common_km2"] == approx(km2(common), rel=1e-3)
    assert "wind" not in result and "Only the new atlas maps wind" in outcome.err
    assert [message["text"] for message in result["messages"]] == result["warnings"]
    assert result["messages"][0]["code"] == "compare.only_in.new"
    assert not list(tmp_path.iterdir())


def test_the_command_prints_the_tables_and_writes_a_page_that_stands_alone(
    ready_25, cli, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    outcome = cli("compare", official(tmp_path / "a&b.gpkg", [120, 150]), ready_25.path)
    page = (tmp_path / "outputs/comparison.html").read_text(encoding="utf-8")
    assert (
        re.search(r"Lida +120 kPa +\w+ +1\d\d +120\.00 +1\.\d0 +−9\d\.\d%", outcome.out)
        and SYNTHETIC in outcome.out
    )
    assert "Check --value and --unit" in outcome.err and "Check --value and --unit" in page
    assert "<svg" in page and SYNTHETIC in page and "&lt;i&gt;Erewhon" in page and "a&amp;b.gpkg" in page
    assert not re.search(r'<script|<i>|(src|href)="(?!#|data:)', page)


@pytest.mark.parametrize(
    ("old", "options", "words"),
    [
        ({"column": "id"}, [], "Give --value, one of: id"),
        ({"column": "load"}, ["--value", "lod"], 'Did you mean "load"'),
        ({"values": ["1.2", "II"]}, [], 'feature 2: "II"'),
        ({"values": ["1,200", "900"]}, [], 'feature 1: "1,200"'),
        ({"values": ["1", "1 - A / 100"]}, [], "is negative at an altitude of 10"),
        ({"values": [1.2, -9999]}, [], "feature 2"),
        ({}, ["--unit", "m/s"], "not a unit of snow load"),
        ({}, ["--hazard", "wind"], 'no "wind"'),
        ({}, ["--return-period", "100"], "no other return period"),
        ({"values": [1], "shapes": [shapely.box(0, 0, 1, 1)]}, [], "no area in common"),
        ("atlas", ["--unit", "Pa"], "OLD is an atlas"),
        ("nothing", [], "is not an atlas"),
    ],
)
def test_what_cannot_be_compared_is_refused(ready, cli, tmp_path, old, options, words):
    if isinstance(old, dict):
        path = official(tmp_path / "old.geojson", **{"values": [1.2, 1.5]} | old)
    else:
        path = ready.path if old == "atlas" else tmp_path / old
    outcome = cli("compare", path, ready.path, "--json", *options)
    assert (outcome.status, outcome.out) == (2, "") and words in outcome.err


def test_a_map_that_is_mostly_extrapolated_is_warned_of(real_atlas, tmp_path):
    """Utah's snow pillows all stand in the mountains."""
    old = official(tmp_path / "old.gpkg", [3], [shapely.box(-113, 38, -110, 41)])
    warnings = " ".join(compare(old, real_atlas("utah_snow/project.toml")).warnings)
    assert "outside their altitudes" in warnings and "grow with altitude" in warnings


def test_a_file_does_not_say_which_hazard_it_maps(example_atlas, cli, tmp_path):
    assert (
        "--hazard snow or wind"
        in cli("compare", official(tmp_path / "a.gpkg", [1, 2]), example_atlas.path).err
    )


def test_a_files_formulas_are_applied_at_each_towns_own_height_and_the_higher_holds(hilly, tmp_path):
    shapes = (WEST, shapely.box(23, 51, 29, 55))
    old = official(tmp_path / "old.gpkg", ["max(700, 7 * A)", "1200"], shapes)
    result = compare(old, hilly, unit="Pa")
    towns = result.hazards["snow"].towns
    for town in towns:
        expected = max(1.2, 0.007 * town.altitude_m) if town.longitude < 26 else 1.2
        assert (town.old_zone_value, town.altitude_source) == (approx(expected), "town")
    assert {town.old_zone for town in towns} == {"1200 Pa", "max(700; 7 A) Pa"}
    assert "compare.altitude_law" not in [warning.code for warning in result.warnings]
    by_town = listings_of(SNOW, result.hazards["snow"], 5)[-1][0]
    largest = sorted(
        towns, key=lambda town: -max(abs(town.change_percent), abs(town.factored_change_percent))
    )
    assert [row[0] for row in by_town.rows] == [town.label for town in largest[:5]]


def test_a_formula_without_an_elevation_grid_is_not_read_at_sea_level(ready, tmp_path):
    result = compare(official(tmp_path / "old.gpkg", ["1 + A / 1000", "1.2"]), ready)
    snow = result.hazards["snow"]
    land = ready.zones("snow").union_all()
    assert snow.zone_value.area_km2["unknown"] == approx(km2(land & WEST), rel=0.01)
    assert "compare.no_altitudes" in [warning.code for warning in result.warnings]
    assert "unknown" not in {town.change for town in snow.towns}


def test_a_change_of_the_partial_factor_alone_is_found_and_its_cause_is_named(hilly, hilly_copy):
    folder = hilly_copy.parent
    with (folder / "project.toml").open("a") as project:
        project.write("[snow.annex]\npartial_factor = 3.0\n")
    with (folder / "snow.csv").open("a") as records:
        records.write("\n")
    run(folder / "project.toml", folder / "factored", draft=True)
    result = compare(hilly, folder / "factored")
    snow = result.hazards["snow"]
    assert snow.zone_value.area_km2["unchanged"] == snow.factored_value.area_km2["rose"] == snow.common_km2
    for town in snow.towns:
        before = hilly.query(town.latitude, town.longitude).snow.partial_factor
        assert town.factored_change_percent == approx(100 * (3 / before - 1))
    setting, records = result.to_dict()["differences"]
    assert setting == {"kind": "setting", "key": "snow.annex.partial_factor", "old": 1.4, "new": 3.0}
    assert (records["key"], records["new"][0]["path"]) == ("snow.observations", "snow.csv")
    assert "snow.annex.partial_factor" in str(result) and "only the partial factor changed" in str(result)
    same = compare(hilly, hilly)
    assert same.differences == () and same.hazards["snow"].factored_value is None


def test_an_official_atlas_stands_on_either_side_with_its_formula_and_its_limit(hilly, tmp_path):
    official(tmp_path / "code.gpkg", ["A"], [shapely.box(24, 52, 28, 54.5)], column="zone")
    (tmp_path / "project.toml").write_text(
        'name = "Code"\n[snow.official]\nsource = "Code"\nmap = "code.gpkg"\nmax_altitude_m = 800\n'
        '[snow.official.zones]\nA = "1 + A / 500"\n'
    )
    run(tmp_path / "project.toml", tmp_path / "code", draft=True)
    forth, back = compare(tmp_path / "code", hilly), compare(hilly, tmp_path / "code")
    snow = forth.hazards["snow"]
    assert snow.estimate is None and len(snow.towns) > 10
    assert [town.old_zone_value for town in snow.towns] == approx(
        [1 + town.altitude_m / 500 for town in snow.towns]
    )
    areas, reverse = snow.zone_value.area_km2, back.hazards["snow"].zone_value.area_km2
    # The hill is above 800 m on 0.05 π ln(9/7) of the land.
    assert areas["from_site_study"] / snow.common_km2 == approx(0.0395, rel=0.1)
    assert (reverse["fell"], reverse["to_site_study"]) == approx(
        (areas["rose"], areas["from_site_study"]), rel=0.02
    )
    assert "snow.official.source" in [difference.key for difference in forth.differences]
    assert all(move.old_mean for move in snow.zones) and forth.sources == back.sources != ()
    with pytest.raises(InputError, match="50"):
        compare(tmp_path / "code", hilly, return_period=100)
    assert "By town" in str(back) and "<svg" in comparison_html(back)
