"""Bring the gettext files up to date with the source, or start one: `python -m docs.translations pl`."""

import re
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po, write_po
from fastapi import FastAPI

from zoning.core.language import LOCALES
from zoning.core.messages import CATALOGUE, entries
from zoning.service.manual import descriptions
from zoning.service.routes import router

SOURCE = LOCALES.parents[1]
METHODS = [("**.py", "python"), ("**.html", "jinja2.ext:babel_extract")]
KEYWORDS = {"tr": None, "tr_count": (1, 2), "translatable": None, "phrase": None}
NAMED_ENTRIES = ("decrements", "factors", "k", "modes", "mu", "psi", "sides")
"""The tables of a code edition whose keys a sheet prints."""


def template() -> Catalog:
    """Return every text to translate. A message's code is its context."""
    texts = Catalog(project="zoning")
    for path in sorted(CATALOGUE.glob("*.toml")):
        for code, wording in entries(path.stem).items():
            english = wording if isinstance(wording, str) else (wording["one"], wording["other"])
            texts.add(english, context=code, locations=[(f"core/catalogue/{path.name}", None)])
    for file, _, english, _, _ in extract_from_dir(
        SOURCE, METHODS, {"**.html": {"silent": "false"}}, KEYWORDS
    ):
        texts.add(english, locations=[(Path(file).as_posix(), None)])
    for path in sorted((SOURCE / "design").rglob("*.toml")):
        for english in _terms(tomllib.loads(path.read_text("utf-8"))):
            texts.add(english, locations=[(path.relative_to(SOURCE).as_posix(), None)])
    service = FastAPI()
    service.include_router(router)
    for english in descriptions(service.openapi()):
        texts.add(english, locations=[("service/routes.py", None)])
    return texts


def _terms(table: dict[str, Any]) -> Iterator[str]:
    """Yield what a sheet prints of an edition's or a member's file."""
    for key, value in table.items():
        if key in ("title", "source", "clause", "not_covered"):
            texts = value if isinstance(value, list) else [value]
            yield from (text for text in texts if not re.fullmatch(r"EN [^a-z]*", text))
        elif isinstance(value, dict):
            yield from value if key in NAMED_ENTRIES else ()
            yield from _terms(value)


def update(code: str) -> None:
    """Add new texts, drop those that are gone, and mark those whose English has changed as fuzzy."""
    path, texts = LOCALES / f"{code}.po", template()
    if path.exists():
        with path.open("rb") as file:
            translated = read_po(file, code)
    else:
        translated = Catalog(code, project="zoning", fuzzy=False)
    translated.update(texts, update_creation_date=False)
    for entry in translated:
        entry.flags.discard("python-format")  # Babel takes "5% of" for a placeholder
    with path.open("wb") as file:
        write_po(file, translated, width=110, ignore_obsolete=True, include_lineno=False)


if __name__ == "__main__":
    for language in sys.argv[1:] or [path.stem for path in LOCALES.glob("*.po")]:
        update(language)
