"""Keeps the plots and tables in step with the run, less often than the canvas and only if seen."""

from __future__ import annotations

from time import perf_counter

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QTabWidget

from qviz.experiments.days import has_day
from qviz.gui.debugger.events import EventListPanel
from qviz.gui.debugger.following import FollowedJob
from qviz.gui.debugger.gantt import Gantt
from qviz.gui.debugger.inspector import InspectorPanel
from qviz.gui.debugger.log import EventLog
from qviz.gui.debugger.waits import WaitsPanel
from qviz.gui.focus import Focus
from qviz.gui.lessons.cover import Cover
from qviz.gui.lessons.lesson import LessonPanel
from qviz.gui.lessons.teaching_view import SelectedNode
from qviz.gui.panels.results import ResultsPanel
from qviz.gui.panels.stations import StationsPanel
from qviz.gui.playback.playback import Playback
from qviz.gui.playback.transport import Mode
from qviz.gui.plots.panel import PlotPanel
from qviz.gui.theme import Theme
from qviz.gui.widgets import timer
from qviz.model.model import Model, Origin
from qviz.model.schema import SinkSpec
from qviz.model.schema.base import owner
from qviz.simulation.results.station_table import compared_nodes
from qviz.simulation.results.trace_notes import recorded_waits
from qviz.simulation.run import Capability, Goal
from qviz.stats.longest_waits import LongWait
from qviz.theory.matching.matcher import analyse

_RAMP_INTERVAL = 0.1
_INTERVALS = {
    Mode.PLAY: 0.25,
    Mode.FAST: 0.2,
    Mode.EXPRESS: 0.5,
    Mode.SEEK: 0.33,
    Mode.PAUSED: 0.0,
}


class Readouts(QObject):
    """The plots and the tabs of details, and the selected place that they follow."""

    selection_changed = Signal(str)
    focus_changed = Signal(object)
    concealment_changed = Signal(bool)
    sought = Signal(str)
    """The run has gone to something that happened at this place, which should be in view."""
    job_located = Signal(object)
    """With the `Journey` of the job that is followed, or None."""

    def __init__(self, playback: Playback, theme: Theme, parent: QObject) -> None:
        super().__init__(parent)
        self.playback = playback
        self.theme = theme
        self.selected = ""
        self.plots = PlotPanel(theme)
        self.results = ResultsPanel()
        self.events = EventListPanel(playback)
        self.log = EventLog(playback)
        self.lesson = LessonPanel()
        self.followed = FollowedJob(playback)
        self.stations, self.waits = StationsPanel(playback), WaitsPanel(self.followed, theme)
        self.inspector_page, self.gantt = (
            InspectorPanel(self.followed, theme),
            Gantt(playback, theme),
        )
        self.inspector = self.inspector_page.table
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.tabBar().setDrawBase(False)
        pages = {"Lesson": self.lesson, "Results": self.results, "Stations": self.stations}
        pages |= {"Waits": self.waits, "Event list": self.events, "Log": self.log}
        pages |= {"Inspector": self.inspector_page, "Gantt": self.gantt}
        for title, page in pages.items():
            self.tabs.addTab(page, title)
        self.tabs.setCurrentWidget(self.results)
        self.tabs.setCornerWidget(self.lesson.predict)
        answers = (self.plots, self.results, self.inspector_page, self.stations, self.waits)
        self.covers = [Cover(panel, self.reveal) for panel in answers]
        self._origin: Origin | None = None
        self._refreshed = 0.0
        self._recorded_waits: dict[str, float] = {}
        self._due = timer(self, self.refresh)
        self._connect()

    def _connect(self) -> None:
        playback = self.playback
        for chosen in (self.results.node.chosen, self.waits.node.chosen, self.stations.chosen):
            chosen.connect(self.select)
        self.waits.picked.connect(self._go_to_wait)
        self.tabs.currentChanged.connect(self._select_where_jobs_wait)
        playback.stopped.connect(self._show_stop)
        for signal in (playback.advanced, playback.mode_changed):
            signal.connect(self.request)
        self.plots.stale.connect(self.request)
        self.plots.time_clicked.connect(self._go_to)
        self.gantt.clicked.connect(self.inspect)
        self.log.filter.textChanged.connect(self.request)
        self.tabs.currentChanged.connect(self.refresh)
        self.lesson.chosen.connect(self.try_model)
        self.lesson.predict.toggled.connect(self.conceal)

    @property
    def concealed(self) -> bool:
        return self.playback.predicting

    def try_model(self, model: Model) -> None:
        self.playback.load(model)
        self.conceal(self.concealed or self.lesson.predict.isChecked())
        self.playback.begin()

    def conceal(self, concealed: bool) -> None:
        self.playback.predicting = concealed
        if concealed:
            self.tabs.setCurrentWidget(self.lesson)  # for its question
        for cover in self.covers:
            cover.set_concealed(concealed)
        self.refresh()
        self.concealment_changed.emit(concealed)

    def reveal(self) -> None:
        self.conceal(False)

    def show_lesson(self) -> None:
        """Brings forward the lesson's words, and the one view that it asks for."""
        model = self.playback.model
        self.plots.open_view((model.lesson and model.lesson.view) or "day" * has_day(model))
        if model.lesson or model.notes:
            self.tabs.setCurrentWidget(self.lesson)

    def _go_to(self, time: float) -> None:
        self.playback.seek(Goal(min(max(time, 0.0), self.playback.run.furthest.until)))

    def _go_to_wait(self, wait: LongWait) -> None:
        self.playback.seek(Goal(last=wait.event))
        self._point_at(Focus("job", self.selected, wait.job))
        self.sought.emit(self.selected)

    def _show_stop(self, condition: str) -> None:
        """Selects the place and follows the job that made a condition hold."""
        run, journal = self.playback.run, self.playback.journal
        journal.fill(run)
        place, job = run.subject_of(condition, journal.moves_of_event(run.event_count))
        self.select(place)
        if job:
            self._point_at(Focus("job", place, job))
        if place:
            self.sought.emit(place)

    def measured_nodes(self) -> list[str]:
        """The places that have results, with sinks last."""
        model = self.playback.run.model
        return sorted(analyse(model), key=lambda name: isinstance(model.spec(name), SinkSpec))

    def plotted_metrics(self) -> list[str]:
        return [
            f"{self.selected}.{c.heading.choice}" for c in self.plots.charts if not c.isHidden()
        ]

    def start_afresh(self) -> None:
        model = self.playback.model
        before, self._origin = self._origin, model.origin
        if model.origin is not before:
            self.selected = model.lesson.node if model.lesson else ""
        self.results.show_traces(model)
        self._recorded_waits = recorded_waits(model)
        self.results.offer_theory(Capability.THEORY in self.playback.run.capabilities)
        names, run = self.measured_nodes(), self.playback.run
        queues = any(run.longest_waits(name) is not None for name in names)
        for page, useful in ((self.stations, compared_nodes(model)), (self.waits, queues)):
            if self.tabs.currentWidget() is page and not useful:
                self.tabs.setCurrentWidget(self.results)
            if self.tabs.isTabVisible(at := self.tabs.indexOf(page)) != bool(useful):
                self.tabs.setTabVisible(at, bool(useful))  # a needless call cancels Qt's relayout
        self.select(self.selected if self.selected in names else next(iter(names), ""))
        if before is not None and before.name != model.origin.name:
            self.show_lesson()
            self.conceal(self.lesson.predict.isChecked())

    def inspect(self, focus: Focus | None) -> None:
        """Shows what was clicked. A click on the background (None) selects a part's whole node."""
        if focus is None:
            self.select(owner(self.playback.model.nodes, self.selected))
            return
        if focus.kind == "node":
            self.select(focus.name)
        self._point_at(focus)
        has_results = focus.kind == "node" and focus.name in self.measured_nodes()
        if not (has_results or (focus.kind == "job" and self.waits.isVisible())):
            self.tabs.setCurrentWidget(self.inspector_page)

    def _point_at(self, focus: Focus | None) -> None:
        self.inspector.target = focus
        self.focus_changed.emit(focus)
        self.refresh()

    def select(self, name: str) -> None:
        names, model = self.measured_nodes(), self.playback.model
        if name in names or not names:
            self.selected = self.gantt.place = name if names else ""
            for chooser in (self.results.node, self.waits.node):
                chooser.offer({each: model.label(each) for each in names}, self.selected)
            self.selection_changed.emit(self.selected)
            self._point_at(Focus("node", self.selected) if names else None)

    def _select_where_jobs_wait(self) -> None:
        """Moves to the node with the longest wait, if the Waits tab opens on one with no queue."""
        run = self.playback.run
        if self.tabs.currentWidget() is self.waits and self.selected in run.places:
            waits = {name: run.longest_waits(name) for name in self.measured_nodes()}
            queues = {
                name: own[0].wait if own else 0 for name, own in waits.items() if own is not None
            }
            if queues and self.selected not in queues:
                self.select(max(queues, key=queues.__getitem__))

    def select_next(self) -> None:
        if names := self.measured_nodes():
            self.select(names[(names.index(self.selected) + 1) % len(names)])

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.plots.set_theme(theme)
        self.request()

    def request(self) -> None:
        """Schedules a refresh, no sooner than the present mode allows."""
        mode = self.playback.mode
        interval = (
            _RAMP_INTERVAL if self.playback.ramp and mode is not Mode.EXPRESS else _INTERVALS[mode]
        )
        wait = self._refreshed + interval - perf_counter()
        if not self._due.isActive() or mode is Mode.PAUSED:
            self._due.start(max(round(1000 * wait), 0))

    def refresh(self) -> None:
        self._due.stop()
        playback, run, name = self.playback, self.playback.run, self.selected
        self._refresh_job()
        for page in (self.events, self.log, self.gantt, self.stations):
            if page.isVisible():
                page.refresh(self.theme)
        if self.lesson.isVisible():
            self.lesson.show_lesson(run.model, self.theme, concealed=self.concealed)
        if (measured := run.measure([name]).get(name)) is None:
            self.plots.show_nothing()
            self.results.table.fill([])
            self.results.summary.setText("Add a station or a sink to have results.")
        else:
            reading, node = measured
            self.plots.offer(subject := SelectedNode(playback, name, reading, node))
            if self.plots.isVisible() and not self.concealed:
                self.plots.show_node(subject)
            if self.results.isVisible():
                since = playback.time_text(run.since) if run.since else ""
                self.results.show_node(node, since, self.theme, self._recorded_waits.get(name))
        self._refreshed = perf_counter()
        playback.give_way()

    def _refresh_job(self) -> None:
        focus = self.inspector.target
        self.gantt.job = job = focus.number if focus and focus.kind == "job" else 0
        if self.followed.catch_up(job):
            self._due.start(0)
        self.job_located.emit(self.followed.journey)
        for page in (self.waits, self.inspector_page):
            if page.isVisible():
                page.refresh(self.theme, self.selected, job)
