"""Finds which stations of an overloaded feedback loop are proved to be unstable.

The traffic equations assume that every station passes on all that it gets. One that is overloaded
does not, and so starves the stations after it: a load above 1 on paper proves nothing by itself.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from qviz.theory.matching.loops.routing import LoopRouting, traps_jobs
from qviz.theory.matching.stations.case import BLIND, FULL, Case
from qviz.theory.matching.stations.stability import offered_load
from qviz.theory.prediction import Floats


def proved_unstable(loop: LoopRouting, on_paper: Mapping[str, Case] | None) -> list[Case]:
    """The stations that cannot keep up, each with traffic that it is sure to get.

    `on_paper` is what the traffic equations give, or None if some jobs can never leave.
    """
    queues = [name for name, spec in loop.stations.items() if spec.servers < math.inf]
    errors = any(spec.bit_error_rate for spec in loop.stations.values())
    if on_paper and len(queues) == 1 and not (errors or loop.taking_turns()):
        return [on_paper[queues[0]]]  # were it to keep up, the equations would hold
    first_visits = (loop.case(n, loop.entering[n]) for n in queues if loop.entering[n].rates)
    return _saturated(loop) or [case for case in first_visits if offered_load(case) > 1 / FULL]


def _saturated(loop: LoopRouting) -> list[Case]:
    """In a loop that treats all its jobs alike, the stations that get all that they can serve."""
    (shares, reached), *others = map(loop.shares_in_use, loop.outside.rates)
    if any(nodes != reached or not np.array_equal(own, shares) for own, nodes in others):
        return []
    cases = [loop.case(name, loop.outside) for name in loop.stations if name in reached]
    if not all(map(_treats_jobs_alike, cases)):
        return []
    most = {case.name: case.servers / case.work.mean for case in cases if case.work.mean}
    rates = saturated_rates(
        np.array([loop.entering[name].rate for name in loop.names]),
        shares,
        np.array([most.get(name, math.inf) for name in loop.names]),
    )
    if rates is None:
        return []
    loaded = (_at_rate(case, float(rates[loop.names.index(case.name)])) for case in cases)
    # At a load of exactly 1, only random service is proof: a saturated neighbour may pace arrivals.
    return [
        case
        for case in loaded
        if case.load > 1 / FULL or (case.load >= FULL and case.work.letter != "D")
    ]


def _treats_jobs_alike(case: Case) -> bool:
    """Whether no job's service, turn or survival depends on its source or its earlier visits."""
    services = {(part.distribution, part.scale) for part in case.work.parts.values()}
    blind = case.order in (*BLIND, "ps", "rr")
    return blind and len(services) == 1 and not (case.uses_size or case.spec.bit_error_rate)


def _at_rate(case: Case, rate: float) -> Case:
    scale = rate / case.inflow.rate
    rates = {origin: own * scale for origin, own in case.inflow.rates.items()}
    return replace(case, inflow=replace(case.inflow, rates=rates))


def saturated_rates(entering: Floats, shares: Floats, capacities: Floats) -> Floats | None:
    """Each node's arrival rate where all jobs are alike: the solution of λ = a + Pᵀ min(λ, μ).

    This is Goodman and Massey's method. It takes every station to send on all that it can, and then
    frees those that get less than that, until none is left to free. None if jobs pile up for ever
    among nodes with no limit on servers.
    """
    full = np.isfinite(capacities)
    while not traps_jobs(passing := shares * ~full[:, None]):
        given = entering + shares.T @ np.where(full, capacities, 0.0)
        rates = np.asarray(np.linalg.solve(np.eye(len(shares)) - passing.T, given))
        if not (freed := full & (rates < capacities * FULL)).any():
            return rates
        full &= ~freed
    return None
