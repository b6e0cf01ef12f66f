"""What commands print: results on standard output, progress and warnings on standard error."""

import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.outputs import write_file
from zoning.core.work import Progress

WHOLE_PROCESS = ContextVar("whole_process", default=False)
"""Whether the command has the process to itself, and is not called from another program."""


def print_json(document: Any) -> None:
    """Print a result as strict JSON."""
    print(json.dumps(document, ensure_ascii=False, allow_nan=False, indent=2))


def warn(messages: Iterable[str]) -> None:
    """Print warnings."""
    for message in messages:
        print(tr("Warning: {message}", message=message), file=sys.stderr)


def save_page(path: Path, text: str, *suffixes: str, read: Iterable[Path | None]) -> None:
    """Write a page under a name with one of the suffixes. `read` names the command's inputs and atlases."""
    if path.suffix.lower() not in suffixes:
        raise InputError(
            tr(
                "{path}: this is not the name of an {suffix} file. End it with {suffix}.",
                path=path,
                suffix=suffixes[0],
            )
        )
    write_file(path, text.encode(), read)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Show a bar for the current stage on a terminal; elsewhere, name each stage once."""
    if not sys.stderr.isatty():
        yield lambda stage, done, _: None if done else print(f"{stage}…", file=sys.stderr)
        return
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (
        progress.SpinnerColumn(),
        "{task.description}",
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("")

        def report(stage: str, done: int, total: int) -> None:
            bar.update(task, description=stage, completed=done, total=total if total > 1 else 1e9)

        yield report
