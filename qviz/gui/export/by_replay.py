"""Exports that need the run to be made again."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressDialog, QWidget

from qviz.gui.playback.playback import Playback
from qviz.simulation.run import Goal
from qviz.simulation.simulation import Simulation, advance


class _Cancelled(Exception):
    pass


def export_by_replay(
    parent: QWidget,
    playback: Playback,
    writing: Callable[[Simulation], AbstractContextManager[None]],
) -> bool:
    """Repeats the run so far inside `writing`, and says whether it finished.

    If the user cancels, any earlier file is left as it was.
    """
    present = playback.run
    again = present.repeat()
    progress = QProgressDialog("Replaying the run…", "Cancel", 0, 1000, parent)
    progress.setWindowModality(Qt.WindowModality.WindowModal)
    progress.setMinimumDuration(400)
    try:
        with writing(again):
            while not advance(again, Goal(present.now), 100):
                progress.setValue(999 * again.event_count // (present.event_count + 1))
                if progress.wasCanceled():
                    raise _Cancelled
    except _Cancelled:
        return False
    finally:
        progress.deleteLater()
    return True
