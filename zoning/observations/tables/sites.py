"""Tables of places: a user's points or towns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats
from zoning.core.frames import Source
from zoning.core.messages import Message
from zoning.observations.tables.positions import read_positions
from zoning.observations.tables.reader import read_table


@dataclass(frozen=True)
class SiteTable:
    """Places in the order of their file. What a row does not give is NaN, or empty text."""

    cells: pd.DataFrame
    """The file's own columns, as text."""
    name: list[str]
    latitude: Floats
    longitude: Floats
    elevation_m: Floats
    problem: list[str]
    """A `Message` on why a row cannot be used, or empty text. Such a row has NaN for its position."""
    notes: tuple[Message, ...] = ()
    """Whatever was skipped or assumed in the file."""


def read_sites(path: Source) -> SiteTable:
    """Read a table with `latitude`, `longitude`, and optionally `name` and `elevation_m`."""
    table = read_table(path, expected=("latitude", "longitude"), every_row=True)
    positions = read_positions(table)
    problem = np.full(len(table.rows), "", dtype=object)
    problem[np.isnan(positions.latitude + positions.longitude)] = [Message("files.no_position")]
    for fault in reversed(positions.faults):
        cells = table.text(fault.heading)[fault.rows]
        problem[fault.rows] = [
            Message("files.bad_cell", heading=fault.heading, text=cell[:60], cause=fault.cause)
            for cell in cells
        ]
    usable = problem == ""
    name = table.find("name") or table.find("station")
    return SiteTable(
        cells=table.cells,
        name=table.text(name).tolist() if name else [""] * len(usable),
        latitude=np.where(usable, positions.latitude, np.nan),
        longitude=np.where(usable, positions.longitude, np.nan),
        elevation_m=positions.elevation_m,
        problem=problem.tolist(),
        notes=(*table.notes, *table.warnings),
    )
