"""A calculation that can be checked line by line, and its forms: JSON, text and HTML."""

import re
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from zoning.core.hazards import DISCLAIMER, SYNTHETIC
from zoning.core.jsonable import Json
from zoning.core.language import figures, tr, unit_text, worded
from zoning.core.messages import Message, messages_json
from zoning.core.tables import Listing
from zoning.core.text import aligned, number
from zoning.design.codes.editions import Edition, term

if TYPE_CHECKING:
    from jinja2 import Template

INTERNAL = {"internal": True}
"""Marks a field that only figures and further steps need, and that JSON leaves out."""
# Jupyter sets every cell to the right, and a page's headings are too large for a cell.
_NOTEBOOK_STYLE = """<style>
article.calculation h1 { font-size: 1.3em; } article.calculation h2 { font-size: 1.05em; }
article.calculation table { margin-left: 0; table-layout: auto; }
article.calculation table :is(td, th):not(.number) { text-align: left; }
article.calculation .summary { font-weight: bold; }
</style>"""


@dataclass(frozen=True)
class Line:
    """One quantity. `confirmed` is false if its rule could not be checked against a public source."""

    section: str
    symbol: str
    value: float
    unit: str
    meaning: str
    formula: str
    clause: str
    confirmed: bool


@dataclass(frozen=True)
class Origin:
    """The place in an atlas from which the ground load or the basic speed was taken."""

    atlas: str
    latitude: float
    longitude: float
    altitude_m: float | None
    return_period: float
    zone: str
    zone_value: float
    estimate: float | None
    """None for an official map."""
    unit: str
    climate_factor: float | None = None
    """It is in `zone_value`, and not in `estimate`."""
    accidental_load: float | None = None
    official: Message | None = field(default=None, metadata=INTERNAL, repr=False)
    """Names the source of an official map."""

    def __str__(self) -> str:
        place = tr(
            "Atlas “{atlas}” at latitude {latitude:.5f}, longitude {longitude:.5f}",
            atlas=self.atlas,
            latitude=self.latitude,
            longitude=self.longitude,
        )
        if self.altitude_m is not None:
            place = tr("{place}, {altitude:.0f} m", place=place, altitude=self.altitude_m)
        value = tr(
            "{value} {unit} for {years:g} years",
            value=shown(self.zone_value),
            unit=self.unit,
            years=self.return_period,
        )
        if self.climate_factor:
            value = tr(
                "{value} with a climate factor of {factor}", value=value, factor=shown(self.climate_factor)
            )
        if self.estimate is not None:
            value = tr(
                "{value} (the estimate at the site is {estimate} {unit})",
                value=value,
                estimate=shown(self.estimate),
                unit=self.unit,
            )
        return tr("{place}: zone {zone}, {value}.", place=place, zone=self.zone, value=value)


@dataclass(frozen=True, kw_only=True)
class Calculation:
    """What every design result holds. `print` it, show it in a notebook, or take `to_dict()`.

    Attributes:
        title: What was calculated.
        summary: The result in a sentence or two.
        site: The place in an atlas, if one was used: its `latitude`, `longitude`, `altitude_m`,
            `return_period`, `zone`, `zone_value`, `estimate` and `unit`.
        synthetic: Whether that atlas's records are made up.
        lines: The working, in order. Each line has a `section`, `symbol`, `value`, `unit`, `meaning`,
            `formula` and `clause`, and says whether its rule is `confirmed`.
        warnings: Sentences about what may be wrong or unsafe.
        notes: Sentences about how to use the result.
        not_covered: What the calculation leaves to the engineer.
        disclaimer: The notice that ends every printed result.
    """

    disclaimer: ClassVar[str] = DISCLAIMER

    title: str
    summary: str
    site: Origin | None
    synthetic: bool
    lines: tuple[Line, ...]
    warnings: tuple[str, ...]
    notes: tuple[Message, ...]
    not_covered: tuple[str, ...]
    edition: Edition | None = field(metadata=INTERNAL, repr=False)
    tables: tuple[Listing, ...] = field(metadata=INTERNAL, repr=False)

    def __post_init__(self) -> None:
        if self.site and self.site.official:
            object.__setattr__(self, "disclaimer", self.site.official)

    @property
    def unconfirmed(self) -> tuple[str, ...]:
        """The clauses used here that could not be checked against a public source."""
        return tuple(dict.fromkeys(line.clause for line in self.lines if not line.confirmed))

    def value(self, symbol: str) -> float:
        """Return the value of a line, in that line's unit.

        Args:
            symbol: The line's symbol as it is printed, such as `"s_k"`. If it stands twice, the last one
                counts.
        """
        return {line.symbol: line.value for line in self.lines}[symbol]

    def to_dict(self) -> Json:
        """Return the result in plain types, ready for JSON. Only its prose follows the language in force."""
        plain: Json = _public_fields(self)
        working = {key: plain.pop(key) for key in ("lines", "warnings", "notes", "not_covered")}
        plain |= {"title": worded(self.title), "summary": worded(self.summary)}
        working |= {key: list(map(worded, working[key])) for key in ("notes", "not_covered")}
        for line in working["lines"]:
            line |= {key: worded(line[key]) for key in ("section", "meaning", "formula")}
        code = self.edition and self.edition.model_dump(include={"name", "title", "source"})
        working |= {"messages": messages_json(self.warnings), "unconfirmed": list(self.unconfirmed)}
        return {**plain, "code": code, **working, "disclaimer": worded(self.disclaimer)}

    def __str__(self) -> str:
        code = (term(self.edition.title), self.edition.warning) if self.edition else ()
        head = [self.title, *code, self.site and str(self.site), self.synthetic and SYNTHETIC]
        text = [worded(part) for part in head if part]
        rows = [
            (line.symbol, shown(line.value), unit_text(line.unit), _explained(line)) for line in self.lines
        ]
        section = None
        for line, row in zip(self.lines, _align(rows), strict=True):
            text += [row] if line.section == section else ["", worded(line.section), row]
            section = line.section
        for table in self.tables:
            headings = [heading.text for heading in table.headings]
            cells = [[shown(cell) for cell in row] for row in (headings, *table.rows)]
            text += ["", worded(table.title), *_align(cells)]
            text += [f"  {worded(table.note)}"] if table.note else []
        text += ["", worded(self.summary)]
        for title, items in ((tr("Notes"), self.notes), (tr("Not covered"), self.not_covered)):
            text += ["", title, *(f"  - {worded(item)}" for item in items)] if items else []
        return "\n".join([*text, "", worded(self.disclaimer)])

    def _repr_html_(self) -> str:
        return _NOTEBOOK_STYLE + render(self)


def render(calculation: Calculation, drawings: tuple[tuple[str, str], ...] = ()) -> str:
    """Return a calculation as a piece of HTML, with figures given as SVG text and caption."""
    return _template().render(c=calculation, figures=drawings, synthetic=SYNTHETIC)


def shown(cell: float | str) -> str:
    """Return a number or a text of a calculation in the language in force."""
    return worded(cell) if isinstance(cell, str) else figures(number(cell))


def _explained(line: Line) -> str:
    text = ": ".join(map(worded, filter(None, (line.meaning, line.formula))))
    clause = worded(line.clause) if line.confirmed else tr("{clause}; UNCONFIRMED", clause=line.clause)
    return f"{text}  [{clause}]" if clause else text


def _align(rows: list[Any]) -> list[str]:
    return [f"  {line}" for line in aligned(rows, names=None)]


def _public_fields(value: Any) -> Any:
    if is_dataclass(value):
        return {
            f.name: _public_fields(getattr(value, f.name)) for f in fields(value) if f.metadata != INTERNAL
        }
    return [_public_fields(item) for item in value] if isinstance(value, tuple) else value


@cache
def _template() -> "Template":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined
    from markupsafe import Markup, escape

    def symbols(text: str) -> Markup:
        return Markup(re.sub(r"_([^\W_²³]+(?:,[^\W_²³]+)?)", r"<sub>\1</sub>", str(escape(worded(text)))))

    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        finalize=worded,
    )
    environment.filters.update(shown=shown, symbols=symbols, term=term, unit=unit_text)
    environment.globals.update(tr=tr)
    return environment.get_template("calculation.html")
