"""What the nodes of a model are at each step of its schedules."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from heapq import merge
from itertools import count, groupby, islice, takewhile

from qviz.model.errors import ModelError
from qviz.model.fields import Context, under
from qviz.model.network.assembly import Assembly
from qviz.model.schedules.schedule import MAX_STEPS, Schedule, common_cycle
from qviz.model.schema import NodeSpec, SourceSpec
from qviz.model.schema.base import Nodes
from qviz.model.schema.source import is_silent
from qviz.model.values.display import instant
from qviz.model.values.parameters import Parameter, scope_at
from qviz.model.values.syntax import names_read, normal_name
from qviz.model.values.time_of_day import TimeOfDay

Choices = Mapping[str, int]
"""For some schedules, by name, which of its `values` each has."""

_STEPS_CHECKED = 2 * MAX_STEPS  # any later combination of values is checked when it is reached


@dataclass(eq=False)
class Followers:
    """Nodes that follow the same schedules, with their specs for each set of values met so far."""

    schedules: tuple[str, ...]
    build: Callable[[Choices], Nodes]
    known: dict[tuple[int, ...], Nodes] = field(default_factory=dict)

    def specs(self, choices: Choices) -> Nodes:
        key = tuple([choices[name] for name in self.schedules])
        if key not in self.known:
            self.known[key] = self.build(dict(zip(self.schedules, key, strict=True)))
        return self.known[key]


class Timetable:
    """A model's schedules, and the specs that they give its nodes. It is empty if there are none.

    Every step is checked as the model is read, and its specs are kept, so a run only looks them up.
    """

    def __init__(
        self, parameters: Mapping[str, Parameter], assembly: Assembly, context: Context
    ) -> None:
        own = {name: each.schedule for name, each in parameters.items() if each.schedule}
        self.schedules: dict[str, Schedule] = own | assembly.schedules  # a box's are `box.name`
        self.parameters, self.assembly, self.context = parameters, assembly, context
        self.followers = self._group() if self.schedules else []
        self.varying: dict[str, set[str]] = {}  # by node, the fields that some step alters
        self._states: dict[str, list[NodeSpec]] = {}
        self._awake: dict[str, float] = {}
        self._limits: dict[str, float] = {}
        for group in self.followers:
            self._check(group)

    @cached_property
    def cycle(self) -> float:
        """The time after which all the schedules repeat together; infinite if they never do."""
        return common_cycle(
            [each.repeat or math.inf for each in self.schedules.values()] or [math.inf]
        )

    @cached_property
    def last_change(self) -> float:
        """When the last step is, of the schedules that do not repeat."""
        return self._end_of(tuple(self.schedules))

    @cached_property
    def longest_cycle(self) -> float:
        """The common cycle of the schedules that repeat, or failing that the longest; else 0."""
        repeats = [each.repeat for each in self.schedules.values() if each.repeat] or [0.0]
        cycle = common_cycle(repeats)
        return cycle if cycle < math.inf else max(repeats)

    def largest_limit(self, source: str) -> float:
        """The largest `limit` that a source has at any step."""
        if source not in self._limits:
            states = self.states(source)
            self._limits[source] = max(s.limit for s in states if isinstance(s, SourceSpec))
        return self._limits[source]

    def last_awake(self, source: str) -> float:
        """When the last step is that gives a source a rate above 0; infinite if they never end."""
        if source not in self._awake:
            group = self._group_of(source)
            steps = self._steps(group.schedules)
            times = [t for t, choices in steps if not is_silent(group.specs(choices)[source])]
            last = max(times, default=-math.inf)
            endless = self._repeats(group) and last >= self._end_of(group.schedules)
            self._awake[source] = math.inf if endless else last
        return self._awake[source]

    @cached_property
    def clock(self) -> TimeOfDay | None:
        """The time of day at time 0, if the model speaks of times of day."""
        schedules, clock = self.schedules.values(), self.context.clock
        if not (clock or any(each.by_clock for each in schedules)):
            return None
        clock = clock or TimeOfDay()
        weekly = any(each.by_weekday for each in schedules)
        return clock._replace(weekday=clock.weekday or 0) if weekly else clock

    def when(self, time: float) -> str:
        """A time of the run, as a message gives it."""
        return self.clock.reading(time) if self.clock else instant(time)

    def choices_at(self, time: float) -> dict[str, int]:
        return {name: each.choice_at(time) for name, each in self.schedules.items()}

    def nodes_at(self, time: float) -> dict[str, NodeSpec]:
        """Every node's spec as it is at a time."""
        choices, nodes = self.choices_at(time), dict(self.assembly.nodes)
        for group in self.followers:
            nodes |= group.specs(choices)
        return nodes

    def states(self, name: str) -> list[NodeSpec]:
        """The specs that a node has at one time or another."""
        return self._states.get(name) or [self.assembly.nodes[name]]

    def lasting_states(self, name: str) -> list[NodeSpec]:
        """Specs among which are all that a node has after the last step that does not repeat."""
        if name not in self.varying or self._repeats(self._group_of(name)):
            return self.states(name)
        return [self._at_the_end[name]]

    @cached_property
    def _at_the_end(self) -> dict[str, NodeSpec]:
        return self.nodes_at(self.last_change)

    def _group_of(self, name: str) -> Followers:
        return next(each for each in self.followers if name in next(iter(each.known.values())))

    def _repeats(self, group: Followers) -> bool:
        return any(self.schedules[name].repeat for name in group.schedules)

    def _end_of(self, names: tuple[str, ...]) -> float:
        """When the last step is, of those of these schedules that do not repeat."""
        schedules = (self.schedules[name] for name in names)
        return max([0.0, *(each.times[-1] for each in schedules if not each.repeat)])

    def _group(self) -> list[Followers]:
        if any("." in name for name in self.assembly.written):
            return [Followers(tuple(self.schedules), self._reassemble)]
        follows = {normal_name(name): each.follows for name, each in self.parameters.items()}
        groups: dict[frozenset[str], dict[str, dict[str, object]]] = {}
        for name, table in self.assembly.tables.items():
            used = {
                key: frozenset().union(*(follows.get(each, ()) for each in names_read(value)))
                for key, value in table.items()
                if key not in ("type", "class")
            }
            if keys := {key: table[key] for key in used if used[key]}:
                groups.setdefault(frozenset().union(*used.values()), {})[name] = keys
        return [Followers(tuple(sorted(s)), partial(self._reread, n)) for s, n in groups.items()]

    def _context(self, choices: Choices) -> Context:
        return replace(self.context, scope=under("parameters", scope_at, self.parameters, choices))

    def _reread(self, tables: Mapping[str, Mapping[str, object]], choices: Choices) -> Nodes:
        """Reads again just the keys that follow a schedule."""
        context, nodes = self._context(choices), self.assembly.nodes
        return {
            name: under("nodes", under, name, nodes[name].with_keys, keys, context)
            for name, keys in tables.items()
        }

    def _reassemble(self, choices: Choices) -> Nodes:
        """Reads all the nodes again, since values may pass into boxes."""
        nodes = under("nodes", self.assembly.at_steps, self._context(choices), choices).nodes
        first = self.assembly.nodes
        return {name: first[name] if spec == first[name] else spec for name, spec in nodes.items()}

    def _steps(self, names: tuple[str, ...]) -> Iterator[tuple[float, Choices]]:
        """The schedules' values at time 0, and after each step until they have begun to repeat."""
        schedules = [self.schedules[name] for name in names]
        repeats = [each.repeat for each in schedules if each.repeat]
        end = self._end_of(names) + (common_cycle(repeats) if repeats else 0.0)

        def steps_of(name: str, own: Schedule) -> Iterator[tuple[float, str, int]]:
            due = ((own.time_of(step), step) for step in count(own.step_at(0.0) + 1))
            for time, step in takewhile(lambda each: each[0] <= min(end, 1e300), due):
                yield time, name, own.choice_of(step)

        choices = self.choices_at(0.0)
        yield 0.0, choices
        steps = merge(*map(steps_of, names, schedules))
        for time, together in islice(groupby(steps, lambda step: step[0]), _STEPS_CHECKED):
            choices |= {name: choice for _, name, choice in together}
            yield time, choices

    def _check(self, group: Followers) -> None:
        for time, choices in self._steps(group.schedules):
            try:
                group.specs(choices)
            except ModelError as error:
                error.cause += (
                    f" (from {self.when(time)}, by the schedule of {' and '.join(group.schedules)})"
                )
                raise
        for name in next(iter(group.known.values())):
            first, states = self.assembly.nodes[name], [own[name] for own in group.known.values()]
            if altered := first.fields_altered_in(states):
                self.varying[name], self._states[name] = altered, states
            for key in sorted(altered.intersection(first.fixed)):
                cause = "this cannot change during a run, so it cannot follow a schedule"
                raise ModelError(cause, ("nodes", name, key))
