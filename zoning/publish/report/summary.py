"""The first page, for whoever decides: four questions, each answered in a few sentences."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from zoning.atlas.format.contents import Contents, Layer
from zoning.core.hazards import NOISE
from zoning.core.language import tr, tr_count, worded
from zoning.core.messages import Message
from zoning.fields.field_grid import DOUBTFUL_SHARE
from zoning.publish.report import code_in_force, limits
from zoning.publish.report.elements import amount, percent, sentences
from zoning.publish.report.reliability import ZONES, Checks
from zoning.rules.prescription import Sites

_SAMPLE_CELLS = 20_000
_SAME = 0.05
"""A proposed value within this share of the code's is called much the same."""


class Answer(NamedTuple):
    text: str
    chapter: str = ""
    """The key of the chapter that says more."""
    hazard: str = ""
    """Its name, where the atlas has two and the text is not true of both."""


class Summary(NamedTuple):
    proposed: list[Answer]
    trust: list[Answer]
    code: list[Answer]
    decide: list[Answer]


def summary(atlas: Contents, checks: Mapping[str, Checks]) -> Summary:
    """Answer the questions. `checks` are those of reliability, by hazard."""

    def each(answer: Callable[[Layer], Iterator[Answer]], layers: Mapping[str, Layer]) -> list[Answer]:
        """Say once what is true of every hazard."""
        found = {name: list(answer(layer)) for name, layer in layers.items()}
        shared = [item for item in next(iter(found.values()), []) if all(item in a for a in found.values())]
        shared = shared if len(found) == len(atlas.layers) else []
        named = [
            item._replace(hazard=Message(f"common.hazard.{name}"))
            for name, answers in found.items()
            for item in answers
            if item not in shared
        ]
        return [*named, *shared]

    decide = each(lambda layer: _open_points(layer, checks[layer.hazard.name]), atlas.layers)
    if count := len(limits.warnings(atlas)):
        text = tr_count(
            "Clear up {count:,} warning before the map is used.",
            "Clear up {count:,} warnings before the map is used.",
            count=count,
        )
        decide.insert(0, Answer(text, "limits"))
    return Summary(
        each(_proposed, atlas.layers), each(_trust, atlas.layers), each(_code, atlas.estimated), decide
    )


def _proposed(layer: Layer) -> Iterator[Answer]:
    prescription, unit = layer.prescription, layer.hazard.unit
    values = [zone.zone_value for zone in prescription.zones if zone.zone_value is not None]
    if not values:
        yield Answer(tr("The estimate is above the top zone value everywhere, so every site needs a study."))
        return
    texts = [
        tr_count(
            "The map has {count} zone, from {low:g} to {high:g} {unit}.",
            "The map has {count} zones, from {low:g} to {high:g} {unit}.",
            count=len(values),
            low=min(values),
            high=max(values),
            unit=unit,
        )
        if values[1:]
        else tr("The map has a single zone, of {value:g} {unit}.", value=values[0], unit=unit),
    ]
    if prescription.formulas:
        texts.append(tr("That is at sea level, and each zone has a formula in the altitude A, in metres."))
    elif any(law.form != "none" for law in prescription.laws):
        texts.append(tr("That is at the base height, and values rise with the altitude A, in metres."))
    if count := len(prescription.local_values):
        texts.append(
            tr_count(
                "A higher local value applies around {count:,} station.",
                "A higher local value applies around {count:,} stations.",
                count=count,
            )
        )
    if len(values) < len(prescription.zones):
        share = prescription.zones[-1].area_km2 / prescription.area_km2
        texts.append(tr("Sites in {share} of the area need a study of their own.", share=percent(share)))
    if (limit := prescription.max_altitude_m) is not None:
        texts.append(tr("Above {limit:g} m a site needs a study of its own.", limit=limit))
    if prescription.climate:
        low, high = prescription.climate.span
        texts.append(
            tr("A climate factor of {factor:.3g} comes on top.", factor=low)
            if low == high
            else tr("A climate factor of {low:.3g} to {high:.3g} comes on top.", low=low, high=high)
        )
    if zones := list(prescription.accidental):
        texts.append(tr("Zones with an accidental load for exceptional snow: {zones}.", zones=zones))
    yield Answer(sentences(*texts), "result")


def _trust(layer: Layer) -> Iterator[Answer]:
    if layer.official_alone:
        yield Answer(tr("Nothing is estimated, and nothing was checked against records."), "method")
        return
    check = layer.scores
    yield Answer(
        sentences(
            tr_count(
                "The map rests on {count:,} station.",
                "The map rests on {count:,} stations.",
                count=len(layer.stations),
            ),
            limits.median_record(layer) if layer.model.growth else "",
            tr(
                "It predicts a station that it has not seen with a mean error of {error}, against "
                "{plain} for the plain mean, and its 90% intervals hold {share} of the stations.",
                error=amount(layer, check.mae),
                plain=amount(layer, check.mean_mae),
                share=percent(check.coverage),
            ),
            NOISE if layer.only_noise else "",
            _backtest(layer),
            _firmness(layer),
        ),
        "field",
    )


def _backtest(layer: Layer) -> str:
    if not layer.exceedances:
        return ""
    if any(found["counted"] > found["upper"] for found in layer.exceedances):
        return tr("Later years exceeded the values of earlier ones too often, so the map may be too low.")
    if any(found["counted"] < found["lower"] for found in layer.exceedances):
        return tr("Later years exceeded the values of earlier ones less often than expected.")
    return tr("Later years exceeded the values of earlier ones about as often as they should.")


def _firmness(layer: Layer) -> str:
    if layer.firmness is None or len(layer.prescription.zones) < 2:
        return ""
    table = layer.details["firmness"].tables["firm_zones"]
    areas = {zone.name: zone.area_km2 for zone in layer.prescription.zones}
    column = [heading.key for heading in table.headings].index("stays")
    stays = np.average([row[column] for row in table.rows], weights=[areas[row[0]] for row in table.rows])
    return tr(
        "With the records of other years, {share} of the area would keep its zone, on average.",
        share=percent(stays / 100),
    )


def _code(layer: Layer) -> Iterator[Answer]:
    audit = layer.official_audit
    if layer.official is None:
        yield Answer(tr("The project gives no official map, so nothing is compared with a code in force."))
    elif audit is None or audit.figures["no_value"]["share"] == 1:
        yield Answer(
            tr("The official map could not be judged by the records."), "code" if audit else "limits"
        )
    else:
        found = audit.figures
        same_period = found["return_period"] == layer.return_period
        yield Answer(sentences(code_in_force.findings(found), _change(layer) if same_period else ""), "code")


def _change(layer: Layer) -> str:
    """Set the zones' values against the official ones, on cells where both have one."""
    assert layer.official is not None
    view = layer.overview
    cells = np.random.default_rng(0).permutation(int(view.inside.sum()))[:_SAMPLE_CELLS]
    longitude, latitude = layer.atlas.area.to_degrees(view.grid.centres()[view.inside][cells]).T
    altitude_m = np.nan if view.elevation_m is None else view.elevation_m[view.inside][cells]
    sites = Sites.of(longitude, latitude, altitude_m)
    new, old = (rules.at(sites).characteristic for rules in (layer.prescription, layer.official))
    if not (both := np.isfinite(new) & np.isfinite(old)).any():
        return ""
    return tr(
        "Before any factor, the proposed value is more than {step:.0%} above the official one on {higher} "
        "of the area where both have one, and as far below it on {lower}.",
        step=_SAME,
        higher=percent((new[both] > (1 + _SAME) * old[both]).mean()),
        lower=percent((new[both] < (1 - _SAME) * old[both]).mean()),
    )


def _open_points(layer: Layer, checks: Checks) -> Iterator[Answer]:
    """Yield what must be checked, the gravest first, and then what must be decided."""
    if layer.official_alone:
        yield Answer(tr("Check the borders and the values against the text of the code."), "result")
        return
    for warning in layer.unit_warnings:
        yield Answer(worded(warning), "limits")
    if layer.exposure and not layer.exposure.complete:
        yield Answer(
            tr("Check the masts' surroundings: not all speeds are known to stand for terrain II."), "data"
        )
    if (share := layer.overview.extrapolated_share) > DOUBTFUL_SHARE:
        text = tr(
            "Check the {share} of the area that is far from the stations or their altitudes.",
            share=percent(share),
        )
        yield Answer(text, "limits")
    if layer.audit.get("decided_area_below_estimate_km2") or layer.audit.get("decided_towns_below_estimate"):
        yield Answer(tr("Confirm the decisions that put places in a zone below their estimate."), "result")
    if spread := code_in_force.density_spread(layer):
        text = tr(
            "Confirm the snow's density: other models give {low:.2f} to {high:.2f} times the loads.", **spread
        )
        yield Answer(text, "data")
    if (check := checks.get(ZONES)) and check.achieved.short.any():
        text = tr(
            "Decide on the partial factor: with the present one, {share} of the area falls short of the "
            "target reliability, β = {beta:g}.",
            share=percent(check.achieved.short.mean()),
            beta=check.achieved.target.beta,
        )
        yield Answer(text, "reliability")
    if layer.settings["zoning"]["basis"] == "estimate":
        text = tr(
            "Decide on a margin: the zones cover the best estimate, and the true value may be higher.",
        )
        yield Answer(text, "limits")
    if not layer.prescription.climate:
        yield Answer(
            tr("Decide whether to allow for a changing climate: the map has no factor for it."), "limits"
        )
