"""How the atlas was made: the method in words, and the settings and files that would make it again."""

import json
import textwrap
from collections.abc import Iterator
from typing import Any

from zoning.atlas.format.contents import Contents, InputRecord, Layer
from zoning.core.language import tr
from zoning.core.tables import Heading
from zoning.publish.document.parts import PlacedListing
from zoning.publish.report.elements import Included, Part, Points


def _official_method(layer: Layer) -> list[Part]:
    prescription = layer.prescription
    rule = prescription.periods.code
    steps = [
        f"The zones and their values are those that the project gives for {prescription.source}. Nothing is "
        "estimated, and nothing was checked against the code's text or against records.",
        "Where polygons overlap or leave a narrow gap, the higher value holds. The warnings say where.",
        f"For a return period of T years, the value is multiplied by {rule.printed(layer.return_period)}."
        if rule
        else layer.period_refusal(),
    ]
    if prescription.formulas:
        steps.append(
            "A site whose altitude is not given takes that of the elevation grid, with cells of "
            f"{layer.atlas.grid.resolution_m / 1000:g} km."
            if "elevation" in layer.covariates
            else "The atlas has no elevation grid, so a zone with a formula needs the site's altitude."
        )
    return [Points(steps)]


def method(layer: Layer) -> list[Part]:
    if layer.official_alone:
        return _official_method(layer)
    settings, period = layer.settings, layer.return_period
    fit, rules, cell_km = settings["fit"], settings["zoning"], layer.atlas.grid.resolution_m / 1000
    steps = [f"Each station's {period:g}-year value is taken as given."]
    if layer.model.growth:
        steps = [
            "The readings are checked, and each usable season gives one maximum. A station needs "
            f"{settings['min_years']} of them.",
            f"A distribution is fitted to each station's maxima (`{fit['distribution']}`, by the method "
            f"`{fit['method']}`). Its {period:g}-year value is exceeded with a probability of "
            f"{1 / period:.3g} in any one year.",
        ]
    radius_km = rules["local_radius_km"]
    basis = "the estimate" if rules["basis"] == "estimate" else "the upper end of the estimate's 90% interval"
    if layer.prescription.laws:
        basis += ", after the altitude law has brought that to the base height"
    chosen = (
        "chosen to exceed it least" if isinstance(settings["zones"], int) else "those of the project file"
    )
    steps += [
        f"The stations' values are interpolated (`{settings['field']['method']}`) to cells of {cell_km:g} "
        "km, each with an estimate and a 90% interval.",
        f"A place takes the lowest zone value that is not below {basis}. The zone values are {chosen}. "
        "Borders are smoothed and specks removed only by raising a place.",
        "Zones are raised until no station exceeds its own."
        if rules["cover_stations"]
        else f"A station above its zone gives a local value, for a radius of {radius_km:g} km.",
    ]
    if layer.prescription.decisions:
        steps.insert(-1, tr("The project's decisions then move places to other zones, upwards or downwards."))
    return [Points(steps)]


def record(atlas: Contents) -> list[Part]:
    rows = [[file.path, file.role, _reading(file), file.rows, file.sha256[:12]] for file in atlas.inputs]
    columns = [
        Heading("File"),
        Heading("Used as"),
        Heading("Read as"),
        Heading("Rows", 0),
        Heading("SHA-256"),
    ]
    note = "Checksums are cut to 12 digits; manifest.json has them whole."
    return [
        f"With zoning {atlas.software_version}, these files and settings give the same numbers again. "
        f"Distances and areas are measured in the plane `{textwrap.shorten(atlas.area.crs, 200)}`.",
        PlacedListing("Input files", columns, rows, note, rest="manifest.json"),
        "The settings in force follow, defaults included. Those not listed are not set.",
        Included("settings.html", list(_flat(atlas.settings, ""))),
    ]


def _reading(file: InputRecord) -> str:
    return " ".join([f"{file.read_as}.", *(file.notes or ())]) if file.read_as else ""


def _flat(value: Any, key: str) -> Iterator[tuple[str, str]]:
    """Yield each setting under its dotted key.

    >>> list(_flat({"a": {"b": [1.0, 2], "c": None, "d": [{"e": "auto"}, {"e": True}]}}, ""))
    [('a.b', '1, 2'), ('a.d.1.e', 'auto'), ('a.d.2.e', 'true')]
    """
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = value[0] if len(value) == 1 else dict(enumerate(value, 1))
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _flat(item, f"{key}.{name}".lstrip("."))
    elif value not in (None, []):
        items = value if isinstance(value, list) else [value]
        texts = [
            item if isinstance(item, str) else json.dumps(item).removesuffix(".0") for item in items[:20]
        ]
        yield key, ", ".join(texts) + (f" and {len(items) - 20:,} more" if len(items) > 20 else "")
