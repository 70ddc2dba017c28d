"""The thing that queues: a packet, a call or a customer."""

from __future__ import annotations


class Job:
    """`Kernel.new_job` makes these."""

    __slots__ = (
        "arrived",
        "born",
        "job_class",
        "number",
        "place",
        "priority",
        "remaining",
        "server",
        "service",
        "size",
        "started",
        "turn",
        "work",
    )

    def begin(self, number: int, born: float, job_class: str, priority: int, size: float) -> None:
        self.number = number
        self.born = born
        self.size = size
        self.job_class = job_class
        self.priority = priority
        self.work = 0.0  # the service time that it brings, for nodes that have none of their own
        # The rest describes the present visit.
        self.arrived = born
        self.started = -1.0
        self.service = 0.0
        self.server = -1
        self.remaining = 0.0  # service still owed, beyond what its pending event covers
        self.turn = 0  # its place in the order of joining, which settles ties
        self.place = 0  # where the roll of those waiting keeps it
