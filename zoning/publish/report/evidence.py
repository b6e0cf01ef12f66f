"""The chapters on the data, the field and the zones."""

from functools import partial

import numpy as np
import pandas as pd

from zoning.atlas.format.contents import Layer
from zoning.core.arrays import Ints
from zoning.core.language import tr
from zoning.core.messages import counted
from zoning.core.tables import Heading
from zoning.publish.annex.districts import follows_units
from zoning.publish.document.maps import map_drawing
from zoning.publish.document.palette import TAILS, zone_colours
from zoning.publish.document.parts import MOST_ROWS, Drawing, PlacedListing, station_labels
from zoning.publish.printmap.themes import themes_of
from zoning.publish.report import plots
from zoning.publish.report.elements import (
    Included,
    Part,
    amount,
    percent,
    stage_notes,
    stage_tables,
    values_column,
)
from zoning.publish.report.firmness import firmness
from zoning.publish.report.result import zone_name
from zoning.publish.report.roses import roses

WORST = 8


def data(layer: Layer) -> list[Part]:
    stations, left_out, maxima = layer.stations, layer.left_out, layer.maxima
    text = f"Stations used: {len(stations):,}"
    if outside := int(stations["zone"].isna().sum()):
        text += f", of which {outside:,} outside the area"
    text += f". Left out: {len(left_out):,}."
    drawn: list[Part] = []
    if len(maxima):
        years, seasons = stations["years"], maxima["season"]
        text += f" The records give {len(maxima):,} seasonal maxima from {seasons.min()} to {seasons.max()}: "
        if len(maxima) == len(stations) * seasons.nunique():
            text += f"the same {seasons.nunique()} seasons at every station."
        else:
            text += f"{years.min():g} to {years.max():g} at a station, with a median of {years.median():g}."
            drawn.append(Drawing("The records behind the map.", partial(plots.records, seasons, years)))
    else:
        text += " Their values were fitted elsewhere, so no records were checked or fitted here."
    if len(left_out):
        rows = left_out[["station", "name", "reason"]].to_numpy().tolist()
        columns = [Heading("Station"), Heading("Name"), Heading("Why")]
        drawn.append(
            PlacedListing("Stations left out", columns, rows, rest=f"{layer.hazard.name}/left_out.csv")
        )
    return [text, *stage_notes(layer, "series"), *drawn, *roses(layer), *stage_tables(layer, "series")]


def field(layer: Layer) -> list[Part]:
    grid, check = layer.overview, layer.scores
    low, middle, high = (
        amount(layer, value) for value in np.percentile(grid.estimate[grid.inside], [0, 50, 100])
    )
    scores = (
        "Each station was left out in turn and predicted from the others. The mean absolute error is "
        f"{amount(layer, check.mae)}, the root mean square error {amount(layer, check.rmse)} and the "
        f"bias {amount(layer, check.bias)}. The 90% intervals hold {percent(check.coverage)} of the "
        "stations. They are wider than a query's, since a station's own value has an error too."
    )
    caption = "Predicted against observed. Stations outside their 90% interval are red, and drawn on top."
    return [
        f"The estimate runs from {low} to {high} over the area, with a median of {middle}.",
        *stage_notes(layer, "fields"),
        map_drawing(layer, "estimate", "The continuous field from which the zones are drawn."),
        scores,
        Drawing(caption, partial(plots.predictions, layer.stations, layer.hazard.unit)),
        _worst(layer),
        *stage_tables(layer, "fields"),
        map_drawing(layer, "uncertainty", "How far the true value may lie from the estimate."),
    ]


def misses(layer: Layer) -> Ints:
    """Order the stations by their error over the reach of their interval, the worst first."""
    table = layer.stations
    error = table["estimate"] - table["predicted"]
    reach = table["predicted_upper"].where(error > 0, table["predicted_lower"]) - table["predicted"]
    return np.argsort(-(error / reach).abs().fillna(0).to_numpy(), kind="stable")


def _worst(layer: Layer) -> PlacedListing:
    table = layer.stations.iloc[misses(layer)[:WORST]]
    keys = ["station", "years", "estimate", "predicted", "predicted_lower", "predicted_upper", "zone_value"]
    rows = table.assign(station=table["station"].map(station_labels(layer)))[keys].to_numpy().tolist()
    headings = ("Observed", "Predicted", "90% from", "90% to", "Zone value")
    return PlacedListing(
        "The stations that their neighbours predict worst",
        [Heading("Station"), Heading("Years"), *(values_column(layer, text) for text in headings)],
        rows,
        "Check these first: each is an unusual site, a faulty record, or chance.",
    )


def zones(layer: Layer) -> list[Part]:
    parts = [*stage_notes(layer, "zones"), *stage_tables(layer, "zones")]
    if "subregions" in themes_of(layer):
        parts += _subregions(layer)
    parts += [*firmness(layer), *_frozen(layer)]
    # Where the zones follow the units, the annex lists them.
    return (
        parts if layer.districts is None or follows_units(layer) else [*parts, _units(layer, layer.districts)]
    )


def _frozen(layer: Layer) -> list[Part]:
    advice = tr(
        "To freeze these zones, put the following in the project file, in place of its `zones` and "
        "`zoning.altitude`. New records can then move the borders, but not the values."
    )
    return [advice, Included("block.html", layer.frozen_zones)] if layer.frozen_zones else []


def _units(layer: Layer, table: pd.DataFrame) -> PlacedListing:
    table = table.assign(zone=table["zone"].map(zone_name), share=100 * table["share_in_zone"])
    headings = {"unit": "Unit", "zone": "Zone", "formula": "Zone value", "local_values": "Local values"}
    return PlacedListing(
        "Zones by administrative unit",
        [*map(Heading, headings.values()), Heading("Share in that zone, %", 1)],
        table[[*headings, "share"]].to_numpy().tolist(),
        "A unit takes the highest zone that reaches into it.",
        rest=f"{layer.hazard.name}/units.csv",
        most=4 * MOST_ROWS,
    )


def _subregions(layer: Layer) -> list[Part]:
    subregions, colours = layer.prescription.subregions, zone_colours(layer.prescription.zones)
    tails = {region.tail for region in subregions if region.tail}
    text = (
        "A subregion is the part of a zone with one tail type, which decides how fast the value grows with "
        "the return period."
    )
    if len(tails) == 1:
        return [f"{text} The tail is {TAILS[tails.pop()].title} everywhere, so each zone is one subregion."]
    whole, stations = (
        sum(region.area_km2 for region in subregions),
        layer.stations["subregion"].value_counts(),
    )
    columns = [
        Heading("Subregion"),
        Heading("Tail"),
        Heading("Area, km²", 0),
        Heading("Share, %", 1),
        Heading("Stations", 0),
    ]
    rows = [
        [
            zone_name(region.name),
            TAILS[region.tail].title if region.tail else None,
            region.area_km2,
            100 * region.area_km2 / whole,
            stations.get(region.name, 0),
        ]
        for region in subregions
    ]
    swatches = [colours[region.zone] for region in subregions]
    return [
        f"{text} The map has {counted(len(subregions), 'subregion')}.",
        map_drawing(
            layer, "subregions", "Subregions: the colour is the zone, and the hatching the tail type."
        ),
        PlacedListing("Subregions and their areas", columns, rows, most=len(rows), colours=swatches),
    ]
