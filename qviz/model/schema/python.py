"""The keys of a node written in Python. Reading them runs no code."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, ClassVar

from pydantic import Field

from qviz.model.distributions.definitions import Distribution
from qviz.model.distributions.reading import read_distribution
from qviz.model.errors import ModelError, quoted
from qviz.model.fields import Context, ReadBy, Text, under
from qviz.model.python.node import Node
from qviz.model.schema.base import SenderSpec
from qviz.model.tables import as_table
from qviz.model.traces.trace_file import find_file
from qviz.model.values.expressions import FUNCTIONS, as_tree, evaluate
from qviz.model.values.syntax import FunctionCall
from qviz.model.values.units import BIT_RATE, LENGTH, NUMBER, RATE, SIZE, SPEED, TIME


@dataclass(frozen=True)
class Code:
    """Where a Python node's class is, and the class itself once it may be run."""

    file: str  # as the model names it
    name: str
    path: Path | None  # None for a class that was given as an object
    loaded: type[Node] | None = None  # None until there is consent


def _read_class(value: object, context: Context) -> Code:
    """Reads "file.py:Name"."""
    text = Text().read(value, context)
    file, _, name = text.strip().rpartition(":")
    if text in dict(context.classes):
        return Code(file, name, None)
    if not file or not name.isidentifier():
        raise ModelError(f'expected a file and a class, "file.py:Name", not {quoted(value)}')
    return Code(file, name, find_file(file, context))


def _read_settings(value: object, context: Context) -> Mapping[str, float | Distribution]:
    """Reads numbers and distributions, in any unit."""
    return {key: under(key, _setting, item, context) for key, item in as_table(value).items()}


def _setting(value: object, context: Context) -> float | Distribution:
    tree = as_tree(value)
    if not isinstance(tree, FunctionCall) or (tree.function in FUNCTIONS and not tree.named):
        return evaluate(tree, context.scope).value
    for dimension in (NUMBER, SIZE, RATE, BIT_RATE, LENGTH, SPEED):
        with suppress(ModelError):
            return read_distribution(value, dimension, context.scope)
    return read_distribution(value, TIME, context.scope)


class PythonSpec(SenderSpec):
    """A node whose behaviour is a user's own class."""

    type = "python"
    measures_classes = True
    purpose = "A node written in Python"
    symbol = "py"
    metrics = (
        *("in_system", "sojourn", "blocking", "abandonment", "throughput", "little"),
        *("sojourn_p50", "sojourn_p95", "sojourn_p99", "max_sojourn", "max_in_system"),
        *("arrived", "departed", "blocked", "abandoned"),
    )
    events = ("arrival", "departure", "timer")
    moves: ClassVar = {"departure": "served", "block": "blocked"}
    may_lose_jobs: ClassVar = True
    why_it_cannot_hold: ClassVar = "a Python node has no server to keep"

    code: Annotated[Code, ReadBy(_read_class)] = Field(
        alias="class", description='A subclass of qviz.Node, as "file.py:Name"'
    )
    settings: Annotated[Mapping[str, float | Distribution], ReadBy(_read_settings)] = Field(
        {}, alias="set", description="Numbers and distributions for the class, by name"
    )

    @property
    def own_metrics(self) -> list[str]:
        return list(self.code.loaded.metrics) if self.code.loaded else []

    def metric_names(self, *, by_class: bool = False) -> list[str]:
        return [*self.metrics[:2], *([] if by_class else self.own_metrics), *self.metrics[2:]]
