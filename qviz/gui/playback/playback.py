"""Drives a simulation from a timer, in slices short enough to keep the window live."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from enum import Enum
from time import perf_counter

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from qviz.gui.playback.pace import natural_pace
from qviz.gui.playback.recent_events import RecentEvents, StepEffects
from qviz.kernel.event import Event as KernelEvent
from qviz.kernel.faults import RunStopped
from qviz.kernel.observer import Move
from qviz.model.errors import ModelError, NeedsRestart
from qviz.model.model import Model, Settings
from qviz.model.values.display import clock, counted
from qviz.simulation.debugging.breakpoints import Breakpoints, search_back
from qviz.simulation.history.timeline import NO_LIMIT, Goal, Timeline
from qviz.simulation.moments import arrive_at_moment, moment_goal
from qviz.simulation.narration.sentences import NarratedEvent
from qviz.simulation.run import Run
from qviz.simulation.simulated_run import SimulatedRun, start_run
from qviz.simulation.simulation import Simulation, goal_of, is_over, planned_goal, timeline_of
from qviz.simulation.world import World


class Mode(Enum):
    PAUSED = "paused"
    PLAY = "play"
    FAST = "fast"
    EXPRESS = "express"
    SEEK = "seek"


FAST_FACTOR = 40
_FRAME_MS = 16
_PACED_SLICE, _EXPRESS_SLICE = 0.010, 0.025  # seconds of work between two looks at the window
_EXPRESS_FRAME = 0.1
_BRIEF = 0.001  # seconds: work as short as this can be done in larger pieces
_LONGEST_FRAME = 0.1
EVENTS_BETWEEN_LOOKS = 500
MOST_NARRATED = 40  # events in one frame; beyond that nobody could follow them


class Playback(QObject):
    replaced = Signal()
    """There is a new run, of this model or another."""
    retuned = Signal()
    """The parameters of the run have changed."""
    advanced = Signal(object)
    """The run moved on, by these moves; None if it jumped, or went too fast to note them."""
    mode_changed = Signal()
    ended = Signal(str)
    failed = Signal(str)

    def __init__(self, model: Model, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.mode = Mode.PAUSED
        self.speed = 1.0
        self.conditions: list[str] = []  # the breakpoints that are on
        self._timer = QTimer(self)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._last_tick = 0.0
        self._goal = Goal()
        self._task: Iterator[object] = iter(())
        self._breakpoints: Breakpoints | None = None
        self._moves: list[Move] | None = []
        self._announced, self._untold = 0.0, False
        self.load(model)

    @property
    def simulation(self) -> Simulation:
        assert isinstance(self.run, SimulatedRun)
        return self.run.simulation

    @property
    def timeline(self) -> Timeline:
        return timeline_of(self.simulation)

    @property
    def world(self) -> World:
        return self.timeline.world

    @property
    def last_event(self) -> NarratedEvent | None:
        """The event that fired last, if it has been put into words."""
        return self.journal.sentences.get(self.simulation.event_count)

    def watch(self) -> float:
        """The seconds by which jobs glide and sentences stay up."""
        return perf_counter()

    def load(self, model: Model, run: Run | None = None) -> None:
        self.run, self._untold = run or start_run(model), False
        self.model = model
        self.pace = natural_pace(model)
        self.journal = RecentEvents()
        self._shown_model = self.world.model
        self.set_mode(Mode.PAUSED)
        self.replaced.emit()

    def begin(self) -> None:
        """Plays a model that has just been opened, or goes to its saved moment."""
        if goal := moment_goal(self.simulation):
            self._start_task(self._reach_moment(goal))
        else:
            self.set_mode(Mode.PLAY)

    def tuned_model(self) -> Model:
        """The model with the sliders where the user left them, and pinned there."""
        moved: dict[str, object] = {}
        for change in self.timeline.live:
            moved = {name: value for name, value in moved.items() if name not in change.settings}
            moved |= {name: change.settings[name] for name in change.pinned or change.settings}
        return self.model.pinned(moved)

    def change(self, settings: Settings) -> None:
        """Sets parameters of the running model from now on, whatever its later changes say.

        Raises `ModelError`, changing nothing, for a bad value.
        """
        if self.mode is Mode.SEEK:
            self.set_mode(Mode.PAUSED)
        if self.timeline.furthest == Goal(0.0, 0):
            self.model = self.model.pinned(settings)
            self.run, self.pace = start_run(self.model), natural_pace(self.model)
            self._announce(None)
            self._tell(self.model.override_notes())
            return
        count = self.simulation.event_count
        try:
            self._work(lambda: self.timeline.change(settings, pin=True))
            self.journal.forget_after(count)
        except NeedsRestart:
            mode = self.mode
            self.load(self.tuned_model().pinned(settings))
            self.set_mode(mode)
            restarted = "That cannot change during a run, so the run has started again."
            self._tell([restarted, *self.model.override_notes()])
            return
        if self.timeline.fault is None:
            latest = self.timeline.live[-1]
            restored = [
                f"{name} is again {formula}, so that it follows {' and '.join(latest.pinned)}."
                for name, formula in latest.settings.items()
                if name not in latest.pinned
            ]
            self._tell(restored + self.timeline.override_notes(latest.pinned))

    def _tell(self, notes: list[str]) -> None:
        if notes:
            self.ended.emit(" ".join(notes))

    def set_mode(
        self, mode: Mode, until: str | None = None, due: KernelEvent | None = None
    ) -> None:
        """A run stops at the end that its model sets; started again there, it goes on."""
        goal = planned_goal(self.model) if until is None else goal_of(self.simulation, until)
        past = self.simulation.now >= goal.until or self.simulation.event_count >= goal.last
        self._goal = Goal() if (past and until is None) or due else goal
        self._breakpoints = Breakpoints(self.conditions, self.world, due) if due else None
        self.mode = mode
        self._last_tick = perf_counter()
        if mode is Mode.PAUSED:
            self._timer.stop()
        else:
            self._timer.start(_FRAME_MS if mode in (Mode.PLAY, Mode.FAST) else 0)
        if self._untold and mode is not Mode.EXPRESS:
            self._announce(None)
        self.mode_changed.emit()

    def set_conditions(self, conditions: list[str]) -> None:
        self.conditions, self._breakpoints = conditions, None

    def step(self) -> None:
        self.set_mode(Mode.PAUSED)
        if self.timeline.fault is None and is_over(self.simulation):
            self._finish()
        else:
            self._work(self._step_in_detail)

    def back(self) -> None:
        if self.mode is not Mode.SEEK:  # a key held down must not run ahead of the replay
            self.seek(Goal(last=max(self.simulation.event_count - 1, 0)))

    def seek(self, goal: Goal) -> None:
        self._start_task(self._reach(goal))

    def find_last(self, condition: str) -> None:
        self._start_task(self._search(condition))

    def _start_task(self, task: Iterator[object]) -> None:
        self._task = task
        self.set_mode(Mode.SEEK)
        self._tick()

    def _reach(self, goal: Goal) -> Iterator[None]:
        """An event is reached by stepping onto it, so that what it did is on show."""
        steps = 0 < goal.last < NO_LIMIT
        near = steps and goal.last == self.simulation.event_count - 1
        before = Goal(goal.until, goal.last - steps)
        self.timeline.approach(before)
        while not self.timeline.pursue(before, 10 * EVENTS_BETWEEN_LOOKS):
            self._moves = None
            yield
        if steps:
            self._step_in_detail()
        if self.simulation.now < goal.until < self.world.kernel.next_time():
            self.timeline.advance(Goal(goal.until))
        self._moves = [] if near else None  # one step back, jobs glide to where they were

    def _search(self, condition: str) -> Iterator[None]:
        for found in search_back(self.timeline, condition):
            if found is not None:
                yield from self._reach(Goal(last=found))
                self.ended.emit(f"Went back to event {found:,}, for {condition}")
                return
            yield
        self.ended.emit(f"Before this event, there is none at which {condition}")

    def _reach_moment(self, goal: Goal) -> Iterator[None]:
        try:
            yield from self._reach(goal)
        finally:
            if self.mode is Mode.SEEK and (warning := arrive_at_moment(self.simulation)):
                self.failed.emit(warning)

    def _tick(self) -> None:
        now = perf_counter()
        elapsed, self._last_tick = min(now - self._last_tick, _LONGEST_FRAME), now
        if self.mode is Mode.SEEK:
            self._work(self._continue_task)
            return
        try:
            self.frame(elapsed)
        except ModelError as error:  # a change of parameters has broken a condition
            self.set_mode(Mode.PAUSED)
            self.failed.emit(str(error))
            self._announce(None)

    def _continue_task(self) -> None:
        deadline = perf_counter() + _EXPRESS_SLICE
        for _ in self._task:
            if perf_counter() > deadline:
                return
        self.set_mode(Mode.PAUSED)

    def frame(self, elapsed: float) -> None:
        """Runs for as long as `elapsed` seconds of watching stand for in the present mode."""
        kernel, goal = self.world.kernel, self._goal
        if self._breakpoints is None or self._breakpoints.world is not self.world:
            self._breakpoints = Breakpoints(self.conditions, self.world)
        breakpoints = self._breakpoints
        rate = self.pace * self.speed * (FAST_FACTOR if self.mode is Mode.FAST else 1)
        target = math.inf if self.mode is Mode.EXPRESS else kernel.now + elapsed * rate
        self._work(lambda: self._run_to(min(target, goal.until), breakpoints))
        if self.mode is Mode.PAUSED:
            return
        if breakpoints.hit is not None:
            self.journal.fill(self.run)
            self.set_mode(Mode.PAUSED)
            if breakpoints.hit:
                self.ended.emit(f"Stopped at event {kernel.count:,}: {breakpoints.hit}")
        elif kernel.now >= goal.until or kernel.count >= goal.last or self._exhausted():
            self.set_mode(Mode.PAUSED)
            self._finish()

    def _exhausted(self) -> bool:
        kernel = self.world.kernel
        return (
            self._goal.until == math.inf
            and kernel.count >= self.timeline.furthest.last
            and kernel.exhausted()
        )

    def _run_to(self, target: float, breakpoints: Breakpoints) -> None:
        kernel, last, timeline = self.world.kernel, self._goal.last, self.timeline
        deadline = perf_counter() + (_EXPRESS_SLICE if self.mode is Mode.EXPRESS else _PACED_SLICE)
        to_narrate = MOST_NARRATED if self.mode is Mode.PLAY else 0
        piece = EVENTS_BETWEEN_LOOKS // 4
        with breakpoints.armed():
            while kernel.count < last and breakpoints.hit is None and not self._exhausted():
                if kernel.next_time() > target:
                    timeline.advance(Goal(target, last))
                    return
                if to_narrate > 0 and not is_over(self.simulation):
                    self._step()
                elif self._moves is None and perf_counter() > deadline:
                    return
                else:
                    self._moves, idle_on = None, self._goal.until < math.inf
                    started = perf_counter()
                    timeline.advance(Goal(target, last), piece, idle_on=idle_on)
                    piece *= 2 if perf_counter() - started < _BRIEF else 1
                to_narrate -= 1

    def _step(self) -> None:
        moves: list[Move] = []
        with self.world.kernel.watched_by(moves.append):
            event = self.simulation.step()
        if event is not None:
            self.journal.add(self.simulation.event_count, event, moves)
        if self._moves is not None:
            self._moves += moves

    def _step_in_detail(self) -> None:
        kernel = self.world.kernel
        mark, effects = kernel.scheduled, kernel.effects
        effects.draws, effects.cancelled = [], []
        try:
            self._step()
            fresh = {event for event in kernel.events if event.order > mark}
            self.journal.aftermath = StepEffects(
                kernel.count, fresh, effects.cancelled, effects.draws
            )
        finally:
            effects.draws = effects.cancelled = None

    def _work(self, work: Callable[[], None]) -> None:
        self._moves = []
        try:
            work()
        except RunStopped as fault:
            self._moves = None
            self.set_mode(Mode.PAUSED)
            stop = NarratedEvent(
                self.simulation.now, "fault", None, None, f"The run stops: {fault}."
            )
            self.journal.sentences[self.simulation.event_count] = stop
            self.failed.emit(f"The run stopped: {fault}. You can step back from here.")
        flat_out = self.mode is Mode.EXPRESS and self._timer.isActive()
        steady = flat_out and self.world.model is self._shown_model
        self._untold = steady and perf_counter() < self._announced + _EXPRESS_FRAME
        if not self._untold:
            self._announce(self._moves)

    def _announce(self, moves: list[Move] | None) -> None:
        self._announced, self._untold = perf_counter(), False
        if self.world.model is not self._shown_model:
            self._shown_model = self.world.model
            self.retuned.emit()
        self.advanced.emit(moves)

    def _finish(self) -> None:
        simulation = self.simulation
        where = (
            f"{clock(simulation.now, self.pace)}, after {counted(simulation.event_count, 'event')}"
        )
        if self.world.kernel.exhausted():
            self.ended.emit(f"No events are left at {where}. Reset starts again.")
        else:
            self.ended.emit(f"The run reached its end at {where}. Play goes on from here.")
