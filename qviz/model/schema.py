"""What each table of a model file may hold. Every key is declared once, with unit and help."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, ClassVar, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from qviz.model.arrivals import Arrivals, InlineJobs
from qviz.model.distributions import Distribution
from qviz.model.errors import Key, ModelError, quoted, suggest
from qviz.model.fields import (
    Amount,
    Context,
    Count,
    OneOf,
    Position,
    Random,
    Routes,
    Routing,
    Text,
)
from qviz.model.units import BIT_RATE, SIZE, TIME

MAX_SERVERS = 1_000_000
MAX_CAPACITY = 10_000_000
MAX_SEED = 2**63 - 1

RandomTime = Annotated[Distribution | None, Random(TIME)]
Name = Annotated[str | None, Text()]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class RunSpec(Table):
    until: Annotated[float | None, Amount(TIME)] = Field(None, description="When the run ends")
    events: Annotated[int | None, Count()] = Field(None, description="The most events to fire")
    warmup: Annotated[float, Amount(TIME)] = Field(0.0, description="When statistics restart")
    seed: Annotated[int, Count(0, MAX_SEED)] = Field(1, description="Picks the random numbers")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.warmup and self.until is not None and self.warmup >= self.until:
            raise ModelError(
                f"a warm-up of {self.warmup:g} s leaves nothing of a run that ends at "
                f"{self.until:g} s",
                ("warmup",),
            )
        return self


class NodeSpec(Table):
    type: ClassVar[str]

    label: Name = Field(None, description="Shown on the canvas in place of the name")
    position: Annotated[tuple[float, float] | None, Position()] = Field(
        None, description="Where the canvas draws the node's centre"
    )

    def links(self) -> Iterator[tuple[Key, str]]:
        """Each node that this one can send to, with the key that names it."""
        yield from ()


class SenderSpec(NodeSpec):
    to: Annotated[Routing, Routes()] = Field((), description="Where jobs go next")

    def links(self) -> Iterator[tuple[Key, str]]:
        for name, _ in self.to:
            yield ("to",), name


class SourceSpec(SenderSpec):
    type = "source"

    interarrival: RandomTime = Field(None, description="The gap before each arrival")
    jobs: Annotated[Arrivals | None, InlineJobs()] = Field(
        None, description="[arrival, service] for each job"
    )
    start: Annotated[float, Amount(TIME)] = Field(0.0, description="When the source starts")
    limit: Annotated[float, Count(unbounded=True)] = Field(
        math.inf, description="The most jobs to make"
    )
    size: Annotated[Distribution | None, Random(SIZE)] = Field(None, description="A job's size")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.interarrival is None) == (self.jobs is None):
            raise ModelError("a source needs exactly one of 'interarrival' and 'jobs'")
        if self.interarrival and self.interarrival.mean == 0 and self.endless:
            raise ModelError(
                "with a gap of 0 this source would make jobs for ever without time passing; "
                "give a gap above 0, or a 'limit'",
                ("interarrival",),
            )
        return self

    @property
    def endless(self) -> bool:
        return self.jobs is None and self.limit == math.inf

    @property
    def brings_service(self) -> bool:
        return self.jobs is not None and self.jobs.services is not None

    @property
    def brings_size(self) -> bool:
        return self.size is not None


class FacilitySpec(SenderSpec):
    """A node that holds jobs and may refuse them."""

    overflow: Name = Field(None, description="Where refused jobs go")

    def links(self) -> Iterator[tuple[Key, str]]:
        yield from super().links()
        if self.overflow is not None:
            yield ("overflow",), self.overflow

    def as_station(self) -> StationSpec:
        raise NotImplementedError


class StationSpec(FacilitySpec):
    type = "station"

    servers: Annotated[float, Count(1, MAX_SERVERS, unbounded=True)] = Field(
        1, description='How many servers, or "inf"'
    )
    capacity: Annotated[float, Count(1, MAX_CAPACITY, unbounded=True)] = Field(
        math.inf, description="The most jobs present, those in service included"
    )
    service: RandomTime = Field(None, description="A job's service time")
    rate: Annotated[float | None, Amount(BIT_RATE, positive=True)] = Field(
        None, description="Service takes size / rate"
    )
    discipline: Annotated[str, OneOf(("fifo",))] = Field("fifo", description="Who is served next")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.service is not None and self.rate is not None:
            raise ModelError("give 'service' or 'rate', not both", ("rate",))
        if self.capacity < self.servers < math.inf:
            raise ModelError(
                f"capacity counts the jobs in service too, so with {self.servers} servers it "
                f"must be at least {self.servers}, not {self.capacity}",
                ("capacity",),
            )
        return self

    def as_station(self) -> StationSpec:
        return self


class TrunkSpec(FacilitySpec):
    type = "trunk"

    circuits: Annotated[int, Count(1, MAX_SERVERS)] = Field(description="How many calls fit")
    holding: RandomTime = Field(None, description="How long a call holds its circuit")

    def as_station(self) -> StationSpec:
        """A trunk behaves as a station with no room to wait."""
        return StationSpec.model_construct(
            servers=self.circuits,
            capacity=self.circuits,
            service=self.holding,
            to=self.to,
            overflow=self.overflow,
        )


class SinkSpec(NodeSpec):
    type = "sink"


NODE_TYPES: dict[str, type[NodeSpec]] = {
    spec.type: spec for spec in (SourceSpec, StationSpec, TrunkSpec, SinkSpec)
}

SomeTable = TypeVar("SomeTable", bound=Table)


def as_table(value: object) -> Mapping[str, object]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise ModelError(f"expected a table of keys and values, not {quoted(value)}")
    return value


def check_keys(table: Mapping[str, object], known: list[str]) -> None:
    for key in table:
        if key not in known:
            raise ModelError(f"there is no such key. {suggest(key, known)}", (key,))


def read_table(spec: type[SomeTable], value: object, context: Context) -> SomeTable:
    """Validates one table, turning pydantic's first complaint into a `ModelError`."""
    table = as_table(value)
    fields = {field.alias or name: field for name, field in spec.model_fields.items()}
    check_keys(table, list(fields))
    try:
        return spec.model_validate(table, context=context)
    except ValidationError as failure:
        first = failure.errors()[0]
    error = first.get("ctx", {}).get("error")
    if isinstance(error, ModelError):
        error.key = (*first["loc"], *error.key)
        raise error
    if first["type"] == "missing":
        key = str(first["loc"][0])
        raise ModelError(f"{key!r} is missing ({(fields[key].description or '').lower()})")
    raise ModelError(first["msg"], first["loc"])


def read_node(value: object, context: Context) -> NodeSpec:
    table = dict(as_table(value))
    if "type" not in table:
        raise ModelError(f"'type' is missing. Choose from: {', '.join(NODE_TYPES)}.")
    try:
        kind = OneOf(tuple(NODE_TYPES)).read(table.pop("type"), context)
    except ModelError as error:
        raise ModelError(error.cause, ("type",)) from None
    return read_table(NODE_TYPES[kind], table, context)
