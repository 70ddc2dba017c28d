"""The keys of a router."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from qviz.model.errors import ModelError
from qviz.model.fields import ByClass, Count, Listed, OneOf, Target
from qviz.model.schema.base import NodeSpec


class RouterSpec(NodeSpec):
    """Passes each job on at once, to one of several nodes."""

    type = "router"
    purpose = "Chooses where each job goes"
    passes_at_once = True
    lets_jobs_leave: ClassVar = False
    moves: ClassVar = {"arrival": "sent"}

    to: Annotated[tuple[str, ...], Listed(Target())] = Field(
        (), description="The nodes to choose from"
    )
    policy: Annotated[str, OneOf(("round-robin", "shortest-queue", "random"))] = Field(
        "round-robin", description="How it chooses"
    )
    by_class: Annotated[Mapping[str, str] | None, ByClass(Target())] = Field(
        None, description="The node for each class; other classes go by the policy"
    )
    sample: Annotated[int | None, Count(1)] = Field(
        None, description="Compare only this many queues, picked at random"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.to and not self.by_class:
            raise ModelError("a router needs to = [names], or by_class = { class = name }")
        if len(set(self.to)) < len(self.to):
            raise ModelError("a node is listed twice", ("to",))
        if self.sample and self.policy != "shortest-queue":
            raise ModelError('only policy = "shortest-queue" compares a sample', ("sample",))
        if self.sample and self.sample > len(self.to):
            cause = f"a sample of {self.sample:,} is more than the {len(self.to):,} nodes in 'to'"
            raise ModelError(cause, ("sample",))
        return self

    def targets(self, job_class: str) -> list[str]:
        named = (self.by_class or {}).get(job_class)
        return list(self.to) if named is None else [named]
