"""The starting points that an empty editor offers."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QToolButton, QWidget

from qviz.gui.layouts import hbox, vbox
from qviz.gui.lessons.thumbnails import thumbnail
from qviz.gui.theme import Theme, font
from qviz.gui.widgets import named, paragraph
from qviz.model.catalog import RESOURCES

STARTERS = {
    "queue": ("A queue", "Customers who wait for one of several servers"),
    "network": ("A network", "Stations in a row, with some work sent back"),
    "working-day": ("A working day", "Arrivals and staff that follow the clock"),
    "packet-path": ("A packet path", "Links with rates, buffers and propagation"),
    "cells": ("Cells", "Mobiles that make calls as they move"),
}
_PICTURE = QSize(136, 68)


class Starters(QWidget):
    """A button for each starting point, with its picture."""

    chosen = Signal(str)
    """With the text of the model."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        heading = paragraph(text="Start from")
        heading.setFont(font(16, bold=True))
        self.buttons: dict[str, QToolButton] = {}
        self._theme: Theme | None = None
        for name, (title, purpose) in STARTERS.items():
            self.buttons[name] = button = named(QToolButton(), title, purpose)
            button.setText(title)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            button.setIconSize(_PICTURE)
            button.clicked.connect(lambda _=False, name=name: self._choose(name))
        vbox(heading, hbox(*self.buttons.values(), spacing=4), on=self)

    def show_in(self, theme: Theme) -> None:
        if theme is not self._theme:
            self._theme = theme
            for name, button in self.buttons.items():
                button.setIcon(QIcon(thumbnail(RESOURCES / "starters" / f"{name}.toml", theme)))
                button.setStyleSheet(
                    f"QToolButton:!hover:!focus {{ border-color: {theme.border} }}"
                )
        self.show()

    def _choose(self, name: str) -> None:
        self.chosen.emit((RESOURCES / "starters" / f"{name}.toml").read_text(encoding="utf-8"))
