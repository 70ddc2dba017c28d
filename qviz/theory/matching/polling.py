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
from qviz.theory.prediction import NodeTheory, Prediction, exactly, unknown

_BALANCE = "polling (work balance)"


def solve_polling(
    model: Model, name: str, spec: PollingSpec, inflows: Mapping[str, Flow]
) -> tuple[dict[str, NodeTheory], Flow]:
    """The theory of a ring and of each queue, and what leaves, from the flow into each queue."""
    everything = merged(list(inflows.values()))
    lossy = spec.capacity < math.inf
    if (
        reason := everything.unknown
        or ("No jobs come here." if everything.empty else "")
        or (f"The queues of {name!r} are finite, and no formula gives their loss." if lossy else "")
    ):
        theories = dict.fromkeys([name, *inflows], NodeTheory(unknown(reason)))
        return theories, everything if everything.empty else Flow(unknown=reason)
    cases = [
        Case(model, part, spec.queue(i), flow) for i, (part, flow) in enumerate(inflows.items())
    ]
    ring = formulas.PollingSystem(
        np.array([case.inflow.rate for case in cases]),
        np.array([case.work.mean for case in cases]),
        np.array([case.work.second_moment for case in cases]),
        np.array([each.mean for each in spec.switchovers]),
        np.array([each.variance for each in spec.switchovers]),
    )
    cycle, unstable = _stability(spec, cases, ring)
    theories = _theories(name, spec, cases, ring, cycle, unstable)
    doubt = everything.rough
    theories = {place: theory.doubted(doubt) for place, theory in theories.items()}
    if unstable:
        return theories, Flow(unknown=f"No formula gives how many jobs get through {name!r}.")
    leaving = [stayed(c.inflow, c, _solved(c, theories[c.name])) for c in cases if c.inflow.rates]
    return theories, merged(leaving).disturbed(
        f"{name!r} sends jobs on in runs, which are not Poisson."
    )


def _solved(case: Case, theory: NodeTheory) -> Solved:
    wait = math.inf if theory["wait"].kind == "unstable" else theory["wait"].value
    return Solved(theory, {} if wait is None else case.alike(wait))


def _stability(
    spec: PollingSpec, cases: list[Case], ring: formulas.PollingSystem
) -> tuple[float, list[int]]:
    """The mean cycle, or NaN, and the queues that are proved to be unstable.

    A queue that the server only just keeps up with is unstable only if its own work is random.
    """

    def random(index: int) -> bool:
        case = cases[index]
        varies = ring.load < FULL and ring.switchover_variances.any()
        return bool(varies) or any(map(case.brings_random_work, case.inflow.rates))

    cycle, suspects = _cycle(spec, ring)
    _, certain = _cycle(spec, replace(ring, rates=ring.rates * (1 - 1e-10)))
    if spec.policy == "exhaustive":  # the server may stay for ever at a queue that it just empties
        certain = [i for i in certain if not FULL <= cases[i].load <= 1 / FULL]
    return cycle, [index for index in suspects if index in certain or random(index)]


def _cycle(spec: PollingSpec, ring: formulas.PollingSystem) -> tuple[float, list[int]]:
    if spec.policy == "limited" and ring.switchovers.any():
        return formulas.limited_cycle(ring, spec.limit)
    if ring.load < FULL:
        return float(ring.switchovers.sum()) / (1 - ring.load), []
    if spec.policy == "limited":
        return math.nan, formulas.limited_cycle(ring, spec.limit)[1]
    return math.nan, [index for index, rate in enumerate(ring.rates) if rate]


def _waits(
    spec: PollingSpec, cases: list[Case], ring: formulas.PollingSystem
) -> tuple[list[float], str]:
    """Each queue's wait, or else why there is none to give."""
    if _cycle(spec, ring)[1]:
        return [], BORDERLINE
    if irregular := merged([case.inflow for case in cases]).irregular:
        return [], f"{irregular} Polling formulas need Poisson arrivals."
    if not np.isfinite([ring.second_moments, ring.switchover_variances]).all():
        return [math.inf] * len(cases), ""
    if not ring.load:
        return [], "With no work to do, there is no queue to speak of."
    if spec.policy != "limited":
        return formulas.branching_waits(ring, exhaustive=spec.policy == "exhaustive").tolist(), ""
    if spec.limit == 1 and ring.symmetric:
        return [formulas.symmetric_limited_wait(ring)] * len(cases), ""
    return [], "Under limited service, waits are known only for like queues and one job a visit."


def _theories(
    name: str,
    spec: PollingSpec,
    cases: list[Case],
    ring: formulas.PollingSystem,
    cycle: float,
    unstable: list[int],
) -> dict[str, NodeTheory]:
    waits, why = (
        ([], "Another queue on this ring is unstable.") if unstable else _waits(spec, cases, ring)
    )
    formula = f"polling, {'1-limited' if spec.policy == 'limited' else spec.policy}"
    cycles = exactly(_BALANCE, {"cycle": cycle}) if cycle > 0 else {}

    def theory(indices: list[int]) -> NodeTheory:
        rates, load = ring.rates[indices], float(ring.rates[indices] @ ring.services[indices])
        arrivals = merged([cases[index].inflow for index in indices]).rates
        if any(index in unstable for index in indices):
            reason = _instability(spec, ring)
            ending = merged([case.inflow for case in cases]).ending
            verdict = (
                unknown(f"{reason} {ending}")
                if ending
                else Prediction("unstable", None, formula, reason)
            )
            own = NodeTheory(verdict, cycles, load=load, arrivals=arrivals)
            everyone = len(indices) == 1 and not ending
            return replace(
                own, classes=dict.fromkeys(cases[indices[0]].classes if everyone else (), own)
            )
        if unstable and math.isnan(cycle) and spec.policy != "limited":
            return NodeTheory(unknown(why))
        if not (rate := float(rates.sum())):
            return NodeTheory(unknown("No jobs come here."), cycles)
        values = {"throughput": rate, "utilization": load, "service": load / rate}
        predictions = cycles | exactly(_BALANCE, values | {"blocking": 0.0, "abandonment": 0.0})
        if waits:
            queue = sum(ring.rates[index] * waits[index] for index in indices if ring.rates[index])
            means = {"in_queue": queue, "in_system": queue + load, "wait": queue / rate}
            predictions |= exactly(formula, means | {"sojourn": (queue + load) / rate})
        otherwise = unknown(why or "Polling formulas do not give this.")
        return NodeTheory(otherwise, predictions, load=load, arrivals=arrivals)

    every = list(range(len(cases)))
    return {name: theory(every)} | {case.name: theory([i]) for i, case in enumerate(cases)}


def _instability(spec: PollingSpec, ring: formulas.PollingSystem) -> str:
    if spec.policy == "limited" and ring.load < FULL:
        return (
            f"More jobs arrive in a cycle than the {spec.limit} that a visit may serve, though "
            f"ρ is only {ring.load:.3g}."
        )
    return f"Work arrives at least as fast as it can be done (ρ = {ring.load:.4g})."
