"""Servers behind a queue. A trunk is a station with no room to wait."""

from __future__ import annotations

from collections import deque
from heapq import heappop, heappush

from qviz.kernel.event import DEPARTURE, Event
from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.kernel.streams import Stream
from qviz.model.schema import FacilitySpec
from qviz.nodes.base import ModelNode
from qviz.nodes.routing import Route
from qviz.stats.level import BLOCKED, OTHER, QUEUED, SERVED_AT_ONCE, Level
from qviz.stats.readings import Reading, read_queue
from qviz.stats.tally import Tally


class Station(ModelNode):
    """A job's service time is drawn as it arrives, so that every design sees the same work."""

    __slots__ = (
        "capacity",
        "free",
        "level",
        "overflow",
        "present",
        "rate",
        "refused",
        "refusing",
        "route",
        "servers",
        "services",
        "serving",
        "visits",
        "waiting",
    )

    route: Route

    def __init__(self, kernel: Kernel, name: str) -> None:
        super().__init__(kernel, name)
        self.servers = self.capacity = self.rate = 0.0
        self.services: Stream | None = None
        self.overflow: Route | None = None
        self.refusing = False
        self.present = 0
        self.waiting: deque[Job] = deque()
        self.serving: dict[int, Event] = {}  # each busy server's departure
        self.free: list[int] = []  # a heap of the servers that have been used and are idle
        self.restart_statistics()

    def configure(self, spec: FacilitySpec) -> None:
        """Jobs in service finish as planned. Those waiting get the new service times."""
        station = spec.as_station()
        before = (self.services and self.services.distribution, self.rate)
        self.servers, self.capacity = station.servers, station.capacity
        self.services = self.stream("service", station.service) if station.service else None
        self.rate = station.rate or 0.0
        self.route = Route(self, spec.to)
        self.overflow = Route(self, ((spec.overflow, 1.0),)) if spec.overflow else None
        if before != (station.service, self.rate):
            for job in self.waiting:
                job.service = self._service_time(job)
        while self.waiting and len(self.serving) < self.servers:
            self._serve(self.waiting.popleft())

    def _service_time(self, job: Job) -> float:
        if self.services is not None:
            return self.services.draw()
        return job.size / self.rate if self.rate else job.work

    def receive(self, job: Job) -> None:
        kernel = self.kernel
        job.arrived = now = kernel.now
        job.started = -1.0
        services = self.services
        job.service = self._service_time(job) if services is None else services.draw()
        ahead, busy = self.present, len(self.serving)
        if ahead >= self.capacity:
            self._refuse(job)
            return
        self.present = ahead + 1
        if busy < self.servers:
            self.level.record(now, ahead + 1, busy + 1, SERVED_AT_ONCE)
            self._serve(job)
        else:
            self.level.record(now, ahead + 1, busy, QUEUED)
            self.waiting.append(job)
            if kernel.observer is not None:
                self.report("queued", job, ahead)

    def _refuse(self, job: Job) -> None:
        if self.refusing:  # overflow has led the job back here, and nothing has changed
            self.report("exited", job)
            return
        self.refused += 1
        self.level.record(self.kernel.now, self.present, len(self.serving), BLOCKED)
        self.report("blocked", job, self.present)
        if self.overflow is not None and (target := self.overflow.pick(job)):
            self.refusing = True
            target.receive(job)
            self.refusing = False

    def _serve(self, job: Job) -> None:
        kernel = self.kernel
        job.server = server = heappop(self.free) if self.free else len(self.serving)
        job.started = kernel.now
        self.serving[server] = kernel.schedule(job.service, DEPARTURE, self, job)
        if kernel.observer is not None:
            self.report("started", job, server)

    def fire(self, event: Event) -> None:
        kernel, job, serving = self.kernel, event.job, self.serving
        assert job is not None
        now = kernel.now
        del serving[job.server]
        heappush(self.free, job.server)
        self.present = present = self.present - 1
        self.visits.record(now, job.arrived, job.service)
        if kernel.observer is not None:
            self.report("served", job, job.server)
        if self.waiting and len(serving) < self.servers:
            self._serve(self.waiting.popleft())
        self.level.record(now, present, len(serving), OTHER)
        target = self.route.pick(job)
        if target is not None:
            kernel.hand_on(job, target)

    def population(self) -> int:
        return self.present

    def restart_statistics(self) -> None:
        self.refused = 0
        self.level = Level(self.kernel.now, self.present, len(self.serving))
        self.visits = Tally(self.kernel.now)

    def reading(self) -> Reading:
        return read_queue(self.level, self.visits, self.servers, self.kernel.now)
