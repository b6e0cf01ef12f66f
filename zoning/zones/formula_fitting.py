"""Fitting a formula for each zone.

Every formula with round coefficients that just covers some group of the ground is a candidate. Each group
takes the cheapest chosen formula that covers it, and formulas are exchanged for candidates while that lowers
the mean excess: a local search for the p-median problem.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from zoning.core.arrays import Bools, Floats, Ints
from zoning.rules.formulas import Formula
from zoning.zones.law_fitting import parameter_range, round_figures
from zoning.zones.profiles import Profiles
from zoning.zones.values import PLAINER, SLACK, round_values

FORMS = ("linear", "eurocode", "exponential")
EVEN_SHARE = 0.01
"""Less than for one law: a formula that serves the mountains alone is fitted to them in any case."""
_PLAINER = {"constant": 0, "linear": 0.005, "eurocode": 0.0075, "exponential": 0.01}
"""The share of the mean excess that a formula of each form must save to be preferred to a constant."""
_TRIED = 40
_MOST_FLOORS = 24
_MOST_PAIRS = 3_000_000
"""Of a candidate and a group. It bounds the memory and the time of the search."""


@dataclass(frozen=True)
class Candidate:
    """A floor under either `parameter` A + `level`, or `level` times a curve of A/`parameter`."""

    form: str
    floor: float
    parameter: float = 1
    level: float = 0

    def at(self, altitude_m: Floats) -> Floats:
        if self.form == "constant":
            return np.full(altitude_m.shape, self.floor)
        curve = _curve(self.form, self.parameter, altitude_m)
        return np.maximum(self.floor, curve + self.level if self.form == "linear" else curve * self.level)

    def formula(self) -> Formula:
        """Write it as a code would.

        >>> Candidate("linear", 0.7, 0.007, -1.4).formula().text
        'max(0.7, 0.007 * A - 1.4)'
        """
        floor, parameter, level = (
            np.format_float_positional(abs(figure), 8, trim="-")
            for figure in (self.floor, self.parameter, self.level)
        )
        if self.form == "constant":
            return Formula.parse(floor)
        constant = f" {'-' if self.level < 0 else '+'} {level}" if self.level else ""
        times = "" if self.level == 1 else f"{level} * "
        term = {
            "linear": f"{parameter} * A{constant}",
            "eurocode": f"{level} * (1 + (A / {parameter})^2)",
            "exponential": f"{times}exp(A / {parameter})",
        }[self.form]
        return Formula.parse(term if self.level >= self.floor else f"max({floor}, {term})")

    def raised(self, factor: float) -> "Candidate":
        """Return a round formula that is at least so many times this one."""
        floor = float(round_values(factor * self.floor, finer=2)[-1])
        if self.form != "linear":
            return replace(self, floor=floor, level=float(_two_digits(np.array(factor * self.level))))
        slope = float(_two_digits(np.array(factor * self.parameter)))
        return Candidate("linear", floor, slope, float(np.ceil(20 * factor * self.level) / 20))


def _curve(form: str, parameter: float, altitude_m: Floats) -> Floats:
    if form == "linear":
        return parameter * altitude_m
    return np.asarray(
        1 + (altitude_m / parameter) ** 2 if form == "eurocode" else np.exp(altitude_m / parameter)
    )


def _two_digits(figures: Floats) -> Floats:
    """Round upwards."""
    unit = 10 ** (np.floor(np.log10(np.maximum(figures, 1e-3))) - 1)
    return np.asarray((np.ceil(figures / unit / SLACK) * unit).round(8))


def fit_formulas(
    profiles: Profiles, count: int, forms: Sequence[str], step: float | None, one_for_all: bool
) -> list[Candidate]:
    """Return at most `count` formulas. With `one_for_all`, one of them covers every group."""
    candidates, covers = _candidates(profiles, forms, step)
    values = np.array([candidate.at(profiles.levels_m) for candidate in candidates], dtype=np.float32)
    excess = np.maximum(values @ profiles.weight.T.astype(np.float32) - profiles.load.astype(np.float32), 0)
    everywhere = np.asarray(covers.all(axis=1))
    # No choice that leaves a group uncovered may win.
    refused = 2 * excess[everywhere].sum(axis=1).min() + 1
    cost = np.where(covers, excess, refused)
    if one_for_all:
        cost = np.column_stack([cost, np.where(everywhere, 0, refused).astype(np.float32)])
    kept = _promising(cost, everywhere, float(refused))
    candidates, values, cost = [candidates[number] for number in kept], values[kept], cost[kept]
    values = values[:, profiles.levels_m >= min(0, profiles.levels_m.max())]
    area = profiles.weight.sum(axis=1)
    load = excess[kept] + profiles.load

    def confusing(chosen: list[int]) -> bool:
        """Whether a zone would outrank one whose formula is nowhere lower above sea level."""
        zone = cost[chosen, : len(area)].argmin(axis=0)
        sums = (
            np.bincount(zone, each, len(chosen)) for each in (load[chosen][zone, np.arange(len(area))], area)
        )
        total, size = sums
        used = values[chosen][size > 0][np.argsort(total[size > 0] / size[size > 0])]
        return bool(np.triu((used[:, None] >= used[None]).all(axis=2), 1).any())

    penalty = np.array([_PLAINER[candidate.form] for candidate in candidates])
    return [candidates[number] for number in _search(cost, penalty, confusing, count)]


def _candidates(
    profiles: Profiles, forms: Sequence[str], step: float | None
) -> tuple[list[Candidate], Bools]:
    """Return formulas, and which groups each covers."""
    value, altitude_m = profiles.value, profiles.altitude_m
    highest = profiles.highest(value)
    ladder = round_values(highest.max(), step)
    constants = np.unique(ladder[np.searchsorted(ladder * SLACK, highest)])
    candidates = [Candidate("constant", float(floor)) for floor in constants]
    covers = [constants[:, None] * SLACK >= highest]
    # No floor is below the least value, or a valley that the grid misses would get next to nothing.
    floors = np.unique(ladder[np.searchsorted(ladder * SLACK, -profiles.highest(-value))])
    floors = (
        floors[np.unique(np.geomspace(1, len(floors), _MOST_FLOORS).round().astype(np.intp)) - 1]
        if len(floors) > _MOST_FLOORS
        else floors
    )
    spacing = float(np.diff(round_values(floors[0] * 1.001, step), prepend=0)[-1]) / 2
    for form in forms:
        for parameter in round_figures(*parameter_range(form, profiles)).tolist():
            curve = _curve(form, parameter, altitude_m)
            needs = value - curve if form == "linear" else value / curve
            for floor in floors.tolist():
                needed = profiles.highest(np.where(value > floor * SLACK, needs, -np.inf))
                if form == "linear":
                    needed = (np.ceil(needed / spacing - 1e-6) * spacing).round(8)
                else:
                    needed = _two_digits(needed)
                levels = np.unique(needed[np.isfinite(needed)])
                # Where the term starts above a floor, that floor is no part of the formula.
                levels = levels[(levels <= floor) | (floor == floors[0])]
                candidates += [Candidate(form, floor, parameter, level) for level in levels.tolist()]
                covers.append(levels[:, None] >= needed)
    return candidates, np.vstack(covers)


def _promising(cost: Floats, everywhere: Bools, refused: float) -> Ints:
    """Return the rows of as many candidates as the search can afford."""
    most = max(_MOST_PAIRS // cost.shape[1], 1000)
    if len(cost) <= most:
        return np.arange(len(cost))
    covered = cost < refused
    # Among candidates that cover about as many groups, those that waste the least on them are kept.
    best = cost.min(axis=0)
    waste = np.where(covered, cost, 0).sum(axis=1) / (covered @ best + 1e-12)
    reach = np.where(everywhere, -1, np.ceil(40 * covered.mean(axis=1) ** 0.5))
    order = np.lexsort((waste, reach))
    rank = np.empty(len(cost))
    rank[order] = np.arange(len(cost)) - np.searchsorted(reach[order], reach[order])
    rank[cost.argmin(axis=0)] = 0
    return np.sort(np.argsort(rank, kind="stable")[:most])


def _search(cost: Floats, penalty: Floats, confusing: Callable[[list[int]], bool], count: int) -> list[int]:
    """Return the rows whose least costs, column by column, have a small sum."""
    scratch, ones = np.empty_like(cost), np.ones(cost.shape[1], cost.dtype)

    def total(chosen: list[int]) -> float:
        plain = cost[chosen].min(axis=0).sum(dtype=np.float64) * (1 + penalty[chosen].sum())
        return float(plain * (PLAINER**2 if confusing(chosen) else 1))

    def with_one_more(chosen: list[int]) -> list[int]:
        sums = np.minimum(cost, cost[chosen].min(axis=0, initial=np.inf), out=scratch) @ ones
        order = np.argsort(sums * (1 + penalty[chosen].sum() + penalty), kind="stable")[:_TRIED].tolist()
        return [*chosen, next((row for row in order if not confusing([*chosen, row])), order[0])]

    def exchanged(chosen: list[int]) -> list[int]:
        unchanged = 0
        while unchanged < len(chosen):
            other = with_one_more(chosen[1:])
            better = total(other) < total(chosen) * (1 - 1e-6)
            chosen, unchanged = (other, 1) if better else ([*chosen[1:], chosen[0]], unchanged + 1)
        return chosen

    best: list[int] = []
    for _ in range(count):
        best = exchanged(with_one_more(best))
    # One exchange at a time soon sticks, so pairs are also taken out and chosen anew.
    for pair in list(combinations(range(count), 2))[:15]:
        rest = [row for place, row in enumerate(best) if place not in pair]
        best = min(best, exchanged(with_one_more(with_one_more(rest))), key=total)
    for row in list(best):
        rest = best.copy()
        rest.remove(row)
        best = rest if rest and total(rest) <= total(best) else best
    return best
