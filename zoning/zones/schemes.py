"""The two ways to value zones: values that share an altitude law, or a formula for each zone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
from shapely import Polygon

from zoning.core.errors import InputError
from zoning.core.hazards import Hazard
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.core.tables import Column, Table
from zoning.extremes.curves import TAILS
from zoning.rules.formulas import Formula
from zoning.rules.laws import Law, formula
from zoning.rules.locator import Locator
from zoning.rules.periods import PeriodRules
from zoning.rules.prescription import Prescription
from zoning.rules.zones import SITE_STUDY, Subregion, Zone, subregion_name
from zoning.settings.zones import ZoneSettings
from zoning.zones.coverage import Pieces, areas_km2, dissolve
from zoning.zones.drawing import Levels, ZoneDrawing
from zoning.zones.formula_fitting import EVEN_SHARE, FORMS, Candidate, fit_formulas
from zoning.zones.law_choice import altitude_tables, choose_laws
from zoning.zones.law_fitting import ExponentialLaw
from zoning.zones.profiles import Profiles
from zoning.zones.tiles import Tiles
from zoning.zones.value_points import ValuePoints
from zoning.zones.values import SLACK, round_values

NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")

Borders: TypeAlias = ZoneDrawing | Tiles


@dataclass(frozen=True)
class Scheme:
    """Zones with their rules, and the area cut by them. The level after the last zone needs a site study."""

    values: Mapping[str, float]
    """By the name of the zone, whether or not it has ground. For a formula, it is the value at sea level."""
    pieces: Pieces
    covering: float
    """The one zone value that would cover the whole area."""
    laws: tuple[Law, ...] = ()
    formulas: Mapping[str, Formula] = field(default_factory=dict)
    tables: Mapping[str, Table] = field(default_factory=dict)
    formulas_law: Law | None = None
    """The one law that all the formulas spell out, if there is one."""

    def prescription(self, borders: Borders, return_period: float, unit: str) -> Prescription:
        """Cross the zones with the tail types, and name both. Those with no ground are left out."""
        area, tailed = borders.terrain.area, borders.terrain.field_grid.growth is not None
        shapes, level, tail = self.pieces.shapes, self.pieces.level, np.zeros_like(self.pieces.level)
        if tailed:
            crossed = borders.by_tails(self.pieces)
            shapes, level, tail = crossed.shapes, level[crossed.parent], crossed.level
        size, names = areas_km2(shapes, area), [*self.values, SITE_STUDY]
        zones, subregions = [], []
        for number in np.unique(level):
            name, in_zone = names[number], level == number
            value, text = self.values.get(name), self._text(name, unit)
            zones.append(Zone(name, value, text, _rounded(size[in_zone].sum()), dissolve(shapes[in_zone])))
            for kind in np.unique(tail[in_zone]):
                part, word = in_zone & (tail == kind), TAILS[kind] if tailed else None
                label, km2 = subregion_name(name, word), _rounded(size[part].sum())
                subregions.append(Subregion(label, value, text, km2, dissolve(shapes[part]), name, word))
        formulas = self.formulas if any(rule.uses_altitude for rule in self.formulas.values()) else {}
        periods = PeriodRules(return_period, {})
        return Prescription(area, zones, subregions, periods, self.laws, formulas=formulas)

    def offered(self, unit: str) -> list[Zone]:
        """Return every zone that a decision may name, without its ground."""
        return [
            Zone(name, value, self._text(name, unit), 0, Polygon()) for name, value in self.values.items()
        ]

    def _text(self, name: str, unit: str) -> str:
        rule = self.formulas.get(name)
        return f"{rule.printed()} {unit}" if rule else formula(self.laws, self.values.get(name), unit)


def choose_scheme(borders: Borders, stations: ValuePoints, settings: ZoneSettings, hazard: Hazard) -> Scheme:
    """Choose whatever the project leaves open, and cut the area."""
    zones, options = settings.zones, settings.zoning
    if isinstance(zones, dict):
        formulas = _given_formulas(zones, borders, f"{hazard.name}.zones")
        return _of_formulas(formulas, borders.by_formulas(list(formulas.values())), borders)
    if isinstance(zones, int) and options.per_zone:
        return _fitted_formulas(borders, zones, settings, hazard)
    choices = choose_laws(borders, stations, zones, options, hazard)
    laws = tuple(choice.law for choice in choices)
    laws = laws if any(law.form != "none" for law in laws) else ()
    levels = borders.by_values(laws, zones, options.step)
    values = dict(zip(NUMERALS, levels.values, strict=False))
    tables = {"counts": _counts(levels, zones if isinstance(zones, int) else len(zones), hazard)}
    tables |= altitude_tables(choices, hazard, isinstance(borders, Tiles))
    scheme = Scheme(values, levels.pieces, float(levels.demand.candidates[-1]), laws, tables=tables)
    if laws and isinstance(law := laws[0], ExponentialLaw):
        formulas = {name: law.of_zone(z) for name, z in values.items()}
        return replace(scheme, laws=(), formulas=formulas, formulas_law=law)
    return scheme


def _of_formulas(formulas: dict[str, Formula], pieces: Pieces, borders: Borders) -> Scheme:
    values = {name: round(float(rule.at(0)), 9) for name, rule in formulas.items()}
    covering = float(round_values(borders.terrain.cells.value.max())[-1])
    return Scheme(values, pieces, covering, formulas=formulas)


def _given_formulas(texts: Mapping[str, float | str], borders: Borders, key: str) -> dict[str, Formula]:
    span_m, formulas = borders.terrain.cells.span_m, {}
    known = bool(np.isfinite(span_m).all())
    for name, text in texts.items():
        try:
            formulas[name] = rule = Formula.parse(text)
            if rule.uses_altitude and not known:
                raise InputError(tr("a formula in A needs the height of the ground. Add area.elevation."))
            rule.check(0, max(span_m.max(), 0) if known else 0)
            if rule.at(0) == 0:
                raise InputError(
                    tr('"{rule}" is 0 at sea level. Give it a floor with max(…).', rule=rule.text)
                )
        except InputError as error:
            raise InputError(tr('{key}, zone "{name}": {error}', key=key, name=name, error=error)) from None
    if any(rule.uses_altitude for rule in formulas.values()):
        return formulas
    # Borders, units and decisions take the later zone for the higher, and some codes count downwards.
    return dict(sorted(formulas.items(), key=lambda zone: float(zone[1].at(0))))


def _fitted_formulas(borders: Borders, count: int, settings: ZoneSettings, hazard: Hazard) -> Scheme:
    sites, options = borders.sites, settings.zoning
    if np.isnan(sites.altitude_m).any():
        raise InputError(
            tr(
                "{hazard}.zoning.altitude: per_zone needs the height of the ground. Add area.elevation, "
                "or remove it.",
                hazard=hazard.name,
            )
        )
    # A station that must be covered counts to the group of the nearest site, with no weight.
    stations = borders.terrain.stations
    stations = stations[np.isfinite(stations.altitude_m + stations.value)]
    nearest = [np.argmin(np.hypot(*(sites.xy - xy).T)) for xy in stations.xy]
    groups = np.concatenate([borders.groups, borders.groups[nearest]])
    km2 = np.concatenate([borders.km2, np.zeros(len(stations))])
    profiles = Profiles.of(sites.joined(stations), groups, km2, EVEN_SHARE)
    form = options.altitude[0].form
    forms = FORMS if form == "auto" else (form,)
    # Free borders are smoothed, and the ground that this takes from its zone must find another.
    fitted = fit_formulas(profiles, count, forms, options.step, one_for_all=isinstance(borders, ZoneDrawing))
    formulas = _covering(fitted, borders)
    pieces = borders.by_formulas(formulas)
    order = _by_load(formulas, pieces, borders)
    level = np.full(len(formulas) + 1, len(order))
    level[order] = np.arange(len(order))
    named = {name: formulas[number] for name, number in zip(NUMERALS, order, strict=False)}
    return _of_formulas(named, replace(pieces, level=level[pieces.level]), borders)


def _covering(fitted: list[Candidate], borders: Borders) -> list[Formula]:
    """Raise the formulas until they also cover any ground that only the project's grid shows."""
    while True:
        formulas = [candidate.formula() for candidate in fitted]
        usage = borders.usage(formulas)
        worst = usage[:, usage.min(axis=0).argmax()]
        if worst.min() <= SLACK:
            return formulas
        fitted[worst.argmin()] = fitted[worst.argmin()].raised(worst.min())


def _by_load(formulas: Sequence[Formula], pieces: Pieces, borders: Borders) -> list[int]:
    """Return the formulas that have ground, in the order of their mean value on it."""
    sites, used = borders.sites, [int(level) for level in np.unique(pieces.level) if level < len(formulas)]
    shapes = [dissolve(pieces.shapes[pieces.level == level]) for level in used]
    found = Locator(shapes, borders.terrain.area).find(sites.longitude, sites.latitude, nearby=False)

    def load(index: int) -> float:
        held = found == index if (found == index).any() else np.ones(len(sites), dtype=bool)
        return float(np.average(formulas[used[index]].at(sites.altitude_m[held]), weights=borders.km2[held]))

    return [used[index] for index in sorted(range(len(used)), key=load)]


def _counts(levels: Levels, count: int, hazard: Hazard) -> Table:
    columns = [
        Column("zones"),
        Column("values", hazard.unit),
        Column("mean_excess", hazard.unit, hazard.decimals + 1),
        Column("site_study", decimals=1),
    ]
    numbers = sorted({*range(2, 9), count})
    choices = {number: levels.demand.plainest(number, levels.lowest_top) for number in numbers}
    rows = [
        [number, Message("zones.values", values=choice.values), choice.mean_excess, 100 * choice.study_share]
        for number, choice in choices.items()
    ]
    return Table("zones.counts", columns, rows)


def _rounded(figure: float) -> float:
    return float(f"{figure:.6g}")
