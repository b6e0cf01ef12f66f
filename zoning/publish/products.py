"""The files at the top of every atlas. Each is made from the rest of the atlas alone."""

import importlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path

from shapely import Geometry

from zoning.atlas.format.contents import Contents
from zoning.atlas.staging import republished
from zoning.core.messages import Message
from zoning.core.outputs import drafting
from zoning.core.work import Workers
from zoning.geography.area import Area
from zoning.publish.second_process import SecondProcess


def _write_map(atlas: Contents, path: Path) -> None:
    from zoning.publish.webmap.page import write_map

    write_map(atlas, path)


def _write_report(atlas: Contents, path: Path) -> None:
    from zoning.publish.report.page import write_report

    write_report(atlas, path)


def _write_geopackage(atlas: Contents, path: Path) -> None:
    from zoning.publish.exports.gis import write_atlas_geopackage

    write_atlas_geopackage(atlas, path)


def _write_workbook(atlas: Contents, path: Path) -> None:
    from zoning.publish.annex.workbook import write_annex_workbook

    write_annex_workbook(atlas, path)


def _write_annex(atlas: Contents, path: Path) -> None:
    from zoning.publish.annex.page import write_annex_page

    write_annex_page(atlas, path)


PRODUCTS: dict[str, Callable[[Contents, Path], None]] = {
    "map.html": _write_map,
    "report.html": _write_report,
    "zones.gpkg": _write_geopackage,
    "annex.xlsx": _write_workbook,
    "annex.html": _write_annex,
}
_WITHOUT_MATPLOTLIB = ("map.html",)


def write_products(
    atlas: Contents, workers: Workers, folder: Path | None = None, second: SecondProcess | None = None
) -> None:
    """Write them all into a folder, by default the atlas's own. A `second` process takes most of them."""
    folder = folder or atlas.folder.path
    written = {
        name: second.start("write_product", atlas.folder.path, folder / name)
        for name in PRODUCTS
        if second and name not in _WITHOUT_MATPLOTLIB
    }
    try:
        for name, write in PRODUCTS.items():
            with workers.stage(f"Writing {name}"):
                if name in written:
                    if written[name]():
                        continue
                    for part in folder.glob(f"{name}*"):  # what it left, such as a database's journal
                        part.unlink()
                write(atlas, folder / name)
    finally:
        if second:  # before the folder is moved or removed
            second.stop()


def load_libraries() -> None:
    """In the second process, load what its products need."""
    for module in ("report.page", "annex.workbook", "exports.gis"):
        importlib.import_module(f"zoning.publish.{module}")
    for module in ("matplotlib.backends.backend_svg", "xlsxwriter"):
        importlib.import_module(module)


def load_surroundings(outline: Geometry, crs: str) -> None:
    """In the second process, read the towns and the coasts of an area before its atlas is there."""
    from zoning.geography.towns import LEAST_POPULATION, towns_in
    from zoning.publish.annex.map_sheets import sheet_frames
    from zoning.publish.printmap.backdrop import backdrop_of

    area = Area(outline, crs)
    towns_in(area)
    towns_in(area, LEAST_POPULATION)
    for frame in sheet_frames(area):
        backdrop_of(frame)


_opened = cache(Contents)


def write_product(atlas: Path, path: Path) -> None:
    """In the second process, write the product that a path names."""
    PRODUCTS[path.name](_opened(atlas), path)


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
