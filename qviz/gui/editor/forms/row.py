"""One row of the editor's form."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QLabel, QLineEdit, QToolButton, QWidget

from qviz.gui.editor.forms.picker import DistributionPicker
from qviz.gui.editor.forms.preview import Preview
from qviz.gui.editor.forms.schedule_editor import ScheduleEditor
from qviz.gui.layouts import FLUSH, Item, hbox, vbox
from qviz.gui.theme import Theme
from qviz.gui.widgets import Choices, named, paragraph, popup_menu, tooltip
from qviz.model import fields
from qviz.model.editing.operations import Number, numbers_in
from qviz.model.editing.rewriting import Path, literal, typed_value

_FILE_KEYS = ("file", "class", "trace")


class FormKey(NamedTuple):
    """What the form knows of one key."""

    path: Path
    title: str
    help: str
    reader: fields.Reader | None = None
    default: str = ""
    group: str = ""  # the heading that it is folded under; none for a common key


def _each(reader: fields.Reader | None) -> fields.Reader | None:
    """The reader of one value, where a key may also have a list or a table of them."""
    return reader.each if isinstance(reader, fields.ByClass | fields.Listed) else reader


class FormRow(QWidget):
    """One key: its name and help, its value, and beneath them a preview or a fault."""

    entered = Signal(object, object)
    slider_asked = Signal(object, object)
    schedule_asked = Signal(str)

    def __init__(self, key: FormKey, theme: Theme) -> None:
        super().__init__()
        self.key, self.shown, self.numbers = key, "", list[Number]()
        self.is_set = False
        self.box: QLineEdit | QComboBox
        if isinstance(key.reader, fields.OneOf):
            self.box = choices = Choices()
            choices.addItems([*[""] * (not key.default), *key.reader.choices])
            choices.activated.connect(self.commit)
        else:
            self.box = line = QLineEdit(placeholderText=key.default)
            line.setMaxLength(2**24)
            line.editingFinished.connect(self.commit)
        named(self.box, key.title, tooltip(key.help))
        title = QLabel(key.title, textFormat=Qt.TextFormat.PlainText)
        helping = paragraph("muted", key.help)
        title.setStyleSheet("font-weight: bold")
        self.slider = named(
            QToolButton(), f"Make a slider of {key.title}", "Make a slider of a number here"
        )
        self.slider.setText("Slider")
        self.slider.setStyleSheet(f"padding: 0 3px; color: {theme.accent}")
        self.slider.clicked.connect(self._choose_number)
        self.preview = Preview(theme)
        self.picker: DistributionPicker | None = None
        if isinstance(each := _each(key.reader), fields.Random):
            self.picker = DistributionPicker(key.title, each, theme)
            self.picker.picked.connect(self._take_picked)
        self.problem = paragraph("problem")
        self.steps: ScheduleEditor | None = None
        buttons, pictures = [self.slider], list[QWidget]([self.preview])
        if key.path[0] == "parameters" and key.path[2:] == ("schedule",):
            self.steps = ScheduleEditor(key.path[1], theme)
            self.steps.edited.connect(partial(self.entered.emit, self))
            self.steps.refused.connect(self.show_problem)
            pictures.append(self.steps)
        elif key.path[0] == "parameters" and key.path[2:] != ("repeat",):
            self.schedule = named(
                QToolButton(), f"Make a schedule of {key.title}", "Make this follow the clock"
            )
            self.schedule.setText("Schedule")
            self.schedule.setStyleSheet(self.slider.styleSheet())
            self.schedule.clicked.connect(lambda: self.schedule_asked.emit(key.path[1]))
            buttons.append(self.schedule)
        entry = hbox((self.box, 1), *buttons, spacing=6)
        lines: list[Item] = [title, helping, *filter(None, [self.picker]), entry]
        vbox(*lines, *pictures, self.problem, on=self, margins=FLUSH, spacing=2)

    def _take_picked(self, text: str) -> None:
        self.entered.emit(self, typed_value(text) if text else None)

    def show_value(self, value: object, context: fields.Context) -> None:
        reader, path, self.is_set = self.key.reader, self.key.path, value is not None
        self.shown = "" if value is None else value if isinstance(value, str) else literal(value)
        if isinstance(self.box, QComboBox):
            self.shown = self.shown.strip().lower() or self.key.default
            self.box.setCurrentIndex(self.box.findText(self.shown))
        elif self.box.text() != self.shown:
            self.box.setText(self.shown)
            self.box.setCursorPosition(0)
        each = _each(reader)
        one_target = isinstance(reader, fields.Routes) and not isinstance(value, dict)
        fixed = isinstance(each, fields.Text | fields.Position) or path[-1] in _FILE_KEYS
        fixed |= isinstance(value, str) and ":" in value  # a time of day
        numeric = path[0] == "nodes" and not (one_target or fixed)
        self.numbers = list(numbers_in(value))[:30] if numeric else []
        self.slider.setVisible(bool(self.numbers))
        if self.picker is not None:
            self.picker.show_value(value, context)
            self.preview.show_distribution(self.picker.distribution, self.picker.reader.dimension)

    def show_problem(self, cause: str) -> None:
        self.problem.setText(f"⚠ {cause[:400]}" if cause else "")
        self.problem.setVisible(bool(cause))

    def commit(self) -> None:
        box = self.box
        text = (box.currentText() if isinstance(box, QComboBox) else box.text()).strip()
        if text == self.shown.strip():
            return
        reader = self.key.reader
        worded = isinstance(reader, fields.Text) or (
            isinstance(reader, fields.Routes) and not text.startswith(("[", "{"))
        )
        self.entered.emit(self, (text if worded else typed_value(text)) if text else None)

    def _choose_number(self) -> None:
        ask = partial(self.slider_asked.emit, self.key.path)
        items = [(f"{each.role} {each.text}".strip(), partial(ask, each)) for each in self.numbers]
        if len(items) == 1:
            ask(self.numbers[0])
        else:
            popup_menu(self, items).popup(self.slider.mapToGlobal(self.slider.rect().bottomLeft()))
