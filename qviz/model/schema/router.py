"""The keys of a router."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Annotated, Self

from pydantic import Field, model_validator

from qviz.model.errors import Key, ModelError
from qviz.model.fields import ByClass, Listed, OneOf, Text
from qviz.model.schema.base import NodeSpec


class RouterSpec(NodeSpec):
    type = "router"

    to: Annotated[tuple[str, ...], Listed(Text())] = Field(
        (), description="The nodes to choose from"
    )
    policy: Annotated[str, OneOf(("round-robin", "shortest-queue", "random"))] = Field(
        "round-robin", description="How it chooses"
    )
    by_class: Annotated[Mapping[str, str] | None, ByClass(Text())] = Field(
        None, description="The node for each class; other classes go by the policy"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.to and not self.by_class:
            raise ModelError("a router needs to = [names], or by_class = { class = name }")
        if len(set(self.to)) < len(self.to):
            raise ModelError("a node is listed twice", ("to",))
        return self

    def links(self) -> Iterator[tuple[Key, str]]:
        yield from ((("to",), name) for name in self.to)
        yield from ((("by_class", key), name) for key, name in (self.by_class or {}).items())

    def targets(self, job_class: str) -> list[str]:
        named = (self.by_class or {}).get(job_class)
        return list(self.to) if named is None else [named]

    @property
    def lets_jobs_leave(self) -> bool:
        return False
