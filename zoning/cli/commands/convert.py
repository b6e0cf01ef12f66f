"""`zoning convert`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from zoning.cli.console import warn
from zoning.core.errors import InputError
from zoning.core.language import tr, worded
from zoning.core.messages import Message


def command(
    file: Annotated[
        Path, typer.Argument(help="A file as its publisher gives it; it may be gzipped or zipped.")
    ],
    unit: Annotated[str | None, typer.Option(help="The unit, for a file that does not state it.")] = None,
) -> None:
    """Print a publisher's file as tidy CSV: station, date, variable, value, unit."""
    import pandas as pd

    from zoning.core.spreadsheets import write_csv
    from zoning.core.units import UNIT_OF
    from zoning.observations.formats import read_published

    contents = read_published(file, unit, verbatim=True)
    if contents is None:
        raise InputError(
            tr(
                "{path}: this is not a data file of GHCN-Daily, GHCN-hourly, GSOD, SSOD, ISD-Lite, ECA&D, "
                "DWD, KNMI, Met Éireann, SNOTEL, IMGW, RIHMI or rp5. Name a table of your own in the project "
                "file as it is.",
                path=file,
            )
        )
    read_as = tr("Read as {format}.", format=contents.read_as)
    print(read_as, *map(worded, contents.notes), sep="\n", file=sys.stderr)
    warn(contents.warnings)
    if contents.readings is not None:
        table = contents.readings.astype({"station": "str"}).sort_values(["station", "time", "variable"])
        time = table["time"]
        table["date"] = time.dt.strftime("%Y-%m-%d" if time.equals(time.dt.normalize()) else "%Y-%m-%d %H:%M")
        table["unit"] = table["variable"].astype("str").map(UNIT_OF)
    elif contents.stations is not None or contents.history is not None:
        write_csv(contents.history if contents.stations is None else contents.stations, sys.stdout)
        return
    else:
        warn([Message("publishers.no_values", source=file)])
        table = pd.DataFrame()
    write_csv(table.reindex(columns=["station", "date", "variable", "value", "unit"]), sys.stdout)
