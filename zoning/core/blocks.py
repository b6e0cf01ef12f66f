"""Overlapping blocks of stations, for networks too large for one dense matrix."""

from dataclasses import dataclass

import numpy as np

from zoning.core.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Block:
    """A rectangle, the stations in it, and the nearest ones around it."""

    box: Floats
    """The lower corner and the upper one. The rectangles tile the plane, so the outer ones are endless."""
    margin: float
    """How far out from the rectangle its members reach."""
    members: Ints
    inside: Bools
    """Which of the members lie in the rectangle."""


def distance_to_box(xy: Floats, box: Floats) -> Floats:
    """Return each point's distance from a rectangle; 0 inside it."""
    return np.asarray(np.hypot(*np.maximum(np.maximum(box[0] - xy, xy - box[1]), 0).T))


def partition(xy: Floats, *, whole: int, core: int, size: int) -> list[Block]:
    """Halve the plane until no rectangle has over `core` stations, and give each `size` members.

    A network of up to `whole` stations stays one block.
    """
    everyone = np.arange(len(xy))
    pending = [(np.array([[-np.inf, -np.inf], [np.inf, np.inf]]), everyone)]
    if len(xy) <= whole:
        return [Block(pending[0][0], np.inf, everyone, np.ones(len(xy), dtype=np.bool_))]
    blocks = []
    while pending:
        box, inside = pending.pop()
        if len(inside) > core:
            axis = np.argmax(xy[inside].std(axis=0))
            ordered = inside[np.argsort(xy[inside, axis], kind="stable")]
            # Cutting at a whole number of cores leaves every block nearly full.
            pieces = -(-len(inside) // core)
            cut = len(inside) * (pieces // 2) // pieces
            low, high = box.copy(), box.copy()
            low[1, axis] = high[0, axis] = xy[ordered[cut - 1 : cut + 1], axis].mean()
            pending += [(high, ordered[cut:]), (low, ordered[:cut])]
            continue
        distance = distance_to_box(xy, box)
        distance[inside] = -1
        members = np.sort(np.argsort(distance, kind="stable")[:size])
        blocks.append(Block(box, float(distance[members].max()), members, distance[members] < 0))
    return blocks
