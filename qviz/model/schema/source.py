"""The keys of a source."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from qviz.model.distributions.definitions import Distribution
from qviz.model.distributions.reading import NEVER
from qviz.model.errors import ModelError, NotWhole
from qviz.model.fields import Count, Gaps, Instant, Random, ReadBy
from qviz.model.schema.base import Name, NodeSpec, RandomTime, SenderSpec
from qviz.model.traces.arrivals import Arrivals, read_inline_jobs
from qviz.model.traces.trace_file import TraceFile
from qviz.model.values.units import NUMBER, SIZE

MAX_COPIES = 100_000
MAX_BATCH = 1_000_000


class SourceSpec(SenderSpec):
    """Makes jobs: at random gaps, in batches or bursts, or at listed times."""

    type = "source"
    purpose = "Makes jobs"
    starter: ClassVar = {"interarrival": "exponential(rate = 0.8 /s)"}
    receives = False
    events = ("arrival", "burst")
    key_groups: ClassVar = {
        "Class, priority and size": ("class", "priority", "size"),
        "Start and stop": ("start", "stop", "limit"),
        "Batches and bursts": ("batch", "on", "off", "copies"),
        "Recorded arrivals": ("jobs", "trace"),
    }

    interarrival: Annotated[Distribution | None, Gaps()] = Field(
        None, description="The gap before each arrival"
    )
    jobs: Annotated[Arrivals | None, ReadBy(read_inline_jobs)] = Field(
        None, description="[arrival, service] for each job"
    )
    trace: Annotated[Arrivals | None, TraceFile()] = Field(None, description="A file of arrivals")
    start: Annotated[float, Instant()] = Field(0.0, description="When the source starts")
    stop: Annotated[float | None, Instant(ends=True)] = Field(
        None, description="No job arrives after this time"
    )
    limit: Annotated[float, Count(unbounded=True)] = Field(
        math.inf, description="The most jobs for each copy to make"
    )
    batch: Annotated[Distribution | None, Random(NUMBER)] = Field(
        None, description="How many jobs come at each arrival"
    )
    copies: Annotated[int, Count(1, MAX_COPIES)] = Field(
        1, description="How many independent sources this stands for"
    )
    on: RandomTime = Field(None, description="How long each burst lasts")
    off: RandomTime = Field(None, description="The silence between bursts")
    size: Annotated[Distribution | None, Random(SIZE)] = Field(None, description="A job's size")
    job_class: Name = Field(None, alias="class", description="Its jobs' class")
    priority: Annotated[int, Count(-(10**9), 10**9)] = Field(0, description="Lower goes first")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(given is not None for given in (self.interarrival, self.jobs, self.trace)) != 1:
            raise ModelError("a source needs exactly one of 'interarrival', 'jobs' and 'trace'")
        if self.interarrival and self.interarrival.mean == 0 and self.limit == math.inf:
            raise ModelError(
                "with a gap of 0 this source would make jobs for ever without time passing; "
                "give a gap above 0, or a 'limit'",
                ("interarrival",),
            )
        if self.stop is not None and self.stop < self.start:
            raise ModelError(f"this is before the source starts, at {self.start:g} s", ("stop",))
        if (self.on is None) != (self.off is None):
            raise ModelError("bursts need both 'on' and 'off'", ("on" if self.on else "off",))
        if self.on and (self.listed or not self.on.mean):
            raise ModelError("bursts need an 'interarrival', and an 'on' above 0", ("on",))
        if self.batch and not (self.batch.whole and 0 < self.batch.mean <= MAX_BATCH):
            raise NotWhole(
                f"a batch is a whole number of jobs, with a mean above 0 and up to {MAX_BATCH:,}: "
                "write a number, or geometric, poisson, binomial or choice",
                ("batch",),
            )
        reading = self.trace.reading if self.trace else None
        if self.size and self.trace and reading and "size" in reading.chosen:
            object.__setattr__(self, "trace", self.trace.without_sizes)
        for key, own, column in (
            ("priority", self.priority, "priorities"),
            ("size", self.size, "sizes"),
            ("class", self.job_class, "classes"),
        ):
            if own and getattr(self.listed, column, None):
                raise ModelError(f"the trace already gives each job a {key}", (key,))
        return self

    def cautions_among(self, name: str, nodes: Mapping[str, NodeSpec]) -> list[str]:
        """The doubts about its trace, but for those about columns that no node makes use of."""
        if self.trace is None or (reading := self.trace.reading) is None:
            return []
        keys = ("service", "holding", "rate")
        servers = [spec for spec in nodes.values() if spec.receives and spec.type != "sink"]
        unused = {
            "service": all(any(getattr(spec, key, None) for key in keys) for spec in servers),
            "size": not any(getattr(spec, "rate", None) for spec in servers),
        }
        return [f"{reading.file}: {text}" for role, text in reading.doubts if not unused.get(role)]

    @property
    def listed(self) -> Arrivals | None:
        return self.jobs or self.trace

    @property
    def extent(self) -> tuple[float, ...]:
        return (self.rate or 0.0,)

    @property
    def endless(self) -> bool:
        return self.listed is None and self.limit == math.inf and self.stop is None

    @property
    def duty(self) -> float:
        """The share of time that it is on."""
        return self.on.mean / (self.on.mean + self.off.mean) if self.on and self.off else 1.0

    @property
    def rate(self) -> float | None:
        """Jobs a second while it lasts, over all its copies; None if they come at one instant."""
        times = self.listed.times if self.listed else ()
        gap = (times[-1] - times[0]) / (len(times) - 1) if len(times) > 1 else 0.0
        gap = self.interarrival.mean if self.interarrival else gap
        batch = self.batch.mean if self.batch else 1.0
        return self.copies * batch * self.duty / gap if gap else None


def is_silent(spec: object) -> bool:
    """Whether this is a source that makes nothing for now: its rate is 0."""
    return isinstance(spec, SourceSpec) and spec.interarrival == NEVER
