"""Tables that spread one quantity over many columns: a column for each month, day, year or station."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.observations.tables.cells import TextColumn
from zoning.observations.tables.dates import WINTER, YEAR, Dates, days_of_year, read_dates
from zoning.observations.tables.headings import month_of, split_unit
from zoning.observations.tables.ids import clean, some
from zoning.observations.tables.reader import InputTable
from zoning.observations.tables.times import (
    TIME_COLUMNS,
    Parts,
    Times,
    date_heading,
    read_months,
    read_parts,
    year_heading,
)

_LABELS = (*TIME_COLUMNS, "station", "name", "latitude", "longitude", "variable", "unit")
_DATE_LIKE = r"(?i)(winter |зима )?((1[89]|2[01])\d\d(\D.*|[01]\d([0-3]\d)?)?|\d\d?[-./]\d\d?[-./]\d{4})"


@dataclass(frozen=True)
class Spread:
    """The columns of values in a table whose headings are times."""

    layout: Message
    headings: list[str]
    times: Iterator[Times]
    """For each heading in turn."""


def value_headings(table: InputTable) -> list[str]:
    """Return the headings of the columns that do not say where or when."""
    labels = {table.find(name) for name in _LABELS} | {date_heading(table)}
    if table.find("latitude"):
        labels |= {table.find("elevation_m"), table.find("years")}
    return [heading for heading in table.columns if heading not in labels]


def spread_over_time(table: InputTable) -> Spread | None:
    """Recognise a column for each month, for each day of a month, or for each year or date."""
    headings = value_headings(table)
    dated = [heading for heading in headings if re.fullmatch(_DATE_LIKE, heading)]
    if len(dated) > 1 and not year_heading(table) and (down := _years_across(table, dated)):
        return down
    if date_heading(table) not in (None, "column 1"):
        return None
    found = zip(headings, days_of_year(headings, table.settings.date_order), strict=True)
    calendar = {heading: day for heading, day in found if day}
    if len(calendar) > max(2, len(headings) / 2) and not table.find("month"):
        return _spread(table, Message("files.layout.years_by_days"), list(calendar), _across(table, calendar))
    numbered = {
        heading: int(clean(heading)) for heading in headings if re.fullmatch(r"[0-9]{1,2}", clean(heading))
    }
    if year_heading(table) and table.find("month"):
        if len(numbered) < 28 or table.find("day") or table.find("ten_day"):
            return None
        parts = read_parts(table)
        days = (replace(parts, day=day).times() for day in numbered.values())
        return _spread(table, Message("files.layout.days"), list(numbered), days)

    months = {heading: month for heading in headings if (month := _month(heading))}
    if len(months) < 2 and len(numbered) > 2 and all(1 <= month <= 12 for month in numbered.values()):
        months = numbered
    if len(months) > 1:
        return _spread(
            table,
            Message("files.layout.years_by_months"),
            list(months),
            _across(table, {h: (m, None) for h, m in months.items()}),
        )

    if len(dated) < 2 or year_heading(table):
        return None
    dates, count = _heading_dates(table, dated), len(table.rows)
    times = (
        Times(np.full(count, time), np.full(count, span >= YEAR), heading)
        for heading, time, span in zip(dated, dates.time, dates.span, strict=True)
    )
    return _spread(table, Message("files.layout.dates"), dated, times)


def _heading_dates(table: InputTable, headings: list[str]) -> Dates:
    rows = np.full(len(headings), table.header_row)
    return read_dates(replace(table, columns={"headings": TextColumn.of(headings)}, rows=rows), "headings")


def _years_across(table: InputTable, dated: list[str]) -> Spread | None:
    """Recognise a column for each year or winter, with a row for each day or month of it."""
    first = next(iter(table.columns))
    labels = [table.find("month"), table.find("day"), table.find("date")]
    if first not in dated and first not in (table.find("station"), table.find("name")):
        labels.append(first)
    for label in filter(None, labels):
        column = table.columns[label]
        texts = column.texts[:400].to_pylist()
        days = days_of_year(texts, table.settings.date_order)
        if len(column.texts) > len(texts):
            continue
        if sum(map(bool, days)) > len(texts) / 2:
            month, day = np.array([pair or (np.nan, np.nan) for pair in days], dtype=float)[column.codes].T
            within = Parts(month, np.zeros(len(month), dtype=bool), label, month, day)
        elif (
            label == table.find("month")
            or sum(bool(month_of(t)) and t[2:] != "" for t in texts) > len(texts) / 2
        ):
            within = read_months(table, label)
        else:
            continue
        dates = _heading_dates(table, dated)
        if (dates.span < YEAR).any():
            return None
        spread = _spread(table.without([label]), Message("files.layout.years"), dated, iter(()))
        return replace(spread, times=_down(table, within, dated, dates))
    return None


def _down(table: InputTable, within: Parts, headings: list[str], dates: Dates) -> Iterator[Times]:
    months = list(dict.fromkeys(within.month[~np.isnan(within.month)].tolist()))
    new_year = _new_year(months)
    if new_year and (dates.span != WINTER).any():
        table.note(Message("files.columns_over_new_year"))
    before, everywhere = np.isin(within.month, months[:new_year]), np.ones(len(table.rows), dtype=bool)
    for heading, time, span in zip(headings, dates.time, dates.span, strict=True):
        year = np.full(len(table.rows), time.astype("M8[Y]").astype(float) + 1970)
        if span == WINTER:
            yield replace(within, year=year, winter=everywhere).times()
        elif not new_year and not heading[0].isdigit():  # as in "winter 2003"
            yield replace(within, year=year, winter=everywhere, one_year=everywhere).times()
        else:
            yield replace(within, year=year - before).times()


def _new_year(months: list[int]) -> int:
    """Return how many of the months come before a New Year, or 0 if they do not run over one."""
    turns = [at for at, (month, following) in enumerate(pairwise(months), 1) if following < month]
    # Months sorted by the alphabet turn back several times, and are all of one year.
    return turns[0] if len(turns) == 1 and months[-1] < months[0] else 0


def _month(heading: str) -> int | None:
    return month_of(heading) or month_of(split_unit(heading)[0])


def _spread(table: InputTable, layout: Message, headings: list[str], times: Iterator[Times]) -> Spread:
    unread = [heading for heading in value_headings(table) if heading not in headings]
    # Cells under a merged or repeated heading are readings too, and their time is not known.
    order = list(table.columns)
    inside = order[order.index(headings[0]) : order.index(headings[-1])]
    for heading in unread:
        if (heading in inside and re.fullmatch(r"column \d+", heading)) or re.sub(
            r" \(\d+\)$", "", heading
        ) in headings:
            raise InputError(
                tr(
                    '{source}: "{heading}" has no heading of its own among {headings}. Give each column '
                    "one, or use columns for year, month, ten_day and the value.",
                    source=table.source,
                    heading=heading,
                    headings=some(headings, 3),
                )
            )
    if lost := [
        heading
        for heading in unread
        if heading in inside and table.columns[heading].matches(r"^\d+[.,]?\d").any()
    ]:
        table.warnings.append(
            Message("files.odd_headings", source=table.source, headings=some(headings, 3), unread=some(lost))
        )
    if unread:
        table.note(Message("files.columns_not_read", headings=some(unread)))
    return Spread(layout, headings, times)


def _across(table: InputTable, days: Mapping[str, tuple[int, int | None]]) -> Iterator[Times]:
    if year_heading(table) is None:
        first = next(iter(table.columns))
        if first != "column 1":
            table.heading("year")
        table = replace(table, columns={"year": table.columns[first], **table.columns})
    parts = read_parts(table, months_across=True)
    new_year = _new_year([month for month, _ in days.values()])
    parts = replace(parts, one_year=None) if new_year else parts
    if new_year and not parts.winter.all():
        table.note(Message("files.rows_over_new_year"))
    for at, (month, day) in enumerate(days.values()):
        yield replace(parts, day=day or parts.day).in_month(month, int(at < new_year)).times()
