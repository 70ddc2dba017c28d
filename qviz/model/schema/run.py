"""The [run] and [moment] tables."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import Field, model_validator

from qviz.model.errors import ModelError
from qviz.model.fields import Amount, Count, Listed, Text
from qviz.model.tables import Table
from qviz.model.units import TIME

MAX_SEED = 2**63 - 1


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


class MomentSpec(Table):
    event: Annotated[int, Count()] = Field(description="The event to open at")
    time: Annotated[float, Amount(TIME)] = Field(0.0, description="The clock, if later than that")
    fingerprint: Annotated[str, Text()] = Field("", description="What it should be there")
    breakpoints: Annotated[tuple[str, ...], Listed(Text())] = Field((), description="Conditions")
