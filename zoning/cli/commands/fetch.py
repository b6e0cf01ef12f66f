"""`zoning fetch`."""

import math
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from zoning.cli.console import progress_bar, warn
from zoning.core.errors import ZoningError
from zoning.core.language import tr, tr_count
from zoning.core.messages import Message

if TYPE_CHECKING:
    from zoning.observations.download.part import Plan


def command(project: Annotated[Path, typer.Argument(help="The project file, or its folder.")]) -> None:
    """Download the records, elevation, districts and land cover that a project names. It resumes."""
    from zoning.observations.download.fetch import fetch
    from zoning.settings.project import load_project

    loaded = load_project(project, fetched=False)
    with progress_bar() as progress:
        results = fetch(loaded, progress, _state_size)
    orders, failures = loaded.orders(), []
    for part, result in results.items():
        if not isinstance(result, ZoningError):
            print(result.summary)
            warn(result.warnings)
        elif loaded.download is None:
            failures.append(str(result))
        elif orders[part].is_filled():
            warn([tr("{cause} The earlier download stays in use.", cause=result)])
        else:
            warn([Message("common.sentences", sentences=[str(result), Message(f"download.lacking.{part}")])])
    if failures:
        raise ZoningError("\n".join(failures))
    load_project(project)  # which refuses if too little has come for a run


def _state_size(plans: "Mapping[str, Plan]") -> None:
    sizes = {part: math.ceil(plan.size_bytes / 1e6) for part, plan in plans.items() if plan.files}
    if sizes:
        print(tr("To download: about {size:,} MB.", size=sum(sizes.values())), file=sys.stderr)
    for part, size in sizes.items():
        line = tr_count(
            "{part}: {count:,} file, about {size:,} MB",
            "{part}: {count:,} files, about {size:,} MB",
            part=Message(f"download.part.{part}"),
            count=plans[part].files,
            size=size,
        )
        print(f"  {line}", file=sys.stderr)
