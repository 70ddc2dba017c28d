"""The whole state of a run. It is plain data: a deep copy carries on exactly as the original."""

from __future__ import annotations

import math
from dataclasses import dataclass

from qviz.kernel.event import CHANGE, Event
from qviz.kernel.kernel import Kernel, on_grid, tick_scale
from qviz.kernel.node import Node
from qviz.kernel.observer import Observer
from qviz.model.model import Change, Model
from qviz.nodes.behaviours import build_nodes
from qviz.simulation.steps import Stepper
from qviz.stats.longest_waits import LongWait
from qviz.stats.readings import Reading

_MOST_EPOCHS = 12


@dataclass(frozen=True, eq=False)
class Epoch:
    """A finished stretch of the run with one set of parameters, kept for the plots."""

    start: float
    end: float
    model: Model
    readings: dict[str, Reading]
    present: tuple[dict[str, int], dict[str, int]]  # jobs by node, at its start and at its end

    def __deepcopy__(self, memo: object) -> Epoch:
        return self


class World(Node):
    """The kernel, the nodes and the parameter changes of one run.

    It is itself a node, with an empty name, so that a change can be an event like any other.
    """

    def __init__(self, model: Model, seed: int, observer: Observer | None = None) -> None:
        """`observer` is told the moves of the jobs that are present from the start."""
        super().__init__(Kernel(seed), "")
        self.model = self.first_model = model  # the second stays as it is at each change
        self.nodes = build_nodes(self.kernel, model)
        self.stepper = Stepper(self)
        self.changes: list[Change] = []
        self.planned: list[Event] = []
        self.applied = 0
        self.warming = model.run.warmup > 0
        self.since = 0.0  # when statistics last restarted
        self.epochs: list[Epoch] = []
        self.last_fired = -1.0
        self.replan(list(model.changes))
        self.kernel.observer = observer
        for node in self.nodes.values():
            node.start()
        self.kernel.observer = None
        self.stepper.start()
        self.present_at_restart = self.populations()

    def advance(self, until: float, last: int, *, idle_on: bool, replay: int = 0) -> None:
        """Fires events up to time `until` or event number `last`, whichever comes first.

        Up to event number `replay` the run has been here before, and goes on even if exhausted.
        """
        kernel = self.kernel
        kernel.halted = False
        idles = idle_on and until < math.inf
        if not idles and kernel.count < replay:
            self._advance(until, min(last, replay), True, False)
        if not kernel.halted and (idles or kernel.count >= replay):
            self._advance(until, last, idles, idles)

    def replay(self, last: int) -> None:
        """Fires events that have fired before, up to number `last`."""
        self._advance(math.inf, last, True, False)

    def _advance(self, until: float, last: int, idle_events: bool, idle_clock: bool) -> None:
        kernel, warmup = self.kernel, on_grid(self.model.run.warmup)
        if self.warming and until >= warmup:
            self._run(math.nextafter(warmup, 0), last, idle_events)
            ended = kernel.next_event() is None if idle_events else kernel.exhausted()
            if kernel.count >= last or kernel.halted or (ended and not idle_clock):
                return
            kernel.now = warmup
            self.warming = False
            self._close_epoch()
            self._restart_statistics()
        self._run(until, last, idle_events)
        if idle_clock and kernel.count < last and not kernel.halted:
            kernel.now = until

    def _run(self, until: float, last: int, idle_on: bool) -> None:
        kernel, before = self.kernel, self.kernel.count
        try:
            kernel.run(until, last, idle_on)
        finally:
            if kernel.count > before:
                self.last_fired = kernel.now

    def next_instant(self) -> float:
        """The earliest time at which a change made now can fire, as a [[changes]] table would.

        A change comes first at its instant. So if an event has already fired at this one, the
        change takes the next tick of the clock.
        """
        now = self.kernel.now
        at = on_grid(now)
        return on_grid(at + 1 / tick_scale(at or 1.0)) if at < now or at <= self.last_fired else at

    def replan(self, changes: list[Change]) -> None:
        """Schedules a new list of changes, which begins with those already applied."""
        for event in self.planned:
            self.kernel.cancel(event)
        self.changes = list(changes)
        self.planned = [
            self.kernel.schedule_at(c.at, CHANGE, self) for c in changes[self.applied :]
        ]

    def fire(self, event: Event) -> None:
        """Applies the next change of parameters."""
        before = self.model
        self._close_epoch()
        self.model = before.after(self.changes[self.applied].settings)
        self.applied += 1
        specs, old = self.model.timetable.nodes_at(self.kernel.now), self.stepper.specs
        for name in specs:
            self.nodes[name].plan(self.model)
        self.stepper.apply({n: spec for n, spec in specs.items() if spec != old[n]}, step=False)
        self.stepper.start()
        self._restart_statistics()

    def readings(self) -> dict[str, Reading]:
        return {name: reading for name, node in self.nodes.items() if (reading := node.reading())}

    def longest_waits(self) -> dict[str, list[LongWait]]:
        """By place, for each at which jobs can wait for service."""
        nodes = ((n, node) for n, node in self.nodes.items() if self.model.spec(n).type != "trunk")
        return {n: waits for n, node in nodes if (waits := node.longest_waits()) is not None}

    def all_epochs(self) -> list[Epoch]:
        """The finished epochs, and then the one that is under way."""
        present = (self.present_at_restart, self.populations())
        current = Epoch(self.since, self.kernel.now, self.model, self.readings(), present)
        return [*self.epochs, current]

    def populations(self) -> dict[str, int]:
        return {name: node.population() for name, node in self.nodes.items()}

    def _close_epoch(self) -> None:
        if self.kernel.now > self.since:
            self.epochs = self.all_epochs()
        if len(self.epochs) > _MOST_EPOCHS:
            self.epochs.remove(min(self.epochs, key=lambda epoch: epoch.end - epoch.start))

    def _restart_statistics(self) -> None:
        self.since, self.present_at_restart = self.kernel.now, self.populations()
        for node in self.nodes.values():
            node.restart_statistics()
