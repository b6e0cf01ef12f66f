"""The colours and hatches of every map.

Zones darken as they rise, so their order survives colour blindness and a grey printer.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from zoning.core.language import translatable
from zoning.rules.zones import Zone

RAMP = ("#ffffdb", "#eae69e", "#94cc90", "#56bbb6", "#3e90d1", "#3868d2", "#474499", "#2b1856")
"""From low to high, for zones and for the continuous field alike."""
UNCERTAINTY_RAMP = ("#fff6e9", "#fdd49e", "#f59c55", "#cf5f2a", "#853014")
RELIABILITY_COLOURS = (
    "#6b1410", "#ab3222", "#d9683f", "#f2a273", "#fbd9bd",
    "#dcebf3", "#a9cde3", "#6ea8d0", "#3c7ab5", "#1c4a85",
)  # fmt: skip
"""Five classes that fall short of a target, and five that meet it."""
SITE_STUDY_COLOUR = "#a3320b"
SEA, NEIGHBOURS, COAST, BORDER, INK = "#e6eef3", "#f3f2ee", "#9db0bc", "#a5a29a", "#222222"


@dataclass(frozen=True)
class Tail:
    """How the subregions of one tail type are marked."""

    title: str
    angles: tuple[int, ...]
    """Of the hatch lines, in degrees anticlockwise from east. A Gumbel tail, the usual one, has none."""


TAILS = {
    "weibull": Tail(translatable("Weibull (bounded)"), (0,)),
    "gumbel": Tail(translatable("Gumbel"), ()),
    "frechet": Tail(translatable("Fréchet (heavy)"), (45,)),
}


def channels(colour: str) -> tuple[int, ...]:
    """Return red, green and blue from 0 to 255.

    >>> channels("#ff8000")
    (255, 128, 0)
    """
    return tuple(bytes.fromhex(colour[1:]))


def spread(stops: tuple[str, ...], count: int, reach: float = 1) -> list[str]:
    """Return so many colours, evenly along a share of a ramp."""
    places = np.linspace(0, reach, count) if count > 1 else [0.3]
    known = np.transpose([channels(colour) for colour in stops])
    mixed = np.column_stack([np.interp(places, np.linspace(0, 1, len(stops)), channel) for channel in known])
    return ["#" + bytes(row).hex() for row in mixed.round().astype(np.uint8)]


def ramp(count: int) -> list[str]:
    """Return so many rising colours. A few zones keep to the light end, where names are easier to read."""
    return spread(RAMP, count, min((1.5 * count - 1) / (len(RAMP) - 1), 1))


def zone_colours(zones: Iterable[Zone]) -> dict[str, str]:
    """Return the colour of each of `Zoning.zones`, by name. A subregion takes its zone's."""
    zones = list(zones)
    rising = iter(ramp(sum(zone.zone_value is not None for zone in zones)))
    return {zone.name: SITE_STUDY_COLOUR if zone.zone_value is None else next(rising) for zone in zones}


def ink_on(colour: str) -> str:
    """Return the colour of text and hatching that shows on a fill.

    >>> ink_on(RAMP[0]), ink_on(RAMP[-1])
    ('#222222', '#ffffff')
    """
    return INK if np.dot(channels(colour), (0.299, 0.587, 0.114)) > 125 else "#ffffff"
