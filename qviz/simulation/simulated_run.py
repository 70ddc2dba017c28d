"""A simulation as a `Run`."""

from __future__ import annotations

import copy
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from qviz.kernel.event import Event
from qviz.model.files.saving import save
from qviz.model.model import Model, Settings
from qviz.model.snapshots import Fact, Snapshot
from qviz.simulation import moments
from qviz.simulation.debugging.breakpoints import Breakpoints, search_back
from qviz.simulation.debugging.conditions import Condition, Latest, vocabulary
from qviz.simulation.history.following import JobReplay
from qviz.simulation.history.replay import recall
from qviz.simulation.narration.journey import Journey
from qviz.simulation.narration.sentences import NarratedEvent, describe_pending
from qviz.simulation.results.results import Results, measured_results, node_results, settling_of
from qviz.simulation.results.wording import row_text, telling_rows
from qviz.simulation.run import (
    NO_LIMIT,
    Capability,
    Epoch,
    Goal,
    Measurement,
    Move,
    PendingEvent,
    Run,
    RunStopped,
    Step,
    StepEffects,
    Watch,
)
from qviz.simulation.simulation import Simulation, is_over, loaded_model, timeline_of
from qviz.stats.longest_waits import LongWait

_MOST_CANCELLED = 100  # of one step's cancelled events, those that are put into words


def start_run(model: Model) -> Run:
    """A new simulation of `model`, at time 0."""
    return SimulatedRun(Simulation(model))


def _key(event: Event) -> Hashable:
    return event.order, event.time


class SimulatedRun:
    """The `Run` of a `Simulation`. The protocol says what each member means."""

    capabilities = Capability.SLIDERS | Capability.THEORY | Capability.EDITING

    def __init__(self, simulation: Simulation) -> None:
        self.simulation = simulation
        self._timeline = timeline_of(simulation)
        self._places = dict.fromkeys(self._timeline.world.nodes)  # ordered, and quick to search
        self._followed: JobReplay | None = None

    @property
    def model(self) -> Model:
        return self._timeline.world.model

    @property
    def places(self) -> Collection[str]:
        return self._places

    def copy(self) -> Run:
        return copy.deepcopy(self)

    @property
    def now(self) -> float:
        return self._timeline.world.kernel.now

    @property
    def event_count(self) -> int:
        return self._timeline.world.kernel.count

    @property
    def last_time(self) -> float:
        return self._timeline.world.last_fired

    @property
    def next_time(self) -> float:
        return self._timeline.world.kernel.next_time()

    @property
    def furthest(self) -> Goal:
        return self._timeline.furthest

    @property
    def exhausted(self) -> bool:
        return self._timeline.world.kernel.exhausted()

    @property
    def over(self) -> bool:
        return is_over(self.simulation)

    @property
    def fault(self) -> RunStopped | None:
        return self._timeline.fault

    def advance(self, goal: Goal, budget: int = NO_LIMIT, *, idle_on: bool = True) -> bool:
        return self._timeline.advance(goal, budget, idle_on=idle_on)

    def seek(self, goal: Goal, budget: int = NO_LIMIT) -> bool:
        self._timeline.approach(goal)
        return self._timeline.pursue(goal, budget)

    def step(self, *, with_effects: bool = False) -> Step | None:
        if with_effects:
            return self._step_with_effects()
        moves: list[Move] = []
        with self._timeline.world.kernel.watched_by(moves.append):
            event = self.simulation.step()
        return None if event is None else Step(self.event_count, event, moves)

    def _step_with_effects(self) -> Step | None:
        world = self._timeline.world
        kernel, scheduled_before = world.kernel, world.kernel.scheduled
        draws: list[tuple[str, str, float]] = []
        cancelled: list[Event] = []
        kernel.effects.draws, kernel.effects.cancelled = draws, cancelled
        try:
            step = self.step()
        finally:
            kernel.effects.draws = kernel.effects.cancelled = None
        scheduled = {_key(event) for event in kernel.events if event.order > scheduled_before}
        described = [describe_pending(event, world, None) for event in cancelled[:_MOST_CANCELLED]]
        return step and step._replace(effects=StepEffects(scheduled, described, draws))

    def pending(self, most: int) -> tuple[list[PendingEvent], int]:
        kernel = self._timeline.world.kernel
        keys = map(_key, kernel.pending(most))
        first = list(map(PendingEvent, keys, self.simulation.pending(most)))
        return first, len(kernel.events) - kernel.cancelled

    def recall(
        self, events: int, narrated: int
    ) -> tuple[list[Move], list[tuple[int, NarratedEvent]]]:
        return recall(self._timeline, events, narrated)

    def journey(self, job: int, budget: int) -> Journey | None:
        if self._followed is None or not self._followed.suits(job):
            self._followed = JobReplay(self._timeline, job)
        return self._followed.journey(budget)

    def longest_waits(self, place: str) -> Sequence[LongWait] | None:
        return self._timeline.longest_waits(place)

    def vocabulary(self) -> list[str]:
        return vocabulary(self._timeline.world)

    def check_condition(self, condition: str) -> list[str]:
        return Condition(condition, self._timeline.world, Latest()).places

    def watch(self, conditions: Sequence[str], due: Hashable = None) -> Watch:
        world = self._timeline.world
        if due is None:
            return Breakpoints(conditions, world)
        for event in world.kernel.events:
            if event.pending and _key(event) == due:
                return Breakpoints(conditions, world, event)
        raise KeyError(due)

    def subject_of(self, condition: str, moves: Sequence[Move]) -> tuple[str, int]:
        return Condition(condition, self._timeline.world, Latest(None, list(moves))).subject()

    def search_back(self, condition: str) -> Iterator[int | None]:
        return search_back(self._timeline, condition)

    @property
    def jobs_made(self) -> int:
        return self._timeline.world.kernel.jobs_made

    def snapshot(self, place: str) -> Snapshot:
        return self._timeline.world.nodes[place].snapshot()

    def population(self, place: str) -> int:
        return self._timeline.world.nodes[place].population()

    def facts(self, place: str, mobile: int | None = None) -> list[Fact]:
        world = self._timeline.world
        node = world.nodes[place]
        if mobile is not None:
            return list(node.mobile_facts(mobile))
        reading = node.reading()
        rows = telling_rows(measured_results(world, place, reading)) if reading else []
        return [*node.facts(), *(row_text(row)[:2] for row in rows)]

    def counts(self, place: str) -> dict[str, float]:
        node = self._timeline.world.nodes[place]
        return {name: gauge() for name, gauge in node.gauges().items()}

    @property
    def since(self) -> float:
        return self._timeline.world.since

    @property
    def epochs(self) -> Sequence[Epoch]:
        return self._timeline.world.epochs

    @property
    def replaced_epochs(self) -> Sequence[Epoch]:
        return self._timeline.replaced_epochs

    def measure(self, places: Iterable[str], only: str = "") -> dict[str, Measurement]:
        world = self._timeline.world
        settling = settling_of(world)
        return {
            place: Measurement(reading, node_results(world.model, place, (reading, settling), only))
            for place in places
            if place in world.nodes and (reading := settling.read(place))
        }

    def results(self) -> Results:
        return self.simulation.results()

    @property
    def slider_settings(self) -> Settings:
        moved: dict[str, object] = {}
        for change in self._timeline.live:
            moved = {name: value for name, value in moved.items() if name not in change.settings}
            moved |= {name: change.settings[name] for name in change.pinned or change.settings}
        return moved

    def change(self, settings: Settings) -> list[str]:
        self._timeline.change(settings, pin=True)
        latest = self._timeline.live[-1]
        restored = [
            f"{name} is again {formula}, so that it follows {' and '.join(latest.pinned)}."
            for name, formula in latest.settings.items()
            if name not in latest.pinned
        ]
        return restored + self._timeline.override_notes(latest.pinned)

    def save(self, path: Path) -> None:
        save(
            loaded_model(self.simulation), self._timeline.live, path, planned=self._timeline.planned
        )

    def save_moment(self, path: Path, breakpoints: Sequence[str]) -> None:
        moments.save_moment(self.simulation, breakpoints, path)

    def moment_goal(self) -> Goal | None:
        return moments.moment_goal(self.simulation)

    def arrive_at_moment(self) -> str:
        return moments.arrive_at_moment(self.simulation)

    def repeat(self) -> Simulation:
        model = self._timeline.model
        changes = sorted([*model.changes, *self._timeline.live], key=lambda change: change.at)
        return Simulation(replace(model, changes=tuple(changes)))
