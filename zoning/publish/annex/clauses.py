"""The annex's chapters in order: the rules, and the evidence for them."""

from functools import partial

from zoning.atlas.format.contents import Contents, Layer
from zoning.core.language import tr, translatable, worded
from zoning.core.messages import Message
from zoning.core.tables import Heading
from zoning.geography.towns import heights_note
from zoning.publish.annex import direction_factors, durations, return_periods
from zoning.publish.annex.districts import district_clauses
from zoning.publish.annex.examples import example_clauses
from zoning.publish.annex.map_sheets import map_clause
from zoning.publish.annex.numbering import cite
from zoning.publish.annex.tables import in_unit, long_table
from zoning.publish.annex.zone_values import decision_clauses, local_clauses, zones_clause
from zoning.publish.document.allowances import allowance_clauses
from zoning.publish.document.parts import Chapter, Clause, Drawing, Part
from zoning.publish.document.towns import SOURCE, town_table
from zoning.publish.sheets.charts import structural_factor_figure
from zoning.rules.locator import TOLERANCE_KM
from zoning.rules.zones import SITE_STUDY

CHARTED_SPEEDS = (1, 100)


def annex_title(atlas: Contents) -> str:
    return tr("Draft national annex") if atlas.estimated else tr("National annex, as transcribed")


def rule_chapters(atlas: Contents) -> list[Chapter]:
    """Return the annex itself: its scope, a chapter for each hazard, and one for the towns."""
    return [
        Chapter("", tr("General"), [_scope(atlas)]),
        *(_chapter(layer, _rules(layer)) for layer in atlas.layers.values()),
        Chapter("", tr("Towns"), [towns_clause(atlas)]),
    ]


def evidence_chapters(atlas: Contents) -> list[Chapter]:
    """Return how each hazard's factors were derived and checked. An official map has no such chapter."""
    return [_chapter(layer, _evidence(layer)) for layer in atlas.estimated.values()]


def _chapter(layer: Layer, clauses: list[Clause]) -> Chapter:
    return Chapter(worded(Message(f"common.hazard.{layer.hazard.name}")), layer.hazard.title, clauses)


def _rules(layer: Layer) -> list[Clause]:
    """Return the clauses in the order in which they act on a site's value."""
    clauses = [zones_clause(layer), map_clause(layer), *district_clauses(layer), *decision_clauses(layer)]
    clauses += [*local_clauses(layer), return_periods.rules_clause(layer), *allowance_clauses(layer)]
    if layer.prescription.directional:
        clauses.append(direction_factors.direction_clause(layer))
    if not layer.official_alone:
        clauses.append(durations.combination_clause(layer))
    clauses += example_clauses(layer)
    if layer.prescription.directional and not layer.official_alone:
        clauses.append(charts_clause(layer))
    return [_procedure(layer, {clause.key for clause in clauses}), *clauses]


def _evidence(layer: Layer) -> list[Clause]:
    clauses = [*return_periods.calibration_clauses(layer), return_periods.growth_clause(layer)]
    clauses += durations.frequent_value_clauses(layer)
    if layer.annex.winter or "winter" in layer.annex.missing:
        clauses.append(durations.winter_clause(layer))
    return [*clauses, *direction_factors.evidence_clauses(layer), return_periods.recurrence_clause(layer)]


def _scope(atlas: Contents) -> Clause:
    parts: list[Part] = [
        tr(
            "This annex gives the climatic actions at sites within the outline on its maps. A site up to "
            "{distance:g} km outside the outline takes the nearest zone.",
            distance=TOLERANCE_KM,
        ),
        tr("Positions are in degrees (WGS 84). A is the site's altitude above sea level, in metres."),
    ]
    if atlas.estimated:
        parts.append(
            tr(
                "The atlas's report holds the records, the methods and the checks behind these rules, and "
                "the warnings of the run. Read it before you adopt them."
            )
        )
    return Clause(tr("Scope"), parts)


_STEPS = {
    "map": translatable("Find the site's zone on the map in {clause}."),
    "districts": translatable("The zone of each administrative unit is listed in {clause}."),
    "zones": translatable("Take the zone's value {symbol} from {clause}."),
    "local": translatable("If the site lies within the radius of a local value, apply {clause}."),
    "periods": translatable("For a return period other than {years:g} years, see {clause}."),
    "climate": translatable("Multiply by the climate factor of {clause}."),
    "directions": translatable("For wind from one direction, see {clause}."),
    "accidental": translatable("In the zones that {clause} lists, check the accidental load too."),
}


def _procedure(layer: Layer, present: set[str]) -> Clause:
    facts = {"symbol": layer.hazard.symbol, "years": layer.return_period}
    steps = [
        tr(step, clause=cite(f"clause {key}"), **facts) for key, step in _STEPS.items() if key in present
    ]
    return Clause(tr("Procedure"), steps)


def charts_clause(layer: Layer) -> Clause:
    """The structural factor of ordinary buildings, for each zone's speed."""
    low, high = CHARTED_SPEEDS
    parts: list[Part] = [
        tr(
            "The charts give c_s c_d by EN 1991-1-4, Annex C, at each zone's speed. Where altitude, a local "
            "value or a climate factor changes the speed, or for another building, use the command "
            "“zoning design structural-factor”."
        )
    ]
    for zone in layer.prescription.zones:
        if (speed := zone.zone_value) is None:
            continue
        facts = {"zone": zone.name, "speed": speed, "unit": layer.hazard.unit, "low": low, "high": high}
        parts.append(
            Drawing.of(
                tr("Zone {zone}, {speed:g} {unit}.", **facts), partial(structural_factor_figure, speed)
            )
            if low <= speed <= high
            else tr(
                "Zone {zone}, {speed:g} {unit}, has no chart: they are drawn for {low} to {high} {unit}.",
                **facts,
            )
        )
    return Clause(tr("Structural factor"), parts)


def towns_clause(atlas: Contents) -> Clause:
    """What a query prescribes at each town's centre."""
    title, towns = tr("Characteristic values by town"), town_table(atlas)
    if towns.empty:
        return Clause(title, [tr("The area has no town to list. {source}", source=SOURCE)])
    columns = {
        "label": Heading(tr("Town")),
        "latitude": Heading(tr("Latitude"), 3),
        "longitude": Heading(tr("Longitude"), 3),
    }
    if towns["altitude_m"].notna().any():
        columns["altitude_m"] = in_unit(tr("Altitude"), "m", 0)
    headings = {
        "snow_zone": tr("Snow zone"),
        "snow_subregion": tr("Snow subregion"),
        "wind_zone": tr("Wind zone"),
        "wind_subregion": tr("Wind subregion"),
    }
    for name, layer in atlas.layers.items():
        hazard = layer.hazard
        key = f"{name}_subregion" if layer.prescription.periods.by_subregion else f"{name}_zone"
        towns[key] = towns[key].astype(object).mask(towns[f"{name}_zone"] == SITE_STUDY, tr("Site study"))
        columns[key] = Heading(headings[key])
        columns[f"{name}_zone_value"] = in_unit(hazard.symbol, hazard.unit, hazard.decimals)
        if layer.prescription.climate:
            columns[f"{name}_climate_factor"] = Heading(tr("Climate factor in it"), 3)
        if layer.prescription.accidental:
            columns[f"{name}_accidental_load"] = in_unit("s_Ad", hazard.unit, hazard.decimals)
    rows = towns[list(columns)].to_numpy(object, na_value=None).tolist()
    notes = [
        tr("The largest first. Values are for the centre, with any altitude law and local value."),
        heights_note(towns["label"], towns["altitude_source"]),
        SOURCE,
    ]
    note, sheet = " ".join(map(worded, notes)), translatable("Towns and their values")
    return Clause(title, [long_table(tr("Towns"), list(columns.values()), rows, note, sheet=sheet)])
