"""Checks on a network as a whole."""

import pandas as pd

from zoning.core.errors import InputError
from zoning.core.hazards import Hazard
from zoning.core.language import tr
from zoning.core.messages import Message, counted, station_label
from zoning.fields.field_grid import DOUBTFUL_SHARE, FieldGrid
from zoning.series.stage import Series

FEWEST_STATIONS = 3
MOST_STATIONS = 200_000
STRAY_FACTOR = 2
"""A station strays if its load is beyond the bounds that the others give it by this factor."""


def check_station_count(series: Series, hazard: Hazard) -> None:
    """Refuse a network that is too small to map, or too large."""
    count = len(series.stations)
    if count > MOST_STATIONS:
        raise InputError(
            tr(
                "{hazard}: {count:,} stations are more than the limit of {most_stations:,}. Lower "
                "area.reach_km, raise {hazard}.min_years, or map the area in parts.",
                hazard=hazard.name,
                count=count,
                most_stations=MOST_STATIONS,
            )
        )
    if count < FEWEST_STATIONS:
        remedy = tr("Add stations, or remove [{hazard}] from the project.", hazard=hazard.name)
        if len(series.left_out):
            first = series.left_out.iloc[0]
            remedy = tr(
                "{stations} had to be left out, such as {first}: {reason}. `zoning check` lists them "
                "all. Mend those, or add stations.",
                stations=counted(len(series.left_out), "station"),
                first=station_label(first),
                reason=first["reason"],
            )
        raise InputError(
            tr(
                "{hazard}: too few stations. A map needs {fewest}, and {count} can be used. {remedy}",
                hazard=hazard.name,
                fewest=FEWEST_STATIONS,
                count=count,
                remedy=remedy,
            )
        )


def stray_warnings(stations: pd.DataFrame, hazard: Hazard) -> list[Message]:
    """Name a station that is unlike what the others predict, as one in a unit of its own would be."""
    estimate, factor = stations["estimate"], STRAY_FACTOR ** (1 / hazard.load_exponent)
    beyond = (estimate * factor < stations["predicted_lower"]) | (
        estimate > factor * stations["predicted_upper"]
    )
    miss = (estimate - stations["predicted"]).abs()
    # Where there is hardly any snow, a large ratio is a small load.
    stray = beyond & (miss > estimate.median() * (1 - 1 / factor))
    if not stray.any():
        return []
    worst = stations.loc[miss[stray].idxmax()]
    warning = Message(
        "run.stray_stations",
        count=stray.sum(),
        station=station_label(worst),
        estimate=worst["estimate"],
        predicted=worst["predicted"],
        unit=hazard.unit,
        hazard=hazard.name,
    )
    return [warning]


def reach_warnings(grid: FieldGrid) -> list[Message]:
    """Warn if the stations say little about much of the area. Cross-validation cannot show that."""
    share = grid.extrapolated_share
    return [Message("run.extrapolated", share=share)] if share > DOUBTFUL_SHARE else []
