"""A station whose servers go off duty, fail, differ in speed, change over, or share pools."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from heapq import nlargest

from qviz.kernel.event import CHANGEOVER, DEPARTURE, Event
from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel, on_grid
from qviz.model.model import Model
from qviz.model.schema import FacilitySpec, StationSpec
from qviz.model.schema.station_checks import INTERRUPTING, PREEMPTING
from qviz.model.snapshots import Fact, Snapshot, WaitCause
from qviz.nodes.base import Gauges
from qviz.nodes.resources.claims import Claim, Claims
from qviz.nodes.resources.deadlock import check_pools
from qviz.nodes.resources.failures import Failures
from qviz.nodes.resources.pool import allocate
from qviz.nodes.resources.snapshot import staffed_facts, staffed_snapshot, staffed_wait_cause
from qviz.nodes.resources.speeds import Speeds
from qviz.nodes.resources.timed_servers import NumberedServers, Task, TimedServers
from qviz.nodes.station.preemption import ByRank, ByRemainingWork, Preemption
from qviz.nodes.station.queues import WORK_DIGITS, PriorityQueue
from qviz.nodes.station.servers import Servers
from qviz.nodes.station.station import Station
from qviz.stats.level import OTHER, QUEUED, SERVED_AT_ONCE


def opens_again(model: Model, name: str) -> bool:
    """Whether a station will have servers in the long run, if only at times."""
    lasting = model.timetable.lasting_states(name)
    return any(spec.servers for spec in lasting if isinstance(spec, StationSpec))


def is_staffed(spec: StationSpec, varies: Collection[str]) -> bool:
    """Whether a station's servers are of more than the plain kind, now or after some change."""
    keys = spec.model_fields_set & {"failures", "speed", "batch", "changeover", "needs", "takes"}
    preempts = spec.discipline in PREEMPTING
    return bool(keys) or spec.at_shift_end != "finish" or (preempts and "servers" in varies)


class StaffedStation(Station):
    """Starts a job only when it can have a working server and its units, and may stop it again.

    It finds whom to preempt by looking at every job in service, since their events come and go.
    """

    servers: TimedServers

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        self.claims: Claims | None = None
        super().__init__(kernel, name, model)
        if self.spec.queues_for_pools:
            self.line = PriorityQueue(self)
        self.ranking = self.preemption if isinstance(self.preemption, ByRank) else None
        if self.ranking is not None:
            self.preemption = Preemption(self, model)
        if self.spec.needs or self.spec.takes:
            self.claims = Claims(self, model)
        self.speeds = Speeds(name)
        self.may_deadlock = bool(model.keeping)
        self.stations: list[int] = []  # of the whole model, where a deadlock is possible
        self.opens_again = True

    def make_servers(self, spec: StationSpec) -> Servers:
        differ = spec.failures or isinstance(spec.speed, tuple)
        servers = (NumberedServers if differ else TimedServers)(self)
        servers.failures = Failures(self) if spec.failures else None
        return servers

    def configure(self, described: FacilitySpec) -> None:
        spec, servers = described.as_station(), self.servers
        self.speeds.configure(spec.speed)
        servers.set_speeds(self.speeds.at(self.present))
        servers.changeovers = (
            self.stream("changeover", spec.changeover) if spec.changeover else None
        )
        if servers.failures and spec.failures:
            servers.failures.configure(spec.failures, spec.servers)
        if self.claims is not None:
            self.claims.configure(spec)
        super().configure(described)

    def plan(self, model: Model) -> None:
        super().plan(model)
        self.opens_again = opens_again(model, self.name)

    def connect(self) -> None:
        if self.claims is not None:
            self.claims.start()
        if self.may_deadlock:
            self.stations = [n.index for n in self.kernel.nodes if isinstance(n, Station)]

    def after_resize(self) -> None:
        servers = self.servers
        if servers.failures is not None:
            servers.failures.add_servers(servers.count)
        if self.spec.at_shift_end != "finish":
            tasks, count = servers.surplus()
            tasks.sort(key=lambda task: self.dispensability(task.job), reverse=True)
            for task in tasks[:count]:
                self.send_back(task.job, self.spec.at_shift_end)
        self.dispatch()

    def sends_back(self) -> bool:
        return self.spec.discipline not in INTERRUPTING

    # Who is next

    def next_job(self) -> Job | None:
        """The job that would start now, given a server and its units."""
        return next(self.line.in_order(), None) if self.line.jobs.length else None

    def urgency(self, job: Job) -> float:
        """Where the discipline preempts, the rank of a job that is not in service; else 0."""
        return self.ranking.rank(job) if self.ranking else 0.0

    def _running_rank(self, task: Task) -> float:
        if isinstance(self.ranking, ByRemainingWork):
            return on_grid(self.servers.work_left(task), WORK_DIGITS)
        return self.urgency(task.job)

    def dispensability(self, job: Job) -> tuple[float, float, float, int]:
        """Orders the jobs in service: the greatest is the first to be stopped as a shift ends."""
        heeded = self.claims or self.spec.discipline in ("priority", "preemptive")
        rank = self._running_rank(self.servers.tasks[job.server])
        return self.priority_of(job) if heeded else 0, rank, job.arrived, job.number

    def is_ending(self, job: Job) -> bool:
        return self.servers.is_ending(self.servers.tasks[job.server])

    def victim_of(self, job: Job) -> Job | None:
        """The least urgent job in service, if the discipline gives its server to `job`."""
        servers = self.servers
        if self.ranking is None:
            return None
        tasks, rank = list(servers.unfinished()), self.urgency(job)
        if len(tasks) < servers.working:  # a job finishes at this very instant, and frees a server
            return None
        ranks = {t: self._running_rank(t) for t in tasks if servers.stays(t) and not t.suspended}
        weaker = [task for task, own in ranks.items() if rank < own]
        if not weaker or len(ranks) + len(servers.held) - len(weaker) >= servers.count:
            return None
        # After a shift's end, the least urgent jobs are the last of servers that take no other.
        overtime = len(ranks) + len(servers.held) - servers.count if "servers" in self.varies else 0
        weakest = nlargest(int(max(overtime, 0)) + 1, weaker, key=lambda t: (ranks[t], t.job.turn))
        return weakest[-1].job

    def _make_way(self, job: Job, claim: Claim | None) -> bool:
        """Says whether a job can start now, having first preempted another for it if need be."""
        claims = self.claims
        if self.servers.has_free() and (
            claims is None or claim is None or claim.can_have(job, claims.wants(job))
        ):
            return True
        victim = self.victim_of(job)
        if victim is None or (claims and claim and not claims.can_swap(claim, job)):
            return False
        self.preempt(victim)
        return True

    def enter(self, job: Job) -> None:
        self.turns = job.turn = self.turns + 1
        job.worked = -1.0
        if not self.preemption.work_conserving:
            starts = self.preemption.claim_server(job)
        else:
            first = self.next_job()
            ahead = first is None or self.urgency(job) < self.urgency(first)
            starts = ahead and self._make_way(job, self.claims.fresh if self.claims else None)
        if starts:
            self.line.bypass(job)
            may_wait = self.servers.changeovers is not None
            self.count(job, 1, 1, OTHER if may_wait else SERVED_AT_ONCE)
            self.serve(job)
            if may_wait:
                self.count(job, 0, 0, QUEUED if job.started < 0 else SERVED_AT_ONCE)
        else:
            self.join(job)
        self.dispatch()

    def join(self, job: Job) -> None:
        job.worked = -1.0
        super().join(job)

    def dispatch(self) -> None:
        claims = self.claims
        if claims is not None:
            claims.refresh()
            allocate(self.kernel, claims.linked)
            while claims.fresh.try_start() or claims.resuming.try_start():  # with no free unit
                allocate(self.kernel, claims.linked)
        elif not self.preemption.work_conserving:
            while (job := self.preemption.take_next(self.line)) is not None:
                self.start_waiting(job)
        else:
            while (job := self.next_job()) is not None and self._start_if_possible(job, None):
                pass
        self.record_duty()
        if self.may_deadlock and self.present and not self.servers.working:
            check_pools(self, self.stations)

    def try_claim(self, claim: Claim, job: Job) -> bool:
        """Starts the job of one of its claims, if it can."""
        assert self.claims is not None
        if started := self._start_if_possible(job, claim):
            self.claims.refresh()
            self.record_duty()
        return started

    def _start_if_possible(self, job: Job, claim: Claim | None) -> bool:
        if not self._make_way(job, claim):
            return False
        if job.worked >= 0 or self.ranking is not None:
            self.line.remove(job)
        else:
            job = self.line.pop()  # the same job, unless the line picks at random
        self.start_waiting(job)
        return True

    def start_waiting(self, job: Job) -> None:
        """Starts a job that has just been taken from the line."""
        self.left_line(job)
        self.count(job, 0, 1, OTHER)
        self.serve(job)

    def left_line(self, job: Job) -> None:
        super().left_line(job)
        if self.claims is not None:
            self.claims.begun.pop(job, None)

    def serve(self, job: Job) -> None:
        """Gives a job a server and its units, and begins its changeover or its service."""
        self.servers.acquire(job)
        lent = self.claims.seize(job) if self.claims else []
        job.worked = max(job.worked, 0.0)
        if self.servers.tasks[job.server].changeover:
            self.servers.go_on(job.server)
            self.report("changeover", job, server=job.server)
        else:
            self.begin(job)
        for pool, units, keeps in lent if self.kernel.observer is not None else ():
            server = -1 if keeps else job.server
            pool.report("granted", job, server=server, present=units, target=self.name)

    # Stopping

    def on_server(self, job: Job) -> list[Job]:
        """The jobs that share a server with this one, itself first."""
        return [job]

    def take_off(self, job: Job, why: str) -> None:
        suspended = self.servers.tasks[job.server].suspended
        self.servers.interrupt(job)
        if self.claims is not None:
            self.claims.release(job)
            self.claims.begun |= {} if why == "displaced" else {job: None}
        for each in self.on_server(job):
            self.count(each, 0, 0 if suspended else -1, OTHER)
            self.report("preempted", each, server=job.server, target=why)

    def send_back(self, job: Job, how: str) -> None:
        """Returns a job to the head of the line, to "resume" or "restart" after a shift's end."""
        jobs = self.on_server(job)
        self.take_off(job, how)
        if how == "restart":
            job.remaining = job.service
        for each in reversed(jobs):
            self.bits += each.size
            (self.ranking or self.preemption).put_back(self.line, each)
        if self.claims is not None:
            self.claims.refresh()
        self.record_duty()

    def fail(self, server: int) -> None:
        servers = self.servers
        task = servers.tasks.get(server)
        if task is None and server in servers.idle:
            servers.idle.remove(server)
        elif task is not None and not servers.is_ending(task):
            servers.pause(server)
            task.suspended = True
            for each in self.on_server(task.job):
                self.count(each, 0, -1, OTHER)
                self.report("preempted", each, server=server, target="failure")
        self.dispatch()

    def repair(self, server: int) -> None:
        servers = self.servers
        assert isinstance(servers, NumberedServers)
        servers.offer(server)
        task = servers.tasks.get(server)
        if task is not None and task.suspended and not self.preemption.work_conserving:
            self.preempt(task.job)  # its slot may be over
        elif task is not None and task.suspended:
            task.suspended = False
            servers.go_on(server)
            for each in self.on_server(task.job):
                self.count(each, 0, 1, OTHER)
                what = "changeover" if task.changeover else "started"
                self.report(what, each, server=server, target="again")
        self.dispatch()

    def awaits_repair(self) -> bool:
        servers = self.servers
        wanted = (servers.count > 0 or self.opens_again) and not servers.has_free()
        return any(t.suspended for t in servers.tasks.values()) or bool(wanted and self.next_job())

    def fire(self, event: Event) -> None:
        job = event.job
        if event.kind == CHANGEOVER:
            assert job is not None
            self.servers.tasks[job.server].changeover = 0.0
            self.begin(job)
            return
        if event.kind == DEPARTURE:
            assert job is not None
            self.finish(job)
        super().fire(event)
        self.dispatch()

    def finish(self, job: Job) -> None:
        """Ends a job's service. Its service time is now the time that it really took."""
        task = self.servers.tasks[job.server]
        if not task.finished:
            task.finished = True
            if abs(job.worked - job.service) > 1e-9 * job.service:
                job.service = job.worked
            if self.claims is not None:
                self.claims.release(job)

    def vacate(self, job: Job, intact: bool) -> None:
        super().vacate(job, intact)
        if not self.line.jobs.length:  # otherwise it has dispatched already
            self.dispatch()

    # Counting

    def count(self, job: Job, present: int, busy: int, mark: int) -> None:
        super().count(job, present, busy, mark)
        if present and self.speeds.by_number is not None and self.present:
            self.servers.set_speeds(self.speeds.at(self.present))

    def record_duty(self) -> None:
        if self.server_time is not None:
            servers, down = self.servers, 0
            working, self.duty = servers.busy, servers.on_duty
            if servers.failures is not None:
                tasks, failed = servers.tasks, servers.failures.down
                down = sum(at < servers.count or at in tasks for at in failed)
                working -= sum(tasks[at].suspended for at in failed if at in tasks)
            self.server_time.record(self.kernel.now, self.duty, working, down)

    def undecided(self) -> list[Job]:
        tasks = (task for task in self.servers.tasks.values() if task.changeover)
        changing = [job for task in tasks for job in self.on_server(task.job)]
        return self.target.undecided(reversed(self.line.jobs), changing) if self.target else []

    def gauges(self) -> Gauges:
        failures = self.servers.failures
        return super().gauges() | ({"down": lambda: len(failures.down)} if failures else {})

    def snapshot(self) -> Snapshot:
        return staffed_snapshot(self)

    def facts(self) -> Iterable[Fact]:
        return staffed_facts(self)

    def wait_cause(self) -> WaitCause:
        return staffed_wait_cause(self)
