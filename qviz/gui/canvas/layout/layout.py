"""Places figures and finds a line for each link between them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from qviz.gui.canvas.geometry import Box, Line, Point, enclosing, rounded, shifted, sweep, u_turn
from qviz.gui.canvas.layout.layers import Layers, Vertex, arrange

_TURN = 20
_LANE = 10
_MOST_SPREAD = 60


class Spacing(NamedTuple):
    """The shape that a layout should come near, by wrapping, and the least gap between columns."""

    aspect: float = 1.8
    gap: float = 50.0


USUAL_SPACING = Spacing()


@dataclass(frozen=True)
class LayoutLink:
    """A link to be routed. Its ends are relative to the origins of the figures."""

    sender: str
    start: Point
    receiver: str
    end: Point


@dataclass(frozen=True)
class Layout:
    """Where each figure goes, and the line of each link."""

    origins: dict[str, Point]
    lines: list[Line]  # one for each link


def automatic_layout(
    boxes: Mapping[str, Box], links: Sequence[LayoutLink], spacing: Spacing = USUAL_SPACING
) -> Layout:
    layers = arrange(
        boxes, [(link.sender, link.receiver) for link in links], [link.start[1] for link in links]
    )
    grid = _Grid(layers, spacing)
    origins = {name: grid.origin(vertex) for name, vertex in layers.nodes.items()}
    lines = [
        grid.line(
            shifted(link.start, origins[link.sender]),
            [layers.nodes[link.sender], *spacers, layers.nodes[link.receiver]],
            shifted(link.end, origins[link.receiver]),
        )
        for link, spacers in zip(links, layers.spacers, strict=True)
    ]
    return Layout(origins, lines)


class _Grid:
    """Where each column lies, once they are wrapped into bands."""

    def __init__(self, layers: Layers, spacing: Spacing) -> None:
        columns, self.aspect = layers.columns, spacing.aspect
        self.widths = [max((c.box.width for c in column), default=0.0) for column in columns]
        self.gaps = [spacing.gap + _room_for_curves(column) for column in columns]
        self.spans = [
            enclosing((c.box.moved((0, c.y)) for c in column), [] if column else [(0, 0)])
            for column in columns
        ]
        self.crossing = [sum(len(vertex.right) for vertex in column) for column in columns]
        self.lanes: Counter[tuple[str, int]] = Counter()
        most = math.ceil(math.sqrt(len(columns))) if len(columns) > 5 else 1
        # Wrapping is harder to follow, so it must make the picture a good deal larger.
        bands = min(range(1, most + 1), key=lambda n: self._wrap(n) * (1.2 if n > 1 else 1))
        if bands == 1:  # a tall picture leaves width to spare, and its curves can use that
            spare = self._wrap(1) - 2 * _TURN * self.aspect - sum(self.widths) - sum(self.gaps)
            self.gaps = [gap + min(max(spare, 0) / len(columns), _MOST_SPREAD) for gap in self.gaps]
        self._wrap(bands)

    def _wrap(self, bands: int) -> float:
        """Lays out in so many bands, and returns the width of canvas that this needs."""
        share = (sum(self.widths) + sum(self.gaps)) / bands
        rows: list[list[int]] = [[]]
        done = 0.0
        for index, width in enumerate(self.widths):
            if rows[-1] and done + width / 2 > share * len(rows):
                rows.append([])
            rows[-1].append(index)
            done += width + self.gaps[index]
        self.lefts: list[float] = []
        self.drops: list[float] = []
        self.gutters: dict[int, float] = {}  # by the last column of each band
        y = widest = 0.0
        for row in rows:
            span, x = enclosing(self.spans[index] for index in row), 0.0
            for index in row:
                self.lefts.append(x)
                self.drops.append(y - span.top)
                x += self.widths[index] + self.gaps[index]
            self.gutters[row[-1]] = y + span.height + _TURN
            y = self.gutters[row[-1]] + self.crossing[row[-1]] * _LANE + _TURN
            widest = max(widest, x)
        return max(widest, y * self.aspect)

    def origin(self, vertex: Vertex) -> Point:
        middle = self.lefts[vertex.column] + self.widths[vertex.column] / 2
        return middle - vertex.box.centre[0], vertex.y + self.drops[vertex.column]

    def _sides(self, column: int, y: float) -> tuple[Point, Point]:
        return (self.lefts[column], y), (self.lefts[column] + self.widths[column], y)

    def _lane(self, kind: str, column: int) -> float:
        self.lanes[kind, column] += 1
        return (self.lanes[kind, column] - 1) * _LANE

    def _across(self, column: int, a: Point, b: Point) -> Line:
        """From the right side of a column to the left side of the next."""
        if column not in self.gutters:
            return sweep(a, b)
        lane = self._lane("gutter", column)
        y, out, back = self.gutters[column] + lane, a[0] + 2 * _TURN + lane, b[0] - 2 * _TURN - lane
        return rounded([a, (out, a[1]), (out, y), (back, y), (back, b[1]), b])

    def line(self, start: Point, vertices: list[Vertex], end: Point) -> Line:
        heights = [start[1], *(self.origin(vertex)[1] for vertex in vertices[1:-1]), end[1]]
        stops = [
            (vertex.column, *self._sides(vertex.column, y))
            for vertex, y in zip(vertices, heights, strict=True)
        ]
        line = [start]
        if vertices[-1].column > vertices[0].column:
            for (column, _, right), (_, left, _) in pairwise(stops):
                line += self._across(column, right, left)
            return [*line, end]
        (first, _, out), (last, back, _) = stops[0], stops[-1]
        line += u_turn(out, stops[1][2], out[0] + _TURN + self._lane("out", first) % 20)
        for (_, left, _), (column, _, right) in pairwise(stops[1:-1]):
            line += self._across(column, right, left)[::-1]
        line += u_turn(stops[-2][1], back, back[0] - _TURN - 6 - self._lane("back", last) % 20)
        return [*line, end]


def _room_for_curves(column: list[Vertex]) -> float:
    rise = max(
        (abs(vertex.y - other.y) for vertex in column for other in vertex.right), default=0.0
    )
    turns = any(vertex.beside and not vertex.right for vertex in column)
    return max(min(0.22 * rise, 90), 1.2 * _TURN * turns)
