"""The keys of a pool: staff, beds or cores that stations share."""

from __future__ import annotations

from typing import Annotated, ClassVar

from pydantic import Field

from qviz.model.fields import Count, OneOf
from qviz.model.schema.base import MAX_SERVERS, Nodes, NodeSpec

MAX_POOLS_AT_A_STATION = 20

AtShiftEnd = Annotated[str, OneOf(("finish", "resume", "restart"))]


class PoolSpec(NodeSpec):
    """Units that jobs need in order to be served, at any of several stations."""

    type = "pool"
    purpose = "Staff, beds or cores that stations share"
    starter: ClassVar = {"size": 1}
    receives = False
    metrics = ("utilization", "in_use", "in_queue")
    events = ()
    moves: ClassVar = {"grant": "granted"}

    size: Annotated[int, Count(0, MAX_SERVERS)] = Field(description="How many units are on duty")
    at_shift_end: AtShiftEnd = Field(
        "finish", description="What becomes of a job in service whose units go off duty"
    )

    @classmethod
    def why_it_cannot_receive(cls, name: str) -> str:
        return (
            f"{name!r} is a pool, and jobs do not go to a pool. Give a station "
            f"needs = {{ {name} = 1 }} instead"
        )

    @property
    def extent(self) -> tuple[float, ...]:
        return (self.size,)

    def cautions_among(self, name: str, nodes: Nodes) -> list[str]:
        if users_of(name, nodes):
            return []
        return [f"No station needs or takes the pool {name!r}, so it is never used."]


def users_of(pool: str, nodes: Nodes) -> list[str]:
    """The stations that need or take units of a pool."""
    return [name for name, spec in nodes.items() if pool in getattr(spec, "units", ())]
