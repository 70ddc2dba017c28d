"""Processor sharing over servers that fail, or that have a speed."""

from __future__ import annotations

from collections.abc import Iterable

from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.model.model import Model
from qviz.model.schema import FacilitySpec
from qviz.model.snapshots import MOST_SERVERS, Fact, Snapshot
from qviz.nodes.base import Gauges
from qviz.nodes.resources.failures import Failures
from qviz.nodes.resources.speeds import Speeds
from qviz.nodes.resources.staffed_station import opens_again
from qviz.nodes.station.sharing import GeneralisedSharing, ProcessorSharing
from qviz.nodes.station.snapshot import sharing_snapshot


class StaffedSharing(ProcessorSharing):
    """The jobs share the servers that are working. `servers.count` leaves out those that are not.

    A job's service time is the servers' time that it used, so a second virtual clock runs at a
    speed of 1.
    """

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        self.failures: Failures | None = None
        super().__init__(kernel, name, model)
        self.failures = Failures(self) if self.spec.failures else None
        self.speeds, self.factor, self.used = Speeds(name), 1.0, 0.0
        self.opens_again = True

    def configure(self, described: FacilitySpec) -> None:
        spec = described.as_station()
        self.speeds.configure(spec.speed)
        if self.failures and spec.failures:
            self.failures.configure(spec.failures, spec.servers)
        super().configure(described)
        self._replan()

    def plan(self, model: Model) -> None:
        super().plan(model)
        self.opens_again = opens_again(model, self.name)

    def _down(self) -> int:
        return sum(at < self.spec.servers for at in self.failures.down) if self.failures else 0

    def _advance(self) -> None:
        before = self.virtual
        super()._advance()
        self.used += (self.virtual - before) / self.factor

    def _activate(self, job: Job, weight: float, owed: float) -> None:
        """`worked` is the job's service so far, less what the second clock has already run."""
        so_far = job.worked + self.used * self.active[job][1] if job in self.active else 0.0
        job.worked = so_far - self.used * weight
        super()._activate(job, weight, owed)

    def _virtual_speed(self) -> float:
        speed = self.speeds.at(self.present)
        assert not isinstance(speed, tuple)
        self.factor = speed
        return super()._virtual_speed() * speed

    def _class_share(self, job_class: str) -> float:
        return super()._class_share(job_class) / self.factor

    def _replan(self) -> None:
        self.servers.resize(self.spec.servers - self._down())
        super()._replan()
        if self.failures and self.spec.failures and self.spec.failures.clock == "busy":
            up = [at for at in range(int(self.spec.servers)) if at not in self.failures.down]
            wearing = set(up[: self.busy])
            for server in [at for at in self.failures.due if at not in wearing]:
                self.failures.rest(server)
            for server in up[: self.busy]:
                self.failures.wear(server)

    def end_visit(self, job: Job, intact: bool) -> None:
        job.service = max(job.worked + self.used * self.active[job][1], 0.0)
        super().end_visit(job, intact)

    def fail(self, server: int) -> None:
        self._advance()
        self._replan()

    repair = fail

    def awaits_repair(self) -> bool:
        return self.present > 0 and (self.spec.servers > 0 or self.opens_again)

    def record_duty(self) -> None:
        if self.server_time is not None:
            self.duty = self.spec.servers
            self.server_time.record(self.kernel.now, self.duty, 0.0, self._down())

    def gauges(self) -> Gauges:
        own = {"on_duty": lambda: self.spec.servers} | (
            {"down": self._down} if self.failures else {}
        )
        return super().gauges() | own

    def snapshot(self) -> Snapshot:
        snapshot = sharing_snapshot(self)
        snapshot.on_duty, snapshot.speed = self.spec.servers, self.factor
        shown = int(min(self.spec.servers, MOST_SERVERS))
        snapshot.repairs = self.failures.progress(shown) if self.failures else {}
        return snapshot

    def facts(self) -> Iterable[Fact]:
        return [*super().facts(), *(self.failures.facts() if self.failures else ())]


class StaffedGeneralisedSharing(StaffedSharing, GeneralisedSharing):
    """Generalised processor sharing of a server that fails, or that has a speed."""
