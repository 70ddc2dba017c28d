"""The keys of a fork, which copies each job, and of a join, which brings the copies together."""

from __future__ import annotations

from typing import Annotated, ClassVar, NamedTuple, Self

from pydantic import Field, model_validator

from qviz.model.errors import ModelError
from qviz.model.fields import Count, Listed, Target
from qviz.model.network.graph import reachable
from qviz.model.schema.base import Nodes, NodeSpec, SenderSpec, owner

_DEEPEST = 40  # forks nested deeper than this are not followed, and so may lose a copy


class ForkSpec(NodeSpec):
    """Sends a copy of each job to every one of its targets."""

    type = "fork"
    purpose = "Sends a copy of each job to several nodes"
    symbol = "≺"
    passes_at_once = copies_jobs = True
    moves: ClassVar = {"arrival": "sent"}

    to: Annotated[tuple[str, ...], Listed(Target())] = Field(
        description="The nodes that each get a copy"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.to:
            raise ModelError("a fork needs to = [names]", ("to",))
        if len(set(self.to)) < len(self.to):
            raise ModelError("a node is listed twice", ("to",))
        return self

    @property
    def lets_jobs_leave(self) -> bool:
        return False

    def branches(self, nodes: Nodes, join: str) -> list[str]:
        """The nodes that its copies can get to without passing `join`."""
        return reachable(
            _targets(self, nodes), lambda name: [] if name == join else _targets(nodes[name], nodes)
        )

    def cautions_among(self, name: str, nodes: Nodes) -> list[str]:
        paths = CopyPaths(nodes)
        ends = sorted(set().union(*paths.ends(name)))
        for join in (end.node for end in ends if end.joined):
            if paths.needed(name, join) > max(paths.certain(name, join), 1):
                other = next(end.node for end in ends if end != End(join, joined=True))
                return [
                    f"A copy from {name!r} may get no further than {other!r}. The other copies of "
                    f"its job may then wait at {join!r} for ever."
                ]
        return []


class JoinSpec(SenderSpec):
    """Sends a job on once all its copies have come, or `need` of them."""

    type = "join"
    purpose = "Waits for the copies of a job, and sends it on"
    symbol = "≻"
    passes_at_once = True
    metrics = (
        *("in_system", "sojourn", "throughput", "max_sojourn", "max_in_system"),
        *("arrived", "departed", "blocked"),
    )
    moves: ClassVar = {"departure": "served", "block": "blocked"}

    need: Annotated[int | None, Count(1)] = Field(
        None, description="How many copies must come; all of them if absent"
    )

    def check_among(self, name: str, nodes: Nodes) -> None:
        if self.need is None:
            return
        forks = (spec for spec in nodes.values() if isinstance(spec, ForkSpec))
        most = max((len(f.to) for f in forks if name in f.branches(nodes, name)), default=1)
        if self.need > most:
            made = f"no fork makes more than {most}" if most > 1 else "no fork sends copies here"
            raise ModelError(f"it needs {self.need} copies of each job, but {made}", ("need",))


class End(NamedTuple):
    """A node at which a copy may stop, either to be joined or because it is lost."""

    node: str
    joined: bool


class CopyPaths:
    """Works out where the copies that each fork makes can end up."""

    def __init__(self, nodes: Nodes) -> None:
        self.nodes = nodes
        self._known: dict[str, list[set[End]]] = {}
        self._open: list[str] = []  # the forks being followed, outermost first

    def ends(self, fork: str) -> list[set[End]]:
        """For each of the fork's branches, where its copy may stop."""
        if fork not in self._known:
            self._open.append(fork)
            self._known[fork] = [self._follow(n) for n in _targets(self.nodes[fork], self.nodes)]
            self._open.pop()
        return self._known[fork]

    def certain(self, fork: str, join: str) -> int:
        """How many of a job's copies are sure to reach the join."""
        return self.ends(fork).count({End(join, joined=True)})

    def needed(self, fork: str, join: str) -> int:
        spec, copies = self.nodes[join], len(self.ends(fork))
        assert isinstance(spec, JoinSpec)
        return min(spec.need or copies, copies)

    def _follow(self, start: str) -> set[End]:
        nodes, ends = self.nodes, set()

        def onward(name: str) -> list[str]:
            if isinstance(nodes[name], JoinSpec):
                ends.add(End(name, joined=True))
                return []
            senders, completes = [name], True
            if name in self._open or (nodes[name].copies_jobs and len(self._open) >= _DEEPEST):
                senders, completes = [], False
            elif nodes[name].copies_jobs:  # the copy goes on from where its own copies are joined
                senders = [end.node for each in self.ends(name) for end in each if end.joined]
                completes = any(self.certain(name, j) >= self.needed(name, j) for j in senders)
            if not completes or any(nodes[sender].may_lose_jobs for sender in senders):
                ends.add(End(name, joined=False))
            return [target for sender in senders for target in _targets(nodes[sender], nodes)]

        reachable([start], onward)
        return ends


def _targets(spec: NodeSpec, nodes: Nodes) -> list[str]:
    """The nodes that it sends to, with a part such as `ring.2` given as its node."""
    return [owner(nodes, to) for _, to in spec.links()]
