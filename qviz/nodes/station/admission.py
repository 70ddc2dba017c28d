"""Whether an arrival gets in."""

from __future__ import annotations

from math import inf

from qviz.kernel.faults import RunStopped
from qviz.kernel.node import Node
from qviz.model.errors import ModelError
from qviz.model.schema import StationSpec
from qviz.model.schema.by_number import Balking
from qviz.nodes.routing import UNIT_UNIFORM

_MOST_REMEMBERED = 10_000


class Admission:
    """The rules that turn arrivals away: capacity, buffer, random early detection and balking."""

    __slots__ = (
        "average",
        "balk",
        "buffer",
        "capacity",
        "chances",
        "name",
        "open_below",
        "red",
        "rng",
    )

    def __init__(self, name: str) -> None:
        self.name = name
        self.average = 0.0  # RED's moving average of the number waiting

    def configure(self, node: Node, spec: StationSpec) -> None:
        self.capacity = spec.capacity
        self.buffer = inf if spec.buffer is None else spec.buffer
        self.balk, self.red = spec.balk, spec.red
        self.chances: dict[int, float] = {}  # of balking, by the number present
        if spec.balk or spec.red:
            self.rng = node.stream("admission", UNIT_UNIFORM)
        selective = spec.balk or spec.red or spec.buffer is not None
        self.open_below = 0.0 if selective else spec.capacity  # with fewer present, all get in

    def has_room(self, present: int, bits: float) -> bool:
        """Whether a job fits, if it finds so many present and would leave so many bits waiting."""
        return present < self.capacity and bits <= self.buffer

    def refusal(self, present: int, waiting: int, bits: float) -> str | None:
        """Why an arrival does not get in, "full", "early" or "balked"; None if it does."""
        early = False
        if self.red is not None:  # the average follows every arrival, even one that finds no room
            self.average += self.red.weight * (waiting - self.average)
            early = self.rng.draw() < self.red.chance(self.average)
        if not self.has_room(present, bits):
            return "full"
        if early:
            return "early"
        return "balked" if self.balk is not None and self._balks(self.balk, present) else None

    def _balks(self, balk: Balking, present: int) -> bool:
        if present not in self.chances:
            if len(self.chances) > _MOST_REMEMBERED:
                self.chances.clear()
            try:
                self.chances[present] = balk.chance(present)
            except ModelError as error:
                raise RunStopped(f"'balk' at {self.name!r} fails: {error}", (self.name,)) from None
        return self.rng.draw() < self.chances[present]
