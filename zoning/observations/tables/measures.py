"""Columns that have a usual unit, such as elevations: whatever states another is applied or refused."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from zoning.core.arrays import Bools, Floats
from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.observations.tables.headings import ABOVE_GROUND, ABOVE_SEA, SCALED, remarks, unit_named, words
from zoning.observations.tables.reader import InputTable

METRES = {"m": 1.0, "ft": 0.3048, "km": 1000.0}
_UNIT_WORD = re.compile(
    r"\b(units?|uom|einheit\w*|unit[eé]s?|jednostk\w|unidad\w*|единиц\w*( измерения)?|ед( изм)?)\b"
)
_FILLER = re.compile(r"\b(in|en|w|в|us|survey|international|approx\w*|optional|units?|dem|srtm|gps)\b")


@dataclass(frozen=True)
class Measure:
    """A column's numbers as they are written, and the factor of each row's unit."""

    numbers: Floats
    factors: Floats
    unstated: Bools
    """Nothing gives the row's unit, so it has the usual one."""
    unreadable: Bools
    unit_heading: str | None
    wrong_unit: Bools
    """The row's cell under `unit_heading` is no unit of this column, or contradicts its heading."""


def stated_unit(table: InputTable, heading: str, name: str, units: Mapping[str, float]) -> str | None:
    """Return the unit in a heading or under it, and refuse one that says anything that is not understood."""
    found = set()
    spelt = re.sub(r"[(\[]['′][)\]]", "(ft)", heading)
    for remark in (remarks(spelt, name), words(table.units.get(heading, ""))):
        rest = ABOVE_SEA.sub(" ", ABOVE_GROUND.sub(" ", re.sub(r"\bma(m?sl|od)\b", "m", remark)))
        rest = " ".join(rest.split())
        unit = unit_named(rest) or unit_named(rest := " ".join(_FILLER.sub(" ", rest).split()))
        if rest and (unit not in units or SCALED.search(remark)):
            remedy = (
                tr("Give its unit alone: {units}.", units=list(units))
                if any(units)
                else tr("Remove those words.")
            )
            raise InputError(
                tr(
                    '{source}: "{remark}" in the heading "{heading}" is not understood. {remedy}',
                    source=table.source,
                    remark=remark,
                    heading=heading,
                    remedy=remedy,
                )
            )
        found |= {unit} if unit else set()
    if len(found) > 1:
        raise InputError(
            tr(
                '{source}: "{heading}" has another unit in the row under it. Keep one.',
                source=table.source,
                heading=heading,
            )
        )
    return found.pop() if found else None


def read_measure(table: InputTable, heading: str, name: str, units: Mapping[str, float]) -> Measure:
    """Read the column `name`. A unit may be in the heading, in a column of units or in the cell itself.

    The first of `units` is the usual one.
    """
    stated, count = stated_unit(table, heading, name, units), len(table.rows)
    factors = np.full(count, units[stated] if stated else np.nan)
    wrong_unit = np.zeros(count, dtype=bool)
    if unit_heading := _unit_column(table, heading, units, stated):
        column = table.columns[unit_heading]
        given = column.each(lambda text: units.get(_cell_unit(text) or "?", np.nan))
        wrong_unit = column.filled() & (np.isnan(given) | (~np.isnan(factors) & (given != factors)))
        factors = np.where(np.isnan(given), factors, given)
        table.note(Message("files.units_from_column", heading=heading, other=unit_heading))
    numbers, unreadable = table.lenient_numbers(heading)
    for unit, factor in units.items() if unreadable.any() else ():
        suffixed, still = table.lenient_numbers(heading, unit)
        read = unreadable & ~still
        numbers[read], factors[read] = suffixed[read], factor
        unreadable &= still
    unstated = np.isnan(factors)
    factors[unstated] = next(iter(units.values()))
    return Measure(numbers, factors, unstated, unreadable, unit_heading, wrong_unit & ~np.isnan(numbers))


def _cell_unit(text: str) -> str | None:
    return unit_named(" ".join(ABOVE_SEA.sub(" ", ABOVE_GROUND.sub(" ", words(text))).split()))


def _unit_column(
    table: InputTable, heading: str, units: Mapping[str, float], stated: str | None
) -> str | None:
    """Find the column of units by its heading or by its place. One may also be that of another column."""
    order = list(table.columns)
    following = order[order.index(heading) + 1 :][:1]
    stems = {word[:3] for word in words(heading).split() if word[2:]}
    for other in dict.fromkeys([*following, *order]):
        label = re.sub(r" \d+$", "", words(other))
        headed, subject = bool(_UNIT_WORD.search(label)), _UNIT_WORD.sub("", label).split()
        if other == heading or not (headed or other in following):
            continue
        if headed and stems & {word[:3] for word in subject}:
            return other
        texts = [text for text in table.columns[other].texts[:200].to_pylist() if text]
        found = [_cell_unit(text) for text in texts]
        fits = [unit in units for unit in found]
        if other in following and fits and (all(fits) or (headed and not subject and None in found)):
            return other
        if headed and not subject and any(fits) and (other in following or not stated):
            return other
    return None
