"""Collects the lines of a calculation as it is worked out, and checks the ranges of its inputs."""

import math
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from zoning.core.errors import InputError
from zoning.core.messages import Message
from zoning.core.tables import Table
from zoning.design.calculation import Line, Origin
from zoning.design.codes.clauses import CodeClause
from zoning.design.codes.editions import Edition


def within(
    what: str, value: float | None, low: float, high: float, unit: str = "", above: bool = False
) -> float:
    """Return an input, or refuse it with its range. With `above`, `low` itself is out of range.

    >>> within("height", 250, 0, 200, "m", above=True)
    Traceback (most recent call last):
    zoning.core.errors.InputError: The height is 250 m. It must be above 0 and at most 200 m.
    """
    unit = f" {unit}" if unit not in ("", "°") else unit
    allowed = f"above {low:g} and at most {high:g}{unit}" if above else f"from {low:g} to {high:g}{unit}"
    if value is None:
        raise InputError(f"The {what} is missing. Give it, {allowed}.")
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise InputError(f"The {what} is {value!r}, which is not a number. It must be {allowed}.")
    if not low <= float(value) <= high or (above and value == low):
        raise InputError(f"The {what} is {value:.10g}{unit}. It must be {allowed}.")
    return float(value)


def exactly_one(what: str, ways: dict[str, object]) -> None:
    """Refuse unless one, and only one, of the ways to give something was used."""
    used = [name for name, value in ways.items() if value is not None]
    if not used:
        raise InputError(f"The {what} is missing. Give {', or '.join(ways)}.")
    if len(used) > 1:
        raise InputError(f"The {what} is given as {' and as '.join(used)}. Give only one.")


def unused(where: str, inputs: dict[str, object]) -> None:
    """Refuse an input that would have no effect, since the user expects it to have one."""
    for name, value in inputs.items():
        if value is not None and value is not False:
            raise InputError(f"The {name} has no effect {where}. Leave it out.")


@dataclass
class Working:
    """Collects the lines and remarks of one calculation."""

    edition: Edition | None = None
    section: str = ""
    site: Origin | None = None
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
        return self.step(symbol, what, within(what, value, low, high, unit, above), unit, "given")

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
        """Write down a quantity, with the rule that it comes from and the part of that rule."""
        if not math.isfinite(value):
            raise InputError(
                f"{symbol} ({meaning}) has no finite value for these inputs. Check them for a load, a speed "
                "or a size that is all but zero."
            )
        clause = ", ".join(filter(None, (rule.clause, part))) if rule else ""
        confirmed = rule is None or bool(rule.checked)
        meaning = meaning[0].upper() + meaning[1:]
        self.lines.append(Line(self.section, symbol, float(value), unit, meaning, formula, clause, confirmed))
        return float(value)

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
            "not_covered": (*not_covered, *(self.edition.not_covered if self.edition else ())),
        }
