"""The editor's diagram."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QResizeEvent, QTransform, QWheelEvent
from PySide6.QtWidgets import QLineEdit

from qviz.gui.canvas.geometry import Box, Line, Point, along, enclosing, length
from qviz.gui.canvas.pen import Pen
from qviz.gui.editor.cards import CARD, GRID, Card, paint_card, snapped
from qviz.gui.editor.links import label_boxes, link_lines, paint_exit, paint_label, paint_link
from qviz.gui.plots.painting import Picture
from qviz.gui.theme import Theme
from qviz.gui.widgets import named, tooltip
from qviz.model.editing.operations import Link

_KEY = Qt.Key
_NUDGES = {
    _KEY.Key_Left: (-1, 0),
    _KEY.Key_Right: (1, 0),
    _KEY.Key_Up: (0, -1),
    _KEY.Key_Down: (0, 1),
}
_LARGEST = 1.35
_HINT = "Drag nodes here from the left. Link them by dragging from a dot."


class Diagram(Picture):
    """Cards and their links. A card is dragged to move it, or from its dot to link it."""

    selected = Signal()
    moved = Signal()
    linked = Signal(str, str)
    opened = Signal()
    share_typed = Signal(object, str)

    def __init__(self, theme: Theme) -> None:
        super().__init__("Diagram", theme)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumSize(240, 160)
        self.cards: dict[str, Card] = {}
        self.links: list[Link] = []
        self.exits: Mapping[str, float] = {}  # by node, the share of its jobs that leave
        self.shared: Collection[Link] = ()  # the links whose share can be edited
        self.lines: dict[Link, Line] = {}
        self.tags: dict[Link, Box] = {}
        self.share_box = named(QLineEdit(self), "Share", "A fraction, such as 0.3, or 30 %")
        self.share_box.hide()
        self.share_box.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.share_box.editingFinished.connect(self.commit)
        self.share_box.installEventFilter(self)
        self._sharing: Link | None = None
        self.selection: str | Link | None = None
        self.ghost: Card | None = None  # on its way from the palette
        self.view = QTransform()
        self._drag: tuple[str, Point, Point] | None = None  # what for, where from, where it was
        self._pointer: Point = (0, 0)

    def show_cards(self, cards: dict[str, Card], links: list[Link]) -> None:
        self.cards, self.links = cards, [link for link in links if link.receiver in cards]
        self.lines = link_lines(cards, self.links)
        if self.selection not in (*cards, *self.links):
            self.selection, self._drag = None, None
        self._place_tags()
        centres = (self.on_screen(card.at).toPoint() for card in cards.values())
        if not all(map(self.rect().contains, centres)):
            self.fit()
        self.update()

    def select(self, selection: str | Link | None) -> None:
        self.selection = selection
        self._place_tags()
        self.selected.emit()
        self.update()

    def _label(self, link: Link) -> str:
        """A link's share, class or key. One that takes all the jobs says so when it is selected."""
        return link.label or "100 %" * (link == self.selection and link in self.shared)

    def _place_tags(self) -> None:
        labels = {link: text for link in self.links if (text := self._label(link))}
        self.tags = label_boxes(labels, self.lines, self.cards.values())

    def edit_share(self, link: Link) -> None:
        """Opens a box on a link, in which to type its share."""
        if link in self.shared:
            self.select(link)
            self._sharing, box = link, self.share_box
            box.setText(self._label(link))
            box.resize(96, box.sizeHint().height() + 4)
            box.move(self.on_screen(self.tags[link].centre).toPoint() - box.rect().center())
            box.show()
            box.setFocus()
            box.selectAll()

    def commit(self) -> None:
        """Closes that box, and sends what was typed in it."""
        link, self._sharing = self._sharing, None
        if link is not None:
            self.setFocus() if self.share_box.hasFocus() else None
            self.share_box.hide()
            if (text := self.share_box.text().strip()) not in ("", self._label(link)):
                self.share_typed.emit(link, text)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Lets Enter close the box of a share, and Escape do so without changing anything."""
        closing = (_KEY.Key_Escape, _KEY.Key_Return, _KEY.Key_Enter)
        if isinstance(event, QKeyEvent) and event.key() in closing:
            if event.key() == _KEY.Key_Escape:
                self.share_box.clear()
            elif event.type() != QEvent.Type.KeyPress:
                return False
            self.commit()
            event.accept()
            return True
        return False

    def fit(self) -> None:
        whole = enclosing([card.box for card in self.cards.values()] or [CARD]).grown(36)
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

    def _card_at(self, point: Point) -> Card | None:
        return next((c for c in reversed(self.cards.values()) if c.box.grown(4).holds(point)), None)

    def _port_at(self, point: Point) -> Card | None:
        near = (c for c in self.cards.values() if c.port and math.dist(c.port, point) < 15)
        return next(near, None)

    def _link_at(self, point: Point) -> Link | None:
        def near(line: Line) -> bool:
            return any(math.dist(along(line, d), point) < 9 for d in range(0, int(length(line)), 6))

        return self._tag_at(point) or next(
            (k for k, line in self.lines.items() if near(line)), None
        )

    def _tag_at(self, point: Point) -> Link | None:
        return next((link for link, box in self.tags.items() if box.grown(2).holds(point)), None)

    def paint(self, pen: Pen, whole: Box) -> None:
        theme = self.theme
        if not self.links:
            pen.text((whole.centre[0], whole.bottom - 22), _HINT, 14, theme.muted)
        pen.painter.setTransform(self.view)
        pen, linking = Pen(pen.painter, theme), self._drag and self._drag[0] == "link"
        for link, line in self.lines.items():
            paint_link(pen, link, line, lit=link == self.selection)
        for name, share in self.exits.items():
            paint_exit(pen, self.cards[name], share)
        aimed_at = self._card_at(self._pointer) if linking else None
        for card in (*self.cards.values(), *filter(None, [self.ghost])):
            paint_card(pen, card, lit=card.name == self.selection or card is aimed_at)
        for link, box in self.tags.items():
            paint_label(pen, box.centre, self._label(link), editable=link in self.shared)
        if self._drag and linking and math.dist(self._drag[2], self._pointer) > 10:
            pen.arrow([self._drag[2], self._pointer], theme.accent)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pointer = point = self.in_scene(event.position())
        self.commit()
        if (tag := self._tag_at(point)) in self.shared and tag:
            self.edit_share(tag)
            return
        port, card = self._port_at(point), self._card_at(point)
        link = None if port or (card and card.is_at(point)) else self._link_at(point)
        card = None if link else card
        self.select(port.name if port else card.name if card else link)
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
            self.setToolTip(tooltip(card.flaw.sentence) if card and card.flaw else "")
            over = shape.OpenHandCursor if card else shape.ArrowCursor
            over = shape.IBeamCursor if self._tag_at(point) in self.shared else over
            self.setCursor(shape.CrossCursor if self._port_at(point) else over)
            return
        purpose, (x0, y0), (was_x, was_y) = self._drag
        if purpose == "pan":
            self.view.translate(x - x0, y - y0)
        elif purpose == "move" and isinstance(self.selection, str):
            far = math.dist(point, (x0, y0)) > 5
            now = snapped((was_x + x - x0, was_y + y - y0))
            self.cards[self.selection].at = now if far else (was_x, was_y)
            own = (link for link in self.links if self.selection in (link.sender, link.receiver))
            self.lines |= link_lines(self.cards, own)
            self._place_tags()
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
        point = self.in_scene(event.position())
        if isinstance(self.selection, Link):
            self.edit_share(self.selection)
        elif self._card_at(point):
            self.opened.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        entered = event.key() in (_KEY.Key_Return, _KEY.Key_Enter)
        if entered and isinstance(self.selection, Link):
            self.edit_share(self.selection)
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(1.0015 ** event.angleDelta().y(), event.position())

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        self.commit()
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
