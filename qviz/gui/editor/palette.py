"""The types of node. One is dragged onto the diagram, or pressed to add it after the selection."""

from __future__ import annotations

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QIcon, QMouseEvent, QPainter, QPixmap

from qviz.gui.canvas.pen import Pen
from qviz.gui.editor.cards import Card, paint_symbol, snapped
from qviz.gui.editor.diagram import Diagram
from qviz.gui.theme import Theme
from qviz.gui.widgets import Button

_PURPOSES = {
    "source": "Makes jobs",
    "station": "A queue and its servers",
    "trunk": "Circuits, with no room to wait",
    "router": "Chooses where each job goes",
    "polling": "One server that visits several queues",
    "cellular": "Cells, channels and mobiles",
    "sink": "Takes jobs, and measures their delay",
    "model": "Another model file, as one box",
    "python": "A node written in Python",
}


class PaletteButton(Button):
    dropped = Signal(str, object)

    def __init__(self, kind: str, board: Diagram) -> None:
        super().__init__(kind.capitalize())
        self.kind, self.diagram = kind, board
        self.setStyleSheet("text-align: left; padding: 7px 10px")
        self.setToolTip(f"{_PURPOSES.get(kind, kind)}. Drag it in, or press to add it next.")

    def set_theme(self, theme: Theme) -> None:
        picture = QPixmap(78, 78)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(3, 3)
            paint_symbol(Pen(painter, theme), self.kind, (13, 13))
        self.setIcon(QIcon(picture))
        self.setIconSize(picture.size() / 3)

    def _carried(self, event: QMouseEvent) -> Card | None:
        board = self.diagram
        position = board.mapFromGlobal(self.mapToGlobal(event.position().toPoint()))
        at = snapped(board.in_scene(QPointF(position)))
        return Card(self.kind, self.kind, at) if board.rect().contains(position) else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if event.buttons() & Qt.MouseButton.LeftButton:
            self.diagram.ghost = self._carried(event)
            self.diagram.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self.diagram.ghost = None
        self.diagram.update()
        if event.button() == Qt.MouseButton.LeftButton and (card := self._carried(event)):
            self.dropped.emit(self.kind, card.at)
