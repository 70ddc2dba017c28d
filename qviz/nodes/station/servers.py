# cython: wraparound=False, nonecheck=False
"""A station's servers: which are free, and what each is doing."""

from __future__ import annotations

from heapq import heappop, heappush

from qviz.kernel.event import DEPARTURE, SLICE, Event
from qviz.kernel.job import Job
from qviz.kernel.node import Node

OVERRUN = 1 + 1e-9  # work that exceeds a time limit only by rounding still fits it
_OVERRUN = OVERRUN  # compiled, this one is a C number, which Python cannot import


class Servers:
    """Identical servers, numbered from 0, that never fail and work at a speed of 1.

    Only this class decides whether a server is free, or turns work into time.
    """

    __slots__ = ("busy", "count", "held", "idle", "node", "serving")

    def __init__(self, node: Node) -> None:
        self.node = node
        self.count = 0.0
        self.busy = 0
        self.serving: list[Event | None] = []  # by server, the event that ends its present work
        self.held: dict[int, tuple[Job, int]] = {}  # by server, a finished job and its next node
        self.idle: list[int] = []  # a heap; every server from busy + len(idle) up is idle too

    def resize(self, count: float) -> None:
        """Changes the number of servers. One that is removed first finishes its job."""
        self.count = count

    def has_free(self) -> bool:
        return self.busy < self.count

    @property
    def in_overtime(self) -> bool:
        """Whether servers that were removed are still busy."""
        return self.busy > self.count

    @property
    def working(self) -> int:
        """How many are neither idle nor holding a finished job."""
        return self.busy - len(self.held)

    def has(self, job: Job) -> bool:
        """Whether one of them is working on the job."""
        event = self.serving[job.server] if 0 <= job.server < len(self.serving) else None
        return event is not None and event.job is job

    def off_duty(self, shown: int) -> set[int]:
        """Which of the first servers are away, or in overtime. Idle ones are the first to go."""
        taken = {at for at, event in enumerate(self.serving[:shown]) if event} | self.held.keys()
        order = sorted(range(shown), key=lambda at: at not in taken)
        hidden = self.busy - len(taken.intersection(order))
        return set(order[int(min(max(self.count - hidden, 0), shown)) :])

    def acquire(self, job: Job) -> None:
        """Gives the job the idle server with the lowest number."""
        if self.idle:
            job.server = heappop(self.idle)
        else:
            job.server = self.busy
        self.busy += 1
        if self.busy > len(self.serving):
            self.serving.append(None)

    def release(self, job: Job) -> None:
        self.serving[job.server] = None
        self.busy -= 1
        if job.server != self.busy + len(self.idle):
            heappush(self.idle, job.server)

    def run(self, job: Job, limit: float) -> None:
        """Works on the job until it is done, or for `limit` seconds if that is sooner."""
        if job.remaining <= limit * _OVERRUN:
            delay, kind = job.remaining, DEPARTURE
        else:
            delay, kind = limit, SLICE
        job.remaining -= delay
        self.serving[job.server] = self.node.kernel.schedule(delay, kind, self.node, job)

    def work_until(self, event: Event) -> float:
        """The work that a server will do between now and its pending event."""
        kernel = self.node.kernel
        return max(event.time - kernel.now + (event.slack - kernel.slack), 0.0)

    def interrupt(self, job: Job) -> None:
        """Stops work on the job, adds what was left undone to `remaining`, and frees its server."""
        event = self.serving[job.server]
        if event is not None and event.pending:
            job.remaining += self.work_until(event)
            self.node.kernel.cancel(event)
        self.release(job)

    def hold(self, job: Job, target: int) -> None:
        """Keeps a finished job on its server, until the node with index `target` has room."""
        self.serving[job.server] = None
        self.held[job.server] = (job, target)
