"""An exception that nothing expected is shown and logged, and the window carries on."""

from __future__ import annotations

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from qviz.gui.playback.playback import Mode
from qviz.model.version import VERSION

if TYPE_CHECKING:
    from qviz.gui.shell.window import MainWindow

_LARGEST_LOG = 1_000_000


def _log(path: Path, details: str) -> bool:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _LARGEST_LOG:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8") as stream:
            stream.write(
                f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S} qviz {VERSION}\n{details}\n"
            )
    except OSError:
        return False
    return True


@contextmanager
def reported_in(window: MainWindow) -> Iterator[None]:
    path, seen = Path(window.settings.fileName()).with_name("errors.log"), dict[str, bool]()

    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        if details not in seen:  # a fault in painting comes again with every frame
            seen[details] = _log(path, details)
            before(kind, error, trace)
        where = f" The details are in {path}." * seen[details]
        words = f"qviz has a fault: {kind.__name__}: {error}. Your edits are safe.{where}"
        with suppress(Exception):
            window.editor_controller.store.keep_a_copy()
        if not (window.banner.isVisible() and words[:200] in window.banner.label.text()):
            window.banner.warn(words)
        if window.playback.mode is not Mode.PAUSED:
            window.playback.set_mode(Mode.PAUSED)

    before, sys.excepthook = sys.excepthook, report
    try:
        yield
    finally:
        sys.excepthook = before
