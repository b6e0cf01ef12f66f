"""Other return periods: the closed formulas that codes use, and each subregion's rule."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from zoning.core.arrays import Floats, Ints
from zoning.core.messages import Message
from zoning.extremes.curves import Curves, reduced_variate


class Form(NamedTuple):
    """A rule that is a straight line, of slope k, between a scale of return periods and one of values."""

    text: str
    abscissa: Callable[[Floats], Floats]
    """Of the reduced variate."""
    exponential: bool

    def printed(self, s: str, x: str, k: str = "k", x_t: str = "x_T") -> str:
        """Write the rule for a characteristic value s with the reduced variate x, in symbols or numbers."""
        return self.text.format(s=s, x=x, k=k, x_t=x_t)

    def span(self, return_period: ArrayLike, characteristic_period: float) -> Floats:
        """Return what k multiplies."""
        at, origin = reduced_variate(return_period), reduced_variate(characteristic_period)
        return self.abscissa(at) - self.abscissa(origin)

    def value(
        self, characteristic: ArrayLike, k: ArrayLike, return_period: ArrayLike, characteristic_period: float
    ) -> Floats:
        """Return the value for another return period.

        >>> FORMS["gumbel"].value(1.2, 0.2, [10, 100], 50).round(4).tolist()
        [0.8697, 1.3396]
        """
        rise = np.asarray(k) * self.span(return_period, characteristic_period)
        return np.asarray(characteristic * np.exp(rise) if self.exponential else characteristic + rise)

    def rise(self, characteristic: float, ratio: Floats) -> Floats:
        """Return the k × span at which the rule gives this multiple of the characteristic value."""
        return np.log(np.maximum(ratio, 1e-12)) if self.exponential else characteristic * (ratio - 1)


FORMS = {
    "gumbel": Form("{s} + {k} ({x_t} − {x})", np.asarray, exponential=False),
    "weibull": Form("{s} + {k} ln({x_t} / {x})", np.log, exponential=False),
    "frechet": Form("{s} exp({k} ({x_t} − {x}))", np.asarray, exponential=True),
}


def gumbel_ratio(return_period: ArrayLike, cv: ArrayLike) -> Floats:
    """Return the load for a return period over that for 50 years (EN 1991-1-3, Annex D).

    >>> round(float(gumbel_ratio(100, 0.5)), 4)
    1.1185
    """
    growth = np.sqrt(6) / np.pi * (reduced_variate(return_period) - 0.57722)
    return np.asarray((1 + np.asarray(cv) * growth) / (1 + 2.5923 * np.asarray(cv)))


def probability_factor(return_period: ArrayLike, shape: float = 0.2, exponent: float = 0.5) -> Floats:
    """Return c_prob, the speed for a return period over that for 50 years (EN 1991-1-4, 4.2).

    >>> probability_factor([10, 100]).round(4).tolist()
    [0.9025, 1.0385]
    """
    ratio = (1 + shape * reduced_variate(return_period)) / (1 + shape * reduced_variate(50))
    return np.asarray(ratio**exponent)


def rule_range(characteristic_period: float) -> tuple[float, float]:
    """Return the return periods that the rules cover: 10 to 100 years, widened to hold their origin."""
    return min(10.0, characteristic_period), max(100.0, characteristic_period)


@dataclass(frozen=True)
class PeriodRule:
    """One of `FORMS`, with its coefficient."""

    form: str
    zone_value: float
    k: float
    partial_factor: float
    """The factor on the load with which the rule meets the 5T criterion."""
    safe: bool
    """Whether that is the factor that the project adopts."""

    def factor(self, return_period: ArrayLike, characteristic_period: float) -> Floats:
        """Return what the characteristic value is multiplied by.

        Where an altitude law or a local value raises the load, k so grows in proportion.
        """
        value = FORMS[self.form].value(self.zone_value, self.k, return_period, characteristic_period)
        return np.maximum(value / self.zone_value, 0)


@dataclass(frozen=True)
class CodeRule:
    """A code's own rule for the whole map: Annex D of EN 1991-1-3 if it has a `cv`, and otherwise c_prob."""

    cv: float | None = None
    shape: float = 0.2
    exponent: float = 0.5

    @property
    def shortest_period(self) -> float:
        """Annex D forbids an annual probability above 0.2. Near one year, c_prob has no value."""
        return 5 if self.cv else 2

    def factor(self, return_period: float, characteristic_period: float) -> float:
        """Return what the characteristic value is multiplied by."""
        periods = [return_period, characteristic_period]
        asked, origin = (
            gumbel_ratio(periods, self.cv)
            if self.cv
            else probability_factor(periods, self.shape, self.exponent)
        )
        return float(asked / origin)

    def printed(self, characteristic_period: float, years: str = "T") -> str:
        """Write the factor, for a return period or its symbol.

        >>> CodeRule().printed(50)
        '[(1 − 0.2 ln(−ln(1 − 1/T))) / (1 − 0.2 ln(−ln(1 − 1/50)))]^0.5'
        """
        asked, origin = (f"ln(−ln(1 − 1/{period}))" for period in (years, f"{characteristic_period:g}"))
        if self.cv:
            return " / ".join(f"[1 − {self.cv:g} (√6/π)({term} + 0.57722)]" for term in (asked, origin))
        return f"[(1 − {self.shape:g} {asked}) / (1 − {self.shape:g} {origin})]^{self.exponent:g}"


@dataclass(frozen=True)
class PeriodRules:
    """The rules of a map, by the name of the subregion."""

    characteristic_period: float
    by_subregion: dict[str, PeriodRule]
    code: CodeRule | None = None
    """That of an official map, which has none by subregion."""

    def code_covers(self, return_period: float) -> bool:
        """Return whether an official map has values for a return period."""
        by_rule = self.code is not None and return_period >= self.code.shortest_period
        return by_rule or return_period == self.characteristic_period

    def factors(
        self, names: list[str], subregion: Ints, curves: Curves | None, return_period: float
    ) -> Floats:
        """Return each site's factor on its prescribed value, or NaN if its subregion has no rule.

        `subregion` indexes `names`, and is −1 for none. Beyond either end of the rules' range, the factor
        goes on from that end in proportion to the site's own curve.
        """
        if self.code and self.code_covers(return_period):
            return np.full(len(subregion), self.code.factor(return_period, self.characteristic_period))
        if not self.by_subregion:
            return np.full(len(subregion), np.nan)
        end = float(np.clip(return_period, *rule_range(self.characteristic_period)))
        rules = [self.by_subregion.get(name) for name in names]
        table = [float(rule.factor(end, self.characteristic_period)) if rule else np.nan for rule in rules]
        factor = np.array([*table, np.nan])[subregion]
        if end == return_period:
            return factor
        if curves is None:
            raise ValueError("a return period beyond the rules needs the sites' curves")
        anchor = curves.level(end)
        growth = np.divide(curves.level(return_period), anchor, np.ones_like(anchor), where=anchor > 0)
        return np.asarray(factor * growth)

    def partial_factors(self, names: list[str], subregion: Ints) -> Floats:
        """Return the partial factor that each site's rule assumes, or NaN."""
        rules = [self.by_subregion.get(name) for name in names]
        return np.array([*(rule.partial_factor if rule else np.nan for rule in rules), np.nan])[subregion]

    def warnings(self, subregion: str) -> list[Message]:
        """Warn if a subregion's rule needs a higher partial factor than the project adopts."""
        rule = self.by_subregion.get(subregion)
        if rule is None or rule.safe:
            return []
        return [
            Message("query.partial_factor_too_low", subregion=subregion, partial_factor=rule.partial_factor)
        ]
