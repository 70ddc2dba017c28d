"""The class that simulates each node of a model."""

from __future__ import annotations

from qviz.kernel.kernel import Kernel
from qviz.model.model import Model
from qviz.model.schema import RouterSpec, StationSpec
from qviz.nodes.base import ModelNode
from qviz.nodes.cellular.network import Cellular
from qviz.nodes.fork_join import Fork, Join
from qviz.nodes.polling import Polling
from qviz.nodes.python.host import PythonHost
from qviz.nodes.resources.batch_station import BatchStation
from qviz.nodes.resources.pool import Pool
from qviz.nodes.resources.staffed_sharing import StaffedGeneralisedSharing, StaffedSharing
from qviz.nodes.resources.staffed_station import StaffedStation, is_staffed
from qviz.nodes.router import Router
from qviz.nodes.router_chain import ChainedRouter
from qviz.nodes.sink import Sink
from qviz.nodes.source import Source
from qviz.nodes.station import sharing
from qviz.nodes.station.station import Station

BEHAVIOURS: dict[str, type[ModelNode]] = {
    "source": Source,
    "station": Station,
    "trunk": Station,
    "pool": Pool,
    "router": Router,
    "fork": Fork,
    "join": Join,
    "polling": Polling,
    "cellular": Cellular,
    "sink": Sink,
    "python": PythonHost,
}
SHARED_SERVICE: dict[str, type[ModelNode]] = {
    "ps": sharing.ProcessorSharing,
    "gps": sharing.GeneralisedSharing,
}
"""The disciplines that serve jobs together, and so are not a line and a preemption rule."""


def _behaviour(name: str, model: Model) -> type[ModelNode]:
    spec = model.nodes[name]
    if isinstance(spec, StationSpec) and is_staffed(spec, model.timetable.varying.get(name, ())):
        staffed = {"ps": StaffedSharing, "gps": StaffedGeneralisedSharing}.get(spec.discipline)
        return staffed or (BatchStation if spec.batch else StaffedStation)
    if isinstance(spec, StationSpec) and spec.discipline in SHARED_SERVICE:
        return SHARED_SERVICE[spec.discipline]
    onward = spec.to if isinstance(spec, RouterSpec) else ()
    chained = any(isinstance(model.nodes.get(target), RouterSpec) for target in onward)
    return ChainedRouter if chained else BEHAVIOURS[spec.type]


def build_nodes(kernel: Kernel, model: Model) -> dict[str, ModelNode]:
    """Every node, each followed by its parts; configured, but not started."""
    nodes: dict[str, ModelNode] = {}
    for name in model.nodes:
        nodes[name] = node = _behaviour(name, model)(kernel, name, model)
        nodes |= {part.name: part for part in node.parts()}
    for name, spec in model.nodes.items():
        nodes[name].plan(model)
        nodes[name].configure(spec)
    for node in nodes.values():
        node.connect()
    return nodes
