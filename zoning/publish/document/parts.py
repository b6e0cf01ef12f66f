"""What the report and the annex are made of. A page prints all of it, and the workbook takes the tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self, TypeAlias

from matplotlib.figure import Figure

from zoning.atlas.format.contents import Layer
from zoning.core.language import tr
from zoning.core.messages import Message, station_label
from zoning.core.tables import Listing
from zoning.publish.document.svg import svg_text

MOST_ROWS = 30


@dataclass(frozen=True, kw_only=True)
class PlacedListing(Listing):
    """A table, with what a page adds to it."""

    sheet: str = ""
    """In the annex: its name in the workbook, after that of the chapter."""
    printed: bool = True
    """In the annex: False for a table that is only in the workbook."""
    most: int = MOST_ROWS
    """How many rows are printed."""
    rest: str = ""
    """In the report: the file that has all the rows."""
    colours: Sequence[str] = ()
    """A swatch for each row."""

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers."""
        return [not any(isinstance(row[i], str) for row in self.rows) for i in range(len(self.headings))]


@dataclass(frozen=True)
class Drawing:
    caption: str
    draw: Callable[[], str]
    """Returns SVG text. The workbook never calls it."""
    figure: Callable[[], Figure] | None = None
    """Returns the same as a figure, for Word. Every drawing among the annex's rules has it."""
    key: str = ""
    """By which the annex cites it."""

    @classmethod
    def of(cls, caption: str, figure: Callable[[], Figure]) -> Self:
        return cls(caption, lambda: svg_text(figure()), figure)


@dataclass(frozen=True)
class Equation:
    """A formula on a line of its own, in the annex."""

    text: str
    key: str


@dataclass(frozen=True)
class Caution:
    """A paragraph that a reader must not miss."""

    text: str


Part: TypeAlias = str | Caution | PlacedListing | Drawing


@dataclass(frozen=True)
class Roster:
    """A paragraph of the annex that leads in to many names, which are set in columns."""

    text: str
    names: Sequence[str]


AnnexPart: TypeAlias = Part | Equation | Roster


@dataclass(frozen=True)
class Clause:
    title: str
    parts: Sequence[AnnexPart]
    key: str = ""


@dataclass(frozen=True)
class Chapter:
    name: str
    """The word with which its sheets' names begin, if any."""
    title: str
    clauses: Sequence[Clause]


def not_derived(layer: Layer, key: str) -> list[Part]:
    """Return the reason why a table of the annex is empty, or nothing if it is not."""
    reason = layer.annex.missing.get(key)
    return [tr("Not derived. {reason}", reason=reason)] if reason else []


def station_labels(layer: Layer) -> dict[str, str]:
    """Return each station's name with its id, by id."""
    return {
        row["station"]: station_label(row) for row in layer.stations[["station", "name"]].to_dict("records")
    }


def exposure_parts(layer: Layer) -> list[str | Caution]:
    """Say what the speeds of a wind map stand for, and how they pair with a terrain category."""
    if not (exposure := layer.exposure):
        return []
    pairing = [Message(f"exposure.pairing.{exposure.reduction}")] if exposure.reduction else []
    if exposure.complete:
        return [Message("common.sentences", sentences=[exposure.statement, *pairing])]
    return [Caution(exposure.statement), *pairing]
