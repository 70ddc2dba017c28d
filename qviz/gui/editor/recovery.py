"""Recovery from a crash."""

from __future__ import annotations

import json
import uuid
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile

from qviz.model.files.text_files import replacing
from qviz.model.model import Origin


def _lock(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # it is stale only once its process has gone
    return lock


class Recovery:
    """Keeps a copy of unsaved work, and finds the copies that a crash left."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.copy = folder / f"{uuid.uuid4().hex}.json"
        self._held: QLockFile | None = None

    def keep(self, origin: Origin, saved: str) -> None:
        """Writes the copy, or raises `ModelError`. `saved` is the text before the edits."""
        with suppress(OSError):  # writing will say why
            self.folder.mkdir(parents=True, exist_ok=True)
        if self._held is None:
            self._held = _lock(self.copy)
            self._held.tryLock(0)
        path = origin.path and str(origin.path)
        with replacing(self.copy) as scratch:
            kept = {"format": 1, "name": origin.name, "path": path, "text": origin.text}
            scratch.write_text(json.dumps(kept | {"saved": saved}), encoding="utf-8")

    def forget(self) -> None:
        with suppress(OSError):
            self.copy.unlink()
        self.release()

    def release(self) -> None:
        """Leaves the copy for a later start."""
        if self._held is not None:
            self._held.unlock()
        self._held, self.copy = None, self.folder / f"{uuid.uuid4().hex}.json"

    def adopt(self) -> tuple[Origin, str] | None:
        """Takes over a copy whose window has gone, and returns what `keep` was given."""
        for copy in sorted(self.folder.glob("[!.]*.json")):
            if (lock := _lock(copy)).tryLock(0):
                try:
                    kept = json.loads(copy.read_text(encoding="utf-8"))
                    path = Path(kept["path"]) if kept["path"] else None
                    origin = Origin(str(kept["name"]), str(kept["text"]), path)
                except (OSError, ValueError, KeyError, TypeError):
                    lock.unlock()
                    continue
                self.copy, self._held = copy, lock
                return origin, str(kept.get("saved", ""))
        return None
