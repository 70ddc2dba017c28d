"""Passes each job on at once: by its class, in turn, at random, or to the shortest queue."""

from __future__ import annotations

from collections.abc import Iterable

from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.kernel.node import Node
from qviz.model.model import Model
from qviz.model.schema import RouterSpec
from qviz.model.snapshots import Fact
from qviz.nodes.base import ModelNode
from qviz.nodes.routing import UNIT_UNIFORM

_MOST_TOLD = 4  # of the queues in a sample


class Router(ModelNode):
    """Chooses a target for each job, and passes it on in no time."""

    __slots__ = ("by_class", "policy", "sample", "targets", "turn")

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        super().__init__(kernel, name, model)
        self.turn = 0

    def configure(self, spec: RouterSpec) -> None:
        index_of = self.kernel.index_of
        self.policy, self.sample = spec.policy, spec.sample or 0
        self.targets = [index_of[name] for name in spec.to]
        self.by_class = {key: index_of[name] for key, name in (spec.by_class or {}).items()}

    def receive(self, job: Job) -> None:
        beyond_routers(self, job).receive(job)

    def backlog(self) -> int:
        return min(self._backlogs(self.targets), default=0)

    def _backlogs(self, targets: list[int]) -> list[int]:
        return [self.kernel.nodes[target].backlog() for target in targets]

    def _sampled(self) -> list[int]:
        """Some of the targets, all different, in a random order: the start of a shuffle."""
        rng, targets = self.stream("route", UNIT_UNIFORM), self.targets
        moved: dict[int, int] = {}
        picked = []
        for taken in range(self.sample):
            at = taken + int(rng.draw() * (len(targets) - taken))
            picked.append(targets[moved.get(at, at)])
            moved[at] = moved.get(taken, taken)
        return picked

    def choose(self, job: Job) -> Node:
        nodes, targets = self.kernel.nodes, self.targets
        if job.job_class in self.by_class:
            index = self.by_class[job.job_class]
        elif self.policy == "round-robin":
            index = targets[self.turn]
            self.turn = (self.turn + 1) % len(targets)
        elif self.policy == "random":
            index = targets[int(self.stream("route", UNIT_UNIFORM).draw() * len(targets))]
        else:
            targets = self._sampled() if self.sample else targets
            backlogs = self._backlogs(targets)
            index = targets[backlogs.index(min(backlogs))]
            if self.sample and self.kernel.observer is not None:
                self._report_sample(job, targets, backlogs)
        if self.kernel.observer is not None:
            self.report("sent", job, target=nodes[index].name)
        return nodes[index]

    def _report_sample(self, job: Job, targets: list[int], backlogs: list[int]) -> None:
        for target, backlog in list(zip(targets, backlogs, strict=True))[:_MOST_TOLD]:
            self.report("sampled", job, present=backlog, target=self.kernel.nodes[target].name)

    def facts(self) -> Iterable[Fact]:
        for position, index in enumerate(self.targets):
            target = self.kernel.nodes[index]
            turn = ", next in turn" * (self.policy == "round-robin" and position == self.turn)
            yield f"To {target.name}", f"{target.backlog():,} present{turn}"


def beyond_routers(node: Node, job: Job) -> Node:
    """The first node that is not a router, on a job's way from `node`."""
    while isinstance(node, Router):
        node = node.choose(job)
    return node
