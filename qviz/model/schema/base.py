"""What every node has."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, ClassVar

from pydantic import Field

from qviz.model.distributions.definitions import Distribution
from qviz.model.errors import Key
from qviz.model.fields import Count, Position, Random, Routes, Routing, Text, leaving_share
from qviz.model.tables import Table
from qviz.model.values.units import TIME

MAX_SERVERS = 1_000_000
MAX_CAPACITY = 10_000_000

RandomTime = Annotated[Distribution | None, Random(TIME)]
Capacity = Annotated[float, Count(1, MAX_CAPACITY, unbounded=True)]
Name = Annotated[str | None, Text()]


class NodeSpec(Table):
    type: ClassVar[str]
    fixed: ClassVar[tuple[str, ...]] = ()
    """Keys that cannot change once a run has started."""

    label: Name = Field(None, description="Shown on the canvas in place of the name")
    position: Annotated[tuple[float, float] | None, Position()] = Field(
        None, description="Where the canvas draws the node's centre"
    )

    def links(self) -> Iterator[tuple[Key, str]]:
        """Each place that this node can send to, with the key that names it."""
        yield from ()

    def targets(self, job_class: str) -> list[str]:
        """The places that it can send a job of this class to."""
        return [target for _, target in self.links()]

    def parts(self, name: str) -> list[str]:
        """The places within it that have results of their own, such as `ring.1`."""
        return []

    @property
    def lets_jobs_leave(self) -> bool:
        return True


class SenderSpec(NodeSpec):
    to: Annotated[Routing, Routes()] = Field((), description="Where jobs go next")

    def links(self) -> Iterator[tuple[Key, str]]:
        for name, _ in self.to:
            yield ("to",), name

    @property
    def lets_jobs_leave(self) -> bool:
        return leaving_share(self.to) > 0


class SinkSpec(NodeSpec):
    type = "sink"
