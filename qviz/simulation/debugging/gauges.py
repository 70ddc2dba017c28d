"""The counts of a node that can be read at any event, at no cost."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial
from operator import attrgetter
from typing import Any

from qviz.kernel.node import Node
from qviz.nodes.cellular.network import Cell, Cellular
from qviz.nodes.polling import Polling
from qviz.nodes.python.copying import state_of
from qviz.nodes.python.host import PythonHost
from qviz.nodes.sink import Sink
from qviz.nodes.source import Source
from qviz.nodes.station.facility import Facility

Gauge = Callable[[Any], float]

_OF_A_FACILITY: dict[str, Gauge] = {
    "in_system": attrgetter("present"),
    "in_queue": lambda node: node.present - node.busy,
    "busy": attrgetter("busy"),
    "arrived": lambda n: n.present - n.inherited + n.departed + n.blocked + n.abandoned,
    "departed": attrgetter("departed"),
    "blocked": attrgetter("blocked"),
    "abandoned": attrgetter("abandoned"),
    "lost": lambda node: node.errors.lost if node.errors else 0,
}


def _summed(gauge: Gauge) -> Gauge:
    return lambda ring: sum(map(gauge, ring.queues))


def _tally(what: str) -> Gauge:
    return lambda node: node.tallies[what]


_OF_CALLS = {
    "blocked": _tally("blocked"),
    "dropped": _tally("dropped"),
    "handoffs": _tally("handoff"),
}
_GAUGES: dict[type[Node], Mapping[str, Gauge]] = {
    Facility: _OF_A_FACILITY,
    Polling: {name: _summed(gauge) for name, gauge in _OF_A_FACILITY.items()},
    Source: {"made": lambda source: sum(copy.made for copy in source.copies)},
    Sink: {"arrived": attrgetter("absorbed")},
    Cellular: {"in_system": lambda network: len(network.calls), **_OF_CALLS},
    Cell: {"in_system": attrgetter("busy"), "busy": attrgetter("busy"), **_OF_CALLS},
}


_OF_PYTHON: dict[str, Gauge] = {
    "in_system": lambda host: len(host.held),
    "arrived": attrgetter("arrived"),
    **{name: _OF_A_FACILITY[name] for name in ("departed", "blocked", "abandoned")},
}


def _attribute(name: str, host: PythonHost) -> float:
    value = getattr(host.behaviour, name, None)
    return value if isinstance(value, int | float) else math.nan


def gauges_of(node: Node) -> Mapping[str, Gauge]:
    """Counts of what has happened date, like all statistics, from when those last restarted."""
    if isinstance(node, PythonHost):
        taken = ("arrival", "departure", "timer", "block")
        numbers = (k for k, v in state_of(node.behaviour).items() if isinstance(v, int | float))
        own = {name: partial(_attribute, name) for name in numbers if name not in taken}
        return {**own, **_OF_PYTHON}
    return next((gauges for kind, gauges in _GAUGES.items() if isinstance(node, kind)), {})
