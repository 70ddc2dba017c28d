"""Drives a simulation from a timer, in slices short enough to keep the window live."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from enum import Enum
from time import perf_counter

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from qviz.gui.pace import natural_pace
from qviz.kernel.faults import RunStopped
from qviz.kernel.observer import Move
from qviz.model.display import clock, counted
from qviz.model.errors import NeedsRestart
from qviz.model.model import Model, Settings
from qviz.simulation.narration import Event
from qviz.simulation.simulation import (
    Goal,
    Simulation,
    advance,
    goal_of,
    is_over,
    live_changes,
    planned_goal,
    watching,
    world_of,
)
from qviz.simulation.world import World


class Mode(Enum):
    PAUSED = "paused"
    PLAY = "play"
    FAST = "fast"
    EXPRESS = "express"


FAST_FACTOR = 40
_FRAME_MS = 16
_PACED_SLICE, _EXPRESS_SLICE = 0.010, 0.050  # seconds of work between two looks at the window
_LONGEST_FRAME = 0.1
_EVENTS_BETWEEN_LOOKS = 500
_MOST_NARRATED = 40  # events in one frame; beyond that nobody could follow them
_LOG_LENGTH = 500


class Playback(QObject):
    replaced = Signal()
    """There is a new run, of this model or another."""
    retuned = Signal()
    """The parameters of the run have changed."""
    advanced = Signal(object)
    """The run moved on, by these moves; None if it went too fast for them to be noted."""
    mode_changed = Signal()
    ended = Signal(str)
    failed = Signal(str)

    def __init__(self, model: Model, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.mode = Mode.PAUSED
        self.speed = 1.0
        self.log: deque[tuple[int, Event]] = deque(maxlen=_LOG_LENGTH)
        self._timer = QTimer(self)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._last_tick = 0.0
        self._goal = Goal()
        self.load(model)

    @property
    def world(self) -> World:
        return world_of(self.simulation)

    @property
    def last_event(self) -> Event | None:
        """The event that fired last, if it was narrated."""
        latest = self.log and self.log[-1][0] == self.simulation.event_count
        return self.log[-1][1] if latest else None

    def load(self, model: Model, simulation: Simulation | None = None) -> None:
        self.simulation = simulation or Simulation(model)
        self.model = model
        self.pace = natural_pace(model)
        self._shown_model = self.world.model
        self.log.clear()
        self.set_mode(Mode.PAUSED)
        self.replaced.emit()

    def tuned_model(self) -> Model:
        """The model with the sliders where the user left them."""
        moved = {
            k: v for change in live_changes(self.simulation) for k, v in change.settings.items()
        }
        return self.model.with_settings(moved) if moved else self.model

    def change(self, settings: Settings) -> None:
        """Acts on the running model. Raises `ModelError`, changing nothing, for a bad value."""
        if self.simulation.now == 0 and self.simulation.event_count == 0:
            self.model = self.model.with_settings(settings)
            self.simulation = Simulation(self.model)
            self.pace = natural_pace(self.model)
            self._announce(None)
        else:
            try:
                self._watch(lambda: self.simulation.change(settings))
            except NeedsRestart:
                mode = self.mode
                self.load(self.tuned_model().with_settings(settings))
                self.set_mode(mode)
                self.ended.emit("That cannot change during a run, so the run has started again.")

    def set_mode(self, mode: Mode, until: str | None = None) -> None:
        """A run stops at the end that its model sets; started again there, it goes on."""
        goal = planned_goal(self.model) if until is None else goal_of(self.simulation, until)
        past = self.simulation.now >= goal.until or self.simulation.event_count >= goal.last
        self._goal = Goal() if past and until is None else goal
        self.mode = mode
        self._last_tick = perf_counter()
        if mode is Mode.PAUSED:
            self._timer.stop()
        else:
            self._timer.start(0 if mode is Mode.EXPRESS else _FRAME_MS)
        self.mode_changed.emit()

    def step(self) -> None:
        self.set_mode(Mode.PAUSED)
        if is_over(self.simulation):
            self._finish()
        else:
            self._watch(self._narrate_one)

    def _tick(self) -> None:
        now = perf_counter()
        elapsed, self._last_tick = min(now - self._last_tick, _LONGEST_FRAME), now
        self.frame(elapsed)

    def frame(self, elapsed: float) -> None:
        """Runs for as long as `elapsed` seconds of watching stand for in the present mode."""
        kernel, goal = self.world.kernel, self._goal
        rate = self.pace * self.speed * (FAST_FACTOR if self.mode is Mode.FAST else 1)
        target = math.inf if self.mode is Mode.EXPRESS else kernel.now + elapsed * rate
        self._watch(lambda: self._run_to(min(target, goal.until)))
        if self.mode is Mode.PAUSED:
            return
        if kernel.now >= goal.until or kernel.count >= goal.last or self._exhausted():
            self.set_mode(Mode.PAUSED)
            self._finish()

    def _exhausted(self) -> bool:
        return self._goal.until == math.inf and self.world.kernel.spent()

    def _run_to(self, target: float) -> bool:
        """Says whether every event on the way was narrated."""
        kernel, last = self.world.kernel, self._goal.last
        express = self.mode is Mode.EXPRESS
        deadline = perf_counter() + (_EXPRESS_SLICE if express else _PACED_SLICE)
        for _ in range(_MOST_NARRATED if self.mode is Mode.PLAY else 0):
            if kernel.next_time() > target or kernel.count >= last or self._exhausted():
                break
            self._narrate_one()
        narrated = kernel.count
        kernel.observer = None
        idle_on = self._goal.until < math.inf
        while kernel.next_time() <= target and kernel.count < last and not self._exhausted():
            if perf_counter() > deadline:
                return False
            advance(self.simulation, Goal(target, last), _EVENTS_BETWEEN_LOOKS, idle_on=idle_on)
        if kernel.count < last and not self._exhausted():
            advance(self.simulation, Goal(target, last))
        return kernel.count == narrated

    def _narrate_one(self) -> None:
        if event := self.simulation.step():
            self.log.append((self.simulation.event_count, event))

    def _watch(self, work: Callable[[], bool | None]) -> None:
        moves: list[Move] = []
        try:
            with watching(self.simulation, moves.append):
                whole = work() is not False
        except RunStopped as fault:
            whole = False
            self.set_mode(Mode.PAUSED)
            self.failed.emit(f"The run stopped: {fault}.")
        self._announce(moves if whole else None)

    def _announce(self, moves: list[Move] | None) -> None:
        if self.world.model is not self._shown_model:
            self._shown_model = self.world.model
            self.retuned.emit()
        self.advanced.emit(moves)

    def _finish(self) -> None:
        simulation = self.simulation
        where = (
            f"{clock(simulation.now, self.pace)}, after {counted(simulation.event_count, 'event')}"
        )
        if self.world.kernel.spent():
            self.ended.emit(f"No events are left at {where}. Reset starts again.")
        else:
            self.ended.emit(f"The run reached its end at {where}. Play goes on from here.")
