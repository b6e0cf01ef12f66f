"""Warnings and notes as a code with parameters. Their words are in the files of `catalogue`."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Self

from zoning.core.jsonable import Json, plain
from zoning.core.language import ENGLISH, Translation, language, translation, worded

CATALOGUE = Path(__file__).with_name("catalogue")
MOST_NAMED = 6


class Message(str):
    """A sentence that programs know by its `code`. As text it is the English wording.

    The code is a topic, which names a file of the catalogue, and then a key in that file. Parameters are
    numbers, text, other messages, or lists of those. Give numbers as they are: the wording formats them.

    >>> found = Message("query.far_from_stations", distance_km=60.0)
    >>> found.code, found.parameters, found[:33]
    ('query.far_from_stations', {'distance_km': 60.0}, 'The nearest station is over 60 km')
    """

    code: str
    parameters: Mapping[str, Any]

    def __new__(cls, code: str, /, **parameters: Any) -> Self:
        parameters = {name: _parameter(value) for name, value in parameters.items()}
        return cls._of(
            translation(ENGLISH).fill(template(code, parameters.get("count")), parameters), code, parameters
        )

    @classmethod
    def _of(cls, text: str, code: str, parameters: Mapping[str, Any]) -> Self:
        message = super().__new__(cls, text)
        message.code, message.parameters = code, parameters
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return self._of, (str(self), self.code, self.parameters)

    def worded_by(self, spoken: Translation) -> str:
        """Return the text in a language. It stays English if a stored message no longer fits its wording."""
        with suppress(KeyError, TypeError, ValueError):
            if wording := spoken.form(self.code, count=self.parameters.get("count")):
                return spoken.fill(wording, self.parameters)
        return self

    def to_json(self) -> Json:
        """Return `code`, `parameters` and the English `text`."""
        parameters = {name: _to_json(value) for name, value in self.parameters.items()}
        return {"code": self.code, "parameters": parameters, "text": str(self)}

    @classmethod
    def from_json(cls, stored: Json) -> Self:
        """Undo `to_json`. The stored text is kept, so a message outlives any change to the catalogue."""
        parameters = {name: _from_json(value) for name, value in stored["parameters"].items()}
        return cls._of(stored["text"], stored["code"], parameters)


def messages_json(texts: Iterable[str]) -> list[Json]:
    """Return the `messages` that stand beside `warnings` in JSON, worded in the language in force."""
    messages = (text if isinstance(text, Message) else Message("common.text", text=text) for text in texts)
    return [message.to_json() | {"text": str(worded(message))} for message in messages]


def template(code: str, count: float | None = None) -> str:
    """Return a code's wording. One that has the forms `one` and `other` is chosen by the count."""
    wording = entries(code.partition(".")[0])[code]
    return wording if isinstance(wording, str) else wording["one" if count == 1 else "other"]


def in_catalogue(code: str) -> bool:
    return code in entries(code.partition(".")[0])


@cache
def entries(topic: str) -> dict[str, str | dict[str, str]]:
    """Return the wordings of one file of the catalogue, by their codes."""

    def flatten(code: str, entry: Any) -> Iterator[tuple[str, Any]]:
        if isinstance(entry, str) or entry.keys() == {"one", "other"}:
            yield code, entry
        else:
            for key, inner in entry.items():
                yield from flatten(f"{code}.{key}", inner)

    return dict(flatten(topic, tomllib.loads((CATALOGUE / f"{topic}.toml").read_text("utf-8"))))


def plural_examples() -> dict[str, float]:
    """Return a number for each plural form of the language in force, by its name in browsers (CLDR)."""
    if language() == ENGLISH:
        return {"one": 1, "other": 2}
    from babel import Locale

    form = Locale.parse(language()).plural_form
    return {form(count): count for count in (1.5, *range(200, -1, -1))}


def wordings(topic: str) -> dict[str, str | dict[str, str]]:
    """Return `entries` in the language in force, with the forms of `plural_examples`."""
    spoken = translation(language())
    if not spoken.forms:
        return entries(topic)
    counts = plural_examples()
    return {
        code: spoken.form(code) or english
        if isinstance(english, str)
        else {name: spoken.form(code, count=count) or template(code, count) for name, count in counts.items()}
        for code, english in entries(topic).items()
    }


def _parameter(value: Any) -> Any:
    if isinstance(value, str):
        return value
    if isinstance(value, Path):
        return str(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    return [_parameter(item) for item in value] if isinstance(value, list | tuple) else value


def _to_json(value: Any) -> Any:
    if isinstance(value, list):
        return [_to_json(item) for item in value]
    return value.to_json() if isinstance(value, Message) else plain(value)


def _from_json(value: Any) -> Any:
    if isinstance(value, list):
        return [_from_json(item) for item in value]
    return Message.from_json(value) if isinstance(value, dict) else value


def counted(count: int, noun: str) -> Message:
    """Return a number with its noun, which is a key under `count` in the catalogue's `common` file.

    >>> counted(1, "season"), counted(1200, "reading")
    ('1 season', '1,200 readings')
    """
    return Message(f"common.count.{noun}", count=count)


def station_label(row: Any) -> str:
    """Return the name and the id in a row of a table of stations, or the id alone if it has no other name.

    >>> station_label({"station": "26850", "name": "Minsk"}), station_label({"station": "7", "name": "7"})
    ('Minsk (26850)', '7')
    """
    station, name = row["station"], row.get("name")
    return f"{name} ({station})" if isinstance(name, str) and name not in ("", station) else str(station)


def first_few(names: Sequence[str]) -> list[str]:
    """Return the names that a sentence has room for, and an ellipsis if there are more."""
    return [*names[:MOST_NAMED], "…"] if names[MOST_NAMED:] else list(names)


def some_stations(stations: Iterable[str], names: Mapping[str, str] | None = None) -> Message:
    """Count stations and name the first few. If they map to a measure of the fault, the worst come first.

    >>> some_stations(["b", "a", "b"])
    '2 stations (a, b)'
    >>> some_stations({"a": 1, "b": 5}, {"b": "Brest"})
    '2 stations (Brest (b), a)'
    """
    ids = sorted(set(stations))
    if isinstance(stations, Mapping):
        ids.sort(key=stations.__getitem__, reverse=True)
    labels = [station_label({"station": id_, "name": (names or {}).get(id_)}) for id_ in ids]
    return Message("common.some_stations", count=len(ids), stations=first_few(labels))
