"""The annex's list of administrative units by zone."""

import unicodedata

from zoning.atlas.format.contents import Layer
from zoning.core.language import figures, tr
from zoning.core.tables import Heading
from zoning.publish.document.parts import Clause, Part, PlacedListing

MOST_PRINTED = 1000


def follows_units(layer: Layer) -> bool:
    """Return whether the zones' borders are those of administrative units."""
    return layer.districts is not None and bool(layer.settings["zoning"].get("follow_units"))


def district_clauses(layer: Layer) -> list[Clause]:
    """A paragraph for each zone that names its units, and a table of them for the workbook."""
    if layer.districts is None or not follows_units(layer):
        return []
    table = layer.districts.fillna({"id": "", "other_zones": ""})
    units = sorted(table.itertuples(), key=lambda unit: (_alphabetical(str(unit.unit)), unit.id))
    parts: list[Part] = [
        tr("The zones are made up of these administrative units, each with its id in brackets.")
        if table["id"].any()
        else tr("The zones are made up of these administrative units.")
    ]
    for zone in layer.prescription.zones if len(units) <= MOST_PRINTED else ():
        listed = ", ".join(
            _label(str(unit.unit), str(unit.id), bool(unit.other_zones))
            for unit in units
            if zone.name in (unit.zone, *str(unit.other_zones).split())
        )
        if listed and zone.zone_value is None:
            parts.append(tr("A site study is needed in: {units}.", units=listed))
        elif listed:
            facts = {"symbol": layer.hazard.symbol, "formula": figures(zone.formula), "units": listed}
            parts.append(tr("Zone {zone}, {symbol} = {formula}: {units}.", zone=zone.name, **facts))
    headings = [tr("Unit"), tr("Id"), tr("Zone"), tr("Zone value"), tr("Lower zones in it")]
    rows = [[unit.unit, unit.id, unit.zone, unit.formula, unit.other_zones] for unit in units]
    title = tr("Zones by administrative unit")
    parts.append(PlacedListing(title, [*map(Heading, headings)], rows, sheet="units", printed=False))
    return [Clause(title, parts)]


def _label(name: str, unit_id: str, divided: bool) -> str:
    label = f"{name} ({unit_id})" if unit_id and unit_id != name else name
    return tr("part of {unit}", unit=label) if divided else label


def _alphabetical(name: str) -> list[tuple[str, str]]:
    """Put a letter with a mark right after the plain one.

    >>> sorted(["Łuków", "Mielec", "lubelski"], key=_alphabetical)
    ['lubelski', 'Łuków', 'Mielec']
    """
    return [(_plain(letter), letter) for letter in name.casefold()]


def _plain(letter: str) -> str:
    try:
        return unicodedata.lookup(unicodedata.name(letter).split(" WITH ")[0])
    except (KeyError, ValueError):
        return letter
