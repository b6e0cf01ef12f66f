"""The map of where a quantity rose or fell."""

import numpy as np
from matplotlib.figure import Figure

from zoning.comparison.changes import KINDS, TOLERANCE, ChangeGrid, kinds_of, percent_of
from zoning.comparison.listings import LABELS
from zoning.geography.grid import fill_from_nearest
from zoning.publish.printmap.legend import Key
from zoning.publish.printmap.sheet import MapSheet

STEPS = (5, 10, 20, 40)
"""Per cent. They are the same on every map, so that two maps can be held side by side."""
# Blue against orange, which colour-blind readers can tell apart.
_FALLS = ("#d6e8f5", "#a3cbe5", "#62a4d0", "#2c72b0", "#123f75")
_RISES = ("#fde6c4", "#fbc582", "#f0984a", "#cf6220", "#8a3408")
_UNCHANGED = "#ffffff"
_OTHERS = {"to_site_study": "#3b1050", "from_site_study": "#7fc9a0", "unknown": "#999999"}


def change_map(cells: ChangeGrid, quantity: str, title: str) -> Figure:
    """Draw `zone_value` or `estimate`."""
    old, new = cells.values[quantity]
    kinds = kinds_of(old, new)
    # 1.0 to 1.2 and 1.5 to 1.8 are both 20%, whatever the last bit says.
    size = 1 + np.searchsorted(STEPS, np.abs(percent_of(old, new)).round(6))
    scale = [*reversed(_FALLS), _UNCHANGED, *_RISES]
    classes = len(_FALLS) + size * (kinds == KINDS.index("rose")) - size * (kinds == KINDS.index("fell"))
    keys = []
    for number, (kind, colour) in enumerate(_OTHERS.items(), len(scale)):
        if (own := kinds == KINDS.index(kind)).any():
            classes[own] = number
            keys.append(Key(LABELS[kind], colour))
    grid = np.zeros(cells.grid.shape)
    grid[cells.inside] = classes

    sheet, colours = MapSheet(cells.area, 4.9), [*scale, *_OTHERS.values()]
    edges = [number - 0.5 for number in range(len(colours) + 1)]
    sheet.raster(cells.grid, fill_from_nearest(grid, cells.inside), edges, colours, smooth=False)
    sheet.legend.text(title, bold=True)
    steps = [f"{step:g}%" for step in (100 * TOLERANCE, *STEPS)]
    sheet.legend.bar(
        ["fell", *(f"−{own}" for own in reversed(steps)), *(f"+{own}" for own in steps), "rose"], scale
    )
    sheet.legend.keys(keys)
    return sheet.finish()
