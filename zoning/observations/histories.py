"""One history for each station, from the project's table and from what publishers' files say."""

import pandas as pd

from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.core.text import one_and_other
from zoning.observations.formats.findings import TEN_MINUTES_S
from zoning.observations.tables.ids import StationIndex, some
from zoning.observations.tables.readings import FileReading
from zoning.observations.tidy import HISTORY_COLUMNS


def check_one_kind(files: list[FileReading], given: FileReading | None, index: StationIndex) -> None:
    """Refuse a station whose files have different averaging times, since one factor would serve for all."""
    kinds: dict[str, dict[float, str]] = {}
    for file in files if any(file.contents.history is not None for file in files) else ():
        readings, history = file.contents.readings, file.contents.history
        if readings is None:
            continue
        stated = {} if history is None else history.groupby("station")["averaging_s"].first().dropna()
        for label in readings["station"][readings["variable"] == "wind_speed"].unique():
            if station := index.find(label, "wind.observations"):
                kinds.setdefault(station, {})[stated.get(label, TEN_MINUTES_S)] = file.contents.path.name
    if given and (periods := given.contents.history) is not None:
        dated = periods[periods["averaging_s"].notna() & periods[["from", "to"]].notna().any(axis=1)]
        for label, count in dated["station"].value_counts().items():
            if count > 1:
                kinds.pop(index.find(label, "wind.history") or "", None)
    for station, file_of in kinds.items():
        if len(file_of) > 1:
            listed = one_and_other(
                tr("{file} ({seconds:g} s)", file=name, seconds=seconds) for seconds, name in file_of.items()
            )
            raise InputError(
                tr(
                    "wind.observations: the speeds of station {station} have different averaging times "
                    "in {files}. Keep one kind. If the files cover different years, give each period "
                    "its averaging_s in wind.history.",
                    station=station,
                    files=listed,
                )
            )


def joined_history(
    given: FileReading | None, carried: list[pd.DataFrame], index: StationIndex, warnings: list[Message]
) -> pd.DataFrame | None:
    """Join the histories. The project's periods replace a publisher's, but for an empty averaging time."""
    tables = [table.assign(from_project=False) for table in carried]
    if given and given.contents.history is not None:
        tables.append(given.contents.history.assign(from_project=True))
    if not tables:
        return None
    history = pd.concat(tables, ignore_index=True)
    labels = history["station"]
    history["station"] = labels.map({label: index.find(label, "wind.history") for label in labels.unique()})
    strays = labels[history["station"].isna() & history["from_project"]].unique()
    if len(strays) and given and not given.published:
        warnings.append(
            Message("files.history_strays", source=given.contents.path.name, stations=some(strays, 20))
        )
    history = history.dropna(subset="station").astype({"station": "str"})
    published = history[~history["from_project"]].groupby("station")["averaging_s"].first().dropna()
    usual = history["station"].map(published).astype(float)
    if len(
        overruled := history["station"][
            history["from_project"] & ((history["averaging_s"] - usual).abs() > 0)
        ]
    ):
        warnings.append(Message("files.averaging_overruled", stations=some(overruled.unique())))
    history["averaging_s"] = history["averaging_s"].fillna(usual)
    history = history[history["from_project"] == history.groupby("station")["from_project"].transform("max")]
    undated = history["station"][history[["from", "to"]].isna().all(axis=1)]
    history = pd.concat([history, published.drop(undated, errors="ignore").reset_index()])
    return history[HISTORY_COLUMNS].drop_duplicates(ignore_index=True) if len(history) else None
