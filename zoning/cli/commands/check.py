"""`zoning check`."""

import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from zoning.cli.console import print_json, progress_bar, warn
from zoning.core.text import aligned

MOST_LINES = 20
WIDTH = 110


def command(
    project: Annotated[Path, typer.Argument(help="The project file, or its folder.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with every list in full.")] = False,
) -> None:
    """Say how each input is read, and what a run will flag, change or leave out."""
    from zoning.core.work import threads
    from zoning.pipeline.check import inspect_project

    with progress_bar() as progress, threads(progress) as workers:
        inspection = inspect_project(project, workers)
    document = inspection.to_json()
    if as_json:
        print_json(document)
    else:
        print(document["name"])
        for own in inspection.hazards:
            print(f"\n{own.hazard.title}\n{'=' * len(own.hazard.title)}")
            print(*_report(document[own.hazard.name]), sep="\n")
    warn([*inspection.warnings, *(message for own in inspection.hazards for message in own.warnings)])


def _report(found: dict[str, Any]) -> Iterator[str]:
    used, left_out, tables = found["stations"], found["left_out"], dict(found["tables"])
    summary = f"Stations: {len(used):,} used, {len(left_out):,} left out."
    if spans := [station for station in used if "first_season" in station]:
        first, last = min(s["first_season"] for s in spans), max(s["last_season"] for s in spans)
        top = max(spans, key=lambda station: station["highest"])
        summary += (
            f" Seasonal maxima: {sum(s['years'] for s in spans):,}, from {first} to {last}."
            f" The highest is {top['highest']:g} {found['unit']}, at {top['name']}."
        )
    yield from textwrap.wrap(summary, WIDTH)
    files = [
        "\n    ".join([f"{f['path']} ({f['role']}): {f['read_as']}; {f['rows']:,} rows", *f["notes"]])
        for f in found["files"]
    ]
    yield from _section("Files", files)
    yield from _section("Stations left out", [f"{_named(s)}: {s['reason']}" for s in left_out])
    yield from _section("Preparation", [_wrapped(note) for note in found["notes"]])
    # These two are too wide for a terminal, and are written out from the changes.
    titles = {name: tables.pop(name)["title"] for name in ("findings", "seasons") if name in tables}
    for table in tables.values():
        heading, *rows = _aligned([table["columns"], *table["rows"]])
        yield from _section(f"{table['title']}\n  {heading}", rows)
        if table["note"]:
            yield f"  {_wrapped(table['note'], '  ')}"
    changes = [change for change in found["changes"] if change["action"] not in ("corrected", "added")]
    seasons = [f"{c['station']}, {c['detail']}; {c['action']}" for c in changes if c["check"] == "incomplete"]
    yield from _section(
        titles.get("findings", ""), [_finding(c) for c in changes if c["check"] != "incomplete"]
    )
    yield from _section(titles.get("seasons", ""), seasons)


def _section(title: str, lines: Sequence[str]) -> Iterator[str]:
    if lines:
        yield f"\n{title}"
        yield from (f"  {line}" for line in lines[:MOST_LINES])
        if len(lines) > MOST_LINES:
            yield f"  … and {len(lines) - MOST_LINES:,} more, which --json lists."


def _wrapped(text: str, indent: str = "    ") -> str:
    return f"\n{indent}".join(textwrap.wrap(text, WIDTH - 4))


def _named(station: dict[str, Any]) -> str:
    return str(station["station"]) + (
        "" if station["name"] in (None, station["station"]) else f" {station['name']}"
    )


def _aligned(rows: list[list[Any]]) -> list[str]:
    return aligned([["" if cell is None else str(cell) for cell in row] for row in rows], names=None)


def _finding(change: dict[str, Any]) -> str:
    from zoning.series.journal import in_words

    station, date, value, check, action, why, where = in_words(change)
    return (
        f"{station}, {date}, {value}: {check}, {action}" + (f" ({where})" if where else "") + f"\n    {why}"
    )
