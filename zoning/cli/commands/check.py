"""`zoning check`."""

import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from zoning.cli.console import print_json, progress_bar, warn
from zoning.core.language import figures, tr, tr_count, worded
from zoning.core.text import aligned

if TYPE_CHECKING:
    from zoning.pipeline.check import HazardInspection
    from zoning.series.journal import Finding

MOST_LINES = 20
WIDTH = 110


def command(
    project: Annotated[Path, typer.Argument(help="The project file, or its folder.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with every list in full.")] = False,
) -> None:
    """Say how each input is read, and what a run will flag, change or leave out."""
    from zoning.core.hazards import HAZARDS
    from zoning.core.work import threads
    from zoning.pipeline.check import inspect_project

    with progress_bar() as progress, threads(progress) as workers:
        inspection = inspect_project(project, workers)
    if as_json:
        print_json(inspection.to_json())
    else:
        print(inspection.project.name)
        for part in inspection.hazards:
            title = worded(part.hazard.title)
            print(f"\n{title}\n{'=' * len(title)}")
            print(*_report(part, inspection.project.path.parent), sep="\n")
        for name, official in inspection.officials.items():
            rows = [
                [
                    zone.name,
                    worded(zone.shown_formula(official.laws, HAZARDS[name].unit)),
                    tr("{area:,.0f} km²", area=zone.area_km2),
                ]
                for zone in official.zones
            ]
            print(
                *_section(HAZARDS[name].transcribed(str(official.source)), aligned(rows, names=2)), sep="\n"
            )
    warn([*inspection.warnings, *(message for part in inspection.hazards for message in part.warnings)])


def _report(part: "HazardInspection", folder: Path) -> Iterator[str]:
    from zoning.series.journal import action_word, change_records, findings_and_seasons, in_words
    from zoning.settings.base import relative_name

    series = part.series
    yield from textwrap.wrap(_summary(part), WIDTH)
    files = [
        "\n    ".join(
            [
                tr_count(
                    "{path} ({role}): {read_as}; {count:,} row",
                    "{path} ({role}): {read_as}; {count:,} rows",
                    path=relative_name(f.path, folder),
                    role=f.role,
                    read_as=f.read_as,
                    count=f.rows,
                ),
                *map(worded, f.notes),
            ]
        )
        for f in part.files
    ]
    yield from _section(tr("Files"), files)
    left_out = series.left_out.fillna({"name": series.left_out["station"]}).itertuples()
    lines = [
        f"{s.station}{'' if s.name == s.station else f' {s.name}'}: {worded(s.reason)}" for s in left_out
    ]
    yield from _section(tr("Stations left out"), lines)
    yield from _section(tr("Preparation"), [_wrapped(note) for note in series.notes])
    tables = {name: table.listing() for name, table in series.tables.items()}
    # These two are too wide for a terminal, and are written out from the changes.
    titles = {name: tables.pop(name).title for name in ("findings", "seasons") if name in tables}
    for table in tables.values():
        cells = [["" if cell is None else _cell(cell) for cell in row] for row in table.rows]
        heading, *rows = aligned([[worded(heading.text) for heading in table.headings], *cells], names=None)
        yield from _section(f"{worded(table.title)}\n  {heading}", rows)
        if table.note:
            yield f"  {_wrapped(table.note, '  ')}"
    findings, seasons = findings_and_seasons(series.changes)
    lines = [_finding(in_words(change)) for change in change_records(findings.head(MOST_LINES))]
    yield from _section(titles.get("findings", ""), lines, len(findings))
    lines = [
        f"{s.station}, {worded(s.detail)}; {worded(action_word(s.action))}" for s in seasons.itertuples()
    ]
    yield from _section(titles.get("seasons", ""), lines)


def _summary(part: "HazardInspection") -> str:
    used = part.stations()
    counts = tr(
        "Stations: {used:,} used, {left_out:,} left out.", used=len(used), left_out=len(part.series.left_out)
    )
    if "highest" not in used:
        return counts
    top = used.loc[used["highest"].idxmax()]
    return tr(
        "{counts} Seasonal maxima: {count:,}, from {first_season} to {last_season}. The highest is "
        "{highest:g} {unit}, at {name}.",
        counts=counts,
        count=used["years"].sum(),
        first_season=used["first_season"].min(),
        last_season=used["last_season"].max(),
        highest=top["highest"],
        unit=part.hazard.unit,
        name=top["name"],
    )


def _section(title: str, lines: Sequence[str], total: int = 0) -> Iterator[str]:
    """Yield the first lines under a title. `total` is needed if the lines are only the first of more."""
    if lines:
        yield f"\n{worded(title)}"
        yield from (f"  {line}" for line in lines[:MOST_LINES])
        if (more := (total or len(lines)) - MOST_LINES) > 0:
            yield "  " + tr("… and {more:,} more, which --json lists.", more=more)


def _cell(value: object) -> str:
    return worded(value) if isinstance(value, str) else figures(str(value))


def _wrapped(text: str, indent: str = "    ") -> str:
    return f"\n{indent}".join(textwrap.wrap(worded(text), WIDTH - 4))


def _finding(row: "Finding") -> str:
    station, date, value, check, action, why, where = map(worded, row)
    where = f" ({where})" if where else ""
    return f"{station}, {date}, {value}: {check}, {action}{where}\n    {why}"
