"""The files at the top of every atlas. Each is made from the rest of the atlas alone."""

from collections.abc import Callable
from pathlib import Path

from zoning.atlas.format.contents import Contents
from zoning.core.work import Workers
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
}


def product_names(estimated: bool) -> list[str]:
    """Name the files of an atlas. One of official maps alone has no annex."""
    return [name for name in PRODUCTS if estimated or not name.startswith("annex.")]


def write_products(atlas: Contents, workers: Workers) -> None:
    """Write them all into the atlas's folder."""
    for name in product_names(bool(atlas.estimated)):
        with workers.stage(f"Writing {name}"):
            PRODUCTS[name](atlas, atlas.folder.path / name)
