"""The keys of a box: another model, nested as one node."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pydantic import Field

from qviz.model.fields import Context, Reader, Text, under
from qviz.model.schema.base import Name, SenderSpec
from qviz.model.tables import as_table
from qviz.model.traces.trace_file import find_file
from qviz.model.values.expressions import as_tree, evaluate
from qviz.model.values.units import Quantity


@dataclass(frozen=True)
class ModelFile(Reader):
    """Reads the name of a model file, and finds it."""

    def read(self, value: object, context: Context) -> Path:
        return find_file(Text().read(value, context), context)


@dataclass(frozen=True)
class BoxSettings(Reader):
    """Reads the values that a box gives to its model's parameters."""

    def read(self, value: object, context: Context) -> Mapping[str, Quantity]:
        return {
            name: under(name, evaluate, under(name, as_tree, item), context.scope)
            for name, item in as_table(value).items()
        }


class BoxSpec(SenderSpec):
    """Another model, nested as one node. A model's `nodes` has what it holds, and not the box."""

    type = "model"
    purpose = "Another model file, as one box"
    symbol = "⋯"

    file: Annotated[Path, ModelFile()] = Field(description="The model file to nest")
    settings: Annotated[Mapping[str, Quantity], BoxSettings()] = Field(
        {}, alias="set", description="Its parameters, in terms of this model's"
    )
    entry: Name = Field(
        None, description="The source whose place arriving jobs take, if it has several"
    )
    exit: Name = Field(None, description="The sink whose jobs go on to 'to', if it has several")
