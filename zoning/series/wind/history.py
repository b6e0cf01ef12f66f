"""A station's history as periods, each with one mast and one instrument."""

import re
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import pandas as pd

from zoning.core.arrays import Bools
from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.messages import Message, some_stations
from zoning.core.terrain import TERRAINS

HIGHEST_MAST_M = 200
OPEN = 10**9
_ANEMOMETER = re.compile(r"anemo|анемо|cup|sonic|propeller|dines|[mм]-?63|auto|schalen|windgeber|windsensor")
_RANGE = re.compile(r"(\d+(?:\.\d+)?) *(?:[-–—−]|\.\.|to) *(\d+(?:\.\d+)?)")
_VANE = re.compile(r"vane|wild|флюгер|вильд|^фв[лт]?$")


@dataclass(frozen=True)
class Period:
    """What is known of a station from one day to another, both counted from 1970 and included."""

    first: int = -OPEN
    last: int = OPEN
    height_m: float | None = None
    terrain: str | float | None = None
    """A terrain category, or a roughness length in metres."""
    averaging_s: float | None = None
    vane: bool | None = None
    readings_per_day: int | None = None


@dataclass(frozen=True)
class Sector:
    """The ground in some directions from one day to another. It overrules the period's own."""

    first: int
    last: int
    start_deg: float
    width_deg: float
    terrain: str | float

    @property
    def degrees(self) -> Bools:
        """Which of the 360 whole degrees it holds."""
        return (np.arange(360) - self.start_deg) % 360 < self.width_deg


def read_periods(
    history: pd.DataFrame | None, names: dict[str, str] | None = None, exposure: str = "auto"
) -> tuple[dict[str, list[Period]], dict[str, list[Sector]], list[Message]]:
    """Return each station's periods and sectors in order of their first day, and warnings about them.

    They hold only as much of the ground as the setting `exposure` takes from the history.
    """
    periods: dict[str, list[Period]] = {}
    sectors: dict[str, list[Sector]] = {}
    unknown = set()
    rows = [] if history is None else history.astype(object).where(history.notna(), None).to_dict("records")
    for row in rows:
        place = tr("wind.history, station {station}", station=row["station"])
        if row.get("from") is not None:
            place = tr(
                "wind.history, station {station}, from {date}",
                station=row["station"],
                date=pd.Timestamp(row["from"]).date(),
            )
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
            _ground(row, place, exposure),
            _within(row, "averaging_s", 1, 3600, place),
            vane if instrument else None,
            round(per_day) if per_day else None,
        )
        if period.first > period.last:
            raise InputError(tr("{place}: the period ends before it begins. Correct its dates.", place=place))
        if (arc := _arc(row, place)) is not None:
            if period.terrain is not None and exposure != "none":
                sector = Sector(period.first, period.last, *arc, period.terrain)
                sectors.setdefault(str(row["station"]), []).append(sector)
            period = replace(period, terrain=None)
            if period == Period(period.first, period.last):
                continue
        periods.setdefault(str(row["station"]), []).append(period)

    overlapping = []
    for station, given in sectors.items():
        sectors[station], overlap = _arranged_sectors(given, periods.get(station, []))
        if overlap:
            overlapping.append(station)
    for station, listed in periods.items():
        periods[station], overlap = _arranged(listed)
        if overlap:
            overlapping.append(station)
    warnings = []
    if overlapping:
        warnings.append(Message("series.wind.overlap", stations=some_stations(overlapping, names)))
    if unknown:
        warnings.append(Message("series.wind.unknown_instruments", instruments=sorted(unknown)[:6]))
    return periods, sectors, warnings


def _arranged_sectors(sectors: list[Sector], periods: list[Period]) -> tuple[list[Sector], bool]:
    """Order the sectors so that the later and the narrower come last, and say whether any two contend."""
    firsts = {sector.first for sector in sectors} | {period.first for period in periods}
    ordered = []
    for sector in sorted(set(sectors), key=lambda sector: (sector.first, -sector.width_deg, repr(sector))):
        later = [first for first in firsts if first > sector.first]
        runs_on = sector.last == OPEN and sector.first != -OPEN and later
        ordered.append(replace(sector, last=min(later) - 1) if runs_on else sector)
    overlap = any(
        (a.first == b.first or b.first < a.last < OPEN) and (a.degrees & b.degrees).any()
        for a, b in combinations(ordered, 2)
    )
    return ordered, overlap


def _arranged(periods: list[Period]) -> tuple[list[Period], bool]:
    """Return the periods in order, and whether any two of them contend for the same days.

    A row without dates fills in whatever the station's other rows leave empty. That is how a publisher's
    averaging time joins a list of masts from another file.
    """
    # A sector's row may repeat the mast of the row that gives the ground in the other directions.
    repeated = {replace(period, terrain=None) for period in periods if period.terrain is not None}
    ordered = sorted(set(periods) - repeated, key=lambda period: (period.first, -period.last, repr(period)))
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
        raise InputError(
            tr(
                "{place}: {column} is {value:g}. Give {low} to {high}, or leave it empty.",
                place=place,
                column=column,
                value=value,
                low=low,
                high=high,
            )
        )
    return value


def _ground(row: dict[str, Any], place: str, exposure: str) -> str | float | None:
    category, length_m = _terrain(row.get("terrain"), place), _within(row, "roughness_m", 0.00001, 5, place)
    if exposure == "none":
        return category
    return length_m or category if exposure in ("auto", "history") else None


def _arc(row: dict[str, Any], place: str) -> tuple[float, float] | None:
    """Return where a row's sector begins and how wide it is, or None if the row is for every direction.

    >>> [_arc({"sector": text, "terrain": "I"}, "") for text in ("330-30", "270", "SW", "all")]
    [(330.0, 60.0), (255.0, 30), (202.5, 45), None]
    """
    from zoning.observations.tables.directions import direction

    text = "" if row.get("sector") is None else str(row["sector"]).strip().replace("°", "")
    if text.casefold() in ("", "all"):
        return None
    if row.get("terrain") is None and row.get("roughness_m") is None:
        raise InputError(
            tr(
                '{place}: the sector "{text}" has no roughness_m and no terrain. Give one.',
                place=place,
                text=text,
            )
        )
    if match := _RANGE.fullmatch(text):
        start, end = map(float, match.groups())
        if start != end and max(start, end) <= 360:
            return start, (end - start) % 360 or 360
    elif (centre := direction(text)) is not None and 0 <= centre <= 360:
        width = 30 if text[0].isdigit() else 45
        if centre % width == 0:
            return centre - width / 2, width
    raise InputError(
        tr(
            '{place}: "{text}" is not a sector. Give a clockwise range such as 240-300, the centre of a '
            "30° sector such as 270, or one of the eight points such as SW.",
            place=place,
            text=text,
        )
    )


def _terrain(terrain: Any, place: str) -> str | None:
    from zoning.observations.tables.numbers import without_typography

    name = (
        ""
        if terrain is None
        else without_typography(str(terrain)).upper().strip().removesuffix(".0").rstrip(".")
    )
    name = name.replace("І", "I")  # the Cyrillic letter
    name = dict(zip("01234", TERRAINS, strict=True)).get(name, name)
    if name and name not in TERRAINS:
        raise InputError(
            tr(
                '{place}: "{terrain}" is not a terrain category. Use one of: {terrains}.',
                place=place,
                terrain=terrain,
                terrains=list(TERRAINS),
            )
        )
    return name or None
