"""Keeps the draft and its file in step, so that no edit is lost."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

from qviz.gui import dialogs
from qviz.gui.editor.recovery import Recovery
from qviz.gui.editor.run_values import Saved, Values
from qviz.gui.editor.watcher import Watcher
from qviz.gui.playback.playback import Mode
from qviz.model.catalog import RESOURCES
from qviz.model.errors import ModelError
from qviz.model.files.saving import save
from qviz.model.files.text_files import read_text, replacing
from qviz.model.loading import load_text
from qviz.model.model import Origin
from qviz.model.network.assembly import MAX_MODEL_BYTES

if TYPE_CHECKING:
    from qviz.gui.editor.controller import EditorController

_KEEP_MS = 500


def own_path(origin: Origin) -> Path | None:
    """A built-in is never written to."""
    return None if origin.path is None or origin.path.is_relative_to(RESOURCES) else origin.path


class DocumentStore(QObject):
    def __init__(self, editor_controller: EditorController) -> None:
        super().__init__(editor_controller)
        self.editor_controller, self.window, self.draft = (
            editor_controller,
            editor_controller.window,
            editor_controller.draft,
        )
        self.watcher = Watcher(self)
        self.watcher.watch(own_path(editor_controller.running))
        stored = self.window.settings.fileName()
        self.recovery = Recovery(Path(stored).parent / "unsaved") if stored else None
        self._keeping = QTimer(self, singleShot=True, interval=_KEEP_MS)
        self._keeping.timeout.connect(self.keep_a_copy)
        self.draft.changed.connect(self._keeping.start)
        self.watcher.changed.connect(self._changed_elsewhere)

    def may_discard(self) -> bool:
        self.editor_controller.commit()
        if not self.draft.dirty:
            return True
        question = f"Save your changes to {Path(self.draft.origin.name).name}?"
        saving = self._to_save()
        if saving.values:
            question += f" The run's {saving.values} will be saved too."
        elif not saving.complete:
            question += f" {saving.remark}"
        answer = dialogs.ask(self.window, question, ("Save", "Discard", "Cancel"))
        return self.save() if answer == "Save" else answer == "Discard"

    def _to_save(self) -> Saved:
        """The draft, with the run's values if it is a draft of the model that is running."""
        if not self.editor_controller.continues:
            return Saved(self.draft.text, Values({}))
        return self.editor_controller.values.added_to(self.draft.text, self.draft.model)

    def save_as(self) -> None:
        """A run is saved with its slider moves, unless there are edits to save."""
        if self.editor_controller.editing or self.draft.dirty:
            self.save(ask=True)
        elif path := self.window.saver.model():
            text, path = read_text(path, MAX_MODEL_BYTES), path.absolute()
            self.editor_controller.start(
                replace(self.draft.origin, name=str(path), path=path, text=text)
            )
            self.editor_controller.values.note_run_saved(text, path)
            self.editor_controller.continues = True
            self.window.opener.remember(path)

    def save(self, *, ask: bool = False) -> bool:
        """Saves the draft, with the sliders' values and the seed. The run goes on as it was."""
        self.editor_controller.commit()
        window, draft = self.window, self.draft
        path = None if ask else own_path(draft.origin)
        name = draft.origin.path.name if draft.origin.path else "model.toml"
        if (path := path or dialogs.ask_file(window, window.settings, name)) is None:
            return False
        saving, values = self._to_save(), self.editor_controller.values
        unedited = self.editor_controller.continues and values.is_of(draft.model)
        try:
            text = self._write(path := path.absolute(), saving.text)
        except ModelError as error:
            window.banner.warn(f"{error}. Your edits are still here; try Save as.")
            return False
        self.watcher.watch(path)
        draft.origin = replace(draft.origin, name=str(path), path=path)
        draft.replace(saving.text)  # so that Undo brings back the values that it had
        draft.text = draft.saved = text
        values.note_saved(saving.values)
        if unedited and draft.model:
            values.text, values.path = draft.model.origin.text, path
        draft.changed.emit()
        window.opener.remember(path)
        if saving.complete:
            window.banner.tell(f"Saved {path}. {saving.remark}".strip())
        else:
            window.banner.warn(f"Only the text went into {path}. {saving.remark}")
        return True

    def _write(self, path: Path, text: str) -> str:
        model, origin = self.draft.model, self.draft.origin
        if model and model.named_files and not (origin.path and origin.path.parent == path.parent):
            save(load_text(text, origin), [], path)  # which points it at its files from there
            return path.read_text(encoding="utf-8")
        with replacing(path) as scratch:
            scratch.write_text(text, encoding="utf-8")
        return text

    def _changed_elsewhere(self, text: str) -> None:
        self.editor_controller.commit()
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
        if draft.dirty or self.editor_controller.editing:
            return
        mode = window.playback.mode
        if self.editor_controller.run_draft():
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
            self.editor_controller.begin(origin, saved)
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
