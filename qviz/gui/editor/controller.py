"""Joins the draft to the window: when it is edited, and when it becomes the model that runs."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from qviz.gui.consent import consented
from qviz.gui.editor.document_store import DocumentStore, own_path
from qviz.gui.editor.draft import Draft
from qviz.gui.editor.editor import Editor
from qviz.gui.editor.run_values import RunValues
from qviz.model.editing.operations import NEW_MODEL
from qviz.model.errors import ModelError
from qviz.model.files.text_files import read_text
from qviz.model.model import Model, Origin
from qviz.model.network.assembly import MAX_MODEL_BYTES

if TYPE_CHECKING:
    from qviz.gui.shell.window import MainWindow

_WHILE_EDITING = ("undo", "redo", "rename", "duplicate", "delete")
_MEND = "\nPress F3 to mend it."


class EditorController(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.window = window
        self.running = window.playback.model.origin
        self.draft = Draft(self.running, self)
        self.values = RunValues(window.playback)
        self.store = DocumentStore(self)
        self._editor: Editor | None = None
        self._broken: Origin | None = None
        self._before = self.running
        self.continues = True  # the draft is of the model that is running
        self.draft.changed.connect(self.show_state)
        window.playback.replaced.connect(self._follow)

    @property
    def editor(self) -> Editor:
        if self._editor is None:
            self._editor = Editor(self.draft, self.window.theme)
            self._editor.concealed = lambda: self.window.readouts.concealed
            self.window.readouts.concealment_changed.connect(self._editor.refresh)
            self._editor.run_asked.connect(self.window.commands["play"].trigger)
            self.window.add_page(self._editor)
        return self._editor

    @property
    def editing(self) -> bool:
        return self._editor is not None and self.window.stack.currentWidget() is self._editor

    def handlers(self) -> dict[str, Callable[[], object]]:
        return {
            "new": lambda: self.begin(Origin("New model", NEW_MODEL)),
            "edit": self._toggle,
            "save": self.store.save,
            "save_as": self.store.save_as,
            "undo": lambda: self._travel(self.draft.undo),
            "redo": lambda: self._travel(self.draft.redo),
            "rename": lambda: self.editor.rename(),
            "duplicate": lambda: self.editor.duplicate(),
            "delete": lambda: self.editor.delete(),
        }

    def set_theme(self) -> None:
        if self._editor is not None:
            self._editor.set_theme(self.window.theme)

    def show_state(self) -> None:
        window, draft, commands = self.window, self.draft, self.window.commands
        title = draft.document.get("title") if self.editing else window.playback.model.title
        words = " ".join(str(title or draft.origin.name).split())[:80]
        if path := own_path(draft.origin):
            words += f" – {path.name}"
        window.setWindowTitle(f"{'• ' * draft.dirty}{words} – qviz")
        commands["edit"].setChecked(self.editing)
        for name in _WHILE_EDITING:
            commands[name].setEnabled(self.editing)

    def commit(self) -> None:
        if self.editing:
            self.editor.commit()

    def _travel(self, move: Callable[[], None]) -> None:
        self.commit()
        move()

    def offer_to_mend(self, path: Path, fault: str) -> None:
        """A file that is text, but no sound model, can still be edited."""
        self._broken = None
        with suppress(ModelError):
            if os.path.isfile(path):
                self._broken = Origin(str(path), read_text(path, MAX_MODEL_BYTES), path.absolute())
        self.window.banner.warn(fault[:800] + _MEND * bool(self._broken))

    def _toggle(self) -> None:
        broken, self._broken, banner = self._broken, None, self.window.banner
        self.commit()
        if broken and banner.isVisible() and banner.label.text().endswith(_MEND):
            self.begin(broken)
        elif not self.editing:
            self.window.show_page(self.editor)
            self.editor.diagram.setFocus()
        else:
            if self.draft.text == NEW_MODEL and not self.draft.past:  # back to what was open
                self.start(self._before)
            self.leave()
        self.show_state()

    def leave(self) -> bool:
        """Makes the draft the model that runs. False, with a banner, if it cannot run yet."""
        if not self.editing:
            return True
        self.commit()
        if self.draft.error is not None:
            self.window.banner.warn(f"This cannot run yet. {self.draft.error}")
            return False
        if not self.run_draft():
            return False
        self.window.show_page(None)
        return True

    def run_draft(self) -> bool:
        model, running = self.draft.model, self.running
        if model is None:
            return False
        if self.values.is_of(model):
            self.continues = True
            return True
        try:
            if (model := consented(model, self.window)) is None:
                return False
            self.running = self.draft.origin = model.origin
            self.window.playback.load(self._as_tuned(model))
            self.values.start_afresh()
            self.continues = True
        except ModelError as error:
            self.running = running
            self.window.banner.warn(f"This cannot run yet. {error}")
            return False
        return True

    def _as_tuned(self, model: Model) -> Model:
        """Sliders and the seed stay as they were, but for those that have been edited."""
        with suppress(ModelError):
            return self.values.carried_to(model)[0] if self.continues else model
        return model

    def _follow(self) -> None:
        origin = self.window.playback.model.origin
        if origin is not self.running:
            self.running = origin
            self.values.start_afresh()
            self.start(origin)
            self.continues = True

    def start(self, origin: Origin, saved: str | None = None) -> None:
        self.continues = False
        self.store.watcher.watch(own_path(origin))
        self.draft.start(origin, saved)
        if self.editing:
            self.editor.diagram.fit()

    def begin(self, origin: Origin, saved: str | None = None) -> None:
        """Edits a text that is not the running model's."""
        if self.store.may_discard():
            if self.draft.saved not in ("", NEW_MODEL):
                self._before = replace(self.draft.origin, text=self.draft.saved)
            self.start(origin, saved)
            self.window.banner.hide()
            self.window.show_page(self.editor)
            self.editor.diagram.fit()
