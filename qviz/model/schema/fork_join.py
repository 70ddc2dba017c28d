"""The keys of a fork, which copies each job, and of a join, which brings the copies together."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from qviz.model.errors import ModelError
from qviz.model.fields import Count, Listed, Target
from qviz.model.network.graph import reachable
from qviz.model.schema.base import NodeSpec, SenderSpec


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

    def branches(self, nodes: Mapping[str, NodeSpec], join: str | None = None) -> list[str]:
        """The nodes that its copies can get to, up to and with `join`, or else any join."""

        def onward(name: str) -> list[str]:
            ends = isinstance(nodes[name], JoinSpec) and join in (None, name)
            return [] if ends else targets(nodes[name])

        def targets(spec: NodeSpec) -> list[str]:
            return [to if to in nodes else to.rpartition(".")[0] for _, to in spec.links()]

        return reachable(dict.fromkeys(targets(self)), onward)

    def cautions_among(self, name: str, nodes: Mapping[str, NodeSpec]) -> list[str]:
        reached = {each: nodes[each] for each in self.branches(nodes)}
        joins = [n for n, spec in reached.items() if isinstance(spec, JoinSpec) and spec.need != 1]
        leaks = [n for n, s in reached.items() if s.may_lose_jobs and not isinstance(s, JoinSpec)]
        return [
            f"A copy from {name!r} may get no further than {leak!r}. The other copies of its job "
            f"may then wait at {join!r} for ever."
            for join in joins[:1]
            for leak in leaks[:1]
        ]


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
    measures_classes = False
    moves: ClassVar = {"departure": "served", "block": "blocked"}

    need: Annotated[int | None, Count(1)] = Field(
        None, description="How many copies must come; all of them if absent"
    )

    def check_among(self, name: str, nodes: Mapping[str, NodeSpec]) -> None:
        if self.need is None:
            return
        forks = (spec for spec in nodes.values() if isinstance(spec, ForkSpec))
        most = max((len(f.to) for f in forks if name in f.branches(nodes, name)), default=1)
        if self.need > most:
            made = f"no fork makes more than {most}" if most > 1 else "no fork sends copies here"
            raise ModelError(f"it needs {self.need} copies of each job, but {made}", ("need",))
