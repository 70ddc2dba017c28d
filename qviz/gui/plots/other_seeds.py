"""Grows the fan of other seeds in the window's spare moments."""

from __future__ import annotations

from collections.abc import Iterator
from time import perf_counter

from PySide6.QtCore import QObject, Signal

from qviz.experiments.fan import Fan
from qviz.gui.lessons.teaching_view import SelectedNode
from qviz.gui.playback.transport import FRAME_MS, Mode
from qviz.gui.widgets import timer
from qviz.simulation.run import Capability
from qviz.simulation.simulation import loaded_model
from qviz.stats.bins import Floats

_EVENTS, _EVENTS_IN_A_SHOW = 60_000, 300_000  # for each seed
_SLICE, _SLICE_IN_A_SHOW = 0.002, 0.008


class OtherSeeds(QObject):
    """Keeps a `Fan` for the selected place, as far as the run has gone."""

    grown = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._fan: Fan | None = None
        self._of: object = None
        self._work: Iterator[None] | None = None
        self._until, self._events, self._slice = 0.0, _EVENTS, _SLICE
        self.timer = timer(self, self.run_more, FRAME_MS, once=False)

    def curves(self, subject: SelectedNode, metric: str) -> list[Floats]:
        """The curves that are known so far. It starts on any that are missing."""
        playback, run = subject.playback, subject.playback.run
        if Capability.EDITING not in run.capabilities or not run.event_count:
            return []
        if self._fan is None or self._of != (run, run.model, subject.name, run.since):
            self._of, self._work = (run, run.model, subject.name, run.since), None
            self._fan = Fan(loaded_model(run.repeat()), subject.name, run.since, 30 * playback.pace)
        self._until, self._events, self._slice = run.now, _EVENTS, _SLICE
        if playback.converging_to is not None:  # the run will be quick at the end, so keep ahead
            self._until = playback.converging_to
            self._events = _EVENTS_IN_A_SHOW
            self._slice = _SLICE_IN_A_SHOW
        elif playback.mode in (Mode.EXPRESS, Mode.SEEK):
            self._until = 0.0
        if self._fan.is_behind(self._until, self._events) and not self.timer.isActive():
            self.timer.start()
        return self._fan.curves(metric, run.now)

    def run_more(self) -> None:
        deadline, fan = perf_counter() + self._slice, self._fan
        if fan is None or not fan.is_behind(self._until, self._events):
            self.timer.stop()
            return
        self._work = self._work or fan.grow(self._events)
        if not any(perf_counter() > deadline for _ in self._work):
            self._work = None
            self.grown.emit()
