"""The [run], [moment] and [sweep] tables."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, model_validator

from qviz.model.errors import ModelError
from qviz.model.fields import Amount, Context, Count, Given, Listed, Reader, Text
from qviz.model.tables import Table
from qviz.model.units import TIME

MAX_SEED = 2**63 - 1


@dataclass(frozen=True)
class _Warmup(Reader):
    def read(self, value: object, context: Context) -> float | None:
        automatic = isinstance(value, str) and value.strip().lower() == "auto"
        return None if automatic else Amount(TIME).read(value, context)


@dataclass(frozen=True)
class _Precision(Reader):
    def read(self, value: object, context: Context) -> float:
        share = Amount().read(value, context)
        if not 1e-4 <= share < 1:
            raise ModelError(f"must be a share from 0.0001 up to 1, such as 0.01, not {share:g}")
        return share


class RunSpec(Table):
    until: Annotated[float | None, Amount(TIME)] = Field(None, description="When the run ends")
    events: Annotated[int | None, Count()] = Field(None, description="The most events to fire")
    precision: Annotated[float | None, _Precision()] = Field(
        None, description="Run until the 95 % intervals are within this share of their values"
    )
    settling: Annotated[float | None, _Warmup()] = Field(
        0.0, alias="warmup", description='When statistics restart, or "auto"'
    )
    seed: Annotated[int, Count(0, MAX_SEED)] = Field(1, description="Picks the random numbers")

    @property
    def warmup(self) -> float:
        """0 while it is still to be chosen."""
        return self.settling or 0.0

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


class SweepSpec(Table):
    vary: Annotated[Mapping[str, object], Given()] = Field(description="Each parameter's values")
    metrics: Annotated[tuple[str, ...], Listed(Text())] = Field((), description="What to plot")
