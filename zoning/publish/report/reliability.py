"""The chapter on reliability: where the zones, and the official map, fall short of the target."""

import math
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy import ndimage, special

from zoning.atlas.format.contents import Layer
from zoning.atlas.reliability import Achieved, MapCheck, check_map
from zoning.core.arrays import Floats
from zoning.core.language import figures
from zoning.core.messages import Message
from zoning.core.tables import Column, Table
from zoning.design.codes.editions import term
from zoning.extremes.reliability import SHAPE_SHIFTS, Target
from zoning.fields.field_grid import DOUBTFUL_SHARE
from zoning.geography.area import near_meridian
from zoning.geography.grid import fill_from_nearest
from zoning.publish.document.maps import HEIGHT_IN, map_svg
from zoning.publish.document.palette import NEIGHBOURS, RELIABILITY_COLOURS
from zoning.publish.document.parts import Caution, Drawing, PlacedListing
from zoning.publish.printmap.legend import Key
from zoning.publish.printmap.sheet import MapSheet
from zoning.publish.report.elements import Part, Points, sentences, zone_name

MOST_OF_AREA = 0.95
SAMPLE_CELLS = 2000
_CLASS_STEPS = np.array([-1.5, -1, -0.5, -0.25, 0, 0.25, 0.5, 1, 1.5])
"""From the target to the limits between the map's colours."""
ZONES = Message("target.report.zones")
Checks: TypeAlias = dict[Message, MapCheck]


def checks_of(layer: Layer) -> Checks:
    """Hold the zones, and any official map, against the target. Empty if there is none."""
    if layer.official_alone or layer.target is None:
        return {}
    usual = layer.settings["annex"]["partial_factor"]
    checks = {ZONES: check_map(layer, layer.prescription, usual)}
    if layer.official:
        factor = layer.settings["target"]["official_partial_factor"] or usual
        checks[Message("target.report.official")] = check_map(layer, layer.official, factor)
    return checks


def reliability(layer: Layer, checks: Checks) -> list[Part]:
    if not checks:
        return []
    target = checks[ZONES].achieved.target
    member = target.member
    parts: list[Part] = [
        Message(
            "target.report.introduction",
            beta=target.beta,
            years=member.years,
            odds=_odds(target.beta),
            model=member.name,
        ),
        Caution(Message("target.report.use", use=target.use())),
    ]
    for name, check in checks.items():
        parts += _findings(layer, name, check)
    checked = {name: check.achieved for name, check in checks.items() if check.checked.any()}
    if checked:
        parts.append(_by_shape(layer, checked))
    return [*parts, Message("target.report.assumptions"), Points(_assumptions(layer, target))]


def _odds(index: float) -> float:
    """Return n of "1 in n", to two digits."""
    return float(f"{1 / special.ndtr(-index):.2g}")


def _factor_for(needed: Floats, share: float) -> float | None:
    """Return the factor that is enough in a share of the cells, rounded up. None if there is none."""
    factor = np.quantile(needed, share, method="higher")
    return math.ceil(100 * factor) / 100 if np.isfinite(factor) else None


def _findings(layer: Layer, name: Message, check: MapCheck) -> list[Part]:
    achieved = check.achieved
    if not check.checked.any():
        return [Message("target.report.nothing_to_check", map=name)]
    worst, short = achieved.index.argmin(), achieved.short
    if short.any():
        design = (achieved.partial_factor * achieved.value)[short]
        verdict = Message(
            "target.report.short",
            map=name,
            share=1 if short.all() else np.clip(short.mean(), 0.001, 0.999),
            lack=np.median(1 - design / achieved.needed_kpa[short]),
        )
    else:
        verdict = Message("target.report.met", map=name)
    spread = Message(
        "target.report.spread",
        median=np.median(achieved.index),
        highest=achieved.index.max(),
        lowest=achieved.index[worst],
        odds=_odds(achieved.index[worst]),
        latitude=check.sites.latitude[worst],
        longitude=near_meridian(check.sites.longitude[worst], 0),
        design=achieved.partial_factor[worst] * achieved.value[worst],
        needed=achieved.needed_kpa[worst],
    )
    texts = [verdict, spread]
    if (unchecked := 1 - check.checked.sum() / layer.overview.inside.sum()) >= 0.02:
        texts.append(Message("target.report.unchecked", share=unchecked))
    if (thin := np.mean(layer.overview.flags[check.checked] > 0)) > DOUBTFUL_SHARE:
        texts.append(Message("target.report.extrapolated", share=thin))
    return [
        Message("common.sentences", sentences=texts),
        Drawing(Message("target.report.caption", map=name), partial(_map, layer, name, check)),
        _by_subregion(name, check),
    ]


def _map(layer: Layer, name: Message, check: MapCheck) -> str:
    view, beta = layer.overview, check.achieved.target.beta
    index = np.full(view.grid.shape, np.nan)
    index[check.checked] = check.achieved.index
    # A cell on the outline may have its centre outside the map. It takes the colour of the nearest one.
    edge = view.inside & ~ndimage.binary_erosion(view.inside, np.ones((3, 3)))
    index = fill_from_nearest(index, check.checked | (view.inside & ~edge))
    sheet, limits = MapSheet(layer.atlas.area, HEIGHT_IN), beta + _CLASS_STEPS
    sheet.raster(view.grid, index, [-99, *limits, 99], RELIABILITY_COLOURS, smooth=False)
    title = Message("target.report.legend", map=name, beta=beta)
    sheet.legend.text(sentences(title, layer.atlas.notices[0]) if layer.atlas.synthetic else title, bold=True)
    sheet.legend.bar(["", *(figures(f"{limit:g}") for limit in limits), ""], RELIABILITY_COLOURS)
    worst = check.sites[[check.achieved.index.argmin()]]
    sheet.points(worst.longitude, worst.latitude, "X", "#ffffff", 7)
    keys = [Key(Message("target.report.lowest"), marker="X")]
    if np.isnan(index[view.inside]).any():
        keys.append(Key(Message("target.report.blank"), NEIGHBOURS))
    sheet.legend.keys(keys)
    return map_svg(sheet.finish())


def _by_subregion(name: Message, check: MapCheck) -> PlacedListing:
    achieved, rows = check.achieved, []
    needed, short = achieved.needed_factor, achieved.short
    groups = [
        (zone_name(region.name), achieved.subregion == number)
        for number, region in enumerate(check.prescription.subregions)
    ]
    for label, cells in [*groups, (Message("target.report.whole"), np.ones(len(needed), dtype=bool))]:
        if cells.any():
            adopted, index = np.unique(achieved.partial_factor[cells]), achieved.index[cells]
            rows.append(
                [
                    label,
                    100 * cells.mean(),
                    adopted[0] if len(adopted) == 1 else None,
                    np.median(index),
                    index.min(),
                    100 * short[cells].mean(),
                    *(_factor_for(needed[cells], share) for share in (0.5, MOST_OF_AREA, 1)),
                ]
            )
    decimals = {"subregion": None, "area": 1, "adopted": 2, "median": 2, "lowest": 2, "short": 1}
    decimals |= {"half": 2, "most": 2, "all": 2}
    columns = [Column(key, None, digits) for key, digits in decimals.items()]
    return _placed(Table("target.by_subregion", columns, rows, {"map": name, "share": MOST_OF_AREA}))


def _by_shape(layer: Layer, checks: dict[Message, Achieved]) -> PlacedListing:
    rows = []
    for name, achieved in checks.items():
        cells = np.random.default_rng(0).permutation(len(achieved.value))[:SAMPLE_CELLS]
        for shift in SHAPE_SHIFTS:
            other = achieved.with_shape_shifted(shift, layer.return_period, cells)
            rows.append(
                [
                    name if shift == SHAPE_SHIFTS[0] else "",
                    shift,
                    np.median(other.curves.shape),
                    np.median(other.needed_kpa) / other.target.member.snow_factor,
                    np.median(other.index),
                    100 * other.short.mean(),
                    _factor_for(other.needed_factor, MOST_OF_AREA),
                ]
            )
    decimals = {"map": None, "shift": 2, "shape": 2, "load": 2, "median": 2, "short": 0, "most": 2}
    columns = [Column(key, "kPa" if key == "load" else None, digits) for key, digits in decimals.items()]
    assert layer.cells.shape_sd is not None
    facts = {
        "share": MOST_OF_AREA,
        "cells": SAMPLE_CELLS,
        "return_period": layer.return_period,
        "error": np.median(layer.cells.shape_sd[layer.overview.inside]),
    }
    return _placed(Table("target.map_by_shape", columns, rows, facts))


def _placed(table: Table) -> PlacedListing:
    return PlacedListing(**vars(table.listing()), most=len(table.rows))


def _assumptions(layer: Layer, target: Target) -> list[str]:
    member = target.member
    variables = {
        Message("target.variable.resistance"): member.resistance,
        Message("target.variable.dead_load"): member.dead_load,
        Message("target.variable.snow_model"): member.snow_model,
        Message("target.variable.load_effect"): member.load_effect,
    }
    scatter = [
        Message(f"target.distribution.{variable.distribution}", what=what, mean=variable.mean, cv=variable.cv)
        for what, variable in variables.items()
        if variable
    ]
    texts = [
        Message("target.member", title=term(member.title), source=term(member.source)),
        Message(
            "target.assumed.sizing",
            resistance_factor=member.resistance_factor,
            dead_factor=member.dead_factor,
            dead_load=member.dead_load_kpa,
            shape_coefficient=member.shape_coefficient,
        ),
        Message("target.assumed.scatter", variables=scatter),
    ]
    if ratio := member.roof_ratio:
        texts.append(Message("target.assumed.roof_ratio", **vars(ratio) | {"slope": -ratio.slope}))
    if (bare := target.load_without_snow) > 0:
        texts.append(Message("target.assumed.light_snow", load=bare))
    texts += [Message("target.assumed.climate"), Message("target.assumed.distribution")]
    return [*texts, Message("target.assumed.notional")]
