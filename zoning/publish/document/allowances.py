"""The climate factor and the accidental load, as the report, the annex and the legends give them."""

import numpy as np

from zoning.atlas.format.contents import Layer
from zoning.core.arrays import Floats
from zoning.core.language import figures, tr, translatable, unit_text
from zoning.core.messages import Message
from zoning.core.tables import Column, Table
from zoning.extremes.trends import SIGNIFICANCE, find_trends
from zoning.publish.document.maps import map_drawing
from zoning.publish.document.parts import Clause, Part, PlacedListing

CARRIED_YEARS = 50
"""The design working life of a building, over which the report carries a measured trend."""


def allowance_clauses(layer: Layer) -> list[Clause]:
    """Return the annex's clause on each of the two that the hazard has."""
    clauses = [
        Clause(Message("climate.title"), _climate(layer), "climate"),
        Clause(Message("exceptional.title"), _accidental(layer), "accidental"),
    ]
    return [clause for clause in clauses if clause.parts]


def climate_section(layer: Layer) -> list[Part]:
    """Return the report's account of the factor, beside the stations' trends."""
    if layer.prescription.climate is None:
        return []
    return [_climate_text(layer), Message("climate.no_trends") if layer.official_alone else _trends(layer)]


def _climate_text(layer: Layer) -> Message:
    climate, hazard = layer.prescription.climate, layer.hazard
    assert climate
    sentences = [climate.instruction(hazard), Message("climate.scope")]
    if hazard.load_exponent == 2:
        sentences.append(Message("climate.on_speed"))
    return Message("common.sentences", sentences=sentences)


def _climate(layer: Layer) -> list[Part]:
    climate = layer.prescription.climate
    if climate is None:
        return []
    if climate.grid is None:
        return [_climate_text(layer)]
    rows = [[zone, *np.percentile(factors, [0, 50, 100])] for zone, factors in _by_zone(layer).items()]
    columns = [Column("zone"), *(Column(key, None, 3) for key in ("low", "median", "high"))]
    return [
        _climate_text(layer),
        tr(
            "Read the factor from the map below, and take the upper end of its class. The table of towns "
            "gives it at their centres, and a query of the atlas at any site."
        ),
        map_drawing(layer, "climate", Message("climate.map_caption", hazard=layer.hazard.title)),
        _placed(Table("climate.zones", columns, rows), translatable("climate factor")),
    ]


def _by_zone(layer: Layer) -> dict[str, Floats]:
    """Return the factors of each zone that has a value: those of its cells, and of a point inside it."""
    prescription, climate = layer.prescription, layer.prescription.climate
    assert climate
    places = np.array([region.geometry.point_on_surface().coords[0] for region in prescription.subregions])
    if climate.grid is not None:
        places = np.vstack([places, prescription.area.to_degrees(climate.grid.centres().reshape(-1, 2))])
    index, factors = prescription.locate(*places.T, nearby=False), climate.at(prescription.area, *places.T)
    zones = np.array([*(region.zone for region in prescription.subregions), ""])[index]
    return {
        zone.name: factors[zones == zone.name] for zone in prescription.zones if zone.zone_value is not None
    }


def _trends(layer: Layer) -> Part:
    if layer.maxima.empty:
        return Message("climate.no_trends")
    maxima = layer.maxima.pivot(index="station", columns="season", values="value")
    trends = find_trends(maxima.to_numpy(), maxima.columns.to_numpy(np.float64))
    tested = np.isfinite(trends.slope) & (maxima.mean(axis=1) > 0).to_numpy()
    if not tested.any():
        return Message("climate.no_trends")
    percent = 1000 * trends.slope[tested] / maxima.mean(axis=1).to_numpy()[tested]
    clear = np.sign(percent) * (trends.q_value[tested] <= SIGNIFICANCE)
    zones = layer.stations.set_index("station")["zone"][maxima.index[tested]].to_numpy()
    by_zone = _by_zone(layer)
    groups = [(zone, factors, zones == zone) for zone, factors in by_zone.items()]
    everywhere = np.concatenate([*by_zone.values()] or [np.full(1, np.nan)])
    groups.append((Message("climate.trends.whole"), everywhere, np.ones(len(zones), dtype=bool)))
    rows = []
    for name, factors, here in groups:
        change = np.median(percent[here]) if here.any() else np.nan
        counts = here.sum(), np.sum(clear[here] > 0), np.sum(clear[here] < 0)
        carried = np.maximum(1 + change * CARRIED_YEARS / 1000, 0)
        rows.append([name, np.median(factors), *counts, change, carried])
    columns = [Column("zone"), Column("factor", None, 2)]
    columns += [Column(key, None, 0) for key in ("stations", "rising", "falling")]
    columns += [Column("change", None, 1), Column("carried", None, 2)]
    facts = {"first": maxima.columns.min(), "last": maxima.columns.max(), "rate": SIGNIFICANCE}
    return _placed(Table("climate.trends", columns, rows, facts | {"years": CARRIED_YEARS}))


def _accidental(layer: Layer) -> list[Part]:
    prescription = layer.prescription
    if not prescription.accidental:
        return []
    sentences = [Message("exceptional.scope")]
    if prescription.climate:
        sentences.append(Message("exceptional.with_climate"))
    unit = unit_text(layer.hazard.unit)
    rows = [[zone, figures(rule.printed(unit))] for zone, rule in prescription.accidental.items()]
    return [
        Message("common.sentences", sentences=sentences),
        _placed(
            Table("exceptional.zones", [Column("zone"), Column("rule")], rows),
            translatable("accidental load"),
        ),
    ]


def _placed(table: Table, sheet: str = "") -> PlacedListing:
    return PlacedListing(**vars(table.listing()), sheet=sheet, most=len(table.rows))
