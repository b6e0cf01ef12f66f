"""`zoning design`: from a ground load or a basic speed to the load on a structure."""

import typer

from zoning.cli.commands.design import snow, tall, wind


def codes() -> None:
    """List the built-in code editions, and the rules of each that are unconfirmed."""
    from zoning.design.codes.editions import code_names, load_edition

    for edition in map(load_edition, code_names()):
        print(f"{edition.name}\n  {edition.title}\n  {edition.source}")
        if edition.warning:
            print(f"  {edition.warning}")
        if doubts := edition.unconfirmed():
            print(f"  Unconfirmed: {', '.join(doubts)}")


command = typer.Typer(
    no_args_is_help=True, help="Turn a ground load or a basic speed into a load on a structure."
)
for _each in (
    snow.roof,
    snow.roof_codes,
    snow.dome,
    snow.target_load,
    wind.wind_pressure,
    wind.structural_factor,
    tall.reliability,
    codes,
):
    command.command()(_each)
