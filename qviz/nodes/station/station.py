"""Servers behind a queue, each keeping a job to the end. A trunk has no room to wait."""

from __future__ import annotations

from collections.abc import Iterable
from heapq import heappop, heappush

from qviz.kernel.event import ABANDONMENT, DEPARTURE, Event
from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.kernel.node import Node
from qviz.kernel.streams import Stream
from qviz.model.model import Model
from qviz.model.network.structure import held_by
from qviz.model.schema import FacilitySpec
from qviz.model.snapshots import Fact, Snapshot
from qviz.nodes.router import beyond_routers
from qviz.nodes.station.blocking import check_deadlock
from qviz.nodes.station.facility import Facility
from qviz.nodes.station.patience_timers import PatienceTimers
from qviz.nodes.station.queues import FifoQueue
from qviz.nodes.station.snapshot import station_facts, station_snapshot
from qviz.stats.level import OTHER, QUEUED, RENEGED, SERVED_AT_ONCE


class Station(Facility):
    """It serves first in, first out. A discipline overrides `new_line` and `rank`."""

    __slots__ = (
        "bits",
        "free",
        "held",
        "line",
        "may_hold",
        "patience",
        "serving",
        "timers",
        "turns",
    )

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        super().__init__(kernel, name, model)
        self.line = self.new_line()
        self.turns = 0
        self.bits = 0.0  # waiting
        self.serving: list[Event | None] = []  # by server, the event that ends its present work
        self.held: dict[int, tuple[Job, int]] = {}  # by server, a finished job and its next node
        self.free: list[int] = []  # a heap of idle servers; all from busy + len(free) up are too
        self.patience: Stream | None = None
        self.timers = PatienceTimers()
        self.may_hold = name in model.nodes and bool(held_by(model.nodes, name))

    def new_line(self) -> FifoQueue:
        return FifoQueue()

    def rank(self, job: Job) -> float:
        return 0.0

    def configure(self, described: FacilitySpec) -> None:
        """Jobs in service finish as planned. Those waiting get the new service times."""
        before = self.spec if self.present else None
        super().configure(described)
        spec = self.spec
        self.patience = self.stream("patience", spec.patience) if spec.patience else None
        if before and (before.service, before.rate) != (spec.service, spec.rate):
            for job in self.line.jobs:
                if job.started < 0:
                    job.service = self.service_time(job)
        if before and before != spec:
            self.line_up_again()
        self.dispatch()

    def line_up_again(self) -> None:
        waiting, self.line = self.line.jobs, self.new_line()
        for job in waiting:
            self.line.push(job, self.rank(job))

    def has_room(self, job: Job) -> bool:
        limit = self.spec.buffer
        fits = (
            limit is None or self.busy < self.servers or self.bits + job.size <= limit * (1 + 1e-12)
        )
        return fits and self.present < self.capacity

    def enter(self, job: Job) -> None:
        self.turns = job.turn = self.turns + 1
        if self.busy < self.servers:
            self.count(job, 1, 1, SERVED_AT_ONCE)
            self.serve(job)
        else:
            self.join(job)

    def join(self, job: Job) -> None:
        """An arrival that has to wait."""
        if self.kernel.observer is not None:
            self.report("queued", job, present=self.present)
        self.count(job, 1, 0, QUEUED)
        self.bits += job.size
        self.line.push(job, self.rank(job))
        if self.patience is not None:
            self.timers.put(job, self.kernel.schedule(self.patience.draw(), ABANDONMENT, self, job))

    def dispatch(self) -> None:
        while self.busy < self.servers and self.line.jobs.length:
            self.call(self.line.pop())

    def call(self, job: Job) -> None:
        """Starts a job that has just been taken from the line."""
        self.bits = self.bits - job.size if self.line.jobs.length else 0.0
        if job.timer >= 0:
            self.kernel.cancel(self.timers.pop(job))
        self.count(job, 0, 1, OTHER)
        self.serve(job)

    def serve(self, job: Job) -> None:
        kernel = self.kernel
        job.server = server = self.take_server()
        job.started = kernel.now
        self.serving[server] = kernel.schedule(job.service, DEPARTURE, self, job)
        if kernel.observer is not None:
            self.report("started", job, server=server)

    def take_server(self) -> int:
        """The lowest that is idle, for a job that has already been counted as in service."""
        if self.free:
            return heappop(self.free)
        if self.busy > len(self.serving):
            self.serving.append(None)
        return self.busy - 1

    def work_of(self, server: int) -> Event | None:
        return self.serving[server] if server < len(self.serving) else None

    @property
    def working(self) -> int:
        """How many servers are neither idle nor holding a finished job."""
        return self.busy - len(self.held)

    def fire(self, event: Event) -> None:
        job = event.job
        assert job is not None
        if event.kind == ABANDONMENT:
            self._give_up(job)
            return
        self.serving[job.server] = None
        intact = self.errors is None or self.survives(job)
        if self.may_hold and intact:
            self._offer(job)
            return
        self.vacate(job, intact)
        if intact:
            self.send_on(job)

    def vacate(self, job: Job, intact: bool) -> None:
        if job.server != self.busy + len(self.free) - 1:
            heappush(self.free, job.server)
        self.count(job, -1, -1, OTHER)
        self.end_visit(job, intact)
        if self.line.jobs.length:
            self.dispatch()
            if self.blocked_jobs is not None:
                self.blocked_jobs.try_admit()  # the buffer has room only now

    def _give_up(self, job: Job) -> None:
        self.timers.pop(job)
        self.line.remove(job)
        self.bits = self.bits - job.size if self.line.jobs.length else 0.0
        self.abandoned += 1
        self.count(job, -1, 0, RENEGED)
        self.report("abandoned", job)
        if self.blocked_jobs is not None:
            self.blocked_jobs.try_admit()
        if self.held:
            check_deadlock(self)

    def _offer(self, job: Job) -> None:
        """Chooses the next node before letting the job go, in case that node has no room."""
        kernel = self.kernel
        observer, kernel.observer = kernel.observer, None  # the job has not moved yet
        target = self.route.pick(job)
        target = None if target is None else beyond_routers(target, job)
        kernel.observer = observer
        blocked_jobs = (
            target.blocked_jobs if isinstance(target, Facility) and target is not self else None
        )
        if blocked_jobs is None or blocked_jobs.is_open(job):
            self.vacate(job, True)
            self.report("sent" if target else "exited", job, target=target.name if target else "")
            if target is not None and target.holds:
                target.receive(job)  # at once, before anything else can take the place
            elif target is not None:
                kernel.hand_on(job, target)
            return
        self.held[job.server] = (job, blocked_jobs.station)
        blocked_jobs.held.append((self.index, job))
        blocked_jobs.try_admit()
        self.report("held", job, server=job.server, target=blocked_jobs.name)
        check_deadlock(self)

    def release(self, job: Job, target: Node) -> None:
        del self.held[job.server]
        self.vacate(job, True)
        self.report("sent", job, target=target.name)
        target.receive(job)

    def awaited(self) -> list[Node] | None:
        if self.working or self.timers or not self.held:
            return None
        return [self.kernel.nodes[index] for _, index in self.held.values()]

    def snapshot(self) -> Snapshot:
        return station_snapshot(self)

    def facts(self) -> Iterable[Fact]:
        return station_facts(self)
