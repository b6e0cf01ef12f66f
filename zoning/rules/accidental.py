"""The accidental load of a zone with exceptional snowfalls."""

from dataclasses import dataclass

from zoning.core.arrays import Floats
from zoning.core.language import maths
from zoning.rules.formulas import Formula
from zoning.rules.laws import formula_message

DEFAULT_FACTOR = 2.0
"""C_esl, as EN 1991-1-3 recommends it."""


@dataclass(frozen=True)
class AccidentalRule:
    """Either a multiple of the site's characteristic load, or a load that an official map states."""

    factor: float | None = None
    formula: Formula | None = None

    def at(self, characteristic: Floats, altitude_m: Floats) -> Floats:
        """Return s_Ad, before any climate factor."""
        if self.formula is not None:
            return self.formula.at(altitude_m)
        assert self.factor is not None
        return self.factor * characteristic

    def printed(self, unit: str) -> str:
        """Write the rule as a table of zones lists it.

        >>> AccidentalRule(2.3).printed("kPa")
        '2.3 s_k'
        """
        return (
            formula_message(self.formula.printed(), unit) if self.formula else maths(f"{self.factor:.1f} s_k")
        )
