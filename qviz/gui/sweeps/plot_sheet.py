"""A sweep's plots, whose points can be picked with the mouse or the keys."""

from __future__ import annotations

import math

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from qviz.gui.canvas.geometry import Box, Point
from qviz.gui.canvas.pen import Pen
from qviz.gui.plots.figure import Plot, paint_plots
from qviz.gui.plots.painting import Picture
from qviz.gui.theme import Theme

_STEPS: dict[int, int] = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}


class PlotSheet(Picture):
    """A widget that shows a sweep's plots, and says which point is picked."""

    picked = Signal(object)
    pointed = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__("Sweep plots", theme)
        self.setAccessibleDescription("Left and Right choose a point, and Enter opens it.")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.plots: list[Plot] = []
        self.drawn: list[tuple[Point, object]] = []
        self.current: object = None
        self.hint = ""

    def paint(self, pen: Pen, box: Box) -> None:
        self.drawn = paint_plots(pen, self.plots, box)
        for point, tag in self.drawn:
            if tag is self.current:
                pen.circle(point, 9, None, self.theme.ink)
        if not self.plots:
            pen.text(box.centre, self.hint, 15, self.theme.muted)

    def _under(self, event: QMouseEvent) -> object:
        """The tag of the mark under the mouse; of several, the one on top."""
        at = (event.position().x(), event.position().y())
        point, tag = min(
            self.drawn[::-1], key=lambda each: math.dist(each[0], at), default=(at, None)
        )
        return tag if math.dist(point, at) < 10 else None

    def _point_at(self, case: object) -> None:
        if case is not self.current:
            self.current = case
            self.pointed.emit()
            self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._point_at(self._under(event))
        self.setCursor(
            Qt.CursorShape.PointingHandCursor if self.current else Qt.CursorShape.ArrowCursor
        )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (case := self._under(event)):
            self.picked.emit(case)

    def event(self, event: QEvent) -> bool:
        """Claims the arrow keys, which are the window's shortcuts everywhere else."""
        overridable = event.type() == QEvent.Type.ShortcutOverride
        if overridable and isinstance(event, QKeyEvent) and event.key() in _STEPS:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        cases = {id(tag): tag for _, tag in self.drawn}
        if event.key() in _STEPS and cases:
            order, now = list(cases), id(self.current)
            index = order.index(now) + _STEPS[event.key()] if now in cases else 0
            self._point_at(cases[order[index % len(order)]])
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.current:
            self.picked.emit(self.current)
        else:
            super().keyPressEvent(event)
