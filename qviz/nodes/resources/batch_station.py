"""A station whose servers take several jobs together, as an oven or a shuttle bus does."""

from __future__ import annotations

from qviz.kernel.event import TIMEOUT, Event
from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel, on_grid
from qviz.model.model import Model
from qviz.model.schema.station_parts import BatchSpec
from qviz.nodes.resources.staffed_station import StaffedStation
from qviz.stats.level import OTHER, QUEUED, SERVED_AT_ONCE


class BatchStation(StaffedStation):
    """The first job of a batch has the server, and gives the batch its service time.

    The others leave after it, one event each, so each can be routed, lost or held by itself.
    """

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        self.batches: dict[Job, list[Job]] = {}  # by each job in one, all its jobs that remain
        self.timeout: Event | None = None
        self.gathering = False  # more jobs may yet arrive at this instant, and fit
        super().__init__(kernel, name, model)

    @property
    def batch(self) -> BatchSpec:
        assert self.spec.batch is not None
        return self.spec.batch

    def on_server(self, job: Job) -> list[Job]:
        return self.batches[job]

    def _deadline(self) -> float | None:
        """When the oldest waiting job will have waited for the timeout."""
        oldest, timeout = next(iter(self.line.jobs), None), self.batch.timeout
        return None if oldest is None or timeout is None else on_grid(oldest.arrived + timeout)

    def _is_due(self, waiting: int) -> bool:
        deadline = self._deadline()
        return waiting >= self.batch.min or (deadline is not None and deadline <= self.kernel.now)

    def next_job(self) -> Job | None:
        first, waiting = super().next_job(), self.line.jobs.length
        if first is None or first in self.batches:  # a batch that was sent back goes on as it was
            return first and self.batches[first][0]
        fills = waiting >= self.batch.max
        return first if fills or (self._is_due(waiting) and not self.gathering) else None

    def enter(self, job: Job) -> None:
        self.turns = job.turn = self.turns + 1
        self.join(job)
        self.dispatch()

    def join(self, job: Job) -> None:
        self.gathering = self.servers.has_free()
        super().join(job)

    def count(self, job: Job, present: int, busy: int, mark: int) -> None:
        if mark == QUEUED and self._starts_now(job):
            mark = SERVED_AT_ONCE
        super().count(job, present, busy, mark)

    def _starts_now(self, job: Job) -> bool:
        claims, due = self.claims, self.line.jobs.length + 1 >= self.batch.min
        units = claims is None or claims.fresh.can_have(job, claims.needs)
        return self.servers.has_free() and units and (due or self.batch.timeout == 0)

    def dispatch(self) -> None:
        super().dispatch()
        self._plan_timeout()

    def _plan_timeout(self) -> None:
        """Keeps one event pending: for the end of this instant, or for the oldest job's timeout."""
        kernel, waiting, timer = self.kernel, self.line.jobs.length, self.timeout
        due = waiting > 0 and self._is_due(waiting)
        self.gathering &= due
        time = kernel.now if self.gathering else None if due else self._deadline()
        if timer is not None and timer.pending and timer.time == time:
            return
        if timer is not None:
            kernel.cancel(timer)
        self.timeout = None if time is None else kernel.schedule_at(time, TIMEOUT, self)

    def start_waiting(self, job: Job) -> None:
        if job in self.batches:
            for each in self.batches[job][1:]:
                self.line.remove(each)
        else:
            others = int(min(self.line.jobs.length, self.batch.max - 1))
            jobs = [job, *(self.line.pop() for _ in range(others))]
            self.batches |= dict.fromkeys(jobs, jobs)
        for each in self.batches[job]:
            self.left_line(each)
            self.count(each, 0, 1, OTHER)
            if self.displacement is not None:
                self.displacement.discard(each)
        self.serve(job)
        self._plan_timeout()

    def serve(self, job: Job) -> None:
        super().serve(job)
        for each in self.batches[job][1:]:
            each.server = job.server

    def begin(self, job: Job) -> None:
        super().begin(job)
        for each in self.batches[job][1:]:
            first, each.server = each.started < 0, job.server
            each.started, each.service = job.started, job.service
            if first:
                self.note_start(each)
                if self.target is not None:
                    self.target.started(each)
            self.report("started", each, server=job.server, target="" if first else "again")

    def fire(self, event: Event) -> None:
        if event.kind == TIMEOUT:
            self.gathering = False
            self.dispatch()
        else:
            super().fire(event)

    def finish(self, job: Job) -> None:
        first = not self.servers.tasks[job.server].finished
        super().finish(job)
        for each in self.batches[job] if first else ():
            each.service = job.service

    def vacate(self, job: Job, intact: bool) -> None:
        jobs = self.batches.pop(job)
        del jobs[0]
        if not jobs:
            super().vacate(job, intact)
            return
        self.servers.hand_over(job, jobs[0])
        self.count(job, -1, -1, OTHER)
        self.end_visit(job, intact)
