"""The table in which a file's columns are given their roles and units."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QLabel,
    QLineEdit,
    QScrollArea,
    QWidget,
)

from qviz.gui.layouts import FLUSH, hbox, page_of, vbox
from qviz.gui.widgets import ElidedLabel, named
from qviz.model.errors import ModelError
from qviz.model.fields import Context
from qviz.model.tables import read_table
from qviz.model.traces.arrivals import Arrivals
from qviz.model.traces.cells.contents import Kind
from qviz.model.traces.formats.detection import open_table
from qviz.model.traces.formats.table import DataTable
from qviz.model.traces.formats.workbooks import NoDataInSheet
from qviz.model.traces.reading import ROLES, UNIT_KEYS
from qviz.model.traces.roles.choosing import RoleChooser
from qviz.model.traces.trace_file import read_open_table
from qviz.model.traces.trace_spec import TraceSpec

_ROLES = {"": "not used", "time date": "date of arrival", **ROLES}
_ROLES |= {"start date": "date of start", "end date": "date of end"}
_RIVALS = ({"time", "gap"}, {"time date", "gap"}, {"service", "end"})
_FORMS = {
    "decimal": ("Decimal mark", {"1.5": ".", "1,5": ","}),
    "date_order": ("Date order", {"day first": "dmy", "month first": "mdy"}),
}
_MOST_COLUMNS = 200


class ColumnRoles(QWidget):
    """A row for each column, with its first values. It shows qviz's choice until one is changed."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.path, self._given = Path(), dict[str, object]()
        self.table: DataTable | None = None
        self.roles: list[QComboBox] = []
        self.units: list[QLineEdit] = []
        self._edited = False
        self.area = named(QScrollArea(widgetResizable=True), "Columns")
        self.sheet = named(QComboBox(), "Sheet")
        self.skip = named(QCheckBox("Skip bad rows"), "Skip bad rows")
        self.forms = {key: named(QComboBox(), name) for key, (name, _) in _FORMS.items()}
        for key, (name, forms) in _FORMS.items():
            for title, form in {f"{name}: auto": None, **forms}.items():
                self.forms[key].addItem(title, form)
            self.forms[key].activated.connect(self.changed)
        self.skip.clicked.connect(self.changed)
        self.sheet.activated.connect(self._sheet_chosen)
        self.sheet.setMaximumWidth(200)
        vbox(
            (self.area, 1),
            hbox(self.sheet, *self.forms.values(), self.skip, None),
            on=self,
            margins=FLUSH,
        )

    def offer(self, path: Path, keys: Mapping[str, object] | None = None) -> None:
        """Starts on a file. `keys` are those of a trace, if it has already been looked at."""
        self.path, self.table, self._given = path, None, dict(keys or {})
        self.sheet.clear()
        for key, box in self.forms.items():
            box.setCurrentIndex(max(box.findData(self._given.get(key)), 0))
        self.skip.setChecked("bad_rows" in self._given)

    def _sheet_chosen(self) -> None:
        self.table, self._given = None, {"sheet": self.sheet.currentData()}
        self.changed.emit()

    def _open(self) -> None:
        """Lists the columns, with the roles that they would have even if some cells are bad."""
        spec = read_table(TraceSpec, {"file": "", **self._given}, Context({}))
        self._edited = False
        self._build(None)
        try:
            self.table = table = open_table(self.path, spec.sheet)
        except NoDataInSheet as error:
            self._list_sheets(error.sheets, spec.sheet)
            raise
        self._list_sheets(table.sheets, spec.sheet)
        self._build(table)
        with suppress(ModelError):
            self._show_roles(RoleChooser(table, spec).choose().columns)
        for role, unit in zip(self.roles, self.units, strict=True):
            unit.setText(str(self._given.get(UNIT_KEYS.get(role.currentData(), ""), "")))

    def _list_sheets(self, names: Sequence[str], chosen: object) -> None:
        self.sheet.clear()
        for name in names:
            self.sheet.addItem(f"Sheet: {name}", name)
        self.sheet.setCurrentIndex(max(self.sheet.findData(chosen), 0))
        self.sheet.setVisible(len(names) > 1)

    def _build(self, table: DataTable | None) -> None:
        grid, self.roles, self.units = QGridLayout(), [], []
        self.sheet.setVisible(self.sheet.count() > 1)
        grid.setVerticalSpacing(4)
        for at, title in enumerate(["Column", "Role", "Unit", "First values"] if table else []):
            grid.addWidget(heading := QLabel(title), 0, at)
            heading.setObjectName("muted")
        for column in range(min(table.width, _MOST_COLUMNS)) if table else ():
            assert table is not None
            name, values = ElidedLabel(), ElidedLabel(muted=True)
            name.setText(table.heading(column) or str(column + 1))
            values.setText(table.example(column, 120))
            role = named(QComboBox(), f"Role of column {column + 1}")
            for key, title in _ROLES.items():
                role.addItem(title, key)
            unit = named(
                QLineEdit(),
                f"Unit of column {column + 1}",
                "What 1 stands for, such as min, 20 ms or B",
            )
            unit.setFixedWidth(130)
            role.activated.connect(lambda _, at=column: self._role_chosen(at))
            unit.editingFinished.connect(self._unit_typed)
            for at, widget in enumerate((name, role, unit, values)):
                grid.addWidget(widget, column + 1, at)
            self.roles.append(role)
            self.units.append(unit)
        grid.setColumnMinimumWidth(0, 160)
        grid.setColumnStretch(3, 1)
        grid.setRowStretch(len(self.roles) + 1, 1)
        self.area.setWidget(page_of([grid], (10, 8, 10, 8)))
        for widget in self.area.findChildren(QWidget):  # a style sheet stops its inheritance
            widget.setPalette(self.palette())

    def _show_roles(self, columns: Mapping[str, Sequence[int]]) -> None:
        by_column = {own[-1]: role for role, own in reversed(list(columns.items()))}
        by_column |= {own[0]: f"{role} date" for role, own in columns.items() if len(own) > 1}
        for at, (role, unit) in enumerate(zip(self.roles, self.units, strict=True)):
            role.setCurrentIndex(role.findData(by_column.get(at, "")))
            unit.setEnabled(role.currentData() in UNIT_KEYS)
            unit.setPlaceholderText("")

    def _role_chosen(self, column: int) -> None:
        chosen = self.roles[column].currentData()
        for at, (role, unit) in enumerate(zip(self.roles, self.units, strict=True)):
            clashes = chosen and (
                role.currentData() == chosen or {role.currentData(), chosen} in _RIVALS
            )
            if clashes or at == column:
                role.setCurrentIndex(role.currentIndex() if at == column else 0)
                unit.clear()
                unit.setPlaceholderText("")
            unit.setEnabled(role.currentData() in UNIT_KEYS)
        self._edited = True
        self.changed.emit()

    def _unit_typed(self) -> None:
        for unit in self.units:
            if unit.isModified():
                unit.setModified(False)
                self._edited = True
                self.changed.emit()

    def _keys(self) -> dict[str, object]:
        assert self.table is not None
        keys = {key: own for key, own in self._given.items() if not self._edited or key == "sheet"}
        for at, (role, unit) in enumerate(zip(self.roles, self.units, strict=True)):
            if self._edited and (key := role.currentData()):
                keys[key] = self.table.name_of(at)
                keys |= (
                    {UNIT_KEYS[key]: text}
                    if key in UNIT_KEYS and (text := unit.text().strip())
                    else {}
                )
        for instant in ("time", "start", "end"):
            if date := keys.pop(f"{instant} date", None):
                keys[instant] = [date, keys[instant]] if instant in keys else date
        if self._edited and not keys.keys() & {"time", "gap", "start"}:
            raise ModelError("Choose the column that has the arrival times, or the gaps.")
        keys |= {key: box.currentData() for key, box in self.forms.items()}
        keys["bad_rows"] = "skip" if self.skip.isChecked() else None
        return {key: value for key, value in keys.items() if value is not None}

    def read(self) -> Arrivals:
        """Reads the file as the table says, and then shows how it was read."""
        if self.table is None:
            self._open()
        assert self.table is not None
        arrivals = read_open_table(self.path, self.table, self._keys())
        assert arrivals.reading is not None
        uses = arrivals.reading.uses
        if not self._edited:
            self._show_roles(
                {use.role: [u.place for u in uses if u.role == use.role] for use in uses}
            )
        for use in reversed(uses):
            if use.place < len(self.units):
                dates = use.unit == Kind.DATE.value and sum(u.role == use.role for u in uses) > 1
                role = f"{use.role} date" if dates else use.role
                if not self.roles[use.place].currentData():  # one that follows from the others
                    self.roles[use.place].setCurrentIndex(self.roles[use.place].findData(role))
                self.units[use.place].setPlaceholderText(use.unit_text)
        return arrivals
