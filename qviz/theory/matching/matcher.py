"""Walks a model from its sources, finding at each node the formulas that hold there."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache

from qviz.model.model import Model
from qviz.model.network.graph import components, is_cycle
from qviz.model.network.traffic import links_of
from qviz.theory.matching.flows import Flow
from qviz.theory.matching.loops.loop import Loop
from qviz.theory.matching.node_rules import NODE_RULES, why_no_theory
from qviz.theory.matching.pools import solve_pools
from qviz.theory.matching.stations.case import Case
from qviz.theory.matching.walk import Walk
from qviz.theory.prediction import NodeTheory, unknown


@lru_cache(maxsize=32)
def analyse(model: Model) -> dict[str, NodeTheory]:
    """The theory of each place that has results, in the model's order. Names play no part."""
    theories = _walk(model).theories
    return {
        place: theories[place]
        for name, spec in model.nodes.items()
        if spec.metrics
        for place in (name, *spec.parts(name))
    }


def case_at(model: Model, name: str) -> Case | None:
    """A station with its traffic, where that is known and the station is in no loop."""
    return _walk(model).cases.get(name)


@lru_cache(maxsize=2)
def _walk(model: Model) -> Walk:
    walk = _walk_once(model, {})
    return _walk_once(model, pooled) if (pooled := solve_pools(walk)) else walk


def _walk_once(model: Model, pooled: Mapping[str, tuple[NodeTheory, Flow]]) -> Walk:
    walk, links = Walk(model, pooled), links_of(model.nodes)
    for group in components(links):
        if is_cycle(group, links):
            _visit_loop(walk, group)
        else:
            _visit(walk, group[0])
    return walk


def _visit(walk: Walk, name: str) -> None:
    spec = walk.model.nodes[name]
    inflow = Flow(unknown=walk.held[name]) if name in walk.held else walk.arriving(name)
    if reason := why_no_theory(walk.model, name):
        walk.give_up(name, reason)
    elif NODE_RULES[spec.type].needs_inflow and (inflow.unknown or inflow.empty):
        walk.record(name, NodeTheory(unknown(inflow.unknown or "No jobs keep coming here.")))
        walk.send(name, inflow)
    else:
        NODE_RULES[spec.type].apply(walk, name, spec, inflow)


def _visit_loop(walk: Walk, group: list[str]) -> None:
    loop = Loop(walk.model, {name: walk.arriving(name) for name in group})
    obstacles = [
        *(walk.held.get(name) for name in group),
        loop.outside.unknown,
        *(why_no_theory(walk.model, name) for name in group),
    ]
    outcome = next(filter(None, obstacles), "") or loop.solve()
    for name in group:
        if isinstance(outcome, str):
            walk.give_up(name, outcome)
        else:
            theory, outflow = outcome[name]
            walk.record(name, theory)
            walk.send(name, outflow)
