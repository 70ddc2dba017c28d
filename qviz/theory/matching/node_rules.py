"""The table from each type of node to its rule. A type that is not here has no theory."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any, NamedTuple

from qviz.model.model import Model
from qviz.model.schema import FacilitySpec, NodeSpec, SourceSpec
from qviz.theory.matching import fork_join, keys, outflows, pools
from qviz.theory.matching.cellular import cellular
from qviz.theory.matching.flows import Flow, source_flow
from qviz.theory.matching.polling import polling
from qviz.theory.matching.stations.case import Case, group_by_class
from qviz.theory.matching.stations.predictions import solve
from qviz.theory.matching.stations.server_kinds import is_plain, solve_server_kind
from qviz.theory.matching.walk import Walk
from qviz.theory.prediction import NodeTheory, exactly, unknown


class NodeRule(NamedTuple):
    """What theory does at one type of node, and the keys that it understands there.

    `apply` is given the node's name and spec, and the flow that comes to it. It records the node's
    theory, and sends on what leaves.
    """

    apply: Callable[[Walk, str, Any, Flow], None]
    keys: Collection[str] = ()
    needs_inflow: bool = True  # so it is not applied where the inflow is unknown, or empty


def _source(walk: Walk, name: str, spec: SourceSpec, inflow: Flow) -> None:
    restructured = name in walk.model.restructured
    walk.send(name, source_flow(name, spec, walk.model.run.warmup, restructured=restructured))


def _station(walk: Walk, name: str, spec: FacilitySpec, inflow: Flow) -> None:
    station = spec.as_station()
    case = Case(walk.model, name, station, inflow.delayed(station.processing))
    if not is_plain(case):
        needs = "needs" in case.keys
        theory, leaving = pools.needing_station(walk, case) if needs else solve_server_kind(case)
        walk.record(name, theory)
        walk.send(name, leaving)  # where it refuses jobs, this is unknown, and so is its overflow
        return
    walk.cases[name] = case
    solved = solve(case)
    walk.record(name, solved.theory)
    walk.send(name, outflows.departures(case, solved))
    if spec.overflow is not None:
        walk.inflows[spec.overflow].append(outflows.overflow(case, solved))


def _router(walk: Walk, name: str, spec: NodeSpec, inflow: Flow) -> None:
    walk.send(name, inflow)


def _sink(walk: Walk, name: str, spec: NodeSpec, inflow: Flow) -> None:
    walk.record(name, _sink_theory(walk.model, inflow))


def _sink_theory(model: Model, inflow: Flow, *, by_class: bool = True) -> NodeTheory:
    status = inflow.age_status
    predictions = exactly("flow balance", {"throughput": inflow.rate}) | {"delay": status}
    if status.kind in ("exact", "approximate"):
        delay = math.fsum(inflow.ages.values()) / inflow.rate
        predictions["delay"] = replace(status, value=delay, formula="sum of the stays on the way")
    classes = group_by_class(model, inflow.rates) if by_class else {}
    own = {
        name: _sink_theory(model, inflow.only(origins), by_class=False)
        for name, origins in classes.items()
    }
    otherwise = unknown("Formulas are given for means and shares, not for percentiles.")
    theory = NodeTheory(otherwise, predictions, arrivals=inflow.rates).doubted(inflow.rough)
    if status.kind == "unstable":  # that was proved upstream, whatever the rate here may be
        theory = replace(theory, predictions={**theory.predictions, "delay": status})
    return replace(theory, classes=own)


_SOURCE_KEYS = (
    *("interarrival", "jobs", "trace", "start", "limit", "batch", "copies", "on", "off", "size"),
    *("class", "priority", "stop"),
)
_CELLULAR_KEYS = (
    *("layout", "rows", "columns", "radius", "channels", "guard", "holding", "users", "idle"),
    "mobility",
)
NODE_RULES = {
    "source": NodeRule(_source, _SOURCE_KEYS, needs_inflow=False),
    "station": NodeRule(
        _station, keys.ANY_STATION | keys.FINITE_ROOM | keys.DECLINING | keys.SERVER_KINDS
    ),
    "pool": NodeRule(pools.pool, ("size", "at_shift_end"), needs_inflow=False),
    "trunk": NodeRule(_station, ("circuits", "holding", "overflow")),
    "router": NodeRule(_router, ("policy", "by_class", "sample")),
    "polling": NodeRule(
        polling, ("queues", "service", "switchover", "policy", "limit", "capacity")
    ),
    "cellular": NodeRule(cellular, _CELLULAR_KEYS, needs_inflow=False),
    "fork": NodeRule(fork_join.fork),
    "join": NodeRule(fork_join.join, ("need",)),
    "sink": NodeRule(_sink),
}


def why_no_theory(model: Model, name: str) -> str:
    """Why theory can say nothing of this node as it stands, or "" if its rule may be tried."""
    spec = model.nodes[name]
    if name in model.timetable.varying:
        return (
            f"{name!r} follows a schedule, and the formulas are for a system that stays the same."
        )
    if isinstance(spec, FacilitySpec) and not min(
        spec.as_station().servers, spec.as_station().capacity
    ):
        return f"{name!r} is closed."
    return not_understood(name, spec)


def not_understood(name: str, spec: NodeSpec) -> str:
    """Why theory can say nothing of this node, or "" if it understands all of it."""
    if spec.type == "python":
        return f"{name!r} is Python code, so theory cannot know what it does to jobs."
    if spec.type not in NODE_RULES:
        return f"No formula covers {name!r}, a node of type {spec.type!r}."
    strange = keys.strange_key(spec, {*keys.ANY_NODE, *NODE_RULES[spec.type].keys})
    return strange and f"No formula takes account of {strange} at {name!r}."
