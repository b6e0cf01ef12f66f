"""The report's chapters in order, as one HTML file that needs nothing else."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from pathlib import Path
from string import ascii_uppercase
from typing import NamedTuple

from markupsafe import Markup, escape

from zoning.atlas.format.contents import Contents, Layer
from zoning.core.language import tr, worded
from zoning.publish.annex.clauses import annex_title
from zoning.publish.annex.page import annex_section
from zoning.publish.document.allowances import climate_section
from zoning.publish.document.templating import templates_beside
from zoning.publish.printmap.sheet import CREDIT
from zoning.publish.report import (
    code_in_force,
    evidence,
    limits,
    provenance,
    reliability,
    result,
    station_fits,
)
from zoning.publish.report.elements import Part, cut_note
from zoning.publish.report.firmness import firmness
from zoning.publish.report.summary import summary
from zoning.publish.report.thumbnail import thumbnail

Section = tuple[str, list[Part]]
"""A heading, which may be empty, and what stands under it."""


class Chapter(NamedTuple):
    key: str
    """By which the first page refers to it."""
    title: str
    sections: list[Section]
    mark: str = ""


def write_report(atlas: Contents, path: Path) -> None:
    """Write `report.html`: the page for a decision maker, the findings, and then the evidence for them."""

    def each(section: Callable[[Layer], list[Part]], official: bool = False) -> list[Section]:
        """Give each hazard a section, unless they would all be the same. Few serve an `official` map too."""
        sections = [
            (layer.hazard.title, section(layer) if official or not layer.official_alone else [])
            for layer in atlas.layers.values()
        ]
        first = sections[0][1]
        return [("", first)] if all(parts == first for _, parts in sections[1:]) else sections

    checks = {name: reliability.checks_of(layer) for name, layer in atlas.layers.items()}
    limited = [(title or tr("Limits of this map"), parts) for title, parts in each(limits.of_hazard)]
    general = (tr("Limits of any such map"), limits.in_general() if atlas.estimated else [])
    chapters = [
        Chapter(
            "result", tr("Result"), [*each(result.result, official=True), (tr("Towns"), result.towns(atlas))]
        ),
        Chapter("limits", tr("Warnings and limits"), [("", limits.warnings(atlas)), *limited, general]),
        Chapter("code", tr("The code in force"), each(code_in_force.chapter)),
        Chapter(
            "reliability",
            tr("Reliability"),
            each(lambda layer: reliability.reliability(layer, checks[layer.hazard.name])),
        ),
        Chapter(
            "climate", tr("Climate factor"), each(lambda layer: [*climate_section(layer)], official=True)
        ),
        Chapter("method", tr("Method"), each(provenance.method, official=True)),
        Chapter("data", tr("Data"), each(evidence.data)),
        Chapter(
            "exceptional",
            tr("Exceptional snow"),
            [("", parts) for _, parts in each(station_fits.exceptional)],
        ),
        Chapter("fits", tr("Station fits"), each(station_fits.fits)),
        Chapter("backtest", tr("Backtest"), each(station_fits.backtest)),
        Chapter("field", tr("Field and its accuracy"), each(evidence.field)),
        Chapter("zones", tr("How the zones were drawn"), each(evidence.zones)),
        Chapter("firmness", tr("How firm the zones are"), each(firmness)),
    ]
    record = [*each(provenance.frozen), ("", provenance.record(atlas))]
    appendices = [
        Chapter("stations", tr("Stations"), each(station_fits.appendix)),
        Chapter("settings", tr("Settings and inputs"), [("", parts) for _, parts in record]),
    ]
    chapters, appendices = (
        list(_numbered(chapters, map(str, count(1)))),
        list(_numbered(appendices, ascii_uppercase)),
    )
    environment = templates_beside(__file__)
    environment.filters |= {
        "prose": _prose,
        "kind": lambda part: type(part).__name__,
    }
    page = environment.get_template("report.html").render(
        atlas=atlas,
        summary=summary(atlas, checks),
        thumbnails=[thumbnail(layer) for layer in atlas.layers.values()],
        marks={chapter.key: chapter.mark for chapter in chapters},
        chapters=chapters,
        annex_title=annex_title(atlas),
        annex=annex_section(atlas),
        appendices=appendices,
        credit=tr(CREDIT),
        typeset=lambda text: escape(worded(text)),
        cut_note=cut_note,
        next_table=count(1).__next__,
        next_figure=count(1).__next__,
    )
    path.write_bytes(page.encode())


def _numbered(chapters: list[Chapter], marks: Iterable[str]) -> Iterator[Chapter]:
    """Number the chapters that have something to say."""
    unused = iter(marks)
    for chapter in chapters:
        if sections := [section for section in chapter.sections if section[1]]:
            yield chapter._replace(sections=sections, mark=next(unused))


def _prose(text: str) -> Markup:
    """Escape text, and set what stands between backticks as code.

    >>> str(_prose("Run `zoning check` if a < b"))
    'Run <code>zoning check</code> if a &lt; b'
    """
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(worded(text)))))
