"""Publishers' own files, recognised by their content. Each publisher's module lists its `FORMATS`."""

import pandas as pd

from zoning.core.frames import Frame, Source
from zoning.core.messages import Message
from zoning.observations import tidy
from zoning.observations.formats.findings import DAY_S, TEN_MINUTES_S, Findings
from zoning.observations.formats.loads import choose_wind, restore_bare_ground
from zoning.observations.formats.recognise import documents
from zoning.observations.tidy import HISTORY_COLUMNS, HISTORY_TYPES, FileContents


def read_published(
    path: Source, unit: str | None = None, *, hazard: str | None = None, verbatim: bool = False
) -> FileContents | None:
    """Read a publisher's file, or return None if the content is in no publisher's format.

    `unit` is used only where the file does not state its own. With `hazard`, "snow" or "wind", the other's
    readings and notes are left out. Daily mean winds give way to gusts, and unreported bare ground becomes
    zeros, unless `verbatim` asks for the values as published.
    """
    if isinstance(path, Frame):
        return None
    titles, parts = [], []
    for file_format, document in documents(path, unit):
        findings = Findings(document.name, verbatim)
        file_format.read(document, findings)
        if not verbatim:
            choose_wind(findings)
            restore_bare_ground(findings)
        elif findings.averaging_s == DAY_S and "wind_speed" in findings.readings:
            findings.note("wind", Message("publishers.daily_means"))
        elif findings.averaging_s != TEN_MINUTES_S and "wind_speed" in findings.readings:
            findings.note("wind", Message("publishers.set_averaging", averaging_s=findings.averaging_s))
        titles.append(file_format.title)
        parts.append(findings)
    if not parts:
        return None

    readings = [
        table
        for findings in parts
        for name, table in findings.readings.items()
        if name.startswith(hazard or "")
    ]
    places = [findings.stations for findings in parts if findings.stations is not None]
    notes = [
        sentence
        if findings.source == path.name
        else Message("files.in_file", source=findings.source.rpartition(", ")[2], message=sentence)
        for findings in parts
        for about, sentence in findings.notes
        if hazard is None or about in ("", hazard)
    ]
    return FileContents(
        path,
        read_as=Message("files.list", names=list(dict.fromkeys(titles))),
        readings=tidy.concatenate(readings) if readings else None,
        stations=pd.concat(places).drop_duplicates("station", ignore_index=True) if places else None,
        history=_history(parts) if hazard != "snow" else None,
        columns={name: meaning for findings in parts for name, meaning in findings.columns.items()},
        notes=tuple(dict.fromkeys(notes)),
        warnings=tuple(
            Message("files.in_file", source=findings.source, message=warning)
            for findings in parts
            for warning in findings.warnings
        ),
    )


def _history(parts: list[Findings]) -> pd.DataFrame | None:
    """Return the listed periods, and the averaging time wherever it is not the standard ten minutes."""
    averaging_s = {
        station: float(findings.averaging_s)
        for findings in parts
        if findings.averaging_s != TEN_MINUTES_S and "wind_speed" in findings.readings
        for station in findings.readings["wind_speed"]["station"].unique()
    }
    listed = [findings.history for findings in parts if findings.history is not None]
    if unlisted := set(averaging_s).difference(*(periods["station"] for periods in listed)):
        listed.append(pd.DataFrame({"station": sorted(unlisted)}))
    if not listed:
        return None
    history = pd.concat(listed, ignore_index=True).reindex(columns=HISTORY_COLUMNS)
    history["averaging_s"] = history["station"].map(averaging_s)
    return history.astype(HISTORY_TYPES)
