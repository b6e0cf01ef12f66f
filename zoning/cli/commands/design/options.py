"""The options that the design commands share, and their output."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from zoning.cli.console import print_json, save_page, warn
from zoning.core.errors import InputError
from zoning.core.language import tr

if TYPE_CHECKING:
    from zoning.design import Calculation, Site


def option(text: str, panel: str, *names: str) -> Any:
    """Declare an option under a heading of the help page."""
    return typer.Option(*names, help=text, rich_help_panel=panel)


Atlas = Annotated[Path | None, option("Take the zone's value from this atlas.", "Site")]
Latitude = Annotated[float | None, option("Latitude, degrees.", "Site")]
Longitude = Annotated[float | None, option("Longitude, degrees.", "Site")]
Altitude = Annotated[float | None, option("Altitude of the site, m.", "Site")]
ReturnPeriod = Annotated[float | None, option("Return period, years.", "Site")]
Code = Annotated[str, typer.Option(help="A name from `zoning design codes`, or your own .toml file.")]
Json = Annotated[bool, option("Print JSON.", "Output", "--json")]
Sheet = Annotated[Path | None, option("Also write a printable sheet to this .html file.", "Output")]


def site_of(
    atlas: Path | None, lat: float | None, lon: float | None, altitude: float | None
) -> "Site | None":
    """Return the site, if the options name one."""
    from zoning.design import Site

    if atlas is None and lat is None and lon is None:
        if altitude is not None:
            raise InputError(tr("--altitude has no effect here without --atlas. Leave it out."))
        return None
    if atlas is None or lat is None or lon is None:
        raise InputError(tr("A site needs --atlas, --lat and --lon. Give all three."))
    return Site(atlas, lat, lon, altitude)


def save_sheet(result: "Calculation", sheet: Path | None, *read: Path | None) -> None:
    """Write the sheet, if one is wanted, but not over the atlas or the files that were read."""
    if sheet:
        from zoning.publish.sheets import sheet_html

        save_page(sheet, sheet_html(result), ".html", ".htm", read=read)


def show(result: "Calculation", as_json: bool, sheet: Path | None, *read: Path | None) -> None:
    """Print a calculation and its warnings."""
    save_sheet(result, sheet, *read)
    if as_json:
        print_json(result.to_dict())
    else:
        print(result, flush=True)
    warn(result.warnings)
