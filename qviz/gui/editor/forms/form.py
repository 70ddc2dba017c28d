"""The editor's form, which is made from the schema."""

from __future__ import annotations

from collections.abc import Mapping

from pydantic.fields import FieldInfo
from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import (
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QWidget,
)

from qviz.gui.editor.draft import Draft
from qviz.gui.editor.forms.row import FormKey, FormRow
from qviz.gui.editor.run_values import parameter_path
from qviz.gui.layouts import page_of
from qviz.gui.theme import Theme
from qviz.model import fields
from qviz.model.editing.flaws import Flaw
from qviz.model.editing.operations import kind_of
from qviz.model.editing.rewriting import Path, value_at
from qviz.model.schema import NODE_TYPES, NodeSpec, RunSpec
from qviz.model.schema.json_schema import default_of, unit_of
from qviz.model.tables import keys_of, reader_of

_NAME = ("name",)
_LOOKS = {"Label and position": tuple(keys_of(NodeSpec))}
_OF_THE_RUN = {"More about the run": ("precision", "clock", "period", "generator")}


def _key(path: Path, field: FieldInfo, groups: Mapping[str, tuple[str, ...]]) -> FormKey:
    unit, default = unit_of(reader := reader_of(field)), default_of(field)
    title = f"{path[-1]} ({unit})" if unit else path[-1]
    shown = f"{default:g}" if isinstance(default, float) else str(default)
    group = next((heading for heading, keys in groups.items() if path[-1] in keys), "")
    return FormKey(
        path, title, field.description or "", reader, shown * (default is not None), group
    )


def _keys(draft: Draft, name: str | None) -> list[FormKey]:
    if name is None:
        keys = [FormKey(("title",), "title", "Shown above the model", fields.Text())]
        keys.append(
            FormKey(("noun",), "noun", "What to call a job, such as patient", fields.Text())
        )
        parameters = draft.document.get("parameters")
        for each in parameters if isinstance(parameters, dict) else ():
            path = parameter_path(draft.document, each)
            if path[2:] != ("schedule",):
                keys.append(FormKey(path, each, "A slider's value"))
                continue
            keys.append(FormKey(path, each, "Steps, each as [when, value]"))
            keys.append(FormKey((*path[:2], "repeat"), f"{each}: repeat", 'Such as "1 d"'))
        return keys + sorted(
            (_key(("run", key), field, _OF_THE_RUN) for key, field in keys_of(RunSpec).items()),
            key=lambda key: key.group,
        )
    kind = kind_of(draft.nodes[name])
    own = keys_of(NODE_TYPES[kind]) if kind in NODE_TYPES else {}
    main = NODE_TYPES[kind].starter if own else {}
    groups = {**(NODE_TYPES[kind].key_groups if own else {}), **_LOOKS}
    folded = [key for keys in groups.values() for key in keys if key in own]
    links = NODE_TYPES[kind].link_keys() if own else {}
    common = (key for key in own if key not in folded)
    order = [*sorted(common, key=lambda key: (key not in main, key in links)), *folded]
    return [
        FormKey(_NAME, "name", f"Of this {kind or 'node'}", fields.Text()),
        *(_key(("nodes", name, key), own[key], groups) for key in order),
    ]


class KeyGroup(QToolButton):
    """A heading that folds and unfolds some rows."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.setText(title)
        self.setCheckable(True)
        self.rows: list[FormRow] = []
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setIconSize(QSize(10, 10))
        self.toggled.connect(self.unfold)

    def unfold(self, unfolded: bool) -> None:
        self.setChecked(unfolded)
        self.setArrowType(Qt.ArrowType.DownArrow if unfolded else Qt.ArrowType.RightArrow)
        for row in self.rows:
            row.setVisible(unfolded)


class Form(QScrollArea):
    """A row for each key of the selected node, or of the model. Rare keys are folded away."""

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
        self.groups: dict[str, KeyGroup] = {}
        self._listed: object = None
        self._in_use: set[Path] = set()

    def show_node(self, draft: Draft, name: str | None, flaw: Flaw | None) -> None:
        if self._listed != (listed := (_keys(draft, name), self.theme)):
            self._listed = listed
            self._list(listed[0])
        error, (parameters, context) = draft.error, draft.parameters()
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
            own = flaw.sentence if flaw and flaw.is_mistake and path[2:] == (flaw.key,) else ""
            row.show_problem(error.cause if error and at_fault else own)
        self._unfold_what_is_used()

    def _unfold_what_is_used(self) -> None:
        """Opens the group of each key that has just been given a value, or found at fault."""
        used = [
            row.key
            for row in self.rows.values()
            if (row.is_set and row.key.path[-1] != "position") or row.problem.text()
        ]
        for key in used:
            if key.group and key.path not in self._in_use:
                self.groups[key.group].unfold(True)
        self._in_use = {key.path for key in used}

    def _list(self, keys: list[FormKey]) -> None:
        for row in self.rows.values():
            row.blockSignals(True)
        if old := self.takeWidget():
            old.hide()
            old.deleteLater()  # one of its boxes may be what is being typed in
        self.rows, self.groups, self._in_use, page = {}, {}, set(), list[QWidget]()
        for key in keys:
            within = key.path[2:] if key.path[0] == "nodes" else key.path
            self.rows[".".join(within)] = row = FormRow(key, self.theme)
            row.entered.connect(self.entered)
            row.slider_asked.connect(self.slider_asked)
            row.schedule_asked.connect(self.schedule_asked)
            if key.group and key.group not in self.groups:
                page.append(self.groups.setdefault(key.group, KeyGroup(key.group)))
            if key.group:
                self.groups[key.group].rows.append(row)
            page.append(row)
        self.setWidget(page_of(page))
        for group in self.groups.values():
            group.unfold(False)

    def commit(self) -> None:
        """Enters what has been typed but not yet entered."""
        for row in list(self.rows.values()):
            if row.box.hasFocus():
                row.commit()
            elif row.picker and any(box.hasFocus() for box in row.picker.fields.values()):
                row.picker.commit()
