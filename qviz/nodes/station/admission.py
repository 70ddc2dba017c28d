"""The reasons, short of a full house, for which an arrival does not get in."""

from __future__ import annotations

from qviz.kernel.faults import RunStopped
from qviz.kernel.node import Node
from qviz.model.errors import ModelError
from qviz.model.schema import StationSpec
from qviz.nodes.routing import UNIT_UNIFORM

_MOST_REMEMBERED = 10_000


class Admission:
    """Balking, and random early detection on a moving average of the number waiting."""

    __slots__ = ("average", "balk", "chances", "name", "red", "rng")

    def __init__(self, node: Node, spec: StationSpec, before: Admission | None) -> None:
        self.name = node.name
        self.balk, self.red = spec.balk, spec.red
        self.rng = node.stream("admission", UNIT_UNIFORM)
        self.average: float = before.average if before else 0.0
        self.chances: dict[int, float] = {}

    def drops_early(self, waiting: float) -> bool:
        if self.red is None:
            return False
        self.average += self.red.weight * (waiting - self.average)
        return self.rng.draw() < self.red.chance(self.average)

    def balks(self, present: int) -> bool:
        if self.balk is None:
            return False
        if present not in self.chances:
            if len(self.chances) > _MOST_REMEMBERED:
                self.chances.clear()
            try:
                self.chances[present] = self.balk.chance(present)
            except ModelError as error:
                raise RunStopped(f"'balk' at {self.name!r} fails: {error}", (self.name,)) from None
        return self.rng.draw() < self.chances[present]
