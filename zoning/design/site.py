"""A place in an atlas, as the source of a ground load or a basic speed."""

import math
from dataclasses import dataclass
from pathlib import Path

from zoning.atlas.answers import HazardAnswer
from zoning.atlas.query import query_site
from zoning.atlas.reader import Atlas, open_atlas
from zoning.atlas.steps import Steps, worked_steps
from zoning.core.errors import InputError
from zoning.core.hazards import Hazard
from zoning.core.language import maths, phrase, tr
from zoning.core.messages import Message
from zoning.design.calculation import Origin
from zoning.design.working import Working
from zoning.rules.prescription import Sites

USUAL_PERIOD = 50
_QUANTITIES = {"snow": phrase("ground snow load"), "wind": phrase("basic wind velocity")}


@dataclass(frozen=True)
class Site:
    """A place in an atlas. A calculation takes its zone value as the ground load or the basic speed.

    Attributes:
        atlas: An open atlas, or its folder.
        latitude: Degrees north, in WGS 84.
        longitude: Degrees east, in WGS 84.
        altitude_m: Metres above sea level. By default it is read from the atlas's elevation grid.
    """

    atlas: Atlas | str | Path
    latitude: float
    longitude: float
    altitude_m: float | None = None


def record_site(
    working: Working,
    site: Site,
    hazard: Hazard,
    return_period: float | None = None,
    direction_deg: float | None = None,
    code_period: float | None = USUAL_PERIOD,
) -> Steps:
    """Put the site in the working, and return the steps by which the atlas's rules give its value.

    `code_period` is the return period that the code's rules expect. It is None if no code is followed.
    """
    atlas = site.atlas if isinstance(site.atlas, Atlas) else open_atlas(site.atlas)
    names = {"atlas": atlas.name, "hazard": hazard.word, "quantity": _QUANTITIES[hazard.name]}
    if hazard.name not in atlas.hazards:
        raise InputError(
            tr(
                'The atlas "{atlas}" has no {hazard} map. Give the {quantity} as a number, or use another '
                "atlas.",
                **names,
            )
        )
    place = (site.latitude, site.longitude, site.altitude_m)
    lookup, steps = query_site(atlas._contents, *place, return_period, direction_deg)
    answer: HazardAnswer | None = getattr(lookup, hazard.name)
    if answer is None:
        raise InputError(tr("{reason} Leave the return period out.", reason=lookup.notices[0]))
    prescribed = steps[hazard.name]
    characteristic = round(prescribed.characteristic.item(), 9)
    source = prescribed.prescription.source
    if answer.zone_value is None and (source or prescribed.formula_at(0)):
        reason = next(message for message, holds in prescribed.lacking if holds.item())
        cause = tr(
            'The atlas "{atlas}", zone {zone}: {reason}', atlas=atlas.name, zone=answer.zone, reason=reason
        )
        if reason.code == "query.needs_altitude":
            raise InputError(cause)
        raise InputError(tr("{cause} Give the {quantity} from that study as a number.", cause=cause, **names))
    if answer.zone_value is None:
        raise InputError(
            tr(
                'The site lies above the top {hazard} zone of the atlas "{atlas}" (its estimate is '
                "{estimate} {unit}), so it needs a study of its own. Give the {quantity} from that study as "
                "a number.",
                estimate=maths(f"{answer.estimate:.{hazard.decimals}f}"),
                unit=hazard.unit,
                **names,
            )
        )
    if characteristic <= 0:
        raise InputError(
            tr(
                'The atlas "{atlas}" prescribes no {hazard} load at this site, so there is none to design '
                "for. If a code sets a least value, give that {quantity} as a number.",
                **names,
            )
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
    working.layer = layer = atlas._contents.layers[hazard.name]
    working.synthetic = lookup.synthetic
    working.warnings += answer.warnings
    if (official := layer.official) and answer.official_value is not None:
        remarks = working.warnings if answer.official_value > answer.zone_value else working.notes
        figures = {"zone": answer.official_zone, "value": answer.official_value, "unit": hazard.unit}
        remarks.append(Message("design.official_value", source=official.source, **figures))
    if official and official.accidental:
        altitude_m = math.nan if lookup.altitude_m is None else lookup.altitude_m
        load = official.at(Sites.of(lookup.longitude, lookup.latitude, altitude_m)).accidental.item()
        if load > (answer.accidental_load or 0):
            working.warnings.append(Message("design.official_accidental", load=load, unit=hazard.unit))
    if exposure := layer.exposure:
        working.reduction = exposure.reduction
        working.notes.append(exposure.statement)
        if exposure.reduction:
            working.notes.append(Message(f"exposure.pairing.{exposure.reduction}"))
    if code_period:
        _remark(working, hazard, answer, return_period, code_period)

    return worked_steps(layer, lookup, prescribed, altitude_given=site.altitude_m is not None)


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
