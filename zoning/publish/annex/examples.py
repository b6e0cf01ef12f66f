"""Worked examples, whose every number is the query's."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from zoning.atlas.format.contents import Layer
from zoning.atlas.query import Place, query_site
from zoning.atlas.steps import worked_steps
from zoning.core.errors import OutsideAreaError
from zoning.core.language import figures, tr, translatable, unit_text
from zoning.core.tables import Heading
from zoning.core.text import number
from zoning.geography.area import near_meridian
from zoning.publish.annex.tables import rule_table
from zoning.publish.document.parts import Clause, Part
from zoning.publish.document.towns import town_table

ASSUMED_ALTITUDE_M = 300.0
"""Where neither the town nor an elevation grid gives one."""
OTHER_PERIODS = (100, 25)
_MOST_TRIED = 20


def example_clauses(layer: Layer) -> list[Clause]:
    """Work out a town's value and, if there are local values, that of a site near one."""
    covered = [years for years in OTHER_PERIODS if years != layer.return_period and layer.answers_for(years)]
    cases = [
        (_towns(layer), covered[0] if covered else None, False, translatable("example")),
        (_near_local_values(layer), None, True, translatable("local example")),
    ]
    parts: list[Part] = []
    for places, period, local, sheet in cases:
        tried = (_example(layer, *place, period, local, sheet) for place in islice(places, _MOST_TRIED))
        parts += next(filter(None, tried), [])
    return [Clause(tr("Worked examples") if parts[2:] else tr("Worked example"), parts)] if parts else []


def _towns(layer: Layer) -> Iterator[tuple[str, Place]]:
    """Yield large towns, the highest first so that altitude plays a part, and then a site in each zone."""
    towns = town_table(layer.atlas, 100).dropna(subset=f"{layer.hazard.name}_zone_value")
    for town in towns.sort_values("altitude_m", ascending=False, kind="stable").head(5).itertuples():
        altitude = ASSUMED_ALTITUDE_M if np.isnan(town.altitude_m) else round(town.altitude_m)
        yield tr("A site in {town}", town=town.label), (town.latitude, town.longitude, altitude)
    for region in layer.prescription.subregions:
        longitude, latitude = region.geometry.point_on_surface().coords[0]
        place = latitude, float(near_meridian(longitude, 0)), _altitude(layer, latitude, longitude)
        yield tr("A site in zone {zone}", zone=region.zone), place


def _near_local_values(layer: Layer) -> Iterator[tuple[str, Place]]:
    for local in layer.prescription.local_values:
        latitude = min(local.latitude + local.radius_km / 111.2 / 2, 90)
        place = latitude, local.longitude, _altitude(layer, latitude, local.longitude)
        yield tr("A site near {station}", station=local.name or local.station), place


def _altitude(layer: Layer, latitude: float, longitude: float) -> float:
    if "elevation" not in layer.covariates:
        return ASSUMED_ALTITUDE_M
    xy = layer.atlas.area.to_plane(longitude, latitude)
    altitude = layer.atlas.grid.sample(layer.covariates["elevation"], xy).item()
    return float(round(altitude, -1)) if np.isfinite(altitude) else ASSUMED_ALTITUDE_M


def _example(
    layer: Layer, title: str, place: Place, period: float | None, local: bool, sheet: str
) -> list[Part]:
    """Return nothing if the site has no value, or lacks the local value that it is to show."""
    hazard, latitude, longitude = layer.hazard, round(place[0], 3), round(place[1], 3)
    try:
        answer, prescribed = query_site(layer.atlas, latitude, longitude, place[2], period)
    except OutsideAreaError:  # of another hazard's map
        return []
    found, applied = getattr(answer, hazard.name), prescribed[hazard.name]
    if found.zone_value is None or (local and applied.local_value.item() < 0):
        return []
    steps = worked_steps(layer, answer, applied, altitude_given=True)
    rows = [
        [
            step.meaning,
            step.symbol,
            step.formula,
            f"{figures(number(step.value))}\N{NO-BREAK SPACE}{unit_text(step.unit)}".strip(),
        ]
        for step in steps.in_order()
    ]
    facts = {
        "latitude": latitude,
        "longitude": longitude,
        "zone": found.subregion,
        "years": found.return_period,
    }
    text = tr(
        "The site lies at latitude {latitude:.3f}, longitude {longitude:.3f}, which the map puts in {zone}. "
        "Its value for {years:g} years is {value:.{decimals}f} {unit}.",
        value=found.zone_value,
        decimals=hazard.decimals,
        unit=hazard.unit,
        **facts,
    )
    if found.accidental_load is not None:
        text += " " + tr(
            "Its accidental load is {value:.2f} {unit}.", value=found.accidental_load, unit=hazard.unit
        )
    columns = [tr("Quantity"), tr("Symbol"), tr("Formula or source"), tr("Value")]
    return [text, rule_table(title, [*map(Heading, columns)], rows, sheet=sheet)]
