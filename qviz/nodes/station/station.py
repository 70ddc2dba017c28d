# cython: nonecheck=False
"""Servers behind a waiting line. A trunk is a station with no room to wait."""

from __future__ import annotations

from collections.abc import Iterable
from typing import cast

from qviz.kernel.event import ABANDONMENT, SLICE, Event
from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.kernel.node import Node
from qviz.kernel.streams import Stream
from qviz.model.model import Model
from qviz.model.network.structure import held_by
from qviz.model.schema import FacilitySpec, StationSpec
from qviz.model.snapshots import Fact, Snapshot, WaitCause
from qviz.nodes.router import beyond_routers
from qviz.nodes.routing import discard
from qviz.nodes.station.blocking import check_deadlock
from qviz.nodes.station.disciplines import DISCIPLINES
from qviz.nodes.station.facility import Facility
from qviz.nodes.station.job_rules import WaitTarget
from qviz.nodes.station.patience_timers import PatienceTimers
from qviz.nodes.station.snapshot import station_facts, station_snapshot, station_wait_cause
from qviz.stats.level import OTHER, QUEUED, SERVED_AT_ONCE
from qviz.stats.readings import Reading


class Station(Facility):
    """Moves jobs between a waiting line and servers, as its preemption rule directs.

    Its discipline names the line and the rule. Admission and the servers come from `Facility`.
    """

    __slots__ = (
        "bits",
        "line",
        "may_hold",
        "most_servers",
        "patience",
        "preemption",
        "target",
        "timers",
        "turns",
    )

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        self.target: WaitTarget | None = None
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
        if self.spec.target is not None:
            self.target = WaitTarget(self)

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
        self.after_resize()

    def plan(self, model: Model) -> None:
        Facility.plan(self, model)
        states = model.timetable.states(self.name)
        self.most_servers = max([cast("FacilitySpec", s).as_station().servers for s in states])

    def follow(self, spec: FacilitySpec) -> None:
        """Where only the number of servers varies, a step costs the same however long the queue."""
        if self.varies != {"servers"}:
            self.configure(spec)
            return
        self.spec = spec.as_station()
        self.servers.resize(self.spec.servers)
        self.record_duty()
        self.after_resize()
        if self.blocked_jobs is not None:
            self.blocked_jobs.try_admit()

    def after_resize(self) -> None:
        self.dispatch()

    def _rank_again(self) -> None:
        """Makes the line anew. Jobs that a shift's end sent back are at its head again."""
        waiting, self.line = list(self.line.jobs), type(self.line)(self)
        ahead = [job for job in waiting if job.started >= 0] if self.sends_back() else []
        skipped = set(ahead)
        for job in waiting:
            if job not in skipped:
                self.line.push(job)
        for job in reversed(ahead):
            self.line.push_front(job)

    def sends_back(self) -> bool:
        """Whether each job in the line that has started was sent back by the end of a shift."""
        return False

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
            self.servers.acquire(job)
            self.begin(job)
        else:
            self.join(job)

    def join(self, job: Job) -> None:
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
            self.left_line(job)
            self.count(job, 0, 1, OTHER)
            self.servers.acquire(job)
            self.begin(job)

    def left_line(self, job: Job) -> None:
        """Forgets a job that has just been taken from the line."""
        self.bits = self.bits - job.size if self.line.jobs.length else 0.0
        if job.timer >= 0:
            self.kernel.cancel(self.timers.pop(job))

    def begin(self, job: Job) -> None:
        """Starts or resumes the service of a job that has its server."""
        first = job.started < 0
        if first:
            job.started, job.remaining = self.kernel.now, job.service
            if job.started - job.arrived > self.long_waits.least:  # spares most jobs a call
                self.note_start(job)
            if self.target is not None:
                self.target.started(job)
        self.preemption.run(job)
        if self.kernel.observer is not None:
            self.report("started", job, server=job.server, target="" if first else "again")

    def preempt(self, job: Job) -> None:
        """Returns a job in service to the line. It will resume where it stopped."""
        self.take_off(job, "")
        self.bits += job.size
        self.line.push(job)

    def take_off(self, job: Job, why: str) -> None:
        """Takes an unfinished job off its server."""
        self.servers.interrupt(job)
        self.count(job, 0, -1, OTHER)
        if self.kernel.observer is not None:
            self.report("preempted", job, server=job.server, target=why)

    def displace(self, victim: Job, job: Job) -> None:
        if self.servers.has(victim):
            self.take_off(victim, "displaced")
        else:
            self.line.remove(victim)
            self.left_line(victim)
        if self.target is not None:
            self.target.started(victim, -1)
        self.count_abandoned(victim, "displaced")
        if self.line.jobs.length and self.servers.has_free():  # the line decides who gets it
            self.turns = job.turn = self.turns + 1
            self.join(job)
        else:
            self.enter(job)
        self.dispatch()

    def fire(self, event: Event) -> None:
        job = event.job
        if event.kind == SLICE:
            self.preemption.end_slice(job)
            return
        assert job is not None
        if event.kind == ABANDONMENT:
            self._abandon(job)
        elif self.errors is not None and not self.survives(job):
            self.vacate(job, False)
        elif self.may_hold:
            self._send_or_hold(job)
        else:
            self.vacate(job, True)
            self.send_on(job)
        self.preemption.after_event()

    def vacate(self, job: Job, intact: bool) -> None:
        """Ends a job's visit, and gives its server to the next."""
        self.servers.release(job)
        self.count(job, -1, -1, OTHER)
        self.end_visit(job, intact)
        if self.line.jobs.length:
            self.dispatch()
            if self.blocked_jobs is not None:
                self.blocked_jobs.try_admit()  # the buffer has room only now

    def _abandon(self, job: Job) -> None:
        self.line.remove(job)
        self.left_line(job)
        self.count_abandoned(job, "")
        if self.blocked_jobs is not None:
            self.blocked_jobs.try_admit()
        if self.servers.held:
            check_deadlock(self)

    def _send_or_hold(self, job: Job) -> None:
        """Chooses the next node before letting the job go, in case that node has no room."""
        kernel = self.kernel
        observer, kernel.observer = kernel.observer, None  # the job has not moved yet
        job_class, kept, job.kept = job.job_class, job.kept, None
        if self.leaving is not None:
            job.job_class = self.leaving.new_class(job)
        target = self.route.pick(job)
        target = None if target is None else beyond_routers(target, job)
        kernel.observer, job.job_class, job.kept = observer, job_class, kept
        blocked_jobs = (
            target.blocked_jobs if isinstance(target, Facility) and target is not self else None
        )
        if blocked_jobs is None or blocked_jobs.is_open(job):
            self.vacate(job, True)
            self.report("sent" if target else "exited", job, target=target.name if target else "")
            if target is None:
                discard(job)
            elif target.holds:
                target.receive(job)  # at once, before anything else can take the room
            else:
                kernel.hand_on(job, target)
            return
        self.servers.hold(job, blocked_jobs.station)
        if self.displacement is not None:
            self.displacement.discard(job)
        blocked_jobs.held.append((self.index, job))
        blocked_jobs.try_admit()
        self.report("held", job, server=job.server, target=blocked_jobs.name)
        check_deadlock(self)

    def send_held(self, job: Job, target: Node) -> None:
        """Lets a held job go to the node that now has room for it."""
        del self.servers.held[job.server]
        self.vacate(job, True)
        self.report("sent", job, target=target.name)
        target.receive(job)

    def may_start_more(self) -> bool:
        """Whether a waiting job may get a server, although no held job leaves."""
        return len(self.servers.held) < (self.most_servers if self.varies else self.servers.count)

    def awaited(self) -> list[Node] | None:
        servers = self.servers
        if servers.working or self.timers or not servers.held:
            return None
        if "capacity" in self.varies or (self.line.jobs.length and self.may_start_more()):
            return None
        return [self.kernel.nodes[index] for _, index in self.servers.held.values()]

    def restart_statistics(self) -> None:
        Facility.restart_statistics(self)
        if self.target is not None:
            self.target.restart()

    def undecided(self) -> list[Job]:
        """The jobs that have not started, and could still do so within the target."""
        return self.target.undecided(reversed(self.line.jobs), ()) if self.target else []

    def reading(self) -> Reading:
        reading = Facility.reading(self)
        if self.target is not None:
            self.target.add_to(reading, self.undecided())
        return reading

    def snapshot(self) -> Snapshot:
        return station_snapshot(self)

    def facts(self) -> Iterable[Fact]:
        return station_facts(self)

    def wait_cause(self) -> WaitCause:
        return station_wait_cause(self)
