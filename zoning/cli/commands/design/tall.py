"""The reliability of a tall structure."""

from pathlib import Path
from typing import Annotated

from zoning.cli.commands.design.options import (
    Altitude,
    Atlas,
    Json,
    Latitude,
    Longitude,
    Sheet,
    option,
    show,
    site_of,
)
from zoning.cli.commands.design.wind import WIND, BasicSpeed, Terrain
from zoning.core.errors import InputError
from zoning.core.language import phrase, tr

STRUCTURE, SPRING, TUBE = "Structure", "Either by frequency and flexibility", "Or as a steel tube"


def reliability(
    height: Annotated[float, option("Height, m.", STRUCTURE)],
    area: Annotated[float, option("Area that faces the wind on top, m².", STRUCTURE)],
    drag: Annotated[float, option("Its drag coefficient.", STRUCTURE)],
    damping: Annotated[float, option("Logarithmic decrement: 2π times the damping ratio.", STRUCTURE)],
    limit: Annotated[float, option("Allowed sway of the top, mm.", STRUCTURE)],
    life: Annotated[float, option("Service life, years.", STRUCTURE)],
    frequency: Annotated[float | None, option("First natural frequency, Hz.", SPRING)] = None,
    flexibility: Annotated[float | None, option("Sway under a force at the top, mm/kN.", SPRING)] = None,
    diameter: Annotated[float | None, option("Outer diameter, m.", TUBE)] = None,
    wall: Annotated[float | None, option("Wall thickness, mm.", TUBE)] = None,
    top_mass: Annotated[float | None, option("Mass on top, kg.", TUBE)] = None,
    modulus: Annotated[float | None, option("Elastic modulus, GPa; 210 if not given.", TUBE)] = None,
    shaft_drag: Annotated[
        float | None, option("The shaft's drag coefficient; 0.7 if not given.", TUBE)
    ] = None,
    weightless: Annotated[
        bool,
        option(
            "Leave out the tube's mass and wind, as the paper does. Not for design.", TUBE, "--weightless"
        ),
    ] = False,
    target: Annotated[float | None, option("Find the smallest diameter with this probability.", TUBE)] = None,
    mean_pressure: Annotated[float | None, option("Mean of the everyday pressure at 10 m, Pa.", WIND)] = None,
    pressure_cv: Annotated[float | None, option("Its coefficient of variation.", WIND)] = None,
    effective_frequency: Annotated[float | None, option("Its effective frequency, per day.", WIND)] = None,
    record: Annotated[
        Path | None, option("Estimate those three from regularly sampled speeds.", WIND)
    ] = None,
    column: Annotated[str | None, option("The record's column of speeds.", WIND)] = None,
    unit: Annotated[str | None, option("Its unit, if the heading does not say; else m/s.", WIND)] = None,
    basic_speed: BasicSpeed = None,
    terrain: Terrain = "II",
    profile_factor: Annotated[
        float | None, option("Your own φ: pressure at the top over 10 m.", WIND)
    ] = None,
    turbulence: Annotated[float | None, option("Your own turbulence intensity at the top.", WIND)] = None,
    length_scale: Annotated[float | None, option("Your own length scale of the gusts, m.", WIND)] = None,
    atlas: Atlas = None,
    lat: Latitude = None,
    lon: Longitude = None,
    altitude: Altitude = None,
    as_json: Json = False,
    sheet: Sheet = None,
) -> None:
    """The probability that a tall structure's sway stays within a limit."""
    from zoning import design
    from zoning.design.working import unused

    structure: design.Tube | design.Oscillator
    if diameter is not None and wall is not None and top_mass is not None:
        unused(phrase("on a tube"), {phrase("frequency"): frequency, phrase("flexibility"): flexibility})
        structure = design.Tube(
            diameter_m=diameter,
            wall_mm=wall,
            top_mass_kg=top_mass,
            modulus_gpa=design.Tube.modulus_gpa if modulus is None else modulus,
            shaft_drag=shaft_drag,
            weightless=weightless,
        )
    elif frequency is not None and flexibility is not None:
        tube = {
            phrase("diameter"): diameter,
            phrase("wall"): wall,
            phrase("top mass"): top_mass,
            phrase("modulus"): modulus,
        }
        unused(
            phrase("with --frequency"),
            {**tube, phrase("shaft drag"): shaft_drag, phrase("option --weightless"): weightless},
        )
        structure = design.Oscillator(frequency_hz=frequency, flexibility_mm_kn=flexibility)
    else:
        raise InputError(
            tr(
                "The structure is incomplete. Give --diameter, --wall and --top-mass, or --frequency "
                "and --flexibility."
            )
        )

    if record:
        given = {
            phrase("mean pressure"): mean_pressure,
            phrase("pressure CV"): pressure_cv,
            phrase("effective frequency"): effective_frequency,
        }
        unused(phrase("with --record"), dict(given))
        climate = design.read_wind_climate(record, column=column, unit=unit)
    elif pressure_cv is not None and effective_frequency is not None:
        unused(phrase("without --record"), {phrase("column"): column, phrase("unit"): unit})
        climate = design.WindClimate(
            cv=pressure_cv, frequency_per_day=effective_frequency, mean_pressure_pa=mean_pressure
        )
    else:
        raise InputError(
            tr(
                "The wind climate is incomplete. Give --pressure-cv and --effective-frequency, or "
                "--record. A basic speed or an atlas sets only the wind's strength."
            )
        )

    result = design.reliability(
        structure=structure,
        height_m=height,
        area_m2=area,
        drag_coefficient=drag,
        damping=damping,
        limit_mm=limit,
        life_years=life,
        climate=climate,
        basic_speed_ms=basic_speed,
        site=site_of(atlas, lat, lon, altitude),
        terrain=terrain,
        profile_factor=profile_factor,
        turbulence_intensity=turbulence,
        length_scale_m=length_scale,
        target_probability=target,
    )
    show(result, as_json, sheet, atlas, record)
