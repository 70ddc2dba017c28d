"""Helpers for widgets that paint their own pictures."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate, pairwise

from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QWidget

from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen, text_width
from qviz.gui.theme import Theme


@contextmanager
def painting(widget: QWidget, theme: Theme, zoom: float = 1.0) -> Iterator[tuple[Pen, Box]]:
    """Clears a widget, and gives a pen for it and its bounds in that pen's units."""
    with QPainter(widget) as painter:
        painter.fillRect(widget.rect(), QColor(theme.surface))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(zoom, zoom)
        yield Pen(painter, theme), Box(0, 0, widget.width() / zoom, widget.height() / zoom)


def columns(box: Box, *shares: float) -> list[Box]:
    """Splits a box into columns whose widths are in proportion to `shares`."""
    cuts = (box.left + box.width * total / sum(shares) for total in accumulate(shares, initial=0.0))
    return [box._replace(left=left, right=right) for left, right in pairwise(cuts)]


def fitted_size(text: str, size: int, room: float, *, bold: bool = False) -> int:
    """The largest font size, up to `size`, at which the text is no wider than `room`."""
    return max(min(size, int(size * room / max(text_width(text, size, bold), 1))), 8)
