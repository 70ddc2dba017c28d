"""`Simulation`, the library's handle on a run, and the goals toward which a run advances."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import replace

from qviz.kernel.event import CHANGE
from qviz.kernel.kernel import on_grid
from qviz.kernel.observer import Observer
from qviz.model.errors import ModelError
from qviz.model.fields import Context, Count, Instant, under
from qviz.model.model import Model, Settings, require_model
from qviz.model.schema import MAX_SEED
from qviz.simulation.debugging.breakpoints import Breakpoints, search_back
from qviz.simulation.history.timeline import Timeline
from qviz.simulation.narration.sentences import NarratedEvent, describe_pending, fire_and_narrate
from qviz.simulation.results.results import Results, run_results
from qviz.simulation.results.run_length import MOST_EVENTS, can_run_on, loosest, times_to_settle
from qviz.simulation.results.warmup import automatic_warmup
from qviz.simulation.run import NO_LIMIT, Goal
from qviz.simulation.world import World
from qviz.theory.matching.matcher import analyse

DEFAULT_EVENTS = 1_000_000
_NO_END = f"The model sets no end, so the run was given {DEFAULT_EVENTS:,} events."
_EVENTS_BEFORE_FIRST_CHECK = 20_000


class Simulation:
    """One run of a model. The same model and seed always give the same run."""

    def __init__(self, model: Model, seed: int | None = None) -> None:
        require_model(model)
        seed = model.run.seed if seed is None else seed
        seed = whole_number("seed", seed, 0, MAX_SEED)
        self._loaded = model
        self._end_note = ""
        self._warmup = automatic_warmup(model, seed) if model.run.settling is None else None
        if self._warmup:
            model = model.with_run(warmup=self._warmup.time)
        self._timeline = Timeline(model, seed)

    @property
    def _world(self) -> World:
        return self._timeline.world

    @property
    def now(self) -> float:
        return self._world.kernel.now

    @property
    def event_count(self) -> int:
        return self._world.kernel.count

    @property
    def fingerprint(self) -> str:
        """A hash of every event so far: runs that share it are the same run."""
        return f"{self._world.kernel.fingerprint.value():016x}"

    def step(self) -> NarratedEvent | None:
        """Fires the next event and returns it, or None if none is left."""
        if self._timeline.fault is not None:
            raise self._timeline.fault
        if is_over(self):
            return None
        goal = Goal(self._world.kernel.next_time(), self.event_count + 1)
        return fire_and_narrate(self._world, lambda: self._timeline.advance(goal))

    def run(
        self,
        until: float | str | None = None,
        events: int | None = None,
        *,
        stop_when: str | None = None,
    ) -> bool:
        """Runs to time `until`, or for `events` more, whichever comes first.

        With neither, it runs to the end that the model sets. It stops sooner, and returns True,
        at the event where the condition `stop_when` comes to hold. Raises `RunStopped` on a
        deadlock, stalled time or a limit.
        """
        goals = (
            goals_of(self) if until is None and events is None else [goal_of(self, until, events)]
        )
        breakpoints = Breakpoints([] if stop_when is None else [stop_when], self._world)
        with breakpoints.armed():
            for goal in goals:
                self._timeline.advance(goal)
                if breakpoints.hit is not None:
                    return True
        return False

    def back(self, events: int = 1) -> None:
        """Undoes that many events, or all of them if there are fewer."""
        self.seek(event=max(self.event_count - whole_number("events", events), 0))

    def back_to(self, condition: str) -> bool:
        """Goes to the last event at which the condition held, if there is one."""
        found = next(filter(None, search_back(self._timeline, condition)), None)
        if found is not None:
            self.seek(event=found)
        return found is not None

    def seek(self, event: int | None = None, *, time: float | str | None = None) -> None:
        """Goes, backward or forward, to just after an event number, or to a time."""
        if (event is None) == (time is None):
            raise ModelError("give either event= or time=")
        goal = (
            Goal(_time(self._timeline.model, "time", time))
            if event is None
            else Goal(last=whole_number("event", event))
        )
        self._timeline.seek(goal)

    def change(self, parameters: Settings) -> None:
        """Sets parameters from now on, and restarts statistics. A bad value changes nothing.

        After going back, this starts a new future, without the changes made later in the old.
        """
        self._timeline.change(parameters)

    def pending(self, most: int | None = None) -> list[NarratedEvent]:
        """The events that are due, in the order in which they will fire."""
        world = self._world
        changes = iter(world.changes[world.applied :])
        return [
            describe_pending(event, world, next(changes) if event.kind == CHANGE else None)
            for event in world.kernel.pending(most)
        ]

    def results(self) -> Results:
        fault = self._timeline.fault
        stopped = f"The run stopped: {fault}." if fault else ""
        warmup = self._warmup.note if self._warmup else ""
        ran_dry = self._end_note == _NO_END and self._world.kernel.exhausted()
        notes = [stopped, warmup, self._end_note * (not ran_dry), *self._timeline.override_notes()]
        results = run_results(self._world, [note for note in notes if note])
        return replace(results, chosen_warmup=self._warmup)


# What follows is for the rest of qviz, and is not part of the public interface.


def whole_number(name: str, value: object, low: int = 0, high: int = Count.high) -> int:
    """Reads an argument that must be a whole number. Any error gives its name."""
    return int(under(name, Count(low, high).read, value, Context({})))


def _time(model: Model, name: str, value: object) -> float:
    return on_grid(under(name, Instant(ends=name == "until").read, value, model.context))


def loaded_model(simulation: Simulation) -> Model:
    """The model as it was given, before an automatic warm-up was worked out."""
    return simulation._loaded


def timeline_of(simulation: Simulation) -> Timeline:
    return simulation._timeline


def world_of(simulation: Simulation) -> World:
    return simulation._world


def without_history(model: Model, seed: int | None = None) -> Simulation:
    """A simulation that takes no checkpoints, for a run that will never go back."""
    simulation = Simulation(model, seed)
    simulation._timeline.takes_checkpoints = False
    return simulation


def is_over(simulation: Simulation) -> bool:
    """Whether no event is left, save those that would only mark time past the model's end."""
    timeline, kernel = simulation._timeline, simulation._world.kernel
    until = timeline.model.run.until
    at_furthest = kernel.count >= timeline.furthest.last
    return at_furthest and kernel.exhausted() and (until is None or kernel.next_time() > until)


def goal_of(
    simulation: Simulation, until: float | str | None = None, events: int | None = None
) -> Goal:
    """The goal for a time, a number of further events, or with neither the model's own end."""
    model, now = simulation._timeline.model, simulation.now
    if until is None and events is None:
        planned = planned_goal(model)
        if planned == Goal() and not model.runs_dry:
            simulation._end_note = _NO_END
            return Goal(last=simulation.event_count + DEFAULT_EVENTS)
        return Goal(max(planned.until, now), planned.last)
    time = math.inf if until is None else goal_at(model, now, until).until
    last = NO_LIMIT if events is None else simulation.event_count + whole_number("events", events)
    return Goal(time, last)


def goal_at(model: Model, now: float, until: float | str) -> Goal:
    """The goal for a time such as "2 h", which must not be before `now`."""
    time = _time(model, "until", until)
    if time < on_grid(now):
        raise ModelError(f"the clock already reads {now:g} s, which is past {time:g} s")
    return Goal(max(time, now))


def goals_of(simulation: Simulation) -> Iterator[Goal]:
    """The goals that lead to the model's own end. Reach each before asking for the next."""
    model = simulation._timeline.model
    if (precision := model.run.precision) is None:
        yield goal_of(simulation)
        return
    end = planned_goal(model)
    if end == Goal():
        for name, theory in analyse(model.after_all(model.changes)).items():
            if theory.unstable:
                raise ModelError(
                    f"{name!r} is unstable, so no run can reach a precision; give it an end"
                )
        end = Goal(last=MOST_EVENTS)
    # Statistics restart at the warm-up and at each change, so nothing before those can count.
    settled = max([model.run.warmup, *(change.at for change in model.changes)])
    yield Goal(max(min(settled, end.until), simulation.now), end.last)
    start, events = simulation.event_count, _EVENTS_BEFORE_FIRST_CHECK
    while True:
        last = min(start + events, end.last)
        yield Goal(end.until, last)
        looseness, where = loosest(simulation.results(), MOST_EVENTS / events)
        if looseness <= precision:
            return
        if simulation.event_count < last or last == end.last:
            simulation._end_note = (
                f"The run ended before {where} was within ± {100 * precision:g} %."
            )
            return
        events = round(events * 1.3)


def goals_until_settled(simulation: Simulation) -> Iterator[Goal]:
    """The goals to the model's own end, and then on until its intervals have settled.

    It goes no further than `DEFAULT_EVENTS` past the warm-up.
    """
    model = simulation._timeline.model
    if model.run.warmup:
        yield Goal(on_grid(model.run.warmup), planned_goal(model).last)
    start = simulation.event_count
    yield from goals_of(simulation)
    least = _EVENTS_BEFORE_FIRST_CHECK
    while can_run_on(model) and not simulation._world.kernel.exhausted():
        events = simulation.event_count - start
        times = times_to_settle(simulation.results(), DEFAULT_EVENTS / max(events, 1))
        if events >= DEFAULT_EVENTS or (times == 1 and events >= least):
            return
        yield Goal(last=start + min(max(round(events * min(times, 4)), least), DEFAULT_EVENTS))


def planned_goal(model: Model) -> Goal:
    """The end that the model's [run] table sets, if any."""
    run = model.run
    return Goal(
        math.inf if run.until is None else on_grid(run.until),
        NO_LIMIT if run.events is None else run.events,
    )


def advance(simulation: Simulation, goal: Goal, budget: int = NO_LIMIT) -> bool:
    return simulation._timeline.advance(goal, budget)


def watching(simulation: Simulation, observer: Observer) -> AbstractContextManager[None]:
    return simulation._world.kernel.watched_by(observer)
