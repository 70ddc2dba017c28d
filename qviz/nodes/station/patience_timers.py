"""The events at which waiting jobs will give up."""

from __future__ import annotations

from typing import Any

from qviz.kernel.event import Event
from qviz.kernel.job import Job


class PatienceTimers:
    """Each waiting job's abandonment event, found by `Job.timer`: a large dict would be slower."""

    __slots__ = ("events", "vacant")

    def __init__(self) -> None:
        self.events: list[Any] = []
        self.vacant: list[int] = []

    def __len__(self) -> int:
        return len(self.events) - len(self.vacant)

    def put(self, job: Job, event: Event) -> None:
        if self.vacant:
            job.timer = self.vacant.pop()
            self.events[job.timer] = event
        else:
            job.timer = len(self.events)
            self.events.append(event)

    def pop(self, job: Job) -> Event:
        """Removes and returns the job's event. It must have one."""
        event: Event = self.events[job.timer]
        self.events[job.timer] = None
        self.vacant.append(job.timer)
        job.timer = -1
        return event
