"""The stages in order: a project goes in, an atlas comes out."""

import os
import re
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from zoning.atlas.format.contents import Contents
from zoning.atlas.format.writer import AtlasWriter
from zoning.atlas.reader import Atlas, open_atlas
from zoning.atlas.staging import staged
from zoning.core.frames import as_path, wrong_type
from zoning.core.language import in_language, tr
from zoning.core.work import Progress, cluster, threads
from zoning.geography.grid import Grid
from zoning.pipeline.cache import StageCache, cache_folder
from zoning.pipeline.hazard import map_hazard
from zoning.pipeline.official import area_of, load_officials, map_official
from zoning.settings.dictionary import project_of
from zoning.settings.project import Project, load_project

if TYPE_CHECKING:
    from zoning.publish.second_process import SecondProcess


@in_language(None)
def run(
    project: str | Path | Mapping[str, Any],
    out: str | Path | None = None,
    *,
    progress: Progress | None = None,
    scheduler: str | None = None,
    draft: bool = False,
) -> Atlas:
    """Build the atlas of a project, and open it.

    Args:
        project: The path of a project file, or a dictionary of the same shape. In a dictionary, any table
            or layer may be a DataFrame or a GeoDataFrame, and paths are relative to the working folder.
        out: The atlas's folder. By default it is in `outputs`, and named for the project.
        progress: Called with a stage's name, its steps done and its steps in all.
        scheduler: The address of a dask.distributed scheduler.
        draft: Gives the same numbers but no pages, and takes unchanged stages from the user's cache.
    """
    if progress is not None and not callable(progress):
        raise wrong_type(progress, "progress", tr("Give a function of a name and two counts."))
    return build_atlas(project, out, progress, scheduler, draft)


@in_language(None)
def build_atlas(
    project: str | Path | Mapping[str, Any],
    out: str | Path | None,
    progress: Progress | None,
    scheduler: str | None,
    draft: bool,
    second: "SecondProcess | None" = None,
) -> Atlas:
    """Do what `run` says. Only the command line gives a `second` process, so a library call starts none."""
    # A cluster's workers have working folders of their own.
    loaded = _load(project, Path.cwd() if scheduler else Path())
    target = _default_target(loaded) if out is None else as_path(out, "out")
    officials = load_officials(loaded)
    area, area_warnings = area_of(loaded, officials)
    grid = Grid.over(area.projected.bounds, loaded.area.resolution_m)
    cache = StageCache(cache_folder(), reuse=draft)
    if second:
        second.start("load_surroundings", area.outline, area.crs)

    with staged(target) as folder, threads(progress) as local:
        writer = AtlasWriter(folder, loaded, area, grid)
        with cluster(scheduler, progress) if scheduler else nullcontext(local) as workers:
            for hazard, settings in loaded.hazards:
                sink = writer.rasters(hazard)
                if settings.official_alone:
                    official_map, elevation = officials[hazard.name], loaded.area.elevation
                    writer.add_official(map_official(official_map, settings, elevation, area, grid, sink))
                else:
                    official = officials.get(hazard.name)
                    writer.add(
                        map_hazard(hazard, settings, loaded.area, area, grid, workers, sink, cache, official),
                        local,
                    )
        if draft:
            writer.seal(area_warnings, [])
        else:
            from zoning.publish.products import PRODUCTS, write_products

            writer.seal(area_warnings, list(PRODUCTS))
            write_products(Contents(folder), local, second=second)
    return open_atlas(target)


def _load(project: object, folder: Path) -> Project:
    if isinstance(project, Mapping):
        return project_of(project, folder)
    if not isinstance(project, str | os.PathLike):
        remedy = tr("Give the path of a project file, or a dictionary of the same shape.")
        raise wrong_type(project, "project", remedy)
    return load_project(folder / project)


def _default_target(project: Project) -> Path:
    path, name = project.path, "-".join(re.findall(r"\w+", project.name.lower()))[:60]
    if project.from_file:
        name = path.resolve().parent.name if path.stem == "project" else path.stem
    return Path("outputs") / (name or "atlas")
