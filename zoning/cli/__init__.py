"""The command line: a thin shell over the library."""

import atexit
import errno
import gc
import importlib
import os
import pkgutil
import sys
from contextlib import suppress
from typing import Annotated, Any

import typer

from zoning.cli import commands, shortages
from zoning.cli.console import WHOLE_PROCESS
from zoning.core.errors import ZoningError
from zoning.core.language import adopt_language, checked_language, in_language, tr
from zoning.version import __version__


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"zoning {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Snow and wind load zoning from weather-station records. Start with `zoning demo`."""


def _choose_language(code: str | None) -> None:
    if code is not None:
        adopt_language(checked_language(code))


def _language_option(
    language: Annotated[
        str | None,
        typer.Option(
            help="The language of pages, text, warnings and errors, such as ru. By default, the project's.",
            callback=_choose_language,
            expose_value=False,
            is_eager=True,
        ),
    ] = None,
) -> None:
    """Only the declaration counts: `_offer_language` copies it to every command."""


def _offer_language(command: Any) -> None:
    holder = typer.Typer(add_completion=False)
    holder.command()(_language_option)
    command.params += typer.main.get_command(holder).params
    for inner in getattr(command, "commands", {}).values():
        _offer_language(inner)


def _build(wanted: str | None) -> typer.Typer:
    """Assemble the commands, or only the wanted one, so that it starts without the others' imports."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_options)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in [wanted] if wanted in names else names:
        command = importlib.import_module(f"{commands.__name__}.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


@in_language(None)
def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit: 0 on success, 2 for bad input or a lack of resources, 3 outside the area."""
    whole_process = arguments is None
    try:
        if whole_process:
            _prepare_process()
        _run(sys.argv[1:] if arguments is None else arguments)
    except Exception as error:
        if (message := shortages.explain(error)) is None:
            raise
        with suppress(OSError):
            print(tr("Error: {message}", message=message), file=sys.stderr)
        if whole_process:
            _drop_unwritable()
        sys.exit(error.exit_status if isinstance(error, ZoningError) else ZoningError.exit_status)


def _prepare_process() -> None:
    # Python leaves a closed stream as None, and `print` would then send warnings into the results.
    sys.stderr = sys.stderr or open(os.devnull, "w")  # noqa: PTH123, SIM115
    if not sys.stdout:
        raise OSError(errno.EBADF, os.strerror(errno.EBADF))
    # A Windows pipe would otherwise use a code page that lacks most station names.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    shortages.spare_threads()
    WHOLE_PROCESS.set(True)
    # The libraries' objects live to the end. Searching them for cycles, as they load and again at the exit,
    # would take a tenth of a run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _run(arguments: list[str]) -> None:
    try:
        command = typer.main.get_command(_build(arguments[0] if arguments else None))
        _offer_language(command)
        command(arguments, prog_name="zoning")
    except SystemExit as stop:
        # Typer and Rich turn a closed pipe into a silent exit with status 1.
        if isinstance(stop.__context__, BrokenPipeError):
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
        sys.stdout.flush()
        raise


def _drop_unwritable() -> None:
    """Discard what cannot be written, or Python would try again at exit and print an error of its own."""
    for stream in filter(None, (sys.__stdout__, sys.__stderr__)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
