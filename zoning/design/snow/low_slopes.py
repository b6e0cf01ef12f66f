"""The same low roof under seven codes."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from zoning.core.language import maths, phrase
from zoning.core.tables import Column, Table
from zoning.core.text import number
from zoning.design.calculation import Calculation
from zoning.design.codes.editions import term
from zoning.design.site import Site
from zoning.design.snow.ground import GroundSnow, ground_load
from zoning.design.working import Working

NOT_COVERED = (
    phrase("Drifts, exposure, heat and partial factors."),
    phrase(
        "Each code defines its own ground load, and may have changed since 2008. This compares only the "
        "shape coefficients, and is not a design to any of them."
    ),
)


@dataclass(frozen=True)
class CodeLoad:
    """One code's uniform load."""

    name: str
    mu: float
    load_kpa: float


@dataclass(frozen=True, kw_only=True)
class RoofComparison(Calculation):
    """The uniform load on a low roof, code by code.

    Attributes:
        ground_load_kpa: The ground load that every code was given, in kPa.
        codes: Each code's `name`, shape coefficient `mu` and roof load `load_kpa`.
    """

    ground_load_kpa: float
    codes: tuple[CodeLoad, ...]


def compare_roof_codes(
    *,
    pitch_deg: float = 0,
    ground_load_kpa: float | None = None,
    site: Site | None = None,
    return_period: float | None = None,
) -> RoofComparison:
    """Return the uniform snow load on a low single-span roof by seven codes.

    The load is s = μ s_k, with each code's μ as Matyukh (2008) tabulates it.

    Args:
        pitch_deg: The roof's pitch, from 0 to 15 degrees.
        ground_load_kpa: The snow load on the ground, s_k, in kPa.
        site: A place in an atlas, in place of `ground_load_kpa`.
        return_period: In years, for a `site`. By default it is the map's own.
    """
    table = tomllib.loads(Path(__file__).with_name("low_slopes.toml").read_text(encoding="utf-8"))
    working = Working()
    ground = ground_load(working, GroundSnow(ground_load_kpa, site, return_period))
    working.section = phrase("Shape of the roof")
    working.given("α", phrase("pitch"), pitch_deg, 0, table["max_pitch_deg"], "°")
    codes = tuple(CodeLoad(term(name), mu, mu * ground) for name, mu in table["mu"].items())
    rows = tuple((code.name, code.mu, code.load_kpa) for code in codes)
    columns = [Column("code"), Column("mu"), Column("load", "kPa")]
    working.tables.append(Table("design.roof_codes", columns, rows, {"clause": term(table["clause"])}))
    loads = [code.load_kpa for code in codes]
    summary = phrase(
        "The codes give from {low} to {high} kPa.",
        low=maths(number(min(loads))),
        high=maths(number(max(loads))),
    )
    common = working.close(phrase("Snow load on a low roof by seven codes"), summary, NOT_COVERED)
    return RoofComparison(**common, ground_load_kpa=ground, codes=codes)
