"""The annex's chapters and clauses, in the order in which they are printed."""

from functools import partial

from zoning.atlas.format.contents import Contents, Layer
from zoning.publish.annex.direction_factors import direction_clause
from zoning.publish.annex.durations import combination_clause, winter_clause
from zoning.publish.annex.return_periods import growth_clause, recurrence_clause, rules_clause
from zoning.publish.annex.town_list import towns_clause
from zoning.publish.document.maps import map_drawing
from zoning.publish.document.parts import Chapter, Clause, Column, Drawing, Part, Table
from zoning.publish.sheets.charts import structural_factor_charts

CHARTED_SPEEDS = (1, 100)


def chapters_of(atlas: Contents) -> list[Chapter]:
    """Return a chapter for each hazard, and one for the towns."""
    hazards = [Chapter(name.title(), own.hazard.title, _clauses(own)) for name, own in atlas.layers.items()]
    return [*hazards, Chapter("Towns", "Towns", [towns_clause(atlas)])]


def _clauses(layer: Layer) -> list[Clause]:
    """Return every clause that the hazard can have. One that the data cannot support says why."""
    clauses = [zones_clause, rules_clause, growth_clause, combination_clause]
    if _applies(layer, "winter"):
        clauses.append(winter_clause)
    if _applies(layer, "direction_factors"):
        clauses += [direction_clause, charts_clause]
    return [clause(layer) for clause in (*clauses, recurrence_clause)]


def _applies(layer: Layer, key: str) -> bool:
    return bool(layer.annex[key]) or key in layer.annex["missing"]


def zones_clause(layer: Layer) -> Clause:
    """The zones with their values and altitude formulas, and the local values."""
    hazard, zoning = layer.hazard, layer.prescription
    laws = [law for law in zoning.laws if law.form != "none"]
    whole = zoning.area_km2
    columns = [Column("Zone"), Column(f"{hazard.symbol}, {hazard.unit}")]
    columns += [Column("At the altitude A, in m")] * bool(laws) + [Column("Share of the area, %", 1)]
    rows = [
        [
            "Site study" if zone.zone_value is None else zone.name,
            zone.zone_value,
            *[zone.formula] * bool(laws),
            100 * zone.area_km2 / whole,
        ]
        for zone in zoning.zones
    ]
    theme = "subregions" if len({own.tail for own in zoning.subregions if own.tail}) > 1 else "zones"
    bases = " and ".join(f"{base:g} m" for base in sorted({law.base_m for law in laws} - {0}))
    note = f"Below the base height of {bases}, take the zone's value as it is." if bases else ""
    parts: list[Part] = [
        f"The characteristic value {hazard.symbol} has a return period of {layer.return_period:g} years. It "
        "is that of the site's zone. A site on a border takes the higher zone.",
        map_drawing(layer, theme, f"{hazard.title}: zones{' and their subregions' * (theme != 'zones')}."),
        Table("zones", "Zones", columns, rows, note),
    ]
    if zoning.local_values:
        columns = [Column("Around"), Column("Latitude", 3), Column("Longitude", 3), Column("Radius, km")]
        columns.append(Column(f"{hazard.symbol}, {hazard.unit}", hazard.decimals + 1))
        rows = [
            [own.name or own.station, own.latitude, own.longitude, own.radius_km, own.base_value]
            for own in zoning.local_values
        ]
        note = "Within the radius this replaces a lower zone value" + ", in the altitude formula" * bool(laws)
        parts.append(Table("local values", "Local values", columns, rows, f"{note}."))
    return Clause("Characteristic values", parts)


def charts_clause(layer: Layer) -> Clause:
    """The structural factor of ordinary buildings, for each zone's speed."""
    low, high = CHARTED_SPEEDS
    parts: list[Part] = [
        "The charts give c_s c_d by EN 1991-1-4, Annex C, at each zone's speed. Where altitude or a local "
        "value raises the speed, or for another building, use the command “zoning design structural-factor”."
    ]
    for zone in layer.prescription.zones:
        if (speed := zone.zone_value) is not None:
            name = f"Zone {zone.name}, {speed:g} {layer.hazard.unit}"
            parts.append(
                Drawing(f"{name}.", partial(structural_factor_charts, speed))
                if low <= speed <= high
                else f"{name}, has no chart: they are drawn for {low} to {high} m/s."
            )
    return Clause("Structural factor", parts)
