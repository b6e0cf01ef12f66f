"""The report's chapters in order, as one HTML file that needs nothing else."""

import re
from collections.abc import Callable, Iterable
from itertools import count
from pathlib import Path

from markupsafe import Markup, escape

from zoning.atlas.format.contents import Contents, Layer
from zoning.core.language import tr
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
from zoning.publish.report.elements import Part

Section = tuple[str, list[Part]]
"""A heading, which may be empty, and what stands under it."""


def write_report(atlas: Contents, path: Path) -> None:
    """Write `report.html`."""

    def each(section: Callable[[Layer], list[Part]], official: bool = False) -> list[Section]:
        """Give each hazard a section, unless they would all be the same. Few serve an `official` map too."""
        sections = [
            (layer.hazard.title, section(layer) if official or not layer.official_alone else [])
            for layer in atlas.layers.values()
        ]
        first = sections[0][1]
        return [("", first)] if all(parts == first for _, parts in sections[1:]) else sections

    warnings = result.warnings(atlas)
    chapters: dict[str, list[Section]] = {
        tr("The code in force"): each(code_in_force.chapter),
        "Result": [
            *each(result.result, official=True),
            ("Warnings", warnings),
            ("Towns", result.towns(atlas)),
        ],
        "Data": each(evidence.data),
        "Method": each(provenance.method, official=True),
        "Station fits": each(station_fits.fits),
        "Backtest": each(station_fits.backtest),
        "Field and its accuracy": each(evidence.field),
        "Zones": each(evidence.zones),
        "Climate factor": [
            (layer.hazard.title, [*climate_section(layer)]) for layer in atlas.layers.values()
        ],
        "Reliability": [("", reliability.reliability(layer)) for layer in atlas.layers.values()],
        "Limits": [*each(limits.of_hazard), ("In general", limits.in_general() if atlas.estimated else [])],
    }
    appendices = {
        "Stations": each(station_fits.appendix),
        "Settings and inputs": [("", provenance.record(atlas))],
    }
    environment = templates_beside(__file__)
    environment.filters |= {"prose": _prose, "kind": lambda part: type(part).__name__}
    page = environment.get_template("report.html").render(
        atlas=atlas,
        warnings=warnings,
        escape=escape,
        chapters=_numbered(chapters, map(str, count(1))),
        annex=annex_section(atlas),
        appendices=_numbered(appendices, "ABC"),
        credit=CREDIT,
        next_table=count(1).__next__,
        next_figure=count(1).__next__,
    )
    path.write_bytes(page.encode())


def _numbered(
    chapters: dict[str, list[Section]], marks: Iterable[str]
) -> list[tuple[str, str, list[Section]]]:
    """Number the chapters that have something to say."""
    kept = {title: [section for section in sections if section[1]] for title, sections in chapters.items()}
    titles = [title for title in kept if kept[title]]
    return [(mark, title, kept[title]) for mark, title in zip(marks, titles, strict=False)]


def _prose(text: str) -> Markup:
    """Escape text, and set what stands between backticks as code.

    >>> str(_prose("Run `zoning check` if a < b"))
    'Run <code>zoning check</code> if a &lt; b'
    """
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))
