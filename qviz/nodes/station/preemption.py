"""Disciplines that take a server from an unfinished job, which later resumes where it stopped."""

from __future__ import annotations

import math
from heapq import heapify, heappop, heappush

from qviz.kernel.event import DEPARTURE, SLICE, Event
from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel, on_grid
from qviz.model.model import Model
from qviz.nodes.station.queues import FifoQueue, PriorityQueue
from qviz.nodes.station.station import Station
from qviz.stats.level import OTHER, SERVED_AT_ONCE

ROUNDING = 1e-9
_WORK_DIGITS = 9  # work left is a difference of times, so equal amounts differ after these


class Interrupting(Station):
    __slots__ = ()

    def owed(self, job: Job) -> float:
        """The service that a job not now being served still needs."""
        return job.service if job.started < 0 else job.remaining

    def allowance(self) -> float:
        """For how long the job about to start may run."""
        return math.inf

    def serve(self, job: Job) -> None:
        owed, first = self.owed(job), job.started < 0
        job.server = self.take_server()
        job.started = self.kernel.now if first else job.started
        self.run(job, owed)
        self.report("started", job, server=job.server, target="" if first else "again")

    def run(self, job: Job, owed: float) -> None:
        allowed = self.allowance()
        finishes = owed <= allowed * (1 + ROUNDING)
        job.remaining = 0.0 if finishes else owed - allowed
        delay, kind = (owed, DEPARTURE) if finishes else (allowed, SLICE)
        self.serving[job.server] = self.kernel.schedule(delay, kind, self, job)

    def left(self, event: Event) -> float:
        kernel = self.kernel
        return max(event.time - kernel.now + (event.slack - kernel.slack), 0.0)

    def put_back(self, job: Job) -> None:
        event, self.serving[job.server] = self.serving[job.server], None
        if event is not None and event.pending:
            job.remaining += self.left(event)
            self.kernel.cancel(event)
        heappush(self.free, job.server)
        self.count(job, 0, -1, OTHER)
        self.bits += job.size
        self.line.push(job, self.rank(job))
        self.report("preempted", job, server=job.server)


class PreemptivePriority(Interrupting):
    """An arrival displaces the least urgent job in service, if it is itself more urgent.

    While removed servers are still busy, more jobs are in service than there are servers. An
    arrival then displaces one only if it is urgent enough to deserve one of the servers that stay.
    """

    __slots__ = ("running", "shrinking")

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        super().__init__(kernel, name, model)
        # A heap, with the least urgent on top and among equals the last to join. Some have ended.
        self.running: list[tuple[float, int, int, Event]] = []
        self.shrinking = False  # servers were removed, and urgent jobs may have had to wait

    def new_line(self) -> FifoQueue:
        return PriorityQueue()

    def rank(self, job: Job) -> float:
        return job.priority

    def running_rank(self, event: Event) -> float:
        assert event.job is not None
        return event.job.priority

    def weakness(self, event: Event) -> float:
        """Orders those in service as `running_rank` does, but stays the same as time passes."""
        return self.running_rank(event)

    def run(self, job: Job, owed: float) -> None:
        super().run(job, owed)
        event = self.serving[job.server]
        assert event is not None
        heappush(self.running, (-self.weakness(event), -job.turn, event.order, event))
        if len(self.running) > 2 * self.busy + 16:
            self.running = [entry for entry in self.running if entry[-1].pending]
            heapify(self.running)

    def enter(self, job: Job) -> None:
        if self.busy < self.servers or (weakest := self._displaced_by(job)) is None:
            super().enter(job)
            return
        self.put_back(weakest)
        self.turns = job.turn = self.turns + 1
        self.count(job, 1, 1, SERVED_AT_ONCE)
        self.serve(job)

    def _displaced_by(self, job: Job) -> Job | None:
        """The least urgent job in service, if `job` should have its server."""
        while self.running and not self.running[0][-1].pending:
            heappop(self.running)
        rank = self.rank(job)
        if not self.running or rank >= self.running_rank(self.running[0][-1]):
            return None
        if self.busy > self.servers:
            weaker = sum(rank < self.running_rank(event) for event in filter(None, self.serving))
            if self.busy - weaker >= self.servers:
                return None
        return self.running[0][-1].job

    def dispatch(self) -> None:
        super().dispatch()
        if self.shrinking or self.busy > self.servers:
            self._preempt_for_waiting()

    def fire(self, event: Event) -> None:
        super().fire(event)
        if self.shrinking:  # a job that finishes may be held, and then nothing is dispatched
            self._preempt_for_waiting()

    def _preempt_for_waiting(self) -> None:
        """Gives servers to the urgent jobs that had to wait while removed servers were busy."""
        self.shrinking = True
        while (job := next(self.line.in_order(), None)) and (weakest := self._displaced_by(job)):
            if any(event and event.time <= self.kernel.now for event in self.serving):
                return  # a job finishes at this very instant, which may free a server anyway
            self.put_back(weakest)
            self.call(self.line.pop())
        self.shrinking = self.busy > self.servers


class ShortestRemainingFirst(PreemptivePriority):
    __slots__ = ()

    def rank(self, job: Job) -> float:
        return on_grid(self.owed(job), _WORK_DIGITS)

    def running_rank(self, event: Event) -> float:
        return on_grid(self.left(event), _WORK_DIGITS)

    def weakness(self, event: Event) -> float:
        return event.time


class RoundRobin(Interrupting):
    """Each job runs for a quantum, and then goes to the back if anyone is waiting.

    While removed servers are finishing their jobs, no job gives up its turn.
    """

    __slots__ = ()

    def allowance(self) -> float:
        return self.spec.quantum or math.inf

    def fire(self, event: Event) -> None:
        job = event.job
        if event.kind != SLICE or job is None:
            super().fire(event)
        elif self.busy > self.servers:
            self.run(job, job.remaining)
            self.report_text(
                f"Servers are being removed at {{}}, so number {job.number} carries on."
            )
        elif self.line.jobs:
            self.put_back(job)
            self.dispatch()
        else:
            self.run(job, job.remaining)
            self.report_text(
                f"Nobody is waiting at {{}}, so number {job.number} gets another quantum."
            )
