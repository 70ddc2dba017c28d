"""A router that leads to other routers, however many."""

from __future__ import annotations

from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.kernel.node import Node
from qviz.model.model import Model
from qviz.nodes.router import Router


class ChainedRouter(Router):
    """Finds the shortest queue beyond other routers without recursion, visiting each just once."""

    __slots__ = ("known",)

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        super().__init__(kernel, name, model)
        # Backlogs by node. They hold while one job passes from router to router, and go with it.
        self.known: dict[int, int] | None = None

    def choose(self, job: Job) -> Node:
        self.known = known = self.known or {}
        target = super().choose(job)
        self.known = None
        if isinstance(target, ChainedRouter):
            target.known = known
        return target

    def _backlogs(self, targets: list[int]) -> list[int]:
        nodes, known = self.kernel.nodes, {} if self.known is None else self.known
        wanted = list(targets)
        while wanted:
            index = wanted.pop()
            if index in known:
                continue
            node = nodes[index]
            if not isinstance(node, ChainedRouter):
                known[index] = node.backlog()
            elif unknown := [target for target in node.targets if target not in known]:
                wanted += [index, *unknown]
            else:
                known[index] = min((known[target] for target in node.targets), default=0)
        return [known[target] for target in targets]
