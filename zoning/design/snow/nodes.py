"""A dome's loads at the nodes of the user's finite-element model."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.design.snow.domes import RIM_TOLERANCE, DomeLoad
from zoning.observations.tables.frames import TOTAL
from zoning.observations.tables.headings import words
from zoning.observations.tables.measures import METRES, read_measure
from zoning.observations.tables.reader import InputTable, read_table


def node_loads(dome: DomeLoad, path: Path) -> tuple[pd.DataFrame, list[str]]:
    """Return the nodes' table with each case's load added, and warnings.

    The table has `x` and `y` in metres from the axis. With `area_m2`, each node's share of the plan, the
    forces are added too.
    """
    table = read_table(path, expected=["x", "y"], every_row=True)
    if not len(table.rows):
        raise InputError(tr("{source} has no nodes. Add a row for each.", source=table.source))
    for name, column in table.columns.items():
        if TOTAL.fullmatch(words(column[len(table.rows) - 1])):
            table.fail(name, len(table.rows) - 1, tr("marks a sum, not a node"), tr("Remove the row."))
    read = dict(_coordinate(table, name) for name in "xy")
    x, y = read.values()
    distance, rim = np.hypot(x, y), dome.span_m / 2
    cause = tr("puts the node more than {rim:g} m from the dome's axis", rim=rim)
    table.refuse(
        next(iter(read)), distance > rim * RIM_TOLERANCE, cause, tr("Give x and y in metres from the axis.")
    )
    warnings = []
    if distance.max() < 0.8 * rim:
        warnings.append(Message("design.nodes_short_of_rim", reach_m=distance.max(), rim_m=rim))

    loads = dome.loads_at(x, y)
    added = {f"{name}_kpa": load for name, load in loads.items()}
    if heading := table.find("area_m2") or table.find("area"):
        area = read[heading] = _in_unit(table, heading, "area", "m2")
        table.refuse(
            heading, ~(area >= 0), tr("is not an area"), tr("Give the node's share of the plan, in m².")
        )
        added |= {f"{name}_kn": load * area for name, load in loads.items()}
        if not math.isclose(area.sum(), math.pi * rim**2, rel_tol=0.05):
            warnings.append(Message("design.node_areas", total_m2=area.sum(), plan_m2=math.pi * rim**2))
    # Numbers are written back with a decimal point, whatever mark they came with.
    result = table.cells.assign(**read, **{name: values.round(6) for name, values in added.items()})
    return result.assign(synthetic="yes") if dome.synthetic else result, [*table.notes, *warnings]


def _coordinate(table: InputTable, name: str) -> tuple[str, Floats]:
    heading = table.find(f"{name}_m") or table.heading(name)
    values = _in_unit(table, heading, name, "m")
    table.refuse(heading, np.isnan(values), tr("is not a coordinate"), tr("Give it, or remove the row."))
    return heading, values


def _in_unit(table: InputTable, heading: str, name: str, unit: str) -> Floats:
    """The numbers are written back under their heading, so another unit is refused and not converted."""
    if (stated := table.unit(heading)) not in (None, unit):
        remedy = tr("Give it in metres.") if unit == "m" else tr("Give it in square metres.")
        raise InputError(
            tr(
                '{source}: the column "{heading}" is in {stated}. {remedy}',
                source=table.source,
                heading=heading,
                stated=stated,
                remedy=remedy,
            )
        )
    units = {**METRES, "cm": 0.01, "mm": 0.001} if unit == "m" else {unit: 1.0}
    measure = read_measure(table, heading, name, units)
    table.refuse(heading, measure.unreadable, tr("is not a number"))
    table.refuse(
        heading,
        measure.wrong_unit | (measure.factors != 1),
        tr("is not in {unit}", unit=unit),
        tr("Convert it."),
    )
    return measure.numbers
