"""Takes a run through the steps of its schedules."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from qviz.kernel.event import MARKS_TIME, STEP, Event
from qviz.kernel.faults import RunStopped
from qviz.kernel.node import Node
from qviz.model.errors import ModelError
from qviz.model.schema import NodeSpec
from qviz.model.values.expressions import Scope
from qviz.model.values.parameters import scope_at
from qviz.model.values.syntax import normal_name
from qviz.nodes.resources.pool import Pool, allocate
from qviz.nodes.source import Source

if TYPE_CHECKING:
    from qviz.simulation.world import World


class Stepper(Node):
    """Keeps one event pending, for the next step of any schedule. It has no name."""

    def __init__(self, world: World) -> None:
        super().__init__(world.kernel, "")
        self.world = world
        self.specs = world.model.timetable.nodes_at(0.0)  # as the nodes now have them
        self.pools = [node for node in world.nodes.values() if isinstance(node, Pool)]
        self.steps: dict[str, int] = {}  # the latest of each schedule
        self.choices: dict[str, int] = {}
        self.due: dict[str, float] = {}  # when the next of each is
        self.next: Event | None = None
        self.altered: list[str] = []  # the nodes that the latest step altered
        self.active = 0.0  # when a step last left any job under way, or any to come

    def start(self) -> None:
        """Finds where the schedules are now: at time 0, and again after each change."""
        now, schedules = self.kernel.now, self.world.model.timetable.schedules
        self.steps = {name: each.step_at(now) for name, each in schedules.items()}
        self.choices = {name: each.choice_of(self.steps[name]) for name, each in schedules.items()}
        self.due = {name: each.time_of(self.steps[name] + 1) for name, each in schedules.items()}
        self.active = now
        if self.next is not None:
            self.kernel.cancel(self.next)
        self._plan()

    def _plan(self) -> None:
        time = min(self.due.values(), default=math.inf)
        self.next = self.kernel.schedule_at(time, STEP, self) if time < math.inf else None

    def _stepping(self, event: Event) -> list[str]:
        return [name for name, time in self.due.items() if time <= event.time]

    def fire(self, event: Event) -> None:
        timetable, specs = self.world.model.timetable, dict[str, NodeSpec]()
        for name in self._stepping(event):
            schedule = timetable.schedules[name]
            self.steps[name] = step = self.steps[name] + 1
            self.choices[name], self.due[name] = (
                schedule.choice_of(step),
                schedule.time_of(step + 1),
            )
        try:
            for group in timetable.followers:
                specs |= group.specs(self.choices)
        except ModelError as error:
            raise RunStopped(f"at {timetable.when(event.time)}, {error}") from None
        self.apply({n: spec for n, spec in specs.items() if spec is not self.specs[n]}, step=True)
        if any(each.pending and not MARKS_TIME[each.kind] for each in self.kernel.events):
            self.active = event.time
        self._plan()

    def apply(self, specs: Mapping[str, NodeSpec], *, step: bool) -> None:
        """Gives nodes new specs. No pool lends a unit until all of them have theirs."""
        self.specs |= specs
        self.altered = list(specs)
        for pool in self.pools:
            pool.paused = True
        for name, spec in specs.items():
            node = self.world.nodes[name]
            (node.follow if step else node.configure)(spec)
        for pool in self.pools:
            pool.resume()
        if self.pools:
            allocate(self.kernel, [pool.index for pool in self.pools])
        for station in (pool.station(at) for pool in self.pools for at in pool.stations):
            if station.ranking is not None or not step:
                station.dispatch()

    def awaits(self, event: Event) -> bool:
        """Whether any job is present or still to come, and the schedules may yet let it move."""
        timetable, now = self.world.model.timetable, self.kernel.now
        if now > max(self.active, timetable.last_change) + 2 * timetable.longest_cycle:
            return False
        if any(node.population() for node in self.kernel.nodes):
            return True
        return any(self._will_make_jobs(name) for name in timetable.varying)

    def _will_make_jobs(self, name: str) -> bool:
        node, timetable = self.world.nodes[name], self.world.model.timetable
        if not isinstance(node, Source):
            return False
        limit, awake = timetable.largest_limit(name), timetable.last_awake(name)
        return node.may_make_more(limit) and self.kernel.now < awake

    def scope(self, choices: Mapping[str, int] | None = None) -> Scope:
        """The values that the parameters have now, or at these steps."""
        return scope_at(self.world.model.parameters, choices or self.choices)

    def describe(self, event: Event) -> str:
        """A sentence that says what a pending step will set."""
        model, names = self.world.model, self._stepping(event)
        schedules = model.timetable.schedules
        after = {name: schedules[name].choice_of(self.steps[name] + 1) for name in names}
        try:
            scope = self.scope(self.choices | after)
        except ModelError:
            scope = {}
        values = [
            f"{name} is now {model.parameters[name].scale(own.value).show(own.value, 6, trim=True)}"
            if (own := scope.get(normal_name(name)))
            else f"{name} takes its next value"
            for name in names
        ]
        what = " and ".join(values) or "a step is due"
        if model.clock is None:
            return f"By the schedule, {what}."
        return f"It is {model.clock.reading(event.time, day=False)}: {what}."
