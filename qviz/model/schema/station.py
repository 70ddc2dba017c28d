"""The keys of a station and of a trunk."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from qviz.model.distributions.definitions import Distribution
from qviz.model.errors import ModelError
from qviz.model.fields import Amount, ByClass, Count, OneOf, Probability, Random, ReadBy, Target
from qviz.model.schema.balking import Balking, read_balking
from qviz.model.schema.base import MAX_SERVERS, Capacity, RandomTime, SenderSpec
from qviz.model.tables import Nested, Table
from qviz.model.values.units import BIT_RATE, SIZE, TIME

DISCIPLINES = {
    "fifo": "first in, first out",
    "lifo": "last in, first out",
    "random": "random order",
    "sjf": "shortest job first",
    "srpt": "shortest remaining first",
    "priority": "priority",
    "preemptive": "preemptive priority",
    "ps": "processor sharing",
    "gps": "generalised processor sharing",
    "rr": "round robin",
    "tdm": "time division",
    "fq": "fair queueing",
    "wfq": "weighted fair queueing",
}
SHARING = ("ps", "gps")
_SLICED = ("rr", "tdm")
_WEIGHTED = ("gps", "wfq", "tdm")
QUEUE_METRICS = (
    *("in_system", "in_queue", "sojourn", "wait", "cycle", "sampled_in_system", "blocking"),
    *("utilization", "idle", "wait_probability", "abandonment", "loss", "throughput", "service"),
    *("processing", "propagation", "little", "sojourn_p50", "sojourn_p95", "sojourn_p99"),
    *("max_sojourn", "max_in_system", "arrived", "departed", "blocked", "abandoned", "lost"),
)
_OPTIONAL = ("cycle", "sampled_in_system", "processing", "propagation", "loss", "lost")
_ONE_SERVER = ("gps", "fq", "wfq", "tdm")


def queue_metrics(*extra: str) -> list[str]:
    """The metrics that every queue has, with those of the optional ones that are named."""
    return [name for name in QUEUE_METRICS if name in extra or name not in _OPTIONAL]


class RedSpec(Table):
    """Random early detection: it drops arrivals more often as the average queue grows."""

    min: Annotated[float, Amount()] = Field(description="The average queue where dropping starts")
    max: Annotated[float, Amount()] = Field(description="The average queue where all are dropped")
    probability: Annotated[float, Probability()] = Field(0.1, description="Just below max")
    weight: Annotated[float, Probability()] = Field(0.002, description="Of the latest arrival")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max <= self.min:
            raise ModelError(f"max, {self.max:g}, must be above min, {self.min:g}", ("max",))
        if not self.weight:
            raise ModelError("with a weight of 0 the average would never move", ("weight",))
        return self

    def chance(self, average: float) -> float:
        if average >= self.max:
            return 1.0
        return self.probability * max(average - self.min, 0.0) / (self.max - self.min)


class FacilitySpec(SenderSpec):
    """A node that holds jobs and may refuse them."""

    metrics = QUEUE_METRICS
    measures_classes = True
    events: ClassVar[tuple[str, ...]] = ("arrival", "departure")
    moves: ClassVar = {"block": "blocked", "start": "started"}

    overflow: Annotated[str | None, Target()] = Field(None, description="Where refused jobs go")

    def metric_names(self, *, by_class: bool = False) -> list[str]:
        spec = self.as_station()
        present = {
            "sampled_in_system": spec.monitor,
            "processing": spec.processing,
            "propagation": spec.propagation,
            **dict.fromkeys(["loss", "lost"], spec.has_errors),
        }
        return queue_metrics(*(name for name, has in present.items() if has and not by_class))

    @property
    def may_lose_jobs(self) -> bool:
        station = self.as_station()
        drops = station.refuses and not (station.holds or self.overflow)
        return self.lets_jobs_leave or drops or station.impatient

    @property
    def why_it_cannot_hold(self) -> str:
        station = self.as_station()
        if station.propagation:
            return "the job is already on its way, after 'propagation'"
        shared = station.discipline in (*SHARING, "tdm")
        return f"under {station.discipline!r} a job has no server of its own" * shared

    def as_station(self) -> StationSpec:
        raise NotImplementedError


class StationSpec(FacilitySpec):
    """A queue and its servers."""

    type = "station"
    purpose = "A queue and its servers"
    starter: ClassVar = {"service": "exponential(mean = 1 s)"}
    events = (
        *("arrival", "departure", "abandonment", "release", "slice"),
        *("processed", "delivery", "sample"),
    )
    moves: ClassVar = {**FacilitySpec.moves, "preemption": "preempted"}
    fixed = ("initial",)

    servers: Annotated[float, Count(1, MAX_SERVERS, unbounded=True)] = Field(
        1, description='How many servers, or "inf"'
    )
    capacity: Capacity = Field(math.inf, description="The most jobs present, in service too")
    service: Annotated[
        Distribution | Mapping[str, Distribution] | None, ByClass(Random(TIME), or_one=True)
    ] = Field(None, description="A job's service time, or a table of them by class")
    rate: Annotated[float | None, Amount(BIT_RATE, positive=True)] = Field(
        None, description="Service takes size / rate"
    )
    buffer: Annotated[float | None, Amount(SIZE)] = Field(None, description="Bits that may wait")
    initial: Annotated[int, Count(0, 1_000_000)] = Field(0, description="Jobs present at time 0")
    discipline: Annotated[str, OneOf(tuple(DISCIPLINES))] = Field(
        "fifo", description="Who is served next"
    )
    quantum: Annotated[float | None, Amount(TIME, positive=True)] = Field(
        None, description="The length of a turn or a slot"
    )
    weights: Annotated[Mapping[str, float] | None, ByClass(Amount(positive=True))] = Field(
        None, description="Each class's share; 1 if not given"
    )
    patience: RandomTime = Field(None, description="How long a job waits before giving up")
    balk: Annotated[Balking | None, ReadBy(read_balking)] = Field(
        None, description="The chance of not joining, in terms of n present"
    )
    red: Annotated[RedSpec | None, Nested(RedSpec)] = Field(
        None, description="Random early detection"
    )
    when_full: Annotated[str, OneOf(("drop", "hold"))] = Field(
        "drop", description="Whether a job is refused, or its sender keeps it"
    )
    processing: RandomTime = Field(None, description="A delay before the queue")
    propagation: RandomTime = Field(None, description="A delay after service")
    error_rate: Annotated[float | None, Probability()] = Field(
        None, description="The chance that a job is lost in service"
    )
    bit_error_rate: Annotated[float | None, Probability()] = Field(
        None, description="The chance that one bit is wrong, which loses its job"
    )
    monitor: RandomTime = Field(None, description="The gaps between an observer's samples")

    @model_validator(mode="after")
    def _check(self) -> Self:
        order = self.discipline
        if self.service and self.rate:
            raise ModelError("give 'service' or 'rate', not both", ("rate",))
        if self.capacity < self.servers < math.inf:
            raise ModelError(
                f"capacity counts the jobs in service too, so with {self.servers} servers it must "
                f"be at least {self.servers}, not {self.capacity}",
                ("capacity",),
            )
        if self.initial > self.capacity:
            raise ModelError(f"the capacity is only {self.capacity}", ("initial",))
        if order in _SLICED and not self.quantum:
            raise ModelError(f"{order!r} needs a 'quantum'", ("discipline",))
        for key, users in (("quantum", _SLICED), ("weights", _WEIGHTED)):
            if getattr(self, key) and order not in users:
                cause = f"{order!r} takes no {key}; the disciplines that do are {', '.join(users)}"
                raise ModelError(cause, (key,))
        if order in _ONE_SERVER and self.servers != 1:
            raise ModelError(f"{order!r} has one server", ("servers",))
        for key in ("buffer", "patience"):
            if getattr(self, key) is not None and order in SHARING:
                cause = f"under {order!r} jobs share the server, so there is no {key}"
                raise ModelError(cause, (key,))
        if self.monitor and not self.monitor.mean:
            raise ModelError("the gap must be above 0", ("monitor",))
        if self.processing and self.holds:
            cause = "a sender cannot hold a job that is already being processed"
            raise ModelError(f'{cause}; drop when_full = "hold"', ("processing",))
        return self

    @property
    def holds(self) -> bool:
        return self.when_full == "hold"

    @property
    def refuses(self) -> bool:
        return self.capacity < math.inf or self.buffer is not None or self.red is not None

    @property
    def impatient(self) -> bool:
        return self.patience is not None or self.balk is not None

    @property
    def has_errors(self) -> bool:
        return self.error_rate is not None or self.bit_error_rate is not None

    @property
    def lets_jobs_leave(self) -> bool:
        return super().lets_jobs_leave or bool(self.error_rate or self.bit_error_rate)

    def service_for(self, job_class: str) -> Distribution | None:
        return self.service[job_class] if isinstance(self.service, Mapping) else self.service

    def weight(self, job_class: str) -> float:
        return self.weights.get(job_class, 1.0) if self.weights else 1.0

    def as_station(self) -> StationSpec:
        return self


class TrunkSpec(FacilitySpec):
    """Circuits, with no room to wait."""

    type = "trunk"
    purpose = "Circuits, with no room to wait"
    starter: ClassVar = {"circuits": 3, "holding": "exponential(mean = 2 s)"}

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
