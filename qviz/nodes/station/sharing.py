"""Disciplines under which jobs are served together, each at a share of the speed.

Both keep one virtual clock and a heap of the virtual times at which jobs finish. An arrival or a
departure then moves one event, rather than every job's.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Iterator
from heapq import heapify, heappop, heappush
from itertools import chain

from qviz.kernel.event import DEPARTURE, Event
from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.model.model import Model
from qviz.model.schema import FacilitySpec
from qviz.model.snapshots import Fact, Snapshot, WaitCause
from qviz.nodes.station.facility import Facility
from qviz.nodes.station.snapshot import sharing_facts, sharing_snapshot
from qviz.stats.level import OTHER, QUEUED, SERVED_AT_ONCE


class ProcessorSharing(Facility):
    """Every job present gets an equal share of the servers, though never more than one."""

    __slots__ = ("active", "departure", "heap", "lanes", "last", "speed", "turns", "virtual")

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        super().__init__(kernel, name, model)
        self.virtual = self.speed = 0.0
        self.last = (0.0, 0.0)  # the time and slack at which `virtual` was right
        self.turns = 0
        self.active: dict[Job, tuple[float, float]] = {}  # each with its tag and its weight
        self.lanes: dict[str, deque[Job]] = {}  # those who wait, by class; only under GPS
        self.heap: list[tuple[float, int, Job]] = []
        self.departure: Event | None = None

    def configure(self, described: FacilitySpec) -> None:
        self._advance()
        super().configure(described)
        if self.present:
            self._reweigh()
            self._replan()

    def _reweigh(self) -> None:
        """Gives the jobs in service their new weights."""

    def _advance(self) -> None:
        """Brings the virtual clock up to now."""
        now, slack = self.kernel.now, self.kernel.slack
        self.virtual += (now - self.last[0] + (slack - self.last[1])) * self.speed
        self.last = (now, slack)

    def _activate(self, job: Job, weight: float, owed: float) -> None:
        tag = self.virtual + owed / weight
        self.active[job] = (tag, weight)
        heappush(self.heap, (tag, job.turn, job))

    def _start(self, job: Job, weight: float) -> None:
        job.started = self.kernel.now
        self.note_start(job)
        self._activate(job, weight, job.service)
        self.report("started", job, target="shared")

    def _virtual_speed(self) -> float:
        return min(self.servers.count / self.present, 1.0)

    def _class_share(self, job_class: str) -> float:
        return self.by_class[job_class].present * self.speed

    def _replan(self) -> None:
        """Moves the next departure, and records the new shares."""
        kernel = self.kernel
        if self.departure is not None:
            kernel.cancel(self.departure)
        self.busy = int(min(self.present, self.servers.count))
        if self.present:
            self.speed = self._virtual_speed()
            tag, _, job = self.heap[0]
            left = max(tag - self.virtual, 0.0)
            if self.speed or left <= 1e-12 * tag:  # with no server, only a finished job can leave
                delay = left / self.speed if self.speed else 0.0
                self.departure = kernel.schedule(delay, DEPARTURE, self, job)
        else:
            self.virtual = self.speed = 0.0
        self.level.record(kernel.now, self.present, self.busy, OTHER)
        if self.server_time is not None:
            self.record_duty()
        for name, meter in self.by_class.items():
            if meter.present or meter.busy:
                meter.busy = self._class_share(name)
                meter.change(kernel.now, 0, 0)

    def enter(self, job: Job) -> None:
        self._advance()
        self.turns = job.turn = self.turns + 1
        self.count(job, 1, 0, SERVED_AT_ONCE if self._accept(job) else QUEUED)
        self._replan()

    def _accept(self, job: Job) -> bool:
        """Starts or queues an arrival, and says whether it counts as served without waiting."""
        self._start(job, 1.0)
        return self.present < self.servers.count

    def _retire(self, job: Job, job_class: str) -> None:
        del self.active[job]

    def displace(self, victim: Job, job: Job) -> None:
        self._advance()
        if victim in self.active:
            self.heap = [entry for entry in self.heap if entry[2] is not victim]
            heapify(self.heap)
            self.report("preempted", victim, target="displaced")
            self._retire(victim, victim.job_class)
        else:
            self.lanes[victim.job_class].remove(victim)
        self.count_abandoned(victim, "displaced")
        self.enter(job)

    def fire(self, event: Event) -> None:
        self._advance()
        self.virtual, _, job = heappop(self.heap)
        intact = self.survives(job)
        self.count(job, -1, 0, OTHER)
        job_class = job.job_class  # which it may lose as it leaves
        self.end_visit(job, intact)
        self._retire(job, job_class)
        self._replan()
        if intact:
            self.send_on(job)

    def progress(self) -> Iterator[tuple[Job, float]]:
        """Each job in service, oldest first, with the share of its work that is done."""
        virtual = self.virtual + (self.kernel.now - self.last[0]) * self.speed
        for job, (tag, weight) in self.active.items():
            yield job, 1 - (tag - virtual) * weight / job.service if job.service else 1.0

    def snapshot(self) -> Snapshot:
        return sharing_snapshot(self)

    def facts(self) -> Iterable[Fact]:
        return sharing_facts(self)

    def wait_cause(self) -> WaitCause:
        jobs = [job.number for job in self.active]
        return WaitCause("behind", jobs=jobs) if self.servers.count else WaitCause("off duty")


class GeneralisedSharing(ProcessorSharing):
    """Classes share the server by weight, and each serves its own jobs in order."""

    __slots__ = ("weight",)

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        super().__init__(kernel, name, model)
        self.weight = 0.0  # of the classes in service, each of which has a lane

    def configure(self, described: FacilitySpec) -> None:
        before = (self.spec.service, self.spec.rate) if self.lanes else None
        super().configure(described)
        if before != (self.spec.service, self.spec.rate):
            for job in chain.from_iterable(self.lanes.values()):
                job.service = self.service_time(job)

    def _reweigh(self) -> None:
        owed = {job: (tag - self.virtual) * weight for job, (tag, weight) in self.active.items()}
        self.heap.clear()
        for job, work in owed.items():
            self._activate(job, self.spec.weight(job.job_class), work)
        self.weight = math.fsum(map(self.spec.weight, self.lanes))

    def _virtual_speed(self) -> float:
        return self.servers.count / self.weight

    def _class_share(self, job_class: str) -> float:
        return self.spec.weight(job_class) * self.speed if job_class in self.lanes else 0.0

    def _accept(self, job: Job) -> bool:
        if job.job_class in self.lanes:
            self.report("queued", job, present=len(self.lanes[job.job_class]) + 1)
            self.lanes[job.job_class].append(job)
            return False
        weight = self.spec.weight(job.job_class)
        self.lanes[job.job_class] = deque()
        self.weight += weight
        self._start(job, weight)
        return self.servers.count > 0

    def _retire(self, job: Job, job_class: str) -> None:
        _, weight = self.active.pop(job)
        if lane := self.lanes[job_class]:
            self._start(lane.popleft(), weight)
        else:
            del self.lanes[job_class]
            self.weight = self.weight - weight if self.lanes else 0.0
