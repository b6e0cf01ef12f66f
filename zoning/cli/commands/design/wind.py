"""Wind pressure and the structural factor."""

from pathlib import Path
from typing import Annotated

from zoning.cli.commands.design.options import (
    Altitude,
    Atlas,
    Code,
    Json,
    Latitude,
    Longitude,
    ReturnPeriod,
    Sheet,
    option,
    show,
    site_of,
)
from zoning.cli.console import save_page

WIND, BUILDING = "Wind", "Building"
BasicSpeed = Annotated[float | None, option("The 50-year 10-minute mean at 10 m in open country, m/s.", WIND)]
Terrain = Annotated[str, option("Terrain category: 0, I, II, III or IV.", WIND)]
Zone = Annotated[str | None, option("A wind zone of the code.", WIND)]
Direction = Annotated[float | None, option("Where the wind comes from, degrees from north.", WIND)]
DirectionFactor = Annotated[float | None, option("Your own c_dir, in place of --direction.", WIND)]
Orography = Annotated[float, option("The orography factor c_o.", WIND)]
Height = Annotated[float, option("Height above the ground, m.", BUILDING)]
Damping = Annotated[float | None, option("Logarithmic decrement: 2π times the damping ratio.", BUILDING)]


def wind_pressure(
    height: Height,
    terrain: Terrain,
    basic_speed: BasicSpeed = None,
    zone: Zone = None,
    direction: Direction = None,
    direction_factor: DirectionFactor = None,
    orography: Orography = 1,
    code: Code = "en1991-1-4:2005",
    atlas: Atlas = None,
    lat: Latitude = None,
    lon: Longitude = None,
    altitude: Altitude = None,
    return_period: ReturnPeriod = None,
    as_json: Json = False,
    sheet: Sheet = None,
) -> None:
    """The peak velocity pressure at a height, and its profile."""
    from zoning import design

    result = design.wind_pressure(
        height_m=height,
        terrain=terrain,
        basic_speed_ms=basic_speed,
        site=site_of(atlas, lat, lon, altitude),
        zone=zone,
        return_period=return_period,
        direction_deg=direction,
        direction_factor=direction_factor,
        orography_factor=orography,
        code=code,
    )
    show(result, as_json, sheet, atlas, Path(code))


def structural_factor(
    height: Height,
    width: Annotated[float, option("Width across the wind, m.", BUILDING)],
    terrain: Terrain,
    frequency: Annotated[
        float | None, option("First frequency, Hz; above 50 m, 46/h if not given.", BUILDING)
    ] = None,
    damping: Damping = None,
    material: Annotated[str | None, option("steel or concrete, in place of --damping.", BUILDING)] = None,
    vertical_mode: Annotated[str, option("uniform, linear, parabolic or sinusoidal.", BUILDING)] = "linear",
    horizontal_mode: Annotated[str, option("The same, across the width.", BUILDING)] = "uniform",
    full_background: Annotated[
        bool, option("Take B² = 1, to be safe.", BUILDING, "--full-background")
    ] = False,
    basic_speed: BasicSpeed = None,
    zone: Zone = None,
    direction: Direction = None,
    direction_factor: DirectionFactor = None,
    orography: Orography = 1,
    code: Code = "en1991-1-4:2005",
    atlas: Atlas = None,
    lat: Latitude = None,
    lon: Longitude = None,
    altitude: Altitude = None,
    return_period: ReturnPeriod = None,
    as_json: Json = False,
    sheet: Sheet = None,
    charts: Annotated[
        Path | None, option("Also write the charts for this wind to an .svg file.", "Output")
    ] = None,
) -> None:
    """The structural factor c_s c_d, by Annex C."""
    from zoning import design

    result = design.structural_factor(
        height_m=height,
        width_m=width,
        terrain=terrain,
        frequency_hz=frequency,
        damping=damping,
        material=material,
        horizontal_mode=horizontal_mode,
        vertical_mode=vertical_mode,
        full_background=full_background,
        basic_speed_ms=basic_speed,
        zone=zone,
        site=site_of(atlas, lat, lon, altitude),
        direction_deg=direction,
        direction_factor=direction_factor,
        return_period=return_period,
        orography_factor=orography,
        code=code,
    )
    if charts:
        from zoning.publish.sheets import structural_factor_charts

        drawing = structural_factor_charts(result.basic_speed_ms, code)
        save_page(charts, drawing, ".svg", read=[atlas, Path(code)])
    show(result, as_json, sheet, atlas, Path(code))
