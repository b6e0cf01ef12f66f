"""A place in an atlas, as the source of a ground load or a basic speed."""

import math
from dataclasses import dataclass
from pathlib import Path

from zoning.atlas.answers import HazardAnswer
from zoning.atlas.query import query_site
from zoning.atlas.reader import Atlas, open_atlas
from zoning.core.errors import InputError
from zoning.core.hazards import Hazard
from zoning.core.messages import Message
from zoning.core.text import number
from zoning.design.calculation import Origin
from zoning.design.working import Working
from zoning.rules.accidental import AccidentalRule

USUAL_PERIOD = 50


@dataclass(frozen=True)
class Site:
    """A place in an atlas, which is given by its folder or already open."""

    atlas: Atlas | str | Path
    latitude: float
    longitude: float
    altitude_m: float | None = None


@dataclass(frozen=True)
class Mapped:
    """What the atlas prescribes at a site, taken apart so that each factor can have its line."""

    value: float
    """For the map's own return period and every direction, before any climate factor."""
    return_period: float
    how: str
    follows_altitude: bool
    """Whether an altitude law holds at this site."""
    period_factor: float | None
    """To the return period that was asked for, if that is another."""
    direction_factor: float | None
    period_rule: str
    """Where the factor for the return period comes from."""
    climate_factor: float | None = None
    accidental: AccidentalRule | None = None

    def write(self, working: Working, symbol: str, meaning: str, unit: str) -> float:
        """Write down the value, with the lines of any climate factor before it."""
        if self.climate_factor is None:
            return working.step(symbol, meaning, self.value, unit, self.how)
        working.step(f"{symbol},map", f"{meaning}, as mapped", self.value, unit, self.how)
        factor = working.step("f_cc", "climate factor", self.climate_factor, "", "atlas")
        formula = f"f_cc {symbol},map = {number(factor)} × {number(self.value)}"
        return working.step(symbol, meaning, factor * self.value, unit, formula)


def zone_value(
    working: Working,
    site: Site,
    hazard: Hazard,
    return_period: float | None = None,
    direction_deg: float | None = None,
    code_period: float | None = USUAL_PERIOD,
) -> Mapped:
    """Ask the atlas, which has its own altitude, return-period and direction rules.

    `code_period` is the return period that the code's rules expect. It is None if no code is followed.
    """
    atlas = site.atlas if isinstance(site.atlas, Atlas) else open_atlas(site.atlas)
    if hazard.name not in atlas.hazards:
        raise InputError(
            f'The atlas "{atlas.name}" has no {hazard.name} map. '
            f"Give the {hazard.title.lower()} as a number, or use another atlas."
        )
    place = (site.latitude, site.longitude, site.altitude_m)
    lookup, steps = query_site(atlas._contents, *place, return_period, direction_deg)
    answer: HazardAnswer | None = getattr(lookup, hazard.name)
    if answer is None:
        raise InputError(f"{lookup.notices[0]} Leave the return period out.")
    prescribed = steps[hazard.name]
    characteristic = round(prescribed.characteristic.item(), 9)
    source = prescribed.prescription.source
    if answer.zone_value is None and (source or prescribed.formula_at(0)):
        reason = next(message for message, holds in prescribed.lacking if holds.item())
        study = f" Give the {hazard.title.lower()} from that study as a number."
        raise InputError(
            f'The atlas "{atlas.name}", zone {answer.zone}: {reason}'
            + ("" if reason.code == "query.needs_altitude" else study)
        )
    if answer.zone_value is None:
        raise InputError(
            f'The site lies above the top {hazard.name} zone of the atlas "{atlas.name}" (its estimate is '
            f"{answer.estimate:.{hazard.decimals}f} {hazard.unit}), so it needs a study of its own. "
            f"Give the {hazard.title.lower()} from that study as a number."
        )
    if characteristic <= 0:
        raise InputError(
            f'The atlas "{atlas.name}" prescribes no {hazard.name} load at this site, so there is none to '
            f"design for. If a code sets a least value, give that {hazard.title.lower()} as a number."
        )
    working.site = Origin(
        atlas.name,
        lookup.latitude,
        lookup.longitude,
        lookup.altitude_m,
        answer.return_period,
        answer.zone,
        answer.zone_value,
        answer.estimate,
        answer.unit,
        climate_factor=answer.climate_factor,
        accidental_load=answer.accidental_load,
        official=hazard.transcribed(source) if source else None,
    )
    working.synthetic = lookup.synthetic
    working.warnings += answer.warnings
    if (official := atlas._contents.layers[hazard.name].official) and answer.official_value is not None:
        remarks = working.warnings if answer.official_value > answer.zone_value else working.notes
        figures = {"zone": answer.official_zone, "value": answer.official_value, "unit": hazard.unit}
        remarks.append(Message("design.official_value", source=official.source, **figures))
    if exposure := atlas._contents.layers[hazard.name].exposure:
        working.reduction = exposure.reduction
        working.notes.append(exposure.statement)
        if exposure.reduction:
            working.notes.append(Message(f"exposure.pairing.{exposure.reduction}"))
    if code_period:
        _remark(working, hazard, answer, return_period, code_period)

    prescription, law = prescribed.prescription, prescribed.law_at(0)
    listed = prescription.subregions[prescribed.subregion.item()].zone_value
    how, formula = f"{source or 'atlas'}, zone {answer.zone}", prescribed.formula_at(0)
    follows_altitude = formula.uses_altitude if formula else law.form != "none"
    if formula and follows_altitude:
        how += f": {formula.printed()} = {formula.printed(lookup.altitude_m)}"
        if not math.isclose(formula.at(lookup.altitude_m or 0).item(), characteristic, abs_tol=1e-8):
            how += ", or a higher local value"
    elif listed is not None and not math.isclose(listed, characteristic):
        base = prescribed.base_value.item()
        if (index := prescribed.local_value.item()) >= 0:
            local = prescription.local_values[index]
            how += f", local value around {local.name or local.station}"
        if follows_altitude and (lookup.altitude_m or 0) < law.base_m:
            how += f": {base:g} {hazard.unit} up to {law.base_m:g} m"
        else:
            how += f": {law.formula(base, hazard.unit)}"
    factors = {name: factor.item() for name, factor in prescribed.factors.items()}
    period = prescription.periods.characteristic_period
    rule = prescription.periods.code.printed(period) if prescription.periods.code else "atlas"
    return Mapped(
        characteristic,
        period,
        how,
        follows_altitude,
        factors.get("period"),
        answer.direction_factor,
        rule,
        climate_factor=answer.climate_factor,
        accidental=prescription.accidental.get(answer.zone),
    )


def _remark(
    working: Working, hazard: Hazard, answer: HazardAnswer, asked: float | None, usual: float
) -> None:
    if asked is None and answer.return_period != usual:
        remarks = working.warnings if answer.return_period < usual else working.notes
        remarks.append(Message("design.map_period", years=answer.return_period, code_years=usual))
    if answer.partial_factor:
        remarks = working.warnings if answer.partial_factor > hazard.partial_factor else working.notes
        remarks.append(
            Message(
                "design.atlas_partial_factor",
                subregion=answer.subregion,
                partial_factor=answer.partial_factor,
            )
        )
