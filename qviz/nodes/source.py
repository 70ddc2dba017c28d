"""Makes jobs: at random gaps, or at listed times."""

from __future__ import annotations

from qviz.kernel.event import ARRIVAL, Event
from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.kernel.streams import Stream
from qviz.model.schema import SourceSpec
from qviz.nodes.base import ModelNode
from qviz.nodes.routing import Route


class Source(ModelNode):
    __slots__ = ("gaps", "limit", "made", "next", "route", "sizes", "spec")

    spec: SourceSpec
    route: Route

    def __init__(self, kernel: Kernel, name: str) -> None:
        super().__init__(kernel, name)
        self.made = 0
        self.limit = 0.0
        self.next: Event | None = None
        self.gaps: Stream | None = None
        self.sizes: Stream | None = None

    def configure(self, spec: SourceSpec) -> None:
        before = self.spec if hasattr(self, "spec") else None
        self.spec = spec
        self.limit = min(spec.limit, len(spec.jobs.times)) if spec.jobs else spec.limit
        self.route = Route(self, spec.to)
        self.gaps = self.stream("interarrival", spec.interarrival) if spec.interarrival else None
        self.sizes = self.stream("size", spec.size) if spec.size else None
        if before is not None:
            self._reschedule(before)

    def start(self) -> None:
        if self.made >= self.limit:
            return
        kernel, spec = self.kernel, self.spec
        if self.gaps is not None:
            time = max(spec.start, kernel.now) + self.gaps.draw()
        else:
            assert spec.jobs is not None
            time = spec.start + spec.jobs.times[self.made]
        self.next = kernel.schedule_at(time, ARRIVAL, self)

    def _reschedule(self, before: SourceSpec) -> None:
        """Makes new parameters act at once, rather than after the gap that is under way.

        What is left of the gap stretches with its mean, which is exact for exponential gaps.
        """
        kernel, event, spec = self.kernel, self.next, self.spec
        old, new = before.interarrival, spec.interarrival
        if event is None or not event.pending:
            self.start()
        elif self.made >= self.limit:
            kernel.cancel(event)
        elif old and new and old.mean and kernel.now >= max(before.start, spec.start):
            if old.mean != new.mean:
                kernel.cancel(event)
                left = (event.time - kernel.now) * new.mean / old.mean
                self.next = kernel.schedule(left, ARRIVAL, self, None)
        elif (old, before.jobs, before.start) != (new, spec.jobs, spec.start):
            kernel.cancel(event)
            self.start()

    def fire(self, event: Event) -> None:
        kernel, gaps, sizes = self.kernel, self.gaps, self.sizes
        kernel.jobs_made = number = kernel.jobs_made + 1
        job = Job(number, kernel.now, 0.0 if sizes is None else sizes.draw(), 0.0)
        self.made = made = self.made + 1
        if gaps is None:
            listed = self.spec.jobs
            if listed is not None and listed.services is not None:
                job.work = listed.services[made - 1]
            self.start()
        elif made < self.limit:
            self.next = kernel.schedule(gaps.draw(), ARRIVAL, self, None)
        if kernel.observer is not None:
            self.report("created", job)
        target = self.route.pick(job)
        if target is not None:
            target.receive(job)  # every departure due at this instant has already fired
