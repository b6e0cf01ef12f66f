"""The everyday wind as a random process: given, scaled to a basic speed, or estimated from a record."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from zoning.core.arrays import Floats, Ints
from zoning.core.errors import InputError
from zoning.core.hazards import WIND
from zoning.core.language import phrase, tr
from zoning.core.messages import Message
from zoning.core.units import conversion_factor
from zoning.design.site import Site, record_site
from zoning.design.wind.peaks import Gumbel, weibull_peak, weibull_shape
from zoning.design.working import Working, exactly_one, within

AIR_DENSITY_KG_M3 = 1.25
DAYS_PER_YEAR = 365.25
LONGEST_STEP_H = 6
FEWEST_DAYS = 30
CV_RANGE = (0.3, 4)
_MAXIMA = r"max|gust|peak|макс|порыв"
_SAMPLES = phrase("Give mean speeds sampled regularly, every few hours or more often, and not maxima.")


@dataclass(frozen=True, kw_only=True)
class WindClimate:
    """The everyday wind, as the pressure of the 10-minute mean speed at 10 m in open country.

    Attributes:
        cv: The pressure's coefficient of variation.
        frequency_per_day: Its effective frequency, in cycles a day.
        mean_pressure_pa: Its mean, in Pa. Leave it out if a basic speed is to set it.
        record: The record that it was estimated from, in a sentence.
        warnings: Sentences about that record.
    """

    cv: float
    frequency_per_day: float
    mean_pressure_pa: float | None = None
    record: str | None = None
    warnings: tuple[str, ...] = ()


def read_wind_climate(path: str | Path, *, column: str | None = None, unit: str | None = None) -> WindClimate:
    """Estimate the everyday wind from a record of mean speeds at 10 m in open country.

    Each speed v gives the pressure ρ v²/2. With r the correlation of successive pressures and Δt the step in
    days, the effective frequency is arccos(r) / (2π Δt).

    Args:
        path: A table of dates with times, and speeds. They must be evenly spaced, at most 6 hours apart, for
            at least 30 days.
        column: The heading of the speeds, if several columns could hold them.
        unit: Their unit, such as `"kt"`. The default is the one in the heading, or else m/s.
    """
    from zoning.observations.tables.meanings import variable_of
    from zoning.observations.tables.reader import read_table
    from zoning.observations.tables.times import read_times

    table = read_table(Path(path), expected=["date", column or "speed"])
    speeds = [heading for heading in table.columns if variable_of(heading) == "wind_speed"]
    speeds = [heading for heading in speeds if not _unfit_statistic(heading)] or speeds
    heading = table.heading(column or (speeds[0] if len(speeds) == 1 else "speed"))
    if statistic := _unfit_statistic(heading):
        raise InputError(
            tr(
                '{source}: the column "{heading}" seems to hold {statistic}. {samples}',
                source=table.source,
                heading=heading,
                statistic=statistic,
                samples=_SAMPLES,
            )
        )
    if (station := table.find("station")) and table.text(station).nunique() > 1:
        raise InputError(tr("{source} holds several stations. Give the record of one.", source=table.source))
    unit = unit or table.unit(heading) or "m/s"
    speed = table.measurements(heading, unit) * conversion_factor("wind_speed", unit)
    remedy = phrase("Correct it, empty the cell, or give the right unit.")
    table.refuse(heading, (speed < 0) | (speed > 75), phrase("is not a mean speed from 0 to 75 m/s"), remedy)
    times, known = read_times(table), ~np.isnan(speed)
    times.require(table, known)
    seconds = times.time[known].astype("M8[s]").astype(np.int64)
    order = np.argsort(seconds)
    source = Message("design.record_column", source=table.source, column=heading, unit=unit)
    warnings: list[str] = [*table.notes]
    if variable_of(heading) not in (None, "wind_speed"):
        warnings.append(Message("design.not_wind_speeds", source=table.source, column=heading))
    return _estimate(seconds[order], speed[known][order], source, warnings)


def _unfit_statistic(heading: str) -> str | None:
    """Name what a heading says its column holds, if that cannot stand for the everyday wind."""
    from zoning.observations.tables.meanings import meaning_of

    meaning = meaning_of(heading)
    if meaning.variable == "wind_gust":
        return phrase("gusts")
    # The readers match whole words, and would let "gustspeed" or "wsmax10" pass.
    if meaning.statistic == "maximum" or re.search(_MAXIMA, heading, re.IGNORECASE):
        return phrase("maxima")
    if meaning.statistic == "minimum":
        return phrase("minima")
    return phrase("daily or longer means") if meaning.days else None


def _estimate(seconds: Ints, speed: Floats, source: Message, notes: Sequence[str]) -> WindClimate:
    gaps = np.diff(seconds)
    if len(gaps) < 100:
        raise InputError(
            tr(
                "{source}: {count} readings are too few. {samples}",
                source=source,
                count=len(speed),
                samples=_SAMPLES,
            )
        )
    if not gaps.all():
        twice = np.datetime64(int(seconds[np.argmin(gaps)]), "s")
        raise InputError(
            tr(
                "{source}: there are two readings at {twice}. Give each its own date and time.",
                source=source,
                twice=twice,
            )
        )
    step = float(np.median(gaps))
    if step > LONGEST_STEP_H * 3600:
        raise InputError(
            tr(
                "{source}: the readings are {step:g} hours apart. {samples}",
                source=source,
                step=step / 3600,
                samples=_SAMPLES,
            )
        )
    pairs = np.abs(gaps - step) <= 0.05 * step
    if pairs.mean() < 0.8:
        raise InputError(
            tr(
                "{source}: only {pairs:.0%} of the readings are evenly spaced. {samples}",
                source=source,
                pairs=pairs.mean(),
                samples=_SAMPLES,
            )
        )
    days = len(speed) * step / 86400
    if days < FEWEST_DAYS:
        raise InputError(
            tr(
                "{source}: it covers {days:.0f} days. Give {fewest_days} or more, and better years.",
                source=source,
                days=days,
                fewest_days=FEWEST_DAYS,
            )
        )
    pressure = AIR_DENSITY_KG_M3 * speed**2 / 2
    if np.ptp(pressure) == 0:
        raise InputError(tr("{source}: all the speeds are the same. Check the column.", source=source))
    mean, deviation = float(pressure.mean()), float(pressure.std())
    # The frequency of the wave that has this correlation over one step: σ_ẇ/2πσ_w as the step shrinks.
    correlation = 1 - np.mean(np.diff(pressure)[pairs] ** 2) / (2 * deviation**2)
    frequency = math.acos(max(-1, correlation)) / (2 * math.pi * step / 86400)

    warnings = list(notes)
    if days < 0.9 * DAYS_PER_YEAR:
        warnings.append(Message("design.short_record", days=days))
    cv = within(
        phrase("coefficient of variation of the pressure in {source}", source=source),
        deviation / mean,
        *CV_RANGE,
    )
    level, rate = weibull_peak(weibull_shape(cv), max(10, frequency * days))
    if Gumbel(mean + level * deviation, rate / deviation).chance(pressure.max()).beyond < 0.1:
        warnings.append(Message("design.storms_understated", speed_ms=speed.max()))
    record = Message(
        "design.record", column=source, count=len(speed), step_h=step / 3600, highest_ms=speed.max()
    )
    return WindClimate(
        cv=cv,
        frequency_per_day=frequency,
        mean_pressure_pa=mean,
        record=record,
        warnings=tuple(warnings),
    )


def mean_pressure(working: Working, climate: WindClimate, speed_ms: float | None, site: Site | None) -> float:
    """Write down the climate, and return its mean pressure in Pa. A basic speed overrides a record's mean."""
    how = phrase("from the record") if climate.record else phrase("given")
    cv = within(phrase("coefficient of variation of the pressure"), climate.cv, *CV_RANGE)
    working.step("V", phrase("coefficient of variation of the pressure"), cv, "", how)
    frequency = within(phrase("effective frequency"), climate.frequency_per_day, 0.05, 100, "1/day")
    working.step("n_e", phrase("effective frequency"), frequency, "1/day", how)
    working.warnings += climate.warnings
    if climate.record:
        working.notes.append(Message("design.record_exposure", record=climate.record))

    def peak_over_mean(return_period: float) -> float:
        years = -1 / math.log(1 - 1 / return_period)
        return 1 + cv * weibull_peak(weibull_shape(cv), frequency * DAYS_PER_YEAR * years)[0]

    scaled = speed_ms is not None or site is not None
    given = None if scaled and climate.record else climate.mean_pressure_pa
    exactly_one(
        phrase("strength of the wind"),
        {
            phrase("a mean pressure"): given,
            phrase("a basic speed"): speed_ms,
            phrase("a site in an atlas"): site,
        },
    )
    if not scaled:
        mean = working.step(
            "w", phrase("mean pressure"), within(phrase("mean pressure"), given, 0.1, 1000, "Pa"), "Pa", how
        )
        implied = math.sqrt(2 * mean * peak_over_mean(50) / AIR_DENSITY_KG_M3)
        working.step(
            "v_50",
            phrase("the 50-year speed that this implies"),
            implied,
            "m/s",
            phrase("compare with the basic speed"),
        )
        return mean
    period = 50.0
    if site:
        steps = record_site(working, site, WIND, code_period=None)
        assert working.site
        period, (*before, last) = working.site.return_period, steps.characteristic
        # Elsewhere on this sheet, A is the area on top.
        meaning = phrase("altitude, which is A in the formula for the basic speed")
        altitude = [
            step._replace(symbol="A_site", meaning=meaning)
            for step in steps.altitude
            if steps.follows_altitude
        ]
        speed = working.follow([*altitude, *before, last._replace(symbol="v_b")])
    else:
        speed = working.given("v_b", phrase("basic speed"), speed_ms, 1, 100, "m/s")
    ratio = peak_over_mean(period)
    working.step(
        "k",
        phrase("{period:g}-year pressure over the mean", period=period),
        ratio,
        "",
        phrase("1 + V γ_0, for t = −1/ln(1 − 1/{period:g})", period=period),
    )
    return working.step(
        "w",
        phrase("mean pressure"),
        AIR_DENSITY_KG_M3 * speed**2 / (2 * ratio),
        "Pa",
        phrase("ρ v_b²/2k, ρ = {density:g} kg/m³", density=AIR_DENSITY_KG_M3),
    )
