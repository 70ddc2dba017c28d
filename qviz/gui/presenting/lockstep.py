"""Drives two runs so that, whenever they are drawn, their clocks read the same."""

from __future__ import annotations

import math
from time import perf_counter

from PySide6.QtCore import QObject, Signal

from qviz.gui.playback.follower import Follower
from qviz.gui.playback.transport import Mode, Transport
from qviz.model.changes import Settings
from qviz.model.errors import NeedsRestart
from qviz.model.model import Model
from qviz.model.values.display import clock
from qviz.simulation.run import Goal
from qviz.simulation.simulated_run import start_run
from qviz.simulation.simulation import planned_goal

_SLICE = 0.04  # seconds of work before the window has its turn


class Lockstep(Transport):
    """Plays and steps two followers on one clock."""

    changed = Signal()

    def __init__(self, left: Model, right: Model, parent: QObject) -> None:
        super().__init__(parent)
        self.sides = (Follower(left, self), Follower(right, self))
        self._end = math.inf
        self.mode_changed.connect(self.changed)
        self._stride = math.inf  # the simulated time that fits in a slice

    @property
    def now(self) -> float:
        return self.sides[0].run.now

    @property
    def pace(self) -> float:
        return self.sides[0].pace

    def load(self, left: Model, right: Model) -> None:
        runs = start_run(left), start_run(right)  # either may refuse, before anything is lost
        for side, model, run in zip(self.sides, (left, right), runs, strict=True):
            side.load(model, run)
        self.sides[1].pace = self.pace
        self.set_mode(Mode.PAUSED)

    def reset(self) -> None:
        self.load(self.sides[0].tuned_model(), self.sides[1].tuned_model())

    def change(self, settings: Settings) -> None:
        """Sets parameters on both sides. If either refuses a value, neither changes."""
        left, right = (side.tuned_model().pinned(settings) for side in self.sides)
        mode = self.mode
        try:
            for side in self.sides:
                side.run.model.after(settings)
        except NeedsRestart:
            self.load(left, right)
            self.set_mode(mode)
            self.ended.emit("That cannot change during a run, so the runs have started again.")
            return
        for side in self.sides:
            side.change(settings)
        self.sides[1].pace = self.pace
        self.changed.emit()

    def set_mode(self, mode: Mode) -> None:
        """Starts or stops playing, up to the earlier of the models' ends, or on from there."""
        end = min(planned_goal(side.model).until for side in self.sides)
        self._end = end if self.now < end else math.inf
        self._stride = 8 * self.pace
        for side in self.sides:
            side.set_mode(mode)
        super().set_mode(mode)

    def step(self) -> None:
        """Steps to the next instant at which anything happens on either side."""
        self.set_mode(Mode.PAUSED)
        live = [side for side in self.sides if not side.run.over]
        time = min((side.run.next_time for side in live), default=math.inf)
        if time < math.inf:
            self._run_to(time)
        if not self._report_fault() and time == math.inf:
            self._finish("No events are left at {}. Reset starts again.")

    def back(self) -> None:
        """Undoes the last instant at which anything happened."""
        self.set_mode(Mode.PAUSED)
        goal = Goal(last=0)
        if (undone := self._last_time()) > 0:
            for side in self.sides:
                side.run.seek(Goal(math.nextafter(undone, 0)))
            goal = Goal(self._last_time()) if self._last_time() >= 0 else goal
        for side in self.sides:
            side.return_to(goal, gliding=True)
        self.changed.emit()

    def frame(self, elapsed: float) -> None:
        self.sides[1].speed, rate = self.sides[0].speed, self.sides[0].rate
        span = self._stride if self.mode is Mode.EXPRESS else min(elapsed * rate, self._stride)
        start, began = self.now, perf_counter()
        self._run_to(min(start + span, self._end))
        if perf_counter() - began > _SLICE:
            self._stride = 0.7 * (self.now - start) or self._stride
        elif span == self._stride:
            self._stride *= 1.5
        if self._report_fault():
            return
        if self.now >= self._end:
            self._finish("The runs reached their end at {}. Play goes on from here.")
        elif self._end == math.inf and all(side.run.over for side in self.sides):
            last = Goal(max(self._last_time(), start))
            for side in self.sides:  # idling on would water down the averages
                side.return_to(last, gliding=self.mode is Mode.PLAY)
            self._finish("No events are left at {}. Reset starts again.")

    def _last_time(self) -> float:
        return max(side.run.last_time for side in self.sides)

    def _run_to(self, time: float) -> None:
        """Runs both sides to `time`, or to where one fell short, by a fault or by being slow."""
        if any(side.run.fault for side in self.sides):
            return
        for side in self.sides:
            deadline = perf_counter() + 2 * _SLICE

            def in_time(deadline: float = deadline) -> bool:
                return perf_counter() < deadline

            side.run_to(time, in_time)
            time = side.run.now
        if self.now > time:
            self.sides[0].return_to(Goal(time))
        self.changed.emit()

    def _report_fault(self) -> bool:
        for side, name in zip(self.sides, ("left", "right"), strict=True):
            if fault := side.run.fault:
                self.set_mode(Mode.PAUSED)
                self.failed.emit(f"The run on the {name} stopped: {fault}. You can step back.")
                return True
        return False

    def _finish(self, words: str) -> None:
        self.set_mode(Mode.PAUSED)
        self.ended.emit(words.format(clock(self.now, self.pace)))
