"""Writes a project that a user can run and edit: the example, or one for a country."""

import json
import os
from datetime import UTC, datetime
from pathlib import Path
from string import Template

from zoning.core.errors import InputError, cause_of
from zoning.core.language import language, tr
from zoning.core.messages import Message
from zoning.example.districts import districts
from zoning.example.records import SEED, generate
from zoning.geography.outline import load_area
from zoning.geography.world import country_facts
from zoning.settings.area import AreaSettings


def write_example(folder: Path, seed: int = SEED) -> Path:
    """Write the project file and its inputs, and return the former. No file is ever overwritten."""
    texts = {
        f"{name}.csv": table.assign(origin="synthetic").to_csv(index=False, lineterminator="\n")
        for name, table in generate(seed).items()
    }
    texts["districts.geojson"] = json.dumps(districts())
    texts["project.toml"] = _project("project.toml", tr("Belarus (synthetic example)"))
    return _write(folder, texts)


def write_country(folder: Path, code: str) -> tuple[Path, tuple[Message, ...]]:
    """Write a project that `zoning fetch` fills. Return it, and what the country's outline leaves out."""
    country = country_facts(code)
    _, warnings = load_area(AreaSettings(country=country["iso"]))
    name = tr("{country}, from public records", country=country["name"])
    text = _project("country.toml", name, country=country["iso"], year=datetime.now(UTC).year)
    return _write(folder, {"project.toml": text}), warnings


def _project(template: str, name: str, **facts: object) -> str:
    text = Path(__file__).with_name(template).read_text("utf-8")
    return Template(text).substitute(facts, name=json.dumps(name, ensure_ascii=False), language=language())


def _write(folder: Path, texts: dict[str, str]) -> Path:
    if taken := [name for name in texts if os.path.lexists(folder / name)]:
        raise InputError(
            tr("{folder} already holds {names}. Name a new or an empty folder.", folder=folder, names=taken)
        )
    written = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            with (folder / name).open("x", encoding="utf-8", newline="") as file:
                written.append(folder / name)
                file.write(text)
    except OSError as error:
        for path in written:
            path.unlink()
        raise InputError(
            tr("{path}: {cause}. Name another folder.", path=error.filename or folder, cause=cause_of(error))
        ) from None
    return folder / "project.toml"
