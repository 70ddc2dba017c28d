"""The thing that queues: a packet, a call or a customer."""

from __future__ import annotations


class Job:
    __slots__ = ("arrived", "born", "number", "server", "service", "size", "started", "work")

    def __init__(self, number: int, born: float, size: float, work: float) -> None:
        self.number = number
        self.born = born
        self.size = size
        self.work = work  # the service time that it brings, for nodes that have none of their own
        # The rest describes the present visit.
        self.arrived = born
        self.started = -1.0
        self.service = 0.0
        self.server = -1
