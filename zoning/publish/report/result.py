"""The first chapter: the zones, their exceptions, and what they mean for the towns."""

from zoning.atlas.format.contents import Contents, Layer
from zoning.core.language import figures, tr, tr_count, worded
from zoning.core.messages import Message
from zoning.core.tables import Heading
from zoning.geography.towns import TOWN_POPULATION, heights_note
from zoning.publish.document.maps import map_drawing
from zoning.publish.document.palette import zone_colours
from zoning.publish.document.parts import PlacedListing, exposure_parts
from zoning.publish.document.towns import town_table
from zoning.publish.report.elements import Part, sentences, stage_tables, values_column, zone_name

TOWNS = 15
PRESCRIBED = ("decisions", "local_values")
"""The tables of the stage `zones` that say what is prescribed. The rest are evidence."""


def result(layer: Layer) -> list[Part]:
    caption = tr("{title}: the zones.", title=layer.hazard.heading(layer.return_period))
    exceptions = [] if layer.official_alone else stage_tables(layer, "zones", only=PRESCRIBED)
    return [*exposure_parts(layer), map_drawing(layer, "zones", caption), _zones(layer), *exceptions]


def _zones(layer: Layer) -> PlacedListing:
    prescription = layer.prescription
    zones, whole = prescription.zones, prescription.area_km2
    columns = [
        Heading(tr("Zone")),
        Heading(tr("Zone value")),
        Heading(tr("Area, km²"), 0),
        Heading(tr("Share, %"), 1),
    ]
    rows = [
        [
            zone_name(zone.name),
            zone.shown_formula(prescription.laws, layer.hazard.unit),
            zone.area_km2,
            100 * zone.area_km2 / whole,
        ]
        for zone in zones
    ]
    if not layer.official_alone:
        stations = layer.stations["zone"].value_counts()
        columns.append(Heading(tr("Stations"), 0))
        rows = [[*row, stations.get(zone.name, 0)] for row, zone in zip(rows, zones, strict=True)]
    note = tr("A site on a border takes the higher zone.")
    if prescription.formulas and layer.official_alone:
        note = tr("A site on a border takes the zone that is higher at sea level.")
    colours = [*zone_colours(zones).values()]
    return PlacedListing(tr("Zones and their areas"), columns, rows, note, most=len(rows), colours=colours)


def towns(atlas: Contents) -> list[Part]:
    table, count = town_table(atlas, TOWNS), len(town_table(atlas))
    if not count:
        return []
    columns, cells = (
        [Heading(tr("Town")), Heading(tr("Altitude, m"), 0)],
        [table["label"], table["altitude_m"]],
    )
    for name, layer in atlas.layers.items():
        digits = f"{{:.{layer.hazard.decimals}f}}".format
        zone = tr("{hazard}: zone", hazard=Message(f"common.hazard.{name}"))
        columns += [Heading(zone), values_column(layer, tr("Zone value"))]
        cells += [table[f"{name}_zone"].map(zone_name), table[f"{name}_zone_value"]]
        if layer.official_alone:
            continue
        columns += [values_column(layer, tr("Estimate")), Heading(tr("90% interval"))]
        interval = table[f"{name}_lower"].map(digits) + "–" + table[f"{name}_upper"].map(digits)
        cells += [table[f"{name}_estimate"], interval.map(figures)]
    notes = [
        tr("Values are for the town's centre, with any altitude law and local value applied."),
        worded(heights_note(table["label"], table["altitude_source"])),
    ]
    if any(layer.prescription.climate for layer in atlas.layers.values()):
        notes.append(tr("Zone values include the climate factor, and estimates do not."))
    if count > TOWNS:
        notes.append(
            tr_count(
                "`zoning export --format csv` lists the {count:,} town of {people:,} people or more.",
                "`zoning export --format csv` lists all {count:,} towns of {people:,} people or more.",
                count=count,
                people=TOWN_POPULATION,
            )
        )
    return [
        PlacedListing(tr("The largest towns"), columns, list(zip(*cells, strict=True)), sentences(*notes))
    ]
