"""The table in which scenarios are named, and their parameters typed."""

from __future__ import annotations

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QLineEdit, QScrollArea, QToolButton

from qviz.gui.layouts import page_of
from qviz.gui.widgets import named, tooltip
from qviz.model.editing.rewriting import literal, typed_value
from qviz.model.errors import ModelError
from qviz.model.model import Model, Settings
from qviz.model.values.syntax import normal_name

_ROW_HEIGHT, _MOST_ROWS_SHOWN = 30, 6


class ScenarioGrid(QScrollArea):
    """A row for each scenario, and a column for each parameter. An empty box leaves it as it is."""

    edited = Signal()
    removed = Signal(int)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setAccessibleName("Scenarios")
        self.rows: list[tuple[QLineEdit, dict[str, QLineEdit]]] = []
        self._shape: object = None

    def show_scenarios(self, model: Model, scenarios: Mapping[str, Settings]) -> None:
        if self._shape != (shape := (list(model.parameters), len(scenarios))):
            self._shape = shape
            self._build(model, len(scenarios))
        for (title, boxes), (name, settings) in zip(self.rows, scenarios.items(), strict=True):
            given = {normal_name(key): value for key, value in settings.items()}
            texts = {title: name}
            for key, box in boxes.items():
                value = given.get(normal_name(key), "")
                texts[box] = value if isinstance(value, str) else literal(value)
                box.setPlaceholderText(model.parameters[key].value_text)
            for box, text in texts.items():
                if box.text() != text:
                    box.setText(text)
                    box.setCursorPosition(0)

    def _build(self, model: Model, count: int) -> None:
        for title, boxes in self.rows:
            for box in (title, *boxes.values()):
                box.blockSignals(True)
        if old := self.takeWidget():
            old.hide()
            old.deleteLater()  # one of its buttons may be what was pressed
        grid, self.rows = QGridLayout(), []
        grid.setVerticalSpacing(4)
        for column, name in enumerate(["Scenario", *model.parameters]):
            grid.addWidget(heading := QLabel(name), 0, column)
            heading.setObjectName("muted")
            heading.setToolTip(tooltip(model.parameters[name].help) if column else "")
        for row in range(1, count + 1):
            title = named(QLineEdit(), f"Name of scenario {row}")
            boxes = {n: named(QLineEdit(), f"{n} in scenario {row}") for n in model.parameters}
            for column, box in enumerate([title, *boxes.values()]):
                box.setFixedWidth(110 if column else 190)
                box.editingFinished.connect(self.edited)
                grid.addWidget(box, row, column)
            remove = named(QToolButton(), f"Remove scenario {row}", "Remove this scenario")
            remove.setText("✕")
            remove.clicked.connect(lambda _=False, at=row - 1: self.removed.emit(at))
            grid.addWidget(remove, row, len(boxes) + 1)
            self.rows.append((title, boxes))
        grid.setColumnStretch(len(model.parameters) + 2, 1)
        self.setWidget(page_of([grid], (0, 0, 0, 0)))
        self.setFixedHeight(36 + _ROW_HEIGHT * min(count, _MOST_ROWS_SHOWN))

    def typed(self) -> dict[str, Settings]:
        """The scenarios as they are typed. Raises `ModelError` if a name is empty or repeated."""
        scenarios: dict[str, Settings] = {}
        for title, boxes in self.rows:
            name, texts = title.text().strip(), {n: box.text().strip() for n, box in boxes.items()}
            if not name or name in scenarios:
                raise ModelError("Each scenario needs a name of its own.")
            scenarios[name] = {key: typed_value(text) for key, text in texts.items() if text}
        return scenarios
