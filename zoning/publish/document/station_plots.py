"""Diagnostic plots of one station's fit."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.interpolate import make_interp_spline

from zoning.core.arrays import Floats
from zoning.core.language import tr
from zoning.extremes.curves import reduced_variate
from zoning.publish.document.svg import BLUE, INK, PALE, WIDTH_IN, style

_SHORTEST = 1.01


def plot_periods(longest: float = 100, years: int = 0) -> Floats:
    """Return the return periods at which to draw a curve, so that it passes a record of so many years."""
    first, last = reduced_variate([_SHORTEST, max(longest, 2 * years, 100)])
    variates = np.linspace(first, last, 60)
    return np.asarray(-1 / np.expm1(-np.exp(-variates)))


def plotting_positions(count: int) -> Floats:
    """Return Gringorten's plotting positions, which are all but unbiased on Gumbel paper."""
    return (np.arange(1, count + 1) - 0.44) / (count + 0.12)


def return_level_plot(axes: Axes, maxima: Floats, periods: Floats, levels: Floats, label: str) -> None:
    """Draw maxima on Gumbel paper with the fitted levels: one row, or three with the 90% bounds."""
    values, variates = np.sort(maxima[np.isfinite(maxima)]), reduced_variate(periods)
    estimate, *bounds = np.atleast_2d(levels)
    if bounds:
        axes.fill_between(variates, bounds[0], bounds[1], color=PALE, linewidth=0, label=tr("90% interval"))
    axes.plot(variates, estimate, color=BLUE, label=tr("Fitted curve"))
    observed = -np.log(-np.log(plotting_positions(len(values))))
    axes.plot(observed, values, "o", color=INK, markersize=2.5, label=tr("Maxima"))
    ticks = [2, 5, 10, 25, 50, 100, 250, 1000] if periods.max() < 2000 else 10 ** np.arange(1, 10)
    axes.set_xticks(reduced_variate(ticks), [f"{tick:g}" for tick in ticks])
    axes.set_xlim(min(variates.min(), observed.min()) - 0.1, variates.max() + 0.02)
    # A short record's upper bound can run so high that it would flatten everything else.
    low, high = axes.get_ylim()
    top = max(estimate.max(), values.max(), 1e-300)
    bottom = max(low, values.min() - 0.3 * (top - values.min()), -0.02 * top)
    axes.set_ylim(bottom, min(high, 2 * top - bottom))
    axes.grid(color="#e4e4e4", linewidth=0.5)
    axes.legend(fontsize=8, frameon=False, loc="upper left")
    style(axes, tr("Return period, years"))
    axes.set_ylabel(label, fontsize=9, parse_math=False)


def probability_plot(axes: Axes, maxima: Floats, periods: Floats, levels: Floats) -> None:
    """Draw the fitted against the observed probabilities of the maxima above zero.

    The fitted ones are read off the curve on Gumbel paper, which runs on straight beyond its ends.
    """
    values, estimate = np.sort(maxima[np.isfinite(maxima)]), np.atleast_2d(levels)[0]
    rising = np.diff(estimate, prepend=0) > 0
    axes.plot([0, 1], [0, 1], color=BLUE)
    if rising.sum() > 1:
        variate_at = make_interp_spline(estimate[rising], reduced_variate(periods[rising]), k=1)
        fitted = np.exp(-np.exp(-np.maximum(variate_at(values[values > 0]), -5)))
        axes.plot(
            plotting_positions(len(values))[values > 0], fitted, "o", color=INK, markersize=2.5, clip_on=False
        )
    axes.set(xlim=(0, 1), ylim=(0, 1))
    style(axes, tr("Observed probability"), tr("Fitted probability"))


def station_figure(maxima: Floats, periods: Floats, levels: Floats, label: str, title: str = "") -> Figure:
    """Return both plots side by side. `levels` are those at the rising `periods`."""
    figure = Figure(figsize=(WIDTH_IN, 3.2), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=[3, 2])
    return_level_plot(left, maxima, periods, levels, label)
    probability_plot(right, maxima, periods, levels)
    figure.suptitle(title, fontsize=10, parse_math=False)
    return figure
