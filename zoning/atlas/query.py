"""An answer for each site, and the limits that every query keeps to."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from zoning.atlas.answers import Answer, HazardAnswer
from zoning.atlas.format.contents import Contents, Layer
from zoning.atlas.lookup import SiteValues, look_up
from zoning.core.arrays import Floats, Ints
from zoning.core.errors import InputError, OutsideAreaError
from zoning.core.language import tr, worded
from zoning.core.messages import Message
from zoning.rules.prescription import Prescribed, Sites

LIMITS = {
    "latitude": (-90, 90),
    "longitude": (-180, 360),
    "altitude_m": (-500, 9000),
    "direction": (0, 360),
}
LONGEST_RETURN_PERIOD = 10_000

Place: TypeAlias = tuple[float, float, float | None]
"""Latitude, longitude, and the altitude if it is given."""


def checked(name: str, value: Any) -> float:
    """Return an argument as a number within its limits."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if name == "return_period":
        if not 1 < number <= LONGEST_RETURN_PERIOD:
            raise InputError(
                tr(
                    "A return period of {value} will not do. Give more than 1 year, and {longest:,} at most.",
                    value=value,
                    longest=LONGEST_RETURN_PERIOD,
                )
            )
    elif not LIMITS[name][0] <= number <= LIMITS[name][1]:
        raise InputError(
            tr(
                "{name} = {value} will not do. Give a number from {low} to {high}.",
                name=name,
                value=value,
                low=LIMITS[name][0],
                high=LIMITS[name][1],
            )
        )
    return number


def answering(atlas: Contents, return_period: float | None) -> tuple[dict[str, Layer], list[Message]]:
    """Return the layers that answer for a return period, and notices: first why each other does not."""
    layers, reasons = {}, []
    for name, layer in atlas.layers.items():
        if layer.answers_for(return_period):
            layers[name] = layer
        else:
            reasons.append(layer.period_refusal())
    if not layers:
        remedy = tr("Leave it out, or build the atlas from the stations' records.")
        if any(reason.code == "official.periods.only" for reason in reasons):
            remedy = tr("Leave it out, or give the code's rule as snow.official.cv or wind.official.c_prob.")
        raise InputError(" ".join([*map(worded, reasons), remedy]))
    return layers, reasons + [layer.target.notice() for layer in layers.values() if layer.target]


def query_site(
    atlas: Contents,
    latitude: float,
    longitude: float,
    altitude_m: float | None = None,
    return_period: float | None = None,
    direction: float | None = None,
) -> tuple[Answer, dict[str, Prescribed]]:
    """Return the answer of `Atlas.query`, and each hazard's steps from the zone to the value."""
    latitude, longitude = checked("latitude", latitude), checked("longitude", longitude)
    optional = {"altitude_m": altitude_m, "return_period": return_period, "direction": direction}
    altitude_m, return_period, direction = (
        None if value is None else checked(name, value) for name, value in optional.items()
    )
    (answer,), prescribed = answer_sites(atlas, [(latitude, longitude, altitude_m)], return_period, direction)
    if isinstance(answer, OutsideAreaError):
        raise answer
    return answer, prescribed


def answer_sites(
    atlas: Contents, places: Sequence[Place], return_period: float | None, direction: float | None
) -> tuple[list[Answer | OutsideAreaError], dict[str, Prescribed]]:
    """Answer for places that are within the limits. Thirty cost little more than one.

    With the answers comes what each hazard prescribes at those of the places that the atlas covers.
    """
    layers, reasons = answering(atlas, return_period)
    latitude, longitude, altitude = np.array(places, dtype=np.float64).reshape(-1, 3).T
    located = {name: layer.prescription.locate(longitude, latitude) for name, layer in layers.items()}
    inside = np.min(list(located.values()), axis=0) >= 0
    sites = Sites(longitude[inside], latitude[inside], altitude[inside])
    hazards: dict[str, Any] = {}
    altitudes, prescribed = sites.altitude_m, {}
    for name, layer in layers.items() if inside.any() else ():
        looked_up = look_up(layer, sites, located[name][inside], return_period, direction)
        hazards[name] = _hazard_answers(layer, looked_up, located[name][inside], return_period)
        prescribed[name] = looked_up.prescribed
        altitudes = np.where(np.isnan(altitudes), looked_up.altitude_m, altitudes)
    periods = {return_period or layer.return_period for layer in layers.values()}
    answers = (
        Answer(
            latitude=north,
            longitude=east,
            altitude_m=up,
            return_period=min(periods) if len(periods) == 1 else None,
            direction=direction,
            synthetic=atlas.synthetic,
            notices=(*reasons, *atlas.notices),
            **{name: next(answered) for name, answered in hazards.items()},
        )
        for north, east, up in zip(
            sites.latitude.tolist(), sites.longitude.tolist(), _numbers(altitudes), strict=True
        )
    )
    errors = _outside(atlas, next(iter(layers.values())), latitude[~inside], longitude[~inside])
    return [next(answers) if covered else next(errors) for covered in inside], prescribed


def _hazard_answers(
    layer: Layer, looked_up: SiteValues, index: Ints, return_period: float | None
) -> Iterator[HazardAnswer]:
    numbers: dict[str, Any] = {key: _numbers(values) for key, values in looked_up.numbers.items()}
    for row, number in enumerate(index):
        subregion = layer.prescription.subregions[number]
        official = looked_up.official
        yield HazardAnswer(
            unit=layer.hazard.unit,
            return_period=return_period or layer.return_period,
            zone=subregion.zone,
            tail=subregion.tail,
            subregion=subregion.name,
            beside_official=official is not None,
            official_zone=official.zone_at(row) if official else None,
            warnings=tuple(text for text, holds in looked_up.messages if holds[row]),
            **{key: values[row] for key, values in numbers.items()},
        )


def _numbers(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.round(9).tolist()]


def _outside(
    atlas: Contents, layer: Layer, latitude: Floats, longitude: Floats
) -> Iterator[OutsideAreaError]:
    bounds = dict(zip(("west", "south", "east", "north"), atlas.area.outline.bounds, strict=True))
    spans = tr(
        "It spans latitudes {south:.2f} to {north:.2f} and longitudes {west:.2f} to {east:.2f}.", **bounds
    )
    remedies = (spans, tr("Latitude and longitude seem to be swapped."))
    swapped = (np.abs(longitude) <= 90) & (layer.prescription.locate(latitude, longitude) >= 0)
    for north, east, slip in zip(latitude, longitude, swapped.tolist(), strict=True):
        yield OutsideAreaError(
            tr(
                'Latitude {latitude:g}, longitude {longitude:g} is outside the atlas "{atlas}". {remedy}',
                latitude=north,
                longitude=east,
                atlas=atlas.name,
                remedy=remedies[slip],
            )
        )
