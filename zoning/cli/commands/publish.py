"""`zoning publish`."""

from pathlib import Path
from typing import Annotated

import typer

from zoning.cli.console import progress_bar, warn


def command(
    atlas: Annotated[Path, typer.Argument(help="The atlas's folder. It may be a draft.")],
    out: Annotated[Path | None, typer.Option(help="A folder for the files. By default, the atlas.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace files that are in --out.")] = False,
) -> None:
    """Write an atlas's map, report, annex and layers again, without refitting. --language translates them."""
    from zoning.core.work import threads
    from zoning.publish.products import publish

    with progress_bar() as progress, threads(progress) as workers:
        files, warnings = publish(atlas, out, overwrite, workers)
    warn(warnings)
    print(*files, sep="\n")
