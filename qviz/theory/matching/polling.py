"""Finds what holds for a polling system, and for each of its queues."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from qviz.model.model import Model
from qviz.model.schema import PollingSpec
from qviz.theory.formulas import polling as formulas
from qviz.theory.matching.flows import Flow, merged
from qviz.theory.matching.outflows import stayed
from qviz.theory.matching.stations.case import FULL, Case
from qviz.theory.matching.stations.predictions import Solved
from qviz.theory.matching.stations.stability import BORDERLINE
from qviz.theory.matching.walk import Walk
from qviz.theory.prediction import NodeTheory, Prediction, exactly, unknown

_BALANCE = "polling (work balance)"


def polling(walk: Walk, name: str, spec: PollingSpec, inflow: Flow) -> None:
    """Records the theory of a ring and of each of its queues, and sends on what leaves."""
    if spec.capacity < math.inf:
        walk.give_up(name, f"The queues of {name!r} are finite, and no formula gives their loss.")
        return
    ring = _Ring(walk.model, spec, walk.by_part(name))
    walk.theories[name] = ring.theory(list(range(spec.queues))).doubted(ring.inflow.rough)
    for index, case in enumerate(ring.cases):
        walk.theories[case.name] = ring.theory([index]).doubted(ring.inflow.rough)
    if ring.unstable:
        walk.send(name, Flow(unknown=f"No formula gives how many jobs get through {name!r}."))
        return
    leaving = merged([_leaving(c, walk.theories[c.name]) for c in ring.cases if c.inflow.rates])
    walk.send(name, leaving.disturbed(f"{name!r} sends jobs on in runs, which are not Poisson."))


def _leaving(case: Case, theory: NodeTheory) -> Flow:
    wait = math.inf if theory["wait"].kind == "unstable" else theory["wait"].value
    return stayed(case.inflow, case, Solved(theory, {} if wait is None else case.alike(wait)))


class _Ring:
    """A polling system together with the flow into each of its queues."""

    def __init__(self, model: Model, spec: PollingSpec, inflows: Mapping[str, Flow]) -> None:
        self.spec, self.inflow = spec, merged(list(inflows.values()))
        self.cases = [Case(model, q, spec.queue(i), inflows[q]) for i, q in enumerate(inflows)]
        self.system = formulas.PollingSystem(
            np.array([case.inflow.rate for case in self.cases]),
            np.array([case.work.mean for case in self.cases]),
            np.array([case.work.second_moment for case in self.cases]),
            np.array([each.mean for each in spec.switchovers]),
            np.array([each.variance for each in spec.switchovers]),
        )
        self.cycle, self.saturated = _cycle(spec, self.system)
        self.unstable = self._unstable()
        self.waits, self.why_no_waits = self._waits()

    def _unstable(self) -> list[int]:
        """The queues that are proved to be unstable.

        One that the server only just keeps up with is unstable only if its own work is random.
        """
        system = self.system
        varies = system.load < FULL and system.switchover_variances.any()

        def random(case: Case) -> bool:
            return bool(varies) or any(map(case.brings_random_work, case.inflow.rates))

        _, certain = _cycle(self.spec, replace(system, rates=system.rates * (1 - 1e-10)))
        if self.spec.policy == "exhaustive":  # the server may never leave a queue with ρ = 1
            certain = [i for i in certain if not FULL <= self.cases[i].load <= 1 / FULL]
        return [i for i in self.saturated if i in certain or random(self.cases[i])]

    def _waits(self) -> tuple[list[float], str]:
        """Each queue's wait, or else why there is none to give."""
        spec, system = self.spec, self.system
        if self.saturated:
            return [], "Another queue on this ring is unstable." if self.unstable else BORDERLINE
        if self.inflow.irregular:
            return [], f"{self.inflow.irregular} Polling formulas need Poisson arrivals."
        if not np.isfinite([system.second_moments, system.switchover_variances]).all():
            return [math.inf] * spec.queues, ""
        if not system.load:
            return [], "With no work to do, there is no queue to speak of."
        if spec.policy != "limited":
            exhaustive = spec.policy == "exhaustive"
            return formulas.branching_waits(system, exhaustive=exhaustive).tolist(), ""
        if spec.limit == 1 and system.symmetric:
            return [formulas.symmetric_limited_wait(system)] * spec.queues, ""
        why = "Under limited service, waits are known only for like queues and one job a visit."
        return [], why

    def theory(self, indices: list[int]) -> NodeTheory:
        """The theory of these queues taken together."""
        spec, rates, ending = self.spec, self.system.rates, self.inflow.ending
        formula = f"polling, {'1-limited' if spec.policy == 'limited' else spec.policy}"
        cycles = exactly(_BALANCE, {"cycle": self.cycle}) if self.cycle > 0 else {}
        load = float(rates[indices] @ self.system.services[indices])
        arrivals = merged([self.cases[index].inflow for index in indices]).rates
        if any(index in self.unstable for index in indices):
            reason = _instability(spec, self.system.load)
            verdict = Prediction("unstable", None, formula, reason)
            own = NodeTheory(verdict, cycles, load=load, arrivals=arrivals)
            if ending:
                return replace(own, otherwise=unknown(f"{reason} {ending}"))
            classes = self.cases[indices[0]].classes if len(indices) == 1 else {}
            return replace(own, classes=dict.fromkeys(classes, own))
        if self.unstable and math.isnan(self.cycle) and spec.policy != "limited":
            return NodeTheory(unknown(self.why_no_waits))
        if not (rate := float(rates[indices].sum())):
            return NodeTheory(unknown("No jobs come here."), cycles)
        values = {"throughput": rate, "utilization": load, "service": load / rate}
        predictions = cycles | exactly(_BALANCE, values | {"blocking": 0.0, "abandonment": 0.0})
        if self.waits:
            queue = sum(rates[index] * self.waits[index] for index in indices if rates[index])
            means = {"in_queue": queue, "in_system": queue + load, "wait": queue / rate}
            predictions |= exactly(formula, means | {"sojourn": (queue + load) / rate})
        otherwise = unknown(self.why_no_waits or "Polling formulas do not give this.")
        return NodeTheory(otherwise, predictions, load=load, arrivals=arrivals)


def _cycle(spec: PollingSpec, system: formulas.PollingSystem) -> tuple[float, list[int]]:
    """The mean cycle, or NaN, and the queues for which the server has no time to spare."""
    if spec.policy == "limited" and system.switchovers.any():
        return formulas.limited_cycle(system, spec.limit)
    if system.load < FULL:
        return float(system.switchovers.sum()) / (1 - system.load), []
    if spec.policy == "limited":
        return math.nan, formulas.limited_cycle(system, spec.limit)[1]
    return math.nan, [index for index, rate in enumerate(system.rates) if rate]


def _instability(spec: PollingSpec, load: float) -> str:
    if spec.policy == "limited" and load < FULL:
        return (
            f"More jobs arrive in a cycle than the {spec.limit} that a visit may serve, though "
            f"ρ is only {load:.3g}."
        )
    return f"Work arrives at least as fast as it can be done (ρ = {load:.4g})."
