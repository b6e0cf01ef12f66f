"""Station ids. They are text, but spreadsheets strip their zeros and add decimals."""

import re
from collections.abc import Iterable
from itertools import combinations

import pandas as pd

from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.core.spreadsheets import unguard
from zoning.observations.tables.headings import words
from zoning.observations.tables.numbers import without_typography

# Beside any other word, a name may be part of another station's: Minsk Airport is not Minsk.
_FILLER = re.compile(
    r"\d+|snow|wind|swe|depth|speed|load|data|records?|obs\w*|daily|monthly|annual|max\w*|station|at|for|"
    r"[mc]m|in|kt|ms|[мс]м|снег\w*|ветер|ветра|запас|воды|высота|скорость|данные|\w*станци\w|мс|ст|г|по|на|"
)


def clean(text: str) -> str:
    """Return an id without what a spreadsheet added.

    >>> clean("26850.0"), clean("00691")
    ('26850', '00691')
    """
    if whole := re.fullmatch(r"(\d+)[.,]0{1,2}", text):
        return whole[1]
    return unguard(text)


def loose(text: str) -> str:
    """Return what two spellings of one id have in common."""
    text = " ".join(without_typography(clean(text)).casefold().replace("ё", "е").split())
    if re.fullmatch(r"\d{1,3}([ ,.]\d{3})+", text):
        text = re.sub(r"\D", "", text)
    # 2.685e+04 has lost a digit, and could be another station.
    if (found := re.fullmatch(r"(\d)[.,](\d+)e\+(\d\d)", text)) and len(found[2]) == int(found[3]):
        text = found[1] + found[2]
    return text.lstrip("0") or "0" if text.isdigit() else text


def some(names: Iterable[str], count: int = 8) -> Message:
    """List the first few names."""
    listed = list(names)
    if len(listed) > count:
        return Message("files.list_and_more", names=listed[:count], count=len(listed) - count)
    return Message("files.list", names=listed)


class StationIndex:
    """Finds the station that a label means: by its id as written, by its id loosely, or by its name."""

    def __init__(self, stations: pd.DataFrame | None) -> None:
        self.ids = [] if stations is None else stations["station"].tolist()
        self.southern = (
            set(stations["station"][stations["latitude"] < 0])
            if stations is not None and "latitude" in stations
            else set()
        )
        self._exact = set(self.ids)
        self._loose: dict[str, list[str]] = {}
        self._named: dict[str, list[str]] = {}
        for station, name in zip(
            self.ids, [] if stations is None else stations["name"].tolist(), strict=True
        ):
            self._loose.setdefault(loose(station), []).append(station)
            self._named.setdefault(words(str(name)), []).append(station)
        self._named.pop("", None)

    def candidates(self, label: str) -> list[str]:
        """Return every station that the label may mean."""
        if clean(label) in self._exact:
            return [clean(label)]
        return self._loose.get(loose(label)) or self._named.get(words(label), [])

    def find(self, label: str, source: str) -> str | None:
        """Return the one station that the label means, if any."""
        found = self.candidates(label)
        if len(found) > 1:
            raise InputError(
                tr(
                    '{source}: "{label}" could be any of the stations {found}. Write its exact id.',
                    source=source,
                    label=label,
                    found=some(found),
                )
            )
        return found[0] if found else None

    def within(self, text: str) -> str | None:
        """Return the one station that a file name, a heading or a title speaks of, as in `snow_26850`."""
        if found := self.candidates(text):
            return found[0] if len(found) == 1 else None
        stations = set()
        for clause in re.split(r"[,;:.()\n]", text)[:40]:
            parts = ["", *words(clause).split(), ""]
            for start, end in combinations(range(1, len(parts)), 2):
                phrase = " ".join(parts[start:end])
                # A short number is more likely a day, a year or a copy than an id.
                if end - start > 5 or re.fullmatch(r"\d\d?|(19|20)\d\d|\w", phrase):
                    continue
                apart = _FILLER.fullmatch(parts[start - 1]) and _FILLER.fullmatch(parts[end])
                if apart or re.search(r"\d{3}", phrase):
                    stations.update(self.candidates(phrase) or self.candidates(phrase.replace(" ", "-")))
        return stations.pop() if len(stations) == 1 else None
