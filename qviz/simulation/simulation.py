"""The one way in to a run, for the window, the command line and the library."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from qviz.kernel.event import CHANGE
from qviz.kernel.faults import RunStopped
from qviz.kernel.kernel import on_grid
from qviz.kernel.observer import Move, Observer
from qviz.model.errors import ModelError, quoted
from qviz.model.fields import Amount, Context, Count, under
from qviz.model.model import Change, Model, Settings
from qviz.model.parameters import scope_of
from qviz.model.schema import MAX_SEED
from qviz.model.traffic import runs_dry
from qviz.model.units import TIME
from qviz.simulation.narration import Event, foretell, narrate
from qviz.simulation.results import Results, run_results
from qviz.simulation.world import World

DEFAULT_EVENTS = 1_000_000
NO_LIMIT = sys.maxsize


@dataclass(frozen=True)
class Goal:
    """Where a run ends: at a time or an event number, whichever comes first."""

    until: float = math.inf
    last: int = NO_LIMIT


class Simulation:
    """One run of a model. The same model and seed always give the same run."""

    def __init__(self, model: Model, seed: int | None = None) -> None:
        if not isinstance(model, Model):
            raise ModelError(f"expected a model from qviz.load(), not {quoted(model)}")
        seed = model.run.seed if seed is None else seed
        self._start = model
        self._world = World(model, int(under("seed", Count(0, MAX_SEED).read, seed, Context({}))))
        self._live_changes: list[Change] = []
        self._fault: RunStopped | None = None
        self._notes: list[str] = []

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

    def step(self) -> Event | None:
        """Fires the next event and returns it, or None if none is left."""
        world = self._world
        event = world.kernel.next_event()
        if event is None or is_over(self):
            return None
        change = world.changes[world.applied] if event.kind == CHANGE else None
        moves: list[Move] = []
        with watching(self, moves.append):
            advance(self, Goal(event.time, self.event_count + 1))
        return narrate(event, moves, world.model, change)

    def run(self, until: float | str | None = None, events: int | None = None) -> None:
        """Runs to time `until`, or for `events` more, whichever comes first.

        With neither, it runs to the end that the model sets. Raises `RunStopped` if time stalls
        or a limit is reached.
        """
        advance(self, goal_of(self, until, events))

    def change(self, parameters: Settings) -> None:
        """Sets parameters from now on, and restarts statistics. A bad value changes nothing."""
        if self._fault is not None:
            raise self._fault
        change, event = self._world.plan_change(parameters)
        self._live_changes.append(change)
        while event.pending:
            advance(self, Goal(last=self.event_count + 1))

    def pending(self, most: int | None = None) -> list[Event]:
        """The events that are due, in the order in which they will fire."""
        world = self._world
        changes = iter(world.changes[world.applied :])
        return [
            foretell(event, world.model, next(changes) if event.kind == CHANGE else None)
            for event in world.kernel.pending(most)
        ]

    def results(self) -> Results:
        stopped = [f"The run stopped: {self._fault}."] if self._fault else []
        return run_results(self._world, stopped + self._notes)


# What follows is for the window and the command line, and is not part of the public interface.


def world_of(simulation: Simulation) -> World:
    return simulation._world


def is_over(simulation: Simulation) -> bool:
    """Whether no event is left, save those that would only mark time past the model's end."""
    kernel, until = simulation._world.kernel, simulation._start.run.until
    return kernel.spent() and (until is None or kernel.next_time() > until)


def live_changes(simulation: Simulation) -> list[Change]:
    """The changes made during the run, as opposed to those that the model lists."""
    return simulation._live_changes


def goal_of(
    simulation: Simulation, until: float | str | None = None, events: int | None = None
) -> Goal:
    model, now = simulation._start, simulation.now
    if until is None and events is None:
        planned = planned_goal(model)
        if planned == Goal() and not runs_dry(model.nodes):
            note = f"The model sets no end, so the run was given {DEFAULT_EVENTS:,} events."
            simulation._notes = [note]
            return Goal(last=simulation.event_count + DEFAULT_EVENTS)
        return Goal(max(planned.until, now), planned.last)
    context = Context(scope_of(model.parameters))
    time, last = math.inf, NO_LIMIT
    if until is not None:
        time = on_grid(under("until", Amount(TIME).read, until, context))
        if time < on_grid(now):
            raise ModelError(f"the clock already reads {now:g} s, which is past {time:g} s")
    if events is not None:
        last = simulation.event_count + int(under("events", Count().read, events, context))
    return Goal(max(time, now), last)


def planned_goal(model: Model) -> Goal:
    run = model.run
    return Goal(
        math.inf if run.until is None else on_grid(run.until),
        NO_LIMIT if run.events is None else run.events,
    )


def advance(
    simulation: Simulation, goal: Goal, budget: int = NO_LIMIT, *, idle_on: bool = True
) -> bool:
    """Runs toward `goal` for at most `budget` events, and says whether it got there.

    Without `idle_on`, the clock stays at the last event instead of going on to the goal's time.
    """
    if simulation._fault is not None:
        raise simulation._fault
    last = min(goal.last, simulation.event_count + budget)
    try:
        simulation._world.advance(goal.until, last, idle_on=idle_on)
    except RunStopped as fault:
        simulation._fault = fault
        raise
    return simulation.event_count < last or simulation.event_count >= goal.last


@contextmanager
def watching(simulation: Simulation, observer: Observer) -> Iterator[None]:
    """Tells `observer` of every move, as well as whoever is already watching."""
    kernel = simulation._world.kernel
    earlier = kernel.observer

    def both(move: Move) -> None:
        assert earlier is not None
        earlier(move)
        observer(move)

    kernel.observer = observer if earlier is None else both
    try:
        yield
    finally:
        kernel.observer = earlier
