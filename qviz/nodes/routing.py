"""Where a job goes when a node has finished with it."""

from __future__ import annotations

from itertools import accumulate

from qviz.kernel.job import Job
from qviz.kernel.node import Node
from qviz.kernel.streams import Stream
from qviz.model.distributions.families import uniform
from qviz.model.fields import Routing, leaving_share

EXIT = -1
UNIT_UNIFORM = uniform(0.0, 1.0)


class Route:
    """Picks each job's next node at random, by a sender's shares."""

    __slots__ = ("first", "first_share", "kernel", "rng", "sender", "targets", "thresholds")

    def __init__(self, sender: Node, routing: Routing) -> None:
        self.sender, self.kernel = sender, sender.kernel
        shares = [(sender.kernel.index_of[name], share) for name, share in routing if share]
        if leaving := leaving_share(routing):
            shares.append((EXIT, leaving))
        self.targets = [target for target, _ in shares]
        self.thresholds = list(accumulate(share for _, share in shares))[:-1]
        self.first, self.first_share = shares[0]  # the usual way, at hand without a search
        self.rng: Stream | None = sender.stream("route", UNIT_UNIFORM) if self.thresholds else None

    def pick(self, job: Job) -> Node | None:
        """The job's next node, or None if it leaves the system."""
        target = self.first
        if self.rng is not None and (chance := self.rng.draw()) >= self.first_share:
            target = self.targets[self._branch(chance)]
        kernel = self.kernel
        if target == EXIT:
            if kernel.observer is not None:
                self.sender.report("exited", job)
            discard(job)
            return None
        node = kernel.nodes[target]
        if kernel.observer is not None:
            self.sender.report("sent", job, target=node.name)
        return node

    def _branch(self, chance: float) -> int:
        """How many thresholds `chance` has reached, by bisection."""
        low, high = 0, len(self.thresholds)
        while low < high:
            middle = (low + high) // 2
            threshold = self.thresholds[middle]
            if chance < threshold:
                high = middle
            else:
                low = middle + 1
        return low


def discard(job: Job) -> None:
    """Ends a job that goes no further, so that it gives back any units of pools that it keeps."""
    if job.kept is not None:
        job.kept.give_back(job)
