"""The main window: it joins the canvas, the panels and the commands to one playback."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QSettings, QTimer
from PySide6.QtGui import QCloseEvent, QIcon, QShowEvent
from PySide6.QtWidgets import (
    QApplication,
    QMainWindow,
    QMessageBox,
    QSizePolicy,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from qviz.gui.canvas.view import Canvas
from qviz.gui.context.banner import Banner
from qviz.gui.context.commands import ON_THE_RUN, build_menus, keys_table, paint_icons
from qviz.gui.context.docks import Docks
from qviz.gui.debugger.debugger import Debugger
from qviz.gui.dialogs import ask_text, show_about
from qviz.gui.editor.controller import EditorController
from qviz.gui.editor.diagram import Diagram
from qviz.gui.export.film_dialog import ask_to_export
from qviz.gui.export.saving import Saver
from qviz.gui.lessons.course_menu import CourseMenu
from qviz.gui.panels.library import Library
from qviz.gui.panels.parameters import ParameterPanel
from qviz.gui.panels.readouts import Readouts
from qviz.gui.playback.playback import Mode, Playback
from qviz.gui.playback.scrubber import Scrubber
from qviz.gui.playback.toolbar import PlaybackToolbar
from qviz.gui.presenting.pair_window import PairWindow, show_pair
from qviz.gui.presenting.presenter import Presenter
from qviz.gui.shell.opening import Opener
from qviz.gui.sweeps.solver import SolveDialog
from qviz.gui.sweeps.view import SweepView
from qviz.gui.theme import DARK, LIGHT, Theme, font, palette, style_sheet
from qviz.gui.widgets import SpaceForButtons, stacked
from qviz.model.catalog import RESOURCES
from qviz.model.errors import ModelError, dotted
from qviz.model.model import Model
from qviz.simulation.history.timeline import Goal


class MainWindow(QMainWindow):
    def __init__(
        self, model: Model, theme: Theme, settings: QSettings, playback: Playback | None = None
    ) -> None:
        super().__init__()
        self.settings = settings
        self.setFont(font(theme.text_size))
        self.setWindowIcon(QIcon(str(RESOURCES / "icons" / "qviz.svg")))
        self.playback = playback = playback or Playback(model.pinned(model.settings), self)
        self.canvas = Canvas(playback, theme)
        self.banner = Banner()
        self.library = Library()
        self.parameters = ParameterPanel()
        self.readouts = Readouts(playback, theme, self)
        self.saver, self.sweep = Saver(self, playback, settings), SweepView(theme)
        self.scrubber = Scrubber(playback)
        self.debugger = Debugger(playback, self.canvas, self)
        self.course_menu = CourseMenu(self)
        self.editor_controller, self.opener = EditorController(self), Opener(self)
        handlers = self._handlers() | self.course_menu.handlers()
        handlers |= {name: self._then(handlers[name]) for name in ON_THE_RUN}
        handlers |= self.editor_controller.handlers() | self.opener.handlers()
        self.commands, menus = build_menus(self, handlers)
        menus["&File"].insertMenu(self.commands["notation"], self.opener.menu)
        self.toolbar = PlaybackToolbar(playback, self.commands)
        self.addToolBar(self.toolbar)
        self.setCentralWidget(self._centre())
        panels = {
            "Models": self.library,
            "Parameters": self.parameters,
            "Plots": self.readouts.plots,
            "Details": self.readouts.tabs,
        }
        self.docks = Docks(self, panels, menus["&View"])
        self.docks.reset()
        self.presenter = Presenter(self)
        SpaceForButtons(self)
        self.pair: PairWindow | None = None
        self._connect()
        self.set_theme(theme)
        self._show_new_run()
        self.course_menu.start()

    def _centre(self) -> QWidget:
        self.stack = QStackedWidget()
        self.stack.addWidget(stacked(self.canvas, self.scrubber, stretch=self.canvas))
        self.add_page(self.sweep)
        return stacked(self.banner, self.stack, stretch=self.stack)

    def _handlers(self) -> dict[str, Callable[[], object]]:
        return {
            "paths": self.saver.paths,
            "film": lambda: ask_to_export(self),
            "quit": self.close,
            "seed": self._ask_for_seed,
            "next_node": lambda: (
                self.editor_controller.editor if self.editor_controller.editing else self.readouts
            ).select_next(),
            "reset": self._reset,
            "moment": self.saver.moment,
            "results": lambda: self.saver.results(self.readouts.plotted_metrics()),
            "sweep": lambda: self.show_sweep(self.commands["sweep"].isChecked()),
            "solve": self._solve,
            "back": lambda: self._go(self.playback.back),
            "start": lambda: self._go(lambda: self.playback.seek(Goal(last=0))),
            "end": lambda: self._go(lambda: self.playback.seek(self.playback.timeline.furthest)),
            "breakpoints": self.debugger.show_dialog,
            "find": lambda: self._go(self.debugger.find_last),
            "step": lambda: self._go(self.playback.step),
            "play": lambda: self._toggle(Mode.PLAY),
            "fast": lambda: self._toggle(Mode.FAST),
            "express": lambda: self._toggle(Mode.EXPRESS),
            "stop": lambda: self.playback.set_mode(Mode.PAUSED),
            "until": self._ask_to_run_until,
            "faster": lambda: self.toolbar.nudge_speed(1),
            "slower": lambda: self.toolbar.nudge_speed(-1),
            "fit": lambda: self._diagram.fit(),
            "zoom_in": lambda: self._diagram.zoom_by(1.25),
            "zoom_out": lambda: self._diagram.zoom_by(0.8),
            "dark": self._switch_theme,
            "layout": lambda: self.docks.reset(),
            "dismiss": self._dismiss,
            "present": lambda: self.presenter.toggle(),
            "next_plot": lambda: self.presenter.next_plot(),
            "pair": lambda: show_pair(self),
            "keys": lambda: QMessageBox.about(self, "Keys", keys_table()),
            "about": lambda: show_about(self),
        }

    @property
    def _diagram(self) -> Diagram | Canvas:
        return (
            self.editor_controller.editor.diagram if self.editor_controller.editing else self.canvas
        )

    def _connect(self) -> None:
        playback = self.playback
        playback.replaced.connect(self._show_new_run)
        playback.retuned.connect(self._show_parameters)
        playback.mode_changed.connect(self._show_mode)
        playback.ended.connect(self.banner.tell)
        playback.failed.connect(self.banner.warn)
        self.readouts.events.hovered.connect(self.canvas.set_hover)
        playback.advanced.connect(self._show_reach)
        for source in (self.saver, self.sweep):
            source.told.connect(self.banner.tell)
            source.failed.connect(self.banner.warn)
        self.sweep.case_picked.connect(self._open_case)
        self.sweep.export_asked.connect(lambda: self.saver.sweep(self.sweep))
        self.library.picked.connect(self.open)
        self.parameters.asked.connect(self._set_parameter)
        self.canvas.clicked.connect(self.readouts.inspect)
        self.readouts.focus_changed.connect(self.canvas.set_focus)
        self.readouts.selection_changed.connect(self._show_selection)
        for dock in self.docks.docks.values():
            dock.visibilityChanged.connect(self.readouts.request)

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """Bad input becomes a banner, and the run goes on as it was."""
        self.banner.hide()
        try:
            yield
        except ModelError as error:
            self.banner.warn(str(error))

    def open(self, name: str) -> None:
        self.opener.open(name)

    def add_page(self, page: QWidget) -> None:
        self.stack.addWidget(page)
        page.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def show_page(self, page: QWidget | None) -> None:
        """The sweep or the editor takes the room of the canvas, and of the panels."""
        if (index := self.stack.indexOf(page) if page else 0) != self.stack.currentIndex():
            self.presenter.leave()
            self.playback.set_mode(Mode.PAUSED)
            self.banner.hide()
            unused = ["Plots", "Details"] if page is self.sweep else list(self.docks.docks)
            self.docks.set_aside(unused if page else [])
            self.stack.setCurrentIndex(index)
            self._place_banner(below=page is self.sweep)
        self.commands["sweep"].setChecked(page is self.sweep)
        self.editor_controller.show_state()

    def _place_banner(self, *, below: bool) -> None:
        """Above a form, it would move the controls from under the pointer as it came and went."""
        column = (self.centralWidget() or self).layout()
        assert isinstance(column, QVBoxLayout)
        column.removeWidget(self.banner)
        column.insertWidget(int(below), self.banner)

    def show_canvas(self) -> bool:
        """False if the editor must stay, because its model cannot run."""
        if ready := self.editor_controller.leave():
            self.show_page(None)
        return ready

    def show_sweep(self, on: bool) -> None:
        if self.show_canvas() and on:
            self.show_page(self.sweep)
            self.sweep.show_model(self.playback.tuned_model())
        self.commands["sweep"].setChecked(self.stack.currentWidget() is self.sweep)

    def _then(self, act: Callable[[], object]) -> Callable[[], None]:
        """A command about the run applies to what is in the editor, if that is showing."""

        def command() -> None:
            if self.editor_controller.leave():
                act()
            self._show_mode()

        return command

    def _dismiss(self) -> None:
        self.banner.hide()
        self.presenter.leave()

    def _open_case(self, model: Model) -> None:
        self.show_canvas()
        self.playback.load(model)
        self.playback.set_mode(Mode.PLAY)

    def _solve(self) -> None:
        dialog = SolveDialog(self.playback.tuned_model(), self)
        dialog.applied.connect(self._set_parameter)
        dialog.open()

    def _ask_for_seed(self) -> None:
        if seed := ask_text(self, "Seed", "A whole number:", str(self.playback.world.kernel.seed)):
            with self._guarded():
                whole = int(seed) if seed.isdecimal() and len(seed) < 30 else seed
                self.playback.load(self.playback.tuned_model().with_run(seed=whole))

    def _ask_to_run_until(self) -> None:
        if time := ask_text(self, "Run until", "A time, such as 500 s or 2 h:"):
            with self._guarded():
                self.playback.set_mode(Mode.EXPRESS, until=time)

    def _reset(self) -> None:
        with self._guarded():
            self.playback.load(self.playback.tuned_model())

    def _go(self, move: Callable[[], None]) -> None:
        self.show_canvas()
        with self._guarded():
            move()

    def _toggle(self, mode: Mode) -> None:
        """The button of the mode that is running pauses it."""
        self.show_canvas()
        self.banner.hide()
        self.playback.set_mode(Mode.PAUSED if self.playback.mode is mode else mode)

    def _set_parameter(self, name: str, value: object) -> None:
        with self._guarded():
            try:
                self.playback.change({name: value})
            except ModelError as error:  # the fault is in what was typed, not in the file
                cause = error.cause_without_settings or error.cause
                raise ModelError(
                    f"{name} cannot be {value}. {dotted(error.key)}: {cause}"
                ) from None
        self._show_parameters()

    def _show_new_run(self) -> None:
        self.editor_controller.show_state()
        self.commands["paths"].setEnabled(
            any(s.type == "cellular" for s in self.playback.model.nodes.values())
        )
        self.commands["solve"].setEnabled(bool(self.playback.model.parameters))
        self.library.mark(self.playback.model)
        self._show_parameters()
        self._show_mode()
        self._show_reach()
        self.readouts.start_afresh()
        if cautions := self.playback.model.cautions() + self.debugger.start_afresh():
            self.banner.tell(" ".join(cautions))

    def _show_parameters(self) -> None:
        if self.stack.currentWidget() is self.sweep:
            self.sweep.show_model(self.playback.tuned_model())
        self.parameters.show_model(self.playback.world.model)

    def _show_mode(self) -> None:
        for mode in (Mode.PLAY, Mode.FAST, Mode.EXPRESS):
            self.commands[mode.value].setChecked(self.playback.mode is mode)
        self.commands["stop"].setEnabled(self.playback.mode is not Mode.PAUSED)

    def _show_reach(self) -> None:
        self.commands["back"].setEnabled(self.playback.simulation.event_count > 0)

    def _show_selection(self, name: str) -> None:
        """A lone queue needs no outline to say that it is the one plotted."""
        model, names = self.playback.model, self.readouts.measured_nodes()
        lone = names[:1] == [name] and not self.canvas.scene.compact
        self.canvas.select(None if lone else name)
        self.docks.docks["Plots"].setWindowTitle(f"Plots: {model.label(name)}" if name else "Plots")
        self.docks.docks["Plots"].toggleViewAction().setText("Plots panel")

    def _switch_theme(self) -> None:
        self.set_theme(
            (DARK if self.theme.name == LIGHT.name else LIGHT).enlarged(self.theme.stroke)
        )
        self.settings.setValue("theme", self.theme.name)

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        QApplication.setPalette(palette(theme))
        self.setStyleSheet(style_sheet(theme))
        self.commands["dark"].setChecked(theme.name == DARK.name)
        paint_icons(self.commands, theme)
        self.canvas.set_theme(theme)
        self.readouts.set_theme(theme)
        self.course_menu.set_theme(theme)
        self.editor_controller.set_theme()
        self.sweep.sheet.theme = theme
        if self.pair is not None:
            self.pair.set_theme(theme)

    def showEvent(self, event: QShowEvent) -> None:
        self.canvas.setFocus()
        self.readouts.request()
        if not event.spontaneous():
            QTimer.singleShot(0, self, self.editor_controller.store.recover)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.playback.set_mode(Mode.PAUSED)
        if not self.editor_controller.store.close():
            event.ignore()
            return
        self.sweep.cancel()
        self.show_page(None)
        self.presenter.save_layout()
        if self.pair is not None:
            self.pair.close()
