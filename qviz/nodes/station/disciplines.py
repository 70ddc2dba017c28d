"""Disciplines that only choose who is next: a job, once started, runs to its end."""

from __future__ import annotations

from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel, on_grid
from qviz.model.model import Model
from qviz.nodes.routing import UNIT_UNIFORM
from qviz.nodes.station.queues import FifoQueue, LifoQueue, PriorityQueue, RandomQueue
from qviz.nodes.station.station import Station
from qviz.nodes.station.virtual_clock import VirtualClock


class LastInFirstOut(Station):
    __slots__ = ()

    def new_line(self) -> FifoQueue:
        return LifoQueue()


class RandomOrder(Station):
    __slots__ = ()

    def new_line(self) -> FifoQueue:
        return RandomQueue(self.stream("order", UNIT_UNIFORM))


class ShortestJobFirst(Station):
    __slots__ = ()

    def new_line(self) -> FifoQueue:
        return PriorityQueue()

    def rank(self, job: Job) -> float:
        return job.service


class Priority(ShortestJobFirst):
    __slots__ = ()

    def rank(self, job: Job) -> float:
        return job.priority


class FairQueueing(ShortestJobFirst):
    """Sends whole jobs in the order in which generalised processor sharing would finish them."""

    __slots__ = ("fluid",)

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        super().__init__(kernel, name, model)
        self.fluid = VirtualClock()

    def rank(self, job: Job) -> float:
        now, weight = self.kernel.now, self.spec.weight(job.job_class)
        tag = self.fluid.add(now, job.job_class, weight, job.service)
        return on_grid(tag, 12)  # it sums many of the clock's roundings, and must still tie

    def enter(self, job: Job) -> None:
        if self.busy < self.servers:
            self.rank(job)  # it never waits here, but the fluid has to carry it too
        super().enter(job)

    def line_up_again(self) -> None:
        self.fluid = VirtualClock()
        super().line_up_again()
