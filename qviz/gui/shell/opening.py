"""The ways to open a model: by name, from a dialog, from the recent files, or by dropping it."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QMenu

from qviz.gui.consent import consented
from qviz.gui.dialogs import ask_file, ask_text
from qviz.gui.editor.document_store import own_path
from qviz.model.errors import ModelError
from qviz.model.loading import load
from qviz.model.model import Origin, build_model

if TYPE_CHECKING:
    from qviz.gui.shell.window import MainWindow

_MOST_RECENT = 9


class Opener(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.window = window
        self.menu = QMenu("Open recen&t", window)
        self.menu.aboutToShow.connect(self._list_recent)
        self.remember(own_path(window.playback.model.origin))
        window.setAcceptDrops(True)
        window.installEventFilter(self)

    def handlers(self) -> dict[str, Callable[[], object]]:
        return {
            "open": self._ask_for_file,
            "notation": self._ask_for_notation,
            "reload": self._reload,
            "data": self._fit_a_trace,
        }

    def open(self, name: str) -> None:
        window = self.window
        window.banner.hide()
        try:  # ask first, for saving may change the very file
            model = (
                consented(load(name), window)
                if window.editor_controller.store.may_discard()
                else None
            )
            if model is not None:
                window.playback.load(model)
        except ModelError as error:
            model = None
            window.editor_controller.offer_to_mend(Path(name), str(error))
        if model is None:
            window.library.mark(window.playback.model)
            return
        self.remember(own_path(model.origin))
        if window.stack.currentIndex() == 0:
            window.playback.begin()

    def _reload(self) -> None:
        origin = self.window.editor_controller.draft.origin
        if origin.path is not None:
            self.open(str(origin.path))
        else:  # it has no file, so its text is all there is
            running = self.window.playback.model
            self.window.playback.load(build_model(running.document, running.origin))

    def _ask_for_file(self) -> None:
        if path := ask_file(self.window, self.window.settings):
            self.open(str(path))

    def _ask_for_notation(self) -> None:
        prompt = "Such as M/M/3/10 or M/D/1:"
        if notation := ask_text(self.window, "Kendall's notation", prompt, "M/M/2"):
            self.open(notation)

    def _fit_a_trace(self) -> None:
        from qviz.gui.fitting import FitDialog  # SciPy's optimisers load slowly

        window, editor_controller = self.window, self.window.editor_controller
        dialog = FitDialog(
            editor_controller.draft.model or window.playback.model, window.theme, window
        )

        def use(text: str) -> None:
            if dialog.replaces_model and editor_controller.draft.model:
                editor_controller.draft.replace(text)
                window.show_page(editor_controller.editor)
            else:
                editor_controller.begin(Origin("Fitted model", text), saved="")

        dialog.used.connect(use)
        dialog.open()

    def recent(self) -> list[str]:
        stored = self.window.settings.value("recent") or []
        return [str(each) for each in (stored if isinstance(stored, list) else [stored])]

    def remember(self, path: Path | None) -> None:
        if path is not None:
            paths = list(dict.fromkeys([str(path), *self.recent()]))
            self.window.settings.setValue("recent", paths[:_MOST_RECENT])

    def _list_recent(self) -> None:
        self.menu.clear()
        for number, path in enumerate(self.recent(), 1):
            action = self.menu.addAction(f"&{number}  {path.replace('&', '&&')}")
            action.triggered.connect(lambda _=False, name=path: self.open(name))
        if not self.menu.actions():
            self.menu.addAction("No files yet").setEnabled(False)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A dropped folder is a course."""
        if not isinstance(event, QDropEvent):
            return False
        if files := [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]:
            event.acceptProposedAction()
            if event.type() == QEvent.Type.Drop:  # later, so that no dialog holds up the drag
                QTimer.singleShot(0, self, lambda: self._take(Path(files[0])))
        return bool(files)

    def _take(self, path: Path) -> None:
        if path.is_dir():
            self.window.course_menu.show_folder(path)
        else:
            self.open(str(path))
