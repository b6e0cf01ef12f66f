"""The tables that a code edition's file may hold. Each is one rule, with its clause."""

from itertools import pairwise
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from zoning.core.language import tr
from zoning.settings.base import Settings


def _rising(values: tuple[float, ...]) -> tuple[float, ...]:
    if any(low >= high for low, high in pairwise(values)):
        raise ValueError(tr("these must rise. Put the smallest first."))
    return values


Range: TypeAlias = Annotated[tuple[NonNegativeFloat, NonNegativeFloat], AfterValidator(_rising)]
Periods: TypeAlias = Annotated[tuple[Annotated[float, Field(gt=1)], float], AfterValidator(_rising)]
Angle: TypeAlias = Annotated[float, Field(gt=0, le=90)]
Numbers: TypeAlias = Annotated[dict[str, PositiveFloat], Field(min_length=1)]
Tail: TypeAlias = Literal["gumbel", "weibull", "frechet"]


class CodeClause(Settings):
    """What every rule states."""

    clause: str = Field(min_length=1)
    checked: str | None = None
    """What the figures were checked against. A rule without it is marked as unconfirmed."""


class ZoneValues(CodeClause):
    """The load in kPa, or the speed in m/s, of each named zone."""

    values: Numbers


class Ground(CodeClause):
    """What the edition means by its ground load."""

    return_period: float = Field(gt=1)
    max_altitude_m: float | None = None
    normative_share: PositiveFloat | None = None


class Altitude(CodeClause):
    """Growth per metre above a base height: in kPa for `altitude_law`, as a share for `altitude_factor`."""

    base_m: float
    max_m: float
    per_m: NonNegativeFloat
    sides: dict[str, PositiveFloat] = Field(default_factory=dict)


class GumbelPeriod(CodeClause):
    """Another return period by a Gumbel law with the user's coefficient of variation."""

    method: Literal["gumbel"]
    range: Periods


class SubregionPeriod(CodeClause):
    """Another return period by a coefficient k for each tail type and zone."""

    method: Literal["subregions"]
    range: Periods
    k: dict[Tail, Numbers]
    partial_factors: dict[Tail, PositiveFloat] = Field(default_factory=dict)


class LogarithmicPeriod(CodeClause):
    """k_T = a + b lg T on the plain, and (a − b lg h) lg T + c lg h − d in the mountains."""

    method: Literal["logarithmic"]
    range: Periods
    plain: tuple[float, float]
    mountains_from_m: PositiveFloat
    mountains: tuple[float, float, float, float]


class Exposure(CodeClause):
    """C_e for each kind of surroundings."""

    factors: Numbers


class HeatLoss(CodeClause):
    """The thermal transmittance above which the user may give a C_t below 1."""

    above_w_m2k: NonNegativeFloat


class WarmRoof(CodeClause):
    """A fixed C_t for a warm, uninsulated roof that is steep enough to drain."""

    factor: float = Field(gt=0, le=1)
    above_percent: NonNegativeFloat


class Slope(CodeClause):
    """μ up to one pitch, falling in a line to nothing at another."""

    mu: PositiveFloat
    full_to_deg: Angle
    none_from_deg: Angle

    @model_validator(mode="after")
    def _falls(self) -> Self:
        if self.none_from_deg <= self.full_to_deg:
            raise ValueError(tr("none_from_deg must be above full_to_deg. Correct one of them."))
        return self


class Fence(CodeClause):
    """The least μ where snow cannot slide off."""

    min_mu: PositiveFloat


class Duopitch(CodeClause):
    """Factors on the windward and the leeward slope, and the pitches at which snow drifts."""

    factors: tuple[NonNegativeFloat, PositiveFloat]
    range_deg: Range


class Valley(CodeClause):
    """μ in a valley: the first at a mean pitch of 0°, the second from `full_from_deg` on."""

    mu: tuple[PositiveFloat, PositiveFloat]
    full_from_deg: Angle
    max_deg: Angle


class Vault(CodeClause):
    """A vault with a uniform case, and two triangular drifts that grow with rise over span."""

    mu: PositiveFloat
    none_from_deg: Angle
    drift_base: NonNegativeFloat
    drift_per_rise: NonNegativeFloat
    max_drift: PositiveFloat
    windward: NonNegativeFloat


class VaultPeaks(CodeClause):
    """Where those drifts peak, as a share of the loaded width."""

    from_edge: float = Field(gt=0, lt=0.5)


class VaultBySlope(CodeClause):
    """A vault with μ = cos(`cosine` α) undrifted, and `drift` sin(`sine` α) on the leeward half."""

    none_from_deg: Angle
    cosine: PositiveFloat
    drift: PositiveFloat
    sine: PositiveFloat
    windward: NonNegativeFloat


class Drift(CodeClause):
    """A triangular drift against a wall."""

    mu: PositiveFloat
    snow_weight_kn_m3: PositiveFloat
    mu_range: Range
    length_range_m: Range


class Step(Drift):
    """A drift against a taller building, from whose roof snow may also slide."""

    slides_above_deg: NonNegativeFloat


class Flat(CodeClause):
    """μ = `mu` C_e,F, where C_e,F runs from C_e to `large_exposure` over a range of effective lengths.

    An edition with this rule follows EN 1991-1-3:2025: its μ holds the exposure, on every shape.
    """

    mu: PositiveFloat
    up_to_deg: Angle
    length_range_m: Range
    large_exposure: PositiveFloat


class RainOnSnow(CodeClause):
    """A load that is added on a flat roof. It falls to nothing over a range of ground loads."""

    load_kpa: NonNegativeFloat
    ground_range_kpa: Range


class Unbalanced(CodeClause):
    """One slope is bare. The other gains `factor` (a − b C_e) times 0, 1 and 0 at three pitches."""

    factor: PositiveFloat
    exposure_terms: tuple[PositiveFloat, NonNegativeFloat]
    ramp_deg: Annotated[tuple[Angle, Angle, Angle], AfterValidator(_rising)]


class ValleyFill(CodeClause):
    """The weight of the snow in a valley, which fills no higher than the ridges."""

    snow_weight_kn_m3: PositiveFloat


class Parapet(CodeClause):
    """A drift of (`mu`/C_e) 2b/l_s at a parapet, with l_s = `length_per_height` h/C_e."""

    mu: PositiveFloat
    snow_weight_kn_m3: PositiveFloat
    max_mu: PositiveFloat
    length_per_height: PositiveFloat
    length_range_m: Range


class Combination(CodeClause):
    """ψ0, ψ1 and ψ2 for each kind of place."""

    psi: dict[str, tuple[NonNegativeFloat, NonNegativeFloat, NonNegativeFloat]]


class FactorTable(CodeClause):
    """A load factor, interpolated in a line between tabulated arguments."""

    default: PositiveFloat
    at: Annotated[tuple[float, ...], Field(min_length=2), AfterValidator(_rising)]
    factors: tuple[PositiveFloat, ...]

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.at) != len(self.factors):
            raise ValueError(tr("at and factors differ in length. Give one factor for each."))
        return self


class QuasiPermanent(CodeClause):
    """A share of the ground load, less a constant."""

    share: PositiveFloat
    less_kpa: NonNegativeFloat


class DomeDrift(CodeClause):
    """μ across a dome: a − exp(b − c f/d) at the first slope, `middle_mu` at the second, 0 at the third."""

    peak: tuple[float, float, float]
    slopes_deg: Annotated[tuple[Angle, Angle, Angle], AfterValidator(_rising)]
    middle_mu: PositiveFloat


class ShallowDome(CodeClause):
    """The rise over span above which a dome has that drift."""

    drifts_above: NonNegativeFloat


class RoughDome(CodeClause):
    """μ = `factor` √(2f/d) sin 3α sin β."""

    factor: PositiveFloat


class WindPeriod(CodeClause):
    """K and n of the probability factor."""

    shape: float = Field(gt=0, le=1)
    exponent: PositiveFloat
    range: Periods


class Direction(CodeClause):
    """c_dir for equal sectors, clockwise, the first centred on north."""

    factors: tuple[PositiveFloat, ...] = Field(min_length=1)


class Terrain(Settings):
    """z0 and z_min of a terrain category."""

    roughness_m: PositiveFloat
    min_height_m: PositiveFloat

    @model_validator(mode="after")
    def _above_roughness(self) -> Self:
        if self.min_height_m <= self.roughness_m:
            raise ValueError(tr("min_height_m must be above roughness_m. Correct one of them."))
        return self


class Profile(CodeClause):
    """The logarithmic wind profile."""

    air_density_kg_m3: PositiveFloat
    max_height_m: PositiveFloat
    terrain: dict[str, Terrain]


class Dynamics(CodeClause):
    """The constants of the structural factor. The reference height is a share of the height."""

    reference_height: float = Field(gt=0, le=1)
    min_peak_factor: PositiveFloat
    min_frequency_hz: float = Field(gt=0.01)


class Frequency(CodeClause):
    """n1 = `over_height`/h, for buildings above a height."""

    over_height: PositiveFloat
    above_m: NonNegativeFloat


class Damping(CodeClause):
    """The logarithmic decrement of each material."""

    decrements: Numbers


class Mode(CodeClause):
    """The constant G of a mode shape."""

    constant: PositiveFloat
