"""The dialog that shows how a file of data is read, and makes a model that replays it."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QDialog, QPushButton, QWidget

from qviz.experiments.fitting.fits import FEWEST
from qviz.experiments.fitting.fitted_models import FittedModel
from qviz.experiments.fitting.replay_models import replay_model
from qviz.experiments.fitting.sampling import HistogramBins
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.fitting.columns import ColumnRoles
from qviz.gui.fitting.dialog_parts import Findings, apply_theme, waiting_cursor
from qviz.gui.layouts import hbox, vbox
from qviz.gui.plots.graph import Graph
from qviz.gui.plots.painting import Picture
from qviz.gui.theme import Theme
from qviz.gui.widgets import ElidedLabel, named
from qviz.model.errors import ModelError
from qviz.model.loading import load_text
from qviz.model.model import Origin
from qviz.model.traces.arrivals import Arrivals
from qviz.model.traces.summary import HOUR, DailyRates, daily_rates, summary_of
from qviz.model.values.display import duration, scale_for
from qviz.model.values.time_of_day import TimeOfDay
from qviz.model.values.units import TIME
from qviz.simulation.simulation import without_history

_FIRST_SIZE, _MOST_JOBS_TRIED, _BARS = QSize(1240, 660), 100_000, 24


class ArrivalsByHour(Picture):
    """Bars of the arrivals in each hour of the day; or over the trace, if it has no such hours."""

    def __init__(self, theme: Theme) -> None:
        super().__init__("Arrivals by hour", theme)
        self.setMinimumSize(400, 310)
        self.daily: DailyRates | None = None
        self.times = np.empty(0)

    def display(self, arrivals: Arrivals | None) -> None:
        self.times = np.array(arrivals.times if arrivals else ())
        self.daily = daily_rates(arrivals) if arrivals and np.ptp(self.times) >= 3 * HOUR else None
        self.update()

    def paint(self, pen: Pen, whole: Box) -> None:
        theme, daily = self.theme, self.daily
        if not len(self.times) or not np.ptp(self.times):
            hint = "Every job arrives at one instant" if len(self.times) else "No arrivals to show"
            pen.text(whole.centre, hint, 15, theme.muted)
        elif daily is not None:
            rates, bins = daily.rates * HOUR, HistogramBins((np.arange(24) + 0.5) * HOUR, HOUR)
            graph = Graph(pen, whole, bins.span, (0, 1.1 * rates.max() or 1))
            graph.frame("Arrivals by hour", "time of day", clock=TimeOfDay())
            graph.bars(bins, rates, theme.accent)
            days = (
                f"on average, over {daily.days:,} days with arrivals"
                if daily.days > 1
                else "in one day"
            )
            graph.legend((f"an hour, {days}", theme.accent, "bar"))
        else:
            counts, edges = np.histogram(self.times - self.times[0], _BARS)
            unit = scale_for(edges[-1] / 4, TIME)
            bins = HistogramBins((edges[1:] - edges[1] / 2) / unit.size, edges[1] / unit.size)
            graph = Graph(pen, whole, bins.span, (0, 1.1 * counts.max()))
            graph.frame("Arrivals over time", f"time from the first ({unit.name})")
            graph.bars(bins, counts.astype(float), theme.accent)
            graph.legend((f"in each {duration(edges[1])}", theme.accent, "bar"))


class TracePreview(QDialog):
    """A file's columns, with roles to correct, beside what the file then holds."""

    made = Signal(str)  # a model's text
    fit_asked = Signal(object, object)  # the path, and the trace's keys

    def __init__(self, path: Path, theme: Theme, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"How {path.name} is read")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.path, self.theme = path.absolute(), theme
        self.arrivals: Arrivals | None = None
        self.draft: FittedModel | None = None
        self.about, self.columns = ElidedLabel(), ColumnRoles()
        self.picture, self.findings = ArrivalsByHour(theme), Findings()
        self.make, self.fit, close = (
            named(QPushButton(text, autoDefault=False), text.replace("&", ""))
            for text in ("&Make a model", "&Fit distributions…", "Close")
        )
        right = vbox((self.picture, 5), (self.findings, 4))
        buttons = hbox(None, self.fit, self.make, close)
        vbox(self.about, (hbox((self.columns, 3), (right, 2)), 1), buttons, on=self)
        self.columns.changed.connect(self.refresh)
        self.make.clicked.connect(self._make)
        self.fit.clicked.connect(self._ask_for_fit)
        close.clicked.connect(self.reject)
        self.columns.offer(self.path)
        self.refresh()
        apply_theme(self, theme, _FIRST_SIZE)
        (self.make if self.draft else close).setFocus()

    def refresh(self) -> None:
        with waiting_cursor():
            try:
                self.arrivals = self.columns.read()
                self.draft = replay_model(self.arrivals)
                lines = self._findings(self.arrivals, self.draft)
            except ModelError as error:
                error.file = error.file and error.file.replace(str(self.path), self.path.name)
                self.arrivals, self.draft, lines = None, None, [(f"✕ {error}", self.theme.bad)]
        table = self.columns.table
        self.about.setText(self.path.name + (f": {table.format}" if table else ""))
        self.findings.say(lines)
        self.picture.display(self.arrivals)
        self.make.setEnabled(self.draft is not None)
        self.fit.setEnabled(self.arrivals is not None and len(self.arrivals.times) > FEWEST)

    def _findings(self, arrivals: Arrivals, draft: FittedModel) -> list[tuple[str, str]]:
        assert arrivals.reading is not None
        theme, summary = self.theme, summary_of(arrivals)
        lines = [(f"⚠ {doubt.text}", theme.theory) for doubt in arrivals.reading.doubts]
        lines += [(f"{summary}.", theme.ink), *((remark, theme.muted) for remark in draft.remarks)]
        if summary.recorded_wait is not None and summary.jobs <= _MOST_JOBS_TRIED:
            simulation = without_history(load_text(draft.text, Origin(self.path.name)))
            simulation.run()
            wait = simulation.results().nodes["queue"].rows["wait"].estimate.value or 0.0
            waits = (
                f"{duration(summary.recorded_wait)} in the file, and {duration(wait)} in that model"
            )
            lines.append((f"The mean wait is {waits}.", theme.ink))
        return lines

    def _make(self) -> None:
        assert self.draft is not None
        self.accept()
        self.made.emit(self.draft.text)

    def _ask_for_fit(self) -> None:
        assert self.arrivals is not None
        assert self.arrivals.reading is not None
        self.accept()
        self.fit_asked.emit(self.path, self.arrivals.reading.keys)
