"""What each table of a model file may hold. Every key is declared once, with unit and help."""

from __future__ import annotations

from qviz.model.errors import ModelError
from qviz.model.fields import Context, OneOf, under
from qviz.model.schema.base import NodeSpec, SenderSpec, SinkSpec
from qviz.model.schema.box import BoxSpec
from qviz.model.schema.cellular import CellularSpec
from qviz.model.schema.fork_join import ForkSpec, JoinSpec
from qviz.model.schema.polling import PollingSpec
from qviz.model.schema.pool import PoolSpec
from qviz.model.schema.python import PythonSpec
from qviz.model.schema.router import RouterSpec
from qviz.model.schema.run import MAX_SEED, RunSpec
from qviz.model.schema.source import SourceSpec
from qviz.model.schema.station import FacilitySpec, StationSpec, TrunkSpec
from qviz.model.tables import as_table, read_table

__all__ = [
    "MAX_SEED",
    "NODE_TYPES",
    "BoxSpec",
    "CellularSpec",
    "FacilitySpec",
    "NodeSpec",
    "PollingSpec",
    "PoolSpec",
    "PythonSpec",
    "RouterSpec",
    "RunSpec",
    "SenderSpec",
    "SinkSpec",
    "SourceSpec",
    "StationSpec",
    "TrunkSpec",
    "read_node",
]

NODE_TYPES: dict[str, type[NodeSpec]] = {
    spec.type: spec
    for spec in (
        SourceSpec,
        StationSpec,
        TrunkSpec,
        PoolSpec,
        RouterSpec,
        ForkSpec,
        JoinSpec,
        PollingSpec,
        CellularSpec,
        SinkSpec,
        BoxSpec,
        PythonSpec,
    )
}


def read_node(value: object, context: Context) -> NodeSpec:
    table = dict(as_table(value))
    if "type" not in table:
        raise ModelError(f"'type' is missing. Choose from: {', '.join(NODE_TYPES)}.")
    kind = under("type", OneOf(tuple(NODE_TYPES)).read, table.pop("type"), context)
    return read_table(NODE_TYPES[kind], table, context)
