"""The annex's chapters in order, and its clauses on zones, structural factors and towns."""

from functools import partial

from zoning.atlas.format.contents import Contents, Layer
from zoning.core.tables import Heading
from zoning.geography.towns import heights_note
from zoning.publish.annex.direction_factors import direction_clause
from zoning.publish.annex.districts import district_clauses
from zoning.publish.annex.durations import combination_clause, winter_clause
from zoning.publish.annex.return_periods import growth_clause, recurrence_clause, rules_clause
from zoning.publish.document.allowances import allowance_clauses
from zoning.publish.document.maps import map_drawing
from zoning.publish.document.parts import Chapter, Clause, Drawing, Part, PlacedListing, exposure_parts
from zoning.publish.document.towns import SOURCE, town_table
from zoning.publish.sheets.charts import structural_factor_charts
from zoning.rules.zones import SITE_STUDY

CHARTED_SPEEDS = (1, 100)


def chapters_of(atlas: Contents) -> list[Chapter]:
    """Return a chapter for each hazard, and one for the towns."""
    hazards = [
        Chapter(name.title(), layer.hazard.title, _clauses(layer)) for name, layer in atlas.estimated.items()
    ]
    return [*hazards, Chapter("Towns", "Towns", [towns_clause(atlas)])]


def _clauses(layer: Layer) -> list[Clause]:
    """Return every clause that the hazard can have. One that the data cannot support says why."""
    clauses = [rules_clause, growth_clause, combination_clause]
    if layer.annex.winter or "winter" in layer.annex.missing:
        clauses.append(winter_clause)
    if layer.prescription.directional:
        clauses += [direction_clause, charts_clause]
    derived = [clause(layer) for clause in (*clauses, recurrence_clause)]
    return [zones_clause(layer), *district_clauses(layer), *allowance_clauses(layer), *derived]


def zones_clause(layer: Layer) -> Clause:
    """The zones with their values and altitude formulas, and the local values."""
    hazard, prescription = layer.hazard, layer.prescription
    laws = [law for law in prescription.laws if law.form != "none"]
    whole = prescription.area_km2
    columns = [Heading("Zone"), Heading(f"{hazard.symbol}, {hazard.unit}")]
    if prescription.formulas:
        columns[1] = Heading(f"{hazard.symbol} at sea level, {hazard.unit}")
    by_altitude = laws or prescription.formulas
    if by_altitude:
        columns.append(Heading("At the altitude A, in m"))
    columns.append(Heading("Share of the area, %", 1))
    rows = [
        [
            "Site study" if zone.zone_value is None else zone.name,
            zone.zone_value,
            *([zone.formula] if by_altitude else []),
            100 * zone.area_km2 / whole,
        ]
        for zone in prescription.zones
    ]
    theme = (
        "subregions"
        if len({region.tail for region in prescription.subregions if region.tail}) > 1
        else "zones"
    )
    bases = " and ".join(f"{base:g} m" for base in sorted({law.base_m for law in laws} - {0}))
    note = f"Below the base height of {bases}, take the zone's value as it is." if bases else ""
    parts: list[Part] = [
        f"The characteristic value {hazard.symbol} has a return period of {layer.return_period:g} years. It "
        "is that of the site's zone. A site on a border takes the higher zone.",
        *exposure_parts(layer),
        map_drawing(
            layer, theme, f"{hazard.title}: zones{'' if theme == 'zones' else ' and their subregions'}."
        ),
        PlacedListing("Zones", columns, rows, note, sheet="zones"),
    ]
    if prescription.climate:
        parts.append(prescription.climate.instruction(hazard))
    if prescription.local_values:
        columns = [Heading("Around"), Heading("Latitude", 3), Heading("Longitude", 3), Heading("Radius, km")]
        decimals = None if prescription.formulas else hazard.decimals + 1
        columns.append(Heading(f"{hazard.symbol}, {hazard.unit}", decimals))
        rows = [
            [
                local.name or local.station,
                local.latitude,
                local.longitude,
                local.radius_km,
                local.rule.printed() if local.rule else local.base_value,
            ]
            for local in prescription.local_values
        ]
        note = "Within the radius this replaces a lower zone value"
        if laws:
            note += ", in the altitude formula"
        parts.append(PlacedListing("Local values", columns, rows, f"{note}.", sheet="local values"))
    return Clause("Characteristic values", parts)


def charts_clause(layer: Layer) -> Clause:
    """The structural factor of ordinary buildings, for each zone's speed."""
    low, high = CHARTED_SPEEDS
    parts: list[Part] = [
        "The charts give c_s c_d by EN 1991-1-4, Annex C, at each zone's speed. Where altitude, a local "
        "value or a climate factor changes the speed, or for another building, use the command "
        "“zoning design structural-factor”."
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


def towns_clause(atlas: Contents) -> Clause:
    """What a query prescribes at each town's centre."""
    title, towns = "Characteristic values by town", town_table(atlas)
    if towns.empty:
        return Clause(title, [f"The area has no town to list. {SOURCE}"])
    columns = {
        "label": Heading("Town"),
        "latitude": Heading("Latitude", 3),
        "longitude": Heading("Longitude", 3),
    }
    if towns["altitude_m"].notna().any():
        columns["altitude_m"] = Heading("Altitude, m", 0)
    for name, layer in atlas.estimated.items():
        hazard, kind = layer.hazard, "subregion" if layer.annex.recalculation else "zone"
        study = towns[f"{name}_zone"] == SITE_STUDY
        towns[f"{name}_{kind}"] = towns[f"{name}_{kind}"].astype(object).mask(study, "Site study")
        columns[f"{name}_{kind}"] = Heading(f"{name.title()} {kind}")
        columns[f"{name}_zone_value"] = Heading(f"{hazard.symbol}, {hazard.unit}", hazard.decimals)
        if layer.prescription.climate:
            columns[f"{name}_climate_factor"] = Heading("Climate factor in it", 3)
        if layer.prescription.accidental:
            columns[f"{name}_accidental_load"] = Heading(f"s_Ad, {hazard.unit}", hazard.decimals)
    rows = towns[list(columns)].to_numpy(object, na_value=None).tolist()
    note = "The largest first. Values are for the centre, with any altitude law and local value."
    note += f" {heights_note(towns['label'], towns['altitude_source'])} {SOURCE}"
    return Clause(
        title, [PlacedListing("Towns", list(columns.values()), rows, note, sheet="and their values")]
    )
