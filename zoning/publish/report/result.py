"""The first chapter: the zones, how far to trust them, and what they mean for the towns."""

from zoning.atlas.format.contents import Contents, Layer
from zoning.core.hazards import NOISE
from zoning.core.messages import counted
from zoning.core.tables import Heading
from zoning.geography.towns import heights_note
from zoning.publish.document.maps import map_drawing
from zoning.publish.document.palette import zone_colours
from zoning.publish.document.parts import Caution, PlacedListing, exposure_parts
from zoning.publish.document.towns import town_table
from zoning.publish.printmap.themes import allowance_notes
from zoning.publish.report.elements import Part, amount, percent, values_column
from zoning.rules.zones import SITE_STUDY

TOWNS = 15


def zone_name(name: str) -> str:
    return name.replace(SITE_STUDY, "Site study")


def result(layer: Layer) -> list[Part]:
    caption = f"{layer.hazard.title}: zones for a return period of {layer.return_period:g} years."
    trust = f"The source is {layer.prescription.source}." if layer.official_alone else _trust_sentence(layer)
    return [
        f"{_zones_sentence(layer)} {trust}" + (f" {NOISE}" if layer.only_noise else ""),
        *exposure_parts(layer),
        map_drawing(layer, "zones", caption),
        _zones(layer),
    ]


def _zones_sentence(layer: Layer) -> str:
    prescription, hazard = layer.prescription, layer.hazard
    values = [zone.zone_value for zone in prescription.zones if zone.zone_value is not None]
    subject = f"The {layer.return_period:g}-year {hazard.title.lower()}"
    if not values:
        return f"{subject} is above the top zone value everywhere, so every site needs a study of its own."
    span = f"from {min(values):g} to {max(values):g}" if len(values) > 1 else f"of {values[0]:g}"
    text = f"{subject} is mapped in {counted(len(values), 'zone')}, {span} {hazard.unit}"
    if prescription.formulas:
        text += " at sea level, with formulas for the altitude."
    else:
        text += " at the base height and rising with altitude." if prescription.laws else "."
    if prescription.local_values:
        text += f" A higher local value applies around {counted(len(prescription.local_values), 'station')}."
    if len(values) < len(prescription.zones):
        share = prescription.zones[-1].area_km2 / prescription.area_km2
        text += f" Sites in {percent(share)} of the area need a study of their own."
    return " ".join([text, *allowance_notes(layer)])


def _trust_sentence(layer: Layer) -> str:
    check = layer.scores
    return (
        f"The map rests on {counted(len(layer.stations), 'station')}. It predicts a station that it has not "
        f"seen with a mean error of {amount(layer, check.mae)}, against "
        f"{amount(layer, check.mean_mae)} for the plain mean, and its 90% intervals hold "
        f"{percent(check.coverage)} of them."
    )


def _zones(layer: Layer) -> PlacedListing:
    zones, whole = layer.prescription.zones, layer.prescription.area_km2
    columns = [Heading("Zone"), Heading("Zone value"), Heading("Area, km²", 0), Heading("Share, %", 1)]
    rows = [
        [
            zone_name(zone.name),
            zone.formula,
            zone.area_km2,
            100 * zone.area_km2 / whole,
        ]
        for zone in zones
    ]
    if not layer.official_alone:
        stations = layer.stations["zone"].value_counts()
        columns.append(Heading("Stations", 0))
        rows = [[*row, stations.get(zone.name, 0)] for row, zone in zip(rows, zones, strict=True)]
    note = "A site on a border takes the higher zone."
    if layer.prescription.formulas and layer.official_alone:
        note = "A site on a border takes the zone that is higher at sea level."
    return PlacedListing(
        "Zones and their areas",
        columns,
        rows,
        note,
        colours=[*zone_colours(zones).values()],
    )


def warnings(atlas: Contents) -> list[Part]:
    return [Caution(text) for text in atlas.warnings if text not in atlas.notices]


def towns(atlas: Contents) -> list[Part]:
    table, count = town_table(atlas, TOWNS), len(town_table(atlas))
    if not count:
        return []
    columns, cells = [Heading("Town")], [table["label"]]
    if table["altitude_m"].notna().any():
        columns, cells = [*columns, Heading("Altitude, m", 0)], [*cells, table["altitude_m"]]
    for name, layer in atlas.layers.items():
        digits = f"{{:.{layer.hazard.decimals}f}}".format
        columns += [Heading(f"{name.title()} zone"), values_column(layer, "Zone value")]
        cells += [table[f"{name}_zone"].map(zone_name), table[f"{name}_zone_value"]]
        if layer.official_alone:
            continue
        columns += [values_column(layer, "Estimate"), Heading("90% interval")]
        interval = table[f"{name}_lower"].map(digits) + "–" + table[f"{name}_upper"].map(digits)
        cells += [table[f"{name}_estimate"], interval]
    note = "Values are for the town's centre, with any altitude law and local value applied."
    note += f" {heights_note(table['label'], table['altitude_source'])}"
    if any(layer.prescription.climate for layer in atlas.layers.values()):
        note += " Zone values include the climate factor, and estimates do not."
    if count > TOWNS:
        note += f" `zoning export --format csv` lists all {count:,} towns."
    return [PlacedListing("The largest towns", columns, list(zip(*cells, strict=True)), note)]
