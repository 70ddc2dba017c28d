"""The dialog that fits distributions to a trace, and makes a model of them."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFileDialog,
    QHeaderView,
    QPushButton,
    QTabBar,
    QWidget,
)

from qviz.experiments.fitting.fits import DataSeries, Fit, series_of
from qviz.experiments.fitting.fitted_models import FittedModel, new_model, without_trace
from qviz.gui.fitting.columns import ColumnRoles
from qviz.gui.fitting.dialog_parts import Findings, apply_theme, waiting_cursor
from qviz.gui.fitting.pictures import FitPictures
from qviz.gui.layouts import hbox, vbox
from qviz.gui.tables import Rows
from qviz.gui.theme import Theme
from qviz.gui.widgets import ElidedLabel, named, tooltip
from qviz.model.errors import ModelError
from qviz.model.model import Model
from qviz.model.network.traffic import sources
from qviz.model.traces.summary import HOUR, DailyRates, daily_rates
from qviz.model.values.display import number

_FIRST_SIZE = QSize(1320, 700)
_HEADINGS = {
    "Fit, best first": ("As a model file has it", 40),
    "ΔBIC": ("Misfit beyond the best's, with a charge for each parameter. Under 2 is a tie", 14),
    "Distance": ("The largest gap between the two CDFs (Kolmogorov's), from 0 to 1", 11),
    "Mean": ("Of the fit", 13),
    "SCV": ("The fit's squared coefficient of variation: 1 for an exponential", 10),
}


class FitDialog(QDialog):
    """A dialog that fits distributions to a trace."""

    used = Signal(str)  # a model's text: an edit of the present one if `replaces_model`

    def __init__(self, model: Model, theme: Theme, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("From data to model")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.model, self.theme = model, theme
        self.replaces_model = False
        self.series: dict[str, DataSeries] = {}
        self.chosen: dict[str, Fit] = {}
        self.draft: FittedModel | None = None
        self._traces = {n: spec.trace for n, spec in sources(model.nodes).items() if spec.trace}
        self._path, self._doubts = Path(), list[str]()
        self.data = named(QComboBox(placeholderText="This model has no trace"), "Trace")
        self.tabs = named(QTabBar(drawBase=False, expanding=False), "Quantity")
        self.browse = named(QPushButton("&Open a trace…", autoDefault=False), "Open a trace")
        self.summary, self.pictures = ElidedLabel(Qt.AlignmentFlag.AlignRight), FitPictures(theme)
        widths = {heading: width for heading, (_, width) in _HEADINGS.items()}
        self.table, self.columns = Rows("Fits, best first", widths, (1, 2, 3, 4)), ColumnRoles()
        self.findings, self.outcome = Findings(), ElidedLabel()
        self.use = named(QPushButton("&Use this fit", autoDefault=False), "Use this fit")
        self.roles = named(QPushButton("&Columns", autoDefault=False), "Columns")
        self.hourly = named(
            QCheckBox("Follow the rate &hour by hour"), "Follow the rate hour by hour"
        )
        self.daily: DailyRates | None = None  # if the rate varies with the time of day
        self._lay_out()
        self.roles.setCheckable(True)
        self.roles.toggled.connect(self._show_columns)
        self.hourly.clicked.connect(self._fit_chosen)
        for name, trace in self._traces.items():
            self.data.addItem(f"{name}: {trace.path.name if trace.path else ''}", name)
        self.data.activated.connect(self._data_chosen)
        self.browse.clicked.connect(self._ask_for_file)
        self.columns.changed.connect(self._data_chosen)
        self.tabs.currentChanged.connect(self._list_fits)
        self.table.currentItemChanged.connect(self._fit_chosen)
        self.use.clicked.connect(self._use)
        for widget in (self.columns, self.roles, self.hourly):
            widget.hide()
        if self._traces:
            self.data.setCurrentIndex(0)
            self._data_chosen()
            self.table.setFocus()
        else:
            self._clear("Open a file of arrival times, with or without service times.", theme.ink)
            self.browse.setFocus()

    def _lay_out(self) -> None:
        theme = self.theme
        self.data.setFixedWidth(330)
        self.table.header().setStretchLastSection(False)
        self.table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for column, (meaning, _) in enumerate(_HEADINGS.values()):
            self.table.headerItem().setToolTip(column, meaning)
        close = named(QPushButton("Close", autoDefault=False), "Close")
        close.clicked.connect(self.reject)
        top = hbox(self.data, self.browse, self.roles, self.tabs, (self.summary, 1))
        lower = hbox((self.table, 5), (self.findings, 3))
        bottom = hbox((self.outcome, 1), self.hourly, self.use, close)
        vbox(top, (self.columns, 6), (self.pictures, 6), (lower, 5), bottom, on=self)
        apply_theme(self, theme, _FIRST_SIZE)

    def _show_columns(self, shown: bool) -> None:
        self.pictures.setVisible(not shown)
        self.columns.setVisible(shown)

    def _ask_for_file(self) -> None:
        near = self._path if self._path.name else self.model.origin.path or Path()
        name, _ = QFileDialog.getOpenFileName(self, "Open a trace", str(near.parent))
        if name:
            self.open_file(Path(name))

    def open_file(self, path: Path, keys: Mapping[str, object] | None = None) -> None:
        self._path = path.absolute()
        self.data.removeItem(len(self._traces))
        self.data.addItem(path.name, None)
        self.data.setCurrentIndex(len(self._traces))
        self.columns.offer(self._path, keys)
        self._data_chosen()

    def _data_chosen(self) -> None:
        source = self.data.currentData()
        self.replaces_model, self.daily = source is not None, None
        self.roles.setVisible(source is None)
        self.roles.setChecked(source is None and self.roles.isChecked())
        with waiting_cursor():
            try:
                arrivals = self.columns.read() if source is None else self._traces[source]
                self.series, daily = series_of(arrivals), daily_rates(arrivals)
                self.chosen = {key: series.fits[0] for key, series in self.series.items()}
            except ModelError as error:
                error.file = None if self.replaces_model else self._path.name
                self.roles.setChecked(source is None and bool(self.columns.roles))
                self._clear(f"✕ {error}", self.theme.bad)
            else:
                self.daily = daily if daily and daily.vary else None
                self._doubts = (
                    [each.text for each in arrivals.reading.doubts] if arrivals.reading else []
                )
                self._name_tabs()
                self._list_fits()
        self.hourly.setVisible(self.daily is not None)

    def _clear(self, why: str, shade: str) -> None:
        self.series, self.chosen, self.draft = {}, {}, None
        self._name_tabs()
        with QSignalBlocker(self.table):
            self.table.clear()
        self.pictures.display(None)
        self.summary.setText("")
        self.outcome.setText("")
        self.use.setEnabled(False)
        self.findings.say([(why, shade)])

    def _name_tabs(self) -> None:
        with QSignalBlocker(self.tabs):
            while self.tabs.count() > len(self.series):
                self.tabs.removeTab(self.tabs.count() - 1)
            for index, (key, series) in enumerate(self.series.items()):
                if index == self.tabs.count():
                    self.tabs.addTab("")
                doubt = series.is_poor(self.chosen[key]) or series.cautions(self.chosen[key])
                self.tabs.setTabText(index, series.name.capitalize() + (" ⚠" if doubt else ""))

    @property
    def _key(self) -> str:
        return list(self.series)[self.tabs.currentIndex()]

    def _list_fits(self) -> None:
        series = self.series[self._key]
        best = min((fit.score for fit in series.fits if fit.score is not None), default=0.0)
        rows = [
            (
                fit.text,
                "–" if fit.score is None else f"{fit.score - best:,.1f}",
                f"{fit.distance:.3f}",
                series.show(fit.distribution.mean),
                number(fit.distribution.scv),
            )
            for fit in series.fits
        ]
        with QSignalBlocker(self.table):
            items = self.table.fill(rows)
            for item, fit in zip(items, series.fits, strict=True):
                item.setToolTip(0, tooltip(fit.text))
                poor = series.is_poor(fit)
                item.setForeground(2, QColor(self.theme.bad if poor else self.theme.ink))
            self.table.setCurrentItem(items[series.fits.index(self.chosen[self._key])])
        self.table.viewport().update()
        self.summary.setText(
            f"{len(series.values):,} {series.name}: mean {series.show(series.mean)}, "
            f"SCV {number(series.scv)}"
        )
        self._fit_chosen()

    def _fit_chosen(self) -> None:
        theme, series = self.theme, self.series[self._key]
        fit = self.chosen[self._key] = series.fits[self.table.currentIndex().row()]
        self.pictures.display((series, fit))
        self._name_tabs()
        poor = series.is_poor(fit)
        lines = [(("⚠ " if poor else "") + series.verdict(fit), theme.bad if poor else theme.ink)]
        lines += [(f"⚠ {caution}", theme.theory) for caution in series.cautions(fit)]
        if len(series.correlation.values) and not series.correlation.found:
            lines.append(("No correlation stands out from chance.", theme.ink))
        source, daily = self.data.currentData(), self.daily if self.hourly.isChecked() else None
        if daily and self._key == "interarrival":
            lines = [("These fits to the gaps are not used while the box is ticked.", theme.ink)]
        lines = [(f"⚠ {doubt}", theme.theory) for doubt in self._doubts] + lines
        if self.daily and not daily:
            most, hour = number(self.daily.rates.max() * HOUR), self.daily.rates.argmax()
            peak = f"{most} an hour from {hour:02}:00"
            varies = (
                f"⚠ The rate varies with the time of day, up to {peak}. One fit hides that peak"
            )
            lines.insert(0, (f"{varies}; tick the box below for a schedule.", theme.theory))
        try:
            self.draft = (
                without_trace(self.model, source, self.chosen, daily)
                if self.replaces_model
                else new_model(self._path.name, self.chosen, daily)
            )
        except ModelError as error:
            self.draft, error.line = None, None
            lines.insert(0, (f"✕ {error}", theme.bad))
        lines += [(remark, theme.muted) for remark in (self.draft.remarks if self.draft else ())]
        self.findings.say(lines)
        self.use.setEnabled(self.draft is not None)
        parts = {key: f"{self.chosen[key].family} {each.name}" for key, each in self.series.items()}
        uses = ", ".join((parts | {"interarrival": "an hourly rate"} if daily else parts).values())
        does = f"Replaces the trace of {source!r}" if self.replaces_model else "Makes a new model"
        self.outcome.setText(f"{does} with {uses}." if self.draft else "")

    def _use(self) -> None:
        assert self.draft is not None
        self.used.emit(self.draft.text)
        self.accept()
