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


def write_products(atlas: Contents, workers: Workers) -> None:
    """Write them all into the atlas's folder."""
    for name, write in PRODUCTS.items():
        with workers.stage(f"Writing {name}"):
            write(atlas, atlas.folder.path / name)
