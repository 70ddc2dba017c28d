"""What a link adds round a queue: processing before it, and errors and propagation after."""

from __future__ import annotations

import math
from typing import ClassVar

from qviz.kernel.event import DELIVERY, PROCESSED, Event
from qviz.kernel.job import Job
from qviz.kernel.node import Node
from qviz.kernel.streams import Stream
from qviz.model.schedules.periods import Periods
from qviz.model.schema import StationSpec
from qviz.nodes.routing import UNIT_UNIFORM, Route
from qviz.stats.tally import Tally


class Delay(Node):
    """Holds any number of jobs, each for its own time. It goes by its station's name."""

    __slots__ = ("delays", "station", "tally", "under_way")

    purpose: ClassVar[str]
    kind: ClassVar[int]  # of its events
    delays: Stream

    def __init__(self, station: Node) -> None:
        super().__init__(station.kernel, station.name)
        self.station = station.index
        self.under_way: dict[Event, float] = {}  # each with its whole delay
        self.tally = Tally(self.kernel.now)

    def receive(self, job: Job) -> None:
        kernel, delay = self.kernel, self.delays.draw()
        self.under_way[kernel.schedule(delay, self.kind, self, job)] = delay
        self.tally.record(kernel.now, kernel.now, delay)
        self.report("delayed", job, target=self.purpose)

    def population(self) -> int:
        return len(self.under_way)


class Processing(Delay):
    """The delay before a station's queue."""

    __slots__ = ()

    purpose, kind = "processing", PROCESSED

    def __init__(self, station: Node) -> None:
        super().__init__(station)
        self.kernel.index_of[self.name] = self.index  # jobs sent to the station come here first

    def fire(self, event: Event) -> None:
        assert event.job is not None
        del self.under_way[event]
        self.kernel.nodes[self.station].receive(event.job)

    def backlog(self) -> int:
        return len(self.under_way) + self.kernel.nodes[self.station].backlog()


class Propagation(Delay):
    """The delay between a station's servers and the next node."""

    __slots__ = ("route",)

    purpose, kind = "propagation", DELIVERY
    route: Route

    def fire(self, event: Event) -> None:
        assert event.job is not None
        del self.under_way[event]
        target = self.route.pick(event.job)
        if target is not None:
            target.receive(event.job)


class Errors:
    """Random loss of served jobs, by a chance for each job and a chance for each bit."""

    __slots__ = ("job_intact", "log_intact_bit", "lost", "rng", "tally")

    def __init__(self, node: Node) -> None:
        self.rng = node.stream("errors", UNIT_UNIFORM)
        self.restart(node.kernel.now)

    def configure(self, spec: StationSpec) -> None:
        self.job_intact = 1 - (spec.error_rate or 0.0)
        rate = spec.bit_error_rate or 0.0
        self.log_intact_bit = math.log1p(-rate) if rate < 1 else -1e30

    def restart(self, now: float, periods: Periods | None = None) -> None:
        self.lost = 0
        self.tally = Tally(now, periods)

    def corrupts(self, job: Job, now: float) -> bool:
        """Draws and records whether the job is lost."""
        lost = self.rng.draw() >= self.job_intact * math.exp(job.size * self.log_intact_bit)
        self.lost += lost
        self.tally.record(now, now, lost)
        return lost
