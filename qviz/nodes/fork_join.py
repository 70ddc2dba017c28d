"""A fork copies each job to several nodes, and a join brings the copies together again.

Both hand jobs on by an event, so each copy's arrival is a step of its own.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice, takewhile

from qviz.kernel.event import TRANSFER
from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.kernel.observer import Move
from qviz.model.model import Model
from qviz.model.schema.fork_join import ForkSpec, JoinSpec
from qviz.model.snapshots import MOST_WAITING, Fact, QueueingSnapshot, WaitCause
from qviz.model.values.display import Scale, duration_in
from qviz.nodes.base import Gauges, ModelNode
from qviz.nodes.resources.pool import KeptUnits
from qviz.nodes.routing import Route, discard
from qviz.nodes.snapshot import queue_snapshot
from qviz.stats.level import BLOCKED, OTHER, QUEUED
from qviz.stats.meter import Meter
from qviz.stats.readings import Reading


@dataclass(eq=False)
class Family:
    """The copies that a fork made of one job, that job included."""

    original: int  # its number
    size: int
    fork: int  # the node's index
    enclosing: tuple[Family, ...] = ()  # the families that the job was already in, outermost first
    joined_at: set[int] = field(default_factory=set)  # the joins that have sent it on
    keeper: Job | None = None  # the copy that has the units which the job kept at the fork
    kept: dict[int, int] = field(default_factory=dict)  # those units, by the index of each pool


class Fork(ModelNode):
    """Sends the job itself to the first target, and a new job just like it to each other one."""

    def configure(self, spec: ForkSpec) -> None:
        self.targets = [self.kernel.index_of[name] for name in spec.to]

    def receive(self, job: Job) -> None:
        kernel = self.kernel
        earlier = [*job.family.enclosing, job.family] if isinstance(job.family, Family) else []
        enclosing = takewhile(lambda family: family.fork != self.index, earlier)  # a loop ends them
        job.family = family = Family(job.number, len(self.targets), self.index, tuple(enclosing))
        if isinstance(job.kept, KeptUnits):
            family.keeper, family.kept = job, job.kept.counts()
        copies = [self._copy(job) for _ in self.targets[1:]]
        for each, index in zip([job, *copies], self.targets, strict=True):
            if each is not job:
                self.report("created", each, target=str(job.number))
            self.report("sent", each, target=kernel.nodes[index].name)
            kernel.schedule(0.0, TRANSFER, kernel.nodes[index], each)

    def describe(self, move: Move, at: str, model: Model, unit: Scale) -> list[str]:
        return [f"is made{at} as a copy of {model.noun} {move.target}"]

    def facts(self) -> Iterator[Fact]:
        yield "A copy goes to", ", ".join(self.kernel.nodes[index].name for index in self.targets)

    def _copy(self, job: Job) -> Job:
        copy = self.kernel.new_job(job.job_class, job.priority, job.size)
        copy.born, copy.work, copy.family = job.born, job.work, job.family
        return copy


def _hand_over_units(family: Family, job: Job) -> None:
    """Gives the job that leaves a join what was kept at the fork, even by a copy that is late."""
    if (keeper := family.keeper) is None or keeper is job:
        return
    if isinstance(keeper.kept, KeptUnits):
        keeper.kept.pass_to(job, family.kept)
    for each in (family, *family.enclosing):
        each.keeper = job if each.keeper is keeper else each.keeper


class Join(ModelNode):
    """Keeps each copy until enough of its family have come. Any that come later are discarded.

    The job that goes on is the original, if it has come, and otherwise the first copy that did.
    """

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        super().__init__(kernel, name, model)
        self.waiting: dict[Family, list[Job]] = {}
        self.meter = Meter(0.0, self.periods)
        self.restart_statistics()

    def configure(self, spec: JoinSpec) -> None:
        self.need, self.route = spec.need or math.inf, Route(self, spec.to)
        for family in list(self.waiting):
            self._send_if_complete(family)

    def receive(self, job: Job) -> None:
        now = self.kernel.now
        job.arrived, job.started, job.service = now, -1.0, 0.0
        family = job.family if isinstance(job.family, Family) else Family(job.number, 1, self.index)
        self.arrived += 1
        if self.index in family.joined_at:
            self.blocked += 1
            self.meter.change(now, 0, 0, BLOCKED)
            self.report("blocked", job)
            discard(job)
            return
        come = self.waiting.setdefault(family, [])
        come.append(job)
        self.meter.change(now, 1, 0, QUEUED)
        self.report("queued", job, present=max(int(min(self.need, family.size)) - len(come), 0))
        self._send_if_complete(family)

    def _send_if_complete(self, family: Family) -> None:
        kernel, come = self.kernel, self.waiting[family]
        if len(come) < min(self.need, family.size):
            return
        del self.waiting[family]
        family.joined_at.add(self.index)
        job = next((each for each in come if each.number == family.original), come[0])
        self.departed += 1
        self.meter.change(kernel.now, -len(come), 0, OTHER)
        job.arrived = come[0].arrived  # the job's visit began with its first copy
        self.meter.visits.record(kernel.now, job.arrived, 0.0)
        for each in come:
            self.report("served", each, target="" if each is job else str(job.number))
            if each is not job and isinstance(each.kept, KeptUnits):
                each.kept.pass_to(job)
        _hand_over_units(family, job)
        job.family = family.enclosing[-1] if family.enclosing else None
        if (target := self.route.pick(job)) is not None:
            kernel.schedule(0.0, TRANSFER, target, job)

    def population(self) -> int:
        return self.meter.present

    def restart_statistics(self) -> None:
        self.arrived = self.departed = self.blocked = 0
        self.meter.restart(self.kernel.now)

    def reading(self) -> Reading:
        return self.meter.reading(math.inf, self.kernel.now)

    def gauges(self) -> Gauges:
        return {
            "in_system": lambda: self.meter.present,
            "arrived": lambda: self.arrived,
            "departed": lambda: self.departed,
            "blocked": lambda: self.blocked,
        }

    def snapshot(self) -> QueueingSnapshot:
        return QueueingSnapshot(
            present=self.meter.present,
            departed=self.departed,
            blocked=self.blocked,
            waiting=queue_snapshot(
                chain.from_iterable(self.waiting.values()), self.meter.present, self.kernel.now
            ),
        )

    def facts(self) -> Iterator[Fact]:
        yield "Copies waiting", f"{self.meter.present:,}"
        for family, come in islice(self.waiting.items(), MOST_WAITING):
            numbers = ", ".join(f"#{job.number}" for job in come)
            more = min(self.need, family.size) - len(come)
            yield f"Copies of #{family.original}", f"{numbers} here, and {more:g} more needed"

    def describe(self, move: Move, at: str, model: Model, unit: Scale) -> list[str]:
        if move.what == "queued":  # `present` is how many more must come
            others = "1 more copy" if move.present == 1 else f"{move.present} more copies"
            return [f"waits{at} for {others}"] if move.present else []
        if move.what == "blocked":
            return [f"comes too late{at}", "is discarded"]
        if move.what == "served" and move.target:
            return [f"merges{at} into {model.noun} {move.target}"]
        if move.what == "served":
            waited = move.time - move.arrived
            return [
                f"is complete{at}" + f" after waiting {duration_in(unit, waited)}" * bool(waited)
            ]
        return super().describe(move, at, model, unit)

    def wait_cause(self) -> WaitCause:
        return WaitCause("copies")
