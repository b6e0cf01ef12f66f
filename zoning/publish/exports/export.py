"""Which files an export makes, where they go, and what they may replace."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from zoning.atlas.format.contents import Contents
from zoning.atlas.reader import Atlas
from zoning.core.errors import InputError, suggest
from zoning.core.frames import Source, as_path, as_source, as_text
from zoning.core.language import in_language, tr
from zoning.core.messages import Message
from zoning.core.outputs import drafting
from zoning.publish.exports import gis, kml, prints, town_table
from zoning.publish.exports.layers import vector_layers

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Export:
    """What `export` wrote.

    Attributes:
        files: The path of each file.
        warnings: Sentences about what the format could not hold, or what was left undone.
    """

    files: tuple[Path, ...]
    warnings: tuple[Message, ...]


@dataclass(frozen=True)
class ExportFormat:
    suffix: str
    holds: str
    """One of "layers", "maps", "towns" and "annex"."""
    write: Callable[[Contents, dict[str, Any], Path], list[Message]]
    """Writes layers, maps or towns by name, and returns warnings."""
    stem: str = ""
    """The name of the one file that takes them all. Without it, each has a file of its own."""
    indexes: tuple[str, ...] = ()
    """The suffixes of what other programs keep beside such a file, which would be wrong for a new one."""


def _write_dxf(atlas: Contents, layers: dict[str, Any], path: Path) -> list[Message]:
    from zoning.publish.exports.dxf import write_dxf

    return write_dxf(atlas, layers, path)


def _write_docx(atlas: Contents, _: dict[str, Any], path: Path) -> list[Message]:
    from zoning.publish.annex.word import write_annex_document

    with prints.lettering(path) as sentences:
        write_annex_document(atlas, path)
    return sentences


FORMATS = {
    "gpkg": ExportFormat(".gpkg", "layers", gis.write_geopackage, "zones", (".gpkg-wal", ".gpkg-shm")),
    "geojson": ExportFormat(".geojson", "layers", gis.write_geojson),
    "shapefile": ExportFormat(".shp", "layers", gis.write_shapefile, indexes=(".qix", ".sbn", ".sbx")),
    "kml": ExportFormat(".kml", "layers", kml.write_kml, "zones"),
    "flatgeobuf": ExportFormat(".fgb", "layers", gis.write_flatgeobuf),
    "dxf": ExportFormat(".dxf", "layers", _write_dxf, "zones"),
    "csv": ExportFormat(".csv", "towns", town_table.write_town_csv, "towns"),
    "xlsx": ExportFormat(".xlsx", "towns", town_table.write_town_workbook, "towns"),
    "png": ExportFormat(".png", "maps", prints.write_image),
    "svg": ExportFormat(".svg", "maps", prints.write_image),
    "pdf": ExportFormat(".pdf", "maps", prints.write_pdf, "maps"),
    "docx": ExportFormat(".docx", "annex", _write_docx, "annex"),
}
_ALIASES = {"geopackage": "gpkg", "shp": "shapefile", "fgb": "flatgeobuf", "excel": "xlsx", "word": "docx"}


@in_language(None)
def export(
    atlas: Atlas | str | Path,
    format: str,
    out: str | Path | None = None,
    *,
    layers: Sequence[str] = (),
    towns: "str | Path | pd.DataFrame | None" = None,
    overwrite: bool = False,
) -> Export:
    """Write an atlas in another format, as `zoning export` does.

    Args:
        atlas: An atlas or its folder.
        format: For layers `"gpkg"`, `"geojson"`, `"shapefile"`, `"kml"`, `"flatgeobuf"` or `"dxf"`; for towns
            `"csv"` or `"xlsx"`; for maps `"png"`, `"svg"` or `"pdf"`; for the annex `"docx"`.
        out: A folder, or a file with the format's suffix. By default it is a folder beside the atlas.
        layers: Only these layers or maps, such as `"snow_zones"`. By default, all.
        towns: Your own places for CSV and Excel, with `latitude`, `longitude` and optionally `elevation_m`: a
            file, a DataFrame or a GeoDataFrame. By default they are the built-in towns.
        overwrite: Replaces files that differ from the new ones. Atlases and inputs are never replaced.
    """
    name = _ALIASES.get(as_text(format, "format").lower(), format.lower())
    if name not in FORMATS:
        raise InputError(
            tr(
                'There is no format "{format}". {suggestion}',
                format=format,
                suggestion=suggest(name, FORMATS),
            )
        )
    contents, kind = (
        Contents(atlas.path if isinstance(atlas, Atlas) else as_path(atlas, "atlas")),
        FORMATS[name],
    )
    home, towns_file = contents.folder.path.resolve(), None if towns is None else as_source(towns, "towns")
    target = home.with_name(f"{home.name}-exports") if out is None else as_path(out, "out")
    several = isinstance(layers, Iterable) and not isinstance(layers, str)
    picked = [as_text(name, "layers") for name in (layers if several else [layers])]
    folder, plan = _plan(kind, _items(contents, kind, picked, towns_file), target, bool(picked))
    with drafting(folder, [home, towns_file if isinstance(towns_file, Path) else None], overwrite) as draft:
        warnings = [
            text for file, items in plan.items() for text in kind.write(contents, items, draft.folder / file)
        ]
    for final in draft.placed:
        for suffix in kind.indexes if final.suffix == kind.suffix else ():
            try:
                final.with_suffix(suffix).unlink(missing_ok=True)
            except OSError as error:
                warnings.append(Message("export.stale_index", file=error.filename))
    return Export(tuple(draft.placed), tuple(warnings))


def _items(atlas: Contents, kind: ExportFormat, picked: list[str], towns: Source | None) -> dict[str, Any]:
    """Return the layers, the maps or the towns to write, by name."""
    if kind.holds == "towns":
        if picked:
            raise InputError(tr("A table of towns has no layers. Leave out --layer."))
        return {"towns": town_table.towns_of(atlas, towns)}
    if towns:
        raise InputError(tr("--towns is for a table. Use --format csv or xlsx, or leave it out."))
    if kind.holds == "annex":
        if picked:
            raise InputError(tr("The annex has no layers. Leave out --layer."))
        return {}
    items: dict[str, Any] = vector_layers(atlas) if kind.holds == "layers" else prints.print_maps(atlas)
    for name in picked:
        if name not in items:
            raise InputError(
                tr(
                    '--layer: there is no "{name}" here. The layers are: {known}.',
                    name=name,
                    known=list(items),
                )
                if kind.holds == "layers"
                else tr(
                    '--layer: there is no "{name}" here. The maps are: {known}.', name=name, known=list(items)
                )
            )
    return {name: items[name] for name in picked or items}


def _plan(
    kind: ExportFormat, items: dict[str, Any], target: Path, picked: bool
) -> tuple[Path, dict[str, dict[str, Any]]]:
    """Return the folder, and what goes into each file there."""
    suffix = "" if os.path.isdir(target) else target.suffix  # noqa: PTH112  (this one never raises)
    if suffix.lower() not in {".json", ".zip", *(other.suffix for other in FORMATS.values())}:
        if os.path.isfile(target):  # noqa: PTH113
            raise InputError(
                tr(
                    "--out: {target} is a file. Give a folder, or a file that ends in {suffix}.",
                    target=target,
                    suffix=kind.suffix,
                )
            )
        files = {kind.stem: items} if kind.stem else {name: {name: item} for name, item in items.items()}
        return target, {stem + kind.suffix: held for stem, held in files.items()}
    if suffix != kind.suffix:
        raise InputError(
            tr(
                "--out: {target} ends in {suffix}. Give a folder, or a file that ends in {wanted}.",
                target=target,
                suffix=suffix,
                wanted=kind.suffix,
            )
        )
    if not kind.stem:
        items = items if picked else {name: item for name, item in items.items() if name.endswith("_zones")}
        if len(items) > 1:
            raise InputError(
                tr(
                    "--out: {target} can hold only one of {items}. Choose it with --layer, or give a folder.",
                    target=target,
                    items=list(items),
                )
            )
    return target.parent, {target.name: items}
