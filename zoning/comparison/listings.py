"""A comparison's tables, which read the same on a terminal, in a notebook and on the page."""

from dataclasses import dataclass
from html import escape

from zoning.comparison.changes import HazardComparison, Town
from zoning.core.hazards import Hazard
from zoning.core.text import aligned
from zoning.rules.zones import SITE_STUDY

LABELS = {
    "rose": "Rose",
    "fell": "Fell",
    "unchanged": "Unchanged",
    "to_site_study": "Now needs a site study",
    "from_site_study": "No longer needs one",
    "unknown": "No value to compare",
}
_MOST_MOVES = 60


@dataclass(frozen=True)
class Table:
    """The first `names` columns are words, and the rest are figures."""

    title: str
    headings: tuple[str, ...]
    rows: list[tuple[str, ...]]
    names: int = 1

    def __str__(self) -> str:
        rows = [self.headings, *self.rows] if self.rows else []
        return "\n  ".join([self.title, *aligned(rows, self.names)])

    def html(self) -> str:
        def row(tag: str, cells: tuple[str, ...]) -> str:
            sides = ["left"] * self.names + ["right"] * len(cells)
            tags = (
                f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>'
                for cell, side in zip(cells, sides, strict=False)
            )
            return f"<tr>{''.join(tags)}</tr>"

        if not self.rows:
            return f"<p>{escape(self.title)}</p>"
        caption = f'<caption style="text-align:left"><b>{escape(self.title)}</b></caption>'
        body = "".join(row("td", cells) for cells in self.rows)
        return f"<table>{caption}<thead>{row('th', self.headings)}</thead><tbody>{body}</tbody></table>"


def heading_of(hazard: Hazard, compared: HazardComparison) -> str:
    old, new = compared.old_return_period, compared.new_return_period
    return f"{hazard.title}, {new:g} years" + ("" if old in (None, new) else f" against {old:g} years")


def tables_of(hazard: Hazard, compared: HazardComparison, most_towns: int) -> list[Table]:
    """Return the tables by area, by zone and by town."""

    def value(number: float | None) -> str:
        return "–" if number is None else f"{number:.{hazard.decimals}f}"

    def area(km2: float) -> tuple[str, str]:
        share = km2 / compared.common_km2
        return f"{km2:,.{int(0 < km2 < 10)}f}", "<0.1%" if 0 < share < 0.0005 else f"{share:.1%}"

    changes = {"Zone value": compared.zone_value} | (
        {"Estimate": compared.estimate} if compared.estimate else {}
    )
    by_area = Table(
        "By area",
        ("", *(heading for name in changes for heading in (f"{name}, km²", "Share"))),
        [
            (label, *(cell for change in changes.values() for cell in area(change.area_km2[kind])))
            for kind, label in LABELS.items()
            if kind in ("rose", "fell", "unchanged")
            or any(change.area_km2[kind] for change in changes.values())
        ],
    )
    by_size = Table(
        f"By size, {hazard.unit}",
        ("", "Old mean", "New mean", "Largest rise", "Largest fall"),
        [
            (name, *map(value, (change.old_mean, change.new_mean, change.largest_rise, change.largest_fall)))
            for name, change in changes.items()
        ],
    )
    largest = set(sorted(compared.zones, key=lambda move: -move.area_km2)[:_MOST_MOVES])
    by_zone = Table(
        "By zone"
        + f": the {len(largest)} largest of {len(compared.zones):,}" * (len(largest) < len(compared.zones)),
        ("Old zone", "New zone", f"Old mean, {hazard.unit}", f"New mean, {hazard.unit}", "km²", "Share"),
        [
            (
                _zone(move.old_zone),
                _zone(move.new_zone),
                value(move.old_mean),
                value(move.new_mean),
                *area(move.area_km2),
            )
            for move in compared.zones
            if move in largest
        ],
        names=2,
    )
    changed = [town for town in compared.towns if town.change not in ("unchanged", "unknown")]
    by_town = Table(
        _towns_title(compared.towns, len(changed), most_towns),
        ("Town", "Old zone", "New zone", f"Old, {hazard.unit}", f"New, {hazard.unit}", "Change"),
        [
            (
                town.name,
                _zone(town.old_zone),
                _zone(town.new_zone),
                value(town.old_zone_value),
                value(town.new_zone_value),
                "–" if town.change_percent is None else f"{town.change_percent:+.1f}%".replace("-", "−"),
            )
            for town in changed[:most_towns]
        ],
        names=3,
    )
    return [by_area, by_size, by_zone, by_town]


def _zone(name: str | None) -> str:
    return "site study" if name == SITE_STUDY else name or "–"


def _towns_title(towns: tuple[Town, ...], changed: int, most: int) -> str:
    if not towns:
        return "By town: the common area has no town of 15,000 people."
    rose, fell = (sum(town.change == kind for town in towns) for kind in ("rose", "fell"))
    study = f"; the need for a site study changed in {changed - rose - fell:,}" * (changed > rose + fell)
    shown = f" These are the {most} most populous; the JSON has all." * (changed > most)
    return f"By town: of {len(towns):,}, the zone value rose in {rose:,} and fell in {fell:,}{study}.{shown}"
