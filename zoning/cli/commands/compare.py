"""`zoning compare`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from zoning.cli.console import print_json, save_page, warn
from zoning.core.language import tr

PAGE = Path("outputs/comparison.html")


def command(
    old: Annotated[Path, typer.Argument(help="An atlas's folder, or a vector file of an official map.")],
    new: Annotated[Path, typer.Argument(help="An atlas's folder.")],
    out: Annotated[
        Path | None, typer.Option(help=f"The page with the maps. By default {PAGE}, or none with --json.")
    ] = None,
    hazard: Annotated[str | None, typer.Option(help="snow or wind. By default, all that both map.")] = None,
    return_period: Annotated[float | None, typer.Option(help="In years. By default, the new map's.")] = None,
    value: Annotated[str | None, typer.Option(help="The vector file's column of values or formulas.")] = None,
    unit: Annotated[str | None, typer.Option(help="Their unit. By default, kPa or m/s.")] = None,
    json: Annotated[bool, typer.Option("--json", help="Print JSON, with every town.")] = False,
) -> None:
    """Show where loads and zones rose or fell between two maps, by area and by town."""
    from zoning.comparison.stage import compare

    result = compare(old, new, hazard=hazard, return_period=return_period, value=value, unit=unit)
    if page := out or (None if json else PAGE):
        from zoning.publish.comparison.page import comparison_html

        save_page(page, comparison_html(result), ".html", ".htm", read=[old, new])
    if json:
        print_json(result.to_dict())
    else:
        print(result, flush=True)
    warn(result.warnings)
    if page:
        print(tr("Open {page} for the maps.", page=page), file=sys.stderr)
