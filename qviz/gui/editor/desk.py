"""Joins the draft to the window and to its file, so that no edit is lost."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

from qviz.gui import dialogs
from qviz.gui.consent import consented
from qviz.gui.editor.draft import Draft
from qviz.gui.editor.editor import Editor
from qviz.gui.editor.recovery import Recovery
from qviz.gui.editor.watcher import Watcher
from qviz.gui.playback import Mode
from qviz.model.assembly import MAX_MODEL_BYTES
from qviz.model.catalog import RESOURCES
from qviz.model.editing import NEW_MODEL
from qviz.model.errors import ModelError
from qviz.model.files import read_text, replacing
from qviz.model.model import Model, Origin
from qviz.model.saving import save

if TYPE_CHECKING:
    from qviz.gui.window import MainWindow

_WHILE_EDITING = ("undo", "redo", "rename", "duplicate", "delete")
_KEEP_MS = 500
_MEND = "\nPress F3 to mend it."


def own_path(origin: Origin) -> Path | None:
    """A built-in is never written to."""
    return None if origin.path is None or origin.path.is_relative_to(RESOURCES) else origin.path


class Desk(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.window = window
        self.running = window.playback.model.origin
        self.draft = Draft(self.running, self)
        self.watcher = Watcher(self)
        self.watcher.watch(own_path(self.running))
        stored = window.settings.fileName()
        self.recovery = Recovery(Path(stored).parent / "unsaved") if stored else None
        self._editor: Editor | None = None
        self._broken: Origin | None = None
        self._before = self.running
        self._continues = True  # the draft is of the model that is running
        self._keeping = QTimer(self, singleShot=True, interval=_KEEP_MS)
        self._keeping.timeout.connect(self.keep_a_copy)
        self.draft.changed.connect(self.show_state)
        self.draft.changed.connect(self._keeping.start)
        self.watcher.changed.connect(self._changed_elsewhere)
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
            "keep": self.save,
            "save": self._save_as,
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

    def _commit(self) -> None:
        if self.editing:
            self.editor.commit()

    def _travel(self, move: Callable[[], None]) -> None:
        self._commit()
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
        self._commit()
        if broken and banner.isVisible() and banner.label.text().endswith(_MEND):
            self.begin(broken)
        elif not self.editing:
            self.window.show_page(self.editor)
            self.editor.board.setFocus()
        else:
            if self.draft.text == NEW_MODEL and not self.draft.past:  # back to what was open
                self._start(self._before)
            self.leave()
        self.show_state()

    def leave(self) -> bool:
        """Makes the draft the model that runs. False, with a banner, if it cannot run yet."""
        if not self.editing:
            return True
        self._commit()
        if self.draft.error is not None:
            self.window.banner.warn(f"This cannot run yet. {self.draft.error}")
            return False
        if not self._run_draft():
            return False
        self.window.show_page(None)
        return True

    def _run_draft(self) -> bool:
        model, running = self.draft.model, self.running
        if model is None or (model.origin.text, model.origin.path) == (running.text, running.path):
            return model is not None
        try:
            if (model := consented(model, self.window)) is None:
                return False
            self.running = self.draft.origin = model.origin
            self.window.playback.load(self._as_tuned(model))
            self._continues = True
        except ModelError as error:
            self.running = running
            self.window.banner.warn(f"This cannot run yet. {error}")
            return False
        return True

    def _as_tuned(self, model: Model) -> Model:
        """Sliders stay where they were, but for those whose own values have been edited."""
        old, new = self.window.playback.tuned_model(), model.parameters
        kept = {
            name: value
            for name, value in old.settings.items()
            if name in new and new[name].text == old.parameters[name].text
        }
        with suppress(ModelError):
            return model.with_settings(kept) if kept and self._continues else model
        return model

    def _follow(self) -> None:
        origin = self.window.playback.model.origin
        if origin is not self.running:
            self.running = origin
            self._start(origin)
            self._continues = True

    def _start(self, origin: Origin, saved: str | None = None) -> None:
        self._continues = False
        self.watcher.watch(own_path(origin))
        self.draft.start(origin, saved)
        if self.editing:
            self.editor.board.fit()

    def begin(self, origin: Origin, saved: str | None = None) -> None:
        """Edits a text that is not the running model's."""
        if self.may_discard():
            if self.draft.saved not in ("", NEW_MODEL):
                self._before = replace(self.draft.origin, text=self.draft.saved)
            self._start(origin, saved)
            self.window.banner.hide()
            self.window.show_page(self.editor)
            self.editor.board.fit()

    def may_discard(self) -> bool:
        self._commit()
        if not self.draft.dirty:
            return True
        question = f"Save your changes to {Path(self.draft.origin.name).name}?"
        answer = dialogs.ask(self.window, question, ("Save", "Discard", "Cancel"))
        return self.save() if answer == "Save" else answer == "Discard"

    def _save_as(self) -> None:
        """A run is saved with its slider moves, unless there are edits to save."""
        if self.editing or self.draft.dirty:
            self.save(ask=True)
        elif path := self.window.saver.model():
            text, path = read_text(path, MAX_MODEL_BYTES), path.absolute()
            self._start(replace(self.draft.origin, name=str(path), path=path, text=text))
            self.window.opener.remember(path)

    def save(self, *, ask: bool = False) -> bool:
        self._commit()
        window, draft = self.window, self.draft
        path = None if ask else own_path(draft.origin)
        name = draft.origin.path.name if draft.origin.path else "model.toml"
        if (path := path or dialogs.ask_file(window, window.settings, name)) is None:
            return False
        try:
            text = self._write(path := path.absolute())
        except ModelError as error:
            window.banner.warn(f"{error}. Your edits are still here; try Save as.")
            return False
        self.watcher.watch(path)
        draft.origin = replace(draft.origin, name=str(path), path=path)
        draft.text = draft.saved = text
        draft.changed.emit()
        window.opener.remember(path)
        window.banner.tell(f"Saved {path}.")
        return True

    def _write(self, path: Path) -> str:
        model, origin = self.draft.model, self.draft.origin
        if model and model.named_files and not (origin.path and origin.path.parent == path.parent):
            save(model, [], path)  # which points it at its files from the new folder
            return path.read_text(encoding="utf-8")
        with replacing(path) as scratch, scratch.open("w", encoding="utf-8") as stream:
            stream.write(self.draft.text)
            stream.flush()
            os.fsync(stream.fileno())
        return self.draft.text

    def _changed_elsewhere(self, text: str) -> None:
        self._commit()
        window, draft = self.window, self.draft
        question = f"{draft.origin.name} has changed on disk, and you have unsaved edits here."
        choices = ("Keep mine", "Reload", "Cancel")
        if (
            not (draft.dirty and text != draft.text)
            or dialogs.ask(window, question, choices) == "Reload"
        ):
            draft.replace(text)
        draft.saved = text
        draft.changed.emit()
        if draft.dirty or self.editing:
            return
        mode = window.playback.mode
        if self._run_draft():
            window.playback.set_mode(Mode.PAUSED if mode is Mode.SEEK else mode)
            window.banner.tell("The file has changed, so the run has started again.")
        elif draft.error is not None:
            window.banner.warn(f"The file has changed, but cannot run. {draft.error}")

    def keep_a_copy(self) -> None:
        if self.recovery is not None and not self.draft.dirty:
            self.recovery.forget()
        elif self.recovery is not None:
            try:
                self.recovery.keep(
                    replace(self.draft.origin, text=self.draft.text), self.draft.saved
                )
            except ModelError as error:
                self.window.banner.warn(f"No copy of your edits is being kept. {error}")

    def recover(self) -> None:
        """Offers the work that a crash left."""
        if self.recovery is None or self.draft.dirty or not (left := self.recovery.adopt()):
            return
        origin, saved = left
        self._keeping.stop()
        question = f"qviz stopped with unsaved changes to {origin.name}."
        answer = dialogs.ask(self.window, question, ("Restore", "Discard", "Later"))
        if answer == "Restore":
            self.begin(origin, saved)
            if self.watcher.text not in (None, saved):
                self._changed_elsewhere(self.watcher.text or "")
        else:
            (self.recovery.forget if answer == "Discard" else self.recovery.release)()

    def close(self) -> bool:
        if not self.may_discard():
            return False
        self._keeping.stop()
        self.watcher.watch(None)
        self.draft.saved = self.draft.text
        self.keep_a_copy()
        return True
