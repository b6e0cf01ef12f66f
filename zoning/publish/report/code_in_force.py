"""The chapter on the code in force: what the records say of the official map."""

from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from matplotlib.figure import Figure

from zoning.atlas.format.contents import Layer, StoredAudit
from zoning.core.jsonable import Json
from zoning.core.language import figures, tr, worded
from zoning.core.messages import Message
from zoning.extremes.curves import BEYOND_RECORDS
from zoning.geography.grid import fill_from_nearest
from zoning.publish.document.maps import HEIGHT_IN, map_svg
from zoning.publish.document.parts import Caution, Drawing, PlacedListing
from zoning.publish.printmap.legend import Key
from zoning.publish.printmap.sheet import MapSheet
from zoning.publish.report.elements import Part, percent, sentences, with_town_names
from zoning.zones.adequacy import LONGEST, SHORTEST, VERDICTS
from zoning.zones.official_audit import years

_ROWS = {"too_low": 20, "too_high": 10, "seasons": 8, "maxima": 10}
_NOTABLE_SHARE = 0.01
_STEPS = (5, 10, 25, 50, 100, 200, 500)
# Orange against blue, which colour-blind readers can tell apart. Each runs away from the claimed period.
_SHORTER = ("#fde6c4", "#fbb564", "#e0702a", "#a23a0a", "#7a2806", "#571c04", "#3d1303", "#260c02")
_LONGER = ("#e3eff8", "#b4d5ea", "#79b2d8", "#3f86bf", "#1f5a99", "#123f75", "#0b2a50", "#061a33")
_VERDICT_COLOURS = ("#e0702a", "#ffffff", "#79b2d8", "#999999")


def chapter(layer: Layer) -> list[Part]:
    audit = layer.official_audit
    if audit is None or layer.official is None:
        return []
    found, period = audit.figures, audit.figures["return_period"]

    def tables(*names: str) -> list[Part]:
        rest = f"{layer.hazard.name}/official/audit.json"
        return [
            PlacedListing(
                **vars(replace(table, rows=with_town_names(layer, table.headings, table.rows))),
                most=_ROWS.get(name, len(table.rows)),
                rest=rest,
            )
            for name in names
            if (table := audit.tables.get(name)) and table.rows
        ]

    parts: list[Part] = [
        tr(
            "The code in force is {source}, as the user has transcribed it. Its values are meant to be "
            "exceeded once in {period:g} years on average.",
            source=layer.official.source,
            period=period,
        )
    ]
    parts += [*tables("verdicts"), *_cautions(layer, found)]
    if found["no_value"]["share"] < 1:
        caption = tr("Where the official value lies outside the 90% interval of the estimate.")
        parts.append(Drawing(caption, partial(_drawn, layer, audit, "verdict")))
    parts.append(
        tr(
            "A value counts as too low or too high only if it lies outside that interval. A right value "
            "does so at about one place in twenty on each side, and neighbouring places err together. A zone "
            "is meant to cover its worst part, so some excess is the price of having zones. The interval "
            "leaves out errors that all the records share, and any change of climate."
        )
    )
    if real := found["real_return_period"]:
        parts += [_real_period(layer, real)]
        caption = tr("The return period that the official value has by the records.")
        parts.append(Drawing(caption, partial(_drawn, layer, audit, "period")))
    parts += tables("zones", "too_low", "too_high")
    if (counts := found["exceedances"]) and counts["maxima"]:
        parts += [_exceedances(counts, period), *tables("seasons", "maxima")]
    return parts


def findings(found: Json) -> str:
    """Say how much is too low or too high, for the first page. The chapter has the table."""
    low, high, unjudged = found["too_low"], found["too_high"], found["no_value"]["share"]
    judged = tr(
        "Beyond the uncertainty of the records, the official value is too low on {low_share} of the area "
        "(towns: {low_towns:,}; people: {low_people:,}) and too high on {high_share}.",
        low_share=percent(low["share"]),
        low_towns=low["towns"],
        low_people=low["people"],
        high_share=percent(high["share"]),
    )
    if unjudged < _NOTABLE_SHARE:
        return judged
    return sentences(judged, tr("It could not be judged on {share} of the area.", share=percent(unjudged)))


def _cautions(layer: Layer, found: Json) -> list[Part]:
    texts = []
    judged_km2, doubtful_km2 = (
        found["too_low"][key] + found["too_high"][key] for key in ("area_km2", "extrapolated_km2")
    )
    if doubtful_km2 > 0.05 * judged_km2:
        texts.append(
            tr(
                "Of the land that is found too low or too high, {share} is far from the stations or outside "
                "their altitudes. The finding there rests on little.",
                share=percent(doubtful_km2 / judged_km2),
            )
        )
    if layer.official and layer.official.formulas and "elevation" not in layer.covariates:
        texts.append(
            tr(
                "The official formulas need the altitude, and the project has no elevation raster, so their "
                "zones are judged only at towns and stations. Set `area.elevation`."
            )
        )
    if layer.exposure and not layer.exposure.complete:
        texts.append(layer.exposure.statement)
    if spread := density_spread(layer):
        texts.append(
            tr(
                "The findings depend on how depths were turned into loads. Other density models would "
                "give {low:.2f} to {high:.2f} times the loads, and the interval leaves that choice out.",
                **spread,
            )
        )
    return [Caution(text) for text in texts]


def density_spread(layer: Layer) -> dict[str, float]:
    """Return the `low` and `high` ratios of other density models' loads, if the loads come from depths."""
    notes = (note for note in layer.details["series"].notes if isinstance(note, Message))
    return next((dict(note.parameters) for note in notes if note.code == "series.snow.other_models"), {})


def _real_period(layer: Layer, real: Json) -> str:
    assert layer.model.growth is not None
    return tr(
        "By the records, the official value has a median return period of {median} years over the area. "
        "On nine tenths of the area it is from {low} to {high} years. A typical record is {length:.0f} years "
        "long, so a period over {limit:.0f} years says only that the value is rare.",
        median=years(real["median"]),
        low=years(real["p5"]),
        high=years(real["p95"]),
        length=layer.model.growth.years,
        limit=BEYOND_RECORDS * layer.model.growth.years,
    )


def _exceedances(counts: Json, period: float) -> str:
    if counts["observed"] > counts["most"]:
        verdict = tr("The count is higher than chance explains.")
    elif counts["observed"] < counts["fewest"]:
        verdict = tr("The count is lower than chance explains.")
    else:
        verdict = tr("Chance explains the count as a whole, though it may hide parts that are too low.")
    return tr(
        "The official value was exceeded by {observed:,} of the {maxima:,} seasonal maxima recorded in its "
        "zones. A true {period:g}-year value would be exceeded by {expected:,.0f} on average. One severe "
        "season exceeds at many stations at once, so about nine times in ten that count would lie between "
        "{fewest:,} and {most:,}. {verdict}",
        **counts,
        period=period,
        verdict=verdict,
    )


def _drawn(layer: Layer, audit: StoredAudit, quantity: str) -> str:
    return map_svg(audit_map(layer, audit, quantity))


def audit_map(layer: Layer, audit: StoredAudit, quantity: str) -> Figure:
    """Draw the `verdict` or the real return `period`, with the borders of the official zones."""
    assert layer.official is not None
    sheet, claimed = MapSheet(layer.atlas.area, HEIGHT_IN), audit.figures["return_period"]
    inside = np.isfinite(audit.cells["verdict"])
    values = fill_from_nearest(audit.cells[quantity], inside)
    keys = [
        Key(worded(Message(f"audit.verdict.{name}")), c)
        for name, c in zip(VERDICTS, _VERDICT_COLOURS, strict=True)
    ]
    lacking = keys[3:] if audit.figures["no_value"]["share"] else []
    if quantity == "verdict":
        title = tr("The official {period:g}-year value against the records", period=claimed)
        colours, classes, keys = list(_VERDICT_COLOURS), values, [*keys[:3], *lacking]
    else:
        title = tr("Return period of the official value, years (the code claims {period:g})", period=claimed)
        steps = sorted({*_STEPS, claimed})
        below = steps.index(claimed) + 1
        scale = [*reversed(_SHORTER[:below]), *_LONGER[: len(steps) + 1 - below]]
        classes = np.where(np.isnan(values), len(scale), np.searchsorted(steps, values, "right"))
        colours, keys = [*scale, _VERDICT_COLOURS[3]], lacking
    sheet.raster(audit.grid, classes, [n - 0.5 for n in range(len(colours) + 1)], colours, smooth=False)
    zones = [zone.geometry for zone in layer.official.zones]
    for number, zone in enumerate(zones):  # each border once, or the dashes would close up
        for neighbour in zones[:number]:
            sheet.line(shapely.line_merge(zone.boundary & neighbour.boundary))
    sheet.legend.text(
        tr("{title} (synthetic data)", title=title) if layer.atlas.synthetic else title, bold=True
    )
    if quantity == "period":
        edges = [worded(years(SHORTEST)), *(figures(f"{step:g}") for step in steps), worded(years(LONGEST))]
        sheet.legend.bar(edges, scale)
    sheet.legend.keys([*keys, Key(tr("Border of an official zone"), marker="--")])
    return sheet.finish()
