"""Which figures and edges there are at one level of a model: the top, or inside a box."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from qviz.gui.canvas.figures.table import FIGURES
from qviz.gui.canvas.geometry import Line
from qviz.model.fields import leaving_share
from qviz.model.model import Model
from qviz.model.schema import NodeSpec, SenderSpec
from qviz.model.schema.base import owner
from qviz.model.values.display import number

WAY_IN, WAY_OUT = "\0in", "\0out"
"""The figures that stand for what is outside the box."""


@dataclass
class Edge:
    """An arrow from one figure to another."""

    sender: str
    target: str  # empty for an edge that leaves the system
    label: str = ""
    overflow: bool = False
    unused: bool = False
    flow: float = 0.0  # jobs a second, roughly
    line: Line = field(default_factory=list, repr=False)


class NestingLevel:
    """The nodes and boxes that are shown together, and the edges between them."""

    def __init__(self, model: Model, inside: str) -> None:
        self.model = model
        self.prefix = f"{inside}." if inside else ""
        self.names = [
            name
            for name in model.written
            if self.shown(name) == name and (name in model.nodes or name in model.boxes)
        ]
        self.neighbours: dict[str, dict[str, None]] = {}  # by port, the labels of those beyond it

    def shown(self, place: str, outside: str = "") -> str:
        """The figure that a place is in."""
        if not place or not place.startswith(self.prefix):
            return place and outside
        return self.prefix + place.removeprefix(self.prefix).partition(".")[0]

    def edges(self, spilling: set[str]) -> Iterator[Edge]:
        """One edge for each linked pair of figures, and one for each overflow that is drawn."""
        splits = {name: self._split(name, spec) for name, spec in self.model.nodes.items()}
        kinds: dict[str, set[frozenset[tuple[str, float]]]] = {}  # of splits, by figure
        for name, split in splits.items():
            if split:
                kinds.setdefault(self.shown(name, WAY_IN), set()).add(frozenset(split.items()))
        for name in self.names:
            if share := self._fed_back(name):
                yield Edge(name, name, _label(share))
        for name, spec in self.model.nodes.items():
            sender = self.shown(name, WAY_IN)
            for target, share in splits[name].items():
                share = share if len(kinds[sender]) == 1 else 1.0  # no one share holds for a box
                yield Edge(sender, target, _label(share), unused=not share)
            overflow = getattr(spec, "overflow", None)
            drawn = overflow and (name in spilling or sender != name)
            if drawn and (spill := self._cross(name, str(overflow))) is not None:
                yield Edge(sender, spill, overflow=True)

    def _split(self, name: str, spec: NodeSpec) -> dict[str, float]:
        """A node's shares by figure. Those of a hidden node count only what comes into sight."""
        shares: dict[str, float] = {}
        for place, share in _shares(spec):
            if (target := self._cross(name, place)) is not None:
                shares[target] = shares.get(target, 0.0) + share
        if self.shown(name) == name or not isinstance(spec, SenderSpec):
            return shares
        total = sum(shares.values()) or 1.0
        onward = 1 - self._fed_back(self.shown(name))
        return {target: round(onward * share / total, 9) for target, share in shares.items()}

    def _fed_back(self, box: str) -> float:
        """The share that a box sends to itself."""
        routing = self.model.boxes[box].to if box in self.model.boxes else ()
        return sum(share for place, share in routing if self.shown(self.prefix + place) == box)

    def _cross(self, name: str, place: str) -> str | None:
        """The figure at the far end of a link, unless the link is out of sight."""
        sender, target = self.shown(name, WAY_IN), self.shown(place, WAY_OUT)
        if (sender == WAY_IN and target in (WAY_OUT, "")) or sender == target != name:
            return None
        for port, beyond in ((sender, name), (target, place)):
            if port in (WAY_IN, WAY_OUT):
                self.neighbours.setdefault(port, {})[self._neighbour(beyond)] = None
        return target

    def _neighbour(self, place: str) -> str:
        """The label of the largest box, or else the node, that has the place but not this level."""
        parts = owner(self.model.nodes, place).split(".")
        names = (".".join(parts[:count]) for count in range(1, len(parts) + 1))
        return self.model.label(next(n for n in names if not self.prefix.startswith(f"{n}.")))


def _label(share: float) -> str:
    return number(share, trim=True) if share < 1 - 1e-9 else ""


def _shares(spec: NodeSpec) -> list[tuple[str, float]]:
    """Where a node sends jobs, with the shares if it has any. An empty name is the way out."""
    if not isinstance(spec, SenderSpec):
        return [(target, 1.0) for key, target in spec.links() if key != ("overflow",)]
    leaving = leaving_share(spec.to) if spec.to or FIGURES[spec.type].has_exit_arrow else 0
    return [*spec.to, ("", leaving)] if leaving > 0 else list(spec.to)
