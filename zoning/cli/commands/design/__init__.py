"""`zoning design`: from a ground load or a basic speed to the load on a structure."""

import typer

from zoning.cli.commands.design import snow, tall, wind
from zoning.core.language import tr, worded


def codes() -> None:
    """List the built-in code editions, and the rules of each that are unconfirmed."""
    from zoning.design.codes.editions import code_names, load_edition, term

    for edition in map(load_edition, code_names()):
        print(f"{edition.name}\n  {worded(term(edition.title))}\n  {worded(term(edition.source))}")
        if edition.warning:
            print(f"  {worded(edition.warning)}")
        if doubts := edition.unconfirmed():
            print(" ", tr("Unconfirmed: {rules}", rules=doubts))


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
