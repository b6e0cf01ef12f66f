"""When each row of a table was observed, from whichever columns say so."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zoning.core.arrays import Bools, Floats, Ints
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.observations.tables.dates import DAY, MONTH, WINTER, YEAR, compose, read_dates
from zoning.observations.tables.headings import is_usual, month_of, words
from zoning.observations.tables.numbers import is_missing, number
from zoning.observations.tables.reader import InputTable

TIME_COLUMNS = ("date", "time", "year", "winter", "month", "day", "ten_day")
_MONTH = r"^(19|20)\d\d-?M?(0[1-9]|1[0-2])$"


@dataclass(frozen=True)
class Times:
    """A time for each row of a table; NaT where its cells make none."""

    time: NDArray[np.datetime64]
    annual: Bools
    heading: str
    """The column to point to if a value has no time."""
    put_back: Bools | None = None
    """Rows whose month was put in the year before that of their winter, as is right only in the north."""

    def take(self, rows: Ints) -> "Times":
        """Return the times of some rows."""
        put_back = None if self.put_back is None else self.put_back[rows]
        return Times(self.time[rows], self.annual[rows], self.heading, put_back)

    def at(self, southern: Bools) -> "Times":
        """Return the times given which rows are south of the equator, where a winter lies in one year."""
        if self.put_back is None:
            return self
        months = self.time.astype("M8[M]")
        later = (months + np.timedelta64(12, "M")).astype("M8[s]") + (self.time - months)
        return Times(np.where(self.put_back & southern, later, self.time), self.annual, self.heading)

    def require(self, table: InputTable, needed: Bools) -> None:
        """Stop at the first row that needs a time and has none."""
        remedy = tr("Correct the row's date, or remove the row.")
        table.refuse(self.heading, needed & np.isnat(self.time), tr("gives the row's value no date"), remedy)


@dataclass(frozen=True)
class Parts:
    """Times that are given in several columns."""

    year: Floats
    winter: Bools
    """The year is the one in which a winter ends, so the autumn is in the year before."""
    heading: str
    month: Any = None
    day: Any = None
    ten_day: Any = None
    one_year: Bools | None = None
    """The winter is named by one year, and not as 2002/03."""

    def in_month(self, month: int, years_back: int) -> "Parts":
        """Put all rows in one month. A row that is not named as a winter begins `years_back` earlier."""
        return replace(self, month=month, year=self.year - years_back * ~self.winter)

    def times(self) -> Times:
        if self.month is None:
            return Times(compose(self.year, 1, 1), np.ones(len(self.year), dtype=bool), self.heading)
        year = self.year - (self.winter & (self.month > 6))
        if self.ten_day is None:
            time = compose(year, self.month, 1 if self.day is None else self.day)
        else:  # Snow is surveyed on the 10th, the 20th and the last day.
            time = compose(year, self.month, np.minimum(self.ten_day, 2) * 10)
            ends = (time.astype("M8[M]") + np.timedelta64(1, "M")).astype("M8[s]") - np.timedelta64(1, "D")
            time = np.where(self.ten_day == 3, ends, time)
        put_back = None if self.one_year is None else self.one_year & (self.month > 6)
        return Times(time, np.zeros(len(year), dtype=bool), self.heading, put_back)


def year_heading(table: InputTable) -> str | None:
    """Return the heading of the column of years or winters. A column that names seasons is not one."""
    winter, year = table.find("winter"), table.find("year")
    if year and table.find("month"):  # these are exact, however the winters are named
        return year
    return winter if winter and table.columns[winter].matches(r"\d{4}|^\d\d ?[-/–—] ?\d\d$").any() else year


def date_heading(table: InputTable) -> str | None:
    """Return the heading of the column that holds whole dates."""
    for name in ("date", "time", "day", "month"):
        if (candidate := table.find(name)) and table.columns[candidate].matches(
            r"\d{4}|\d[-./]\w+[-./]\d"
        ).any():
            clock = name == "time" and not table.columns[candidate].matches(r"\d{5}|\d[-./]").any()
            if not clock:
                return candidate
    first = next(iter(table.columns), None)
    if year_heading(table):
        return None
    monthly = (
        candidate
        for candidate, column in table.columns.items()
        if len(column.texts) > 2 and column.matches(_MONTH).all() and not is_usual(candidate)
    )
    return table.find("date") or (first if first == "column 1" else next(monthly, None))


def read_times(table: InputTable) -> Times:
    """Read the times of a table that has a row for each."""
    heading = date_heading(table)
    if heading is None:
        if year_heading(table) is None:
            table.heading("date")
        times = read_parts(table).times()
    else:
        dates = read_dates(table, heading)
        times = Times(dates.time, dates.span >= YEAR, heading)
        if (dates.span == MONTH).all() and (
            table.find("ten_day") or table.find("day") not in (None, heading)
        ):
            months = dates.time.astype("M8[M]").astype(np.int64)
            year = np.where(np.isnat(dates.time), np.nan, months // 12 + 1970)
            times = _with_days(table, Parts(year, times.annual, heading, months % 12 + 1)).times()
        elif year_heading(table) and ((dates.span != DAY).all() or _one_row_a_year(table)):
            table.note(Message("files.dated_by", heading=year_heading(table), other=heading))
            times = read_parts(table).times()
    clock = table.find("time")
    if clock and clock != heading and not times.annual.any():
        seconds = table.columns[clock].each(_seconds)
        table.refuse(clock, np.isnan(seconds), tr("is not a time of day"), tr("Write it as 18:00."))
        midnight = times.time.astype("M8[D]").astype("M8[s]")
        times = replace(times, time=np.where(seconds > 0, midnight + seconds.astype("m8[s]"), times.time))
    return times


def _one_row_a_year(table: InputTable) -> bool:
    """A list of annual maxima may also give the day of each."""
    if table.find("month"):
        return False
    years = table.column(str(year_heading(table)))
    keys = years.codes.astype(np.int64)
    if station := table.find("station") or table.find("name"):
        keys += table.columns[station].codes.astype(np.int64) * len(years.texts)
    return len(keys) <= 1_000_000 and len(np.unique(keys)) == len(keys)


def read_parts(table: InputTable, months_across: bool = False) -> Parts:
    """Read the year or winter, and the month and day where there are such columns."""
    heading = year_heading(table) or table.heading("date")
    dates = read_dates(table, heading)
    known = ~np.isnat(dates.time)
    table.refuse(
        heading, known & (dates.span < YEAR), tr("is not a year"), tr("Write it as 1979 or 1978/79.")
    )
    year = np.where(known, dates.time.astype("M8[Y]").astype(np.int64) + 1970, np.nan)
    parts = Parts(year, dates.span == WINTER, heading)
    month = None if months_across else table.find("month")
    if heading == table.find("winter") and (month or months_across) and not parts.winter[known].all():
        table.note(Message("files.year_of_winter", heading=heading))
        parts = replace(parts, winter=known, one_year=known & ~parts.winter)
    if month:
        return _with_days(
            table, replace(parts, month=_ordinals(table, month, 12, tr("is not a month")), heading=heading)
        )
    if months_across:
        return _with_days(table, parts)
    ten_day = table.find("ten_day")
    if ten_day and table.columns[ten_day].matches(r"^[123]\d$").any():
        count = _ordinals(table, ten_day, 36, tr("is not a ten-day period of the year")) - 1
        return replace(parts, month=count // 3 + 1, ten_day=count % 3 + 1)
    if (table.find("day") or ten_day) and not _one_row_a_year(table):
        table.heading("month")
    return parts


def read_months(table: InputTable, heading: str) -> Parts:
    """Read a column of months, and the days where there is a column of them. The years are left as NaN."""
    month = _ordinals(table, heading, 12, tr("is not a month"))
    return _with_days(
        table, Parts(np.full(len(month), np.nan), np.zeros(len(month), dtype=bool), heading, month)
    )


def _with_days(table: InputTable, parts: Parts) -> Parts:
    # In Russian tables, "Дата" beside the year and the month is the day.
    days = [
        candidate
        for name in ("day", "date")
        if (candidate := table.find(name)) and candidate != parts.heading
    ]
    if days and not table.columns[days[0]].matches(r"\d{4}").any():
        return replace(
            parts, day=_ordinals(table, days[0], 31, tr("is not a day of the month")), heading=days[0]
        )
    if ten_day := table.find("ten_day"):
        return replace(
            parts, ten_day=_ordinals(table, ten_day, 3, tr("is not a ten-day period, from 1 to 3"))
        )
    return parts


def _ordinals(table: InputTable, heading: str, highest: int, cause: str) -> Floats:
    """Read whole numbers from 1 on, in figures, in Roman numerals or as the names of months."""
    column = table.columns[heading]
    values = column.each(lambda text: month_of(text) or number(text))
    blank = column.each(lambda text: is_missing(text, table.missing_words), bool)
    table.refuse(heading, ~blank & ~np.isin(values, np.arange(1, highest + 1)), cause)
    return np.asarray(values)


def _seconds(text: str) -> float:
    if is_missing(text):
        return 0
    found = re.fullmatch(r"(\d\d?)(?: ?(\d\d)(?: \d\d)?)?(?: ?([ap]m)| ?z| utc)?", words(text))
    if not found or int(found[1]) > 24 or int(found[2] or 0) > 59:
        return np.nan
    hour = int(found[1]) % 12 + 12 * (found[3] == "pm") if found[3] else int(found[1])
    return hour * 3600 + int(found[2] or 0) * 60
