"""How a unit of a pool is drawn: as a person if it helps to serve, and as a tag if it is kept."""

from __future__ import annotations

import math

from qviz.gui.canvas.geometry import Box, Point
from qviz.gui.canvas.pen import Pen
from qviz.model.model import Model
from qviz.model.schema import PoolSpec

UNIT_RADIUS = 10.0
_SHOULDERS = [(0.8 * math.cos(a * math.pi / 8), 1 - math.sin(a * math.pi / 8)) for a in range(9)]


def unit_kind(model: Model, pool: str) -> int:
    """A number below 0 that gives a pool's units their colour and their shape."""
    pools = [name for name, spec in model.nodes.items() if isinstance(spec, PoolSpec)]
    return -1 - 2 * pools.index(pool) - (pool in model.keeping)


def paint_unit(pen: Pen, at: Point, radius: float, kind: int, *, outline: bool = False) -> None:
    theme, (x, y) = pen.theme, at
    pool, kept = divmod(-1 - kind, 2)
    shade = (theme.series[3], theme.warm, theme.series[4], theme.good)[pool % 4]
    fill, edge = (None, theme.line) if outline else (shade, theme.surface)
    if kept:
        tag = Box(-radius, -0.62 * radius, radius, 0.62 * radius).moved(at)
        pen.box(tag, fill, edge, 0.3 * radius, width=1)
        pen.circle((x - 0.5 * radius, y), 0.22 * radius, None if outline else edge, edge, 1)
    else:
        pen.polygon([(x + radius * a, y + radius * b) for a, b in _SHOULDERS], fill, edge)
        pen.circle((x, y - 0.48 * radius), 0.46 * radius, fill, edge, 1)
