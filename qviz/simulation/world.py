"""The whole state of a run. It is plain data: a deep copy carries on exactly as the original."""

from __future__ import annotations

import math
from bisect import insort
from dataclasses import dataclass

from qviz.kernel.event import CHANGE, Event
from qviz.kernel.kernel import Kernel, on_grid, tick_scale
from qviz.kernel.node import Node
from qviz.model.model import Change, Model, Settings
from qviz.nodes.behaviours import build_nodes
from qviz.stats.readings import Reading

_MOST_EPOCHS = 12


@dataclass(frozen=True)
class Epoch:
    """A finished stretch of the run with one set of parameters, kept for the plots."""

    start: float
    end: float
    model: Model
    readings: dict[str, Reading]

    def __deepcopy__(self, memo: object) -> Epoch:
        return self


class World(Node):
    """As a node itself, with an empty name, it is what parameter changes happen to."""

    def __init__(self, model: Model, seed: int) -> None:
        super().__init__(Kernel(seed), "")
        self.model = model
        self.nodes = build_nodes(self.kernel, model)
        self.changes = list(model.changes)
        self.applied = 0
        self.warming = model.run.warmup > 0
        self.since = 0.0  # when statistics last restarted
        self.epochs: list[Epoch] = []
        self.last_fired = -1.0
        for change in self.changes:
            self.kernel.schedule_at(change.at, CHANGE, self)
        for node in self.nodes.values():
            node.start()

    def advance(self, until: float, last: int, *, idle_on: bool) -> None:
        """Fires events up to time `until` or event number `last`, whichever comes first."""
        kernel = self.kernel
        warmup = on_grid(self.model.run.warmup)
        idle_until = until if idle_on else math.inf
        if self.warming and until >= warmup:
            self._run(math.nextafter(warmup, 0), last, idle_until < math.inf)
            if kernel.count >= last or (idle_until == math.inf and kernel.spent()):
                return
            kernel.now = warmup
            self.warming = False
            self._close_epoch()
            self._restart_statistics()
        self._run(until, last, idle_until < math.inf)
        if kernel.count < last and idle_until < math.inf:
            kernel.now = until

    def _run(self, until: float, last: int, idle_on: bool) -> None:
        kernel, before = self.kernel, self.kernel.count
        try:
            kernel.run(until, last, idle_on)
        finally:
            if kernel.count > before:
                self.last_fired = kernel.now

    def plan_change(self, settings: Settings) -> tuple[Change, Event]:
        """Schedules a change for now, just as a [[changes]] table with that time would.

        A change comes first at its instant. So if an event has already fired at this one, the
        change takes the next tick of the clock.
        """
        now = self.kernel.now
        at = on_grid(now)
        if at < now or at <= self.last_fired:
            at = on_grid(at + 1 / tick_scale(at or 1.0))
        change = Change(at, dict(settings))
        planned = self.changes[self.applied :]
        insort(planned, change, key=lambda each: on_grid(each.at))
        self.model.after_all(planned)  # refuses it now, rather than when it fires
        self.changes[self.applied :] = planned
        return change, self.kernel.schedule_at(at, CHANGE, self)

    def fire(self, event: Event) -> None:
        before = self.model
        self._close_epoch()
        self.model = before.after(self.changes[self.applied].settings)
        self.applied += 1
        for name, spec in self.model.nodes.items():
            if spec != before.nodes[name]:
                self.nodes[name].configure(spec)
        self._restart_statistics()

    def readings(self) -> dict[str, Reading]:
        return {name: reading for name, node in self.nodes.items() if (reading := node.reading())}

    def _close_epoch(self) -> None:
        if self.kernel.now > self.since:
            self.epochs.append(Epoch(self.since, self.kernel.now, self.model, self.readings()))
        if len(self.epochs) > _MOST_EPOCHS:
            self.epochs.remove(min(self.epochs, key=lambda epoch: epoch.end - epoch.start))

    def _restart_statistics(self) -> None:
        self.since = self.kernel.now
        for node in self.nodes.values():
            node.restart_statistics()
