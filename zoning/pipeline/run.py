"""The stages in order: a project goes in, an atlas comes out."""

from contextlib import nullcontext
from pathlib import Path

from zoning.atlas.format.contents import Contents
from zoning.atlas.format.writer import AtlasWriter
from zoning.atlas.reader import Atlas, open_atlas
from zoning.atlas.staging import staged
from zoning.core.language import in_language
from zoning.core.work import Progress, cluster, threads
from zoning.geography.grid import Grid
from zoning.pipeline.cache import StageCache, cache_folder
from zoning.pipeline.hazard import map_hazard
from zoning.pipeline.official import area_of, load_officials, map_official
from zoning.settings.project import load_project


@in_language(None)
def run(
    project: str | Path,
    out: str | Path | None = None,
    *,
    progress: Progress | None = None,
    scheduler: str | None = None,
    draft: bool = False,
) -> Atlas:
    """Build the atlas of a project file, and open it.

    `out` defaults to a folder in `outputs`, named for the project file. `progress` is called with a stage's
    name, its steps done and its steps in all. `scheduler` is the address of a dask.distributed scheduler.
    A `draft` has the same numbers but no pages, and takes unchanged stages from the user's cache.
    """
    # A cluster's workers have working folders of their own.
    loaded = load_project(Path(project).absolute() if scheduler else project)
    target = _default_target(loaded.path) if out is None else Path(out)
    officials = load_officials(loaded)
    area, area_warnings = area_of(loaded, officials)
    grid = Grid.over(area.projected.bounds, loaded.area.resolution_m)
    cache = StageCache(cache_folder(), reuse=draft)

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
                        workers,
                    )
        if draft:
            writer.seal(area_warnings, [])
        else:
            from zoning.publish.products import product_names, write_products

            writer.seal(
                area_warnings, product_names(not all(keys.official_alone for _, keys in loaded.hazards))
            )
            write_products(Contents(folder), local)
    return open_atlas(target)


def _default_target(project: Path) -> Path:
    name = project.resolve().parent.name if project.stem == "project" else project.stem
    return Path("outputs") / (name or "atlas")
