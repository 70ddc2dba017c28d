"""Events, their kinds, and the order of those that fall at one instant."""

from __future__ import annotations

from operator import attrgetter
from typing import TYPE_CHECKING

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

_KINDS = (
    ("change", 0),
    ("departure", 1),
    ("arrival", 4),
    ("transfer", 4),
    ("abandonment", 2),
    ("release", 3),
    ("slice", 4),
    ("processed", 4),
    ("delivery", 4),
    ("burst", 4),
    ("sample", 4),
    ("poll", 5),
    ("move", 4),
    ("crossing", 4),
    ("waypoint", 4),
    ("call", 4),
)
KIND_NAMES = tuple(name for name, _ in _KINDS)
PHASES = tuple(phase for _, phase in _KINDS)
"""By kind. At one instant the lower phase fires first; within a phase, the first scheduled."""


class Event:
    """The event list makes these, and fills them in.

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

    def precedes(self, other: Event) -> bool:
        if self.time != other.time:
            return self.time < other.time
        if self.phase != other.phase:
            return self.phase < other.phase
        return self.order < other.order


firing_order = attrgetter("time", "phase", "order")
"""A sort key that agrees with `Event.precedes`."""
