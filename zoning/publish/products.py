"""The files at the top of every atlas. Each is made from the rest of the atlas alone."""

import os
from collections.abc import Callable
from pathlib import Path

from zoning.atlas.format.contents import Contents
from zoning.atlas.staging import republished
from zoning.core.messages import Message
from zoning.core.outputs import drafting
from zoning.core.work import Workers
from zoning.publish.annex.page import write_annex_page
from zoning.publish.annex.workbook import write_annex_workbook


def _write_map(atlas: Contents, path: Path) -> None:
    from zoning.publish.webmap.page import write_map

    write_map(atlas, path)


def _write_report(atlas: Contents, path: Path) -> None:
    from zoning.publish.report.page import write_report

    write_report(atlas, path)


def _write_geopackage(atlas: Contents, path: Path) -> None:
    from zoning.publish.exports.gis import write_atlas_geopackage

    write_atlas_geopackage(atlas, path)


PRODUCTS: dict[str, Callable[[Contents, Path], None]] = {
    "map.html": _write_map,
    "report.html": _write_report,
    "zones.gpkg": _write_geopackage,
    "annex.xlsx": write_annex_workbook,
    "annex.html": write_annex_page,
}


def write_products(atlas: Contents, workers: Workers, folder: Path | None = None) -> None:
    """Write them all into a folder, by default the atlas's own."""
    for name, write in PRODUCTS.items():
        with workers.stage(f"Writing {name}"):
            write(atlas, (folder or atlas.folder.path) / name)


def publish(
    path: Path, out: Path | None, overwrite: bool, workers: Workers
) -> tuple[list[Path], list[Message]]:
    """Write a stored atlas's products again, into it or into `out`. Return the files and any warnings."""
    atlas = Contents(path)
    home = atlas.folder.path.resolve()
    if out is None or os.path.realpath(out) == str(home):
        with republished(atlas.folder, list(PRODUCTS)) as (folder, checksum, warnings):
            atlas.id = checksum  # the map cites it
            write_products(atlas, workers, folder)
        return [path / name for name in PRODUCTS], warnings
    with drafting(out, [home], overwrite) as draft:
        write_products(atlas, workers, draft.folder)
    return draft.placed, []
