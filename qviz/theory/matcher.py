"""Walks a model from its sources, finding at each node the formulas that hold there."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace
from functools import lru_cache

from qviz.model.fields import Routing
from qviz.model.model import Model
from qviz.model.schema import FacilitySpec, SourceSpec
from qviz.model.structure import stages
from qviz.theory import outflows
from qviz.theory.flows import Flow, merged, source_flow
from qviz.theory.loops import solve_loop
from qviz.theory.prediction import NodeTheory, exactly, unknown
from qviz.theory.stations import make_case, solve


@lru_cache(maxsize=32)
def analyse(model: Model) -> dict[str, NodeTheory]:
    """The theory of each node that has results. Names play no part, only structure."""
    return _Walk(model).theories


class _Walk:
    def __init__(self, model: Model) -> None:
        self.nodes = model.nodes
        self.theories: dict[str, NodeTheory] = {}
        self.inflows: defaultdict[str, list[Flow]] = defaultdict(list)
        for group in stages(self.nodes):
            first = group[0]
            if any(target in group for _, target in self.nodes[first].links()):
                self.loop(group)
            else:
                self.single(first, merged(self.inflows[first]))

    def send(self, flow: Flow, routing: Routing) -> None:
        for target, share in routing:
            self.inflows[target].append(flow.thinned(share))

    def single(self, name: str, inflow: Flow) -> None:
        spec = self.nodes[name]
        if isinstance(spec, SourceSpec):
            self.send(source_flow(name, spec), spec.to)
        elif inflow.unknown or not inflow.rate:
            self.theories[name] = NodeTheory(unknown(inflow.unknown or "No jobs come here."))
            for _, target in spec.links():
                self.inflows[target].append(inflow)
        elif isinstance(spec, FacilitySpec):
            case = make_case(name, spec.as_station(), inflow, self.nodes)
            self.theories[name] = theory = solve(case)
            self.send(outflows.departures(case, theory), spec.to)
            if spec.overflow is not None:
                self.inflows[spec.overflow].append(outflows.overflow(case, theory))
        else:
            self.theories[name] = _sink(inflow)

    def loop(self, group: list[str]) -> None:
        entering = {name: merged(self.inflows[name]) for name in group}
        for name, (theory, outflow) in solve_loop(self.nodes, entering).items():
            spec = self.nodes[name]
            assert isinstance(spec, FacilitySpec)
            self.theories[name] = theory
            self.send(outflow, spec.to)
            if spec.overflow is not None and outflow.unknown:
                self.inflows[spec.overflow].append(outflow)


def _sink(inflow: Flow) -> NodeTheory:
    predictions = exactly("flow balance", {"throughput": inflow.rate})
    status = inflow.age_status
    predictions["throughput"] = replace(predictions["throughput"], heavy_tailed=status.heavy_tailed)
    predictions["delay"] = status
    if status.kind in ("exact", "approximate"):
        delay = math.fsum(inflow.ages.values()) / inflow.rate
        predictions["delay"] = replace(status, value=delay, formula="sum of times in system")
    otherwise = unknown("Formulas are given for means and shares, not for percentiles.")
    return NodeTheory(otherwise, predictions).doubted(inflow.rough)
