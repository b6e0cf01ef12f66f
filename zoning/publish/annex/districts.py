"""The annex's list of administrative units by zone."""

import unicodedata
from itertools import product

import numpy as np
import shapely

from zoning.atlas.format.contents import Layer
from zoning.core.language import tr, translatable
from zoning.core.tables import Heading
from zoning.publish.annex.zone_values import zone_formula
from zoning.publish.document.palette import TAILS
from zoning.publish.document.parts import AnnexPart, Clause, PlacedListing, Roster
from zoning.rules.zones import subregion_name, unit_label

MOST_PRINTED = 5000


def follows_units(layer: Layer) -> bool:
    """Return whether the zones' borders are those of administrative units."""
    return layer.districts is not None and bool(layer.settings["zoning"].get("follow_units"))


def district_clauses(layer: Layer) -> list[Clause]:
    """A paragraph for each zone or subregion that names its units, and a table of them for the workbook."""
    if layer.districts is None:
        return []
    table = layer.districts.fillna({"id": "", "other_zones": ""}).assign(tail_type=_tails(layer))
    units = sorted(table.itertuples(), key=lambda unit: (_alphabetical(str(unit.unit)), unit.id))
    sentences = [
        tr("The zones are made up of these administrative units.")
        if follows_units(layer)
        else tr("The zones do not follow administrative units. They hold these, whole or in part."),
        tr("Each unit has its id in brackets.") if table["id"].any() else "",
        tr("Within a divided unit, the map decides.") if table["other_zones"].any() else "",
    ]
    parts: list[AnnexPart] = [" ".join(filter(None, sentences))]
    for zone, tail in product(layer.prescription.zones if len(units) <= MOST_PRINTED else (), ("", *TAILS)):
        listed = [
            _label(str(unit.unit), str(unit.id), bool(unit.other_zones))
            for unit in units
            # Ground without a value has no rule for other periods, so its tails share one list.
            if tail == ("" if zone.zone_value is None else unit.tail_type)
            and zone.name in (unit.zone, *str(unit.other_zones).split())
        ]
        if zone.zone_value is None:
            text = tr("A site study is needed in:")
        elif tail:
            text = tr("Zone {zone}, subregion {name}:", zone=zone.name, name=subregion_name(zone.name, tail))
        else:
            text = tr("Zone {zone}:", zone=zone.name)
        if listed:
            parts.append(Roster(text, listed))
    headings = [
        tr("Administrative unit"),
        tr("Id"),
        tr("Zone"),
        tr("Zone value"),
        tr("Lower zones in it"),
        tr("Subregion"),
    ]
    formulas = {zone.name: zone_formula(layer, zone) for zone in layer.prescription.zones}
    rows = [
        [
            *(unit.unit, unit.id, unit.zone, formulas[unit.zone], unit.other_zones),
            subregion_name(unit.zone, unit.tail_type) if unit.tail_type else None,
        ]
        for unit in units
    ]
    title, sheet = tr("Zones by administrative unit"), translatable("units")
    parts.append(PlacedListing(title, [*map(Heading, headings)], rows, sheet=sheet, printed=False))
    return [Clause(title, parts, "districts")]


def _tails(layer: Layer) -> list[str] | str:
    """Return each unit's tail type, where subregions follow the units."""
    if not (follows_units(layer) and layer.district_shapes):
        return ""
    shapes, outline = np.array(layer.district_shapes, dtype=object), layer.atlas.area.outline
    shapely.prepare(outline)
    points = shapely.point_on_surface(shapes)
    beyond = ~shapely.intersects(outline, points)
    points[beyond] = shapely.point_on_surface(shapely.intersection(outline, shapes[beyond]))
    tails = [*(region.tail or "" for region in layer.prescription.subregions), ""]
    return [tails[index] for index in layer.prescription.locate(shapely.get_x(points), shapely.get_y(points))]


def _label(name: str, unit_id: str, divided: bool) -> str:
    label = unit_label(name, unit_id)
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
