"""Fair queueing, and the virtual clock of the generalised processor sharing that it emulates."""

from __future__ import annotations

from heapq import heappop, heappush, heapreplace
from typing import TYPE_CHECKING

from qviz.kernel.job import Job
from qviz.kernel.kernel import on_grid
from qviz.nodes.station.queues import PriorityQueue

if TYPE_CHECKING:
    from qviz.nodes.station.facility import Facility


class FairQueue(PriorityQueue):
    """Takes whole jobs in the order in which generalised processor sharing would finish them."""

    def __init__(self, station: Facility) -> None:
        super().__init__(station)
        self.station, self.fluid = station, VirtualClock()
        self.tags: dict[Job, float] = {}  # of those waiting

    def rank(self, job: Job) -> float:
        """Adds the job to the fluid, and returns its tag. So it must be asked only once."""
        now, weight = self.station.kernel.now, self.station.spec.weight(job.job_class)
        tag = self.fluid.add(now, job.job_class, weight, job.service)
        self.tags[job] = tag = on_grid(tag, 12)  # it sums many roundings, and must still tie
        return tag

    def push_front(self, job: Job) -> None:
        """The fluid has had this job's work already."""
        super().push_front(job)
        self.tags[job] = min(self.tags.values(), default=self.fluid.virtual)

    def bypass(self, job: Job) -> None:
        self.rank(job)
        del self.tags[job]

    def remove(self, job: Job) -> None:
        super().remove(job)
        del self.tags[job]


class VirtualClock:
    """The fluid's virtual time, which runs at 1 over the weight of the classes that have work left.

    A job's tag is the virtual time at which the fluid finishes it. Each class has one entry in
    the heap, so a job costs O(log n) however many are waiting.
    """

    __slots__ = ("ends", "heap", "time", "virtual", "weight")

    def __init__(self) -> None:
        self.time = self.virtual = self.weight = 0.0
        self.ends: dict[str, float] = {}  # the last tag of each class that has work left
        self.heap: list[tuple[float, str, float]] = []  # a tag no later than that, and the weight

    def add(self, now: float, job_class: str, weight: float, service: float) -> float:
        """Adds a job to the fluid, and returns its tag."""
        self._advance(now)
        tag = self.ends.get(job_class, self.virtual) + service / weight
        if job_class not in self.ends:
            self.weight += weight
            heappush(self.heap, (tag, job_class, weight))
        self.ends[job_class] = tag
        return tag

    def _advance(self, now: float) -> None:
        heap = self.heap
        while heap:
            tag, job_class, weight = heap[0]
            if tag < self.ends[job_class]:
                heapreplace(heap, (self.ends[job_class], job_class, weight))
                continue
            drained = self.time + (tag - self.virtual) * self.weight
            if drained > now:
                self.virtual += (now - self.time) / self.weight
                break
            heappop(heap)
            del self.ends[job_class]
            self.time, self.virtual = drained, tag
            self.weight = self.weight - weight if heap else 0.0
        self.time = now
