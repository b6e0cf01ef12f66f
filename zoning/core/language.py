"""The language of pages, warnings and errors. Translations are gettext files in `locales`.

Results are computed and stored in English, as `Message`s, and are worded in a language only where they are
shown. Text that is never stored, such as a page's prose or an error, is written in place with `tr`.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import date
from functools import cache, partial
from pathlib import Path
from string import Formatter
from typing import Any

LOCALES = Path(__file__).with_name("locales")
ENGLISH = "en"
_SEPARATORS = {"p": " ", "l": "; "}
_NUMBER = re.compile(r"(?<![\w.])\d+(?:,\d{3})*(?:\.\d+)?(?!\.?\d)")


@dataclass
class _Scope:
    language: str | None


_SCOPE: ContextVar[_Scope | None] = ContextVar("language", default=None)


@contextmanager
def in_language(code: str | None) -> Iterator[None]:
    """Write pages, text and errors in a language, within a `with` block.

    Args:
        code: A language, such as `"ru"`. With None it is the language that is in force, or else that of the
            first project or atlas to be opened.
    """
    token = _SCOPE.set(_Scope(checked_language(code)) if code is not None else _SCOPE.get() or _Scope(None))
    try:
        yield
    finally:
        _SCOPE.reset(token)


def adopt_language(code: str) -> None:
    """Take a project's or an atlas's language, if `in_language` has left it open and this version has it."""
    if (scope := _SCOPE.get()) and scope.language is None and code in known_languages():
        scope.language = code


def language() -> str:
    """Return the language that is in force."""
    return ((scope := _SCOPE.get()) and scope.language) or ENGLISH


def known_languages() -> list[str]:
    return [ENGLISH, *sorted(path.stem for path in LOCALES.glob("*.po"))]


def checked_language(code: str) -> str:
    from zoning.core.errors import InputError  # whose own sentences are translated here

    if code not in known_languages():
        raise InputError(
            tr('There is no language "{code}". Use one of: {known}.', code=code, known=known_languages())
        )
    return code


@dataclass
class _Agreeing:
    index: int

    def __format__(self, forms: str) -> str:
        return forms.split("|")[self.index]


@dataclass(frozen=True)
class Translation(Formatter):
    """One language: its wordings, and how it fills them in.

    Wordings are Python's format strings. Commas join a list; `!p` joins it as sentences, and `!l` by
    semicolons. A parameter that is named `unit`, or ends in `_unit`, is translated as a unit. One that is
    named `maths` is a formula of ours, and gets the decimal mark; one named `date` is a day in ISO form.
    A translation may make a word agree with any number, by giving its plural forms:
    `{years:g} {years!n:год|года|лет}`.
    """

    forms: Mapping[tuple[str | None, str], tuple[str, ...]] = field(default_factory=dict)
    """By a message's code and no text, or by no code and the English."""
    plural: Callable[[int], int] = lambda count: int(count != 1)
    decimal_mark: str = "."
    thousands_mark: str = ","
    day: Callable[[date], str] = date.isoformat

    def form(self, code: str | None, english: str = "", count: float | None = None) -> str | None:
        """Return the translation, in the form for a count, if there is one."""
        if not (forms := self.forms.get((code, english))):
            return None
        return forms[0 if count is None or not forms[1:] else self.form_index(count)]

    def form_index(self, count: float) -> int:
        """Return which plural form follows a number. A fraction takes the one that follows two."""
        return self.plural(int(count) if count % 1 == 0 else 2)

    def fill(self, wording: str, parameters: Mapping[str, Any]) -> str:
        if self.forms:
            units = {
                name: self.unit(text) for name, text in parameters.items() if re.search(r"(^|_)unit$", name)
            }
            parameters = {**parameters, **units}
            if "maths" in parameters:
                parameters["maths"] = maths(parameters["maths"])
            if "date" in parameters:
                parameters["date"] = self.day(date.fromisoformat(str(parameters["date"])))
        return self.vformat(wording, (), parameters)

    def unit(self, symbol: Any) -> Any:
        return self.form(f"common.unit.{symbol}") or symbol

    def figures(self, text: str) -> str:
        marks = {ord("."): self.decimal_mark, ord(","): self.thousands_mark}
        return _NUMBER.sub(lambda figure: figure[0].translate(marks), text) if self.forms else text

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        if conversion is None:
            return value
        if conversion == "n":
            return _Agreeing(self.form_index(value) if hasattr(value, "real") else -1)
        return _SEPARATORS[conversion].join(self.format_field(item, "") for item in value if item)

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, list | tuple):
            commas = self.decimal_mark == "," and any(isinstance(item, float) for item in value)
            return ("; " if commas else ", ").join(self.format_field(item, format_spec) for item in value)
        if hasattr(value, "worded_by"):
            value = value.worded_by(self)
        text = format(value, format_spec)
        return self.figures(text) if hasattr(value, "real") else text


@cache
def translation(code: str) -> Translation:
    if code == ENGLISH:
        return Translation()
    from gettext import c2py

    from babel.dates import format_skeleton
    from babel.messages.pofile import read_po
    from babel.numbers import get_decimal_symbol, get_group_symbol

    with (LOCALES / f"{code}.po").open("rb") as file:
        catalogue = read_po(file, code)
    forms = {}
    for entry in catalogue:
        english, texts = (
            (entry.id[0], tuple(entry.string or ())) if entry.pluralizable else (entry.id, (entry.string,))
        )
        if english and all(texts) and not entry.fuzzy:
            forms[entry.context, "" if entry.context else str(english)] = tuple(map(str, texts))
    marks = get_decimal_symbol(code), get_group_symbol(code)
    return Translation(
        forms, c2py(catalogue.plural_expr), *marks, partial(format_skeleton, "yMd", locale=code)
    )


def tr(english: str, /, **parameters: Any) -> str:
    """Translate a whole sentence or label, and fill in its parameters: raw numbers, messages and users' text.

    >>> tr("The zone value is {value:.2f} {unit}.", value=1.5, unit="kPa")
    'The zone value is 1.50 kPa.'
    """
    spoken = translation(language())
    wording = spoken.form(None, english) or english
    return spoken.fill(wording, parameters) if parameters else wording


def tr_count(one: str, other: str, /, *, count: float, **parameters: Any) -> str:
    """Do as `tr` does, for a sentence whose form depends on a count."""
    spoken = translation(language())
    wording = spoken.form(None, one, count) or (one if count == 1 else other)
    return spoken.fill(wording, {"count": count, **parameters})


def translatable(english: str) -> str:
    """Mark a constant for translation. Pass it to `tr` where it is shown."""
    return english


class _Phrase(str):
    """English that keeps what it was made from, so that it can be worded again."""

    wording: str
    parameters: Mapping[str, Any]

    def worded_by(self, spoken: Translation) -> str:
        return spoken.fill(spoken.form(None, self.wording) or self.wording, self.parameters)


def phrase(english: str, /, **parameters: Any) -> str:
    """Do as `tr` does, but later: the text is English until `worded` shows it. For results in memory."""
    text = _Phrase(translation(ENGLISH).fill(english, parameters))
    text.wording, text.parameters = english, parameters
    return text


class _Maths(str):
    def worded_by(self, spoken: Translation) -> str:
        return spoken.figures(self.replace(", ", "; ") if spoken.decimal_mark == "," else self)


def maths(formula: str) -> str:
    """Mark a formula with no words in it, so that `worded` gives it the language's decimal mark."""
    return _Maths(formula)


def worded(text: str) -> str:
    """Return a `Message` in the language that is in force. Other text, such as a user's, stays as it is."""
    worded_by = getattr(type(text), "worded_by", None)  # a template's undefined value refuses any attribute
    return str(worded_by(text, translation(language()))) if worded_by else text


def figures(text: str) -> str:
    """Give the numbers in a text of ours the language's decimal and thousands marks. Not for users' text."""
    return translation(language()).figures(text)


def unit_text(symbol: str) -> str:
    """Return a unit, such as "m/s", as the language writes it."""
    return str(translation(language()).unit(symbol))
