"""Watches a model's file."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QObject, Signal

from qviz.gui.widgets import timer
from qviz.model.errors import ModelError
from qviz.model.files.text_files import read_text
from qviz.model.network.assembly import MAX_MODEL_BYTES

_QUIET_MS = 250  # editors save in several steps


class Watcher(QObject):
    """Signals a file's new text when another program changes it."""

    changed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.path: Path | None = None
        self.text: str | None = None
        self._files = QFileSystemWatcher(self)
        self._quiet = timer(self, self._look, _QUIET_MS)
        self._files.fileChanged.connect(lambda _: self._quiet.start())
        self._files.directoryChanged.connect(lambda _: self._quiet.start())

    def watch(self, path: Path | None) -> None:
        """Watches a file and its folder, since many editors replace a file to save it."""
        if watched := self._files.files() + self._files.directories():
            self._files.removePaths(watched)
        self.path, self.text = path, None
        if path is not None:
            existing = [str(each) for each in (path, path.parent) if each.exists()]
            self._files.addPaths(existing or ["."])
            with suppress(ModelError):
                self.text = read_text(path, MAX_MODEL_BYTES) if path.is_file() else None

    def _look(self) -> None:
        before = self.text
        self.watch(self.path)
        if self.text is None:
            self.text = before
        elif self.text != before:
            self.changed.emit(self.text)
