"""The unit in which an elevation raster holds its heights."""

import math
import re
import unicodedata
from pathlib import Path
from typing import Any

import pyproj

from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.text import one_and_other

FOOT_M = 0.3048
_METRE = r"(met(er|re|ro|r)[sny]?|metri|метр(ы|ов)?)"
_FOOT = r"(ft|f(oo|ee)t|fuss|pieds?|pies?|фут(ы|ов)?|')"
_UNITS = {
    rf"m|м|mtrs?|gpm|{_METRE}": 1.0,
    rf"dm|de[cz]i{_METRE}": 0.1,
    rf"cm|см|[cz]enti{_METRE}": 0.01,
    rf"mm|мм|milli{_METRE}": 0.001,
    rf"km|км|kilo{_METRE}": 1000.0,
    rf"(i|int|intl|international)?{_FOOT}(i|int|intl|international)?": FOOT_M,
    rf"(us|uss|survey|ussurvey){_FOOT}|(survey)?{_FOOT}(us|survey|ussurvey)": 1200 / 3937,
}
"""Metres in each unit, by the pattern of its spellings without spaces or punctuation."""
_DATUM = r"(above|over)(the)?(mean)?sea(level)?|(above)?(a?m?sl|navd(19)?88|ngvd(19)?29|egm\d+)|npm|ünn|ünhn"
_UNSTATED = ("", "unknown", "none", "unspecified", "undefined")
_UNIT_TAG = r"((z|vertical|elevation|height|band)[ _]?)?units?([ _]?(type|name))?"


def metres_per_unit(raster: Any, path: Path) -> float:
    """Return the factor to metres that the first band, the tags or a vertical CRS state, or else 1."""
    tags = [*raster.tags(1).items(), *raster.tags().items()]
    words = [raster.units[0] or "", *(text for tag, text in tags if re.fullmatch(_UNIT_TAG, tag, re.I))]
    stated = {word: _factor(word, path) for word in words if word.strip().lower() not in _UNSTATED}
    for axis in pyproj.CRS.from_wkt(raster.crs.to_wkt(version="WKT2_2019")).axis_info:
        if axis.direction == "down":
            raise InputError(
                tr("{path}: its CRS counts depths, not heights. Give area.elevation heights.", path=path)
            )
        if axis.direction == "up":
            stated[axis.unit_name] = axis.unit_conversion_factor
    factors = list(stated.values()) or [1.0]
    if not math.isclose(min(factors), max(factors), rel_tol=1e-4):
        both = one_and_other(f'"{word}"' for word in stated)
        raise InputError(
            tr(
                "{path} states different units for its heights: {both}. Correct the wrong one.",
                path=path,
                both=both,
            )
        )
    return factors[0]


def _factor(word: str, path: Path) -> float:
    plain = re.sub(r"[\s_.,()\[\]-]", "", unicodedata.normalize("NFKC", word).casefold())
    for spellings, factor in _UNITS.items():
        if re.fullmatch(f"({spellings})({_DATUM})?", plain):
            return factor
    raise InputError(
        tr(
            '{path}: "{word}" is not a known unit of height. Give area.elevation a raster in metres or '
            'feet, whose band states "m" or "ft".',
            path=path,
            word=word,
        )
    )
