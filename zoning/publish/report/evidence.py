"""The chapters on the data, the field and the zones."""

from functools import partial

import numpy as np
import pandas as pd

from zoning.atlas.format.contents import Layer
from zoning.core.arrays import Ints
from zoning.core.language import tr, tr_count
from zoning.core.tables import Heading
from zoning.publish.annex.districts import follows_units
from zoning.publish.document.maps import map_drawing
from zoning.publish.document.palette import TAILS, zone_colours
from zoning.publish.document.parts import MOST_ROWS, Drawing, PlacedListing, station_labels
from zoning.publish.printmap.themes import themes_of
from zoning.publish.report import plots
from zoning.publish.report.elements import (
    Part,
    amount,
    percent,
    sentences,
    stage_notes,
    stage_tables,
    values_column,
    zone_name,
)
from zoning.publish.report.result import PRESCRIBED
from zoning.publish.report.roses import roses

WORST = 8
EXCEPTIONAL = "exceptional"
"""The table of the stage `extremes` that has a chapter of its own."""


def data(layer: Layer) -> list[Part]:
    stations, left_out, maxima = layer.stations, layer.left_out, layer.maxima
    texts = [
        tr("Stations used: {used:,}. Left out: {left_out:,}.", used=len(stations), left_out=len(left_out))
    ]
    if outside := int(stations["zone"].isna().sum()):
        texts.append(tr("Of those used, outside the area: {outside:,}.", outside=outside))
    drawn: list[Part] = []
    if len(maxima):
        years, seasons = stations["years"], maxima["season"]
        texts.append(
            tr_count(
                "The fits use {count:,} seasonal maximum from {first} to {last}.",
                "The fits use {count:,} seasonal maxima from {first} to {last}.",
                count=len(maxima),
                first=seasons.min(),
                last=seasons.max(),
            )
        )
        exceptional = layer.details["extremes"].tables.get(EXCEPTIONAL)
        if exceptional and layer.settings["exceptional"] == "separate":
            texts.append(
                tr(
                    "Exceptional maxima that are set apart from those: {apart:,}.",
                    apart=len(exceptional.rows),
                )
            )
        if len(maxima) == len(stations) * seasons.nunique():
            texts.append(tr("Every station has the same seasons."))
        else:
            texts.append(
                tr("A station has from {fewest:g} to {most:g} maxima.", fewest=years.min(), most=years.max())
            )
            drawn.append(Drawing(tr("The records behind the map."), partial(plots.records, seasons, years)))
    else:
        texts.append(tr("Their values were fitted elsewhere, so no records were checked or fitted here."))
    if len(left_out):
        rows = left_out[["station", "name", "reason"]].to_numpy().tolist()
        columns = [Heading(tr("Station")), Heading(tr("Name")), Heading(tr("Why"))]
        rest = f"{layer.hazard.name}/left_out.csv"
        drawn.append(PlacedListing(tr("Stations left out"), columns, rows, rest=rest))
    notes, tables = stage_notes(layer, "series"), stage_tables(layer, "series")
    return [sentences(*texts), *notes, *drawn, *roses(layer), *tables]


def field(layer: Layer) -> list[Part]:
    grid, check = layer.overview, layer.scores
    low, middle, high = (
        amount(layer, value) for value in np.percentile(grid.estimate[grid.inside], [0, 50, 100])
    )
    scores = tr(
        "Each station was left out in turn and predicted from the others. The mean absolute error "
        "is {mae}, the root mean square error {rmse} and the bias {bias}. The 90% intervals hold "
        "{coverage} of the stations. They are wider than a query's, since a station's own value has "
        "an error too.",
        mae=amount(layer, check.mae),
        rmse=amount(layer, check.rmse),
        bias=amount(layer, check.bias),
        coverage=percent(check.coverage),
    )
    caption = tr("Predicted against observed. Stations outside their 90% interval are red, and drawn on top.")
    return [
        tr(
            "The estimate runs from {low} to {high} over the area, with a median of {middle}.",
            low=low,
            high=high,
            middle=middle,
        ),
        *stage_notes(layer, "fields"),
        map_drawing(layer, "estimate", tr("The continuous field from which the zones are drawn.")),
        map_drawing(layer, "uncertainty", tr("How far the true value may lie from the estimate.")),
        scores,
        Drawing(caption, partial(plots.predictions, layer.stations, layer.hazard.unit)),
        _worst(layer),
        *stage_tables(layer, "fields"),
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
    headings = (tr("Observed"), tr("Predicted"), tr("90% from"), tr("90% to"), tr("Zone value"))
    return PlacedListing(
        tr("The stations that their neighbours predict worst"),
        [Heading(tr("Station")), Heading(tr("Years")), *(values_column(layer, text) for text in headings)],
        rows,
        tr("Check these first: each is an unusual site, a faulty record, or chance."),
    )


def zones(layer: Layer) -> list[Part]:
    parts = [*stage_notes(layer, "zones"), *stage_tables(layer, "zones", but=PRESCRIBED)]
    if "subregions" in themes_of(layer):
        parts += _subregions(layer)
    # Where the zones follow the units, the annex lists them.
    if layer.districts is not None and not follows_units(layer):
        parts.append(_units(layer, layer.districts))
    return parts


def _units(layer: Layer, table: pd.DataFrame) -> PlacedListing:
    note = tr("A unit takes the highest zone that reaches into it.")
    if len(table) > MOST_ROWS:
        table = table.sort_values("share_in_zone", kind="stable")
        note = sentences(note, tr("Those that lie least in that zone come first."))
    if "id" in table and table["unit"].duplicated().any():
        named = table[["id", "unit"]].fillna("").to_numpy()
        table = table.assign(unit=[f"{name} ({id_})" if id_ else name for id_, name in named])
    prescription = layer.prescription
    formulas = {
        zone.name: zone.shown_formula(prescription.laws, layer.hazard.unit) for zone in prescription.zones
    }
    columns = [
        Heading(text)
        for text in (tr("Administrative unit"), tr("Zone"), tr("Zone value"), tr("Local values"))
    ]
    cells = table[["unit", "zone", "local_values", "share_in_zone"]].to_numpy()
    return PlacedListing(
        tr("Zones by administrative unit"),
        [*columns, Heading(tr("Share in that zone, %"), 1)],
        [[unit, zone_name(zone), formulas[zone], local, 100 * share] for unit, zone, local, share in cells],
        note,
        rest=f"{layer.hazard.name}/units.csv",
    )


def _subregions(layer: Layer) -> list[Part]:
    subregions, colours = layer.prescription.subregions, zone_colours(layer.prescription.zones)
    tails = {region.tail for region in subregions if region.tail}
    text = tr(
        "A subregion is the part of a zone with one tail type, which decides how fast the value "
        "grows with the return period."
    )
    if len(tails) == 1:
        tail = tr(TAILS[tails.pop()].title)
        return [
            sentences(
                text,
                tr(
                    "Each zone is one subregion, since the tail is of one type everywhere: {tail}.", tail=tail
                ),
            )
        ]
    whole, stations = (
        sum(region.area_km2 for region in subregions),
        layer.stations["subregion"].value_counts(),
    )
    columns = [
        Heading(tr("Subregion")),
        Heading(tr("Tail")),
        Heading(tr("Area, km²"), 0),
        Heading(tr("Share, %"), 1),
        Heading(tr("Stations"), 0),
    ]
    rows = [
        [
            zone_name(region.name),
            tr(TAILS[region.tail].title) if region.tail else None,
            region.area_km2,
            100 * region.area_km2 / whole,
            stations.get(region.name, 0),
        ]
        for region in subregions
    ]
    swatches = [colours[region.zone] for region in subregions]
    return [
        sentences(
            text,
            tr_count(
                "The map has {count:,} subregion.", "The map has {count:,} subregions.", count=len(rows)
            ),
        ),
        map_drawing(
            layer, "subregions", tr("Subregions: the colour is the zone, and the hatching the tail type.")
        ),
        PlacedListing(tr("Subregions and their areas"), columns, rows, most=len(rows), colours=swatches),
    ]
