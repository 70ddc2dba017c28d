"""Events, their kinds, and the order of those that fall at one instant."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qviz.kernel.job import Job
    from qviz.kernel.node import Node

# These numbers enter the fingerprint, so a kind keeps its number for good.
CHANGE = 0
DEPARTURE = 1
ARRIVAL = 2
TRANSFER = 3

KIND_NAMES = ("change", "departure", "arrival", "transfer")

PHASES = (0, 1, 2, 2)
"""By kind. At one instant the lower phase fires first; within a phase, the first scheduled."""


class Event:
    __slots__ = ("job", "kind", "node", "pending", "slack", "time")

    def __init__(self, time: float, slack: float, kind: int, node: Node, job: Job | None) -> None:
        self.time = time
        self.slack = slack  # what rounding took off `time`
        self.kind = kind
        self.node = node
        self.job = job
        self.pending = True
