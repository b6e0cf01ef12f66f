"""Dates as people write them."""

import datetime
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from zoning.core.arrays import Bools
from zoning.core.errors import SettingNeededError
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.observations.tables.cells import TextColumn
from zoning.observations.tables.headings import month_of
from zoning.observations.tables.numbers import is_missing, number, without_typography
from zoning.observations.tables.reader import InputTable

FIRST_YEAR, LAST_YEAR = 1750, 2200
DAY, MONTH, YEAR, WINTER = range(4)

_NUMERIC = (
    r"^(?P<a>\d{1,4})[-./](?P<b>\d\d?)[-./](?P<c>\d{1,4})(?:[T ](?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d))?)?$"
)
_CLOCK = re.compile(
    r"(?:^|[t ,_]+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(?:z|utc|gmt|[-+]\d\d(?::?\d\d)?)?$"
)
_WINTER = re.compile(r"(\d{4}) ?[-/–—] ?(\d\d|\d{4})")
_EXCEL_EPOCH = datetime.datetime(1899, 12, 30)


@dataclass(frozen=True)
class Dates:
    """A date for each row."""

    time: NDArray[np.datetime64]
    """NaT where there is none. A month or a year is its first day; a winter is 1 January within it."""
    span: NDArray[np.int8]
    """What the cell names: `DAY`, `MONTH`, `YEAR` or `WINTER`."""


def compose(year: Any, month: Any, day: Any) -> NDArray[np.datetime64]:
    """Return dates, and NaT where the parts make none.

    >>> compose(2001, 2, np.array([28, 29])).astype(str).tolist()
    ['2001-02-28T00:00:00', 'NaT']
    """
    valid = (
        (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    )
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("M8[M]")
    days = months.astype("M8[D]") + np.where(valid, day - 1, 0).astype(np.int64)
    return np.where(valid & (days.astype("M8[M]") == months), days.astype("M8[s]"), np.datetime64("NaT", "s"))


def read_dates(
    table: InputTable, name: str, open_words: frozenset[str] = frozenset(), also: str | None = None
) -> Dates:
    """Read dates, months, years or winters. Column `also` may show the order of day and month."""
    column = table.column(name)
    fields, span, blank = _fields(table, column, open_words)
    first, month, last, hour, minute, second = fields
    year_last = (first >= 0) & (first < 100) & (span == DAY)
    year, day = first, last
    if year_last.any():
        others = _fields(table, table.column(also), open_words)[0] if also else fields
        day_first = _day_first(table, name, fields, others, year_last)
        year = np.where(year_last, last, first)
        day = np.where(year_last, first if day_first else month, last)
        month = month if day_first else np.where(year_last, first, month)
    if (short := (year >= 0) & (year < 100)).any():
        now = datetime.date.today().year
        year = np.where(short, now - (now - year) % 100, year)
        table.note(Message("files.two_digit_years", first=year[short].min(), last=year[short].max()))

    seconds = hour * 3600 + minute * 60 + second
    time = compose(year, month, day) + seconds.astype("m8[s]")
    wrong = (np.isnat(time) | (seconds > 86_400) | (minute > 59) | (second > 60)) & ~blank
    order = table.settings.date_order
    cause = (
        tr("is not a date in the order {order}", order=order)
        if order and year_last.any()
        else tr("is not a date")
    )
    table.refuse(name, wrong[column.codes], cause, tr("Write it as 2003-02-01, 2003 or 2002/03."))
    return Dates(time[column.codes], span[column.codes])


def _fields(
    table: InputTable, column: TextColumn, open_words: frozenset[str]
) -> tuple[Any, NDArray[np.int8], Bools]:
    """Return each distinct text's six numbers (the first -1 if none), its span, and whether it is blank."""
    texts = column.texts
    other = ~column.matches(_NUMERIC)
    span = np.full(len(texts), DAY, dtype=np.int8)
    blank = np.zeros(len(texts), dtype=bool)
    if other.any():
        written = texts.filter(other).to_pylist()
        # 2001-02 is a winter only if no cell of that form needs to be a month.
        pairs = [pair for text in written if (pair := _WINTER.fullmatch(_tidy(text)))]
        winters = all((int(pair[1]) + 1 - int(pair[2])) % 100 == 0 or int(pair[2]) > 12 for pair in pairs)
        serials = bool(column.matches(r"^\d{5}([.,]\d+)?$").any())
        if serials and not column.matches(r"^\d{4}$").any():
            table.note(Message("files.excel_dates"))
        elif serials:  # days before 1927, or a mistyped year
            serials = int(column.matches(r"^\d{5}([.,]\d+)?$").sum()) > 12
        respelled = [_respell(text, winters, serials) for text in written]
        texts = pc.replace_with_mask(texts, other, pa.array([text for text, _ in respelled]))
        span[other] = [kind for _, kind in respelled]
        blank[other] = [is_missing(text, table.missing_words | open_words) for text in written]
    parts = pc.extract_regex(texts, _NUMERIC).flatten()
    digits = [pc.if_else(pc.equal(part, ""), "0", part).cast(pa.int32()) for part in parts]
    fields = np.array([part.fill_null(0 if at else -1).to_numpy() for at, part in enumerate(digits)])
    return fields, span, blank


def _day_first(table: InputTable, name: str, fields: Any, others: Any, year_last: Bools) -> bool:
    codes = table.column(name).codes
    first, second, last = fields[:3]
    swappable = year_last & (first <= 12) & (second <= 12)
    # A spreadsheet in another locale swaps day and month where it can, and leaves the rest as text.
    converted = first >= 100
    if table.sheet and converted.sum() > 3 and (last[converted] <= 12).all() and not swappable.any():
        cause = tr("is text among true dates, so the spreadsheet has probably swapped day and month in those")
        table.refuse(name, year_last[codes], cause, tr("Import the original again, with its dates as text."))
    if table.settings.date_order:
        return table.settings.date_order == "dmy"
    both = np.hstack([fields, others])
    both = both[:, (both[0] >= 0) & (both[0] <= 31)]
    days_first = int(((both[0] > 12) & (both[1] <= 12)).sum())
    months_first = int(((both[1] > 12) & (both[0] <= 12)).sum())
    if not days_first and not months_first:
        table.refuse(
            name,
            (swappable & (first != second))[codes],
            tr("may have the day first or the month first, and no other date shows which"),
            tr('Set date_order = "dmy" or "mdy" in the project file, or write dates as 2003-02-01.'),
            SettingNeededError,
        )
    return days_first >= months_first


def _tidy(text: str) -> str:
    text = " ".join(without_typography(text[:60]).casefold().split())
    return re.sub(r"^(winter|зима) | ?(гг?\.?|года?)(?= |$)", "", text)


@lru_cache(maxsize=1 << 16)
def _respell(text: str, winters: bool, serials: bool) -> tuple[str, int]:
    """Write a date as three numbers and a time, or as nothing if it is none. A UTC offset is dropped."""
    text, clock = re.sub(r"^(\d{4})[-_ ]?m ?(\d\d?)$|^(\d{4})[_ ](\d\d)$", _as_month, _tidy(text)), ""
    if found := _CLOCK.search(text):
        hour = int(found[1]) if not found[4] else int(found[1]) % 12 + 12 * (found[4] == "pm")
        text, clock = text[: found.start()], f" {hour}:{found[2]}:{found[3] or '00'}"
    if serials and re.fullmatch(r"\d{3,5}([.,]\d+)?", text):
        moment = _EXCEL_EPOCH + datetime.timedelta(
            minutes=round(number(text) * 1440 if text.isascii() else 0)
        )
        return f"{moment:%Y-%m-%d %H:%M}", DAY
    if found := re.fullmatch(r"(\d{4})(\d\d)?(\d\d)?t?(\d\d)?(\d\d)?(\d\d)?z?(?:[.,]0+)?", text):
        clock = f" {found[4]}:{found[5] or '00'}" if found[4] else clock
        return f"{found[1]}-{found[2] or 1}-{found[3] or 1}{clock}", DAY if found[3] else MONTH if found[
            2
        ] else YEAR
    if (found := _WINTER.fullmatch(text)) and (winters or len(found[2]) == 4):
        follows = str(int(found[1]) + 1).endswith(found[2])
        return f"{int(found[1]) + 1}-1-1" if follows else "", WINTER

    if (found := re.fullmatch(r"(\d\d) ?[-/–—] ?(\d\d)", text)) and (
        int(found[2]) - int(found[1])
    ) % 100 == 1:
        return f"{found[2]}-1-1", WINTER

    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    figures = [part for part in parts if part.isdigit()]
    named = [month_of(part) for part in parts if not part.isdigit()]
    if len(named) == 1 and named[0] and len(figures) == 2:
        year, day = figures if len(figures[0]) == 4 else figures[::-1]
        return f"{year}-{named[0]}-{day}{clock}" if len(year) == 4 else _short(
            day, named[0], year, clock
        ), DAY
    if len(named) == 1 and named[0] and len(figures) == 1 and len(figures[0]) == 4:
        return f"{figures[0]}-{named[0]}-1", MONTH
    if not named and len(figures) == 2 and 4 in map(len, figures) and re.fullmatch(r"\d+[-./]\d+", text):
        year, month = figures if len(figures[0]) == 4 else figures[::-1]
        return f"{year}-{month}-1" if text[4:5] != "." or len(month) == 2 else "", MONTH
    if not named and len(figures) == 3 and re.fullmatch(r"\d+([-./] ?| )\d+([-./] ?| )\d+\.?", text):
        return "-".join(figures) + clock, DAY
    return "", DAY


def _as_month(found: re.Match[str]) -> str:
    """Statistical offices write February 2003 as 2003M02."""
    return f"{found[1] or found[3]}{int(found[2] or found[4]):02}"


def days_of_year(texts: list[str], order: str | None) -> list[tuple[int, int] | None]:
    """Return the month and day of texts such as `Oct 1`, `1.10.` or `10/1`, and None for any other.

    Without `order`, figures count only if some of them show whether the day or the month is first.

    >>> days_of_year(["10/1", "10/31", "1 Nov", "total"], None)
    [(10, 1), (10, 31), (11, 1), None]
    """
    pairs = [re.fullmatch(r"(\d\d?)[-./](\d\d?)\.?", text) for text in texts]
    first, second = (sum(int(pair[at]) > 12 for pair in pairs if pair) for at in (1, 2))
    order = "dmy" if first > second else "mdy" if second > first else order
    days: list[tuple[int, int] | None] = []
    for text, pair in zip(texts, pairs, strict=True):
        month = day = 0
        if pair and order:
            month, day = (int(pair[2]), int(pair[1])) if order == "dmy" else (int(pair[1]), int(pair[2]))
        elif found := re.fullmatch(r"(\d\d?)(?:st|nd|rd|th|er)?(\D+)|(\D+)(\d\d?)(?:st|nd|rd|th)?", text):
            month, day = month_of(found[2] or found[3]) or 0, int(found[1] or found[4])
        days.append((month, day) if 1 <= month <= 12 and 1 <= day <= 31 else None)
    return days


def _short(day: str, month: int, year: str, clock: str) -> str:
    """A date such as 1-Feb-03, in the latest century that does not put it in the future."""
    now = datetime.date.today().year
    return f"{now - (now - int(year)) % 100}-{month}-{day}{clock}" if len(year) == 2 else ""
