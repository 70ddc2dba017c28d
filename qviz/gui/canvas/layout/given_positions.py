"""Layout for a model that gives its own positions."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations

from qviz.gui.canvas.geometry import (
    Box,
    Line,
    Point,
    along,
    enclosing,
    length,
    rounded,
    shifted,
    sweep,
)
from qviz.gui.canvas.layout.layout import (
    USUAL_SPACING,
    Layout,
    LayoutLink,
    Spacing,
    automatic_layout,
)

_CLEARANCE = 22


def placed_layout(
    boxes: Mapping[str, Box],
    links: Sequence[LayoutLink],
    positions: Mapping[str, Point],
    spacing: Spacing = USUAL_SPACING,
) -> Layout:
    """Lays figures out at the given positions.

    Positions are spread apart until no figures touch, so any scale will do, even a grid of 1.
    A node with no position goes after its sender, or else below the rest.
    """
    if not positions:
        return automatic_layout(boxes, links, spacing)
    spread = _spread(boxes, positions)
    origins: dict[str, Point] = {}

    def put(name: str, x: float, y: float) -> None:
        taken = [boxes[other].moved(origin) for other, origin in origins.items()]
        while any(boxes[name].moved((x, y)).grown(4).meets(box) for box in taken):
            y += _CLEARANCE
        origins[name] = (x, y)

    for name, (x, y) in positions.items():
        put(name, x * spread - boxes[name].centre[0], y * spread)
    for name in (name for name in boxes if name not in positions):
        sender = next((k.sender for k in links if k.receiver == name and k.sender in origins), None)
        if sender is None:
            whole = enclosing(boxes[other].moved(origin) for other, origin in origins.items())
            put(name, whole.left - boxes[name].left, whole.bottom + _CLEARANCE - boxes[name].top)
        else:
            x, y = origins[sender]
            put(name, x + boxes[sender].right + 2.5 * _CLEARANCE - boxes[name].left, y)
    placed = {name: boxes[name].moved(origin) for name, origin in origins.items()}
    lanes: Counter[float] = Counter()
    return Layout(origins, [route(link, origins, placed, lanes) for link in links])


def _spread(boxes: Mapping[str, Box], positions: Mapping[str, Point]) -> float:
    spread = 1.0
    for (a, (ax, ay)), (b, (bx, by)) in combinations(positions.items(), 2):
        upper, lower = (boxes[a], boxes[b]) if ay < by else (boxes[b], boxes[a])
        needs = [
            ((boxes[a].width + boxes[b].width) / 2 + 3 * _CLEARANCE, abs(ax - bx)),
            (upper.bottom - lower.top + 2 * _CLEARANCE, abs(ay - by)),
        ]
        factors = [room / apart for room, apart in needs if apart > 1e-6]
        spread = max(spread, min(factors, default=1.0))
    return spread


def route(
    link: LayoutLink, origins: Mapping[str, Point], boxes: Mapping[str, Box], used: Counter[float]
) -> Line:
    """A link's direct curve if that is clear, and otherwise the shortest clear way over or under.

    `used` counts the links that already take each lane.
    """
    start = shifted(link.start, origins[link.sender])
    end = shifted(link.end, origins[link.receiver])
    out, back = (boxes[link.sender].right, start[1]), (boxes[link.receiver].left, end[1])

    def hits(line: Line) -> int:
        reach = enclosing([], line).grown(1)
        near = [box.grown(-1) for box in boxes.values() if box.meets(reach)]
        samples = [along(line, step * 10.0) for step in range(min(int(length(line) / 10), 300))]
        return sum(any(map(box.holds, samples)) for box in near)

    direct = sweep(out, back)
    if back[0] > out[0] + _CLEARANCE and not hits(direct):
        return [start, *direct, end]
    x0, x1 = out[0] + _CLEARANCE, back[0] - _CLEARANCE
    lanes = {
        y
        for box in boxes.values()
        if box.right > min(x0, x1) and box.left < max(x0, x1)
        for y in (box.top - _CLEARANCE / 2, box.bottom + _CLEARANCE / 2)
    }
    nearest = sorted(lanes or {out[1]}, key=lambda y: (abs(y - out[1]) + abs(y - back[1]), y))[:12]

    def detour(lane: float) -> Line:
        apart = 9 * used[lane]  # from the links that already take this lane
        y = lane + math.copysign(apart, lane - out[1])
        return [out, (x0, out[1]), (x0, y), (x1, y), (x1, back[1]), back]

    lane = min(nearest, key=lambda y: (hits(detour(y)), used[y]))
    line = [start, *rounded(detour(lane)), end]
    used[lane] += 1
    return line
