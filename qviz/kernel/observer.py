"""What nodes tell whoever is watching. Watching never changes a run."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qviz.kernel.event import Event


class Move(NamedTuple):
    """One thing that happened to one job at one node.

    `what` is one of:

    - `created`: a source made it
    - `sent`: it is on its way to `target`
    - `queued`: it joined the queue, with `present` jobs present before it
    - `started`: server number `server`, from 0, began on it
    - `changeover`: that server began to change over to its class
    - `preempted`: it lost that server, unfinished. `target` is empty if another job took it, and
      otherwise "failure", "displaced", or how it goes on after a shift: "resume" or "restart"
    - `granted` or `freed`: it got `present` units of this pool, or gave back those that it kept
    - `sampled`: a router looked at `target` for it, and saw `present` jobs there
    - `became`: it was given its new class
    - `held`: it has finished on that server, but `target` has no room
    - `served`, `lost` (to an error), `blocked`, `balked` or `abandoned`: the visit ended so
    - `handoff` or `dropped`: a call moved into this cell, or was cut off as it left it
    - `delayed`: it began the delay that `target` names, processing or propagation
    - `absorbed`: a sink took it
    - `exited`: it left the system from a node that sends it nowhere
    - `noted`: the node itself did something, which `target` tells in words; `job` is 0, and
      `server` is the number of any mobile that it names
    """

    time: float
    what: str
    node: str
    job: int
    job_class: str
    born: float
    arrived: float
    started: float  # below 0 if it has not
    service: float
    target: str
    server: int
    present: int
    event: int


ASIDES = ("granted", "freed", "sampled")
"""The moves whose `node` is not where the job has got to."""

Observer = Callable[[Move], None]
Tracker = Callable[[str, float, list[str], NDArray[np.float64]], None]
"""Is told, by node and time, where some mobiles are, wherever their paths may bend."""


class EffectLog:
    """Collects the random draws made and the events cancelled, while its fields are lists."""

    __slots__ = ("cancelled", "draws")

    def __init__(self) -> None:
        self.draws: list[tuple[str, str, float]] | None = None  # node, purpose and value
        self.cancelled: list[Event] | None = None
