"""The column of plots, which follows the selected node."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTabBar, QWidget

from qviz.gui.layouts import Surface, vbox
from qviz.gui.lessons.hand_table import HandTable
from qviz.gui.lessons.histograms import DelayHistogram, DepartureGaps
from qviz.gui.lessons.little import LittlesLaw
from qviz.gui.lessons.states import StateDiagram
from qviz.gui.lessons.teaching_view import SelectedNode
from qviz.gui.lessons.warmup import WarmUp
from qviz.gui.plots.bars import BarChart
from qviz.gui.plots.chart import Chart
from qviz.gui.plots.convergence import ConvergenceChart
from qviz.gui.plots.series import history_of, stretches_of
from qviz.gui.theme import Theme
from qviz.gui.widgets import named
from qviz.model.metrics import METRICS
from qviz.simulation.results.wording import telling_rows
from qviz.simulation.run import Measurement

_PREFERRED = (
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
        self.views = {
            "states": StateDiagram(theme),
            "little": LittlesLaw(theme),
            "delays": DelayHistogram(theme),
            "gaps": DepartureGaps(theme),
            "warm-up": WarmUp(theme),
            "table": HandTable(theme),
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
        self.tabs.currentChanged.connect(self._rearrange)
        self._offered: object = None
        self._relevant: list[Chart] = []  # those that the node has something for
        self._alone: QWidget | None = None
        shares = [*((each, 1) for each in self.every), *((each, 2) for each in self.views.values())]
        vbox(*shares, self.tabs, on=self, margins=(0, 2, 0, 2), spacing=2)
        for chart in self.every:
            chart.stale.connect(self.stale)
        for view in self.views.values():
            view.hide()
        for curve in self.charts:
            curve.time_clicked.connect(self.time_clicked)

    def set_theme(self, theme: Theme) -> None:
        for chart in self.every:
            chart.set_theme(theme)
        for view in self.views.values():
            view.theme = theme
            view.update()

    def open_view(self, key: str) -> None:
        """Opens the teaching view called `key`, or the bars if there is none."""
        self.tabs.setCurrentIndex(list(self.views).index(key) + 1 if key in self.views else 0)

    def _by_title(self) -> dict[str, QWidget]:
        charts = {c.heading.text().removesuffix(" ▾").replace("&&", "&"): c for c in self._relevant}
        return {**charts, **{view.title: view for view in self.views.values()}}

    def choices(self) -> list[str]:
        return list(self._by_title())

    def present(self, title: str | None) -> None:
        """Shows one of `choices` alone; None shows them all again."""
        self._alone = None if title is None else self._by_title().get(title, self.charts[0])
        self._rearrange()

    def _rearrange(self) -> None:
        self._arrange()
        self.stale.emit()

    def _arrange(self) -> None:
        shown: list[QWidget] = [*self._relevant]
        if tab := self.tabs.currentIndex():  # a view takes the room of two charts
            losses = [chart for chart in self._relevant[2:3] if chart.heading.choice in _LOSSES]
            shown = [*shown[:1], *(losses or shown[1:2]), list(self.views.values())[tab - 1]]
        if self._alone is not None:
            gone = self._alone in self.every and self._alone not in self._relevant
            shown = shown[:1] if gone else [self._alone]
        for widget in (*self.every, *self.views.values()):
            widget.setVisible(widget in shown)
        self.tabs.setVisible(self._alone is None)

    def show_nothing(self) -> None:
        self._offered, self._relevant = None, []
        self.open_view("")
        self._arrange()

    def show_node(self, subject: SelectedNode) -> None:
        name, reading, node = subject.name, subject.reading, subject.node
        run, pace = subject.playback.run, subject.playback.pace
        telling = [row.metric for row in telling_rows(node) if row.metric in reading.ratios]
        if self._offered != (offered := (run.model.origin, name, telling)):
            self._offered = offered
            titles = {m: METRICS[m].title for m in node.rows if m in reading.ratios}
            preferred = _PREFERRED_FOR_CELLS if "dropping" in titles else _PREFERRED
            liked = [m for m in preferred if m in telling]
            recorded = [m for m in titles if m not in METRICS]  # by a Python node
            first = list(dict.fromkeys([*liked[:2], *recorded, *liked, *titles]))
            spec, whole = run.model.spec(name), name in run.model.nodes
            self.distribution.offer(spec, node, whole=whole)
            self.memory.offer(spec, node, whole=whole, first="memory")
            for at, chart in enumerate(self.charts):
                chart.setVisible(at < min(len(first), 3 if self.memory.isHidden() else 2))
                chart.heading.offer(titles, first[at % len(first)])
            self._relevant = [chart for chart in self.every if not chart.isHidden()]
            self._arrange()
        for chart in self.charts:
            if not chart.isHidden():
                metric = chart.heading.choice
                history = history_of(run, name, Measurement(reading, node), metric)
                replaced = stretches_of(run.replaced_epochs, name, metric)
                chart.show_metric(node.rows[metric], history, replaced, run.furthest.until, pace)
        for bars in (self.distribution, self.memory):
            if not bars.isHidden():
                bars.show_node(run, name, node, reading)
        for view in self.views.values():
            if not view.isHidden():
                view.refresh(subject)
