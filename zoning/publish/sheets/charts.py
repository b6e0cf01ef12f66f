"""Charts of c_s c_d over a building's width and height."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from zoning.core.language import figures, tr, worded
from zoning.design.codes.editions import Edition, choose, load_edition, term
from zoning.design.wind.dynamics import Setting, annex_c
from zoning.design.wind.pressure import CODE
from zoning.design.working import capital, within
from zoning.publish.document.svg import BLUE, INK, RED, WIDTH_IN, style, svg_text

TERRAINS = ("II", "III", "IV")
TITLE_POINTS = 270
"""A panel's title fits if its characters times its size in points come to no more than this."""
LEVELS = np.arange(0.5, 1.5, 0.025).round(3)


def structural_factor_charts(basic_speed_ms: float, code: str | Path = CODE) -> str:
    """Return one SVG picture: c_s c_d of steel and concrete buildings in terrain II, III and IV."""
    return draw_charts(within(tr("basic speed"), basic_speed_ms, 1, 100, "m/s"), load_edition(code))


def draw_charts(speed_ms: float, edition: Edition) -> str:
    """Draw a row for each of the edition's materials. The picture states its own assumptions."""
    return svg_text(_figure(speed_ms, edition))


def structural_factor_figure(speed_ms: float) -> Figure:
    """Return the charts of the default edition as a figure."""
    return _figure(speed_ms, load_edition(CODE))


def _figure(speed_ms: float, edition: Edition) -> Figure:
    rule = edition.need(edition.structural_factor, "structural_factor")
    profile, estimate = edition.need(edition.profile, "profile"), edition.need(edition.frequency, "frequency")
    decrements, modes = (
        edition.need(edition.damping, "damping").decrements,
        edition.need(edition.modes, "modes"),
    )
    constants = [choose(modes, name, tr("mode shape")).constant for name in ("uniform", "linear")]
    width, height = np.meshgrid(np.linspace(5, 100, 39), np.linspace(10, profile.max_height_m, 39))

    foot = 1.0 if edition.warning else 0.85
    tall = 2.6 * len(decrements) + 0.25 + foot
    figure = Figure(figsize=(WIDTH_IN, tall))
    margins = {"left": 0.075, "right": 0.98, "top": 1 - 0.55 / tall, "bottom": foot / tall}
    grid = figure.subplots(
        len(decrements),
        3,
        squeeze=False,
        sharex=True,
        sharey=True,
        gridspec_kw={**margins, "wspace": 0.1, "hspace": 0.17},
    )
    for row, (material, damping) in enumerate(decrements.items()):
        for column, name in enumerate(TERRAINS):
            terrain = choose(profile.terrain, name, tr("terrain category"))
            setting = Setting(rule, terrain, speed_ms, damping, constants[0], constants[1])
            factor = annex_c(setting, height, width, estimate.over_height / height)["c_s c_d"]
            axes = grid[row, column]
            axes.set(xticks=range(20, 101, 20), yticks=range(25, int(profile.max_height_m) + 1, 25))
            axes.axhspan(10, estimate.above_m, color="#eeeeee", zorder=0)
            axes.grid(color="#dddddd", linewidth=0.4)
            levels = LEVELS[(factor.min() < LEVELS) & (factor.max() > LEVELS)]
            levels = levels if len(levels) < 10 else levels[np.round(levels * 40) % 2 == 0]
            colours = [RED if level >= 1 else BLUE for level in levels]
            lines = axes.contour(width, height, factor, levels, colors=colours, linewidths=0.9)
            axes.clabel(
                lines,
                fmt=lambda level: figures(f"{level:.3f}".removesuffix("0")),
                fontsize=7,
                inline_spacing=2,
            )
            xlabel = tr("Width b, m") if row == len(decrements) - 1 else ""
            style(
                axes,
                xlabel,
                "" if column else tr("Height h, m"),
                tr(
                    "{material}, δ = {damping:g}, terrain {terrain}",
                    material=capital(worded(term(material))),
                    damping=damping,
                    terrain=name,
                ),
            )
    longest = max(len(axes.get_title()) for axes in grid.flat)
    for axes in grid.flat:
        axes.title.set_fontsize(min(9, TITLE_POINTS / longest))
    heading = tr("Structural factor by Annex C, for a basic speed of {speed_ms:.4g} m/s", speed_ms=speed_ms)
    figure.text(0.5, 1 - 0.2 / tall, heading, ha="center", fontsize=10, color=INK)
    footing = tr(
        "Flat ground, a linear mode, n₁ = {over_height:g}/h. Between lines, take the higher.\nGrey: "
        "that frequency is given only above {above_m:g} m, so use the building's own.",
        over_height=estimate.over_height,
        above_m=estimate.above_m,
    )
    footing = f"{footing}\n{worded(edition.warning)}".rstrip()
    figure.text(0.5, 0.07 / tall, footing, ha="center", va="bottom", fontsize=8, color=INK)
    return figure
