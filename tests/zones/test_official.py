"""Reading an official map: names, repairs and refusals."""

import numpy as np
import pytest
import shapely
from shapely import box

from tests.official import EAST, WEST, official_table, write_project
from zoning import InputError
from zoning.pipeline.check import inspect_project
from zoning.rules.prescription import Sites


def read(folder, *arguments, area="", **options):
    found = inspect_project(write_project(folder, area, official_table(folder, *arguments, **options)))
    said = {text.parameters["message"].code: text.parameters["message"] for text in found.warnings[1:]}
    return found.officials["snow"], said


def values(official, longitude, altitude_m=0, latitude=53):
    return official.at(Sites.of(longitude, latitude, altitude_m)).value.round(9).tolist()


def test_a_clean_layer_is_left_as_it_is(tmp_path):
    official, said = read(tmp_path)
    assert said == {}
    assert [(zone.name, zone.zone_value) for zone in official.zones] == [("2", 0.7), ("1", 0.9)]
    assert official.zones[1].geometry.equals(WEST) and official.area.outline.equals(WEST | EAST)
    assert values(official, [25, 27, 27], [np.nan, 0, 500]) == [0.9, 0.7, 2.1]


@pytest.mark.parametrize("labels", [(1, 2), (1.0, 2.0), ("1", "2.0"), (" 01", "2,0")])
def test_numeric_names_match_however_they_are_written(tmp_path, labels):
    official, _ = read(tmp_path, zip(labels, (WEST, EAST), strict=True), '{ 1 = 1.0, "2.0" = 2.0 }')
    assert values(official, [25, 27]) == [1, 2]


def test_an_overlap_goes_to_the_higher_zone(tmp_path):
    official, said = read(tmp_path, [(1, box(24, 52, 26.5, 54.5)), (2, EAST)], "{ 1 = 2.0, 2 = 1.0 }")
    assert values(official, [25, 26.2, 27]) == [2, 2, 1]
    assert [zone.name for zone in official.zones] == ["2", "1"]
    # Half a degree of longitude at 53.25° is 33.3 km, and 2.5° of latitude are 278 km.
    assert said["official.overlaps"].parameters["extent"].parameters["area_km2"] == pytest.approx(
        9250, rel=0.02
    )


def test_in_an_overlap_the_higher_value_at_the_sites_altitude_holds(tmp_path):
    official, said = read(tmp_path, [(1, box(24, 52, 26.5, 54.5)), (2, EAST)])
    assert values(official, 26.2, [0, 320, 500]) == [0.9, 0.9, 2.1]
    assert values(official, [25, 27], [500, 0]) == [0.9, 0.7]
    assert said["official.shared_ground"].parameters["zones"] == ["1 + 2"]


@pytest.mark.parametrize("closed", [False, True])
def test_a_gap_takes_the_higher_zone_even_beside_the_lower(tmp_path, closed):
    crack = box(26, 52.5, 26.005, 54) if closed else box(26, 52, 26.005, 54.5)
    official, said = read(tmp_path, [(1, WEST), (2, EAST - crack)], "{ 1 = 1.0, 2 = 2.0 }")
    assert values(official, [25.999, 26.0001, 26.004]) == [1, 2, 2]
    assert list(said) == ["official.gaps"]
    assert shapely.coverage_is_valid([zone.geometry for zone in official.zones])


def test_a_long_gap_takes_only_the_zones_beside_each_part(tmp_path):
    features = [(1, WEST), (2, box(26.005, 52, 28, 53)), (3, box(26.005, 53, 28, 54.5))]
    official, _ = read(tmp_path, features, "{ 1 = 1.0, 2 = 2.0, 3 = 3.0 }")
    assert values(official, 26.001, latitude=[52.5, 54]) == [2, 3]


def test_a_low_sliver_is_raised_and_a_high_one_is_kept(tmp_path):
    sliver = box(27, 53, 27.001, 53.5)
    features = [(1, WEST), (1, sliver), (2, EAST - sliver)]
    raised, said = read(tmp_path, features, "{ 1 = 1.0, 2 = 2.0 }")
    assert (values(raised, 27.0005, latitude=53.2), list(said)) == ([2], ["official.slivers"])
    kept, said = read(tmp_path, features, "{ 1 = 3.0, 2 = 2.0 }")
    assert (values(kept, 27.0005, latitude=53.2), said) == ([3], {})


def test_wide_ground_without_a_zone_is_reported_and_has_no_value(tmp_path):
    (tmp_path / "area.geojson").write_text(shapely.to_geojson(box(24, 52, 27, 54.5)))
    features = [(1, WEST - box(24.5, 52.5, 25.5, 53.5)), (2, EAST)]
    official, said = read(tmp_path, features, area='[area]\nboundary = "area.geojson"\n')
    assert np.isnan(values(official, [25, 27.5])).all()
    assert list(said) == ["official.holes", "official.uncovered"]
    assert said["official.uncovered"].parameters["share"] == pytest.approx(1 / 7.5, rel=0.02)


def test_a_map_across_the_180th_meridian_is_whole(tmp_path):
    official, said = read(tmp_path, [(1, box(178, 52, 180, 54)), (2, box(-180, 52, -179, 54))])
    assert (values(official, [179, -179.5]), said) == ([0.9, 0.7], {})


LISTED = {
    "features": [("0221", WEST), ("0222", EAST)],
    "column": "id",
    "more": 'table = "list.csv"\nunit_id = "id"',
}


def test_a_table_gives_districts_their_zones(tmp_path):
    (tmp_path / "list.csv").write_text("id;zone\n221;2\n222;1\n223;1\n")
    official, said = read(tmp_path, **LISTED)
    assert values(official, [25, 27]) == [0.7, 0.9]
    assert list(said) == ["official.undrawn_districts"]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("221,2\n", "no zone to districts of snow.geojson: 0222"),
        ("221,2\n222,\n", "row 3.* an empty cell names nothing"),
        ("221,2\n222,7\n", '"7"'),
    ],
)
def test_a_district_without_a_usable_zone_is_refused(tmp_path, table, words):
    (tmp_path / "list.csv").write_text(f"id,zone\n{table}")
    with pytest.raises(InputError, match=words):
        read(tmp_path, **LISTED)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"zones": "{ 1 = 0.9 }"}, 'zones without a value or a formula: "2"'),
        ({"zones": '{ 1 = 0.9, 2 = "0.007 * A - 1.4" }'}, 'snow.official.zones, zone "2": .* is negative'),
        ({"zones": '{ 1 = 0.9, 2 = "1 + H" }'}, 'the name "H" is unknown'),
        ({"zones": "{ 1 = 0.9, 2 = true }"}, 'give the zone "2" a number'),
        ({"zones": "{ 1.1 = 0.9 }"}, "needs quotes too"),
        ({"features": [(1, WEST), (None, EAST)]}, 'feature 2: "zone" is empty'),
        ({"column": "zona"}, 'has no column "zone"'),
        ({"more": 'table = "list.csv"'}, "table and unit_id go together"),
        ({"area": "[snow]\nzones = 3\n"}, "zones has no effect on an official map alone"),
        ({"area": '[area]\ncountry = "IE"\n'}, "none of its polygons lies in the area"),
    ],
)
def test_bad_input_is_refused(tmp_path, options, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, **options)


def test_unused_zones_and_a_doubtful_unit_are_reported(tmp_path):
    _, said = read(tmp_path, zones="{ 1 = 120, 2 = 180, 3 = 240 }")
    assert list(said) == ["official.unused_zones", "official.implausible"]
