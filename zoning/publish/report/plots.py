"""The report's plots of a whole network."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from zoning.core.language import tr
from zoning.publish.document.svg import BLUE, INK, PALE, RED, WIDTH_IN, style, svg_text

_MANY = 500
"""More stations than this are drawn small, as an image, and without their intervals."""


def _pair(height_in: float) -> tuple[Figure, Axes, Axes]:
    """Set margins by hand, since an automatic layout would draw everything twice."""
    figure = Figure(figsize=(WIDTH_IN, height_in), dpi=150)
    margins = {"left": 0.09, "right": 0.98, "bottom": 0.45 / height_in, "top": 1 - 0.08 / height_in}
    left, right = figure.subplots(1, 2, gridspec_kw=margins | {"wspace": 0.27})
    for axes in (left, right):
        axes.spines[["top", "right"]].set_visible(False)
        axes.locator_params(nbins=5)
    return figure, left, right


def records(seasons: pd.Series, years: pd.Series) -> str:
    """Draw how many stations each season has, and how long their records are."""
    figure, left, right = _pair(1.7)
    for axes, values, label in ((left, seasons, tr("Season")), (right, years, tr("Seasons in the record"))):
        counts, edges = np.histogram(values, np.arange(values.min() - 1.5, values.max() + 2))
        axes.stairs(counts, edges, fill=True, fc=PALE, ec=BLUE, lw=0.8)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        style(axes, label, tr("Stations"))
    return svg_text(figure)


def predictions(stations: pd.DataFrame, unit: str) -> str:
    """Draw held-out predictions against the stations' own values, and their errors against altitude."""
    figure, left, right = _pair(3)
    keys = ["estimate", "predicted", "predicted_lower", "predicted_upper", "elevation_m"]
    observed, predicted, lower, upper, altitude = stations[keys].to_numpy(dtype=np.float64).T
    missed, many = (observed < lower) | (observed > upper), len(stations) > _MANY
    if not many:
        left.vlines(observed, lower, upper, color=PALE, lw=1, zorder=1)
    across, label = (
        (predicted, tr("Predicted, {unit}", unit=unit))
        if np.isnan(altitude).all()
        else (altitude, tr("Altitude, m"))
    )
    for chosen, colour in ((~missed, BLUE), (missed, RED)):
        for axes, x, y in ((left, observed, predicted), (right, across, predicted - observed)):
            axes.plot(
                x[chosen], y[chosen], "o", color=colour, ms=1.5 if many else 3.5, mew=0, rasterized=many
            )
    low, high = min(observed.min(), predicted.min()), max(observed.max(), predicted.max())
    margin = 0.08 * (high - low) or 1
    limits = low - margin, high + margin
    left.plot(limits, limits, color=INK, lw=0.6)
    left.set(xlim=limits, ylim=limits)
    right.axhline(0, color=INK, lw=0.6)
    style(
        left,
        tr("Observed: the station's own value, {unit}", unit=unit),
        tr("Predicted from the others, {unit}", unit=unit),
    )
    style(right, label, tr("Predicted less observed, {unit}", unit=unit))
    return svg_text(figure)
