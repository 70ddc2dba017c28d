"""Keeps the window going after an exception that nothing expected."""

from __future__ import annotations

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from types import TracebackType

from qviz.gui.context.context import WindowContext
from qviz.gui.playback.transport import Mode
from qviz.model.version import VERSION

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
def reported_in(context: WindowContext, keep_edits: Callable[[], None]) -> Iterator[None]:
    """Within it, an uncaught exception is logged and shown, and pauses the run."""
    path, seen = Path(context.settings.fileName()).with_name("errors.log"), dict[str, bool]()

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
            keep_edits()
        if not context.banner.is_about(fault := (kind, str(error))):
            context.banner.warn(words, topic=fault)
        if context.playback.mode is not Mode.PAUSED:
            context.pause()

    before, sys.excepthook = sys.excepthook, report
    try:
        yield
    finally:
        sys.excepthook = before
