"""Where a job goes when a node has finished with it."""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate

from qviz.kernel.job import Job
from qviz.kernel.node import Node
from qviz.kernel.streams import Stream
from qviz.model.families import uniform
from qviz.model.fields import Routing, leaving_share

EXIT = -1
UNIT_UNIFORM = uniform(0.0, 1.0)


class Route:
    __slots__ = ("dice", "sender", "targets", "thresholds")

    def __init__(self, sender: Node, routing: Routing) -> None:
        self.sender = sender
        shares = [(sender.kernel.places[name], share) for name, share in routing if share]
        if leaving := leaving_share(routing):
            shares.append((EXIT, leaving))
        self.targets = [target for target, _ in shares]
        self.thresholds = list(accumulate(share for _, share in shares))[:-1]
        self.dice: Stream | None = sender.stream("route", UNIT_UNIFORM) if self.thresholds else None

    def pick(self, job: Job) -> Node | None:
        """The job's next node, or None if it leaves the system."""
        dice = self.dice
        target = self.targets[0 if dice is None else bisect_right(self.thresholds, dice.draw())]
        sender = self.sender
        kernel = sender.kernel
        if target == EXIT:
            sender.report("exited", job)
            return None
        node = kernel.nodes[target]
        if kernel.observer is not None:
            sender.report("sent", job, target=node.name)
        return node
