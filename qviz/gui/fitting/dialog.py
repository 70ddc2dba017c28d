"""The dialog that fits distributions to a trace, and makes a model of them."""

from __future__ import annotations

import html
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QHeaderView,
    QPushButton,
    QTabBar,
    QTextBrowser,
    QWidget,
)

from qviz.experiments.fitting.fits import DataSeries, Fit, series_of
from qviz.experiments.fitting.fitted_models import FittedModel, new_model, without_trace
from qviz.gui.fitting.columns import ColumnChoice
from qviz.gui.fitting.pictures import FitPictures
from qviz.gui.layouts import hbox, vbox
from qviz.gui.tables import Rows
from qviz.gui.theme import Theme, palette, style_sheet
from qviz.gui.widgets import ElidedLabel, named, tooltip
from qviz.model.errors import ModelError
from qviz.model.model import Model
from qviz.model.network.traffic import sources
from qviz.model.traces.arrivals import Arrivals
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
        self._path = Path()
        self.data = named(QComboBox(placeholderText="This model has no trace"), "Trace")
        self.tabs = named(QTabBar(drawBase=False, expanding=False), "Quantity")
        self.browse = named(QPushButton("&Open a trace…", autoDefault=False), "Open a trace")
        self.summary, self.pictures = ElidedLabel(Qt.AlignmentFlag.AlignRight), FitPictures(theme)
        widths = {heading: width for heading, (_, width) in _HEADINGS.items()}
        self.table, self.columns = Rows("Fits, best first", widths, (1, 2, 3, 4)), ColumnChoice()
        self.findings, self.outcome = named(QTextBrowser(), "Findings"), ElidedLabel()
        self.use = named(QPushButton("&Use this fit", autoDefault=False), "Use this fit")
        self._lay_out()
        for name, trace in self._traces.items():
            self.data.addItem(f"{name}: {trace.path.name if trace.path else ''}", name)
        self.data.activated.connect(self._data_chosen)
        self.browse.clicked.connect(self._ask_for_file)
        self.columns.changed.connect(self._data_chosen)
        self.tabs.currentChanged.connect(self._list_fits)
        self.table.currentItemChanged.connect(self._fit_chosen)
        self.use.clicked.connect(self._use)
        self.columns.hide()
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
        self.findings.document().setDocumentMargin(8)
        self.table.header().setStretchLastSection(False)
        self.table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for column, (meaning, _) in enumerate(_HEADINGS.values()):
            self.table.headerItem().setToolTip(column, meaning)
        close = named(QPushButton("Close", autoDefault=False), "Close")
        close.clicked.connect(self.reject)
        top = hbox(self.data, self.browse, self.tabs, (self.summary, 1))
        lower = hbox((self.table, 5), (self.findings, 3))
        bottom = hbox((self.outcome, 1), self.use, close)
        vbox(top, self.columns, (self.pictures, 6), (lower, 5), bottom, on=self)
        for widget in (self, *self.findChildren(QWidget)):  # a style sheet stops its inheritance
            widget.setPalette(palette(theme))
        self.setStyleSheet(
            style_sheet(theme)
            + "QWidget { font-size: 15px; } QComboBox { combobox-popup: 0; }"
            + f"QComboBox QListView {{ background: {theme.surface}; color: {theme.ink}; }}"
            + f"QComboBox QListView {{ border: 1px solid {theme.line}; }}"
        )
        self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize()))

    def _ask_for_file(self) -> None:
        near = self._path if self._path.name else self.model.origin.path or Path()
        name, _ = QFileDialog.getOpenFileName(self, "Open a trace", str(near.parent))
        if name:
            self.open_file(Path(name))

    def open_file(self, path: Path) -> None:
        self._path = path.absolute()
        self.data.removeItem(len(self._traces))
        self.data.addItem(path.name, None)
        self.data.setCurrentIndex(len(self._traces))
        self.columns.setEnabled(False)
        self._data_chosen()

    def _read_file(self) -> Arrivals:
        if not self.columns.isEnabled():
            self.columns.offer(self._path)
            self.columns.setEnabled(True)
        return self.columns.read(self._path)

    def _data_chosen(self) -> None:
        source = self.data.currentData()
        self.replaces_model = source is not None
        self.columns.setVisible(source is None)
        QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            self.series = series_of(self._read_file() if source is None else self._traces[source])
            self.chosen = {key: series.fits[0] for key, series in self.series.items()}
        except ModelError as error:
            error.file = None if self.replaces_model else self._path.name
            self._clear(f"✕ {error}", self.theme.bad)
        else:
            self._name_tabs()
            self._list_fits()
        finally:
            QApplication.restoreOverrideCursor()

    def _clear(self, why: str, shade: str) -> None:
        self.series, self.chosen, self.draft = {}, {}, None
        self._name_tabs()
        with QSignalBlocker(self.table):
            self.table.clear()
        self.pictures.display(None)
        self.summary.setText("")
        self.outcome.setText("")
        self.use.setEnabled(False)
        self._say([(why, shade)])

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
        source = self.data.currentData()
        try:
            self.draft = (
                without_trace(self.model, source, self.chosen)
                if self.replaces_model
                else new_model(self._path.name, self.chosen)
            )
        except ModelError as error:
            self.draft, error.line = None, None
            lines.insert(0, (f"✕ {error}", theme.bad))
        lines += [(remark, theme.muted) for remark in (self.draft.remarks if self.draft else ())]
        self._say(lines)
        self.use.setEnabled(self.draft is not None)
        uses = ", ".join(f"{self.chosen[key].family} {s.name}" for key, s in self.series.items())
        does = f"Replaces the trace of {source!r}" if self.replaces_model else "Makes a new model"
        self.outcome.setText(f"{does} with {uses}." if self.draft else "")

    def _say(self, lines: list[tuple[str, str]]) -> None:
        self.findings.setHtml(
            "".join(
                f'<p style="color: {shade}; margin: 0 0 6px 0">{html.escape(text)}</p>'
                for text, shade in lines
            )
        )

    def _use(self) -> None:
        assert self.draft is not None
        self.used.emit(self.draft.text)
        self.accept()
