"""The column of plots, which follows the selected node."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from qviz.gui.plots.bars import BarChart
from qviz.gui.plots.convergence import ConvergenceChart
from qviz.gui.plots.series import Stretch
from qviz.gui.theme import Theme
from qviz.model.metrics import METRICS
from qviz.simulation.results import NodeResults
from qviz.simulation.timeline import Timeline
from qviz.simulation.wording import telling_rows
from qviz.stats.readings import Reading
from qviz.theory.matcher import analyse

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
_PREFERRED_FOR_CELLS = (
    "blocking",
    "dropping",
    "crossing_rate",
    "speed",
    "utilization",
    "in_system",
)


class PlotPanel(QWidget):
    stale = Signal()
    time_clicked = Signal(float)

    def __init__(self, theme: Theme, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setObjectName("panel")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setMinimumWidth(260)
        self.charts = [ConvergenceChart(theme) for _ in range(3)]
        self.distribution = BarChart(theme)
        self.memory = BarChart(theme)  # for mobiles, whose speeds need two
        self.every = (*self.charts, self.distribution, self.memory)
        self._offered: object = None
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 2, 0, 2)
        column.setSpacing(2)
        for chart in self.every:
            column.addWidget(chart, 1)
            chart.stale.connect(self.stale)
        for curve in self.charts:
            curve.time_clicked.connect(self.time_clicked)

    def set_theme(self, theme: Theme) -> None:
        for chart in self.every:
            chart.set_theme(theme)

    def show_nothing(self) -> None:
        self._offered = None
        for chart in self.every:
            chart.hide()

    def show_node(
        self, timeline: Timeline, name: str, reading: Reading, node: NodeResults, pace: float
    ) -> None:
        world = timeline.world
        telling = [row.metric for row in telling_rows(node) if row.metric in reading.ratios]
        if self._offered != (offered := (world.model.origin, name, telling)):
            self._offered = offered
            titles = {m: METRICS[m].title for m in node.rows if m in reading.ratios}
            preferred = _PREFERRED_FOR_CELLS if "dropping" in titles else _PREFERRED
            first = list(dict.fromkeys([*(m for m in preferred if m in telling), *titles]))
            spec, whole = world.model.spec(name), name in world.model.nodes
            self.distribution.offer(spec, node, whole=whole)
            self.memory.offer(spec, node, whole=whole, first="memory")
            for place, chart in enumerate(self.charts):
                chart.setVisible(place < min(len(first), 3 if self.memory.isHidden() else 2))
                chart.heading.offer(titles, first[place % len(first)])
        past = [(epoch.readings[name], epoch.model) for epoch in world.epochs]
        for chart in self.charts:
            if not chart.isHidden():
                metric = chart.heading.choice
                stretches = [
                    Stretch(measured, analyse(model)[name][metric])
                    for measured, model in (*past, (reading, world.model))
                ]
                ghost = [
                    Stretch(epoch.readings[name], analyse(epoch.model)[name][metric])
                    for epoch in timeline.ghost
                ]
                chart.show_metric(
                    node.rows[metric], stretches, ghost, timeline.furthest.until, pace
                )
        for bars in (self.distribution, self.memory):
            if not bars.isHidden():
                bars.show_node(world, name, node, reading)
