"""An atlas's static maps. Each theme draws one hazard on a sheet, and fills in the legend."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from zoning.atlas.format.contents import Layer
from zoning.core.arrays import Floats
from zoning.core.language import figures, tr, worded
from zoning.core.messages import Message
from zoning.publish.document.legend_notes import allowance_notes
from zoning.publish.document.palette import INK, RAMP, TAILS, UNCERTAINTY_RAMP, spread, zone_colours
from zoning.publish.printmap.legend import Key
from zoning.publish.printmap.sheet import CREDIT, MapSheet
from zoning.rules.zones import Zone

_RATIO_STEPS = ((1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8), (1, 1.5, 2, 3, 5, 7), (1, 2, 5))
_MOST_CLASSES = 11


def static_map(layer: Layer, theme: str = "zones", *, alone: bool = False, height_in: float = 5.4) -> Figure:
    """Draw one of `THEMES`, at most so high without its legend.

    A map that stands `alone`, outside a report, also carries a title, the notices and the credits.
    """
    atlas = layer.atlas
    sheet = MapSheet(atlas.area, height_in)
    THEMES[theme](sheet, layer)
    if alone:
        sheet.heading.text(atlas.name, 13, bold=True)
        sheet.legend.text(" ".join(map(worded, layer.notices)), bold=atlas.synthetic)
        sheet.legend.text(tr(CREDIT), 6.5, "#555555")
        if atlas.credits:
            sheet.legend.text(" ".join(map(worded, atlas.credits)), 5.5, "#555555")
    return sheet.finish()


def _title(sheet: MapSheet, layer: Layer, subject: str) -> None:
    parts = {"heading": layer.hazard.heading(layer.return_period), "subject": subject}
    if layer.atlas.synthetic:
        sheet.legend.text(tr("{heading} (synthetic data): {subject}", **parts), bold=True)
    else:
        sheet.legend.text(tr("{heading}: {subject}", **parts), bold=True)


def zone_key(layer: Layer, zone: Zone, colour: str, hatch: tuple[int, ...] = ()) -> Key:
    """Return the legend's entry for a zone or a subregion."""
    if zone.zone_value is None:
        return Key(tr("Site study needed"), colour, hatch)
    formula = zone.shown_formula(layer.prescription.laws, layer.hazard.unit)
    return Key(f"{zone.name}: {worded(formula)}", colour, hatch)


def altitude_note(layer: Layer) -> str:
    """Say how to read the zones' formulas, if they follow altitude."""
    prescription, notes = layer.prescription, []
    heights = sorted({law.base_m for law in prescription.laws if law.form != "none"})
    if heights or any(formula.uses_altitude for formula in prescription.formulas.values()):
        notes.append(tr("A is the site's altitude in metres."))
    if len(heights) > 1:
        notes.append(
            tr("Below a law's base height ({heights:g} m), the first figure holds as it is.", heights=heights)
        )
    elif any(heights):
        notes.append(
            tr("Below the base height of {height:g} m, the first figure holds as it is.", height=heights[0])
        )
    if (limit := prescription.max_altitude_m) is not None:
        notes.append(tr("Above {limit:g} m a site needs a study of its own.", limit=limit))
    return " ".join(notes)


def _rules(sheet: MapSheet, layer: Layer, keys: list[Key]) -> None:
    """Mark what changes a zone's value, and close the legend."""
    prescription = layer.prescription
    if places := [(local.longitude, local.latitude) for local in prescription.local_values]:
        longitude, latitude = np.transpose(places)
        sheet.points(longitude, latitude, "D", "#ffffff")
        keys.append(Key(tr("A higher local value applies"), marker="D"))
    if parts := [law.within for law in prescription.laws if law.within is not None]:
        for part in parts:
            sheet.outline(part)
        keys.append(Key(tr("Border between altitude laws"), marker="--"))
    sheet.legend.keys(keys)
    if note := altitude_note(layer):
        sheet.legend.text(note)
    for note in allowance_notes(layer):
        sheet.legend.text(note)


def _zones(sheet: MapSheet, layer: Layer) -> None:
    zones = layer.prescription.zones
    colours = zone_colours(zones)
    for zone in zones:
        sheet.fill(zone.geometry, colours[zone.name], label="" if zone.zone_value is None else zone.name)
    _title(sheet, layer, tr("zones"))
    _rules(sheet, layer, [zone_key(layer, zone, colours[zone.name]) for zone in zones])


def _subregions(sheet: MapSheet, layer: Layer) -> None:
    zones, subregions = layer.prescription.zones, layer.prescription.subregions
    colours = zone_colours(zones)
    for region in subregions:
        hatch = TAILS[region.tail].angles if region.tail else ()
        sheet.fill(
            region.geometry, colours[region.zone], hatch, "" if region.zone_value is None else region.name
        )
    _title(sheet, layer, tr("subregions"))
    keys = [zone_key(layer, zone, colours[zone.name]) for zone in zones]
    keys += [
        Key(tr("{letter}: {tail} tail", letter=name[0].upper(), tail=tr(tail.title)), hatch=tail.angles)
        for name, tail in TAILS.items()
        if any(region.tail == name for region in subregions)
    ]
    _rules(sheet, layer, keys)


def class_edges(values: Floats) -> list[float]:
    """Return round values that span these: in even steps, or in even ratios where a few run very high.

    >>> class_edges(np.array([21.3, 22, 24.6]))
    [21.0, 21.5, 22.0, 22.5, 23.0, 23.5, 24.0, 24.5, 25.0]
    >>> class_edges(np.array([0.6, 1, 2, 26]))
    [0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0]
    """
    low, middle, high = np.percentile(values, [0, 50, 100])
    if middle > 0 and high - low > 5 * (middle - low) and high > 2.5 * middle:
        least = max(low, high / 500)
        for steps in _RATIO_STEPS:
            rounds = np.outer(10.0 ** np.arange(-6, 7), steps).ravel()
            edges = rounds[np.searchsorted(rounds, least, "right") - 1 : np.searchsorted(rounds, high) + 1]
            if 1 < len(edges) <= _MOST_CLASSES + 1:
                return [0.0 if edge == edges[0] > low else float(f"{edge:.6g}") for edge in edges]
    ticks = MaxNLocator(_MOST_CLASSES - 1, steps=[1, 2, 5, 10]).tick_values(low, max(high, 1.01 * low, 0.01))
    return [float(f"{tick:.6g}") for tick in ticks]


def _field(sheet: MapSheet, layer: Layer, values: Floats, stops: tuple[str, ...]) -> None:
    view, stations = layer.overview, layer.stations
    known = values[view.inside & np.isfinite(values)]
    edges = class_edges(known if len(known) else np.zeros(1))
    colours = spread(stops, len(edges) - 1)
    sheet.raster(view.grid, values, edges, colours)
    sheet.legend.bar([figures(f"{edge:g}") for edge in edges], colours)
    shown = sheet.points(stations["longitude"], stations["latitude"], "o", "#ffffff")
    beyond = len(stations) - shown
    station = tr("Station ({beyond:,} more beyond the frame)", beyond=beyond) if beyond else tr("Station")
    sheet.legend.keys([Key(station, marker="o"), Key(tr("Town"), INK, marker="s")])


def _estimate(sheet: MapSheet, layer: Layer) -> None:
    _title(sheet, layer, tr("estimate, {unit}", unit=layer.hazard.unit))
    _field(sheet, layer, layer.overview.estimate, RAMP)


def _uncertainty(sheet: MapSheet, layer: Layer) -> None:
    view = layer.overview
    _title(sheet, layer, tr("half the width of the 90% interval, {unit}", unit=layer.hazard.unit))
    _field(sheet, layer, (view.upper - view.lower) / 2, UNCERTAINTY_RAMP)


def _climate(sheet: MapSheet, layer: Layer) -> None:
    climate = layer.prescription.climate
    assert climate
    assert climate.grid
    _title(sheet, layer, Message("climate.map_subject"))
    edges = class_edges(np.array(climate.span))
    colours = spread(UNCERTAINTY_RAMP, len(edges) - 1)
    sheet.raster(climate.grid, climate.values, edges, colours)
    sheet.legend.bar([figures(f"{edge:g}") for edge in edges], colours)


THEMES: dict[str, Callable[[MapSheet, Layer], None]] = {
    "zones": _zones,
    "subregions": _subregions,
    "estimate": _estimate,
    "uncertainty": _uncertainty,
    "climate": _climate,
}


def themes_of(layer: Layer) -> list[str]:
    """Name the themes that have something to show: ready station values have no tails, so no subregions."""
    tails = any(region.tail for region in layer.prescription.subregions)
    climate = layer.prescription.climate
    shown = {"zones": True, "subregions": tails, "climate": bool(climate and climate.grid)}
    return [theme for theme in THEMES if shown.get(theme, not layer.official_alone)]
