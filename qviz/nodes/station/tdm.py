"""Time division: each class has its slot in a repeating frame, whether or not it needs it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from qviz.kernel.event import SLICE, Event
from qviz.kernel.job import Job
from qviz.model.model import Model
from qviz.model.network.traffic import class_names
from qviz.model.schema import StationSpec
from qviz.nodes.station.preemption import Preemption
from qviz.nodes.station.queues import ClassQueues, FifoQueue

if TYPE_CHECKING:
    from qviz.nodes.station.station import Station

_NO_SLOT = ("", 0.0)


class BySlot(Preemption):
    """A job runs only in the slots of its class. The line must have a lane for each class.

    A slot is used only if its class has a job as it begins, and only while the class has one.
    Frames count from time 0. Slots that nobody wants pass without events.
    """

    def __init__(self, station: Station, model: Model) -> None:
        super().__init__(station, model)
        self.work_conserving = False
        self.kernel = station.kernel
        self.classes = class_names(model.traffic(station.name))
        self.open_slot = _NO_SLOT  # the class being served, and when its slot ends
        self.wake: Event | None = None  # the start of the next slot that is wanted

    def configure(self, spec: StationSpec) -> None:
        self.frame = 0.0
        self.slots: dict[str, tuple[float, float]] = {}  # where in the frame, and how long
        for job_class in dict.fromkeys([*(spec.weights or ()), *self.classes]):
            length = (spec.quantum or 0.0) * spec.weight(job_class)
            self.slots[job_class] = (self.frame, length)
            self.frame += length

    def _tolerance(self) -> float:
        return 1e-9 * self.frame / len(self.slots) + 2e-13 * self.kernel.now

    def next_slot(self, job_class: str) -> float:
        """When the class's next slot begins, which may be now."""
        offset = self.slots[job_class][0]
        frames = math.ceil((self.kernel.now - offset - self._tolerance()) / self.frame)
        return offset + frames * self.frame

    def _open_if_due(self, job_class: str) -> bool:
        """Opens the class's slot if it begins now, and says whether it does."""
        start = self.next_slot(job_class)
        due = start <= self.kernel.now + self._tolerance()
        self.open_slot = (job_class, start + self.slots[job_class][1]) if due else _NO_SLOT
        return due

    def _cancel_wake(self) -> None:
        if self.wake is not None:
            self.kernel.cancel(self.wake)

    def claim_server(self, job: Job) -> bool:
        line = self.station.line
        assert isinstance(line, ClassQueues)
        alone = self.servers.has_free() and not line.lanes.get(job.job_class)
        if starts := alone and self._open_if_due(job.job_class):
            self._cancel_wake()
        return starts

    def take_next(self, line: FifoQueue) -> Job | None:
        assert isinstance(line, ClassQueues)
        self._cancel_wake()
        if not (line.jobs and self.servers.has_free()):
            return None
        job_class, ends = self.open_slot
        if not line.lanes.get(job_class) or ends <= self.kernel.now + self._tolerance():
            job_class = min((name for name, lane in line.lanes.items() if lane), key=self.next_slot)
            if not self._open_if_due(job_class):
                self.wake = self.kernel.schedule_at(self.next_slot(job_class), SLICE, self.station)
                return None
        job = next(iter(line.lanes[job_class]))
        line.remove(job)
        return job

    def run(self, job: Job) -> None:
        left = self.open_slot[1] - self.kernel.now
        if left < job.remaining <= left + self._tolerance():
            job.remaining = left
        self.servers.run(job, left)

    def end_slice(self, job: Job | None) -> None:
        if job is not None:
            self.station.preempt(job)
        self.station.dispatch()

    def after_join(self) -> None:
        self.station.dispatch()
