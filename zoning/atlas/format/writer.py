"""Writing an atlas's files."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoning.atlas.format.folder import FORMAT_VERSION, fingerprint, seal
from zoning.core.jsonable import plain
from zoning.core.outputs import MANIFEST
from zoning.core.spreadsheets import write_csv
from zoning.version import __version__


def write_files(folder: Path, files: Mapping[str, Any]) -> None:
    """Write each in the format of its name: a table as `.csv`, arrays as `.npz`, and the rest as JSON."""
    for name, content in files.items():
        path = folder / name
        if isinstance(content, pd.DataFrame):
            write_csv(content, path)
        elif path.suffix == ".npz":
            np.savez(path, **content)
        else:
            compact = path.suffix == ".geojson"
            document, indent = (content, None) if compact else (plain(content), 1)
            text = json.dumps(document, ensure_ascii=False, allow_nan=False, indent=indent)
            path.write_bytes(text.encode() + b"\n")


def write_manifest(folder: Path, facts: dict[str, Any], products: list[str]) -> None:
    """List every file that is there now. `products` are still to be made from them, and are not checked."""
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    files = {path.relative_to(folder).as_posix(): fingerprint(path) for path in paths}
    head = {"format_version": FORMAT_VERSION, "software": "zoning", "software_version": __version__}
    manifest = plain(head | facts | {"files": files, "products": products})
    write_files(folder, {MANIFEST: manifest | {"sha256": seal(manifest)}})
