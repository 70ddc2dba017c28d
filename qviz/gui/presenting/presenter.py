"""Presenting: the window at full screen, in large type, for a projector."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QByteArray, QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QTreeView, QWidget

from qviz.gui.canvas.view import Canvas
from qviz.gui.context.commands import CLICKER
from qviz.gui.context.context import WindowContext
from qviz.gui.layouts import Surface, hbox
from qviz.gui.panels.readouts import Readouts
from qviz.gui.theme import font
from qviz.gui.widgets import Chooser, ElidedLabel

_USUAL_WIDTH, _USUAL_HEIGHT = 900, 500  # of a screen on which type would have its usual size
_PLOT_SHARE = 0.42
_WORDS_SHARE = 0.19  # of the height, for the canvas's title and sentence
_DISABLED = ("sweep", "layout", "film")
_LONGEST_RESIZE_MS = 500


def set_full_screen(window: QWidget, on: bool) -> None:
    """Enters or leaves full screen. A window that was maximized is so again afterwards."""
    state, full = window.windowState(), Qt.WindowState.WindowFullScreen
    window.setWindowState(state | full if on else state & ~full)


class Presenter(QObject):
    """Fills the screen with the canvas and one plot, and puts the window back afterwards."""

    def __init__(
        self,
        context: WindowContext,
        canvas: Canvas,
        readouts: Readouts,
        lessons: QTreeView,
        controls: Sequence[QWidget],
    ) -> None:
        super().__init__(context)
        self.context, self.canvas, self.readouts, self.lessons = context, canvas, readouts, lessons
        self.window = window = context.window
        self._controls = [window.menuBar(), *controls]  # which presenting hides
        self._dock = context.docks.docks["Plots"]
        self.active = False
        self.title = ""
        self._scrolled = 0
        self._geometry, self._layout = QByteArray(), QByteArray()
        self._returning = QTimer(self, singleShot=True, interval=_LONGEST_RESIZE_MS)
        self.chooser = Chooser("The plot to show (P)", heading="Plot")
        self.chooser.chosen.connect(self.show_plot)
        self.caption = ElidedLabel(Qt.AlignmentFlag.AlignRight, muted=True)
        self.bar = Surface(window)
        hbox(self.chooser, (self.caption, 1), on=self.bar, margins=(4, 2, 8, 0))
        self.bar.hide()
        context.commands.bind(present=self.toggle, next_plot=self.next_plot, dismiss=self.leave)
        context.commands["next_plot"].setEnabled(False)
        context.selection_changed.connect(self._follow_selection)
        context.pages.about_to_change.connect(self.leave)
        window.installEventFilter(self)

    def toggle(self) -> None:
        self.leave() if self.active else self.enter()

    def enter(self) -> None:
        self.context.pages.show_canvas()
        if not self._returning.isActive():  # else the window may not yet be as it was
            self._geometry, self._layout = self.window.saveGeometry(), self.window.saveState()
            self._scrolled = self.lessons.verticalScrollBar().value()
        self._returning.stop()
        self._switch(True)
        for dock in self.context.docks.docks.values():
            dock.setVisible(dock is self._dock)
        self._dock.setFloating(False)
        set_full_screen(self.window, True)
        self._fit()
        self._follow_selection()
        self.canvas.setFocus()

    def leave(self) -> None:
        if not self.active:
            return
        self._switch(False)
        self.readouts.plots.present(None)
        self.context.set_theme(self.context.theme.enlarged(1))
        set_full_screen(self.window, False)
        self._returning.start()
        self._restore()

    def save_layout(self) -> None:
        """Stores the window's layout or, while presenting, the one from before."""
        if not (self.active or self._returning.isActive()):
            self._geometry, self._layout = self.window.saveGeometry(), self.window.saveState()
        self.context.settings.setValue("geometry", self._geometry)
        self.context.settings.setValue("layout", self._layout)

    def _switch(self, on: bool) -> None:
        commands = self.context.commands
        self.active = self.canvas.captions.show_clock = on
        commands["present"].setChecked(on)
        commands["next_plot"].setEnabled(on)
        for name in _DISABLED:
            commands[name].setEnabled(not on)
        for name, key in CLICKER.items():  # at other times, these keys turn the pages of lists
            keys = [each for each in commands[name].shortcuts() if each != QKeySequence(key)]
            commands[name].setShortcuts(keys + [QKeySequence(key)] * on)
        for widget in self._controls:
            widget.setVisible(not on)
        self._dock.setTitleBarWidget(self.bar if on else None)  # type: ignore[arg-type]
        self.bar.setVisible(on)

    def _fit(self) -> None:
        factor = min(self.window.width() / _USUAL_WIDTH, self.window.height() / _USUAL_HEIGHT)
        theme = self.context.theme.enlarged(max(round(factor, 1), 1.2))
        if theme != self.context.theme:
            self.context.set_theme(theme)
        for widget in (self.chooser, self.caption):
            widget.setFont(font(round(0.8 * theme.text_size)))
        self._dock_plot()

    def _dock_plot(self) -> None:
        """Docks the plot beneath the model or beside it, whichever leaves the model larger."""
        window, plots = self.window, self._dock
        width, height, bounds = window.width(), window.height(), self.canvas.scene.bounds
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
        """Puts the panels back. Their sizes hold only once the window has its own size again."""
        if layout := self.window.layout():
            layout.activate()
        self.window.restoreState(self._layout)
        self.lessons.doItemsLayout()  # a change of style has moved its rows
        self.lessons.verticalScrollBar().setValue(self._scrolled)

    def _follow_selection(self) -> None:
        if self.active:
            self.readouts.refresh()  # which plots there are depends on the node
            self.show_plot(self.title)
            self._dock_plot()

    def show_plot(self, title: str) -> None:
        titles = self.readouts.plots.choices()
        self.title = title if title in titles else next(iter(titles), "")
        self.chooser.offer({each: each for each in titles}, self.title)
        place = self.context.selection
        self.caption.setText(f"at {self.context.playback.model.label(place)}" if place else "")
        self.readouts.plots.present(self.title or None)

    def next_plot(self) -> None:
        if titles := self.readouts.plots.choices():
            index = titles.index(self.title) if self.title in titles else -1
            self.show_plot(titles[(index + 1) % len(titles)])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Refits on a resize, which a window manager makes some time after it is asked to."""
        if event.type() == QEvent.Type.Resize and (self.active or self._returning.isActive()):
            QTimer.singleShot(0, self, self._refit)
        return False

    def _refit(self) -> None:
        if self.active:
            self._fit()
        else:
            self._restore()
