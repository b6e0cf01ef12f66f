"""`zoning fetch`."""

from pathlib import Path
from typing import Annotated

import typer

from zoning.cli.console import progress_bar, warn


def command(project: Annotated[Path, typer.Argument(help="The project file, or its folder.")]) -> None:
    """Download the public records that a project names. Run it again to go on after a break."""
    from zoning.observations.download.fetch import fetch
    from zoning.settings.project import load_project

    with progress_bar() as progress:
        results = list(fetch(load_project(project, fetched=False), progress))
    for result in results:
        absent = f"; the server lacks {result.absent:,} more" if result.absent else ""
        print(
            f"{result.hazard}: {result.stations:,} {result.title} stations in {result.folder} "
            f"(from {result.files:,} files{absent})."
        )
    warn(result.limits for result in results)
