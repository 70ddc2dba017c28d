"""The base class of everything that events happen to."""

from __future__ import annotations

import copyreg
import zlib
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

from qviz.kernel.event import Event
from qviz.kernel.job import Job
from qviz.kernel.lehmer_streams import new_stream
from qviz.kernel.observer import Move
from qviz.kernel.streams import Stream
from qviz.model.distributions.definitions import Distribution

if TYPE_CHECKING:
    from qviz.kernel.kernel import Kernel

_slots_of: Callable[[type], list[str]] = cache(vars(copyreg)["_slotnames"])  # as pickle finds them


class Node:
    """Something that receives jobs and has events.

    Nodes refer to each other by index, so that copying a long chain needs no deep recursion.
    """

    __slots__ = ("absorbs", "holds", "index", "kernel", "name", "streams", "tag")

    def __init__(self, kernel: Kernel, name: str) -> None:
        self.kernel = kernel
        self.name = name
        self.tag = zlib.crc32(name.encode()) & 0xFFFFFF00  # the low byte is for the event's kind
        self.absorbs = False  # true where admission can never depend on other events
        self.holds = False  # true where a sender may have to keep its job until there is room
        self.streams: dict[str, Stream] = {}
        self.index = kernel.add(self)

    def __getstate__(self) -> object:
        """What Python saves by default. Cython's default would lose a plain subclass's slots."""
        slots = {name: getattr(self, name) for name in _slots_of(type(self)) if hasattr(self, name)}
        return getattr(self, "__dict__", None), slots

    def start(self) -> None:
        """Schedules the node's first events."""

    def fire(self, event: Event) -> None:
        raise NotImplementedError

    def receive(self, job: Job) -> None:
        raise NotImplementedError

    def population(self) -> int:
        """How many jobs the node holds."""
        return 0

    def backlog(self) -> int:
        """How many jobs a new arrival would find ahead of it."""
        return self.population()

    def awaits(self, event: Event) -> bool:
        """Whether any job is waiting for this event, which otherwise only marks time."""
        return self.backlog() > 0

    def stream(self, purpose: str, distribution: Distribution) -> Stream:
        """This node's stream for `purpose`, from now on drawing from `distribution`."""
        if purpose not in self.streams:
            self.streams[purpose] = new_stream(self, purpose, distribution)
        self.streams[purpose].retune(distribution)
        return self.streams[purpose]

    def report_text(self, words: str, mobile: int = 0) -> None:
        """Tells the observer of something that happened to no job. `{}` stands for the node."""
        kernel = self.kernel
        if kernel.observer is not None:
            no_job, details = (0, "", 0.0, 0.0, -1.0, 0.0), (words, mobile, 0, kernel.count)
            kernel.observer(Move(kernel.now, "noted", self.name, *no_job, *details))

    def report(
        self, what: str, job: Job, *, server: int = 0, present: int = 0, target: str = ""
    ) -> None:
        """Tells the observer of a move. Hot paths test `kernel.observer` first, to save a call."""
        kernel = self.kernel
        if kernel.observer is not None:
            visit = (job.number, job.job_class, job.born, job.arrived, job.started, job.service)
            details = (target, server, present, kernel.count)
            kernel.observer(Move(kernel.now, what, self.name, *visit, *details))
