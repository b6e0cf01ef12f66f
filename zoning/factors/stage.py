"""The factors stage: series, curves and zones in, the tables of a national annex out."""

from dataclasses import dataclass, replace

import numpy as np

from zoning.core.errors import InputError, suggest
from zoning.core.hazards import Hazard
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.factors.annex import (
    Annex,
    Combination,
    DerivedCombination,
    FrequentValue,
    ZoneValue,
    period_rules,
)
from zoning.factors.direction.national import direction_tables
from zoning.factors.direction.sectors import FEWEST_YEARS
from zoning.factors.duration import combination
from zoning.factors.duration.winter import winter_model
from zoning.factors.growth import growth_factors
from zoning.factors.recalculation import recalculation
from zoning.factors.safety import audit, zone_return_periods
from zoning.factors.zoned_curves import ZonedNetwork
from zoning.rules.compass import Compass
from zoning.rules.periods import rule_range
from zoning.rules.prescription import Prescription
from zoning.series.stage import Series
from zoning.settings.annex import AnnexSettings, DirectionSettings, DurationSettings


@dataclass(frozen=True)
class Factors:
    """One hazard's annex, and the local direction factors."""

    annex: Annex
    compass: Compass | None = None

    @property
    def warnings(self) -> list[Message]:
        rows = self.annex.recalculation
        unsafe = [
            Message("annex.needed_factor", subregion=row.subregion, partial_factor=row.partial_factor)
            for row in rows
            if not row.safe
        ]
        if not unsafe:
            return []
        return [
            Message("annex.partial_factor_too_low", count=len(unsafe), total=len(rows), subregions=unsafe)
        ]

    def completing(self, prescription: Prescription) -> Prescription:
        """Return a prescription with the rules that are derived here."""
        return replace(
            prescription,
            periods=period_rules(self.annex.return_period, self.annex.recalculation),
            directional=self.compass is not None or "direction_factors" in self.annex.missing,
            compass=self.compass,
        )


def derive_annex(
    series: Series, network: ZonedNetwork | None, period: float, settings: AnnexSettings, hazard: Hazard
) -> Factors:
    """Derive whatever the data allow. `network` is None if the stations have no curves."""
    annex = Annex(
        return_period=period,
        range=rule_range(period),
        partial_factor=settings.partial_factor,
        combination=Combination(settings.psi0, None, settings.psi2, []),
    )
    if network is None or series.maxima is None:
        tables = ["recalculation", "audit", "growth", "zone_return_periods"]
        if isinstance(settings, DurationSettings):
            tables += ["combination", "winter"]
        if isinstance(settings, DirectionSettings):
            tables.append("direction_factors")
        return Factors(_without(annex, Message("annex.no_records"), *tables))

    ids, exponent = series.stations["station"].tolist(), hazard.load_exponent
    stations, subregions, cells = network.stations, network.subregions, network.cells
    rows = recalculation(subregions, stations, ids, cells, period, settings, exponent)
    names, maxima = [subregion.name for subregion in subregions], series.maxima.to_numpy()
    zones = {subregion.zone: subregion.zone_value for subregion in subregions}
    annex = replace(
        annex,
        recalculation=rows,
        audit=audit(period_rules(period, rows), names, stations, maxima, cells, exponent),
        growth=growth_factors(stations, period, exponent),
        zones=[ZoneValue(*zone) for zone in zones.items()],
        zone_return_periods=zone_return_periods(zones, stations, ids, annex.partial_factor ** (1 / exponent)),
    )
    if annex.growth is None:
        annex = _without(annex, Message("annex.all_zero"), "growth")
    if isinstance(settings, DurationSettings):
        annex = _with_durations(annex, series, network, settings, hazard)
    else:
        annex = _without(annex, Message("annex.no_duration"), "combination")
    if isinstance(settings, DirectionSettings):
        return _with_directions(annex, series, network, settings, hazard)
    return Factors(annex)


def _without(annex: Annex, reason: Message, *tables: str) -> Annex:
    """Record why some tables stay empty."""
    return replace(annex, missing=annex.missing | dict.fromkeys(tables, reason))


def _with_durations(
    annex: Annex, series: Series, network: ZonedNetwork, settings: DurationSettings, hazard: Hazard
) -> Annex:
    assert series.readings is not None
    ids, southern = series.stations["station"].tolist(), (series.stations["latitude"] < 0).tolist()
    wanted = None if settings.winter_station is None else str(settings.winter_station)
    if wanted is not None and wanted not in ids:
        raise InputError(
            tr(
                '{hazard}.annex.winter_station: "{wanted}" is not among the stations in use. {suggestion}',
                hazard=hazard.name,
                wanted=wanted,
                suggestion=suggest(wanted, ids[:500]),
            )
        )
    rows: list[FrequentValue] = []
    modelled: tuple[tuple[bool, bool, int, float], str, combination.Winters] | None = None
    for number, readings in combination.by_station(series.readings):
        if winters := combination.winters_of(readings, southern[number], settings):
            place = network.stations[[number]]
            row = combination.frequent_value(ids[number], winters, place, annex.return_period, settings)
            rows.append(row)
            rank = (row.station == wanted, row.zoned and row.q > 0.1, round(winters.count), row.q)
            if modelled is None or rank > modelled[0]:
                modelled = rank, row.station, winters
    if modelled is None:
        days, fewest = combination.LONGEST_STEP_DAYS, combination.FEWEST_WINTERS
        return _without(
            annex, Message("annex.few_winters", days=days, winters=fewest), "combination", "winter"
        )

    rated = [row for row in rows if np.isfinite(row.psi1)]
    governing = [row for row in rated if row.zoned] or rated
    psi = np.array([[row.psi1, row.psi1_refined] for row in governing])
    derived = DerivedCombination(
        psi0=annex.combination.psi0,
        psi1=combination.recommended_psi1(*psi.T) if governing else None,
        psi2=annex.combination.psi2,
        stations=rows,
        governing_station=governing[np.argmax(psi[:, 1])].station if governing else None,
        **settings.model_dump(include=set(DurationSettings.model_fields) - {"winter_station"}),
        etas=combination.ETAS,
        left_out=sorted(set(ids) - {row.station for row in rows}),
    )
    annex = replace(annex, combination=derived)
    if not governing:
        annex = _without(annex, Message("annex.all_zero"), "combination")
    _, station, winters = modelled
    if wanted not in (None, station):
        reason = Message("annex.sparse_winter_station", station=wanted, hazard=hazard.name)
    elif model := winter_model(station, winters):
        return replace(annex, winter=model)
    else:
        reason = Message("annex.no_winter_model", station=station, hazard=hazard.name)
    return _without(annex, reason, "winter")


def _with_directions(
    annex: Annex, series: Series, network: ZonedNetwork, settings: DirectionSettings, hazard: Hazard
) -> Factors:
    ids = series.stations["station"].tolist()
    if series.readings is None or "direction" not in series.readings:
        reason = Message("annex.no_directions", hazard=hazard.name)
    elif tables := direction_tables(series.readings, ids, network, annex.return_period, settings):
        factors, directions, compass = tables
        return Factors(replace(annex, direction_factors=factors.tolist(), direction=directions), compass)
    else:
        reason = Message("annex.few_directions", years=FEWEST_YEARS)
    return Factors(_without(annex, reason, "direction_factors"))
