"""A first look at each stage's result. The figures need no atlas, and do not go through pyplot."""

import textwrap
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from shapely import Geometry

from zoning.atlas.raster import Raster
from zoning.core.language import tr, translatable, unit_text, worded
from zoning.publish.document.palette import RAMP, zone_colours
from zoning.publish.document.station_plots import plot_periods, station_figure
from zoning.publish.document.svg import BLUE, INK, WIDTH_IN, localise_ticks, style
from zoning.publish.printmap.shapes import paint
from zoning.rules.prescription import Prescription
from zoning.stages.chain import Chain

_COLOURS = LinearSegmentedColormap.from_list("zoning", RAMP)
_RASTER_LABELS = {
    "estimate": translatable("Estimate, {unit}"),
    "lower": translatable("Lower 90% bound, {unit}"),
    "upper": translatable("Upper 90% bound, {unit}"),
    "mean": translatable("Mean of the seasonal maximum, {unit}"),
    "cv": translatable("Coefficient of variation"),
    "shape": translatable("Shape ξ"),
}


def maxima_figure(chain: Chain, maxima: pd.DataFrame, title: str) -> Figure:
    figure = Figure(figsize=(WIDTH_IN, 3.4), layout="constrained")
    axes, seasons = figure.subplots(), maxima.columns.to_numpy()
    every = np.tile(seasons, len(maxima)), maxima.to_numpy().ravel()
    axes.plot(*every, "o", color=BLUE, alpha=0.3, markersize=2.5, markeredgewidth=0, label=tr("Stations"))
    median = maxima.median().reindex(range(seasons[0], seasons[-1] + 1) if len(seasons) else [])
    axes.plot(median.index, median, ".-", color=INK, linewidth=1, markersize=3, label=tr("Median"))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(fontsize=8, frameon=False, ncols=2)
    style(axes, tr("Season"), tr("Seasonal maximum, {unit}", unit=chain.hazard.unit))
    return _finished(figure, chain, title)


def fit_figure(chain: Chain, row: int, title: str) -> Figure:
    fits, maxima = chain.fits, chain.series.maxima
    assert fits and maxima is not None
    periods = plot_periods(chain.settings.return_period, maxima.iloc[row].count())
    one = replace(fits, curves=fits.curves[row : row + 1], draws=fits.draws[:, row : row + 1])
    levels = np.hstack([np.vstack([one.curves.level(period), one.bounds(period)]) for period in periods])
    figure = station_figure(maxima.iloc[row].to_numpy(), periods, levels, unit_text(chain.hazard.unit))
    return _finished(figure, chain, title)


def stations_figure(chain: Chain, title: str) -> Figure:
    figure, axes = _map(chain, whole_network=True)
    x, y = chain.sources.xy(chain.stations).T / 1000
    size = float(np.clip(4000 / len(x), 4, 50))
    dots = axes.scatter(x, y, size, chain.stations["estimate"], cmap=_COLOURS, ec=INK, lw=0.4, zorder=4)
    _colour_bar(figure, dots, tr(_RASTER_LABELS["estimate"], unit=chain.hazard.unit))
    return _finished(figure, chain, title)


def field_figure(chain: Chain, raster: Raster, title: str) -> Figure:
    figure, axes = _map(chain)
    west, east, south, north = (metres / 1000 for metres in raster.extent)
    image = axes.imshow(raster.values, _COLOURS, extent=(west, east, south, north))
    _colour_bar(figure, image, tr(_RASTER_LABELS[raster.name], unit=raster.unit))
    _mark_stations(axes, chain)
    return _finished(figure, chain, title)


def zones_figure(chain: Chain, prescription: Prescription, title: str) -> Figure:
    figure, axes = _map(chain)
    colours, handles = zone_colours(prescription.zones), []
    for zone in prescription.zones:
        paint(axes, _in_km(prescription.area.project(zone.geometry)), colours[zone.name], INK, 0.3)
        label = tr("Site study")
        if zone.zone_value is not None:
            label = f"{zone.name}: {worded(zone.shown_formula(prescription.laws, chain.hazard.unit))}"
        handles.append(Patch(fc=colours[zone.name], ec=INK, lw=0.3, label=textwrap.fill(label, 45)))
    _mark_stations(axes, chain)
    wide = max(len(str(handle.get_label())) for handle in handles) > 20
    legend = figure.legend(
        handles=handles, loc="outside lower center", ncols=2 if wide else 4, fontsize=8, frameon=False
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    return _finished(figure, chain, title)


def _map(chain: Chain, whole_network: bool = False) -> tuple[Figure, Axes]:
    """Return axes in kilometres of the area's plane, with its outline."""
    outline = _in_km(chain.sources.area.projected)
    corners = np.reshape(outline.bounds, (2, 2))
    if whole_network:
        corners = np.vstack([corners, chain.sources.xy(chain.stations) / 1000])
    margin = 0.03 * np.ptp(corners, axis=0).max()
    (west, south), (east, north) = corners.min(axis=0) - margin, corners.max(axis=0) + margin
    figure = Figure(figsize=(WIDTH_IN, 5.4), layout="compressed")
    axes = figure.subplots()
    axes.set(xlim=(west, east), ylim=(south, north), aspect="equal")
    paint(axes, outline, line=INK, width=0.7, zorder=3)
    style(axes, tr("East, km"), tr("North, km"))
    return figure, axes


def _in_km(shape: Geometry) -> Geometry:
    return shapely.transform(shape, lambda xy: xy / 1000)


def _mark_stations(axes: Axes, chain: Chain) -> None:
    x, y = chain.sources.xy(chain.stations).T / 1000
    axes.scatter(x, y, float(np.clip(2000 / len(x), 1, 10)), INK, ec="white", lw=0.4, zorder=4)


def _colour_bar(figure: Figure, colours: ScalarMappable, label: str) -> None:
    bar = figure.colorbar(colours, shrink=0.8)
    bar.set_label(label, fontsize=9)
    bar.ax.tick_params(labelsize=8)


def _finished(figure: Figure, chain: Chain, title: str) -> Figure:
    if chain.project.synthetic:
        title = tr("{title} (synthetic data)", title=title)
    figure.suptitle(title, fontsize=10, parse_math=False)
    localise_ticks(figure)
    return figure
