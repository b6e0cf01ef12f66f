"""`zoning query`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from zoning.cli.console import print_json, warn
from zoning.core.errors import InputError
from zoning.core.language import tr, tr_count, worded

if TYPE_CHECKING:
    from zoning.atlas.reader import Atlas


def command(
    atlas: Annotated[Path, typer.Argument(help="The atlas's folder.")],
    lat: Annotated[float | None, typer.Option(help="Latitude in degrees (WGS 84), north positive.")] = None,
    lon: Annotated[float | None, typer.Option(help="Longitude in degrees, east positive.")] = None,
    altitude: Annotated[
        float | None, typer.Option(help="In metres. By default, the elevation grid's.")
    ] = None,
    return_period: Annotated[float | None, typer.Option(help="In years. By default, the map's own.")] = None,
    direction: Annotated[float | None, typer.Option(help="Where the wind blows from, in degrees.")] = None,
    points: Annotated[
        Path | None, typer.Option(help="A table of sites: latitude, longitude, optional elevation_m.")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print one site as JSON.")] = False,
) -> None:
    """Give the zone and the load at one site, or as CSV for a table of sites."""
    from zoning.atlas.reader import open_atlas
    from zoning.core.hazards import HAZARDS

    if points is not None:
        if json or (lat, lon, altitude) != (None, None, None):
            raise InputError(
                tr(
                    "--points gives CSV for the sites in a file. Leave out --lat, --lon, --altitude and "
                    "--json."
                )
            )
        return _print_table(open_atlas(atlas), points, return_period, direction)
    if lat is None or lon is None:
        raise InputError(tr("Give a site with --lat and --lon, or a table of sites with --points."))
    opened = open_atlas(atlas)
    answer = opened.query(lat, lon, altitude, return_period, direction)
    if json:
        return print_json(answer.to_dict())
    print(answer)
    answers = {name: getattr(answer, name) for name in opened.hazards}
    return warn(HAZARDS[name].says(text) for name, part in answers.items() if part for text in part.warnings)


def _print_table(atlas: "Atlas", path: Path, return_period: float | None, direction: float | None) -> None:
    from zoning.atlas.points import query_file
    from zoning.core.hazards import HAZARDS
    from zoning.core.spreadsheets import write_csv

    table, warnings = query_file(atlas, path, return_period, direction)
    write_csv(table, sys.stdout, digits=6)
    warn(warnings)
    for name, unit in table.attrs["units"].items():
        period = return_period or atlas.manifest["hazards"][name]["return_period"]
        print(
            tr_count(
                "The {hazard} values are in {unit}, for {count:g} year.",
                "The {hazard} values are in {unit}, for {count:g} years.",
                hazard=HAZARDS[name].word,
                unit=unit,
                count=period,
            ),
            file=sys.stderr,
        )
    print(*map(worded, table.attrs["notices"]), sep="\n", file=sys.stderr)
