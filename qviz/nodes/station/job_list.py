# cython: nonecheck=False
"""Waiting jobs in the order that they joined."""

from __future__ import annotations

from collections.abc import Iterator

from qviz.kernel.job import Job


class JobList:
    """A list of jobs from which any can be removed at a constant cost.

    Removal leaves a gap, and gaps are closed now and then. A job records its own position, so it
    can be in only one list at a time.
    """

    __slots__ = ("front", "length", "slots")

    def __init__(self) -> None:
        self.slots: list[Job | None] = []
        self.front = 0  # there are only gaps before this position
        self.length = 0

    def __len__(self) -> int:
        return self.length

    def __iter__(self) -> Iterator[Job]:
        return filter(None, map(self.slots.__getitem__, range(self.front, len(self.slots))))

    def __reversed__(self) -> Iterator[Job]:
        return filter(None, reversed(self.slots))

    def append(self, job: Job) -> None:
        job.position = len(self.slots)
        self.slots.append(job)
        self.length += 1

    def prepend(self, job: Job) -> None:
        if not self.front:
            room = self.length // 2 + 1
            self.slots[:0] = [None] * room
            self.front = room
            for each in self:
                each.position += room
        self.front -= 1
        job.position = self.front
        self.slots[self.front] = job
        self.length += 1

    def take_first(self) -> Job:
        job = None
        while job is None:
            job = self.slots[self.front]
            self.front += 1
        self.remove(job)
        return job

    def take_last(self) -> Job:
        while (job := self.slots[-1]) is None:
            self.slots.pop()
        self.remove(job)
        return job

    def remove(self, job: Job) -> None:
        self.slots[job.position] = None
        self.length -= 1
        if len(self.slots) > 2 * self.length + 64:
            self._close_gaps()

    def _close_gaps(self) -> None:
        slots = self.slots
        self.slots, self.front, self.length = [], 0, 0
        for job in slots:
            if job is not None:
                self.append(job)
