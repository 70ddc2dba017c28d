"""The Sweep view: points with error bars fill in over the theory curve."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from qviz.experiments.batches import Batch, Case
from qviz.experiments.exports import TABLE_SUFFIXES
from qviz.experiments.sweeps import Sweep, default_metrics, metric_names, start_sweep
from qviz.gui.canvas.geometry import Box, Point
from qviz.gui.canvas.pen import Pen
from qviz.gui.panels.slider_range import slider_range
from qviz.gui.pictures import save_plots
from qviz.gui.plots.experiments import LOGARITHMIC, SweepPlots
from qviz.gui.plots.figure import Plot, paint_plots, round_step
from qviz.gui.report import write_sweep_report
from qviz.gui.theme import Theme
from qviz.gui.widgets import Chooser, ElidedLabel
from qviz.model.errors import ModelError
from qviz.model.model import Model

KINDS = (
    "CSV (*.csv);;JSON (*.json);;OMNeT++ scalars (*.sca);;"
    "Lab report (*.html);;PNG (*.png);;SVG (*.svg);;PDF (*.pdf)"
)
_NOTHING = "(nothing)"


class _Sheet(QWidget):
    picked = Signal(object)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.setAccessibleName("Sweep plots")
        self.setMouseTracking(True)
        self.theme = theme
        self.plots: list[Plot] = []
        self.drawn: list[tuple[Point, object]] = []

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self.theme.surface))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            pen, box = Pen(painter, self.theme), Box(0, 0, self.width(), self.height())
            self.drawn = paint_plots(pen, self.plots, box)
            if not self.plots:
                pen.text(box.centre, "Choose what to vary, and press Run.", 15, self.theme.muted)

    def _under(self, event: QMouseEvent) -> object:
        at = (event.position().x(), event.position().y())
        point, tag = min(self.drawn, key=lambda each: math.dist(each[0], at), default=(at, None))
        return tag if math.dist(point, at) < 10 else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.setCursor(
            Qt.CursorShape.PointingHandCursor if self._under(event) else Qt.CursorShape.ArrowCursor
        )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if case := self._under(event):
            self.picked.emit(case)


class SweepView(QWidget):
    case_picked = Signal(object)
    """With the model of the point that was clicked."""
    export_asked = Signal()
    told = Signal(str)
    failed = Signal(str)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.model: Model | None = None
        self.batch: Batch | None = None
        self.plots: SweepPlots | None = None
        self._theory: Iterator[None] = iter(())
        self.names = [Chooser("The parameter along the axis"), Chooser("A second parameter")]
        self.values = [QLineEdit(placeholderText="first:last:step, or a, b, c") for _ in self.names]
        self.metrics = [Chooser("The metric on the left"), Chooser("The metric on the right")]
        self.logs = [QCheckBox("log axis") for _ in self.metrics]
        self.until, self.replications = (
            QLineEdit(placeholderText="the model's end"),
            QSpinBox(minimum=1, maximum=1000),
        )
        self.go, self.export = QPushButton("Run"), QPushButton("Export…")
        self.progress, self.status = QProgressBar(textVisible=False), ElidedLabel(muted=True)
        self.sheet = _Sheet(theme)
        self._timer = QTimer(self, interval=40)
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        named = {
            self.values[0]: "Values",
            self.values[1]: "Second values",
            self.until: "Run length",
            self.replications: "Replications",
        }
        for widget, name in named.items():
            widget.setAccessibleName(name)
        self.until.setFixedWidth(120)
        self.progress.setFixedSize(140, 10)
        lines: list[list[QWidget]] = [
            [
                QLabel("Vary"),
                self.names[0],
                self.values[0],
                QLabel("for each"),
                self.names[1],
                self.values[1],
                QLabel("until"),
                self.until,
                QLabel("runs"),
                self.replications,
                self.go,
            ],
            [
                QLabel("Plot"),
                self.metrics[0],
                self.logs[0],
                self.metrics[1],
                self.logs[1],
                self.status,
                self.progress,
                self.export,
            ],
        ]
        column = QVBoxLayout(self)
        for widgets in lines:
            row = QHBoxLayout()
            for widget in widgets:
                row.addWidget(widget, int(widget in (*self.values, self.status)))
            column.addLayout(row)
        column.addWidget(self.sheet, 1)

    def _connect(self) -> None:
        self._timer.timeout.connect(self._collect)
        self.go.clicked.connect(self._run_or_cancel)
        self.export.clicked.connect(self.export_asked)
        self.sheet.picked.connect(self._pick)
        for place in range(2):
            self.names[place].chosen.connect(
                lambda name, at=place: self.values[at].setText(self._usual_range(name, at))
            )
            self.metrics[place].chosen.connect(lambda _, at=place: self._metric_chosen(at))
            self.logs[place].toggled.connect(self._redraw)
            self.values[place].returnPressed.connect(self.run)

    def show_model(self, model: Model) -> None:
        """A sweep of another model is dropped; one of the same model, tuned or not, stays."""
        before, self.model = self.model, model
        if before is not None and before.origin is model.origin:
            return
        self.cancel()
        self.batch = self.plots = None
        vary = (
            dict(model.sweep.vary)
            if model.sweep
            else {name: self._usual_range(name, 0) for name in list(model.parameters)[:1]}
        )
        pairs = [*vary.items(), (_NOTHING, ""), (_NOTHING, "")]
        metrics = [*default_metrics(model), _NOTHING, _NOTHING]
        for place in range(2):
            self.names[place].offer(
                {n: n for n in [*[_NOTHING] * place, *model.parameters]}, pairs[place][0]
            )
            values = pairs[place][1]
            self.values[place].setText(
                ", ".join(map(str, values)) if isinstance(values, list) else str(values)
            )
            offered = [*[_NOTHING] * place, *metric_names(model)[:400], metrics[place]]
            self.metrics[place].offer({name: name for name in offered}, metrics[place])
            self._metric_chosen(place)
        self.until.clear()
        self.go.setEnabled(bool(model.parameters))
        self._show_progress()

    def _usual_range(self, name: str, place: int) -> str:
        if self.model is None or name == _NOTHING:
            return ""
        slider = slider_range(self.model, self.model.parameters[name])
        step = max(round_step(slider.high - slider.low or 1, 3 if place else 12), slider.step)
        first = math.ceil(slider.low / step - 1e-9) * step
        return ":".join(slider.scale.label(f"{x:.10g}") for x in (first, slider.high, step))

    def _metric_chosen(self, place: int) -> None:
        self.logs[place].setChecked(self.metrics[place].choice.rpartition(".")[2] in LOGARITHMIC)
        self._redraw()

    def _run_or_cancel(self) -> None:
        if self._timer.isActive() and self.batch and not self.batch.done:
            self.cancel()
        else:
            self.run()

    def run(self) -> None:
        assert self.model is not None
        vary = {
            n.choice: v.text()
            for n, v in zip(self.names, self.values, strict=True)
            if n.choice != _NOTHING
        }
        self.cancel()
        try:
            model = self.model.with_plan(until=self.until.text().strip() or None)
            sweep, self.batch = start_sweep(model, vary, self.replications.value())
        except ModelError as error:
            self.failed.emit(str(error))
            return
        self.told.emit("")
        self.plots = SweepPlots(sweep)
        self._theory = self.plots.work_out_theory()
        self._timer.start()
        self._show_progress()

    def cancel(self) -> None:
        if self.batch is not None and self._timer.isActive():
            self._finish()

    def _collect(self) -> None:
        assert self.batch is not None
        changed, deadline = self.batch.collect(), perf_counter() + 0.02
        working = next((True for _ in self._theory if perf_counter() > deadline), False)
        if self.batch.done and not working:
            self._finish()
        elif changed or working or not self.sheet.plots:
            self._show_progress()

    def _finish(self) -> None:
        assert self.batch is not None
        self._timer.stop()
        self.batch.close()
        self._show_progress()
        if self.sweep and (missing := self.sweep.missing):
            more = f"; and {len(missing) - 4} more" * (len(missing) > 4)
            listed = "; ".join(missing[:4])
            self.told.emit(f"The finished points are kept. Missing: {listed}{more}.")

    @property
    def sweep(self) -> Sweep | None:
        return self.plots.sweep if self.plots else None

    def _show_progress(self) -> None:
        running, cases = self._timer.isActive(), self.sweep.cases if self.sweep else []
        done = sum(case.results is not None for case in cases)
        self.go.setText("Cancel" if running else "Run")
        self.progress.setVisible(running)
        self.progress.setRange(0, self.batch.total if self.batch else 1)
        self.progress.setValue(self.batch.finished if self.batch else 0)
        self.export.setEnabled(bool(done))
        self.status.setText(
            f"{done} of {len(cases)} points. Click one to open it." if cases else ""
        )
        self._redraw()

    def _chosen_metrics(self) -> dict[str, bool]:
        pairs = zip(self.metrics, self.logs, strict=True)
        return {
            metric.choice: log.isChecked()
            for metric, log in pairs
            if metric.choice not in ("", _NOTHING)
        }

    def _redraw(self) -> None:
        plots = self.plots
        self.sheet.plots = (
            [plots.plot(*each) for each in self._chosen_metrics().items()] if plots else []
        )
        self.sheet.update()

    def _pick(self, case: Case) -> None:
        assert self.sweep is not None
        self.case_picked.emit(self.sweep.model.with_settings(case.settings))

    def save(self, path: Path) -> None:
        assert self.sweep is not None
        suffix = path.suffix.lower()
        if suffix == ".html":
            write_sweep_report(path, self.sweep, list(self._chosen_metrics()), self.sheet.plots)
        elif suffix in (".png", ".svg", ".pdf"):
            save_plots(path, self.sheet.plots, self.sweep.model)
        elif suffix in TABLE_SUFFIXES:
            self.sweep.export(path)
        else:
            raise ModelError(
                "the name must end in .csv, .json, .sca, .html, .png, .svg or .pdf", file=str(path)
            )
