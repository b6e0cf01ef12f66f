"""Download all that a project names. Every part is sized before any is got, and one may fail alone."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from zoning.core.errors import InputError, ZoningError, cause_of
from zoning.core.language import tr
from zoning.core.work import Progress
from zoning.geography.area import Area
from zoning.geography.outline import load_area
from zoning.observations.download.cache import Cache, DownloadError, write_whole
from zoning.observations.download.districts import plan_districts
from zoning.observations.download.part import Fetched, Plan
from zoning.observations.download.rasters import plan_elevation, plan_land_cover
from zoning.observations.download.records import plan_records
from zoning.settings.download import Order
from zoning.settings.project import Project


def fetch(
    project: Project,
    progress: Progress | None = None,
    announce: Callable[[Mapping[str, Plan]], None] | None = None,
) -> dict[str, Fetched | ZoningError]:
    """Return what each part gave, or why it failed. `announce` hears of the plans before the downloads."""
    if not (orders := project.orders()):
        if all(table.official_alone for _, table in project.hazards):
            raise InputError(
                tr(
                    "{path}: there is nothing to fetch, since an official map needs no records. "
                    "Use `zoning run`.",
                    path=project.path,
                )
            )
        raise InputError(
            tr(
                "{path}: there is nothing to fetch. Add a [snow.download], a [wind.download] or a [download] "
                "table.",
                path=project.path,
            )
        )
    area, _ = load_area(project.area)
    plans: dict[str, Plan] = {}
    results: dict[str, Fetched | ZoningError] = {}

    @contextmanager
    def attempt(part: str) -> Iterator[None]:
        order = orders[part]
        try:
            with _disk(order.home):
                yield
        except ZoningError as error:
            results[part] = error
            with _disk(order.home):
                write_whole(order.failure, order.request)

    with ExitStack() as locks:
        for order in orders.values():
            with _disk(order.home):
                order.home.mkdir(parents=True, exist_ok=True)
                locks.enter_context(FileLock(order.home / ".lock", timeout=0))
        for part, order in orders.items():
            with attempt(part):
                plans[part] = _plan(project, part, order, area, plans, progress)
        if announce and plans:
            announce(plans)
        for part, plan in plans.items():
            with attempt(part):
                results[part] = fetched = plan.get()
                write_whole(orders[part].licence, json.dumps(fetched.credit.to_json()).encode())
                write_whole(orders[part].receipt, orders[part].request)
                orders[part].failure.unlink(missing_ok=True)
    return {part: results[part] for part in orders}


def _plan(
    project: Project,
    part: str,
    order: Order,
    area: Area,
    plans: Mapping[str, Plan],
    progress: Progress | None,
) -> Plan:
    for hazard, table in project.hazards:
        if hazard.name == part and table.download:
            return plan_records(part, table.download, table.min_years, area, project.area.reach_km, progress)
    assert project.download
    target, key = project.download.file(part), f"{part}_address"
    if order.is_filled() and (credit := order.credit()):  # unlike records, these do not grow
        kept = Fetched(tr("{path} is there already.", path=target), credit)
        return Plan(0, 0, lambda: kept)
    order.receipt.unlink(missing_ok=True)
    cache = Cache(getattr(project.download, key), order.home / "cache", key=f"download.{key}")
    if part == "elevation":
        return plan_elevation(cache, area, project.area, target, progress)
    if part == "districts":
        return plan_districts(cache, area, str(project.area.country), target, progress)
    if "wind" not in plans:
        raise DownloadError(tr("Land cover is fetched round the wind stations, which could not be listed."))
    return plan_land_cover(cache, area, plans["wind"].stations, target, progress)


@contextmanager
def _disk(home: Path) -> Iterator[None]:
    try:
        yield
    except Timeout:
        raise DownloadError(tr("{path}: another fetch is at work here. Let it finish.", path=home)) from None
    except OSError as error:
        raise DownloadError(
            tr(
                "{path}: {cause}. Make room there, or set the download table's folder.",
                path=home,
                cause=cause_of(error),
            )
        ) from None
