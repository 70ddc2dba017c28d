"""Boxes and polylines, in the units of the scene."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

Point = tuple[float, float]
Line = list[Point]


class Box(NamedTuple):
    """A rectangle."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    def moved(self, by: Point) -> Box:
        return Box(self.left + by[0], self.top + by[1], self.right + by[0], self.bottom + by[1])

    def grown(self, by: float) -> Box:
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def holds(self, point: Point) -> bool:
        return self.left < point[0] < self.right and self.top < point[1] < self.bottom

    def meets(self, other: Box) -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom


def enclosing(boxes: Iterable[Box], points: Iterable[Point] = ()) -> Box:
    lefts, tops, rights, bottoms = zip(*boxes, *((*p, *p) for p in points), strict=True)
    return Box(min(lefts), min(tops), max(rights), max(bottoms))


def shifted(point: Point, by: Point) -> Point:
    return point[0] + by[0], point[1] + by[1]


def between(a: Point, b: Point, share: float) -> Point:
    """The point that is `share` of the way from `a` to `b`."""
    return a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share


def length(line: Sequence[Point]) -> float:
    return sum(math.dist(a, b) for a, b in pairwise(line))


def along(line: Sequence[Point], distance: float) -> Point:
    """The point that is `distance` along a polyline."""
    for a, b in pairwise(line):
        step = math.dist(a, b)
        if step and distance <= step:
            return between(a, b, max(distance, 0.0) / step)
        distance -= step
    return line[-1]


def bezier(controls: Sequence[Point], steps: int = 20) -> Line:
    def at(share: float) -> Point:
        points = controls
        while len(points) > 1:
            points = [between(a, b, share) for a, b in pairwise(points)]
        return points[0]

    return [at(step / steps) for step in range(steps + 1)]


def sweep(a: Point, b: Point) -> Line:
    """An S-curve that leaves `a` and reaches `b` horizontally."""
    if abs(a[1] - b[1]) < 0.01:
        return [a, b]
    middle = (a[0] + b[0]) / 2
    return bezier([a, (middle, a[1]), (middle, b[1]), b])


def rounded(corners: Sequence[Point], radius: float = 16) -> Line:
    """A polyline with its corners rounded off."""
    line = [corners[0]]
    for before, corner, after in zip(corners, corners[1:], corners[2:], strict=False):
        reach = min(radius, math.dist(before, corner) / 2, math.dist(corner, after) / 2)
        ends = [along([corner, end], reach) for end in (before, after)]
        line += bezier([ends[0], corner, ends[1]], 6)
    return [*line, corners[-1]]


def u_turn(a: Point, b: Point, x: float) -> Line:
    return rounded([a, (x, a[1]), (x, b[1]), b])


def centred(count: int, pitch: float) -> list[float]:
    """Evenly spaced offsets about 0."""
    return [(index - (count - 1) / 2) * pitch for index in range(count)]
