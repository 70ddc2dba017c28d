"""The [lesson] table: what a model is meant to teach."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field

from qviz.model.errors import ModelError, quoted
from qviz.model.fields import Context, Listed, OneOf, ReadBy, Text, under
from qviz.model.schema.run import read_settings
from qviz.model.tables import Table, read_table
from qviz.model.values.parameters import declared_name

VIEWS = ("states", "little", "delays", "gaps", "warm-up", "table", "day")
BARS = ("classes", "queues", "split", "speeds", "memory", "cells", "present")
MOST_SLIDERS = 2
_MOST_TRIES = 12


class TrySpec(Table):
    """One thing for a student to try: some settings, and what to notice."""

    label: Annotated[str, Text()] = Field(description="The words on the button")
    settings: Annotated[Mapping[str, object], ReadBy(read_settings)] = Field(
        alias="set", description="The parameters that differ from the file's"
    )
    says: Annotated[str, Text()] = Field("", description="What to notice")


def _read_tries(value: object, context: Context) -> tuple[TrySpec, ...]:
    if not isinstance(value, list | tuple):
        raise ModelError(f"write each as a [[lesson.try]] table, not {quoted(value)}")
    if len(value) > _MOST_TRIES:
        raise ModelError(f"a lesson has at most {_MOST_TRIES} things to try, not {len(value)}")
    return tuple(under(at, read_table, TrySpec, each, context) for at, each in enumerate(value))


def _read_sliders(value: object, context: Context) -> tuple[str, ...]:
    names = Listed(Text()).read(value, context)
    if len(names) > MOST_SLIDERS:
        raise ModelError(f"a lesson has at most {MOST_SLIDERS} sliders, not {len(names)}")
    return tuple(declared_name(name, context.scope) for name in names)


class LessonSpec(Table):
    """The [lesson] table."""

    question: Annotated[str, Text()] = Field("", description="What the class should predict")
    formula: Annotated[str, Text()] = Field("", description="LaTeX, with <<values>> to put in")
    view: Annotated[str, OneOf(VIEWS)] = Field("", description="The teaching view to open")
    node: Annotated[str, Text()] = Field("", description="The node to select")
    plot: Annotated[str, Text()] = Field("", description="The metric, bars or view that answers it")
    sliders: Annotated[tuple[str, ...], ReadBy(_read_sliders)] = Field(
        (), description="The one or two parameters to offer while presenting"
    )
    start: Annotated[str, OneOf(("empty", "busy"))] = Field(
        "empty", description="Whether it opens at time 0, or at an early busy moment"
    )
    tries: Annotated[tuple[TrySpec, ...], ReadBy(_read_tries)] = Field((), alias="try")
