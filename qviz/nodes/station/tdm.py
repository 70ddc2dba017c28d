"""Time division: each class has its slot in a repeating frame, whether or not it needs it."""

from __future__ import annotations

import math

from qviz.kernel.event import SLICE, Event
from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.model.model import Model
from qviz.model.network.traffic import class_names
from qviz.model.schema import FacilitySpec
from qviz.model.snapshots import Snapshot
from qviz.nodes.station.preemption import ROUNDING, Interrupting
from qviz.nodes.station.queues import ClassQueues, FifoQueue
from qviz.nodes.station.snapshot import tdm_snapshot
from qviz.stats.level import SERVED_AT_ONCE


class TimeDivision(Interrupting):
    """A slot is used only if its class has a job as it begins, and only while the class has one.

    Frames count from time 0. Slots that nobody wants pass without events.
    """

    __slots__ = ("classes", "frame", "open_slot", "slots", "wake")

    line: ClassQueues

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        super().__init__(kernel, name, model)
        self.classes = class_names(model.traffic(name))
        self.open_slot = ("", 0.0)  # the class being served, and when its slot ends
        self.wake: Event | None = None

    def new_line(self) -> FifoQueue:
        return ClassQueues()

    def configure(self, described: FacilitySpec) -> None:
        spec = described.as_station()
        self.frame = 0.0
        self.slots: dict[str, tuple[float, float]] = {}  # where in the frame, and how long
        for job_class in dict.fromkeys([*(spec.weights or ()), *self.classes]):
            length = (spec.quantum or 0.0) * spec.weight(job_class)
            self.slots[job_class] = (self.frame, length)
            self.frame += length
        super().configure(described)

    def _tolerance(self) -> float:
        return ROUNDING * self.frame / len(self.slots) + 2e-13 * self.kernel.now

    def next_slot(self, job_class: str) -> float:
        offset = self.slots[job_class][0]
        frames = math.ceil((self.kernel.now - offset - self._tolerance()) / self.frame)
        return offset + frames * self.frame

    def _begins_now(self, job_class: str) -> bool:
        start = self.next_slot(job_class)
        if start > self.kernel.now + self._tolerance():
            return False
        self.open_slot = (job_class, start + self.slots[job_class][1])
        return True

    def allowance(self) -> float:
        return self.open_slot[1] - self.kernel.now

    def run(self, job: Job, owed: float) -> None:
        fits = owed <= self.allowance() + self._tolerance()
        super().run(job, min(owed, self.allowance()) if fits else owed)

    def has_room(self, job: Job) -> bool:
        limit = self.spec.buffer  # a free server is no help outside the job's own slot
        return self.present < self.capacity and (limit is None or self.bits + job.size <= limit)

    def enter(self, job: Job) -> None:
        self.turns = job.turn = self.turns + 1
        alone = not self.busy and not self.line.lanes.get(job.job_class)
        if alone and self._begins_now(job.job_class):
            self.count(job, 1, 1, SERVED_AT_ONCE)
            self.serve(job)
        else:
            self.join(job)
        self.dispatch()

    def dispatch(self) -> None:
        if self.wake is not None:
            self.kernel.cancel(self.wake)
        waiting = [name for name, lane in self.line.lanes.items() if lane]
        if self.busy or not waiting:
            return
        job_class, ends = self.open_slot
        if job_class not in waiting or ends <= self.kernel.now + self._tolerance():
            job_class = min(waiting, key=self.next_slot)
            if not self._begins_now(job_class):
                self.open_slot = ("", 0.0)
                self.wake = self.kernel.schedule_at(self.next_slot(job_class), SLICE, self)
                return
        job = next(iter(self.line.lanes[job_class]))
        self.line.remove(job)
        self.call(job)

    def vacate(self, job: Job, intact: bool) -> None:
        if not self.line.lanes.get(job.job_class):
            self.open_slot = ("", 0.0)
        super().vacate(job, intact)

    def fire(self, event: Event) -> None:
        if event.kind != SLICE:
            super().fire(event)
            return
        if event.job is not None:
            self.put_back(event.job)
        self.dispatch()

    def snapshot(self) -> Snapshot:
        return tdm_snapshot(self)
