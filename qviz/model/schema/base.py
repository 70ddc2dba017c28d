"""What every type of node declares about itself, for the simulator, theory and the window."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import Annotated, ClassVar, Self

from pydantic import Field

from qviz.model.distributions.definitions import Distribution
from qviz.model.errors import Key, ModelError
from qviz.model.fields import (
    ByClass,
    ByPool,
    Context,
    Count,
    Listed,
    PoolName,
    Position,
    Random,
    Reader,
    Routes,
    Routing,
    Target,
    Text,
    leaving_share,
    under,
)
from qviz.model.tables import Table, keys_of, reader_of
from qviz.model.values.units import TIME

MAX_SERVERS = 1_000_000
MAX_CAPACITY = 10_000_000

RandomTime = Annotated[Distribution | None, Random(TIME)]
Capacity = Annotated[float, Count(1, MAX_CAPACITY, unbounded=True)]
Name = Annotated[str | None, Text()]
Lookup = Callable[[str], Routing]
"""Gives the nodes that a name leads to, each with its share of the jobs."""


class NodeSpec(Table):
    """A node's keys, and the facts about its type that the rest of qviz asks for.

    Its links are found from its keys: those that are read by `Routes`, or by `Target`.
    """

    type: ClassVar[str]
    purpose: ClassVar[str] = ""
    """What it is for, in a few words, as the editor's palette says."""
    symbol: ClassVar[str] = "?"
    """A character or two that stand for it in the editor."""
    starter: ClassVar[Mapping[str, object]] = {}
    """The keys that the editor gives a new one."""
    key_groups: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    """The less common keys, by the heading under which the editor's form folds them away."""
    fixed: ClassVar[tuple[str, ...]] = ()
    """Keys that cannot change once a run has started."""
    receives: ClassVar[bool] = True
    passes_at_once: ClassVar[bool] = False
    """Whether it sends each job on in no time, so that a loop of such nodes would never end."""
    copies_jobs: ClassVar[bool] = False
    """Whether more jobs may leave it than came, so that a loop through it may never run dry."""
    metrics: ClassVar[tuple[str, ...]] = ()
    """The names of its results, in the order of a table."""
    measures_classes: ClassVar[bool] = False
    """Whether its behaviour also measures each class of job apart."""
    events: ClassVar[tuple[str, ...]] = ("arrival",)
    """The kinds of event that a breakpoint may name."""
    moves: ClassVar[Mapping[str, str]] = {}
    """Words that a breakpoint may name, each with the `what`, or `what:target`, of its move."""

    label: Name = Field(None, description="Shown on the canvas in place of the name")
    position: Annotated[tuple[float, float] | None, Position()] = Field(
        None, description="Where the canvas draws the node's centre"
    )

    @classmethod
    @cache
    def link_keys(cls) -> dict[str, Reader]:
        """The keys that name other nodes, with their readers."""
        readers = {key: reader_of(field) for key, field in cls.model_fields.items()}
        return {
            key: reader
            for key, reader in readers.items()
            if reader and isinstance(getattr(reader, "each", reader), Routes | Target)
        }

    @classmethod
    @cache
    def class_keys(cls) -> list[str]:
        """The keys that may hold a table by class."""
        return [k for k, field in cls.model_fields.items() if isinstance(reader_of(field), ByClass)]

    @classmethod
    @cache
    def pool_keys(cls) -> list[str]:
        """The keys that name pools: in a table of units, or in a list."""
        readers = ((key, reader_of(field)) for key, field in cls.model_fields.items())
        return [
            key
            for key, reader in readers
            if isinstance(reader, ByPool) or isinstance(getattr(reader, "each", None), PoolName)
        ]

    @classmethod
    @cache
    def _readers(cls) -> dict[str, tuple[str, Reader | None]]:
        """By the key that a file uses, each field's name and reader."""
        fields = zip(cls.model_fields, keys_of(cls).items(), strict=True)
        return {key: (name, reader_of(field)) for name, (key, field) in fields}

    def with_keys(self, table: Mapping[str, object], context: Context) -> Self:
        """The same node with some keys read again, and checked. It is quicker than reading all."""
        update = {}
        for key, value in table.items():
            name, reader = self._readers()[key]
            assert reader is not None
            update[name] = under(key, reader.read, value, context)
        spec = self.model_copy(update=update)
        getattr(spec, "_check", tuple)()  # a type's check of its keys together, if it has one
        return spec

    def fields_altered_in(self, others: Sequence[NodeSpec]) -> set[str]:
        """The names of the fields in which any of the other specs differs from this one."""
        own = vars(self)
        return {name for name in own if any(vars(other)[name] != own[name] for other in others)}

    @classmethod
    def why_it_cannot_receive(cls, name: str) -> str:
        return f"{name!r} is a {cls.type}, and a {cls.type} cannot receive jobs"

    def links(self) -> Iterator[tuple[Key, str]]:
        """Each place that this node can send to, with the key that names it."""
        for key, reader in self.link_keys().items():
            value = getattr(self, key)
            if isinstance(reader, Routes):
                yield from (((key,), name) for name, _ in value)
            elif isinstance(reader, ByClass):
                yield from (((key, job_class), name) for job_class, name in (value or {}).items())
            elif value is not None:
                yield from (((key,), n) for n in (value if isinstance(reader, Listed) else [value]))

    def rerouted(self, lookup: Lookup) -> Self:
        """The same node, with each of its targets replaced by where `lookup` says that it leads."""

        def one(place: str) -> str:
            routing = lookup(place)
            if len(routing) != 1 or leaving_share(routing):
                raise ModelError(
                    "a router, a fork or an overflow sends to one node at a time, but the way "
                    f"through {place!r} splits into shares. Split the jobs with a router instead"
                )
            return routing[0][0]

        update: dict[str, object] = {}
        for key, reader in self.link_keys().items():
            if not (value := getattr(self, key)):
                continue
            if isinstance(reader, Routes):
                update[key] = routing_through(value, lookup)
            elif isinstance(reader, ByClass):
                update[key] = {job_class: one(name) for job_class, name in value.items()}
            else:
                update[key] = tuple(map(one, value)) if isinstance(reader, Listed) else one(value)
        return self.model_copy(update=update)

    def targets(self, job_class: str) -> list[str]:
        """The places that it can send a job of this class to."""
        return [target for _, target in self.links()]

    def classes_after(self, job_class: str) -> list[str]:
        """The classes that a job of this class may have once it has been served here."""
        return [job_class]

    def parts(self, name: str) -> list[str]:
        """The places within it that have results of their own, such as `ring.1`."""
        return []

    def metric_names(self, *, by_class: bool = False) -> list[str]:
        """The `metrics` that this very node has, for all its jobs or for one class."""
        return list(self.metrics)

    def check_among(self, name: str, nodes: Mapping[str, NodeSpec]) -> None:
        """Raises `ModelError` if it cannot work with the model's other nodes."""

    def cautions_among(self, name: str, nodes: Mapping[str, NodeSpec]) -> list[str]:
        """What is legal about its place in the model, but is unlikely to be meant."""
        return []

    @property
    def extent(self) -> tuple[float, ...]:
        """How much it has of what a schedule may vary, to find the state that is drawn."""
        return ()

    @property
    def lets_jobs_leave(self) -> bool:
        return True

    @property
    def may_lose_jobs(self) -> bool:
        """Whether some jobs that come here may never be sent on to another node."""
        return self.lets_jobs_leave

    @property
    def why_it_cannot_hold(self) -> str:
        """Why it cannot keep a finished job while the next station is full; empty if it can."""
        return f"a {self.type} has no server to keep"


Nodes = Mapping[str, NodeSpec]


def owner(nodes: Nodes, place: str) -> str:
    """The node that a place such as `ring.2` is part of."""
    return place if place in nodes else place.rpartition(".")[0]


def routing_through(routing: Routing, lookup: Lookup) -> Routing:
    """The shares in which jobs reach real nodes, where some names lead on to others."""
    shares: dict[str, float] = {}
    for place, share in routing:
        for target, part in lookup(place):
            shares[target] = shares.get(target, 0.0) + share * part
    return tuple(shares.items())


class SenderSpec(NodeSpec):
    """A node that sends each job to one next node, chosen at random by shares."""

    to: Annotated[Routing, Routes()] = Field((), description="Where jobs go next")

    @property
    def lets_jobs_leave(self) -> bool:
        return leaving_share(self.to) > 0


class SinkSpec(NodeSpec):
    """Takes jobs out of the system."""

    type = "sink"
    purpose = "Takes jobs, and measures their delay"
    metrics = ("delay", "throughput", "delay_p95", "max_delay", "arrived")
    measures_classes = True
