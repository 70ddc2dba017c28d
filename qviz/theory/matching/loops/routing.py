"""The routing of a feedback loop as matrices, and its traffic equations."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from qviz.model.model import Model
from qviz.model.network.graph import reachable
from qviz.model.schema import FacilitySpec, RouterSpec
from qviz.theory.matching.flows import Flow, merged
from qviz.theory.matching.stations.case import Case, class_of
from qviz.theory.matching.stations.predictions import survival
from qviz.theory.prediction import Floats


class LoopRouting:
    """Nodes that can all reach each other. `entering` has what comes to each from outside."""

    def __init__(self, model: Model, entering: Mapping[str, Flow]) -> None:
        self.model, self.entering, self.names = model, entering, list(entering)
        specs = {name: model.nodes[name] for name in self.names}
        self.stations = {n: s.as_station() for n, s in specs.items() if isinstance(s, FacilitySpec)}
        self.routers = {n: s for n, s in specs.items() if isinstance(s, RouterSpec)}
        self.outside = merged(list(entering.values()))

    def case(self, name: str, flow: Flow) -> Case:
        return Case(self.model, name, self.stations[name], flow)

    def taking_turns(self) -> str:
        """Why the routing is not random, if a router deals jobs out in turn."""
        for name, spec in self.routers.items():
            if spec.policy == "round-robin" and spec.to[1:]:
                return f"{name!r} deals jobs out in turn, so this network has no product form."
        return ""

    def shares(self, origin: str) -> Floats:
        """The routing matrix for the jobs of one source."""
        shares = np.zeros((len(self.names), len(self.names)))
        place = {name: index for index, name in enumerate(self.names)}
        for name, row in zip(self.names, shares, strict=True):
            if name in self.routers:
                targets = self.routers[name].targets(class_of(self.model, origin))
                routing, kept = tuple((target, 1 / len(targets)) for target in targets), 1.0
            else:
                routing = self.stations[name].to
                kept = survival(self.case(name, Flow()), origin)
            for target, share in routing:
                if target in place:
                    row[place[target]] += share * kept
        return shares

    def links(self, shares: Floats) -> dict[str, list[str]]:
        """The nodes that each node sends to, under a routing matrix."""
        rows = zip(self.names, shares, strict=True)
        return {name: [self.names[j] for j in np.flatnonzero(row)] for name, row in rows}

    def shares_in_use(self, origin: str) -> tuple[Floats, set[str]]:
        """A source's routing matrix, with rows only where its jobs go; and those nodes."""
        shares = self.shares(origin)
        starts = (name for name, flow in self.entering.items() if origin in flow.rates)
        reached = set(reachable(starts, self.links(shares).__getitem__))
        shares[[name not in reached for name in self.names]] = 0
        return shares, reached

    def visits(self, origin: str) -> Floats | None:
        """Visits to each node for each job that enters at each; None if some never leave."""
        shares, reached = self.shares_in_use(origin)
        if traps_jobs(shares):
            return None
        visits = np.linalg.inv(np.eye(len(shares)) - shares.T)
        visits[[name not in reached for name in self.names]] = 0
        return np.asarray(visits)


def traps_jobs(shares: Floats) -> bool:
    """Whether some jobs go round for ever under this routing matrix."""
    return bool(np.abs(np.linalg.eigvals(shares)).max() > 1 - 1e-9)
