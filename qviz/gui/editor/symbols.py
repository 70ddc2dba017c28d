"""The icon of each type of node."""

from __future__ import annotations

from qviz.gui.canvas.geometry import Box, Point
from qviz.gui.canvas.pen import Pen
from qviz.gui.canvas.units import paint_unit
from qviz.model.editing.operations import spec_type_of

_RINGED = {"source": "λ", "sink": "●", "polling": "↻"}


def paint_symbol(pen: Pen, kind: str, at: Point) -> None:
    """Paints a type's icon, 24 units wide. With no drawing here, it has its spec's `symbol`."""
    theme, (x, y) = pen.theme, at
    if kind == "station":
        pen.line([(x - 12, y - 5), (x + 1, y - 5), (x + 1, y + 5), (x - 12, y + 5)], theme.ink, 1.4)
        pen.line([(x - 4, y - 5), (x - 4, y + 5)], theme.ink, 1)
        pen.circle((x + 7, y), 5.5, theme.accent, theme.ink, 1.2)
    elif kind == "trunk":
        for row in (-6, 0, 6):
            pen.line([(x - 10, y + row), (x + 10, y + row)], theme.accent, 2.6)
    elif kind == "router":
        for row in (-8, 0, 8):
            pen.line([(x - 10, y), (x - 2, y), (x + 10, y + row)], theme.accent, 1.8)
    elif kind == "pool":
        for across in (-5, 5):
            paint_unit(pen, (x + across, y), 8, -1)
    elif kind == "cellular":
        pen.glyph(at, 10, 3, theme.accent)
    elif kind in _RINGED:
        pen.circle(at, 9.5, theme.tint if kind == "source" else None, theme.ink, 1.4)
        pen.text(at, _RINGED[kind], 12, theme.accent, bold=True)
    else:
        pen.box(Box(x - 11, y - 9, x + 11, y + 9), theme.tint, theme.ink, 3, width=1.4)
        pen.text(at, spec_type_of({"type": kind}).symbol, 11, theme.accent, bold=True)
