# cython: nonecheck=False
"""Waiting lines: the orders in which waiting jobs are taken."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Iterator
from heapq import heapify, heappop, heappush, merge
from itertools import chain, islice
from math import inf
from typing import TYPE_CHECKING

from qviz.kernel.job import Job
from qviz.kernel.kernel import on_grid
from qviz.nodes.routing import UNIT_UNIFORM
from qviz.nodes.station.job_list import JobList

if TYPE_CHECKING:
    from qviz.nodes.station.facility import Facility

WORK_DIGITS = 9  # work left is a difference of times, so equal amounts differ after these

Lane = OrderedDict[Job, None]
"""Jobs in order, any of which can leave at a constant cost."""


class FifoQueue:
    """First in, first out. The other lines extend it, and all keep `jobs` in order of joining."""

    __slots__ = ("jobs",)

    def __init__(self, station: Facility) -> None:
        self.jobs = JobList()

    def rank(self, job: Job) -> float:
        """How urgent the line takes a job to be. The lowest is the most urgent."""
        return job.turn

    def bypass(self, job: Job) -> None:
        """Is told of an arrival that starts without waiting."""

    def push(self, job: Job) -> None:
        self.jobs.append(job)

    def push_front(self, job: Job) -> None:
        """Takes back a job whose service was cut short, to be the next."""
        self.jobs.prepend(job)

    def pop(self) -> Job:
        return self.jobs.take_first()

    def remove(self, job: Job) -> None:
        self.jobs.remove(job)

    def in_order(self) -> Iterator[Job]:
        """From the front, without copying the line."""
        return iter(self.jobs)


class LifoQueue(FifoQueue):
    """Last in, first out."""

    __slots__ = ("returned",)

    def __init__(self, station: Facility) -> None:
        super().__init__(station)
        self.returned: list[Job] = []  # these stay on top of any later arrival

    def rank(self, job: Job) -> float:
        return -job.turn

    def push_front(self, job: Job) -> None:
        self.jobs.prepend(job)
        self.returned.append(job)

    def pop(self) -> Job:
        if not self.returned:
            return self.jobs.take_last()
        self.jobs.remove(self.returned[-1])
        return self.returned.pop()

    def remove(self, job: Job) -> None:
        self.jobs.remove(job)
        if self.returned and job in self.returned:
            self.returned.remove(job)

    def in_order(self) -> Iterator[Job]:
        others = islice(reversed(self.jobs), self.jobs.length - len(self.returned))
        return chain(reversed(self.returned), others)


class RandomQueue(FifoQueue):
    """Takes any waiting job, each with the same chance."""

    __slots__ = ("candidates", "positions", "returned", "rng")

    def __init__(self, station: Facility) -> None:
        super().__init__(station)
        self.rng = station.stream("order", UNIT_UNIFORM)
        self.candidates: list[Job] = []
        self.positions: dict[Job, int] = {}
        self.returned: list[Job] = []  # these go before any is picked, the last of them first

    def push(self, job: Job) -> None:
        self.jobs.append(job)
        self.positions[job] = len(self.candidates)
        self.candidates.append(job)

    def push_front(self, job: Job) -> None:
        self.jobs.prepend(job)
        self.returned.append(job)

    def pop(self) -> Job:
        if self.returned:
            job = self.returned[-1]
        else:
            job = self.candidates[int(self.rng.draw() * len(self.candidates))]
        self.remove(job)
        return job

    def remove(self, job: Job) -> None:
        self.jobs.remove(job)
        if self.returned and job in self.returned:
            self.returned.remove(job)
            return
        at, last = self.positions.pop(job), self.candidates.pop()
        if last is not job:
            self.candidates[at], self.positions[last] = last, at


class ClassQueues(FifoQueue):
    """A lane for each class. A job that was interrupted goes back to the front of its own."""

    __slots__ = ("lanes",)

    def __init__(self, station: Facility) -> None:
        super().__init__(station)
        self.lanes: dict[str, Lane] = {}

    def push(self, job: Job) -> None:
        if job.job_class not in self.lanes:
            self.lanes[job.job_class] = OrderedDict()
        self.jobs.append(job)
        self.lanes[job.job_class][job] = None
        if job.started >= 0:
            self.lanes[job.job_class].move_to_end(job, last=False)

    def push_front(self, job: Job) -> None:
        ClassQueues.push(self, job)
        self.lanes[job.job_class].move_to_end(job, last=False)

    def remove(self, job: Job) -> None:
        self.jobs.remove(job)
        del self.lanes[job.job_class][job]


class PriorityQueue(ClassQueues):
    """The lowest rank first, and among equals the first to join. It ranks by a job's priority."""

    __slots__ = ("entries", "heap", "priorities")

    def __init__(self, station: Facility) -> None:
        super().__init__(station)
        self.heap: list[tuple[float, int]] = []  # rank and turn; some of these jobs may have left
        self.entries: dict[int, Job] = {}
        self.priorities = station.priorities  # the station alters this same dict

    def rank(self, job: Job) -> float:
        return self.priorities.get(job.job_class, job.priority) if self.priorities else job.priority

    def push(self, job: Job) -> None:
        ClassQueues.push(self, job)
        self.entries[job.turn] = job
        heappush(self.heap, (self.rank(job), job.turn))

    def push_front(self, job: Job) -> None:
        ClassQueues.push_front(self, job)
        self.entries[job.turn] = job
        heappush(self.heap, (-inf, job.turn))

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
        seen: set[int] = set()  # a job that left and came back has two entries
        while frontier:
            entry, at = heappop(frontier)
            for child in range(2 * at + 1, min(2 * at + 3, len(heap))):
                heappush(frontier, (heap[child], child))
            if entry[1] in self.entries and entry[1] not in seen:
                seen.add(entry[1])
                yield self.entries[entry[1]]


class ShortestJobQueue(PriorityQueue):
    """The shortest service time first."""

    __slots__ = ()

    def rank(self, job: Job) -> float:
        return job.service


class ShortestRemainingQueue(PriorityQueue):
    """The least remaining work first."""

    __slots__ = ()

    def rank(self, job: Job) -> float:
        return remaining_work(job)


class NewestFirstQueue(PriorityQueue):
    """The latest to arrive first. Unlike a stack, it puts a preempted job back in its own place."""

    __slots__ = ()

    def rank(self, job: Job) -> float:
        return -job.turn


class AccumulatingQueue(ClassQueues):
    """The largest weight × time waited first. In a tie, the first to join."""

    def __init__(self, station: Facility) -> None:
        super().__init__(station)
        self.station = station

    def rank(self, job: Job) -> float:
        if job.started >= 0:
            return -inf
        waited = self.station.kernel.now - job.arrived
        return -on_grid(self.station.spec.weight(job.job_class) * waited, WORK_DIGITS)

    def _order(self, job: Job) -> tuple[float, int]:
        return self.rank(job), job.turn

    def pop(self) -> Job:
        job = min([next(iter(lane)) for lane in self.lanes.values() if lane], key=self._order)
        self.remove(job)
        return job

    def in_order(self) -> Iterator[Job]:
        return merge(*self.lanes.values(), key=self._order)


def remaining_work(job: Job) -> float:
    """The service that a job not now being served still needs, rounded so that equals tie."""
    return on_grid(job.service if job.started < 0 else job.remaining, WORK_DIGITS)
