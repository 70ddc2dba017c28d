"""What the Sweep view asks: what to vary, for how long, and what to plot."""

from __future__ import annotations

import math

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QLabel, QLineEdit, QSpinBox, QWidget

from qviz.experiments.sweeps import default_metrics, metric_names, planned_end
from qviz.gui.layouts import Item
from qviz.gui.panels.slider_range import slider_range
from qviz.gui.plots.axes import round_step
from qviz.gui.sweeps.plots import LOGARITHMIC
from qviz.gui.widgets import Chooser, named
from qviz.model.errors import ModelError
from qviz.model.model import Model
from qviz.model.values.display import instant

_NOTHING = "(nothing)"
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
        self.metrics = [Chooser("The metric on the left"), Chooser("The metric on the right")]
        self.scales = [Chooser(f"The {side} plot's axis") for side in ("left", "right")]
        self.until = named(QLineEdit(), "Run length", "A time, or a precision such as 2 %")
        self.warmup = named(QLineEdit(), "Warm-up", 'When statistics restart, or "auto"')
        self.replications = QSpinBox(minimum=1, maximum=1000)
        named(self.replications, "Replications", "Independent runs at each point")
        self.until.setFixedWidth(120)
        self.warmup.setFixedWidth(70)
        self._choosers = [*self.names, *self.metrics, *self.scales]
        self._boxes = [*self.values, self.until, self.warmup]
        for box in (*self._boxes, self.replications.lineEdit()):
            box.returnPressed.connect(self.entered)
        for index in range(2):
            self.names[index].chosen.connect(lambda _, at=index: self._name_chosen(at))
            self.metrics[index].chosen.connect(lambda _, at=index: self._metric_chosen(at))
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
        metrics = metric_names(model)[:400]
        for index in range(2):
            optional = [_NOTHING] * index
            name, metric, scale = choices[index::2]
            self.names[index].offer({n: n for n in [*optional, *model.parameters]}, name)
            self.metrics[index].offer({m: m for m in [*optional, *metrics, metric]}, metric)
            self.scales[index].offer(_SCALES, scale)
            self.scales[index].setEnabled(metric != _NOTHING)
        for box, text in zip(self._boxes, texts, strict=True):
            box.setText(text)
        self.values[1].setEnabled(self.names[1].choice != _NOTHING)
        self.replications.setValue(runs)
        end = planned_end(model).removeprefix("until ") or "a time"
        self.until.setPlaceholderText(end.partition(" (")[0])
        own = "auto" if model.run.settling is None else instant(model.run.warmup)
        self.warmup.setPlaceholderText(own.partition(" (")[0])

    def _usual(self, model: Model) -> Answers:
        first = {name: self._usual_range(name, 0) for name in list(model.parameters)[:1]}
        vary = model.sweep.vary if model.sweep else first
        pairs = [*vary.items(), (_NOTHING, ""), (_NOTHING, "")][:2]
        metrics = [*default_metrics(model), _NOTHING, _NOTHING][:2]
        texts = [", ".join(map(str, v)) if isinstance(v, list) else str(v) for _, v in pairs]
        choices = [*(name for name, _ in pairs), *metrics, *map(_usual_scale, metrics)]
        return choices, [*texts, "", ""], self.replications.value()

    def answers(self) -> Answers:
        choices, texts = [c.choice for c in self._choosers], [box.text() for box in self._boxes]
        return choices, texts, self.replications.value()

    def _name_chosen(self, index: int) -> None:
        name = self.names[index].choice
        self.values[index].setText(self._usual_range(name, index))
        self.values[index].setEnabled(name != _NOTHING)

    def _usual_range(self, name: str, index: int) -> str:
        if self.model is None or name == _NOTHING:
            return ""
        slider = slider_range(self.model, self.model.parameters[name])
        step = max(round_step(slider.high - slider.low or 1, 3 if index else 12), slider.step)
        first = math.ceil(slider.low / step - 1e-9) * step
        return ":".join(slider.scale.label(f"{x:.10g}") for x in (first, slider.high, step))

    def _metric_chosen(self, index: int) -> None:
        name = self.metrics[index].choice
        self.scales[index].offer(_SCALES, _usual_scale(name))
        self.scales[index].setEnabled(name != _NOTHING)
        self.plots_chosen.emit()

    def vary(self) -> dict[str, str]:
        if self.names[0].choice == self.names[1].choice != _NOTHING:
            raise ModelError("the same parameter is varied twice")
        pairs = zip(self.names, self.values, strict=True)
        return {name.choice: values.text() for name, values in pairs if name.choice != _NOTHING}

    def planned(self) -> Model:
        """The model, with the end and the warm-up that have been asked for."""
        assert self.model is not None
        end, warmup = (box.text().strip() or None for box in (self.until, self.warmup))
        key = "precision" if end and end.endswith("%") else "until"
        return self.model.with_plan(warmup=warmup, **{key: end})

    def plots(self) -> list[tuple[str, bool]]:
        """Each metric, and whether its axis is logarithmic."""
        return [
            (metric.choice, scale.choice == "log")
            for metric, scale in zip(self.metrics, self.scales, strict=True)
            if metric.choice not in ("", _NOTHING)
        ]


def _usual_scale(metric: str) -> str:
    return "log" if metric.rpartition(".")[2] in LOGARITHMIC else "linear"
