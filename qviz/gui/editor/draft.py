"""The text that is being edited."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from qviz.model.editing.operations import nodes_of
from qviz.model.editing.rewriting import value_at
from qviz.model.errors import ModelError
from qviz.model.fields import Context
from qviz.model.files.toml import parse_toml
from qviz.model.loading import load_text
from qviz.model.model import Model, Origin
from qviz.model.values.parameters import Parameter, read_parameters, scope_of
from qviz.model.values.time_of_day import time_of_day

_MOST_UNDONE = 500


class Draft(QObject):
    """A model's text, with the model or the error that it reads as, and its undo history."""

    changed = Signal()

    def __init__(self, origin: Origin, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.start(origin)

    def start(self, origin: Origin, saved: str | None = None) -> None:
        """Starts on a new text. `saved` is what the file holds, if that is not the origin's."""
        self.origin, self.text = origin, origin.text
        self.saved = origin.text if saved is None else saved
        self.past: list[str] = []
        self.future: list[str] = []
        self._read: tuple[object, Model | None, ModelError | None] = (None, None, None)
        self._document: dict[str, Any] = {}
        self.changed.emit()

    @property
    def dirty(self) -> bool:
        return self.text != self.saved

    def _parsed(self) -> tuple[object, Model | None, ModelError | None]:
        if self._read[0] != (key := (self.text, self.origin)):
            try:
                self._document = parse_toml(self.text)[0]
                self._read = (key, load_text(self.text, self.origin), None)
            except ModelError as error:
                self._read = (key, None, error)
        return self._read

    @property
    def model(self) -> Model | None:
        return self._parsed()[1]

    @property
    def error(self) -> ModelError | None:
        return self._parsed()[2]

    @property
    def document(self) -> dict[str, Any]:
        """The text's tables, as they were when it was last valid TOML."""
        self._parsed()
        return self._document

    @property
    def nodes(self) -> dict[str, dict[str, Any]]:
        return nodes_of(self.document)

    def parameters(self) -> tuple[Mapping[str, Parameter], Context]:
        """Its parameters, and what its values may refer to, even if its nodes are wrong."""
        context = Context({}, self.origin.path and self.origin.path.parent)
        try:
            context = replace(context, clock=time_of_day(value_at(self.document, ("run", "clock"))))
            parameters = read_parameters(self.document.get("parameters", {}), {}, context)
        except ModelError:
            return {}, context
        return parameters, replace(context, scope=scope_of(parameters))

    def edit(self, change: Callable[[str], str]) -> None:
        """Changes the text, or raises `ModelError` if it is not TOML or `change` refuses."""
        self.replace(change(parse_toml(self.text)[1]))

    def replace(self, text: str) -> None:
        if text != self.text:
            self.past, self.future = [*self.past[-_MOST_UNDONE:], self.text], []
            self.text = text
            self.changed.emit()

    def undo(self) -> None:
        self._move_in_history(self.past, self.future)

    def redo(self) -> None:
        self._move_in_history(self.future, self.past)

    def _move_in_history(self, ahead: list[str], behind: list[str]) -> None:
        if ahead:
            behind.append(self.text)
            self.text = ahead.pop()
            self.changed.emit()
