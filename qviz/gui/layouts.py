"""Lays widgets out in rows and columns."""

from __future__ import annotations

from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QLayout, QWidget

Item = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
"""What a row or a column holds. A number is its share of spare room; None is an empty stretch."""
Margins = tuple[int, int, int, int]
FLUSH = (0, 0, 0, 0)


class Surface(QWidget):
    """A widget whose background is the theme's surface."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setObjectName("panel")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)


def hbox(
    *items: Item, on: QWidget | None = None, margins: Margins | None = None, spacing: int = -1
) -> QBoxLayout:
    """A row of items, which is the layout of the widget `on` if that is given."""
    layout = QBoxLayout(QBoxLayout.Direction.LeftToRight, on)
    layout.setSpacing(spacing)
    if margins:
        layout.setContentsMargins(*margins)
    for item, share in (each if isinstance(each, tuple) else (each, 0) for each in items):
        if isinstance(item, QWidget):
            layout.addWidget(item, share)
        else:
            layout.addLayout(item, share) if item else layout.addStretch(1)
    return layout


def vbox(
    *items: Item, on: QWidget | None = None, margins: Margins | None = None, spacing: int = -1
) -> QBoxLayout:
    """As `hbox`, but a column."""
    layout = hbox(*items, on=on, margins=margins, spacing=spacing)
    layout.setDirection(QBoxLayout.Direction.TopToBottom)
    return layout


def stacked(*items: Item) -> QWidget:
    """A widget with the items one above another, and no margins or gaps."""
    vbox(*items, on=(holder := QWidget()), margins=FLUSH, spacing=0)
    return holder


def page_of(rows: Iterable[Item], margins: Margins | None = None, spacing: int = 7) -> QWidget:
    """A page for a scroll area, with `rows` at its top."""
    vbox(*rows, None, on=(page := Surface()), margins=margins, spacing=spacing)
    return page
