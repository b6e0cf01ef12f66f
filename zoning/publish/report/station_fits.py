"""The stations' fits: a table, and a small return-level plot of each."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from zoning.atlas.format.contents import Layer
from zoning.core.arrays import Floats
from zoning.core.language import figures, tr, tr_count
from zoning.core.tables import Heading
from zoning.extremes.curves import reduced_variate
from zoning.publish.document.parts import PlacedListing, station_labels
from zoning.publish.document.station_plots import plotting_positions
from zoning.publish.report.elements import (
    Included,
    Part,
    amount,
    sentences,
    stage_notes,
    stage_tables,
    values_column,
    zone_name,
)
from zoning.publish.report.evidence import EXCEPTIONAL, misses

MOST_STATIONS, LONGEST = 140, 8
LEFT, RIGHT, TOP, BOTTOM = 22, 156, 4, 92
"""The plotting area, in the units of `plots.html`."""
_PERIODS = (2, 10, 50, 200)


def fits(layer: Layer) -> list[Part]:
    """The chapter: how the stations were fitted, with the plots of the longest records."""
    if layer.model.growth is None:
        return []
    longest = layer.stations.nlargest(LONGEST, "years")
    text = sentences(tr("These are the longest records; Appendix A has the other stations."), _key(layer))
    return [
        *stage_notes(layer, "extremes"),
        text,
        _plots(layer, longest),
        *stage_tables(layer, "extremes", but=[EXCEPTIONAL]),
    ]


def exceptional(layer: Layer) -> list[Part]:
    """The chapter on maxima that stand far above their stations' other winters, if there are any."""
    return stage_tables(layer, "extremes", only=[EXCEPTIONAL])


def backtest(layer: Layer) -> list[Part]:
    """The chapter on how the earlier seasons' fits fared in the later ones. An older atlas has none."""
    if "backtest" not in layer.details:
        return []
    return [*stage_notes(layer, "backtest"), *stage_tables(layer, "backtest")]


def appendix(layer: Layer) -> list[Part]:
    """Every station's values and plot, as far as paper allows."""
    if layer.model.growth is None:
        return [_values(layer)]
    chosen, text = layer.stations.iloc[misses(layer)[:MOST_STATIONS]], _key(layer)
    if len(chosen) < len(layer.stations):
        cut = tr(
            "Of {total:,} stations, these are the {shown} that their neighbours predict worst. "
            "{folder}/maxima.csv and return_levels.csv have the figures of all.",
            total=len(layer.stations),
            shown=len(chosen),
            folder=layer.hazard.name,
        )
        text = sentences(text, cut)
    return [_values(layer), text, _plots(layer, chosen)]


def _key(layer: Layer) -> str:
    return tr(
        "Each plot has the seasonal maxima in {unit} (dots) against the return period in years, on "
        "Gumbel paper. The line is the fit, the band its 90% interval, and the red dashes are the "
        "zone value at the station. Under the name is its {return_period:g}-year value.",
        unit=layer.hazard.unit,
        return_period=layer.return_period,
    )


def _values(layer: Layer) -> PlacedListing:
    table = layer.stations.sort_values("estimate", ascending=False, kind="stable")
    factors = layer.diagnostics.set_index("station").reindex(columns=["extension_factor"])["extension_factor"]
    table = table.assign(
        corrected=100 * (table["station"].map(factors) - 1),
        station=table["station"].map(station_labels(layer)),
        subregion=table["subregion"].map(zone_name, "ignore"),
    )
    columns = {
        "station": Heading(tr("Station")),
        "elevation_m": Heading(tr("Altitude, m"), 0),
        "years": Heading(tr("Years")),
        "corrected": Heading(tr("Correction, %"), 1),
        "estimate": values_column(layer, tr("Value")),
        "lower": Heading(tr("90% from"), layer.hazard.decimals),
        "upper": Heading(tr("90% to"), layer.hazard.decimals),
        "cv": Heading(tr("CV"), 2),
        "shape": Heading("ξ", 2),
        "subregion": Heading(tr("Subregion")),
        "zone_value": values_column(layer, tr("Zone value")),
    }
    known = [key for key in columns if table[key].notna().any()]
    note = tr("The zone value includes any altitude law and local value.")
    if "corrected" in known:
        note = sentences(
            tr("The correction is that of the mean maximum, for the seasons that a record missed."), note
        )
    if "shape" in known:
        note = sentences(
            tr(
                "CV is the maxima's coefficient of variation, and ξ the shape: above zero, the tail is heavy."
            ),
            note,
        )
    return PlacedListing(
        tr(
            "The stations' own {return_period:g}-year values, from the highest down",
            return_period=layer.return_period,
        ),
        [columns[key] for key in known],
        table[known].to_numpy().tolist(),
        note,
        rest=f"{layer.hazard.name}/stations.csv",
        most=MOST_STATIONS if len(table) <= MOST_STATIONS else 40,
    )


@dataclass(frozen=True)
class Plot:
    """One station's plot, as SVG path data. Hundreds of these cost less than one Matplotlib figure."""

    title: str
    facts: str
    band: str
    fit: str
    maxima: str
    zone: str
    grid: str
    periods: list[tuple[int, str]]
    values: list[tuple[str, str]]
    """Ticks, each with its place."""


def _plots(layer: Layer, chosen: pd.DataFrame) -> Included:
    def by_station(whole: pd.DataFrame, keys: str | list[str]) -> dict[str, Floats]:
        table = whole.set_index("station").loc[chosen["station"], keys]
        return {station: rows.to_numpy(dtype=np.float64) for station, rows in table.groupby("station")}

    maxima = by_station(layer.maxima, "value")
    levels = by_station(layer.return_levels, ["return_period", "estimate", "lower", "upper"])
    labels = station_labels(layer)
    drawn = [
        plot(
            labels[row.station],
            tr_count(
                "{value} from {count:g} year",
                "{value} from {count:g} years",
                count=row.years,
                value=amount(layer, row.estimate),
            ),
            maxima[row.station],
            levels[row.station],
            row.zone_value,
        )
        for row in sorted(chosen.itertuples(), key=lambda row: labels[row.station].casefold())
    ]
    return Included("plots.html", drawn)


def plot(title: str, facts: str, maxima: Floats, levels: Floats, zone_value: float) -> Plot:
    """Lay out maxima, and rows of a return period with its estimate and bounds."""
    observed = -np.log(-np.log(plotting_positions(len(maxima))))
    variates, (estimate, lower, upper) = reduced_variate(levels[:, 0]), levels[:, 1:].T
    first, last = min(observed[0], variates[0]) - 0.15, max(observed[-1] + 0.15, variates[-1])
    low, high = min(maxima.min(), estimate[0]), np.nanmax([maxima.max(), estimate[-1], zone_value])
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, max(1.03 * high, 0.1))

    def x(values: ArrayLike) -> Floats:
        return np.asarray(LEFT + (np.asarray(values) - first) / (last - first) * (RIGHT - LEFT))

    def y(values: ArrayLike) -> Floats:
        return np.asarray(BOTTOM - (np.asarray(values) - ticks[0]) / (ticks[-1] - ticks[0]) * (BOTTOM - TOP))

    def line(across: Floats, up: Floats) -> str:
        return "M" + " ".join(f"{a:.1f} {b:.1f}" for a, b in zip(x(across), y(up), strict=True))

    columns, rows = x(reduced_variate(_PERIODS)), y(ticks)
    return Plot(
        title,
        facts,
        band=line(np.r_[variates, variates[::-1]], np.r_[lower, upper[::-1]]),
        fit=line(variates, estimate),
        maxima="".join(f"M{a:.1f} {b:.1f}h0" for a, b in zip(x(observed), y(np.sort(maxima)), strict=True)),
        zone="" if np.isnan(zone_value) else f"M{LEFT} {y(zone_value):.1f}H{RIGHT}",
        grid="".join(
            [*(f"M{at:.1f} {TOP}V{BOTTOM}" for at in columns), *(f"M{LEFT} {at:.1f}H{RIGHT}" for at in rows)]
        ),
        periods=[(period, f"{at:.1f}") for period, at in zip(_PERIODS, columns, strict=True)],
        values=[(figures(f"{tick:g}"), f"{at + 2.8:.1f}") for tick, at in zip(ticks, rows, strict=True)],
    )
