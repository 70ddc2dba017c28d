"""The [run], [moment], [sweep] and [scenarios] tables."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Field, model_validator

from qviz.model.distributions.lehmer import Lehmer
from qviz.model.errors import ModelError, NotWhole, quoted
from qviz.model.fields import Amount, Context, Count, Given, Instant, Listed, ReadBy, Text, under
from qviz.model.tables import Table, as_table
from qviz.model.values.expressions import as_tree, evaluate
from qviz.model.values.parameters import declared_name
from qviz.model.values.syntax import FunctionCall, Name
from qviz.model.values.time_of_day import TimeOfDay, read_time_of_day
from qviz.model.values.units import NUMBER, TIME

MAX_SEED = 2**63 - 1
MOST_SCENARIOS = 12


def _read_warmup(value: object, context: Context) -> float | None:
    automatic = isinstance(value, str) and value.strip().lower() == "auto"
    return None if automatic else Instant().read(value, context)


def _read_precision(value: object, context: Context) -> float:
    share = Amount().read(value.lstrip("± ") if isinstance(value, str) else value, context)
    if not 1e-4 <= share < 1:
        raise ModelError(f"must be a share from 0.0001 up to 1, such as 0.01 or 1 %, not {share:g}")
    return share


def _read_generator(value: object, context: Context) -> Lehmer:
    usage = 'write "lehmer", or "lehmer(multiplier = …, modulus = …, start = …)"'
    tree = as_tree(Text().read(value, context))
    if isinstance(tree, Name) and tree.text.lower() == "lehmer":
        return Lehmer()
    if not isinstance(tree, FunctionCall) or tree.function.lower() != "lehmer":
        raise ModelError(f"{quoted(value)} is not known: {usage}, or leave this key out")
    if tree.positional:
        raise ModelError(f"each number needs its keyword: {usage}")
    given: dict[str, int] = {}
    for name, argument in tree.named:
        if name not in ("multiplier", "modulus", "start"):
            raise ModelError(f"lehmer() has no argument {name!r}: {usage}")
        if name in given:
            raise ModelError(f"the {name} is given twice")
        number = evaluate(argument, context.scope).expect(NUMBER)
        if not number.is_integer():
            raise NotWhole(f"the {name} must be a whole number, not {number:g}")
        given[name] = int(number)
    if "modulus" in given and "multiplier" not in given:
        raise ModelError(f"a modulus needs a multiplier to go with it: {usage}")
    lehmer = Lehmer(**given)
    if lehmer.dies:
        raise ModelError(
            f"this generator falls to 0 at step {lehmer.lead_in} and stays there. Choose a "
            "multiplier that shares no factor with the modulus"
        )
    return lehmer


class RunSpec(Table):
    """The [run] table: when a run ends, its warm-up, and its random numbers."""

    until: Annotated[float | None, Instant(ends=True)] = Field(
        None, description="When the run ends"
    )
    events: Annotated[int | None, Count()] = Field(None, description="The most events to fire")
    precision: Annotated[float | None, ReadBy(_read_precision)] = Field(
        None, description="Run until the 95 % intervals are within this share of their values"
    )
    settling: Annotated[float | None, ReadBy(_read_warmup)] = Field(
        0.0, alias="warmup", description='When statistics restart, or "auto"'
    )
    seed: Annotated[int, Count(0, MAX_SEED)] = Field(1, description="Picks the random numbers")
    generator: Annotated[Lehmer | None, ReadBy(_read_generator)] = Field(
        None, description='"lehmer", to draw by inverse transform from a textbook\'s generator'
    )
    clock: Annotated[TimeOfDay | None, ReadBy(lambda value, _: read_time_of_day(value))] = Field(
        None, description='The time of day at time 0, such as "08:00" or "Mon 08:00"'
    )
    period: Annotated[float | None, Amount(TIME, positive=True)] = Field(
        None, description="Also give results for each period of this length, such as an hour"
    )

    @property
    def warmup(self) -> float:
        """The length of the warm-up; 0 while it is still to be chosen."""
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
    """The [moment] table: the event at which the model opens."""

    event: Annotated[int, Count()] = Field(description="The event to open at")
    time: Annotated[float, Amount(TIME)] = Field(0.0, description="The clock, if later than that")
    fingerprint: Annotated[str, Text()] = Field("", description="What it should be there")
    breakpoints: Annotated[tuple[str, ...], Listed(Text())] = Field((), description="Conditions")


class SweepSpec(Table):
    """The [sweep] table: the sweep that is run when none is given."""

    vary: Annotated[Mapping[str, object], Given()] = Field(description="Each parameter's values")
    metrics: Annotated[tuple[str, ...], Listed(Text())] = Field((), description="What to plot")


def read_settings(value: object, context: Context) -> Mapping[str, object]:
    """Reads a table of parameters and their values. The values are checked when they are used."""
    for name in (table := as_table(value)):
        under(name, declared_name, name, context.scope)
    return table


def read_scenarios(value: object, context: Context) -> Mapping[str, Mapping[str, object]]:
    """Reads the [scenarios] table: for each name, the parameters that it sets."""
    if isinstance(value, list) or not all(isinstance(v, Mapping) for v in as_table(value).values()):
        raise ModelError(
            'give each a name and its settings, as in "Four doctors" = { doctors = 4 }'
        )
    if len(table := as_table(value)) > MOST_SCENARIOS:
        raise ModelError(f"a model has at most {MOST_SCENARIOS} scenarios, not {len(table)}")
    return {name: under(name, read_settings, own, context) for name, own in table.items()}
