"""The column of plots, which follows the selected node."""

from __future__ import annotations

import math

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTabBar, QWidget

from qviz.gui.layouts import Surface, vbox
from qviz.gui.lessons.day import DayView
from qviz.gui.lessons.hand_table import HandTable
from qviz.gui.lessons.histograms import DelayHistogram, DepartureGaps
from qviz.gui.lessons.little import LittlesLaw
from qviz.gui.lessons.states import StateDiagram
from qviz.gui.lessons.teaching_view import SelectedNode
from qviz.gui.lessons.warmup import WarmUp
from qviz.gui.plots.bars import BarChart
from qviz.gui.plots.chart import MOST_NOTE_LINES, Chart
from qviz.gui.plots.convergence import ConvergenceChart
from qviz.gui.plots.logarithmic import LogarithmicChart
from qviz.gui.plots.other_seeds import OtherSeeds
from qviz.gui.plots.series import history_of, stretches_of
from qviz.gui.theme import Theme
from qviz.gui.widgets import named
from qviz.model.metrics import METRICS
from qviz.simulation.results.wording import telling_rows
from qviz.simulation.run import Measurement

_PREFERRED = (
    "service_level",
    "in_system",
    "sojourn",
    "delay",
    "sampled_in_system",
    "abandonment",
    "blocking",
    "loss",
    "cycle",
    "utilization",
    "throughput",
)
_LOSSES = ("blocking", "abandonment", "loss")
_PREFERRED_FOR_CELLS = (
    "blocking",
    "dropping",
    "crossing_rate",
    "speed",
    "utilization",
    "in_system",
)


class PlotPanel(Surface):
    """The Plots panel: running estimates above a bar chart or a teaching view."""

    stale = Signal()
    time_clicked = Signal(float)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.setMinimumWidth(260)
        self.charts = [ConvergenceChart(theme) for _ in range(3)]
        self.distribution = BarChart(theme)
        self.memory = BarChart(theme)  # for mobiles, whose speeds need two
        self.every = (*self.charts, self.distribution, self.memory)
        self.logarithmic, self.other_seeds = LogarithmicChart(theme), OtherSeeds(self)
        self.other_seeds.grown.connect(self.stale)
        self.charts[0].explains_fan = True
        self.views = {
            "states": StateDiagram(theme),
            "little": LittlesLaw(theme),
            "delays": DelayHistogram(theme),
            "gaps": DepartureGaps(theme),
            "warm-up": WarmUp(theme),
            "table": HandTable(theme),
            "day": DayView(theme),
        }
        self.tabs = named(
            QTabBar(expanding=False, drawBase=False, elideMode=Qt.TextElideMode.ElideRight),
            "Teaching views",
        )
        self.tabs.setUsesScrollButtons(False)
        self.tabs.setStyleSheet("QTabBar::tab { padding: 5px 6px; background: transparent; }")
        self.tabs.addTab("Bars")
        for key, view in self.views.items():
            self.tabs.setTabToolTip(self.tabs.addTab(key.capitalize()), view.title)
        self.tabs.setTabVisible(len(self.views), False)  # the day's, until a model has one
        self.tabs.currentChanged.connect(self._rearrange)
        self._offered: object = None
        self._relevant: list[Chart] = []  # those that the node has something for
        self._metrics: dict[str, str] = {}  # titles, with the most telling first
        self._suitable: list[str] = []  # of the teaching views
        self._alone: str | None = None
        self._converging = False
        shares = [*((each, 1) for each in self.every), *((each, 2) for each in self.views.values())]
        vbox((self.logarithmic, 2), *shares, self.tabs, on=self, margins=(0, 2, 0, 2), spacing=2)
        for chart in self.every:
            chart.stale.connect(self.stale)
        for picture in (self.logarithmic, *self.views.values()):
            picture.hide()
        for curve in self.charts:
            curve.time_clicked.connect(self.time_clicked)

    def set_theme(self, theme: Theme) -> None:
        for chart in self.every:
            chart.set_theme(theme)
        for view in (self.logarithmic, *self.views.values()):
            view.theme = theme
            view.update()

    def open_view(self, key: str) -> None:
        """Opens the teaching view called `key`, or the bars if there is none."""
        if key in ("day", "warm-up"):
            self._offer_day(key == "day")
        self.tabs.setCurrentIndex(list(self.views).index(key) + 1 if key in self.views else 0)

    def choices(self) -> dict[str, str]:
        """The titles, by key, of every plot that suits the node: metrics, bars and views."""
        views = {key: self.views[key].title for key in self._suitable}
        return self._metrics | self.distribution.titles | views if self._relevant else {}

    def present(self, key: str | None) -> None:
        """Shows one of `choices` alone; None shows them all again."""
        self._alone = key
        if key is None:
            self._offered = None
        elif key in self._metrics:
            self.charts[0].heading.offer(self._metrics, key)
        elif key in self.distribution.titles:
            self.distribution.heading.offer(self.distribution.titles, key)
        for chart in self.every:
            chart.most_lines = MOST_NOTE_LINES if key is None else 6
        self._rearrange()

    def _rearrange(self) -> None:
        self._arrange()
        self.stale.emit()

    def _arrange(self) -> None:
        shown: list[QWidget] = [*self._relevant]
        if self._alone in self._suitable:
            shown = [self.views[self._alone]]
        elif self._alone is not None:
            shown = [self.distribution] if self._alone in self.distribution.titles else shown[:1]
        elif tab := self.tabs.currentIndex():  # a view takes the room of two charts
            losses = [chart for chart in self._relevant[2:3] if chart.heading.choice in _LOSSES]
            shown = [*shown[:1], *(losses or shown[1:2]), list(self.views.values())[tab - 1]]
            if shown[-1] is self.views["day"]:  # it is two plots itself
                shown = [*self._relevant[:1], shown[-1]]
        if self._converging and self.charts[0] in shown:
            shown = [self.logarithmic, *shown[2:]]
        for widget in (self.logarithmic, *self.every, *self.views.values()):
            widget.setVisible(widget in shown)
        self.tabs.setVisible(self._alone is None)

    def show_nothing(self) -> None:
        self._offered, self._relevant, self._suitable = None, [], []
        self.open_view("")
        self._arrange()

    def offer(self, subject: SelectedNode) -> None:
        """Chooses the plots for a node, unless it has the same ones as before."""
        name = subject.name
        ratios = subject.reading.ratios
        node = subject.node
        model = subject.model
        telling = [row.metric for row in telling_rows(node) if row.metric in ratios]
        if (
            "blocking" in telling
            and getattr(model.spec(name), "capacity", 0) == math.inf
            and not node.rows["blocking"].estimate.value
        ):
            telling.remove("blocking")
        self._suitable = [key for key, view in self.views.items() if view.suits(subject)]
        self._offer_day("day" in self._suitable)
        if self._offered == (offered := (model.origin, name, telling)):
            return
        self._offered, own = offered, model.lesson.plot if model.lesson else ""
        titles = {m: METRICS[m].title for m in node.rows if m in ratios}
        preferred = _PREFERRED_FOR_CELLS if "dropping" in titles else _PREFERRED
        liked = [own] * (own in titles) + [m for m in preferred if m in telling and m != own]
        recorded = [m for m in titles if m not in METRICS]  # by a Python node
        first = list(dict.fromkeys([*liked[:2], *recorded, *liked, *telling, *titles]))
        self._metrics = {m: titles[m] for m in first if m in (own, *telling)} or titles
        spec, whole = model.spec(name), name in model.nodes
        self.distribution.offer(spec, node, whole=whole, first="" if own == "memory" else own)
        self.memory.offer(spec, node, whole=whole, first="memory")
        bars = [self.distribution] * bool(self.distribution.titles) + [self.memory] * (
            "memory" in self.memory.titles
        )
        self._relevant = [*self.charts[: min(len(first), 2 if self.memory in bars else 3)], *bars]
        for at, chart in enumerate(self.charts):
            chart.heading.offer(titles, first[at % len(first)])
        if self._alone is not None:
            self.present(self._alone)

    def _offer_day(self, offered: bool) -> None:
        """The day takes the tab of the warm-up, so that the tabs are no more crowded."""
        for key, visible in (("day", offered), ("warm-up", not offered)):
            if self.tabs.isTabVisible(tab := list(self.views).index(key) + 1) != visible:
                if self.tabs.currentIndex() == tab and not visible:
                    self.open_view("")
                self.tabs.setTabVisible(tab, visible)

    def show_node(self, subject: SelectedNode) -> None:
        name, reading, node = subject.name, subject.reading, subject.node
        run, pace = subject.playback.run, subject.playback.pace
        self._converging, reasons = subject.playback.converging_to is not None, set[str]()
        self._arrange()
        for chart in self.charts:
            if not chart.isHidden():
                row = node.rows[metric := chart.heading.choice]
                history = history_of(run, name, Measurement(reading, node), metric)
                replaced = stretches_of(run.replaced_epochs, name, metric)
                fan = [] if row.estimate.settled else self.other_seeds.curves(subject, metric)
                reason = row.prediction.reason if row.prediction else ""
                chart.show_metric(
                    row,
                    history,
                    replaced,
                    run.furthest.until,
                    pace,
                    fan,
                    explained=reason in reasons,
                    begins=run.model.idle_until,
                )
                reasons.add(reason)
        if not self.logarithmic.isHidden():
            metric = self.charts[0].heading.choice
            self.logarithmic.show_metric(subject, metric, self.other_seeds.curves(subject, metric))
        for bars in (self.distribution, self.memory):
            if not bars.isHidden():
                bars.show_node(run, name, node, reading)
        for view in self.views.values():
            if not view.isHidden():
                view.refresh(subject)
