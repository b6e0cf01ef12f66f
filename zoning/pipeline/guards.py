"""Checks on a network as a whole."""

import pandas as pd

from zoning.core.errors import InputError
from zoning.core.hazards import Hazard
from zoning.core.tables import counted, station_label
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
            f"{hazard.name}: {count:,} stations are more than the limit of {MOST_STATIONS:,}. "
            f"Lower area.reach_km, raise {hazard.name}.min_years, or map the area in parts."
        )
    if count < FEWEST_STATIONS:
        remedy = "Add stations."
        if len(series.left_out):
            first = series.left_out.iloc[0]
            remedy = (
                f"{counted(len(series.left_out), 'station')} had to be left out, such as "
                f"{station_label(first)}: "
                f"{first['reason']}. `zoning check` lists them all. Mend those, or add stations."
            )
        raise InputError(
            f"{hazard.name}: too few stations. A map needs {FEWEST_STATIONS}, and {count} can be used. "
            + remedy
        )


def unit_warnings(estimates: pd.Series, hazard: Hazard) -> list[str]:
    """Warn if the fitted values are unlike those of any known climate."""
    median, (low, high) = estimates.median(), hazard.plausible
    if low <= median <= high:
        return []
    return [
        f"The stations' median characteristic value is {median:.3g} {hazard.unit}, where {low:g} to {high:g} "
        + hazard.check_unit
    ]


def stray_warnings(stations: pd.DataFrame, hazard: Hazard) -> list[str]:
    """Name a station that is unlike what the others predict, as one in a unit of its own would be."""
    own, factor = stations["estimate"], STRAY_FACTOR ** (1 / hazard.load_exponent)
    beyond = (own * factor < stations["predicted_lower"]) | (own > factor * stations["predicted_upper"])
    miss = (own - stations["predicted"]).abs()
    # Where there is hardly any snow, a large ratio is a small load.
    stray = beyond & (miss > own.median() * (1 - 1 / factor))
    if not stray.any():
        return []
    worst = stations.loc[miss[stray].idxmax()]
    return [
        f"Some stations are far from what the others predict ({stray.sum():,} in all). The worst is "
        f"{station_label(worst)}: {worst['estimate']:.3g} {hazard.unit} against {worst['predicted']:.3g}. "
        "They are used, and shift the map around them. Compare estimate with predicted in "
        f"{hazard.name}/stations.csv, and check their unit, position and altitude."
    ]


def reach_warnings(overview: FieldGrid) -> list[str]:
    """Warn if the stations say little about much of the area. Cross-validation cannot show that."""
    if overview.extrapolated_share <= DOUBTFUL_SHARE:
        return []
    return [
        f"{overview.extrapolated_share:.0%} of the area is far from every station or outside their "
        "altitudes, and may be far off whatever the cross-validation says. The map shows where. Add stations "
        "there."
    ]
