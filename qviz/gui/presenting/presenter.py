"""The window as it is projected: the canvas and one plot, filling the screen."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QHBoxLayout, QWidget

from qviz.gui.context.commands import CLICKER
from qviz.gui.theme import font
from qviz.gui.widgets import Chooser, ElidedLabel

if TYPE_CHECKING:
    from qviz.gui.shell.window import MainWindow

_USUAL_WIDTH, _USUAL_HEIGHT = 900, 500  # of a screen on which type would have its usual size
_PLOT_SHARE = 0.42
_WORDS_SHARE = 0.19  # of the height, for the canvas's title and sentence
_SET_ASIDE = ("sweep", "layout", "film")
_LONGEST_RESIZE_MS = 500


def set_full_screen(window: QWidget, on: bool) -> None:
    """A window that was maximized is so again afterwards."""
    state, full = window.windowState(), Qt.WindowState.WindowFullScreen
    window.setWindowState(state | full if on else state & ~full)


class Presenter(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.window = window
        self.active = False
        self.title = ""
        self._scrolled = 0
        self._geometry, self._layout = QByteArray(), QByteArray()
        self._returning = QTimer(self, singleShot=True, interval=_LONGEST_RESIZE_MS)
        self.chooser = Chooser("The plot to show (P)")
        self.chooser.chosen.connect(self.show_plot)
        self.place = ElidedLabel(Qt.AlignmentFlag.AlignRight, muted=True)
        self.bar = QWidget(window)
        self.bar.setObjectName("panel")
        row = QHBoxLayout(self.bar)
        row.setContentsMargins(4, 2, 8, 0)
        row.addWidget(self.chooser)
        row.addWidget(self.place, 1)
        self.bar.hide()
        window.commands["next_plot"].setEnabled(False)
        window.readouts.selection_changed.connect(self._follow_selection)
        window.installEventFilter(self)

    def toggle(self) -> None:
        if self.active:
            self.leave()
        else:
            self.enter()

    def enter(self) -> None:
        window = self.window
        window.show_sweep(False)
        if not self._returning.isActive():  # else the window may not yet be as it was
            self._geometry, self._layout = window.saveGeometry(), window.saveState()
            self._scrolled = window.library.tree.verticalScrollBar().value()
        self._returning.stop()
        self._switch(True)
        for name, dock in window.docks.docks.items():
            dock.setVisible(name == "Plots")
        window.docks.docks["Plots"].setFloating(False)
        set_full_screen(window, True)
        self._fit()
        self._follow_selection()
        window.canvas.setFocus()

    def leave(self) -> None:
        if not self.active:
            return
        window = self.window
        self._switch(False)
        window.readouts.plots.present(None)
        window.set_theme(window.theme.enlarged(1))
        set_full_screen(window, False)
        self._returning.start()
        self._restore()

    def save_layout(self) -> None:
        """What is stored is the layout from before presenting."""
        window = self.window
        if self.active or self._returning.isActive():
            window.docks.save(window.settings, self._geometry, self._layout)
        else:
            window.docks.save(window.settings, window.saveGeometry(), window.saveState())

    def _switch(self, on: bool) -> None:
        window, commands = self.window, self.window.commands
        self.active = window.canvas.captions.show_clock = on
        commands["present"].setChecked(on)
        commands["next_plot"].setEnabled(on)
        for name in _SET_ASIDE:
            commands[name].setEnabled(not on)
        for name, key in CLICKER.items():  # at other times, these keys turn the pages of lists
            keys = [each for each in commands[name].shortcuts() if each != QKeySequence(key)]
            commands[name].setShortcuts(keys + [QKeySequence(key)] * on)
        for widget in (window.menuBar(), window.toolbar, window.scrubber):
            widget.setVisible(not on)
        window.docks.docks["Plots"].setTitleBarWidget(self.bar if on else None)  # type: ignore[arg-type]
        self.bar.setVisible(on)

    def _fit(self) -> None:
        window = self.window
        factor = min(window.width() / _USUAL_WIDTH, window.height() / _USUAL_HEIGHT)
        theme = window.theme.enlarged(max(round(factor, 1), 1.2))
        if theme != window.theme:
            window.set_theme(theme)
        for widget in (self.chooser, self.place):
            widget.setFont(font(round(0.8 * theme.text_size)))
        self._place_plot()

    def _place_plot(self) -> None:
        """Beneath a long model and beside a tall one, whichever leaves the model larger."""
        window, plots = self.window, self.window.docks.docks["Plots"]
        width, height, bounds = window.width(), window.height(), window.canvas.scene.bounds
        words = _WORDS_SHARE * height
        beneath = min(width / bounds.width, ((1 - _PLOT_SHARE) * height - words) / bounds.height)
        beside = min((1 - _PLOT_SHARE) * width / bounds.width, (height - words) / bounds.height)
        area, extent, way = (
            (Qt.DockWidgetArea.BottomDockWidgetArea, height, Qt.Orientation.Vertical)
            if beneath > beside
            else (Qt.DockWidgetArea.RightDockWidgetArea, width, Qt.Orientation.Horizontal)
        )
        if window.dockWidgetArea(plots) != area:
            window.addDockWidget(area, plots)
        window.resizeDocks([plots], [round(_PLOT_SHARE * extent)], way)

    def _restore(self) -> None:
        """The sizes of panels hold only once the window has its own size again."""
        window = self.window
        if layout := window.layout():
            layout.activate()
        window.restoreState(self._layout)
        window.library.tree.doItemsLayout()  # a change of style has moved its rows
        window.library.tree.verticalScrollBar().setValue(self._scrolled)

    def _follow_selection(self) -> None:
        if self.active:
            self.window.readouts.refresh()  # which plots there are depends on the node
            self.show_plot(self.title)
            self._place_plot()

    def show_plot(self, title: str) -> None:
        readouts = self.window.readouts
        titles = readouts.plots.choices()
        self.title = title if title in titles else next(iter(titles), "")
        self.chooser.offer({each: each for each in titles}, self.title)
        self.chooser.setText("Plot ▾")
        name = readouts.selected
        self.place.setText(f"at {self.window.playback.model.label(name)}" if name else "")
        readouts.plots.present(self.title or None)

    def next_plot(self) -> None:
        if titles := self.window.readouts.plots.choices():
            place = titles.index(self.title) if self.title in titles else -1
            self.show_plot(titles[(place + 1) % len(titles)])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A window manager resizes the window some time after it is asked to."""
        if event.type() == QEvent.Type.Resize and (self.active or self._returning.isActive()):
            QTimer.singleShot(0, self, self._refit)
        return False

    def _refit(self) -> None:
        if self.active:
            self._fit()
        else:
            self._restore()
