"""The keys of a source's `trace`."""

from __future__ import annotations

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from qviz.model.errors import ModelError, quoted
from qviz.model.fields import Context, OneOf, ReadBy, Text
from qviz.model.tables import as_table
from qviz.model.traces.columns import Column, TableFileSpec, UnitOrAmount, read_column
from qviz.model.values.units import SIZE, TIME

Conditions = tuple[tuple[str, tuple[str | float, ...]], ...]
"""Each column's heading, and the values that it may have."""


def _read_instant(value: object, context: Context) -> tuple[str | int, ...]:
    names = value if isinstance(value, list | tuple) else [value]
    if len(names) not in (1, 2):
        raise ModelError(f'expected a column, or two such as ["Date", "Time"], not {quoted(value)}')
    return tuple(read_column(name, context) for name in names)


InstantColumns = Annotated[tuple[str | int, ...], ReadBy(_read_instant)]


def _read_where(value: object, context: Context) -> Conditions:
    conditions: list[tuple[str, tuple[Any, ...]]] = []
    for heading, given in as_table(value).items():
        values = given if isinstance(given, list | tuple) else [given]
        if not values or not all(isinstance(each, str | int | float) for each in values):
            cause = f"expected text, a number or a list of them, not {quoted(given)}"
            raise ModelError(cause, (heading,))
        own = (quoted(each) if isinstance(each, bool) else each for each in values)
        conditions.append((heading, tuple(own)))
    return tuple(conditions)


class TraceSpec(TableFileSpec):
    """A trace file, and how to read its columns."""

    file: Annotated[str, Text()] = Field(description="The file, relative to the model")
    time: InstantColumns = Field(
        (), description="The column of arrival times, or those of dates and of times"
    )
    gap: Column = Field(None, description="The column of times since the row before")
    service: Column = Field(None, description="The column of service times")
    start: InstantColumns = Field((), description="The column of times at which service began")
    end: InstantColumns = Field((), description="The column of times at which service ended")
    wait: Column = Field(None, description="The column of recorded waits, to compare with")
    size: Column = Field(None, description="The column of sizes")
    job_class: Column = Field(None, alias="class", description="The column of classes")
    priority: Column = Field(None, description="The column of priorities")
    service_unit: Annotated[float | None, UnitOrAmount(TIME)] = Field(None, description="Likewise")
    size_unit: Annotated[float | None, UnitOrAmount(SIZE)] = Field(None, description="Likewise")
    where: Annotated[Conditions, ReadBy(_read_where)] = Field((), description="Which rows to read")
    bad_rows: Annotated[str, OneOf(("stop", "skip"))] = Field(
        "stop", description="What to do at a row that cannot be read"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.time and self.gap is not None:
            raise ModelError("give 'time' or 'gap', not both", ("gap",))
        if self.service is not None and self.end:
            raise ModelError("give 'service' or 'end', not both", ("end",))
        return self

    def named_columns(self) -> dict[str, tuple[str | int, ...]]:
        """The columns that it names, by role."""
        single = {"gap": self.gap, "service": self.service, "wait": self.wait, "size": self.size}
        single |= {"class": self.job_class, "priority": self.priority}
        named = {"time": self.time, "start": self.start, "end": self.end}
        named |= {role: (name,) for role, name in single.items() if name is not None}
        return {role: names for role, names in named.items() if names}
