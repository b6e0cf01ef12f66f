"""Which altitude law holds where."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from scipy import special
from scipy.spatial import KDTree
from shapely import Geometry

from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.hazards import Hazard
from zoning.core.tables import table
from zoning.geography.area import Area
from zoning.geography.outline import join_parts, read_polygons
from zoning.rules.laws import Law, first_holding
from zoning.settings.zones import AltitudeSettings, ZoneSettings
from zoning.zones.law_fitting import EVEN_SHARE, SQUARES, Trial
from zoning.zones.value_points import ValuePoints

WORTH_A_LAW = 0.1
"""A law that nobody asked for must cut the mean excess by this share."""
LEAST_R = 0.5
LEAST_RELIEF_M = 400
SIGNIFICANCE = 0.05

_CHADDOCK = ((0.3, "very weak"), (0.5, "weak"), (0.7, "medium"), (0.9, "high"), (np.inf, "very high"))
_NEIGHBOURS = 6


def chaddock(r: float) -> str:
    """Return the words for the strength of a correlation on Chaddock's scale.

    >>> chaddock(0.475), chaddock(0.94)
    ('weak', 'very high')
    """
    return next(words for limit, words in _CHADDOCK if abs(r) < limit)


@dataclass(frozen=True)
class Link:
    """The correlation of the stations' values with their altitudes."""

    stations: int
    relief_m: float
    """The range of the stations' altitudes or of the ground's, whichever is less."""
    r: float
    local_r: float
    """The correlation of the stations' differences from their neighbours, which a wide trend cannot hide."""

    @classmethod
    def of(cls, stations: ValuePoints, ground_m: Floats | None) -> "Link":
        stations = stations[np.isfinite(stations.altitude_m + stations.value)]
        if len(stations) < 2:
            return cls(len(stations), 0, 0, 0)
        both = np.array([stations.altitude_m, stations.value])
        near = KDTree(stations.xy).query(stations.xy, min(_NEIGHBOURS + 1, len(stations)))[1]
        relief_m = min(np.ptp(both[0]), np.inf if ground_m is None else np.ptp(ground_m))
        return cls(
            len(stations), float(relief_m), _pearson(both), _pearson(both - both[:, near].mean(axis=2))
        )

    @property
    def objection(self) -> str | None:
        """Why no law should be used, or None if the link holds."""
        r, freedom = min(max(self.r, self.local_r), 1 - 1e-12), self.stations - 2
        if freedom < 3:
            return "too few stations have an altitude"
        if self.relief_m < LEAST_RELIEF_M:
            return f"the relief is under {LEAST_RELIEF_M} m"
        if r < LEAST_R:
            return f"r is under {LEAST_R}"
        if special.stdtr(freedom, -r * np.sqrt(freedom / (1 - r**2))) > SIGNIFICANCE:
            return "r could be chance"
        return None


def _pearson(pair: Floats) -> float:
    return float(np.asarray(np.corrcoef(pair))[0, 1]) if (np.ptp(pair, axis=1) > 1e-9).all() else 0.0


@dataclass(frozen=True)
class LawChoice:
    """The law of one sub-area, and the evidence for it."""

    law: Law
    link: Link
    tried: list[tuple[Law, float]]
    """Each law with its mean excess."""
    reason: str


def choose_laws(
    cells: ValuePoints, stations: ValuePoints, area: Area, settings: ZoneSettings, hazard: Hazard
) -> list[LawChoice]:
    """Return a choice for each sub-area, and last one for the rest."""
    key = f"{hazard.name}.zoning.altitude"
    wanted = [part for part in settings.zoning.altitude if part.boundary]
    wanted.append(next((part for part in settings.zoning.altitude if not part.boundary), AltitudeSettings()))
    shapes = [_sub_area(part, area, key) for part in wanted]
    cell_part, station_part = (
        first_holding(shapes, points.longitude, points.latitude) for points in (cells, stations)
    )
    side_m = np.sqrt(area.projected.area / SQUARES)
    choices = []
    for number, (given, shape) in enumerate(zip(wanted, shapes, strict=True)):
        ground = cells[cell_part == number]
        known = bool(np.isfinite(ground.altitude_m).any())
        if given.boundary and not len(ground):
            raise InputError(
                f"{given.boundary} lies outside the area, or within an earlier sub-area. Correct {key}."
            )
        if len(ground) and not known and (given.form not in ("auto", "none") or given.base_m is not None):
            raise InputError(
                f"{key}: a law needs the height of the ground. Add area.elevation, or remove it."
            )
        link = Link.of(stations[station_part == number], ground.altitude_m if known else None)
        if known:
            choice = _decide(given, link, ground, side_m, settings)
        else:
            choice = LawChoice(
                Law(), link, [], "there is no elevation raster" if len(ground) else "no ground"
            )
        name = given.name or (given.boundary.stem if given.boundary else "elsewhere" if number else "")
        choices.append(replace(choice, law=replace(choice.law, name=name, within=shape)))
    return choices


def _sub_area(given: AltitudeSettings, area: Area, key: str) -> Geometry | None:
    if given.boundary is None:
        return None
    parts = shapely.get_parts(read_polygons(given.boundary, f"{key}.boundary").geometry.array)
    return join_parts(list(parts), area.centre_longitude)


def _decide(
    given: AltitudeSettings, link: Link, ground: ValuePoints, side_m: float, settings: ZoneSettings
) -> LawChoice:
    if given.form == "none":
        return LawChoice(Law(), link, [], "the project asks for none")
    if given.form == "auto" and link.objection:
        return LawChoice(Law(), link, [], link.objection)
    trial = Trial.of(ground, side_m, settings.zones, settings.zoning.step)
    forms = ("linear", "eurocode") if given.form == "auto" else (given.form,)
    tried = [(law, trial.excess(law)) for law in (Law(), *(trial.fit(form, given) for form in forms))]
    law, excess = min(tried[1:], key=lambda pair: pair[1])
    if given.form != "auto":
        return LawChoice(law, link, tried, "the project asks for it")
    if excess >= (1 - WORTH_A_LAW) * tried[0][1]:
        return LawChoice(Law(), link, tried, f"a law would save under {WORTH_A_LAW:.0%} of the excess")
    return LawChoice(law, link, tried, f"it saves {1 - excess / tried[0][1]:.0%} of the excess")


def describe(law: Law, unit: str) -> str:
    """Return a law in full, with z for the zone value."""
    return "no law" if law.form == "none" else f"{law.formula('z', unit)} above {law.base_m:g} m"


def altitude_tables(choices: list[LawChoice], hazard: Hazard) -> dict[str, Any]:
    """Return the test of the link and, if any were fitted, the laws that were compared."""
    tables = {
        "altitude_link": table(
            "The link with altitude",
            [
                "Area",
                "Stations",
                "Relief, m",
                "r",
                "Chaddock's scale",
                "r among neighbours",
                "Law",
                "Because",
            ],
            (
                [
                    choice.law.name or "all",
                    choice.link.stations,
                    round(choice.link.relief_m),
                    round(choice.link.r, 2),
                    chaddock(choice.link.r),
                    round(choice.link.local_r, 2),
                    describe(choice.law, hazard.unit),
                    choice.reason,
                ]
                for choice in choices
            ),
            "r is the correlation of the stations' values with their altitudes. Unless the project sets it, "
            f"a law needs a significant r of {LEAST_R} or more, overall or among neighbours, and "
            f"{LEAST_RELIEF_M} m of relief. z is the zone value and A the site's altitude in metres.",
        )
    }
    rows = [
        [
            choice.law.name or "all",
            describe(law, hazard.unit),
            round(excess, hazard.decimals + 1),
            "used" if law.form == choice.law.form else "",
        ]
        for choice in choices
        for law, excess in choice.tried
    ]
    if rows:
        tables["altitude_laws"] = table(
            "Altitude laws compared",
            ["Area", "Law", f"Mean excess, {hazard.unit}", ""],
            rows,
            f"The excess is that of a trial zoning in about {SQUARES} squares, with no site-study zone. "
            f"{EVEN_SHARE:.0%} of its weight is spread evenly over altitudes, so that mountains count.",
        )
    return tables
