"""The editor's diagram."""

from __future__ import annotations

import math

from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QResizeEvent, QTransform, QWheelEvent

from qviz.gui.canvas.geometry import Box, Line, Point, along, enclosing, length, rounded, sweep
from qviz.gui.canvas.pen import Pen, shortened
from qviz.gui.editor.cards import CARD, GRID, Card, paint_card, snapped
from qviz.gui.plots.painting import Picture
from qviz.gui.theme import Theme
from qviz.gui.widgets import tooltip
from qviz.model.editing.operations import Link

_KEY = Qt.Key
_NUDGES = {
    _KEY.Key_Left: (-1, 0),
    _KEY.Key_Right: (1, 0),
    _KEY.Key_Up: (0, -1),
    _KEY.Key_Down: (0, 1),
}
_LARGEST = 1.15
_HINT = "Drag nodes here from the left. Link them by dragging from a dot."


class Diagram(Picture):
    """Cards and their links. A card is dragged to move it, or from its dot to link it."""

    selected = Signal()
    moved = Signal()
    linked = Signal(str, str)
    opened = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__("Diagram", theme)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumSize(240, 160)
        self.cards: dict[str, Card] = {}
        self.links: list[Link] = []
        self.selection: str | Link | None = None
        self.ghost: Card | None = None  # on its way from the palette
        self.view = QTransform()
        self._drag: tuple[str, Point, Point] | None = None  # what for, where from, where it was
        self._pointer: Point = (0, 0)

    def show_cards(self, cards: dict[str, Card], links: list[Link]) -> None:
        self.cards, self.links = cards, [link for link in links if link.receiver in cards]
        if self.selection not in (*cards, *self.links):
            self.selection, self._drag = None, None
        centres = (self.on_screen(card.at).toPoint() for card in cards.values())
        if not all(map(self.rect().contains, centres)):
            self.fit()
        self.update()

    def select(self, selection: str | Link | None) -> None:
        self.selection = selection
        self.selected.emit()
        self.update()

    def fit(self) -> None:
        whole = enclosing([card.box for card in self.cards.values()] or [CARD]).grown(44)
        scale = min(self.width() / whole.width, self.height() / whole.height, _LARGEST)
        x, y = whole.centre
        shift = (self.width() / 2 - scale * x, self.height() / 2 - scale * y)
        self.view = QTransform(scale, 0, 0, scale, *shift)
        self.update()

    def on_screen(self, point: Point) -> QPointF:
        return self.view.map(QPointF(*point))

    def in_scene(self, position: QPointF) -> Point:
        point = self.view.inverted()[0].map(position)
        return point.x(), point.y()

    def line_of(self, link: Link) -> Line:
        sender, receiver = self.cards[link.sender].box, self.cards[link.receiver].box
        start, end = (sender.right + 7, sender.centre[1]), (receiver.left - 2, receiver.centre[1])
        if end[0] > start[0] + 8:
            return sweep(start, end)
        out, back = start[0] + 16, end[0] - 24
        lane, way = (start[1] + end[1]) / 2, -1 if start[1] < end[1] - GRID else 1
        boxes = [card.box.grown(14) for card in self.cards.values()]
        while any(box.meets(Box(back, lane, out, lane + 1)) for box in boxes):
            lane += way * GRID / 2
        return rounded([start, (out, start[1]), (out, lane), (back, lane), (back, end[1]), end], 12)

    def _card_at(self, point: Point) -> Card | None:
        return next((c for c in reversed(self.cards.values()) if c.box.grown(4).holds(point)), None)

    def _port_at(self, point: Point) -> Card | None:
        near = (c for c in self.cards.values() if c.port and math.dist(c.port, point) < 15)
        return next(near, None)

    def _link_at(self, point: Point) -> Link | None:
        def near(line: Line) -> bool:
            return any(math.dist(along(line, d), point) < 9 for d in range(0, int(length(line)), 6))

        return next((link for link in self.links if near(self.line_of(link))), None)

    def paint(self, pen: Pen, whole: Box) -> None:
        theme = self.theme
        if not self.links:
            x, y = whole.centre
            pen.text((x, whole.bottom - 22 if self.cards else y), _HINT, 14, theme.muted)
        pen.painter.setTransform(self.view)
        pen, linking = Pen(pen.painter, theme), self._drag and self._drag[0] == "link"
        for link in self.links:
            line = self.line_of(link)
            shade = theme.accent if link == self.selection else theme.line
            if link == self.selection:
                pen.line(line, theme.tint, 9)
            pen.arrow(line, shade, dashed=link.key not in ("to", "by_class"))
            if link.label:
                pen.tag(along(line, length(line) / 2), shortened(link.label, 12), theme.ink)
        aimed_at = self._card_at(self._pointer) if linking else None
        for card in (*self.cards.values(), *filter(None, [self.ghost])):
            paint_card(pen, card, lit=card.name == self.selection or card is aimed_at)
        if self._drag and linking and math.dist(self._drag[2], self._pointer) > 10:
            pen.arrow([self._drag[2], self._pointer], theme.accent)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pointer = point = self.in_scene(event.position())
        port, card = self._port_at(point), self._card_at(point)
        self.select(port.name if port else card.name if card else self._link_at(point))
        if event.button() != Qt.MouseButton.LeftButton:
            return
        if port and port.port:
            self._drag = ("link", point, port.port)
        else:
            self._drag = ("move", point, card.at) if card else ("pan", point, point)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = x, y = point = self.in_scene(event.position())
        if self._drag is None:
            card, shape = self._card_at(point), Qt.CursorShape
            self.setToolTip(tooltip(card.trouble) if card else "")
            over = shape.OpenHandCursor if card else shape.ArrowCursor
            self.setCursor(shape.CrossCursor if self._port_at(point) else over)
            return
        purpose, (x0, y0), (was_x, was_y) = self._drag
        if purpose == "pan":
            self.view.translate(x - x0, y - y0)
        elif purpose == "move" and isinstance(self.selection, str):
            far = math.dist(point, (x0, y0)) > 5
            now = snapped((was_x + x - x0, was_y + y - y0))
            self.cards[self.selection].at = now if far else (was_x, was_y)
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag, point = self._drag, None, self.in_scene(event.position())
        if drag and isinstance(self.selection, str):
            card = self._card_at(point)
            if drag[0] == "link" and card and math.dist(drag[1], point) > 20:
                self.linked.emit(self.selection, card.name)
            elif drag[0] == "move" and self.cards[self.selection].at != drag[2]:
                self.moved.emit()
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._card_at(self.in_scene(event.position())):
            self.opened.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(1.0015 ** event.angleDelta().y(), event.position())

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        x, y = self.in_scene(QPointF(self.rect().center()) if about is None else about)
        if 0.02 < self.view.m11() * factor < 4:
            self.view.translate(x, y).scale(factor, factor).translate(-x, -y)
            self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.oldSize().width() != self.width():
            self.fit()

    def event(self, event: QEvent) -> bool:
        """Moves the selected card with the arrow keys, which otherwise step the run."""
        nudge = isinstance(event, QKeyEvent) and _NUDGES.get(_KEY(event.key()))
        if not nudge or event.type() == QEvent.Type.KeyRelease:
            return super().event(event)
        event.accept()
        if event.type() == QEvent.Type.KeyPress and isinstance(self.selection, str):
            card = self.cards[self.selection]
            card.at = (card.at[0] + GRID * nudge[0], card.at[1] + GRID * nudge[1])
            self.moved.emit()
        return True
