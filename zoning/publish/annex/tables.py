"""What the annex's clauses share in making their tables."""

import sys
from collections.abc import Sequence
from typing import Any

from zoning.core.language import tr, worded
from zoning.core.messages import Message
from zoning.core.tables import Heading
from zoning.publish.document.parts import PlacedListing

MOST_ROWS = 60


def rule_table(
    title: str, headings: Sequence[Heading], rows: Sequence[Sequence[Any]], note: str = "", *, sheet: str
) -> PlacedListing:
    """Return a table that prescribes, and so is never cut."""
    return PlacedListing(title, headings, rows, note, sheet=sheet, most=sys.maxsize)


def long_table(
    title: str,
    headings: Sequence[Heading],
    rows: Sequence[Sequence[Any]],
    note: str = "",
    *,
    sheet: str,
    printed: bool = True,
) -> PlacedListing:
    """Return a table of which a page may print only the first rows."""
    return PlacedListing(title, headings, rows, note, sheet=sheet, printed=printed, most=MOST_ROWS)


def in_unit(heading: str, unit: str, decimals: int | None = None) -> Heading:
    """Return a column such as "s_k, kPa"."""
    return Heading(worded(Message("common.heading_with_unit", heading=heading, unit=unit)), decimals)


def for_years(years: float, decimals: int) -> Heading:
    """Return the column of a return period."""
    return Heading(tr("{years:g} years", years=years), decimals)
