"""Widgets that paint their own pictures, and help in laying those out."""

from __future__ import annotations

from itertools import accumulate, pairwise

from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QWidget

from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen, drawing
from qviz.gui.theme import Theme


class Picture(QWidget):
    """A widget that is all one drawing. A subclass implements `paint`."""

    def __init__(self, name: str, theme: Theme) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.theme = theme

    @property
    def zoom(self) -> float:
        return 1.0

    def paintEvent(self, event: QPaintEvent) -> None:
        with drawing(self, self.theme, self.zoom) as pen:
            whole = Box(0, 0, self.width() / self.zoom, self.height() / self.zoom)
            pen.bar(whole, self.theme.surface)
            self.paint(pen, whole)

    def paint(self, pen: Pen, whole: Box) -> None:
        raise NotImplementedError


def columns(box: Box, *shares: float) -> list[Box]:
    """Splits a box into columns whose widths are in proportion to `shares`."""
    cuts = (box.left + box.width * total / sum(shares) for total in accumulate(shares, initial=0.0))
    return [box._replace(left=left, right=right) for left, right in pairwise(cuts)]
