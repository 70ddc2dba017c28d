"""Joins the editor to the window."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject

from qviz.gui.context.context import WindowContext
from qviz.gui.dialogs import consented
from qviz.gui.editor.document_store import DocumentStore, own_path
from qviz.gui.editor.editor import Editor
from qviz.gui.playback.transport import Mode
from qviz.model.editing.operations import NEW_MODEL
from qviz.model.errors import ModelError
from qviz.model.files.text_files import read_text
from qviz.model.model import Model, Origin
from qviz.model.network.assembly import MAX_MODEL_BYTES

_WHILE_EDITING = ("undo", "redo", "rename", "duplicate", "delete")


class EditorController(QObject):
    """Opens and leaves the editor, and makes its draft the model that runs."""

    def __init__(self, context: WindowContext) -> None:
        super().__init__(context)
        self.context = context
        self.store = store = DocumentStore(context)
        self.draft = store.draft
        self._editor: Editor | None = None
        self._broken: Origin | None = None  # a file that failed to open, but can be edited
        self._running = self._before = context.playback.model.origin
        context.commands.bind(
            new=lambda: self.begin(Origin("New model", NEW_MODEL)),
            edit=self._toggle,
            save=store.save,
            save_as=self._save_as,
            undo=lambda: self._undo_or_redo(self.draft.undo),
            redo=lambda: self._undo_or_redo(self.draft.redo),
            rename=lambda: self.editor.rename(),
            duplicate=lambda: self.editor.duplicate(),
            delete=lambda: self.editor.delete(),
        )
        context.commands.guard = context.pages.guard = self.leave
        context.pages.shown.connect(self.show_state)
        context.concealment_changed.connect(self.refresh)
        context.playback.replaced.connect(self._follow_run)
        self.draft.changed.connect(self.show_state)
        store.about_to_read.connect(self.commit)
        store.reloaded.connect(self._run_reloaded)

    @property
    def editor(self) -> Editor:
        """The editor's page, which is built when first wanted."""
        if self._editor is None:
            context = self.context
            self._editor = Editor(self.draft, context.theme, lambda: context.concealed)
            self._editor.run_asked.connect(context.commands["play"].trigger)
            context.theme_changed.connect(self._editor.set_theme)
            context.pages.add(self._editor, hides=context.docks.docks)
        return self._editor

    @property
    def editing(self) -> bool:
        return self._editor is not None and self.context.pages.current is self._editor

    def refresh(self) -> None:
        if self.editing:
            self.editor.refresh()

    def show_state(self) -> None:
        """Updates the window's title and the Edit menu."""
        context, draft = self.context, self.draft
        title = draft.document.get("title") if self.editing else context.playback.model.title
        words = " ".join(str(title or draft.origin.name).split())[:80]
        if path := own_path(draft.origin):
            words += f" – {path.name}"
        context.window.setWindowTitle(f"{'• ' * draft.dirty}{words} – qviz")
        context.commands["edit"].setChecked(self.editing)
        for name in _WHILE_EDITING:
            context.commands[name].setEnabled(self.editing)
        for name in (
            ("undo", "redo") if getattr(context.pages.current, "edits_draft", False) else ()
        ):
            context.commands[name].setEnabled(True)

    def commit(self) -> None:
        """Puts whatever is half typed into the draft."""
        if self.editing:
            self.editor.commit()

    def _undo_or_redo(self, move: Callable[[], None]) -> None:
        self.commit()
        move()

    def _save_as(self) -> None:
        if self.editing or self.draft.dirty or not self.store.values.is_of(self.draft.model):
            self.store.save(ask=True)
        else:
            self.store.save_run_as()

    def offer_to_mend(self, path: Path, fault: str) -> None:
        """Reports a file that did not open and, if it is text, offers to edit it."""
        self._broken = None
        with suppress(ModelError):
            if os.path.isfile(path):
                self._broken = Origin(str(path), read_text(path, MAX_MODEL_BYTES), path.absolute())
        offer = "\nPress F3 to mend it." if self._broken else ""
        self.context.banner.warn(fault[:800] + offer, topic=self._broken)

    def _toggle(self) -> None:
        broken, self._broken = self._broken, None
        self.commit()
        if broken and self.context.banner.is_about(broken):
            self.begin(broken)
        elif not self.editing:
            self.context.pages.show_page(self.editor)
            self.editor.diagram.setFocus()
        else:
            if self.draft.text == NEW_MODEL and not self.draft.past:  # back to what was open
                self.store.start(self._before)
            self.leave()
        self.show_state()

    def leave(self) -> bool:
        """Leaves the editor and runs its draft. False, with a banner, if that cannot run yet."""
        if not self.editing:
            return True
        self.commit()
        if self.draft.error is not None:
            self.context.banner.warn(f"This cannot run yet. {self.draft.error}")
            return False
        if ready := self._run_draft():
            self.context.pages.show_page(None)
        return ready

    def _run_draft(self) -> bool:
        model, running, store = self.draft.model, self._running, self.store
        if model is None:
            return False
        if not store.values.is_of(model):
            try:
                if (model := consented(model, self.context.window)) is None:
                    return False
                self._running = self.draft.origin = model.origin
                self.context.playback.load(self._as_tuned(model))
                store.values.start_afresh()
            except ModelError as error:
                self._running = running
                self.context.banner.warn(f"This cannot run yet. {error}")
                return False
        store.draft_is_of_run = True
        return True

    def _as_tuned(self, model: Model) -> Model:
        """The model with the run's sliders and seed, but for those that have been edited."""
        with suppress(ModelError):
            return self.store.values.carried_to(model)[0] if self.store.draft_is_of_run else model
        return model

    def _run_reloaded(self) -> None:
        if self.editing:
            return
        playback, banner = self.context.playback, self.context.banner
        mode = playback.mode
        if self._run_draft():
            playback.set_mode(Mode.PAUSED if mode is Mode.SEEK else mode)
            banner.tell("The file has changed, so the run has started again.")
        elif self.draft.error is not None:
            banner.warn(f"The file has changed, but cannot run. {self.draft.error}")

    def _follow_run(self) -> None:
        """Starts a new draft when something else has put another model in the window."""
        origin = self.context.playback.model.origin
        if origin is not self._running:
            self._running = origin
            self.store.values.start_afresh()
            self.store.start(origin, of_run=True)
            if self.editing:
                self.editor.diagram.fit()

    def begin(self, origin: Origin, saved: str | None = None) -> None:
        """Opens the editor on a text that is not the running model's."""
        if self.store.may_discard():
            if self.draft.saved not in ("", NEW_MODEL):
                self._before = replace(self.draft.origin, text=self.draft.saved)
            self.store.start(origin, saved)
            self.context.banner.hide()
            self.context.pages.show_page(self.editor)
            self.editor.diagram.fit()

    def recover(self) -> None:
        """Offers to restore the edits that a crash left."""
        self.store.recover(self.begin)
