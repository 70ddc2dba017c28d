"""What a playback and a pair of runs share: the modes of playing, and a timer for frames."""

from __future__ import annotations

from enum import Enum
from time import perf_counter

from PySide6.QtCore import QObject, Qt, Signal

from qviz.gui.widgets import timer

FRAME_MS = 16
_LONGEST_FRAME = 0.1


class Mode(Enum):
    """How a run is being moved."""

    PAUSED = "paused"
    PLAY = "play"
    FAST = "fast"
    EXPRESS = "express"
    SEEK = "seek"


RUNNING = (Mode.PLAY, Mode.FAST, Mode.EXPRESS)
"""The modes that have a command of their own name."""


class Transport(QObject):
    """Something that plays, steps and goes back. Unless paused, its timer calls `frame`."""

    mode_changed = Signal()
    ended = Signal(str)
    failed = Signal(str)

    def __init__(self, parent: QObject | None) -> None:
        super().__init__(parent)
        self.mode, self._last_tick, self._giving_way = Mode.PAUSED, 0.0, False
        self._timer = timer(self, self._tick, once=False)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)

    def frame(self, elapsed: float) -> None:
        """Advances by one frame, `elapsed` real seconds long, at the mode's speed."""
        raise NotImplementedError

    def set_mode(self, mode: Mode) -> None:
        self.mode, self._last_tick = mode, perf_counter()
        if mode is Mode.PAUSED:
            self._timer.stop()
        else:
            self._timer.start(FRAME_MS if mode in (Mode.PLAY, Mode.FAST) else 0)
        self.mode_changed.emit()

    def toggle(self, mode: Mode) -> None:
        """Runs in this mode, or pauses if it already does."""
        self.set_mode(Mode.PAUSED if self.mode is mode else mode)

    def give_way(self) -> None:
        """Has Express miss its next turn, so that the window is redrawn first."""
        self._giving_way = self.mode is Mode.EXPRESS

    def _tick(self) -> None:
        if self._giving_way:
            self._giving_way = False
            return
        before, self._last_tick = self._last_tick, perf_counter()
        self.frame(min(self._last_tick - before, _LONGEST_FRAME))
