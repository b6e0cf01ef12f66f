"""`zoning run`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from zoning.cli.console import WHOLE_PROCESS, progress_bar, warn
from zoning.core.language import tr
from zoning.core.work import spare_collector


def command(
    project: Annotated[Path, typer.Argument(help="The project file, or its folder.")],
    out: Annotated[Path | None, typer.Option(help="The atlas's folder. By default, one in outputs.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A dask.distributed scheduler to do the work.")
    ] = None,
    draft: Annotated[
        bool, typer.Option("--draft", help="Skip the pages, and take unchanged stages from the cache.")
    ] = False,
) -> None:
    """Build a project's atlas: fits, fields, zones, annex, map and report."""
    build(project, out, scheduler, draft)


def build(project: Path, out: Path | None, scheduler: str | None = None, draft: bool = False) -> None:
    """Run with a progress bar, and print the summary."""
    if whole := WHOLE_PROCESS.get():
        spare_collector()
    with ExitStack() as cleanup:
        second = None
        if whole and not draft:
            from zoning.publish.second_process import second_process

            second = cleanup.enter_context(second_process())
        from zoning.pipeline.run import build_atlas

        with progress_bar() as progress:
            atlas = build_atlas(project, out, progress, scheduler, draft, second)
    warn(atlas.warnings)
    print(atlas, end="\n\n")
    summaries = atlas.manifest["hazards"].values()
    if blocks := [summary["frozen_zones"] for summary in summaries if summary.get("frozen_zones")]:
        print(tr("To freeze these zones, replace the project's zones and zoning.altitude with:"), end="\n\n")
        print(*blocks, sep="\n\n", end="\n\n")
    if draft:
        print(
            tr(
                "{path} is a draft. `zoning publish` adds the map, the report and the annex.",
                path=atlas.path,
            )
        )
    else:
        print(
            tr(
                "Open {path} for the map, and report.html beside it for the report.",
                path=atlas.path / "map.html",
            )
        )
