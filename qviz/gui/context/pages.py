"""The middle of the window."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QWidget

from qviz.gui.context.banner import Banner
from qviz.gui.context.docks import Docks
from qviz.gui.layouts import FLUSH, vbox


class Pages(QWidget):
    """Shows the banner and one page: the canvas, or an experiment or the editor in its stead."""

    about_to_change = Signal()
    shown = Signal()

    def __init__(self, banner: Banner, docks: Docks) -> None:
        super().__init__()
        self.guard: Callable[[], bool] = lambda: True  # whether the canvas may come back
        self._banner, self._docks, self._stack = banner, docks, QStackedWidget()
        self._layouts: dict[QWidget | None, tuple[list[str], bool]] = {None: ([], False)}
        self.current: QWidget | None = None  # None for the canvas
        self._column = vbox(banner, (self._stack, 1), on=self, margins=FLUSH, spacing=0)

    def set_canvas(self, page: QWidget) -> None:
        self._stack.insertWidget(0, page)
        self._stack.setCurrentIndex(0)

    def add(self, page: QWidget, hides: Iterable[str], *, banner_below: bool = False) -> None:
        """Adds a page, which while shown also takes the room of the docks that it `hides`."""
        self._layouts[page] = list(hides), banner_below
        self._stack.addWidget(page)
        page.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def show_page(self, page: QWidget | None) -> None:
        if page is not self.current:
            self.about_to_change.emit()
            hidden, banner_below = self._layouts[page]
            self._banner.hide()
            self._docks.set_aside(hidden)
            self.current = page
            self._stack.setCurrentIndex(self._stack.indexOf(page) if page else 0)
            self._column.removeWidget(self._banner)
            self._column.insertWidget(int(banner_below), self._banner)
        self.shown.emit()

    def show_canvas(self) -> bool:
        """Goes back to the canvas if the guard lets it, and says whether it did."""
        if allowed := self.guard():
            self.show_page(None)
        return allowed

    def toggle(self, page: QWidget, command: QAction) -> None:
        """Shows a page or the canvas, as its command has just been checked or unchecked."""
        wanted = command.isChecked()
        if self.show_canvas() and wanted:
            self.show_page(page)
        command.setChecked(self.current is page)
