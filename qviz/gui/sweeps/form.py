"""What the Sweep view asks: what to vary, for how long, and what to plot."""

from __future__ import annotations

import math

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QLabel, QLineEdit, QSpinBox, QWidget

from qviz.experiments.metric_choice import default_metrics
from qviz.experiments.scenarios import RUNS_OF_A_DAY
from qviz.gui.layouts import Item
from qviz.gui.panels.slider_range import slider_range
from qviz.gui.plots.axes import round_step
from qviz.gui.sweeps.controls import NOTHING, MetricChooser, end_placeholder
from qviz.gui.sweeps.plots import LOGARITHMIC
from qviz.gui.widgets import Chooser, named
from qviz.model.errors import ModelError
from qviz.model.model import Model
from qviz.model.values.display import instant
from qviz.simulation.results.results import is_a_day

_SCALES = {"linear": "linear", "log": "log"}

Answers = tuple[list[str], list[str], int]
"""What a form holds: its choosers' choices, its boxes' texts, and the number of runs."""


class SweepForm(QObject):
    """The controls of a sweep. The view lays them out."""

    entered = Signal()
    plots_chosen = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.model: Model | None = None
        self.names = [Chooser("The parameter along the axis"), Chooser("A second parameter")]
        hint = "first:last:step, or a, b, c"
        self.values = [
            named(QLineEdit(placeholderText=hint), n) for n in ("Values", "Second values")
        ]
        self.metrics = [MetricChooser("left"), MetricChooser("right", optional=True)]
        self._metrics_chosen = False
        self.scales = [Chooser(f"The {side} plot's axis") for side in ("left", "right")]
        self.until = named(
            QLineEdit(),
            "Run length",
            "A time, or a precision such as 2 %. Left empty, each run goes on until it has settled",
        )
        self.warmup = named(QLineEdit(), "Warm-up", 'When statistics restart, or "auto"')
        self.replications = QSpinBox(minimum=1, maximum=1000)
        named(self.replications, "Replications", "Independent runs at each point")
        self.until.setFixedWidth(120)
        self.warmup.setFixedWidth(70)
        self._choosers: list[Chooser | MetricChooser] = [*self.names, *self.metrics, *self.scales]
        self._boxes = [*self.values, self.until, self.warmup]
        for box in (*self._boxes, self.replications.lineEdit()):
            box.returnPressed.connect(self.entered)
        for index in range(2):
            self.names[index].chosen.connect(lambda _, at=index: self._name_chosen(at))
            self.metrics[index].chosen.connect(lambda at=index: self._metric_chosen(at))
            self.scales[index].chosen.connect(self.plots_chosen)

    def lines(self) -> tuple[list[Item], list[Item]]:
        (name, other), (values, others) = self.names, self.values
        runs: list[Item] = [
            QLabel("Vary"),
            name,
            (values, 1),
            QLabel("for each"),
            other,
            (others, 1),
        ]
        runs += [QLabel("until"), self.until, QLabel("warm-up"), self.warmup]
        left, right = zip(self.metrics, self.scales, strict=True)
        plots: list[Item] = [QLabel("Plot"), *left, QLabel("and"), *right]
        return [*runs, QLabel("runs"), self.replications], plots

    def offer(self, model: Model, answers: Answers | None) -> None:
        """Fills in earlier `answers`, or else the model's own sweep, or its first parameter."""
        self.model = model
        choices, texts, runs = answers or self._usual(model)
        self._metrics_chosen = answers is not None
        for index in range(2):
            optional = [NOTHING] * index
            name, metric, scale = choices[index::2]
            self.names[index].offer({n: n for n in [*optional, *model.parameters]}, name)
            self.metrics[index].offer(model, metric)
            self.scales[index].offer(_SCALES, scale)
            self.scales[index].setEnabled(bool(metric))
        for box, text in zip(self._boxes, texts, strict=True):
            box.setText(text)
        self.values[1].setEnabled(self.names[1].choice != NOTHING)
        self.replications.setValue(runs)
        self.until.setPlaceholderText(end_placeholder(model))
        own = "auto" if model.run.settling is None else instant(model.run.warmup)
        self.warmup.setPlaceholderText(own.partition(" (")[0])

    def _usual(self, model: Model) -> Answers:
        steady = sorted(model.parameters, key=lambda name: bool(model.parameters[name].follows))
        first = {name: self._usual_range(name, 0) for name in steady[:1]}
        vary = model.sweep.vary if model.sweep else first
        pairs = [*vary.items(), (NOTHING, ""), (NOTHING, "")][:2]
        metrics = [*default_metrics(model, vary), "", ""][:2]
        texts = [", ".join(map(str, v)) if isinstance(v, list) else str(v) for _, v in pairs]
        choices = [*(name for name, _ in pairs), *metrics, *map(_usual_scale, metrics)]
        return (
            choices,
            [*texts, "", ""],
            RUNS_OF_A_DAY if is_a_day(model) and model.run.until else 1,
        )

    def answers(self) -> Answers:
        choices, texts = [c.choice for c in self._choosers], [box.text() for box in self._boxes]
        return choices, texts, self.replications.value()

    def _name_chosen(self, index: int) -> None:
        name = self.names[index].choice
        self.values[index].setText(self._usual_range(name, index))
        self.values[index].setEnabled(name != NOTHING)
        if self.model is not None and not (index or self._metrics_chosen):
            for at, metric in enumerate([*default_metrics(self.model, [name]), "", ""][:2]):
                self.metrics[at].offer(self.model, metric)
                self._show_scale(at)

    def _usual_range(self, name: str, index: int) -> str:
        if self.model is None or name == NOTHING:
            return ""
        slider = slider_range(self.model, self.model.parameters[name])
        step = max(round_step(slider.high - slider.low or 1, 3 if index else 12), slider.step)
        first = math.ceil(slider.low / step - 1e-9) * step
        return ":".join(slider.scale.label(f"{x:.10g}") for x in (first, slider.high, step))

    def _show_scale(self, index: int) -> None:
        name = self.metrics[index].choice
        self.scales[index].offer(_SCALES, _usual_scale(name))
        self.scales[index].setEnabled(bool(name))

    def _metric_chosen(self, index: int) -> None:
        self._metrics_chosen = True
        self._show_scale(index)
        self.plots_chosen.emit()

    @property
    def settles(self) -> bool:
        """Whether each run is to go on until it has settled, since no end has been typed."""
        return self.until.text().strip().lower() in ("", "settled")

    def vary(self) -> dict[str, str]:
        if self.names[0].choice == self.names[1].choice != NOTHING:
            raise ModelError("the same parameter is varied twice")
        pairs = zip(self.names, self.values, strict=True)
        return {name.choice: values.text() for name, values in pairs if name.choice != NOTHING}

    def planned(self) -> Model:
        """The model, with the end and the warm-up that have been asked for."""
        assert self.model is not None
        end, warmup = (box.text().strip() or None for box in (self.until, self.warmup))
        end = None if self.settles else end
        key = "precision" if end and end.endswith("%") else "until"
        return self.model.with_plan(warmup=warmup, **{key: end})

    def plots(self) -> list[tuple[str, bool]]:
        """Each metric, and whether its axis is logarithmic."""
        return [
            (metric.choice, scale.choice == "log")
            for metric, scale in zip(self.metrics, self.scales, strict=True)
            if metric.choice
        ]


def _usual_scale(metric: str) -> str:
    return "log" if metric.rpartition(".")[2] in LOGARITHMIC else "linear"
