"""Makes Ctrl-C end a command with status 130 and no traceback, wherever it lands.

This file uses only the standard library, because it is needed before anything else is loaded.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from qviz.cli import INTERRUPTED


def _is_starting(frame: FrameType | None) -> bool:
    """Whether the commands or the window are being imported. No file is being written then."""
    while frame is not None:
        name = str(frame.f_globals.get("__name__"))
        if frame.f_code.co_name == "<module>" and name.startswith(("qviz.cli.", "qviz.gui.")):
            return True
        frame = frame.f_back
    return False


@contextmanager
def quiet_interrupt() -> Iterator[None]:
    """After Ctrl-C, the block ends in `KeyboardInterrupt`, whatever a library turned that into.

    During start-up the process ends at once instead, since Qt aborts if its import is broken off.
    """
    ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not ours or threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed, report = threading.Event(), sys.unraisablehook

    def handle(_: int, frame: FrameType | None) -> None:
        if _is_starting(frame):
            os._exit(INTERRUPTED)
        pressed.set()
        raise KeyboardInterrupt

    def unraisable(fault: sys.UnraisableHookArgs) -> None:
        if isinstance(fault.exc_value, KeyboardInterrupt):  # in a finaliser, which cannot raise it
            os._exit(INTERRUPTED)
        report(fault)

    try:
        signal.signal(signal.SIGINT, handle)
        sys.unraisablehook = unraisable
        if sys.platform != "win32":  # the launcher and the bundle hold it back until now
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.unraisablehook = report
        if pressed.is_set():
            raise KeyboardInterrupt
