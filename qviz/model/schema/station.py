"""The keys of a station and of a trunk."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from qviz.model.distributions.definitions import Distribution
from qviz.model.errors import ModelError, suggest
from qviz.model.fields import (
    Amount,
    ByClass,
    ByPool,
    Count,
    Listed,
    OneOf,
    PoolName,
    Probability,
    Random,
    ReadBy,
    Routing,
    Target,
    leaving_share,
)
from qviz.model.schema.base import (
    MAX_CAPACITY,
    MAX_SERVERS,
    Nodes,
    RandomTime,
    SenderSpec,
)
from qviz.model.schema.by_number import Balking, Speed, read_balking, read_speed
from qviz.model.schema.pool import AtShiftEnd, PoolSpec
from qviz.model.schema.station_checks import ONE_SERVER, SHARING, check_station
from qviz.model.schema.station_parts import BatchSpec, FailuresSpec, NewClass, RedSpec, read_batch
from qviz.model.tables import Nested
from qviz.model.values.units import BIT_RATE, SIZE, TIME

DISCIPLINES = {
    "fifo": "first in, first out",
    "lifo": "last in, first out",
    "random": "random order",
    "sjf": "shortest job first",
    "srpt": "shortest remaining first",
    "priority": "priority",
    "preemptive": "preemptive priority",
    "lifo-preemptive": "newest first, preempting",
    "accumulating": "accumulating priority",
    "ps": "processor sharing",
    "gps": "generalised processor sharing",
    "rr": "round robin",
    "tdm": "time division",
    "fq": "fair queueing",
    "wfq": "weighted fair queueing",
}
INITIAL_CLASS = "initial"
MAX_INITIAL = 1_000_000
QUEUE_METRICS = (
    *("in_system", "in_queue", "sojourn", "wait", "service_level", "cycle", "sampled_in_system"),
    *("blocking", "utilization", "availability", "idle", "wait_probability", "abandonment", "loss"),
    *("throughput", "service", "processing", "propagation", "little"),
    *("wait_p50", "wait_p95", "wait_p99", "max_wait", "sojourn_p50", "sojourn_p95", "sojourn_p99"),
    *("max_sojourn", "max_in_system", "arrived", "departed", "blocked", "abandoned", "lost"),
)
_OPTIONAL: tuple[str, ...] = (
    "cycle",
    "sampled_in_system",
    "processing",
    "propagation",
    "loss",
    "lost",
)
_OPTIONAL += ("service_level", "availability")


def queue_metrics(*extra: str) -> list[str]:
    """The metrics that every queue has, with those of the optional ones that are named."""
    return [name for name in QUEUE_METRICS if name in extra or name not in _OPTIONAL]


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
            "availability": spec.failures,
            **dict.fromkeys(["loss", "lost"], spec.has_errors),
        }
        extra = [name for name, has in present.items() if has and not by_class]
        names = queue_metrics(*extra, *["service_level"] * (spec.target is not None))
        mixed = by_class and spec.batch  # one server's time is shared by the classes in its batch
        return [name for name in names if not (mixed and name == "utilization")]

    @property
    def extent(self) -> tuple[float, ...]:
        return self.as_station().servers, self.as_station().capacity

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
        *("processed", "delivery", "sample", "failure", "repair", "timeout"),
    )
    moves: ClassVar = {
        **FacilitySpec.moves,
        "preemption": "preempted",
        "changeover": "changeover",
        "displacement": "abandoned:displaced",
        "class_change": "became",
    }
    fixed = ("initial",)
    key_groups: ClassVar = {
        "Order of service": ("discipline", "priorities", "weights", "quantum"),
        "Giving up and overflow": ("patience", "balk", "when_full", "overflow"),
        "Pools, shifts and failures": (
            "needs",
            "takes",
            "frees",
            "at_shift_end",
            "failures",
            "speed",
        ),
        "Batches and classes": ("batch", "changeover", "becomes", "initial"),
        "Packet links": (
            *("rate", "buffer", "processing", "propagation"),
            *("error_rate", "bit_error_rate", "red", "monitor"),
        ),
    }

    servers: Annotated[float, Count(0, MAX_SERVERS, unbounded=True)] = Field(
        1, description='How many servers, or "inf"'
    )
    capacity: Annotated[float, Count(0, MAX_CAPACITY, unbounded=True)] = Field(
        math.inf, description="The most jobs present, in service too"
    )
    service: Annotated[
        Distribution | Mapping[str, Distribution] | None, ByClass(Random(TIME), or_one=True)
    ] = Field(None, description="A job's service time, or a table of them by class")
    rate: Annotated[float | None, Amount(BIT_RATE, positive=True)] = Field(
        None, description="Service takes size / rate"
    )
    buffer: Annotated[float | None, Amount(SIZE)] = Field(None, description="Bits that may wait")
    initial: Annotated[int | Mapping[str, int], ByClass(Count(0, MAX_INITIAL), or_one=True)] = (
        Field(0, description="Jobs present at time 0, or a table of them by class")
    )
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
    when_full: Annotated[str, OneOf(("drop", "hold", "displace"))] = Field(
        "drop", description="A job is refused, is kept by its sender, or pushes another out"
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
    target: Annotated[float | None, Amount(TIME)] = Field(
        None, description="The wait that the service level counts as on time"
    )
    at_shift_end: AtShiftEnd = Field(
        "finish", description="What becomes of a job whose server goes off duty"
    )
    needs: Annotated[Mapping[str, int] | None, ByPool(Count(0, MAX_SERVERS))] = Field(
        None, description="Units of pools that a job holds during its service"
    )
    takes: Annotated[Mapping[str, int] | None, ByPool(Count(0, MAX_SERVERS))] = Field(
        None, description="Units of pools that a job takes here, and keeps"
    )
    frees: Annotated[tuple[str, ...], Listed(PoolName())] = Field(
        (), description="The pools whose units a job gives back as it leaves"
    )
    failures: Annotated[FailuresSpec | None, Nested(FailuresSpec)] = Field(
        None, description="How servers fail: { up, repair, clock }"
    )
    speed: Annotated[Speed, ReadBy(read_speed)] = Field(
        1.0, description="Divides service times: a number, one for each server, or in terms of n"
    )
    batch: Annotated[BatchSpec | None, ReadBy(read_batch)] = Field(
        None, description="How many jobs a server takes together, or { min, max, timeout }"
    )
    changeover: RandomTime = Field(None, description="A server's time to change between classes")
    becomes: Annotated[Routing | Mapping[str, Routing] | None, ByClass(NewClass(), or_one=True)] = (
        Field(None, description="A job's class on leaving, or a table of them by its old class")
    )
    priorities: Annotated[Mapping[str, int] | None, ByClass(Count(-(10**9), 10**9))] = Field(
        None, description="Each class's priority here, in place of each job's own"
    )

    @model_validator(mode="before")
    @classmethod
    def _count_servers(cls, table: Any) -> Any:
        """With no `servers`, there is one for each listed speed, or no limit where pools set it."""
        speed, servers = table.get("speed"), table.get("servers")
        if isinstance(speed, list | tuple) and speed:
            if isinstance(servers, int) and servers != len(speed):
                cause = f"there are {servers:,} servers but {len(speed):,} speeds"
                raise ModelError(cause, ("speed",))
            return {"servers": len(speed), **table}
        alone = str(table.get("discipline")).strip().lower() in ONE_SERVER
        pooled = "needs" in table or "takes" in table
        return {"servers": "inf", **table} if pooled and not alone else table

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_station(self)
        return self

    def check_among(self, name: str, nodes: Nodes) -> None:
        pools = [each for each, spec in nodes.items() if isinstance(spec, PoolSpec)]
        for key in self.pool_keys():
            for pool in (each for each in getattr(self, key) or () if each not in pools):
                hint = suggest(pool, pools) if pools else 'Add a node with type = "pool".'
                if "." in name and pool.rpartition(".")[2] in pools:
                    hint = "A station in a box can use only the pools of its own file."
                raise ModelError(f"there is no pool {pool!r}. {hint}", (key,))
        for pool in self.frees:
            if not any(pool in (getattr(spec, "takes", None) or ()) for spec in nodes.values()):
                cause = f"no station takes {pool!r}, so no job has any of it to give back"
                raise ModelError(cause, ("frees",))

    @property
    def units(self) -> dict[str, int]:
        """The units of each pool that a job must get in order to start."""
        needs, takes = self.needs or {}, self.takes or {}
        return {pool: needs.get(pool, 0) + takes.get(pool, 0) for pool in (*needs, *takes)}

    @property
    def queues_for_pools(self) -> bool:
        """Whether its jobs wait only for pools, and so are taken by priority, as a pool does."""
        return self.discipline == "fifo" and self.servers == math.inf and bool(self.units)

    @property
    def initial_jobs(self) -> Mapping[str, int]:
        """The jobs present at time 0, by class."""
        return self.initial if isinstance(self.initial, Mapping) else {INITIAL_CLASS: self.initial}

    @property
    def initial_count(self) -> int:
        return sum(self.initial_jobs.values())

    def new_classes(self, job_class: str) -> Routing:
        """The classes that a job may be given as it leaves, each with its chance."""
        becomes = self.becomes
        return (becomes.get(job_class) if isinstance(becomes, Mapping) else becomes) or ()

    def classes_after(self, job_class: str) -> list[str]:
        shares = self.new_classes(job_class)
        return [name for name, _ in shares] + [job_class] * bool(leaving_share(shares))

    @property
    def displaces(self) -> bool:
        return self.when_full == "displace"

    @property
    def holds(self) -> bool:
        return self.when_full == "hold"

    @property
    def refuses(self) -> bool:
        return self.capacity < math.inf or self.buffer is not None or self.red is not None

    @property
    def impatient(self) -> bool:
        """Whether a job that is not refused may still leave unserved."""
        return self.patience is not None or self.balk is not None or self.displaces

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

    circuits: Annotated[int, Count(0, MAX_SERVERS)] = Field(description="How many calls fit")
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
