"""The selected node's metrics, beside theory."""

from __future__ import annotations

from typing import cast

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QBoxLayout

from qviz.gui.tables import Rows
from qviz.gui.theme import Theme
from qviz.gui.widgets import Chooser, ElidedLabel, Panel, tooltip
from qviz.model.model import Model
from qviz.model.values.display import duration
from qviz.simulation.results.results import NodeResults
from qviz.simulation.results.trace_notes import trace_sentences
from qviz.simulation.results.wording import (
    class_rows,
    row_text,
    settling_advice,
    telling_rows,
    theory_summary,
)


class ResultsPanel(Panel):
    """The Results tab: a table of estimates, predictions and verdicts."""

    def __init__(self) -> None:
        self.node = Chooser("The node that the results and plots follow")
        self.summary = ElidedLabel(muted=True)
        columns = {"Metric": 30, "Simulated ± 95 %": 21, "Theory": 15, "Verdict": 12}
        self.table = Rows("Results", columns, right=(1, 2))
        super().__init__([self.node, self.summary], self.table)
        self.traces = ElidedLabel(muted=True)
        self.traces.setContentsMargins(10, 0, 10, 0)
        self.traces.hide()
        cast("QBoxLayout", self.layout()).addWidget(self.traces)

    def show_traces(self, model: Model) -> None:
        """Says how the model's traces were read, if it has any."""
        self.traces.setText(text := " ".join(trace_sentences(model, {})))
        self.traces.setVisible(bool(text))

    def offer_theory(self, offered: bool) -> None:
        """Shows or hides the columns of theory and of verdicts."""
        for column in (2, 3):
            self.table.setColumnHidden(column, not offered)

    def show_node(
        self, node: NodeResults, since: str, theme: Theme, recorded: float | None = None
    ) -> None:
        """`recorded` is the mean wait in the trace that feeds it, if that has one."""
        self.summary.setText(theory_summary(node) + (f" Measured since {since}." if since else ""))
        labelled = [("", row) for row in telling_rows(node)]
        if len(node.classes) > 1:
            by_class = [(f"{name}: ", row) for name, row in class_rows(node)]
            lead = len(node.classes)  # the first comparison of classes goes near the top
            labelled = labelled[:1] + by_class[:lead] + labelled[1:] + by_class[lead:]
        texts = [(label + text[0], *text[1:]) for label, row in labelled if (text := row_text(row))]
        for at, (label, row) in enumerate(labelled if recorded is not None else ()):
            if row.metric == "wait" and not label:
                texts[at] = (*texts[at][:3], f"{duration(recorded or 0.0)} in the file")
        shades = {"agrees": theme.good, "disagrees": theme.bad}
        for (_, row), item in zip(labelled, self.table.fill(texts), strict=True):
            item.setForeground(2, QColor(theme.theory))
            item.setForeground(3, QColor(shades.get(row.verdict or "", theme.muted)))
            item.setToolTip(0, row.metric)
            for column in (1, 3):
                item.setToolTip(column, tooltip(settling_advice(row.estimate)))
            if row.prediction:
                item.setToolTip(2, tooltip(row.prediction.reason or row.prediction.formula))
