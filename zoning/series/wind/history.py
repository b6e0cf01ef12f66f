"""A station's history as periods, each with one mast and one instrument."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from zoning.core.errors import InputError
from zoning.core.messages import Message, some_stations
from zoning.core.terrain import TERRAINS
from zoning.observations.tables.numbers import without_typography

HIGHEST_MAST_M = 200
OPEN = 10**9
_ANEMOMETER = re.compile(r"anemo|анемо|cup|sonic|propeller|dines|[mм]-?63|auto|schalen|windgeber|windsensor")
_VANE = re.compile(r"vane|wild|флюгер|вильд|^фв[лт]?$")


@dataclass(frozen=True)
class Period:
    """What is known of a station from one day to another, both counted from 1970 and included."""

    first: int = -OPEN
    last: int = OPEN
    height_m: float | None = None
    terrain: str | None = None
    averaging_s: float | None = None
    vane: bool | None = None
    readings_per_day: int | None = None


def read_periods(
    history: pd.DataFrame | None, names: dict[str, str] | None = None
) -> tuple[dict[str, list[Period]], list[Message]]:
    """Return each station's periods in order of their first day, and warnings about them."""
    periods: dict[str, list[Period]] = {}
    unknown = set()
    rows = [] if history is None else history.astype(object).where(history.notna(), None).to_dict("records")
    for row in rows:
        place = f"wind.history, station {row['station']}"
        if row.get("from") is not None:
            place += f", from {pd.Timestamp(row['from']).date()}"
        instrument = str(row.get("instrument") or "").strip()
        anemometer = bool(_ANEMOMETER.search(instrument.casefold()))
        vane = not anemometer and bool(_VANE.search(instrument.casefold()))
        if instrument and not (anemometer or vane):
            unknown.add(instrument)
        per_day = _within(row, "readings_per_day", 1, 86_400, place)
        period = Period(
            _day(row.get("from"), -OPEN),
            _day(row.get("to"), OPEN),
            _within(row, "height_m", 1, HIGHEST_MAST_M, place),
            _terrain(row.get("terrain"), place),
            _within(row, "averaging_s", 1, 3600, place),
            vane if instrument else None,
            round(per_day) if per_day else None,
        )
        if period.first > period.last:
            raise InputError(f"{place}: the period ends before it begins. Correct its dates.")
        periods.setdefault(str(row["station"]), []).append(period)

    overlapping = []
    for station, listed in periods.items():
        periods[station], overlap = _arranged(listed)
        if overlap:
            overlapping.append(station)
    warnings = []
    if overlapping:
        warnings.append(Message("series.wind.overlap", stations=some_stations(overlapping, names)))
    if unknown:
        warnings.append(Message("series.wind.unknown_instruments", instruments=sorted(unknown)[:6]))
    return periods, warnings


def _arranged(periods: list[Period]) -> tuple[list[Period], bool]:
    """Return the periods in order, and whether any two of them contend for the same days.

    A row without dates fills in whatever the station's other rows leave empty. That is how a publisher's
    averaging time joins a list of masts from another file.
    """
    ordered = sorted(set(periods), key=lambda period: (period.first, -period.last, repr(period)))
    dated = [period for period in ordered if (period.first, period.last) != (-OPEN, OPEN)]
    undated = ordered[: len(ordered) - len(dated)]
    facts = {fact for period in undated for fact in _known(period).items()}
    default = Period(**{name: fact for period in undated for name, fact in _known(period).items()})
    # A period without an end runs until the next, and one may end on the day that the next begins.
    overlap = any(b.first < a.last < OPEN or a.first == b.first for a, b in pairwise(dated))
    for index, (period, following) in enumerate(pairwise(dated)):
        if period.last == OPEN and period.first < following.first:
            dated[index] = replace(period, last=following.first - 1)
    filled = [replace(default, **_known(period)) for period in dated]
    return [default, *filled] if undated else filled, overlap or len(facts) > len(dict(facts))


def _known(period: Period) -> dict[str, Any]:
    return {name: fact for name, fact in vars(period).items() if fact is not None}


def _day(date: Any, otherwise: int) -> int:
    return otherwise if date is None else int(np.datetime64(pd.Timestamp(date).date(), "D").astype(int))


def _within(row: dict[str, Any], column: str, low: float, high: float, place: str) -> float | None:
    if row.get(column) is None:
        return None
    if not low <= (value := float(row[column])) <= high:
        raise InputError(f"{place}: {column} is {value:g}. Give {low} to {high}, or leave it empty.")
    return value


def _terrain(terrain: Any, place: str) -> str | None:
    name = (
        ""
        if terrain is None
        else without_typography(str(terrain)).upper().strip().removesuffix(".0").rstrip(".")
    )
    name = name.replace("І", "I")  # the Cyrillic letter
    name = dict(zip("01234", TERRAINS, strict=True)).get(name, name)
    if name and name not in TERRAINS:
        raise InputError(
            f'{place}: "{terrain}" is not a terrain category. Use one of: {", ".join(TERRAINS)}.'
        )
    return name or None
