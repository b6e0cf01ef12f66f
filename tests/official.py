"""Made-up official maps."""

import json

import shapely

NAME = 'name = "Codeland"\nsynthetic = true\n'
WEST, EAST = shapely.box(24, 52, 26, 54.5), shapely.box(26, 52, 28, 54.5)
LOW, STEEP = (53, 25), (53, 27)
"""A site in each of those."""
ZONES = '{ 1 = 0.9, 2 = "max(0.7, 0.007 * A - 1.4)" }'


def official_table(
    folder, features=((1, WEST), (2, EAST)), zones=ZONES, more="", hazard="snow", column="zone"
):
    """Write a layer of polygons, and return the project's table for it."""
    folder.mkdir(parents=True, exist_ok=True)
    listed = [
        {"type": "Feature", "properties": {column: label}, "geometry": shapely.geometry.mapping(shape)}
        for label, shape in features
    ]
    (folder / f"{hazard}.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": listed}))
    return (
        f'[{hazard}.official]\nsource = "Code <b>1</b>"\nmap = "{hazard}.geojson"\nzones = {zones}\n{more}\n'
    )


def write_project(folder, *tables):
    (folder / "project.toml").write_text(NAME + "".join(tables))
    return folder / "project.toml"
