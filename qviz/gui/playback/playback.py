"""Drives a run from a timer, in slices short enough to keep the window live."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator
from time import perf_counter

from PySide6.QtCore import QObject, Signal

from qviz.gui.playback.busy_start import go_to_a_busy_moment
from qviz.gui.playback.ramp import Ramp
from qviz.gui.playback.transport import Mode, Transport
from qviz.model.errors import ModelError, NeedsRestart
from qviz.model.model import Model, Settings
from qviz.model.values.display import counted
from qviz.simulation.narration.sentences import NarratedEvent
from qviz.simulation.pace import natural_pace
from qviz.simulation.recent_events import RecentEvents
from qviz.simulation.run import NO_LIMIT, Capability, Goal, Move, Run, RunStopped, Watch
from qviz.simulation.simulated_run import start_run
from qviz.simulation.simulation import goal_at, planned_goal

_FAST_FACTOR = 40
_LULL, _HURRY = 3.0, 2.5  # real seconds with no event, and how fast any more of them are skipped
EVENTS_PER_SLICE = 500
MOST_NARRATED = 40  # events in one frame; beyond that nobody could follow them
_PACED_SLICE, _EXPRESS_SLICE = 0.010, 0.025  # seconds of work before the window has its turn
_EXPRESS_FRAME = 0.1
_BRIEF = 0.001  # seconds: work as short as this can be done in larger pieces


class Playback(Transport):
    """Plays, steps and seeks a `Run`, and signals what changed.

    `model` is the model as it was loaded; `run.model` has the parameters that hold now.
    """

    replaced = Signal()
    """There is a new run, of this model or another."""
    retuned = Signal()
    """The parameters of the run have changed."""
    advanced = Signal(object)
    """The run moved on, by these moves; None if it jumped, or went too fast to note them."""

    stopped = Signal(str)
    """The run has paused, or gone back, at an event where this condition holds."""

    def __init__(self, model: Model, parent: QObject | None = None, run: Run | None = None) -> None:
        super().__init__(parent)
        self._trial: tuple[Model, Model] | None = None  # what is tried out, and what was before
        self.speed, self.predicting = 1.0, False
        self.conditions: list[str] = []  # the breakpoints that are on
        self._goal = Goal()
        self._task: Iterator[object] = iter(())
        self._breakpoints: Watch | None = None
        self._moves: list[Move] | None = []
        self._announced, self._unannounced = 0.0, False
        self.ramp: Ramp | None = None
        self.load(model, run)

    @property
    def last_event(self) -> NarratedEvent | None:
        """The event that fired last, if it has been put into words."""
        return self.journal.sentences.get(self.run.event_count)

    @property
    def rate(self) -> float:
        """Simulated seconds to a real one, in Play or Fast."""
        if self.ramp:
            return self.ramp.rate
        return self.pace * self.speed * (_FAST_FACTOR if self.mode is Mode.FAST else 1)

    def time_text(self, time: float, finer: int = 0) -> str:
        """A time as this run's clock shows it."""
        return self.model.time_text(time, self.pace, finer)

    def event_time_text(self, time: float) -> str:
        """The time of an event, in the unit that the clock has now, and a little finer."""
        return self.model.time_text(time, self.pace, 1, self.run.now)

    def clock_text(self) -> str:
        """The present time, for a heading."""
        text = self.time_text(self.run.now)
        return text if ":" in text else f"t = {text}"

    def wall_time(self) -> float:
        """The wall-clock seconds that time the animation and the captions."""
        return perf_counter()

    def load(self, model: Model, run: Run | None = None) -> None:
        """Shows `run`, or else a new simulation of `model`, paused."""
        self.run, self._unannounced = run or start_run(model), False
        self.model = model
        self.pace = natural_pace(model)
        self.journal = RecentEvents()
        self.converging_to: float | None = None  # where the last ramp was to end
        self._shown_model = self.run.model
        self.set_mode(Mode.PAUSED)
        self.replaced.emit()

    def begin(self, mode: Mode = Mode.PLAY) -> None:
        """Starts a model that has just been opened: at its saved moment, or as its lesson says."""
        if Capability.EDITING in self.run.capabilities and (goal := self.run.moment_goal()):
            self._start_task(self._reach_moment(goal))
            return
        if not self.predicting:  # where the queues are would give the answer away
            self.skip_empty_start()
        self.set_mode(mode)

    @property
    def starts_busy(self) -> bool:
        """Whether this is a lesson that opens some way into its run, and not at a saved moment."""
        lesson, editable = self.model.lesson, Capability.EDITING in self.run.capabilities
        return bool(editable and lesson and lesson.start == "busy" and not self.run.moment_goal())

    def skip_empty_start(self) -> None:
        if self.starts_busy and not self.run.event_count:
            go_to_a_busy_moment(self.run, self.pace)
            self._announce(None)

    def speed_up(self) -> None:
        """Plays ever faster, until after some twenty seconds the run is in Express."""
        self.set_mode(Mode.PLAY)
        self.ramp = Ramp.over(self.run, self.pace, self.rate, self._goal.until)
        self.converging_to = self.ramp.end
        self.mode_changed.emit()

    def try_out(self, model: Model) -> None:
        """Runs other settings, such as a scenario's, without making them the model's own."""
        own = self.own_model()
        self.load(model)
        self._trial = (model, own)

    def own_model(self) -> Model:
        """The model as the user has set it. Settings that are tried out count once one is moved."""
        tuned = self.tuned_model()
        if self._trial is not None:
            tried, own = self._trial
            if tuned.origin is tried.origin and tuned.settings == tried.settings:
                return own
        self._trial = None
        return tuned

    def tuned_model(self) -> Model:
        """The model with the sliders where the user left them, and pinned there."""
        tunable = Capability.SLIDERS in self.run.capabilities
        return self.model.pinned(self.run.slider_settings) if tunable else self.model

    def change(self, settings: Settings) -> None:
        """Sets parameters of the running model from now on, whatever its later changes say.

        Raises `ModelError`, changing nothing, for a bad value.
        """
        if Capability.SLIDERS not in self.run.capabilities:
            raise ModelError("the parameters of this run cannot be changed")
        if self.mode is Mode.SEEK:
            self.set_mode(Mode.PAUSED)
        if self.run.furthest == Goal(0.0, 0):
            self.model, self.converging_to = self.model.pinned(settings), None
            self.run, self.pace = start_run(self.model), natural_pace(self.model)
            self._breakpoints = None
            self._announce(None)
            self._tell(self.model.override_notes())
            return
        count, notes = self.run.event_count, list[str]()
        try:
            self._work(lambda: notes.extend(self.run.change(settings)))
            self.journal.forget_after(count)
            self.converging_to = self.converging_to if self.ramp else None
        except NeedsRestart:
            mode = self.mode
            self.load(self.tuned_model().pinned(settings))
            self.set_mode(mode)
            restarted = "That cannot change during a run, so the run has started again."
            notes = [restarted, *self.model.override_notes()]
        self._tell(notes)

    def _tell(self, notes: list[str]) -> None:
        if notes:
            self.ended.emit(" ".join(notes))

    def set_mode(self, mode: Mode, until: str | None = None) -> None:
        """Starts or stops playing, up to the time `until` or else the end that the model sets.

        Started again at that end, the run goes on.
        """
        run = self.run
        goal = planned_goal(self.model) if until is None else goal_at(self.model, run.now, until)
        past = run.now >= goal.until or run.event_count >= goal.last
        self._goal = Goal() if past and until is None else goal
        self._breakpoints = self.ramp = None
        super().set_mode(mode)
        if self._unannounced and mode is not Mode.EXPRESS:
            self._announce(None)

    def run_to_event(self, key: Hashable) -> None:
        """Runs in Express up to a pending event. Does nothing if it is no longer pending."""
        try:
            breakpoints = self.run.watch(self.conditions, key)
        except KeyError:
            return
        self.set_mode(Mode.EXPRESS)
        self._goal, self._breakpoints = Goal(), breakpoints

    def set_conditions(self, conditions: list[str]) -> None:
        self.conditions, self._breakpoints = conditions, None

    def step(self) -> None:
        self.set_mode(Mode.PAUSED)
        if self.run.fault is None and self.run.over:
            self._finish()
        else:
            self._work(lambda: self._step(with_effects=True))

    def back(self) -> None:
        if self.mode is not Mode.SEEK:  # a key held down must not run ahead of the replay
            self.seek(Goal(last=max(self.run.event_count - 1, 0)))

    def seek(self, goal: Goal) -> None:
        self._start_task(self._reach(goal))

    def find_last(self, condition: str) -> None:
        self._start_task(self._search(condition))

    def _start_task(self, task: Iterator[object]) -> None:
        self._task = task
        self.set_mode(Mode.SEEK)
        self._tick()

    def _reach(self, goal: Goal) -> Iterator[None]:
        """Seeks in slices. The last event is stepped, so that what it did is on show."""
        steps = 0 < goal.last < NO_LIMIT
        near = steps and goal.last == self.run.event_count - 1
        before = Goal(goal.until, goal.last - steps)
        while not self.run.seek(before, 10 * EVENTS_PER_SLICE):
            self._moves = None
            yield
        if steps:
            self._step(with_effects=True)
        if self.run.now < goal.until < self.run.next_time:
            self.run.advance(Goal(goal.until))
        self._moves = [] if near else None  # one step back, jobs glide to where they were

    def _search(self, condition: str) -> Iterator[None]:
        for found in self.run.search_back(condition):
            if found is not None:
                yield from self._reach(Goal(last=found))
                self.ended.emit(f"Went back to event {found:,}, for {condition}")
                self.stopped.emit(condition)
                return
            yield
        self.ended.emit(f"Before this event, there is none at which {condition}")

    def _reach_moment(self, goal: Goal) -> Iterator[None]:
        try:
            yield from self._reach(goal)
        finally:
            if self.mode is Mode.SEEK and (warning := self.run.arrive_at_moment()):
                self.failed.emit(warning)

    def _tick(self) -> None:
        if self.mode is Mode.SEEK:
            self._work(self._continue_task)
            return
        try:
            super()._tick()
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
        run, goal = self.run, self._goal
        if self.ramp:
            self.ramp.elapsed += elapsed
            if (mode := self.ramp.mode(self.pace)) is not self.mode:
                super().set_mode(mode)
        breakpoints = self._breakpoints = self._breakpoints or run.watch(self.conditions)
        target = math.inf if self.mode is Mode.EXPRESS else run.now + self.stride(elapsed)
        self._work(lambda: self._run_to(min(target, goal.until), breakpoints))
        if self.mode is Mode.PAUSED:
            return
        if breakpoints.hit is not None:
            self.journal.fill(self.run)
            self.set_mode(Mode.PAUSED)
            if breakpoints.hit:
                self.ended.emit(f"Stopped at event {run.event_count:,}: {breakpoints.hit}")
            if breakpoints.hit in self.conditions:
                self.stopped.emit(breakpoints.hit)
        elif run.now >= goal.until or run.event_count >= goal.last or self._exhausted():
            expected = self.ramp is not None and not run.exhausted  # a ramp makes for the end
            self.set_mode(Mode.PAUSED)
            if not expected:
                self._finish()

    def stride(self, elapsed: float) -> float:
        """How far a frame moves the clock. Through a schedule or a file, it hurries over a lull."""
        usual, quiet = elapsed * self.rate, self.run.next_time - self.run.now - _LULL * self.rate
        hurries = 0 < quiet < math.inf and (self.model.timetable.varying or self.model.named_files)
        before_the_file = self.model.named_files and not self.run.event_count
        share = 1.0 if before_the_file else min(_HURRY * elapsed, 1.0)
        return usual + quiet * share if hurries else usual

    def _exhausted(self) -> bool:
        run = self.run
        endless = self._goal.until == math.inf
        return endless and run.event_count >= run.furthest.last and run.exhausted

    def _run_to(self, target: float, breakpoints: Watch) -> None:
        run, last = self.run, self._goal.last
        deadline = perf_counter() + (_EXPRESS_SLICE if self.mode is Mode.EXPRESS else _PACED_SLICE)
        to_narrate = MOST_NARRATED if self.mode is Mode.PLAY else 0
        piece = EVENTS_PER_SLICE // 4
        with breakpoints.armed():
            while run.event_count < last and breakpoints.hit is None and not self._exhausted():
                if run.next_time > target:
                    run.advance(Goal(target, last))
                    return
                if to_narrate > 0 and not run.over:
                    self._step()
                elif self._moves is None and perf_counter() > deadline:
                    return
                else:
                    self._moves, idle_on = None, self._goal.until < math.inf
                    started = perf_counter()
                    run.advance(Goal(target, last), piece, idle_on=idle_on)
                    piece *= 2 if perf_counter() - started < _BRIEF else 1
                to_narrate -= 1

    def _step(self, *, with_effects: bool = False) -> None:
        if step := self.run.step(with_effects=with_effects):
            self.journal.add(step)
            if self._moves is not None:
                self._moves += step.moves

    def _work(self, work: Callable[[], None]) -> None:
        """Does `work` on the run, pausing at a fault, and then signals what it changed."""
        self._moves = []
        try:
            work()
        except RunStopped as fault:
            self._moves = None
            self.set_mode(Mode.PAUSED)
            stop = NarratedEvent(self.run.now, "fault", None, None, f"The run stops: {fault}.")
            self.journal.sentences[self.run.event_count] = stop
            self.failed.emit(f"The run stopped: {fault}. You can step back from here.")
        flat_out = self.mode is Mode.EXPRESS and self._timer.isActive()
        steady = flat_out and self.run.model is self._shown_model
        self._unannounced = steady and perf_counter() < self._announced + _EXPRESS_FRAME
        if not self._unannounced:
            self._announce(self._moves)

    def _announce(self, moves: list[Move] | None) -> None:
        self._announced, self._unannounced = perf_counter(), False
        if self.run.model is not self._shown_model:
            self._shown_model = self.run.model
            self.retuned.emit()
        self.advanced.emit(moves)

    def _finish(self) -> None:
        where = f"{self.time_text(self.run.now)}, after {counted(self.run.event_count, 'event')}"
        if self.run.exhausted:
            self.ended.emit(f"No events are left at {where}. Reset starts again.")
        else:
            self.ended.emit(f"The run reached its end at {where}. Play goes on from here.")
