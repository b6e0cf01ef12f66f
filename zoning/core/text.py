"""Text for people: numbers, names and lists, and results laid out for a terminal or a notebook."""

import math
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from html import escape

from zoning.core.language import tr, worded
from zoning.core.tables import Listing


def number(value: float | str) -> str:
    """Show four significant digits, and enough more to tell a probability from 1.

    >>> [number(value) for value in (0.74667, 26.0, 639012.0, 0.9999906, 3.4e-13)]
    ['0.7467', '26', '639012', '0.9999906', '3.4e-13']
    """
    if isinstance(value, str):
        return value
    if 0.99 < value < 1 - 1e-12:
        return f"{value:.{max(4, 1 - math.floor(math.log10(1 - value)))}g}"
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def unaccented(text: str) -> str:
    """Return text in lower case and without its accents, for matching."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def one_or_other(names: Iterable[str]) -> str:
    """Join names by "or"."""
    return reduce(lambda first, second: tr("{first} or {second}", first=first, second=second), names)


def one_and_other(names: Iterable[str]) -> str:
    """Join names by "and"."""
    return reduce(lambda first, second: tr("{first} and {second}", first=first, second=second), names)


def aligned(rows: Sequence[Sequence[str]], names: int | None = 1) -> list[str]:
    """Return a table's lines. The first `names` columns go to the left, or with None all of them."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    left = len(widths) if names is None else names
    lines = (
        "  ".join((cell.ljust if n < left else cell.rjust)(widths[n]) for n, cell in enumerate(row))
        for row in rows
    )
    return [line.rstrip() for line in lines]


def labelled(heading: str, blocks: Mapping[str, Sequence[tuple[str, str]]], notices: Sequence[str]) -> str:
    """Return a heading, then each block's title over its labelled lines, then the notices."""
    width = max([18, *(len(label) + 2 for rows in blocks.values() for label, _ in rows)])
    texts = (
        "\n".join([worded(title), *(f"  {label:<{width}}{worded(text)}" for label, text in rows)])
        for title, rows in blocks.items()
    )
    return "\n\n".join([heading, *texts, "\n".join(map(worded, notices))])


def listing_text(listing: Listing, names: int | None = 1) -> str:
    """Return a title over its indented table and note. The first `names` columns go to the left."""
    lines = aligned(_printed(listing), names) if listing.rows else []
    return "\n  ".join([worded(listing.title), *lines, *filter(None, [worded(listing.note)])])


def listing_html(listing: Listing, names: int | None = 1) -> str:
    """Return a table that needs no style sheet. One without rows is only its title and note."""

    def row(tag: str, cells: Sequence[str]) -> str:
        sides = ("left" if names is None or n < names else "right" for n in range(len(cells)))
        tags = (
            f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>'
            for cell, side in zip(cells, sides, strict=True)
        )
        return f"<tr>{''.join(tags)}</tr>"

    note = f"<p>{escape(worded(listing.note))}</p>" if listing.note else ""
    if not listing.rows:
        return f"<p>{escape(worded(listing.title))}</p>{note}"
    headings, *rows = _printed(listing)
    caption = f'<caption style="text-align:left"><b>{escape(worded(listing.title))}</b></caption>'
    body = "".join(row("td", cells) for cells in rows)
    return f"<table>{caption}<thead>{row('th', headings)}</thead><tbody>{body}</tbody></table>{note}"


def _printed(listing: Listing) -> list[list[str]]:
    """Return the headings and then each row, as text."""
    rows = (
        [heading.cell(cell) for heading, cell in zip(listing.headings, row, strict=True)]
        for row in listing.rows
    )
    return [[worded(heading.text) for heading in listing.headings], *rows]
