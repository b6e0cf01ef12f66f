"""A table of towns with their values: CSV and Excel."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from zoning.atlas.format.contents import Contents
from zoning.atlas.points import query_file
from zoning.atlas.reader import Atlas
from zoning.core.errors import InputError
from zoning.core.frames import Source
from zoning.core.language import tr, worded
from zoning.core.messages import Message
from zoning.core.spreadsheets import write_csv, write_workbook
from zoning.geography.towns import heights_note, in_own_language, towns_in
from zoning.publish.document.towns import SOURCE, town_table

EXCEL_ROWS = 1_048_575
_ROUNDED = ("estimate", "lower", "upper", "zone_value", "climate_factor", "accidental_load")


@dataclass(frozen=True)
class Towns:
    table: pd.DataFrame
    notes: list[str]
    warnings: list[Message]


def named_towns(atlas: Contents) -> pd.DataFrame:
    """Return the table of the built-in towns, with `name` in the language in force."""
    return town_table(atlas).assign(name=in_own_language(towns_in(atlas.area))["name"])


def climate_included() -> str:
    return tr("climate_factor is included in zone_value, and not in the estimate or its bounds.")


def towns_of(atlas: Contents, path: Source | None) -> Towns:
    """Answer for the places in a user's file, or else for the built-in towns."""
    table, warnings = query_file(Atlas(atlas), path) if path else (named_towns(atlas), [])
    if not path and not len(table):
        raise InputError(
            tr("The area has no town of 15,000 people or more. Give your own list with --towns.")
        )
    of_layers = (notice for layer in atlas.layers.values() for notice in layer.notices)
    notes: list[str] = [*dict.fromkeys([*atlas.notices, *of_layers, *atlas.credits])]
    notes += [layer.target.notice() for layer in atlas.layers.values() if layer.target]
    if any(layer.prescription.climate for layer in atlas.layers.values()):
        notes.append(climate_included())
    if not path:
        notes += [SOURCE, heights_note(table["label"], table["altitude_source"])]
        table = table.drop(columns="label")
    for name, layer in atlas.layers.items():
        facts = {f"{name}_unit": layer.hazard.unit, f"{name}_return_period": layer.return_period}
        table = table.round({f"{name}_{key}": 4 for key in _ROUNDED})
        table = pd.concat([table, pd.DataFrame(facts, table.index)], axis=1)
    return Towns(table.round({"altitude_m": 1}), [*map(worded, notes)], [*warnings])


def write_town_csv(atlas: Contents, towns: dict[str, Towns], path: Path) -> list[Message]:
    """Write with a byte-order mark, without which Excel misreads UTF-8."""
    (places,) = towns.values()
    notice = pd.Series(" ".join(places.notes), places.table.index, name="notice")
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        write_csv(pd.concat([places.table, notice], axis=1), file)
    return places.warnings


def write_town_workbook(atlas: Contents, towns: dict[str, Towns], path: Path) -> list[Message]:
    """Write the table, and a sheet of notes."""
    (places,) = towns.values()
    if len(places.table) > EXCEL_ROWS:
        raise InputError(
            tr(
                "{count:,} places are more than a sheet of Excel holds. Use --format csv.",
                count=len(places.table),
            )
        )
    meanings = [
        tr(
            "zone_value is what the zoning prescribes at the place, with any altitude law and local "
            "value applied. It is empty where a site study is needed."
        ),
        tr(
            "estimate is the model's value there, and lower and upper bound the true value with 90% "
            "confidence."
        )
        if atlas.estimated
        else tr("estimate, lower and upper are empty, since an official map has none."),
    ]
    write_workbook(
        {"Towns": places.table, "Notes": pd.DataFrame({"Notes": [atlas.name, *places.notes, *meanings]})},
        path,
    )
    return places.warnings
