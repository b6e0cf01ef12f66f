"""Wind directions, in degrees or as points of the compass in English or Russian."""

import re

import numpy as np

from zoning.core.arrays import Floats
from zoning.core.errors import InputError, SettingNeededError
from zoning.core.language import tr
from zoning.observations.tables.headings import words
from zoning.observations.tables.numbers import is_missing, number
from zoning.observations.tables.reader import InputTable

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()  # noqa: SIM905
_QUARTERS = {"n": r"north|север\w*", "e": r"east|вост\w*", "s": r"south|юг\w*|южн\w*", "w": r"west|запад\w*"}
_FEWEST_TO_JUDGE = 25
_NO_DIRECTION = re.compile(r"calm|c|var|vrb|variable|(штиль|шт|тихо|перем|пер\b).*")


def direction(text: str) -> float | None:
    """Return degrees from north, NaN for a calm or a variable wind, and None if the text is no direction.

    >>> direction("WSW"), direction("северо-западный"), direction("270°"), direction("штиль")
    (247.5, 315.0, 270.0, nan)
    """
    if not np.isnan(value := number(text.removesuffix("°").strip())):
        return value
    point = re.sub(r"^ветер дующий с ", "", words(text))
    if _NO_DIRECTION.fullmatch(point):
        return np.nan
    for letter, spellings in _QUARTERS.items():
        point = re.sub(spellings, letter, point)
    point = point.replace(" ", "").translate(str.maketrans("сcвbюз", "nneesw"))
    return _POINTS.index(point) * 22.5 if point in _POINTS else None


def read_directions(table: InputTable, heading: str) -> Floats:
    """Return a column in degrees. A number that is no direction is left for the quality checks to list."""
    column = table.columns[heading]
    texts = column.texts.to_pylist()
    found = [np.nan if is_missing(text, table.missing_words) else direction(text) for text in texts]
    if column.matches("^[ЮЗВ]").any():  # among Russian points, a Latin C is a slip for north, not a calm
        found = [0.0 if text == "C" else value for text, value in zip(texts, found, strict=True)]
    unreadable = np.array([value is None for value in found], dtype=bool)[column.codes]
    remedy = tr("Write degrees or a point such as NW, or list it under missing in the project file.")
    table.refuse(heading, unreadable, tr("is not a direction"), remedy, SettingNeededError)
    degrees = table.without_codes(np.array(found, dtype=np.float64)[column.codes])
    # Synoptic code counts tens of degrees, with 99 for a variable wind. Other codes count points.
    given = degrees[(degrees > 0) & (degrees != 99)]
    if len(given) >= _FEWEST_TO_JUDGE and given.max() <= 36 and len(np.unique(given)) > 4:
        raise InputError(
            tr(
                '{source}: no direction under "{heading}" is above {given:g}, so they seem to be tens '
                "of degrees or numbered points. Convert them to degrees, or remove wind.direction.",
                source=table.source,
                heading=heading,
                given=given.max(),
            )
        )
    return degrees
