"""Writes the example as a project that a user can run and edit."""

import os
from pathlib import Path

from zoning.core.errors import InputError
from zoning.example.records import SEED, generate


def write_example(folder: Path, seed: int = SEED) -> Path:
    """Write the project file and its inputs, and return the former. No file is ever overwritten."""
    texts = {
        f"{name}.csv": table.assign(origin="synthetic").to_csv(index=False, lineterminator="\n")
        for name, table in generate(seed).items()
    }
    texts["project.toml"] = Path(__file__).with_name("project.toml").read_text("utf-8")
    if taken := [name for name in texts if os.path.lexists(folder / name)]:
        raise InputError(f"{folder} already holds {', '.join(taken)}. Name a new or an empty folder.")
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
        raise InputError(f"{error.filename or folder}: {error.strerror}. Name another folder.") from None
    return folder / "project.toml"
