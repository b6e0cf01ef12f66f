"""A calculation as one HTML file that needs nothing else, with the figures of each kind of calculation."""

import math
from functools import singledispatch

import numpy as np
from matplotlib.figure import Figure

from zoning.core.language import figures, tr, unit_text, worded
from zoning.design import (
    Calculation,
    DomeLoad,
    Reliability,
    RoofComparison,
    RoofLoad,
    StructuralFactor,
    TargetLoad,
    WindPressure,
)
from zoning.design.calculation import render
from zoning.design.snow.shapes import slope_name
from zoning.design.wind.dynamics import annex_c
from zoning.design.wind.peaks import Gumbel, product_chance
from zoning.extremes.reliability import SHAPE_SHIFTS, with_shape_shifted
from zoning.publish.document.svg import BLUE, INK, PALE, RED, WIDTH_IN, style, svg_text
from zoning.publish.document.templating import templates_beside
from zoning.publish.sheets.charts import draw_charts
from zoning.version import __version__

Figures = tuple[tuple[str, str], ...]


def sheet_html(calculation: Calculation) -> str:
    """Return a calculation's printable A4 sheet, as one self-contained page of HTML.

    Args:
        calculation: A result of any function of `zoning.design`.
    """
    template = templates_beside(__file__).get_template("sheet.html")
    body = render(calculation, drawings(calculation))
    # As escapes, no character of a title can end the style sheet's string.
    running_title = "".join(f"\\{ord(letter):06x}" for letter in worded(calculation.title))
    return template.render(
        title=calculation.title, running_title=running_title, body=body, version=__version__
    )


@singledispatch
def drawings(result: Calculation) -> Figures:
    """Return a calculation's figures, as SVG text and caption."""
    raise TypeError(f"{type(result).__name__} has no sheet.")


@drawings.register
def _roof(result: RoofLoad) -> Figures:
    count = len(result.cases)
    figure = Figure(figsize=(WIDTH_IN, 1.5 + min(0.7 * count, 5)), layout="constrained")
    *strips, below = figure.subplots(count + 1, sharex=True, height_ratios=[1] * count + [1.9])
    top = max(max(case.loads_kpa) for case in result.cases) or 1
    for axes, case in zip(strips, result.cases, strict=True):
        x, load = np.array(case.diagram).T
        axes.fill_between(x, load, facecolor=PALE, edgecolor=BLUE)
        stepped = len(case.diagram) == 2 * len(case.loads_kpa)
        for place, value in zip(x.reshape(-1, 2).mean(axis=1) if stepped else x, case.loads_kpa, strict=True):
            axes.annotate(
                figures(f"{value:.2f}"),
                (place, value),
                (0, 2),
                textcoords="offset points",
                ha="center",
                fontsize=8,
            )
        axes.set_ylim(0, 1.4 * top)
        axes.set_axis_off()
        axes.text(
            -0.03,
            0.1,
            worded(case.name).replace(", ", ",\n"),
            transform=axes.transAxes,
            ha="right",
            fontsize=9,
        )
    x, y = np.array(result.section).T
    below.plot(x, y, color=INK, linewidth=2.5)
    below.spines[["left", "right", "top"]].set_visible(False)
    below.set_yticks([])
    below.set_ylim(y.min() - 0.15 * max(np.ptp(y), 1), y.min() + 1.3 * max(np.ptp(y), 1))
    if result.cases[0].positions_m:
        style(below, tr("x, m"))
    else:
        pitches = result.pitches_deg * 2
        labels = [
            tr("{slope}, {pitch:g}°", slope=slope_name(index + 1), pitch=pitch)
            for index, pitch in enumerate(pitches[: len(x) - 1])
        ]
        below.set_xticks(x[:-1] + 0.5, labels)
        style(below)
    return (
        (svg_text(figure), tr("The load cases in kPa, over a section of the roof that is not to scale.")),
    )


@drawings.register
def _comparison(result: RoofComparison) -> Figures:
    figure = Figure(figsize=(WIDTH_IN, 1.9), layout="constrained")
    axes = figure.subplots()
    names, loads = [worded(code.name) for code in result.codes], [code.load_kpa for code in result.codes]
    axes.bar_label(
        axes.barh(names, loads, color=PALE, edgecolor=BLUE),
        fmt=lambda load: figures(f"{load:.2f}"),
        padding=3,
        fontsize=8,
    )
    axes.invert_yaxis()
    axes.margins(x=0.08)
    style(axes, tr("Load on the roof, kPa"))
    return ((svg_text(figure), tr("The same roof and the same ground load under each code.")),)


@drawings.register
def _dome(result: DomeLoad) -> Figures:
    figure = Figure(figsize=(WIDTH_IN, 4.6), layout="constrained")
    upper, lower = figure.subfigures(2, squeeze=False, height_ratios=[1.5, 1])[:, 0]
    rim, bearing = result.span_m / 2, math.radians(result.drift_towards_deg)
    distance, angle = np.meshgrid(np.linspace(0, rim, 61), bearing + np.linspace(0, 2 * math.pi, 73))
    x, y = distance * np.sin(angle), distance * np.cos(angle)
    fields = result.loads_at(x, y)
    levels = np.linspace(0, 1.001 * (max(case.peak_kpa for case in result.cases) or 1), 11)
    plans = upper.subplots(1, len(result.cases), sharey=True)
    for index, (axes, case) in enumerate(zip(plans, result.cases, strict=True)):
        snowy = np.where(fields[case.name] > 0, fields[case.name], -1e-9)
        filled = axes.contourf(x, y, snowy, levels, cmap="Blues")
        axes.plot(x[:, -1], y[:, -1], color=INK, linewidth=1)
        offset = case.eccentricity_m
        axes.plot(
            offset * math.sin(bearing),
            offset * math.cos(bearing),
            "X",
            color=RED,
            markeredgecolor="white",
            ms=9,
        )
        axes.set(aspect="equal", xlim=(-1.05 * rim, 1.05 * rim), ylim=(-1.05 * rim, 1.05 * rim))
        style(
            axes,
            tr("x, m"),
            "" if index else tr("y, m"),
            tr("{case}: {force:,.0f} kN", case=case.name, force=case.resultant_kn),
        )
    style(upper.colorbar(filled, ax=plans, shrink=0.75, format="%.2f").ax, ylabel=unit_text("kPa"))

    axes, along = lower.subplots(), np.linspace(-rim, rim, 401)
    sections = result.loads_at(along * math.sin(bearing), along * math.cos(bearing))
    for (name, load), dashes in zip(sections.items(), ("-", "--", ":"), strict=False):
        axes.plot(along, load, dashes, color=BLUE, label=worded(name))
    axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    style(axes, tr("Distance from the axis towards the drift, m"), unit_text("kPa"))
    return (
        (
            svg_text(figure),
            tr("Each case in plan, with a cross at its resultant, and along the drift's axis."),
        ),
    )


@drawings.register
def _target(result: TargetLoad) -> Figures:
    figure = Figure(figsize=(WIDTH_IN, 2.4), layout="constrained")
    axes, loads = figure.subplots(), np.linspace(0.4, 1.8, 29) * max(result.load, result.fifty_year_load, 0.1)
    for shift, dashes in ((SHAPE_SHIFTS[0], ":"), (0, "-"), (SHAPE_SHIFTS[-1], "--")):
        curves = with_shape_shifted(result.curves, shift, 50)
        indices = result.target.index(curves[np.zeros(len(loads), dtype=int)], loads, exact=True)
        axes.plot(loads, indices, dashes, color=BLUE, label=figures(f"ξ = {curves.shape.item():z.2f}"))
    axes.axhline(result.beta, color=RED, linewidth=0.8)
    if result.load:
        axes.plot(result.load, result.beta, "o", color=RED, label=tr("{load:.2f} kPa", load=result.load))
    axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    axes.grid(color="#dddddd", linewidth=0.4)
    style(axes, tr("Ground load for which the member is sized, kPa"), tr("Reliability index β"))
    return (
        (
            svg_text(figure),
            tr("The reliability that each load gives, also with a lighter and a heavier tail."),
        ),
    )


@drawings.register
def _pressure(result: WindPressure) -> Figures:
    figure = Figure(figsize=(WIDTH_IN, 2.7), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    heights = [level.height_m for level in result.profile]
    for axes, values, label in (
        (left, [level.peak_pressure_kpa for level in result.profile], tr("Peak velocity pressure, kPa")),
        (right, [level.mean_speed_ms for level in result.profile], tr("Mean wind, m/s")),
    ):
        axes.fill_betweenx(heights, values, facecolor=PALE)
        axes.plot(values, heights, "o-", color=BLUE, markersize=3)
        axes.annotate(
            figures(f"{values[-1]:.3g}"),
            (values[-1], heights[-1]),
            (5, -3),
            textcoords="offset points",
            fontsize=8,
        )
        axes.set(xlim=(0, 1.2 * (values[-1] or 1)), ylim=(0, 1.06 * heights[-1]))
        style(axes, label, tr("Height, m") if axes is left else "")
    return ((svg_text(figure), tr("The profile over height. Below z_min it is constant.")),)


@drawings.register
def _structural(result: StructuralFactor) -> Figures:
    figure = Figure(figsize=(WIDTH_IN, 1.8), layout="constrained")
    axes, frequencies = figure.subplots(), result.frequency_hz * np.linspace(0.4, 2, 65)
    factors = annex_c(result.setting, result.value("h"), result.value("b"), frequencies)["c_s c_d"]
    axes.plot(frequencies, factors, color=BLUE)
    axes.plot(
        result.frequency_hz,
        result.cscd,
        "o",
        color=RED,
        label=tr("this building: {cscd:.3f}", cscd=result.cscd),
    )
    axes.legend(fontsize=8, frameon=False)
    axes.grid(color="#dddddd", linewidth=0.4)
    style(axes, tr("First natural frequency, Hz"), "$c_s c_d$")
    drawn = [(svg_text(figure), tr("How much c_s c_d depends on the frequency, all else being the same."))]
    if result.edition:
        caption = tr("Ordinary buildings in the same basic wind, for comparison.")
        drawn.append((draw_charts(result.basic_speed_ms, result.edition), caption))
    return tuple(drawn)


@drawings.register
def _reliability(result: Reliability) -> Figures:
    figure = Figure(figsize=(WIDTH_IN, 3), layout="constrained")
    axes, (x, y), limit = figure.subplots(), result.factors, result.value("r")
    mean, deviation = result.mean_sway_mm, result.deviation_mm
    sways = np.linspace(max(mean - 3 * deviation, mean / 100), mean + 9 * deviation, 60)
    approximation = Gumbel.from_moments(mean, deviation)
    for label, dashes, colour, chances in (
        (tr("exact"), "-", BLUE, [product_chance(x, y, sway) for sway in sways]),
        (tr("Gumbel approximation"), "--", INK, [approximation.chance(sway) for sway in sways]),
        (tr("no scatter in the gusts"), "-.", "grey", [x.chance(sway / y.mean) for sway in sways]),
        (tr("no scatter in the mean wind"), ":", "grey", [y.chance(sway / x.mean) for sway in sways]),
    ):
        axes.semilogy(sways, [chance.beyond for chance in chances], dashes, color=colour, label=label)
    axes.axvline(limit, color=RED, label=tr("limit, {limit:g} mm", limit=limit))
    axes.set_ylim(1e-6, 2)
    axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    style(axes, tr("Sway of the top, mm"), tr("Probability of exceeding it"))
    return ((svg_text(figure), tr("The largest sway over the life.")),)
