"""Draws thousands of lines or arrowheads from arrays, in one call each."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QPainter, QPen, QPixmap

from qviz.gui.canvas.pen import Pen, drawing, draws_vectors
from qviz.gui.theme import Theme, colour
from qviz.stats.bins import Floats

_MOST_SMOOTH_LINES = 10_000
_MOST_WIDE_LINES = 1500
_CORNERS = [(1, 0), (-0.75, 0.68), (-0.35, 0), (-0.75, -0.68)]


def draw_lines(
    pen: Pen,
    segments: Floats,
    shade: str,
    opacity: float,
    pixels: float,
    crowd: int,
    *,
    smooth: bool = True,
) -> None:
    """Draws rows of x₁, y₁, x₂, y₂. The larger the whole `crowd`, the plainer they are."""
    if not len(segments):
        return
    lines = PrimitiveArray(QLineF, 4)
    lines.resize(len(segments))
    lines.ndarray()[:] = segments
    stroke = QPen(colour(shade, opacity), pixels if crowd <= _MOST_WIDE_LINES else 1.0)
    stroke.setCosmetic(True)
    stroke.setCapStyle(Qt.PenCapStyle.FlatCap if smooth else Qt.PenCapStyle.SquareCap)
    painter = pen.painter
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, smooth and crowd <= _MOST_SMOOTH_LINES)
    painter.setPen(stroke)
    painter.drawLines(*lines.drawargs())
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)


def _paint_head(pen: Pen, size: float, shade: str, pointed: bool) -> None:
    """Draws an arrowhead or a dot about the origin, with an edge one pixel wide."""
    edge, width = pen.theme.surface, 1 / pen.zoom
    if pointed:
        pen.polygon([(x * size, y * size) for x, y in _CORNERS], shade, edge, width)
    else:
        pen.circle((0, 0), 0.62 * size, shade, edge, width)


@lru_cache(maxsize=16)
def _arrowhead(pixels: int, shade: str, theme: Theme, pointed: bool) -> QPixmap:
    picture = QPixmap(2 * pixels + 4, 2 * pixels + 4)
    picture.fill(Qt.GlobalColor.transparent)
    with drawing(picture, theme) as pen, pen.moved((pixels + 2, pixels + 2)):
        _paint_head(pen, pixels, shade, pointed)
    return picture


def draw_arrowheads(
    pen: Pen, points: Floats, degrees: Floats | None, size: float, shade: str
) -> None:
    """Draws an arrowhead at each point, or a dot if there are no headings."""
    if not len(points):
        return
    zoom = pen.zoom * pen.painter.device().devicePixelRatioF()
    pixels = min(max(round(size * zoom), 3), 40)
    if draws_vectors(pen.painter):
        for index, (x, y) in enumerate(points.tolist()):
            with pen.moved((x, y), 0.0 if degrees is None else float(degrees[index])):
                _paint_head(pen, pixels / zoom, shade, degrees is not None)
        return
    picture = _arrowhead(pixels, shade, pen.theme, degrees is not None)
    fragments = PrimitiveArray(QPainter.PixmapFragment, 10)
    fragments.resize(len(points))
    table = fragments.ndarray()
    table[:, :2] = points
    table[:, 2:] = (0, 0, picture.width(), picture.height(), 1 / zoom, 1 / zoom, 0, 1)
    table[:, 8] = np.zeros(len(points)) if degrees is None else degrees
    pen.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    arguments: list[Any] = [*fragments.drawargs(), picture]
    pen.painter.drawPixmapFragments(*arguments)
