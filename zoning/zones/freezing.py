"""A run's zones as keys of the project file, so that a committee can hold them still."""

import json
from collections.abc import Sequence
from pathlib import Path

from zoning.rules.laws import Law
from zoning.settings.base import relative_name
from zoning.settings.zones import AltitudeSettings
from zoning.zones.schemes import Scheme


def frozen_block(hazard: str, scheme: Scheme, given: Sequence[AltitudeSettings], folder: Path) -> str:
    """Return the TOML that gives a scheme outright. `given` is the `altitude` of the project in `folder`."""
    laws = [scheme.formulas_law] if scheme.formulas_law else scheme.laws
    if scheme.formulas and not laws:
        entries = [f"{_key(name)} = {_toml(formula.text)}" for name, formula in scheme.formulas.items()]
        return f"[{hazard}]\nzones = {{ {', '.join(entries)} }}"
    table, values = f"{hazard}.zoning.altitude", scheme.values
    blocks = [f"[{hazard}]\nzones = [{', '.join(map(_toml, values.values()))}]"]
    parts = [part for part in given if part.boundary]
    for number, law in enumerate(laws or [Law()]):
        keys: dict[str, str | float | None] = {"form": law.form}
        if law.form != "none":
            keys |= {"base_m": law.base_m, "slope": law.slope, "scale_m": law.scale_m}
        if laws[1:]:
            boundary = parts[number].boundary if number < len(parts) else None
            keys |= {"boundary": relative_name(boundary, folder) if boundary else None, "name": law.name}
        lines = [f"{key} = {_toml(value)}" for key, value in keys.items() if value is not None]
        blocks.append("\n".join([f"[[{table}]]" if laws[1:] else f"[{table}]", *lines]))
    return "\n\n".join(blocks)


def _key(name: str) -> str:
    return name if name.isascii() and name.isalnum() else _toml(name)


def _toml(value: str | float) -> str:
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return repr(float(value)).removesuffix(".0")
