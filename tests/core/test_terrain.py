from zoning.core.terrain import TERRAINS
from zoning.design.codes.editions import load_edition


def test_stations_and_the_eurocode_edition_mean_the_same_by_a_category():
    edition = load_edition("en1991-1-4:2005").profile.terrain
    assert {name: (row.roughness_m, row.min_height_m) for name, row in edition.items()} == TERRAINS
