"""Collects the lines of a calculation as it is worked out, and checks the ranges of its inputs."""

import math
from dataclasses import dataclass, field
from functools import reduce
from numbers import Real
from typing import Any

from zoning.atlas.format.contents import Layer
from zoning.atlas.steps import Step
from zoning.core.errors import InputError
from zoning.core.language import (
    Translation,
    maths,
    phrase,
    tr,
)
from zoning.core.messages import Message
from zoning.core.tables import Table
from zoning.design.calculation import Line, Origin
from zoning.design.codes.clauses import CodeClause
from zoning.design.codes.editions import Edition, term


def within(
    what: str, value: float | None, low: float, high: float, unit: str = "", above: bool = False
) -> float:
    """Return an input, or refuse it with its range. With `above`, `low` itself is out of range.

    >>> within("height", 250, 0, 200, "m", above=True)
    Traceback (most recent call last):
    zoning.core.errors.InputError: The height is 250 m. It must be above 0 and at most 200 m.
    """

    def amount(figure: float, digits: int) -> str:
        text = maths(f"{figure:.{digits}g}{'°' if unit == '°' else ''}")
        return text if unit in ("", "°") else phrase("{value} {unit}", value=text, unit=unit)

    if above:
        allowed = tr("above {low:g} and at most {high}", low=low, high=amount(high, 6))
    else:
        allowed = tr("from {low:g} to {high}", low=low, high=amount(high, 6))
    if value is None:
        raise InputError(tr("The {what} is missing. Give it, {allowed}.", what=what, allowed=allowed))
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise InputError(
            tr(
                "The {what} is {value}, which is not a number. It must be {allowed}.",
                what=what,
                value=repr(value),
                allowed=allowed,
            )
        )
    if not low <= float(value) <= high or (above and value == low):
        raise InputError(
            tr(
                "The {what} is {value}. It must be {allowed}.",
                what=what,
                value=amount(float(value), 10),
                allowed=allowed,
            )
        )
    return float(value)


def exactly_one(what: str, ways: dict[str, object]) -> None:
    """Refuse unless one, and only one, of the ways to give something was used."""
    used = [name for name, value in ways.items() if value is not None]
    if not used:
        either = reduce(lambda first, second: tr("{first}, or {second}", first=first, second=second), ways)
        raise InputError(tr("The {what} is missing. Give {ways}.", what=what, ways=either))
    if len(used) > 1:
        both = reduce(lambda first, second: tr("{first} and as {second}", first=first, second=second), used)
        raise InputError(tr("The {what} is given as {ways}. Give only one.", what=what, ways=both))


def unused(where: str, inputs: dict[str, object]) -> None:
    """Refuse an input that would have no effect, since the user expects it to have one."""
    for name, value in inputs.items():
        if value is not None and value is not False:
            raise InputError(tr("The {what} has no effect {where}. Leave it out.", what=name, where=where))


class _Capitalised(str):
    """The name of a quantity, which an error has within a sentence, at the head of a line."""

    name: str

    def worded_by(self, spoken: Translation) -> str:
        return capital(spoken.format_field(self.name, ""))


def capital(text: str) -> str:
    """Return a name as it stands at the head of a line."""
    return text[0].upper() + text[1:]


@dataclass
class Working:
    """Collects the lines and remarks of one calculation."""

    edition: Edition | None = None
    section: str = ""
    site: Origin | None = None
    layer: Layer | None = None
    """The map that `site` lies in."""
    ground_symbol: str = "s_k"
    """That of the ground load which the shape coefficients multiply."""
    synthetic: bool = False
    reduction: str | None = None
    """How the speeds of the atlas were brought to terrain II, if the basic speed comes from one."""
    lines: list[Line] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)

    def given(
        self,
        symbol: str,
        what: str,
        value: float | None,
        low: float,
        high: float,
        unit: str = "",
        above: bool = False,
    ) -> float:
        """Check an input against its range and write it down."""
        return self.step(symbol, what, within(what, value, low, high, unit, above), unit, phrase("given"))

    def step(
        self,
        symbol: str,
        meaning: str,
        value: Any,
        unit: str = "",
        formula: str = "",
        rule: CodeClause | None = None,
        part: str = "",
    ) -> float:
        """Write down a quantity, with the rule that it comes from and the part of that rule.

        A `formula` with words in it must be a `phrase`.
        """
        if not math.isfinite(value):
            raise InputError(
                tr(
                    "{symbol} ({meaning}) has no finite value for these inputs. Check them for a load, "
                    "a speed or a size that is all but zero.",
                    symbol=symbol,
                    meaning=meaning,
                )
            )
        clause = term(rule.clause) if rule else ""
        if rule and part:
            clause = phrase("{first}, {second}", first=clause, second=part)
        confirmed = rule is None or bool(rule.checked)
        name = _Capitalised(capital(meaning))
        name.name = meaning
        formula = formula if hasattr(formula, "worded_by") else maths(formula)
        self.lines.append(Line(self.section, symbol, float(value), unit, name, formula, clause, confirmed))
        return float(value)

    def follow(self, steps: list[Step]) -> float:
        """Write down steps of a map's prescription, and return the value of the last."""
        for step in steps:
            self.step(*step)
        return steps[-1].value

    def close(self, title: str, summary: str, not_covered: tuple[str, ...]) -> dict[str, Any]:
        """Return the fields that every `Calculation` has."""
        doubts = [
            Message("design.unconfirmed", clause=clause)
            for clause in dict.fromkeys(line.clause for line in self.lines if not line.confirmed)
        ]
        standing = [self.edition.warning] if self.edition and self.edition.warning else []
        return {
            "title": title,
            "summary": summary,
            "site": self.site,
            "synthetic": self.synthetic,
            "edition": self.edition,
            "lines": tuple(self.lines),
            "tables": tuple(table.listing() for table in self.tables),
            "warnings": (*standing, *self.warnings, *doubts),
            "notes": tuple(self.notes),
            "not_covered": (*not_covered, *map(term, self.edition.not_covered if self.edition else ())),
        }
