"""How the atlas was made: the method in words, and the settings and files that would make it again."""

import json
import textwrap
from collections.abc import Iterator
from typing import Any

from zoning.atlas.format.contents import Contents, InputRecord, Layer
from zoning.core.language import figures, tr, worded
from zoning.core.tables import Heading
from zoning.publish.annex.districts import follows_units
from zoning.publish.document.parts import PlacedListing
from zoning.publish.report.elements import Included, Part, Points, sentences


def _official_method(layer: Layer) -> list[Part]:
    prescription = layer.prescription
    rule = prescription.periods.code
    steps = [
        tr(
            "The zones and their values are those that the project gives for {source}. Nothing is "
            "estimated, and nothing was checked against the code's text or against records.",
            source=prescription.source,
        ),
        tr("Where polygons overlap or leave a narrow gap, the higher value holds. The warnings say where."),
        tr(
            "For a return period of T years, the value is multiplied by {factor}.",
            factor=figures(rule.printed(layer.return_period)),
        )
        if rule
        else layer.period_refusal(),
    ]
    if prescription.formulas:
        steps.append(
            tr(
                "A site whose altitude is not given takes that of the elevation grid, with cells of "
                "{cell_km:g} km.",
                cell_km=layer.atlas.grid.resolution_m / 1000,
            )
            if "elevation" in layer.covariates
            else tr("The atlas has no elevation grid, so a zone with a formula needs the site's altitude.")
        )
    return [Points(steps)]


def method(layer: Layer) -> list[Part]:
    if layer.official_alone:
        return _official_method(layer)
    settings, period = layer.settings, layer.return_period
    fit, rules, cell_km = settings["fit"], settings["zoning"], layer.atlas.grid.resolution_m / 1000
    chance = 1 / period
    steps = [tr("Each station's {period:g}-year value is taken as given.", period=period)]
    if layer.model.growth:
        steps = [
            tr(
                "The readings are checked, and each usable season gives one maximum. A station needs "
                "{min_years} of them.",
                min_years=settings["min_years"],
            ),
            tr(
                "A distribution is fitted to each station's maxima (`{distribution}`, by the method "
                "`{method}`). Its {period:g}-year value is exceeded with a probability of {chance:.3g} "
                "in any one year.",
                distribution=fit["distribution"],
                method=fit["method"],
                period=period,
                chance=chance,
            ),
        ]
    radius_km = rules["local_radius_km"]
    drawing = [
        tr("A place takes the lowest zone value that is not below the estimate.")
        if rules["basis"] == "estimate"
        else tr("A place takes the lowest zone value that is not below the upper end of its 90% interval."),
        tr("The altitude law first brings that to the base height.") if layer.prescription.laws else "",
        tr("Each zone's formula is read at the place's altitude.") if layer.prescription.formulas else "",
        tr("The zone values are chosen to exceed it least.")
        if isinstance(settings["zones"], int)
        else tr("The zone values are those of the project file."),
        tr("Each administrative unit lies in one zone as a whole.")
        if follows_units(layer)
        else tr("Borders are smoothed and specks removed only by raising a place."),
    ]
    steps += [
        tr(
            "The stations' values are interpolated (`{method}`) to cells of {cell_km:g} km, each with "
            "an estimate and a 90% interval.",
            method=settings["field"]["method"],
            cell_km=cell_km,
        ),
        sentences(*drawing),
        tr("Zones are raised until no station exceeds its own.")
        if rules["cover_stations"]
        else tr(
            "A station above its zone gives a local value, for a radius of {radius_km:g} km.",
            radius_km=radius_km,
        ),
    ]
    if layer.prescription.decisions:
        steps.insert(-1, tr("The project's decisions then move places to other zones, upwards or downwards."))
    return [Points(steps)]


def frozen(layer: Layer) -> list[Part]:
    advice = tr(
        "To freeze these zones, put the following in the project file, in place of its `zones` and "
        "`zoning.altitude`. New records can then move the borders, but not the values."
    )
    return [advice, Included("block.html", layer.frozen_zones)] if layer.frozen_zones else []


def record(atlas: Contents) -> list[Part]:
    rows = [[file.path, file.role, _reading(file), file.rows, file.sha256[:12]] for file in atlas.inputs]
    columns = [
        Heading(tr("File")),
        Heading(tr("Used as")),
        Heading(tr("Read as")),
        Heading(tr("Rows"), 0),
        Heading("SHA-256"),
    ]
    note = tr("Checksums are cut to 12 digits; manifest.json has them whole.")
    return [
        tr(
            "With zoning {software_version}, these files and settings give the same numbers again. "
            "Distances and areas are measured in the plane `{crs}`.",
            software_version=atlas.software_version,
            crs=textwrap.shorten(atlas.area.crs, 200),
        ),
        PlacedListing(tr("Input files"), columns, rows, note, rest="manifest.json"),
        tr("The settings in force follow, defaults included. Those not listed are not set."),
        Included("settings.html", list(_flat(atlas.settings, ""))),
    ]


def _reading(file: InputRecord) -> str:
    return sentences(f"{worded(file.read_as)}.", *(file.notes or ())) if file.read_as else ""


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
        listed = ", ".join(texts)
        yield (
            key,
            tr("{listed} and {rest:,} more", listed=listed, rest=len(items) - 20) if items[20:] else listed,
        )
