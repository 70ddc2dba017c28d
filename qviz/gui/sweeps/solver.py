"""The dialog that finds the least equipment, or the most load, that meets a target."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QLineEdit, QPushButton, QWidget

from qviz.experiments.dimensioning import SEARCH_EVENTS, Answer, example_limit, solve_package
from qviz.experiments.metric_choice import default_metrics
from qviz.experiments.workers import LocalWorkers
from qviz.gui.layouts import hbox
from qviz.gui.sweeps.controls import MetricChooser
from qviz.gui.widgets import ElidedLabel, named, paragraph, timer
from qviz.model.model import Model


class SolveDialog(QDialog):
    """Asks for a target, and searches in another process, since that may have to simulate."""

    applied = Signal(str, object)

    def __init__(self, model: Model, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Solve")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(500)
        self.model = model
        self.answer: Answer | None = None
        self._workers: LocalWorkers | None = None
        self.parameter, self.sign = (named(QComboBox(), n) for n in ("Parameter", "Comparison"))
        self.measure = MetricChooser("target")
        self.parameter.addItems(list(model.parameters))
        self.parameter.setCurrentText(
            next((name for name in model.parameters if model.is_whole(name)), "")
        )
        usual = default_metrics(model, [self.parameter.currentText()])
        targets = [name for name in usual if not name.endswith(".utilization")] or usual
        self.measure.offer(model, "".join(targets[-1:]))
        self.sign.addItems(["<", "<=", ">", ">="])
        self.limit = named(QLineEdit(), "Target")
        self.meaning = ElidedLabel(muted=True)
        self.result_text = paragraph()
        self.go, self.use = QPushButton("Solve", default=True), QPushButton("Use this value")
        self.result_text.setMinimumHeight(70)
        form = QFormLayout(self)
        form.addRow("Find", hbox(self.parameter, (self.meaning, 1)))
        form.addRow("such that", hbox(self.measure, self.sign, (self.limit, 1)))
        form.addRow(self.result_text)
        form.addRow(hbox(self.go, self.use))
        self._timer = timer(self, self._collect, 50, once=False)
        self.go.clicked.connect(self._solve_or_cancel)
        self.use.clicked.connect(self._apply)
        self.finished.connect(self._stop)
        for choice in (self.parameter, self.sign):
            choice.currentTextChanged.connect(self._question_changed)
        self.measure.chosen.connect(self._question_changed)
        self.limit.textChanged.connect(self._question_changed)
        self._question_changed()
        self.limit.setFocus()

    def _question_changed(self) -> None:
        """Drops the answer or the search, which was for the question as it was."""
        self._stop()
        self.answer = None
        self.use.setEnabled(False)
        self.result_text.setText("Finds the lowest or the highest value that meets the target.")
        self.meaning.setText(self.model.parameters[self.parameter.currentText()].help)
        if metric := self.measure.choice.rpartition(".")[2]:
            self.limit.setPlaceholderText(f"such as {example_limit(metric)}")

    def _solve_or_cancel(self) -> None:
        if self._workers is not None:
            self._stop()
            self.result_text.setText("Cancelled.")
            return
        target = f"{self.measure.choice} {self.sign.currentText()} {self.limit.text()}"
        model = self.model.with_plan(events=SEARCH_EVENTS)
        self._workers = LocalWorkers(
            solve_package, {0: (self.parameter.currentText(), target)}, model, 1
        )
        self.use.setEnabled(False)
        self.go.setText("Cancel")
        self.result_text.setText("Searching…")
        self._timer.start()

    def _collect(self) -> None:
        for outcome in self._workers.collect().values() if self._workers else ():
            self._stop()
            self.answer = outcome if isinstance(outcome, Answer) else None
            self.use.setEnabled(self.answer is not None)
            self.result_text.setText(
                " ".join([outcome.sentence, *outcome.warnings]) if self.answer else f"⚠ {outcome}"
            )

    def _stop(self) -> None:
        self._timer.stop()
        self.go.setText("Solve")
        if self._workers is not None:
            self._workers.close()
            self._workers = None

    def _apply(self) -> None:
        assert self.answer is not None
        self.applied.emit(self.answer.parameter, self.answer.trial.value)
        self.accept()
