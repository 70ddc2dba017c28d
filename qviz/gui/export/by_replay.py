"""Exports that need the run to be made again."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressDialog, QWidget

from qviz.gui.playback.playback import Playback
from qviz.simulation.history.timeline import Goal
from qviz.simulation.simulation import Simulation, advance, live_changes


class _Cancelled(Exception):
    pass


def export_by_replay(
    parent: QWidget,
    playback: Playback,
    writing: Callable[[Simulation], AbstractContextManager[None]],
) -> bool:
    """Says whether it finished. If not, any earlier file is left as it was."""
    model, present = playback.timeline.model, playback.simulation
    changes = sorted([*model.changes, *live_changes(present)], key=lambda change: change.at)
    again = Simulation(replace(model, changes=tuple(changes)))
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
