"""What the report is made of, beyond the parts that it shares with the annex."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeAlias

from zoning.atlas.format.contents import Layer
from zoning.core.language import figures, tr, tr_count, unit_text, worded
from zoning.core.messages import station_label
from zoning.core.tables import Heading, Listing
from zoning.geography.towns import TOWN_KEYS, relabelled
from zoning.publish.document.parts import MOST_ROWS, Caution, Drawing, PlacedListing, station_labels
from zoning.rules.zones import SITE_STUDY

_SAMPLE_ROWS = 10
"""The rows that are printed of a table by station or by unit, if it is too long to print whole."""
_FULL_TABLES = {
    **dict.fromkeys(("findings", "seasons"), "changes.csv"),
    **dict.fromkeys(("tails", "exposure"), "stations.csv"),
    **dict.fromkeys(("extension", "lines", "weibull", "trends"), "diagnostics.csv"),
    "firm_units": "units.csv",
}
"""The stages' tables that a CSV file has in full. The others are in `details.json`."""
_OLD_BY_STATION = (
    "findings",
    "seasons",
    "calibration",
    "homogenisation",
    "tails",
    "lines",
    "weibull",
    "trends",
)
"""The tables that begin with a bare id in an atlas from before columns had keys."""
_OLD_CUTS = {"findings": 300, "seasons": 300, "tails": 100, "lines": 100, "weibull": 100, "trends": 101}
"""Such an atlas cut these tables at so many rows, and kept no total."""
UNKNOWN_TOTAL = -1


@dataclass(frozen=True)
class Points:
    """A list of sentences."""

    texts: Sequence[str]


@dataclass(frozen=True)
class Included:
    """A template of this folder, and what it shows as `content`."""

    template: str
    content: Any


Part: TypeAlias = str | Caution | Drawing | PlacedListing | Points | Included


def stage_notes(layer: Layer, stage: str) -> list[Part]:
    """Return what a stage of the run has to say."""
    return list(layer.details[stage].notes)


def stage_tables(
    layer: Layer, stage: str, only: Collection[str] = (), but: Collection[str] = ()
) -> list[Part]:
    """Return a stage's tables, or some of them, with names beside the stations' ids."""
    tables = layer.details[stage].tables.items()
    return [
        _placed(layer, key, table)
        for key, table in tables
        if table.rows and key not in but and (key in only or not only)
    ]


def _placed(layer: Layer, key: str, table: Listing) -> PlacedListing:
    keys, rows, total = [heading.key for heading in table.headings], table.rows, table.total
    by_station = keys[0] == "station" if any(keys) else key in _OLD_BY_STATION
    if by_station and "name" not in keys:
        left_out = layer.left_out[["station", "name"]].to_dict("records")
        labels = {row["station"]: station_label(row) for row in left_out} | station_labels(layer)
        rows = [[labels.get(row[0], row[0]), *row[1:]] for row in rows]
    if not any(keys) and len(rows) == _OLD_CUTS.get(key):
        total = UNKNOWN_TOTAL
    headings = [
        Heading(heading.text, _decimals(cells), heading.key) if heading.decimals is None else heading
        for heading, cells in zip(table.headings, zip(*rows[:MOST_ROWS], strict=True), strict=True)
    ]
    rest = f"{layer.hazard.name}/{_FULL_TABLES.get(key, 'details.json')}"
    most = _SAMPLE_ROWS if (by_station or keys[0] == "unit") and len(rows) > MOST_ROWS else MOST_ROWS
    most = len(rows) if key == "decisions" else most
    zoned = [heading.key in ("zone", "subregion") for heading in headings]
    rows = [
        [
            zone_name(cell) if named and isinstance(cell, str) else cell
            for cell, named in zip(row, zoned, strict=True)
        ]
        for row in with_town_names(layer, headings, rows)
    ]
    return PlacedListing(table.title, headings, rows, table.note, total, rest=rest, most=most)


def cut_note(table: PlacedListing) -> str:
    """Say how much of a table is printed, and where the rest is. Empty if it is all there."""
    shown = min(table.most, len(table.rows))
    if shown == (table.total or len(table.rows)):
        return ""
    if table.total == UNKNOWN_TOTAL:
        return tr(
            "Only the first {shown} rows are printed; {file} has them all.", shown=shown, file=table.rest
        )
    return tr_count(
        "The first {shown} of {count:,} row; {file} has them all.",
        "The first {shown} of {count:,} rows; {file} has them all.",
        count=table.total or len(table.rows),
        shown=shown,
        file=table.rest,
    )


def with_town_names(
    layer: Layer, headings: Sequence[Heading], rows: Sequence[Sequence[Any]]
) -> list[list[Any]]:
    """Return a stored table's rows, with its towns as the language names them."""
    area = layer.atlas.area
    return [
        [
            relabelled(cell, area) if heading.key in TOWN_KEYS else cell
            for heading, cell in zip(headings, row, strict=True)
        ]
        for row in rows
    ]


def _decimals(cells: Sequence[Any]) -> int | None:
    """Return the decimals that line up a column of rounded numbers. None for years, or for mixed sizes.

    >>> _decimals([1.0, 0.25, None]), _decimals([1961, 2020]), _decimals([3, 25000]), _decimals([0.071, 145])
    (2, None, 0, None)
    """
    numbers = [cell for cell in cells if type(cell) in (int, float)]
    if all(type(number) is int and number < 3000 for number in numbers):
        return None
    decimals = max(0, *(-int(Decimal(str(number)).normalize().as_tuple().exponent) for number in numbers))
    return None if decimals > 2 and max(map(abs, numbers)) >= 100 else min(decimals, 6)


def amount(layer: Layer, value: float) -> str:
    """Write a value with its unit."""
    number = figures(f"{value:z.{layer.hazard.decimals}f}").replace("-", "−")
    return f"{number}\N{NO-BREAK SPACE}{unit_text(layer.hazard.unit)}"


def percent(share: float) -> str:
    """Write a share so that neither a little nor nearly all is rounded away.

    >>> [percent(share) for share in (0, 0.0002, 0.034, 0.9, 0.9999)]
    ['0%', 'under 0.1%', '3.4%', '90%', 'over 99%']
    """
    if 0 < share < 0.001:
        return tr("under 0.1%")
    return tr("over 99%") if 0.99 < share < 1 else figures(f"{share:.{int(0 < share < 0.095)}%}")


def values_column(layer: Layer, heading: str) -> Heading:
    """Return a column in the hazard's unit."""
    return Heading(f"{heading}, {unit_text(layer.hazard.unit)}", layer.hazard.decimals)


def sentences(*texts: str) -> str:
    """Join whole sentences into a paragraph, leaving out the empty ones."""
    return " ".join(worded(text) for text in texts if text)


def zone_name(name: str) -> str:
    """Return the name of a zone or a subregion as it is printed."""
    return worded(name).replace(SITE_STUDY, tr("Site study"))
