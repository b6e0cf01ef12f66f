"""`zoning init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from zoning.cli.console import warn
from zoning.core.language import tr


def command(
    folder: Annotated[Path, typer.Argument(help="Where to write. It is made if need be.")],
    country: Annotated[
        str | None,
        typer.Option(
            metavar="CODE", help="A country, such as BY, whose public data `zoning fetch` will get."
        ),
    ] = None,
) -> None:
    """Start a project: a commented project file, for a country or with synthetic sample inputs that run."""
    from zoning.example.folder import write_country, write_example

    if country is None:
        project = write_example(folder)
        print(tr("Wrote {path} and its synthetic sample inputs. Build the atlas with:", path=project))
        print(f"  zoning run {shlex.quote(project.as_posix())}")
        print(tr("Then put in your own records: the comments in the project file say how."))
        return
    project, warnings = write_country(folder, country)
    warn(warnings)
    print(tr("Wrote {path}. Download the public data, and build the atlas, with:", path=project))
    for verb in ("fetch", "run"):
        print(f"  zoning {verb} {shlex.quote(folder.as_posix())}")
    print(tr("Check snow.density in the project file: the snow loads are proportional to it."))
