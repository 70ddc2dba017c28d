"""The lab's window."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QTabWidget, QWidget

from qviz.gui.layouts import FLUSH, vbox
from qviz.gui.randomness.arrivals import ArrivalsPage
from qviz.gui.randomness.central import CentralLimitPage
from qviz.gui.randomness.inversion import InversionPage
from qviz.gui.randomness.lattice import LatticePage
from qviz.gui.randomness.memory import MemoryPage
from qviz.gui.randomness.page import Page
from qviz.gui.randomness.sampling import SamplingPage
from qviz.gui.theme import Theme, palette, style_sheet
from qviz.gui.widgets import named

_PAGES = (SamplingPage, InversionPage, MemoryPage, CentralLimitPage, ArrivalsPage, LatticePage)
_FIRST_SIZE = QSize(1320, 700)


class RandomnessLab(QWidget):
    """A window with a tab for each topic in random numbers."""

    def __init__(self, theme: Theme, parent: QWidget | None = None) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Randomness lab")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.tabs = named(QTabWidget(), "Topics")
        self.tabs.tabBar().setAccessibleName("Topics")
        self.pages: list[Page] = [kind(theme) for kind in _PAGES]
        for page in self.pages:
            self.tabs.addTab(page, page.topic)
        vbox(self.tabs, on=self, margins=FLUSH)
        QShortcut(QKeySequence("Ctrl+W"), self).activated.connect(self.close)
        self.set_theme(theme)
        self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize()))

    def set_theme(self, theme: Theme) -> None:
        self.setPalette(palette(theme))
        self.setStyleSheet(
            style_sheet(theme)
            + f"RandomnessLab {{ background: {theme.window}; }}"
            + f"QMenu {{ background: {theme.surface}; color: {theme.ink}; font-size: 15px; }}"
            + f"QMenu {{ border: 1px solid {theme.line}; padding: 4px; }}"
            + f"QMenu::item:selected {{ background: {theme.tint}; }}"
            + f"QLabel, QLineEdit, QToolButton {{ color: {theme.ink}; }}"
            + "QLabel, QLineEdit, QToolButton, QTabBar { font-size: 15px; }"
        )
        for page in self.pages:
            page.set_theme(theme)
