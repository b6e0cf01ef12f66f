"""`zoning run`."""

from pathlib import Path
from typing import Annotated

import typer

from zoning.cli.console import progress_bar, warn


def command(
    project: Annotated[Path, typer.Argument(help="The project file, or its folder.")],
    out: Annotated[Path | None, typer.Option(help="The atlas's folder. By default, one in outputs.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A dask.distributed scheduler to do the work.")
    ] = None,
) -> None:
    """Build a project's atlas: fits, fields, zones, annex, map and report."""
    build(project, out, scheduler)


def build(project: Path, out: Path | None, scheduler: str | None = None) -> None:
    """Run with a progress bar, and print the summary."""
    from zoning.pipeline.run import run

    with progress_bar() as progress:
        atlas = run(project, out, progress=progress, scheduler=scheduler)
    warn(atlas.warnings)
    print(f"{atlas}\n\nOpen {atlas.path / 'map.html'} for the map, and report.html beside it for the report.")
