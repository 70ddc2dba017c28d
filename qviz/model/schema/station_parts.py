"""The tables within a station's table: `red`, `failures`, `batch` and `becomes`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Field, model_validator

from qviz.model.distributions.definitions import Distribution
from qviz.model.errors import ModelError, quoted
from qviz.model.fields import (
    Amount,
    Context,
    Count,
    OneOf,
    Probability,
    Random,
    Reader,
    Routes,
    Routing,
)
from qviz.model.schema.base import MAX_CAPACITY
from qviz.model.tables import Table, read_table
from qviz.model.values.units import TIME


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


class FailuresSpec(Table):
    """How each server fails, and is repaired."""

    up: Annotated[Distribution, Random(TIME)] = Field(description="From a repair to a failure")
    repair: Annotated[Distribution, Random(TIME)] = Field(description="How long a repair takes")
    clock: Annotated[str, OneOf(("time", "busy"))] = Field(
        "time", description="Whether a server wears all the time, or only while it serves"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.up.mean:
            raise ModelError("this must be above 0, or a server would never work", ("up",))
        return self


class BatchSpec(Table):
    """How many jobs a server takes together."""

    min: Annotated[int, Count(1, MAX_CAPACITY)] = Field(1, description="The fewest to start with")
    max: Annotated[float, Count(1, MAX_CAPACITY, unbounded=True)] = Field(
        math.inf, description="The most that fit"
    )
    timeout: Annotated[float | None, Amount(TIME)] = Field(
        None, description="Start with fewer, once the oldest job has waited this long"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max < self.min:
            raise ModelError(f"max, {self.max:g}, must be at least min, {self.min}", ("max",))
        return self


def read_batch(value: object, context: Context) -> BatchSpec:
    """Reads a number of jobs, or a table. With a timeout and no `min`, a server waits for `max`."""
    if not isinstance(value, Mapping):
        count = Count(1, MAX_CAPACITY).read(value, context)
        return BatchSpec.model_construct(min=count, max=count)
    batch = read_table(BatchSpec, value, context)
    if batch.timeout is not None and "min" not in value:
        return batch.model_copy(update={"min": int(min(batch.max, MAX_CAPACITY))})
    return batch


class NewClass(Reader):
    """The name of a class, or a table of names with their shares. The rest keep their class."""

    def read(self, value: object, context: Context) -> Routing:
        if not isinstance(value, str | Mapping):
            raise ModelError(
                f"expected a class, not {quoted(value)}. Shares go under the class that changes: "
                "{ old = { a = 0.3, b = 0.7 } }"
            )
        shares = Routes().read(value, context)
        if not all(name.strip() and name.isprintable() for name, _ in shares):
            raise ModelError("the name of a class must be visible text")
        return shares
