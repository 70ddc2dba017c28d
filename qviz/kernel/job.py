"""The thing that queues: a packet, a call or a customer."""

from __future__ import annotations

from collections.abc import Collection
from typing import Protocol


class Returnable(Protocol):
    """What a job keeps from node to node, and must give back when it leaves the system."""

    def give_back(self, job: Job, pools: Collection[str] | None = None) -> None:
        """Gives back all of it, or just what came from the named pools."""


class Job:
    """One job, and the state of its present visit. `Kernel.new_job` makes these."""

    __slots__ = (
        "arrived",
        "born",
        "family",
        "job_class",
        "kept",
        "number",
        "position",
        "priority",
        "remaining",
        "server",
        "service",
        "size",
        "started",
        "timer",
        "turn",
        "work",
        "worked",
    )

    number: int
    born: float
    size: float
    job_class: str
    priority: int
    work: float  # the service time that it brings, for nodes that have none of their own
    family: object  # shared by the copies that a node has made of one job; otherwise None
    kept: Returnable | None  # the units of pools that it has taken, and not yet given back
    # The rest describes the present visit.
    arrived: float
    started: float  # below 0 until it has
    service: float
    server: int
    remaining: float  # service still owed, beyond what its pending event covers
    worked: float  # seconds of service so far, where speeds vary; below 0 until it has a server
    turn: int  # its number in the order of joining, which settles ties
    position: int  # its index in the `JobList` of those waiting
    timer: int  # where the event at which it gives up is kept; below 0 if there is none
