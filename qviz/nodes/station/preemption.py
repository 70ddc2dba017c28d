# cython: nonecheck=False
"""The rules for when a job gets a server, and when it loses one before it has finished."""

from __future__ import annotations

from heapq import heapify, heappop, heappush
from math import inf
from typing import TYPE_CHECKING

from qviz.kernel.event import Event
from qviz.kernel.job import Job
from qviz.kernel.kernel import on_grid
from qviz.model.model import Model
from qviz.model.schema import StationSpec
from qviz.nodes.station.queues import WORK_DIGITS, FifoQueue, remaining_work

if TYPE_CHECKING:
    from qviz.nodes.station.station import Station


class Preemption:
    """The base of the rules. By itself it never preempts: a job, once started, runs to its end."""

    __slots__ = ("servers", "station", "work_conserving")

    def __init__(self, station: Station, model: Model) -> None:
        self.station, self.servers = station, station.servers
        self.work_conserving = True  # a free server always takes a job

    def configure(self, spec: StationSpec) -> None:
        """Takes on the station's description: before the run, and whenever it changes."""

    def claim_server(self, job: Job) -> bool:
        """Says whether an arrival starts at once, having first freed a server for it if need be."""
        return self.servers.has_free()

    def take_next(self, line: FifoQueue) -> Job | None:
        """Removes and returns a waiting job that starts now, if there is one."""
        return line.pop() if line.jobs.length and self.servers.has_free() else None

    def run(self, job: Job) -> None:
        """Sets a job's server to work, for as long as the rule allows."""
        self.servers.run(job, inf)

    def end_slice(self, job: Job | None) -> None:
        """Handles a `slice` event: the time allowed to a job, or a wait of the rule's, is over."""
        raise NotImplementedError

    def put_back(self, line: FifoQueue, job: Job) -> None:
        """Returns to the line a job whose server has gone off duty."""
        line.push_front(job)

    def after_join(self) -> None:
        """Called when an arrival has joined the line."""

    def after_event(self) -> None:
        """Called when a job has finished its service or abandoned the line."""


class ByRank(Preemption):
    """An arrival displaces the least urgent job in service, if the line ranks it more urgent.

    While removed servers are still busy, more jobs are in service than there are servers. An
    arrival then displaces one only if it is urgent enough to deserve one of the servers that stay.
    """

    def __init__(self, station: Station, model: Model) -> None:
        super().__init__(station, model)
        # A heap, with the least urgent on top and among equals the last to join. Some have ended.
        self.running: list[tuple[float, int, int, Event]] = []
        self.shrinking = False  # servers were removed, and urgent jobs may have had to wait

    def rank(self, job: Job) -> float:
        """The rank of a job that is not in service."""
        return self.station.line.rank(job)

    def running_rank(self, event: Event) -> float:
        """The rank of the job whose service `event` will end."""
        assert event.job is not None
        return self.rank(event.job)

    def heap_key(self, event: Event) -> float:
        """Orders those in service as `running_rank` does, but stays the same as time passes."""
        return self.running_rank(event)

    def claim_server(self, job: Job) -> bool:
        if self.servers.has_free():
            return True
        if victim := self._displaced_by(job):
            self.station.preempt(victim)
        return victim is not None

    def take_next(self, line: FifoQueue) -> Job | None:
        """Also gives servers to urgent jobs that had to wait while removed servers were busy."""
        servers = self.servers
        if (job := super().take_next(line)) or not (self.shrinking or servers.in_overtime):
            return job
        first = next(line.in_order(), None)
        victim = self._displaced_by(first) if first else None
        self.shrinking = victim is not None or servers.in_overtime
        now = self.station.kernel.now
        if victim is None or any(event and event.time <= now for event in servers.serving):
            return None  # a job that finishes at this very instant may free a server anyway
        job = line.pop()
        self.station.preempt(victim)
        return job

    def run(self, job: Job) -> None:
        super().run(job)
        event = self.servers.serving[job.server]
        assert event is not None
        heappush(self.running, (-self.heap_key(event), -job.turn, event.order, event))
        if len(self.running) > 2 * self.servers.busy + 16:
            self.running = [entry for entry in self.running if entry[-1].pending]
            heapify(self.running)

    def put_back(self, line: FifoQueue, job: Job) -> None:
        line.push(job)

    def after_event(self) -> None:
        if self.shrinking:  # a job that finishes may be held, and then nothing is dispatched
            self.station.dispatch()

    def _displaced_by(self, job: Job) -> Job | None:
        """The least urgent job in service, if `job` should have its server."""
        while self.running and not self.running[0][-1].pending:
            heappop(self.running)
        rank, servers = self.rank(job), self.servers
        if not self.running or rank >= self.running_rank(self.running[0][-1]):
            return None
        if servers.in_overtime:
            weaker = sum(rank < self.running_rank(event) for event in filter(None, servers.serving))
            if servers.busy - weaker >= servers.count:
                return None
        return self.running[0][-1].job


class ByRemainingWork(ByRank):
    """An arrival displaces the job with the most work left, if it needs less itself."""

    def rank(self, job: Job) -> float:
        return remaining_work(job)

    def running_rank(self, event: Event) -> float:
        return on_grid(self.servers.work_until(event), WORK_DIGITS)

    def heap_key(self, event: Event) -> float:
        return event.time


class ByQuantum(Preemption):
    """Each job runs for a quantum, and then rejoins the line if anyone is waiting.

    While removed servers are finishing their jobs, no job gives up its turn.
    """

    def configure(self, spec: StationSpec) -> None:
        self.quantum = spec.quantum or inf

    def run(self, job: Job) -> None:
        self.servers.run(job, self.quantum)

    def end_slice(self, job: Job | None) -> None:
        assert job is not None
        station, who = self.station, f"number {job.number}"
        if self.servers.in_overtime:
            self.run(job)
            station.report_text(f"Servers are being removed at {{}}, so {who} carries on.")
        elif station.line.jobs:
            station.preempt(job)
            station.dispatch()
        else:
            self.run(job)
            station.report_text(f"Nobody is waiting at {{}}, so {who} gets another quantum.")
