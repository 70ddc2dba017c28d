"""The editor's form, which is made from the schema."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from pydantic.fields import FieldInfo
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QLabel, QLineEdit, QScrollArea, QToolButton, QWidget

from qviz.gui.editor.draft import Draft
from qviz.gui.editor.preview import Preview
from qviz.gui.editor.run_values import parameter_path
from qviz.gui.editor.schedule_editor import ScheduleEditor
from qviz.gui.layouts import FLUSH, hbox, page_of, vbox
from qviz.gui.theme import Theme
from qviz.gui.widgets import ElidedLabel, named, paragraph, popup_menu, tooltip
from qviz.model import fields
from qviz.model.editing.operations import Number, kind_of, numbers_in
from qviz.model.editing.rewriting import Path, literal, value_at
from qviz.model.errors import ModelError
from qviz.model.files.toml import parse_toml
from qviz.model.schema import NODE_TYPES, NodeSpec, RunSpec
from qviz.model.schema.json_schema import default_of, unit_of
from qviz.model.tables import keys_of, reader_of
from qviz.model.values.parameters import Parameter, read_parameters, scope_of
from qviz.model.values.time_of_day import time_of_day

_NAME = ("name",)
_FILE_KEYS = ("file", "class", "trace")


class FormKey(NamedTuple):
    """What the form knows of one key."""

    path: Path
    title: str
    help: str
    reader: fields.Reader | None = None
    default: str = ""


def _key(path: Path, field: FieldInfo) -> FormKey:
    unit, default = unit_of(reader := reader_of(field)), default_of(field)
    title = f"{path[-1]} ({unit})" if unit else path[-1]
    shown = f"{default:g}" if isinstance(default, float) else str(default)
    return FormKey(path, title, field.description or "", reader, "" if default is None else shown)


def _keys(draft: Draft, name: str | None) -> list[FormKey]:
    if name is None:
        keys = [FormKey(("title",), "title", "Shown above the model", fields.Text())]
        parameters = draft.document.get("parameters")
        for each in parameters if isinstance(parameters, dict) else ():
            path = parameter_path(draft.document, each)
            if path[2:] != ("schedule",):
                keys.append(FormKey(path, each, "A slider's value"))
                continue
            keys.append(FormKey(path, each, "Steps, each as [when, value]"))
            keys.append(FormKey((*path[:2], "repeat"), f"{each}: repeat", 'Such as "1 d"'))
        return keys + [_key(("run", key), field) for key, field in keys_of(RunSpec).items()]
    kind = kind_of(draft.nodes[name])
    own = keys_of(NODE_TYPES[kind]) if kind in NODE_TYPES else {}
    main = NODE_TYPES[kind].starter if own else {}
    side_links = [key for key, field in own.items() if isinstance(reader_of(field), fields.Target)]
    last = [*keys_of(NodeSpec), *side_links]
    order = sorted(own, key=lambda key: (key not in main, key in last))
    return [
        FormKey(_NAME, "name", f"Of this {kind or 'node'}", fields.Text()),
        *(_key(("nodes", name, key), own[key]) for key in order),
    ]


def _parameters(draft: Draft) -> tuple[Mapping[str, Parameter], fields.Context]:
    """The draft's parameters, and what its values may refer to, even if its nodes are wrong."""
    context = fields.Context({}, draft.origin.path and draft.origin.path.parent)
    try:
        context = replace(context, clock=time_of_day(value_at(draft.document, ("run", "clock"))))
        parameters = read_parameters(draft.document.get("parameters", {}), {}, context)
    except ModelError:
        return {}, context
    return parameters, replace(context, scope=scope_of(parameters))


class _Choices(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # so that scrolling the form changes nothing


class FormRow(QWidget):
    """One key: its name and help, its value, and beneath them a preview or a fault."""

    entered = Signal(object, object)
    slider_asked = Signal(object, object)
    schedule_asked = Signal(str)

    def __init__(self, key: FormKey, theme: Theme) -> None:
        super().__init__()
        self.key, self.shown, self.numbers = key, "", list[Number]()
        self.box: QLineEdit | QComboBox
        if isinstance(key.reader, fields.OneOf):
            self.box = choices = _Choices()
            choices.addItems([*[""] * (not key.default), *key.reader.choices])
            choices.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            choices.activated.connect(self.commit)
        else:
            self.box = line = QLineEdit(placeholderText=key.default)
            line.setMaxLength(2**24)
            line.editingFinished.connect(self.commit)
        named(self.box, key.title, tooltip(key.help))
        title = QLabel(key.title, textFormat=Qt.TextFormat.PlainText)
        helping = ElidedLabel(muted=True)
        title.setStyleSheet("font-weight: bold")
        helping.setText(key.help)
        self.slider = named(
            QToolButton(), f"Make a slider of {key.title}", "Make a slider of a number here"
        )
        self.slider.setText("Slider")
        self.slider.setStyleSheet(f"padding: 0 3px; color: {theme.accent}")
        self.slider.clicked.connect(self._choose_number)
        self.preview = Preview(theme)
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
        lines = hbox(title, (helping, 1), spacing=6), hbox((self.box, 1), *buttons, spacing=6)
        vbox(*lines, *pictures, self.problem, on=self, margins=FLUSH, spacing=1)

    def show_value(self, value: object, context: fields.Context) -> None:
        reader, path = self.key.reader, self.key.path
        self.shown = "" if value is None else value if isinstance(value, str) else literal(value)
        if isinstance(self.box, QComboBox):
            self.shown = self.shown.strip().lower() or self.key.default
            self.box.setCurrentIndex(self.box.findText(self.shown))
        elif self.box.text() != self.shown:
            self.box.setText(self.shown)
            self.box.setCursorPosition(0)
        each = reader.each if isinstance(reader, fields.ByClass | fields.Listed) else reader
        one_target = isinstance(reader, fields.Routes) and not isinstance(value, dict)
        fixed = isinstance(each, fields.Text | fields.Position) or path[-1] in _FILE_KEYS
        fixed |= isinstance(value, str) and ":" in value  # a time of day
        numeric = path[0] == "nodes" and not (one_target or fixed)
        self.numbers = list(numbers_in(value))[:30] if numeric else []
        self.slider.setVisible(bool(self.numbers))
        try:
            if isinstance(each, fields.Random) and isinstance(value, str):
                self.preview.show_distribution(each.read(value, context), each.dimension)
            else:
                self.preview.hide()
        except ModelError:
            self.preview.hide()

    def show_problem(self, cause: str) -> None:
        self.problem.setText(f"⚠ {cause[:400]}" if cause else "")
        self.problem.setVisible(bool(cause))

    def commit(self) -> None:
        box = self.box
        text = (box.currentText() if isinstance(box, QComboBox) else box.text()).strip()
        if text == self.shown.strip():
            return
        value: object = text or None
        worded = isinstance(self.key.reader, fields.Text | fields.Routes)
        numeral = re.fullmatch(r"-?(0|[1-9][0-9]{0,17})(\.[0-9]+)?", text) and not worded
        if numeral or (text[:1] in ("[", "{") and not isinstance(self.key.reader, fields.Text)):
            with suppress(ModelError):  # else it is kept as text, and marked as any mistake is
                value = parse_toml(f"value = {text}")[0]["value"]
        self.entered.emit(self, value)

    def _choose_number(self) -> None:
        ask = partial(self.slider_asked.emit, self.key.path)
        items = [(f"{each.role} {each.text}".strip(), partial(ask, each)) for each in self.numbers]
        if len(items) == 1:
            ask(self.numbers[0])
        else:
            popup_menu(self, items).popup(self.slider.mapToGlobal(self.slider.rect().bottomLeft()))


class Form(QScrollArea):
    """A row for each key of the selected node, or of the model."""

    entered = Signal(object, object)
    slider_asked = Signal(object, object)
    schedule_asked = Signal(str)

    def __init__(self, theme: Theme) -> None:
        super().__init__(widgetResizable=True)
        self.setAccessibleName("Properties")
        self.setMinimumWidth(250)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.theme = theme
        self.rows: dict[str, FormRow] = {}
        self._listed: object = None

    def show_node(self, draft: Draft, name: str | None) -> None:
        if self._listed != (listed := (_keys(draft, name), self.theme)):
            self._listed = listed
            self._list(listed[0])
        error, (parameters, context) = draft.error, _parameters(draft)
        for row in self.rows.values():
            path = row.key.path
            if path == _NAME:
                row.show_value(name, context)
                at_fault = error and error.key == ("nodes", name)
            else:
                row.show_value(value_at(draft.document, path), context)
                if row.steps is not None:
                    row.steps.show_schedule(value_at(draft.document, path), parameters, context)
                depth = 3 if path[0] == "nodes" or path[2:] == ("repeat",) else 2
                at_fault = error and error.key[:depth] == path[:depth]
            row.show_problem(error.cause if error and at_fault else "")

    def _list(self, keys: list[FormKey]) -> None:
        for row in self.rows.values():
            row.blockSignals(True)
        if old := self.takeWidget():
            old.hide()
            old.deleteLater()  # one of its boxes may be what is being typed in
        self.rows = {}
        for key in keys:
            within = key.path[2:] if key.path[0] == "nodes" else key.path
            self.rows[".".join(within)] = row = FormRow(key, self.theme)
            row.entered.connect(self.entered)
            row.slider_asked.connect(self.slider_asked)
            row.schedule_asked.connect(self.schedule_asked)
        self.setWidget(page_of(self.rows.values()))

    def commit(self) -> None:
        """Enters what has been typed but not yet entered."""
        for row in list(self.rows.values()):
            if row.box.hasFocus():
                row.commit()
