"""The keys of a polling system."""

from __future__ import annotations

import math
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from qviz.model.distributions.definitions import Distribution
from qviz.model.distributions.families import constant
from qviz.model.errors import ModelError
from qviz.model.fields import Count, Listed, OneOf, Random
from qviz.model.schema.base import Capacity, SenderSpec
from qviz.model.schema.station import QUEUE_METRICS, StationSpec, queue_metrics

MAX_QUEUES = 200
ForEachQueue = Annotated[tuple[Distribution, ...], Listed(Random())]


class PollingSpec(SenderSpec):
    """One server that goes round a ring of queues."""

    type = "polling"
    measures_classes = True
    purpose = "One server that visits several queues"
    starter: ClassVar = {"queues": 3, "service": "exponential(mean = 0.5 s)", "switchover": "0.1 s"}
    metrics = QUEUE_METRICS
    events = ("arrival", "departure", "poll")
    moves: ClassVar = {"block": "blocked", "start": "started"}
    fixed = ("queues",)
    why_it_cannot_hold: ClassVar = "its server must move on"

    queues: Annotated[int, Count(1, MAX_QUEUES)] = Field(description="How many queues are polled")
    service: ForEachQueue = Field((), description="The service time, or one for each queue")
    switchover: ForEachQueue = Field(
        (constant(0.0),), description="The move to the next queue, or one from each queue"
    )
    policy: Annotated[str, OneOf(("limited", "gated", "exhaustive"))] = Field(
        "limited", description="Whom a visit serves"
    )
    limit: Annotated[int, Count(1)] = Field(1, description="The most jobs in a limited visit")
    capacity: Capacity = Field(math.inf, description="The most jobs at each queue")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, given in (("service", self.service), ("switchover", self.switchover)):
            if key in self.model_fields_set and len(given) not in (1, self.queues):
                raise ModelError(f"there are {self.queues} queues but {len(given)} values", (key,))
        if self.policy != "limited" and self.limit != 1:
            raise ModelError(
                f'{self.policy} service has no limit; use policy = "limited"', ("limit",)
            )
        return self

    def parts(self, name: str) -> list[str]:
        return [f"{name}.{number}" for number in range(1, self.queues + 1)]

    def metric_names(self, *, by_class: bool = False) -> list[str]:
        return queue_metrics() if by_class else queue_metrics("cycle")

    @property
    def may_lose_jobs(self) -> bool:
        return self.lets_jobs_leave or self.capacity < math.inf

    @property
    def switchovers(self) -> tuple[Distribution, ...]:
        return self.switchover * (self.queues // len(self.switchover))

    def queue(self, index: int) -> StationSpec:
        """One of its queues, as a station whose server comes and goes."""
        service = self.service[index % len(self.service)] if self.service else None
        return StationSpec.model_construct(capacity=self.capacity, service=service, to=self.to)
