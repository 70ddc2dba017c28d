"""The orders in which waiting jobs are taken."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Iterator
from heapq import heapify, heappop, heappush

from qviz.kernel.job import Job
from qviz.kernel.streams import Stream
from qviz.nodes.station.job_list import JobList

Lane = OrderedDict[Job, None]
"""Jobs in order, any of which can leave at a constant cost."""


class FifoQueue:
    """First in, first out."""

    __slots__ = ("jobs",)

    def __init__(self) -> None:
        self.jobs = JobList()

    def push(self, job: Job, rank: float) -> None:
        self.jobs.append(job)

    def pop(self) -> Job:
        return self.jobs.take_first()

    def remove(self, job: Job) -> None:
        self.jobs.remove(job)

    def in_order(self) -> Iterator[Job]:
        """From the front, without copying the line."""
        return iter(self.jobs)


class LifoQueue(FifoQueue):
    __slots__ = ()

    def pop(self) -> Job:
        return self.jobs.take_last()

    def in_order(self) -> Iterator[Job]:
        return reversed(self.jobs)


class RandomQueue(FifoQueue):
    __slots__ = ("places", "rng", "urn")

    def __init__(self, rng: Stream) -> None:
        super().__init__()
        self.rng = rng
        self.urn: list[Job] = []
        self.places: dict[Job, int] = {}

    def push(self, job: Job, rank: float) -> None:
        self.jobs.append(job)
        self.places[job] = len(self.urn)
        self.urn.append(job)

    def pop(self) -> Job:
        job = self.urn[int(self.rng.draw() * len(self.urn))]
        self.remove(job)
        return job

    def remove(self, job: Job) -> None:
        self.jobs.remove(job)
        place, last = self.places.pop(job), self.urn.pop()
        if last is not job:
            self.urn[place], self.places[last] = last, place


class ClassQueues(FifoQueue):
    """A lane for each class. A job that was interrupted goes back to the front of its own."""

    __slots__ = ("lanes",)

    def __init__(self) -> None:
        super().__init__()
        self.lanes: dict[str, Lane] = {}

    def push(self, job: Job, rank: float) -> None:
        if job.job_class not in self.lanes:
            self.lanes[job.job_class] = OrderedDict()
        self.jobs.append(job)
        self.lanes[job.job_class][job] = None
        if job.started >= 0:
            self.lanes[job.job_class].move_to_end(job, last=False)

    def remove(self, job: Job) -> None:
        self.jobs.remove(job)
        del self.lanes[job.job_class][job]


class PriorityQueue(ClassQueues):
    """The lowest rank first, and among equals the first to join."""

    __slots__ = ("entries", "heap")

    def __init__(self) -> None:
        super().__init__()
        self.heap: list[tuple[float, int]] = []  # rank and turn; some of these jobs may have left
        self.entries: dict[int, Job] = {}

    def push(self, job: Job, rank: float) -> None:
        ClassQueues.push(self, job, rank)
        self.entries[job.turn] = job
        heappush(self.heap, (rank, job.turn))

    def pop(self) -> Job:
        while (job := self.entries.get(heappop(self.heap)[1])) is None:
            pass
        self.remove(job)
        return job

    def remove(self, job: Job) -> None:
        ClassQueues.remove(self, job)
        del self.entries[job.turn]
        if len(self.heap) > 2 * len(self.entries) + 64:
            self.heap = [entry for entry in self.heap if entry[1] in self.entries]
            heapify(self.heap)

    def in_order(self) -> Iterator[Job]:
        heap = self.heap
        frontier = [(heap[0], 0)] if heap else []
        while frontier:
            entry, at = heappop(frontier)
            for child in range(2 * at + 1, min(2 * at + 3, len(heap))):
                heappush(frontier, (heap[child], child))
            if entry[1] in self.entries:
                yield self.entries[entry[1]]
