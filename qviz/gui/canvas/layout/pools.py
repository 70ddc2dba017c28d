"""Puts pools above the stations that share them, and joins them to those by lines."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Protocol

from qviz.gui.canvas.geometry import Box, Line, Point, rounded

_GAP, _LANE = 24, 8


class Placeable(Protocol):
    """What is needed here of a figure."""

    origin: Point
    body: Box
    box: Box

    def workplace(self, server: int) -> Point | None: ...


def _anchor(station: Placeable) -> Point:
    """The point, in the scene, above its first server."""
    x, y = station.workplace(0) or (station.body.centre[0] - 12, station.body.top)
    return station.origin[0] + x + 12, station.origin[1] + y - 4


def place_pools(pools: Mapping[Placeable, Sequence[Placeable]], rest: Box) -> None:
    """Sets each pool's origin in a row above `rest`, over the middle of its stations if it can."""
    middles = {
        pool: fmean([_anchor(user)[0] for user in users] or [rest.centre[0]])
        for pool, users in pools.items()
    }
    left = rest.left
    for pool in sorted(pools, key=middles.__getitem__):
        x = max(middles[pool] - pool.body.centre[0], left - pool.box.left)
        pool.origin = (x, rest.top - pool.box.bottom - 2 - _LANE * (len(pools) > 1))
        left = x + pool.box.right + _GAP


def tether(pool: Placeable, station: Placeable, pools: Sequence[Placeable]) -> Line:
    """A line from the side of a pool to a station, or from beneath its words if that is nearer.

    If another of the `pools` is in the way, it passes beneath them all.
    """
    (x, y), body, box = _anchor(station), pool.body.moved(pool.origin), pool.box.moved(pool.origin)
    if box.left <= x <= box.right:
        return [(x, box.bottom if y > box.bottom else box.top), (x, y)]
    middle, others = body.centre[0], [each.box.moved(each.origin) for each in pools if each != pool]
    between = (
        each for each in others if each.left < max(x, middle) and each.right > min(x, middle)
    )
    if y > box.bottom and any(each.top < body.centre[1] < each.bottom for each in between):
        x, below = x + math.copysign(9, middle - x), box.bottom + _LANE
        return rounded([(middle, box.bottom), (middle, below), (x, below), (x, y)], 5)
    side = body.left if x < body.left else body.right
    return rounded([(side, body.centre[1]), (x, body.centre[1]), (x, y)], 12)
