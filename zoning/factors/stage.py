"""The factors stage: series, curves and zones in, the tables of a national annex out."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from zoning.core.errors import InputError, suggest
from zoning.core.hazards import Hazard
from zoning.core.jsonable import plain
from zoning.factors.direction.national import direction_tables
from zoning.factors.direction.sectors import FEWEST_YEARS
from zoning.factors.duration import combination
from zoning.factors.duration.winter import winter_model
from zoning.factors.growth import growth_factors
from zoning.factors.recalculation import recalculation
from zoning.factors.safety import audit, zone_return_periods
from zoning.factors.zoned_curves import ZonedNetwork
from zoning.rules.compass import Compass
from zoning.rules.periods import PeriodRule, PeriodRules, rule_range
from zoning.rules.prescription import Prescription
from zoning.series.stage import Series
from zoning.settings.annex import AnnexSettings, DirectionSettings, DurationSettings

DIGITS = 6


@dataclass(frozen=True)
class Annex:
    """One hazard's annex."""

    tables: dict[str, Any]
    """The contents of `annex.json`. Its `missing` says, by key, why a table is empty."""
    periods: PeriodRules
    directional: bool
    compass: Compass | None = None
    warnings: tuple[str, ...] = ()

    def completing(self, prescription: Prescription) -> Prescription:
        """Return a prescription with the rules that are derived here."""
        return replace(prescription, periods=self.periods, directional=self.directional, compass=self.compass)


def derive_annex(
    series: Series, layout: ZonedNetwork | None, period: float, settings: AnnexSettings, hazard: Hazard
) -> Annex:
    """Derive whatever the data allow. `layout` is None if the stations have no curves."""
    tables: dict[str, Any] = {
        "return_period": period,
        "range": rule_range(period),
        "partial_factor": settings.partial_factor,
        "recalculation": [],
        "audit": [],
        "growth": None,
        "zones": [],
        "zone_return_periods": [],
        "combination": {"psi0": settings.psi0, "psi1": None, "psi2": settings.psi2, "stations": []},
        "winter": None,
        "direction_factors": [],
        "direction": None,
        "missing": {},
    }
    directional = isinstance(settings, DirectionSettings)
    if layout is None or series.maxima is None:
        reason = (
            "The atlas is made from station_values, which hold one value for each station. "
            "This needs the stations' records."
        )
        derived = ["recalculation", "audit", "growth", "zone_return_periods"]
        derived += ["combination", "winter"] * isinstance(settings, DurationSettings)
        derived += ["direction_factors"] * isinstance(settings, DirectionSettings)
        return Annex(
            plain(tables | {"missing": dict.fromkeys(derived, reason)}, DIGITS),
            PeriodRules(period, {}),
            directional,
        )

    ids, exponent = series.stations["station"].tolist(), hazard.load_exponent
    stations, subregions = layout.stations, layout.subregions
    tables["recalculation"] = recalculation(
        subregions, stations, ids, layout.cells, period, settings, exponent
    )
    names, maxima = [own.name for own in subregions], series.maxima.to_numpy()
    by_subregion = {
        row["subregion"]: PeriodRule(
            row["form"], row["zone_value"], row["k"], row["partial_factor"], row["safe"]
        )
        for row in tables["recalculation"]
    }
    rules = PeriodRules(period, by_subregion)
    tables["audit"] = audit(rules, names, stations, maxima, layout.cells, exponent)
    tables["growth"] = growth_factors(stations, period, exponent)
    if tables["growth"] is None:
        tables["missing"]["growth"] = "The characteristic value is zero at every station."
    zones = {own.zone: own.zone_value for own in subregions}
    tables["zones"] = [{"zone": zone, "zone_value": value} for zone, value in zones.items()]
    tables["zone_return_periods"] = zone_return_periods(
        zones, stations, ids, settings.partial_factor ** (1 / exponent)
    )

    compass = None
    if isinstance(settings, DurationSettings):
        _add_durations(tables, series, layout, settings, hazard)
    else:
        tables["missing"]["combination"] = "ψ1 is derived only for a load that lies for a time."
    if isinstance(settings, DirectionSettings):
        compass = _add_directions(tables, series, layout, settings, hazard)
    unsafe = [
        f"{row['subregion']} ({row['partial_factor']:g})"
        for row in tables["recalculation"]
        if not row["safe"]
    ]
    warning = (
        "With the adopted partial factor, no rule for other return periods meets the 5T criterion in "
        f"{len(unsafe)} of {len(names)} subregions. The factor would have to be higher: {', '.join(unsafe)}."
    )
    return Annex(
        plain(tables, DIGITS) | {"return_period": period},
        rules,
        directional,
        compass,
        (warning,) if unsafe else (),
    )


def _add_durations(
    tables: dict[str, Any], series: Series, layout: ZonedNetwork, settings: DurationSettings, hazard: Hazard
) -> None:
    assert series.readings is not None
    ids, southern = series.stations["station"].tolist(), (series.stations["latitude"] < 0).tolist()
    wanted = None if settings.winter_station is None else str(settings.winter_station)
    if wanted is not None and wanted not in ids:
        raise InputError(
            f'{hazard.name}.annex.winter_station: "{wanted}" is not among the stations in use. '
            + suggest(wanted, ids[:500])
        )
    rows: list[dict[str, Any]] = []
    modelled: tuple[tuple[bool, bool, int, float], str, combination.Winters] | None = None
    for number, readings in combination.by_station(series.readings):
        if winters := combination.winters_of(readings, southern[number], settings):
            row = combination.frequent_value(
                winters, layout.stations[[number]], tables["return_period"], settings
            )
            rows.append({"station": ids[number], **row})
            rank = (ids[number] == wanted, row["zoned"] and row["q"] > 0.1, round(winters.count), row["q"])
            if modelled is None or rank > modelled[0]:
                modelled = rank, ids[number], winters
    if modelled is None:
        tables["missing"]["combination"] = tables["missing"]["winter"] = (
            f"This needs readings within the winter: at least every {combination.LONGEST_STEP_DAYS} days, "
            f"through {combination.FEWEST_WINTERS} winters. No station has them."
        )
        return

    rated = [row for row in rows if np.isfinite(row["psi1"])]
    governing = [row for row in rated if row["zoned"]] or rated
    psi = np.array([[row["psi1"], row["psi1_refined"]] for row in governing])
    tables["combination"] |= {
        "psi1": combination.recommended_psi1(*psi.T) if governing else None,
        "governing_station": governing[np.argmax(psi[:, 1])]["station"] if governing else None,
        **settings.model_dump(include=set(DurationSettings.model_fields) - {"winter_station"}),
        "etas": combination.ETAS,
        "stations": rows,
        "left_out": sorted(set(ids) - {row["station"] for row in rows}),
    }
    if not governing:
        tables["missing"]["combination"] = "The characteristic value is zero at every station."
    if wanted not in (None, modelled[1]):
        tables["missing"]["winter"] = (
            f"Station {wanted} has too few readings within the winter. "
            f"Name another in {hazard.name}.annex.winter_station."
        )
    elif model := winter_model(modelled[2]):
        tables["winter"] = {"station": modelled[1], **model}
    else:
        tables["missing"]["winter"] = (
            f"The snow at station {modelled[1]} is too rare or too even for this model. "
            f"Name another in {hazard.name}.annex.winter_station."
        )


def _add_directions(
    tables: dict[str, Any], series: Series, layout: ZonedNetwork, settings: DirectionSettings, hazard: Hazard
) -> Compass | None:
    if series.readings is None or "direction" not in series.readings:
        tables["missing"]["direction_factors"] = (
            f"The records have no directions. Name their column in {hazard.name}.direction."
        )
        return None
    ids = series.stations["station"].tolist()
    found = direction_tables(series.readings, ids, layout, tables["return_period"], settings)
    if found is None:
        tables["missing"]["direction_factors"] = (
            f"No station has {FEWEST_YEARS} years in which the strongest winds have a direction."
        )
        return None
    tables["direction"], compass = found
    tables["direction_factors"] = tables["direction"].pop("factors")
    return compass
