"""The annex's plots, each from one of its tables."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from zoning.core.language import figures, tr
from zoning.factors.annex import DerivedCombination, Directions, SubregionRule, WinterModel
from zoning.factors.duration.combination import Q_CLASSES
from zoning.publish.document.svg import BLUE, INK, PALE, RED, WIDTH_IN, style, svg_text

GREY = "#a8a8a8"
MOST_LINES = 60


def _panels(count: int, across: int, height_in: float, gap: float) -> tuple[Figure, list[Axes]]:
    """Lay panels out by fixed margins, since an automatic layout would draw everything twice."""
    down = math.ceil(count / across)
    tall = down * height_in + 0.45
    figure = Figure(figsize=(WIDTH_IN, tall))
    grid = figure.add_gridspec(
        down, across, left=0.08, right=0.98, bottom=0.45 / tall, top=1 - 0.25 / tall, wspace=gap, hspace=0.35
    )
    return figure, [figure.add_subplot(grid[index]) for index in range(count)]


def _bundle(axes: Axes, x: ArrayLike, lines: ArrayLike, colour: str = GREY) -> None:
    """Draw many lines as one artist. Of too many, draw an even choice from the lowest to the highest."""
    y = np.array(lines, dtype=np.float64)
    if len(y) > MOST_LINES:
        y = y[np.argsort(y.mean(axis=1))[np.linspace(0, len(y) - 1, MOST_LINES).astype(int)]]
    points = np.stack(np.broadcast_arrays(x, y), axis=-1)
    axes.add_collection(LineCollection(list(points), colors=colour, linewidths=0.6, zorder=1))


def rules(rows: list[SubregionRule], load_exponent: int) -> str:
    """Draw each subregion's rule against its stations' curves."""
    across = len(rows) if len(rows) <= 4 else 3 if len(rows) in (5, 6, 9) else 4
    figure, panels = _panels(len(rows), max(across, 2), 1.75, 0.16)
    for axes, row in zip(panels, rows, strict=True):
        x = np.log10(row.curves.return_periods)
        levels, rule, needed = (
            values / row.zone_value
            for values in (row.curves.levels, row.curves.rule, row.curves.highest_at_5t)
        )
        _bundle(axes, x, levels)
        axes.plot(x, rule, color=BLUE, linewidth=1.6)
        axes.plot(x, rule * row.partial_factor ** (1 / load_exponent), color=RED, linewidth=1.2)
        axes.plot(x, needed, color=INK, linewidth=1, linestyle="--")
    low, high = min(axes.dataLim.y0 for axes in panels) - 0.03, max(axes.dataLim.y1 for axes in panels) + 0.03
    heights = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
    ticks = [
        years for years in (2, 10, 25, 50, 100, 500, 2000) if x[0] - 1e-6 <= np.log10(years) <= x[-1] + 1e-6
    ]
    grid = [[(x[0], y), (x[-1], y)] for y in heights] + [[(at, low), (at, high)] for at in np.log10(ticks)]
    for index, (axes, row) in enumerate(zip(panels, rows, strict=True)):
        first, last = index % across == 0, index + across >= len(rows)
        name = (
            tr("{subregion} (no station)", subregion=row.subregion) if row.basis == "map" else row.subregion
        )
        title = f"{name}, {figures(f'γ = {row.partial_factor:g}')}"
        style(axes, tr("T, years") if last else "", tr("Multiple") if first else "", title)
        # Ticks are most of a figure's cost, so the inner panels have plain grid lines in their place.
        shown = ticks if last else []
        axes.set_xticks(np.log10(shown), [str(years) for years in shown])
        axes.set_yticks(heights if first else [])
        axes.set(xlim=x[[0, -1]], ylim=(low, high))
        axes.add_collection(LineCollection(grid, colors="#e4e4e4", linewidths=0.5, zorder=0), autolim=False)
    return svg_text(figure)


def frequent_values(combination: DerivedCombination) -> str:
    """Draw ψ1(η) in a panel for each class of q that has a station."""
    assert combination.psi1 is not None
    stations = [row for row in combination.stations if np.isfinite(row.psi1)]
    classes = np.digitize([row.q for row in stations], Q_CLASSES)
    curves, present = np.array([row.psi1_curve for row in stations]), np.unique(classes)
    figure, panels = _panels(len(present), max(len(present), 2), 2.1, 0.1)
    for axes, index in zip(panels, present, strict=True):
        name = (tr("q up to 0.33"), tr("q from 0.34 to 0.50"), tr("q from 0.51"))[index]
        first = index == present[0]
        _bundle(axes, combination.etas, curves[classes == index], BLUE)
        axes.axhline(combination.psi1, color=RED, linewidth=1)
        axes.set(xlim=(0, 0.2), ylim=(0, max(1, 1.03 * curves.max())))
        axes.set_xticks([0, 0.05, 0.1, 0.15, 0.2], map(figures, ["0", "0.05", "0.1", "0.15", "0.2"]))
        axes.tick_params(labelleft=first)
        style(axes, "η", "ψ1" if first else "", name)
    panels[0].text(0.195, combination.psi1, tr("recommended"), color=RED, size=8, ha="right", va="bottom")
    return svg_text(figure)


def winter(model: WinterModel, unit: str) -> str:
    """Draw the model of a winter as lines, and the record as dots."""
    figure, (course, duration) = _panels(2, 2, 2.1, 0.25)
    day, record = np.linspace(0, model.length_days, 60), model.record
    mean = np.maximum(Polynomial(model.mean_coefficients)(day), 0)
    for times, colour in ((0, BLUE), (1, GREY)):
        course.plot(day, mean * (1 + times * model.cv), color=colour)
        seen = record.mean + times * record.deviation
        course.plot(record.day, seen, "o", color=colour, markersize=3)
    course.set(xlim=(0, day[-1]), ylim=(0, None))
    style(course, tr("Day of the control months"), tr("Load, {unit}", unit=unit))
    level, share, modelled = np.reshape(
        [(row.level, row.share, row.model_share) for row in model.check], (-1, 3)
    ).T
    duration.plot(level, modelled, color=BLUE, label=tr("Model"))
    duration.plot(level, share, "o", color=BLUE, markersize=3, label=tr("Record"))
    duration.set_ylim(0, None)
    duration.legend(fontsize=8, frameon=False, loc="upper right")
    style(duration, tr("Load, {unit}", unit=unit), tr("Share of the time above it"))
    for axes in (course, duration):
        axes.locator_params(nbins=5)
    return svg_text(figure)


def roses(factors: list[float], direction: Directions) -> str:
    """Draw the direction factors, and the wind rose."""
    figure = Figure(figsize=(WIDTH_IN, 3.3))
    left, right = (figure.add_axes((x, 0.08, 0.44, 0.84), polar=True) for x in (0.03, 0.53))
    assert isinstance(left, PolarAxes) and isinstance(right, PolarAxes)
    angle, closed = np.linspace(0, 2 * np.pi, len(factors) + 1), [*range(len(factors)), 0]
    _bundle(left, angle, np.array([row.factors for row in direction.stations])[:, closed], "#cccccc")
    lower, upper = direction.lower[closed], direction.upper[closed]
    left.fill_between(angle, lower, upper, color=BLUE, alpha=0.3, linewidth=0, zorder=2)
    left.plot(angle, np.array(factors)[closed], "o-", color=BLUE, markersize=3, zorder=3)
    left.set(ylim=(0, 1.03), yticks=[0.4, 0.6, 0.8, 1])
    rose = direction.rose
    width = 2 * np.pi / len(rose)
    right.bar(width * np.arange(len(rose)), rose, 0.9 * width, color=PALE, edgecolor=BLUE, linewidth=0.8)
    right.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10], prune="lower"))
    right.yaxis.set_major_formatter("{x:.0%}")
    for axes in (left, right):
        axes.set_theta_zero_location("N")
        axes.set_theta_direction(-1)
        axes.set_thetagrids([0, 90, 180, 270], [tr("N"), tr("E"), tr("S"), tr("W")])
        axes.set_rlabel_position(45)
        axes.grid(color="#bbbbbb", linewidth=0.4)
        axes.tick_params(labelsize=8, pad=0)
    return svg_text(figure)
