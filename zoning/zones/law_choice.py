"""Which altitude law holds where."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy import special
from scipy.spatial import KDTree
from shapely import Geometry

from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.hazards import Hazard
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.core.tables import Column, Table
from zoning.geography.area import Area
from zoning.geography.outline import join_parts, read_polygons
from zoning.rules.laws import Law, first_holding, formula_message
from zoning.settings.zones import AltitudeSettings, ZoningSettings
from zoning.zones.drawing import ZoneDrawing
from zoning.zones.law_fitting import EVEN_SHARE, Trial
from zoning.zones.profiles import SQUARES, Profiles
from zoning.zones.tiles import Tiles
from zoning.zones.value_points import ValuePoints

WORTH_A_LAW = 0.1
"""A law that nobody asked for must cut the mean excess by this share."""
LEAST_R = 0.5
LEAST_RELIEF_M = 400
SIGNIFICANCE = 0.05

_CHADDOCK = ((0.3, "very_weak"), (0.5, "weak"), (0.7, "medium"), (0.9, "high"), (np.inf, "very_high"))
_NEIGHBOURS = 6


def chaddock(r: float) -> Message:
    """Return the words for the strength of a correlation on Chaddock's scale.

    >>> chaddock(0.475), chaddock(0.94)
    ('weak', 'very high')
    """
    return next(Message(f"zones.chaddock.{key}") for limit, key in _CHADDOCK if abs(r) < limit)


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
    def objection(self) -> Message | None:
        """Why no law should be used, or None if the link holds."""
        r, freedom = min(max(self.r, self.local_r), 1 - 1e-12), self.stations - 2
        if freedom < 3:
            return Message("zones.reason.few_stations")
        if self.relief_m < LEAST_RELIEF_M:
            return Message("zones.reason.low_relief", least_m=LEAST_RELIEF_M)
        if r < LEAST_R:
            return Message("zones.reason.weak_link", least=LEAST_R)
        if special.stdtr(freedom, -r * np.sqrt(freedom / (1 - r**2))) > SIGNIFICANCE:
            return Message("zones.reason.chance")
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
    reason: Message


def choose_laws(
    borders: ZoneDrawing | Tiles,
    stations: ValuePoints,
    zones: int | tuple[float, ...],
    options: ZoningSettings,
    hazard: Hazard,
) -> list[LawChoice]:
    """Return a choice for each sub-area, and last one for the rest."""
    key, cells, groups = f"{hazard.name}.zoning.altitude", borders.sites, borders.groups
    wanted = [part for part in options.altitude if part.boundary]
    wanted.append(next((part for part in options.altitude if not part.boundary), AltitudeSettings()))
    shapes = [_sub_area(part, borders.terrain.area, key) for part in wanted]
    cell_part, station_part = (
        first_holding(shapes, points.longitude, points.latitude) for points in (cells, stations)
    )
    choices = []
    for number, (given, shape) in enumerate(zip(wanted, shapes, strict=True)):
        within = cell_part == number
        ground = cells[within]
        known = bool(np.isfinite(ground.altitude_m).any())
        if given.boundary and not len(ground):
            raise InputError(
                tr(
                    "{boundary} lies outside the area, or within an earlier sub-area. Correct {key}.",
                    boundary=given.boundary,
                    key=key,
                )
            )
        if len(ground) and not known and (given.form not in ("auto", "none") or given.base_m is not None):
            raise InputError(
                tr("{key}: a law needs the height of the ground. Add area.elevation, or remove it.", key=key)
            )
        link = Link.of(stations[station_part == number], ground.altitude_m if known else None)
        if known:
            profiles = Profiles.of(ground, groups[within], borders.km2[within], EVEN_SHARE)
            choice = _decide(given, link, Trial(ground, profiles, zones, options.step))
        else:
            choice = LawChoice(
                Law(),
                link,
                [],
                Message("zones.reason.no_elevation" if len(ground) else "zones.reason.no_ground"),
            )
        name = given.name or (
            given.boundary.stem if given.boundary else Message("zones.elsewhere") if number else ""
        )
        choices.append(replace(choice, law=replace(choice.law, name=name, within=shape)))
    return choices


def _sub_area(given: AltitudeSettings, area: Area, key: str) -> Geometry | None:
    if given.boundary is None:
        return None
    parts = shapely.get_parts(read_polygons(given.boundary, f"{key}.boundary").geometry.array)
    return join_parts(list(parts), area.centre_longitude)


def _decide(given: AltitudeSettings, link: Link, trial: Trial) -> LawChoice:
    if given.form == "none":
        return LawChoice(Law(), link, [], Message("zones.reason.none_asked"))
    if given.form == "auto" and link.objection:
        return LawChoice(Law(), link, [], link.objection)
    forms = ("linear", "eurocode") if given.form == "auto" else (given.form,)
    tried = [(law, trial.excess(law)) for law in (Law(), *(trial.fit(form, given) for form in forms))]
    law, excess = min(tried[1:], key=lambda pair: trial.score(pair[0]))
    if given.form != "auto":
        return LawChoice(law, link, tried, Message("zones.reason.asked"))
    if excess >= (1 - WORTH_A_LAW) * tried[0][1]:
        return LawChoice(Law(), link, tried, Message("zones.reason.saves_little", share=WORTH_A_LAW))
    return LawChoice(law, link, tried, Message("zones.reason.saves", share=1 - excess / tried[0][1]))


def _describe(law: Law, unit: str) -> Message:
    """Return a law in full, with z for the zone value."""
    if law.form == "none":
        return Message("zones.no_law")
    return Message("zones.law", formula=formula_message(law.formula("z", unit), unit), base_m=law.base_m)


def altitude_tables(choices: list[LawChoice], hazard: Hazard, by_units: bool) -> dict[str, Table]:
    """Return the test of the link and, if any were fitted, the laws that were compared."""
    links, laws = [], []
    for choice in choices:
        name, link = choice.law.name or Message("zones.whole_area"), choice.link
        evidence = [link.stations, link.relief_m, link.r, chaddock(link.r), link.local_r]
        links.append([name, *evidence, _describe(choice.law, hazard.unit), choice.reason])
        for law, excess in choice.tried:
            used = Message("zones.law_used") if law.form == choice.law.form else ""
            laws.append([name, _describe(law, hazard.unit), excess, used])
    columns = [Column("area"), Column("stations"), Column("relief", "m", 0), Column("r", decimals=2)]
    columns += [Column("strength"), Column("local_r", decimals=2), Column("law"), Column("reason")]
    limits = {"least_r": LEAST_R, "least_relief_m": LEAST_RELIEF_M}
    tables = {"altitude_link": Table("zones.altitude_link", columns, links, limits)}
    if laws:
        columns = [
            Column("area"),
            Column("law"),
            Column("mean_excess", hazard.unit, hazard.decimals + 1),
            Column("used"),
        ]
        groups = Message("zones.by_units") if by_units else Message("zones.by_squares", squares=SQUARES)
        trial = {"groups": groups, "even_share": EVEN_SHARE}
        tables["altitude_laws"] = Table("zones.altitude_laws", columns, laws, trial)
    return tables
