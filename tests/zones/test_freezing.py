"""The block that a run prints gives the same zones when it is pasted into the project."""

import tomllib

import geopandas as gpd
import pytest
import shapely

import zoning
from tests.made_up import Country

LAND = Country(stations=25, hill_m=900)
ALTITUDE = "[snow.zoning.altitude]\n"
SUB_AREAS = (
    '[[snow.zoning.altitude]]\nform = "none"\n[[snow.zoning.altitude]]\nform = "linear"\n'
    'boundary = "east part.geojson"\nname = "Wschód \\"A\\""\n'
)


@pytest.mark.parametrize(
    ("chosen", "kept"),
    [
        ("zones = 3", ""),
        (f'zones = 3\n{ALTITUDE}form = "none"', ""),
        (f'zones = 3\n{ALTITUDE}form = "exponential"', ""),
        (f"zones = 3\n{SUB_AREAS}", ""),
        (f"zones = 3\n{ALTITUDE}per_zone = true", ""),
        (
            f"zones = 3\n{ALTITUDE}per_zone = true",
            '[snow.zoning]\nunits = "units.geojson"\nfollow_units = true',
        ),
        ('zones = { "1.a" = "1.3 + A / 700", "Б" = 9 }', ""),
        (
            "zones = 3",
            '[[snow.zoning.decisions]]\nboundary = "area.geojson"\nzone = "II"\nreason = "One zone"',
        ),
    ],
)
def test_the_printed_block_gives_the_same_zones(cli, tmp_path, chosen, kept):
    (tmp_path / "east part.geojson").write_text(shapely.to_geojson(shapely.box(26, 51, 29, 55)))
    boxes = [shapely.box(x, y, x + 1, y + 1.25) for x in range(24, 28) for y in (52, 53.25)]
    gpd.GeoDataFrame({"name": list("abcdefgh")}, geometry=boxes, crs=4326).to_file(tmp_path / "units.geojson")
    project = LAND.write(tmp_path, f"{chosen}\n{kept}", ready=True, resolution_m=8000)
    printed = cli("run", project, "--draft", "--out", tmp_path / "chosen").out
    block = printed[printed.index("[snow]") : printed.rindex("\n\n")]
    assert not isinstance(tomllib.loads(block)["snow"]["zones"], int)

    project = LAND.write(tmp_path, f"{block.removeprefix('[snow]')}\n{kept}", ready=True, resolution_m=8000)
    frozen = zoning.run(project, tmp_path / "frozen", draft=True)
    first = zoning.open_atlas(tmp_path / "chosen")
    assert frozen.manifest["hazards"]["snow"]["zones"] == first.manifest["hazards"]["snow"]["zones"]
    assert frozen.zones("snow").geom_equals(first.zones("snow")).all()
    assert frozen.manifest["hazards"]["snow"]["frozen_zones"] == block
