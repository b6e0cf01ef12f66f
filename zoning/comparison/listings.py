"""A comparison's tables, which read the same on a terminal, in a notebook and on the page."""

import math
from collections.abc import Sequence
from dataclasses import replace

from zoning.comparison.changes import KINDS, TOLERANCE, Change, HazardComparison, Town
from zoning.comparison.differences import Difference, shown
from zoning.core.hazards import Hazard
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.core.tables import Column, Listing, Table
from zoning.geography.towns import heights_note
from zoning.rules.zones import SITE_STUDY

_MOST_MOVES = 60


def heading_of(hazard: Hazard, compared: HazardComparison) -> str:
    old, new = compared.old_return_period, compared.new_return_period
    heading = hazard.heading(new)
    return heading if old in (None, new) else tr("{heading} against {old:g} years", heading=heading, old=old)


def listings_of(hazard: Hazard, compared: HazardComparison, most_towns: int) -> list[tuple[Listing, int]]:
    """Return the tables by area, size, zone and town, each with the number of its columns that hold names."""
    quantities = ("zone_value", "factored_value", "estimate")
    changes = {key: change for key in quantities if (change := getattr(compared, key))}
    return [
        (_by_area(changes, compared.common_km2), 1),
        (_by_size(changes, hazard), 1),
        (_by_zone(compared, hazard), 2),
        (_by_town(compared, hazard, most_towns), 3),
    ]


def differences_listing(differences: Sequence[Difference]) -> Listing:
    """Return what differs between two atlases' settings and inputs."""
    if not differences:
        return Table("compare.no_differences", [], []).listing()
    rows = [
        [
            Message(f"compare.differences.kinds.{found.kind}"),
            found.key,
            *(shown(found, side) for side in (found.old, found.new)),
        ]
        for found in differences
    ]
    return Table(
        "compare.differences", [Column(key) for key in ("kind", "key", "old", "new")], rows
    ).listing()


def _by_area(changes: dict[str, Change], common_km2: float) -> Listing:
    columns = [column for key in changes for column in (Column(key, "km²"), Column(f"{key}_share"))]
    rows = []
    for kind in KINDS:
        areas = [change.area_km2[kind] for change in changes.values()]
        if kind in ("rose", "fell", "unchanged") or any(areas):
            rows.append(
                [
                    Message(f"compare.change.{kind}"),
                    *(cell for km2 in areas for cell in _area(km2, common_km2)),
                ]
            )
    return Table("compare.by_area", [Column("change"), *columns], rows).listing()


def _by_size(changes: dict[str, Change], hazard: Hazard) -> Listing:
    keys = ("old_mean", "new_mean", "largest_rise", "largest_fall")
    columns = [Column("quantity"), *(Column(key, decimals=hazard.decimals) for key in keys)]
    rows = [
        [Message(f"compare.by_size.{name}"), *(getattr(change, key) for key in keys)]
        for name, change in changes.items()
    ]
    return Table("compare.by_size", columns, rows, {"unit": hazard.unit}).listing()


def _by_zone(compared: HazardComparison, hazard: Hazard) -> Listing:
    largest = set(sorted(compared.zones, key=lambda move: -move.area_km2)[:_MOST_MOVES])
    means = [Column(key, hazard.unit, hazard.decimals) for key in ("old_mean", "new_mean")]
    columns = [Column("old_zone"), Column("new_zone"), *means, Column("area"), Column("share")]
    rows = [
        [
            _zone(move.old_zone),
            _zone(move.new_zone),
            move.old_mean,
            move.new_mean,
            *_area(move.area_km2, compared.common_km2),
        ]
        for move in compared.zones
        if move in largest
    ]
    listing = Table("compare.by_zone", columns, rows).listing()
    if len(rows) == len(compared.zones):
        return listing
    return replace(
        listing, title=Message("compare.by_zone.largest", count=len(rows), total=len(compared.zones))
    )


def _by_town(compared: HazardComparison, hazard: Hazard, most: int) -> Listing:
    changed = [town for town in compared.towns if town.change not in ("unchanged", "unknown")]
    rose, fell = (sum(town.change == kind for town in changed) for kind in ("rose", "fell"))
    counts = {"total": len(compared.towns), "rose": rose, "fell": fell}
    if not compared.towns:
        title = [Message("compare.by_town.none")]
    elif studies := len(changed) - rose - fell:
        title = [Message("compare.by_town.changed_with_studies", **counts, studies=studies)]
    else:
        title = [Message("compare.by_town.changed", **counts)]
    factored = compared.factored_value is not None
    if by_factor := [
        town for town in compared.towns if town.change == "unchanged" and _size(town) > 100 * TOLERANCE
    ]:
        title.append(Message("compare.by_town.by_factor", count=len(by_factor)))
    changed = sorted([*changed, *by_factor], key=_size, reverse=True)
    if len(changed) > most:
        title.append(Message("compare.by_town.largest", count=most))
    values = [Column(key, hazard.unit, hazard.decimals) for key in ("old", "new")]
    columns = [Column("town"), Column("old_zone"), Column("new_zone"), Column("altitude", "m", 0), *values]
    columns += [Column("change"), *([Column("factored_change")] if factored else [])]
    rows = [
        [
            town.label,
            _zone(town.old_zone),
            _zone(town.new_zone),
            town.altitude_m,
            town.old_zone_value,
            town.new_zone_value,
            _percent(town.change_percent),
            *([_percent(town.factored_change_percent)] if factored else []),
        ]
        for town in changed[:most]
    ]
    listed = changed[:most]
    notes = [heights_note([town.label for town in listed], [town.altitude_source for town in listed])]
    return Table("compare.by_town", columns, rows, {"sentences": title}, notes if rows else []).listing()


def _size(town: Town) -> float:
    """Return the larger change in per cent. One to or from a site study, or from 0, is the largest of all."""
    if town.change_percent is None:
        return 0 if town.change == "unchanged" else math.inf
    return max(abs(town.change_percent), abs(town.factored_change_percent or 0))


def _area(km2: float, common_km2: float) -> tuple[Message, Message]:
    """Return an area and its share, so that a small one does not read as none."""
    share = km2 / common_km2
    return (
        Message("compare.area", area_km2=km2, decimals=int(0 < km2 < 10)),
        Message("compare.tiny_share") if 0 < share < 0.0005 else Message("compare.share", share=share),
    )


def _percent(change: float | None) -> Message | None:
    if change is None:
        return None
    if abs(change) < 0.05:
        return Message("compare.share", share=0.0)
    return Message("compare.fall" if change < 0 else "compare.rise", percent=abs(change))


def _zone(name: str | None) -> str | None:
    return Message("compare.site_study") if name == SITE_STUDY else name
