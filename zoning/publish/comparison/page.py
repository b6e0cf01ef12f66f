"""A comparison as one HTML file that needs nothing else."""

import numpy as np
from matplotlib.figure import Figure

from zoning import publish
from zoning.comparison.changes import KINDS, TOLERANCE, ChangeGrid, kinds_of, percent_of
from zoning.comparison.listings import differences_listing, heading_of, listings_of
from zoning.comparison.stage import Comparison
from zoning.core.hazards import HAZARDS
from zoning.core.language import figures, tr, translatable
from zoning.core.messages import Message
from zoning.core.text import listing_html
from zoning.geography.grid import fill_from_nearest
from zoning.publish.document.maps import map_svg
from zoning.publish.document.templating import templates_beside
from zoning.publish.printmap.legend import Key
from zoning.publish.printmap.sheet import CREDIT, MapSheet

_MOST_TOWNS = 500
STEPS = (5, 10, 20, 40)
"""Per cent. They are the same on every map, so that two maps can be held side by side."""
# Blue against orange, which colour-blind readers can tell apart.
_FALLS = ("#d6e8f5", "#a3cbe5", "#62a4d0", "#2c72b0", "#123f75")
_RISES = ("#fde6c4", "#fbc582", "#f0984a", "#cf6220", "#8a3408")
_SUBJECTS = {
    "zone_value": translatable("{title}: change in the zone value"),
    "factored_value": translatable("{title}: change in the factored value"),
    "estimate": translatable("{title}: change in the estimate"),
}
_UNCHANGED = "#ffffff"
_OTHERS = {"to_site_study": "#3b1050", "from_site_study": "#7fc9a0", "unknown": "#999999"}


def comparison_html(comparison: Comparison) -> str:
    """Return the page, with a map of the change in each quantity that was compared."""
    sections = []
    for name, changes in comparison.hazards.items():
        heading = heading_of(HAZARDS[name], changes)
        title = tr("{title} (synthetic data)", title=heading) if comparison.synthetic else heading
        maps = {
            key: map_svg(change_map(changes.cells, key, tr(_SUBJECTS[key], title=title)))
            for key in changes.cells.values
        }
        sections.append((heading, changes.notes, maps, listings_of(HAZARDS[name], changes, _MOST_TOWNS)))
    differences = None if comparison.differences is None else differences_listing(comparison.differences)
    # From the folder above, since the page includes the report's styles.
    template = templates_beside(publish.__file__).get_template("comparison/page.html")
    return template.render(
        comparison=comparison,
        sections=sections,
        differences=differences,
        credit=tr(CREDIT),
        listing_html=listing_html,
    )


def change_map(cells: ChangeGrid, quantity: str, title: str) -> Figure:
    """Draw where `zone_value` or `estimate` rose or fell."""
    old, new = cells.values[quantity]
    kinds = kinds_of(old, new)
    # 1.0 to 1.2 and 1.5 to 1.8 are both 20%, whatever the last bit says.
    size = 1 + np.searchsorted(STEPS, np.abs(percent_of(old, new)).round(6))
    scale = [*reversed(_FALLS), _UNCHANGED, *_RISES]
    classes = len(_FALLS) + size * (kinds == KINDS.index("rose")) - size * (kinds == KINDS.index("fell"))
    keys = []
    for number, (kind, colour) in enumerate(_OTHERS.items(), len(scale)):
        if (of_kind := kinds == KINDS.index(kind)).any():
            classes[of_kind] = number
            keys.append(Key(Message(f"compare.change.{kind}"), colour))
    grid = np.zeros(cells.grid.shape)
    grid[cells.inside] = classes

    sheet, colours = MapSheet(cells.area, 4.9), [*scale, *_OTHERS.values()]
    edges = [number - 0.5 for number in range(len(colours) + 1)]
    sheet.raster(cells.grid, fill_from_nearest(grid, cells.inside), edges, colours, smooth=False)
    sheet.legend.text(title, bold=True)
    steps = [figures(f"{step:g}%") for step in (100 * TOLERANCE, *STEPS)]
    sheet.legend.bar(
        [tr("fell"), *(f"−{step}" for step in reversed(steps)), *(f"+{step}" for step in steps), tr("rose")],
        scale,
    )
    sheet.legend.keys(keys)
    return sheet.finish()
