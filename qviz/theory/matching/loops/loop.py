"""Nodes that feed back to each other: the traffic equations, and product forms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from qviz.model.network.graph import components, reachable, reversed_links
from qviz.model.network.traffic import can_leave, initial_count, links_of
from qviz.model.schema import RouterSpec
from qviz.theory.matching import outflows
from qviz.theory.matching.flows import Flow, merged
from qviz.theory.matching.loops.closed import solve_closed, visit_ratios
from qviz.theory.matching.loops.overload import proved_unstable
from qviz.theory.matching.loops.routing import LoopRouting
from qviz.theory.matching.stations.case import BLIND, Case
from qviz.theory.matching.stations.predictions import solve, survival
from qviz.theory.matching.stations.server_kinds import is_plain
from qviz.theory.matching.stations.stability import beyond_capacity, overloaded_theory
from qviz.theory.prediction import NodeTheory, Prediction, unknown

Outcome = dict[str, tuple[NodeTheory, Flow]]
"""For each node, its theory and all that leaves it. For a router, that is all that enters."""

_CONSERVED = ("throughput", "utilization", "service", "blocking", "abandonment")
_NO_JOBS = (NodeTheory(unknown("No jobs come here.")), Flow())


class Loop(LoopRouting):
    """Finds the theory of each node of a feedback loop, open or closed."""

    def solve(self) -> Outcome | str:
        """The theory of each node, or else why there is none. The inflow must be known."""
        for name in self.names:
            spec = self.model.nodes[name]
            if name not in self.stations and name not in self.routers:
                return f"{name!r} lies on a feedback loop; no formula covers that."
            if isinstance(spec, RouterSpec) and spec.policy == "shortest-queue" and spec.to[1:]:
                return outflows.LOOKS_AT_QUEUES.format(name)
        for name, station in self.stations.items():
            if not is_plain(self.case(name, Flow())):
                return f"No formula covers servers like those of {name!r} on a feedback loop."
            if station.becomes or len(station.initial_jobs) > 1:
                return f"No formula covers a feedback loop with the classes that {name!r} makes."
        return self._closed() if self.outside.empty else self._open()

    def _closed(self) -> Outcome | str:
        jobs = sum(spec.initial_count for spec in self.stations.values())
        elsewhere = {t.origin for t in self.model.traffic(self.names[0])}.difference(self.names)
        if any(initial_count(self.model.nodes[origin]) for origin in elsewhere):
            return "Initial jobs drift in from elsewhere, so the population is not fixed."
        feeding = reachable(self.names, reversed_links(links_of(self.model.nodes)).__getitem__)
        if changed := next((name for name in feeding if name in self.model.restructured), ""):
            return (
                f"An earlier setting of {changed!r} may have let jobs in or out, so the number "
                "that go round is not known."
            )
        if len({c for s in self.stations.values() for c, n in s.initial_jobs.items() if n}) > 1:
            return "No formula here covers a closed network with several classes."
        if not jobs:
            return dict.fromkeys(self.names, _NO_JOBS)
        origin = next(name for name, spec in self.stations.items() if spec.initial_count)
        shares = self.shares(origin)
        links = self.links(shares)
        visited = reachable([origin], links.__getitem__)
        inside = [self.names.index(name) for name in visited]
        shares = shares[np.ix_(inside, inside)]
        stations = {name: self.stations[name] for name in visited if name in self.stations}
        declining = any(spec.impatient or spec.red for spec in stations.values())
        if shares.sum(axis=1).min() < 1 - 1e-9 or declining:
            return "The initial jobs leave in the end, so there is no long run."
        groups = components({name: links[name] for name in visited})
        if len(groups) > 1 or sum(spec.initial_count for spec in stations.values()) < jobs:
            return "Not every job can reach every node, so this is not one closed network."
        ratios = dict(zip(visited, visit_ratios(shares), strict=True))
        cases = [self.case(name, Flow({origin: float(ratios[name])})) for name in stations]
        solved = self.taking_turns() or solve_closed(cases, jobs)
        if isinstance(solved, str):
            return solved
        return dict.fromkeys(self.names, _NO_JOBS) | {n: (t, Flow()) for n, t in solved.items()}

    def _open(self) -> Outcome | str:
        nodes = self.model.nodes
        for traffic in (each for name in self.names for each in self.model.traffic(name)):
            if initial_count(nodes[traffic.origin]) and not can_leave(nodes, traffic):
                return "Initial jobs go round for ever among those that pass through."
            left_over = self.model.restructured and traffic.origin not in self.outside.rates
            if left_over and not can_leave(nodes, traffic):
                return "Jobs that came before a change may still be going round."
        for name, spec in self.stations.items():
            if spec.refuses or spec.impatient:
                return f"Loss at {name!r} lies on a feedback loop; no formula covers that."
        visits = {origin: self.visits(origin) for origin in self.outside.rates}
        if any(matrix is None for matrix in visits.values()):
            reason = "Jobs enter this loop and can never leave it."
            if self.outside.ending:
                return f"{reason} For a closed network, give a station 'initial' jobs."
            return self._overloaded(reason, None)
        self._visits = {origin: matrix for origin, matrix in visits.items() if matrix is not None}
        rates = self._spread({name: flow.rates for name, flow in self.entering.items()})
        common = replace(self.outside, gaps=None, batch=None, ages={})
        flows = {name: replace(common, rates=own) for name, own in rates.items() if own}
        cases = {name: self.case(name, flows[name]) for name in self.stations if name in flows}
        if any(map(beyond_capacity, cases.values())):
            return self._overloaded("This feedback loop is offered more than it can serve.", cases)
        return self._stable(cases, flows)

    def _overloaded(self, reason: str, on_paper: Mapping[str, Case] | None) -> Outcome | str:
        """The theory of a loop that cannot keep up. `on_paper` is None if jobs can never leave."""
        if self.outside.rough:
            return f"{reason} But that is only an estimate. {self.outside.rough}"
        proved = proved_unstable(self, on_paper)
        if not proved:
            return f"{reason} No formula says where the jobs pile up."
        names = ", ".join(repr(case.name) for case in proved)
        rest = f"{reason} Jobs pile up at {names}, and no formula covers the rest."
        outcome = dict.fromkeys(self.names, (NodeTheory(unknown(rest)), Flow(unknown=rest)))
        for case in proved:
            looped = replace(case, inflow=case.inflow.disturbed("Jobs come back here."))
            theory = overloaded_theory(looped)
            if on_paper is None and theory.unstable:
                theory = NodeTheory(replace(theory.otherwise, reason=reason), theory.predictions)
            outcome[case.name] = theory, outcome[case.name][1]
        return outcome

    def _spread(self, given: Mapping[str, Mapping[str, float]]) -> dict[str, dict[str, float]]:
        """Solves x = b + Pᵀx for each source, where `given` holds b at each node."""
        spread: dict[str, dict[str, float]] = {name: {} for name in self.names}
        for origin, visits in self._visits.items():
            column = visits @ np.array([given[name].get(origin, 0.0) for name in self.names])
            for name, value in zip(self.names, column, strict=True):
                if value > 0:
                    spread[name][origin] = float(value)
        return spread

    def _stable(self, cases: dict[str, Case], flows: Mapping[str, Flow]) -> Outcome:
        outside = self.outside
        sized = outside.sized_at or next((name for name, c in cases.items() if c.uses_size), "")
        biased = next(filter(None, map(outflows.why_errors_bias_sizes, cases.values())), "")
        if sized and self.taking_turns():
            biased = biased or "A router on this loop may deal long and short jobs unevenly."
        breaking = (_why_no_product_form(c) for c in cases.values() if not c.quasi_reversible)
        not_poisson = outside.irregular or self.taking_turns() or next(breaking, "")
        cases = {n: replace(c, inflow=replace(c.inflow, sized_at=sized)) for n, c in cases.items()}
        dependence = next(filter(None, (case.dependence for case in cases.values())), "")
        unproved = not_poisson or (dependence and len(cases) > 1)
        common = replace(
            outside,
            irregular=not_poisson,
            sized_at=sized,
            rough=outside.rough or biased or (_may_not_settle(cases) if unproved else ""),
            gaps=None,
            batch=None,
            ages={},
            age_statuses={},
        )
        outcome: Outcome = dict.fromkeys(self.names, _NO_JOBS)
        gains: dict[str, Mapping[str, float]] = {name: {} for name in self.names}
        for name, case in cases.items():
            arriving = replace(common, rates=case.inflow.rates).delayed(case.spec.processing)
            case = replace(case, inflow=arriving)
            solved = solve(case)
            solved = replace(solved, theory=_in_a_network(solved.theory, dependence))
            outcome[name] = solved.theory, outflows.departures(case, solved)
            kept = {origin: survival(case, origin) for origin in arriving.rates}
            ages = outcome[name][1].ages
            gains[name] = {o: ages[o] / kept[o] for o in ages}
        # A job's age on leaving a node is its age on coming plus its stay: the same equations.
        given = {n: Counter(self.entering[n].ages) + Counter(gains[n]) for n in self.names}
        ages_at = self._spread(given)
        statuses = self._age_statuses([flow for _, flow in outcome.values()])
        sent = replace(common, age_statuses=statuses, biased=outside.biased or biased)
        for name, arriving in flows.items():
            theory, leaving = outcome[name]
            rates = leaving.rates if name in cases else arriving.rates
            ages = {
                o: ages_at[name].get(o, 0.0) * rate / arriving.rates[o] for o, rate in rates.items()
            }
            flow = replace(sent, rates=rates, ages=ages)
            outcome[name] = theory, flow.disturbed(dependence)
        return outcome

    def _age_statuses(self, leaving: list[Flow]) -> dict[str, Prediction]:
        """How far each source's mean age can be trusted: the worst status anywhere on the loop.

        An infinite age is proved only for a source whose jobs all enter at one node.
        """
        statuses = dict(merged([self.outside, *leaving]).age_statuses)
        for origin, status in statuses.items():
            entries = sum(origin in flow.rates for flow in self.entering.values())
            if status.kind == "unstable" and entries > 1:
                statuses[origin] = status.doubted("Not all of these jobs need have come that way.")
        return statuses


def _may_not_settle(cases: Mapping[str, Case]) -> str:
    """Why a loop might be unstable with every load below 1, as Rybko and Stolyar's is."""
    for case in cases.values():
        if len(case.inflow.rates) > 1 or case.order not in BLIND or case.uses_size:
            return "A loop that treats its jobs unalike can be unstable even with every ρ below 1."
    return ""


def _why_no_product_form(case: Case) -> str:
    cause = outflows.why_not_reversible(case)
    return f"Service at {case.name!r}, on a feedback loop, {cause}, so Jackson's theorem fails."


def _in_a_network(theory: NodeTheory, doubt: str) -> NodeTheory:
    """Credits Jackson for what assumed Poisson arrivals, and doubts just that if need be."""
    predictions = {
        metric: replace(p, formula=f"Jackson network, {p.formula}").doubted(doubt)
        if p.formula.startswith(("M/", "Poisson")) and metric not in _CONSERVED
        else p
        for metric, p in theory.predictions.items()
    }
    classes = {name: _in_a_network(own, doubt) for name, own in theory.classes.items()}
    return replace(theory, predictions=predictions, classes=classes)
