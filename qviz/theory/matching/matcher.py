"""Walks a model from its sources, finding at each node the formulas that hold there."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace
from functools import lru_cache

from qviz.model.model import Model
from qviz.model.network.graph import components, is_cycle
from qviz.model.network.structure import held_by
from qviz.model.network.traffic import links_of
from qviz.model.schema import (
    CellularSpec,
    FacilitySpec,
    PollingSpec,
    RouterSpec,
    SenderSpec,
    SinkSpec,
    SourceSpec,
)
from qviz.theory.matching import outflows
from qviz.theory.matching.case import Case, class_of
from qviz.theory.matching.cellular import solve_cellular
from qviz.theory.matching.flows import Flow, merged, source_flow
from qviz.theory.matching.keys import not_understood
from qviz.theory.matching.loops import Loop
from qviz.theory.matching.polling import solve_polling
from qviz.theory.matching.stations import solve
from qviz.theory.prediction import NodeTheory, exactly, unknown


@lru_cache(maxsize=32)
def analyse(model: Model) -> dict[str, NodeTheory]:
    """The theory of each place that has results, in the model's order. Names play no part."""
    theories = _Walk(model).theories
    return {
        place: theories[place]
        for name, spec in model.nodes.items()
        if not isinstance(spec, SourceSpec | RouterSpec)
        for place in (name, *spec.parts(name))
    }


def case_at(model: Model, name: str) -> Case | None:
    """A station with its traffic, where that is known and the station is in no loop."""
    return _cases(model).get(name)


@lru_cache(maxsize=2)
def _cases(model: Model) -> dict[str, Case]:
    return _Walk(model).cases


class _Walk:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.cases: dict[str, Case] = {}
        self.theories: dict[str, NodeTheory] = {}
        self.inflows: defaultdict[str, list[Flow]] = defaultdict(list)
        self.held = _holding(model)
        links = links_of(model.nodes)
        for group in components(links):
            if is_cycle(group, links):
                self.loop(group)
            else:
                self.single(group[0])

    def arriving(self, name: str) -> Flow:
        places = (name, *self.model.nodes[name].parts(name))
        return merged([flow for place in places for flow in self.inflows[place]])

    def by_part(self, name: str) -> dict[str, Flow]:
        """What is sent to a whole node is spread at random among its parts."""
        parts = self.model.nodes[name].parts(name)
        share = merged(self.inflows[name]).thinned(1 / len(parts))
        return {part: merged([share, *self.inflows[part]]) for part in parts}

    def send(self, name: str, flow: Flow) -> None:
        spec = self.model.nodes[name]
        if flow.unknown:
            targets = [target for _, target in spec.links()]
            if isinstance(spec, SenderSpec):  # a share of 0 carries nothing, known or not
                targets = [
                    t
                    for t in targets
                    if dict(spec.to).get(t, 1) or t == getattr(spec, "overflow", "")
                ]
            for target in targets:
                self.inflows[target].append(flow)
        elif isinstance(spec, RouterSpec):
            for target, flows in outflows.routed(self.model, name, spec, flow).items():
                self.inflows[target] += flows
        elif isinstance(spec, SenderSpec):
            for target, share in spec.to:
                self.inflows[target].append(flow.thinned(share))

    def record(self, name: str, theory: NodeTheory) -> None:
        self.theories |= dict.fromkeys([name, *self.model.nodes[name].parts(name)], theory)

    def single(self, name: str) -> None:
        model, spec, inflow = self.model, self.model.nodes[name], self.arriving(name)
        if name in self.held:
            inflow = Flow(unknown=self.held[name])
        if reason := not_understood(name, spec):
            self.record(name, NodeTheory(unknown(reason)))
            self.send(name, Flow(unknown=reason))
        elif isinstance(spec, SourceSpec):
            restructured = name in model.restructured
            self.send(name, source_flow(name, spec, model.run.warmup, restructured=restructured))
        elif isinstance(spec, CellularSpec):
            self.theories |= solve_cellular(name, spec, self.by_part(name), changed=model.changed)
            self.send(
                name, Flow(unknown=f"No formula gives the flow of calls that end in {name!r}.")
            )
        elif isinstance(spec, RouterSpec) or inflow.unknown or inflow.empty:
            self.record(name, NodeTheory(unknown(inflow.unknown or "No jobs keep coming here.")))
            self.send(name, inflow)
        elif isinstance(spec, PollingSpec):
            theories, outflow = solve_polling(model, name, spec, self.by_part(name))
            self.theories |= theories
            self.send(name, outflow)
        elif isinstance(spec, FacilitySpec):
            station = spec.as_station()
            case = Case(model, name, station, inflow.delayed(station.processing))
            self.cases[name], solved = case, solve(case)
            self.record(name, solved.theory)
            self.send(name, outflows.departures(case, solved))
            if spec.overflow is not None:
                self.inflows[spec.overflow].append(outflows.overflow(case, solved))
        else:
            assert isinstance(spec, SinkSpec), "a type in `keys` needs its rule here"
            self.record(name, _sink(model, inflow))

    def loop(self, group: list[str]) -> None:
        loop = Loop(self.model, {name: self.arriving(name) for name in group})
        held = next((self.held[name] for name in group if name in self.held), "")
        for name, (theory, outflow) in (loop.give_up(held) if held else loop.solve()).items():
            self.record(name, theory)
            self.send(name, outflow)


def _holding(model: Model) -> dict[str, str]:
    """The nodes that blocking after service ties together, each with the reason."""
    tied = {}
    population = sum(getattr(spec, "initial", 0) for spec in model.nodes.values())
    closed = not any(isinstance(spec, SourceSpec) for spec in model.nodes.values())
    for name in model.nodes:
        for holder in held_by(model.nodes, name):
            spec = model.nodes[holder]
            assert isinstance(spec, FacilitySpec)
            station = spec.as_station()
            if station.refuses and not (closed and station.capacity >= population):
                tied[name] = tied[holder] = (
                    f"When {holder!r} is full, {name!r} must hold a finished job; no formula "
                    "covers such blocking after service."
                )
    return tied


def _sink(model: Model, inflow: Flow, *, by_class: bool = True) -> NodeTheory:
    status = inflow.age_status
    predictions = exactly("flow balance", {"throughput": inflow.rate}) | {"delay": status}
    if status.kind in ("exact", "approximate"):
        delay = math.fsum(inflow.ages.values()) / inflow.rate
        predictions["delay"] = replace(status, value=delay, formula="sum of the stays on the way")
    classes: defaultdict[str, list[str]] = defaultdict(list)
    for origin in inflow.rates if by_class else ():
        classes[class_of(model, origin)].append(origin)
    own = {
        name: _sink(model, inflow.only(origins), by_class=False)
        for name, origins in classes.items()
    }
    otherwise = unknown("Formulas are given for means and shares, not for percentiles.")
    theory = NodeTheory(otherwise, predictions, arrivals=inflow.rates).doubted(inflow.rough)
    if status.kind == "unstable":  # that was proved upstream, whatever the rate here may be
        theory = replace(theory, predictions={**theory.predictions, "delay": status})
    return replace(theory, classes=own)
