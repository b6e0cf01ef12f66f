"""One hazard's annex, with a dataclass for each table. The names of the fields are the keys of `annex.json`.

Queries load this module, so it must not import pandas or the settings. A number that does not exist is NaN.
"""

from dataclasses import dataclass, field

from zoning.core.arrays import Floats, Ints
from zoning.rules.periods import PeriodRule, PeriodRules


@dataclass(frozen=True)
class WorstCase:
    """Where the design value, with the adopted partial factor, is lowest against the 5T level."""

    station: str | None
    return_period: float
    margin: float
    design_return_period: float


@dataclass(frozen=True)
class RuleCurves:
    """A rule and the curves that it was calibrated on, brought to the zone's value, for the plot."""

    return_periods: Floats
    rule: Floats
    levels: Floats
    """A row for each station, or else the lowest, the median and the highest of the map's curves."""
    highest_at_5t: Floats


@dataclass(frozen=True)
class SubregionRule:
    """A subregion's rule for other return periods, and its calibration."""

    subregion: str
    zone: str
    zone_value: float
    tail: str
    form: str
    k: float
    k_interval: tuple[float, float]
    """The least and the greatest k that are safe."""
    own_k: float
    """The k that best fits the growth of the curves."""
    safe: bool
    partial_factor: float
    adopted_partial_factor: float
    basis: str
    """`stations`, or `map` if the subregion has none."""
    stations: list[str]
    worst: WorstCase
    curves: RuleCurves


def period_rules(return_period: float, rows: list[SubregionRule]) -> PeriodRules:
    """Return the rules as a prescription applies them."""
    rules = {
        row.subregion: PeriodRule(row.form, row.zone_value, row.k, row.partial_factor, row.safe)
        for row in rows
    }
    return PeriodRules(return_period, rules)


@dataclass(frozen=True)
class PeriodAudit:
    """The safety of the rules at one return period. Areas and the shortfall are shares, the rest counts."""

    return_period: float
    area_below_estimate: float
    largest_shortfall: float
    area_failing_5t: float
    stations: int
    stations_below_estimate: int
    stations_failing_5t: int
    station_years: int
    exceedances: int
    design_exceedances: int


@dataclass(frozen=True)
class GrowthRow:
    """k_T for each return period, at one CV or altitude."""

    at: float | None
    factors: Floats


@dataclass(frozen=True)
class ComparedGrowthRow(GrowthRow):
    """With the Eurocode's factors beside it."""

    eurocode: Floats


@dataclass(frozen=True)
class GrowthFit:
    """k_T = 1 + (b0 + b1 lg variable) lg(T/T_k)."""

    b0: float
    b1: float
    stations: int
    rms_error: float
    largest_error: float
    table: list[ComparedGrowthRow | GrowthRow]


@dataclass(frozen=True)
class GrowthFactors:
    """Return-period factors for the whole area, by CV and by altitude."""

    return_periods: Floats
    eurocode: str
    """The clause that they are compared with."""
    by_cv: GrowthFit
    mountains_from_m: float
    plain: GrowthFit | None
    mountains: GrowthFit | None


@dataclass(frozen=True)
class ZoneValue:
    zone: str
    zone_value: float


@dataclass(frozen=True)
class Recurrence:
    """A station's return periods of the value prescribed there and of each zone's, bare and factored."""

    station: str
    prescribed: float
    return_period: float
    factored_return_period: float
    zones: Floats
    zones_factored: Floats


@dataclass(frozen=True)
class FrequentValue:
    """ψ1 at one station."""

    station: str
    q: float
    """The share of the control period with snow."""
    psi1: float
    psi1_refined: float
    """ψ1*, which is `mean_above` over the characteristic value."""
    eta_star: float
    return_period: float
    frequent_value: float
    mean_above: float
    characteristic_value: float
    zoned: bool
    """If not, the characteristic value is the station's own."""
    psi1_by_duration: float
    psi1_by_upcrossings: float
    winters: float
    psi1_curve: Floats
    """ψ1 at each of `DerivedCombination.etas`."""


@dataclass(frozen=True)
class Combination:
    """The ψ factors. ψ0 and ψ2 are adopted."""

    psi0: float
    psi1: float | None
    psi2: float
    stations: list[FrequentValue]


@dataclass(frozen=True)
class DerivedCombination(Combination):
    """Where stations have readings within the winter: with the settings by which ψ1 was derived."""

    governing_station: str | None
    control_months: tuple[int, int]
    shoulder_days: int
    process: str
    frequent_by: str
    eta: float
    upcrossings_per_year: float
    etas: Floats
    left_out: list[str]


@dataclass(frozen=True)
class WinterRecord:
    """The observed load, in equal parts of the control months."""

    day: Floats
    mean: Floats
    deviation: Floats


@dataclass(frozen=True)
class WinterCheck:
    """The share of the time above a load and its upcrossings a winter, in the record and in the model."""

    level: float
    share: float
    model_share: float
    upcrossings: float
    model_upcrossings: float


@dataclass(frozen=True)
class WinterModel:
    """Snow through the winter at one station, as a random process."""

    station: str
    length_days: float
    winters: float
    mean_coefficients: Floats
    cv: float
    skewness: float
    frequency_per_day: float
    density_coefficients: Floats
    support: tuple[float, float]
    record: WinterRecord
    check: list[WinterCheck]
    agrees: bool


@dataclass(frozen=True)
class StationDirections:
    """One station's direction factors by sector, with their 90% intervals."""

    station: str
    years: float
    storms: Ints
    speeds: Floats
    factors: Floats
    lower: Floats
    upper: Floats
    rose: Floats
    rose_factors: Floats
    local_factors: Floats


@dataclass(frozen=True)
class DirectionCheck:
    """The station-years in which some sector passed the station's speed, under each set of factors."""

    return_period: float
    station_years: int
    none: int
    country: int
    local: int
    local_held_out: int


@dataclass(frozen=True)
class Directions:
    """The 90% band of the country's direction factors, and the evidence for them."""

    centres_deg: Floats
    lower: Floats
    upper: Floats
    rose: Floats
    rose_factors: Floats
    stations: list[StationDirections]
    exceedances: list[DirectionCheck]


@dataclass(frozen=True, kw_only=True)
class Annex:
    """All the tables. Those that the data cannot support are empty."""

    return_period: float
    range: tuple[float, float]
    """The return periods that the rules cover."""
    partial_factor: float
    recalculation: list[SubregionRule] = field(default_factory=list)
    audit: list[PeriodAudit] = field(default_factory=list)
    growth: GrowthFactors | None = None
    zones: list[ZoneValue] = field(default_factory=list)
    zone_return_periods: list[Recurrence] = field(default_factory=list)
    combination: DerivedCombination | Combination
    winter: WinterModel | None = None
    direction_factors: list[float] = field(default_factory=list)
    """The country's, by sector."""
    direction: Directions | None = None
    missing: dict[str, str] = field(default_factory=dict)
    """Why a table is empty, by the name of its field: a `Message`, or an older atlas's English."""
