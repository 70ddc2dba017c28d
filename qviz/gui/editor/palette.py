"""The editor's palette of node types."""

from __future__ import annotations

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QIcon, QMouseEvent, QPixmap

from qviz.gui.canvas.pen import drawing
from qviz.gui.editor.cards import Card, snapped
from qviz.gui.editor.diagram import Diagram
from qviz.gui.editor.symbols import paint_symbol
from qviz.gui.theme import Theme
from qviz.gui.widgets import Button
from qviz.model.schema import NODE_TYPES


class PaletteButton(Button):
    """A type of node, to drag onto the diagram, or to press to add it after the selection."""

    dropped = Signal(str, object)

    def __init__(self, kind: str, diagram: Diagram) -> None:
        super().__init__(kind.capitalize())
        self.kind, self.diagram = kind, diagram
        self.setStyleSheet("text-align: left; padding: 7px 10px")
        self.setToolTip(f"{NODE_TYPES[kind].purpose or kind}. Drag it in, or press to add it next.")

    def set_theme(self, theme: Theme) -> None:
        picture = QPixmap(78, 78)
        picture.fill(Qt.GlobalColor.transparent)
        with drawing(picture, theme, 3) as pen:
            paint_symbol(pen, self.kind, (13, 13))
        self.setIcon(QIcon(picture))
        self.setIconSize(picture.size() / 3)

    def _dragged_card(self, event: QMouseEvent) -> Card | None:
        position = self.diagram.mapFromGlobal(self.mapToGlobal(event.position().toPoint()))
        at = snapped(self.diagram.in_scene(QPointF(position)))
        return Card(self.kind, self.kind, at) if self.diagram.rect().contains(position) else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if event.buttons() & Qt.MouseButton.LeftButton:
            self.diagram.ghost = self._dragged_card(event)
            self.diagram.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self.diagram.ghost = None
        self.diagram.update()
        if event.button() == Qt.MouseButton.LeftButton and (card := self._dragged_card(event)):
            self.dropped.emit(self.kind, card.at)
