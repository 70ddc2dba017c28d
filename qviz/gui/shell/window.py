"""The main window."""

from __future__ import annotations

from PySide6.QtCore import QSettings, QTimer
from PySide6.QtGui import QCloseEvent, QIcon, QShowEvent
from PySide6.QtWidgets import QMainWindow, QMessageBox

from qviz.gui.canvas.view import Canvas
from qviz.gui.context.commands import keys_table
from qviz.gui.context.context import WindowContext
from qviz.gui.debugger.debugger import Debugger
from qviz.gui.editor.controller import EditorController
from qviz.gui.editor.diagram import Diagram
from qviz.gui.export.film_dialog import FilmExporter
from qviz.gui.export.film_plan import FilmPlan
from qviz.gui.export.film_renderer import FilmRenderer
from qviz.gui.export.saving import Saver
from qviz.gui.lessons.course_menu import CourseMenu
from qviz.gui.panels.library import Library
from qviz.gui.panels.parameters import ParameterPanel
from qviz.gui.panels.readouts import Readouts
from qviz.gui.playback.follower import Follower
from qviz.gui.playback.playback import Playback
from qviz.gui.playback.scrubber import Scrubber
from qviz.gui.playback.toolbar import PlaybackToolbar
from qviz.gui.presenting.pair_window import PairWindow
from qviz.gui.presenting.presenter import Presenter
from qviz.gui.presenting.stage import Stage
from qviz.gui.presenting.walk import LessonWalk
from qviz.gui.scenarios.view import ScenarioView
from qviz.gui.shell.opening import Opener
from qviz.gui.shell.run_commands import RunCommands
from qviz.gui.sweeps.view import SweepView
from qviz.gui.theme import DARK, LIGHT, Theme, font
from qviz.gui.widgets import SpaceForButtons, bring_to_front
from qviz.model.catalog import RESOURCES
from qviz.model.model import Model
from qviz.model.version import VERSION

_ABOUT = f"qviz {VERSION}\nSee and understand queues."


class MainWindow(QMainWindow):
    """Builds the canvas, the panels and the features around one context, and connects them."""

    def __init__(
        self, model: Model, theme: Theme, settings: QSettings, playback: Playback | None = None
    ) -> None:
        super().__init__()
        self.setFont(font(theme.text_size))
        self.setWindowIcon(QIcon(str(RESOURCES / "icons" / "qviz.svg")))
        self.playback = playback = playback or Playback(model.pinned(model.settings), self)
        self.context = context = WindowContext(self, playback, theme, settings)
        self.banner, self.commands, self.docks = context.banner, context.commands, context.docks
        self.canvas = Canvas(playback, theme)
        self.library, self.parameters = Library(), ParameterPanel()
        self.readouts = readouts = Readouts(playback, theme, self)
        self.scrubber = Scrubber(playback)
        self.toolbar = PlaybackToolbar(playback, self.commands)
        self.stage = Stage(self.canvas, self.scrubber)
        self._lay_out()
        self.debugger = Debugger(playback, self.canvas, self)
        self.editor_controller = EditorController(context)
        self.opener = Opener(context, self.editor_controller, self.library)
        self.sweep = SweepView(context)
        self.scenarios = ScenarioView(context, self.editor_controller.draft)
        self.run_commands = RunCommands(context, self.parameters, self.debugger)
        self.saver = Saver(context, readouts.plotted_metrics, self.scenarios, self.sweep)
        self.film_exporter = FilmExporter(context, self._film_a_copy)
        self.course_menu = CourseMenu(context, self.library, readouts, self.opener.show)
        walk = LessonWalk(context, readouts, self.course_menu.turn)
        self.presenter = Presenter(
            context, self.canvas, self.stage, walk, self.library.tree, [self.toolbar, self.scrubber]
        )
        self.pair: PairWindow | None = None
        SpaceForButtons(self)
        self._bind_commands()
        self._connect()
        context.set_theme(theme)
        self._show_new_run()
        self.course_menu.restore_folder()

    def _lay_out(self) -> None:
        self.addToolBar(self.toolbar)
        self.context.pages.set_canvas(self.stage)
        self.setCentralWidget(self.context.pages)
        self.docks.fill(
            Models=self.library,
            Parameters=self.parameters,
            Plots=self.readouts.plots,
            Details=self.readouts.tabs,
        )

    def _bind_commands(self) -> None:
        editor = self.editor_controller
        self.commands.bind(
            quit=self.close,
            pair=self._show_pair,
            next_node=lambda: (editor.editor if editor.editing else self.readouts).select_next(),
            fit=lambda: self._diagram.fit(),
            zoom_in=lambda: self._diagram.zoom_by(1.25),
            zoom_out=lambda: self._diagram.zoom_by(0.8),
            dark=self._switch_theme,
            layout=self.docks.reset,
            dismiss=self.banner.hide,
            keys=lambda: QMessageBox.about(self, "Keys", keys_table()),
            about=lambda: QMessageBox.about(self, "About qviz", _ABOUT),
        )

    def _connect(self) -> None:
        self.playback.replaced.connect(self._show_new_run)
        self.context.theme_changed.connect(self._show_theme)
        self.context.selection_changed.connect(self._show_selection)
        self.opener.folder_dropped.connect(self.course_menu.show_folder)
        self.canvas.clicked.connect(self.readouts.inspect)
        self.readouts.events.hovered.connect(self.canvas.set_hover)
        self.readouts.focus_changed.connect(self.canvas.set_focus)
        self.readouts.job_located.connect(self.canvas.locate_job)
        self.readouts.sought.connect(self.canvas.bring_into_view)
        self.readouts.waits.picked.connect(self.banner.hide)
        self.readouts.selection_changed.connect(self.context.announce_selection)
        self.readouts.concealment_changed.connect(self.context.announce_concealment)
        self.context.concealment_changed.connect(self.canvas.set_concealed)
        self.context.concealment_changed.connect(self._show_selection)
        self.stage.sliders.asked.connect(self.run_commands.set_parameter)
        self.stage.sliders.asked.connect(lambda: self.presenter.show_lesson())
        self.editor_controller.store.about_to_read.connect(self.scenarios.commit)
        self.opener.lecture_opened.connect(self.course_menu.open_lecture)
        self.editor_controller.draft.changed.connect(self._hide_unrelated_clock)
        self.context.pages.shown.connect(self._hide_unrelated_clock)
        for dock in self.docks.docks.values():
            dock.visibilityChanged.connect(self.readouts.request)

    @property
    def _diagram(self) -> Diagram | Canvas:
        editor = self.editor_controller
        return editor.editor.diagram if editor.editing else self.canvas

    def _show_pair(self) -> None:
        self.context.pause()
        self.pair = self.pair or PairWindow(self.context)
        bring_to_front(self.pair)

    def _show_new_run(self) -> None:
        self.editor_controller.show_state()
        self.library.mark(self.playback.model)
        self.readouts.start_afresh()
        self.run_commands.show_new_run()

    def _hide_unrelated_clock(self) -> None:
        """Hides the run's clock while the editor holds another model, as after File > New."""
        self.toolbar.set_clock_visible(self.editor_controller.store.draft_is_of_run)

    def _show_selection(self) -> None:
        """Names the selected place over the plots, and outlines it unless it is a lone queue."""
        place, plots = self.context.selection, self.docks.docks["Plots"]
        lone = self.readouts.measured_nodes()[:1] == [place] and not self.canvas.scene.compact
        self.canvas.select(None if lone else place)
        plots.setWindowTitle(
            f"Plots: {self.playback.model.label(place)}"
            if place and not self.context.concealed
            else "Plots"
        )
        plots.toggleViewAction().setText("Plots panel")

    def _switch_theme(self) -> None:
        old = self.context.theme
        self.context.set_theme((DARK if old.name == LIGHT.name else LIGHT).enlarged(old.stroke))
        self.context.settings.setValue("theme", self.context.theme.name)

    def _show_theme(self, theme: Theme) -> None:
        self.commands["dark"].setChecked(theme.name == DARK.name)
        for view in (self.canvas, self.readouts, self.library):
            view.set_theme(theme)

    def _film_a_copy(self, plan: FilmPlan, playback: Follower) -> FilmRenderer:
        """A renderer of an off-screen window that shows the same panels and plots as this one."""
        twin, renderer = off_screen_window(plan, playback, self.context.theme)
        twin.docks.copy_layout(self.docks)
        twin.readouts.select(self.context.selection)
        twin.readouts.refresh()
        twin.docks.copy_choices(self.docks)
        twin.readouts.lesson.predict.setChecked(self.readouts.concealed)
        return renderer

    def showEvent(self, event: QShowEvent) -> None:
        self.canvas.setFocus()
        self.readouts.request()
        if not event.spontaneous():
            QTimer.singleShot(0, self, self.editor_controller.recover)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.context.pause()
        if not self.editor_controller.store.close():
            event.ignore()
            return
        self.sweep.cancel()
        self.scenarios.cancel()
        self.context.pages.show_page(None)
        self.presenter.save_layout()
        if self.pair is not None:
            self.pair.close()


def off_screen_window(
    plan: FilmPlan, playback: Follower, theme: Theme
) -> tuple[MainWindow, FilmRenderer]:
    """A window that stores no settings, and the renderer that films it."""
    window = MainWindow(playback.model, theme, QSettings("", QSettings.Format.IniFormat), playback)
    window.toolbar.show_speed(plan.speed)
    return window, FilmRenderer(plan, playback, window.canvas, window.readouts)
