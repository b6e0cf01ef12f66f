"""What a reader finds in a file, and the interface that all readers share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from zoning.core.arrays import Floats
from zoning.core.messages import Message
from zoning.core.units import UNIT_OF, conversion_factor
from zoning.observations import tidy
from zoning.observations.formats.document import PublishedText

GUST_S, TEN_MINUTES_S, HOUR_S, DAY_S = 3, 600, 3600, 86400

SPOT_READINGS = Message("publishers.spot_readings")


@dataclass
class Findings:
    """The values of one file as its publisher gives them, in our units."""

    source: str
    verbatim: bool = False
    """Whether the values are wanted as published, with no correction."""
    readings: dict[str, pd.DataFrame] = field(default_factory=dict)
    """A tidy table for each variable that has any value."""
    columns: dict[str, tuple[str, str]] = field(default_factory=dict)
    """See `FileContents.columns`."""
    stations: pd.DataFrame | None = None
    history: pd.DataFrame | None = None
    averaging_s: int = TEN_MINUTES_S
    """The time over which `wind_speed` is a mean. A product with gusts alone says `DAY_S` too."""
    silent_days: pd.DataFrame | None = None
    """Where bare ground goes unreported: `station`, `time`, `row` and `celsius` of the weather reports."""
    notes: list[tuple[str, Message]] = field(default_factory=list)
    """Each with the hazard that it concerns, or with empty text."""
    warnings: list[Message] = field(default_factory=list)
    """Signs that the values are misread."""

    def note(self, about: str, sentence: Message) -> None:
        """Add a note on a variable or a hazard."""
        self.notes.append((about.partition("_")[0], sentence))

    def add(
        self,
        variable: str,
        station: str | pd.Series,
        time: pd.Series,
        values: Floats,
        unit: str,
        rejected: Mapping[Message, ArrayLike] | None = None,
        column: str | None = None,
    ) -> None:
        """Take a column of values, and count what is missing. `rejected` marks rows by the reason."""
        if column:
            self.columns[column] = variable, unit
        values = values * conversion_factor(variable, unit)
        name = Message(f"publishers.variable.{variable}")
        if absent := np.isnan(values).sum():
            self.note(
                variable, Message("publishers.no_value", variable=name, count=absent, total=len(values))
            )
        for reason, marked in (rejected or {}).items():
            skipped = np.where(marked, values, np.nan)
            if count := (~np.isnan(skipped)).sum():
                # A publisher's check can throw out a real storm, so the user is shown where to look.
                at = int(np.nanargmax(skipped))
                self.note(
                    variable,
                    Message(
                        "publishers.skipped",
                        variable=name,
                        count=count,
                        reason=reason,
                        largest=skipped[at],
                        unit=UNIT_OF[variable],
                        row=time.index[at],
                    ),
                )
                values = np.where(marked, np.nan, values)
        table = tidy.readings(
            station=station, time=time, variable=variable, value=values, source=self.source, row=time.index
        )
        if len(table):
            earlier = self.readings.get(variable)
            self.readings[variable] = table if earlier is None else tidy.concatenate([earlier, table])

    def add_directions(self, station: str | pd.Series, time: pd.Series, degrees: Floats) -> None:
        """Take directions in which north is 360, and 0 stands for a calm or a variable wind."""
        self.add("wind_direction", station, time, np.where(degrees == 0, np.nan, degrees), "deg")

    def place(
        self, station: ArrayLike, name: ArrayLike, latitude: Floats, longitude: Floats, elevation_m: Floats
    ) -> None:
        """Take positions. A station that is listed more than once is where it was last."""
        columns = (station, name, latitude, longitude, elevation_m)
        table = pd.DataFrame(dict(zip(tidy.STATION_COLUMNS, map(np.asarray, columns), strict=True)))
        table = table.astype({"station": "str", "name": "str"}).dropna(subset=["latitude", "longitude"])
        if len(table):
            self.stations = table.drop_duplicates("station", keep="last").reset_index(drop=True)

    def omits_bare_ground(self, station: str | pd.Series, time: pd.Series, celsius: Floats) -> None:
        """Say that these weather reports come without a depth where no snow lies."""
        days = time.dt.normalize()
        reports = pd.DataFrame({"station": station, "time": days, "row": time.index, "celsius": celsius})
        by_day = reports.dropna().groupby(["station", "time"], as_index=False)
        self.silent_days = by_day.agg(row=("row", "first"), celsius=("celsius", "mean"))


@dataclass(frozen=True)
class Format:
    """One layout of one publisher."""

    title: Message
    signature: str
    """A regular expression that the opening of such a file matches, and no other. It is ASCII only."""
    read: Callable[[PublishedText, Findings], None]
    encoding: str = "cp1252"
    """Of a file that is not Unicode."""
