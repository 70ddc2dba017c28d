"""The virtual clock of generalised processor sharing, which fair queueing emulates."""

from __future__ import annotations

from heapq import heappop, heappush, heapreplace


class VirtualClock:
    """Virtual time runs at 1 over the weight of the classes that have work left.

    A job's tag is the virtual time at which the fluid finishes it. Each class has one entry in
    the heap, so a job costs O(log n) however many are waiting.
    """

    __slots__ = ("ends", "heap", "time", "virtual", "weight")

    def __init__(self) -> None:
        self.time = self.virtual = self.weight = 0.0
        self.ends: dict[str, float] = {}  # the last tag of each class that has work left
        self.heap: list[tuple[float, str, float]] = []  # a tag no later than that, and the weight

    def add(self, now: float, job_class: str, weight: float, service: float) -> float:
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
