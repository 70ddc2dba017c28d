"""The keys of a box: another model, nested as one node."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

from pydantic import Field

from qviz.model.fields import Context, ReadBy, Text, under
from qviz.model.schema.base import Name, SenderSpec
from qviz.model.tables import as_table
from qviz.model.traces.trace_file import find_file
from qviz.model.values.units import Quantity


def _find_model(value: object, context: Context) -> Path:
    return find_file(Text().read(value, context), context)


def _read_settings(value: object, context: Context) -> Mapping[str, Quantity]:
    """Reads the values that a box gives to its model's parameters."""
    return {name: under(name, context.evaluate, item) for name, item in as_table(value).items()}


class BoxSpec(SenderSpec):
    """Another model, nested as one node. A model's `nodes` has what it holds, and not the box."""

    type = "model"
    purpose = "Another model file, as one box"
    symbol = "⋯"

    file: Annotated[Path, ReadBy(_find_model)] = Field(description="The model file to nest")
    settings: Annotated[Mapping[str, Quantity], ReadBy(_read_settings)] = Field(
        {}, alias="set", description="Its parameters, in terms of this model's"
    )
    entry: Name = Field(
        None, description="The source whose place arriving jobs take, if it has several"
    )
    exit: Name = Field(None, description="The sink whose jobs go on to 'to', if it has several")
