"""Servers behind a waiting line. A trunk is a station with no room to wait."""

from __future__ import annotations

from collections.abc import Iterable

from qviz.kernel.event import ABANDONMENT, SLICE, Event
from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.kernel.node import Node
from qviz.kernel.streams import Stream
from qviz.model.model import Model
from qviz.model.network.structure import held_by
from qviz.model.schema import FacilitySpec, StationSpec
from qviz.model.snapshots import Fact, Snapshot
from qviz.nodes.router import beyond_routers
from qviz.nodes.station.blocking import check_deadlock
from qviz.nodes.station.disciplines import DISCIPLINES
from qviz.nodes.station.facility import Facility
from qviz.nodes.station.patience_timers import PatienceTimers
from qviz.nodes.station.snapshot import station_facts, station_snapshot
from qviz.stats.level import OTHER, QUEUED, RENEGED, SERVED_AT_ONCE


class Station(Facility):
    """Moves jobs between a waiting line and servers, as its preemption rule directs.

    Its discipline names the line and the rule. Admission and the servers come from `Facility`.
    """

    __slots__ = ("bits", "line", "may_hold", "patience", "preemption", "timers", "turns")

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        super().__init__(kernel, name, model)
        spec = model.spec(name)
        discipline = DISCIPLINES[spec.discipline if isinstance(spec, StationSpec) else "fifo"]
        self.line = discipline.line(self)
        self.preemption = discipline.preemption(self, model)
        self.turns = 0
        self.bits = 0.0  # waiting
        self.patience: Stream | None = None
        self.timers = PatienceTimers()
        self.may_hold = name in model.nodes and bool(held_by(model.nodes, name))

    def configure(self, described: FacilitySpec) -> None:
        """Jobs in service finish as planned. Those waiting get the new service times."""
        before = self.spec if self.present else None
        super().configure(described)
        spec = self.spec
        self.preemption.configure(spec)
        self.patience = self.stream("patience", spec.patience) if spec.patience else None
        if before and (before.service, before.rate) != (spec.service, spec.rate):
            for job in self.line.jobs:
                if job.started < 0:
                    job.service = self.service_time(job)
        if before and before != spec:
            self._rank_again()
        self.dispatch()

    def _rank_again(self) -> None:
        waiting, self.line = self.line.jobs, type(self.line)(self)
        for job in waiting:
            self.line.push(job)

    def buffer_needed(self, job: Job) -> float:
        bits = self.bits + job.size
        if not self.preemption.work_conserving:
            return bits
        return 0.0 if self.servers.has_free() else bits / (1 + 1e-12)  # sums of sizes round

    def enter(self, job: Job) -> None:
        self.turns = job.turn = self.turns + 1
        if self.preemption.claim_server(job):
            self.line.bypass(job)
            self.count(job, 1, 1, SERVED_AT_ONCE)
            self._serve(job)
        else:
            self._join(job)

    def _join(self, job: Job) -> None:
        if self.kernel.observer is not None:
            self.report("queued", job, present=self.present)
        self.count(job, 1, 0, QUEUED)
        self.bits += job.size
        self.line.push(job)
        if self.patience is not None:
            self.timers.put(job, self.kernel.schedule(self.patience.draw(), ABANDONMENT, self, job))
        self.preemption.after_join()

    def dispatch(self) -> None:
        """Starts every waiting job that may start now."""
        while (job := self.preemption.take_next(self.line)) is not None:
            self.bits = self.bits - job.size if self.line.jobs.length else 0.0
            if job.timer >= 0:
                self.kernel.cancel(self.timers.pop(job))
            self.count(job, 0, 1, OTHER)
            self._serve(job)

    def _serve(self, job: Job) -> None:
        first = job.started < 0
        if first:
            job.started, job.remaining = self.kernel.now, job.service
        self.servers.acquire(job)
        self.preemption.run(job)
        if self.kernel.observer is not None:
            self.report("started", job, server=job.server, target="" if first else "again")

    def preempt(self, job: Job) -> None:
        """Returns a job in service to the line. It will resume where it stopped."""
        self.servers.interrupt(job)
        self.count(job, 0, -1, OTHER)
        self.bits += job.size
        self.line.push(job)
        self.report("preempted", job, server=job.server)

    def fire(self, event: Event) -> None:
        job = event.job
        if event.kind == SLICE:
            self.preemption.end_slice(job)
            return
        assert job is not None
        if event.kind == ABANDONMENT:
            self._abandon(job)
        elif self.errors is not None and not self.survives(job):
            self._vacate(job, False)
        elif self.may_hold:
            self._send_or_hold(job)
        else:
            self._vacate(job, True)
            self.send_on(job)
        self.preemption.after_event()

    def _vacate(self, job: Job, intact: bool) -> None:
        """Ends a job's visit, and gives its server to the next."""
        self.servers.release(job)
        self.count(job, -1, -1, OTHER)
        self.end_visit(job, intact)
        if self.line.jobs.length:
            self.dispatch()
            if self.blocked_jobs is not None:
                self.blocked_jobs.try_admit()  # the buffer has room only now

    def _abandon(self, job: Job) -> None:
        self.timers.pop(job)
        self.line.remove(job)
        self.bits = self.bits - job.size if self.line.jobs.length else 0.0
        self.abandoned += 1
        self.count(job, -1, 0, RENEGED)
        self.report("abandoned", job)
        if self.blocked_jobs is not None:
            self.blocked_jobs.try_admit()
        if self.servers.held:
            check_deadlock(self)

    def _send_or_hold(self, job: Job) -> None:
        """Chooses the next node before letting the job go, in case that node has no room."""
        kernel = self.kernel
        observer, kernel.observer = kernel.observer, None  # the job has not moved yet
        target = self.route.pick(job)
        target = None if target is None else beyond_routers(target, job)
        kernel.observer = observer
        blocked_jobs = (
            target.blocked_jobs if isinstance(target, Facility) and target is not self else None
        )
        if blocked_jobs is None or blocked_jobs.is_open(job):
            self._vacate(job, True)
            self.report("sent" if target else "exited", job, target=target.name if target else "")
            if target is not None and target.holds:
                target.receive(job)  # at once, before anything else can take the room
            elif target is not None:
                kernel.hand_on(job, target)
            return
        self.servers.hold(job, blocked_jobs.station)
        blocked_jobs.held.append((self.index, job))
        blocked_jobs.try_admit()
        self.report("held", job, server=job.server, target=blocked_jobs.name)
        check_deadlock(self)

    def send_held(self, job: Job, target: Node) -> None:
        """Lets a held job go to the node that now has room for it."""
        del self.servers.held[job.server]
        self._vacate(job, True)
        self.report("sent", job, target=target.name)
        target.receive(job)

    def awaited(self) -> list[Node] | None:
        if self.servers.working or self.timers or not self.servers.held:
            return None
        return [self.kernel.nodes[index] for _, index in self.servers.held.values()]

    def snapshot(self) -> Snapshot:
        return station_snapshot(self)

    def facts(self) -> Iterable[Fact]:
        return station_facts(self)
