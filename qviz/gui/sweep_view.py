"""The Sweep view: points with error bars fill in over the theory curve."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from qviz.experiments.batches import Batch, Case, missing_lines
from qviz.experiments.exports import TABLE_SUFFIXES
from qviz.experiments.sweeps import (
    Sweep,
    default_metrics,
    metric_names,
    planned_end,
    split_metric,
    start_sweep,
)
from qviz.gui.panels.slider_range import slider_range
from qviz.gui.pictures import save_plots
from qviz.gui.plots.experiments import LOGARITHMIC, SweepPlots
from qviz.gui.plots.figure import round_step
from qviz.gui.plots.sheet import Sheet
from qviz.gui.report import write_sweep_report
from qviz.gui.theme import Theme
from qviz.gui.widgets import Chooser, ElidedLabel
from qviz.model.display import counted
from qviz.model.errors import ModelError
from qviz.model.model import Model, describe_settings
from qviz.simulation.wording import row_text

KINDS = (
    "CSV (*.csv);;JSON (*.json);;OMNeT++ scalars (*.sca);;"
    "Lab report (*.html);;PNG (*.png);;SVG (*.svg);;PDF (*.pdf)"
)
_NOTHING = "(nothing)"
_SCALES = {"linear": "linear", "log": "log"}
_PROGRESS_STYLE = """
QProgressBar { background: rgba(128, 128, 128, 80); border: 0; border-radius: 4px; }
QProgressBar::chunk { background: palette(link); border-radius: 4px; }
"""


def _brief(line: str) -> str:
    """Of a long list of points, the first few and the last."""
    head, colon, cause = line.partition(": ")
    points = head.split("; ")
    if len(points) < 6:
        return line
    return f"{'; '.join(points[:3])}; and {len(points) - 3} more, up to {points[-1]}{colon}{cause}"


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
        self._drawing = False
        self.names = [Chooser("The parameter along the axis"), Chooser("A second parameter")]
        self.values = [QLineEdit(placeholderText="first:last:step, or a, b, c") for _ in self.names]
        self.metrics = [Chooser("The metric on the left"), Chooser("The metric on the right")]
        self.scales = [Chooser(f"The {side} plot's axis") for side in ("left", "right")]
        self.until, self.replications = QLineEdit(), QSpinBox(minimum=1, maximum=1000)
        self.go, self.export = QPushButton("Run"), QPushButton("Export…")
        self.progress, self.status = QProgressBar(textVisible=False), ElidedLabel(muted=True)
        self.sheet = Sheet(theme)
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
        self.replications.setToolTip("Independent runs at each point")
        self.progress.setFixedSize(140, 8)
        self.progress.setStyleSheet(_PROGRESS_STYLE)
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
                self.scales[0],
                QLabel("and"),
                self.metrics[1],
                self.scales[1],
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
        self.sheet.pointed.connect(self._show_status)
        self.until.returnPressed.connect(self.run)
        self.replications.lineEdit().returnPressed.connect(self.run)
        for place in range(2):
            self.names[place].chosen.connect(lambda _, at=place: self._name_chosen(at))
            self.metrics[place].chosen.connect(lambda _, at=place: self._metric_chosen(at))
            self.scales[place].chosen.connect(self._redraw)
            self.values[place].returnPressed.connect(self.run)

    def show_model(self, model: Model) -> None:
        """A sweep of another model is dropped; one of the same model, tuned or not, stays."""
        before, self.model = self.model, model
        if before is not None and before.origin is model.origin:
            self._show_status()
            return
        self._drop()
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
        self.values[1].setEnabled(self.names[1].choice != _NOTHING)
        self.until.clear()
        end = planned_end(model).removeprefix("until ") or "a time"
        self.until.setPlaceholderText(end.partition(" (")[0])
        self.go.setEnabled(bool(model.parameters))
        self._show_progress()

    def _drop(self) -> None:
        self._timer.stop()
        if self.batch is not None:
            self.batch.close()
        self.batch = self.plots = self.sheet.current = None

    def _name_chosen(self, place: int) -> None:
        name = self.names[place].choice
        self.values[place].setText(self._usual_range(name, place))
        self.values[place].setEnabled(name != _NOTHING)

    def _usual_range(self, name: str, place: int) -> str:
        if self.model is None or name == _NOTHING:
            return ""
        slider = slider_range(self.model, self.model.parameters[name])
        step = max(round_step(slider.high - slider.low or 1, 3 if place else 12), slider.step)
        first = math.ceil(slider.low / step - 1e-9) * step
        return ":".join(slider.scale.label(f"{x:.10g}") for x in (first, slider.high, step))

    def _metric_chosen(self, place: int) -> None:
        name = self.metrics[place].choice
        logarithmic = name.rpartition(".")[2] in LOGARITHMIC
        self.scales[place].offer(_SCALES, "log" if logarithmic else "linear")
        self.scales[place].setEnabled(name != _NOTHING)
        self._redraw()

    @property
    def _running(self) -> bool:
        return self.batch is not None and not self.batch.done

    def _run_or_cancel(self) -> None:
        if self._running:
            self.cancel()
        else:
            self.run()

    def run(self) -> None:
        """Bad input leaves the last sweep as it is."""
        assert self.model is not None
        vary = {
            n.choice: v.text()
            for n, v in zip(self.names, self.values, strict=True)
            if n.choice != _NOTHING
        }
        try:
            if self.names[0].choice == self.names[1].choice != _NOTHING:
                raise ModelError("the same parameter is varied twice")
            model = self.model.with_plan(until=self.until.text().strip() or None)
            sweep, batch = start_sweep(model, vary, self.replications.value())
        except ModelError as error:
            self.failed.emit(str(error))
            return
        self._drop()
        self.told.emit("")
        self.batch, self.plots = batch, SweepPlots(sweep)
        self._theory, self._drawing = self.plots.work_out_theory(), True
        self._timer.start()
        self._show_progress()

    def cancel(self) -> None:
        """The theory curves go on being drawn."""
        if self._running:
            self._finish()

    def _collect(self) -> None:
        assert self.batch is not None
        changed, deadline = self.batch.collect(), perf_counter() + 0.02
        working = next((True for _ in self._theory if perf_counter() > deadline), False)
        if changed and not self._running:
            self._finish()
        elif changed or working or self._drawing:
            self._show_progress()
        self._drawing = working
        if not (working or self._running):
            self._timer.stop()

    def _finish(self) -> None:
        assert self.batch is not None
        assert self.sweep is not None
        self.batch.close()
        self._show_progress()
        missing = [f"Missing: {_brief(line)}." for line in missing_lines(self.sweep.cases)]
        if notes := [*missing, *map(_brief, self.sweep.notes)]:
            more = f" ({len(notes) - 3} more notes are in the lab report.)" * (len(notes) > 3)
            self.told.emit(" ".join(notes[:3]) + more)

    @property
    def sweep(self) -> Sweep | None:
        return self.plots.sweep if self.plots else None

    def _show_progress(self) -> None:
        self.go.setText("Cancel" if self._running else "Run")
        self.progress.setVisible(self._running)
        self.progress.setRange(0, self.batch.total if self.batch else 1)
        self.progress.setValue(self.batch.finished if self.batch else 0)
        self.export.setEnabled(bool(self.sweep and any(case.results for case in self.sweep.cases)))
        self._redraw()

    def _show_status(self) -> None:
        sweep, case = self.sweep, self.sheet.current
        if sweep is None:
            self.status.setText("")
        elif isinstance(case, Case) and case.results:
            places = (split_metric(sweep.model, name) for name in self._chosen_metrics())
            nodes = case.results.nodes
            values = [row_text(nodes[p].rows[m]).simulated for p, m in places if p in nodes]
            self.status.setText(f"{describe_settings(case.settings)}: {' and '.join(values)}")
        else:
            done = sum(case.results is not None for case in sweep.cases)
            advice = (
                "Run again for the new settings."
                if self._stale(sweep)
                else "Click one to open it." * bool(done)
            )
            self.status.setText(f"{done} of {counted(len(sweep.cases), 'point')}. {advice}")

    def _stale(self, sweep: Sweep) -> bool:
        """Whether the seed, or a parameter that the sweep holds fixed, has changed since."""
        assert self.model is not None
        then, now = sweep.model, self.model
        fixed = (
            name for name in then.settings.keys() | now.settings.keys() if name not in sweep.vary
        )
        return then.run.seed != now.run.seed or any(
            then.parameters[name].value != now.parameters[name].value for name in fixed
        )

    def _chosen_metrics(self) -> list[str]:
        return list(dict(self._chosen_plots()))

    def _chosen_plots(self) -> list[tuple[str, bool]]:
        """Each metric, and whether its axis is logarithmic."""
        return [
            (metric.choice, scale.choice == "log")
            for metric, scale in zip(self.metrics, self.scales, strict=True)
            if metric.choice not in ("", _NOTHING)
        ]

    def _redraw(self) -> None:
        plots = self.plots
        self.sheet.plots = [plots.plot(*each) for each in self._chosen_plots()] if plots else []
        self.sheet.hint = (
            "Choose what to vary, and press Run."
            if self.model and self.model.parameters
            else "This model has no parameters to vary."
        )
        self.sheet.update()
        self._show_status()

    def _pick(self, case: Case) -> None:
        assert self.sweep is not None
        self.case_picked.emit(self.sweep.model.with_settings(case.settings))

    def save(self, path: Path) -> None:
        assert self.sweep is not None
        suffix = path.suffix.lower()
        if self._drawing:
            deque(self._theory, maxlen=0)
            self._redraw()
        if suffix == ".html":
            write_sweep_report(path, self.sweep, self._chosen_metrics(), self.sheet.plots)
        elif suffix in (".png", ".svg", ".pdf"):
            save_plots(path, self.sheet.plots, self.sweep.model)
        elif suffix in TABLE_SUFFIXES:
            self.sweep.export(path)
        else:
            raise ModelError(
                "the name must end in .csv, .json, .sca, .html, .png, .svg or .pdf", file=str(path)
            )
