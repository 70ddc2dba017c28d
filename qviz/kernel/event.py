"""Events, their kinds, and the order of those that fall at one instant."""

from __future__ import annotations

from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from qviz.kernel.job import Job

# These numbers enter the fingerprint, so a kind keeps its number for good.
CHANGE = 0
DEPARTURE = 1
ARRIVAL = 2
TRANSFER = 3
ABANDONMENT = 4
RELEASE = 5
SLICE = 6
PROCESSED = 7
DELIVERY = 8
BURST = 9
SAMPLE = 10
POLL = 11
MOVE = 12
CROSSING = 13
WAYPOINT = 14
CALL = 15
STEP = 16
FAILURE = 17
REPAIR = 18
CHANGEOVER = 19
TIMEOUT = 20


class EventKind(NamedTuple):
    """What the kernel knows of a kind of event."""

    name: str
    phase: int  # at one instant the lower phase fires first; within a phase, the first scheduled
    marks_time: bool = False  # it keeps a run going only while its node says that jobs await it


_KINDS = (
    EventKind("change", 0),
    EventKind("departure", 2),
    EventKind("arrival", 5),
    EventKind("transfer", 5),
    EventKind("abandonment", 3),
    EventKind("release", 4),
    EventKind("slice", 5),
    EventKind("processed", 5),
    EventKind("delivery", 5),
    EventKind("burst", 5),
    EventKind("sample", 5, marks_time=True),
    EventKind("poll", 6, marks_time=True),
    EventKind("move", 5),
    EventKind("crossing", 5),
    EventKind("waypoint", 5),
    EventKind("call", 5),
    EventKind("step", 1, marks_time=True),
    EventKind("failure", 3, marks_time=True),
    EventKind("repair", 2, marks_time=True),
    EventKind("changeover", 2),
    EventKind("timeout", 6),
)
KIND_NAMES = tuple(kind.name for kind in _KINDS)
PHASES = bytes(kind.phase for kind in _KINDS)
MARKS_TIME = bytes(kind.marks_time for kind in _KINDS)
"""These two are bytes, which compiled code reads faster than a tuple."""


class Event:
    """Something that is due to happen at a node. `EventList.add` makes these.

    Nothing that an event refers to may lead back to it: compiled, it is hidden from the garbage
    collector, whose chain of objects would tie each event to two others far away in memory.
    """

    __slots__ = ("index", "job", "kind", "order", "owner", "pending", "phase", "slack", "time")

    time: float
    slack: float  # what rounding took off `time`
    phase: int
    order: int  # how many events had been scheduled, with this one
    kind: int
    owner: int  # the index of its node
    job: Job | None
    index: int  # for the node's own use, such as which copy of a source this is
    pending: bool


firing_order = attrgetter("time", "phase", "order")
"""A sort key that agrees with the event list."""
