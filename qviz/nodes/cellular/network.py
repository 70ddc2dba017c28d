"""Calls over cells: admission, guard channels, handoff and forced termination."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qviz.kernel.event import CALL, DEPARTURE, Event
from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.kernel.observer import Move
from qviz.model.model import Model
from qviz.model.schema.cellular import CellularSpec
from qviz.model.snapshots import Fact, Incident, Snapshot
from qviz.model.values.display import Scale, duration_in
from qviz.nodes.base import Gauges, ModelNode
from qviz.nodes.cellular import statistics
from qviz.nodes.cellular.movement import Movement
from qviz.nodes.cellular.snapshot import cell_facts, cellular_facts, cellular_snapshot, mobile_facts
from qviz.nodes.routing import UNIT_UNIFORM, Route, discard
from qviz.stats.bins import Floats
from qviz.stats.level import BLOCKED, OTHER, SERVED_AT_ONCE, Level
from qviz.stats.readings import Reading
from qviz.stats.server_time import ServerTime

_MOST_INCIDENTS = 150
_CLAUSES = {
    "started": ["takes a channel{}"],
    "blocked": ["finds no channel for new calls{}", "is blocked"],
    "handoff": ["is handed off"],
    "dropped": ["finds no channel there", "is dropped"],
    "served": ["ends{} after {}"],
    "exited": [],
}


class Call(NamedTuple):
    """A call in progress, with the cell in which it began."""

    job: Job
    end: Event
    origin: int
    persistent: bool  # its mobile stays when it ends


class Cell(ModelNode):
    """One cell of a network, which counts its busy channels."""

    def __init__(self, network: Cellular, number: int, model: Model) -> None:
        super().__init__(network.kernel, f"{network.name}.{number + 1}", model)
        self.network, self.number = network, number
        self.busy = 0
        self.restart_statistics()

    def receive(self, job: Job) -> None:
        self.network.arrive(job, self.number)

    def backlog(self) -> int:
        return self.busy

    def restart_statistics(self) -> None:
        self.tallies = dict.fromkeys(["handoff", "blocked", "dropped"], 0)
        self.level = Level(self.kernel.now, self.busy, self.busy, self.periods)

    def gauges(self) -> Gauges:
        return {"in_system": lambda: self.busy, "busy": lambda: self.busy, **_call_gauges(self)}

    def describe(self, move: Move, at: str, model: Model, unit: Scale) -> list[str]:
        return self.network.describe(move, at, model, unit)

    def reading(self) -> Reading:
        network, now = self.network, self.kernel.now
        totals = network.totals()[:, self.number]
        seen = network.movement.statistics.seen[self.number]
        by_period = network.movement.statistics.period_totals(now)[:, self.number]
        totals, channels = np.hstack([totals, by_period]), network.channel_time
        return statistics.read_cells(
            self.level, totals, channels or network.spec.channels, seen, now
        )

    def facts(self) -> Iterable[Fact]:
        return cell_facts(self)


class Cellular(ModelNode):
    """A network of cells, which admits calls and hands them off as their mobiles move."""

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        super().__init__(kernel, name, model)
        spec = model.nodes[name]
        assert isinstance(spec, CellularSpec)
        self.cells = [Cell(self, number, model) for number in range(spec.grid.count)]
        self.movement = Movement(kernel, name, spec, self)
        self.calls: dict[int, Call] = {}  # by slot
        self.next_calls: dict[int, Event] = {}  # of idle users, by slot
        self.incidents: deque[Incident] = deque(maxlen=_MOST_INCIDENTS)
        self.restart_statistics()

    def parts(self) -> list[ModelNode]:
        return list(self.cells)

    def configure(self, spec: CellularSpec) -> None:
        before = self.spec.idle if self.next_calls else None
        self.spec: CellularSpec = spec
        self.route = Route(self, spec.to)
        self.movement.configure(spec)
        self._record_channels()
        if before and spec.idle and before.mean != spec.idle.mean:  # as a source's gap stretches
            for slot, event in list(self.next_calls.items()):
                self.kernel.cancel(event)
                self._plan_call(slot, (event.time - self.kernel.now) * spec.idle.mean / before.mean)

    def start(self) -> None:
        """Spreads the users evenly among the cells, each at a random point in its own."""
        if users := self.spec.users:
            cells = [user % len(self.cells) for user in range(users)]
            for slot in self.movement.spawn(cells).tolist():
                self.entered(slot)
        self.movement.start()

    def receive(self, job: Job) -> None:
        self.arrive(job, int(self.stream("cell", UNIT_UNIFORM).draw() * len(self.cells)))

    def arrive(self, job: Job, cell: int) -> None:
        [slot] = self.movement.spawn([cell]).tolist()
        if not self._connect(job, slot, persistent=False):
            self.movement.remove(slot)

    def entered(self, slot: int) -> None:
        if self.spec.idle is not None:
            self._plan_call(slot, self.stream("idle", self.spec.idle).draw())

    def _plan_call(self, slot: int, delay: float) -> None:
        self.next_calls[slot] = event = self.kernel.schedule(delay, CALL, self, None)
        event.index = slot

    def fire(self, event: Event) -> None:
        slot, kernel = event.index, self.kernel
        if event.kind == DEPARTURE:
            self._after_call(slot, self._hang_up(slot))
            return
        del self.next_calls[slot]
        self.movement.tell(slot, "dials")
        if not self._connect(kernel.new_job(self.name, 0, 0.0), slot, persistent=True):
            self.entered(slot)

    def _connect(self, job: Job, slot: int, *, persistent: bool) -> bool:
        spec, now, fleet = self.spec, self.kernel.now, self.movement.fleet
        cell = self.cells[fleet.cell[slot]]
        job.arrived, job.started = now, -1.0
        job.service = self.stream("holding", spec.holding).draw() if spec.holding else job.work
        if cell.busy >= spec.channels - spec.guard:
            self._occupy(cell, 0, BLOCKED)
            self._record_incident(slot, "blocked")
            cell.report("blocked", job, present=cell.busy)
            discard(job)
            return False
        job.started = now
        end = self.kernel.schedule(job.service, DEPARTURE, self, job)
        end.index = slot
        self.calls[slot] = Call(job, end, cell.number, persistent)
        fleet.call[slot] = job.number
        self._occupy(cell, 1, SERVED_AT_ONCE)
        cell.report("started", job, server=cell.busy - 1)
        return True

    def _occupy(self, cell: Cell, change: int, mark: int = OTHER) -> None:
        now = self.kernel.now
        cell.busy += change
        cell.level.record(now, cell.busy, cell.busy, mark)
        self.level.record(now, len(self.calls), len(self.calls), mark)

    def _record_incident(self, slot: int, what: str) -> None:
        now = self.kernel.now
        self.tallies[what] += 1
        self.cells[self.movement.fleet.cell[slot]].tallies[what] += 1
        self.incidents.append(Incident(now, what, *self.movement.fleet.position(slot, now)))

    def _release(self, slot: int, cell: Cell, what: str) -> Call:
        call = self.calls.pop(slot)
        self.kernel.cancel(call.end)
        self.movement.fleet.call[slot] = 0
        self._occupy(cell, -1)
        cell.report(what, call.job)
        return call

    def _hang_up(self, slot: int) -> Call:
        call = self._release(slot, self.cells[self.movement.fleet.cell[slot]], "served")
        if self.spec.to and (target := self.route.pick(call.job)) is not None:
            self.kernel.hand_on(call.job, target)
        elif not self.spec.to:
            self.report("exited", call.job)
            discard(call.job)
        return call

    def _after_call(self, slot: int, call: Call) -> None:
        if call.persistent:
            self.entered(slot)
        else:
            self.movement.remove(slot)

    def crossed(self, slot: int, left: int) -> None:
        if slot not in self.calls:
            return
        now, count = self.kernel.now, self.movement.statistics.count
        cell = self.cells[self.movement.fleet.cell[slot]]
        if cell.busy < self.spec.channels:
            count(now, statistics.HANDOFFS, cell.number)
            self._occupy(self.cells[left], -1)
            self._occupy(cell, 1)
            self._record_incident(slot, "handoff")
            cell.report("handoff", self.calls[slot].job)
            return
        count(now, statistics.FAILURES, cell.number)
        count(now, statistics.DROPS, self.calls[slot].origin)
        self._record_incident(slot, "dropped")
        call = self._release(slot, self.cells[left], "dropped")
        discard(call.job)
        self._after_call(slot, call)

    def leaves(self, slot: int) -> None:
        """Ends the call of a mobile that leaves the trace, as a normal hang-up."""
        if slot in self.calls:
            self._hang_up(slot)
        if slot in self.next_calls:
            self.kernel.cancel(self.next_calls.pop(slot))

    def population(self) -> int:
        return len(self.calls)

    def restart_statistics(self) -> None:
        now = self.kernel.now
        self.level = Level(now, len(self.calls), len(self.calls), self.periods)
        self.tallies = dict.fromkeys(["handoff", "blocked", "dropped"], 0)
        self.movement.statistics.restart(now, self.periods)
        self.channel_time, self.all_channel_time = (
            ServerTime(now, self.periods, batches=False, failures=False)
            if "channels" in self.varies
            else None
            for _ in range(2)
        )
        self._record_channels()
        self._totals: tuple[tuple[int, float], Floats] | None = None

    def _record_channels(self) -> None:
        """Notes the channels of a cell and of all, where their number follows a schedule."""
        if self.channel_time and self.all_channel_time and hasattr(self, "spec"):
            self.channel_time.record(self.kernel.now, self.spec.channels)
            self.all_channel_time.record(self.kernel.now, self.spec.channels * len(self.cells))

    def totals(self) -> Floats:
        """The statistics' totals, worked out once for all the cells that are read at one moment."""
        moment = (self.kernel.count, self.kernel.now)
        if self._totals is None or self._totals[0] != moment:
            self._totals = (moment, self.movement.statistics.totals(self.kernel.now))
        return self._totals[1]

    def gauges(self) -> Gauges:
        return {"in_system": lambda: len(self.calls), **_call_gauges(self)}

    def describe(self, move: Move, at: str, model: Model, unit: Scale) -> list[str]:
        if move.what not in _CLAUSES:
            return super().describe(move, at, model, unit)
        at, stay = at.replace(" at ", " in "), duration_in(unit, move.time - move.arrived)
        return [clause.format(at, stay) for clause in _CLAUSES[move.what]]

    def reading(self) -> Reading:
        own, channels = self.movement.statistics, self.spec.channels * len(self.cells)
        totals = np.dstack([self.totals(), own.period_totals(self.kernel.now)]).sum(axis=1)
        reading = statistics.read_cells(
            self.level, totals, self.all_channel_time or channels, own.mobiles, self.kernel.now
        )
        profile = own.profile
        speeds = (profile.edges, profile.shares(), profile.autocorrelation()) if profile else None
        return replace(reading, speeds=speeds)

    def snapshot(self) -> Snapshot:
        return cellular_snapshot(self)

    def facts(self) -> Iterable[Fact]:
        return cellular_facts(self)

    def mobile_facts(self, number: int) -> Iterable[Fact]:
        return mobile_facts(self, number)


def _call_gauges(node: Cell | Cellular) -> Gauges:
    return {
        "blocked": lambda: node.tallies["blocked"],
        "dropped": lambda: node.tallies["dropped"],
        "handoffs": lambda: node.tallies["handoff"],
    }
