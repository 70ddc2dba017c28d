"""The few strokes that every figure is drawn with."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import product, takewhile

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QBrush,
    QFontMetricsF,
    QPaintDevice,
    QPaintEngine,
    QPainter,
    QPen,
    QPolygonF,
)

from qviz.gui.canvas.geometry import Box, Point, along
from qviz.gui.theme import Theme, colour, font

STROKE = 1.6
_HEAVIEST = 1.35  # strokes also grow with the figure, and beyond this they would close its gaps
_TEXT_DETAIL = 4
"""Text is set this much larger and scaled down, so that its spacing is true at any zoom."""


def _regular(sides: int, turn: float, size: float) -> list[Point]:
    angles = (2 * math.pi * (corner + turn) / sides for corner in range(sides))
    return [(size * math.sin(angle), -size * math.cos(angle)) for angle in angles]


_SHAPES = [
    [],
    _regular(4, 0.5, 1.3),
    _regular(4, 0, 1.3),
    _regular(6, 0.5, 1.13),
    _regular(5, 0, 1.17),
    _regular(5, 0.5, 1.17),
]


@lru_cache(maxsize=512)
def _pen(name: str | None, width: float, dashed: bool = False) -> QPen:
    if name is None:
        return QPen(Qt.PenStyle.NoPen)
    pen = QPen(colour(name), width)
    pen.setCapStyle(Qt.PenCapStyle.RoundCap)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    if dashed:
        pen.setDashPattern([2.0, 3.0])
    return pen


@lru_cache(maxsize=512)
def _brush(name: str | None) -> QBrush:
    return QBrush() if name is None else QBrush(colour(name))


@lru_cache(maxsize=4096)
def text_width(text: str, size: float, bold: bool = False) -> float:
    metrics = QFontMetricsF(font(round(size * _TEXT_DETAIL), bold=bold))
    return metrics.horizontalAdvance(text) / _TEXT_DETAIL


def fitted_size(text: str, size: float, room: float, *, bold: bool = False) -> int:
    """The largest font size, up to `size`, at which the text is no wider than `room`."""
    return max(min(int(size), int(size * room / max(text_width(text, size, bold), 1))), 8)


def text_box(at: Point, text: str, size: float, *, bold: bool = False, align: float = 0.5) -> Box:
    """The room that `Pen.text` takes."""
    width = text_width(text, size, bold)
    return Box(0, -0.55 * size, width, 0.55 * size).moved((at[0] - align * width, at[1]))


def plate(at: Point, text: str, size: float, *, bold: bool = False) -> Box:
    """The room that `Pen.tag` takes."""
    half = text_width(text, size, bold) / 2 + 0.35 * size
    return Box(-half, -0.7 * size, half, 0.7 * size).moved(at)


def shortened(text: str, most: int = 28) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most - 1]}…"


def rectangle(box: Box) -> QRectF:
    return QRectF(box.left, box.top, box.width, box.height)


def draws_vectors(painter: QPainter) -> bool:
    return painter.paintEngine().type() == QPaintEngine.Type.SVG


class Pen:
    """Draws shapes and text with a painter, in a theme's colours."""

    def __init__(self, painter: QPainter, theme: Theme, least: float = 3) -> None:
        """Text that would be under `least` pixels high is left out."""
        self.painter = painter
        self.theme, self.least = theme, least
        self.labels: list[QRectF] = []  # where text has been drawn, in pixels
        self.zoom = painter.worldTransform().m11()
        self._weight = min(theme.stroke, _HEAVIEST)

    @contextmanager
    def moved(self, origin: Point, degrees: float = 0.0) -> Iterator[None]:
        """Within this, the pen draws about another origin, and turned clockwise."""
        self.painter.save()
        self.painter.translate(*origin)
        self.painter.rotate(degrees)
        yield
        self.painter.restore()

    def _use(self, fill: str | None, edge: str | None, width: float, dashed: bool = False) -> None:
        self.painter.setBrush(_brush(fill))
        self.painter.setPen(_pen(edge, width * self._weight, dashed))

    def line(
        self, points: Sequence[Point], shade: str, width: float = STROKE, *, dashed: bool = False
    ) -> None:
        self._use(None, shade, width, dashed)
        self.painter.drawPolyline(QPolygonF([QPointF(*point) for point in points]))

    def cross(self, box: Box, shade: str, width: float = STROKE) -> None:
        """Draws the two diagonals of a box."""
        self.line([(box.left, box.bottom), (box.right, box.top)], shade, width)
        self.line([(box.left, box.top), (box.right, box.bottom)], shade, width)

    def polygon(
        self, points: Sequence[Point], fill: str | None, edge: str | None = None, width: float = 1
    ) -> None:
        self._use(fill, edge, width)
        self.painter.drawPolygon(QPolygonF([QPointF(*point) for point in points]))

    def arrow(
        self, points: Sequence[Point], shade: str, width: float = STROKE, *, dashed: bool = False
    ) -> None:
        head = 7.5 + 1.6 * width
        (x, y), (bx, by) = points[-1], along(points[::-1], 0.9 * head)
        shaft = takewhile(lambda point: math.dist(point, (x, y)) < 0.9 * head, points[::-1])
        self.line(
            [*points[: len(points) - len(list(shaft))], (bx, by)], shade, width, dashed=dashed
        )
        angle = math.atan2(y - by, x - bx)
        barbs = [
            (x - head * math.cos(angle + a), y - head * math.sin(angle + a)) for a in (-0.4, 0.4)
        ]
        self.polygon([(x, y), *barbs], shade, shade)

    def circle(
        self, at: Point, radius: float, fill: str | None, edge: str | None, width: float = STROKE
    ) -> None:
        self._use(fill, edge, width)
        self.painter.drawEllipse(QPointF(*at), radius, radius)

    def _corners(self, kind: int) -> Sequence[Point]:
        """The corners of a class's shape. A circle has none."""
        return _SHAPES[(kind + kind // len(self.theme.series)) % len(_SHAPES)]

    def glyph(self, at: Point, radius: float, kind: int, fill: str | None = None) -> None:
        """Draws a job. Classes differ in shape as well as colour."""
        theme = self.theme
        fill = fill or theme.shade(kind)
        corners = self._corners(kind)
        if corners:
            points = [(at[0] + radius * x, at[1] + radius * y) for x, y in corners]
            self.polygon(points, fill, theme.surface)
        else:
            self.circle(at, radius, fill, theme.surface, 1)

    def job(self, box: Box, kind: int, fill: str, edge: str) -> None:
        """Draws a job stretched to fill a box. Its ends have the shape of its class."""
        corners = self._corners(kind)
        (x, y), radius, end = box.centre, box.height / 2, min(box.height, box.width) / 2
        if not corners:
            self.box(box, fill, edge, end, width=1.1)
            return
        wide, high = (max(abs(corner[axis]) for corner in corners) for axis in (0, 1))
        middle, points = box.width / 2 - end, []
        for across, down in corners:
            sides = (
                [math.copysign(1, across)]
                if abs(across) > 1e-9
                else [-1, 1][:: -1 if down > 0 else 1]
            )
            points += [
                (x + s * middle + end * across / wide, y + radius * down / high) for s in sides
            ]
        self.polygon(points, fill, edge, 1.1)

    def ring(self, at: Point, radius: float, share: float, shade: str, width: float) -> None:
        """Draws `share` of a circle, clockwise from twelve o'clock."""
        self._use(None, shade, width)
        bounds = rectangle(Box(*at, *at).grown(radius))
        self.painter.drawArc(bounds, 90 * 16, -round(360 * 16 * min(max(share, 0), 1)))

    def box(
        self,
        box: Box,
        fill: str | None,
        edge: str | None,
        corner: float = 0,
        *,
        width: float = STROKE,
        dashed: bool = False,
    ) -> None:
        self._use(fill, edge, width, dashed)
        self.painter.drawRoundedRect(rectangle(box), corner, corner)

    def bar(self, box: Box, fill: str) -> None:
        self.painter.fillRect(rectangle(box), _brush(fill))

    def text(
        self,
        at: Point,
        text: str,
        size: float,
        shade: str,
        *,
        bold: bool = False,
        align: float = 0.5,
        room: float = math.inf,
    ) -> None:
        """Draws a line of text with its left end (`align` 0), centre or right end (1) at `at`.

        It is made smaller if it would be wider than `room`.
        """
        size = size if room == math.inf else fitted_size(text, size, room, bold=bold)
        if not (text and self.can_read(size)):
            return
        painter = self.painter
        self.labels.append(self._pixels(text_box(at, text, size, bold=bold, align=align)))
        painter.save()
        painter.translate(at[0] - align * text_width(text, size, bold), at[1] + 0.36 * size)
        painter.scale(1 / _TEXT_DETAIL, 1 / _TEXT_DETAIL)
        painter.setFont(font(round(size * _TEXT_DETAIL), bold=bold))
        painter.setPen(_pen(shade, 1))
        painter.drawText(QPointF(), text)
        painter.restore()

    def can_read(self, size: float) -> bool:
        return size * self.zoom >= self.least - 0.01

    def _pixels(self, box: Box) -> QRectF:
        return self.painter.worldTransform().mapRect(rectangle(box))

    def keep_clear(self, box: Box) -> None:
        """Keeps later tags off something that must stay in sight."""
        self.labels.append(self._pixels(box))

    def is_clear(self, box: Box) -> bool:
        """Whether no text has been drawn there."""
        return not any(map(self._pixels(box).intersects, self.labels))

    def tag(
        self, at: Point, text: str, shade: str, size: float = 11, *, bold: bool = False
    ) -> None:
        """Draws text on a small plate, to stand on top of a line."""
        if self.can_read(size):
            box = plate(at, text, size, bold=bold)
            self.box(box, self.theme.surface, self.theme.border, box.height / 2, width=1)
            self.text(at, text, size, shade, bold=bold)

    def callout(self, of: Box, text: str, size: float, within: Box) -> None:
        """Names what is in a box, with a tag in the nearest place that is clear of other text."""
        size = max(size, self.least / self.zoom)
        (x, _), half = of.centre, plate((0, 0), text, size, bold=True).right
        x = min(max(x, within.left + half + 1), within.right - half - 1)
        shifts = (0, 1.2 * half, -1.2 * half)
        for step, shift, (edge, way) in product(range(6), shifts, ((of.top, -1), (of.bottom, 1))):
            at = (x + shift, edge + way * (6 + size * (0.7 + 0.8 * step)))
            box = plate(at, text, size, bold=True)
            if within.holds(box[:2]) and within.holds(box[2:]) and self.is_clear(box.grown(5)):
                self.line([(of.centre[0], edge), at], self.theme.ink, 1.2)
                self.inked_tag(at, text, size)
                return

    def inked_tag(self, at: Point, text: str, size: float) -> None:
        box = plate(at, text, size, bold=True)
        self.box(box, self.theme.ink, None, box.height / 2)
        self.text(at, text, size, self.theme.surface, bold=True)


@contextmanager
def drawing(device: QPaintDevice, theme: Theme, zoom: float = 1.0) -> Iterator[Pen]:
    """A pen that draws smoothly on a widget or a picture."""
    with QPainter(device) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(zoom, zoom)
        yield Pen(painter, theme)
