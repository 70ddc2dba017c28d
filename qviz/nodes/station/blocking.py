"""Blocking after service: a finished job keeps its server until the next station has room."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING, cast

from qviz.kernel.event import RELEASE, Event
from qviz.kernel.faults import RunStopped
from qviz.kernel.job import Job
from qviz.kernel.node import Node

if TYPE_CHECKING:
    from qviz.nodes.station.facility import Facility
    from qviz.nodes.station.station import Station


class BlockedJobs(Node):
    """Lets held jobs into a station, one event each, in the order that they finished."""

    __slots__ = ("held", "opening", "station")

    def __init__(self, station: Node) -> None:
        super().__init__(station.kernel, station.name)
        self.station = station.index
        self.held: deque[tuple[int, Job]] = deque()  # each job, with its sender
        self.opening: Event | None = None

    def _facility(self) -> Facility:
        return cast("Facility", self.kernel.nodes[self.station])

    def is_open(self, job: Job) -> bool:
        """Whether the job may go straight in, with nothing else due that might come first."""
        kernel = self.kernel
        return not self.held and self._facility().has_room(job) and kernel.next_time() > kernel.now

    def try_admit(self) -> None:
        """Schedules the entry of the first held job, if there is room for it."""
        if self.opening is None and self.held and self._facility().has_room(self.held[0][1]):
            self.opening = self.kernel.schedule(0.0, RELEASE, self, self.held[0][1])

    def fire(self, event: Event) -> None:
        self.opening = None
        sender, job = self.held[0]
        if self._facility().has_room(job):
            self.held.popleft()
            cast("Station", self.kernel.nodes[sender]).send_held(job, self._facility())
            self.try_admit()
        for waiting in dict.fromkeys(index for index, _ in self.held):
            check_deadlock(cast("Facility", self.kernel.nodes[waiting]))


def check_deadlock(start: Facility) -> None:
    """Stops the run if `start`, and all that it waits for, wait only for each other."""
    waits: dict[Facility, list[Facility]] = {}
    frontier = [start]
    while frontier:
        node = frontier.pop()
        if node not in waits:
            awaited = cast("list[Facility] | None", node.awaited())
            if awaited is None or any(
                each.blocked_jobs and each.blocked_jobs.opening for each in awaited
            ):
                return
            waits[node] = awaited
            frontier += awaited
    path = [start]
    while path[-1] not in path[:-1]:
        path.append(waits[path[-1]][0])
    cycle = [node.name for node in path[path.index(path[-1]) :]]
    raise RunStopped(
        f"deadlock at {start.kernel.now:.10g} s: {' → '.join(cycle)}. Each is full, and holds a "
        'finished job for the next. Add room, or let one of them drop (when_full = "drop")',
        tuple(cycle[:-1]),
    )
