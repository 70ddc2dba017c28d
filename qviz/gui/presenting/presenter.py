"""Presenting: the window at full screen, in large type, for a projector."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QByteArray, QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QTreeView, QWidget

from qviz.gui.canvas.view import Canvas
from qviz.gui.context.context import WindowContext
from qviz.gui.presenting.stage import Stage
from qviz.gui.presenting.walk import LessonWalk
from qviz.gui.theme import font
from qviz.model.schema.lesson import BARS, VIEWS

_USUAL_WIDTH, _USUAL_HEIGHT = 980, 550  # of a screen on which type would have its usual size
_LEAST_FACTOR = 1.4  # at which the smallest text is 16 pixels high
_DISABLED = ("sweep", "layout", "film")
_ENABLED = ("next_plot", "onward", "backward")
_LONGEST_RESIZE_MS = 500


def set_full_screen(window: QWidget, on: bool) -> None:
    """Enters or leaves full screen. A window that was maximized is so again afterwards."""
    state, full = window.windowState(), Qt.WindowState.WindowFullScreen
    window.setWindowState(state | full if on else state & ~full)


class Presenter(QObject):
    """Fills the screen with the stage, and puts the window back afterwards."""

    def __init__(
        self,
        context: WindowContext,
        canvas: Canvas,
        stage: Stage,
        walk: LessonWalk,
        lessons: QTreeView,
        controls: Sequence[QWidget],
    ) -> None:
        super().__init__(context)
        self.context, self.canvas, self.lessons = context, canvas, lessons
        self.stage, self.walk, self.readouts = stage, walk, walk.readouts
        self.window = window = context.window
        self._controls = [window.menuBar(), *controls]  # which presenting hides
        self._dock = context.docks.docks["Plots"]
        self.active = False
        self.plot = ""  # the key of the one on show
        self._origin: object = None
        self._scrolled = 0
        self._geometry, self._layout = QByteArray(), QByteArray()
        self._returning = QTimer(self, singleShot=True, interval=_LONGEST_RESIZE_MS)
        stage.chooser.chosen.connect(self.show_plot)
        stage.tried.connect(self.readouts.try_model)
        context.commands.bind(
            present=self.toggle,
            next_plot=self.next_plot,
            dismiss=self.leave,
            onward=lambda: walk.go(1),
            backward=lambda: walk.go(-1),
            converge=self._show_a_metric,
        )
        for name in _ENABLED:
            context.commands[name].setEnabled(False)
        for signal in (
            context.playback.retuned,
            context.theme_changed,
            context.concealment_changed,
            walk.changed,
        ):
            signal.connect(self.show_lesson)
        context.playback.retuned.connect(self._follow_selection)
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
            dock.hide()
        self.stage.present(self.readouts.plots)
        self._origin = None
        set_full_screen(self.window, True)
        self._fit()
        self._follow_selection()
        self.canvas.setFocus()

    def leave(self) -> None:
        if not self.active:
            return
        self._switch(False)
        self.walk.stop()
        self.stage.present(None)
        self._dock.setWidget(self.readouts.plots)
        self.readouts.plots.present(None)
        self.context.set_theme(self.context.theme.enlarged(1))
        for widget in (self.readouts.covers[0].words, self.readouts.covers[0].button):
            widget.setFont(QFont())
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
        for name in (*_ENABLED, *_DISABLED):
            commands[name].setEnabled(on == (name in _ENABLED))
        for widget in self._controls:
            widget.setVisible(not on)

    def _fit(self) -> None:
        factor = min(self.window.width() / _USUAL_WIDTH, self.window.height() / _USUAL_HEIGHT)
        theme = self.context.theme.enlarged(max(round(factor, 1), _LEAST_FACTOR))
        if theme != self.context.theme:
            self.context.set_theme(theme)
        for widget in (self.readouts.covers[0].words, self.readouts.covers[0].button):
            widget.setFont(font(theme.text_size + 4))

    def _restore(self) -> None:
        """Puts the panels back. Their sizes hold only once the window has its own size again."""
        if layout := self.window.layout():
            layout.activate()
        self.window.restoreState(self._layout)
        self.lessons.doItemsLayout()  # a change of style has moved its rows
        self.lessons.verticalScrollBar().setValue(self._scrolled)

    def show_lesson(self) -> None:
        if self.active:
            context, model = self.context, self.context.playback.run.model
            self.stage.show_lesson(model, context.theme, concealed=context.concealed)
            self.stage.progress.setText(self.walk.progress(context.theme))
            named = context.selection in context.playback.run.places and not context.concealed
            self.stage.place.setText(f"at {model.label(context.selection)}" if named else "")
            self.stage.chooser.setVisible(not context.concealed)

    def _follow_selection(self) -> None:
        """Keeps the plot if it suits the node. Another lesson starts on its own plot."""
        if self.active:
            self.readouts.refresh()  # which plots there are depends on the node
            model, key = self.context.playback.model, self.plot
            if model.origin is not self._origin:
                self._origin, key = model.origin, ""
            self.show_plot(key)
            self.show_lesson()

    def show_plot(self, key: str) -> None:
        titles, lesson = self.readouts.plots.choices(), self.context.playback.model.lesson
        wanted = (key, *((lesson.plot, lesson.view) if lesson else ()), *titles)
        self.plot = next((each for each in wanted if each in titles), "")
        self.stage.chooser.offer(titles, self.plot)
        self.readouts.plots.present(self.plot)

    def next_plot(self) -> None:
        if keys := list(self.readouts.plots.choices()):
            index = keys.index(self.plot) if self.plot in keys else -1
            self.show_plot(keys[(index + 1) % len(keys)])

    def _show_a_metric(self) -> None:
        """Changes to a plot that can converge, if bars or a teaching view are on show."""
        if self.active and self.plot in (*BARS, *VIEWS):
            self.show_plot(next(iter(self.readouts.plots.choices()), ""))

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
