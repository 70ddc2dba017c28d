"""Where the panels sit, and remembering it."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QByteArray, QSettings, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDockWidget, QMainWindow, QMenu, QTabBar, QWidget

from qviz.gui.widgets import Chooser

_AREA = Qt.DockWidgetArea
_HOMES = {
    "Models": _AREA.LeftDockWidgetArea,
    "Parameters": _AREA.LeftDockWidgetArea,
    "Plots": _AREA.RightDockWidgetArea,
    "Details": _AREA.BottomDockWidgetArea,
}


class Docks:
    """The window's dock widgets, by title."""

    def __init__(self, window: QMainWindow, menu: QMenu) -> None:
        self.window, self._menu = window, menu
        self._aside: list[str] = []
        self.docks: dict[str, QDockWidget] = {}
        window.setCorner(Qt.Corner.BottomLeftCorner, _AREA.LeftDockWidgetArea)
        window.setCorner(Qt.Corner.BottomRightCorner, _AREA.RightDockWidgetArea)

    def fill(self, **panels: QWidget) -> None:
        """Docks each panel, with a menu item and a key that show or hide it."""
        for number, (name, panel) in enumerate(panels.items(), 1):
            self.docks[name] = dock = QDockWidget(name, self.window)
            dock.setObjectName(name)
            dock.setWidget(panel)
            toggle = dock.toggleViewAction()
            toggle.setText(f"{name} panel")
            toggle.setShortcut(QKeySequence(f"Ctrl+{number}"))
            toggle.setToolTip(f"Show or hide this panel (Ctrl+{number})")
            self._menu.addAction(toggle)
            self.window.addAction(toggle)
        self.reset()

    def reset(self) -> None:
        window, docks = self.window, self.docks
        for name, dock in docks.items():
            dock.setFloating(False)
            window.addDockWidget(_HOMES[name], dock)
            dock.show()
        width, height = window.width(), window.height()
        sides = [max(round(0.15 * width), 224), round(0.27 * width)]
        window.resizeDocks([docks["Models"], docks["Plots"]], sides, Qt.Orientation.Horizontal)
        stacked = [docks["Models"], docks["Parameters"], docks["Details"]]
        heights = [round(share * height) for share in (0.53, 0.38, 0.32)]
        window.resizeDocks(stacked, heights, Qt.Orientation.Vertical)

    def set_aside(self, names: Sequence[str]) -> None:
        """Hides these panels, and brings back those that were set aside before."""
        for name in self._aside:
            self.docks[name].show()
        self._aside = [name for name in names if not self.docks[name].isHidden()]
        for name in self._aside:
            self.docks[name].hide()

    def copy_layout(self, other: Docks) -> None:
        """Takes another window's layout, but for its floating panels."""
        self.window.restoreState(other.window.saveState())
        for dock in self.docks.values():
            dock.setVisible(dock.isVisible() and not dock.isFloating())

    def copy_choices(self, other: Docks) -> None:
        """Chooses the same plots and tabs as another window's panels show."""
        for name, dock in self.docks.items():
            ours, theirs = dock.findChildren, other.docks[name].findChildren
            for chooser, original in zip(ours(Chooser), theirs(Chooser), strict=False):
                for action in chooser.menu().actions():
                    if action.data() == original.choice != chooser.choice:
                        action.trigger()
            for tabs, original_tabs in zip(ours(QTabBar), theirs(QTabBar), strict=False):
                tabs.setCurrentIndex(original_tabs.currentIndex())

    def restore(self, settings: QSettings) -> None:
        geometry, layout = settings.value("geometry"), settings.value("layout")
        if isinstance(geometry, QByteArray):
            self.window.restoreGeometry(geometry)
        self.reset()
        if isinstance(layout, QByteArray):
            self.window.restoreState(layout)
