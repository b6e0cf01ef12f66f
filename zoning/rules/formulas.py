"""Formulas in the altitude A, as codes give them for a zone. They are parsed here and never run as code.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = "-" signed | atom ["^" signed]
atom    = number | "A" | name "(" sum {"," sum} ")" | "(" sum ")"
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, NoReturn, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.language import tr

MOST_CHARACTERS = 500
MOST_LEVELS = 40

Tree: TypeAlias = Any
"""A number, "A", or a tuple of an operation and its arguments. The interactive map gets it as JSON."""

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "negative": np.negative,
    "max": lambda *values: reduce(np.maximum, values),
    "min": lambda *values: reduce(np.minimum, values),
    "exp": np.exp,
    "ln": np.log,
    "sqrt": np.sqrt,
}
_FUNCTIONS = ("max", "min", "exp", "ln", "sqrt")
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[^\W\d]\w*|\S")
_DECIMAL_COMMA = re.compile(r"(?<![\w.])[0-9]+,[0-9]+(?![0-9]*\.)")
_PRINTED_SIGNS = str.maketrans("−×·", "-**")
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "negative": 2, "^": 4}


@dataclass(frozen=True)
class Formula:
    """A value as a function of the altitude in metres.

    >>> alpine = Formula.parse("max(1.5, 1.39 * (1 + (A / 728)^2))")
    >>> alpine.at([0, 728]).tolist(), alpine.printed(), alpine.printed(800)
    ([1.5, 2.78], 'max(1.5; 1.39 [1 + (A/728)²])', 'max(1.5; 1.39 [1 + (800/728)²])')
    """

    text: str = field(compare=False)
    tree: Tree

    @classmethod
    def parse(cls, text: str | float) -> Self:
        """Read a number or a formula. The error names the character at fault, but not the setting."""
        text = text.strip() if isinstance(text, str) else repr(text)
        return cls(text, _Parser(text).whole())

    @property
    def uses_altitude(self) -> bool:
        return any(node == "A" for node in _nodes(self.tree))

    def at(self, altitude_m: ArrayLike) -> Floats:
        """Return the value at altitudes. It is NaN where the formula needs an altitude and that is NaN."""
        altitude_m = np.asarray(altitude_m, dtype=np.float64)
        lacking = np.isnan(altitude_m) & self.uses_altitude
        return np.where(lacking, np.nan, _evaluate(self.tree, altitude_m))

    def check(self, lowest_m: float, highest_m: float) -> None:
        """Refuse a formula that is negative, or has no finite value, anywhere in a range of altitudes."""
        altitudes = np.linspace(lowest_m, highest_m, int(highest_m - lowest_m) + 2)
        values = self.at(altitudes)
        undefined = ~np.isfinite(values)
        for divisor in _divisors(self.tree):
            # A divisor that is nearer to zero than its step may reach zero between two of the altitudes.
            sampled = _evaluate(divisor, altitudes)
            with np.errstate(all="ignore"):
                undefined[:-1] |= np.abs(sampled[:-1]) < np.abs(np.diff(sampled)) / 2
                undefined[1:] |= np.abs(sampled[1:]) <= np.abs(np.diff(sampled)) / 2
        if (wrong := undefined if undefined.any() else values < 0).any():
            facts = {"text": self.text, "altitude_m": altitudes[wrong][0]}
            if not self.uses_altitude:
                cause = (
                    tr('"{text}" has no finite value.', **facts)
                    if undefined.any()
                    else tr('"{text}" is negative.', **facts)
                )
            elif undefined.any():
                cause = tr('"{text}" has no finite value at an altitude of {altitude_m:z.0f} m.', **facts)
            else:
                cause = tr('"{text}" is negative at an altitude of {altitude_m:z.0f} m.', **facts)
            raise InputError(tr("{cause} Correct it, or give it a floor with max(…).", cause=cause))

    def printed(self, altitude_m: float | None = None) -> str:
        """Write the formula as a standard would, with an altitude in the place of A if one is given."""
        return _print(self.tree, altitude_m)[0]


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._level = text, 0
        if len(text) > MOST_CHARACTERS:
            raise InputError(
                tr(
                    "a formula of {count:,} characters is too long. Keep to {most_characters}.",
                    count=len(text),
                    most_characters=MOST_CHARACTERS,
                )
            )
        if comma := _DECIMAL_COMMA.search(text):
            remedy = tr("Write decimals with a point, and put a space after a comma between two arguments.")
            self._fail(comma.start(), tr('"{comma}" may have a decimal comma', comma=comma[0]), remedy)
        found = _TOKEN.finditer(text.translate(_PRINTED_SIGNS))
        self._tokens = [("", len(text)), *reversed([(token[0], token.start()) for token in found])]

    def whole(self) -> Tree:
        tree = self._sum()
        if self._tokens[-1][0]:
            self._unexpected(tr("an operator such as *"))
        if _height(tree) > MOST_LEVELS:
            self._fail(
                0,
                tr("it has over {most_levels} operations within one another", most_levels=MOST_LEVELS),
                tr("Simplify it."),
            )
        return tree

    def _sum(self) -> Tree:
        tree = self._product()
        while sign := self._take("+", "-"):
            tree = (sign, tree, self._product())
        return tree

    def _product(self) -> Tree:
        tree = self._signed()
        while sign := self._take("*", "/"):
            tree = (sign, tree, self._signed())
        return tree

    def _signed(self) -> Tree:
        self._level += 1
        if self._level > MOST_LEVELS:
            self._fail(
                self._tokens[-1][1],
                tr("it is nested over {most_levels} deep", most_levels=MOST_LEVELS),
                tr("Simplify it."),
            )
        if self._take("-"):
            tree: Tree = ("negative", self._signed())
        else:
            tree = self._atom()
            tree = ("^", tree, self._signed()) if self._take("^") else tree
        self._level -= 1
        return tree

    def _atom(self) -> Tree:
        token, position = self._tokens[-1]
        if self._take("A"):
            return "A"
        if self._take("("):
            tree = self._sum()
            self._expect(")")
            return tree
        if self._take(*_FUNCTIONS):
            return self._call(token, position)
        if re.match(r"\.?[0-9]", token):
            if not np.isfinite(number := float(self._tokens.pop()[0])):
                self._fail(position, tr("{token} is too large", token=token), tr("Correct it."))
            return number
        if token.isidentifier():
            remedy = tr(
                "Use the Latin capital A for the altitude in metres, and {functions}.",
                functions=list(_FUNCTIONS),
            )
            self._fail(position, tr('the name "{token}" is unknown', token=token), remedy)
        return self._unexpected(tr("a number, A, a function or a round bracket"))

    def _call(self, name: str, position: int) -> Tree:
        self._expect("(")
        arguments = [self._sum()]
        while self._take(",", ";"):
            arguments.append(self._sum())
        self._expect(")")
        several = name in ("max", "min")
        if several != (len(arguments) > 1):
            self._fail(
                position,
                tr("{name} takes two arguments or more", name=name)
                if several
                else tr("{name} takes one argument", name=name),
                tr("Correct it."),
            )
        return (name, *arguments)

    def _take(self, *wanted: str) -> str | None:
        return self._tokens.pop()[0] if self._tokens[-1][0] in wanted else None

    def _expect(self, token: str) -> None:
        if not self._take(token):
            # A page prints a product with no sign, as in "0.004 A".
            product = token == ")" and re.match(r"[\w(.]", self._tokens[-1][0])
            self._unexpected(tr("an operator such as *") if product else f'"{token}"')

    def _unexpected(self, wanted: str) -> NoReturn:
        token, position = self._tokens[-1]
        cause = (
            tr('"{token}" stands where {wanted} is needed', token=token, wanted=wanted)
            if token
            else tr("it ends where {wanted} is needed", wanted=wanted)
        )
        self._fail(position, cause, tr("Write it as in max(0.7, 0.5 * (1 + (A / 728)^2))."))

    def _fail(self, position: int, cause: str, remedy: str) -> NoReturn:
        raise InputError(
            tr(
                '"{text}", character {position}: {cause}. {remedy}',
                text=self._text,
                position=position + 1,
                cause=cause,
                remedy=remedy,
            )
        )


def _height(tree: Tree) -> int:
    level, height = [tree], 0
    while level := [argument for node in level if isinstance(node, tuple) for argument in node[1:]]:
        height += 1
    return height


def _nodes(tree: Tree) -> Iterator[Tree]:
    yield tree
    for argument in tree[1:] if isinstance(tree, tuple) else ():
        yield from _nodes(argument)


def _divisors(tree: Tree) -> Iterator[Tree]:
    for node in _nodes(tree):
        if isinstance(node, tuple) and node[0] == "/":
            yield node[2]
        elif isinstance(node, tuple) and node[0] == "^" and _evaluate(node[2], np.zeros(1))[0] < 0:
            yield node[1]


def _evaluate(tree: Tree, altitude_m: Floats) -> Floats:
    if not isinstance(tree, tuple):
        return altitude_m if tree == "A" else np.full(altitude_m.shape, tree)
    with np.errstate(all="ignore"):
        return np.asarray(_OPERATIONS[tree[0]](*(_evaluate(argument, altitude_m) for argument in tree[1:])))


def _print(tree: Tree, altitude_m: float | None) -> tuple[str, int]:
    """Return the text, and how tightly it binds."""

    def within(argument: Tree, least: int) -> str:
        text, binding = _print(argument, altitude_m)
        if binding >= least and not (text.startswith("−") and argument is not tree[1]):
            return text
        return f"[{text}]" if "(" in text else f"({text})"

    if tree == "A" and altitude_m is None:
        return "A", 5
    if not isinstance(tree, tuple):
        number = np.format_float_positional(
            round(altitude_m or 0, 1) + 0.0 if tree == "A" else tree, trim="-"
        )
        return number.replace("-", "−"), 2 if number.startswith("-") else 5
    name, *arguments = tree
    if name in _FUNCTIONS:
        listed = "; ".join(_print(argument, altitude_m)[0] for argument in arguments)
        return f"{'√' if name == 'sqrt' else name}({listed})", 5
    binding = _BINDING[name]
    if name == "negative":
        return f"−{within(arguments[0], 3)}", binding
    left, right = within(arguments[0], binding + (name == "^")), within(arguments[1], binding + 1)
    if name == "^":
        return left + {"2": "²", "3": "³"}.get(right, f"^{right}"), binding
    if name == "*":  # A/2 A could be read as A/(2 A)
        spelt_out = right[0].isdigit() or (isinstance(arguments[0], tuple) and "/" in left.rpartition(" ")[2])
        return f"{left}{' × ' if spelt_out else ' '}{right}", binding
    if name == "/":
        return f"{left}/{right}", binding
    return f"{left} {name.replace('-', '−')} {right}", binding
