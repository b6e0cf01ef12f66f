"""`zoning export`."""

from pathlib import Path
from typing import Annotated

import typer

from zoning.cli.console import warn

_FORMATS = (
    "Layers: gpkg, geojson, shapefile, kml, flatgeobuf, dxf. Towns: csv, xlsx. Maps: png, svg, pdf. "
    "The annex: docx."
)


def command(
    atlas: Annotated[Path, typer.Argument(help="The atlas's folder.")],
    format: Annotated[str, typer.Option(help=_FORMATS)],
    out: Annotated[
        Path | None, typer.Option(help="A folder, or one file. By default, ATLAS-exports beside the atlas.")
    ] = None,
    layer: Annotated[
        list[str] | None, typer.Option(help="Only this layer or map, such as snow_zones. May be repeated.")
    ] = None,
    towns: Annotated[
        Path | None,
        typer.Option(help="Your own places for the table: name, latitude, longitude, elevation_m."),
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace files that are there.")] = False,
) -> None:
    """Write an atlas as GIS or CAD layers, a table of towns, maps to print, or its annex for Word."""
    from zoning.publish.exports.export import export

    done = export(atlas, format, out, layers=layer or (), towns=towns, overwrite=overwrite)
    warn(done.warnings)
    print(*done.files, sep="\n")
