"""Snow on roofs and domes."""

import sys
from pathlib import Path
from typing import Annotated

import typer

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
    save_sheet,
    show,
    site_of,
)
from zoning.cli.console import warn
from zoning.core.errors import InputError
from zoning.core.hazards import SYNTHETIC
from zoning.core.language import tr, worded

GROUND, ROOF, GEV = "Ground load", "Roof", "GEV distribution"
GroundLoad = Annotated[float | None, option("Snow load on the ground, kPa.", GROUND)]


def roof(
    context: typer.Context,
    shape: Annotated[str, option("monopitch, duopitch, valley, vault, step or obstruction.", ROOF)],
    code: Code = "en1991-1-3:2003",
    ground_load: GroundLoad = None,
    zone: Annotated[str | None, option("A snow zone of the code.", GROUND)] = None,
    depth: Annotated[float | None, option("Measured snow depth, m.", GROUND)] = None,
    density: Annotated[float | None, option("Measured density, kg/m³.", GROUND)] = None,
    cv: Annotated[
        float | None, option("CV of the annual maximum, for a return period by Annex D.", GROUND)
    ] = None,
    tail: Annotated[
        str | None, option("gumbel, weibull or frechet, for a return period by subregion.", GROUND)
    ] = None,
    mountain_side: Annotated[
        str | None, option("north or south, for Krasnodar's fitted laws.", GROUND)
    ] = None,
    time_share: Annotated[
        float | None, option("η of DBN's service value; 0.02 if not given.", GROUND)
    ] = None,
    atlas: Atlas = None,
    lat: Latitude = None,
    lon: Longitude = None,
    altitude: Altitude = None,
    return_period: ReturnPeriod = None,
    pitch: Annotated[float | None, option("Pitch, degrees.", ROOF)] = None,
    second_pitch: Annotated[float | None, option("Pitch of the second slope, if it differs.", ROOF)] = None,
    snow_fence: Annotated[bool, option("A fence or parapet holds the snow.", ROOF, "--snow-fence")] = False,
    span: Annotated[
        float | None, option("Span of a vault, a flat roof or the roof beside a wall, m.", ROOF)
    ] = None,
    length: Annotated[float | None, option("Length of a flat roof, m, for en1991-1-3:2025.", ROOF)] = None,
    rise: Annotated[float | None, option("Rise of a vault, m.", ROOF)] = None,
    height: Annotated[
        float | None, option("Height of a step, an obstruction or a valley's ridges, m.", ROOF)
    ] = None,
    upper_width: Annotated[float | None, option("Width of the roof above a step, m.", ROOF)] = None,
    upper_pitch: Annotated[float | None, option("Its pitch towards the step, degrees.", ROOF)] = None,
    sliding_width: Annotated[float | None, option("Width in plan of that slope, m.", ROOF)] = None,
    exposure: Annotated[str | None, option("windswept, normal or sheltered.", ROOF)] = None,
    thermal_factor: Annotated[float | None, option("C_t; below 1 it needs --transmittance.", ROOF)] = None,
    transmittance: Annotated[float | None, option("Thermal transmittance, W/m²K.", ROOF)] = None,
    warm_roof: Annotated[bool, option("SNiP's warm, uninsulated roof.", ROOF, "--warm-roof")] = False,
    as_json: Json = False,
    sheet: Sheet = None,
) -> None:
    """Every snow load case of a roof."""
    from zoning.design.snow.roofs import roof_load_by_options

    site = site_of(atlas, lat, lon, altitude if atlas else None)
    used_here = {"atlas", "lat", "lon", "as_json", "sheet", *(["altitude"] if site else [])}
    options = {name: value for name, value in context.params.items() if name not in used_here}
    result = roof_load_by_options(options, site)
    show(result, as_json, sheet, atlas, Path(code))


def roof_codes(
    pitch: Annotated[float, option("Pitch, up to 15 degrees.", ROOF)] = 0,
    ground_load: GroundLoad = None,
    atlas: Atlas = None,
    lat: Latitude = None,
    lon: Longitude = None,
    altitude: Altitude = None,
    return_period: ReturnPeriod = None,
    as_json: Json = False,
    sheet: Sheet = None,
) -> None:
    """The snow load on a low roof by seven codes, side by side."""
    from zoning.design import compare_roof_codes

    site = site_of(atlas, lat, lon, altitude)
    result = compare_roof_codes(
        pitch_deg=pitch, ground_load_kpa=ground_load, site=site, return_period=return_period
    )
    show(result, as_json, sheet, atlas)


def dome(
    span: Annotated[float, option("Diameter in plan, m.", "Dome")],
    rise: Annotated[float, option("Rise, m.", "Dome")],
    drift_towards: Annotated[
        float, option("The loaded half, in degrees clockwise from the y axis.", "Dome")
    ] = 0,
    code: Code = "sp20.13330",
    ground_load: GroundLoad = None,
    atlas: Atlas = None,
    lat: Latitude = None,
    lon: Longitude = None,
    altitude: Altitude = None,
    return_period: ReturnPeriod = None,
    nodes: Annotated[
        Path | None, option("A table with x and y in metres from the axis: print its loads as CSV.", "Output")
    ] = None,
    as_json: Json = False,
    sheet: Sheet = None,
) -> None:
    """Snow on a spherical dome: the uniform and both one-sided cases."""
    from zoning.design import dome_load

    if nodes and as_json:
        raise InputError(tr("--nodes prints CSV, and --json prints the calculation. Give one of them."))
    result = dome_load(
        span_m=span,
        rise_m=rise,
        ground_load_kpa=ground_load,
        site=site_of(atlas, lat, lon, altitude),
        return_period=return_period,
        drift_towards_deg=drift_towards,
        code=code,
    )
    if nodes is None:
        show(result, as_json, sheet, atlas, Path(code))
        return
    from zoning.core.spreadsheets import write_csv
    from zoning.design.snow.nodes import node_loads

    table, warnings = node_loads(result, nodes)
    save_sheet(result, sheet, atlas, Path(code), nodes)
    write_csv(table, sys.stdout, digits=12)
    label = [SYNTHETIC] if result.synthetic else []
    warn([*label, *result.warnings, *warnings])
    print(*filter(None, (result.site, worded(result.disclaimer))), sep="\n", file=sys.stderr)


def target_load(
    location: Annotated[float | None, option("Location of the winter's highest load, kPa.", GEV)] = None,
    scale: Annotated[float | None, option("Its scale, kPa.", GEV)] = None,
    shape: Annotated[float | None, option("Its shape ξ: 0 is Gumbel, positive is Fréchet.", GEV)] = None,
    snowless_share: Annotated[
        float | None, option("Share of winters with no snow. The GEV is that of the others.", GEV)
    ] = None,
    atlas: Annotated[Path | None, option("Take the site's distribution from this atlas.", "Site")] = None,
    lat: Latitude = None,
    lon: Longitude = None,
    altitude: Altitude = None,
    model: Annotated[
        str | None,
        option("asce7-22, eurocode or a .toml file. By default the atlas's, or asce7-22.", "Target"),
    ] = None,
    beta: Annotated[
        float | None, option("Target reliability index. By default the atlas's, or the model's.", "Target")
    ] = None,
    as_json: Json = False,
    sheet: Sheet = None,
) -> None:
    """The ground snow load at which a standard roof member meets a target reliability."""
    from zoning import design

    result = design.target_load(
        location=location,
        scale=scale,
        shape=shape,
        snowless_share=snowless_share,
        site=site_of(atlas, lat, lon, altitude),
        model=model,
        beta=beta,
    )
    show(result, as_json, sheet, atlas, Path(model) if model else None)
