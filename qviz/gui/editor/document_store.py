"""Keeps the draft and its file in step, so that no edit is lost."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from qviz.gui import dialogs
from qviz.gui.context.context import WindowContext
from qviz.gui.editor.draft import Draft
from qviz.gui.editor.recovery import Recovery
from qviz.gui.editor.run_values import RunValues, Saved, Values
from qviz.gui.editor.watcher import Watcher
from qviz.gui.widgets import timer
from qviz.model.catalog import RESOURCES
from qviz.model.errors import ModelError
from qviz.model.files.saving import save
from qviz.model.files.text_files import read_text, replacing
from qviz.model.loading import load_text
from qviz.model.model import Origin
from qviz.model.network.assembly import MAX_MODEL_BYTES

_KEEP_MS = 500


def own_path(origin: Origin) -> Path | None:
    """The file that a model may be saved to: none for a built-in."""
    return None if origin.path is None or origin.path.is_relative_to(RESOURCES) else origin.path


def _file_name(origin: Origin) -> str:
    return origin.path.name if origin.path else "model.toml"


class DocumentStore(QObject):
    """Owns the draft: saves it, follows its file, and keeps a copy in case of a crash."""

    about_to_read = Signal()
    """Whatever is half typed should go into the draft now."""
    saved = Signal(object)
    """The draft has been written to this path."""
    reloaded = Signal()
    """The draft has taken the text that another program gave its file."""

    def __init__(self, context: WindowContext) -> None:
        super().__init__(context)
        self.context = context
        self.draft = Draft(context.playback.model.origin, self)
        self.values = RunValues(context.playback)
        self.draft_is_of_run = True  # so the run's sliders and seed belong with it
        self.watcher = Watcher(self)
        self.watcher.watch(own_path(self.draft.origin))
        stored = context.settings.fileName()
        self.recovery = Recovery(Path(stored).parent / "unsaved") if stored else None
        self._keeping = timer(self, self.keep_a_copy, _KEEP_MS)
        self.draft.changed.connect(self._keeping.start)
        self.watcher.changed.connect(self._changed_elsewhere)

    def start(self, origin: Origin, saved: str | None = None, *, of_run: bool = False) -> None:
        """Starts a new draft, and watches its file."""
        self.draft_is_of_run = of_run
        self.watcher.watch(own_path(origin))
        self.draft.start(origin, saved)

    def may_discard(self) -> bool:
        """Offers to save any edits, and says whether the draft may now be replaced."""
        self.about_to_read.emit()
        if not self.draft.dirty:
            return True
        question = f"Save your changes to {Path(self.draft.origin.name).name}?"
        saving = self._to_save()
        if saving.values:
            question += f" The run's {saving.values} will be saved too."
        elif not saving.complete:
            question += f" {saving.remark}"
        answer = dialogs.ask(self.context.window, question, ("Save", "Discard", "Cancel"))
        return self.save() if answer == "Save" else answer == "Discard"

    def _to_save(self) -> Saved:
        """The draft, with the run's values if it is a draft of the model that is running."""
        if not self.draft_is_of_run:
            return Saved(self.draft.text, Values({}))
        return self.values.added_to(self.draft.text, self.draft.model)

    def save_run_as(self) -> None:
        """Saves the running model with its slider moves, and makes that file the draft."""
        playback = self.context.playback
        if path := self.context.ask_to_save(
            _file_name(playback.model.origin),
            dialogs.MODELS,
            playback.run.save,
            "It repeats this run, slider moves included.",
        ):
            text, path = read_text(path, MAX_MODEL_BYTES), path.absolute()
            origin = replace(self.draft.origin, name=str(path), path=path, text=text)
            self.start(origin, of_run=True)
            self.values.note_run_saved(text, path)
            self.saved.emit(path)

    def save(self, *, ask: bool = False) -> bool:
        """Saves the draft, with the sliders' values and the seed. The run goes on as it was."""
        self.about_to_read.emit()
        context, draft = self.context, self.draft
        path = None if ask else own_path(draft.origin)
        path = path or dialogs.ask_file(context.window, context.settings, _file_name(draft.origin))
        if path is None:
            return False
        saving, values = self._to_save(), self.values
        unedited = self.draft_is_of_run and values.is_of(draft.model)
        try:
            text = self._write(path := path.absolute(), saving.text)
        except ModelError as error:
            context.banner.warn(f"{error}. Your edits are still here; try Save as.")
            return False
        self.watcher.watch(path)
        draft.origin = replace(draft.origin, name=str(path), path=path)
        draft.replace(saving.text)  # so that Undo brings back the values that it had
        draft.text = draft.saved = text
        values.note_saved(saving.values)
        if unedited and draft.model:
            values.text, values.path = draft.model.origin.text, path
        draft.changed.emit()
        self.saved.emit(path)
        if saving.complete:
            context.banner.tell(f"Saved {path}. {saving.remark}".strip())
        else:
            context.banner.warn(f"Only the text went into {path}. {saving.remark}")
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
        self.about_to_read.emit()
        context, draft = self.context, self.draft
        question = f"{draft.origin.name} has changed on disk, and you have unsaved edits here."
        choices = ("Keep mine", "Reload", "Cancel")
        conflict = draft.dirty and text != draft.text
        if not conflict or dialogs.ask(context.window, question, choices) == "Reload":
            draft.replace(text)
        draft.saved = text
        draft.changed.emit()
        if not draft.dirty:
            self.reloaded.emit()

    def keep_a_copy(self) -> None:
        """Writes the recovery copy, or removes it if nothing is unsaved."""
        draft = self.draft
        if self.recovery is not None and not draft.dirty:
            self.recovery.forget()
        elif self.recovery is not None:
            try:
                self.recovery.keep(replace(draft.origin, text=draft.text), draft.saved)
            except ModelError as error:
                self.context.banner.warn(f"No copy of your edits is being kept. {error}")

    def recover(self, edit: Callable[[Origin, str], None]) -> None:
        """Offers the edits that a crash left, and gives them to `edit` if they are wanted."""
        if self.recovery is None or self.draft.dirty or not (left := self.recovery.adopt()):
            return
        origin, saved = left
        self._keeping.stop()
        question = f"qviz stopped with unsaved changes to {origin.name}."
        answer = dialogs.ask(self.context.window, question, ("Restore", "Discard", "Later"))
        if answer == "Restore":
            edit(origin, saved)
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
