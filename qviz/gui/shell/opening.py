"""The ways to open a model."""

from __future__ import annotations

import gc
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QMenu

from qviz.gui.context.context import WindowContext
from qviz.gui.dialogs import ask_file, ask_text, consented
from qviz.gui.editor.controller import EditorController
from qviz.gui.editor.document_store import own_path
from qviz.gui.panels.library import Library
from qviz.model.errors import ModelError
from qviz.model.lecture import is_lecture
from qviz.model.loading import load
from qviz.model.model import Model, Origin, build_model
from qviz.model.movement.reading import is_movement
from qviz.model.traces.formats.detection import is_data_file

_MOST_RECENT = 9


class Opener(QObject):
    """Opens a model by name, from a dialog, from the recent files, or when it is dropped."""

    folder_dropped = Signal(object)
    lecture_opened = Signal(object)

    def __init__(self, context: WindowContext, editor: EditorController, library: Library) -> None:
        super().__init__(context)
        self.context, self.editor, self.library = context, editor, library
        self.menu = QMenu("Open recen&t", context.window)
        self.menu.aboutToShow.connect(self._list_recent)
        context.commands.menus["&File"].insertMenu(context.commands["notation"], self.menu)
        context.commands.bind(
            open=self._ask_for_file,
            notation=self._ask_for_notation,
            reload=self._reload,
            data=lambda: self._fit_a_trace(),
        )
        library.picked.connect(self.open)
        editor.store.saved.connect(self.remember)
        self.remember(own_path(context.playback.model.origin))
        context.window.setAcceptDrops(True)
        context.window.installEventFilter(self)

    def open(self, name: str) -> None:
        if is_lecture(name):
            self.remember(Path(name).absolute())
            self.lecture_opened.emit(Path(name))
        elif is_data_file(Path(name)):
            self._preview(Path(name).absolute())
        else:
            self.show(partial(load, name), name)

    def _preview(self, path: Path) -> None:
        from qviz.experiments.fitting.replay_models import movement_model  # SciPy loads slowly
        from qviz.gui.fitting.preview import TracePreview

        def begin(text: str) -> None:
            self.editor.begin(Origin(path.name, text), saved="")

        if is_movement(path):
            begin(movement_model(path))
            return
        dialog = TracePreview(path, self.context.theme, self.context.window)
        dialog.made.connect(begin)
        dialog.fit_asked.connect(self._fit_a_trace)
        dialog.open()

    def show(self, loader: Callable[[], Model], name: str = "") -> bool:
        """Runs the model that `loader` gives, and says whether it did. `name` is its file's."""
        context, model = self.context, None
        context.banner.hide()
        try:
            if self.editor.store.may_discard():  # first, for saving may change the very file
                model = consented(loader(), context.window)
            if model is not None:
                context.playback.load(model)
        except ModelError as error:
            model = None
            self.editor.offer_to_mend(Path(name), str(error))
        if model is None:
            self.library.mark(context.playback.model)
            return False
        self.remember(own_path(model.origin))
        if gc.get_count()[2] > gc.get_threshold()[2] // 3:
            gc.collect()  # of earlier runs, which would soon be due, and then stall the picture
        if context.pages.current is None:
            context.playback.begin()
        return True

    def _reload(self) -> None:
        path, playback = self.editor.draft.origin.path, self.context.playback
        if path is not None:
            self.open(str(path))
        else:  # it has no file, so its text is all there is
            playback.load(build_model(playback.model.document, playback.model.origin))

    def _ask_for_file(self) -> None:
        if path := ask_file(self.context.window, self.context.settings):
            self.open(str(path))

    def _ask_for_notation(self) -> None:
        prompt = "Such as M/M/3/10 or M/D/1:"
        if notation := ask_text(self.context.window, "Kendall's notation", prompt, "M/M/2"):
            self.open(notation)

    def _fit_a_trace(
        self, path: Path | None = None, keys: Mapping[str, object] | None = None
    ) -> None:
        from qviz.gui.fitting.dialog import FitDialog  # SciPy's optimisers load slowly

        context, draft = self.context, self.editor.draft
        dialog = FitDialog(draft.model or context.playback.model, context.theme, context.window)

        def use(text: str) -> None:
            if dialog.replaces_model and draft.model:
                draft.replace(text)
                context.pages.show_page(self.editor.editor)
            else:
                self.editor.begin(Origin("Fitted model", text), saved="")

        dialog.used.connect(use)
        if path is not None:
            dialog.open_file(path, keys)
        dialog.open()

    def recent(self) -> list[str]:
        stored = self.context.settings.value("recent") or []
        return [str(each) for each in (stored if isinstance(stored, list) else [stored])]

    def remember(self, path: Path | None) -> None:
        if path is not None:
            paths = list(dict.fromkeys([str(path), *self.recent()]))
            self.context.settings.setValue("recent", paths[:_MOST_RECENT])

    def _list_recent(self) -> None:
        self.menu.clear()
        for number, path in enumerate(self.recent(), 1):
            action = self.menu.addAction(f"&{number}  {path.replace('&', '&&')}")
            action.triggered.connect(lambda _=False, name=path: self.open(name))
        if not self.menu.actions():
            self.menu.addAction("No files yet").setEnabled(False)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QDropEvent):
            return False
        if files := [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]:
            event.acceptProposedAction()
            if event.type() == QEvent.Type.Drop:  # later, so that no dialog holds up the drag
                QTimer.singleShot(0, self, lambda: self._open_dropped(Path(files[0])))
        return bool(files)

    def _open_dropped(self, path: Path) -> None:
        if path.is_dir():
            self.folder_dropped.emit(path)
        else:
            self.open(str(path))
