"""The state of a node at one moment, as plain data for its figure to draw.

A snapshot counts every job, but lists only as many as a figure can show, so its cost does not
grow with a queue. Any kind of run can make one: nothing here refers to the simulator.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

MOST_WAITING, MOST_LANES, MOST_SERVERS, MOST_DELAYED = 60, 5, 100, 40
"""How many jobs of a queue, queues of a station, servers, and jobs of a delay are listed."""

Fact = tuple[str, str]
"""A label and a value, for one row of the inspector."""


class JobSnapshot(NamedTuple):
    """A job, with the share of its service, or of its delay, that is `done`."""

    number: int
    job_class: str
    service: float = 0.0
    done: float = 0.0
    waited: float = 0.0  # seconds of this visit in which it was not being served

    @property
    def work(self) -> float:
        """The seconds of service that it still needs."""
        return self.service * min(max(1 - self.done, 0.0), 1.0)


class QueueSnapshot(NamedTuple):
    """How many jobs there are, and the first few in order."""

    length: int = 0
    first: Sequence[JobSnapshot] = ()


class WaitCause(NamedTuple):
    """Why jobs are waiting at a node. The kinds are listed in `simulation/narration/journey.py`."""

    kind: str
    name: str = ""  # of the pool, or the full node, that they are waiting for
    jobs: Collection[int] = ()  # those that have what they are waiting for


class FrameSnapshot(NamedTuple):
    """A frame of time division, and how far into it the clock is."""

    length: float
    elapsed: float
    slots: Mapping[str, tuple[float, float]]  # by class, the offset and the length


@dataclass(kw_only=True, slots=True)
class Snapshot:
    """The counts that any node can give. Totals date from when statistics restarted."""

    present: int = 0
    departed: int = 0
    blocked: int = 0
    abandoned: int = 0
    lost: int = 0
    numbered_servers: bool = False  # whether a move's `server` always means the same one


@dataclass(kw_only=True, slots=True)
class SourceSnapshot(Snapshot):
    """A source of jobs."""

    on: int | None = None  # how many copies are in a burst, where that was counted
    rate: float | None = None  # jobs a second, as things stand


@dataclass(kw_only=True, slots=True)
class QueueingSnapshot(Snapshot):
    """A node at which jobs wait."""

    waiting: QueueSnapshot = field(default_factory=QueueSnapshot)


@dataclass(kw_only=True, slots=True)
class PythonSnapshot(QueueingSnapshot):
    """A node written in Python."""

    timer: float | None = None  # the share of its next timer that has run


@dataclass(kw_only=True, slots=True)
class StationSnapshot(QueueingSnapshot):
    """A station or a trunk. Servers are numbered from 0."""

    lanes: Mapping[str, QueueSnapshot] = field(default_factory=dict)  # those waiting, by class
    numbered_servers: bool = True
    waiting_bits: float = 0.0
    busy: int = 0
    working: int = 0  # the busy servers that are not holding a finished job
    serving: Mapping[int, JobSnapshot] = field(default_factory=dict)  # by server
    held: Mapping[int, JobSnapshot] = field(default_factory=dict)  # finished, by server
    sharing: QueueSnapshot = field(default_factory=QueueSnapshot)  # served together, oldest first
    processing: Sequence[JobSnapshot] = ()
    propagating: Sequence[JobSnapshot] = ()
    last_sample: tuple[float, int] | None = None  # how long ago the monitor looked, and its count
    red_average: float = 0.0
    utilization: float | None = None  # so far; None where the servers have no limit
    finish_tags: Mapping[str, float] = field(default_factory=dict)  # of each lane's first job
    frame: FrameSnapshot | None = None
    on_duty: float = math.inf  # not counting those in overtime
    off_duty: Collection[int] = ()  # the servers that are away, or only finishing a last job
    repairs: Mapping[int, float] = field(default_factory=dict)  # by server, the share that is done
    changeovers: Mapping[int, float] = field(default_factory=dict)  # likewise
    batches: Mapping[int, QueueSnapshot] = field(default_factory=dict)  # by server, its other jobs
    speed: float = 1.0  # where all the servers have the same
    lacking: Sequence[str] = ()  # the pools for which its next job is waiting
    service_level: float | None = None  # so far


class UnitSnapshot(NamedTuple):
    """A unit of a pool that is in use, by a job that got it at a station."""

    job: int
    job_class: str
    station: str
    server: int  # below 0 if the job is keeping the unit, and is not in service there


@dataclass(kw_only=True, slots=True)
class PoolSnapshot(Snapshot):
    """A pool, with the first of its units that are in use."""

    size: int
    in_use: int
    waiting: int
    units: Sequence[UnitSnapshot]
    utilization: float | None


@dataclass(kw_only=True, slots=True)
class RingSnapshot(Snapshot):
    """A polling system. Queues are numbered from 0."""

    queues: Sequence[QueueSnapshot]
    position: float  # the server's: 1.5 is halfway from queue 1 to queue 2
    serving: JobSnapshot | None
    allowed: float  # how many more jobs this visit may serve
    visit_age: float
    numbered_servers: bool = True


class Incident(NamedTuple):
    """When and where a call was handed off, blocked or dropped."""

    time: float
    what: str  # "handoff", "blocked" or "dropped"
    x: float
    y: float


@dataclass(kw_only=True, slots=True)
class CellularSnapshot(Snapshot):
    """A field of cells. Each array has a row for each mobile, and positions are in metres."""

    now: float
    busy: Sequence[int]  # channels, by cell
    incidents: Sequence[Incident]  # the latest
    totals: Mapping[str, int]  # of each kind of incident
    numbers: NDArray[np.intp]
    cells: NDArray[np.intp]
    calls: NDArray[np.intp]  # the number of the job that is its call, or 0
    positions: NDArray[np.float64]
    headings: NDArray[np.float64]  # the direction of travel, in radians
    trails: NDArray[np.float32]  # past positions, newest first; NaN where there is none
