"""The controls that say how to read a trace file."""

from __future__ import annotations

import re
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLabel, QLineEdit, QWidget

from qviz.gui.layouts import FLUSH, hbox
from qviz.gui.widgets import named
from qviz.model.fields import Context
from qviz.model.traces.arrivals import Arrivals
from qviz.model.traces.formats.detection import open_table
from qviz.model.traces.trace_file import TraceFile

# Each column's usual unit, and the headings that suggest it.
_COLUMNS = {
    "time": ("s", "arriv|timestamp|^time$|^date"),
    "service": ("s", "service|duration|holding"),
    "size": ("B", "size|bytes"),
}
_FORMS = {
    "decimal": ("Decimal mark", {"1.5": ".", "1,5": ","}),
    "date_order": ("Date order", {"day first": "dmy", "month first": "mdy"}),
}
_LINES_SAMPLED = 2_000


class ColumnChoice(QWidget):
    """A row of controls for a trace file's columns, units and number formats."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.choices = {key: QComboBox() for key in (*_COLUMNS, *_FORMS)}
        self.units = {key: QLineEdit() for key in _COLUMNS}
        row = hbox(on=self, margins=FLUSH)
        for key, unit in self.units.items():
            named(self.choices[key], f"{key.capitalize()} column").setFixedWidth(160)
            named(unit, f"{key.capitalize()} unit", "What 1 stands for, such as ms, 20 ms or B")
            unit.setFixedWidth(62)
            unit.editingFinished.connect(self._unit_typed)
            for widget in (QLabel(key.capitalize()), self.choices[key], QLabel("in"), unit):
                row.addWidget(widget)
            row.addSpacing(12)
        row.addStretch(1)
        for key, (name, forms) in _FORMS.items():
            for title, form in {f"{name}: auto": None, **forms}.items():
                self.choices[key].addItem(title, form)
            row.addWidget(named(self.choices[key], name))
        for choice in self.choices.values():
            choice.activated.connect(self.changed)

    def _unit_typed(self) -> None:
        for unit in self.units.values():
            if unit.isModified():
                unit.setModified(False)
                self.changed.emit()

    def offer(self, path: Path) -> None:
        """Lists a file's columns, and chooses the likely ones from their headings."""
        sheet = open_table(path)
        first = sheet.sample[0] if sheet.sample else [""]
        width = max(len(sheet.header), len(first))
        headings = sheet.header + [""] * (width - len(sheet.header))
        for key in _FORMS:
            self.choices[key].setCurrentIndex(0)
        for key, (unit, hint) in _COLUMNS.items():
            choice = self.choices[key]
            choice.clear()
            if key != "time":
                choice.addItem("none", None)
            for column, heading in enumerate(headings, 1):
                choice.addItem(heading[:60] or f"column {column}", column)
            likely = [n for n, text in enumerate(headings, 1) if re.search(hint, text.lower())]
            if key == "service" and not sheet.header and any(first[1:2]):
                likely = [2]
            choice.setCurrentIndex(choice.findData(likely[0]) if likely else 0)
            self.units[key].setText(unit)

    def read(self, path: Path) -> Arrivals:
        table = {key: box.currentData() for key, box in self.choices.items() if box.currentData()}
        table |= {f"{key}_unit": box.text() for key, box in self.units.items() if key in table}
        return TraceFile().read({"file": path.name, **table}, Context({}, path.parent))
