"""The state of a walk through a model: the flow on each link, and each node's theory so far."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from qviz.model.model import Model
from qviz.model.network.structure import held_by
from qviz.model.network.traffic import initial_count
from qviz.model.schema import FacilitySpec, RouterSpec, SenderSpec, SourceSpec
from qviz.theory.matching import outflows
from qviz.theory.matching.flows import Flow, merged
from qviz.theory.matching.stations.case import Case
from qviz.theory.prediction import NodeTheory, unknown


class Walk:
    """What a node's rule reads its inflow from, and gives its theory and its outflow to."""

    def __init__(self, model: Model, pooled: Mapping[str, tuple[NodeTheory, Flow]]) -> None:
        self.model = model
        self.pooled = pooled  # what an earlier walk found, of pools and those that need them
        self.needing: dict[str, Case] = {}  # the stations that were assumed to get their units
        self.cases: dict[str, Case] = {}
        self.theories: dict[str, NodeTheory] = {}
        self.inflows: defaultdict[str, list[Flow]] = defaultdict(list)
        self.held = _holding(model)

    def arriving(self, name: str) -> Flow:
        """All that comes to a node or to its parts."""
        places = (name, *self.model.nodes[name].parts(name))
        return merged([flow for place in places for flow in self.inflows[place]])

    def by_part(self, name: str) -> dict[str, Flow]:
        """What comes to each part. What is sent to the whole node is spread at random."""
        parts = self.model.nodes[name].parts(name)
        share = merged(self.inflows[name]).thinned(1 / len(parts))
        return {part: merged([share, *self.inflows[part]]) for part in parts}

    def send(self, name: str, flow: Flow) -> None:
        """Divides what leaves a node among its targets. An unknown flow goes to them all."""
        spec = self.model.nodes[name]
        if flow.unknown:
            shares = dict(spec.to) if isinstance(spec, SenderSpec) else {}
            for key, target in spec.links():
                if key != ("to",) or shares.get(target, 1):  # a share of 0 carries nothing
                    self.inflows[target].append(flow)
        elif isinstance(spec, RouterSpec):
            for target, flows in outflows.routed(self.model, name, spec, flow).items():
                self.inflows[target] += flows
        elif isinstance(spec, SenderSpec):
            for target, share in spec.to:
                self.inflows[target].append(flow.thinned(share))

    def record(self, name: str, theory: NodeTheory) -> None:
        self.theories |= dict.fromkeys([name, *self.model.nodes[name].parts(name)], theory)

    def give_up(self, name: str, reason: str) -> None:
        """Says that there is no theory of a node, or of what leaves it."""
        self.record(name, NodeTheory(unknown(reason)))
        self.send(name, Flow(unknown=reason))


def _holding(model: Model) -> dict[str, str]:
    """The nodes that blocking after service ties together, each with the reason."""
    tied = {}
    population = sum(map(initial_count, model.nodes.values()))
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
